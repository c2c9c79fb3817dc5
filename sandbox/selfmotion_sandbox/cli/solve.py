"""`selfmotion solve`: every self-motion curve at one target."""

from dataclasses import replace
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
from selfmotion_sandbox.cli.outputs import FileFlags
from selfmotion_sandbox.cli.terminal import (
    NO_SOLUTION,
    show_json,
    show_notes,
    tell_saved,
)

if TYPE_CHECKING:
    from selfmotion_sandbox.running import Outcome

EXAMPLE_POSTURE = "This is an example posture. Give your own with --q, or a target with --position."

Best = Annotated[
    str | None,
    flag(
        "--best",
        "NAME",
        "Find the best posture: manipulability, limit-margin, clearance, elbow:ANGLE or "
        "nearest:A,B,...",
        "Solver",
    ),
]
Where = Annotated[
    str | None,
    flag(
        "--where",
        "NAME=VALUE",
        "List every allowed posture at this elbow or joint value.",
        "Solver",
    ),
]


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
    where: Where = None,
    as_json: Json = False,
    files: FileFlags,
) -> None:
    """Find every self-motion curve at one target, and the parts within joint limits."""
    from selfmotion.curves.redundancy import checked_task
    from selfmotion_sandbox.bullet.world import World
    from selfmotion_sandbox.cli import report, request
    from selfmotion_sandbox.running import run
    from selfmotion_sandbox.scene.files import find_scene

    files.check(source)
    scene = request.scene_from(source, robot, task, obstacles, target, solver, degrees=degrees)
    arm = scene.robot.load()
    checked_task(arm, scene.task)
    if best is not None:
        scene = replace(scene, best=request.objective_in_radians(arm, best, degrees))
    if where is not None:
        scene = replace(scene, where=request.level_in_radians(arm, where, degrees))
    with World(arm) as world:
        if files.draws:
            _ = world.body  # reads the meshes, so that the notes name any that are damaged
        outcome = run(scene, world)
        show_notes(outcome.notes)
        if target == TargetFlags() and find_scene(source) is None:
            show_notes([EXAMPLE_POSTURE])
        if not as_json:
            report.show(outcome, degrees)
        _write(outcome, files, as_json)
        if as_json:
            show_json(outcome.to_dict())
    if not outcome.solved:
        raise typer.Exit(NO_SOLUTION)


def _write(outcome: "Outcome", files: FileFlags, as_json: bool) -> None:
    if files.out:
        outcome.save(files.out)
        tell_saved("result", files.out, as_json)
    if not files.draws:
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
            tell_saved(what, path, as_json)
