"""Small arms built by hand, and an audit that any result must pass."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import selfmotion as sm
from selfmotion.robots.robot import Joint

X, Y, Z = np.eye(3)


def pose(position=(0, 0, 0), rotation_vector=(0, 0, 0)):
    matrix = np.eye(4)
    matrix[:3, :3] = Rotation.from_rotvec(rotation_vector).as_matrix()
    matrix[:3, 3] = position
    return matrix


def random_pose(rng, spread):
    return pose(rng.uniform(-spread, spread, 3), Rotation.random(None, rng).as_rotvec())


def arm(*joints, tool=(0, 0, 0)):
    """Each joint is (kind, offset, axis), perhaps with its lower and upper limit after."""
    made = (
        Joint(f"j{index}", kind, pose(offset), np.array(axis, float), *limits)
        for index, (kind, offset, axis, *limits) in enumerate(joints)
    )
    return sm.Robot("arm", tuple(made), pose(tool))


def random_arm(rng, count, slides=()):
    joints = [
        Joint(
            f"j{index}",
            "prismatic" if index in slides else "revolute",
            random_pose(rng, 0.3),
            Rotation.random(None, rng).apply(Z),
            -2.0,
            2.0,
        )
        for index in range(count)
    ]
    return sm.Robot("random", tuple(joints), random_pose(rng, 0.3))


def audit(manifold, error=1e-11):
    """The samples are continuous and on the target, and every stretch of curve is there once."""
    rng = np.random.default_rng(1)
    for index, component in enumerate(manifold.components):
        assert component.error <= error
        if component.kind == "point":
            continue
        chords, steps = np.linalg.norm(np.diff(component.q, axis=0), axis=1), np.diff(component.s)
        assert steps.min() > 0 and max(steps.max(), chords.max()) <= manifold.step
        assert chords.sum() == pytest.approx(component.length, rel=3e-3)
        if component.kind == "loop":
            lap = component.q[-1] - component.q[0]
            assert lap == pytest.approx(2 * np.pi * component.winding, abs=1e-9)
        for s in rng.uniform(0, component.length, 6):
            assert manifold.locate(component.at(s)) == (index, pytest.approx(s, abs=1e-3))
    starts = rng.uniform(-np.pi, np.pi, (60, len(manifold.robot.joints)))
    postures, errors = manifold.problem.ik(starts)
    for q in postures[errors < 1e-12]:
        assert manifold.locate(q) is not None
