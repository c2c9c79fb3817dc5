"""A solution as a file or as text. The writers load worlds of their own, so suit any thread."""

from dataclasses import replace
from pathlib import Path

from selfmotion import Robot
from selfmotion.support.arrays import Array
from selfmotion_sandbox.app.state.solution import Solution
from selfmotion_sandbox.app.state.units import joint_scales
from selfmotion_sandbox.presentation.polylines import plot_windows, wrap_points
from selfmotion_sandbox.presentation.wording import listed


def write_result(solution: Solution, path: Path) -> None:
    replace(solution.outcome, world=None).save(path)


def write_figure(solution: Solution, path: Path) -> None:
    from selfmotion_sandbox.figures import save_figure

    save_figure(
        solution.manifold, path, obstacles=solution.scene.obstacles, best=solution.outcome.best
    )


def write_animation(solution: Solution, path: Path) -> None:
    from selfmotion_sandbox.figures import save_animation

    save_animation(
        solution.manifold, path, obstacles=solution.scene.obstacles, best=solution.outcome.best
    )


def posture_text(robot: Robot, q: Array, degrees: bool) -> str:
    """The posture as `--q` takes it, within limits if whole turns can bring it there."""
    shown = wrap_points(q, plot_windows(robot), robot.revolute)
    usable = robot.within_limits(shown)
    return listed((shown if usable is None else usable) * joint_scales(robot, degrees), 12, ",")
