import csv
import json
from pathlib import Path

import numpy as np
import pytest

import selfmotion as sm
from known_answers import built_in

DATA = Path(__file__).parents[2] / "data"
# One loop, two, a crossing, out of reach, and no target at all.
TARGETS = [(2, 0.5), (0.5, 0.25), (1, 0), (4, 0), (np.nan, 0)]
STATUSES = ["regular", "regular", "singular", "unreachable", "failed"]


@pytest.fixture(scope="module")
def survey():
    return sm.survey(built_in("rrr"), TARGETS)


@pytest.fixture(params=["csv", "json"])
def path(request, tmp_path):
    return tmp_path / f"survey.{request.param}"


def edited(survey, path, edit, encoding="utf-8"):
    survey.save(path)
    path.write_text(edit(path.read_text(encoding="utf-8")), encoding=encoding, newline="")
    return path


def test_a_saved_survey_loads_as_it_was(survey, path):
    survey.save(path)
    loaded = sm.Survey.load(path)
    assert loaded.to_dict() == survey.to_dict()
    assert np.allclose(loaded.targets, survey.targets, rtol=0, atol=1e-14, equal_nan=True)


def test_orientations_survive_and_the_table_is_a_file_of_poses(tmp_path):
    path = tmp_path / "panda.csv"
    survey = sm.survey(built_in("panda"), 6, out=path)
    assert np.allclose(sm.Survey.load(path).targets, survey.targets, rtol=0, atol=1e-14)
    assert np.allclose(sm.read_poses(path), survey.targets, rtol=0, atol=1e-14)


def test_ordinary_readers_open_the_files(survey, tmp_path):
    survey.save(tmp_path / "a.csv")
    survey.save(tmp_path / "a.json")
    table = list(csv.DictReader((tmp_path / "a.csv").read_text(encoding="utf-8").splitlines()))
    content = json.loads((tmp_path / "a.json").read_text())
    assert [row["components"] for row in table] == ["1", "2", "3", "0", ""]
    assert [row["components"] for row in content["rows"]] == [1, 2, 3, 0, None]
    assert content == json.loads(json.dumps(survey.to_dict()))


@pytest.mark.parametrize("name", ["survey-1.csv", "survey-1.json"])
def test_the_frozen_samples_load_and_resume(name, tmp_path):
    loaded = sm.Survey.load(DATA / name)
    assert loaded.statuses.tolist() == STATUSES
    assert loaded.counts.tolist() == [1, 2, 3, 0, -1]
    assert loaded.targets[1, :2, 3].tolist() == [0.5, 0.25]
    assert (loaded.settings.robot, loaded.settings.step, loaded.missing) == ("rrr", 0.05, 0)
    (tmp_path / name).write_bytes((DATA / name).read_bytes())
    calls = []
    sm.survey(built_in("rrr"), TARGETS, out=tmp_path / name, progress=lambda *c: calls.append(c))
    assert calls == [(5, 5)]


def test_a_name_from_a_file_is_no_formula(survey, tmp_path):
    named = sm.Survey(survey.settings._replace(robot='=1+"é",2'), survey.rows, survey.targets)
    named.save(tmp_path / "a.csv")
    table = csv.DictReader((tmp_path / "a.csv").read_text(encoding="utf-8").splitlines())
    assert next(table)["robot"] == '\'=1+"é",2'
    assert sm.Survey.load(tmp_path / "a.csv").settings.robot == '=1+"é",2'


def as_a_german_spreadsheet(text):
    header, *rows = csv.reader(text.splitlines())
    rows = [[cell if " " in cell else cell.replace(".", ",") for cell in row] for row in rows]
    lines = ["Messung 3", "", *(";".join(row) for row in [header, *rows[::-1]]), ";;;"]
    return "\r\n".join(lines)


@pytest.mark.parametrize(
    ("name", "edit", "encoding"),
    [
        ("a.csv", as_a_german_spreadsheet, "cp1252"),
        ("a.csv", lambda text: text.replace("\n", "\r\n"), "utf-8-sig"),
        ("a.json", lambda text: json.dumps(json.loads(text), indent=2), "utf-16"),
        ("a.json", lambda text: json.dumps(json.loads(text), sort_keys=True), "utf-8"),
    ],
)
def test_a_file_saved_again_by_another_program_loads(survey, tmp_path, name, edit, encoding):
    path = edited(survey, tmp_path / name, edit, encoding)
    assert sm.Survey.load(path).to_dict() == survey.to_dict()


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("a.csv", ",5,1\n", ",5,2\n", "has format 2.*Upgrade"),
        ("a.csv", "singular", "odd", "line 4, has 'odd' for 'status'"),
        ("a.csv", "regular,2,", "regular,2.5,", "line 3, has '2.5' for 'components'"),
        ("a.csv", "regular,2,", "regular,,", "line 3, has no value for 'components'"),
        ("a.csv", "\n1,0.5,", "\n1,nan,", "line 3, has 'nan' for 'x'"),
        ("a.csv", "\n1,", "\n0,", "two rows for pose 0"),
        ("a.csv", "\n1,", "\n7,", "pose 7, but only 5"),
        ("a.csv", "adaptive", "fixed", "line 3, has other settings"),
        ("a.csv", "usable_length,", "other,", "has no 'usable_length'"),
        ("a.csv", "pose,", "", "is not a survey"),
        ("a.json", '"format": 1', '"format": 2', "has format 2.*Upgrade"),
        ("a.json", '"kind": "survey", ', "", "is not a survey"),
        ("a.json", '"poses": 5', '"poses": 5000000000', "not 1 to 1,000,000"),
        ("a.json", '"x": 0.5', '"x": NaN', "line 3, has nan for 'x'"),
        ("a.json", '{"pose": 1,', "{", "line 3, has no 'pose'"),
        ("a.json", '{"pose": 1,', "[", "no valid row at line 3"),
    ],
)
def test_a_damaged_file_gets_a_message_with_the_place(survey, tmp_path, name, old, new, message):
    path = edited(survey, tmp_path / name, lambda text: text.replace(old, new, 1))
    with pytest.raises(sm.SelfMotionError, match=message):
        sm.Survey.load(path)


def test_a_cut_off_file_is_refused(survey, path):
    with pytest.raises(sm.SelfMotionError, match=r"cut off at line 6|row 6: the file is cut off"):
        sm.Survey.load(edited(survey, path, lambda text: text[:-20]))
