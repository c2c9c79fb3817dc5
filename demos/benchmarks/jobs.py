"""Work to time in any version, so it uses only what the first release's manual shows.

Each line of stdin names a function and its arguments, and a line of stdout has its answer, both as
JSON. Times are CPU seconds on one core.
"""

import json
import os
import sys
import time
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np

import selfmotion as sm
from selfmotion_sandbox.bullet.collisions import Collisions
from selfmotion_sandbox.bullet.world import World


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
    robot = sm.load_robot(arm)
    sm.solve(robot, q=np.ones(len(robot.joints)))  # so that no compiling is timed
    return robot


def path(problem: dict[str, Any], collisions: bool) -> tuple[float, float]:
    """Its time and its length, within 7 degrees and 2 cm a step."""
    robot = sm.load_robot(problem["robot"], tip=problem["tip"], lock=problem["lock"])
    cell = Collisions(World(robot), problem["obstacles"]) if collisions else None
    step = np.radians(7)
    step = step if robot.revolute.all() else np.where(robot.revolute, step, 0.02)
    follow = partial(sm.follow, robot, max_joint_step=step, constraint=cell)
    follow(problem["targets"][:2])  # so that no compiling is timed
    seconds, found = timed(partial(follow, problem["targets"]))
    return seconds, found.cost if found else np.inf


if __name__ == "__main__":
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    for job, arguments in map(json.loads, sys.stdin):
        print(json.dumps(globals()[job](**arguments)), flush=True)
