"""Kernels over a batch of postures: evaluating them, and moving them onto the target."""

from typing import NamedTuple

import numpy as np

from selfmotion.arrays import Array
from selfmotion.kernels.algebra import damped_step, newton_step
from selfmotion.kernels.compiling import inline, kernel, routine
from selfmotion.kernels.equations import EQUATIONS_SHAPE, System, linearize
from selfmotion.kernels.lanes import (
    WIDTH,
    LaneArray,
    Lanes,
    gather,
    leading,
    scatter,
    scratch,
    spread,
    where,
)
from selfmotion.tolerances import ROUNDING

_LEAST_DAMPING = 1e-15  # the rounding error of J Jᵀ


class Effort(NamedTuple):
    """How hard `settle` tries."""

    stride: float  # the longest move of one iteration
    iterations: int


class Evaluation(NamedTuple):
    """What `evaluate` finds at each of k postures."""

    equations: Array  # (k, n - 1, n + 1): [J | r] in the system's units
    heading: Array  # (k, n)
    volume: Array
    miss: Array  # relative
    error: Array  # in metres and radians


@inline
def load(postures: Array, first: int, q: LaneArray) -> None:
    for joint in range(len(q)):
        q[joint] = gather(postures[:, joint], first)


@inline
def store(postures: Array, first: int, q: LaneArray) -> None:
    for joint in range(len(q)):
        scatter(postures[:, joint], first, q[joint])


@routine
def settle(system: System, best: LaneArray, effort: Effort) -> Lanes:
    """Move postures onto the target by damped Newton steps, and return their relative miss.

    A step may go uphill, which gets it out of curved valleys. The best posture met is kept.
    """
    joints = len(best)
    equations, q, step = scratch(EQUATIONS_SHAPE), scratch((joints,)), scratch((joints,))
    for joint in range(joints):
        q[joint] = best[joint]
    least = spread(np.inf)
    for _ in range(effort.iterations):
        miss = linearize(system, q, equations).relative
        improved = (miss < least) & (least > ROUNDING)
        least = where(improved, miss, least)
        for joint in range(joints):
            best[joint] = where(improved, q[joint], best[joint])
        if leading(least <= ROUNDING) == WIDTH:
            break
        # This bounds the step by the stride, and fades fast enough to keep quadratic convergence.
        damped_step(equations, miss * miss * (0.5 / effort.stride) ** 2 + _LEAST_DAMPING, step)
        for joint in range(joints):
            q[joint] += step[joint]
    return least


@kernel
def settle_all(system: System, postures: Array, misses: Array, effort: Effort) -> None:
    """`settle` each row of `postures`, in place."""
    q = scratch((postures.shape[1],))
    for first in range(0, len(postures), WIDTH):
        load(postures, first, q)
        scatter(misses, first, settle(system, q, effort))
        store(postures, first, q)


@kernel
def evaluate(system: System, postures: Array, out: Evaluation) -> None:
    joints = postures.shape[1]
    equations = scratch(EQUATIONS_SHAPE)
    q, step, heading = scratch((joints,)), scratch((joints,)), scratch((joints,))
    for first in range(0, len(postures), WIDTH):
        load(postures, first, q)
        miss = linearize(system, q, equations)
        scatter(out.miss, first, miss.relative)
        scatter(out.error, first, miss.absolute)
        for row in range(joints - 1):
            for column in range(joints + 1):
                scatter(out.equations[:, row, column], first, equations[row, column])
        scatter(out.volume, first, newton_step(equations, step, heading))
        store(out.heading, first, heading)
