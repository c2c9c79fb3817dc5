"""Stepping by clearance: where along a curve a margin is above zero, with nothing missed.

A margin of m cannot change sign until the arm has *travelled* m, where travel is the integral of
the margin's greatest possible rate. So each evaluation vouches for a stretch around it, and the
search evaluates in the middle of whatever is not yet vouched for.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from selfmotion.curves.usable_arcs import Arc
from selfmotion.support.arrays import Array
from selfmotion.support.errors import SelfMotionError

# Arcs end where the margin is about this. A posture is never free with less than half of it. At a
# hundredth of a millimetre it is far below any model's accuracy, and keeps grazing contact finite.
CONTACT = 1e-5
# Inside a blocked stretch, a free one shorter than this is not looked for.
_NARROWEST_FREE_ARC = 1e-3
# Rates are known at samples. Between two, a smooth rate exceeds both by far less than this factor.
_SAFETY = 1.1
# Keeps travel increasing where nothing moves, and covers a rate that is zero at two samples.
_LEAST_RATE = 1e-4
# Only a margin that hugs zero, or a rate that is absurdly high, needs this many evaluations.
_MOST_EVALUATIONS = 200_000


class _Probe(NamedTuple):
    travel: float
    s: float
    spare: float  # the margin less CONTACT

    @property
    def radius(self) -> float:
        """The travel for which its verdict holds, to within half of CONTACT."""
        return abs(self.spare) + CONTACT / 2


def travel_along(lengths: Array, at_starts: Array, at_ends: Array) -> Array:
    """For each margin (row), the most it can have changed at each sample.

    The segments between samples have these lengths, and these rates at their two ends.
    """
    fastest = _SAFETY * np.maximum(at_starts, at_ends) + _LEAST_RATE
    return np.pad(np.cumsum(fastest.T * lengths, axis=1), ((0, 0), (1, 0)))


def blocked_spans(margin: Callable[[float], float], s: Array, travel: Array, arc: Arc) -> list[Arc]:
    """The parts of `arc`, in order, on which `margin` may be below zero."""

    def arc_length(travelled: float) -> float:
        return float(np.interp(travelled, travel, s))

    def probe(travelled: float, at: float) -> _Probe:
        return _Probe(travelled, at, margin(at) - CONTACT)

    first, last = np.interp(arc, s, travel).tolist()
    left = probe(first, arc[0])
    if left.travel + left.radius >= last:
        return [] if left.spare > 0 else [arc]
    ends = [] if left.spare > 0 else [arc[0]]
    ahead = [probe(last, arc[1])]
    for _ in range(2 * _MOST_EVALUATIONS):
        right = ahead[-1]
        vouched_to, vouched_from = left.travel + left.radius, right.travel - right.radius
        hopeless = max(left.spare, right.spare) <= 0 and right.s - left.s < _NARROWEST_FREE_ARC

        if vouched_to < vouched_from and not hopeless:
            middle = (vouched_to + vouched_from) / 2
            ahead.append(probe(middle, arc_length(middle)))
            continue
        if (left.spare > 0) != (right.spare > 0):
            ends.append(arc_length(_contact(left, right)))
        left = ahead.pop()
        if not ahead:
            return list(zip(ends[::2], [*ends[1::2], arc[1]], strict=False))
    raise SelfMotionError(
        f"A constraint's margin is still undecided after {_MOST_EVALUATIONS:,} evaluations. "
        "Make it grow with the distance from a violation, and give a rate near its true slope."
    )


def _contact(left: _Probe, right: _Probe) -> float:
    """The travel at which a free stretch ends, kept within what its own probe vouches for."""
    share = left.spare / (left.spare - right.spare)
    guess = left.travel + share * (right.travel - left.travel)
    if left.spare > 0:
        return min(guess, left.travel + left.radius)
    return max(guess, right.travel - right.radius)
