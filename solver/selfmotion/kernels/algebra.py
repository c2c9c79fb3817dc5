"""Solving J dq = r. Each row of `equations` is one of J's, and then r."""

from selfmotion.kernels.compiling import inline, routine
from selfmotion.kernels.geometry import TINY, inner
from selfmotion.kernels.lanes import LaneArray, Lanes, fabs, scratch, spread, sqrt, where


@inline
def _is_usual(equations: LaneArray, step: LaneArray) -> bool:
    """A pose and seven joints. Given the sizes as constants, the compiler unrolls the loops."""
    return len(equations) == 6 and len(step) == 7


@inline
def _reflect(vector: LaneArray, mirror: LaneArray, weight: Lanes, start: int, stop: int) -> None:
    """Apply the Householder reflection I - weight mirror mirrorᵀ."""
    amount = weight * inner(vector, mirror, start, stop)
    for index in range(start, stop):
        vector[index] -= amount * mirror[index]


@routine
def newton_step(equations: LaneArray, step: LaneArray, heading: LaneArray) -> Lanes:
    """Fill `step` with the shortest solution and `heading` with J's unit kernel.

    The heading points along J's signed cofactors, so it is continuous wherever J has full rank.
    J has one row fewer than columns, or else the heading means nothing. It must not have more.
    Returns J's volume, the product of its singular values. Overwrites `equations`.
    """
    if _is_usual(equations, step):
        return _newton_step(equations, 6, 7, step, heading)
    return _newton_step(equations, len(equations), len(step), step, heading)


@inline
def _newton_step(
    equations: LaneArray, rows: int, joints: int, step: LaneArray, heading: LaneArray
) -> Lanes:
    weights = scratch((rows,))
    determinant = spread(1.0)
    for row in range(joints):
        step[row] = heading[row] = spread(0.0)
    for row in range(rows):  # factor J = L Q, and solve L y = r on the way
        mirror = equations[row]
        length = sqrt(inner(mirror, mirror, row, joints) + TINY)
        pivot = where(mirror[row] < 0.0, -1.0, 1.0) * length
        mirror[row] += pivot
        weights[row] = 1.0 / (pivot * mirror[row])
        for below in range(row + 1, rows):
            _reflect(equations[below], mirror, weights[row], row, joints)
        step[row] = (inner(mirror, step, 0, row) - mirror[joints]) / pivot
        determinant *= pivot

    heading[joints - 1] = where(determinant < 0.0, -1.0, 1.0)
    for row in range(rows - 1, -1, -1):  # multiply both by Qᵀ
        _reflect(step, equations[row], weights[row], row, joints)
        _reflect(heading, equations[row], weights[row], row, joints)
    return fabs(determinant)


@routine
def damped_step(equations: LaneArray, damping: Lanes, step: LaneArray) -> None:
    """Fill `step` with Jᵀ (J Jᵀ + damping)⁻¹ r, which exists at singular postures too."""
    if _is_usual(equations, step):
        _damped_step(equations, 6, 7, damping, step)
    else:
        _damped_step(equations, len(equations), len(step), damping, step)


@inline
def _damped_step(
    equations: LaneArray, rows: int, joints: int, damping: Lanes, step: LaneArray
) -> None:
    factor, solution = scratch((rows, rows)), scratch((rows,))
    for row in range(rows):  # Cholesky, keeping the diagonal's reciprocals
        for column in range(row + 1):
            rest = inner(equations[row], equations[column], 0, joints)
            rest -= inner(factor[row], factor[column], 0, column)
            if column < row:
                factor[row, column] = rest * factor[column, column]
            else:
                factor[row, row] = 1.0 / sqrt(fabs(rest) + damping)
        rest = equations[row, joints] - inner(factor[row], solution, 0, row)
        solution[row] = rest * factor[row, row]

    for joint in range(joints):
        step[joint] = spread(0.0)
    for row in range(rows - 1, -1, -1):
        value = solution[row] * factor[row, row]
        for above in range(row):
            solution[above] -= factor[row, above] * value
        for joint in range(joints):
            step[joint] += equations[row, joint] * value
