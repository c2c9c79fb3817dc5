"""`selfmotion follow`: the shortest joint path through a file of targets."""

from collections.abc import Callable
from contextlib import ExitStack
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
from selfmotion_sandbox.cli.terminal import (
    NO_SOLUTION,
    check_output,
    say,
    show_json,
    show_notes,
    warn,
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


@dataclass(frozen=True)
class PathFileFlags:
    out: Annotated[Path | None, flag("--out", "F.csv|F.json", "Save the path.", "Output")] = None
    plot: Annotated[
        Path | None, flag("--plot", "F.png|svg|pdf", "Draw the arm and its joints.", "Output")
    ] = None
    animate: Annotated[
        Path | None, flag("--animate", "F.gif", "Draw the arm following the path.", "Output")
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
    files: PathFileFlags,
) -> None:
    """Find the shortest joint path that is exact at every target, or the target that blocks it."""
    import selfmotion as sm
    from selfmotion.problem import checked_task
    from selfmotion_sandbox.bullet.collisions import Collisions
    from selfmotion_sandbox.bullet.world import World
    from selfmotion_sandbox.cli import request

    check_output(files.out, "--out", ".csv", ".json", inputs=[source, targets])
    check_output(files.plot, "--plot", ".png", ".svg", ".pdf")
    check_output(files.animate, "--animate", ".gif")
    scene = request.scene_from(source, robot, task, obstacles, degrees=degrees)
    arm = scene.robot.load()
    held = checked_task(arm, scene.task)
    poses = sm.read_poses(
        targets, robot=arm, task=held, length_unit=units.length_unit, angle_unit=units.angle_unit
    )
    options = _options(arm, planning, degrees)
    show_notes(arm.notes)
    with World(arm) as world:
        with ExitStack() as stack:
            if scene.checks_collisions:
                options["constraint"] = stack.enter_context(Collisions(world, scene.obstacles))
                show_notes(options["constraint"].notes)
            path = sm.follow(arm, poses, task=held, progress=True, **options)
        if not as_json:
            _report(path, scene, degrees)
        _write(path, scene, world, files, tell=warn if as_json else say)
        if scene.checks_collisions or files.plot or files.animate:
            show_notes(world.notes)
    if as_json:
        show_json(path.to_dict())
    if not path:
        raise typer.Exit(NO_SOLUTION)


def _options(arm: "Robot", flags: PathFlags, degrees: bool) -> dict:
    import numpy as np

    from selfmotion_sandbox.cli.hints import LARGEST_RADIANS
    from selfmotion_sandbox.cli.request import posture

    options: dict = {}
    if flags.start is not None:
        options["start"] = posture(arm, flags.start, "--start", degrees)
        if not degrees and (np.abs(options["start"])[arm.revolute] > LARGEST_RADIANS).any():
            show_notes(["--start was read as radians. If it is in degrees, add --degrees."])
    if (step := flags.max_joint_step) is not None:
        options["max_joint_step"] = np.radians(step) if degrees else step
    return options


def _report(path: "JointPath", scene: "Scene", degrees: bool) -> None:
    import numpy as np

    from selfmotion.errors import counted
    from selfmotion_sandbox import wording

    robot = path.robot
    say(
        f"{robot.name}: {'a' if path else 'no'} path through {counted(len(path.targets), 'target')}"
    )
    say(f"{path.reason}\n" if path.reason else "")
    facts = {"Task": wording.task_phrase(path.task)}
    if path.geometry:
        obstacles = counted(len(scene.obstacles), "obstacle")
        facts["Collisions"] = f"against itself and {obstacles}, using {path.geometry}"
    shown = np.where(robot.revolute & degrees, np.degrees(path.partial), path.partial)
    if path:
        facts["Length"] = f"{path.cost:.6g} in joint space"
        facts["Error"] = f"{path.error:.1e} at the tool, at worst"
    if path and len(shown) > 1:
        steps = np.abs(np.diff(shown, axis=0)).max(axis=0)
        facts["Step"] = f"{steps.max():.4g} at most, by {robot.joint_names[steps.argmax()]}"
    if len(shown):
        facts["First"] = wording.listed(shown[0], 6, separator=",")
        facts["Last" if path else "Stops at"] = wording.listed(shown[-1], 6, separator=",")
    for label, text in [*facts.items(), *(("Doubt", doubt) for doubt in path.doubts)]:
        say(f"{label:<10} {text}")


def _write(
    path: "JointPath",
    scene: "Scene",
    world: "World",
    files: PathFileFlags,
    tell: Callable[[str], None],
) -> None:
    if files.out and not path and files.out.suffix.lower() == ".csv":
        show_notes([f"There is no path, so {files.out} was not written."])
    elif files.out:
        path.save(files.out)
        tell(f"Saved the {'path' if path else 'result'} to {files.out}")
    if not (files.plot or files.animate):
        return
    if not len(path.partial):
        show_notes(["No target was reached, so nothing was drawn."])
        return
    from selfmotion_sandbox.figures.path import save_path_animation, save_path_figure

    if files.plot:
        save_path_figure(path, files.plot, world, obstacles=scene.obstacles)
        tell(f"Saved the figure to {files.plot}")
    if files.animate:
        save_path_animation(path, files.animate, world, obstacles=scene.obstacles)
        tell(f"Saved the animation to {files.animate}")
