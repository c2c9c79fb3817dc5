import numpy as np
import pytest

import selfmotion as sm
from selfmotion_sandbox.presentation import polylines
from selfmotion_sandbox.running import run
from selfmotion_sandbox.scene.files import load_scene

PI = np.pi
SQUARE = np.array([[-PI, PI], [-PI, PI]])
BOTH = np.array([True, True])


def drawn_steps(path):
    steps = np.linalg.norm(np.diff(path, axis=0), axis=1)
    return steps[~np.isnan(steps)]


def test_a_line_leaves_by_one_edge_and_returns_by_the_other():
    path = polylines.wrap_path(np.array([[PI - 0.1, 0], [PI + 0.3, 1]]), SQUARE, BOTH)
    expected = [[PI - 0.1, 0], [PI, 0.25], [np.nan] * 2, [-PI, 0.25], [0.3 - PI, 1]]
    np.testing.assert_allclose(path, expected)


@pytest.mark.parametrize("seed", range(5))
def test_wrapping_neither_adds_nor_loses_any_line(seed):
    q = np.cumsum(np.random.default_rng(seed).uniform(-1, 1, (2000, 2)), axis=0)
    path = polylines.wrap_path(q, SQUARE, BOTH)
    assert np.nanmax(np.abs(path)) <= PI + 1e-6
    assert drawn_steps(path).sum() == pytest.approx(drawn_steps(q).sum())


def test_a_slide_never_wraps():
    q = np.array([[0.0, 0.0], [9.0, 1.0]])
    assert np.array_equal(polylines.wrap_path(q, SQUARE, np.array([False, True])), q)


def test_a_joint_that_rests_on_the_seam_is_one_line():
    q = np.column_stack([PI + 1e-12 * (-1) ** np.arange(50), np.linspace(0, 1, 50)])
    assert len(polylines.wrap_path(q, SQUARE, BOTH)) == 50


@pytest.mark.parametrize("limits", [(-1, 1), (2, 5), (-9, -7), (-4, 4), (0, np.inf)])
@pytest.mark.parametrize("window", [(-PI, PI), (-8, 11)])
def test_the_forbidden_ranges_are_where_no_turn_is_within_limits(limits, window):
    robot = sm.load_robot("rr", limits={"joint1": limits})
    ranges = polylines.forbidden_ranges(robot, 0, window)
    for angle in np.random.default_rng(0).uniform(*window, 200):
        allowed = any(limits[0] <= angle + 2 * PI * turn <= limits[1] for turn in range(-4, 5))
        assert any(low < angle < high for low, high in ranges) != allowed


def test_windows_hold_the_limits_and_the_whole_of_a_slides_travel():
    manifold = sm.solve(sm.load_robot("prr", limits={"joint2": (2, 5)}), [1.5, 0.5])
    slide, *_ = windows = polylines.plot_windows(manifold.robot, manifold.components)
    assert slide[0] < -2
    assert slide[1] > 1.5 + np.sqrt(2**2 - 0.5**2)
    assert np.allclose(windows[manifold.robot.joint_names.index("joint2")], [3.5 - PI, 3.5 + PI])
    assert polylines.forbidden_ranges(manifold.robot, 0, slide) == [(slide[0], -2), (2, slide[1])]


@pytest.mark.parametrize("example", ["xarm7", "prr-a", "rrr-winding", "xarm7-obstacles"])
def test_stretches_cover_each_component_once_in_the_right_states(example):
    manifold = run(load_scene(example)).manifold
    for component in manifold.components:
        lengths = dict.fromkeys(["usable", "blocked", "outside"], 0.0)
        for state, s, q in polylines.stretches(component):
            lengths[state] += s[-1] - s[0]
            within = {manifold.robot.within_limits(each) is not None for each in q[1:-1]}
            assert within <= {state != "outside"}
        allowed = sum(end - start for start, end in polylines.allowed_arcs(component))
        assert sum(lengths.values()) == pytest.approx(component.length)
        assert lengths["usable"] == pytest.approx(allowed)
        assert lengths["usable"] + lengths["blocked"] == pytest.approx(component.usable_length)


@pytest.mark.parametrize("step", [0.05, 10])
def test_an_arc_over_the_seam_is_sampled_without_a_jump(step):
    loop = sm.trace(sm.load_robot("rrr"), load_scene("rrr-winding").q, step=step)
    s, q = polylines.arc_samples(loop, (loop.length - 1, loop.length + 2))
    assert np.allclose(q, loop.at(s))
    assert drawn_steps(q).max() <= min(step, polylines.COARSEST_STEP) + 1e-9
