"""Solving many poses: random ones, a grid on a plane, or a list."""

from selfmotion.surveying.grids import grid, reach_extent
from selfmotion.surveying.result import Survey
from selfmotion.surveying.running import survey

__all__ = ["Survey", "grid", "reach_extent", "survey"]
