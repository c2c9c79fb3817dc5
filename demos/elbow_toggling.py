"""Finding a planar RRR's components by toggling its elbows, checked by 100 IK solutions."""

from dataclasses import replace
from pathlib import Path

import numpy as np

import selfmotion as sm
from comparison import METHODS, Line, compare, components, main, solve_both
from selfmotion.support.arrays import Array
from selfmotion_sandbox.figures import canvas
from selfmotion_sandbox.figures.saving import drawing
from selfmotion_sandbox.running import run
from selfmotion_sandbox.scene import RobotSpec, Scene

CHECKS = 100
DOT = {"linestyle": "none", "marker": ".", "markersize": 3.5, "color": canvas.INK, "zorder": 6}
SQUARE = {
    "linestyle": "none",
    "marker": "s",
    "markersize": 8,
    "color": "#F0E442",
    "mec": canvas.INK,
}


def random_solutions(manifold: sm.Manifold) -> Array:
    """IK solutions from random starts, which owe nothing to the toggles."""
    sampled = sm.solve(manifold.robot, manifold.target, seeds=2 * CHECKS, rng=1)
    return sampled.search.seeds[:CHECKS]


def on_the_curves(manifold: sm.Manifold) -> str:
    found = [manifold.locate(q) is not None for q in random_solutions(manifold)]
    return f"{sum(found)} of {len(found)}"


def missed_by_the_elbows(method: str, poses: int) -> str:
    """How often the paper's three seeds miss a component that the mirrored arm reaches."""
    scene = Scene(RobotSpec("rrr", links=(1, 0.4, 0.9)), q=(0, 1, 1), seeding="toggle")
    missed = 0
    for q in scene.robot.load().random_postures(poses, np.random.default_rng(0)):
        manifold = run(replace(scene.at_posture(q), method=method)).manifold
        reached = {place[0] for place in map(manifold.nearest, manifold.search.seeds[:3]) if place}
        missed += len(reached) < len(manifold.components)
    return f"{missed} of {poses}"


def draw(manifold: sm.Manifold, path: Path) -> None:
    with drawing(manifold, None, (), None, canvas.DPI) as (figure, plots, arm, tour):
        arm.superpose(tour.solid)
        marks = [
            plots.mark(manifold.search.seeds, SQUARE),
            plots.mark(random_solutions(manifold), DOT),
        ]
    labels = ["toggled seeds", f"{CHECKS} random IK solutions"]
    figure.legend([each[0] for each in marks], labels, loc="upper right", frameon=False)
    canvas.write_figure(figure, path)


def demo(out: Path, quick: bool) -> list[Line]:
    lines = []
    for case, count in (("a", "1"), ("b", "2")):
        manifolds = solve_both(f"rrr-search-{case}")
        draw(manifolds[-1], out / f"rrr-search-{case}.png")
        lines += [
            compare(f"Toggling ({case}): components", count, manifolds, components),
            compare(f"Toggling ({case}): IK on the curves", "100 of 100", manifolds, on_the_curves),
        ]
    what, poses = "Links 1, 0.4, 0.9: elbows alone miss a curve", 20 if quick else 200
    return [*lines, compare(what, "never", METHODS, lambda m: missed_by_the_elbows(m, poses))]


if __name__ == "__main__":
    main(demo, __doc__)
