from dataclasses import replace

import numpy as np
import pytest

from known_answers import CASES, lengths
from selfmotion_assets.examples import EXAMPLES, GROUPS
from selfmotion_sandbox.bullet.world import World
from selfmotion_sandbox.presentation.polylines import covers
from selfmotion_sandbox.running import run
from selfmotion_sandbox.scene.files import load_scene

PAPER = [name for name, case in CASES.items() if case["group"] == "paper"]
STATUSES = dict.fromkeys([*GROUPS["Singular poses"], "prr-b"], "singular") | {
    "iiwa-upright": "degenerate"
}


@pytest.mark.parametrize("name", [*PAPER, "rrr-rhombus"])
def test_every_case_from_the_paper_is_an_example_with_the_known_answer(name):
    expected = sorted(component["length"] for component in CASES[name]["components"])
    assert name in EXAMPLES
    assert lengths(run(load_scene(name)).manifold) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_example_is_solved_with_the_status_it_is_there_to_show(name):
    outcome = run(load_scene(name))
    assert outcome.solved
    assert outcome.manifold.status == STATUSES.get(name, "regular")
    assert outcome.drift < 1e-7


@pytest.mark.parametrize("name", ["rrr-obstacle", "xarm7-obstacles"])
def test_an_obstacle_example_starts_free_and_is_blocked_by_its_obstacles(name):
    def free_length(scene):
        first = run(replace(scene, best=None, collisions=True)).manifold.components[0]
        assert covers(first.free_arcs, 0, first.length)
        return sum(end - start for start, end in first.free_arcs)

    scene = load_scene(name)
    assert free_length(scene) < 0.9 * free_length(replace(scene, obstacles=()))


def test_a_lent_world_is_left_as_it_was_and_gives_the_same_answer():
    scene = load_scene("rrr-obstacle")
    with World(scene.robot.load()) as world:
        world.set_posture(scene.q)
        bodies = world.client.getNumBodies()
        outcomes = [run(scene, world) for _ in range(2)]
        assert world.client.getNumBodies() == bodies
        assert outcomes[0].to_dict() == outcomes[1].to_dict() == run(scene).to_dict()


def test_drift_measures_the_curves_and_not_the_solvers_word():
    coarse = run(replace(load_scene("rrr-loop"), method="fixed", step=0.5))
    robot, (loop,) = coarse.manifold.robot, coarse.manifold.components
    worst = max(np.linalg.norm((robot.fk(q) - coarse.manifold.target)[:2, 3]) for q in loop.q)
    assert worst > 1e-7
    assert coarse.drift == pytest.approx(worst, rel=1e-3)
