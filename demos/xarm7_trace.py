"""The xArm7 holding a full pose: the paper's one curve, and the seven others."""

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
    manifolds = solve_both("xarm7", out)
    return [
        compare("xArm7: curve", "closes", manifolds, first_curve),
        compare("xArm7: error", "under 1e-09", manifolds, first_error),
        compare("xArm7: components", NOT_GIVEN, manifolds, components),
    ]


if __name__ == "__main__":
    main(demo, __doc__)
