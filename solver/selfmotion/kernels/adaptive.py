"""The default tracer: predict eight samples at once, correct them, and keep those that hold up."""

import math
from typing import NamedTuple

from selfmotion.kernels.algebra import LEAST_DAMPING, damped_step, newton_step
from selfmotion.kernels.compiling import inline, kernel, routine
from selfmotion.kernels.curves import NOWHERE, Samples, Segments, arrive, offset, segments
from selfmotion.kernels.equations import System, equations_shape, linearize
from selfmotion.kernels.geometry import inner, wrap
from selfmotion.kernels.lanes import (
    WIDTH,
    LaneArray,
    Lanes,
    lane,
    leading,
    preceded,
    scratch,
    spread,
    where,
)
from selfmotion.kernels.postures import escaped, is_weak
from selfmotion.kernels.predictor import predict
from selfmotion.support.arrays import Array
from selfmotion.support.tolerances import ARRIVED, LOW_VOLUME, SOLVED

# Why a trace stopped.
CLOSED, FULL, ESCAPED, WEAKENED, STALLED = range(5)

# These two keep lengths good to 1e-6, and make a jump to a neighbouring curve show.
MOST_TURN = 0.2
_MOST_DEFECT = 0.004
_LONGEST_STEP = 0.1  # however long a step the caller allows
_SHORTEST_STEP = 1e-8  # below this, rounding blurs a chord's direction
_AIM = 0.97  # of the step allowed, since a predicted spacing is not exact
_CORRECTIONS = 5
_SETTLED = 1e-8  # a Newton step this short means that the posture is known, not just the residual
_ALARM_DROP = 4.0  # once the volume is low, stop each time it has fallen by this factor


class Course(NamedTuple):
    """Where a trace ends, and how it goes."""

    home: Array  # the posture that closes the loop
    step: float  # the most that samples may be apart
    escape: float  # a slide this far out is not coming back


class Block(NamedTuple):
    """Eight consecutive candidate samples, and the sample before each."""

    q: LaneArray
    heading: LaneArray
    last_q: LaneArray
    last_heading: LaneArray


@routine
def _approach(system: System, q: LaneArray) -> None:
    """A prediction always needs one step, and that needs neither headings nor the last digits."""
    equations, step = scratch(equations_shape(system)), scratch((len(q),))
    linearize(system, q, equations)
    damped_step(equations[: len(system.units)], spread(LEAST_DAMPING), step)
    for joint in range(len(q)):
        q[joint] += step[joint]


@routine
def _correct(
    system: System, block: Block, sense: float, spacing: float
) -> tuple[int, Lanes, Lanes]:
    """Newton's method on every lane. Returns how many converged, their errors and their volumes."""
    joints = len(block.q)
    equations, step = scratch(equations_shape(system)), scratch((joints,))
    for correction in range(_CORRECTIONS):
        miss = linearize(system, block.q, equations)
        volume = newton_step(equations[: len(system.units)], step, block.heading)
        settled = inner(step, step, 0, joints) < min(_SETTLED, 0.25 * _MOST_DEFECT * spacing) ** 2
        converged = leading((miss.relative <= SOLVED) & settled)
        if converged >= WIDTH - 2 or correction == _CORRECTIONS - 1:
            break
        for joint in range(joints):
            block.q[joint] += step[joint]
    for joint in range(joints):
        block.heading[joint] *= sense
    return converged, miss.absolute, volume


@routine
def _start(system: System, curve: Samples, block: Block) -> tuple[float, float]:
    """The sign that turns the cofactors along the first sample's heading, and the volume there."""
    for joint in range(len(block.q)):
        block.q[joint] = spread(curve.q[0, joint])
    _, error, volume = _correct(system, block, 1.0, 1.0)
    curve.error[0] = lane(error, 0)
    agreement = 0.0
    for joint in range(len(block.q)):
        agreement += lane(block.heading[joint], 0) * curve.heading[0, joint]
    return (-1.0 if agreement < 0.0 else 1.0), lane(volume, 0)


@routine
def _link(curve: Samples, last: int, block: Block) -> Segments:
    """Pair each candidate with the sample before it."""
    for joint in range(len(block.q)):
        block.last_q[joint] = preceded(curve.q[last, joint], block.q[joint])
        block.last_heading[joint] = preceded(curve.heading[last, joint], block.heading[joint])
    return segments(block.last_q, block.last_heading, block.q, block.heading)


@routine
def _passing(system: System, block: Block, home: Array, length: Lanes) -> Lanes:
    """1 in the lanes whose segment crosses the normal plane of `home` close to it, else 0."""
    before = after = distance = spread(0.0)
    for joint in range(len(home)):
        away = home[joint] - block.q[joint]
        away = wrap(away) if system.chain.revolute[joint] else away
        before += (away + block.q[joint] - block.last_q[joint]) * block.last_heading[joint]
        after += away * block.heading[joint]
        distance += away * away
    crosses = (before > _SHORTEST_STEP) & (after <= _SHORTEST_STEP)
    return where(crosses & (distance < 2.0 * length * length), 1.0, 0.0)


@routine
def _close(system: System, curve: Samples, last: int, home: Array) -> bool:
    """If the segment that ends at `last` passes through `home`, end it there."""
    s = arrive(system, curve, last - 1, home, ARRIVED)
    if s != NOWHERE:
        curve.s[last] = s
        for joint in range(len(home)):
            revolute = system.chain.revolute[joint]
            curve.q[last, joint] += offset(home[joint], curve.q[last, joint], revolute)
    return s != NOWHERE


@inline
def _next_spacing(spacing: float, kept: int, shape: Segments) -> float:
    if kept < WIDTH // 2:
        return spacing * (0.6 if kept else 0.25)
    by_turn = MOST_TURN / lane(shape.turn, kept - 1)
    by_defect = math.sqrt(_MOST_DEFECT / lane(shape.defect, kept - 1))
    return spacing * min(0.7 * by_turn, 0.7 * by_defect, 4.0)


@kernel
def advance(system: System, curve: Samples, course: Course) -> tuple[int, int]:
    return trace_on(system, curve, course)


@routine
def trace_on(system: System, curve: Samples, course: Course) -> tuple[int, int]:
    """Trace on from the first sample of `curve`. Returns the number of samples and why it stopped.

    The heading follows the cofactors, which point opposite ways on neighbouring curves and flip at
    a crossing, so a step over either looks like a sharp turn and is refused. Nor may the volume
    halve or double in one step, so the trace slows down at every singular posture and WEAKENED
    hands it back to the caller.
    """
    room = scratch((4, len(course.home)))
    block = Block(room[0], room[1], room[2], room[3])
    sense, last_volume = _start(system, curve, block)
    longest = min(course.step, _LONGEST_STEP) - 2 * _SHORTEST_STEP
    spacing, last, alarm = min(0.01, last_volume**0.5), 0, 0.0
    while last + WIDTH < len(curve.s):
        if spacing < _SHORTEST_STEP:
            return last + 1, STALLED
        spacing = min(spacing, _AIM * longest)
        predict(curve, last, spacing, block.q)
        if last_volume > LOW_VOLUME:  # or else J Jᵀ has too few digits
            _approach(system, block.q)
        converged, error, volume = _correct(system, block, sense, spacing)
        shape = _link(curve, last, block)
        growth = volume / preceded(last_volume, volume)
        smooth = (shape.turn <= MOST_TURN) & (shape.defect <= _MOST_DEFECT)
        steady = (growth > 0.5) & (growth < 2.0) & (shape.length <= longest)
        kept = min(converged, leading(smooth & steady))

        passing = _passing(system, block, course.home, shape.length)
        for index in range(kept):
            last += 1
            curve.s[last] = curve.s[last - 1] + lane(shape.length, index)
            curve.error[last] = lane(error, index)
            for joint in range(len(block.q)):
                curve.q[last, joint] = lane(block.q[joint], index)
                curve.heading[last, joint] = lane(block.heading[joint], index)
            if lane(passing, index) and _close(system, curve, last, course.home):
                return last + 1, CLOSED
            alarm = min(max(alarm, last_volume / _ALARM_DROP), LOW_VOLUME)
            last_volume = lane(volume, index)
            if last_volume < alarm:
                if is_weak(system, curve.q[last]):
                    return last + 1, WEAKENED
                alarm = 0.0
        if escaped(system, curve.q[last], course.escape):
            return last + 1, ESCAPED
        spacing = _next_spacing(spacing, kept, shape)
    return last + 1, FULL
