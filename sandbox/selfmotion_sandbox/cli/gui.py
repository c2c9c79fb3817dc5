"""`selfmotion gui`: the desktop sandbox."""

from pathlib import Path
from typing import Annotated

import typer

from selfmotion_assets.examples import APP_STARTERS
from selfmotion_sandbox.cli.flags import (
    Degrees,
    ObstacleFlags,
    RobotFlags,
    SolverFlags,
    Source,
    TargetFlags,
    TaskFlags,
    flag,
)
from selfmotion_sandbox.cli.outputs import check_output


def gui(
    source: Source = "xarm7",
    *,
    screenshot: Annotated[
        Path | None, flag("--screenshot", "F.png", "Save the solved window and exit.", "Output")
    ] = None,
    target: TargetFlags,
    degrees: Degrees = False,
    robot: RobotFlags,
    task: TaskFlags,
    obstacles: ObstacleFlags,
    solver: SolverFlags,
) -> None:
    """Open the app: see the manifold, play it, drag it."""
    from selfmotion_sandbox.app import launch
    from selfmotion_sandbox.cli.request import scene_from

    check_output(screenshot, ".png", ".jpg", ".jpeg")
    scene = scene_from(
        APP_STARTERS.get(source, source) if task == TaskFlags() else source,
        robot,
        task,
        obstacles,
        target,
        solver,
        degrees=degrees,
        fit_task=True,
        any_spare=True,
    )
    file = Path(source) if source.lower().endswith(".json") else None
    raise typer.Exit(launch(scene, screenshot=screenshot, file=file))
