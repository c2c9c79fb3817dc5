"""How far along a motion two shapes stay apart, with nothing missed.

Between two postures, each point of a shape stays close to the straight line between its two
places. So the shape stays close to the hull of its two poses, and `_straying` bounds how close.
That bound falls with the square of the step, whatever way the surfaces slide past each other.
"""

from typing import NamedTuple

import numpy as np

from selfmotion.kernels.compiling import inline, routine
from selfmotion.kernels.convex import CHILD, RADIUS, Hulls, placed, row_of, separation
from selfmotion.kernels.curves import segment_of
from selfmotion.kernels.geometry import Frame, dot, minus
from selfmotion.kernels.hull_trees import (
    distance,
    is_leaf,
    opens_first,
)
from selfmotion.kernels.pair_gaps import (
    JOINT,
    LEVER,
    MULTIPLIER,
    START,
    STOP,
    TURNS,
    Pairs,
    frame_at,
    relative_pose,
    trees_of,
)
from selfmotion.support.arrays import Array
from selfmotion.support.tolerances import CONTACT_BLUR

# After a cubic's four coefficients, the columns of `Spline.terms` bound the joint on that segment:
# its speed, its acceleration, the total change of its speed before, and its distance from zero.
SPEED, BEND, BENT, EXTENT = range(4, 8)
# The columns of the search's stack: two hulls, an interval, the straying in it, and its end poses.
_A, _B, _FROM, _TO, _STRAY, _POSE_FROM, _POSE_TO, STACK_WIDTH = 0, 1, 2, 3, 4, 5, 17, 29


class Spline(NamedTuple):
    """A motion of the joints, as a cubic in (t - knot) from each knot to the next."""

    knots: Array  # (m + 1,)
    terms: Array  # (m, n, 8)


class Sweep(NamedTuple):
    """One pair on one motion."""

    pairs: Pairs
    pair: int
    spline: Spline
    q: Array  # room for a posture


@inline
def _value(terms: Array, segment: int, joint: int, t: float) -> float:
    high = terms[segment, joint, 2] + t * terms[segment, joint, 3]
    return terms[segment, joint, 0] + t * (terms[segment, joint, 1] + t * high)


@routine
def pose_at(sweep: Sweep, t: float) -> Frame:
    segment = segment_of(sweep.spline.knots, t)
    for joint in range(len(sweep.q)):
        sweep.q[joint] = _value(sweep.spline.terms, segment, joint, t - sweep.spline.knots[segment])
    return relative_pose(sweep.pairs, sweep.pair, sweep.q)


@inline
def _lever(sweep: Sweep, step: int, slid: float) -> tuple[float, float]:
    """The most that the shape moves for a unit of this step's joint, and the slides' reach so far.

    Steps must be taken from the shape back to the other.
    """
    steps = sweep.pairs.steps
    multiplier = abs(steps[step, MULTIPLIER])
    if steps[step, TURNS]:
        return multiplier * (steps[step, LEVER] + slid), slid
    return multiplier, slid + multiplier * sweep.spline.terms[0, int(steps[step, JOINT]), EXTENT]


@routine
def _straying(sweep: Sweep, start: float, end: float) -> float:
    """How far any point of the shape can get from the line between its places at two times.

    A joint leaves its own chord by at most a quarter of the time times its change of speed. Along
    the joints' chord a point accelerates, as each joint turns the velocity due to those beyond it,
    and a curve leaves its chord by at most an eighth of its acceleration.
    """
    knots, terms = sweep.spline
    steps, table = sweep.pairs.steps, sweep.pairs.table
    first, last = (
        segment_of(sweep.spline.knots, min(start, end)),
        segment_of(sweep.spline.knots, max(start, end)),
    )
    early, late = min(start, end) - knots[first], max(start, end) - knots[last]
    stray = speed = slid = 0.0
    for step in range(table[sweep.pair, STOP] - 1, table[sweep.pair, START] - 1, -1):
        joint = int(steps[step, JOINT])
        lever, slid = _lever(sweep, step, slid)
        change = abs(_value(terms, last, joint, late) - _value(terms, first, joint, early))
        bent = terms[last, joint, BENT] + late * terms[last, joint, BEND]
        bent -= terms[first, joint, BENT] + early * terms[first, joint, BEND]
        turn = change * abs(steps[step, MULTIPLIER]) * steps[step, TURNS]
        stray += lever * bent * abs(end - start) / 4 + turn * (lever * change + 2 * speed) / 8
        speed += lever * change
    return stray


@routine
def after_moving(sweep: Sweep, t: float, length: float) -> float:
    """A time until which no point of the shape has moved farther than `length` since `t`."""
    knots, terms = sweep.spline
    steps, table = sweep.pairs.steps, sweep.pairs.table
    for segment in range(segment_of(sweep.spline.knots, t), len(terms)):
        speed = slid = 0.0
        for step in range(table[sweep.pair, STOP] - 1, table[sweep.pair, START] - 1, -1):
            lever, slid = _lever(sweep, step, slid)
            speed += lever * terms[segment, int(steps[step, JOINT]), SPEED]
        if speed * (knots[segment + 1] - t) > length:
            return t + length / speed
        t, length = knots[segment + 1], length - speed * (knots[segment + 1] - t)
    return t


@inline
def _put(stack: Array, row: int, time_column: int, pose_column: int, t: float, pose: Frame) -> None:
    stack[row, time_column] = t
    for axis in range(4):
        for index in range(3):
            stack[row, pose_column + 3 * axis + index] = pose[axis][index]


@inline
def _duplicate(stack: Array, row: int) -> None:
    for column in range(STACK_WIDTH):
        stack[row + 1, column] = stack[row, column]


@inline
def _displacement(hulls: Hulls, hull: int, start: Frame, end: Frame) -> float:
    """The most that a point of the hull is apart at two poses."""
    x, y, z = minus(start.x, end.x), minus(start.y, end.y), minus(start.z, end.z)
    turn = np.sqrt(0.5 * (dot(x, x) + dot(y, y) + dot(z, z)))
    centre = row_of(hulls.sizes, hull, 0)
    return distance(placed(start, centre), placed(end, centre)) + turn * hulls.sizes[hull, RADIUS]


@routine
def first_contact(
    hulls: Hulls, sweep: Sweep, start: float, stop: float, least: float, stack: Array
) -> float:
    """How far from `start` towards `stop`, either way, the surfaces stay `least` apart.

    Whatever is not yet known to be clear is halved: in time, or into a hull's two children.
    """
    sign, size = 1.0 if stop >= start else -1.0, 1
    first, second = trees_of(sweep.pairs, sweep.pair)
    stack[0, _A], stack[0, _B], stack[0, _STRAY] = first.root, second.root, -1.0
    at_stop = pose_at(sweep, stop)
    _put(stack, 0, _FROM, _POSE_FROM, start, pose_at(sweep, start))
    _put(stack, 0, _TO, _POSE_TO, stop, at_stop)
    while size:
        size -= 1
        if sign * stack[size, _FROM] >= sign * stop:
            continue
        if sign * stack[size, _TO] > sign * stop:
            _put(stack, size, _TO, _POSE_TO, stop, at_stop)
            stack[size, _STRAY] = -1.0
        a, b = int(stack[size, _A]), int(stack[size, _B])
        early, late = stack[size, _FROM], stack[size, _TO]
        if stack[size, _STRAY] < 0.0:
            stack[size, _STRAY] = _straying(sweep, early, late)
        stray = stack[size, _STRAY]
        before, after = frame_at(stack, size, _POSE_FROM), frame_at(stack, size, _POSE_TO)

        band = (least, least + stray, 0.25 * stray)
        gap = separation(hulls, a, before, after, b, band)[0]
        if gap >= least + stray:
            continue
        moved, middle = _displacement(hulls, a, before, after) + 2 * stray, 0.5 * (early + late)
        opened = a if opens_first(hulls, a, b) else b
        too_long = gap > least or moved + 8 * stray > hulls.sizes[opened, RADIUS]
        if (
            moved > CONTACT_BLUR
            and early != middle != late
            and (too_long or is_leaf(hulls, opened))
        ):
            stack[size, _STRAY], halfway = -1.0, pose_at(sweep, middle)
            _duplicate(stack, size)
            _put(stack, size, _FROM, _POSE_FROM, middle, halfway)
            _put(stack, size + 1, _TO, _POSE_TO, middle, halfway)
            size += 2
        elif is_leaf(hulls, opened):
            stop, at_stop = early, before
        else:
            column, child = _A if opens_first(hulls, a, b) else _B, hulls.links[opened, CHILD]
            _duplicate(stack, size)
            stack[size, column], stack[size + 1, column] = child, child + 1
            if _apart(hulls, stack, size, before) < _apart(hulls, stack, size + 1, before):
                stack[size, column], stack[size + 1, column] = child + 1, child
            size += 2
    return stop


@inline
def _apart(hulls: Hulls, stack: Array, row: int, pose: Frame) -> float:
    centre = placed(pose, row_of(hulls.sizes, int(stack[row, _A]), 0))
    return distance(centre, row_of(hulls.sizes, int(stack[row, _B]), 0))
