"""How far the tool strays along ten random curves of the xArm7 and of the xArm6, and along 300."""

import warnings
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from scipy.spatial.transform import Rotation

import selfmotion as sm
from comparison import METHODS, NOT_GIVEN, Line, compare, main
from selfmotion.support.arrays import Array
from selfmotion_sandbox.bullet.world import World
from selfmotion_sandbox.figures import canvas
from selfmotion_sandbox.presentation.palette import colour
from selfmotion_sandbox.scene import Scene
from selfmotion_sandbox.scene.files import load_scene

PLOTTED = 10
FLOOR = 1e-17  # a log scale has no zero


def shift(poses: Array) -> Array:
    return np.linalg.norm(poses[:, :3, 3] - poses[0, :3, 3], axis=1)


def tilt(poses: Array) -> Array:
    return np.linalg.norm(poses[:, :3, 1] - poses[0, :3, 1], axis=1)


def shift_and_turn(poses: Array) -> Array:
    turn = Rotation.from_matrix(poses[0, :3, :3].T @ poses[:, :3, :3]).magnitude()
    return np.hypot(shift(poses), turn)


class Case(NamedTuple):
    arm: str
    scene: str
    bound: float  # the paper's
    measures: dict[str, Callable[[Array], Array]]  # of the tool's poses, against the first


CASES = (
    Case("xArm7", "xarm7", 1e-9, {"pose error": shift_and_turn}),
    Case("xArm6", "xarm6-free-ry", 1e-7, {"position error (m)": shift, "y-axis error (rad)": tilt}),
)


def random_curves(scene: Scene, method: str, count: int) -> list[sm.Component]:
    robot = scene.robot.load()
    postures = robot.random_postures(count, np.random.default_rng(0))
    with warnings.catch_warnings():  # where the fixed step goes wrong is what is being measured
        warnings.filterwarnings("ignore", "The fixed step goes wrong")
        return [sm.trace(robot, q, task=scene.task, method=method) for q in postures]


def replayed(scene: Scene, curves: list[sm.Component]) -> list[Array]:
    """The tool's poses along each curve, according to PyBullet."""
    with World(scene.robot.load()) as world:
        # A loop's last sample is its first again, and says nothing of drift.
        return [np.array([world.tool_pose(q) for q in curve.q[:-1]]) for curve in curves]


def draw(axes: Axes, errors: list[Array], bound: float) -> None:
    canvas.style_axes(axes)
    for index, error in enumerate(errors):
        axes.semilogy(np.maximum(error[1:], FLOOR), color=colour(index), linewidth=0.9)
    axes.axhline(bound, color=canvas.INK, linestyle="--", linewidth=1)
    axes.text(0, 1.4 * bound, "the paper's bound", color=canvas.INK, fontsize=9)
    axes.set_xlabel("Sample")
    axes.margins(y=0.08)
    axes.minorticks_off()


def ten_curves(case: Case, poses: list[list[Array]], path: Path) -> list[Line]:
    """Plot each measure for each method, and report the worst."""
    figure = canvas.new_figure(11, 0.6 + 3.2 * len(case.measures), layout="constrained")
    rows = figure.subplots(len(case.measures), 2, sharex=True, sharey=True, squeeze=False)
    lines = []
    for (label, measure), row in zip(case.measures.items(), rows, strict=True):
        errors = [list(map(measure, each)) for each in poses]
        for axes, each, method in zip(row, errors, METHODS, strict=True):
            draw(axes, each, case.bound)
            axes.set(title=f"{case.arm}, {method}", ylabel=label.capitalize())
            axes.label_outer()
        worst = [np.concatenate(each).max() for each in errors]
        what = f"{case.arm}, ten curves: {label}"
        lines.append(compare(what, f"under {case.bound:.0e}", worst, "{:.0e}".format))
    canvas.write_figure(figure, path)
    return lines


def many_curves(case: Case, curves: list[list[sm.Component]]) -> list[Line]:
    errors = [np.array([curve.error for curve in each]) for each in curves]
    what, within = f"{case.arm}, {len(errors[0])} curves:", f"under {case.bound:.0e}"
    return [
        compare(f"{what} worst error", NOT_GIVEN, errors, lambda e: f"{e.max():.0e}"),
        compare(f"{what} {within}", NOT_GIVEN, errors, lambda e: f"{(e < case.bound).mean():.0%}"),
    ]


def demo(out: Path, quick: bool) -> list[Line]:
    lines = []
    for case in CASES:
        scene = load_scene(case.scene)
        curves = [random_curves(scene, method, PLOTTED if quick else 300) for method in METHODS]
        poses = [replayed(scene, each[:PLOTTED]) for each in curves]
        lines += ten_curves(case, poses, out / f"{case.scene}-errors.png")
        lines += many_curves(case, curves)
    return lines


if __name__ == "__main__":
    main(demo, __doc__)
