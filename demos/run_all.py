"""Redraw each of the paper's results, and print its figures beside ours."""

from pathlib import Path

import elbow_toggling
import error_plots
import prr_slide
import rr_lines
import rrr_loops
import table_poses
import xarm6_free_axis
import xarm6_rail
import xarm7_histograms
import xarm7_trace
from comparison import Line, main
from selfmotion_sandbox.cli.terminal import warn

DEMOS = (
    rrr_loops,
    elbow_toggling,
    xarm7_trace,
    error_plots,
    xarm7_histograms,
    table_poses,
    rr_lines,
    xarm6_free_axis,
    prr_slide,
    xarm6_rail,
)


def demo(out: Path, quick: bool) -> list[Line]:
    lines = []
    for number, module in enumerate(DEMOS, 1):
        warn(f"[{number}/{len(DEMOS)}] {module.__name__}")
        lines += module.demo(out, quick)
    return lines


if __name__ == "__main__":
    main(demo, __doc__)
