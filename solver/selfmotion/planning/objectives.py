"""What can make one posture better than another."""

from collections.abc import Callable
from itertools import product
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from selfmotion.curves.solutions import Solutions
from selfmotion.planning.constraint import Conditions, called
from selfmotion.planning.whole_turns import (
    beyond_limits,
    limited_joints,
    roomiest,
    shift_towards,
    turn_range,
)
from selfmotion.robots.robot import Robot
from selfmotion.support.arrays import TURN, Array
from selfmotion.support.errors import SelfMotionError, unknown_name

Objective: TypeAlias = str | ArrayLike | Callable[[Array], float]
# From usable postures (k x n) to the same with their best whole turns, and their scores.
Scorer: TypeAlias = Callable[[Array], tuple[Array, Array]]

NAMES = ("manipulability", "limit-margin", "clearance")
# A function is tried at a joint's values up to this many turns from the middle of its range.
_MOST_TURNS = 2
# Scores that differ by less than this, relatively, differ only by the rounding of a turn.
_SAME_SCORE = 1e-9


def scorer(solutions: Solutions, objective: Objective, conditions: Conditions | None) -> Scorer:
    robot = solutions.robot
    if callable(objective):
        return _by_function(robot, objective, _probes(solutions))
    if not isinstance(objective, str):
        return _nearest(robot, robot.posture(objective))
    if objective not in NAMES:
        raise unknown_name("objective", objective, NAMES)
    if objective == "clearance" and conditions is None:
        raise SelfMotionError(
            "Clearance needs something to keep clear of. Call manifold.constrained(...) first."
        )

    def score(postures: Array) -> tuple[Array, Array]:
        q = _turned(robot, postures, roomiest(robot, postures))
        if objective == "manipulability":
            return q, solutions.problem.manipulability(q)
        if objective == "clearance" and conditions is not None:
            return q, np.array([conditions.clearance(each) for each in q])
        return q, -beyond_limits(robot, q).max(axis=1)

    return score


def _turned(robot: Robot, postures: Array, wanted: Array) -> Array:
    return np.clip(postures + shift_towards(robot, postures, wanted), robot.lower, robot.upper)


def _nearest(robot: Robot, wanted: Array) -> Scorer:
    def score(postures: Array) -> tuple[Array, Array]:
        q = _turned(robot, postures, wanted)
        return q, -np.linalg.norm(q - wanted, axis=1)

    return score


def _by_function(robot: Robot, function: Callable[[Array], float], probes: list[Array]) -> Scorer:
    """Whole turns multiply the calls, so only joints whose turns move the score are turned."""

    def value(q: Array) -> float:
        return called(function, q, "The objective")

    def turns_matter(joint: int) -> bool:
        scores = [[value(q) for q in _other_turns(robot, probe, [joint])] for probe in probes]
        return not all(np.allclose(row, row[0], rtol=_SAME_SCORE, atol=0) for row in scores)

    joints = [joint for joint in range(len(robot.joints)) if turns_matter(joint)]

    def score(postures: Array) -> tuple[Array, Array]:
        chosen = [
            max(((value(q), q) for q in _other_turns(robot, each, joints)), key=lambda x: x[0])
            for each in _turned(robot, postures, roomiest(robot, postures))
        ]
        return np.array([q for _, q in chosen]), np.array([number for number, _ in chosen])

    return score


def _other_turns(robot: Robot, q: Array, joints: list[int]) -> list[Array]:
    """`q`, which is within limits, and every way to turn those joints that keeps it so."""
    if not joints:
        return [q]
    fewest, most = np.clip(turn_range(robot, q, q), -_MOST_TURNS, _MOST_TURNS).astype(int)
    turned = np.isin(np.arange(len(q)), joints) & limited_joints(robot)
    choices = [range(a, b + 1) for a, b in zip(fewest * turned, most * turned, strict=True)]
    return list(np.clip(q + TURN * np.array(list(product(*choices))), robot.lower, robot.upper))


def _probes(solutions: Solutions) -> list[Array]:
    """A few postures from each usable arc."""
    robot = solutions.robot
    arcs = [
        each.at(np.linspace(*arc, 8)) for each in solutions.components for arc in each.usable_arcs
    ]
    return [q for postures in arcs for q in _turned(robot, postures, roomiest(robot, postures))]
