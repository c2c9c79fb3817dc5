"""The robot in PyBullet: kinematics to check against, seeds, collisions and pictures."""
