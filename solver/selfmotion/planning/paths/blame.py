"""Why a path gets no further: lift one restriction after another, and see which it was."""

from decimal import ROUND_CEILING, Context
from typing import NamedTuple

import numpy as np

from selfmotion.arrays import Array
from selfmotion.planning.constraint import Conditions
from selfmotion.planning.paths.layers import Layer
from selfmotion.planning.paths.reach import Rules, arrive
from selfmotion.planning.paths.stations import Station
from selfmotion.planning.stepping import CONTACT
from selfmotion.planning.stretch import Stretch
from selfmotion.planning.turns import passed_limit, roomiest
from selfmotion.solving import solve

# The step that would be needed is found to this share, and looked for up to this many times over.
_STEP_PRECISION = 1e-3
_MOST_DOUBLINGS = 40


class Blame(NamedTuple):
    cause: str
    clause: str
    place: float | None = None  # in the last layer reached, from which the path would have gone on


class _Attempt(NamedTuple):
    """The cheapest way on to the next target, under some other rules."""

    strand: Stretch
    origin: Array
    q: Array
    place: float | None


def blame(reached: Layer, station: Station, rules: Rules, conditions: Conditions | None) -> Blame:
    """Why no posture of `station` follows on from `reached`."""
    problem = station.problem
    if station.status == "unreachable":
        return Blame("unreachable", "it is out of the arm's reach")
    if conditions and (attempt := _attempt(reached, station.usable_strands(), rules)):
        return Blame("obstacle", _failure(station, attempt, conditions), attempt.place)
    if station.status == "degenerate":
        return Blame(
            "degenerate",
            "its solutions form more than a curve, and none of those tried can be reached. "
            "Move the target a little",
        )
    components = solve(problem.robot, problem.target, task=problem.task).components
    if not station.components:
        joints = ", ".join(sorted({each.limiting_joint or "" for each in components}))
        return Blame("limit", f"every posture that reaches it passes a limit of {joints}")
    curves = [
        Stretch.of(each, (0, each.length)).accurate_to(rules.precision) for each in components
    ]
    endless = np.full(len(rules.wraps), np.inf)
    limitless = rules._replace(wraps=problem.robot.revolute, lower=-endless, upper=endless)
    if attempt := _attempt(reached, curves, limitless):
        q = np.where(rules.wraps, roomiest(problem.robot, attempt.q), attempt.q)
        return Blame("limit", f"to go on, {passed_limit(problem.robot, q)}", attempt.place)
    return _too_far(reached, station, rules)


def _attempt(reached: Layer, strands: list[Stretch], rules: Rules) -> _Attempt | None:
    layer = reached.onto(strands, rules)
    if layer.empty:
        return None
    end = layer.cheapest()[0]
    strand, q = layer.strand_at(end), layer.at(end)[1]
    if reached.empty:
        return _Attempt(strand, q, q, None)
    place = arrive(reached.nodes, q, rules)[1]
    origin = reached.at(place)[1]
    short_way = strand.component.problem.robot.difference(q, origin)
    return _Attempt(strand, origin, np.where(rules.wraps, origin + short_way, q), place)


def _failure(station: Station, attempt: _Attempt, conditions: Conditions) -> str:
    floors = station.floors.get(attempt.strand.component, {})
    margins = np.array(
        [conditions.margin_of(i, attempt.q) for i in range(len(conditions.failures))]
    )
    if margins.min() <= 2 * CONTACT or not any(floors.values()):
        failure = conditions.failures[int(margins.argmin())]
        if station.status == "start":
            return f"at the start, {failure}"
        return f"no posture that the arm can get to is free: {failure}"
    worst = min(floors, key=lambda index: margins[index] - floors[index])
    return f"on the straight move to or from it, {conditions.failures[worst]}"


def _too_far(reached: Layer, station: Station, rules: Rules) -> Blame:
    """Find the least step that would get there."""
    strands = station.strands or station.usable_strands()
    fails, works = rules.step, 2 * rules.step
    for _ in range(_MOST_DOUBLINGS):
        if best := _attempt(reached, strands, rules._replace(step=works)):
            break
        fails, works = works, 2 * works
    else:
        return Blame("limit", "its postures only touch the joint limits")
    while works > fails * (1 + _STEP_PRECISION):
        middle = (fails + works) / 2
        attempt = _attempt(reached, strands, rules._replace(step=middle))
        fails, works, best = (fails, middle, attempt) if attempt else (middle, works, best)
    moves = np.abs(best.q - best.origin)
    joint = station.problem.robot.joints[moves.argmax()]
    enough = works * (1 + _STEP_PRECISION)  # the search holds back less than this share
    unit, needed = "m", _rounded_up(enough)
    if joint.kind == "revolute":
        unit, needed = "rad", f"{needed} ({_rounded_up(np.degrees(enough))} degrees)"
    return Blame(
        "step",
        f"{joint.name} would have to move {moves.max():.3g} {unit} in one step. "
        f"Put more targets before it, or allow a joint step of {needed}",
        best.place,
    )


def _rounded_up(value: float) -> str:
    return f"{float(Context(prec=3, rounding=ROUND_CEILING).create_decimal(value)):g}"
