"""Following a sequence of targets: dynamic programming over all their manifolds at once."""
