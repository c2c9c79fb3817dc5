"""The picture of the robot."""
