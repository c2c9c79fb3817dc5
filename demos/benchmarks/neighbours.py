"""Targets that lie close together: what `near` saves, and whether it ever loses a curve."""

import time

import numpy as np

import selfmotion as sm
from benchmarks.counts import THOROUGH_SEEDS
from selfmotion.solving import warm_up
from selfmotion.support.arrays import Array

Row = tuple[str, str, str]

TARGETS_A_LINE = 100


def in_order(robot: sm.Robot, targets: list[Array], carry: bool) -> tuple[float, list[int]]:
    """The CPU time for them all, and each one's number of components."""
    start, last, counts = time.process_time(), None, []
    for target in targets:
        last = sm.solve(robot, target, near=last if carry else None)
        counts.append(len(last.components))
    return time.process_time() - start, counts


def compared(name: str, lines: int, rng: np.random.Generator) -> Row:
    """Along straight lines in joint space, on which loops are born, split, merge and die."""
    robot, seconds, wrong, changes = sm.load_robot(name), np.zeros(2), 0, 0
    for _ in range(lines):
        ends = robot.random_postures(2, rng)
        targets = [robot.fk(q) for q in np.linspace(ends[0], ends[1], TARGETS_A_LINE)]
        (afresh, _), (carried, counts) = (in_order(robot, targets, each) for each in (False, True))
        true = [len(sm.solve(robot, t, seeds=THOROUGH_SEEDS, rng=1).components) for t in targets]
        seconds += afresh, carried
        wrong += int(np.count_nonzero(np.subtract(counts, true)))
        changes += int(np.count_nonzero(np.diff(true)))
    measured = (
        f"{seconds[0] / seconds[1]:.2f} times as fast; {wrong} of {lines * TARGETS_A_LINE:,} "
        f"miscounted, with {changes} changes of count"
    )
    return f"{name}: starting from the last target's loops", measured, "none"


def measure(quick: bool) -> list[Row]:
    warm_up()
    rng = np.random.default_rng(0)
    arms = ("xarm7",) if quick else ("xarm7", "panda", "iiwa")
    return [compared(name, 1 if quick else 20, rng) for name in arms]
