"""The two entry points: every curve for a target, or only the curve through a posture."""

import warnings
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from selfmotion.curves.component import Component
from selfmotion.curves.problem import Problem
from selfmotion.curves.redundancy import checked_task
from selfmotion.curves.search import report
from selfmotion.curves.search.elbow_toggle import check_toggling
from selfmotion.curves.search.searching import Settings, search
from selfmotion.curves.search.seeding import Seeder, random_generator
from selfmotion.curves.task import Task
from selfmotion.manifold import Manifold
from selfmotion.robots.load import load_robot
from selfmotion.robots.robot import Robot
from selfmotion.support.arrays import Array, as_count, as_number
from selfmotion.support.errors import SelfMotionError, unknown_name

METHODS = ("adaptive", "fixed")
SEEDINGS = ("native", "toggle")
SHORTEST_STEP, LONGEST_STEP = 1e-4, 10.0
MOST_SEEDS = 1_000_000
_ONE_SLICE = "Only one of the many solutions' curves is given. For the rest, use sm.solve."


def solve(
    robot: Robot,
    target: ArrayLike | None = None,
    *,
    q: ArrayLike | None = None,
    task: Task | None = None,
    method: str = "adaptive",
    step: float = 0.05,
    seeding: str | Seeder = "native",
    seeds: int | None = None,
    rng: int | np.random.Generator | None = 0,
    sweep: str | None = None,
    near: Manifold | None = None,
) -> Manifold:
    """Every posture that holds a target: as points, curves, or the slices of surfaces.

    Args:
        robot: The arm. It needs a joint for each coordinate that `task` holds, and may have more.
        target: A 4x4 pose, or a point for the "position" and "xy" tasks.
        q: A posture to take the target from instead. The first component then starts there.
        task: What the tool must hold. The default is its pose, or "xy" for a planar robot.
        method: "adaptive", or "fixed" for the paper's uncorrected Runge-Kutta steps.
        step: The most that samples may be apart, in joint space.
        seeding: "native" for the compiled IK, "toggle" for a planar RRR, or your own IK as a
            function from the 4x4 target and starts (k x n) to rough solutions.
        seeds: How many starts to draw. The default is to go on until the search settles.
        rng: The seed or generator of those starts.
        sweep: With two joints to spare, the joint or free direction to slice the surfaces along.
        near: The result for a target close by. Its loops are carried over, which saves starts.
    """
    check_settings(method, step, seeds, seeding)
    problem, posture = _question(robot, task, target, q)
    if seeding == "toggle":
        check_toggling(problem)
    _check_neighbour(near, robot)
    settings = Settings(method, float(step), seeding, seeds, random_generator(rng), near)
    return Manifold(**vars(search(problem, posture, settings, sweep)))


def trace(
    robot: Robot,
    q: ArrayLike,
    *,
    task: Task | None = None,
    method: str = "adaptive",
    step: float = 0.05,
) -> Component:
    """Only the curve through `q`. Anything the solver is unsure of comes as a warning."""
    check_settings(method, step, None)
    problem, posture = _question(robot, task, None, q)
    checked_task(robot, task, "tracing a curve", q=posture)
    settings = Settings(method, float(step), "native", 0, random_generator(0))
    manifold = search(problem, posture, settings)
    is_slice = manifold.components[0].surface is not None
    for doubt in [f"{manifold.message} {_ONE_SLICE}"] if is_slice else manifold.doubts:
        if doubt != report.UNSETTLED:
            warnings.warn(doubt, RuntimeWarning, stacklevel=2)
    return manifold.components[0]


@cache
def warm_up() -> None:
    """Compile or load all that any solve needs. A solve compiles only what it comes to need."""
    for arm in ("rr", "rrr"):  # for points, and for curves that cross
        for component in solve(load_robot(arm), (1.0, 0.0), seeds=8).components:
            component.at(component.usable_length)


def check_settings(
    method: str, step: float, seeds: int | None, seeding: str | Seeder = "native"
) -> None:
    """Refuse settings that no solve could use."""
    if method not in METHODS:
        raise unknown_name("method", method, METHODS)
    if not SHORTEST_STEP <= as_number(step, "The step") <= LONGEST_STEP:
        raise SelfMotionError(
            f"The step must be from {SHORTEST_STEP:g} to {LONGEST_STEP:g}, not {step}. Try 0.05."
        )
    if seeds is not None:
        as_count(seeds, "The number of seeds", 1, MOST_SEEDS)
    if not callable(seeding) and seeding not in SEEDINGS:
        raise unknown_name("seeding", seeding, (*SEEDINGS, "a function"))


def _question(
    robot: Robot, task: Task | None, target: ArrayLike | None, q: ArrayLike | None
) -> tuple[Problem, Array | None]:
    task = checked_task(robot, task)
    if q is not None and target is None:
        posture = robot.posture(q)
        problem = Problem(robot, task, robot.fk(posture))
        problem.escape = max(problem.escape, 2 * np.abs(posture[~robot.revolute]).max(initial=0))
        return problem, posture
    if target is not None and q is None:
        return Problem(robot, task, task.target(target)), None
    raise SelfMotionError("Give either a target or a posture q to take it from, but not both.")


def _check_neighbour(near: Manifold | None, robot: Robot) -> None:
    if near is not None and not isinstance(near, Manifold):
        raise SelfMotionError(f"near must be the result of an earlier solve, not {near!r:.80}.")
    if near is not None and near.robot.joint_names != robot.joint_names:
        raise SelfMotionError(
            f"near is a result for {near.robot.name}, whose joints are not those of {robot.name}. "
            "Leave it out for the first target of each robot."
        )
