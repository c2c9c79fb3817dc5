"""The view of the robot, and what the mouse does in it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QMouseEvent, QPaintEvent, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QWidget

from selfmotion.geometry.obstacles import Obstacle
from selfmotion.support.arrays import Array
from selfmotion_sandbox.app.drawing import pixel_of, point, polygon, smooth_painter, wheel_zoom
from selfmotion_sandbox.app.state.edits import with_obstacle
from selfmotion_sandbox.app.state.session import SETTLE_MILLISECONDS, Session
from selfmotion_sandbox.app.view.camera import Camera
from selfmotion_sandbox.app.view.floor import draw_haze
from selfmotion_sandbox.app.view.gizmo import Gizmo
from selfmotion_sandbox.app.view.outlines import (
    extremes,
    line_gap,
    obstacle_outline,
    skeleton,
    spread,
)
from selfmotion_sandbox.app.view.picture import Picture

# What a drag does, given how far the mouse has come since the press.
Drag = Callable[[Array], None]

PREVIEW_MILLISECONDS = 50
CLICK_PIXELS, GHOST_PIXELS = 3, 22
# The camera's yaw and pitch: from +x, from -y and from above.
VIEWS = {"Front": (0.0, 0.0), "Side": (-np.pi / 2, 0.0), "Top": (-np.pi / 2, np.pi / 2)}


class Viewport(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.camera = Camera()
        self.picture = Picture(session, self)
        self._drag: Drag | None = None
        self._pressed_at = np.zeros(2)
        self._hot: int | None = None
        # What is dragged follows the pointer at once, however long its solve takes.
        self._aim: Array | None = None
        self._carried: dict[int, Obstacle] = {}
        self._framed: Array | None = None  # what to keep in view, until the user moves the camera
        self._fit_due = False
        self._looking = QTimer(self, singleShot=True, interval=SETTLE_MILLISECONDS)
        self._preview = QTimer(self, singleShot=True, interval=PREVIEW_MILLISECONDS)
        self._looking.timeout.connect(self.update)
        self._preview.timeout.connect(self.update)
        session.solved.connect(self._preview.stop)
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)  # a click takes the keyboard from a field
        self.setMinimumSize(320, 240)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setAccessibleName("The robot")
        session.opened.connect(self.reset_camera)
        session.noticed.connect(self._put_down)
        for signal in (session.player.moved, session.restyled, session.settled):
            signal.connect(self.update)

    @property
    def gizmo(self) -> Gizmo | None:
        solution = self._session.solution
        if solution is None:
            return None
        target = solution.manifold.target if self._aim is None else self._aim
        return Gizmo(target, solution.manifold.task, self.camera)

    def reset_camera(self) -> None:
        """Show the whole robot, wherever playback takes it."""
        if solution := self._session.solution:
            flat, target = solution.manifold.robot.planar, solution.manifold.target[:3, 3]
            self.camera = Camera(flat=flat, size=self.camera.size).beside(target)
            self._framed, self._fit_due = _subject_points(self._session), True
            self.update()

    def look_from(self, view: str) -> None:
        """Fit the robot in one of the `VIEWS`. A planar one is only ever seen from above."""
        self.reset_camera()
        self.camera = replace(self.camera, yaw=VIEWS[view][0], pitch=VIEWS[view][1])

    def clear_rows(self) -> tuple[int, int]:
        """The rows of pixels between which nothing lies over the picture."""
        return 0, self.height()

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._fit_due and self._framed is not None:  # only now is the layout known
            self.camera, self._fit_due = self.camera.fitted(self._framed, *self.clear_rows()), False
        with smooth_painter(self) as painter:
            hurried = self._session.hurried or self._looking.isActive()
            self.picture.paint(painter, self.camera, hurried, self._carried)
            if gizmo := self.gizmo:
                gizmo.draw(painter, self._hot, missed=self._session.missed)
            draw_haze(painter, self.camera, self.clear_rows()[0])

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.camera, self._fit_due = replace(self.camera, size=(self.width(), self.height())), True

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._look(self.camera.zoomed(wheel_zoom(event)))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed_at = pixel = pixel_of(event)
        left = event.button() == Qt.MouseButton.LeftButton
        shift = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
        move = self.camera.orbited if left and not shift else self.camera.panned
        grabbed = self._grab(pixel, turning=shift) if left else None
        self._drag = grabbed or (lambda pixels: self._look(move(pixels)))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        pixel = pixel_of(event)
        if self._drag:
            self._drag(pixel - self._pressed_at)
            return
        hot = self.gizmo.handle_at(pixel) if self.gizmo else None
        movable = hot is not None or self._obstacle_at(pixel) is not None
        shape = Qt.CursorShape
        still = shape.ArrowCursor if self._ghost_at(pixel) is None else shape.PointingHandCursor
        self.setCursor(shape.OpenHandCursor if movable else still)
        if hot != self._hot:
            self._hot = hot
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._drag, pixel = None, pixel_of(event)
        self._session.release()
        clicked = np.linalg.norm(pixel - self._pressed_at) <= CLICK_PIXELS
        if (
            clicked
            and event.button() == Qt.MouseButton.LeftButton
            and (ghost := self._ghost_at(pixel)) is not None
        ):
            self._session.player.select(ghost)

    def _ghost_at(self, pixel: Array) -> int | None:
        """The other IK solution under `pixel`, unless the arm itself is as near."""
        solution, others = self._session.solution, self._session.other_solutions()
        if solution is None or not others:
            return None

        def gap(q: Array) -> float:
            return line_gap(self.camera.pixels(skeleton(solution.shown_robot.world, q)), pixel)

        least, index = min((gap(solution.manifold.components[i].q[0]), i) for i in others)
        return index if least < min(GHOST_PIXELS, gap(self._session.player.posture) - 1) else None

    def _look(self, camera: Camera) -> None:
        self.camera, self._framed = camera, None
        self._looking.start()
        self.update()

    def _grab(self, pixel: Array, turning: bool) -> Drag | None:
        """The drag of the target or the obstacle at `pixel`, if there is one."""
        solution, gizmo = self._session.solution, self.gizmo
        if gizmo and (handle := gizmo.handle_at(pixel)) is not None:
            return lambda pixels: self._carry_target(gizmo.dragged(handle, pixels, turning))
        if solution and (index := self._obstacle_at(pixel)) is not None:
            return partial(self._carry_obstacle, index, solution.scene.obstacles[index])
        return None

    def _carry_target(self, target: Array) -> None:
        self._aim = target
        self._session.edit(lambda scene: scene.at_target(target), live=True)
        self._preview_soon()

    def _carry_obstacle(self, index: int, obstacle: Obstacle, pixels: Array) -> None:
        place = obstacle.position + self.camera.shift(obstacle.position, pixels)
        moved = replace(obstacle, position=tuple(place.round(4)))
        self._carried = {index: moved}
        self._session.edit(lambda scene: with_obstacle(scene, index, moved), live=True)
        self._preview_soon()

    def _preview_soon(self) -> None:
        """Painting would only slow a solve that is about to answer."""
        if not self._preview.isActive():
            self._preview.start()

    def _put_down(self) -> None:
        if self._drag is None and not self._session.worker.has("solve"):
            self._aim, self._carried = None, {}
        self.update()

    def _obstacle_at(self, pixel: Array) -> int | None:
        obstacles = self._session.solution.scene.obstacles if self._session.solution else ()
        under = [
            (float(self.camera.depth(each.position)), index)
            for index, each in enumerate(obstacles)
            if each.kind != "floor"
            and polygon(obstacle_outline(each, self.camera)).containsPoint(
                point(pixel), Qt.FillRule.OddEvenFill
            )
        ]
        return min(under)[1] if under else None


def _subject_points(session: Session) -> Array:
    """Points that take in the target, the obstacles, and the robot along its curve."""
    assert session.solution
    manifold, player = session.solution.manifold, session.player
    every = not manifold.dimension or (manifold.robot.planar and manifold.dimension == 1)
    shown = manifold.components if every else [player.component]
    postures = np.vstack([player.posture, *(spread(each, 12) for each in shown if each)])
    places = [np.array(each.position) for each in session.solution.scene.obstacles]
    return np.vstack(
        [extremes(session.solution.shown_robot.world, postures), manifold.target[:3, 3], *places]
    )
