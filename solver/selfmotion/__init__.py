"""Every self-motion curve of a robot arm with one spare degree of freedom."""

from selfmotion.errors import SelfMotionError
from selfmotion.loading import load_robot
from selfmotion.robot import Robot
from selfmotion.task import Task

__all__ = [
    "Robot",
    "SelfMotionError",
    "Task",
    "load_robot",
]
