"""Checking that a robot has joints enough for a task, and saying what would do."""

import shlex
from itertools import combinations, islice

import numpy as np

from selfmotion.curves.task import AXES, SPACES, Task
from selfmotion.robots.robot import Robot
from selfmotion.support.arrays import Array
from selfmotion.support.errors import SelfMotionError, counted

_MOST_LOCKS_TRIED = 200
_DEFAULT_TASK = Task()


def checked_robot(robot: Robot) -> Robot:
    if not isinstance(robot, Robot):
        raise SelfMotionError(f"{robot!r:.80} is not a robot. Load one with sm.load_robot(...).")
    return robot


def checked_task(
    robot: Robot, task: Task | None, needing: str = "", most: int = 1, q: Array | None = None
) -> Task:
    """`task` with its defaults filled in, if `robot` has a joint for each coordinate that it holds.

    `needing` names a job that takes at `most` that many spare joints, or with 1 exactly one.
    Advice to lock joints keeps the posture `q` possible.
    """
    checked_robot(robot)
    if not isinstance(task, Task | None):
        raise SelfMotionError(f'{task!r:.80} is not a task. Make one like sm.Task("position").')
    task = (task or _DEFAULT_TASK).resolved(robot)
    spare = len(robot.joints) - task.held
    if spare >= 0 and (not needing or spare == 1 or (most > 1 and spare <= most)):
        return task
    facts = (
        f"{robot.name} has {counted(len(robot.joints), 'joint')} and the {task.space} task holds "
        f"{counted(task.held, 'coordinate')}"
    )
    if not needing:
        raise SelfMotionError(f"{facts}, so it is {-spare} short. {_mend(robot, task, 0, q)}")
    wanted = "1" if most == 1 else f"from 0 to {most}"
    aim = min(max(spare, 0), most) if most > 1 else 1
    raise SelfMotionError(
        f"{facts}, so the redundancy is {spare}, and {needing} needs {wanted}. "
        + _mend(robot, task, aim, q)
    )


def _mend(robot: Robot, task: Task, aim: int, q: Array | None) -> str:
    """Ways to leave `aim` joints spare."""
    options = []
    surplus = len(robot.joints) - task.held - aim
    if surplus < 0 and task.free is None:
        choices = [
            axes
            for axes in combinations(AXES[: task.size], -surplus)
            if len(axes) < task.size and _works(robot, Task(task.space, axes), aim)
        ]
        if choices:
            best = max(reversed(choices), key=lambda axes: robot.spin in axes)
            flags = " ".join(f"--free {axis}" for axis in best)
            others = f" (any of {', '.join(axis for (axis,) in choices)})" if surplus == -1 else ""
            options.append(f"free {counted(-surplus, 'direction')} with {flags}{others}")
    if surplus == 1 and task.direction is not None:
        options.append("leave out --free")
    if surplus > 0 and (locked := _joints_to_lock(robot, task, surplus, aim)):
        usable = None if q is None else robot.within_limits(q)
        values = np.clip(0.0, robot.lower, robot.upper) if usable is None else usable
        locks = (shlex.quote(f"{robot.joint_names[j]}={values[j]:.12g}") for j in locked)
        flags = " ".join(f"--lock {each}" for each in locks)
        options.append(f"lock {counted(surplus, 'joint')}, such as {flags}")
    for space in (space for space in SPACES if space != task.space):
        axes = sorted(AXES[: SPACES[space]], key=lambda axis: axis == robot.spin)
        for free in (None, *reversed(axes)):
            if _works(robot, Task(space, free), aim):
                options.append(f"use --task {space}" + (f" --free {free}" if free else ""))
                break
    if not options:
        return "Choose another --tip or --task, --free a direction, or add a joint with --rail."
    advice = ", or ".join(options)
    return f"{advice[0].upper()}{advice[1:]}."


def _joints_to_lock(robot: Robot, task: Task, count: int, aim: int) -> tuple[int, ...]:
    choices = islice(combinations(range(len(robot.joints)), count), _MOST_LOCKS_TRIED)
    return next((locked for locked in choices if _works(robot, task, aim, locked)), ())


def _works(robot: Robot, task: Task, aim: int, locked: tuple[int, ...] = ()) -> bool:
    """Whether the unlocked joints can move every held coordinate, with `aim` to spare."""
    if len(robot.joints) - len(locked) != task.held + aim:
        return False
    q = robot.random_postures(1, np.random.default_rng(0))[0]
    q[list(locked)] = np.clip(0.0, robot.lower, robot.upper)[list(locked)]
    jacobian = np.delete(task.project(robot.jacobian(q), robot.fk(q)), locked, axis=1)
    return bool(np.linalg.matrix_rank(jacobian, rtol=1e-4) == task.held)
