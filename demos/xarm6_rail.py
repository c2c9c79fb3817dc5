"""The xArm6 on a rail. The paper gives no posture, so this is that of its free-axis example."""

from pathlib import Path

from comparison import NOT_GIVEN, Line, compare, first_curve, first_error, main, solve_both


def demo(out: Path, quick: bool) -> list[Line]:
    manifolds = solve_both("xarm6-rail", out)
    return [
        compare("xArm6 on a rail: curve", "closes", manifolds, first_curve),
        compare("xArm6 on a rail: error", NOT_GIVEN, manifolds, first_error),
    ]


if __name__ == "__main__":
    main(demo, __doc__)
