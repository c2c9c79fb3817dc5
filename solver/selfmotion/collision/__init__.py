"""A robot among obstacles: which pairs of bodies can meet, and how far apart they are."""
