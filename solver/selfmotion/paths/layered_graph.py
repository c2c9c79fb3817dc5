"""What a path can reach at one target, and the way back from there to the first."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from selfmotion.curves.samples import hermite
from selfmotion.kernels.reachability import Nodes, Rules, advance, arrive
from selfmotion.planning.sampled_arc import SampledArc
from selfmotion.support.arrays import TURN, Array, wrapped

# Paths whose rough lengths are within this share of the least are all worth shortening.
_RIVALRY = 0.02
_MOST_RIVALS = 4


class Layer(NamedTuple):
    """The reachable parts of some branches, with the length of the shortest path to each."""

    branches: list[SampledArc]
    nodes: Nodes
    rules: Rules | None = None  # by which it was reached

    @classmethod
    def before_start(cls, joints: int, start: Array | None) -> "Layer":
        """Only `start`. With no start it is empty, which lets a path begin anywhere."""
        nodes = _blank(int(start is not None), joints)
        if start is not None:
            nodes.q[0] = start
        return cls([], nodes)

    @property
    def empty(self) -> bool:
        return not len(self.nodes.s)

    def onto(self, branches: Sequence[SampledArc], rules: Rules) -> "Layer":
        """The next layer."""
        turned = [copy for branch in branches for copy in self._turned(branch, rules)]
        joints = len(rules.wraps)
        if not turned:
            return Layer([], _blank(0, joints))
        # What a short piece reaches could lie between two samples that a longer way reaches.
        if len((short := _short_pieces(self.nodes, rules.spacing)).s):
            marks = _advanced(short, turned, rules)
            for index in np.unique(marks.branch).tolist():
                turned[index] = turned[index].with_samples(marks.s[marks.branch == index])
        return Layer(turned, _advanced(self.nodes, turned, rules), rules)

    def at(self, place: float) -> tuple[float, Array]:
        """The arc length and the interpolated posture at a place."""
        nodes, index = self.nodes, int(place)
        if place == index:
            return nodes.s[index], nodes.q[index]
        pair = slice(index, index + 2)
        s = nodes.s[index] + (place - index) * (nodes.s[index + 1] - nodes.s[index])
        return s, hermite(nodes.s[pair], nodes.q[pair], nodes.heading[pair], np.array([s]))[0][0]

    def branch_at(self, place: float) -> SampledArc:
        return self.branches[self.nodes.branch[int(place)]]

    def cheapest(self) -> list[float]:
        """The places of the lowest local minima of the cost, the least first."""
        cost, joined = self.nodes.cost, self.nodes.last[:-1] == self.nodes.last[1:]
        lowest = cost <= cost.min() + _RIVALRY * abs(cost.min())
        lowest[1:] &= ~joined | (cost[1:] < cost[:-1])
        lowest[:-1] &= ~joined | (cost[:-1] <= cost[1:])
        places = np.flatnonzero(lowest)
        return places[np.argsort(cost[places], kind="stable")][:_MOST_RIVALS].astype(float).tolist()

    def _turned(self, branch: SampledArc, rules: Rules) -> Iterator[SampledArc]:
        """A copy of the branch for each number of turns that its counted joints may have."""
        counted = np.isfinite(rules.lower) | np.isfinite(rules.upper)
        if not counted.any():
            yield branch
            return
        lower, upper = rules.lower, rules.upper
        if not self.empty and rules.restart == np.inf:
            lower = np.maximum(lower, self.nodes.q.min(axis=0) - rules.step - rules.spacing)
            upper = np.minimum(upper, self.nodes.q.max(axis=0) + rules.step + rules.spacing)
        fewest = np.where(
            counted, np.ceil((lower - branch.q.max(axis=0) - rules.spacing) / TURN), 0
        )
        most = np.where(counted, np.floor((upper - branch.q.min(axis=0) + rules.spacing) / TURN), 0)
        for turns in product(*map(range, fewest.astype(int), most.astype(int) + 1)):
            yield branch.shifted(TURN * np.array(turns))


class Route(NamedTuple):
    """A branch and an arc length at each target. The branches are turned to follow one another."""

    branches: list[SampledArc]
    s: Array
    q: Array  # interpolated, so right only to the search's precision

    def shifted(self, shift: Array) -> "Route":
        return Route([branch.shifted(shift) for branch in self.branches], self.s, self.q + shift)


class DeadEnd(NamedTuple):
    """A place that turns out to be unreachable, between two samples that are not."""

    target: int
    branch: SampledArc
    s: float


def trace_back(layers: Sequence[Layer], place: float) -> Route | DeadEnd:
    """The route to a place in the last layer. The first layer is the one before the start."""
    steps = []
    for target in reversed(range(len(layers) - 1)):
        branch, (s, q) = layers[target + 1].branch_at(place), layers[target + 1].at(place)
        rules = layers[target + 1].rules
        assert rules
        excess, place = arrive(layers[target].nodes, q, rules)
        if excess > rules.precision:
            return DeadEnd(target, branch, s)
        steps.append((branch, s, q))
    branches, arc_lengths, rows = zip(*reversed(steps), strict=True)
    postures = np.array(rows)
    assert rules
    moves = np.diff(
        postures, axis=0, prepend=postures[:1] if layers[0].empty else layers[0].nodes.q
    )
    shifts = TURN * np.rint(np.cumsum((wrapped(moves) - moves) * rules.wraps, axis=0) / TURN)
    return Route(
        list(map(SampledArc.shifted, branches, shifts)), np.array(arc_lengths), postures + shifts
    )


def _advanced(before: Nodes, branches: Sequence[SampledArc], rules: Rules) -> Nodes:
    curves = _packed(branches)
    room = _blank(4 * len(curves.s) + 1, len(rules.wraps))
    count = advance(before, curves, rules, room)
    return Nodes._make(column[:count].copy() for column in room)


def _short_pieces(nodes: Nodes, longest: float) -> Nodes:
    firsts = np.searchsorted(nodes.last, nodes.last)
    kept = nodes.s[nodes.last] - nodes.s[firsts] < longest
    short = Nodes._make(column[kept] for column in nodes)
    return short._replace(last=(np.cumsum(kept) - 1)[short.last])


def _blank(count: int, joints: int) -> Nodes:
    q, heading = np.zeros((2, count, joints))
    branch, last = np.zeros((2, count), dtype=np.int64)
    s, cost, sag, excess = np.zeros((4, count))
    return Nodes(q, heading, s, branch, last, cost, sag, excess)


def _packed(branches: Sequence[SampledArc]) -> Nodes:
    sizes = [len(branch.s) for branch in branches]
    return Nodes(
        np.concatenate([branch.q for branch in branches]),
        np.concatenate([branch.heading for branch in branches]),
        np.concatenate([branch.s for branch in branches]),
        np.repeat(np.arange(len(branches)), sizes),
        np.repeat(np.cumsum(sizes) - 1, sizes),
        *np.zeros((3, sum(sizes))),
    )
