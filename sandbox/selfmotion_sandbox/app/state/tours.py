"""A scene's path, planned and timed, as tours for the player. Slow, so for a worker's thread."""

import numpy as np

import selfmotion as sm
from selfmotion.support.errors import counted
from selfmotion.support.progress import Report
from selfmotion_sandbox.app.state.player import Tour
from selfmotion_sandbox.scene import Scene
from selfmotion_sandbox.scene.tool_path import ToolPath

MOST_PLAYED = 2000  # samples of a trajectory
SPLIT_HINT = "“Allow breaks” splits a path where it cannot go on."


def planned(scene: Scene, progress: Report) -> tuple[sm.JointPath, Tour]:
    """The tour goes as far as any path does, and by the file's clock if that was used."""
    robot, way = scene.robot.load(), scene.path
    targets = way.targets(robot, scene.task)
    times, notes = way.times(robot, len(targets), way.velocity, way.max_joint_step)
    path = sm.follow(
        robot,
        targets,
        task=scene.task,
        max_joint_step=way.max_joint_step,
        times=times,
        velocity=None if times is None else way.velocity,
        reconfigure=way.reconfigure,
        constraint=scene.cell(),
        sweep=scene.sweep,
        progress=progress,
    )
    if path.cause in ("limit", "step") and path.blocked and not way.reconfigure:
        notes.append(SPLIT_HINT)
    summary = " ".join([path.reason or _found(path), *notes, *path.doubts])
    clock = None if path.times is None else path.times[: len(path.partial)]
    return path, Tour(summary, path.partial, path.targets, clock, path.breaks)


def timed(path: sm.JointPath, way: ToolPath) -> sm.Trajectory:
    trajectory = path.timed(way.acceleration, way.velocity, way.tool_speed)
    if not trajectory:
        raise sm.SelfMotionError(str(trajectory.reason))
    return trajectory


def timed_tour(path: sm.JointPath, way: ToolPath) -> Tour:
    trajectory = timed(path, way)
    rows = np.unique(np.linspace(0, len(trajectory.t) - 1, MOST_PLAYED).round().astype(int))
    q, summary = trajectory.q[rows], f"A trajectory of {trajectory.duration:.2f} s{_breaks(path)}."
    targets = path.robot.batch_frames(q)[:, -1]
    breaks = [int(np.linalg.norm(q - path.partial[row], axis=1).argmin()) for row in path.breaks]
    return Tour(" ".join([summary, *path.doubts]), q, targets, trajectory.t[rows], breaks)


def _found(path: sm.JointPath) -> str:
    clock = "" if path.times is None else f" in the file's {path.times[-1]:.4g} s"
    return (
        f"A path through {counted(len(path.targets), 'target')}{clock}, "
        f"{path.cost:.3f} long in joint space{_breaks(path)}."
    )


def _breaks(path: sm.JointPath) -> str:
    words = f", with {counted(len(path.breaks), 'break')} where the tool leaves its line"
    return words if path.breaks else ""
