"""Keeping a path clear of a constraint, at its targets and on the straight moves between them."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from selfmotion.collision.cell import Cell
from selfmotion.collision.constraint import Conditions
from selfmotion.curves.spline import along_moves
from selfmotion.paths.layered_graph import Route
from selfmotion.paths.waypoints import Waypoint
from selfmotion.support.arrays import Array
from selfmotion.support.cores import in_threads
from selfmotion.support.tolerances import CONTACT

# Free arcs keep CONTACT in hand, and a path along their ends may use most of it.
_LEAST_MARGIN = CONTACT / 4
_DEPTH_SAMPLES = np.array([[0.25], [0.5], [0.75]])
# A path that dodges an obstacle moves at nearby targets too. This share of them is checked along.
_NEIGHBOURS = 0.05


class Violation(NamedTuple):
    """A margin that falls below zero on the way from target `first` to target `last`."""

    margin: int
    first: int
    last: int  # the next target, or the same if the path has only one
    middle: Array  # a few postures on the part that fails


def avoid(
    waypoints: list[Waypoint],
    route: Route,
    q: Array,
    found: list[Violation],
    conditions: Conditions,
) -> int:
    """Rule out what makes the path `q` fail. Returns the first target that this changes."""
    if (changed := check_curves(waypoints, route, found, conditions)) is not None:
        return changed
    # Both ends of these moves are free, so they cut a corner. Keep the ends farther from it.
    components = [branch.component for branch in route.branches]
    min_margins, moved = _min_margins(waypoints, route), set[int]()
    for margin, first, last, middle in found:
        depth = max(CONTACT - min(conditions.margin_of(margin, each) for each in middle), 0.0)
        ends = [index for index in (first, last) if waypoints[index].status != "start"] or [first]
        wanted = min(conditions.margin_of(margin, q[i]) for i in ends) + 2 * (depth + CONTACT)
        for index in ends:
            # Some shapes cannot tell how deep they overlap, so a second try doubles the room.
            min_margins[index][margin] = max(wanted, 2 * min_margins[index][margin])
        moved.update(ends)
    for index in moved:
        waypoints[index].restrict(components[index], conditions)
    return min(moved)


def check_curves(
    waypoints: list[Waypoint], route: Route, found: list[Violation], conditions: Conditions
) -> int | None:
    """Check a route's curves for the margins that it fails. Returns the first that was not."""
    min_margins = _min_margins(waypoints, route)
    changed = _unchecked(found, min_margins)
    # Few margins ever fail, so only those are checked at first. A second surprise checks them all.
    failing, every = sorted({each.margin for each in found}), range(len(conditions.failures))
    for index in changed:
        for margin in every if min_margins[index] else failing:
            min_margins[index].setdefault(margin, 0.0)

    def restrict(index: int) -> None:
        waypoints[index].restrict(route.branches[index].component, conditions)

    # A user's own margin is Python, and need not be safe for threads.
    work, indices = partial(map, restrict), list(changed)
    list(in_threads(work, indices) if isinstance(conditions, Cell) else work(indices))
    return min(changed, default=None)


def _min_margins(waypoints: list[Waypoint], route: Route) -> list[dict[int, float]]:
    return [
        waypoint.min_margins.setdefault(branch.component, {})
        for waypoint, branch in zip(waypoints, route.branches, strict=False)
    ]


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
            low, high = max(start, first) - first, min(stop, first + 1) - first
            last, shares = min(first + 1, end), low + (high - low) * _DEPTH_SAMPLES
            found.append(Violation(index, first, last, q[first] + shares * (q[last] - q[first])))
    return found
