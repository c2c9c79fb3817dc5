"""What the window shows and does, with no widget in it."""
