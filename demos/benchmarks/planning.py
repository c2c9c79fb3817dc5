"""How long free arcs, the best posture and whole paths take, on one thread."""

import sys
import time
from collections.abc import Callable
from functools import partial
from typing import TypeVar

import numpy as np

import selfmotion as sm
from selfmotion.support.arrays import Array
from selfmotion_sandbox.bullet.collisions import Collisions
from selfmotion_sandbox.bullet.world import World

Result = TypeVar("Result")
Row = tuple[str, str, str]

OBSTACLES = ("floor", "box:0.1,0.3,0.4,0.7,0.002,0.8", "sphere:0.05,-0.27,0.45,0.09")


def timed(work: Callable[[], Result]) -> tuple[float, Result]:
    start = time.process_time()
    result = work()
    return time.process_time() - start, result


def spread(seconds: list[float]) -> str:
    return f"median {np.median(seconds):.2g} s, worst {max(seconds):.2g} s"


def free_arcs(count: int) -> list[Row]:
    """Only poses with a free posture are timed, since the others are over at once."""
    robot, rng = sm.load_robot("xarm7"), np.random.default_rng(0)
    arcs: list[float] = []
    best: list[float] = []
    with World(robot) as world, Collisions(world, OBSTACLES) as collisions:
        while len(arcs) <= count:
            [q] = robot.random_postures(1, rng)
            if collisions.margin(q) > 0:
                seconds, manifold = timed(partial(sm.solve(robot, q=q).constrained, collisions))
                arcs.append(seconds)
                best.append(timed(manifold.best)[0])
    poses = f"{count} xArm7 poses"  # the first is left out: it loads the kernels
    return [
        (
            f"Free arcs of {poses}, three obstacles, {collisions.geometry}",
            spread(arcs[1:]),
            "under 0.3 s",
        ),
        ("Best manipulability on those arcs", spread(best[1:]), "none set"),
    ]


def follow_line(robot: sm.Robot, ends: Array, count: int) -> tuple[float, float]:
    """The time, and the path's length over the line's, which is infinite if there is no path."""
    targets = [robot.fk(q) for q in np.linspace(ends[0], ends[1], count)]
    seconds, path = timed(partial(sm.follow, robot, targets))
    return seconds, np.inf if path.cost is None else path.cost / np.linalg.norm(ends[1] - ends[0])


def paths(name: str, count: int, long: int) -> list[Row]:
    robot, rng = sm.load_robot(name), np.random.default_rng(0)
    lines = [robot.random_postures(2, rng) for _ in range(count)]
    sm.follow(robot, [robot.fk(lines[0][0])])
    seconds, ratios = zip(*(follow_line(robot, ends, 100) for ends in lines), strict=True)
    longer, ratio = follow_line(robot, lines[0], long)
    solved, worst = np.isfinite(ratios).sum(), max(*ratios, ratio)
    return [
        (
            f"{name}: follow {count} joint-space lines of 100 targets",
            spread(list(seconds)),
            "under 2 s",
        ),
        (
            f"{name}: those paths against their lines",
            f"{solved} of {count} solved, at most {worst:.4f} times as long",
            "all, at most 1.02",
        ),
        (
            f"{name}: the first line with {long:,} targets",
            f"{longer / seconds[0]:.1f} times the time ({longer:.1f} s)",
            f"about {long / 100:g} times",
        ),
    ]


def measure(quick: bool) -> list[Row]:
    """Rows of what, measured and goal."""
    poses, lines, long = (3, 1, 150) if quick else (50, 20, 1000)
    return [*free_arcs(poses), *paths("xarm7", lines, long), *paths("panda", lines, long)]


if __name__ == "__main__":
    for what, measured, goal in measure(quick="--quick" in sys.argv):
        print(f"{what}: {measured} (goal: {goal})")
