"""Figures and animations, drawn with no display."""

from selfmotion_sandbox.figures.saving import save_animation, save_figure
from selfmotion_sandbox.figures.trajectory import save_trajectory_figure

__all__ = ["save_animation", "save_figure", "save_trajectory_figure"]
