"""A robot's chain and a task as plain values, so that a saved file needs no URDF."""

from typing import Any, Literal

import numpy as np

from selfmotion.files.fields import Fields
from selfmotion.robot import Joint, Robot
from selfmotion.task import Task

_KINDS: tuple[Literal["revolute", "prismatic"], ...] = ("revolute", "prismatic")


def robot_to_dict(robot: Robot) -> dict[str, Any]:
    joints = [
        {
            "name": joint.name,
            "kind": joint.kind,
            "origin": joint.origin.tolist(),
            "axis": joint.axis.tolist(),
            "lower": float(joint.lower) if np.isfinite(joint.lower) else None,
            "upper": float(joint.upper) if np.isfinite(joint.upper) else None,
        }
        for joint in robot.joints
    ]
    return {"name": robot.name, "joints": joints, "tool": robot.tool.tolist()}


def robot_from(fields: Fields) -> Robot:
    joints = tuple(map(_joint_from, fields.children("joints")))
    if not joints:
        raise fields.refuse("joints", "a list of one joint or more")
    return Robot(fields.value("name", str), joints, fields.pose("tool"))


def _joint_from(fields: Fields) -> Joint:
    axis = fields.numbers("axis", 3)
    if abs(np.linalg.norm(axis) - 1) > 1e-12:
        raise fields.refuse("axis", "of length 1")
    lower = float(fields.numbers("lower")) if fields.raw("lower") is not None else -np.inf
    upper = float(fields.numbers("upper")) if fields.raw("upper") is not None else np.inf
    if lower > upper:
        raise fields.refuse("lower", "no more than upper")
    kind = fields.choice("kind", _KINDS)
    return Joint(fields.value("name", str), kind, fields.pose("origin"), axis, lower, upper)


def task_to_dict(task: Task) -> dict[str, Any]:
    free = list(task.free) if isinstance(task.free, tuple) else task.free
    return {"space": task.space, "free": free, "frame": task.frame}


def task_from(fields: Fields) -> Task:
    return Task(fields.raw("space"), fields.raw("free"), fields.raw("frame"))
