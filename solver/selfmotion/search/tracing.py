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
    look_around: Callable[[Array], None]  # told of each weak posture; may add to `crossings`
    # Only a trace that starts at an exit may pass crossings: any other could skip over its start.
    from_crossing: bool


def follow(route: Route, home: Array, heading: Array) -> tuple[Samples, Ending]:
    """The curve from `home` in one direction, and how it ends."""
    problem = route.problem
    course = adaptive.Course(np.array(home), route.step, problem.escape)
    room = int(_LEG_LENGTH / min(route.step, 0.05))
    pieces: list[Samples] = []
    q, ending = home, None
    while ending is None:
        leg = samples.starting_from(q, heading, 0.0, room)
        count, reason = adaptive.advance(problem.system, leg, course)
        leg = samples.head(leg, count)
        if reason in (adaptive.WEAKENED, adaptive.STALLED):
            route.look_around(leg.q[-1])
        if entry := _first_entry(route.crossings, leg):
            leg, ending = _through(route, leg, home, *entry)
        else:
            ending = _ENDINGS.get(reason)
        pieces.append(leg)
        q, heading = leg.q[-1], leg.heading[-1]
        if len(pieces) >= _MOST_LEGS or sum(len(piece.s) for piece in pieces) >= MOST_SAMPLES:
            ending = ending or Ending.TOO_LONG
    return samples.joined(problem, pieces), ending


_ENDINGS = {
    adaptive.CLOSED: Ending.CLOSED,
    adaptive.ESCAPED: Ending.ESCAPED,
    adaptive.STALLED: Ending.STALLED,
}


def _first_entry(crossings: list[Crossing], leg: Samples) -> tuple[int, Crossing] | None:
    """The first sample that is well inside a crossing's ball, and that crossing."""
    entries = [
        (int(inside[0]), crossing)
        for crossing in crossings
        if (inside := np.flatnonzero(crossing.holds(leg.q, 0.9))).size
    ]
    return min(entries, key=lambda entry: entry[0], default=None)


def _through(
    route: Route, leg: Samples, home: Array, inside: int, crossing: Crossing
) -> tuple[Samples, Ending | None]:
    """The leg as far as the crossing's ball and on to its far side, and the ending if that is one."""
    problem = route.problem
    entrance = crossing.entrance(leg.q[inside], leg.heading[inside])
    if not route.from_crossing:
        return leg, Ending.CROSSING
    if entrance not in crossing.partner:
        return samples.head(leg, inside + 1), Ending.STALLED

    passage = crossing.passage(entrance)
    outside = np.flatnonzero(~crossing.holds(leg.q[:inside], 1.1))
    pieces = [passage]
    if outside.size:
        last = outside[-1]
        gap = problem.robot.difference(passage.q[0], leg.q[last])
        approach = samples.through(
            problem,
            leg.q[last] + np.outer([0, 1], gap),
            np.array([leg.heading[last], passage.heading[0]]),
        )
        pieces = [approach, passage]
    bridge = samples.filled(problem, samples.joined(problem, pieces), route.step)
    leg = (
        samples.joined(problem, [samples.head(leg, outside[-1] + 1), bridge])
        if outside.size
        else bridge
    )
    is_home = samples.distances(problem, passage.q[-1], home) < 1e-3 * crossing.radius
    return leg, Ending.CLOSED if is_home else None
