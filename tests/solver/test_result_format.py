import csv
import json
from pathlib import Path

import numpy as np
import pytest

import selfmotion as sm
from known_answers import built_in, lengths, solve_case

RELEASED = Path(__file__).parents[1] / "data" / "result-format-1.json"


@pytest.mark.parametrize(
    "solved",
    [
        lambda: solve_case("xarm6-free-ry"),
        lambda: solve_case("rr-line-a", method="fixed"),
        lambda: solve_case("rrr-rhombus"),
        lambda: solve_case("panda-edge-5"),
        lambda: sm.solve(built_in("rrr"), (3, 0)),
        lambda: sm.solve(built_in("iiwa"), q=np.zeros(7)),
    ],
)
def test_a_result_loads_as_it_was_saved(solved, tmp_path):
    manifold = solved()
    manifold.save(tmp_path / "result.json")
    loaded = sm.load(tmp_path / "result.json")
    assert loaded.to_dict() == manifold.to_dict()
    for ours, theirs in zip(manifold.components, loaded.components, strict=True):
        assert theirs.at(0.37 * ours.length).tolist() == ours.at(0.37 * ours.length).tolist()


def test_a_result_of_format_1_opens_whole():
    manifold, saved = sm.load(RELEASED), json.loads(RELEASED.read_text())
    assert (manifold.status, len(manifold.singular_points)) == ("singular", 2)
    assert lengths(manifold) == pytest.approx([2 * np.pi, 16.5372473], abs=1e-5)
    for component, stored in zip(manifold.components, saved["components"], strict=True):
        assert component.q.tolist() == stored["q"]
        assert np.array(component.usable_arcs) == pytest.approx(np.array(stored["usable_arcs"]))


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda saved: saved.update(format=3), "Upgrade"),
        (lambda saved: saved.pop("task"), "task is missing"),
        (lambda saved: saved.update(status="fine"), "status must be one of"),
        (lambda saved: saved.update(kind="survey"), "Survey.load"),
        (lambda saved: saved["components"][1]["q"].pop(), r"components\[1\].q must be"),
        (lambda saved: saved["components"][0]["s"].reverse(), "rise from 0"),
        (lambda saved: saved["robot"]["joints"].pop(), "by 2 numbers"),
        (lambda saved: saved["robot"]["joints"][0].update(lower=9), r"joints\[0\].lower"),
        (lambda saved: saved["target"][0].__setitem__(3, 0.5), "hold the target"),
        (lambda saved: saved["singular_points"][0].update(components=[0, 7]), "indices below 2"),
    ],
)
def test_a_damaged_result_is_refused_by_place(damage, message, tmp_path):
    saved = json.loads(RELEASED.read_text())
    damage(saved)
    (tmp_path / "damaged.json").write_text(json.dumps(saved))
    with pytest.raises(sm.SelfMotionError, match=f"damaged.json.*{message}"):
        sm.load(tmp_path / "damaged.json")


def test_whole_numbers_may_have_a_decimal_point(tmp_path):
    (tmp_path / "floats.json").write_text(
        json.dumps(json.loads(RELEASED.read_text(), parse_int=float))
    )
    assert sm.load(tmp_path / "floats.json").to_dict() == sm.load(RELEASED).to_dict()


def test_the_csv_has_a_row_a_sample(tmp_path):
    manifold = solve_case("prr-a")
    manifold.save(tmp_path / "samples.csv")
    header, *rows = csv.reader((tmp_path / "samples.csv").read_text().splitlines())
    table, (component,) = np.array(rows, dtype=float), manifold.components
    assert header == ["component", "s", *manifold.robot.joint_names, "error", "usable"]
    assert table[:, 2:5].tolist() == component.q.tolist()
    assert table[:, -1].tolist() == (np.abs(component.q[:, 0]) <= 2).tolist()


def test_a_save_that_fails_keeps_the_old_file(tmp_path, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    path = tmp_path / "result.json"
    path.write_text("earlier work")
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(sm.SelfMotionError, match="No space left"):
        solve_case("prr-a").save(path)
    assert [(each, each.read_text()) for each in tmp_path.iterdir()] == [(path, "earlier work")]


def test_a_result_of_format_2_still_opens():
    saved = sm.load(RELEASED.with_name("result-format-2.json"))
    assert (saved.dimension, saved.sweep, saved.task.free_ranges["x"]) == (2, "x", (-0.1, 0.1))
    assert {each.surface for each in saved.components} == {0}
    for each in saved.components:
        assert saved.robot.fk(each.at(0.1))[:2, 3] == pytest.approx([2.88 + each.level, 0])
