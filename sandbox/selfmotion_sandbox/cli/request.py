"""Turning a command's argument and flags into a scene."""

from dataclasses import asdict, replace
from typing import Any

import numpy as np

from selfmotion import Robot, SelfMotionError, Task
from selfmotion.geometry.obstacles import Obstacle, as_obstacles
from selfmotion.robots.load import describe
from selfmotion.robots.urdf.attributes import clean_name
from selfmotion.robots.urdf.xacro import parse_arguments
from selfmotion_sandbox.cli import hints, values
from selfmotion_sandbox.cli.flags import (
    ObstacleFlags,
    RobotFlags,
    SolverFlags,
    TargetFlags,
    TaskFlags,
)
from selfmotion_sandbox.cli.terminal import show_notes
from selfmotion_sandbox.scene import RobotSpec, Scene
from selfmotion_sandbox.scene.defaults import default_posture, fitting_task
from selfmotion_sandbox.scene.files import find_scene, starter_scene
from selfmotion_sandbox.scene.robot_spec import Numbers
from selfmotion_sandbox.scene.scene import NEAREST, placed

Changes = dict[str, Any]


def scene_from(
    source: str,
    robot: RobotFlags,
    task: TaskFlags,
    obstacles: ObstacleFlags | None = None,
    target: TargetFlags | None = None,
    solver: SolverFlags | None = None,
    *,
    degrees: bool = False,
    fit_task: bool = False,
    any_spare: bool = False,
) -> Scene:
    """The scene or robot that `source` names, with the flags laid over it. Likely slips get a note.

    With `fit_task`, a bare robot that has no spare joint is given a task that leaves it one.
    With `any_spare` too, the task that the scene or the robot opens with is kept.
    """
    saved = find_scene(source)
    spec = _robot(saved.robot if saved else RobotSpec(source), robot, degrees)
    arm = spec.load()
    start = saved or starter_scene(spec)
    changes: Changes = {
        "robot": spec,
        "task": _task(saved.task if saved else Task(), task, degrees),
    }
    changes |= _given({"sweep": task.sweep})
    if fit_task and task == TaskFlags():
        changes["task"] = (
            start.task if any_spare and start.robot == spec else fitting_task(arm, start.task)
        )
    if target is not None and target != TargetFlags():
        changes |= _place(arm, target, degrees)
    elif start.q is not None and start.robot != spec:
        changes["q"] = default_posture(arm, like=(start.robot.load(), start.q))
    scene = replace(start, **changes, **_collisions(start, obstacles, degrees))
    if scene != start:
        scene = replace(scene, title="", description="")
    show_notes(hints.on_metres(scene, arm))
    show_notes(hints.on_ignored(scene, arm, task, target or TargetFlags()))
    return replace(scene, **_given(asdict(solver or SolverFlags())))


def posture(robot: Robot, text: str, flag: str, degrees: bool) -> Numbers:
    """A flag's posture, in radians. Slides are in metres whatever `degrees` says."""
    q = np.array(robot.posture(values.numbers(text, flag)))
    q[robot.revolute] = _angles(tuple(q[robot.revolute]), flag, degrees)
    return tuple(q.tolist())


def objective_in_radians(robot: Robot, best: str, degrees: bool) -> str:
    """The value of `--best` as a scene keeps it."""
    if best.startswith("elbow:"):
        angle = values.numbers(best.removeprefix("elbow:"), "--best elbow", 1)
        return f"elbow:{_angles(angle, '--best elbow', degrees)[0]!r}"
    if not best.startswith(NEAREST):
        return best
    q = posture(robot, best.removeprefix(NEAREST), "--best nearest", degrees)
    return NEAREST + ",".join(map(repr, q))


def joint_rates(robot: Robot, text: str | None, flag: str, degrees: bool) -> float | Numbers | None:
    """One limit for all joints, or one for each. In a list, slides are always in metres."""
    if text is None:
        return None
    given = values.numbers(text, flag, 1, len(robot.joints))
    if len(given) == 1:
        return float(np.radians(given[0])) if degrees else given[0]
    return tuple(np.where(robot.revolute & degrees, np.radians(given), given).tolist())


def level_in_radians(robot: Robot, text: str, degrees: bool) -> tuple[str, float]:
    """The value of `--where` as a scene keeps it."""
    [(name, value)] = values.by_joint([text], "--where", "VALUE").items()
    slides = any(joint.name == name and joint.kind == "prismatic" for joint in robot.joints)
    return name, (value if slides else _angles(value, "--where", degrees))[0]


def _given(flags: Changes) -> Changes:
    return {name: value for name, value in flags.items() if value is not None}


def _robot(spec: RobotSpec, flags: RobotFlags, degrees: bool) -> RobotSpec:
    changes: Changes = _given({"tip": flags.tip, "base": flags.base})
    changes["args"] = dict(spec.args) | parse_arguments(flags.arg or ())
    for name, text in _given({"tcp": flags.tcp, "mount": flags.mount}).items():
        offset = values.numbers(text, f"--{name}", 3, 6)
        changes[name] = (*offset[:3], *_angles(offset[3:], f"--{name}", degrees))
    if flags.links is not None:
        changes["links"] = values.numbers(flags.links, "--links")
    if flags.rail is not None:
        changes["rail"] = values.rail(flags.rail)
    if flags.elbow is not None:
        changes["elbow"] = tuple(name.strip() for name in flags.elbow.split(","))
    changes["soft_limits"] = spec.soft_limits and not flags.hard_limits
    changes["attach"] = (*spec.attach, *_shapes(flags.attach, "--attach", degrees))
    spec = replace(spec, **changes)

    lock = values.by_joint(flags.lock, "--lock", "VALUE")
    limits = values.by_joint(flags.limit, "--limit", "LO,HI")
    if lock or limits:
        joints = describe(spec.source, dict(spec.args)).joints
        turning = {each.name for each in joints if each.kind == "revolute"}
        for flag, table in (("--lock", lock), ("--limit", limits)):
            for joint in (joint for joint in table if clean_name(joint) in turning):
                table[joint] = _angles(table[joint], f"{flag} {joint}", degrees)
    changes = {
        "lock": dict(spec.lock) | {joint: value for joint, (value,) in lock.items()},
        "limits": dict(spec.limits) | limits,
    }
    return replace(spec, **changes)


def _angles(angles: Numbers, flag: str, degrees: bool) -> Numbers:
    if degrees:
        return tuple(np.radians(angles).tolist())
    show_notes(hints.on_radians(angles, flag))
    return angles


def _task(task: Task, flags: TaskFlags, degrees: bool) -> Task:
    """`--task` starts afresh. `--free` and `--frame` alone amend `task`."""
    if flags.space is not None:
        task = Task(flags.space)
    free = _free(flags.free, degrees) if flags.free else task.given_free
    return Task(task.space, free, task.frame if flags.frame is None else flags.frame)


def _free(texts: list[str], degrees: bool) -> object:
    if len(texts) == 1 and "=" not in texts[0]:
        return values.direction(texts[0])
    free: dict[str, Numbers | None] = {}
    for name, has_range, ends in (text.lower().partition("=") for text in texts):
        given = values.numbers(ends, f"--free {name}", 1, 2) if has_range else None
        turns = given and name.strip().startswith("r")
        free[name.strip()] = _angles(given, f"--free {name}", degrees) if given and turns else given
    return free


def _place(robot: Robot, flags: TargetFlags, degrees: bool) -> Changes:
    if flags.q is not None:
        if flags != TargetFlags(q=flags.q):
            raise SelfMotionError(
                "--q already says where the tool is. Give --q, or --position with --rpy or --quat."
            )
        return {"q": posture(robot, flags.q, "--q", degrees), "target": None}
    if flags.position is None:
        raise SelfMotionError("An orientation needs a position as well. Add --position X,Y,Z.")
    position = values.numbers(flags.position, "--position", 2, 3)
    rpy = None if flags.rpy is None else values.numbers(flags.rpy, "--rpy", 3)
    rpy = rpy and _angles(rpy, "--rpy", degrees)
    quat = None if flags.quat is None else values.numbers(flags.quat, "--quat", 4)
    return {"q": None, "target": placed(position, rpy, quat)}


def _collisions(scene: Scene, flags: ObstacleFlags | None, degrees: bool) -> Changes:
    if flags is None:
        return {}
    return _given({"srdf": flags.srdf, "padding": flags.padding}) | {
        "obstacles": (*scene.obstacles, *_shapes(flags.obstacle, "--obstacle", degrees)),
        "collisions": scene.collisions or flags.collisions,
        "self_collision": scene.self_collision and not flags.no_self_collision,
        "ignore": (*scene.ignore, *map(values.pair, flags.ignore or ())),
    }


def _shapes(texts: list[str] | None, flag: str, degrees: bool) -> list[Obstacle]:
    shapes = as_obstacles(texts or ())
    return [replace(each, rpy=_angles(each.rpy, flag, degrees)) for each in shapes]
