"""Keeping a path clear of a constraint, at its targets and on the straight moves between them."""

import math
from typing import NamedTuple

import numpy as np

from selfmotion.collision.constraint import Conditions
from selfmotion.curves.spline import along_moves, posture_on
from selfmotion.paths.layered_graph import Route
from selfmotion.paths.waypoints import Waypoint
from selfmotion.support.arrays import Array
from selfmotion.support.tolerances import CONTACT

# Free arcs keep CONTACT in hand, and a path along their ends may use most of it.
_LEAST_MARGIN = CONTACT / 4
_DEPTH_SAMPLES = 3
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
            # Some shapes cannot tell how deep they overlap, so a second try doubles the room.
            min_margins[index][margin] = max(wanted, 2 * min_margins[index][margin])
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
    """Every straight move between the rows of `q` that fails."""
    spline, end = along_moves(q), len(q) - 1
    least = dict.fromkeys(range(len(conditions.failures)), _LEAST_MARGIN)
    found = []
    for start, stop, index in conditions.blocks(spline, least):
        opening = min(int(start), max(end - 1, 0))
        for first in range(opening, max(math.ceil(stop), opening + 1)):
            inside = np.linspace(max(start, first), min(stop, first + 1), _DEPTH_SAMPLES + 2)
            margins = (conditions.margin_of(index, posture_on(spline, t)) for t in inside[1:-1])
            depth = max(CONTACT - min(margins), 0.0)
            found.append(Violation(index, first, min(first + 1, end), depth))
    return found
