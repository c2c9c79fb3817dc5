"""Where the tool should be between targets: on the straight line, and turning evenly."""

import numpy as np

from selfmotion.curves.freedom import nearest_allowed, task_errors
from selfmotion.curves.task import Task
from selfmotion.robots.robot import Robot
from selfmotion.support.arrays import Array
from selfmotion.support.tolerances import GRAZING

_ITERATIONS = 12
_EXACT = 1e-11
# Keeps a step finite at a singular posture, and is far below anything else.
_DAMPING = 1e-12


class ToolLine:
    """A *place* on it is the index of a row of `q` plus a fraction.

    Where the task leaves a direction free, the line leads from each pose to the nearest that the
    next target allows. So a torch tilts along a great circle, however it spins.
    """

    def __init__(self, robot: Robot, task: Task, q: Array) -> None:
        from scipy.spatial.transform import Rotation

        # A direction with a range goes evenly from each of the path's values to the next.
        if task.ranges:
            unlimited = [name for name in task.free_ranges if name not in task.limited]
            task = Task(task.space, unlimited[-1] if unlimited else None, task.frame)
        self.robot, self.task = robot, task
        poses = robot.batch_frames(q)[:, -1]
        self._starts, ends = poses[:-1], nearest_allowed(task, poses[1:], poses[:-1])
        self._shifts = ends[:, :3, 3] - self._starts[:, :3, 3]
        self._turns = Rotation.from_matrix(ends[:, :3, :3] @ self._starts[:, :3, :3].mT).as_rotvec()
        self.is_still = bool(task_errors(task, poses[0], poses).max() <= GRAZING)

    def errors(self, q: Array, places: Array) -> Array:
        """How far the tool is off, in metres and radians."""
        return task_errors(self.task, self._targets(places), self.robot.batch_frames(q)[:, -1])

    def projected(self, q: Array, places: Array) -> Array:
        """The nearest postures on the line. A joint that comes to a limit stays there."""
        robot, targets = self.robot, self._targets(places)
        q, unlocked = q.clip(robot.lower, robot.upper), np.ones(q.shape, dtype=bool)
        for _ in range(_ITERATIONS):
            jacobians, misses = self._linearized(q, targets)
            if np.abs(misses).max(initial=0) <= _EXACT:
                break
            jacobians *= unlocked[:, None]
            gram = jacobians @ jacobians.mT + _DAMPING * np.eye(self.task.held)
            wanted = q + (jacobians.mT @ np.linalg.solve(gram, misses))[..., 0].clip(-0.5, 0.5)
            q = wanted.clip(robot.lower, robot.upper)
            unlocked &= q == wanted
        return q

    def self_motions(self, q: Array, places: Array) -> Array:
        """The projectors (k x n x n) onto the joint motions that leave the tool on the line."""
        jacobians, _ = self._linearized(q, self._targets(places))
        return np.asarray(np.eye(q.shape[1]) - np.linalg.pinv(jacobians) @ jacobians)

    def _targets(self, places: Array) -> Array:
        from scipy.spatial.transform import Rotation

        rows = places.astype(int).clip(0, len(self._starts) - 1)
        shares, targets = (places - rows)[:, None], self._starts[rows]
        targets[:, :3, 3] += shares * self._shifts[rows]
        turns = Rotation.from_rotvec(shares * self._turns[rows]).as_matrix()
        targets[:, :3, :3] = turns @ targets[:, :3, :3]
        return targets

    def _linearized(self, q: Array, targets: Array) -> tuple[Array, Array]:
        """The task Jacobians, and the moves of the tool (k x held x 1) that would put it right."""
        from scipy.spatial.transform import Rotation

        frames = self.robot.batch_frames(q)
        poses = frames[:, -1]
        aims = nearest_allowed(self.task, targets, poses)
        turns = Rotation.from_matrix(aims[:, :3, :3] @ poses[:, :3, :3].mT).as_rotvec()
        twists = np.hstack([aims[:, :3, 3] - poses[:, :3, 3], turns])[..., None]
        jacobians = self.robot.batch_jacobians(frames)
        return self.task.project(jacobians, poses), self.task.project(twists, poses)
