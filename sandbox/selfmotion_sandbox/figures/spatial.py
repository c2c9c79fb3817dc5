"""An arm in space, rendered by PyBullet over a floor grid."""

from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgb, to_rgba

from selfmotion import Manifold
from selfmotion.arrays import Array
from selfmotion_sandbox.bullet import render
from selfmotion_sandbox.bullet.world import World
from selfmotion_sandbox.figures.canvas import RULE
from selfmotion_sandbox.figures.styles import TARGET
from selfmotion_sandbox.figures.tour import Tour
from selfmotion_sandbox.obstacles import Obstacle
from selfmotion_sandbox.palette import colour

GHOSTS = 7
GHOST_TINT = 0.6
# Degrees from side-on to the tool. Seen end-on, the arm would hide its own base.
THREE_QUARTER_VIEWS = (25, 155, -25, -155)
GRID_LINES = 13


class SpatialView:
    def __init__(
        self,
        axes: Axes,
        manifold: Manifold,
        tour: Tour,
        obstacles: Sequence[Obstacle],
        world: World,
    ) -> None:
        self.world, self.tour = world, tour
        self.size = width, height = round(axes.bbox.width), round(axes.bbox.height)
        yaw = _yaw(manifold.target[:3, 3], obstacles)
        self.camera = render.fit_camera(world, tour.spread(4 * GHOSTS), yaw)
        self.image = axes.imshow(
            np.zeros((height, width, 4), np.uint8),
            extent=(-width / height, width / height, -1, 1),
            interpolation="none",
            zorder=2,
        )
        axes.set_axis_off()
        axes.set_autoscale_on(False)
        axes.add_collection(self._floor_grid())
        (self.target,) = axes.plot(*self._on_picture(manifold.target[:3, 3]), **TARGET)

    def superpose(self, solid: Array) -> None:
        """The ghosts take their component's colour."""
        moves = self.tour.arc[1] > self.tour.arc[0]
        postures = np.vstack([solid, self.tour.spread(GHOSTS * moves)])
        picture = render.superpose(self.world, postures, self.camera, self.size)
        ghostly = picture[..., 3] < 255
        tint = 1 - GHOST_TINT * (1 - np.array(to_rgb(colour(self.tour.number))))
        picture[ghostly, :3] = picture[ghostly, :3].max(axis=1, keepdims=True) * tint
        self.image.set_data(picture)

    def pose(self, q: Array) -> list[Artist]:
        self.image.set_data(render.render(self.world, q, self.camera, self.size))
        return [self.image, self.target]

    def _on_picture(self, points: Array) -> Array:
        """Where points in space appear, with the picture's height running from -1 to 1."""
        seen = (points - self.camera.centre) @ self.camera.axes.T
        half_height = np.tan(np.radians(render.FIELD_OF_VIEW / 2))
        return seen[..., :2] / (half_height * (self.camera.distance - seen[..., 2:]))

    def _floor_grid(self) -> LineCollection:
        """A grid at the height of the base, which fades out away from the arm."""
        radius = self.camera.distance / 4
        marks = np.linspace(-1, 1, GRID_LINES)
        x, y = np.meshgrid(marks, marks)
        nodes = np.dstack([x, y, np.zeros_like(x)])
        edges = np.vstack(
            [
                np.stack([rows[:, :-1], rows[:, 1:]], axis=2).reshape(-1, 2, 3)
                for rows in (nodes, nodes.swapaxes(0, 1))
            ]
        )
        fading = (1 - np.linalg.norm(edges.mean(axis=1), axis=1)).clip(0, 1)
        lines = self._on_picture(radius * edges + (*self.camera.centre[:2], 0))
        colours = [to_rgba(RULE, alpha) for alpha in fading]
        return LineCollection(list(lines), colors=colours, linewidths=0.7, zorder=1)


def _yaw(tool: Array, obstacles: Sequence[Obstacle]) -> float:
    """The view that puts the large obstacles behind the arm."""

    def in_the_way(yaw: float) -> float:
        towards_viewer = render.Camera(yaw, pitch=0).axes[2]
        return sum(
            max(each.size, default=0) * np.dot(each.position - tool / 2, towards_viewer)
            for each in obstacles
        )

    side_on = float(np.degrees(np.arctan2(tool[1], tool[0])))
    return min((side_on + turn for turn in THREE_QUARTER_VIEWS), key=in_the_way)
