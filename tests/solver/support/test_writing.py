import pytest

import selfmotion as sm


@pytest.fixture
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    return tmp_path


@pytest.fixture
def manifold():
    return sm.solve(sm.load_robot("rrr"), q=[0, 1, 1])


def test_a_result_is_saved_from_the_home_folder_as_it_is_loaded(home, manifold):
    manifold.save("~/result.json")
    assert (home / "result.json").is_file()
    assert sm.load("~/result.json").to_dict() == manifold.to_dict()


def test_a_survey_named_from_the_home_folder_is_kept_from_another(home):
    robot = sm.load_robot("rrr")
    sm.survey(robot, 3, out="~/rows.csv")
    with pytest.raises(sm.SelfMotionError, match="holds another survey"):
        sm.survey(robot, 3, rng=1, out="~/rows.csv")
    assert len(sm.Survey.load(home / "rows.csv")) == 3


@pytest.mark.parametrize("name", ["~/picture.png", None])
def test_a_result_is_not_saved_under_the_name_of_another_format(home, manifold, name):
    with pytest.raises(sm.SelfMotionError, match=r"End its name in \.json or \.csv"):
        manifold.save(name)
    assert not any(home.iterdir())
