"""Pictures from PyBullet's software renderer, which needs no display."""

import math
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from selfmotion.support.arrays import Array
from selfmotion_sandbox.bullet.world import World

Picture: TypeAlias = NDArray[np.uint8]  # (height, width, 4), transparent where there is nothing

FIELD_OF_VIEW = 30.0  # degrees, across the picture's shorter side
_MARGIN = 1.06
_GHOST_OPACITY = 0.3


@dataclass(frozen=True)
class Camera:
    """Looks at `centre` from `distance`. Angles are PyBullet's, in degrees.

    At yaw 0 it looks along +y, and at a negative pitch it looks down.
    """

    yaw: float = 50.0
    pitch: float = -20.0
    distance: float = 2.0
    centre: tuple[float, float, float] = (0.0, 0.0, 0.3)

    @property
    def axes(self) -> Array:
        """Rows: to the right in the picture, up in it, and towards the viewer."""
        yaw, pitch = math.radians(self.yaw), math.radians(self.pitch)
        right = np.array([math.cos(yaw), math.sin(yaw), 0])
        level = np.array([math.sin(yaw), -math.cos(yaw), 0])
        back = math.cos(pitch) * level - (0, 0, math.sin(pitch))
        return np.array([right, np.cross(back, right), back])


def fit_camera(
    world: World, postures: ArrayLike, yaw: float | None = None, pitch: float | None = None
) -> Camera:
    """A camera that shows the whole robot in all these postures, in a picture of any shape."""
    usual = Camera(0.0, -90.0) if world.robot.planar else Camera()
    view = Camera(usual.yaw if yaw is None else yaw, usual.pitch if pitch is None else pitch)
    points = _outline(world, np.atleast_2d(postures)) @ view.axes.T
    middle = (points.min(axis=0) + points.max(axis=0)) / 2
    offsets = points - middle
    spread = np.abs(offsets[:, :2]).max(axis=1) * _MARGIN
    distance = (offsets[:, 2] + spread / math.tan(math.radians(FIELD_OF_VIEW / 2))).max()
    return Camera(view.yaw, view.pitch, float(distance), tuple((middle @ view.axes).tolist()))


def render(world: World, q: ArrayLike, camera: Camera, size: tuple[int, int]) -> Picture:
    """The robot at `q`, with any other bodies in its client. `size` is (width, height)."""
    return _shoot(world, q, camera, size)[0]


def superpose(world: World, postures: ArrayLike, camera: Camera, size: tuple[int, int]) -> Picture:
    """The first posture solid, and the others as ghosts that it shows through."""
    first, *others = np.atleast_2d(postures)
    solid, solid_depth, _ = _shoot(world, first, camera, size)
    canvas = solid / np.float32(255)  # with alpha 0 or 1 and black behind, this is premultiplied
    for q in others:
        ghost, depth, is_robot = _shoot(world, q, camera, size)
        shown = np.nonzero(is_robot & (depth < solid_depth))
        # Where ghosts pass in front of the solid arm they are fainter, or they would bury it.
        opacity = np.where(solid[shown][:, 3:] > 0, _GHOST_OPACITY / len(others), _GHOST_OPACITY)
        canvas[shown] += opacity * (ghost[shown] / 255 - canvas[shown])
    canvas[..., :3] /= np.maximum(canvas[..., 3:], 1 / 255)
    return np.rint(255 * canvas.clip(0, 1)).astype(np.uint8)


def _outline(world: World, postures: Array) -> Array:
    """Points whose hull is close to the robot's, over all the postures."""
    directions = np.array([(x, y, z) for x in (-1, 0, 1) for y in (-1, 0, 1) for z in (-1, 0, 1)])
    poses = np.array([world.link_poses(q) for q in postures])
    # A bare frame that never moves, such as "world", may lie far from the arm.
    moving = [link.joint is not None for link in world.links]
    points = [poses[:, moving, :3, 3].reshape(-1, 3)]
    for index, link in enumerate(world.links):
        for mesh in link.visuals:
            extremes = mesh.vertices[(mesh.vertices @ directions.T).argmax(axis=0)]
            placed = extremes @ poses[:, index, :3, :3].mT + poses[:, index, None, :3, 3]
            points.append(placed.reshape(-1, 3))
    return np.concatenate(points)


def _shoot(
    world: World, q: ArrayLike, camera: Camera, size: tuple[int, int]
) -> tuple[Picture, Array, NDArray[np.bool_]]:
    """The picture, its depths, and which pixels show the robot."""
    world.set_posture(q)
    client, (width, height) = world.client, size
    right, up, back = camera.axes
    eye = camera.centre + camera.distance * back
    half_height = math.tan(math.radians(FIELD_OF_VIEW / 2)) * max(1, height / width)
    *_, colours, depths, owners = client.getCameraImage(
        width,
        height,
        client.computeViewMatrix(eye.tolist(), camera.centre, up.tolist()),
        client.computeProjectionMatrixFOV(
            2 * math.degrees(math.atan(half_height)),
            width / height,
            camera.distance / 20,
            camera.distance * 20,
        ),
        lightDirection=(back + 0.8 * up - 0.5 * right).tolist(),
        lightAmbientCoeff=0.42,
        lightDiffuseCoeff=0.55,
        lightSpecularCoeff=0.03,
        renderer=client.ER_TINY_RENDERER,
    )
    owners = np.reshape(owners, (height, width))
    image = np.array(colours, dtype=np.uint8).reshape(height, width, 4)
    image[..., 3] = 255
    image.view(np.uint32)[..., 0] *= owners >= 0  # a whole pixel at a time
    return image, np.reshape(depths, (height, width)), owners == world.body
