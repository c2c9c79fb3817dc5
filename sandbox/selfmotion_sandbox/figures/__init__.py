"""Figures and animations, drawn with no display."""
