"""A planar RRR's two kinds of curve: a plain loop, and one on which a joint turns right round."""

from pathlib import Path

from comparison import Line, compare, first_curve, first_error, main, solve_both


def demo(out: Path, quick: bool) -> list[Line]:
    loop, winding = solve_both("rrr-loop", out), solve_both("rrr-winding", out)
    return [
        compare("RRR (a): curve", "loop", loop, first_curve),
        compare("RRR (a): error", "under 1e-09", loop, first_error),
        compare("RRR (b): curve", "winding loop", winding, first_curve),
        compare("RRR (b): error", "under 1e-09", winding, first_error),
    ]


if __name__ == "__main__":
    main(demo, __doc__)
