"""Induced redundancy in the plane: an RR arm whose tool may slide along a line."""

from pathlib import Path

import numpy as np

import selfmotion as sm
from comparison import NOT_GIVEN, Line, compare, first_curve, main, solve_both


def off_the_line(manifold: sm.Manifold) -> str:
    """The tool's greatest distance from its line, in metres."""
    tool = np.array([manifold.robot.fk(q)[:2, 3] for q in manifold.components[0].q])
    x, y = np.array(manifold.task.free) / np.linalg.norm(np.array(manifold.task.free))
    return f"{np.abs((tool - manifold.target[:2, 3]) @ (-y, x)).max():.0e}"


def demo(out: Path, quick: bool) -> list[Line]:
    lines = []
    for name, label in (("rr-line-a", "RR along (1, 0.5)"), ("rr-line-b", "RR along (-0.5, 1)")):
        manifolds = solve_both(name, out)
        lines.append(compare(f"{label}: curve", "closes", manifolds, first_curve))
        lines.append(compare(f"{label}: off the line", NOT_GIVEN, manifolds, off_the_line))
    return lines


if __name__ == "__main__":
    main(demo, __doc__)
