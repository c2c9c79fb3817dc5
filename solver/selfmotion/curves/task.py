"""Which coordinates of the tool a task holds."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from selfmotion.robots.robot import Robot
from selfmotion.support.arrays import TURN, Array, as_numbers, as_pose, as_vector
from selfmotion.support.errors import SelfMotionError, unknown_name

AXES = ("x", "y", "z", "rx", "ry", "rz")
SPACES = {"pose": 6, "position": 3, "xy": 2}
FRAMES = ("tool", "world")


@dataclass(frozen=True, init=False, repr=False)
class Task:
    """What the tool must hold.

    `space` is "pose", "position" or "xy". The default is "xy" for planar robots, else "pose".
    `free` gives up one direction: x, y, z, rx, ry, rz, or a vector as long as the space, linear
    part first. It may also list several of those names, or map each to its range: a (lower, upper),
    a half-width, or None. `frame` says whether they are in the "tool" frame (the default for
    "pose") or the "world" frame.
    """

    space: str | None
    free: str | tuple[float, ...] | tuple[str, ...] | None
    frame: str | None
    # Each free direction with its lower and upper end, if there are several or any has a range.
    ranges: tuple[tuple[str, float, float], ...] = ()

    def __init__(
        self, space: str | None = None, free: Any = None, frame: str | None = None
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
        ranges = _checked_ranges(free, space)
        names = tuple(name for name, _, _ in ranges)
        is_plain = len(names) == 1 and ranges[0][2] == np.inf
        if names:
            free = names[0] if len(names) == 1 else names
        elif free is not None:
            free = _checked_free(free, space)
        object.__setattr__(self, "free", free)
        object.__setattr__(self, "ranges", () if is_plain else ranges)
        object.__setattr__(self, "frame", frame)

    def __repr__(self) -> str:
        free = self.given_free if self.ranges else self.free
        return f"Task(space={self.space!r}, free={free!r}, frame={self.frame!r})"

    def resolved(self, robot: Robot) -> "Task":
        """This task with its defaults filled in for `robot`."""
        if self.space is not None:
            return self
        return _in_space(self, "xy" if robot.planar else "pose")

    @property
    def size(self) -> int:
        """How many coordinates the space has."""
        return SPACES[self.space or "pose"]

    @property
    def held(self) -> int:
        """How many coordinates the task holds."""
        return self.size - (len(self.ranges) or self.free is not None)

    @property
    def given_free(self) -> Any:
        """`free` with its ranges, as plain values that make this task again."""
        if not self.ranges:
            return list(self.free) if isinstance(self.free, tuple) else self.free
        return {name: [low, high] if high < np.inf else None for name, low, high in self.ranges}

    @cached_property
    def free_ranges(self) -> dict[str, tuple[float, float]]:
        """The ends of each free direction that has a name. They are infinite if it has no range."""
        named = [(self.free, -np.inf, np.inf)] if isinstance(self.free, str) else []
        return {name: (low, high) for name, low, high in self.ranges or named}

    @property
    def limited(self) -> list[str]:
        """The free directions that have a range."""
        return [name for name, _, high in self.ranges if high < np.inf]

    @property
    def turn_order(self) -> list[int]:
        """The axes that the tool's frame turns about, one after another, from the target's.

        The widest range comes last, so a spin is about the tilted axis. The narrowest comes in the
        middle, which keeps the angles clear of gimbal lock.
        """
        ends = [self.free_ranges.get(name, (0, 0)) for name in AXES[3:]]
        narrowest, middling, widest = sorted(range(3), key=lambda i: ends[i][1] - ends[i][0])
        return [middling, narrowest, widest]

    @property
    def direction(self) -> Array | None:
        """The free direction as a unit vector of six, linear part first. None unless just one."""
        if self.free is None or len(self.ranges) > 1:
            return None
        if isinstance(self.free, str):
            return np.eye(6)[AXES.index(self.free)]
        vector = np.pad(np.array(self.free, dtype=float), (0, 6 - len(self.free)))
        vector /= np.abs(vector).max()
        return vector / np.linalg.norm(vector)

    @property
    def rows(self) -> Array:
        """Orthonormal rows (held x 6) that pick the held coordinates out of a velocity."""
        space = np.eye(6)[: self.size]
        if self.ranges or self.direction is None:
            return np.delete(space, [AXES.index(name) for name, _, _ in self.ranges], axis=0)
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


@lru_cache(maxsize=32)
def _in_space(task: Task, space: str) -> Task:
    return Task(space, task.given_free, task.frame)


def _checked_ranges(free: Any, space: str | None) -> tuple[tuple[str, float, float], ...]:
    """The directions in a list or a mapping of names, in the order of `AXES`."""
    if (
        isinstance(free, list | tuple | set)
        and free
        and all(isinstance(each, str) for each in free)
    ):
        free = dict.fromkeys(free)
    if not isinstance(free, Mapping):
        return ()
    ranges = {
        str(_checked_free(str(name), space)): _checked_range(name, free[name]) for name in free
    }
    if not 0 < len(ranges) < SPACES[space or "pose"]:
        raise SelfMotionError("Free at least one direction, and leave at least one held.")
    return tuple((name, *ranges[name]) for name in AXES if name in ranges)


def _checked_range(name: str, ends: Any) -> tuple[float, float]:
    if ends is None:
        return -np.inf, np.inf
    numbers = as_numbers(ends, f"The range of {name}").ravel().tolist()
    if len(numbers) == 1:
        numbers.insert(0, -numbers[0])
    if len(numbers) != 2 or numbers[0] >= numbers[1]:
        raise SelfMotionError(
            f"The range of {name} is a lower end and a higher one, or a half-width above zero, "
            f"not {ends!r:.80}."
        )
    if name in AXES[3:] and numbers[1] - numbers[0] > TURN:
        raise SelfMotionError(f"The range of {name} is over a turn. Give radians, or no range.")
    return numbers[0], numbers[1]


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
