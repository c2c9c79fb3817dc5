"""From postures to a trajectory: a smooth curve that keeps the tool on its line, and its timing."""
