"""Where a function along a curve is zero, even twice between the same two samples."""

from collections.abc import Callable

import numpy as np

from selfmotion.support.arrays import Array
from selfmotion.support.tolerances import ARRIVED

# This close to zero is on it: at the end of an arc, or where the function turns back.
ON_VALUE = 1e-9
# What is left of a function at a change of sign is this much less than nearby, unless it jumps.
_JUMP = 1e-6
_MOST_REFINEMENTS = 8


def roots_of(function: Callable[[Array], Array], s: Array, values: Array) -> list[float]:
    """Where a function is zero, given its values at `s`. Any that are not finite are skipped."""
    from scipy.optimize import brentq

    s, values = _with_turning_points(function, s[np.isfinite(values)], values[np.isfinite(values)])
    crossed = np.flatnonzero(values[:-1] * values[1:] < 0)
    roots = []
    for index in crossed:
        root = brentq(lambda at: function(np.array([at]))[0], s[index], s[index + 1], xtol=1e-14)
        nearby = np.abs(values[index : index + 2]).max()
        if abs(function(np.array([root]))[0]) <= max(_JUMP * nearby, ON_VALUE):
            roots.append(root)
    # It may also touch zero, once in each run of values that close and with no crossing.
    near = np.flatnonzero(np.abs(values) <= ON_VALUE)
    for run in np.split(near, np.flatnonzero(np.diff(near) > 1) + 1):
        if len(run) and not ((crossed >= run[0] - 1) & (crossed <= run[-1])).any():
            roots.append(s[run[np.abs(values[run]).argmin()]])
    return sorted(roots)


def _with_turning_points(
    function: Callable[[Array], Array], s: Array, values: Array
) -> tuple[Array, Array]:
    """More samples, wherever it turns back near zero, as it does between any two roots."""
    from scipy.interpolate import CubicSpline

    for _ in range(_MOST_REFINEMENTS if len(s) > 2 else 0):
        spline = CubicSpline(s, values)
        turns = spline.derivative().roots(extrapolate=False)
        turns = np.unique(turns[np.isfinite(turns)])
        after = np.searchsorted(s, turns).clip(1, len(s) - 1)
        around = values[(after[:, None] + np.arange(-2, 2)).clip(0, len(s) - 1)]
        is_new = np.minimum(turns - s[after - 1], s[after] - turns) > ARRIVED
        turns = turns[is_new & (np.abs(spline(turns)) <= np.ptp(around, axis=1))]
        found = function(turns)
        if not np.isfinite(found).any():
            break
        s, order = np.unique(np.append(s, turns[np.isfinite(found)]), return_index=True)
        values = np.append(values, found[np.isfinite(found)])[order]
    return s, values
