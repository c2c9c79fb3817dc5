import numpy as np

import selfmotion as sm
from benchmarks import planning
from follow_vs_chained_ik import LOOSE, chain_ik, compare, verdict
from selfmotion_sandbox.bullet.world import World


def test_chaining_follows_an_easy_path_and_the_judge_sees_each_fault():
    robot = sm.load_robot("panda")
    line = np.linspace([0, -0.3, 0, -2, 0, 1.8, 0.8], [0.3, 0, 0.2, -1.8, 0.2, 1.6, 0.5], 10)
    targets = np.array([robot.fk(q) for q in line])
    with World(robot) as world:
        chained = chain_ik(world, targets, line[0], limit_aware=False)
        assert verdict(world, targets, chained, LOOSE) == "followed"
        for fault, change in {"passed a limit": 9, "jumped": 0.5, "missed a target": 0.05}.items():
            spoilt = line.copy()
            spoilt[5, 0] += change
            assert verdict(world, targets, spoilt, LOOSE) == fault


def test_a_path_that_chaining_fails_is_followed_and_drawn(tmp_path):
    tallies = compare("xarm7", 2, tmp_path)
    assert tallies["sm.follow"] == {"followed": 2}
    assert tallies["chained IK, told the limits"]["followed"] < 2
    assert (tmp_path / "follow-xarm7.png").exists()


def test_the_benchmark_counts_the_paths_that_it_solved():
    rows = planning.measure(quick=True)
    assert sum(measured.startswith("1 of 1 solved") for _, measured, _ in rows) == 2
