"""Targets that lie close together: what `near` saves, and whether it ever loses a curve."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np

import selfmotion as sm
from benchmarks.counts import THOROUGH_SEEDS, TORCH
from selfmotion.solving import warm_up
from selfmotion.support.arrays import Array

Row = tuple[str, str, str]
Solve = Callable[..., sm.Manifold]

TARGETS_A_LINE = 100


def in_order(solve: Solve, targets: list[Array], carry: bool) -> tuple[float, list[int]]:
    """The CPU time for them all, and each one's number of components."""
    start, last, counts = time.process_time(), None, []
    for target in targets:
        last = solve(target, near=last if carry else None)
        counts.append(len(last.components))
    return time.process_time() - start, counts


def compared(robot: sm.Robot, task: sm.Task | None, lines: int) -> str:
    """Along straight lines in joint space, on which loops are born, split, merge and die."""
    solve, rng = partial(sm.solve, robot, task=task), np.random.default_rng(0)
    seconds, wrong, changes = np.zeros(2), 0, 0
    for _ in range(lines):
        ends = robot.random_postures(2, rng)
        targets = [robot.fk(q) for q in np.linspace(ends[0], ends[1], TARGETS_A_LINE)]
        (afresh, _), (carried, counts) = (in_order(solve, targets, each) for each in (False, True))
        true = [len(solve(each, seeds=THOROUGH_SEEDS, rng=1).components) for each in targets]
        seconds += afresh, carried
        wrong += int(np.count_nonzero(np.subtract(counts, true)))
        changes += int(np.count_nonzero(np.diff(true)))
    return (
        f"{seconds[0] / seconds[1]:.2f} times as fast; {wrong} of {lines * TARGETS_A_LINE:,} "
        f"miscounted, with {changes} changes of count"
    )


def measure(quick: bool) -> list[Row]:
    warm_up()
    kinds = {
        "xarm7": (sm.load_robot("xarm7"), None),
        "panda": (sm.load_robot("panda"), None),
        "xarm6 with a tilted torch": (sm.load_robot("xarm6", tcp=TORCH), sm.Task(free="rz")),
    }
    return [(name, compared(*kind, 1 if quick else 20), "none") for name, kind in kinds.items()]
