"""A stretch of one component, unrolled past the seam into a curve of its own."""

from bisect import bisect
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from selfmotion.arrays import TURN, Array
from selfmotion.component import Component
from selfmotion.limits import Arc
from selfmotion.planning.turns import roomiest
from selfmotion.samples import whole_turns

# Samples closer than this add rounding error to an interpolant, and nothing else.
_SAME_SAMPLE = 1e-7
# Each halving gains a factor of 16. What is left after these is noise at a singular posture.
_MOST_HALVINGS = 5


def hermite(knots: Array, q: Array, heading: Array, s: Array) -> tuple[Array, Array, Array]:
    """The cubic interpolant of two or more samples at `s`, and its first two derivatives."""
    index = np.searchsorted(knots[1:-1], s, side="right")
    length = (knots[index + 1] - knots[index])[:, None]
    t = (s - knots[index])[:, None] / length
    slope, start, end = (q[index + 1] - q[index]) / length, heading[index], heading[index + 1]
    square, cube = 3 * slope - 2 * start - end, start + end - 2 * slope
    return (
        q[index] + length * t * (start + t * (square + t * cube)),
        start + t * (2 * square + 3 * t * cube),
        (2 * square + 6 * t * cube) / length,
    )


@dataclass(frozen=True, eq=False)
class Stretch:
    """Samples of a component between two arc lengths, with both ends among them."""

    component: Component
    s: Array
    q: Array  # includes `shift`
    heading: Array
    shift: Array  # whole turns, in radians

    @classmethod
    def of(cls, component: Component, arc: Arc) -> "Stretch":
        """On a loop, `arc` may start before the seam and run past it any number of times."""
        knots, q, heading = _unrolled(component, arc)
        shift = np.zeros(q.shape[1])
        if len(knots) == 1:
            return cls(component, knots, q, np.zeros_like(q), shift)
        inner = (knots > arc[0] + _SAME_SAMPLE) & (knots < arc[1] - _SAME_SAMPLE)
        ends = np.array(arc if arc[1] > arc[0] else arc[:1], dtype=float)
        s, q, heading = (
            np.concatenate([at_ends[:1], samples[inner], at_ends[1:]])
            for samples, at_ends in zip(
                (knots, q, heading), (ends, *hermite(knots, q, heading, ends)), strict=False
            )
        )
        return cls(component, s, q, heading, shift)

    @classmethod
    def usable(cls, component: Component, arc: Arc) -> "Stretch":
        """A usable arc, turned so that each joint with less than a turn of range is within it."""
        stretch, problem = cls.of(component, arc), component.problem
        middle = stretch.q.mean(axis=0)
        return stretch.shifted(whole_turns(problem, roomiest(problem.robot, middle) - middle))

    @property
    def arc(self) -> Arc:
        return float(self.s[0]), float(self.s[-1])

    @property
    def closed(self) -> bool:
        """Whether it is a whole loop, so that its ends are no obstacle."""
        return self.component.kind == "loop" and self.s[-1] - self.s[0] >= self.component.length

    def at(self, s: float | Array) -> Array:
        """Postures on the true curve."""
        return self.component.at(s) + self.shift

    def interpolant(self) -> Callable[[float], Array]:
        """The cubic interpolant, as a function that is quick for one arc length at a time."""
        if len(self.s) == 1:
            return lambda _: self.q[0]
        knots, lengths = self.s.tolist(), np.diff(self.s)[:, None]
        start, end = lengths * self.heading[:-1], lengths * self.heading[1:]
        rise = np.diff(self.q, axis=0)
        terms = np.stack(
            [self.q[:-1], start, 3 * rise - 2 * start - end, start + end - 2 * rise], 1
        )

        def posture(s: float) -> Array:
            index = bisect(knots, s, 1, len(knots) - 1) - 1
            t = (s - knots[index]) / (knots[index + 1] - knots[index])
            return np.dot((1.0, t, t * t, t * t * t), terms[index])

        return posture

    def shifted(self, shift: Array) -> "Stretch":
        return replace(self, q=self.q + shift, shift=self.shift + shift)

    def with_samples(self, s: Array) -> "Stretch":
        """This stretch with more samples, taken from the true curve."""
        s = np.setdiff1d(s, self.s)
        if not len(s):
            return self
        heading = hermite(self.s, self.q, self.heading, s)[1]
        order = np.argsort(np.concatenate([self.s, s]))
        return replace(
            self,
            s=np.concatenate([self.s, s])[order],
            q=np.vstack([self.q, self.at(s)])[order],
            heading=np.vstack([self.heading, heading])[order],
        )

    def accurate_to(self, tolerance: float) -> "Stretch":
        """This stretch with enough samples that its interpolant is that close to the curve."""
        stretch = replace(self, q=self.q.copy())
        stretch.q[[0, -1]] = self.at(self.s[[0, -1]])
        for _ in range(_MOST_HALVINGS if len(self.s) > 1 else 0):
            s, q, heading = stretch.s, stretch.q, stretch.heading
            middles, lengths = (s[:-1] + s[1:]) / 2, np.diff(s)[:, None]
            guesses = (q[:-1] + q[1:]) / 2 + lengths / 8 * (heading[:-1] - heading[1:])
            rough = (np.abs(guesses - stretch.at(middles)) > tolerance).any(axis=1)
            if not rough.any():
                break
            stretch = stretch.with_samples(middles[rough])
        return stretch


def open_arcs(component: Component) -> list[Arc]:
    """The free arcs or, if no constraint was applied, the usable ones."""
    return list(component.usable_arcs if component.free_arcs is None else component.free_arcs)


def _unrolled(component: Component, arc: Arc) -> tuple[Array, Array, Array]:
    """The component's samples over as many laps as `arc` touches."""
    s, q, heading = component.s, component.q, component.heading
    if component.kind != "loop" or (arc[0] >= 0 and arc[1] <= component.length):
        return s, q, heading
    laps = np.arange(arc[0] // component.length, arc[1] // component.length + 2)
    turns = TURN * np.asarray(component.winding)
    return (
        (s[:-1] + component.length * laps[:, None]).ravel(),
        (q[:-1] + turns * laps[:, None, None]).reshape(-1, q.shape[1]),
        np.tile(heading[:-1], (len(laps), 1)),
    )
