"""Poses and whole paths, timed in this checkout and in the last release."""

import json
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import selfmotion as sm
from benchmarks.released import RELEASE, Worker, workers

Row = tuple[str, str, str]
Problem = dict[str, Any]

ARMS = ("xarm7", "panda", "iiwa")
POSES = 1000
TURNS = 3  # at each path without collisions, which is over before a busy spell is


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


def _path(problem: Problem, collisions: bool, worker: Worker) -> Any:
    return worker("path", problem=problem, collisions=collisions)


def paths(
    problems: list[Problem], collisions: bool, ours: Worker, theirs: Worker | None
) -> list[Row]:
    """The release refuses two spare joints, so those paths are timed here alone."""
    rows, pairs = [], []
    for problem in problems:
        is_shared = spare_joints(problem) == 1
        job = partial(_path, problem, collisions)
        if theirs and is_shared:
            turns = [[job(ours), job(theirs)] for _ in range(1 if collisions else TURNS)]
            pairs.append(np.mean(turns, axis=0))
        if collisions:
            seconds, length = pairs[-1][0] if theirs and is_shared else job(ours)
            rows.append((problem["name"], f"{seconds:.2f} s, length {length:.3f}", ""))
    if pairs:
        seconds, lengths = np.transpose(pairs)
        (now, then), longest = seconds.sum(axis=1), (lengths[0] / lengths[1]).max()
        rows.append(
            (
                f"{len(pairs)} paths with{'' if collisions else 'out'} collisions",
                f"{now:.1f} s against {then:.1f} s: {then / now:.1f} times as fast, "
                f"and at most {longest:.4f} times as long",
                "10 times" if collisions else "3 times",
            )
        )
    return rows


def poses(arm: str, ours: Worker, theirs: Worker) -> Row:
    """Each pose is solved once. The two take turns, so that a busy spell slows both."""
    postures = sm.load_robot(arm).random_postures(POSES, np.random.default_rng(0))
    turns = [
        [each("poses", arm=arm, postures=turn.tolist()) for each in (ours, theirs)]
        for turn in np.split(postures, POSES // 50)
    ]
    now, then = np.sum(turns, axis=0) / POSES
    measured = f"{1e3 * now:.2f} ms a pose: {then / now:.2f} times as fast"
    return f"{arm}: sm.solve against {RELEASE}", measured, "2 times"


def two_cores(problems: list[Problem], collisions: bool, ours: Worker) -> Row:
    shared = [each for each in problems if spare_joints(each) == 1]
    turns = [ours("path_on_cores", problem=each, collisions=collisions) for each in shared]
    one, two = np.sum(turns, axis=0)
    what = f"Those with{'' if collisions else 'out'} collisions, on two cores"
    return what, f"{two:.1f} s by the clock: {one / two:.2f} times as fast as on one", ""


def measure(quick: bool, folder: Path | None = None) -> list[Row]:
    problems = public_problems(folder) if folder else own_problems(30 if quick else 300)
    with workers(with_release=not quick) as (ours, theirs):
        rows = [poses(arm, ours, theirs) for arm in ARMS] if theirs else []
        rows += paths(problems, True, ours, theirs)
        if quick:
            return rows
        rows += paths(problems, False, ours, theirs)
        return rows + [two_cores(problems, collisions, ours) for collisions in (True, False)]
