"""`selfmotion follow`: the shortest joint path through a file of targets."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from selfmotion_sandbox.cli.flags import (
    Degrees,
    Json,
    ObstacleFlags,
    RobotFlags,
    Source,
    TaskFlags,
    UnitFlags,
    argument,
    flag,
)
from selfmotion_sandbox.cli.outputs import FileFlags
from selfmotion_sandbox.cli.terminal import (
    NO_SOLUTION,
    say,
    show_facts,
    show_json,
    show_notes,
    tell_saved,
)

if TYPE_CHECKING:
    from selfmotion import JointPath, Robot
    from selfmotion_sandbox.bullet.world import World
    from selfmotion_sandbox.scene import Scene

Targets = Annotated[Path, argument("F.csv", "The targets in order, one a row, under a header.")]


@dataclass(frozen=True)
class PathFlags:
    start: Annotated[
        str | None, flag("--start", "A,B,...", "The posture to start from. Default: any.", "Path")
    ] = None
    max_joint_step: Annotated[
        float | None,
        flag(
            "--max-joint-step",
            "ANGLE",
            "The most a joint moves between targets. Default: 0.2 rad.",
            "Path",
        ),
    ] = None


def follow(
    source: Source,
    targets: Targets,
    *,
    planning: PathFlags,
    robot: RobotFlags,
    task: TaskFlags,
    obstacles: ObstacleFlags,
    degrees: Degrees = False,
    units: UnitFlags,
    as_json: Json = False,
    files: FileFlags,
) -> None:
    """Find the shortest joint path that is exact at every target, or the target that blocks it."""
    import selfmotion as sm
    from selfmotion.curves.redundancy import checked_task
    from selfmotion_sandbox.bullet.world import World
    from selfmotion_sandbox.cli import request

    files.check(source, targets)
    scene = request.scene_from(source, robot, task, obstacles, degrees=degrees)
    arm = scene.robot.load()
    held = checked_task(arm, scene.task)
    poses = sm.read_poses(
        targets, robot=arm, task=held, length_unit=units.length_unit, angle_unit=units.angle_unit
    )
    options = _options(arm, planning, degrees)
    cell = scene.cell()
    show_notes(arm.notes)
    with World(arm) as world:
        show_notes(cell.notes if cell else ())
        path = sm.follow(arm, poses, task=held, constraint=cell, progress=True, **options)
        if not as_json:
            _report(path, scene, degrees)
        _write(path, scene, world, files, as_json)
        if files.draws:
            show_notes(note for note in world.notes if cell is None or note not in cell.notes)
    if as_json:
        show_json(path.to_dict())
    if not path:
        raise typer.Exit(NO_SOLUTION)


def _options(arm: "Robot", flags: PathFlags, degrees: bool) -> dict:
    import numpy as np

    from selfmotion_sandbox.cli.request import posture

    options: dict = {}
    if flags.start is not None:
        options["start"] = posture(arm, flags.start, "--start", degrees)
    if (step := flags.max_joint_step) is not None:
        options["max_joint_step"] = np.radians(step) if degrees else step
    return options


def _report(path: "JointPath", scene: "Scene", degrees: bool) -> None:
    import numpy as np

    from selfmotion.support.errors import counted
    from selfmotion_sandbox.presentation import wording

    robot = path.robot
    say(
        f"{robot.name}: {'a' if path else 'no'} path through {counted(len(path.targets), 'target')}"
    )
    say(f"{path.reason}\n" if path.reason else "")
    facts = {"Task": wording.task_phrase(path.task)}
    if path.geometry:
        facts["Collisions"] = wording.collisions_phrase(scene, path.geometry)
    shown = np.where(robot.revolute & degrees, np.degrees(path.partial), path.partial)
    if path:
        facts["Length"] = f"{path.cost:.6g} in joint space"
        facts["Error"] = f"{path.error:.1e} at the tool, at worst"
    if path and len(shown) > 1:
        steps = np.abs(np.diff(shown, axis=0)).max(axis=0)
        facts["Step"] = f"{steps.max():.4g} at most, by {robot.joint_names[steps.argmax()]}"
    if len(shown):
        for label, row in (("First", 0), ("Last" if path else "Stops at", -1)):
            facts[label] = wording.posture_text(robot, path.partial[row], degrees)
    show_facts([*facts.items(), *(("Doubt", doubt) for doubt in path.doubts)])


def _write(
    path: "JointPath",
    scene: "Scene",
    world: "World",
    files: FileFlags,
    as_json: bool,
) -> None:
    if files.out and not path and files.out.suffix.lower() == ".csv":
        show_notes([f"There is no path, so {files.out} was not written."])
    elif files.out:
        path.save(files.out)
        tell_saved("path" if path else "result", files.out, as_json)
    if not files.draws:
        return
    if not len(path.partial):
        show_notes(["No target was reached, so nothing was drawn."])
        return
    from selfmotion_sandbox.figures.path import save_path_animation, save_path_figure

    if files.plot:
        save_path_figure(path, files.plot, world, obstacles=scene.obstacles)
        tell_saved("figure", files.plot, as_json)
    if files.animate:
        save_path_animation(path, files.animate, world, obstacles=scene.obstacles)
        tell_saved("animation", files.animate, as_json)
