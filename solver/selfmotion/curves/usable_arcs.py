"""Which arcs of a curve are within joint limits."""

from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

import numpy as np

from selfmotion.curves.problem import Problem
from selfmotion.kernels.curves import Samples
from selfmotion.kernels.limits import split_by_limits
from selfmotion.support.arrays import Array

Arc: TypeAlias = tuple[float, float]


class Piece(NamedTuple):
    """A stretch of a curve on which no joint passes a limit."""

    start: float
    end: float
    blocked: int  # a bit for each joint that is out of range


class Block(NamedTuple):
    """A stretch of a curve on which one margin of a constraint is too small."""

    start: float
    end: float
    margin: int


def split(problem: Problem, samples: Samples, limits: Array) -> list[Piece]:
    """The curve, cut wherever a joint passes one of its `limits` (n x 2)."""
    room = 6 * samples.q.size
    cuts, blocked = np.empty(room), np.empty(room, dtype=np.int64)
    count = split_by_limits(problem.system, samples, limits, cuts, blocked)
    ends = cuts[: count + 1].tolist()
    return list(map(Piece, ends, ends[1:], blocked[:count].tolist()))


def merged(arcs: Iterable[Arc], period: float | None) -> list[Arc]:
    """Sorted arcs with those that meet made one, across the seam too if there is a `period`."""
    whole: list[Arc] = []
    for start, end in arcs:
        if whole and whole[-1][1] >= start:
            start, end = whole[-1][0], max(whole.pop()[1], end)
        whole.append((start, end))
    if len(whole) > 1 and whole[0][0] == 0 and whole[-1][1] == period:
        whole = [*whole[1:-1], (whole[-1][0], whole[-1][1] + whole[0][1])]
    return whole
