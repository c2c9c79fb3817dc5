"""Limits that are given as one number for all joints, or as one for each."""

import numpy as np
from numpy.typing import ArrayLike

from selfmotion.robots.robot import Robot
from selfmotion.support.arrays import Array, as_numbers
from selfmotion.support.errors import SelfMotionError


def per_joint(robot: Robot, values: ArrayLike, what: str, above: float = 0.0) -> Array:
    numbers, joints = as_numbers(values, what), len(robot.joints)
    if numbers.shape not in ((), (1,), (joints,)):
        raise SelfMotionError(
            f"{what} must be one number, or one for each of {joints} joints, not {numbers.size}."
        )
    if numbers.min() <= above:
        raise SelfMotionError(f"{what} must be above zero, not {numbers.min():g}.")
    return np.array(np.broadcast_to(numbers, joints))


def speed_limits(robot: Robot, velocity: ArrayLike | None) -> Array:
    """Those given, or else the robot's own. One that is missing is never guessed."""
    if velocity is not None:
        return per_joint(robot, velocity, "The speed limit")
    if missing := [joint.name for joint in robot.joints if np.isinf(joint.max_velocity)]:
        raise SelfMotionError(
            f"{robot.name} has no speed limit for {', '.join(missing)}. Give velocity= or "
            "--velocity, in rad/s and m/s: one number, or one for each joint."
        )
    return robot.max_velocity.copy()
