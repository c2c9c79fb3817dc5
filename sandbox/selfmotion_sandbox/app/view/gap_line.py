"""Where two bodies are nearest, closely enough to draw. The distance itself is the cell's."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from scipy.spatial import KDTree

from selfmotion.geometry.mesh import Mesh, merged
from selfmotion.geometry.obstacles import Obstacle, names_of
from selfmotion.geometry.shape_meshes import obstacle_mesh, shape_meshes
from selfmotion.support.arrays import Array
from selfmotion.support.transforms import transformed
from selfmotion_sandbox.app.state.shown_robot import at_origin
from selfmotion_sandbox.bullet.world import World

# Points on a surface: a few millimetres apart on a link, which is a pixel or two.
LINK_POINTS, MESH_POINTS = 4000, 30_000
# Every so many points are tried first, and then only those around the best.
STRIDE, AROUND = 16, 200


class GapLine:
    """For one robot. It keeps each link's collision shapes as points."""

    def __init__(self, world: World) -> None:
        self.world = world
        self._clouds: dict[str, KDTree] = {}

    def ends(self, pair: Sequence[str], obstacles: Sequence[Obstacle], q: Array) -> Array | None:
        """A point on each of the `pair`, or None if PyBullet has no room for one of its links."""
        names = [link.name for link in self.world.links]
        poses = dict(zip(names, self.world.link_poses(q), strict=True))
        link, other = pair
        obstacle = dict(zip(names_of(obstacles), obstacles, strict=True)).get(other)
        if link not in poses or not (obstacle or other in poses):
            return None
        frame = obstacle.shape.origin if obstacle else poses[other]
        relative = np.linalg.solve(frame, poses[link])
        own = self._cloud(link)

        def with_feet(rows: slice | Array) -> tuple[Array, Array, int]:
            """Points of the link, the other's nearest to each, and the closest pair's row."""
            points = transformed(own.data[rows], relative)
            if obstacle and obstacle.kind != "mesh":
                feet = _feet_on_primitive(obstacle, points)
            else:
                cloud = _mesh_cloud(at_origin(obstacle)) if obstacle else self._cloud(other)
                feet = cloud.data[cloud.query(points)[1]]
            return points, feet, int(((points - feet) ** 2).sum(axis=1).argmin())

        rough = own.data[STRIDE * with_feet(np.s_[::STRIDE])[2]]
        points, feet, best = with_feet(own.query(rough, AROUND)[1])
        return transformed(np.array([points[best], feet[best]]), frame)

    def _cloud(self, link: str) -> KDTree:
        if link not in self._clouds:
            shapes = self.world.shapes.collisions[link]
            mesh = merged([each for shape in shapes for each in shape_meshes(shape)])
            self._clouds[link] = _cloud_on(mesh, LINK_POINTS)
        return self._clouds[link]


def _feet_on_primitive(obstacle: Obstacle, points: Array) -> Array:
    """The obstacle's nearest point to each of `points`, in its own frame."""
    if obstacle.kind == "floor":
        return np.minimum(points, (np.inf, np.inf, 0))
    if obstacle.kind == "box":
        return points.clip(np.divide(obstacle.size, -2), np.divide(obstacle.size, 2))
    radius, half = obstacle.size[0], np.array([0, 0, sum(obstacle.size[1:]) / 2])
    core = points.clip(-half, half)
    away = (points - core) * (1, 1, obstacle.kind != "cylinder")
    return core + away * radius / np.maximum(np.linalg.norm(away, axis=1), radius)[:, None]


@lru_cache(maxsize=8)
def _mesh_cloud(obstacle: Obstacle) -> KDTree:
    return _cloud_on(obstacle_mesh(obstacle), MESH_POINTS)


def _cloud_on(mesh: Mesh, count: int) -> KDTree:
    """Points all over it, and its corners, where a flat-sided shape is most often nearest."""
    import trimesh

    spread, _ = trimesh.sample.sample_surface(
        trimesh.Trimesh(mesh.vertices, mesh.faces, process=False), count, seed=0
    )
    return KDTree(np.vstack([spread, mesh.vertices[:: len(mesh.vertices) // count + 1]]))
