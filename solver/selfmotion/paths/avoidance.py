"""Keeping a path clear of a constraint, at its targets and on the straight moves between them."""

import math
from typing import NamedTuple

import numpy as np

from selfmotion.paths.layered_graph import Route
from selfmotion.paths.waypoints import Waypoint
from selfmotion.planning.conservative_advancement import CONTACT, blocked_spans, travel_along
from selfmotion.planning.constraint import Conditions
from selfmotion.support.arrays import Array

# Rates are sampled at least this often along a move, as they are along a curve.
_RATE_SPACING = 0.05
_DEPTH_SAMPLES = 7
# A path that dodges an obstacle moves at nearby targets too. This share of them is checked along.
_NEIGHBOURS = 0.05


class Violation(NamedTuple):
    """A margin that falls below zero on the way from target `first` to target `last`."""

    margin: int
    first: int
    last: int  # the next target, or the same if the path has only one
    depth: float


def avoid(
    waypoints: list[Waypoint],
    route: Route,
    q: Array,
    found: list[Violation],
    conditions: Conditions,
) -> int:
    """Rule out what makes the path `q` fail. Returns the first target that this changes."""
    components = [branch.component for branch in route.branches]
    min_margins = [
        waypoint.min_margins.setdefault(component, {})
        for waypoint, component in zip(waypoints, components, strict=False)
    ]
    changed = _unchecked(found, min_margins)
    # Few margins ever fail, so only those are checked at first. A second surprise checks them all.
    failing, every = sorted({each.margin for each in found}), range(len(conditions.failures))
    for index in changed:
        for margin in every if min_margins[index] else failing:
            min_margins[index].setdefault(margin, 0.0)
    # Where both ends of a move are free, it cuts a corner. Keep them farther from it.
    corners = [each for each in found if not changed & {each.first, each.last}]
    for margin, first, last, depth in corners:
        ends = [index for index in (first, last) if waypoints[index].status != "start"] or [first]
        wanted = min(conditions.margin_of(margin, q[i]) for i in ends) + 2 * (depth + CONTACT)
        for index in ends:
            min_margins[index][margin] = max(wanted, min_margins[index][margin])
        changed.update(ends)
    for index in changed:
        waypoints[index].restrict(components[index], conditions)
    return min(changed)


def _unchecked(found: list[Violation], min_margins: list[dict[int, float]]) -> set[int]:
    """The targets at and near violations of a margin that their curves were not checked for."""
    nearby = math.ceil(_NEIGHBOURS * len(min_margins))
    return {
        index
        for margin, first, last, _ in found
        if margin not in min_margins[first] or margin not in min_margins[last]
        for index in range(max(first - nearby, 0), min(last + nearby + 1, len(min_margins)))
        if margin not in min_margins[index]
    }


def violations(q: Array, conditions: Conditions) -> list[Violation]:
    """Every move of the path that fails. A place on it is a target's index plus a fraction."""
    end = len(q) - 1

    def posture(place: float) -> Array:
        index = int(place)
        return q[index] + (place - index) * (q[min(index + 1, end)] - q[index])

    places, travel = _travel(q, conditions)
    found = []
    for index in range(len(conditions.failures)):

        def margin(place: float, index: int = index) -> float:
            # Free arcs keep half of CONTACT in hand, and a path along their ends may use it.
            return conditions.margin_of(index, posture(place)) + CONTACT / 2

        for start, stop in blocked_spans(margin, places, travel[index], (0.0, float(end))):
            opening = min(int(start), max(end - 1, 0))
            for first in range(opening, max(math.ceil(stop), opening + 1)):
                inside = np.linspace(max(start, first), min(stop, first + 1), _DEPTH_SAMPLES)
                depth = CONTACT - min(map(margin, inside))
                found.append(Violation(index, first, min(first + 1, end), max(depth, 0.0)))
    return found


def _travel(q: Array, conditions: Conditions) -> tuple[Array, Array]:
    moves = np.diff(q, axis=0)
    lengths = np.linalg.norm(moves, axis=1)
    parts = np.ceil(lengths / _RATE_SPACING).clip(1).astype(int)
    move = np.repeat(np.arange(len(moves)), parts)
    places = np.concatenate([[0.0], np.cumsum(1 / parts[move])])
    places[np.cumsum(parts)] = np.arange(1, len(q))
    postures = np.column_stack([np.interp(places, np.arange(len(q)), joint) for joint in q.T])
    headings = (moves / np.maximum(lengths, np.finfo(float).tiny)[:, None])[move]
    rates = conditions.rates(postures[:-1], headings), conditions.rates(postures[1:], headings)
    # The least length keeps travel increasing through a repeated target.
    return places, travel_along(np.maximum(lengths / parts, CONTACT)[move], *rates)
