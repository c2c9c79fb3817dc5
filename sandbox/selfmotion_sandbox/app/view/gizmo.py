"""The target in the view: how it is drawn, and how a drag moves it."""

from typing import NamedTuple

import numpy as np
from PySide6.QtGui import QColor, QPainter
from scipy.spatial.transform import Rotation

from selfmotion import Task
from selfmotion.support.arrays import TURN, Array
from selfmotion_sandbox.app import theme
from selfmotion_sandbox.app.drawing import NO_BRUSH, NO_PEN, dot, pen, point, polygon
from selfmotion_sandbox.app.view.camera import RADIANS_PER_PIXEL, Camera
from selfmotion_sandbox.presentation.palette import WARNING

ARROW_PIXELS, GRIP_PIXELS = 58, 13
# An arrow that looks shorter than this points nearly at the viewer, and would drag wildly.
SHORTEST_ARROW = 18
FREE_COLOUR = "#a855f7"
CENTRE = -1


class Gizmo(NamedTuple):
    """A handle is `CENTRE`, or the number of an axis."""

    target: Array
    task: Task
    camera: Camera

    @property
    def position(self) -> Array:
        return self.target[:3, 3]

    @property
    def axes(self) -> Array:
        """Rows: the target's own axes if its orientation counts, or else the world's."""
        if self.task.space == "pose":
            return self.target[:3, :3].T
        return np.eye(3)[: self.task.size]

    def handle_at(self, pixel: Array) -> int | None:
        centre = self.camera.pixels(self.position)
        if np.linalg.norm(pixel - centre) <= GRIP_PIXELS:
            return CENTRE
        gaps = {}
        for index, arrow in enumerate(self._offsets(self.axes)):
            if np.linalg.norm(arrow) >= SHORTEST_ARROW:
                along = np.clip((pixel - centre) @ arrow / (arrow @ arrow), 0, 1)
                gaps[index] = np.linalg.norm(pixel - centre - along * arrow)
        nearest = min(gaps, key=gaps.__getitem__, default=None)
        return nearest if nearest is not None and gaps[nearest] <= GRIP_PIXELS * 0.7 else None

    def dragged(self, handle: int, pixels: Array, turning: bool) -> Array:
        """The target after a drag of `handle` by `pixels`."""
        target = self.target.copy()
        if turning and self.task.space == "pose":
            roll = pixels[::-1] @ self.camera.axes[:2]
            turn = roll if handle == CENTRE else self.axes[handle] * (pixels[0] - pixels[1])
            target[:3, :3] = (
                Rotation.from_rotvec(turn * RADIANS_PER_PIXEL).as_matrix() @ target[:3, :3]
            )
        elif handle == CENTRE:
            target[:3, 3] += self.camera.shift(self.position, pixels)
        else:
            arrow = self._offsets(self.axes[handle])
            target[:3, 3] += (
                self.axes[handle] * self._arrow_length * (pixels @ arrow) / (arrow @ arrow)
            )
        return target

    def draw(self, painter: QPainter, hot: int | None, missed: bool = False) -> None:
        look, centre = theme.current(), self.camera.pixels(self.position)
        self._draw_freedom(painter, centre)
        for index, arrow in enumerate(self._offsets(self.axes)):
            colour = WARNING if missed else theme.AXIS_COLOURS[index]
            _draw_arrow(painter, centre, centre + arrow, colour, 4 if hot == index else 2.4)
        colour = WARNING if missed else look.accent
        halo = theme.see_through(colour, 0.45 if hot == CENTRE else 0.22)
        dot(painter, point(centre), GRIP_PIXELS, halo, NO_PEN)
        dot(painter, point(centre), 5.5, colour, pen("white", 1.8))

    def _draw_freedom(self, painter: QPainter, centre: Array) -> None:
        """A dashed line that the tool may slide along, and a ring round its free axis."""
        if self.task.direction is None:
            return
        frame = self.target[:3, :3] if self.task.frame == "tool" else np.eye(3)
        slide, turn = self.task.direction.reshape(2, 3) @ frame.T
        painter.setPen(pen(FREE_COLOUR, 1.8, dashed=True))
        painter.setBrush(NO_BRUSH)
        for direction, reach in ((slide, 7.0), (turn, 1.7)):
            if direction.any():
                ends = np.outer((-reach, reach), direction / np.linalg.norm(direction))
                painter.drawPolyline(polygon(centre + self._offsets(ends)))
        if turn.any():
            angles = np.linspace(0, 0.9 * TURN, 36)
            ring = np.column_stack([np.cos(angles), np.sin(angles)]) @ np.linalg.svd([turn])[2][1:]
            pixels = centre + self._offsets(0.7 * ring)
            painter.setPen(pen(FREE_COLOUR, 2))
            painter.drawPolyline(polygon(pixels))
            _draw_arrow(painter, pixels[-3], pixels[-1], FREE_COLOUR, 2)

    @property
    def _arrow_length(self) -> float:
        return ARROW_PIXELS / float(self.camera.scale(self.position))

    def _offsets(self, directions: Array) -> Array:
        """Where one arrow's length in each direction ends, in pixels from the centre."""
        tips = self.position + self._arrow_length * directions
        return self.camera.pixels(tips) - self.camera.pixels(self.position)


def _draw_arrow(painter: QPainter, tail: Array, tip: Array, colour: str, width: float) -> None:
    along = (tip - tail) / max(float(np.linalg.norm(tip - tail)), 1e-9) * (width + 7)
    across = 0.45 * along[::-1] * (1, -1)
    painter.setPen(pen(colour, width))
    painter.drawLine(point(tail), point(tip - along / 2))
    painter.setPen(NO_PEN)
    painter.setBrush(QColor(colour))
    painter.drawPolygon(polygon([tip, tip - along + across, tip - along - across]))
