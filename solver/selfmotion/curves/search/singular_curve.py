"""Following a curve on which every posture is singular, so that the Jacobian gives no heading."""

from collections.abc import Callable

import numpy as np

from selfmotion.curves.problem import Problem
from selfmotion.curves.samples import backwards, joined, through, whole_turns
from selfmotion.kernels.adaptive import MOST_TURN
from selfmotion.kernels.curves import Samples
from selfmotion.kernels.postures import Effort
from selfmotion.support.arrays import Array
from selfmotion.support.tolerances import SINGULAR_BLUR, SOLVED
from selfmotion.support.transforms import unit_rows

_STRIDE = 0.05  # far longer than the blur of each posture, which would otherwise swing the chords
_MOST_TRIES = 4000


# From a guess and how far it may be moved to the posture on the curve, if there is one.
Corrector = Callable[[Array, float], Array | None]


def trace_singular_curve(
    problem: Problem, start: Array, direction: Array, corrected: Corrector
) -> tuple[Samples, bool]:
    """The whole curve through `start`, and whether it closed."""
    ahead, closed = _march(problem, start, direction, corrected)
    if closed:
        return ahead, True
    return joined(
        problem, [backwards(_march(problem, start, -direction, corrected)[0]), ahead]
    ), False


def trace_flat(
    problem: Problem, start: Array, direction: Array, enough: float, allowed: float
) -> tuple[Samples, bool]:
    """The same by IK, which stops at a miss of `enough`, and must get within `allowed`."""
    effort = Effort(stride=0.1, iterations=40, enough=max(enough, SOLVED))

    def corrected(guess: Array, reach: float) -> Array | None:
        [q], [miss] = problem.settle(guess, effort)
        return q if miss <= allowed and np.linalg.norm(q - guess) <= reach else None

    return trace_singular_curve(problem, start, direction, corrected)


def _march(
    problem: Problem, start: Array, direction: Array, corrected: Corrector
) -> tuple[Samples, bool]:
    """One way from `start`, by stepping along the last chord."""
    postures, direction, stride, closed = [start], unit_rows(direction), _STRIDE / 4, False
    for _ in range(_MOST_TRIES):
        last = postures[-1]
        home = problem.robot.difference(start, last)
        distance = np.linalg.norm(home)
        closed = bool(distance < 1.5 * stride and home @ direction > 0.95 * distance > 0)
        if closed:
            postures.append(start + whole_turns(problem, last - start))
        if closed or stride < 0.1 * SINGULAR_BLUR or problem.has_escaped(last):
            break
        q = corrected(last + stride * direction, stride)
        turn = np.inf if q is None else np.linalg.norm(unit_rows(q - last) - direction)
        if q is None or (turn > MOST_TURN / 2 and len(postures) > 1):
            stride /= 2
        else:
            postures.append(q)
            direction, stride = unit_rows(q - last), min(1.5 * stride, _STRIDE)
    return _with_headings(problem, np.array(postures)), closed


def _with_headings(problem: Problem, q: Array) -> Samples:
    if len(q) < 3:
        return through(problem, q, np.broadcast_to(unit_rows(q[-1] - q[0]), q.shape))
    chords = np.cumsum(np.linalg.norm(np.diff(q, axis=0, prepend=q[:1]), axis=1))
    return through(problem, q, unit_rows(np.gradient(q, chords, axis=0, edge_order=2)))
