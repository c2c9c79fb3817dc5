import csv
import json
import os
import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import selfmotion as sm
from command_line import as_json, in_new_process, selfmotion
from known_answers import CASES
from selfmotion_assets.examples import EXAMPLES
from selfmotion_sandbox.scene.files import load_scene

XARM7 = "solve xarm7 --q 0.43,1.113,5.098,1.035,2.348,0.418,4.468"
DATA = Path(__file__).parents[2] / "data"


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def lengths(result):
    return sorted(component["length"] for component in result["components"])


def test_the_papers_example_is_printed_and_drawn_with_no_display():
    headless = {name: value for name, value in os.environ.items() if "DISPLAY" not in name}
    finished = in_new_process(f"{XARM7} --plot xarm7.png", env=headless)
    assert finished.returncode == 0
    assert finished.stdout.startswith("xarm7: 8 components, 4 usable\n")
    assert not re.search("pybullet build|b3Warning|argv|Warning", finished.stdout + finished.stderr)
    assert float(re.search(r"Drift +(\S+)", finished.stdout)[1]) < 1e-10
    assert Image.open("xarm7.png").width > 1000


def test_the_table_holds_the_reference_lengths_and_usable_shares():
    rows = re.findall(r"loop +(\S+) .* (\d+)% +(\S+)", selfmotion(XARM7).stdout)
    expected = [
        (f"{each['length']:.3f}", f"{100 * each['usable_length'] / each['length']:.0f}")
        for each in CASES["xarm7"]["components"]
    ]
    assert sorted(row[:2] for row in rows) == sorted(expected)
    assert {joint for _, share, joint in rows if share == "0"} == {"joint4"}


def test_json_is_alone_on_stdout_and_is_the_saved_result():
    finished = in_new_process("solve iiwa --json --out saved.json")
    printed = json.loads(finished.stdout)
    assert printed == json.loads(Path("saved.json").read_text())
    assert printed["format"] == 1
    assert [each.length for each in sm.load("saved.json").components] == [
        each["length"] for each in printed["components"]
    ]


def test_a_reader_that_leaves_early_costs_no_file():
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer) as closed_pipe:
        finished = in_new_process("solve rrr-winding --out saved.json", stdout=closed_pipe)
    assert (finished.returncode, finished.stderr) == (0, "")
    assert len(sm.load("saved.json").components) == 2


def test_the_same_command_prints_the_same_bytes():
    assert selfmotion(f"{XARM7} --json").stdout == selfmotion(f"{XARM7} --json").stdout


def test_a_csv_file_holds_every_sample():
    result = as_json("solve rrr-winding --out samples.csv")
    rows = list(csv.DictReader(Path("samples.csv").read_text().splitlines()))
    assert len(rows) == sum(len(each["q"]) for each in result["components"])


@pytest.mark.parametrize("seeding", ["pybullet", "native", "toggle"])
def test_every_seeding_finds_the_same_components(seeding):
    result = as_json(f"solve rrr --links 1,0.9,0.8 --q -170,150,70 --degrees --seeding {seeding}")
    assert lengths(result) == pytest.approx(lengths(CASES["rrr-search-b"]), abs=1e-4)


def test_a_target_in_degrees_is_the_papers_table_pose():
    result = as_json("solve xarm7 --position -0.497,0.111,0.668 --rpy 17.3,1.2,139 --degrees")
    assert np.allclose(result["target"], CASES["xarm7-table-a"]["target"])


def test_solver_flags_reach_the_solver():
    result = as_json("solve rrr --method fixed --step 0.02 --seeds 9")
    assert (result["method"], result["step"], result["search"]["drawn"]) == ("fixed", 0.02, 9)
    assert result["search"] != as_json("solve rrr --method fixed --seeds 9 --rng 1")["search"]


def test_an_unreachable_target_is_a_result_with_exit_status_1():
    result = as_json("solve rrr --position 4,0 --plot none.png --out empty.json", status=1)
    assert (result["status"], result["components"]) == ("unreachable", [])
    assert os.listdir() == ["empty.json"]  # noqa: PTH208


def test_a_target_far_beyond_reach_suggests_millimetres():
    result = selfmotion("solve xarm7 --position 400,0,300 --rpy 3.14,0,0")
    assert result.exit_code == 1
    assert "millimetres" in result.stdout + result.stderr


def test_angles_that_look_like_degrees_get_a_hint():
    assert "--degrees" in selfmotion("solve rrr --q -35,40,15").stderr
    assert "--degrees" in selfmotion("solve xarm7 --position 0.4,0,0.3 --rpy 180,0,0").stderr
    assert "--degrees" not in selfmotion("solve rrr --q -35,40,15 --degrees").stderr


def test_a_posture_that_the_user_did_not_give_is_pointed_out():
    assert "example posture" in selfmotion("solve rrr").stderr
    assert selfmotion("solve rrr-loop").stderr == selfmotion("solve rrr --q 1,1,1").stderr == ""


def test_crossings_doubts_and_degeneracy_are_shown():
    assert selfmotion("solve prr-b").stdout.count("\nCrossing ") == 2
    assert "may be missing" in selfmotion(f"{XARM7} --seeds 2").stdout
    upright = selfmotion("solve iiwa-upright")
    assert upright.exit_code == 0
    assert "line up" in upright.stdout


def test_the_best_posture_holds_the_target_within_limits():
    result, robot = as_json(f"{XARM7} --best manipulability"), sm.load_robot("xarm7")
    q = np.array(result["best"]["q"])
    assert np.allclose(robot.fk(q), result["target"], atol=1e-9)
    assert np.all((robot.lower <= q) & (q <= robot.upper))


def test_the_posture_nearest_to_a_solution_is_that_solution():
    result = as_json("solve rrr --q 10,50,70 --best nearest:10,50,70 --degrees")
    assert result["best"]["q"] == pytest.approx(np.radians([10, 50, 70]), abs=1e-5)


def test_asking_for_the_best_of_no_usable_postures_exits_1():
    line = "solve rrr --position 2.5,0 --limit joint1=3,3.1"
    assert not any(each["usable"] for each in as_json(line)["components"])
    assert as_json(f"{line} --best manipulability", status=1)["best"]["q"] is None


def test_an_obstacle_shortens_the_free_arcs():
    def free_length(flags):
        (loop,) = as_json(f"solve rrr --position 2.2,0 {flags}")["components"]
        return sum(end - start for start, end in loop["free_arcs"])

    assert "free_arcs" not in as_json("solve rrr --position 2.2,0")["components"][0]
    assert 0 < free_length("--obstacle sphere:1,0.8,0,0.2") < free_length("--collisions") - 0.5


def test_a_gif_moves():
    assert selfmotion("solve rr-line-b --animate rr.gif").exit_code == 0
    assert Image.open("rr.gif").n_frames > 30


@pytest.mark.parametrize("name", [*EXAMPLES[::4], "xarm7-obstacles", DATA / "scene-format-1.json"])
def test_a_scenes_command_solves_the_same_problem(name):
    command = load_scene(name).command().removeprefix("selfmotion ")
    direct, again = as_json(f"solve {shlex.quote(str(name))}"), as_json(command)
    for key in ("robot", "task", "method", "step", "status", "geometry"):
        assert again[key] == direct[key]
    assert np.allclose(again["target"], direct["target"], rtol=0, atol=1e-14)
    assert lengths(again) == pytest.approx(lengths(direct), abs=1e-5)
    assert ("best" in again) == ("best" in direct)
