"""An arm in space, rendered by PyBullet over a floor grid."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgb, to_rgba
from PIL import Image

from selfmotion import Manifold
from selfmotion.geometry.obstacles import Obstacle
from selfmotion.geometry.shape_meshes import obstacle_mesh
from selfmotion.support.arrays import Array
from selfmotion_sandbox.bullet import render
from selfmotion_sandbox.bullet.obstacle_bodies import placed
from selfmotion_sandbox.bullet.world import World
from selfmotion_sandbox.figures.canvas import RULE
from selfmotion_sandbox.figures.styles import TARGET
from selfmotion_sandbox.figures.tour import Tour
from selfmotion_sandbox.presentation.palette import colour
from selfmotion_sandbox.presentation.polylines import allowed_arcs

View = render.Camera | tuple[float, float]  # or only its yaw and pitch, to have it fitted

GHOSTS = 7
GHOST_TINT = 0.6
# Degrees from side-on to the tool. Seen end-on, the arm would hide its own base.
THREE_QUARTER_VIEWS = (25, 155, -25, -155)
GRID_LINES = 13
OBSTACLE_OPACITY = 0.4
FARTHEST = 1.6  # the camera's distance, as a multiple of that which fits the arm alone
HALF_HEIGHT = np.tan(np.radians(render.FIELD_OF_VIEW / 2))  # of the picture, at a distance of 1


class SpatialView:
    def __init__(
        self,
        axes: Axes,
        manifold: Manifold,
        tour: Tour,
        obstacles: Sequence[Obstacle],
        world: World,
        view: View | None = None,
    ) -> None:
        self.world, self.tour = world, tour
        self.shapes = [each for each in obstacles if each.kind != "floor"]
        self.size = width, height = round(axes.bbox.width), round(axes.bbox.height)
        # With no joint to spare there is no motion to show, so the ghosts are the other solutions.
        points = [c for c in manifold.components if not manifold.dimension and c.kind == "point"]
        self.others = [c.q for c in points if allowed_arcs(c) and c is not tour.component]
        self.camera = framing(
            world,
            np.vstack([tour.spread(4 * GHOSTS), *self.others]),
            manifold.target[:3, 3],
            self.shapes,
            view,
        )
        self.image = axes.imshow(
            np.zeros((height, width, 4), np.uint8),
            extent=(-width / height, width / height, -1, 1),
            interpolation="none",
            zorder=2,
        )
        axes.set_axis_off()
        axes.set_autoscale_on(False)
        floors = (each.position[2] for each in obstacles if each.kind == "floor")
        axes.add_collection(floor_grid(self.camera, max(floors, default=0.0)))
        target = on_picture(self.camera, manifold.target[:3, 3])
        self.moving = [self.image, *axes.plot(*target, **TARGET)]

    def superpose(self, solid: Array) -> None:
        """The ghosts take their component's colour."""
        moves = self.tour.arc[1] > self.tour.arc[0]
        postures = np.vstack([solid, self.tour.spread(GHOSTS * moves)])
        postures = np.vstack([postures, *self.others])
        picture = render.superpose(self.world, postures, self.camera, self.size)
        ghostly = picture[..., 3] < 255
        tint = 1 - GHOST_TINT * (1 - np.array(to_rgb(colour(self.tour.number))))
        picture[ghostly, :3] = picture[ghostly, :3].max(axis=1, keepdims=True) * tint
        self.image.set_data(self._among_obstacles(picture, solid) if self.shapes else picture)

    def posing(self, postures: Array) -> Iterator[Array]:
        """Each posture in turn, with the `moving` artists set to show it."""
        with placed(self.world, self.shapes):
            for q in postures:
                # PyBullet does not smooth edges, which shows at a GIF's small size.
                self.image.set_data(np.array(Image.fromarray(self._render(q, 2)).reduce(2)))
                yield q

    def _render(self, q: Array, scale: int = 1) -> render.Picture:
        width, height = self.size
        return render.render(self.world, q, self.camera, (scale * width, scale * height))

    def _among_obstacles(self, picture: render.Picture, solid: Array) -> render.Picture:
        """Obstacles go on top but are see-through, so that they hide no posture."""
        bare = self._render(solid)
        with placed(self.world, self.shapes):
            veil = self._render(solid)
        veil[..., 3] = (veil != bare).any(axis=2) * round(255 * OBSTACLE_OPACITY)
        return np.array(Image.alpha_composite(Image.fromarray(picture), Image.fromarray(veil)))


def framing(
    world: World, postures: Array, tool: Array, shapes: Sequence[Obstacle], view: View | None = None
) -> render.Camera:
    """Fits the arm, then backs away to take in the obstacles, unless they dwarf it."""
    if isinstance(view, render.Camera):
        return view
    camera = render.fit_camera(world, postures, *(view or (_yaw(tool, shapes), None)))
    if not shapes:
        return camera
    points = np.vstack([obstacle_mesh(each).vertices + each.position for each in shapes])
    seen = (points - camera.centre) @ camera.axes.T
    needed = (seen[:, 2] + 1.03 * np.abs(seen[:, :2]).max(axis=1) / HALF_HEIGHT).max()
    distance = np.clip(needed, camera.distance, FARTHEST * camera.distance)
    return replace(camera, distance=float(distance))


def _yaw(tool: Array, obstacles: Sequence[Obstacle]) -> float:
    """The view that puts the large obstacles behind the arm."""

    def in_the_way(yaw: float) -> float:
        towards_viewer = render.Camera(yaw, pitch=0).axes[2]
        return sum(
            max(each.size) * np.dot(each.position - tool / 2, towards_viewer) for each in obstacles
        )

    side_on = float(np.degrees(np.arctan2(tool[1], tool[0])))
    return min((side_on + turn for turn in THREE_QUARTER_VIEWS), key=in_the_way)


def on_picture(camera: render.Camera, points: Array) -> Array:
    """Where points in space appear, with the picture's height running from -1 to 1."""
    seen = (points - camera.centre) @ camera.axes.T
    return seen[..., :2] / (HALF_HEIGHT * (camera.distance - seen[..., 2:]))


def floor_grid(camera: render.Camera, height: float) -> LineCollection:
    """A grid that fades out away from the arm."""
    marks = np.linspace(-1, 1, GRID_LINES)
    along_x = np.array([[(a, y, 0), (b, y, 0)] for a, b in pairwise(marks) for y in marks])
    edges = np.vstack([along_x, along_x[..., [1, 0, 2]]])
    fading = (1 - np.linalg.norm(edges.mean(axis=1), axis=1)).clip(0, 1)
    lines = on_picture(camera, edges * camera.distance / 4 + (*camera.centre[:2], height))
    colours = [to_rgba(RULE, alpha) for alpha in fading]
    return LineCollection(list(lines), colors=colours, linewidths=0.7, zorder=1)
