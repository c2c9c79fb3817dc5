import re

import numpy as np
import pytest

import selfmotion as sm
from urdf_text import save

TABLE = "# standard DH\na,alpha,d\n0.3,pi/2,0.1\n0.2,0,0\n"


def test_a_standard_table_has_the_closed_form(tmp_path):
    robot = sm.load_robot(save(tmp_path, TABLE, "arm.csv"))
    across = 0.3 + 0.2 * np.cos(0.7)
    expected = [across * np.cos(0.4), across * np.sin(0.4), 0.1 + 0.2 * np.sin(0.7)]
    assert robot.fk([0.4, 0.7])[:3, 3] == pytest.approx(expected)


def test_a_modified_table_with_units_kinds_and_limits(tmp_path):
    text = (
        "Modified DH\nJoint;a (mm);α (deg);d (mm);θ (deg);type;min;max\n"
        "1;0;0;100;90;R;-inf;inf\n2;250,5;-90;0;0;P;0;400\n3;0;0;0;0;R;-90;180\n"
    )
    robot = sm.load_robot(save(tmp_path, text, "arm.csv"))
    assert robot.limits == pytest.approx(
        np.array([[-np.inf, np.inf], [0, 0.4], [-np.pi / 2, np.pi]])
    )
    assert robot.fk([0, 0.3, 0])[:3, 3] == pytest.approx([-0.3, 0.2505, 0.1])


FAULTS = {
    "say which convention": TABLE.replace("standard", ""),
    "looks like degrees": TABLE.replace("pi/2", "90"),
    "column 4 ('thetta')": "standard\na,alpha,d,thetta\n1,0,0,1",
    "a unit to both a and d": TABLE.replace("a,alpha", "a_mm,alpha"),
    "Head it upper_deg": "standard\na,alpha,d,upper\n1,0,0,170",
    "row 3, column 4 ('kind'): give R": "standard\na,alpha,d,kind\n1,0,0,S",
    "names a, alpha and d": "x,y,z\n1,2,3",
}


@pytest.mark.parametrize("message", FAULTS)
def test_a_doubt_is_refused(tmp_path, message):
    with pytest.raises(sm.SelfMotionError, match=re.escape(message)):
        sm.load_robot(save(tmp_path, FAULTS[message], "arm.csv"))
