"""One leg of a self-motion: along one component, from one stop to the next."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from selfmotion.arrays import Array
from selfmotion.component import Component
from selfmotion.limits import Arc
from selfmotion.planning.stretch import Stretch
from selfmotion.planning.turns import beyond_limits, passed_limit
from selfmotion.samples import whole_turns
from selfmotion.tolerances import LIMIT_SLACK

if TYPE_CHECKING:
    from selfmotion.manifold import Manifold

# Locating a posture is good to well within this, so one at the end of an arc counts as on it.
SAME_PLACE = 1e-6


class Obstruction(NamedTuple):
    cause: str  # "limit" or "obstacle"
    clause: str


class Leg(NamedTuple):
    """`end` may be less than `start`, and on a loop it may lie past the seam."""

    component: int
    start: float
    end: float

    @property
    def length(self) -> float:
        return abs(self.end - self.start)


def travel(manifold: "Manifold", leg: Leg, q: Array, arrival: Array) -> Array | Obstruction:
    """The postures from `q` to `arrival`, with the turns it has by then, or what is in the way."""
    robot, component = manifold.robot, manifold.components[leg.component]
    stretch = Stretch.of(component, (min(leg.start, leg.end), max(leg.start, leg.end)))
    shift = whole_turns(manifold.problem, q - component.at(leg.start))
    last = arrival + whole_turns(manifold.problem, component.at(leg.end) + shift - arrival)

    def postures(s: Array) -> tuple[Array, Array]:
        inner = s[(s > stretch.s[0] + SAME_PLACE) & (s < stretch.s[-1] - SAME_PLACE)]
        inner = inner[np.argsort(np.abs(inner - leg.start))]
        return np.array([leg.start, *inner, leg.end]), np.vstack(
            [q, component.at(inner) + shift, last]
        )

    s, checked = postures(np.concatenate([stretch.s, _turning_points(stretch)]))
    outside = np.flatnonzero(beyond_limits(robot, checked).max(axis=1) > LIMIT_SLACK)
    allowed = leg._replace(end=s[outside[0]]) if len(outside) else leg
    if obstacle := first_obstacle(manifold, allowed):
        return obstacle
    if len(outside):
        return Obstruction("limit", passed_limit(robot, checked[outside[0]]))
    return np.clip(postures(stretch.s)[1], robot.lower, robot.upper)


def first_obstacle(manifold: "Manifold", leg: Leg) -> Obstruction | None:
    """The first stretch of a leg that is usable but not free."""
    component = manifold.components[leg.component]
    if component.free_arcs is None:
        return None
    free, usable = (
        _room(component, arcs, leg) for arcs in (component.free_arcs, component.usable_arcs)
    )
    if free >= min(leg.length, usable) - SAME_PLACE:
        return None
    if manifold.restriction is None:
        return Obstruction("obstacle", "the arm meets an obstacle")
    there = leg.start + np.copysign(max(free, 0) + SAME_PLACE, leg.end - leg.start)
    nearest = min(
        manifold.restriction.blocks[leg.component],
        key=lambda block: min(max(block.start - s, s - block.end) for s in _laps(component, there)),
    )
    return Obstruction("obstacle", nearest.failure)


def _room(component: Component, arcs: list[Arc], leg: Leg) -> float:
    """How far the arc that holds the leg's start goes on in its direction, or -1 if none does."""
    for start, end in arcs:
        if component.kind == "loop" and end - start >= component.length:
            return np.inf
        for s in _laps(component, leg.start):
            if start - SAME_PLACE <= s <= end + SAME_PLACE:
                return end - s if leg.end >= leg.start else s - start
    return -1.0


def _laps(component: Component, s: float) -> list[float]:
    """Every name of one place that an arc might use."""
    if component.kind != "loop":
        return [s]
    return [s % component.length + lap * component.length for lap in (0, 1, -1)]


def _turning_points(stretch: Stretch) -> Array:
    """Where any joint turns back, which is where it may pass a limit between two samples."""
    from scipy.interpolate import CubicHermiteSpline

    if len(stretch.s) == 1:
        return np.empty(0)
    slopes = CubicHermiteSpline(stretch.s, stretch.q, stretch.heading).derivative()
    roots = np.concatenate(slopes.roots(discontinuity=False, extrapolate=False))
    return roots[np.isfinite(roots)]
