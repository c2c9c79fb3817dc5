"""The command line that reproduces a scene."""

import shlex
from collections.abc import Iterable, Iterator

import numpy as np

from selfmotion import Task
from selfmotion_sandbox.scene.robot_spec import Numbers, RobotSpec, Target


def solve_command(
    robot: RobotSpec,
    task: Task,
    q: Numbers | None,
    target: Target | None,
    settings: Iterable[tuple[str, object]],
) -> str:
    """`selfmotion solve` with a flag for each of these. A setting is a flag's name and value."""
    flags = [*_robot(robot), *_task(task), ("--q", q), *_target(target)]
    flags += [(f"--{name}", value) for name, value in settings]
    words = ["selfmotion", "solve", robot.source, *map(":=".join, robot.args)]
    for flag, value in flags:
        if value is True:
            words.append(flag)
        elif value is not None and value is not False:
            words += [flag, _text(value)]
    return shlex.join(words)


def _robot(spec: RobotSpec) -> Iterator[tuple[str, object]]:
    for name in ("tip", "base", "tcp", "links", "rail", "elbow", "mount"):
        yield f"--{name}", getattr(spec, name)
    yield "--hard-limits", not spec.soft_limits
    yield from (("--attach", shape) for shape in spec.attach)
    for flag, table in (("--lock", spec.lock), ("--limit", spec.limits)):
        yield from ((flag, f"{joint}={_text(value)}") for joint, value in table)


def _task(task: Task) -> Iterator[tuple[str, object]]:
    yield "--task", task.space
    yield "--free", None if task.ranges else task.free
    for name, lower, upper in task.ranges:
        yield "--free", f"{name}={_text((lower, upper))}" if upper < np.inf else name
    if task.frame != Task(task.space).frame:
        yield "--frame", task.frame


def _target(target: Target | None) -> Iterator[tuple[str, object]]:
    from scipy.spatial.transform import Rotation

    if target is not None and np.ndim(target) == 2:
        pose = np.array(target)
        yield "--position", tuple(pose[:3, 3])
        yield "--quat", tuple(Rotation.from_matrix(pose[:3, :3]).as_quat(canonical=True))
    else:
        yield "--position", target


def _text(value: object) -> str:
    """Numbers keep every digit: a singular pose is no longer singular once it is rounded."""
    if isinstance(value, tuple):
        return ",".join(map(_text, value))
    if isinstance(value, float):
        return repr(float(value) + 0.0).removesuffix(".0")
    return str(value)
