"""Every allowed posture at which some quantity has a given value."""

from collections.abc import Callable, Iterator
from itertools import product
from typing import TypeAlias

import numpy as np

from selfmotion.collision.constraint import called
from selfmotion.curves.samples import distances
from selfmotion.curves.solutions import Solutions
from selfmotion.planning.objectives import joints_whose_turns_matter
from selfmotion.planning.sampled_arc import SampledArc, open_arcs
from selfmotion.planning.whole_turns import beyond_limits, roomiest, turn_range, turned_towards
from selfmotion.robots.elbow import elbow_vectors
from selfmotion.support.arrays import TURN, Array, as_number, wrapped
from selfmotion.support.errors import SelfMotionError, unknown_name
from selfmotion.support.tolerances import ARRIVED, LIMIT_SLACK

Quantity: TypeAlias = str | Callable[[Array], float]

# This close to the value is on it: at the end of an arc, or where the quantity turns back.
_ON_VALUE = 1e-9
# What is left of a quantity at a change of sign is this much less than nearby, unless it jumps.
_JUMP = 1e-6
_MOST_REFINEMENTS = 8
_MOST_TURNS = 2


def where(solutions: Solutions, quantity: Quantity, value: float) -> Array:
    level = _Level(solutions, quantity, as_number(value, "The value"))
    rows: list[Array] = []
    for number, component in enumerate(solutions.components):
        for arc in open_arcs(component):
            for sampled in level.turnings(SampledArc.usable(component, arc)):
                for q in level.postures_on(sampled, number):
                    if all(level.differ(q, other) for other in rows):
                        rows.append(q)
    return np.reshape(rows, (-1, len(solutions.robot.joints)))


class _Level:
    """The quantity less its value, as a smooth function of the posture."""

    def __init__(self, solutions: Solutions, quantity: Quantity, value: float) -> None:
        self.problem, self.quantity, self.value = solutions.problem, quantity, value
        self.robot = robot = solutions.robot
        if callable(quantity):
            counted = joints_whose_turns_matter(solutions, self._own)
        elif isinstance(quantity, str) and quantity in robot.joint_names:
            counted = [robot.joint_names.index(quantity)]
        elif isinstance(quantity, str) and quantity == "elbow":
            counted = []
            robot.check_elbow()
        else:
            raise unknown_name("quantity", quantity, ["elbow", *robot.joint_names, "a function"])
        self.counted = np.isin(np.arange(len(robot.joints)), counted)  # turns and all

    def turnings(self, sampled: SampledArc) -> Iterator[SampledArc]:
        """A copy of the arc for each number of turns that could matter."""
        robot, least, most = self.robot, sampled.q.min(axis=0), sampled.q.max(axis=0)
        if callable(self.quantity):
            first, last = np.clip(
                turn_range(robot, most + 0.1, least - 0.1), -_MOST_TURNS, _MOST_TURNS
            )
        else:
            first, last = np.floor((self.value - most) / TURN), np.ceil((self.value - least) / TURN)
        first, last = (np.where(self.counted & robot.revolute, each, 0) for each in (first, last))
        for turns in product(*map(range, first.astype(int), last.astype(int) + 1)):
            yield sampled.shifted(TURN * np.array(turns))

    def postures_on(self, sampled: SampledArc, component: int) -> Iterator[Array]:
        s = sampled.scan_points()
        excess = self._excess(sampled.at(s))
        if s[-1] - s[0] > ARRIVED and (np.abs(excess) <= _ON_VALUE).all():
            if not any(map(self._holds, self._turned(sampled.at(s)))):
                return
            raise SelfMotionError(
                f"That holds all along an arc of component {component}, so there is no end of "
                "postures. Take its samples, or choose a quantity that changes along it."
            )
        roots = _roots(lambda at: self._excess(sampled.at(at)), s, excess)
        for q in filter(self._holds, self._turned(sampled.at(np.array(roots)))):
            yield np.clip(q, self.robot.lower, self.robot.upper)

    def differ(self, q: Array, other: Array) -> bool:
        turns_apart = np.abs(q - other)[self.counted].max(initial=0) > 1
        return bool(turns_apart or distances(self.problem, q, other) > ARRIVED)

    def _turned(self, postures: Array) -> Array:
        usual = turned_towards(self.robot, postures, roomiest(self.robot, postures))
        return np.where(self.counted, postures, usual)

    def _own(self, q: Array) -> float:
        assert callable(self.quantity)
        return called(self.quantity, q, "The function")

    def _excess(self, postures: Array) -> Array:
        if callable(self.quantity):
            within = np.clip(self._turned(postures), self.robot.lower, self.robot.upper)
            return np.array([self._own(q) for q in within]) - self.value
        if self.counted.any():
            return postures[:, self.counted.argmax()] - self.value
        x, y = elbow_vectors(self.robot.elbow, self.robot.batch_frames(postures)).T
        return np.asarray(y * np.cos(self.value) - x * np.sin(self.value))

    def _holds(self, q: Array) -> bool:
        """The excess also vanishes where the elbow points the other way, or nowhere."""
        if beyond_limits(self.robot, q).max() > LIMIT_SLACK:
            return False
        is_elbow = not (callable(self.quantity) or self.counted.any())
        return not is_elbow or bool(abs(wrapped(self.robot.elbow_angle(q) - self.value)) < 1e-5)


def _roots(function: Callable[[Array], Array], s: Array, values: Array) -> list[float]:
    """Where a function is zero, given its values at `s`. Any that are not finite are skipped."""
    from scipy.optimize import brentq

    s, values = _with_turning_points(function, s[np.isfinite(values)], values[np.isfinite(values)])
    crossed = np.flatnonzero(values[:-1] * values[1:] < 0)
    roots = []
    for index in crossed:
        root = brentq(lambda at: function(np.array([at]))[0], s[index], s[index + 1], xtol=1e-14)
        nearby = np.abs(values[index : index + 2]).max()
        if abs(function(np.array([root]))[0]) <= max(_JUMP * nearby, _ON_VALUE):
            roots.append(root)
    # It may also touch zero, once in each run of values that close and with no crossing.
    near = np.flatnonzero(np.abs(values) <= _ON_VALUE)
    for run in np.split(near, np.flatnonzero(np.diff(near) > 1) + 1):
        if len(run) and not ((crossed >= run[0] - 1) & (crossed <= run[-1])).any():
            roots.append(s[run[np.abs(values[run]).argmin()]])
    return sorted(roots)


def _with_turning_points(
    function: Callable[[Array], Array], s: Array, values: Array
) -> tuple[Array, Array]:
    """More samples, wherever it turns back near zero, as it does between any two roots."""
    from scipy.interpolate import CubicSpline

    for _ in range(_MOST_REFINEMENTS if len(s) > 2 else 0):
        spline = CubicSpline(s, values)
        turns = spline.derivative().roots(extrapolate=False)
        turns = np.unique(turns[np.isfinite(turns)])
        after = np.searchsorted(s, turns).clip(1, len(s) - 1)
        around = values[(after[:, None] + np.arange(-2, 2)).clip(0, len(s) - 1)]
        is_new = np.minimum(turns - s[after - 1], s[after] - turns) > ARRIVED
        turns = turns[is_new & (np.abs(spline(turns)) <= np.ptp(around, axis=1))]
        found = function(turns)
        if not np.isfinite(found).any():
            break
        s, order = np.unique(np.append(s, turns[np.isfinite(found)]), return_index=True)
        values = np.append(values, found[np.isfinite(found)])[order]
    return s, values
