"""Obstacles as bodies in a world's PyBullet client, to be seen in its pictures."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from selfmotion.geometry.mesh import Mesh
from selfmotion.geometry.obstacles import Obstacle
from selfmotion.geometry.shape_meshes import obstacle_mesh
from selfmotion.support.writing import write_text
from selfmotion_sandbox.bullet.client import Client, silenced
from selfmotion_sandbox.bullet.world import World

COLOUR = (0.62, 0.71, 0.8, 1.0)


@contextmanager
def placed(world: World, obstacles: Iterable[Obstacle]) -> Iterator[list[int]]:
    """The ids of the obstacles' bodies, which last until the block ends. The floor gets none."""
    with ExitStack() as stack:
        shown = (obstacle for obstacle in obstacles if obstacle.kind != "floor")
        yield [stack.enter_context(_body(world.client, obstacle)) for obstacle in shown]


@contextmanager
def _body(client: Client, obstacle: Obstacle) -> Iterator[int]:
    with ExitStack() as loading:
        look = client.createVisualShape(
            client.GEOM_MESH, rgbaColor=COLOUR, **_triangles(obstacle, loading)
        )
        body = client.createMultiBody(0, -1, look, obstacle.position)
    try:
        yield body
    finally:
        with suppress(RuntimeError):  # the world was closed first, and took the body with it
            client.removeBody(body)


def _triangles(obstacle: Obstacle, loading: ExitStack) -> dict[str, object]:
    mesh = obstacle_mesh(obstacle)
    if obstacle.kind == "sphere":  # with normals, so that it is smooth
        return {
            "vertices": mesh.vertices.tolist(),
            "normals": (mesh.vertices / obstacle.size[0]).tolist(),
            "indices": mesh.faces.ravel().tolist(),
        }
    # PyBullet takes only small meshes as arrays, and can crash on a file that we did not write.
    # It reads the file again when the body is made, so that lasts as long as `loading`.
    file = Path(loading.enter_context(TemporaryDirectory(prefix="selfmotion-")), "obstacle.obj")
    write_text(file, _wavefront(mesh))
    loading.enter_context(silenced())
    return {"fileName": str(file)}


def _wavefront(mesh: Mesh) -> str:
    vertices = (f"v {x:.9g} {y:.9g} {z:.9g}\n" for x, y, z in mesh.vertices.tolist())
    return "".join([*vertices, *(f"f {a} {b} {c}\n" for a, b, c in (mesh.faces + 1).tolist())])
