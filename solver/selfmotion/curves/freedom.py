"""How far a tool pose is from what a task allows, worked out without the solver's kernels."""

import warnings

import numpy as np

from selfmotion.curves.task import AXES, Task
from selfmotion.support.arrays import TURN, Array

# A share of a free direction below this is rounding error.
_NEGLIGIBLE = 1e-12


def offsets(task: Task, target: Array, poses: Array) -> Array:
    """Each pose's x, y, z, rx, ry and rz from the target (k x 6), as the task measures them."""
    from scipy.spatial.transform import Rotation

    back, shifts = target[..., :3, :3].mT, poses[:, :3, 3] - target[..., :3, 3]
    in_tool = task.frame == "tool"
    turns = Rotation.from_matrix(back @ poses[:, :3, :3] if in_tool else poses[:, :3, :3] @ back)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # in gimbal lock, either angle will do
        angles = turns.as_euler(_sequence(task))[:, np.argsort(task.turn_order)]
    return np.hstack([(back @ shifts[..., None])[..., 0] if in_tool else shifts, angles])


def _sequence(task: Task) -> str:
    letters = "".join("xyz"[axis] for axis in task.turn_order)
    return letters.upper() if task.frame == "tool" else letters


def _offset_by(task: Task, targets: Array, amounts: Array) -> None:
    from scipy.spatial.transform import Rotation

    turns = Rotation.from_euler(_sequence(task), amounts[:, 3:][:, task.turn_order]).as_matrix()
    own, in_tool = targets[:, :3, :3], task.frame == "tool"
    targets[:, :3, 3] += (own @ amounts[:, :3, None])[..., 0] if in_tool else amounts[:, :3]
    targets[:, :3, :3] = own @ turns if in_tool else turns @ own


def task_errors(task: Task, target: Array, poses: Array) -> Array:
    """The size of each pose's miss, in metres and radians."""
    allowed = nearest_allowed(task, target, poses)
    turns = poses[:, :3, :3] @ allowed[:, :3, :3].mT
    sines = _axial(turns)
    angles = np.arctan2(np.linalg.norm(sines, axis=1), (np.trace(turns, axis1=1, axis2=2) - 1) / 2)
    shifts = poses[:, :3, 3] - allowed[:, :3, 3]
    misses = np.hstack([shifts, sines / np.sinc(angles / np.pi).clip(1e-12)[:, None]])
    if task.direction is not None:
        # `allowed` matches the angle alone, so part of the miss may still be free motion.
        to_world = allowed[:, :3, :3] if task.frame == "tool" else np.eye(3)
        free = np.concatenate([to_world @ part for part in task.direction.reshape(2, 3)], axis=-1)
        misses -= _along(misses, free) * free
    # At a half turn the sines say nothing of the axis.
    return np.where(angles > 3, angles, np.linalg.norm(misses, axis=1))


def nearest_allowed(task: Task, target: Array, poses: Array) -> Array:
    """The target, moved towards each of `poses` (k, 4, 4) in all that the task leaves free.

    There may also be a target for each pose.
    """
    allowed = np.array(np.broadcast_to(target, poses.shape))
    if len(task.ranges) > 1:
        _offset_by(
            task, allowed, offsets(task, allowed, poses) * np.isin(AXES, list(task.free_ranges))
        )
    if task.direction is not None:
        to_world = (
            allowed[:, :3, :3] if task.frame == "tool" else np.tile(np.eye(3), (len(poses), 1, 1))
        )
        linear, angular = (to_world @ part for part in task.direction.reshape(2, 3))
        if (rate := np.linalg.norm(task.direction[3:])) > _NEGLIGIBLE:
            _screw(allowed, poses, angular / rate, linear / rate, task.frame == "tool")
        else:
            allowed[:, :3, 3] += _along(poses[:, :3, 3] - allowed[:, :3, 3], linear) * linear
    if task.space != "pose":
        allowed[:, :3, :3] = poses[:, :3, :3]
    if task.space == "xy":
        allowed[:, 2, 3] = poses[:, 2, 3]
    return allowed


def _screw(allowed: Array, poses: Array, axis: Array, velocity: Array, in_tool: bool) -> None:
    """Turn `allowed` about `axis` to match `poses`, moving it by `velocity` a radian."""
    turns = poses[:, :3, :3] @ allowed[:, :3, :3].mT
    kept = np.einsum("ki,kij,kj->k", axis, turns, axis)
    cosines = (np.trace(turns, axis1=1, axis2=2) - kept) / 2
    angles = np.arctan2(_along(_axial(turns), axis), cosines[:, None])
    sin, versine = np.sin(angles), 1 - np.cos(angles)
    cross = np.cross(np.eye(3), axis[:, None])
    spins = np.eye(3) + sin[..., None] * cross + versine[..., None] * (cross @ cross)
    allowed[:, :3, :3] = spins @ allowed[:, :3, :3]
    # A velocity fixed in the tool turns with it, so its part across the axis goes in a circle.
    advance = axis * _along(velocity, axis) if in_tool else velocity
    swing = velocity - advance
    allowed[:, :3, 3] += angles * advance + sin * swing + versine * np.cross(axis, swing)
    if np.linalg.norm(advance[:1]) > _NEGLIGIBLE:
        lead = TURN * advance
        whole_turns = np.rint(
            _along(poses[:, :3, 3] - allowed[:, :3, 3], lead) / _along(lead, lead)
        )
        allowed[:, :3, 3] += whole_turns * lead


def _along(vectors: Array, directions: Array) -> Array:
    """The dot products, as a column."""
    return np.vecdot(vectors, directions)[:, None]


def _axial(turns: Array) -> Array:
    """Each rotation's axis times the sine of its angle."""
    return (turns - turns.mT)[:, (2, 0, 1), (1, 2, 0)] / 2
