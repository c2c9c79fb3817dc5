"""Work to time in any version, so it uses only what the first release's manual shows.

The function named on the command line takes its arguments from stdin, and its answer goes to
stdout, both as JSON. Times are CPU seconds.
"""

import json
import sys
import time
from collections.abc import Callable
from functools import partial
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


def poses(arms: list[str], count: int) -> dict[str, float]:
    """The mean time of a solve with its usable arcs, in the best of five turns."""

    def solve_all(robot: sm.Robot, postures: Any) -> list[float]:
        manifolds = (sm.solve(robot, robot.fk(q)) for q in postures)
        return [curve.usable_length for each in manifolds for curve in each.components]

    seconds = {}
    for robot in map(sm.load_robot, arms):
        postures = robot.random_postures(count, np.random.default_rng(0))
        turns = (timed(partial(solve_all, robot, postures))[0] for _ in range(5))
        seconds[robot.name] = min(turns) / count
    return seconds


def paths(problems: list[dict[str, Any]], collisions: bool) -> dict[str, tuple[float, float]]:
    """The time and the length of each, within 7 degrees and 2 cm a step."""
    results = {}
    for each in problems:
        robot = sm.load_robot(each["robot"], tip=each["tip"], lock=each["lock"])
        cell = Collisions(World(robot), each["obstacles"]) if collisions else None
        step = np.radians(7)
        step = step if robot.revolute.all() else np.where(robot.revolute, step, 0.02)
        follow = partial(sm.follow, robot, max_joint_step=step, constraint=cell)
        follow(each["targets"][:2])  # so that no compiling is timed
        seconds, path = timed(partial(follow, each["targets"]))
        results[each["name"]] = seconds, path.cost if path else np.inf
    return results


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](**json.load(sys.stdin))))
