"""The command line that reproduces a scene."""

import shlex
from collections.abc import Iterator

import numpy as np
from scipy.spatial.transform import Rotation

from selfmotion import Task
from selfmotion_sandbox.scene import RobotSpec, Scene


def solve_command(scene: Scene) -> str:
    """`selfmotion solve` with a flag for everything in `scene` that is not the default."""
    flags = [*_robot(scene.robot), *_task(scene.task), *_place(scene), *_settings(scene)]
    words = ["selfmotion", "solve", scene.robot.source]
    for flag, value in flags:
        if value is True:
            words.append(flag)
        elif value is not None and value is not False:
            words += [flag, _text(value)]
    return shlex.join(words)


def _robot(spec: RobotSpec) -> Iterator[tuple[str, object]]:
    for name in ("tip", "base", "tcp", "links", "rail"):
        yield f"--{name}", getattr(spec, name)
    for flag, table in (("--lock", spec.lock), ("--limit", spec.limits)):
        yield from ((flag, f"{joint}={_text(value)}") for joint, value in table)


def _task(task: Task) -> Iterator[tuple[str, object]]:
    yield "--task", task.space
    yield "--free", task.free
    if task.frame != Task(task.space).frame:
        yield "--frame", task.frame


def _place(scene: Scene) -> Iterator[tuple[str, object]]:
    yield "--q", scene.q
    if scene.target is not None and np.ndim(scene.target) == 2:
        pose = np.array(scene.target)
        yield "--position", tuple(pose[:3, 3])
        yield "--quat", tuple(Rotation.from_matrix(pose[:3, :3]).as_quat(canonical=True))
    else:
        yield "--position", scene.target


def _settings(scene: Scene) -> Iterator[tuple[str, object]]:
    for name in ("method", "step", "seeding", "seeds", "rng", "collisions", "best"):
        if getattr(scene, name) != getattr(Scene, name):
            yield f"--{name}", getattr(scene, name)
    yield from (("--obstacle", obstacle) for obstacle in scene.obstacles)


def _text(value: object) -> str:
    """Numbers keep every digit: a singular pose is no longer singular once it is rounded."""
    if isinstance(value, tuple):
        return ",".join(map(_text, value))
    if isinstance(value, float):
        return repr(float(value) + 0.0).removesuffix(".0")
    return str(value)
