"""The regular case in one call: from a batch of seeds to the loops that they lie on."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from selfmotion.kernels.adaptive import CLOSED, Course, trace_on
from selfmotion.kernels.algebra import newton_step
from selfmotion.kernels.compiling import kernel, routine
from selfmotion.kernels.curves import NOWHERE, Samples, claim
from selfmotion.kernels.equations import System, equations_shape, linearize
from selfmotion.kernels.lanes import lane, scratch, spread
from selfmotion.kernels.postures import is_weak
from selfmotion.support.arrays import Array
from selfmotion.support.tolerances import ARRIVED, LOW_VOLUME, SOLVED


class Seeds(NamedTuple):
    q: Array
    miss: Array
    s: Array  # the arc length of each on its curve, or NOWHERE until one claims it


@routine
def _begin(system: System, seed: Array, curve: Samples) -> float:
    """Make a seed the first sample of `curve`. Returns the volume there."""
    equations, room = scratch(equations_shape(system)), scratch((3, len(seed)))
    q, step, heading = room[0], room[1], room[2]
    for joint in range(len(seed)):
        q[joint] = spread(seed[joint])
    linearize(system, q, equations)
    volume = newton_step(equations[: len(system.units)], step, heading)
    for joint in range(len(seed)):
        curve.q[0, joint], curve.heading[0, joint] = seed[joint], lane(heading[joint], 0)
    curve.s[0] = 0.0
    return lane(volume, 0)


@routine
def _part(curve: Samples, start: int, end: int) -> Samples:
    rows = slice(start, end)
    return Samples(curve.q[rows], curve.heading[rows], curve.s[rows], curve.error[rows])


@kernel
def trace_loops(
    system: System,
    seeds: Seeds,
    first: int,
    step: float,
    escape: float,
    room: Samples,
    loops: NDArray[np.int64],
) -> tuple[int, int]:
    """From seed `first` on, trace a loop from each that is unclaimed, and let it claim the rest.

    The loops go one after another into `room`. Each fills a row of `loops` with its seed, its end
    in `room` and how many seeds it claimed. Returns their number, and the first seed that is left:
    one that is inexact, meets a weak posture, leads to no loop, or finds no room.
    """
    count = start = 0
    for row in range(first, len(seeds.s)):
        if seeds.s[row] != NOWHERE:
            continue
        seed, rest = seeds.q[row], _part(room, start, len(room.s))
        is_possible = count < len(loops) and len(rest.s) > 0 and seeds.miss[row] <= SOLVED
        if not is_possible or (_begin(system, seed, rest) < LOW_VOLUME and is_weak(system, seed)):
            return count, row
        size, ending = trace_on(system, rest, Course(seed, step, escape))
        if ending != CLOSED:
            return count, row
        for joint in range(len(seed)):
            rest.heading[size - 1, joint] = rest.heading[0, joint]
        rest.error[size - 1] = rest.error[0]
        start += size
        loops[count, 0], loops[count, 1] = row, start
        loops[count, 2] = claim(system, _part(rest, 0, size), seeds.q, ARRIVED, seeds.s)
        count += 1
    return count, len(seeds.s)
