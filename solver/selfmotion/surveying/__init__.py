"""Solving many poses: random ones, a grid on a plane, or a list."""

from selfmotion.surveying.planes import grid, reach_extent

__all__ = ["grid", "reach_extent"]
