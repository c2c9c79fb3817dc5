"""Finding, opening and saving scenes."""

import json
import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from selfmotion import Robot, SelfMotionError, Task
from selfmotion.geometry.obstacles import Obstacle
from selfmotion.robots.load import BUILT_IN
from selfmotion.support.errors import unknown_name
from selfmotion.support.reading import FilePath, read_json
from selfmotion.support.writing import checked_suffix, real_path, write_text
from selfmotion_assets.examples import EXAMPLES, STARTERS, example_path
from selfmotion_sandbox.scene.defaults import default_posture, fitting_task, opening_task
from selfmotion_sandbox.scene.format import FORMAT, from_dict, to_dict
from selfmotion_sandbox.scene.robot_spec import RobotSpec
from selfmotion_sandbox.scene.scene import Scene


def examples() -> dict[str, Scene]:
    """The example scenes by name, the paper's first."""
    return {name: read_scene(example_path(name)) for name in EXAMPLES}


def load_scene(source: FilePath) -> Scene:
    """An example by name, a scene file, or a first scene for a built-in robot or a robot file."""
    return find_scene(source) or starter_scene(RobotSpec(os.fspath(source)), fitting_task)


def find_scene(source: FilePath) -> Scene | None:
    """The example or scene file that `source` names, or None if it names a robot."""
    name = os.fspath(source)
    if name in BUILT_IN:
        return None
    if name in EXAMPLES:
        return read_scene(example_path(name))
    if Path(name).suffix.lower() == ".json":
        return read_scene(name)
    if not _is_word(name, Path()):
        return None
    raise unknown_name("robot or example", name, dict.fromkeys([*BUILT_IN, *EXAMPLES]))


def starter_scene(spec: RobotSpec, fit: Callable[[Robot, Task], Task] = opening_task) -> Scene:
    """A scene that shows the robot at an ordinary posture, with a task that suits it."""
    robot = spec.load()
    if spec.source not in STARTERS:
        return Scene(spec, fit(robot, Task()), q=default_posture(robot))
    example = read_scene(example_path(STARTERS[spec.source]))
    if example.robot == spec:
        return example
    q = default_posture(robot, like=(example.robot.load(), example.q or ()))
    return Scene(spec, fit(robot, example.task), q=q)


def read_scene(path: FilePath) -> Scene:
    content = read_json(path, "scene", FORMAT)
    folder = real_path(path).parent
    try:
        scene = from_dict(content)
        source = scene.robot.source
        if source not in BUILT_IN and _is_word(source, folder):
            raise unknown_name("robot", source, BUILT_IN)
    except SelfMotionError as error:
        raise SelfMotionError(f"Cannot use the scene {path}. {error}") from None
    return _with_paths(scene, lambda file: _absolute(file, folder))


def save_scene(scene: Scene, path: FilePath) -> None:
    """Write `scene` as JSON. It names its files relative to itself, so they can move together."""
    checked_suffix(path, ".json")
    folder = real_path(path).parent
    content = to_dict(_with_paths(scene, lambda file: _relative(file, folder)))
    lines = (f'  "{key}": {json.dumps(content[key], allow_nan=False)}' for key in content)
    write_text(path, "{\n" + ",\n".join(lines) + "\n}\n")


def _is_word(name: str, folder: Path) -> bool:
    """Whether `name` is more likely a mistyped built-in than a path."""
    return not name or not (set(name) & set("./\\") or os.path.lexists(folder / name))


def _absolute(file: str, folder: Path) -> str:
    """A scene written on Windows opens elsewhere too."""
    return os.path.normpath(folder / os.path.expanduser(file.replace("\\", "/")))  # noqa: PTH111


def _relative(file: str, folder: Path) -> str:
    named = Path(_absolute(file, Path.cwd()))
    whole = named.parent.resolve() / named.name
    if whole.drive != folder.drive:
        return whole.as_posix()
    relative = Path(os.path.relpath(whole, folder)).as_posix()
    return f"./{relative}" if relative in BUILT_IN else relative


def _with_paths(scene: Scene, move: Callable[[str], str]) -> Scene:
    """`scene` with `move` applied to the name of every file in it."""

    def moved(shapes: tuple[Obstacle, ...]) -> tuple[Obstacle, ...]:
        return tuple(replace(each, path=move(each.path)) if each.path else each for each in shapes)

    spec = scene.robot
    source = spec.source if spec.source in BUILT_IN else move(spec.source)
    return replace(
        scene,
        robot=replace(spec, source=source, attach=moved(spec.attach)),
        obstacles=moved(scene.obstacles),
        srdf=scene.srdf and move(scene.srdf),
        path=replace(scene.path, file=scene.path.file and move(scene.path.file)),
    )
