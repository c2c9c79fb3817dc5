"""Postures between samples, and the arcs within joint limits."""

import pickle

import numpy as np
import pytest

import selfmotion as sm
from known_answers import CASES, built_in, solve_case

TURN = 2 * np.pi


@pytest.fixture(scope="module")
def example():
    return solve_case("xarm7")


def test_at_is_as_accurate_as_the_samples(example):
    for component in example.components:
        assert component.at(component.s) == pytest.approx(component.q, abs=1e-8)
        for q in component.at(np.linspace(-20, 20, 50)):
            assert example.robot.fk(q) == pytest.approx(example.target, abs=1e-11)


def test_at_runs_at_unit_speed_and_across_the_seam(example):
    component = example.components[0]
    s = np.arange(-1, component.length + 1, 1e-3)
    assert np.linalg.norm(np.diff(component.at(s), axis=0), axis=1) == pytest.approx(1e-3, rel=1e-3)
    assert component.at(1 + component.length) - component.at(1) == pytest.approx(
        TURN * component.winding, abs=1e-9
    )


def test_locate_undoes_at_whatever_the_turns(example):
    for index, component in enumerate(example.components):
        q = component.at(3.21) + TURN * np.array([1, 0, -2, 0, 5, 0, 0])
        assert example.locate(q) == (index, pytest.approx(3.21, abs=1e-5))


def test_a_posture_just_off_the_curve_is_not_on_it_but_has_a_nearest(example):
    component = example.components[2]
    aside = np.linalg.svd(component.heading[40:41])[2][1]
    q = component.q[40] + 1e-4 * aside
    assert example.locate(q) is None
    assert example.locate(q, tolerance=1e-3) == (2, pytest.approx(component.s[40], abs=1e-5))
    assert example.nearest(component.at(2.0123) + 1e-5) == (2, pytest.approx(2.0123, abs=1e-4))


def test_usable_arcs_agree_with_a_dense_scan(example):
    robot = example.robot
    for component in example.components:
        s = np.linspace(0, component.length, 1000)
        within = (component.at(s) - robot.lower) % TURN <= robot.upper - robot.lower
        on_arc = np.zeros(len(s), bool)
        for start, end in component.usable_arcs:
            on_arc |= (s - start) % component.length <= end - start
        assert (on_arc == within.all(axis=1)).all()
        assert component.limiting_joint == robot.joint_names[within.sum(axis=0).argmin()]


def test_the_ends_of_usable_arcs_are_on_a_limit(example):
    robot = example.robot
    for component in example.components:
        for start, end in component.usable_arcs:
            for s, outside in ((start, start - 1e-6), (end, end + 1e-6)):
                q = component.within_limits(s)
                assert np.minimum(q - robot.lower, robot.upper - q).min() == pytest.approx(
                    0, abs=1e-9
                )
                assert robot.fk(q) == pytest.approx(example.target, abs=1e-10)
                assert component.within_limits(outside) is None


def test_an_arc_over_the_seam_ends_past_the_length(example):
    component = example.components[0]  # it starts within limits
    assert component.usable_arcs[-1][0] < component.length < component.usable_arcs[-1][1]


def limited(joint, lower, upper):
    name = built_in("rrr").joint_names[joint]
    return sm.load_robot("rrr", limits={name: (lower, upper)})


def test_a_range_narrower_than_a_step_is_found():
    q = CASES["rrr-winding"]["q"]
    free = sm.trace(built_in("rrr"), q)
    component = sm.trace(limited(0, 1.0 + 2 * TURN, 1.00001 + 2 * TURN), q)
    ((start, end),) = component.usable_arcs
    speed = abs(np.interp(start, free.s, free.heading[:, 0]))
    assert end - start == pytest.approx(1e-5 / speed, rel=1e-2)
    assert component.within_limits((start + end) / 2)[0] == pytest.approx(1.000005 + 2 * TURN)


@pytest.mark.parametrize("depth", [1e-9, -1e-9])
def test_a_curve_that_barely_dips_within_limits_between_two_samples(depth):
    # The middle joint bends most when the last link points straight away from the base.
    most = np.arccos(((2.5 - 1) ** 2 - 2) / 2)
    (component,) = sm.solve(limited(1, most - depth, 3), (2.5, 0)).components
    assert component.usable == (depth > 0)
    assert component.usable_length < 1e-3


def test_a_curve_that_runs_along_a_limit_is_usable_throughout():
    elbow = built_in("iiwa").joint_names[3]
    q = (0.3, 0.5, 0.2, -1, 0.4, 0.7, 0)
    wide = sm.trace(sm.load_robot("iiwa", limits={elbow: (-2, 0)}), q)
    tight = sm.trace(sm.load_robot("iiwa", limits={elbow: (-1, 0)}), q)
    assert np.array(tight.usable_arcs) == pytest.approx(np.array(wide.usable_arcs))


def test_a_result_can_be_pickled(example):
    copy = pickle.loads(pickle.dumps(example))
    assert copy.to_dict() == example.to_dict()


def test_an_open_curve_s_two_directions_share_the_most_samples(monkeypatch):
    monkeypatch.setattr("selfmotion.curves.search.tracing.MOST_SAMPLES", 20_000)
    manifold = sm.solve(sm.load_robot("prr", links=(100, 100)), q=[0, 1, 2], step=0.01, seeds=1)
    assert max(len(each.s) for each in manifold.components) <= 20_000
    assert "too long to follow" in manifold.doubts[0]
