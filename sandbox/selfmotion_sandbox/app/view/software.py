"""The robot as PyBullet's own renderer draws it, for machines with no OpenGL."""

from itertools import compress

import numpy as np
from PySide6.QtGui import QColor, QImage

from selfmotion_sandbox.app.view.artist import Subject, muted
from selfmotion_sandbox.app.view.camera import Camera
from selfmotion_sandbox.palette import WARNING


class SoftwareArtist:
    name = "PyBullet's software renderer"

    def draw(self, subject: Subject, camera: Camera, ratio: float) -> QImage:
        """Shows the obstacles in the puppet's world. Ignores `ratio`, being slow as it is."""
        world, marked = subject.puppet.world, subject.marked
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
        owners = np.reshape(owners, (height, width))
        # The mask holds a pixel's body in its low 24 bits, and its link, plus one, above them.
        red = [world.body + (link.index + 1 << 24) for link in compress(world.links, marked)]
        robot, tinted = owners & 0xFFFFFF == world.body, np.isin(owners, red)
        pixels[robot, :3] = muted(pixels[robot, :3].astype(float))
        brightness = pixels[tinted, :3].max(axis=1, keepdims=True)
        pixels[tinted, :3] = (90 + 0.64 * brightness) * np.array(QColor(WARNING).getRgbF())[:3]
        pixels[..., 3] = 255
        pixels[owners < 0] = 0
        return QImage(pixels.data, width, height, QImage.Format.Format_RGBA8888).copy()
