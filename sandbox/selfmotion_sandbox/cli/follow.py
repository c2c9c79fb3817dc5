"""`selfmotion follow`: the shortest joint path through a file of targets."""

from dataclasses import dataclass, replace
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
from selfmotion_sandbox.cli.timing import TimingFlags

if TYPE_CHECKING:
    from selfmotion import JointPath, Robot
    from selfmotion_sandbox.bullet.world import World
    from selfmotion_sandbox.scene import Scene
    from selfmotion_sandbox.scene.tool_path import ToolPath

Targets = Annotated[
    Path | None,
    argument("F.csv", "The targets in order, one a row, under a header. Default: the scene's."),
]


@dataclass(frozen=True)
class PathFlags:
    start: Annotated[
        str | None, flag("--start", "A,B,...", "The posture to start from. Default: any.", "Path")
    ] = None
    max_joint_step: Annotated[
        str | None,
        flag(
            "--max-joint-step",
            "A[,B,...]",
            "The most a joint moves between targets. Default: 0.2 rad, or by the file's times.",
            "Path",
        ),
    ] = None
    interval: Annotated[
        float | None,
        flag("--interval", "SECONDS", "The time between targets, for the speed limits.", "Path"),
    ] = None
    reconfigure: Annotated[
        bool, flag("--reconfigure", None, "If need be, split it at the fewest breaks.", "Path")
    ] = False


def follow(
    source: Source,
    targets: Targets = None,
    *,
    planning: PathFlags,
    timing: TimingFlags,
    robot: RobotFlags,
    task: TaskFlags,
    obstacles: ObstacleFlags,
    degrees: Degrees = False,
    units: UnitFlags,
    as_json: Json = False,
    files: FileFlags,
) -> None:
    """Find the shortest joint path that is exact at every target, or the target that blocks it."""
    import numpy as np

    import selfmotion as sm
    from selfmotion.curves.redundancy import checked_task
    from selfmotion_sandbox.bullet.world import World
    from selfmotion_sandbox.cli import request

    scene = request.scene_from(source, robot, task, obstacles, degrees=degrees)
    way = _way(scene.path, targets, units)
    inputs = source, way.file or source
    files.check(*inputs)
    arm = scene.robot.load()
    held = checked_task(arm, scene.task)
    poses = way.targets(arm, held)
    options, limits = (
        _options(arm, way, planning, degrees),
        timing.options(arm, degrees, *inputs, way=way),
    )
    velocity = request.joint_rates(arm, timing.velocity, "--velocity", degrees)
    velocity = way.velocity if velocity is None else velocity
    if planning.interval is None:
        times, notes = way.times(arm, len(poses), velocity, options["max_joint_step"])
        show_notes(notes)
    else:
        times = planning.interval * np.arange(float(len(poses)))
    if times is not None:
        options |= {"times": times, "velocity": velocity}
    elif timing.velocity is not None and limits is None:
        show_notes(["With no times and no --acceleration, --velocity was ignored."])
    cell = scene.cell()
    show_notes(arm.notes)
    with World(arm) as world:
        show_notes(cell.notes if cell else ())
        path = sm.follow(
            arm, poses, task=held, constraint=cell, sweep=scene.sweep, progress=True, **options
        )
        if not as_json:
            _report(path, scene, degrees)
        _write(path, scene, world, files, as_json)
        if files.draws:
            show_notes(note for note in world.notes if cell is None or note not in cell.notes)
    trajectory = path.timed(**limits) if path and limits else None
    timed = {} if trajectory is None else timing.deliver(trajectory, as_json)
    if as_json:
        show_json(path.to_dict() | timed)
    if not path or (trajectory is not None and not trajectory):
        raise typer.Exit(NO_SOLUTION)


def _way(saved: "ToolPath", file: Path | None, units: UnitFlags) -> "ToolPath":
    """The scene's path with the flags laid over it. Another file has units of its own."""
    from selfmotion import SelfMotionError

    if file is not None:
        return replace(saved, waypoints=(), file=str(file), **vars(units))
    if not saved:
        raise SelfMotionError(
            "There is no path to follow. Add F.csv, or name a scene that has one."
        )
    return replace(saved, **{name: unit for name, unit in vars(units).items() if unit})


def _options(arm: "Robot", way: "ToolPath", flags: PathFlags, degrees: bool) -> dict:
    from selfmotion_sandbox.cli.request import joint_rates, posture

    step = joint_rates(arm, flags.max_joint_step, "--max-joint-step", degrees)
    return {
        "start": None if flags.start is None else posture(arm, flags.start, "--start", degrees),
        "max_joint_step": way.max_joint_step if step is None else step,
        "reconfigure": flags.reconfigure or way.reconfigure,
    }


def _report(path: "JointPath", scene: "Scene", degrees: bool) -> None:
    import numpy as np

    from selfmotion_sandbox.presentation import wording

    robot = path.robot
    say(wording.path_headline(path))
    say(f"{path.reason}\n" if path.reason else "")
    facts = {"Task": wording.task_phrase(path.task)}
    if path.geometry:
        facts["Collisions"] = wording.collisions_phrase(scene, path.geometry)
    if path.times is not None:
        facts["Times"] = f"within the speed limits, over the {path.times[-1]:.4g} s of the targets"
    if path.breaks:
        facts["Breaks"] = f"new parts begin at targets {', '.join(map(str, path.breaks))}"
    shown = np.where(robot.revolute & degrees, np.degrees(path.moves), path.moves)
    if path:
        facts["Length"] = f"{path.cost:.6g} in joint space"
        facts["Error"] = f"{path.error:.1e} at the tool, at worst"
    if path and len(shown) > 1:
        steps = np.abs(shown).max(axis=0)
        facts["Step"] = f"{steps.max():.4g} at most, by {robot.joint_names[steps.argmax()]}"
    if len(shown):
        for label, row in (("First", 0), ("Last" if path else "Stops at", -1)):
            facts[label] = wording.posture_text(robot, path.partial[row], degrees)
    if path.cause in ("limit", "step") and not path.breaks and path.blocked:
        facts["Hint"] = "--reconfigure splits a path where it cannot go on"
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
