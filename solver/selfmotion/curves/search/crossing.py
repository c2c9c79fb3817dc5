"""Getting through a crossing: which exit continues which, and the stretch between them."""

from itertools import combinations

import numpy as np

from selfmotion.curves.problem import Problem
from selfmotion.curves.samples import distances, through
from selfmotion.curves.search.singular import Singularity
from selfmotion.kernels.adaptive import MOST_TURN
from selfmotion.kernels.curves import Samples
from selfmotion.support.arrays import Array
from selfmotion.support.tolerances import ARRIVED
from selfmotion.support.transforms import unit_rows

_MARGIN = 1.1
_CUSP = 10 * ARRIVED


class Crossing:
    """A ball around a singular posture, which curves pass straight through without tracing."""

    def __init__(self, problem: Problem, singularity: Singularity) -> None:
        self.problem = problem
        self.q, self.radius = singularity.q, singularity.radius
        self.exits = singularity.exits[list(singularity.regular)]
        headings = problem.headings(self.exits)
        self.outward = headings * np.sign(np.sum(headings * (self.exits - self.q), axis=1))[:, None]
        self.partner: dict[int, int] = {}
        for one, other in sorted(combinations(range(len(self.exits)), 2), key=self._bend):
            if one not in self.partner and other not in self.partner:
                self.partner |= {one: other, other: one}

    def _bend(self, pair: tuple[int, int]) -> float:
        one, other = pair
        return self._mismatch(one, self.exits[other], self.outward[other])

    def _mismatch(self, entrance: int, q: Array, heading: Array) -> float:
        """How unlikely it is that the curve that comes in at `entrance` goes on through `q`.

        The turn tells apart curves that cross at an angle. Where they only touch, the chord to the
        wrong one leaves the mean heading.
        """
        inward = -self.outward[entrance]
        chord, mean = (
            self.problem.robot.difference(q, self.exits[entrance]),
            unit_rows(inward + heading),
        )
        aside = np.linalg.norm(chord - (chord @ mean) * mean) / self.radius
        return float(np.sum((heading - inward) ** 2) + 10 * aside)

    def holds(self, postures: Array) -> np.ndarray:
        """Which postures lie in the ball. It is a little larger than the exits' sphere."""
        return distances(self.problem, postures, self.q) < _MARGIN * self.radius

    def overlaps(self, other: "Crossing") -> bool:
        apart = distances(self.problem, self.q, other.q)
        return bool(apart < _MARGIN * (self.radius + other.radius))

    def first_inbound(self, curve: Samples) -> int | None:
        """The first sample that is in the ball and heading for its centre."""
        ahead = np.sum(self.problem.robot.difference(self.q, curve.q) * curve.heading, axis=1)
        inbound = np.flatnonzero(self.holds(curve.q) & (ahead > 0))
        return int(inbound[0]) if inbound.size else None

    def entrance(self, q: Array, heading: Array) -> int:
        """The exit by which a curve comes in, given its last sample on the way there."""
        return min(range(len(self.exits)), key=lambda each: self._mismatch(each, q, heading))

    def passage(self, entrance: int) -> Samples:
        """The stretch from an exit, through the centre, to its partner."""
        way_out = self.partner[entrance]
        start, end = self.exits[entrance], self.exits[way_out]
        inward, outward = -self.outward[entrance], self.outward[way_out]
        # The headings at the centre, if each half is an arc of a circle.
        arriving = unit_rows(2 * unit_rows(self.q - start) - inward)
        leaving = unit_rows(2 * unit_rows(end - self.q) - outward)
        q, heading = [start, self.q, end], [inward, unit_rows(arriving + leaving), outward]
        if (
            np.linalg.norm(leaving - arriving) > MOST_TURN
        ):  # a cusp: keep the turn to a tiny stretch
            q[1:2] = self.q - _CUSP * arriving, self.q, self.q + _CUSP * leaving
            heading[1:2] = arriving, heading[1], leaving
        return through(self.problem, np.array(q), np.array(heading))
