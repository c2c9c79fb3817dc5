"""Poses and whole paths, timed in this checkout and in the last release."""

import json
from pathlib import Path
from typing import Any

import numpy as np

import selfmotion as sm
from benchmarks.released import CHECKOUT, RELEASE, released_source, timings

Row = tuple[str, str, str]
Problem = dict[str, Any]

ARMS = ("xarm7", "panda", "iiwa")


def public_problems(folder: Path) -> list[Problem]:
    """Those of `problems.jsonl`, each with the targets in the CSV file of its name."""
    problems = list(map(json.loads, (folder / "problems.jsonl").read_text().splitlines()))
    for each in problems:
        each["targets"] = sm.read_poses(folder / f"{each['name']}.csv").tolist()
        if (folder / each["robot"]).is_file():
            each["robot"] = str(folder / each["robot"])
    return problems


def own_problems(count: int) -> list[Problem]:
    """A level circle with the tool pointing down, past a ball in the elbow's way."""
    angles = np.linspace(0, 2 * np.pi, count)
    targets = np.tile(np.diag([1.0, -1, -1, 1]), (count, 1, 1))
    targets[:, :3, 3] = 0.1 * np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    targets[:, :3, 3] += (0.45, 0, 0.25)
    shared: Problem = {"tip": None, "lock": {}, "obstacles": ["floor", "sphere:0.1,0.15,0.7,0.1"]}
    return [{"name": arm, "robot": arm, "targets": targets.tolist(), **shared} for arm in ARMS[:2]]


def spare_joints(problem: Problem) -> int:
    return len(sm.load_robot(problem["robot"], tip=problem["tip"], lock=problem["lock"]).joints) - 6


def paths(problems: list[Problem], collisions: bool, release: Path | None) -> list[Row]:
    """The release refuses two spare joints, so those paths are timed here alone."""
    ours = timings(CHECKOUT, "paths", problems=problems, collisions=collisions)
    rows = [
        (name, f"{seconds:.1f} s, length {length:.3f}", "")
        for name, (seconds, length) in ours.items()
        if collisions
    ]
    if release:
        shared = [each for each in problems if spare_joints(each) == 1]
        theirs = timings(release, "paths", problems=shared, collisions=collisions)
        now, then = (sum(each[name][0] for name in theirs) for each in (ours, theirs))
        longest = max(ours[name][1] / theirs[name][1] for name in theirs)
        rows.append(
            (
                f"{len(shared)} paths with{'' if collisions else 'out'} collisions",
                f"{now:.1f} s against {then:.1f} s: {then / now:.1f} times as fast, "
                f"and at most {longest:.4f} times as long",
                "10 times" if collisions else "3 times",
            )
        )
    return rows


def poses(release: Path) -> list[Row]:
    ours, theirs = (
        timings(source, "poses", arms=ARMS, count=200) for source in (CHECKOUT, release)
    )
    return [
        (
            f"{arm}: sm.solve against {RELEASE}",
            f"{1e3 * ours[arm]:.2f} ms a pose: {theirs[arm] / ours[arm]:.2f} times as fast",
            "2 times",
        )
        for arm in ARMS
    ]


def measure(quick: bool, folder: Path | None = None) -> list[Row]:
    problems = public_problems(folder) if folder else own_problems(30 if quick else 300)
    if quick:
        return paths(problems, True, None)
    with released_source() as release:
        rows = poses(release) if release else []
        return [*rows, *paths(problems, True, release), *paths(problems, False, release)]
