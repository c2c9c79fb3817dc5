"""A polyline with its corners rounded by parabolas, so that it can be followed without stopping.

Each parabola stays within the hull of its corner and two points on the sides, so limits that hold
at the corners hold all along. Where the blends meet, this is the polyline's quadratic B-spline.
"""

from typing import NamedTuple

import numpy as np

from selfmotion.support.arrays import Array


class Curve(NamedTuple):
    """Quadratic pieces in a parameter u, with a continuous derivative."""

    knots: Array  # (m + 1,)
    values: Array  # (m + 1, n)
    slopes: Array  # (m + 1, n)

    def at(self, u: Array) -> tuple[Array, Array, Array]:
        """The values, and their first and second derivatives."""
        piece = np.searchsorted(self.knots[1:-1], u, side="right")
        since = (u - self.knots[piece])[:, None]
        bend = (np.diff(self.slopes, axis=0) / np.diff(self.knots)[:, None])[piece]
        slope = self.slopes[piece] + since * bend
        return self.values[piece] + since * (self.slopes[piece] + slope) / 2, slope, bend


def blended(points: Array, before: Array, after: Array) -> tuple[Curve, Array]:
    """The curve, and the parameter at which it passes each point.

    A corner's blend takes these shares of the side `before` it and `after` it: at most a half.
    """
    sides = np.diff(points, axis=0)
    # Each side has a straight part, from where one blend ends to where the next begins.
    leaves, arrives = after[:-1], before[1:]
    skipped_first, skipped_last = leaves.copy(), arrives.copy()
    skipped_first[0] = skipped_last[-1] = 0
    ends = [
        points[:-1] + skipped_first[:, None] * sides,
        points[1:] - skipped_last[:, None] * sides,
    ]
    values = np.stack(ends, axis=1).reshape(-1, points.shape[1])
    slopes = 2 * (np.column_stack([leaves, arrives])[..., None] * sides[:, None]).reshape(
        values.shape
    )
    # A blend takes one unit of u. That fixes the slopes at its ends, and so the time in between.
    straight = (1 - skipped_first - skipped_last) / (leaves + arrives)
    spans = np.column_stack([straight, np.ones(len(sides))]).ravel()[:-1]
    knots = np.concatenate([[0.0], np.cumsum(spans)])
    kept = np.concatenate([[True], spans > 1e-9])
    passes = np.concatenate([[0.0], knots[1:-1:2] + 0.5, knots[-1:]])
    return Curve(knots[kept], values[kept], slopes[kept]), passes
