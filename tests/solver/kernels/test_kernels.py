"""The compiled building blocks, against NumPy and SciPy."""

import numpy as np
import pytest
from numba.extending import is_jitted
from scipy.linalg import null_space

import selfmotion as sm
from arms import random_arm
from known_answers import solve_case
from selfmotion.curves.numpy_tracer import trace_plain
from selfmotion.curves.problem import Problem
from selfmotion.kernels import adaptive, curves, fixed, kinematics, limits, postures


def test_kinematics_match_matrix_products_and_their_derivatives():
    rng = np.random.default_rng(0)
    robot = random_arm(rng, 9, slides=(1, 5))
    for q in rng.uniform(-1, 1, (20, 9)) * np.where(robot.revolute, 1000, 1):
        pose = robot.frames(q)[-1]
        assert robot.fk(q) == pytest.approx(pose, abs=2e-14)
        for column, nudge in zip(robot.jacobian(q).T, 1e-5 * np.eye(9), strict=True):
            rate = (robot.frames(q + nudge)[-1] - robot.frames(q - nudge)[-1]) / 2e-5
            spin = rate[:3, :3] @ pose[:3, :3].T
            assert column == pytest.approx([*rate[:3, 3], *spin[[2, 0, 1], [1, 2, 0]]], abs=1e-6)


@pytest.mark.parametrize("count", [0, 1, 7, 8, 9, 30])
def test_headings_are_the_signed_cofactors_in_a_batch_of_any_size(count):
    rng = np.random.default_rng(count)
    robot = random_arm(rng, 7)
    problem, batch = Problem(robot, None, np.eye(4)), robot.random_postures(count, rng)
    state = problem.evaluate(batch)
    assert state.heading.shape == (count, 7)
    for q, heading, volume in zip(batch, state.heading, state.volume, strict=True):
        jacobian = robot.jacobian(q) / problem.system.units[:, None]
        assert abs(heading @ null_space(jacobian)[:, 0]) == pytest.approx(1)
        assert np.linalg.det(np.vstack([jacobian, heading])) == pytest.approx(volume)


@pytest.mark.parametrize("count", [0, 1, 9, 40])
def test_ik_of_one_row_does_not_depend_on_the_others(count):
    problem = solve_case("xarm7").problem
    starts = np.random.default_rng(0).uniform(-3, 3, (count, 7))
    together = problem.ik(starts)[0]
    assert together.tolist() == [problem.ik(start)[0][0].tolist() for start in starts]


def test_the_compiled_fixed_step_matches_the_plain_one():
    manifold = solve_case("xarm7", method="fixed")
    robot, component = manifold.robot, manifold.components[0]
    plain = trace_plain(robot.jacobian, component.q[0], robot.revolute)
    assert len(plain) == len(component.q) - 1  # which also has the closing sample
    if (plain[1] - plain[0]) @ component.heading[0] > 0:
        assert plain == pytest.approx(component.q[:-1], abs=1e-10)
    else:
        assert plain == pytest.approx(component.at(-0.05 * np.arange(len(plain))), abs=1e-6)


def test_no_input_makes_a_kernel_compile_a_second_time():
    for name in ("xarm7", "iiwa", "xarm6-rail"):
        sm.solve(sm.load_robot(name), q=np.zeros((7, 2))[:, 0], step=1).to_dict()
    target = np.asfortranarray(np.eye(4, dtype=np.float32))
    sm.solve(sm.load_robot("xarm6"), target, task=sm.Task(free="x"), method="fixed", step=1)
    sm.follow(sm.load_robot("rrr"), np.array([(2, 0)], dtype=np.float32))
    modules = adaptive, curves, fixed, kinematics, limits, postures
    compiled = [each for module in modules for each in vars(module).values() if is_jitted(each)]
    assert {len(each.signatures) for each in compiled if each.stats.cache_path} == {1}
