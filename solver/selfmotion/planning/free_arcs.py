"""The usable arcs, less the stretches that a constraint blocks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from selfmotion.curves.component import Component
from selfmotion.curves.usable_arcs import Arc, merged
from selfmotion.planning.conservative_advancement import CONTACT, blocked_spans, travel_along
from selfmotion.planning.constraint import Conditions
from selfmotion.planning.sampled_arc import SampledArc

# Margins are taken on an interpolant so close to the curve that they are off by about this.
_INTERPOLATION = CONTACT / 20


class Block(NamedTuple):
    """A stretch of a usable arc that is not free, and the first failure found on it."""

    start: float
    end: float
    failure: str


@dataclass(frozen=True, eq=False)
class Restriction:
    """What a manifold remembers of the constraint that was applied to it."""

    conditions: Conditions | None
    blocks: tuple[list[Block], ...]  # for each component

    def __reduce__(self) -> tuple[type, tuple[None, tuple[list[Block], ...]]]:
        """A simulation or a lambda cannot be pickled, so the constraint stays behind."""
        return Restriction, (None, self.blocks)


def constrained(
    components: Sequence[Component], conditions: Conditions
) -> tuple[tuple[Component, ...], Restriction]:
    """The components with their free arcs, and what blocks the rest."""
    min_margins = dict.fromkeys(range(len(conditions.failures)), 0.0)
    results = [split_component(component, conditions, min_margins) for component in components]
    checked = tuple(
        replace(component, free_arcs=free)
        for component, (free, _) in zip(components, results, strict=True)
    )
    return checked, Restriction(conditions, tuple(blocks for _, blocks in results))


def split_component(
    component: Component, conditions: Conditions, min_margins: Mapping[int, float]
) -> tuple[list[Arc], list[Block]]:
    """The free arcs and the blocks. `min_margins` has the least of each margin to check."""
    free: list[Arc] = []
    blocks: list[Block] = []
    for arc in component.usable_arcs:
        sampled = SampledArc.usable(component, arc)
        pieces, found = _split(sampled, conditions, min_margins)
        free += merged(pieces, component.length if sampled.closed else None)
        blocks += found
    return sorted(_from_first_lap(arc, component) for arc in free), blocks


def _split(
    sampled: SampledArc, conditions: Conditions, min_margins: Mapping[int, float]
) -> tuple[list[Arc], list[Block]]:
    """Each margin is followed only along what the ones before it left free."""
    rates = conditions.rates(sampled.q, sampled.heading)
    travel = travel_along(np.diff(sampled.s), rates[:-1], rates[1:])
    posture = sampled.accurate_to(_INTERPOLATION / rates.max(initial=1.0)).interpolant()
    free, blocks = [sampled.arc], []
    for index in min_margins:

        def margin(s: float, index: int = index) -> float:
            return conditions.margin_of(index, posture(s)) - min_margins[index]

        remaining: list[Arc] = []
        for arc in free:
            spans = blocked_spans(margin, sampled.s, travel[index], arc)
            blocks += [Block(*span, conditions.failures[index]) for span in spans]
            remaining += _without(arc, spans)
        free = remaining
    return free, blocks


def _without(arc: Arc, spans: list[Arc]) -> list[Arc]:
    if not spans:
        return [arc]
    ends = [arc[0], *(end for span in spans for end in span), arc[1]]
    return [(start, end) for start, end in zip(ends[::2], ends[1::2], strict=True) if start < end]


def _from_first_lap(arc: Arc, component: Component) -> Arc:
    past_seam = component.kind == "loop" and arc[0] >= component.length
    return (arc[0] - component.length, arc[1] - component.length) if past_seam else arc
