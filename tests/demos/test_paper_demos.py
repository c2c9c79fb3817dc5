"""The demos, run small. Their figures are held to the paper and to the independent solver."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import run_all
from benchmarks import survey as survey_benchmark
from known_answers import CASES

TOP = Path(__file__).parents[2]
CURVES = {
    "RRR (a)": "rrr-loop",
    "RRR (b)": "rrr-winding",
    "xArm7": "xarm7",
    "RR along (1, 0.5)": "rr-line-a",
    "RR along (-0.5, 1)": "rr-line-b",
    "xArm6, free y axis": "xarm6-free-ry",
    "PRR (a)": "prr-a",
    "PRR (b)": "prr-b",
    "xArm6 on a rail": "xarm6-rail",
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("figures")


@pytest.fixture(scope="module")
def lines(folder):
    return {line.what: line for line in run_all.demo(folder, quick=True)}


def both(line):
    return line.fixed, line.adaptive


def test_each_curve_closes_with_a_known_length(lines):
    for label, name in CURVES.items():
        known = np.array([component["length"] for component in CASES[name]["components"]])
        for text in both(lines[f"{label}: curve"]):
            kind, length = text.split(" of ")
            assert kind.endswith("loop")
            assert np.abs(known - float(length)).min() < 1e-3
    assert lines["RRR (a): curve"].fixed.startswith("loop")
    assert lines["RRR (b): curve"].fixed.startswith("winding loop")


def test_errors_keep_within_the_papers_bounds(lines):
    bounded = [line for line in lines.values() if line.paper.startswith("under")]
    assert len(bounded) == 7
    for line in bounded:
        assert 0 < float(line.fixed) < float(line.paper.removeprefix("under ")), line
        assert float(line.adaptive) <= 1e-11, line


def test_toggling_reaches_every_solution_of_the_papers_examples_but_not_of_all_arms(lines):
    for case in "ab":
        for measure in ("components", "IK on the curves"):
            line = lines[f"Toggling ({case}): {measure}"]
            assert both(line) == (line.paper, line.paper)
    missed = lines["Links 1, 0.4, 0.9: elbows alone miss a curve"].adaptive
    assert 0 < int(missed.removesuffix(" of 20")) < 20


def test_counts_agree_with_the_independent_solver(lines):
    for pose in "abcd":
        known = len(CASES[f"xarm7-table-{pose}"]["components"])
        assert lines[f"Table pose ({pose}): components"].adaptive == str(known)
    shares = [lines[f"40 poses: {count} components"].adaptive for count in (4, 8)]
    four, eight = (float(share.removesuffix("%")) for share in shares)
    assert four + eight == 100
    assert 40 < eight < 88  # 64%, give or take three standard deviations


def test_every_figure_is_drawn(lines, folder):
    pictures = {path.stem: np.array(Image.open(path)) for path in folder.glob("*.png")}
    assert set(pictures) >= {*CURVES.values(), "xarm7-errors", "xarm7-survey-fixed", "rrr-search-b"}
    assert min(picture.std() for picture in pictures.values()) > 10


def test_the_manual_compares_every_result(lines):
    def sizeless(what):
        return re.sub(r"\d+ (poses|curves)", r"N \1", what)

    page = sizeless((TOP / "docs" / "paper.md").read_text(encoding="utf-8"))
    assert [
        what for what, line in lines.items() if f"| {sizeless(what)} | {line.paper} |" not in page
    ] == []


def test_a_demo_runs_alone(tmp_path):
    command = [sys.executable, TOP / "demos" / "prr_slide.py"]
    finished = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=600)
    assert re.search(r"PRR \(b\): crossings +not given +2 +2", finished.stdout)
    assert (tmp_path / "out" / "prr-b.png").exists()


def test_the_survey_benchmark_measures_time_and_memory():
    seconds, megabytes = survey_benchmark.run(poses=40, workers=1)
    assert seconds > 0
    assert 50 < megabytes < 6000
