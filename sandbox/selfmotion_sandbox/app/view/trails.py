"""The lines that joints draw in space as the arm runs along a curve."""

import numpy as np
from PySide6.QtGui import QPainter
from scipy.spatial.transform import Rotation

from selfmotion import Robot
from selfmotion.support.arrays import Array
from selfmotion_sandbox.app import theme
from selfmotion_sandbox.app.drawing import component_colour, pen, polygon
from selfmotion_sandbox.app.state.solution import Solution
from selfmotion_sandbox.app.view.camera import Camera

POINTS_A_CURVE = 140


def draw_trails(painter: QPainter, camera: Camera, solution: Solution, index: int) -> None:
    """Those of all joints in 2D, or else of the one that goes farthest. Dashed where not usable."""
    component, stretches = solution.manifold.components[index], solution.stretches[index]
    spacing = component.length / POINTS_A_CURVE or 1.0
    lengths = [np.linspace(s[0], s[-1], 2 + int(np.ptp(s) / spacing)) for _, s, _ in stretches]
    places = joint_places(solution.manifold.robot, component.at(np.concatenate(lengths)))
    travel = np.ptp(places, axis=0).sum(axis=1)
    joints = np.flatnonzero(travel > 1e-9) if camera.flat else [travel.argmax()]
    trails = np.split(camera.pixels(places), np.cumsum([len(each) for each in lengths])[:-1])
    tint = component_colour(solution, index)
    bold, faint = pen(tint, 2), pen(theme.see_through(tint, 0.55), dashed=True)
    for stretch, trail in zip(stretches, trails, strict=True):
        painter.setPen(bold if stretch.state == "usable" else faint)
        for joint in joints:
            painter.drawPolyline(polygon(trail[:, joint]))


def joint_places(robot: Robot, postures: Array) -> Array:
    """The origins (k, n + 1, 3) of `robot.frames`, for many postures at once."""
    poses, places = np.eye(4), []
    for joint, values in zip(robot.joints, postures.T, strict=True):
        motions, moves = np.tile(np.eye(4), (len(values), 1, 1)), np.outer(values, joint.axis)
        if joint.kind == "revolute":
            motions[:, :3, :3] = Rotation.from_rotvec(moves).as_matrix()
        else:
            motions[:, :3, 3] = moves
        poses = poses @ joint.origin @ motions
        places.append(poses[:, :3, 3])
    return np.stack([*places, (poses @ robot.tool)[:, :3, 3]], axis=1)
