"""One job for the solver: as a value, a file and a command line."""

from selfmotion_sandbox.scene.robot_spec import RobotSpec
from selfmotion_sandbox.scene.scene import Scene

__all__ = ["RobotSpec", "Scene"]
