import json
from pathlib import Path

import numpy as np
import pytest

from command_line import as_json, selfmotion
from planar_scenes import assert_on_target

FLIP = "move rrr --degrees --q 60,-60,-60 --to -60,60,60"


def test_the_elbow_flips_with_the_tool_held(tmp_path):
    result = selfmotion(f"{FLIP} --out {tmp_path / 'way.csv'}")
    assert result.exit_code == 0
    assert "It ends at -60,60,60" in result.stdout
    q = np.loadtxt(tmp_path / "way.csv", delimiter=",", skiprows=1)
    assert_on_target(q, (2, 0))
    assert np.degrees(q[[0, -1], 0]) == pytest.approx([60, -60])


def test_the_goal_may_be_the_best_posture():
    motion = as_json("move rrr-obstacle --to clearance")
    assert motion["q"][-1] == pytest.approx(as_json("solve rrr-obstacle")["best"]["q"], abs=1e-4)


def test_no_motion_is_exit_1_with_the_reason():
    frozen = json.loads((Path(__file__).parents[2] / "data" / "motion-1.json").read_text())
    motion = as_json(f"{FLIP} --obstacle sphere:0.8,0,0,0.1", status=1)
    assert {key: motion[key] for key in frozen} == frozen
    assert "link1 hits the sphere" in motion["reason"]
    buried = as_json("move rrr --to manipulability --obstacle sphere:0,0,0,5", status=1)
    assert buried["reason"].startswith("At the start")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--to 0,0,0", "not on this manifold"),
        ("--to best", "Unknown objective"),
        ("--to 1", "3 values"),
    ],
)
def test_bad_input_is_exit_2(flags, message):
    result = selfmotion(f"move rrr {flags}")
    assert result.exit_code == 2
    assert message in result.stderr


def test_the_goal_may_be_the_posture_nearest_to_one_off_the_target():
    motion = as_json("move rrr --degrees --q 60,-60,-60 --to nearest:-61,60,60")
    assert_on_target(np.array(motion["q"]), (2, 0))
    assert np.degrees(motion["q"][-1]) == pytest.approx([-60, 60, 60], abs=1)


def test_a_start_in_degrees_gets_a_note():
    assert "add --degrees" in selfmotion("move rrr --q 60,-60,-60 --to manipulability").stderr
