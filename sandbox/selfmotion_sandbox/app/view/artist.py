"""What the three ways of drawing the arm have in common."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from PySide6.QtGui import QImage

from selfmotion.geometry.obstacles import Obstacle
from selfmotion.support.arrays import Array
from selfmotion_sandbox.app.state.shown_robot import ShownRobot
from selfmotion_sandbox.app.view.camera import Camera

OBSTACLE_COLOUR = "#ffb53d"


def muted(colours: Array) -> Array:
    """A robot's own colours (..., 3) as cool greys, so that red can mean only trouble."""
    return colours.max(axis=-1, keepdims=True) * (0.95, 0.97, 1.0)


class Subject(NamedTuple):
    """What there is to draw."""

    shown_robot: ShownRobot
    q: Array
    marked: Sequence[bool] = ()  # for each link, whether it is red
    obstacles: Sequence[Obstacle] = ()
    rough: bool = False  # whether edges may be left jagged, to save time


class Artist(Protocol):
    name: str

    def draw(self, subject: Subject, camera: Camera, ratio: float) -> QImage:
        """The subject on a transparent ground, with up to `ratio` pixels to each of the camera's.

        The image may be just a part of the view. It carries its offset and its own ratio.
        """
