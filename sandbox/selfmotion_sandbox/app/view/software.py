"""The robot as PyBullet's own renderer draws it, for machines with no OpenGL."""

from itertools import compress

import numpy as np
from numpy.typing import NDArray
from PySide6.QtGui import QColor, QImage

from selfmotion_sandbox.app.view.artist import OBSTACLE_COLOUR, Subject, muted
from selfmotion_sandbox.app.view.camera import Camera
from selfmotion_sandbox.presentation.palette import WARNING


class SoftwareArtist:
    name = "PyBullet's software renderer"

    def draw(self, subject: Subject, camera: Camera, ratio: float) -> QImage:
        """Ignores `ratio`, being slow as it is."""
        world = subject.shown_robot.world
        subject.shown_robot.furnish(subject.obstacles)
        world.set_posture(subject.q)
        width, height = camera.size
        *_, colours, _, owners = world.client.getCameraImage(
            width,
            height,
            camera.view.T.ravel().tolist(),
            camera.projection.T.ravel().tolist(),
            lightDirection=((-0.5, 0.8, 1.0) @ camera.axes).tolist(),
            lightAmbientCoeff=0.45,
            lightDiffuseCoeff=0.55,
            lightSpecularCoeff=0.03,
            flags=world.client.ER_SEGMENTATION_MASK_OBJECT_AND_LINKINDEX,
            renderer=world.client.ER_TINY_RENDERER,
        )
        pixels = np.array(colours, dtype=np.uint8).reshape(height, width, 4)
        _recolour(pixels, np.reshape(owners, (height, width)), subject)
        return QImage(pixels.data, width, height, QImage.Format.Format_RGBA8888).copy()


def _recolour(pixels: NDArray[np.uint8], owners: NDArray[np.int_], subject: Subject) -> None:
    """Give the picture the app's colours, and clear its background."""
    world = subject.shown_robot.world
    # An owner is a body in its low 24 bits and a link, plus one, above them. The background is -1.
    bodies = np.where(owners < 0, -1, owners & 0xFFFFFF)
    red = [world.body + (link.index + 1 << 24) for link in compress(world.links, subject.marked)]
    shown = bodies >= 0
    pixels[shown, :3] = muted(pixels[shown, :3].astype(float))
    for area, colour in (
        (np.isin(owners, red), WARNING),
        (shown & (bodies != world.body), OBSTACLE_COLOUR),
    ):
        tint = QColor(colour)
        pixels[area, :3] = (90 + 0.64 * pixels[area, 2:3]) * (
            tint.redF(),
            tint.greenF(),
            tint.blueF(),
        )
    pixels[..., 3] = 255
    pixels[~shown] = 0
