"""One step of the dynamic programme, compiled: from what one target can reach to the next.

Nothing here moves from sample to sample. A posture's predecessor is sought along the continuous
curves, and what can be reached is kept as intervals with refined ends. So a step limit far below
the spacing of the samples is no obstacle, and short steps do not add up to a zigzag.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from selfmotion.kernels.compiling import inline, kernel, routine
from selfmotion.kernels.curves import offset
from selfmotion.support.arrays import Array

_GOLDEN = 0.3819660112501051  # the shorter part of the golden section
_LEAST_CLIFF = 0.25  # of a step or a segment: a smaller jump in cost is taken for a slope
_NO_LENGTH = 1e-15  # stands in for zero, so that a lone node can be divided by its length
_COST_SLACK = 100.0  # in units of the precision
_RUN = 12  # nodes in a row that share one look for what is near them


class Nodes(NamedTuple):
    """Pieces of curve, one after another. A *place* is a node's index plus a fraction."""

    q: Array  # (m, n)
    heading: Array  # (m, n)
    s: Array
    branch: NDArray[np.int64]  # which stretch the piece is part of
    last: NDArray[np.int64]  # the last node of the same piece
    cost: Array  # the length of the shortest path to here
    sag: Array  # the cost up to the next node lies sag · t (1 - t) below a straight line
    excess: Array  # zero if a path gets here, or else how much it lacks


class Rules(NamedTuple):
    step: Array  # the most that each joint may move
    precision: float  # how finely places are found, in arc length
    spacing: float  # no segment is longer
    wraps: NDArray[np.bool_]  # the joints whose whole turns are not counted
    lower: Array  # the limits that the pieces do not already keep to
    upper: Array
    restart: float = np.inf  # the cost at which a path may begin anew, anywhere


class Arrival(NamedTuple):
    excess: float
    cost: float
    place: float  # of the predecessor


@inline
def _better(one: Arrival, other: Arrival) -> bool:
    return one.excess < other.excess or (one.excess == other.excess and one.cost < other.cost)


@inline
def _segment(nodes: Nodes, place: float) -> tuple[int, int, float]:
    """The nodes either side of a place, and its fraction of the way between them."""
    index = int(place)
    return index, min(index + 1, nodes.last[index]), place - index


@inline
def _length(nodes: Nodes, a: int, b: int) -> float:
    return max(nodes.s[b] - nodes.s[a], _NO_LENGTH)


@inline
def _around(nodes: Nodes, index: int) -> tuple[int, int]:
    """A node's neighbours in its piece. At an end, the node itself stands in."""
    is_first = index == 0 or nodes.last[index - 1] < index
    return index if is_first else index - 1, min(index + 1, nodes.last[index])


@inline
def _joint(nodes: Nodes, a: int, b: int, t: float, joint: int) -> tuple[float, float]:
    """A joint's value on the cubic from node a to node b, and its derivative by arc length."""
    length = _length(nodes, a, b)
    rise = nodes.q[b, joint] - nodes.q[a, joint]
    start, end = length * nodes.heading[a, joint], length * nodes.heading[b, joint]
    square, cube = 3.0 * rise - 2.0 * start - end, start + end - 2.0 * rise
    value = nodes.q[a, joint] + t * (start + t * (square + t * cube))
    return value, nodes.heading[a, joint] + t * (2.0 * square + 3.0 * t * cube) / length


@inline
def _from_node(before: Nodes, index: int, x: Array, rules: Rules) -> Arrival:
    """`_from` for a place that needs no interpolation."""
    excess = squares = 0.0
    for joint in range(len(x)):
        move = offset(x[joint], before.q[index, joint], rules.wraps[joint])
        excess, squares = max(excess, abs(move) - rules.step[joint]), squares + move * move
    return Arrival(excess, before.cost[index] + np.sqrt(squares), 1.0 * index)


@inline
def _from(before: Nodes, place: float, x: Array, rules: Rules) -> Arrival:
    """How a path that comes by way of `place` gets to `x`."""
    a, b, t = _segment(before, place)
    excess = squares = 0.0
    for joint in range(len(x)):
        move = offset(x[joint], _joint(before, a, b, t, joint)[0], rules.wraps[joint])
        excess, squares = max(excess, abs(move) - rules.step[joint]), squares + move * move
    cost = before.cost[a] + t * (before.cost[b] - before.cost[a] - (1.0 - t) * before.sag[a])
    return Arrival(excess, cost + np.sqrt(squares), place)


@inline
def _probe(low: float, middle: float, high: float) -> float:
    """Where a golden-section search looks next."""
    return middle + _GOLDEN * (high - middle if high - middle > middle - low else low - middle)


@inline
def _narrowed(low: float, high: float, kept: float, dropped: float) -> tuple[float, float]:
    return (dropped, high) if dropped < kept else (low, dropped)


@inline
def _best_near(
    before: Nodes, low: float, best: Arrival, high: float, x: Array, rules: Rules, slack: float
) -> Arrival:
    # Once a way in is found, only its cost is at stake, and that matters less.
    while (high - low) * rules.spacing > rules.precision * (1.0 if best.excess else slack):
        other = _from(before, _probe(low, best.place, high), x, rules)
        best, other = (other, best) if _better(other, best) else (best, other)
        low, high = _narrowed(low, high, best.place, other.place)
    return best


@inline
def _skipped(before: Nodes, index: int, beyond: float, rules: Rules) -> int:
    """The next node worth a look, since a piece `beyond` reach cannot come within it any sooner."""
    return min(index + max(1, int(beyond / rules.spacing)), before.last[index] + 1)


@routine
def _nearby(before: Nodes, x: Array, radius: float, rules: Rules) -> tuple[int, int]:
    """A range of nodes that holds every way to the postures within `radius` of `x`."""
    first, end, index = len(before.s), 0, 0
    while index < len(before.s):
        beyond = _from_node(before, index, x, rules).excess - radius
        if beyond < rules.spacing:
            first, end = min(first, index), index + 1
        index = _skipped(before, index, beyond, rules)
    return first, end


@inline
def _arrive(before: Nodes, x: Array, rules: Rules) -> Arrival:
    return _arrive_from(before, 0, len(before.s), x, rules, _COST_SLACK)


@routine
def _arrive_from(
    before: Nodes, index: int, end: int, x: Array, rules: Rules, slack: float
) -> Arrival:
    """The best way to `x` from a range of nodes. With none at all, a path may start there."""
    outside = 0.0
    for joint in range(len(x)):
        outside = max(outside, rules.lower[joint] - x[joint], x[joint] - rules.upper[joint])
    best = Arrival(rules.spacing if len(before.s) else 0.0, 0.0, -1.0)
    best = Arrival(0.0, rules.restart, -1.0) if rules.restart < np.inf else best
    while index < end and outside < rules.spacing:
        here = _from_node(before, index, x, rules)
        if here.excess < rules.spacing:
            low, high = _around(before, index)
            if not (
                _better(_from_node(before, low, x, rules), here)
                or _better(_from_node(before, high, x, rules), here)
            ):
                found = _best_near(before, float(low), here, float(high), x, rules, slack)
                best = found if _better(found, best) else best
        index = _skipped(before, index, here.excess, rules)
    return Arrival(max(best.excess, outside), best.cost, best.place)


@kernel
def arrive(before: Nodes, x: Array, rules: Rules) -> tuple[float, float]:
    """How much the best way to `x` lacks, and the place in `before` that it comes from."""
    arrival = _arrive_from(before, 0, len(before.s), x, rules, 1.0)
    return arrival.excess, arrival.place


@routine
def _write(before: Nodes, curves: Nodes, place: float, rules: Rules, out: Nodes, row: int) -> float:
    """Make a node of `out` from a place on `curves`, and return its excess."""
    a, b, t = _segment(curves, place)
    for joint in range(out.q.shape[1]):
        out.q[row, joint], out.heading[row, joint] = _joint(curves, a, b, t, joint)
    out.s[row], out.branch[row] = curves.s[a] + t * (curves.s[b] - curves.s[a]), curves.branch[a]
    out.excess[row], out.cost[row], _ = _arrive(before, out.q[row], rules)
    return out.excess[row]


@routine
def _edge(
    before: Nodes, curves: Nodes, inside: float, outside: float, rules: Rules, out: Nodes, row: int
) -> int:
    """Write the last place that can be reached from `inside` towards `outside`, unless it is
    `inside` itself. Returns the next free row."""
    first = inside
    while abs(outside - inside) * rules.spacing > rules.precision:
        middle = 0.5 * (inside + outside)
        reached = _write(before, curves, middle, rules, out, row) == 0.0
        inside, outside = (middle, outside) if reached else (inside, middle)
    _write(before, curves, inside, rules, out, row)
    return row + (inside != first)


@routine
def _window(before: Nodes, curves: Nodes, index: int, rules: Rules, out: Nodes, row: int) -> float:
    """A place that can be reached, beside a node that cannot but comes closest. Else -1."""
    low, high = _around(curves, index)
    least, place = curves.excess[index], float(index)
    beaten = (low < index and curves.excess[low] <= least) or curves.excess[high] < least
    start, end = float(low), float(high)
    # The excess changes no faster than the arc length, which tells when there is no hope.
    while not beaten and 0.0 < least < (end - start) * rules.spacing and least < rules.spacing:
        if (end - start) * rules.spacing < rules.precision:
            break
        other = _probe(start, place, end)
        excess = _write(before, curves, other, rules, out, row)
        if excess < least:
            least, place, other = excess, other, place
        start, end = _narrowed(start, end, place, other)
    return place if least == 0.0 else -1.0


@routine
def _cliff(
    before: Nodes, curves: Nodes, index: int, rules: Rules, out: Nodes, row: int
) -> tuple[float, float]:
    """The places either side of a jump in cost on the way to node `index`, or (-1, -1).

    Cost jumps where a short way in runs out of joint step and only a long one is left.
    """
    low, high = index - 1.0, float(index)
    near, far = curves.cost[index - 1], curves.cost[index]
    least = _LEAST_CLIFF * rules.spacing
    for step in rules.step:
        least = min(least, _LEAST_CLIFF * step)
    if abs(far - near) < least + _length(curves, index - 1, index):
        return -1.0, -1.0
    while (high - low) * rules.spacing > rules.precision:
        middle = 0.5 * (low + high)
        if abs(far - near) < least or _write(before, curves, middle, rules, out, row) > 0.0:
            return -1.0, -1.0
        if abs(out.cost[row] - near) < abs(out.cost[row] - far):
            low, near = middle, out.cost[row]
        else:
            high, far = middle, out.cost[row]
    return low, high


@routine
def _close_piece(out: Nodes, first: int, last: int) -> None:
    """Mark a piece's end, and bend its costs.

    Straight lines between costs would err the same way at every target, and add up. Each segment
    takes the milder of the bends at its two ends, so a kink does not make it overshoot.
    """
    bend = 0.0
    for row in range(first, last + 1):
        out.last[row], out.sag[row], following = last, 0.0, 0.0
        if row + 2 <= last:
            near, far = _length(out, row, row + 1), _length(out, row + 1, row + 2)
            rise, next_rise = (
                out.cost[row + 1] - out.cost[row],
                out.cost[row + 2] - out.cost[row + 1],
            )
            following = (next_rise / far - rise / near) / (near + far)
            if bend * following > 0.0:
                out.sag[row] = near * near * (bend if abs(bend) < abs(following) else following)
        bend = following


@kernel
def advance(before: Nodes, curves: Nodes, rules: Rules, out: Nodes) -> int:
    """Fill `out` with the parts of `curves` that `before` can reach, and count its nodes.

    `out` needs four rows for each node of `curves`, and one more.
    """
    start = 0
    while start < len(curves.s):
        stop = min(start + _RUN, curves.last[start] + 1)
        middle = (start + stop) // 2
        radius = max(curves.s[middle] - curves.s[start], curves.s[stop - 1] - curves.s[middle])
        low, high = _nearby(before, curves.q[middle], radius, rules)
        for index in range(start, stop):
            arrival = _arrive_from(before, low, high, curves.q[index], rules, _COST_SLACK)
            curves.excess[index], curves.cost[index] = arrival.excess, arrival.cost
        start = stop
    first = row = 0
    for index in range(len(curves.s)):
        low, high = _around(curves, index)
        reached = curves.excess[index] == 0.0
        place = float(index) if reached else _window(before, curves, index, rules, out, row)
        if place < 0.0:
            continue
        if curves.excess[low] > 0.0:
            row = _edge(before, curves, place, float(low), rules, out, row)
        elif low < index:
            near, far = _cliff(before, curves, index, rules, out, row)
            if near >= 0.0:
                _write(before, curves, near, rules, out, row)
                row += near > low
                _close_piece(out, first, row - 1)
                first = row
                _write(before, curves, far, rules, out, row)
                row += far < index
        if reached:
            _copy(curves, index, out, row)
        else:
            _write(before, curves, place, rules, out, row)
        row += 1
        if curves.excess[high] > 0.0:
            row = _edge(before, curves, place, float(high), rules, out, row)
        if curves.excess[high] > 0.0 or high == index:
            _close_piece(out, first, row - 1)
            first = row
    return row


@inline
def _copy(curves: Nodes, index: int, out: Nodes, row: int) -> None:
    for joint in range(out.q.shape[1]):
        out.q[row, joint] = curves.q[index, joint]
        out.heading[row, joint] = curves.heading[index, joint]
    out.s[row], out.branch[row] = curves.s[index], curves.branch[index]
    out.cost[row], out.excess[row] = curves.cost[index], 0.0
