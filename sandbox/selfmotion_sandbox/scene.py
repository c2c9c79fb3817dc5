"""One job for the solver, as a value that can be compared, saved and turned into a command."""

import os
from dataclasses import asdict, dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

import selfmotion as sm
from selfmotion.arrays import (
    LARGEST_WHOLE,
    ROTATION_ROUNDING,
    Array,
    as_count,
    as_number,
    as_numbers,
    as_pose,
    as_vector,
)
from selfmotion.errors import SelfMotionError, unknown_name
from selfmotion.loading.transforms import from_xyz_quaternion, from_xyz_rpy
from selfmotion.solving import METHODS as METHODS
from selfmotion.solving import check_settings
from selfmotion_sandbox.obstacles import Obstacle

Numbers: TypeAlias = tuple[float, ...]

SEEDINGS = ("pybullet", "native", "toggle")
OBJECTIVES = ("manipulability", "limit-margin", "clearance")
NEAREST = "nearest:"  # followed by a posture, it is an objective too


@dataclass(frozen=True)
class RobotSpec:
    """The arguments of `load_robot`. Lists and dictionaries are accepted, and kept as tuples."""

    source: str
    tip: str | None = None
    base: str | None = None
    tcp: Numbers | None = None  # x, y, z and perhaps roll, pitch, yaw
    lock: tuple[tuple[str, float], ...] = ()
    limits: tuple[tuple[str, tuple[float, float]], ...] = ()
    links: Numbers | None = None
    rail: str | tuple[str, float, float] | None = None

    def __post_init__(self) -> None:
        lock, limits = dict(self.lock or ()), dict(self.limits or ())
        _settle(
            self,
            source=os.fspath(self.source),
            tcp=_numbers(self.tcp, "The tool offset (tcp)"),
            lock=tuple((j, as_number(lock[j], f"The lock on {j!r}")) for j in sorted(lock)),
            limits=tuple((joint, tuple(map(float, limits[joint]))) for joint in sorted(limits)),
            links=_numbers(self.links, "The link lengths"),
            rail=tuple(self.rail) if isinstance(self.rail, list) else self.rail,
        )

    def load(self) -> sm.Robot:
        """The robot. An equal spec gives the same object until its file changes."""
        return _load(self, _file_version(self.source))


@lru_cache(maxsize=16)
def _load(spec: RobotSpec, _version: object) -> sm.Robot:
    tables: dict[str, Any] = {"lock": dict(spec.lock) or None, "limits": dict(spec.limits) or None}
    return sm.load_robot(**asdict(spec) | tables)


def _file_version(source: str) -> object:
    try:
        status = Path(source).expanduser().stat()
    except (OSError, ValueError, RuntimeError):
        return None
    return status.st_dev, status.st_ino, status.st_mtime_ns, status.st_size


@dataclass(frozen=True)
class Scene:
    """A robot, a task, where the tool must be, and how to solve for it.

    The tool's place comes from the posture `q` or from `target`, never from both. Arrays are
    accepted, and kept as tuples.
    """

    robot: RobotSpec
    task: sm.Task = field(default_factory=sm.Task)
    q: Numbers | None = None
    target: Numbers | tuple[Numbers, ...] | None = None  # a point, or the rows of a 4x4
    method: str = "adaptive"
    step: float = 0.05
    seeding: str = "pybullet"
    seeds: int | None = None
    rng: int = 0
    obstacles: tuple[Obstacle, ...] = ()
    collisions: bool = False  # check the arm against itself, even with no obstacle
    best: str | None = None
    title: str = ""
    description: str = ""

    def __post_init__(self) -> None:
        if (self.q is None) == (self.target is None):
            raise SelfMotionError("A scene needs a posture (q) or a target, and not both.")
        check_settings(self.method, self.step, self.seeds)
        if self.seeding not in SEEDINGS:
            raise unknown_name("seeding", self.seeding, SEEDINGS)
        if self.best is not None:
            objective(self.best)
        _settle(
            self,
            q=_numbers(self.q, "The posture"),
            target=_target(self.target),
            step=as_number(self.step, "The step"),
            rng=as_count(self.rng, "The random seed (rng)", 0, LARGEST_WHOLE),
            obstacles=tuple(self.obstacles),
        )

    @property
    def checks_collisions(self) -> bool:
        return self.collisions or bool(self.obstacles) or self.best == "clearance"

    def at_posture(self, q: ArrayLike) -> "Scene":
        """This scene with the tool where `q` puts it."""
        return replace(self, q=_numbers(q, "The posture"), target=None)

    def at_target(self, target: ArrayLike) -> "Scene":
        """This scene with the tool at `target`."""
        return replace(self, q=None, target=_target(target))

    def command(self) -> str:
        """The `selfmotion solve` command that reproduces this scene."""
        from selfmotion_sandbox.scene_command import solve_command

        return solve_command(self)


def objective(best: str) -> str | Numbers:
    """What `Manifold.best` takes for a scene's `best`: an objective's name, or a posture."""
    if best in OBJECTIVES:
        return best
    if not str(best).startswith(NEAREST):
        raise unknown_name("objective", best, [*OBJECTIVES, f"{NEAREST}A,B,..."])
    return tuple(as_numbers(best.removeprefix(NEAREST).split(","), "The nearest posture").tolist())


def placed(position: ArrayLike, rpy: ArrayLike | None, quat: ArrayLike | None) -> Array:
    """The target at `position`: a 4x4 if it has an orientation, or else the point itself."""
    if rpy is not None and quat is not None:
        raise SelfMotionError("The orientation is given twice. Give rpy or quat, not both.")
    what = "A position with an orientation"
    if rpy is not None:
        return from_xyz_rpy(as_vector(position, 3, what), as_vector(rpy, 3, "The rpy"))
    if quat is not None:
        return from_xyz_quaternion(as_vector(position, 3, what), _unit_quaternion(quat))
    return as_numbers(position, "The position")


def _unit_quaternion(quat: ArrayLike) -> Array:
    quaternion = as_vector(quat, 4, "The quaternion")
    if abs((length := np.linalg.norm(quaternion)) - 1) > ROTATION_ROUNDING:
        raise SelfMotionError(
            f"The quaternion has length {length:.4g}. Give x, y, z, w of a rotation, of length 1."
        )
    return quaternion


def _settle(frozen: object, **values: Any) -> None:
    for name, value in values.items():
        object.__setattr__(frozen, name, value)


def _numbers(values: ArrayLike | None, what: str) -> Numbers | None:
    if values is None:
        return None
    numbers = as_numbers(values, what)
    if numbers.ndim != 1:
        raise SelfMotionError(f"{what} must be a list of numbers, not {values!r:.80}.")
    return tuple(numbers.tolist())


def _target(values: ArrayLike | None) -> Numbers | tuple[Numbers, ...] | None:
    if values is None or as_numbers(values, "The target").ndim < 2:
        return _numbers(values, "The target")
    return tuple(map(tuple, as_pose(values, "The target").tolist()))
