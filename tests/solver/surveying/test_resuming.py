import subprocess
import sys

import numpy as np
import pytest

import selfmotion as sm
from known_answers import built_in

POSES = 100


@pytest.fixture(params=["csv", "json"])
def path(request, tmp_path):
    return tmp_path / f"survey.{request.param}"


def stop_at(limit):
    def progress(done, total):
        if done >= limit:
            raise KeyboardInterrupt

    return progress


def resume(path, poses=POSES):
    """How many rows a run finds in `path`. It must end with the file of an unbroken run."""
    calls, robot, unbroken = [], built_in("rrr"), path.with_stem("unbroken")
    sm.survey(robot, poses, out=path, progress=lambda done, _: calls.append(done))
    if not unbroken.exists():
        sm.survey(robot, poses).save(unbroken)
    assert path.read_bytes() == unbroken.read_bytes()
    return calls[0]


def test_an_interrupted_run_leaves_a_valid_file_and_resumes(path):
    with pytest.raises(KeyboardInterrupt):
        sm.survey(built_in("rrr"), POSES, out=path, progress=stop_at(64))
    partial = sm.Survey.load(path)
    assert (len(partial), partial.missing) == (64, 36)
    assert "36 missing" in repr(partial)
    assert resume(path) == 64


def test_a_run_stopped_before_its_first_row_resumes(path):
    with pytest.raises(KeyboardInterrupt):
        sm.survey(built_in("rrr"), POSES, out=path, progress=stop_at(0))
    with pytest.raises(sm.SelfMotionError, match="no rows yet"):
        sm.Survey.load(path)
    assert resume(path) == 0


def test_a_killed_run_loses_no_row(path):
    script = (
        "import os, sys, selfmotion as sm\n"
        f"sm.survey(sm.load_robot('rrr'), {POSES}, out=sys.argv[1],"
        " progress=lambda done, _: done == 96 and os._exit(9))"
    )
    assert subprocess.run([sys.executable, "-c", script, path], timeout=300).returncode == 9
    assert resume(path) == 96


def test_a_file_cut_anywhere_in_its_rows_resumes(path):
    targets = [(2, 0), (np.nan, 0), (np.inf, 0), (0.5, 0)]
    sm.survey(built_in("rrr"), targets, out=path)
    whole = path.read_bytes()
    first, *ends = [i for i, byte in enumerate(whole) if byte == ord("\n")]
    near_the_ends = {end + shift for end in ends for shift in range(-3, 3)}
    within_a_character = {i for i, byte in enumerate(whole) if byte > 127}
    for cut in sorted({*range(first, len(whole), 53), *near_the_ends, *within_a_character}):
        path.write_bytes(whole[:cut])
        assert resume(path, targets) >= sum(end <= cut for end in ends[: len(targets)])


def test_rows_that_came_out_of_order_resume(tmp_path):
    path = tmp_path / "survey.csv"
    sm.survey(built_in("rrr"), POSES, out=path)
    header, *rows = path.read_text().splitlines(keepends=True)
    path.write_text("".join([header, *rows[70:], *rows[10:30]]))
    assert resume(path) == 50


def test_a_grid_resumes_to_the_last_digit_though_its_cells_start_from_each_other(tmp_path):
    path, targets = tmp_path / "survey.csv", [(x, 0.3) for x in np.linspace(0.5, 2, 70)]
    sm.survey(built_in("rrr"), targets, out=path)
    whole = path.read_text()
    header, *rows = whole.splitlines(keepends=True)
    path.write_text("".join([header, *rows[:7], *rows[20:45]]))
    heard = []
    sm.survey(built_in("rrr"), targets, out=path, progress=lambda done, _: heard.append(done))
    assert path.read_text() == whole and heard == [32, 45, 64, 70]


def test_a_survey_can_be_extended(path):
    sm.survey(built_in("rrr"), 40, out=path)
    assert resume(path) == 40


def test_an_empty_file_is_a_new_survey(path):
    path.touch()
    assert resume(path) == 0


@pytest.mark.parametrize(
    ("robot", "poses", "options", "message"),
    [
        ({"links": (1, 1, 0.9)}, 5, {}, "other lengths, joints or limits"),
        ({"limits": {"joint1": (-1, 1)}}, 5, {}, "other lengths, joints or limits"),
        ({}, 5, {"rng": 1}, "rng 0, not 1"),
        ({}, 5, {"method": "fixed"}, "method 'adaptive', not 'fixed'"),
        ({}, 4, {}, "more than 4 poses"),
        ({}, [(1.5, 0)] * 5, {}, "pose 0 is another target"),
    ],
)
def test_another_surveys_file_is_left_alone(path, robot, poses, options, message):
    sm.survey(built_in("rrr"), 5, out=path)
    before = path.read_bytes()
    with pytest.raises(sm.SelfMotionError, match=message):
        sm.survey(sm.load_robot("rrr", **robot), poses, out=path, **options)
    assert path.read_bytes() == before


def test_a_file_that_is_no_survey_is_left_alone(path):
    path.write_text("x,y\n1,2\n")
    with pytest.raises(sm.SelfMotionError, match=r"not a survey.*left as it is"):
        sm.survey(built_in("rrr"), 5, out=path)
    assert path.read_text() == "x,y\n1,2\n"


def test_a_missing_folder_is_refused_before_any_work(tmp_path):
    with pytest.raises(sm.SelfMotionError, match="Cannot write"):
        sm.survey(built_in("rrr"), 5, out=tmp_path / "no" / "a.csv", progress=stop_at(0))
