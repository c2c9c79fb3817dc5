"""A robot as a tree of links, with the shapes that draw it."""

import math
from collections.abc import Container, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from selfmotion.support.arrays import Array
from selfmotion.support.transforms import X, rotation, translation

Colour: TypeAlias = tuple[float, float, float, float]
JointKind: TypeAlias = Literal["revolute", "prismatic", "fixed", "floating", "planar"]


@dataclass(frozen=True, eq=False)
class Shape:
    """One piece of a link's geometry."""

    kind: str  # "box", "cylinder", "capsule", "sphere" or "mesh"
    origin: Array  # 4x4, in the link's frame
    size: tuple[float, ...]  # sides; radius and length along z; radius; or a mesh's scales
    colour: Colour | None = None
    filename: str = ""  # a mesh, as the file names it
    path: str | None = None  # where that mesh is, if it was found
    fault: str | None = None  # why it cannot be drawn, if its element is at fault


@dataclass(frozen=True, eq=False)
class Link:
    name: str
    visuals: tuple[Shape, ...] = ()
    collisions: tuple[Shape, ...] = ()
    solid: bool = True  # False for scenery, which is drawn but collides with nothing


class Mimic(NamedTuple):
    """A joint's value is `multiplier * leader + offset`."""

    leader: str
    multiplier: float
    offset: float


@dataclass(frozen=True, eq=False)
class TreeJoint:
    """A joint between two named links. A continuous joint is a revolute one without limits."""

    name: str
    kind: JointKind
    parent: str
    child: str
    origin: Array = field(default_factory=lambda: np.eye(4))
    axis: Array = field(default_factory=X.copy)
    lower: float = -math.inf
    upper: float = math.inf
    mimic: Mimic | None = None
    # What to tell the user if this joint ends up on the chain.
    slip_note: str | None = None
    limit_note: str | None = None

    @property
    def moves(self) -> bool:
        return self.kind != "fixed"

    def pose(self, value: float) -> Array:
        """The child's pose in the parent's frame."""
        if self.kind == "revolute":
            return self.origin @ rotation(self.axis, value)
        if self.kind == "prismatic":
            return self.origin @ translation(self.axis * value)
        return self.origin


@dataclass(frozen=True, eq=False)
class Model:
    """A tree of links. In `Robot.model` only the joints from `root` to `tip` move."""

    name: str
    links: dict[str, Link]
    joints: tuple[TreeJoint, ...]
    root: str
    tip: str | None = None

    @cached_property
    def joint_above(self) -> dict[str, TreeJoint]:
        """The joint that carries each link but the root."""
        return {joint.child: joint for joint in self.joints}

    @cached_property
    def joints_below(self) -> dict[str, list[TreeJoint]]:
        """The joints that each link carries."""
        below: dict[str, list[TreeJoint]] = {name: [] for name in self.links}
        for joint in self.joints:
            below[joint.parent].append(joint)
        return below

    def path_to(self, link: str) -> list[TreeJoint]:
        """The joints from the root to `link`."""
        path = []
        while link != self.root:
            path.append(self.joint_above[link])
            link = path[-1].parent
        return path[::-1]

    def descent(self, link: str) -> list[TreeJoint]:
        """Every joint beyond `link`, each after the one that carries it."""
        joints = list(self.joints_below[link])
        for joint in joints:
            joints.extend(self.joints_below[joint.child])
        return joints


def bare_links(names: Iterable[str]) -> dict[str, Link]:
    return {name: Link(name) for name in names}


def unused_name(wanted: str, taken: Container[str]) -> str:
    while wanted in taken:
        wanted += "_"
    return wanted
