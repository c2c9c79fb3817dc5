"""ssik solves IK analytically, and shares no code with this solver."""

import numpy as np
import pytest
import ssik

import selfmotion as sm
from known_answers import built_in


@pytest.mark.parametrize("name", ["xarm7", "panda"])
def test_analytic_solutions_lie_on_our_curves(name):
    robot, arm, checked = built_in(name), ssik.Manipulator.from_prebuilt(name), 0
    for q in robot.random_postures(25, np.random.default_rng(0)):
        target = arm.fk(q)
        manifold = sm.solve(robot, target)
        for solution in arm.solve(target, respect_limits=False):
            assert manifold.locate(solution.q) is not None
            checked += 1
    assert checked > 1000
