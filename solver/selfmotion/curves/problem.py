"""A robot, a task and a target, checked and laid out for the kernels."""

from functools import cached_property, lru_cache

import numpy as np

from selfmotion.curves.redundancy import checked_task
from selfmotion.curves.task import Task
from selfmotion.kernels.equations import System
from selfmotion.kernels.kinematics import Chain
from selfmotion.kernels.postures import Effort, Evaluation, evaluate, settle_all
from selfmotion.robots.robot import Robot
from selfmotion.support.arrays import Array
from selfmotion.support.errors import SelfMotionError

# From anywhere. Singular solutions need most of these iterations, regular ones about ten.
SEARCH = Effort(stride=6.0, iterations=40)
# A share of a free direction below this is rounding error.
_NEGLIGIBLE = 1e-12


class Problem:
    """The equations whose solutions are the self-motion manifold."""

    def __init__(self, robot: Robot, task: Task | None, target: Array) -> None:
        self.robot = robot
        self.task = checked_task(robot, task)
        self.target = target
        # The first joint is the kernels' origin, so that a far-off base costs no precision.
        local = np.array(target, order="C")
        local[:3, 3] -= robot.joints[0].origin[:3, 3]
        system = _system_without_target(robot, self.task)._replace(target=local)
        self.system = system._replace(screw=_screw(self.task, target)) if system.free else system

    def __reduce__(self) -> tuple[type, tuple[Robot, Task, Array]]:
        return Problem, (self.robot, self.task, self.target)

    @cached_property
    def escape(self) -> float:
        """How far out a slide may go before its curve counts as never closing."""
        if self.robot.revolute.all():
            return np.inf
        distance = float(np.linalg.norm(self.system.target[:3, 3]))
        return 4 * (self.robot.size + distance + self.robot.travel)

    def has_escaped(self, postures: Array) -> np.ndarray:
        """Whether a slide is past `escape`, for one posture or for each of several."""
        return np.abs(postures[..., ~self.robot.revolute]).max(axis=-1, initial=0.0) > self.escape

    def evaluate(self, postures: Array) -> Evaluation:
        """The equations, headings, volumes and errors at postures (k x n)."""
        postures = self.batch(postures)
        count, joints = postures.shape
        equations, heading = np.empty((count, joints - 1, joints + 1)), np.empty((count, joints))
        out = Evaluation(equations, heading, np.empty(count), np.empty(count), np.empty(count))
        evaluate(self.system, postures, out)
        return out

    def errors(self, postures: Array) -> Array:
        """The task error of each posture, in metres and radians."""
        return self.evaluate(postures).error

    def headings(self, postures: Array) -> Array:
        """The unit kernel of the task Jacobian at each posture."""
        return self.evaluate(postures).heading

    def jacobians(self, postures: Array) -> Array:
        """The task Jacobian of each posture, in metres and radians."""
        return self.evaluate(postures).equations[:, :, :-1] * self.system.units[:, None]

    def manipulability(self, postures: Array) -> Array:
        """The product of the task Jacobian's singular values at each posture."""
        return self.evaluate(postures).volume * self.system.units.prod()

    def weakest(self, q: Array) -> float:
        """The task Jacobian's smallest singular value, in the system's units."""
        return float(np.linalg.svd(self.evaluate(q).equations[0, :, :-1], compute_uv=False)[-1])

    def settle(self, starts: Array, effort: Effort) -> tuple[Array, Array]:
        """The postures moved towards the target, and their relative misses."""
        postures = self.batch(starts)
        misses = np.empty(len(postures))
        settle_all(self.system, postures, misses, effort)
        return postures, misses

    def ik(self, starts: Array) -> tuple[Array, Array]:
        """IK from each start, ignoring limits: the postures, and their task errors."""
        postures, _ = self.settle(starts, SEARCH)
        return postures, self.errors(postures)

    def batch(self, postures: Array) -> Array:
        """A copy that the kernels can trust, since they check no bounds."""
        batch = np.array(postures, dtype=np.float64, order="C", ndmin=2)
        if batch.shape[1:] != (len(self.robot.joints),):
            raise SelfMotionError(
                f"Postures of {self.robot.name} need {len(self.robot.joints)} values each, "
                f"but these have shape {batch.shape}."
            )
        return batch


@lru_cache(maxsize=32)
def _system_without_target(robot: Robot, task: Task) -> System:
    offsets = robot.chain.offsets.copy()
    offsets[0, :3, 3] = 0
    units = np.linalg.norm(task.rows * np.repeat([robot.size, 1.0], 3), axis=1)
    return System(
        chain=Chain(offsets, robot.chain.revolute),
        target=np.eye(4),
        rows=np.ascontiguousarray(task.rows / units[:, None]),
        units=units,
        screw=np.zeros((3, 3)),
        free=task.free is not None,
        in_tool_frame=task.frame == "tool",
    )


def _screw(task: Task, target: Array) -> Array:
    """The axis, swing and advance of the free motion, a radian. Zero if it does not turn."""
    direction = task.direction
    if direction is None or (rate := np.linalg.norm(direction[3:])) < _NEGLIGIBLE:
        return np.zeros((3, 3))
    velocity, axis = direction.reshape(2, 3) / rate
    if task.frame == "world":
        return np.array([axis, np.zeros(3), velocity])
    # A velocity fixed in the tool turns with it, so only its part along the axis gets anywhere.
    pitch = velocity @ axis
    advance = axis * pitch if abs(pitch) > _NEGLIGIBLE else np.zeros(3)
    return np.array([axis, velocity - advance, advance]) @ target[:3, :3].T
