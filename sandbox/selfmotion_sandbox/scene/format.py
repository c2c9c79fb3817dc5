"""A scene as the JSON object that docs/formats.md describes."""

import math
from dataclasses import asdict
from typing import Any

from selfmotion import SelfMotionError, Task
from selfmotion.geometry.obstacles import parse_obstacle
from selfmotion.support.arrays import as_number
from selfmotion.support.errors import unknown_name
from selfmotion_sandbox.scene.robot_spec import RobotSpec
from selfmotion_sandbox.scene.scene import Scene, placed
from selfmotion_sandbox.scene.tool_path import LIMITS, UNITS, ToolPath

FORMAT = 2

# Each key, in the order it is written, and the JSON values it takes. Null means the default.
SCENE_KEYS = {
    "format": "a whole number",
    "title": "text",
    "description": "text",
    "robot": "text or an object",
    "task": "an object",
    "q": "a list",
    "target": "a list or an object",
    "method": "text",
    "step": "a number",
    "seeding": "text",
    "seeds": "a whole number",
    "rng": "a whole number",
    "sweep": "text",
    "obstacles": "a list",
    "collisions": "true/false",
    "self_collision": "true/false",
    "srdf": "text",
    "ignore": "a list",
    "padding": "a number",
    "best": "text",
    "where": "a list",
    "path": "an object",
}
ROBOT_KEYS = {
    "source": "text",
    "tip": "text",
    "base": "text",
    "tcp": "a list",
    "lock": "an object",
    "limits": "an object",
    "links": "a list",
    "rail": "text or a list",
    "attach": "a list",
    "soft_limits": "true/false",
    "elbow": "a list",
    "args": "an object",
    "mount": "a list",
}
TASK_KEYS = {"space": "text", "free": "text or a list or an object", "frame": "text"}
PATH_KEYS = {
    "waypoints": "a list",
    "file": "text",
    **dict.fromkeys(UNITS, "text"),
    **dict.fromkeys(LIMITS, "a number"),
    "reconfigure": "true/false",
}
TARGET_KEYS = {"position": "a list", "rpy": "a list", "quat": "a list"}
TYPES: dict[str, tuple[type, ...]] = {
    "text": (str,),
    "a list": (list,),
    "an object": (dict,),
    "a number": (int, float),
    "a whole number": (int,),
    "true/false": (bool,),
}

Json = dict[str, Any]


def to_dict(scene: Scene) -> Json:
    """Settings are written even at their defaults, so the file outlasts a change of default."""
    spec, task = scene.robot, scene.task
    robot = asdict(spec) | {
        "lock": dict(spec.lock),
        "args": dict(spec.args),
        "limits": {joint: _finite_or_null(ends) for joint, ends in spec.limits},
        "rail": _finite_or_null(spec.rail) if isinstance(spec.rail, tuple) else spec.rail,
        "attach": list(map(str, spec.attach)),
    }
    content = vars(scene) | {
        "format": FORMAT,
        "robot": _filled(robot),
        "task": _filled({"space": task.space, "free": task.given_free, "frame": task.frame}),
        "obstacles": [str(obstacle) for obstacle in scene.obstacles],
        "ignore": list(map(list, scene.ignore)),
        "path": {key: value for key, value in vars(scene.path).items() if value},
    }
    return _filled({key: content[key] for key in SCENE_KEYS})


def from_dict(content: Json) -> Scene:
    if "components" in content:
        raise SelfMotionError("It holds a result, not a scene. Open it with selfmotion.load.")
    values = _checked(content, SCENE_KEYS, "the scene", required="robot")
    values.pop("format", None)
    values["robot"] = _robot(values["robot"])
    values["task"] = Task(**_checked(values.get("task", {}), TASK_KEYS, '"task"'))
    values["obstacles"] = tuple(map(parse_obstacle, values.get("obstacles", ())))
    values["target"] = _target(values.get("target"), '"target"')
    path = _checked(values.get("path", {}), PATH_KEYS, '"path"')
    numbered = enumerate(path.pop("waypoints", ()), start=1)
    values["path"] = ToolPath(tuple(_target(w, f"waypoint {n}") for n, w in numbered), **path)
    return Scene(**values)


def _target(content: Any, where: str) -> Any:
    if not isinstance(content, dict):
        return content
    target = _checked(content, TARGET_KEYS, where, required="position")
    return placed(target["position"], target.get("rpy"), target.get("quat"))


def _robot(content: str | Json) -> RobotSpec:
    if isinstance(content, str):
        return RobotSpec(content)
    values = _checked(content, ROBOT_KEYS, '"robot"', required="source")
    limits = values.get("limits", {})
    values["limits"] = {joint: _ends(limits[joint], f"The limits of {joint!r}") for joint in limits}
    if isinstance(rail := values.get("rail"), list):
        if not rail or not isinstance(rail[0], str):
            raise SelfMotionError('"rail" must be an axis, or a list such as ["y", -0.7, 0.7].')
        values["rail"] = (rail[0], *_ends(rail[1:], "The ends of the rail"))
    return RobotSpec(**values)


def _ends(ends: object, what: str) -> tuple[float, float]:
    if not isinstance(ends, list) or len(ends) != 2:
        raise SelfMotionError(f"{what} must be [lower, upper], with null for no limit.")
    lower, upper = (None if end is None else as_number(end, what) for end in ends)
    return -math.inf if lower is None else lower, math.inf if upper is None else upper


def _checked(content: Json, keys: dict[str, str], where: str, required: str | None = None) -> Json:
    """`content` less its nulls. A misspelt key is refused: ignoring it would change the answer."""
    # Some programs write every number with a decimal point.
    content = {
        key: int(v) if type(v) is float and v.is_integer() else v for key, v in content.items()
    }
    for key, value in content.items():
        if key not in keys:
            raise unknown_name(f"key of {where}", key, keys)
        allowed = [kind for name in keys[key].split(" or ") for kind in TYPES[name]]
        if value is not None and type(value) not in allowed:
            raise SelfMotionError(f'In {where}, "{key}" must be {keys[key]}, not {value!r:.60}.')
    if required and content.get(required) is None:
        raise SelfMotionError(f'Add "{required}" to {where}: it must be {keys[required]}.')
    return {key: value for key, value in content.items() if value is not None}


def _filled(content: Json) -> Json:
    return {key: value for key, value in content.items() if value not in (None, "", [], {})}


def _finite_or_null(values: tuple[Any, ...]) -> list[Any]:
    return [None if value in (-math.inf, math.inf) else value for value in values]
