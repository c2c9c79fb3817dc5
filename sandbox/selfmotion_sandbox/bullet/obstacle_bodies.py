"""Obstacles as bodies in a world's PyBullet client."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from selfmotion.collision.obstacles import Obstacle
from selfmotion.geometry.shape_meshes import Mesh, read_mesh, shape_meshes
from selfmotion.robots.model import Shape
from selfmotion.support.writing import write_text
from selfmotion_sandbox.bullet.client import Client, silenced
from selfmotion_sandbox.bullet.mesh_tree import SKIN
from selfmotion_sandbox.bullet.world import World

COLOUR = (0.62, 0.71, 0.8, 1.0)


def obstacle_mesh(obstacle: Obstacle) -> Mesh:
    """The triangles of a sphere, a box or a mesh, about the obstacle's position."""
    if obstacle.path is None:
        return shape_meshes(Shape(obstacle.kind, np.eye(4), obstacle.size, COLOUR))[0]
    pieces = read_mesh(Path(obstacle.path).expanduser())
    firsts = np.cumsum([0, *(len(piece.vertices) for piece in pieces)])
    return Mesh(
        obstacle.size[0] * np.vstack([piece.vertices for piece in pieces]),
        np.vstack([piece.faces + first for piece, first in zip(pieces, firsts, strict=False)]),
        COLOUR,
    )


@contextmanager
def placed(world: World, obstacles: Iterable[Obstacle]) -> Iterator[list[int]]:
    """The ids of the obstacles' bodies, which collide and show in pictures until the block ends."""
    with ExitStack() as stack:
        yield [stack.enter_context(_body(world.client, obstacle)) for obstacle in obstacles]


@contextmanager
def _body(client: Client, obstacle: Obstacle) -> Iterator[int]:
    with ExitStack() as loading:
        solid, look = _shapes(client, obstacle, loading)
        body = client.createMultiBody(0, solid, look, obstacle.position)
    if obstacle.kind == "box" and min(obstacle.size) < 2 * SKIN:  # its core would be inside out
        client.changeDynamics(body, -1, collisionMargin=min(obstacle.size) / 4)
    try:
        yield body
    finally:
        with suppress(RuntimeError):  # the world was closed first, and took the body with it
            client.removeBody(body)


def _shapes(client: Client, obstacle: Obstacle, loading: ExitStack) -> tuple[int, int]:
    """The ids of its collision shape and of its visual one. The floor has no look."""
    if obstacle.kind == "floor":
        return client.createCollisionShape(client.GEOM_PLANE), -1
    if obstacle.kind == "sphere":
        # PyBullet's own sphere is drawn with so few faces that it looks like a rock.
        ball = obstacle_mesh(obstacle)
        look = client.createVisualShape(
            client.GEOM_MESH,
            vertices=ball.vertices.tolist(),
            normals=(ball.vertices / obstacle.size[0]).tolist(),
            indices=ball.faces.ravel().tolist(),
            rgbaColor=COLOUR,
        )
        return client.createCollisionShape(client.GEOM_SPHERE, radius=obstacle.size[0]), look
    if obstacle.kind == "box":
        return _both(client, client.GEOM_BOX, halfExtents=[side / 2 for side in obstacle.size])
    # PyBullet takes only small meshes as arrays, and can crash on a file that we did not write.
    # It reads the file again when the body is made, so that lasts as long as `loading`.
    file = Path(loading.enter_context(TemporaryDirectory(prefix="selfmotion-")), "obstacle.obj")
    write_text(file, _wavefront(obstacle_mesh(obstacle)))
    loading.enter_context(silenced())
    return _both(
        client, client.GEOM_MESH, fileName=str(file), flags=client.GEOM_FORCE_CONCAVE_TRIMESH
    )


def _both(client: Client, kind: int, **shape: object) -> tuple[int, int]:
    solid = client.createCollisionShape(kind, **shape)
    return solid, client.createVisualShape(kind, rgbaColor=COLOUR, **shape)


def _wavefront(mesh: Mesh) -> str:
    vertices = (f"v {x:.9g} {y:.9g} {z:.9g}\n" for x, y, z in mesh.vertices.tolist())
    return "".join([*vertices, *(f"f {a} {b} {c}\n" for a, b, c in (mesh.faces + 1).tolist())])
