"""Robot models and example scenes."""
