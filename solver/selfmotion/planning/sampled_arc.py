"""A stretch of one component, unrolled past the seam into a curve of its own."""

from dataclasses import dataclass, replace

import numpy as np

from selfmotion.curves.component import Component
from selfmotion.curves.samples import head, hermite, projection, whole_turns
from selfmotion.curves.usable_arcs import Arc
from selfmotion.kernels.curves import Samples, halve_rough
from selfmotion.planning.whole_turns import roomiest
from selfmotion.support.arrays import TURN, Array, divided
from selfmotion.support.tolerances import ON_LIMIT

# Samples closer than this add rounding error to an interpolant, and nothing else.
_SAME_SAMPLE = 1e-7
# A scan's widest spacing, whatever step the curves were traced with. Tight bends get less.
_SCAN_SPACING = 0.02
# Each halving gains a factor of 16. What is left after these is noise at a singular posture.
_MOST_HALVINGS = 5
# Where a curve only grazes a limit, each slide back to it gains a factor of 4, and they add up to
# the square root of the excess.
_MOST_SLIDES, _FARTHEST_BACK = 12, 0.05


@dataclass(frozen=True, eq=False)
class SampledArc:
    """Samples of a component between two arc lengths, with both ends among them."""

    component: Component
    s: Array
    q: Array  # includes `shift`
    heading: Array
    shift: Array  # whole turns, in radians

    @classmethod
    def of(cls, component: Component, arc: Arc) -> "SampledArc":
        """On a loop, `arc` may start before the seam and run past it any number of times."""
        knots, q, heading = _unrolled(component, component, arc)
        shift = np.zeros(q.shape[1])
        if len(knots) == 1:
            return cls(component, knots, q, np.zeros_like(q), shift)
        ends = np.array(arc if arc[1] > arc[0] else arc[:1], dtype=float)
        first = knots.searchsorted(arc[0] + _SAME_SAMPLE, side="right")
        inner = slice(first, knots.searchsorted(arc[1] - _SAME_SAMPLE))
        q_ends, heading_ends, _ = hermite(knots, q, heading, ends)
        s = np.concatenate([ends[:1], knots[inner], ends[1:]])
        q = np.concatenate([q_ends[:1], q[inner], q_ends[1:]])
        heading = np.concatenate([heading_ends[:1], heading[inner], heading_ends[1:]])
        return cls(component, s, q, heading, shift)

    @classmethod
    def usable(cls, component: Component, arc: Arc) -> "SampledArc":
        """A usable arc, turned so that each joint with less than a turn of range is within it."""
        sampled, problem = cls.of(component, arc), component.problem
        middle = sampled.q[len(sampled.q) // 2]
        return sampled.shifted(whole_turns(problem, roomiest(problem.robot, middle) - middle))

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

    def scan_points(self) -> Array:
        """Every sample, with the gaps between them evenly divided."""
        parts = int(np.ceil(np.diff(self.s).max(initial=_SCAN_SPACING) / _SCAN_SPACING))
        return divided(self.s, np.full(len(self.s) - 1, parts))

    def within_limits(self, s: float) -> Array:
        """The posture at `s`. If it is a hair past a limit, it slides back to it if it can."""
        robot, start = self.component.problem.robot, s
        q = given = self.at(s)
        for _ in range(_MOST_SLIDES):
            past = q - q.clip(robot.lower, robot.upper)
            joint = np.abs(past).argmax()
            if abs(past[joint]) <= ON_LIMIT:
                break
            slope = SampledArc.of(self.component, (s, s)).heading[0, joint]
            if abs(past[joint]) > abs(slope) * (_FARTHEST_BACK - abs(s - start)):
                return given
            s -= past[joint] / slope
            s = s if self.component.kind == "loop" else np.clip(s, 0, self.component.length)
            q = self.at(s)
        return q

    def shifted(self, shift: Array) -> "SampledArc":
        return SampledArc(self.component, self.s, self.q + shift, self.heading, self.shift + shift)

    def around(self, s: float, reach: float) -> "SampledArc":
        """A closed stretch unrolled to either side of `s`, so that its seam is not in the way."""
        reach = min(reach, self.component.length)
        knots, q, heading = _unrolled(self.component, self, (s - reach, s + reach))
        near = np.abs(knots - s) <= reach
        return replace(self, s=knots[near], q=q[near], heading=heading[near])

    def with_samples(self, s: Array) -> "SampledArc":
        """This stretch with more samples, taken from the true curve."""
        s = np.setdiff1d(s, self.s)
        if not len(s):
            return self
        return self._with(s, self.at(s), hermite(self.s, self.q, self.heading, s)[1])

    def accurate_to(self, tolerance: float) -> "SampledArc":
        """This stretch with enough samples that its interpolant is that close to the curve."""
        problem, unused = self.component.problem, self.s[:0]
        effort = projection(problem, self.component.samples)
        curve = Samples(self.q, self.heading, self.s, unused)
        finer, ends = (
            Samples(self.q.copy(), self.heading, self.s, unused),
            np.s_[:: len(self.s) - 1 or 1],
        )
        finer.q[ends] = problem.settle(self.q[ends], effort)[0]
        for _ in range(_MOST_HALVINGS):
            before = len(finer.s)
            q, heading = np.empty((2, 2 * before, self.q.shape[1]))
            room = Samples(q, heading, np.empty(2 * before), unused)
            count = halve_rough(problem.system, curve, finer, tolerance, effort, room)
            if count == before:
                break
            finer = head(room, count)
        return SampledArc(self.component, finer.s, finer.q, finer.heading, self.shift)

    def _with(self, s: Array, q: Array, heading: Array) -> "SampledArc":
        order = np.argsort(np.concatenate([self.s, s]))
        s, q, heading = (
            np.concatenate(both)[order]
            for both in ((self.s, s), (self.q, q), (self.heading, heading))
        )
        return replace(self, s=s, q=q, heading=heading)


def open_arcs(component: Component) -> list[Arc]:
    """The free arcs or, if no constraint was applied, the usable ones."""
    return list(component.usable_arcs if component.free_arcs is None else component.free_arcs)


def _unrolled(
    component: Component, lap: Component | SampledArc, arc: Arc
) -> tuple[Array, Array, Array]:
    """The samples of one whole `lap` of a component, repeated for each lap that `arc` touches."""
    s, q, heading = lap.s, lap.q, lap.heading
    if component.kind != "loop" or (arc[0] >= 0 and arc[1] <= component.length):
        return s, q, heading
    laps = np.arange(arc[0] // component.length, arc[1] // component.length + 2)
    turns = TURN * np.asarray(component.winding)
    return (
        (s[:-1] + component.length * laps[:, None]).ravel(),
        (q[:-1] + turns * laps[:, None, None]).reshape(-1, q.shape[1]),
        np.tile(heading[:-1], (len(laps), 1)),
    )
