"""Keeping a path clear of a constraint, at its targets and on the straight moves between them."""

import math
from typing import NamedTuple

import numpy as np

from selfmotion.arrays import Array
from selfmotion.planning.constraint import Conditions
from selfmotion.planning.paths.layers import Route
from selfmotion.planning.paths.stations import Station
from selfmotion.planning.stepping import CONTACT, blocked_spans, travel_along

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
    stations: list[Station], route: Route, q: Array, found: list[Violation], conditions: Conditions
) -> int:
    """Rule out what makes the path `q` fail. Returns the first target that this changes."""
    components = [strand.component for strand in route.strands]
    unchecked = {i for i, each in enumerate(components) if each not in stations[i].extra}
    nearby, changed = math.ceil(_NEIGHBOURS * len(q)), set()
    for violation in found:
        if unchecked & {violation.first, violation.last}:
            changed |= unchecked & set(range(violation.first - nearby, violation.last + nearby + 1))
            continue
        # Both ends are free, so the move cuts a corner. Keep them farther from it.
        ends = [i for i in (violation.first, violation.last) if stations[i].status != "start"]
        ends = ends or [violation.first]
        least = min(conditions.margin_of(violation.margin, q[i]) for i in ends)
        for index in ends:
            extra = stations[index].extra[components[index]]
            wanted = least + 2 * (violation.depth + CONTACT)
            extra[violation.margin] = max(wanted, extra.get(violation.margin, 0.0))
        changed.update(ends)
    for index in changed:
        stations[index].restrict(components[index], conditions)
    return min(changed)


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
