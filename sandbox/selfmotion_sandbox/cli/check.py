"""`selfmotion check`: the solver against PyBullet."""

import typer

from selfmotion_sandbox.cli.flags import (
    Degrees,
    Json,
    Rng,
    RobotFlags,
    SolverFlags,
    Source,
    TaskFlags,
)
from selfmotion_sandbox.cli.terminal import NO_SOLUTION, say, show_json, show_notes, show_table


def check(
    source: Source,
    *,
    robot: RobotFlags,
    task: TaskFlags,
    degrees: Degrees = False,
    rng: Rng = None,
    as_json: Json = False,
) -> None:
    """Compare the solver's kinematics, curves and gaps with PyBullet's. Exits 1 if they differ."""
    from selfmotion.curves.redundancy import checked_task
    from selfmotion_sandbox.bullet.check import cross_check
    from selfmotion_sandbox.bullet.world import World
    from selfmotion_sandbox.cli.request import scene_from
    from selfmotion_sandbox.presentation.wording import task_phrase

    solver = SolverFlags(rng=rng)
    scene = scene_from(source, robot, task, solver=solver, degrees=degrees, fit_task=True)
    arm = scene.robot.load()
    held = checked_task(arm, scene.task, "the cross-check")
    with World(arm) as world:
        show_notes(dict.fromkeys((*arm.notes, *world.notes)))
        report = cross_check(world, held, scene.rng)
    if as_json:
        show_json(report.to_dict())
    else:
        say(f"{arm.name} against PyBullet (task: {task_phrase(held)})\n")
        rows = [
            (
                row.name,
                f"{row.measured:.1e}",
                f"{row.tolerance:.1e}",
                "ok" if row.passed else "FAILED",
            )
            for row in report.rows
        ]
        show_table(("check", "measured", "tolerance", "result"), rows, ("measured", "tolerance"))
        say(f"\nThe solver and PyBullet {'agree' if report.passed else 'disagree'}.")
    if not report.passed:
        raise typer.Exit(NO_SOLUTION)
