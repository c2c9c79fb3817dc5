"""Makers' own files, solved and then checked by two other readers of the same file."""

from functools import cache

import numpy as np
import pytest

import selfmotion as sm
from other_readers import EXAMPLE_ROBOTS, BulletReader, PinocchioReader, named
from real_arms import ARMS
from selfmotion_sandbox.bullet.check import cross_check
from selfmotion_sandbox.bullet.world import World


@cache
def solved(name):
    file, tip, free, lock = ARMS[name]
    robot = sm.load_robot(EXAMPLE_ROBOTS / file, tip=tip, lock=lock)
    q = robot.random_postures(1, np.random.default_rng(3))[0]
    return sm.solve(robot, q=q, task=sm.Task(free=free))


@pytest.mark.parametrize("reader", [PinocchioReader, BulletReader])
@pytest.mark.parametrize("name", ARMS)
def test_the_tool_holds_still_along_every_curve(name, reader):
    file, tip, free, lock = ARMS[name]
    manifold, reference = solved(name), reader(EXAMPLE_ROBOTS / file)
    assert manifold.status == "regular"
    assert manifold.components[0].usable
    assert manifold.components[0].length > 1
    # With a free axis, what must hold is the position and that axis.
    held = np.s_[:3, ["xyz".index(free[1]), 3]] if free else np.s_[:]
    for q in np.concatenate([component.q[::10] for component in manifold.components]):
        pose = reference.pose(named(manifold.robot, q) | lock, tip)
        assert np.abs(pose - manifold.target)[held].max() < 1e-10


@pytest.mark.parametrize("name", ARMS)
def test_jacobians_and_limits_agree_with_pinocchio(name):
    file, tip, _, lock = ARMS[name]
    robot, reference = solved(name).robot, PinocchioReader(EXAMPLE_ROBOTS / file)
    with World(robot) as world:
        for q in robot.random_postures(5, np.random.default_rng(0)):
            expected = reference.jacobian(named(robot, q) | lock, tip, robot.joint_names)
            assert robot.jacobian(q) == pytest.approx(expected, abs=1e-13)
            assert world.jacobian(q) == pytest.approx(expected, abs=1e-13)
    model = reference.model
    for joint in robot.with_hard_limits().joints:
        theirs = model.joints[model.getJointId(joint.name)]
        limits = model.lowerPositionLimit[theirs.idx_q], model.upperPositionLimit[theirs.idx_q]
        is_continuous = theirs.nq == 2
        assert (joint.lower, joint.upper) == ((-np.inf, np.inf) if is_continuous else limits)
        assert joint.max_velocity == (model.velocityLimit[theirs.idx_v] or np.inf)


@pytest.mark.parametrize("name", ARMS)
def test_the_cross_check_passes(name):
    with World(solved(name).robot) as world:
        report = cross_check(world, solved(name).task)
    assert report.passed, report.rows


@pytest.mark.parametrize("name", ["ur5", "pr2", "tiago"])
def test_every_link_is_drawn_from_its_meshes_where_pinocchio_puts_it(name):
    file, _, _, lock = ARMS[name]
    robot, reference = solved(name).robot, PinocchioReader(EXAMPLE_ROBOTS / file)
    q = solved(name).components[0].q[0]
    with World(robot) as world:
        poses = dict(zip((link.name for link in world.links), world.link_poses(q), strict=True))
        assert (world.geometry, world.notes) == ("meshes", ())
    assert len(poses) > 8
    for link, pose in poses.items():
        assert pose == pytest.approx(reference.pose(named(robot, q) | lock, link), abs=1e-13), link
