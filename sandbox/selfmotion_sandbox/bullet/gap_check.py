"""A `Cell`'s gaps against PyBullet's, from the moving links to a ball put here and there.

PyBullet can measure a concave mesh only against a convex shape, so two links cannot be compared.
"""

import numpy as np

from selfmotion import Cell
from selfmotion.geometry.obstacles import Obstacle
from selfmotion.support.arrays import Array
from selfmotion_sandbox.bullet.body import Body
from selfmotion_sandbox.bullet.client import Client
from selfmotion_sandbox.bullet.parts import parts_of
from selfmotion_sandbox.bullet.world import World

# PyBullet rounds the edges of a box or a cylinder by a millimetre.
GAP_TOLERANCE = 1.5e-3
_BALL = 0.05  # its radius, as a share of the robot's size
_LINK, _DISTANCE = 3, 8  # their places in what getClosestPoints returns


def gap_mismatch(world: World, postures: Array, rng: np.random.Generator) -> float:
    """The greatest difference, in metres."""
    robot, client = world.robot, Client()
    body = Body(client, parts_of(robot, world.shapes.model, collisions=world.shapes.collisions))
    moving = {index for index, part in zip(body.indices, body.parts, strict=True) if part.moves}
    radius = _BALL * robot.size
    ball, worst = client.createCollisionShape(client.GEOM_SPHERE, radius=radius), 0.0
    for q in postures:
        centre = rng.choice(robot.frames(q))[:3, 3] + rng.normal(0, 2 * radius, 3)
        cell = Cell(robot, [Obstacle("sphere", tuple(centre), (radius,))], self_collision=False)
        if not 0 < (ours := cell.margin(q)) < np.inf:  # to PyBullet, a mesh has no inside
            continue
        body.set_posture(q)
        reach = ours + 10 * GAP_TOLERANCE
        points = client.getClosestPoints(
            body.id, -1, reach, collisionShapeB=ball, collisionShapePositionB=centre.tolist()
        )
        theirs = min((each[_DISTANCE] for each in points if each[_LINK] in moving), default=reach)
        worst = max(worst, abs(ours - theirs))
    client.disconnect()
    return worst
