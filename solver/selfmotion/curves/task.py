"""Which coordinates of the tool a task holds."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from selfmotion.robots.robot import Robot
from selfmotion.support.arrays import Array, as_numbers, as_pose, as_vector
from selfmotion.support.errors import SelfMotionError, unknown_name

AXES = ("x", "y", "z", "rx", "ry", "rz")
SPACES = {"pose": 6, "position": 3, "xy": 2}
FRAMES = ("tool", "world")


@dataclass(frozen=True, init=False)
class Task:
    """What the tool must hold.

    `space` is "pose", "position" or "xy". The default is "xy" for planar robots, else "pose".
    `free` gives up one direction: x, y, z, rx, ry, rz, or a vector as long as the space, linear
    part first. `frame` says whether that direction is in the "tool" frame (the default for
    "pose") or the "world" frame.
    """

    space: str | None
    free: str | tuple[float, ...] | None
    frame: str | None

    def __init__(
        self, space: str | None = None, free: ArrayLike | None = None, frame: str | None = None
    ) -> None:
        if space is not None and space not in tuple(SPACES):
            raise unknown_name("task", space, SPACES)
        if frame is not None and frame not in FRAMES:
            raise unknown_name("frame", frame, FRAMES)
        if space is not None and frame is None:
            frame = "tool" if space == "pose" else "world"
        if free is not None and frame == "tool" and space not in (None, "pose"):
            raise SelfMotionError(
                f"The {space} task does not hold the tool's orientation, so a free direction in "
                "the tool frame would wander. Use the world frame, or the pose task."
            )
        object.__setattr__(self, "space", space)
        object.__setattr__(self, "free", None if free is None else _checked_free(free, space))
        object.__setattr__(self, "frame", frame)

    def resolved(self, robot: Robot) -> "Task":
        """This task with its defaults filled in for `robot`."""
        if self.space is not None:
            return self
        return Task("xy" if robot.planar else "pose", self.free, self.frame)

    @property
    def size(self) -> int:
        """How many coordinates the space has."""
        return SPACES[self.space or "pose"]

    @property
    def held(self) -> int:
        """How many coordinates the task holds."""
        return self.size - (self.free is not None)

    @property
    def direction(self) -> Array | None:
        """The free direction as a unit vector of six, linear part first."""
        if self.free is None:
            return None
        if isinstance(self.free, str):
            return np.eye(6)[AXES.index(self.free)]
        vector = np.pad(self.free, (0, 6 - len(self.free)))
        vector /= np.abs(vector).max()
        return vector / np.linalg.norm(vector)

    @property
    def rows(self) -> Array:
        """Orthonormal rows (held x 6) that pick the held coordinates out of a velocity."""
        space = np.eye(6)[: self.size]
        if self.direction is None:
            return space
        # Reflect the nearest axis onto the free direction. The other axes then lie across it.
        mirror = self.direction
        nearest = np.argmax(np.abs(mirror))
        mirror[nearest] += np.sign(mirror[nearest])
        reflected = space - np.outer(space @ mirror, mirror) * (2 / (mirror @ mirror))
        return np.delete(reflected, nearest, axis=0)

    def project(self, jacobian: Array, pose: Array) -> Array:
        """The task Jacobian (held x n), given the world Jacobian (6 x n) and the tool's pose.

        Stacks of both give a stack.
        """
        if self.free is not None and self.frame == "tool":
            to_tool, halves = pose[..., :3, :3].mT, np.split(jacobian, 2, axis=-2)
            jacobian = np.concatenate([to_tool @ half for half in halves], axis=-2)
        return self.rows @ jacobian

    def target(self, target: ArrayLike) -> Array:
        """`target` as a checked 4x4. A point will do where the task holds no orientation."""
        numbers = as_numbers(target, "The target")
        if numbers.ndim != 1:
            return as_pose(numbers, "The target")
        if len(numbers) > 3:
            raise SelfMotionError(
                f"A target is a 4x4 matrix or a point, not {len(numbers)} values. If they are a "
                "posture, give it as q=..., or its pose as robot.fk(q)."
            )
        if self.size == 6:
            raise SelfMotionError(
                "The pose task needs an orientation as well as a position. Give a 4x4 target "
                "(--rpy or --quat), or use the position task."
            )
        if len(numbers) != 3:
            numbers = as_vector(numbers, self.size, f"A target of the {self.space} task")
        pose = np.eye(4)
        pose[: len(numbers), 3] = numbers
        return pose


def _checked_free(free: ArrayLike, space: str | None) -> str | tuple[float, ...]:
    size = SPACES[space or "pose"]
    if isinstance(free, str):
        if free not in AXES[:size]:
            raise unknown_name(f"free direction of the {space or 'pose'} task", free, AXES[:size])
        return free
    vector = as_numbers(free, "The free direction")
    if space is not None or vector.shape not in ((2,), (3,)):
        vector = as_vector(vector, size, f"The free direction of the {space or 'pose'} task")
    if not vector.any():
        raise SelfMotionError("The free direction is zero. Give an axis, or a non-zero vector.")
    return tuple(vector.tolist())
