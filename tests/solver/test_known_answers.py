"""The reference cases: counts, lengths and usable lengths."""

import numpy as np
import pytest

import selfmotion as sm
from arms import audit
from known_answers import CASES, built_in, lengths, robot_of, solve_case


@pytest.mark.parametrize("name", CASES)
def test_reference_case(name):
    case, manifold = CASES[name], solve_case(name)
    expected = case["components"]
    status = "singular" if "singular_points" in case else "regular" if expected else "unreachable"
    assert (manifold.status, manifold.doubts) == (status, ())
    assert len(manifold.singular_points) == case.get("singular_points", 0)
    indices = [manifold.locate(known["point"])[0] for known in expected]
    assert sorted(indices) == list(range(len(manifold.components)))
    for index, known in zip(indices, expected, strict=True):
        component = manifold.components[index]
        assert component.kind == "loop"
        assert component.length == pytest.approx(known["length"], abs=1e-5)
        if "usable_length" in known:
            assert component.usable_length == pytest.approx(known["usable_length"], abs=1e-3)
            assert component.usable == (known["usable_length"] > 0)
    if "q" in case:
        assert manifold.components[0].q[0].tolist() == case["q"]
    audit(manifold)


@pytest.mark.parametrize("name", [name for name in CASES if CASES[name]["group"] == "paper"])
def test_the_fixed_step_is_right_or_says_so(name):
    manifold = solve_case(name, method="fixed")
    expected = sorted(known["length"] for known in CASES[name]["components"])
    if name.startswith("xarm7-table"):  # where the paper reports that it fails
        assert manifold.doubts or lengths(manifold) == pytest.approx(expected, abs=0.01)
    else:
        assert not manifold.doubts
        assert lengths(manifold) == pytest.approx(expected, abs=1e-3)


def test_the_fixed_step_holds_the_papers_example_to_a_nanometre():
    case = CASES["xarm7"]
    robot = robot_of(case)
    component = sm.trace(robot, case["q"], method="fixed")
    assert np.diff(component.s)[:-1] == pytest.approx(0.05)
    drift = max(np.abs(robot.fk(q) - robot.fk(case["q"])).max() for q in component.q)
    assert 1e-12 < drift <= component.error < 1e-9  # uncorrected, and yet small


def test_the_fixed_step_admits_to_missing_small_loops():
    manifold = solve_case("xarm6-rail-edge-0", method="fixed")
    assert any("fixed step goes wrong" in doubt for doubt in manifold.doubts)


def test_loops_that_wind_and_loops_that_do_not():
    assert not solve_case("rrr-loop").components[0].winding.any()
    assert all(component.winding.any() for component in solve_case("rrr-winding").components)


def test_every_sample_of_random_xarm7_poses_is_on_the_target():
    robot, counts = built_in("xarm7"), set()
    for q in robot.random_postures(100, np.random.default_rng(0)):
        manifold = sm.solve(robot, robot.fk(q))
        counts.add(len(manifold.components))
        assert manifold.locate(q) is not None
        for component in manifold.components:
            assert component.error <= 1e-11
            assert component.errors == pytest.approx(
                manifold.problem.errors(component.q), abs=1e-13
            )
            worst = component.q[component.errors.argmax()]
            assert np.abs(robot.frames(worst)[-1] - manifold.target).max() <= 1e-11
    assert counts == {4, 8}
