"""A model's shapes as triangles."""

from dataclasses import replace

import numpy as np

from selfmotion.geometry.mesh import PLAIN_COLOUR, Mesh, merged
from selfmotion.geometry.mesh_files import BrokenMeshError, read_mesh
from selfmotion.geometry.obstacles import Obstacle
from selfmotion.geometry.shape import Shape

_ROUND_SECTIONS = 24


def shape_meshes(shape: Shape) -> list[Mesh]:
    """A shape's triangles, in its link's frame."""
    if shape.kind != "mesh":
        return [_primitive(shape).transformed(shape.origin)]
    placement = shape.origin @ np.diag([*shape.size, 1])
    return [_painted(piece, shape).transformed(placement) for piece in read_mesh(mesh_path(shape))]


def obstacle_mesh(obstacle: Obstacle) -> Mesh:
    """The triangles of any obstacle but the floor, about its position."""
    return merged(shape_meshes(replace(obstacle, position=(0, 0, 0)).shape))


def mesh_path(shape: Shape) -> str:
    if shape.path is None:
        raise BrokenMeshError(shape.filename, shape.fault or "not found")
    if not all(shape.size):
        raise BrokenMeshError(shape.filename, "scaled to nothing")
    return shape.path


def _painted(piece: Mesh, shape: Shape) -> Mesh:
    """As in RViz, only a DAE or glTF file's own materials outrank the URDF's."""
    keeps_own = piece.colour != PLAIN_COLOUR and shape.filename.lower().endswith(
        (".dae", ".glb", ".gltf")
    )
    return piece if keeps_own or shape.colour is None else replace(piece, colour=shape.colour)


def _primitive(shape: Shape) -> Mesh:
    from trimesh import creation

    if shape.kind == "box":
        made = creation.box(shape.size)
    elif shape.kind == "sphere":
        made = creation.icosphere(3, shape.size[0])
    elif shape.kind == "cylinder":
        made = creation.cylinder(*shape.size, sections=_ROUND_SECTIONS)
    else:
        made = creation.capsule(shape.size[1], shape.size[0], count=(_ROUND_SECTIONS // 2,) * 2)
    return Mesh(np.array(made.vertices), np.array(made.faces), shape.colour or PLAIN_COLOUR)
