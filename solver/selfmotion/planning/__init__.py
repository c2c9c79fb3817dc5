"""Putting the manifold to work: free arcs, the best posture, self-motions and whole paths."""
