"""The PyBullet world, the command line, figures and the desktop app."""
