"""The entry point: the shortest joint path through a sequence of targets."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from selfmotion.curves.redundancy import checked_task
from selfmotion.curves.task import Task
from selfmotion.paths.joint_path import JointPath
from selfmotion.paths.planner import Plan, Planner
from selfmotion.paths.waypoints import Waypoint, from_start, sample_surfaces, solve_targets
from selfmotion.planning.constraint import Conditions, as_conditions
from selfmotion.planning.whole_turns import passed_limit
from selfmotion.robots.robot import Robot
from selfmotion.support.arrays import Array, as_number, as_numbers
from selfmotion.support.errors import SelfMotionError
from selfmotion.support.progress import Report, reporting

# Every target's curves stay in memory, at about a fifth of a megabyte for seven joints.
MOST_TARGETS = 20_000
SMALLEST_STEP = 1e-5
# The search works to this share of the step limit, or of the usual one if that is less.
_PRECISION = 1e-5
_USUAL_STEP = 0.2


def follow(
    robot: Robot,
    targets: ArrayLike,
    *,
    task: Task | None = None,
    max_joint_step: float = _USUAL_STEP,
    start: ArrayLike | None = None,
    constraint: Conditions | Sequence[Conditions] | None = None,
    progress: Report | bool | None = None,
) -> JointPath:
    """The joint path of least length that is exact at every target, or why there is none.

    Args:
        robot: The arm. It must have one joint more than `task` holds coordinates.
        targets: 4x4 poses, or points for the "position" and "xy" tasks, in order.
        task: What the tool must hold at each. The default is as for `solve`.
        max_joint_step: The most that any joint may move from one target to the next.
        start: Where the arm is. If that is on the first target, it is the path's first row.
            If not, the move to the first row keeps to `max_joint_step` and the constraint too.
        constraint: What must hold at the targets and on straight joint moves between them.
        progress: True for a bar, or a function of how many targets are solved and of how many
            there are, which may stop the work by raising.
    """
    task = checked_task(robot, task)
    poses, step = _checked_targets(task, targets), as_number(max_joint_step, "The joint step")
    if step < SMALLEST_STEP:
        raise SelfMotionError(
            f"The joint step must be at least {SMALLEST_STEP:g} rad, not {step:g} rad. Try 0.2."
        )
    first = None if start is None else _checked_start(robot, start)
    conditions = None if constraint is None else as_conditions(constraint, robot)

    with reporting(progress) as report:
        waypoints = solve_targets(robot, task, poses, _PRECISION * min(step, _USUAL_STEP), report)
    stops = waypoints if first is None else from_start(waypoints, first)
    sample_surfaces(stops, step)
    plan = Planner(list(stops), first, step, conditions).plan()
    lead_in = len(stops) - len(waypoints)  # a start that is off the first target is not a row
    plan = plan._replace(q=plan.q[lead_in:])
    return JointPath(
        robot,
        task,
        poses,
        step,
        partial=plan.q,
        cause=plan.diagnosis.cause if plan.diagnosis else None,
        reason=_reason(plan),
        doubts=_doubts(stops[lead_in:][: len(plan.q) + 1], plan),
        geometry=conditions.geometry if conditions else None,
    )


def _checked_targets(task: Task, targets: ArrayLike) -> Array:
    numbers = as_numbers(targets, "The targets")
    if numbers.ndim < 2 or not numbers.size or numbers.shape == (4, 4):
        raise SelfMotionError(
            f"The targets must be a list of 4x4 poses or of points, not of shape {numbers.shape}."
        )
    if len(numbers) > MOST_TARGETS:
        raise SelfMotionError(
            f"A path may have {MOST_TARGETS:,} targets, not {len(numbers):,}. Thin it out, or "
            "follow it in parts, each starting where the last ended."
        )
    poses = np.empty((len(numbers), 4, 4))
    for index, target in enumerate(numbers):
        try:
            poses[index] = task.target(target)
        except SelfMotionError as error:
            raise SelfMotionError(f"Target {index}: {error}") from None
    return poses


def _checked_start(robot: Robot, start: ArrayLike) -> Array:
    posture = robot.posture(start)
    usable = robot.within_limits(posture)
    if usable is None:
        raise SelfMotionError(
            f"At the start, {passed_limit(robot, posture, turning=True)}. "
            "Give a posture within the limits, in radians."
        )
    return usable


def _reason(plan: Plan) -> str | None:
    if plan.diagnosis is None:
        return None
    return f"Target {len(plan.q)} (counting from 0) blocks the path: {plan.diagnosis.clause}."


def _doubts(waypoints: list[Waypoint], plan: Plan) -> tuple[str, ...]:
    """Each doubt once, with the first target that it is about."""
    targets: dict[str, list[int]] = {}
    for index, waypoint in enumerate(waypoints):
        doubts = list(waypoint.doubts)
        if waypoint.status == "degenerate":
            doubts.append("The solutions form more than a curve, and only some were tried.")
        if plan.diagnosis and any(any(each.values()) for each in waypoint.min_margins.values()):
            doubts.append(
                "Free postures close to an obstacle were ruled out, to keep the moves between "
                "targets clear. With targets closer together there may be a path."
            )
        for doubt in doubts:
            targets.setdefault(doubt, []).append(index)
    return tuple(
        f"At target {first}{f' and {len(others)} more' if others else ''}: {doubt}"
        for doubt, (first, *others) in targets.items()
    )
