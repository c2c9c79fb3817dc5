"""Rough shapes of things in the view, for shadows, picking and fitting the camera."""

import numpy as np
from scipy.spatial import ConvexHull

from selfmotion import Component
from selfmotion.geometry.obstacles import Obstacle
from selfmotion.support.arrays import Array
from selfmotion.support.transforms import transformed
from selfmotion_sandbox.app.state.shown_robot import obstacle_solid
from selfmotion_sandbox.app.view.camera import Camera
from selfmotion_sandbox.bullet.world import World


def skeleton(world: World, q: Array) -> Array:
    """Where PyBullet puts each joint and, last, the tool."""
    poses, movers = world.link_poses(q), [link.joint for link in world.links]
    joints = [poses[movers.index(joint), :3, 3] for joint in range(len(q))]
    return np.array([*joints, world.tool_pose(q)[:3, 3]])


def obstacle_outline(obstacle: Obstacle, camera: Camera) -> Array:
    """The pixels of the convex outline of any obstacle but the floor."""
    solid, pose = obstacle_solid(obstacle)
    pixels = camera.pixels(transformed(solid.vertices, pose))
    return pixels[ConvexHull(pixels, qhull_options="QJ").vertices]


def line_gap(corners: Array, pixel: Array) -> float:
    """The distance from `pixel` to the line through `corners`."""
    starts, moves = corners[:-1], np.diff(corners, axis=0)
    along = ((pixel - starts) * moves).sum(axis=1) / np.maximum((moves**2).sum(axis=1), 1e-12)
    return float(np.linalg.norm(starts + along.clip(0, 1)[:, None] * moves - pixel, axis=1).min())


def spread(component: Component, count: int) -> Array:
    """Postures evenly spaced along a component."""
    return component.at(np.linspace(0, component.length, count, endpoint=component.kind == "open"))


def extremes(world: World, postures: Array) -> Array:
    """Points that take in the whole robot at each of `postures`."""
    boxes = {
        index: np.concatenate(
            [(m.vertices.min(axis=0), m.vertices.max(axis=0)) for m in link.visuals]
        )
        for index, link in enumerate(world.links)
        if link.visuals
    }
    points = [skeleton(world, q) for q in postures]
    for poses in map(world.link_poses, postures):
        points += [box @ poses[i, :3, :3].T + poses[i, :3, 3] for i, box in boxes.items()]
    return np.concatenate(points)
