"""Turning a finished search into `Solutions`, and saying what is in doubt."""

import numpy as np

from selfmotion.curves import samples
from selfmotion.curves.component import Component
from selfmotion.curves.problem import Problem
from selfmotion.curves.search import fixed_step
from selfmotion.curves.search.curve import Curve
from selfmotion.curves.search.found_curves import FoundCurves
from selfmotion.curves.search.seeding import LEAST_HITS, QUIET_RUN, Sampler
from selfmotion.curves.search.singular import Singularity, describe_surface
from selfmotion.curves.solutions import Search, SingularPoint, Solutions, Status
from selfmotion.kernels.curves import PROJECTION
from selfmotion.support.arrays import Array
from selfmotion.support.errors import counted
from selfmotion.support.tolerances import SINGULAR_BLUR

UNSETTLED = (
    f"A component may be missing: the search stopped before {QUIET_RUN} solutions in a row found "
    f"nothing new and each component was reached {LEAST_HITS} times. More seeds may settle it."
)
_WRONG_UNIT = 30  # a target this many reaches away is probably not in metres
_FIXED_DISAGREES = 0.01  # a difference of length that is a mistake, and not just drift


def curves(sampler: Sampler, method: str, q: Array | None) -> Solutions:
    known, seeds = sampler.known, np.concatenate(sampler.seeds)
    found = _in_order(known.curves, q)
    for curve in found:
        if curve.doubt:
            known.doubt(curve.doubt)
    if method == "fixed":
        found = _redone_as_in_the_paper(known, found, seeds, q, sampler.drawn > 0)
    components = tuple(
        curve.component(known.step, q if index == 0 else None) for index, curve in enumerate(found)
    )
    singular_points = _singular_points(known, components)
    if not sampler.settled:
        known.doubt(UNSETTLED)
    status: Status = "singular" if singular_points else "regular" if found else "unreachable"
    return Solutions(
        problem=known.problem,
        method=method,
        step=known.step,
        status=status,
        message=_message(sampler, len(found)),
        components=components,
        singular_points=singular_points,
        search=Search(sampler.drawn, seeds, tuple(curve.hits for curve in found), sampler.settled),
        doubts=tuple(known.doubts),
    )


def degenerate(sampler: Sampler, surface: Singularity, method: str, q: Array | None) -> Solutions:
    """A result that holds one valid posture: `q`, or else one within limits if any was seen."""
    problem = sampler.problem
    if q is None:
        postures, misses = problem.settle(np.vstack([surface.q, sampler.latest]), PROJECTION)
        ranked = postures[np.argsort(misses, kind="stable")]
        q = next((q for q in map(problem.robot.within_limits, ranked) if q is not None), surface.q)
    message = f"The solutions are more than a curve: {describe_surface(problem, surface)}."
    on_surface = samples.distances(problem, q, surface.q) < SINGULAR_BLUR
    return Solutions(
        problem=problem,
        method=method,
        step=sampler.known.step,
        status="degenerate",
        message=message,
        components=(Component(problem, samples.single(problem, q), "point"),),
        singular_points=(
            SingularPoint(surface.q, (0,) if on_surface else (), (0.0,) if on_surface else ()),
        ),
        search=Search(sampler.drawn, q[None], (1,), settled=False),
        doubts=(
            "Only one of the many solutions is reported. For curves, move the target a little or "
            "lock one of the joints that line up.",
        ),
    )


def _in_order(found: list[Curve], q: Array | None) -> list[Curve]:
    """The curve through `q`, then the longest first: an order that no seed has a say in."""
    ordered = sorted(found, key=Curve.rank)
    if q is not None and len(ordered) > 1:
        traced_from_q = np.array_equal(found[0].samples.q[0], q)
        first = found[0] if traced_from_q else min(ordered, key=lambda curve: curve.gap(q))
        ordered.remove(first)
        ordered.insert(0, first)
    return ordered


def _redone_as_in_the_paper(
    known: FoundCurves, truth: list[Curve], seeds: Array, q: Array | None, whole: bool
) -> list[Curve]:
    """The fixed-step curves from the same seeds, with a doubt if they are not the true ones."""
    found = fixed_step.search(known.problem, seeds, known.step)
    truth = truth if whole else truth[:1]
    ours, true = _loop_lengths(found), _loop_lengths(truth)
    if len(ours) != len(true) or not np.allclose(ours, true, rtol=0, atol=_FIXED_DISAGREES):
        known.doubt(
            "The fixed step goes wrong at this target: it misses, repeats or fails to close a "
            f"curve. Use the adaptive method, which finds {counted(len(truth), 'curve')}."
        )
    return _in_order(found, q)


def _loop_lengths(found: list[Curve]) -> list[float]:
    return sorted(curve.samples.s[-1] if curve.kind == "loop" else 0.0 for curve in found)


def _singular_points(
    known: FoundCurves, components: tuple[Component, ...]
) -> tuple[SingularPoint, ...]:
    points = []
    for q in [crossing.q for crossing in known.crossings] + known.singular:
        passes = [(index, s) for index, each in enumerate(components) for s in _passes(each, q)]
        points.append(SingularPoint(q, tuple(i for i, _ in passes), tuple(s for _, s in passes)))
    return tuple(sorted(points, key=lambda point: (point.components, point.s)))


def _passes(component: Component, q: Array) -> list[float]:
    """The arc length of each time a curve goes through `q`."""
    problem, length = component.problem, component.length
    away = problem.robot.difference(q, component.q)
    near = np.linalg.norm(away, axis=1) <= np.diff(component.s).max(initial=0.0) + SINGULAR_BLUR
    s = (component.s + np.sum(away * component.heading, axis=1))[near]
    s = s if component.kind == "loop" else s.clip(0, length)
    gaps = samples.distances(problem, component.at(s), q)
    passes: list[float] = []
    for gap, each in sorted(zip(gaps, s, strict=True)):
        apart = np.abs(each - np.array(passes))
        if component.kind == "loop":
            each, apart = each % length, np.minimum(apart, np.abs(length - apart))
        if gap < SINGULAR_BLUR and (apart > 4 * SINGULAR_BLUR).all():
            passes.append(float(each))
    return sorted(passes)


def _message(sampler: Sampler, count: int) -> str:
    known = sampler.known
    if not count:
        return _out_of_reach(known.problem, sampler.drawn)
    kinds = [curve.kind for curve in known.curves]
    singular_curves = len(known.singular) - kinds.count("point")
    details = [
        counted(len(known.crossings), "crossing") if known.crossings else "",
        f"{kinds.count('point')} shrunk to a point" if "point" in kinds else "",
        f"{singular_curves} singular throughout" if singular_curves else "",
        f"{kinds.count('open')} open" if "open" in kinds else "",
    ]
    return ", ".join(filter(None, [counted(count, "component"), *details])) + "."


def _out_of_reach(problem: Problem, drawn: int) -> str:
    message = f"The target is out of reach: none of {counted(drawn, 'random start')} led to it."
    distance = float(np.linalg.norm(problem.system.target[:3, 3]))
    if distance > _WRONG_UNIT * (problem.robot.reach + problem.robot.travel):
        message += f" It is {distance:,.0f} m away: if those are millimetres, divide by 1,000."
    return message
