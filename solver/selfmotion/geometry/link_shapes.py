"""What each link looks like and collides with, once its meshes have been tried."""

from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath

from selfmotion.geometry.mesh import Mesh, convex_hull
from selfmotion.geometry.mesh_files import BrokenMeshError, mesh_bytes
from selfmotion.geometry.shape_meshes import mesh_path, shape_meshes
from selfmotion.geometry.stick_figure import Capsules
from selfmotion.robots.model import Link, Model, Shape
from selfmotion.support.reading import plain_text

_MESHES_EXTRA = "package://example-robot-data/"
_MOST_NAMED = 3


@dataclass
class Surface:
    """One link's geometry, in its own frame. A mesh that collides is convex."""

    visuals: list[Mesh] = field(default_factory=list)
    collisions: list[Mesh | Shape] = field(default_factory=list)


class Geometry:
    """The `surfaces` of a model's links. Whatever cannot be used is listed in `faults`."""

    def __init__(self, model: Model, reach: float, collides: bool) -> None:
        self.faults: dict[str, str] = {}
        self._capsules = Capsules(model, reach)
        self._kinds: set[str] = set()
        path = model.path_to(model.tip or model.root)
        chain = {model.root, *(joint.child for joint in path)}
        solids = [link for link in model.links.values() if link.solid]
        has_shapes = any(link.visuals or link.collisions for link in solids)
        has_collisions = any(link.collisions for link in solids)
        self.surfaces: dict[str, Surface] = {}
        for name, link in model.links.items():
            if link.solid and not has_shapes and name in chain:
                self.surfaces[name] = self._stick(name, is_tip=name == model.tip)
                continue
            # Where the author drew a part of the arm but gave it no collision shape, it is solid.
            if link.solid and not link.collisions and (name in chain or not has_collisions):
                link = replace(link, collisions=link.visuals)
            collisions = self._collisions(link) if collides else []
            self.surfaces[name] = Surface(self._visuals(link), collisions)

    @property
    def kind(self) -> str:
        """What collides: "meshes" (the file's own shapes), "capsules" or "meshes and capsules"."""
        return " and ".join(sorted(self._kinds, reverse=True)) or "capsules"

    def _stick(self, name: str, is_tip: bool) -> Surface:
        is_bare_frame = is_tip and not self._capsules.hub(name)
        bones = [] if is_bare_frame else self._capsules.bones(name)
        return Surface(_drawn(bones + self._capsules.fittings(name)), list(bones))

    def _visuals(self, link: Link) -> list[Mesh]:
        tried = [self._try(shape) for shape in _sized(link.visuals or link.collisions)]
        meshes = [mesh for pieces in tried for mesh in pieces or ()]
        if None in tried:
            meshes += _drawn(self._capsules.bones(link.name) + self._capsules.fittings(link.name))
        return meshes

    def _collisions(self, link: Link) -> list[Mesh | Shape]:
        shapes = _sized(link.collisions)
        tried = [self._try(shape) for shape in shapes if shape.kind == "mesh"]
        solids: list[Mesh | Shape] = [shape for shape in shapes if shape.kind != "mesh"]
        solids += [convex_hull(mesh) for pieces in tried for mesh in pieces or ()]
        if solids:
            self._kinds.add("meshes")
        if None in tried:
            self._kinds.add("capsules")
            solids += self._capsules.bones(link.name)
        return solids

    def _try(self, shape: Shape) -> list[Mesh] | None:
        try:
            return shape_meshes(shape)
        except BrokenMeshError as error:
            self.faults[shape.filename] = error.reason
            return None


def evident_faults(model: Model) -> dict[str, str]:
    """The meshes that are missing or cut off, which shows without parsing them."""
    shapes = (shape for link in model.links.values() for shape in link.visuals + link.collisions)
    faults = {}
    for shape in {shape.filename: shape for shape in shapes if shape.kind == "mesh"}.values():
        try:
            mesh_bytes(mesh_path(shape))
        except BrokenMeshError as error:
            faults[shape.filename] = error.reason
    return faults


def mesh_warning(robot_name: str, faults: dict[str, str]) -> tuple[str, ...]:
    """One line for all the meshes that could not be used, or nothing."""
    if not faults:
        return ()
    if all(name.startswith(_MESHES_EXTRA) and why == "not found" for name, why in faults.items()):
        return (
            f"{robot_name} is drawn as capsules. For its meshes: pip install 'selfmotion[meshes]'",
        )
    named = [f"{PurePosixPath(name).name[-80:]} is {why}" for name, why in faults.items()]
    others = len(named) - _MOST_NAMED
    listed = ", ".join(named[:_MOST_NAMED]) + (f", and {others} more" if others > 0 else "")
    lost = any(name.startswith("package://") and why == "not found" for name, why in faults.items())
    mend = " Add the folder that holds the package to ROS_PACKAGE_PATH." if lost else ""
    return (plain_text(f"Capsules stand in for meshes of {robot_name}: {listed}.{mend}"),)


def _sized(shapes: tuple[Shape, ...]) -> list[Shape]:
    """Without the primitives of no size that some files use as placeholders."""
    return [shape for shape in shapes if shape.kind == "mesh" or all(shape.size)]


def _drawn(shapes: list[Shape]) -> list[Mesh]:
    return [mesh for shape in shapes for mesh in shape_meshes(shape)]
