"""Induced redundancy in space: the xArm6's tool may turn about its own y axis."""

from pathlib import Path

from comparison import (
    NOT_GIVEN,
    Line,
    compare,
    components,
    first_curve,
    first_error,
    main,
    solve_both,
)


def demo(out: Path, quick: bool) -> list[Line]:
    manifolds = solve_both("xarm6-free-ry", out)
    return [
        compare("xArm6, free y axis: curve", "closes", manifolds, first_curve),
        compare("xArm6, free y axis: error", "under 1e-07", manifolds, first_error),
        compare("xArm6, free y axis: components", NOT_GIVEN, manifolds, components),
    ]


if __name__ == "__main__":
    main(demo, __doc__)
