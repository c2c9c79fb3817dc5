"""Following one curve to its end: compiled legs, with crossings passed in between."""

from collections.abc import Callable
from enum import Enum
from typing import NamedTuple

import numpy as np

from selfmotion import samples
from selfmotion.arrays import Array
from selfmotion.kernels import adaptive
from selfmotion.kernels.curves import Samples
from selfmotion.problem import Problem
from selfmotion.search.crossing import Crossing
from selfmotion.tolerances import ARRIVED

# What bounds a trace in time and memory. The longest loop of a real arm needs a tenth of either.
MOST_SAMPLES = 2_000_000
_MOST_LEGS = 200
_LEG_LENGTH = 40.0


class Ending(Enum):
    CLOSED = "it is back at its start"
    ESCAPED = "a slide runs away"
    CROSSING = "it meets a crossing"
    STALLED = "it runs into a posture too nearly singular to pass"
    TOO_LONG = "it is too long to follow"


class Route(NamedTuple):
    """What a trace needs to know of its surroundings."""

    problem: Problem
    step: float
    crossings: list[Crossing]
    # Told of each weak posture, and whether the trace is stuck there. May add to `crossings`.
    look_around: Callable[[Array, bool], None]
    # Only a trace that starts at an exit may pass crossings: any other could skip over its start.
    from_crossing: bool


def follow(route: Route, home: Array, heading: Array) -> tuple[Samples, Ending]:
    """The curve from `home` in one direction, and how it ends."""
    problem = route.problem
    course = adaptive.Course(np.array(home), route.step, problem.escape)
    room = int(_LEG_LENGTH / min(route.step, 0.05))
    pieces: list[Samples] = []
    q, direction, ending, known = home, heading, None, len(route.crossings)
    while ending is None:
        leg = samples.starting_from(q, direction, room)
        count, reason = adaptive.advance(problem.system, leg, course)
        leg = samples.head(leg, count)
        if reason in (adaptive.WEAKENED, adaptive.STALLED):
            route.look_around(leg.q[-1], reason == adaptive.STALLED)
        if route.from_crossing and len(route.crossings) > known:
            return follow(route, home, heading)  # earlier legs may already be in the new ball
        if entry := _first_entry(route.crossings, leg):
            leg, ending = _through(route, leg, home, *entry)
        else:
            ending = _ENDINGS.get(reason)
        pieces.append(leg)
        q, direction = leg.q[-1], leg.heading[-1]
        if len(pieces) >= _MOST_LEGS or sum(len(piece.s) for piece in pieces) >= MOST_SAMPLES:
            ending = ending or Ending.TOO_LONG
    return samples.joined(problem, pieces), ending


_ENDINGS = {
    adaptive.CLOSED: Ending.CLOSED,
    adaptive.ESCAPED: Ending.ESCAPED,
    adaptive.STALLED: Ending.STALLED,
}


def _first_entry(crossings: list[Crossing], leg: Samples) -> tuple[int, Crossing] | None:
    """The first sample that heads into a crossing, and that crossing."""
    entries = [(at, each) for each in crossings if (at := each.first_inbound(leg)) is not None]
    return min(entries, key=lambda entry: entry[0], default=None)


def _through(
    route: Route, leg: Samples, home: Array, inside: int, crossing: Crossing
) -> tuple[Samples, Ending | None]:
    """The leg up to the crossing and on to its far side, and the ending if that is one."""
    if not route.from_crossing:
        return leg, Ending.CROSSING
    entrance = crossing.entrance(leg.q[max(inside - 1, 0)], leg.heading[max(inside - 1, 0)])
    if entrance not in crossing.partner:
        return samples.head(leg, inside + 1), Ending.STALLED

    problem, passage = route.problem, crossing.passage(entrance)
    pieces = [samples.filled(problem, passage, route.step)]
    if inside:  # otherwise the leg began at the entrance
        outside = samples.head(leg, inside)
        approach = samples.bridge(problem, outside, passage.q[0], passage.heading[0])
        pieces[:0] = [outside, samples.filled(problem, approach, route.step)]
    is_home = samples.distances(problem, passage.q[-1], home) < ARRIVED
    return samples.joined(problem, pieces), Ending.CLOSED if is_home else None
