"""A planar arm, seen from above."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.patches import Circle

from selfmotion import Manifold, Robot
from selfmotion.geometry.obstacles import Obstacle
from selfmotion.geometry.shape_meshes import obstacle_mesh
from selfmotion.support.arrays import Array
from selfmotion_sandbox.figures.canvas import INK, RULE, SOFT_INK, style_axes
from selfmotion_sandbox.figures.styles import TARGET
from selfmotion_sandbox.figures.tour import Tour, tour_of
from selfmotion_sandbox.presentation.palette import colour
from selfmotion_sandbox.presentation.polylines import allowed_arcs
from selfmotion_sandbox.presentation.side_links import side_outlines

GHOSTS = 48
OBSTACLE = "#C3CAD3"


class PlanarView:
    def __init__(
        self, axes: Axes, manifold: Manifold, tour: Tour, obstacles: Sequence[Obstacle]
    ) -> None:
        self.axes, self.manifold, self.tour = axes, manifold, tour
        robot, ghosts = manifold.robot, tour.spread(GHOSTS)
        draw_ground(axes, robot, obstacles)
        draw_ghosts(axes, robot, ghosts, colour(tour.number), alpha=0.3)
        self.arm = Arm(axes, robot, ghosts[0], colour(tour.number))
        self.moving = [*self.arm.artists, *axes.plot(*manifold.target[:2, 3], **TARGET)]
        if manifold.task.free is not None:
            tool = np.array([robot.fk(q)[:2, 3] for q in tour.spread(4 * GHOSTS)])
            axes.plot(*tool.T, color=SOFT_INK, linewidth=1, zorder=3)

    def superpose(self, solid: Array) -> None:
        """There is room in the plane for the other usable components too."""
        self.arm.set_posture(solid)
        for number, component in enumerate(self.manifold.components):
            if number != self.tour.number and allowed_arcs(component) and component.surface is None:
                ghosts = tour_of(self.manifold, number).spread(GHOSTS)
                draw_ghosts(self.axes, self.manifold.robot, ghosts, colour(number), 0.3)

    def posing(self, postures: Array) -> Iterator[Array]:
        """Each posture in turn, with the `moving` artists set to show it."""
        for q in postures:
            self.arm.set_posture(q)
            yield q


def skeleton(robot: Robot, q: Array) -> Array:
    """The x and y of each joint, and last of the tool."""
    return robot.frames(q)[:, :2, 3]


class Arm:
    """One posture, in full."""

    def __init__(self, axes: Axes, robot: Robot, q: Array, tint: str) -> None:
        self._robot = robot
        (self._line,) = axes.plot(
            *skeleton(robot, q).T,
            color=tint,
            linewidth=4,
            solid_capstyle="round",
            marker="o",
            markersize=7,
            markevery=slice(0, -1),
            markerfacecolor="white",
            markeredgecolor=INK,
            markeredgewidth=1.2,
            zorder=4,
        )
        self._sides = PolyCollection(self._outlines(q), color=SOFT_INK, alpha=0.6, zorder=3)
        axes.add_collection(self._sides)
        self.artists: list[Artist] = [self._sides, self._line]

    def set_posture(self, q: Array) -> None:
        self._line.set_data(*skeleton(self._robot, q).T)
        self._sides.set_verts(self._outlines(q))

    def _outlines(self, q: Array) -> list[Array]:
        return [outline[:, :2] for outline in side_outlines(self._robot, q).values()]


def draw_ghosts(axes: Axes, robot: Robot, postures: Array, tint: str, alpha: float) -> None:
    """Many postures, thin and see-through."""
    lines = [skeleton(robot, q) for q in postures]
    axes.add_collection(LineCollection(lines, colors=tint, linewidths=1.2, alpha=alpha, zorder=2))


def draw_ground(axes: Axes, robot: Robot, obstacles: Iterable[Obstacle] = ()) -> None:
    """Equal axes in metres, with the arm's base or rail and the obstacles."""
    style_axes(axes)
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(0.08)
    axes.locator_params(nbins=6)
    axes.set_xlabel("x (m)", color=INK)
    axes.set_ylabel("y (m)", color=INK)
    first = robot.joints[0]
    base = first.origin[:2, 3]
    if first.kind == "revolute":
        axes.plot(*base, marker="s", markersize=14, color=RULE, zorder=3)
    elif np.isfinite([first.lower, first.upper]).all():
        along = (first.origin[:3, :3] @ first.axis)[:2]
        ends = base + np.outer([first.lower, first.upper], along)
        axes.plot(*ends.T, color=RULE, linewidth=6, solid_capstyle="butt", zorder=1)
    for obstacle in obstacles:
        _draw_obstacle(axes, obstacle)


def _draw_obstacle(axes: Axes, obstacle: Obstacle) -> None:
    x, y, _ = obstacle.position
    style: dict[str, Any] = {"color": OBSTACLE, "linewidth": 0.5, "zorder": 1}
    if obstacle.kind == "sphere":
        axes.add_patch(Circle((x, y), obstacle.size[0], **style))
    elif obstacle.kind != "floor":
        mesh = obstacle_mesh(obstacle)
        axes.add_collection(PolyCollection(list(mesh.vertices[mesh.faces, :2] + (x, y)), **style))
