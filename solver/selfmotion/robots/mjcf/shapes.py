"""The geoms of a compiled MJCF model, as the shapes of links."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from selfmotion.geometry.shape import Shape
from selfmotion.robots.mjcf.frames import pose_of
from selfmotion.robots.model import Link
from selfmotion.support.transforms import inverse

# In the order of MuJoCo's mjtGeom.
_KINDS = ("plane", "hfield", "sphere", "capsule", "ellipsoid", "cylinder", "box", "mesh", "sdf")
_GROUND = ("plane", "hfield")


def body_link(spec: Any, model: Any, body: int, name: str, folder: Path) -> Link:
    visuals: list[Shape] = []
    collisions: list[Shape] = []
    paired = {*model.pair_geom1, *model.pair_geom2}
    for geom in np.flatnonzero(model.geom_bodyid == body).tolist():
        if _KINDS[model.geom_type[geom]] not in _GROUND:
            collides = model.geom_contype[geom] or model.geom_conaffinity[geom] or geom in paired
            (collisions if collides else visuals).append(_shape(spec, model, geom, folder))
    return Link(name, tuple(visuals or collisions), tuple(collisions))


def _shape(spec: Any, model: Any, geom: int, folder: Path) -> Shape:
    kind, half = _KINDS[model.geom_type[geom]], model.geom_size[geom].tolist()
    material = model.geom_matid[geom]
    rgba = model.geom_rgba[geom] if material < 0 else model.mat_rgba[material]
    red, green, blue, alpha = rgba.clip(0, 1).tolist()
    origin = pose_of(model.geom_pos[geom], model.geom_quat[geom])
    shape = Shape(kind, origin, (half[0], 2 * half[1]), (red, green, blue, alpha))
    if kind in ("capsule", "cylinder"):
        return shape
    if kind in ("sphere", "box"):
        return replace(shape, size=(half[0],) if kind == "sphere" else tuple(2 * h for h in half))
    if kind == "mesh":
        return _mesh(spec, model, model.geom_dataid[geom], shape, folder)
    return _unusable(f"the {kind} of geom {geom}")


def _mesh(spec: Any, model: Any, index: int, shape: Shape, folder: Path) -> Shape:
    name = model.mesh(index).name
    mesh = next(each for each in spec.meshes if (each.name or Path(each.file).stem) == name)
    reference, scale = pose_of(mesh.refpos, mesh.refquat), np.diag([*mesh.scale, 1.0])
    # MuJoCo moves the vertices to the reference and then scales them, but a Shape scales first.
    moved = scale @ inverse(reference) @ np.linalg.pinv(scale)
    if not mesh.file or not np.allclose(moved[:3, :3] @ moved[:3, :3].T, np.eye(3)):
        return _unusable(f"the mesh {name}")
    # Compiling centres a mesh on its axes of inertia, and moves its geoms to match.
    centred = pose_of(model.mesh_pos[index], model.mesh_quat[index])
    return replace(
        shape,
        origin=shape.origin @ inverse(centred) @ moved,
        size=tuple(mesh.scale.tolist()),
        filename=mesh.file,
        path=str(folder / spec.meshdir / mesh.file),
    )


def _unusable(label: str) -> Shape:
    """Like any mesh that cannot be used, it gets a warning and a capsule."""
    return Shape("mesh", np.eye(4), (1, 1, 1), filename=label, fault="not supported")
