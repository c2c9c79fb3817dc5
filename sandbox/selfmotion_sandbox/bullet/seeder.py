"""Seeds for the component search, from PyBullet's inverse kinematics."""

import numpy as np

from selfmotion.arrays import Array
from selfmotion.loading.transforms import rotation, to_rpy, unit
from selfmotion.task import Task
from selfmotion_sandbox.bullet.world import World

# Even 200 leave half of all starts short of the target. The solver polishes and checks each seed,
# so these only have to choose its neighbourhood.
ITERATIONS = 10


class BulletSeeder:
    """A `seeding` for `selfmotion.solve`: rough postures near a target, one for each start."""

    def __init__(self, world: World, task: Task | None = None) -> None:
        self.world = world
        self.task = (task or Task()).resolved(world.robot)

    def __call__(self, target: Array, starts: Array) -> Array:
        seeds = np.array([self._seed(target, start) for start in starts]).reshape(starts.shape)
        return np.where(np.isfinite(seeds).all(axis=1, keepdims=True), seeds, starts)

    def _seed(self, target: Array, start: Array) -> Array:
        client, arm = self.world.client, self.world.skeleton
        # This also leaves the arm at `start`, which is where PyBullet's IK sets out from.
        aim = self._aim(target, arm.poses(start, [arm.tool])[0])
        goal = [aim[:3, 3].tolist()]
        if self.task.space == "pose":
            goal.append(client.getQuaternionFromEuler(to_rpy(aim)))
        return np.array(
            client.calculateInverseKinematics(arm.id, arm.tool, *goal, maxNumIterations=ITERATIONS)
        )

    def _aim(self, target: Array, pose: Array) -> Array:
        """The target, moved towards `pose` in whatever the task leaves free.

        PyBullet holds every coordinate, so it would otherwise favour curves through the target.
        """
        aim = target.copy()
        if self.task.space == "xy":
            aim[2, 3] = pose[2, 3]
        if self.task.direction is None:
            return aim
        to_world = target[:3, :3] if self.task.frame == "tool" else np.eye(3)
        linear, angular = self.task.direction.reshape(2, 3) @ to_world.T
        if not angular.any():
            aim[:3, 3] += linear * (linear @ (pose[:3, 3] - aim[:3, 3]))
            return aim
        axis = unit(angular)
        angle = _twist_about(axis, pose[:3, :3] @ target[:3, :3].T)
        aim[:3, :3] = rotation(axis, angle)[:3, :3] @ target[:3, :3]
        # A direction that mostly slides would be carried out of reach by a whole turn.
        aim[:3, 3] += linear * angle * np.linalg.norm(angular)
        return aim


def _twist_about(axis: Array, turn: Array) -> float:
    """The angle of the rotation about `axis` that comes closest to the matrix `turn`."""
    skew = turn - turn.T
    sine = axis @ (skew[2, 1], skew[0, 2], skew[1, 0])
    return float(np.arctan2(sine, np.trace(turn) - axis @ turn @ axis))
