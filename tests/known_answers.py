"""The reference cases in data/cases.jsonl, from an independent solver and from closed forms."""

import json
from functools import cache
from pathlib import Path

import selfmotion as sm

_LINES = (Path(__file__).parent / "data" / "cases.jsonl").read_text().splitlines()
CASES = {case["name"]: case for case in map(json.loads, _LINES)}

built_in = cache(sm.load_robot)


def robot_of(case):
    if "links" in case:
        return sm.load_robot(case["robot"], links=case["links"])
    if case["robot"] == "panda":  # whose known usable lengths are within its hard limits
        return built_in("panda", soft_limits=False)
    return built_in(case["robot"])


def solve_case(name, **options):
    case = CASES[name]
    task = sm.Task(free=case.get("free"))
    return sm.solve(robot_of(case), case.get("target"), q=case.get("q"), task=task, **options)


def lengths(manifold):
    return sorted(component.length for component in manifold.components)
