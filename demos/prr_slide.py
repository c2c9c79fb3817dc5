"""A planar arm on a slide. In the second case the target is on the slide, and two curves cross."""

from pathlib import Path

from comparison import NOT_GIVEN, Line, compare, components, first_curve, main, solve_both


def demo(out: Path, quick: bool) -> list[Line]:
    beside, upon = solve_both("prr-a", out), solve_both("prr-b", out)
    return [
        compare("PRR (a): curve", "closes", beside, first_curve),
        compare("PRR (b): curve", "closes", upon, first_curve),
        compare("PRR (b): components", NOT_GIVEN, upon, components),
        compare("PRR (b): crossings", NOT_GIVEN, upon, lambda each: len(each.singular_points)),
    ]


if __name__ == "__main__":
    main(demo, __doc__)
