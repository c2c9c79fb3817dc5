"""Elbow toggling: the seeds that reach every component of a planar RRR."""

import numpy as np

from selfmotion.curves.problem import Problem
from selfmotion.robots.robot import Robot
from selfmotion.support.arrays import Array
from selfmotion.support.errors import SelfMotionError

# Runs of links to reflect about the line through their ends: each elbow, then the whole arm. The
# elbows alone miss a component when the middle link is the shortest bar.
_REFLECTED = ((0, 2), (1, 3), (0, 3))


def check_toggling(problem: Problem) -> None:
    robot = problem.robot
    if not (
        len(robot.joints) == 3
        and robot.revolute.all()
        and robot.planar
        and problem.task.space == "xy"
    ):
        raise SelfMotionError(
            f"Elbow toggling needs a planar arm with three revolute joints, which {robot.name} is "
            "not. Use the native or the pybullet seeding."
        )


def toggled(robot: Robot, q: Array) -> Array:
    """The three reflections of a posture that keep the tool in place."""
    corners = robot.frames(q)[:, :2, 3] @ (1, 1j)
    bearings, senses = np.angle(np.diff(corners)), robot.jacobian(q)[5]
    seeds = []
    for first, last in _REFLECTED:
        swing = np.zeros(3)
        swing[first:last] = 2 * (np.angle(corners[last] - corners[first]) - bearings[first:last])
        seeds.append(q + senses * np.diff(swing, prepend=0.0))
    return np.array(seeds)
