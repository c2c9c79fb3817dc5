"""How long free arcs, the best posture and whole paths take, on one thread."""

from functools import partial

import numpy as np

import selfmotion as sm
from benchmarks.released import RELEASE, Worker, workers

Row = tuple[str, str, str]

OBSTACLES = ("floor", "box:0.1,0.3,0.4,0.7,0.002,0.8", "sphere:0.05,-0.27,0.45,0.09")


def spread(seconds: list[float]) -> str:
    return f"median {1e3 * np.median(seconds):,.1f} ms, worst {1e3 * max(seconds):,.1f} ms"


def free_arcs(count: int, checkout: Worker, release: Worker | None) -> list[Row]:
    """Only poses with a free posture are timed, since the others are over at once."""
    robot = sm.load_robot("xarm7")
    cell, drawn = (
        sm.Cell(robot, OBSTACLES),
        robot.random_postures(4 * count, np.random.default_rng(0)),
    )
    postures = [q.tolist() for q in drawn if cell.margin(q) > 0][:count]
    sm.solve(robot, q=postures[0]).constrained(cell)  # so that no compiling is timed
    ours = checkout("free_arcs", obstacles=OBSTACLES, postures=postures)
    rows = [
        (f"A cell for the xArm7, with {cell.geometry}", f"{ours['making']:.2f} s", "under 1 s"),
        ("The same with an obstacle moved", f"{1e3 * ours['moving']:.2g} ms", "none set"),
        (f"Free arcs of {len(postures)} poses, three obstacles", spread(ours["arcs"]), ""),
        ("Best manipulability on those arcs", spread(ours["best"]), "none set"),
    ]
    if release:
        theirs = release("free_arcs", obstacles=OBSTACLES, postures=postures)["arcs"]
        median, total = (of(theirs) / of(ours["arcs"]) for of in (np.median, np.sum))
        measured = f"{spread(theirs)}: {median:.1f} times the median, {total:.1f} times in all"
        rows.append((f"The free arcs in release {RELEASE}", measured, "5 times, aim 20"))
    return rows


def paths(name: str, count: int, long: int, checkout: Worker, release: Worker | None) -> list[Row]:
    robot, rng = sm.load_robot(name), np.random.default_rng(0)
    lines = [robot.random_postures(2, rng).tolist() for _ in range(count)]
    follow = partial(checkout, "line", arm=name)
    seconds, ratios = zip(*(follow(ends=ends, count=100) for ends in lines), strict=True)
    counts = [100] * (long // 200 + 1)  # as much work either side, so that a busy spell slows both
    turns = [follow(ends=lines[0], count=each) for each in (*counts, long, *counts)]
    longer, ratio = turns.pop(len(counts))
    shorter = np.mean(turns, axis=0)[0]
    few, many = (checkout("line_memory", arm=name, ends=lines[0], count=n) for n in (100, long))
    memory = f"{many / few:.1f} times the memory ({many / long / 1e6:.2f} MB a target"
    if release:
        memory += f", was {release('line_memory', arm=name, ends=lines[0], count=100) / 1e8:.2f}"
    solved, worst = np.isfinite(ratios).sum(), max(*ratios, ratio)
    return [
        (
            f"{name}: follow {count} joint-space lines of 100 targets",
            spread(list(seconds)),
            "under 2 s",
        ),
        (
            f"{name}: those paths against their lines",
            f"{solved} of {count} solved, at most {worst:.4f} times as long",
            "all, at most 1.02",
        ),
        (
            f"{name}: the first line with {long:,} targets",
            f"{longer / shorter:.1f} times the time ({longer:.1f} s), {memory})",
            f"at most {1.2 * long / 100:g} times",
        ),
    ]


def measure(quick: bool) -> list[Row]:
    """Rows of what, measured and goal."""
    poses, lines, long = (3, 1, 150) if quick else (50, 20, 1000)
    with workers(with_release=not quick) as (checkout, release):
        arcs = free_arcs(poses, checkout, release)
        arms = ("xarm7", "panda")
        return arcs + [row for arm in arms for row in paths(arm, lines, long, checkout, release)]
