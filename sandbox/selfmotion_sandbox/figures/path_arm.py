"""The arm on its way along a path, with the trail of its targets."""

from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from PIL import Image

from selfmotion import JointPath
from selfmotion.geometry.obstacles import Obstacle
from selfmotion.support.arrays import Array
from selfmotion_sandbox.bullet import render
from selfmotion_sandbox.bullet.obstacle_bodies import placed
from selfmotion_sandbox.bullet.world import World
from selfmotion_sandbox.figures import planar, spatial
from selfmotion_sandbox.figures.canvas import INK
from selfmotion_sandbox.presentation.palette import WARNING, colour


class PlanarArm:
    def __init__(self, axes: Axes, path: JointPath, obstacles: Sequence[Obstacle]) -> None:
        self.axes, self.path = axes, path
        planar.draw_ground(axes, path.robot, obstacles)
        planar.draw_ghosts(axes, path.robot, spread(path.partial, 24), colour(0), alpha=0.3)
        self.arm = planar.Arm(axes, path.robot, path.partial[-1], colour(0))
        self.moving: list[Artist] = self.arm.artists
        _draw_trail(axes, path, path.targets[:, :2, 3])

    def superpose(self) -> None:
        """The ghosts are there already."""

    def posing(self, postures: Array) -> Iterator[None]:
        for q in postures:
            self.arm.set_posture(q)
            yield


class SpatialArm:
    def __init__(
        self, axes: Axes, path: JointPath, obstacles: Sequence[Obstacle], world: World
    ) -> None:
        self.path, self.world = path, world
        self.shapes = [each for each in obstacles if each.kind != "floor"]
        self.size = width, height = round(axes.bbox.width), round(axes.bbox.height)
        trail = path.targets[:, :3, 3]
        middle = trail[: len(path.partial)].mean(axis=0)
        self.camera = spatial.framing(world, spread(path.partial, 24), middle, self.shapes)
        blank, extent = np.zeros((height, width, 4)), (-width / height, width / height, -1, 1)
        self.image = axes.imshow(blank, extent=extent, interpolation="none", zorder=2)
        axes.set_axis_off()
        axes.set_autoscale_on(False)
        floors = (each.position[2] for each in obstacles if each.kind == "floor")
        axes.add_collection(spatial.floor_grid(self.camera, max(floors, default=0.0)))
        lines = _draw_trail(axes, path, spatial.on_picture(self.camera, trail))
        self.moving: list[Artist] = [self.image, *lines]

    def superpose(self) -> None:
        """The last posture solid, and earlier ones as ghosts."""
        postures = spread(self.path.partial[::-1], 5)
        with placed(self.world, self.shapes):
            self.image.set_data(render.superpose(self.world, postures, self.camera, self.size))

    def posing(self, postures: Array) -> Iterator[None]:
        double = 2 * self.size[0], 2 * self.size[1]  # PyBullet does not smooth edges
        with placed(self.world, self.shapes):
            for q in postures:
                picture = Image.fromarray(render.render(self.world, q, self.camera, double))
                self.image.set_data(np.array(picture.reduce(2)))
                yield


def spread(rows: Array, most: int) -> Array:
    """Evenly spaced rows, from the first to the last."""
    return rows[np.linspace(0, len(rows) - 1, min(most, len(rows))).round().astype(int)]


def _draw_trail(axes: Axes, path: JointPath, points: Array) -> list[Artist]:
    reached = len(path.partial)
    return [
        *axes.plot(
            *points[:reached].T, color=INK, lw=1.5, marker="o", markevery=[0], ms=5, zorder=6
        ),
        *axes.plot(*points[reached - 1 :].T, color=WARNING, lw=1.2, linestyle=":", zorder=6),
        *axes.plot(*points[reached : reached + 1].T, "x", color=WARNING, ms=8, mew=2, zorder=7),
    ]
