"""The shapes of links and obstacles, as primitives and triangles."""
