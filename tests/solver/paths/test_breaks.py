"""Steps that differ by joint and by target, and paths that must be split."""

import csv
from itertools import pairwise

import numpy as np
import pytest

import selfmotion as sm
from planar_scenes import TURN, assert_on_target, post, rrr, solutions

NARROW = ((-1.2, 1.2), (-2.2, 2.2), (-2.2, 2.2))


def arc(count, radius=2.0, turns=0.45):
    angles = np.linspace(-turns, turns, count) * TURN / 2
    return radius * np.column_stack([np.cos(angles), np.sin(angles)])


def by_brute_force(robot, points, steps, is_free=lambda q: True):
    """The fewest breaks and then the least length, over samples of the closed form."""
    jump, cost, before = 1e3, None, None
    for point, step in zip(points, steps, strict=True):
        here = solutions(point, 900)
        here = here[((robot.lower <= here) & (here <= robot.upper)).all(axis=1)]
        here = here[list(map(is_free, here))]
        if before is None:
            cost = np.zeros(len(here))
        else:
            moves = np.abs(here[:, None] - before)
            lengths = np.where((moves <= step).all(axis=2), np.linalg.norm(moves, axis=2), np.inf)
            cost = np.minimum((cost + lengths).min(axis=1), cost.min() + jump)
        before = here
    return divmod(cost.min(), jump)


def assert_steps_hold(path, steps):
    assert_on_target(path.q, path.targets[:, :2, 3])
    for first, end in pairwise([0, *path.breaks, len(path.q)]):
        assert (np.abs(np.diff(path.q[first:end], axis=0)) <= steps[first + 1 : end]).all()


def test_each_joint_keeps_to_its_own_step():
    robot, points, step = rrr(*NARROW), arc(20, turns=0.2), (0.04, 0.3, 0.3)
    path, loose = (sm.follow(robot, points, max_joint_step=each) for each in (step, 0.3))
    steps = np.tile(step, (20, 1))
    assert_steps_hold(path, steps)
    assert np.abs(np.diff(loose.q[:, 0])).max() > 0.04
    breaks, length = by_brute_force(robot, points, steps)
    assert breaks == 0
    assert loose.cost < path.cost <= length
    assert "times as large" in sm.follow(robot, points, max_joint_step=(0.01, 0.02, 0.02)).reason


def test_with_times_the_steps_come_from_the_speed_limits():
    robot, points, speeds = rrr(*NARROW), arc(20, turns=0.2), np.array([0.5, 2, 2])
    times = 1.7e9 + np.cumsum(np.random.default_rng(0).uniform(0.05, 0.2, 20))
    path = sm.follow(robot, points, times=times, velocity=speeds)
    steps = np.outer(np.diff(times, prepend=0), speeds)
    assert_steps_hold(path, steps)
    assert path.cost <= by_brute_force(robot, points, steps)[1]
    rushed = sm.follow(robot, points, times=times / 50, velocity=speeds)
    assert (rushed.cause, "times as long" in rushed.reason) == ("step", True)


@pytest.mark.parametrize("seed", range(6))
def test_the_breaks_are_the_fewest_and_then_the_best_placed(seed):
    rng = np.random.default_rng(seed)
    robot, steps = rrr((-2.6, 2.6), (-2.4, 2.4), (-2.4, 2.4)), np.full((60, 3), 0.4)
    angles = np.cumsum(rng.uniform(0.15, 0.3, 60))
    radii = 1.6 + 0.3 * np.sin(angles * rng.uniform(0.3, 1))
    points = radii[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
    assert not sm.follow(robot, points, max_joint_step=0.4)
    path = sm.follow(robot, points, max_joint_step=0.4, reconfigure=True)
    breaks, length = by_brute_force(robot, points, steps)
    assert_steps_hold(path, steps)
    assert (len(path.breaks), path.doubts) == (breaks, ())
    assert 0.99 * length < path.cost < 1.001 * length


def test_an_obstacle_can_force_a_break():
    robot, points, ball = (
        rrr((-3.1, 3.1), (-2.8, 2.8), (-2.8, 2.8)),
        arc(40, 2.2, 0.6),
        post((1, 0), 0.3),
    )
    assert sm.follow(robot, points, reconfigure=True).breaks == []
    path = sm.follow(robot, points, constraint=ball, reconfigure=True)
    breaks, length = by_brute_force(
        robot, points, np.full((40, 3), 0.2), lambda q: ball.margin(q) > 0
    )
    assert len(path.breaks) == breaks == 1
    assert path.cost < 1.001 * length
    assert min(map(ball.margin, path.q)) > 0


def test_a_joint_that_has_wound_as_far_as_it_can_forces_a_break():
    path = sm.follow(rrr((-7, 7)), arc(200, 2.7, 3), reconfigure=True)
    assert len(path.breaks) == 1
    assert np.abs(path.q[:, 0]).max() <= 7


def test_no_break_helps_with_a_target_out_of_reach():
    path = sm.follow(rrr(), [(2, 0), (2, 0.01), (-2, 0), (9, 0), (2, 0)], reconfigure=True)
    assert (path.cause, path.blocked, path.breaks) == ("unreachable", 3, [2])


def test_a_start_that_is_too_far_is_a_break_before_the_first_target():
    path = sm.follow(rrr(), arc(3, turns=0.01), start=[3, 0.1, 0.1], reconfigure=True)
    assert path.breaks == [0]
    assert path.timed(1, 1).q[0].tolist() == [3, 0.1, 0.1]


def test_saved_files_show_the_breaks(tmp_path):
    path = sm.follow(rrr(), [(2, 0), (2, 0.01), (-2, 0)], reconfigure=True)
    path.save(tmp_path / "a.csv")
    with (tmp_path / "a.csv").open() as file:
        assert [row["part"] for row in csv.DictReader(file)] == ["0", "0", "1"]
    assert (path.to_dict()["format"], path.to_dict()["breaks"]) == (2, [2])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"times": [0, 1, 2]}, "no speed limit for joint1, joint2, joint3"),
        ({"times": [0, 1], "velocity": 1}, "3 finite numbers"),
        ({"times": [0, 1, 1], "velocity": 1}, "must rise"),
        ({"times": [0, 1, 2], "velocity": [1, 0, 1]}, "above zero"),
        ({"velocity": 1}, "have times"),
        ({"max_joint_step": [0.1, 0.1]}, "one for each of 3 joints"),
    ],
)
def test_bad_steps_and_times_are_refused(options, message):
    with pytest.raises(sm.SelfMotionError, match=message):
        sm.follow(rrr(), arc(3, turns=0.01), **options)


@pytest.mark.parametrize(
    ("header", "scale"), [("time", 1), ("Time (s)", 1), ("t_ms", 1e3), ("timestamp", 1)]
)
def test_times_are_read_from_a_file_of_poses(tmp_path, header, scale):
    file = tmp_path / "a.csv"
    rows = [f"{(1.7e9 + t) * scale},1,2,3,1,0,0,0" for t in (0, 0.25)]
    file.write_text("\n".join([f"{header},POS_X,POS_Y,POS_Z,ROT_X,ROT_Y,ROT_Z,ROT_W", *rows]))
    assert np.diff(sm.read_times(file)) == pytest.approx([0.25])
    assert sm.read_poses(file)[0].diagonal().tolist() == [1, -1, -1, 1]
    file.write_text("x,y\n1,2\n")
    assert sm.read_times(file) is None
