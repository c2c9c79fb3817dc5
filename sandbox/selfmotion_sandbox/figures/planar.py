"""A planar arm, seen from above."""

from collections.abc import Iterable, Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Patch, Rectangle

from selfmotion import Manifold, Robot
from selfmotion.arrays import Array
from selfmotion_sandbox.curves import allowed_arcs
from selfmotion_sandbox.figures.canvas import INK, RULE, SOFT_INK, style_axes
from selfmotion_sandbox.figures.styles import TARGET
from selfmotion_sandbox.figures.tour import Tour, tour_of
from selfmotion_sandbox.obstacles import Obstacle
from selfmotion_sandbox.palette import colour

GHOSTS = 48
OBSTACLE_STYLE = {"facecolor": "#D5D9DE", "edgecolor": SOFT_INK, "linewidth": 0.8, "zorder": 1}


class PlanarView:
    def __init__(
        self, axes: Axes, manifold: Manifold, tour: Tour, obstacles: Sequence[Obstacle]
    ) -> None:
        self.axes, self.manifold, self.tour = axes, manifold, tour
        robot, ghosts = manifold.robot, tour.spread(GHOSTS)
        draw_ground(axes, robot, obstacles)
        draw_ghosts(axes, robot, ghosts, colour(tour.number), alpha=0.3)
        self.arm = draw_arm(axes, robot, ghosts[0], colour(tour.number))
        (self.target,) = axes.plot(*manifold.target[:2, 3], **TARGET)
        if manifold.task.free is not None:
            tool = np.array([robot.fk(q)[:2, 3] for q in tour.spread(4 * GHOSTS)])
            axes.plot(*tool.T, color=SOFT_INK, linewidth=1, zorder=3)

    def superpose(self, solid: Array) -> None:
        """There is room in the plane for the other usable components too."""
        self.pose(solid)
        for number, component in enumerate(self.manifold.components):
            if number != self.tour.number and allowed_arcs(component):
                ghosts = tour_of(self.manifold, number).spread(GHOSTS)
                draw_ghosts(self.axes, self.manifold.robot, ghosts, colour(number), 0.3)

    def pose(self, q: Array) -> list[Artist]:
        self.arm.set_data(*skeleton(self.manifold.robot, q).T)
        return [self.arm, self.target]


def skeleton(robot: Robot, q: Array) -> Array:
    """The x and y of each joint, and last of the tool."""
    return robot.frames(q)[:, :2, 3]


def draw_arm(axes: Axes, robot: Robot, q: Array, tint: str) -> Line2D:
    """One posture, in full. Move it with `line.set_data(*skeleton(robot, q).T)`."""
    (line,) = axes.plot(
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
    return line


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
        if (outline := _outline(obstacle)) is not None:
            outline.update(OBSTACLE_STYLE)
            axes.add_patch(outline)


def _outline(obstacle: Obstacle) -> Patch | None:
    x, y, _ = obstacle.position
    if obstacle.kind == "sphere":
        return Circle((x, y), obstacle.size[0])
    if obstacle.kind == "box":
        width, depth, _ = obstacle.size
        return Rectangle((x - width / 2, y - depth / 2), width, depth)
    return None
