"""The robot of a scene, as a value."""

import os
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, TypeAlias

from numpy.typing import ArrayLike

import selfmotion as sm
from selfmotion.geometry.obstacles import Obstacle, as_obstacles
from selfmotion.robots.urdf.xacro import checked_arguments
from selfmotion.support.arrays import (
    as_number,
    as_numbers,
    as_pose,
)
from selfmotion.support.errors import SelfMotionError
from selfmotion.support.reading import file_version

Numbers: TypeAlias = tuple[float, ...]
Target: TypeAlias = Numbers | tuple[Numbers, ...]  # a point, or the rows of a 4x4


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
    attach: tuple[Obstacle, ...] = ()
    soft_limits: bool = True
    elbow: tuple[str, ...] | None = None
    args: tuple[tuple[str, str], ...] = ()
    mount: Numbers | None = None  # as `tcp`

    def __post_init__(self) -> None:
        lock, limits = dict(self.lock or ()), dict(self.limits or ())
        set_fields(
            self,
            source=os.fspath(self.source),
            tcp=optional_numbers(self.tcp, "The tool offset (tcp)"),
            lock=tuple((j, as_number(lock[j], f"The lock on {j!r}")) for j in sorted(lock)),
            limits=tuple((joint, tuple(map(float, limits[joint]))) for joint in sorted(limits)),
            links=optional_numbers(self.links, "The link lengths"),
            rail=tuple(self.rail) if isinstance(self.rail, list) else self.rail,
            attach=as_obstacles(self.attach),
            elbow=None if self.elbow is None else tuple(map(str, self.elbow)),
            args=tuple(sorted(checked_arguments(dict(self.args or ())).items())),
            mount=optional_numbers(self.mount, "The mount"),
        )

    def load(self) -> sm.Robot:
        """The robot. An equal spec gives the same object until its file changes."""
        return _load(self, file_version(self.source))


@lru_cache(maxsize=16)
def _load(spec: RobotSpec, _version: object) -> sm.Robot:
    tables: dict[str, Any] = {key: dict(getattr(spec, key)) for key in ("lock", "limits", "args")}
    return sm.load_robot(**vars(spec) | tables)


def set_fields(frozen: object, **values: Any) -> None:
    for name, value in values.items():
        object.__setattr__(frozen, name, value)


def optional_numbers(values: ArrayLike | None, what: str) -> Numbers | None:
    if values is None:
        return None
    numbers = as_numbers(values, what)
    if numbers.ndim != 1:
        raise SelfMotionError(f"{what} must be a list of numbers, not {values!r:.80}.")
    return tuple(numbers.tolist())


def as_target(values: ArrayLike, what: str = "The target") -> Target:
    if as_numbers(values, what).ndim < 2:
        return optional_numbers(values, what) or ()
    return tuple(map(tuple, as_pose(values, what).tolist()))
