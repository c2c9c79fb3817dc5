"""A camera that orbits a point, with z up."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from selfmotion.support.arrays import Array
from selfmotion_sandbox.bullet import render

# Half the view's shorter side, over the distance: a long lens, which distorts little.
HALF_ANGLE_TANGENT = math.tan(math.radians(render.FIELD_OF_VIEW / 2))
RADIANS_PER_PIXEL = 0.008
MARGINS = (64, 30)  # pixels at the sides, where the target's arrows need room, and above and below
NEAREST, FARTHEST = 1e-3, 1e5


@dataclass(frozen=True)
class Camera:
    """A `flat` camera looks straight down, with no perspective, and does not orbit."""

    centre: tuple[float, ...] = (0.0, 0.0, 0.0)
    distance: float = 3.0
    yaw: float = -0.9
    pitch: float = 0.36
    flat: bool = False
    size: tuple[int, int] = (640, 480)

    @cached_property
    def axes(self) -> Array:
        """Rows: the directions to the right, up the picture and towards the viewer."""
        if self.flat:
            return np.eye(3)
        right = np.array([-math.sin(self.yaw), math.cos(self.yaw), 0.0])
        level = math.cos(self.pitch)
        back = np.array([level * right[1], -level * right[0], math.sin(self.pitch)])
        return np.array([right, np.cross(back, right), back])

    @cached_property
    def eye(self) -> Array:
        return np.array(self.centre) + self.distance * self.axes[2]

    @property
    def focal(self) -> float:
        """The focal length in pixels."""
        return min(self.size) / 2 / HALF_ANGLE_TANGENT

    @cached_property
    def view(self) -> Array:
        """The 4x4 from the world to the camera's frame."""
        matrix = np.eye(4)
        matrix[:3, :3], matrix[:3, 3] = self.axes, -self.axes @ self.eye
        return matrix

    @cached_property
    def projection(self) -> Array:
        """The 4x4 perspective, as OpenGL and PyBullet take it."""
        near, far = self.distance / 50, self.distance * 50
        matrix = np.diag([2 * self.focal / self.size[0], 2 * self.focal / self.size[1], 0, 0])
        matrix[2, 2:] = (far + near) / (near - far), 2 * far * near / (near - far)
        matrix[3, 2] = -1
        return matrix

    def depth(self, points: ArrayLike) -> Array:
        """How far each point is in front of the camera."""
        ahead = (self.eye - np.asarray(points)) @ self.axes[2]
        return np.full_like(ahead, self.distance) if self.flat else ahead

    def scale(self, points: ArrayLike) -> Array:
        """Pixels to a metre at each point."""
        return self.focal / np.maximum(self.depth(points), self.distance / 50)

    def pixels(self, points: ArrayLike) -> Array:
        """Where points (..., 3) appear (..., 2)."""
        across = (np.asarray(points) - self.eye) @ self.axes[:2].T
        return np.divide(self.size, 2) + across * (1, -1) * self.scale(points)[..., None]

    def shift(self, point: ArrayLike, pixels: ArrayLike) -> Array:
        """The move, parallel to the picture, that carries `point` by `pixels`."""
        return np.multiply(pixels, (1, -1)) @ self.axes[:2] / self.scale(point)

    def for_pybullet(self) -> render.Camera:
        """The same view, with the angles as PyBullet counts them."""
        (x, y, z), yaw = self.centre, math.degrees(self.yaw) + 90
        return render.Camera(yaw, -math.degrees(self.pitch), self.distance, (x, y, z))

    def orbited(self, pixels: Array) -> "Camera":
        if self.flat:
            return self.panned(pixels)
        yaw, pitch = (self.yaw, self.pitch) + pixels * (-RADIANS_PER_PIXEL, RADIANS_PER_PIXEL)
        return replace(self, yaw=yaw, pitch=float(np.clip(pitch, -math.pi / 2, math.pi / 2)))

    def panned(self, pixels: Array) -> "Camera":
        return replace(self, centre=tuple(self.centre - self.shift(self.centre, pixels)))

    def zoomed(self, factor: float) -> "Camera":
        return replace(self, distance=float(np.clip(self.distance / factor, NEAREST, FARTHEST)))

    def beside(self, point: Array) -> "Camera":
        """This camera, turned so that `point` is to the right of the base and a little nearer."""
        return replace(self, yaw=math.atan2(point[1], point[0]) - 1.05)

    def fitted(self, points: Array, top: float, bottom: float) -> "Camera":
        """This camera, moved to show all of `points` (N, 3) between two rows of pixels."""
        seen = points @ self.axes.T
        middle = (seen.min(axis=0) + seen.max(axis=0)) / 2
        offsets = seen - middle
        room = np.maximum(np.array([self.size[0], bottom - top]) / 2 - MARGINS, MARGINS)
        needed = (np.abs(offsets[:, :2]) * self.focal / room).max(axis=1)
        distance = max(float((needed + offsets[:, 2] * (not self.flat)).max()), NEAREST)
        centred = replace(self, centre=tuple(middle @ self.axes), distance=distance)
        return centred.panned(np.array([0, (top + bottom - self.size[1]) / 2]))
