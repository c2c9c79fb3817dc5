"""Checking that a task leaves a robot one spare joint, and saying what would."""

from itertools import combinations, islice

import numpy as np

from selfmotion.curves.task import AXES, SPACES, Task
from selfmotion.robots.robot import Robot
from selfmotion.support.errors import SelfMotionError, counted

_MOST_LOCKS_TRIED = 200


def checked_robot(robot: Robot) -> Robot:
    if not isinstance(robot, Robot):
        raise SelfMotionError(f"{robot!r:.80} is not a robot. Load one with sm.load_robot(...).")
    return robot


def checked_task(robot: Robot, task: Task | None) -> Task:
    """`task` with its defaults filled in, if it leaves `robot` exactly one joint to spare."""
    checked_robot(robot)
    if not isinstance(task, Task | None):
        raise SelfMotionError(f'{task!r:.80} is not a task. Make one like sm.Task("position").')
    task = (task or Task()).resolved(robot)
    joints = len(robot.joints)
    if joints - task.held != 1:
        raise SelfMotionError(
            f"{robot.name} has {counted(joints, 'joint')} and the {task.space} task holds "
            f"{counted(task.held, 'coordinate')}, so the redundancy is {joints - task.held}, "
            f"not 1. {_mend(robot, task)}"
        )
    return task


def _mend(robot: Robot, task: Task) -> str:
    options = []
    spare = len(robot.joints) - task.held
    if spare == 0 and task.free is None:
        axes = [axis for axis in AXES[: task.size] if _works(robot, Task(task.space, axis))]
        if axes:
            options.append(f"free one direction with --free {axes[-1]} (any of {', '.join(axes)})")
    if spare == 2 and task.free is not None:
        options.append("leave out --free")
    if spare > 1 and (locked := _joints_to_lock(robot, task, spare - 1)):
        values = np.clip(0.0, robot.lower, robot.upper)
        flags = " ".join(f"--lock {robot.joint_names[j]}={values[j]:g}" for j in locked)
        options.append(f"lock {counted(spare - 1, 'joint')}, such as {flags}")
    for space in SPACES:
        for free in (None, *reversed(AXES[: SPACES[space]])):
            if space != task.space and _works(robot, Task(space, free)):
                options.append(f"use --task {space}" + (f" --free {free}" if free else ""))
                break
    if not options:
        return "Choose another --tip or --task, --lock a joint, or add one with --rail."
    advice = ", or ".join(options)
    return f"{advice[0].upper()}{advice[1:]}."


def _joints_to_lock(robot: Robot, task: Task, count: int) -> tuple[int, ...]:
    choices = islice(combinations(range(len(robot.joints)), count), _MOST_LOCKS_TRIED)
    return next((locked for locked in choices if _works(robot, task, locked)), ())


def _works(robot: Robot, task: Task, locked: tuple[int, ...] = ()) -> bool:
    """Whether the unlocked joints can move every held coordinate, with one joint to spare."""
    if len(robot.joints) - len(locked) != task.held + 1:
        return False
    q = robot.random_postures(1, np.random.default_rng(0))[0]
    q[list(locked)] = np.clip(0.0, robot.lower, robot.upper)[list(locked)]
    jacobian = np.delete(task.project(robot.jacobian(q), robot.fk(q)), locked, axis=1)
    return bool(np.linalg.matrix_rank(jacobian, rtol=1e-4) == task.held)
