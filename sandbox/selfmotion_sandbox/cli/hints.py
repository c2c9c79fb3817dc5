"""Remarks on flags that are valid, but may not say what was meant."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from selfmotion import Robot
from selfmotion.support.arrays import LARGEST_RADIANS
from selfmotion_sandbox.cli.flags import TargetFlags, TaskFlags
from selfmotion_sandbox.scene import Scene

# A tool over a metre long, and this many times as long as its arm, is most likely in millimetres.
MOST_REACHES = 10


def on_radians(angles: ArrayLike, flag: str) -> Iterator[str]:
    sizes = np.abs(angles)
    if (np.isfinite(sizes) & (sizes > LARGEST_RADIANS)).any():
        yield f"The angles of {flag} were read as radians. If they are degrees, add --degrees."


def on_metres(scene: Scene, robot: Robot) -> Iterator[str]:
    tool = float(np.linalg.norm((scene.robot.tcp or ())[:3]))
    arm = robot.reach + robot.travel - float(np.linalg.norm(robot.tool[:3, 3]))
    if tool > max(MOST_REACHES * arm, 1):
        yield f"The tool offset is {tool:,.4g} m long. If those are millimetres, divide by 1,000."


def on_ignored(scene: Scene, robot: Robot, task: TaskFlags, target: TargetFlags) -> Iterator[str]:
    space = scene.task.resolved(robot).space
    if space != "pose" and (target.rpy or target.quat):
        yield f"The {space} task does not hold the orientation, so it was ignored."
    if space == "xy" and target.position and _height(np.array(scene.target)):
        yield "The xy task does not hold the height, so z was ignored."
    if scene.padding and not scene.obstacles:
        yield "--padding keeps the arm from obstacles. There are none, so it was ignored."
    if task.frame and scene.task.free is None:
        yield "--frame says where --free points. With no free direction, it was ignored."


def _height(target: np.ndarray) -> float:
    point = target[:3, 3] if target.ndim == 2 else target
    return point[2] if len(point) == 3 else 0.0
