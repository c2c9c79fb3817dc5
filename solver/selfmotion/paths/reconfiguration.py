"""Splitting a path that cannot be followed in one go: at the fewest breaks, and the best ones.

The search keeps two layers at each target: what is reached with the fewest breaks so far, and what
with one more. A path may enter the second from the best end of the first. When the first runs out,
the second takes its place.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from selfmotion.collision.constraint import Conditions
from selfmotion.paths.layered_graph import Layer
from selfmotion.paths.planner import Plan, Planner
from selfmotion.paths.waypoints import Waypoint
from selfmotion.support.arrays import Array


class SplitPlan(NamedTuple):
    plan: Plan
    breaks: list[int]
    fewest: bool = True  # False if a part gave out where the search could not see why


def plan_with_breaks(
    waypoints: list[Waypoint], start: Array | None, conditions: Conditions | None
) -> SplitPlan:
    """Each part's planner learns what the search for breaks left out, and then that runs again."""
    whole, tried = Planner(waypoints, start, conditions), []
    while (breaks := _best_breaks(whole)) not in tried:
        tried.append(breaks)
        plans = _parts(whole, breaks)
        if not _is_cut_short(whole, plans):
            return _joined(plans)
        if conditions:  # one surprise is likely to be followed by more
            for waypoint in waypoints:
                waypoint.restrict_all(conditions)
    while _is_cut_short(whole, plans := _parts(whole, breaks)):
        breaks = sorted({*breaks, sum(len(plan.q) for plan in plans)})
    return _joined(plans)._replace(fewest=False)


def _parts(whole: Planner, breaks: list[int]) -> list[Plan]:
    """The plan of each part, up to the first that is blocked."""
    plans: list[Plan] = []
    for first, end in pairwise([0, *breaks, len(whole.waypoints)]):
        start = None if first else whole.start
        planner = Planner(whole.waypoints[first:end], start, whole.conditions)
        plans.append(planner.plan())
        whole.uncounted = whole.uncounted & planner.uncounted
        if plans[-1].diagnosis:
            break
    return plans


def _is_cut_short(whole: Planner, plans: list[Plan]) -> bool:
    """Whether the last part stops at a target that a new part could begin at."""
    if plans[-1].diagnosis is None or not len(plans[-1].q):
        return False
    blocking = whole.waypoints[sum(len(plan.q) for plan in plans)]
    return Planner([blocking], None, whole.conditions).plan().diagnosis is None


def _joined(plans: list[Plan]) -> SplitPlan:
    firsts = np.cumsum([len(plan.q) for plan in plans]).tolist()
    breaks = [first for first, plan in zip(firsts, plans[1:], strict=False) if len(plan.q)]
    return SplitPlan(Plan(np.vstack([plan.q for plan in plans]), plans[-1].diagnosis), breaks)


def _best_breaks(planner: Planner) -> list[int]:
    nothing = Layer.before_start(len(planner.robot.joints), None)
    fewest, spare, count = planner.layers[0], nothing, 0
    layers: dict[tuple[int, int], Layer] = {}  # by target, and by the number of breaks before it
    for target, waypoint in enumerate(planner.waypoints):
        rules = planner.rules(waypoint)
        if target:
            restart = rules._replace(restart=float(fewest.nodes.cost.min()))
            layers[target, count + 1] = spare = spare.onto(waypoint.branches, restart)
        layers[target, count] = fewest = fewest.onto(waypoint.branches, rules)
        if fewest.empty and spare.empty:
            return _traced_breaks(layers, target - 1, count)
        if fewest.empty:
            fewest, spare, count = spare, nothing, count + 1
    return _traced_breaks(layers, len(planner.waypoints) - 1, count)


def _traced_breaks(layers: dict[tuple[int, int], Layer], last: int, count: int) -> list[int]:
    breaks: list[int] = []
    place = -1.0
    for target in range(last, 0, -1):
        if count == 0:
            break
        layer, before = layers[target, count], layers.get((target - 1, count))
        q = layer.at(layer.cheapest()[0] if place < 0 else place)[1]
        place = before.origin_of(q, layer.rules) if before and layer.rules else -1.0
        if place < 0:
            breaks.insert(0, target)
            count -= 1
    return breaks
