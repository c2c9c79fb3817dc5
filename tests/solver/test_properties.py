"""What holds for any arm: seeded property tests."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.linalg import expm

import selfmotion as sm
from arms import audit, pose, random_arm, random_pose
from known_answers import built_in, lengths

quick = settings(max_examples=60, deadline=None, derandomize=True, database=None)
seeds = st.integers(0, 2**32)
bars = st.floats(0.1, 2.0)
ARMS = [("xarm7", None), ("panda", None), ("iiwa", None), ("xarm6", "ry"), ("xarm6-rail", None)]


@quick
@given(st.tuples(bars, bars, bars), bars, st.floats(-3, 3), st.sampled_from(["native", "toggle"]))
def test_the_rrr_obeys_the_four_bar_rule(links, distance, bearing, seeding):
    shortest, second, third, longest = sorted([*links, distance])
    reach, grashof = shortest + second + third - longest, second + third - shortest - longest
    assume(min(abs(reach), abs(grashof)) > 1e-6)
    target = distance * np.array([np.cos(bearing), np.sin(bearing)])
    manifold = sm.solve(sm.load_robot("rrr", links=links), target, seeding=seeding)
    assert len(manifold.components) == (0 if reach < 0 else 2 if grashof > 0 else 1)


@quick
@given(st.sampled_from(ARMS), seeds, st.sampled_from([0.01, 0.2, 5.0]))
def test_the_result_depends_on_neither_seed_nor_start_nor_step(arm, seed, step):
    robot, task, rng = built_in(arm[0]), sm.Task(free=arm[1]), np.random.default_rng(seed)
    first = sm.solve(robot, q=robot.random_postures(1, rng)[0], task=task)
    elsewhere = first.components[-1].at(rng.uniform(0, 5))
    second = sm.solve(robot, q=elsewhere, task=task, step=step, rng=rng)
    indices = [second.locate(component.q[0])[0] for component in first.components]
    assert sorted(indices) == list(range(len(second.components)))
    for component, index in zip(first.components, indices, strict=True):
        twin = second.components[index]
        assert twin.length == pytest.approx(component.length, abs=1e-5)
        assert twin.usable_length == pytest.approx(component.usable_length, abs=1e-5)
        assert twin.winding.tolist() == component.winding.tolist()


@quick
@given(st.sampled_from(ARMS), seeds, st.sampled_from([1.0, 1000.0]))
def test_moving_base_and_target_together_changes_nothing(arm, seed, distance):
    robot, task, rng = built_in(arm[0]), sm.Task(free=arm[1]), np.random.default_rng(seed)
    target, move = robot.fk(robot.random_postures(1, rng)[0]), random_pose(rng, distance)
    first, *others = robot.joints
    moved = replace(robot, joints=(replace(first, origin=move @ first.origin), *others))
    here, there = sm.solve(robot, target, task=task), sm.solve(moved, move @ target, task=task)
    assert lengths(there) == pytest.approx(lengths(here), abs=1e-5)
    assert all(there.locate(component.at(1.0)) for component in here.components)


@pytest.mark.parametrize("scale", [1e-3, 1e3])
def test_the_size_of_the_arm_changes_nothing(scale):
    manifold = sm.solve(sm.load_robot("rrr", links=[scale] * 3), (scale, 0))
    assert lengths(manifold) == pytest.approx(2 * np.pi * np.sqrt([1, 2, 3]), abs=1e-6)


@quick
@given(seeds, st.sampled_from([("pose", 7), ("position", 4)]), st.sampled_from([(), (0,), (2,)]))
def test_an_arm_of_no_particular_shape(seed, kind, slides):
    rng = np.random.default_rng(seed)
    robot = random_arm(rng, kind[1], slides)
    manifold = sm.solve(robot, q=robot.random_postures(1, rng)[0], task=sm.Task(kind[0]))
    assert (manifold.status, manifold.doubts) == ("regular", ())
    audit(manifold)


def carried(target, direction, frame, amount):
    """The target after moving along a free direction."""
    linear, angular = amount * np.reshape(direction, (2, 3))
    if frame == "world":
        return pose(target[:3, 3] + linear, angular) @ _rotation(target)
    twist = np.zeros((4, 4))
    twist[:3, :3], twist[:3, 3] = np.cross(np.eye(3), angular), linear
    return target @ expm(twist)


def _rotation(target):
    rotation = target.copy()
    rotation[:3, 3] = 0
    return rotation


@pytest.mark.parametrize("frame", ["tool", "world"])
@pytest.mark.parametrize(
    "direction",
    [
        (0, 0, 1, 0, 0, 0),
        (1, -2, 0.5, 0, 0, 0),
        (0, 0, 0, 1, 0, 0),
        (0, 0, 0, 0.3, -1, 2),
        (0.1, 0, 0, 0, 0, 1),  # in the tool frame, a turn about an axis to one side
        (0.05, 0.02, 0.15, 0.2, 0, 1),  # a helix
    ],
)
def test_the_tool_moves_along_the_free_direction_and_no_other(direction, frame):
    robot, task = built_in("xarm6"), sm.Task("pose", direction, frame)
    q = np.array([0.3, -0.2, -0.9, 0.4, 1.0, -0.5])
    manifold = sm.solve(robot, q=q, task=task, step=0.02)
    audit(manifold)
    # Integrate the tool's speed along the direction, and carry the target that far.
    component, speeds = manifold.components[0], []
    for posture, heading in zip(component.q, component.heading, strict=True):
        velocity = (robot.jacobian(posture) @ heading).reshape(2, 3)
        velocity = velocity @ robot.fk(posture)[:3, :3] if frame == "tool" else velocity
        speeds.append(velocity.ravel() @ direction / np.dot(direction, direction))
        assert velocity.ravel() == pytest.approx(speeds[-1] * np.array(direction), abs=1e-6)
    for end in (40, len(speeds) // 2):
        amount = np.trapezoid(speeds[: end + 1], component.s[: end + 1])
        expected = carried(manifold.target, direction, frame, amount)
        assert robot.fk(component.q[end]) == pytest.approx(expected, abs=1e-3)
    # The same target, carried elsewhere, has the same curves.
    again = sm.solve(robot, carried(manifold.target, direction, frame, 7.0), task=task)
    assert lengths(again) == pytest.approx(lengths(manifold), abs=1e-5)


def test_a_flipped_tool_is_not_mistaken_for_the_target():
    robot = built_in("xarm6")
    q = np.array([0.3, -0.2, -0.9, 0.4, 1.0, -0.5])
    flipped = robot.fk(q) @ np.diag([1.0, -1, -1, 1])
    manifold = sm.solve(robot, flipped, task=sm.Task(free="rz"))
    assert manifold.problem.errors(q)[0] == pytest.approx(2)
    assert manifold.locate(q) is None
