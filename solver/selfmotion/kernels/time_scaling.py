"""The greatest speed along a curve, from rest to rest, by a pass backwards and a pass forwards.

The unknowns are the squared rates of the curve's parameter, at the ends of short cells. Across a
cell they change linearly, so each limit on acceleration is |a x + b y| ≤ 1 in the two of them.
"""

from selfmotion.kernels.compiling import kernel
from selfmotion.support.arrays import Array


@kernel
def fastest_rates(near: Array, far: Array, squares: Array) -> None:
    """Lower `squares` from their caps to the most that keeps within |near x - far y| ≤ 1.

    `near` and `far` have a row for each cell, and no entry below zero. So a higher x never needs
    a lower y, and taking the most at each step is the best there is.
    """
    cells, limits = near.shape
    for cell in range(cells - 1, -1, -1):
        most = squares[cell]
        for one in range(limits):
            # The least y that this limit leaves must be within reach, and within each other limit.
            if near[cell, one] * most > 1.0 + far[cell, one] * squares[cell + 1]:
                most = (1.0 + far[cell, one] * squares[cell + 1]) / near[cell, one]
            for other in range(limits):
                lead = near[cell, one] * far[cell, other] - near[cell, other] * far[cell, one]
                if lead * most > far[cell, one] + far[cell, other]:
                    most = (far[cell, one] + far[cell, other]) / lead
        squares[cell] = most
    for cell in range(cells):
        for one in range(limits):
            reach = 1.0 + near[cell, one] * squares[cell]
            if far[cell, one] * squares[cell + 1] > reach:
                squares[cell + 1] = reach / far[cell, one]
