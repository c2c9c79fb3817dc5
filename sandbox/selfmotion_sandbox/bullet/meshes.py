"""Triangle meshes: read from STL, OBJ and DAE files, or made from primitives."""

import warnings
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from selfmotion.arrays import LARGEST_VALUE, Array
from selfmotion.errors import SelfMotionError
from selfmotion.files.reading import MEGABYTE, FilePath, plain_text
from selfmotion.loading.model import Colour, Shape

# A link's mesh is a few MB. Past this, reading and drawing it would take minutes.
LARGEST_MESH = 128 * MEGABYTE
PLAIN_COLOUR = (0.78, 0.8, 0.83, 1.0)
_FORMATS = (".stl", ".obj", ".dae", ".ply", ".glb")
_ROUND_SECTIONS = 24


@dataclass(frozen=True, eq=False)
class Mesh:
    vertices: Array  # (V, 3)
    faces: NDArray[np.int64]  # (F, 3), anticlockwise seen from outside
    colour: Colour = PLAIN_COLOUR

    def transformed(self, matrix: Array) -> "Mesh":
        """This mesh under a 4x4 that may scale or mirror it."""
        vertices = self.vertices @ matrix[:3, :3].T + matrix[:3, 3]
        mirrored = np.linalg.det(matrix[:3, :3]) < 0
        faces = self.faces[:, ::-1].copy() if mirrored else self.faces
        return replace(self, vertices=vertices, faces=faces)


class BrokenMeshError(SelfMotionError):
    """A mesh file that cannot be used. `reason` says why, in a word or two."""

    def __init__(self, path: FilePath, reason: str) -> None:
        super().__init__(f"The mesh {plain_text(path)} is {reason}. Give an STL, OBJ or DAE file.")
        self.reason = reason


def read_mesh(path: FilePath) -> tuple[Mesh, ...]:
    """The pieces of a mesh file, in metres if the file states its unit."""
    file = Path(path)
    try:
        if not file.is_file():
            raise BrokenMeshError(path, "not found")
        status = file.stat()
    except OSError:
        raise BrokenMeshError(path, "unreadable") from None
    if file.suffix.lower() not in _FORMATS:
        raise BrokenMeshError(path, "in an unknown format")
    if status.st_size > LARGEST_MESH:
        raise BrokenMeshError(path, f"over {LARGEST_MESH // MEGABYTE} MB")
    return _read_version(file.absolute(), status.st_mtime_ns, status.st_size)


def shape_meshes(shape: Shape) -> list[Mesh]:
    """A shape's triangles, in its link's frame."""
    if shape.kind != "mesh":
        return [_primitive(shape).transformed(shape.origin)]
    if shape.path is None:
        raise BrokenMeshError(shape.filename, "not found")
    if not all(shape.size):
        raise BrokenMeshError(shape.filename, "scaled to nothing")
    # As in RViz, a DAE file's own materials outrank the URDF's.
    own_colours = shape.colour is None or shape.path.lower().endswith(".dae")
    placement = shape.origin @ np.diag([*shape.size, 1])
    return [
        replace(piece, colour=shape.colour).transformed(placement)
        if shape.colour and (piece.colour == PLAIN_COLOUR or not own_colours)
        else piece.transformed(placement)
        for piece in read_mesh(shape.path)
    ]


def convex_hull(mesh: Mesh) -> Mesh:
    """The least convex solid around a mesh. A flat mesh is its own."""
    from scipy.spatial import ConvexHull, QhullError

    try:
        hull = ConvexHull(mesh.vertices)
    except QhullError:
        return mesh
    corners, faces = np.unique(hull.simplices, return_inverse=True)
    return Mesh(mesh.vertices[corners], faces.reshape(-1, 3).astype(np.int64))


def binary_stl(mesh: Mesh) -> bytes:
    corners = mesh.vertices[mesh.faces]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    lengths = np.linalg.norm(normals, axis=1, keepdims=True)
    records = np.zeros(
        len(corners), [("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("", "<u2")]
    )
    records["normal"] = normals / np.where(lengths > 0, lengths, 1)
    records["corners"] = corners
    return bytes(80) + len(records).to_bytes(4, "little") + records.tobytes()


@lru_cache(maxsize=256)
def _read_version(file: Path, *_version: int) -> tuple[Mesh, ...]:
    try:
        with warnings.catch_warnings(action="ignore"):
            pieces = _pieces(file)
    except Exception:  # each parser fails on a damaged file in ways of its own
        raise BrokenMeshError(file, "damaged") from None
    if not pieces or not all(map(_is_sound, pieces)):
        raise BrokenMeshError(file, "damaged")
    return pieces


def _pieces(file: Path) -> tuple[Mesh, ...]:
    import trimesh

    scene = trimesh.load_scene(file, process=False, split_objects=True, group_material=False)
    pieces = []
    for node in scene.graph.nodes_geometry:
        placement, name = scene.graph[node]
        found = scene.geometry[name]
        if len(getattr(found, "faces", ())):
            used, faces = np.unique(found.faces, return_inverse=True)
            piece = Mesh(np.array(found.vertices)[used], faces.reshape(-1, 3), _colour(found))
            metres = trimesh.units.unit_conversion(found.units or "meters", "meters")
            pieces.append(piece.transformed(np.diag([metres, metres, metres, 1]) @ placement))
    return tuple(pieces)


def _colour(found: Any) -> Colour:
    material = getattr(found.visual, "material", None)
    textured = any(getattr(material, key, None) for key in ("image", "baseColorTexture"))
    if material is None or textured:
        return PLAIN_COLOUR
    red, green, blue = (np.asarray(material.main_color[:3]) / 255).tolist()
    return red, green, blue, 1.0


def _is_sound(mesh: Mesh) -> bool:
    return mesh.vertices.shape[1:] == (3,) and bool((np.abs(mesh.vertices) <= LARGEST_VALUE).all())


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
