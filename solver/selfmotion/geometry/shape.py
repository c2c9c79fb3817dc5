"""A primitive or a mesh file, at its place."""

from dataclasses import dataclass
from typing import TypeAlias

from selfmotion.support.arrays import Array

Colour: TypeAlias = tuple[float, float, float, float]


@dataclass(frozen=True, eq=False)
class Shape:
    """One piece of a link's geometry, or an obstacle's."""

    kind: str  # "box", "cylinder", "capsule", "sphere", "mesh" or "floor"
    origin: Array  # 4x4, in its owner's frame
    size: tuple[float, ...]  # sides; radius and length along z; radius; or a mesh's scales
    colour: Colour | None = None
    filename: str = ""  # a mesh, as the file names it
    path: str | None = None  # where that mesh is, if it was found
    fault: str | None = None  # why it cannot be drawn, if its element is at fault
