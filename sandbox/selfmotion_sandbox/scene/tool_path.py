"""The path of a scene, as a value: where the tool goes, and the limits on the way."""

import math
import os
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

import selfmotion as sm
from selfmotion.paths.following import MOST_TARGETS
from selfmotion.paths.step_limits import checked_times, step_limits
from selfmotion.poses.orientations import CONVENTIONS
from selfmotion.support.arrays import Array, as_number
from selfmotion.support.errors import SelfMotionError, unknown_name
from selfmotion.support.units import ANGLE_UNITS, LENGTH_UNITS
from selfmotion_sandbox.scene.robot_spec import Target, as_target, set_fields

# The most that targets are apart: as a share of the robot's size, and in radians.
STEP_SHARE, STEP_ANGLE = 0.005, 0.02
MOST_STEPS = 2000  # for one line, however far out of reach its end is
UNITS: dict[str, Collection[str]] = {
    "length_unit": LENGTH_UNITS,
    "angle_unit": ANGLE_UNITS,
    "convention": CONVENTIONS,
}
LIMITS = {
    "max_joint_step": "The joint step",
    "velocity": "The joint speed",
    "acceleration": "The acceleration",
    "tool_speed": "The tool speed",
}


@dataclass(frozen=True)
class ToolPath:
    """Straight lines between `waypoints`, or the poses in a `file`. It is true if it has a way.

    The other fields are the arguments of `read_poses`, `follow` and `timed`.
    """

    waypoints: tuple[Target, ...] = ()
    file: str | None = None
    length_unit: str | None = None
    angle_unit: str | None = None
    convention: str | None = None
    max_joint_step: float | None = None
    reconfigure: bool = False
    velocity: float | None = None
    acceleration: float | None = None
    tool_speed: float | None = None

    def __post_init__(self) -> None:
        numbered = enumerate(self.waypoints, start=1)
        set_fields(
            self,
            waypoints=tuple(as_target(each, f"Waypoint {number}") for number, each in numbered),
            file=os.fspath(self.file) if self.file else None,
            **{name: _limit(getattr(self, name), what) for name, what in LIMITS.items()},
        )
        if self.waypoints and self.file:
            raise SelfMotionError("A path has waypoints or a file, and not both. Leave one out.")
        for name, known in UNITS.items():
            if (given := getattr(self, name)) is not None and str(given).lower() not in known:
                raise unknown_name(name.replace("_", " "), given, known)

    def __bool__(self) -> bool:
        return bool(self.file) or len(self.waypoints) > 1

    def targets(self, robot: sm.Robot, task: sm.Task) -> Array:
        """The 4x4 poses to follow."""
        if self.file:
            units = {name: getattr(self, name) for name in UNITS}
            return sm.read_poses(self.file, robot=robot, task=task, **units)
        poses = []
        for number, waypoint in enumerate(self.waypoints, start=1):
            try:
                poses.append(task.resolved(robot).target(waypoint))
            except SelfMotionError as error:
                raise SelfMotionError(f"Waypoint {number}: {error}") from None
        return _straight_through(poses, robot.size)

    def times(
        self, robot: sm.Robot, count: int, velocity: ArrayLike | None, step: ArrayLike | None
    ) -> tuple[Array | None, list[str]]:
        """The file's times, and notes. Nobody asked for them, so useless ones are no error."""
        try:
            if not self.file or (times := sm.read_times(self.file)) is None:
                return None, []
            step_limits(robot, count, None, checked_times(times, count), velocity)
        except SelfMotionError as error:
            return None, [f"The file's times were not used. {error}"]
        if step is not None:
            return None, ["--max-joint-step takes the place of the file's times."]
        return times, []


def _limit(value: float | None, what: str) -> float | None:
    if value is not None and (value := as_number(value, what)) <= 0:
        raise SelfMotionError(f"{what} must be above zero. For the default, leave it out.")
    return value


def _straight_through(waypoints: Sequence[Array], size: float) -> Array:
    """Poses that move straight and turn evenly from each 4x4 waypoint to the next."""
    from scipy.spatial.transform import Rotation

    lines, total = [waypoints[0][None]], 1
    for start, end in pairwise(waypoints):
        move = end[:3, 3] - start[:3, 3]
        turn = Rotation.from_matrix(end[:3, :3] @ start[:3, :3].T).as_rotvec()
        needed = max(math.hypot(*move) / (STEP_SHARE * size), math.hypot(*turn) / STEP_ANGLE)
        shares = np.linspace(0, 1, 1 + min(max(math.ceil(needed), 1), MOST_STEPS))[1:, None]
        if (total := total + len(shares)) > MOST_TARGETS:
            raise SelfMotionError(
                f"The lines between the waypoints need more than {MOST_TARGETS:,} targets. Check "
                "that they are in metres, or split the path."
            )
        line = np.tile(start, (len(shares), 1, 1))
        line[:, :3, 3] += shares * move
        line[:, :3, :3] = Rotation.from_rotvec(shares * turn).as_matrix() @ start[:3, :3]
        lines.append(line)
    return np.concatenate(lines)
