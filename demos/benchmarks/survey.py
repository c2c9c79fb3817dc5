"""How a survey scales with workers and with poses. Each run is a process of its own."""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

import selfmotion as sm
from selfmotion.solving import warm_up
from selfmotion.support.cores import core_count

SAMPLING_SECONDS = 1.0  # each look at the memory takes time from a survey that uses every core
MEGABYTE = 10**6


class Run(NamedTuple):
    seconds: float  # of `sm.survey`, starting its workers and writing its file included
    megabytes: float  # the most that all its processes held together


def run(poses: int, workers: int) -> Run:
    command = [sys.executable, __file__, "--child", str(poses), str(workers)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as child:
        peak = 0
        while child.poll() is None:
            peak = max(peak, resident_bytes(child.pid))
            time.sleep(SAMPLING_SECONDS)
        printed = child.communicate()[0]
    if child.returncode:
        raise subprocess.CalledProcessError(child.returncode, command)
    seconds, at_the_end = map(float, printed.split())
    return Run(seconds, max(peak, at_the_end) / MEGABYTE)


def resident_bytes(pid: int) -> int:
    """Of a process and its descendants. Shared libraries count once for each."""
    total = 0
    with suppress(psutil.NoSuchProcess):
        parent = psutil.Process(pid)
        for process in (parent, *parent.children(recursive=True)):
            total += process.memory_info().rss
    return total


def timed_survey(poses: int, workers: int) -> float:
    robot = sm.load_robot("xarm7")
    warm_up()
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        sm.survey(robot, poses, workers=workers, out=Path(folder) / "survey.csv")
        return time.perf_counter() - start


def measure(quick: bool) -> list[tuple[str, str, str]]:
    """Rows of what, measured and goal."""
    few, many = (50, 500) if quick else (10_000, 100_000)
    # Taking turns, and keeping the best of each, stops a slow spell from deciding the ratio.
    turns = [(run(few, 1), run(few, 2)) for _ in range(1 if quick else 3)]
    alone, pair = map(min, zip(*turns, strict=True))
    long = run(many, 2)
    return [
        (
            f"Survey of {few:,} xArm7 poses, two workers against one on {core_count()} cores",
            f"{alone.seconds / pair.seconds:.2f} times ({alone.seconds:.1f} s with one)",
            "at least 1.7 times",
        ),
        (
            f"Survey of {many:,} poses against {few:,}, two workers",
            f"{long.seconds / pair.seconds:.1f} times as long ({long.seconds:.0f} s)",
            "about 10 times",
        ),
        (
            f"Peak memory of that survey of {many:,}, all processes together",
            f"{long.megabytes:.0f} MB ({pair.megabytes:.0f} MB for {few:,})",
            "under 600 MB",
        ),
    ]


if __name__ == "__main__":
    if sys.argv[1:2] == ["--child"]:
        # A short survey can be over before the parent looks a second time.
        print(timed_survey(*map(int, sys.argv[2:])), resident_bytes(os.getpid()))
    else:
        for what, measured, goal in measure(quick="--quick" in sys.argv):
            print(f"{what}: {measured} (goal: {goal})")
