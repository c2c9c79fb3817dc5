"""`selfmotion follow`: the shortest joint path through a file of targets."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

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
    from selfmotion.support.arrays import Array
    from selfmotion_sandbox.bullet.world import World
    from selfmotion_sandbox.scene import Scene

Targets = Annotated[Path, argument("F.csv", "The targets in order, one a row, under a header.")]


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
    targets: Targets,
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
    import selfmotion as sm
    from selfmotion.curves.redundancy import checked_task
    from selfmotion_sandbox.bullet.world import World
    from selfmotion_sandbox.cli import request

    files.check(source, targets)
    scene = request.scene_from(source, robot, task, obstacles, degrees=degrees)
    arm = scene.robot.load()
    held = checked_task(arm, scene.task)
    poses = sm.read_poses(targets, robot=arm, task=held, **vars(units))
    options, limits = (
        _options(arm, planning, degrees),
        timing.options(arm, degrees, source, targets),
    )
    velocity = request.joint_rates(arm, timing.velocity, "--velocity", degrees)
    if (times := _times(arm, targets, len(poses), planning, velocity)) is not None:
        options |= {"times": times, "velocity": velocity}
    elif velocity is not None and limits is None:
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


def _options(arm: "Robot", flags: PathFlags, degrees: bool) -> dict:
    from selfmotion_sandbox.cli.request import joint_rates, posture

    return {
        "start": None if flags.start is None else posture(arm, flags.start, "--start", degrees),
        "max_joint_step": joint_rates(arm, flags.max_joint_step, "--max-joint-step", degrees),
        "reconfigure": flags.reconfigure,
    }


def _times(arm: "Robot", file: Path, count: int, flags: PathFlags, velocity: Any) -> "Array | None":
    """Nobody asked for the file's own times, so if they cannot be used that is only a note."""
    import numpy as np

    import selfmotion as sm
    from selfmotion.paths.step_limits import checked_times, step_limits

    if flags.interval is not None:
        return flags.interval * np.arange(float(count))
    try:
        if (times := sm.read_times(file)) is None:
            return None
        step_limits(arm, count, None, checked_times(times, count), velocity)
    except sm.SelfMotionError as error:
        show_notes([f"The file's times were not used. {error}"])
        return None
    if flags.max_joint_step is not None:
        show_notes(["--max-joint-step takes the place of the file's times."])
        return None
    return times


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
