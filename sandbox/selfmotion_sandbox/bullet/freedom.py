"""How far a tool pose is from what a task allows, worked out without the solver's kernels."""

import numpy as np

from selfmotion.curves.task import Task
from selfmotion.support.arrays import TURN, Array

# A share of a free direction below this is rounding error.
_NEGLIGIBLE = 1e-12


def task_errors(task: Task, target: Array, poses: Array) -> Array:
    """The size of each pose's miss, in metres and radians."""
    allowed = nearest_allowed(task, target, poses)
    turns = poses[:, :3, :3] @ allowed[:, :3, :3].mT
    sines = _axial(turns)
    angles = np.arctan2(np.linalg.norm(sines, axis=1), (np.trace(turns, axis1=1, axis2=2) - 1) / 2)
    shifts = poses[:, :3, 3] - allowed[:, :3, 3]
    squares = np.vecdot(shifts, shifts) + angles**2
    if task.direction is not None:
        # `allowed` matches the angle alone, so part of the miss may still be free motion.
        to_world = allowed[:, :3, :3] if task.frame == "tool" else np.eye(3)
        linear, angular = task.direction.reshape(2, 3)
        squares -= (
            np.vecdot(shifts, to_world @ linear) + np.vecdot(sines, to_world @ angular)
        ) ** 2
    return np.sqrt(squares.clip(min=0))


def nearest_allowed(task: Task, target: Array, poses: Array) -> Array:
    """The target, moved towards each of `poses` (k, 4, 4) in all that the task leaves free."""
    allowed = np.tile(target, (len(poses), 1, 1))
    if task.direction is not None:
        to_world = target[:3, :3] if task.frame == "tool" else np.eye(3)
        linear, angular = task.direction.reshape(2, 3) @ to_world.T
        if (rate := np.linalg.norm(angular)) > _NEGLIGIBLE:
            _screw(allowed, poses, angular / rate, linear / rate, task.frame == "tool")
        else:
            allowed[:, :3, 3] += np.outer((poses[:, :3, 3] - target[:3, 3]) @ linear, linear)
    if task.space != "pose":
        allowed[:, :3, :3] = poses[:, :3, :3]
    if task.space == "xy":
        allowed[:, 2, 3] = poses[:, 2, 3]
    return allowed


def _screw(allowed: Array, poses: Array, axis: Array, velocity: Array, in_tool: bool) -> None:
    """Turn `allowed` about `axis` to match `poses`, moving it by `velocity` a radian."""
    turns = poses[:, :3, :3] @ allowed[:, :3, :3].mT
    cosines = (np.trace(turns, axis1=1, axis2=2) - axis @ turns @ axis) / 2
    angles = np.arctan2(_axial(turns) @ axis, cosines)[:, None]
    sin, versine = np.sin(angles), 1 - np.cos(angles)
    cross = np.cross(np.eye(3), axis)
    spins = np.eye(3) + sin[..., None] * cross + versine[..., None] * (cross @ cross)
    allowed[:, :3, :3] = spins @ allowed[:, :3, :3]
    # A velocity fixed in the tool turns with it, so its part across the axis goes in a circle.
    advance = axis * (axis @ velocity) if in_tool else velocity
    swing = velocity - advance
    allowed[:, :3, 3] += angles * advance + sin * swing + versine * np.cross(axis, swing)
    if np.linalg.norm(advance) > _NEGLIGIBLE:
        lead = TURN * advance
        whole_turns = np.rint((poses[:, :3, 3] - allowed[:, :3, 3]) @ lead / (lead @ lead))
        allowed[:, :3, 3] += np.outer(whole_turns, lead)


def _axial(turns: Array) -> Array:
    """Each rotation's axis times the sine of its angle."""
    return (turns - turns.mT)[:, (2, 0, 1), (1, 2, 0)] / 2
