"""What a posture must keep clear of: a cell of obstacles, or a user's own constraint."""
