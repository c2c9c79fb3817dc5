"""Work to time in any version, so it uses only what the first release's manual shows.

Each line of stdin names a function and its arguments, and a line of stdout has its answer, both as
JSON. Times are CPU seconds on one core.
"""

import json
import math
import os
import sys
import time
import tracemalloc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from timeit import timeit
from typing import Any

import numpy as np

import selfmotion as sm
from selfmotion_sandbox.bullet.collisions import Collisions
from selfmotion_sandbox.bullet.world import World

CORES = sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else []


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.process_time()
    result = work()
    return time.process_time() - start, result


def free_arcs(obstacles: list[str], postures: list[list[float]]) -> dict[str, Any]:
    planar = sm.load_robot("rrr")  # to load the kernels, and nothing of the xArm7
    sm.solve(planar, (1, 1)).constrained(Collisions(World(planar), obstacles[1:]))
    world = World(sm.load_robot("xarm7"))
    making, cell = timed(partial(Collisions, world, obstacles))
    again, _ = timed(partial(Collisions, world, [*obstacles[:-1], "sphere:0.3,0.3,0.3,0.09"]))
    manifolds = [sm.solve(world.robot, q=q) for q in postures]
    arcs, results = zip(*(timed(partial(m.constrained, cell)) for m in manifolds), strict=True)
    best = [timed(each.best)[0] for each in results]
    return {"making": making, "moving": again, "arcs": arcs, "best": best}


def poses(arm: str, postures: list[list[float]]) -> float:
    """The time to solve them all, with their samples and usable arcs."""
    robot = loaded(arm)
    targets = list(map(robot.fk, postures))

    def solve_all() -> list[tuple[int, float]]:
        manifolds = (sm.solve(robot, target) for target in targets)
        return [(len(c.q), c.usable_length) for each in manifolds for c in each.components]

    return timed(solve_all)[0]


@cache
def loaded(arm: str) -> sm.Robot:
    for q in np.ones(7), np.zeros(7):  # so that no compiling is timed
        sm.solve(sm.load_robot("xarm7"), q=q).best()
    return sm.load_robot(arm)


def follower(problem: dict[str, Any], collisions: bool) -> Callable[[], Any]:
    """What follows a path, within 7 degrees and 2 cm a step."""
    robot = sm.load_robot(problem["robot"], tip=problem["tip"], lock=problem["lock"])
    cell = Collisions(World(robot), problem["obstacles"]) if collisions else None
    step = np.radians(7)
    step = step if robot.revolute.all() else np.where(robot.revolute, step, 0.02)
    follow = partial(sm.follow, robot, max_joint_step=step, constraint=cell)
    follow(problem["targets"][:2])  # so that no compiling is timed
    return partial(follow, problem["targets"])


def path(problem: dict[str, Any], collisions: bool) -> tuple[float, float]:
    """Its time and its length."""
    seconds, found = timed(follower(problem, collisions))
    return seconds, found.cost if found else np.inf


def path_on_cores(problem: dict[str, Any], collisions: bool) -> list[float]:
    """Its time by the clock, on one core and then on two."""
    follow, seconds = follower(problem, collisions), []
    for count in (1, 2):
        with on_cores(count):
            seconds.append(timeit(follow, number=1))
    return seconds


def line(arm: str, ends: list[list[float]], count: int) -> tuple[float, float]:
    """The time to follow a line in joint space, and the path's length over the line's."""
    seconds, found = timed(line_follower(arm, ends, count))
    return seconds, found.cost / math.dist(*ends) if found else np.inf


def line_memory(arm: str, ends: list[list[float]], count: int) -> int:
    """The most bytes that following it takes at once."""
    follow = line_follower(arm, ends, count)
    tracemalloc.start()
    follow()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def line_follower(arm: str, ends: list[list[float]], count: int) -> Callable[[], Any]:
    robot = loaded(arm)
    targets = [robot.fk(q) for q in np.linspace(ends[0], ends[1], count)]
    sm.follow(robot, targets[:1] * 3)  # so that no compiling is timed
    return partial(sm.follow, robot, targets)


@contextmanager
def on_cores(count: int) -> Iterator[None]:
    """Only Linux can be told. Elsewhere every core is used."""
    if not CORES:
        yield
        return
    before = os.sched_getaffinity(0)
    os.sched_setaffinity(0, CORES[:count])
    yield
    os.sched_setaffinity(0, before)


if __name__ == "__main__":
    with on_cores(1):
        for job, arguments in map(json.loads, sys.stdin):
            print(json.dumps(globals()[job](**arguments)), flush=True)
