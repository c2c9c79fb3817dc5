"""Seeds: guesses that IK has taken to the target, or nearly there."""

from typing import NamedTuple

import numpy as np

from selfmotion.kernels.compiling import kernel, routine
from selfmotion.kernels.curves import NOWHERE
from selfmotion.kernels.equations import System
from selfmotion.kernels.postures import SEARCH, Effort, escaped, settle_rows
from selfmotion.support.arrays import Array
from selfmotion.support.tolerances import FLAT, GRAZING

# Most starts that are still far off by then never get there, so a new one is a better bet.
_BRISK = SEARCH._replace(hope=18)
_PATIENT = Effort(stride=0.5, iterations=100)  # for IK that is close but slow


class Seeds(NamedTuple):
    q: Array
    miss: Array
    s: Array  # the arc length of each on its curve, or NOWHERE until one claims it

    @classmethod
    def guessed(cls, q: Array) -> "Seeds":
        """For `polish` to work on in place."""
        return cls(q, np.empty(len(q)), np.empty(len(q)))

    def first(self, count: int) -> "Seeds":
        return Seeds(self.q[:count], self.miss[:count], self.s[:count])


@kernel
def polish_all(system: System, guesses: Seeds, escape: float) -> int:
    return polish(system, guesses, escape)


@routine
def polish(system: System, guesses: Seeds, escape: float) -> int:
    """Make seeds of `guesses.q`, and count them. They take its first rows, in order."""
    q, miss, s = guesses
    count = len(q)
    for row in range(count):
        miss[row], s[row] = np.inf, NOWHERE
    for effort, most in ((_BRISK, FLAT), (_PATIENT, GRAZING)):
        settle_rows(system, q[:count], miss[:count], effort)
        kept = 0
        for row in range(count):
            if miss[row] <= most and not escaped(system, q[row], escape):
                for joint in range(q.shape[1]):
                    q[kept, joint] = q[row, joint]
                miss[kept], kept = miss[row], kept + 1
        count = kept
    return count
