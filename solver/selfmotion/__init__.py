"""Every self-motion curve of a robot arm with one spare degree of freedom."""

from selfmotion.component import Component
from selfmotion.errors import SelfMotionError
from selfmotion.files.poses import read_poses
from selfmotion.files.results import load
from selfmotion.loading import load_robot
from selfmotion.manifold import Manifold
from selfmotion.planning.constraint import Constraint
from selfmotion.planning.motion import Motion
from selfmotion.planning.paths.following import follow
from selfmotion.planning.paths.joint_path import JointPath
from selfmotion.robot import Robot
from selfmotion.solving import solve, trace
from selfmotion.surveying import Survey, survey
from selfmotion.task import Task

__all__ = [
    "Component",
    "Constraint",
    "JointPath",
    "Manifold",
    "Motion",
    "Robot",
    "SelfMotionError",
    "Survey",
    "Task",
    "follow",
    "load",
    "load_robot",
    "read_poses",
    "solve",
    "survey",
    "trace",
]
