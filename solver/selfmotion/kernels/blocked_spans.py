"""Where along a motion any pair of shapes is too close."""

import numpy as np

from selfmotion.kernels.compiling import inline, kernel, routine
from selfmotion.kernels.convex import Hulls, separation, signed_gap
from selfmotion.kernels.hull_trees import (
    closest,
    nested,
    overlap,
)
from selfmotion.kernels.pair_gaps import (
    MARGIN,
    Pairs,
    trees_of,
)
from selfmotion.kernels.sweeps import Spline, Sweep, after_moving, first_contact, pose_at
from selfmotion.support.arrays import Array
from selfmotion.support.tolerances import NARROWEST_FREE_ARC

# Where another pair blocks the motion already, a pair is only sampled, this far apart, to tell
# which blocks the most.
_HIDDEN_SPACING = 0.1


@inline
def _record(spans: Array, count: int, start: float, end: float, sweep: Sweep) -> int:
    if count < len(spans):
        margin = sweep.pairs.table[sweep.pair, MARGIN]
        spans[count, 0], spans[count, 1], spans[count, 2] = start, end, margin
    return count + 1


@routine
def _search(
    hulls: Hulls,
    sweep: Sweep,
    t: float,
    end: float,
    least: float,
    spans: Array,
    count: int,
    stack: Array,
) -> int:
    """Record every span from `t` to `end` in which the gap is below `least`."""
    a, b = trees_of(sweep.pairs, sweep.pair)
    since = until = t  # it is blocked from one to the other, if `blocked`
    blocked, leaf_a, leaf_b = False, -1, -1
    while True:
        pose = pose_at(sweep, t)
        # The leaves that touched a moment ago most likely still do.
        gap = signed_gap(hulls, leaf_a, pose, leaf_b, least) if leaf_a >= 0 else np.inf
        if gap >= least and blocked:
            gap, leaf_a, leaf_b = overlap(hulls, a, pose, b, least, stack)
        elif gap >= least:
            gap, leaf_a, leaf_b = closest(hulls, a.root, pose, b.root, least, least, stack)
        if gap < least:
            until = after_moving(sweep, t, least - gap)
        else:
            contact = first_contact(hulls, sweep, t, end, least, stack)
            if not nested(hulls, a, pose, b, stack):
                if blocked:
                    until = first_contact(hulls, sweep, t, until, least, stack)
                    count = _record(spans, count, since, until, sweep)
                if contact == end:
                    return count
                since = contact
            until = contact
        if until >= end:
            return _record(spans, count, since, end, sweep)
        blocked, t = True, min(until + NARROWEST_FREE_ARC, end)


@routine
def _sample(
    hulls: Hulls,
    sweep: Sweep,
    t: float,
    end: float,
    least: float,
    spans: Array,
    count: int,
    stack: Array,
) -> int:
    """`_search`, but roughly."""
    a, b = trees_of(sweep.pairs, sweep.pair)
    cells = int((end - t) / _HIDDEN_SPACING) + 1
    width, since, cell = (end - t) / cells, -1, 0
    while cell < cells:
        pose = pose_at(sweep, t + (cell + 0.5) * width)
        gap = separation(hulls, a.root, pose, pose, b.root, (least, np.inf, 0.02))[0]
        if gap < least and overlap(hulls, a, pose, b, least, stack)[0] < least:
            since, cell = cell if since < 0 else since, cell + 1
            continue
        if since >= 0:
            count, since = _record(spans, count, t + since * width, t + cell * width, sweep), -1
        clear_until = after_moving(sweep, t + (cell + 0.5) * width, max(gap - least, 0.0))
        cell = max(cell + 1, int((clear_until - t) / width))
    return _record(spans, count, t + since * width, end, sweep) if since >= 0 else count


@inline
def _next_change(spans: Array, t: float, end: float) -> tuple[bool, float]:
    """Whether `spans` cover the moment after `t`, and until when that holds."""
    covered, following = t, end
    for row in range(len(spans)):
        if spans[row, 0] <= t:
            covered = max(covered, spans[row, 1])
        else:
            following = min(following, spans[row, 0])
    return (True, covered) if covered > t else (False, following)


@kernel
def blocked_spans(
    hulls: Hulls, pairs: Pairs, spline: Spline, least: Array, spans: Array, q: Array, stack: Array
) -> int:
    """Fill `spans` with each (start, end, margin) in which a gap is below that margin's `least`.

    Their union is exact. Where they overlap, all but one are rough. Returns their count, which may
    be more than there is room for. A least of NaN is not checked.
    """
    count, end = 0 * len(spans), spline.knots[-1]
    for pair in range(len(pairs.table)):
        sweep, wanted = Sweep(pairs, pair, spline, q), least[pairs.table[pair, MARGIN]]
        t, known = spline.knots[0], spans[:count]
        while not np.isnan(wanted):
            hidden, until = _next_change(known, t, end)
            if hidden:
                count = _sample(hulls, sweep, t, until, wanted, spans, count, stack)
            else:
                count = _search(hulls, sweep, t, until, wanted, spans, count, stack)
            if until >= end:
                break
            t = until
    return count
