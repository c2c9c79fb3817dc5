"""MJCF files, as the `mujoco` extra compiles them."""
