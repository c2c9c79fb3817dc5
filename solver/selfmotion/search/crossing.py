"""Getting through a crossing: which exit continues which, and the stretch between them."""

from itertools import combinations

import numpy as np

from selfmotion.arrays import Array
from selfmotion.kernels.curves import Samples
from selfmotion.problem import Problem
from selfmotion.samples import distances, through, unit
from selfmotion.search.singular import Singularity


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
        chord = self.exits[other] - self.exits[one]
        return _mismatch(chord, -self.outward[one], self.outward[other])

    def holds(self, postures: Array, share: float = 1.0) -> np.ndarray:
        """Which postures lie within this share of the radius."""
        return distances(self.problem, postures, self.q) < share * self.radius

    def entrance(self, q: Array, heading: Array) -> int:
        """The exit by which a curve came in, given a sample of it inside the ball."""
        chords = self.problem.robot.difference(q, self.exits)
        pairs = zip(chords, self.outward, strict=True)
        return int(np.argmin([_mismatch(chord, -outward, heading) for chord, outward in pairs]))

    def passage(self, entrance: int) -> Samples:
        """The stretch from an exit, through the centre, to its partner."""
        way_out = self.partner[entrance]
        q = np.array([self.exits[entrance], self.q, self.exits[way_out]])
        mean = unit(np.diff(q, axis=0)).mean(axis=0)  # near zero at a cusp, where the curve stops
        middle = unit(mean) if np.linalg.norm(mean) > 0.5 else mean
        return through(
            self.problem, q, np.array([-self.outward[entrance], middle, self.outward[way_out]])
        )


def _mismatch(chord: Array, heading0: Array, heading1: Array) -> float:
    """How unlike a stretch of one smooth curve this is.

    The turn tells apart curves that cross at an angle. Where they only touch, the chord of the wrong
    pair misses the mean heading.
    """
    turn = np.linalg.norm(heading1 - heading0)
    return float(turn**2 + 10 * np.linalg.norm(unit(chord) - (heading0 + heading1) / 2))
