"""A triangle mesh, and its bytes as an STL file."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from selfmotion.geometry.shape import Colour
from selfmotion.support.arrays import Array
from selfmotion.support.transforms import transformed

PLAIN_COLOUR = (0.78, 0.8, 0.83, 1.0)
# A binary STL is a header, a count of four bytes, and that many triangles.
STL_HEADER = 80
STL_TRIANGLE = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("unused", "<u2")])


@dataclass(frozen=True, eq=False)
class Mesh:
    vertices: Array  # (V, 3)
    faces: NDArray[np.int64]  # (F, 3), anticlockwise seen from outside
    colour: Colour = PLAIN_COLOUR

    def transformed(self, matrix: Array) -> "Mesh":
        """This mesh under a 4x4 that may scale or mirror it."""
        vertices = transformed(self.vertices, matrix)
        mirrored = np.linalg.det(matrix[:3, :3]) < 0
        faces = self.faces[:, ::-1].copy() if mirrored else self.faces
        return replace(self, vertices=vertices, faces=faces)


def merged(pieces: Sequence[Mesh]) -> Mesh:
    """One mesh of them all, in the first one's colour."""
    firsts = np.cumsum([0, *(len(piece.vertices) for piece in pieces)])
    faces = [piece.faces + first for piece, first in zip(pieces, firsts, strict=False)]
    return Mesh(np.vstack([piece.vertices for piece in pieces]), np.vstack(faces), pieces[0].colour)


def from_binary_stl(data: bytes) -> Mesh:
    corners = np.frombuffer(data, STL_TRIANGLE, offset=STL_HEADER + 4)["corners"]
    vertices = corners.reshape(-1, 3).astype(np.float64)
    return Mesh(vertices, np.arange(len(vertices), dtype=np.int64).reshape(-1, 3))


def binary_stl(mesh: Mesh) -> bytes:
    corners = mesh.vertices[mesh.faces]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    lengths = np.linalg.norm(normals, axis=1, keepdims=True)
    records = np.zeros(len(corners), STL_TRIANGLE)
    records["normal"] = normals / np.where(lengths > 0, lengths, 1)
    records["corners"] = corners
    return bytes(STL_HEADER) + len(records).to_bytes(4, "little") + records.tobytes()
