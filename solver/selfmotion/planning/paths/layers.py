"""What a path can reach at one target, and the way back from there to the first."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from selfmotion.arrays import TURN, Array, wrapped
from selfmotion.planning.paths.reach import Nodes, Rules, advance, arrive
from selfmotion.planning.stretch import Stretch, hermite

# Paths whose rough lengths are within this share of the least are all worth smoothing.
_RIVALRY = 0.02
_MOST_RIVALS = 3


class Layer(NamedTuple):
    """The reachable parts of some strands, with the length of the shortest path to each."""

    strands: list[Stretch]
    nodes: Nodes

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

    def onto(self, strands: Sequence[Stretch], rules: Rules) -> "Layer":
        """The next layer."""
        turned = [copy for strand in strands for copy in self._turned(strand, rules)]
        joints = len(rules.wraps)
        if not turned:
            return Layer([], _blank(0, joints))
        # What a short piece reaches could lie between two samples that a longer way reaches.
        if len((short := _short_pieces(self.nodes, rules.spacing)).s):
            marks = _advanced(short, turned, rules)
            for index in np.unique(marks.strand).tolist():
                turned[index] = turned[index].with_samples(marks.s[marks.strand == index])
        return Layer(turned, _advanced(self.nodes, turned, rules))

    def at(self, place: float) -> tuple[float, Array]:
        """The arc length and the interpolated posture at a place."""
        nodes, index = self.nodes, int(place)
        if place == index:
            return nodes.s[index], nodes.q[index]
        pair = slice(index, index + 2)
        s = nodes.s[index] + (place - index) * (nodes.s[index + 1] - nodes.s[index])
        return s, hermite(nodes.s[pair], nodes.q[pair], nodes.heading[pair], np.array([s]))[0][0]

    def strand_at(self, place: float) -> Stretch:
        return self.strands[self.nodes.strand[int(place)]]

    def cheapest(self) -> list[float]:
        """The places of the lowest local minima of the cost, the least first."""
        cost, joined = self.nodes.cost, self.nodes.last[:-1] == self.nodes.last[1:]
        lowest = cost <= cost.min() + _RIVALRY * abs(cost.min())
        lowest[1:] &= ~joined | (cost[1:] < cost[:-1])
        lowest[:-1] &= ~joined | (cost[:-1] <= cost[1:])
        places = np.flatnonzero(lowest)
        return places[np.argsort(cost[places], kind="stable")][:_MOST_RIVALS].astype(float).tolist()

    def _turned(self, strand: Stretch, rules: Rules) -> Iterator[Stretch]:
        """A copy of the strand for each number of turns that its counted joints may have."""
        counted = np.isfinite(rules.lower) | np.isfinite(rules.upper)
        if not counted.any():
            yield strand
            return
        lower, upper = rules.lower, rules.upper
        if not self.empty:
            lower = np.maximum(lower, self.nodes.q.min(axis=0) - rules.step - rules.spacing)
            upper = np.minimum(upper, self.nodes.q.max(axis=0) + rules.step + rules.spacing)
        fewest = np.where(
            counted, np.ceil((lower - strand.q.max(axis=0) - rules.spacing) / TURN), 0
        )
        most = np.where(counted, np.floor((upper - strand.q.min(axis=0) + rules.spacing) / TURN), 0)
        for turns in product(*map(range, fewest.astype(int), most.astype(int) + 1)):
            yield strand.shifted(TURN * np.array(turns))


class Route(NamedTuple):
    """A strand and an arc length at each target. The strands are turned to follow one another."""

    strands: list[Stretch]
    s: Array
    q: Array  # interpolated, so right only to the search's precision

    def shifted(self, shift: Array) -> "Route":
        return Route([strand.shifted(shift) for strand in self.strands], self.s, self.q + shift)


class Hole(NamedTuple):
    """A place that turns out to be unreachable, between two samples that are not."""

    target: int
    strand: Stretch
    s: float


def trace_back(layers: Sequence[Layer], place: float, rules: Rules) -> Route | Hole:
    """The route to a place in the last layer. The first layer is the one before the start."""
    steps = []
    for target in reversed(range(len(layers) - 1)):
        strand, (s, q) = layers[target + 1].strand_at(place), layers[target + 1].at(place)
        excess, place = arrive(layers[target].nodes, q, rules)
        if excess > rules.precision:
            return Hole(target, strand, s)
        steps.append((strand, s, q))
    strands, arc_lengths, rows = zip(*reversed(steps), strict=True)
    postures = np.array(rows)
    moves = np.diff(
        postures, axis=0, prepend=postures[:1] if layers[0].empty else layers[0].nodes.q
    )
    shifts = TURN * np.rint(np.cumsum((wrapped(moves) - moves) * rules.wraps, axis=0) / TURN)
    return Route(
        list(map(Stretch.shifted, strands, shifts)), np.array(arc_lengths), postures + shifts
    )


def _advanced(before: Nodes, strands: Sequence[Stretch], rules: Rules) -> Nodes:
    curves = _packed(strands)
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
    strand, last = np.zeros((2, count), dtype=np.int64)
    s, cost, sag, excess = np.zeros((4, count))
    return Nodes(q, heading, s, strand, last, cost, sag, excess)


def _packed(strands: Sequence[Stretch]) -> Nodes:
    sizes = [len(strand.s) for strand in strands]
    return Nodes(
        np.concatenate([strand.q for strand in strands]),
        np.concatenate([strand.heading for strand in strands]),
        np.concatenate([strand.s for strand in strands]),
        np.repeat(np.arange(len(strands)), sizes),
        np.repeat(np.cumsum(sizes) - 1, sizes),
        *np.zeros((3, sum(sizes))),
    )
