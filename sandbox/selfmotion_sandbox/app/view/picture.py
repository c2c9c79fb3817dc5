"""Painting the view: the floor, the ghosts, the arm and the obstacles, back to front."""

from collections.abc import Sequence

from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QImage, QPainter
from PySide6.QtWidgets import QWidget

from selfmotion.geometry.obstacles import Obstacle
from selfmotion.support.arrays import Array
from selfmotion_sandbox.app import theme
from selfmotion_sandbox.app.drawing import (
    Remembered,
    blank_image,
    component_colour,
    smooth_painter,
)
from selfmotion_sandbox.app.state.session import Session
from selfmotion_sandbox.app.state.shown_robot import out_of_range
from selfmotion_sandbox.app.state.solution import Solution
from selfmotion_sandbox.app.view.artist import Artist, Subject
from selfmotion_sandbox.app.view.camera import Camera
from selfmotion_sandbox.app.view.floor import draw_axes, draw_grid, draw_shadow, draw_sky
from selfmotion_sandbox.app.view.gap_line import GapLine
from selfmotion_sandbox.app.view.opengl import NoOpenGL, OpenGLArtist
from selfmotion_sandbox.app.view.outlines import skeleton, spread
from selfmotion_sandbox.app.view.overlays import draw_gap, draw_tool
from selfmotion_sandbox.app.view.planar import PlanarArtist
from selfmotion_sandbox.app.view.software import SoftwareArtist
from selfmotion_sandbox.app.view.trails import draw_trails

# In a drag, where they are redrawn for every frame, there are fewer ghosts.
GHOSTS, HURRIED_GHOSTS = 12, 3


def best_artist() -> Artist:
    try:
        return OpenGLArtist()
    except NoOpenGL:
        return SoftwareArtist()


def marked_links(solution: Solution, q: Array) -> list[bool]:
    """For each link, whether its joint is out of range or it collides."""
    beyond = out_of_range(solution.manifold.robot, q)
    colliding = solution.colliding_links(q)
    return [
        link.name in colliding or (link.joint is not None and bool(beyond[link.joint]))
        for link in solution.shown_robot.world.links
    ]


class Picture:
    """Keeps what stands still as one image, so that playback draws only the arm."""

    def __init__(self, session: Session, widget: QWidget) -> None:
        self._session, self._widget = session, widget
        self.spatial_artist = best_artist()
        self._floors, self._backdrops = Remembered(self._floor), Remembered(self._backdrop)
        self.gap_ends: Array | None = None  # of the nearest pair's line, as last drawn
        self._gap_line: GapLine | None = None

    def paint(
        self, painter: QPainter, camera: Camera, hurried: bool, obstacles: Sequence[Obstacle]
    ) -> None:
        """The `obstacles` may have been dragged on since the last solve."""
        solution, player = self._session.solution, self._session.player
        if solution is None:
            painter.fillRect(self._widget.rect(), QColor(theme.current().window))
            draw_sky(painter, camera)
            return
        index = player.head.component if player.head and not player.tour else None
        ghosts = HURRIED_GHOSTS if hurried and not camera.flat else GHOSTS
        ghosts *= self._session.options.ghosts
        others = self._session.other_solutions()
        backdrop = self._backdrops(self._widget, solution, camera, index, ghosts, others)
        painter.drawImage(0, 0, backdrop)
        q, size = player.posture, solution.manifold.robot.size
        if not camera.flat:
            draw_shadow(painter, camera, skeleton(solution.shown_robot.world, q), size)
        subject = Subject(solution.shown_robot, q, marked_links(solution, q), obstacles, hurried)
        _place(painter, self._draw(subject, camera))
        if (tcp := solution.scene.robot.tcp) and not (camera.flat or solution.scene.robot.attach):
            draw_tool(painter, camera, solution.shown_robot.world.tool_pose(q), tcp)

    def paint_gap(self, painter: QPainter, camera: Camera) -> None:
        """The nearest pair's line. It goes over the handles, or its distance could not be read."""
        solution = self._session.solution
        assert solution
        world, q = solution.shown_robot.world, self._session.player.posture
        self.gap_ends = None
        if nearest := self._session.nearest:
            if not (self._gap_line and self._gap_line.world is world):
                self._gap_line = GapLine(world)
            self.gap_ends = self._gap_line.ends(nearest.pair, solution.scene.obstacles, q)
            if self.gap_ends is not None:
                draw_gap(painter, camera.pixels(self.gap_ends), nearest)

    def _draw(self, subject: Subject, camera: Camera) -> QImage:
        artist = PlanarArtist() if camera.flat else self.spatial_artist
        return artist.draw(subject, camera, self._widget.devicePixelRatioF())

    def _floor(self, camera: Camera, size: float, solid_at: float | None) -> QImage:
        image = blank_image(self._widget, theme.current().window)
        with smooth_painter(image) as painter:
            draw_sky(painter, camera)
            draw_grid(painter, camera, size, solid_at)
            draw_axes(painter, camera, size)
        return image

    def _backdrop(
        self, solution: Solution, camera: Camera, index: int | None, count: int, others: list[int]
    ) -> QImage:
        """With `count` ghosts along component `index`, and one for each of the `others`."""
        floors = [each.position[2] for each in solution.scene.obstacles if each.kind == "floor"]
        size, height = solution.manifold.robot.size, max(floors, default=None)
        image = self._floors(self._widget, camera, size, height).copy()
        if index is not None:
            components = solution.manifold.components
            ghosts = [(other, components[other].q[0]) for other in others]
            if count and components[index].length:
                ghosts += [(index, q) for q in spread(components[index], count)]
            with smooth_painter(image) as painter:
                draw_trails(painter, camera, solution, index)
                for owner, q in ghosts:
                    self._draw_ghost(painter, camera, solution, owner, q, rough=count < GHOSTS)
        return image

    def _draw_ghost(
        self,
        painter: QPainter,
        camera: Camera,
        solution: Solution,
        index: int,
        q: Array,
        rough: bool,
    ) -> None:
        """In its component's colour if it is usable, and fainter and grey if not."""
        usable = not out_of_range(solution.manifold.robot, q).any()
        ghost = self._draw(Subject(solution.shown_robot, q, rough=rough), camera)
        if ghost.isNull():
            return
        tint = QColor(component_colour(solution, index) if usable else theme.current().muted)
        with QPainter(ghost) as tinter:
            tinter.setCompositionMode(QPainter.CompositionMode.CompositionMode_SourceAtop)
            tinter.fillRect(ghost.rect(), theme.see_through(tint, 0.8 if camera.flat else 0.4))
        # Along a curve ghosts pile up. A lone solution must show by itself, to be clicked.
        painter.setOpacity((0.26 if solution.manifold.dimension else 0.45) if usable else 0.12)
        _place(painter, ghost)


def _place(painter: QPainter, image: QImage) -> None:
    painter.drawImage(QPointF(image.offset()) / image.devicePixelRatio(), image)
