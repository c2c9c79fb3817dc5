"""`selfmotion solve`: every self-motion curve at one target."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from selfmotion_sandbox.cli.flags import (
    Degrees,
    Json,
    ObstacleFlags,
    RobotFlags,
    SolverFlags,
    Source,
    TargetFlags,
    TaskFlags,
    flag,
)
from selfmotion_sandbox.cli.terminal import (
    NO_SOLUTION,
    check_output,
    say,
    show_json,
    show_notes,
    warn,
)

if TYPE_CHECKING:
    from selfmotion_sandbox.running import Outcome

Best = Annotated[
    str | None,
    flag(
        "--best",
        "NAME",
        "Find the best posture: manipulability, limit-margin, clearance or nearest:A,B,...",
        "Solver",
    ),
]


@dataclass(frozen=True)
class FileFlags:
    out: Annotated[Path | None, flag("--out", "F.json|F.csv", "Save the result.", "Output")] = None
    plot: Annotated[
        Path | None, flag("--plot", "F.png|svg|pdf", "Draw the curves and the arm.", "Output")
    ] = None
    animate: Annotated[
        Path | None, flag("--animate", "F.gif", "Draw the arm in motion.", "Output")
    ] = None


def solve(
    source: Source,
    *,
    target: TargetFlags,
    degrees: Degrees = False,
    robot: RobotFlags,
    task: TaskFlags,
    obstacles: ObstacleFlags,
    solver: SolverFlags,
    best: Best = None,
    as_json: Json = False,
    files: FileFlags,
) -> None:
    """Find every self-motion curve at one target, and the parts within joint limits."""
    from selfmotion.problem import checked_task
    from selfmotion_sandbox.bullet.world import World
    from selfmotion_sandbox.cli import report, request
    from selfmotion_sandbox.cli.hints import hints
    from selfmotion_sandbox.running import run

    _check_files(files, source)
    scene = request.scene_from(source, robot, task, obstacles, target, solver, degrees=degrees)
    arm = scene.robot.load()
    checked_task(arm, scene.task)
    if best is not None:
        scene = replace(scene, best=request.objective_in_radians(arm, best, degrees))
    with World(arm) as world:
        if files.plot or files.animate:
            _ = world.body  # reads the meshes, so that the notes name any that are damaged
        outcome = run(scene, world)
        show_notes([*outcome.notes, *hints(outcome, source, target, degrees)])
        if not as_json:
            report.show(outcome, degrees)
        _write(outcome, files, tell=warn if as_json else say)
        if as_json:
            show_json(outcome.to_dict())
    if not outcome.solved:
        raise typer.Exit(NO_SOLUTION)


def _check_files(files: FileFlags, source: str) -> None:
    check_output(files.out, "--out", ".json", ".csv", inputs=[source])
    check_output(files.plot, "--plot", ".png", ".svg", ".pdf")
    check_output(files.animate, "--animate", ".gif")


def _write(outcome: "Outcome", files: FileFlags, tell: Callable[[str], None]) -> None:
    if files.out:
        outcome.save(files.out)
        tell(f"Saved the result to {files.out}")
    if not (files.plot or files.animate):
        return
    if not outcome.manifold.components:
        show_notes(["There are no curves, so nothing was drawn."])
        return
    from selfmotion_sandbox.figures import save_animation, save_figure

    for path, save, what in (
        (files.plot, save_figure, "figure"),
        (files.animate, save_animation, "animation"),
    ):
        if path:
            obstacles = outcome.scene.obstacles
            save(outcome.manifold, path, outcome.world, obstacles=obstacles, best=outcome.best)
            tell(f"Saved the {what} to {path}")
