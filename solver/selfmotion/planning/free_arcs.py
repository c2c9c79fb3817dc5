"""The usable arcs, less the stretches that a constraint blocks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from selfmotion.component import Component
from selfmotion.limits import Arc, merged
from selfmotion.planning.constraint import Conditions, as_conditions
from selfmotion.planning.stepping import CONTACT, blocked_spans, travel_along
from selfmotion.planning.stretch import Stretch

if TYPE_CHECKING:
    from selfmotion.manifold import Manifold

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


def constrained(manifold: "Manifold", constraint: Conditions | Sequence[Conditions]) -> "Manifold":
    conditions = as_conditions(constraint, manifold.robot)
    floors = dict.fromkeys(range(len(conditions.failures)), 0.0)
    results = [split_component(component, conditions, floors) for component in manifold.components]
    return replace(
        manifold,
        components=tuple(
            replace(component, free_arcs=free)
            for component, (free, _) in zip(manifold.components, results, strict=True)
        ),
        geometry=conditions.geometry,
        restriction=Restriction(conditions, tuple(blocks for _, blocks in results)),
    )


def split_component(
    component: Component, conditions: Conditions, floors: Mapping[int, float]
) -> tuple[list[Arc], list[Block]]:
    """The free arcs and the blocks. `floors` has the margins to check, and the least of each."""
    free: list[Arc] = []
    blocks: list[Block] = []
    for arc in component.usable_arcs:
        stretch = Stretch.usable(component, arc)
        pieces, found = _split(stretch, conditions, floors)
        free += merged(pieces, component.length if stretch.closed else None)
        blocks += found
    return sorted(_from_first_lap(arc, component) for arc in free), blocks


def _split(
    stretch: Stretch, conditions: Conditions, floors: Mapping[int, float]
) -> tuple[list[Arc], list[Block]]:
    """Each margin is followed only along what the ones before it left free."""
    rates = conditions.rates(stretch.q, stretch.heading)
    travel = travel_along(np.diff(stretch.s), rates[:-1], rates[1:])
    posture = stretch.accurate_to(_INTERPOLATION / rates.max(initial=1.0)).interpolant()
    free, blocks = [stretch.arc], []
    for index in floors:

        def margin(s: float, index: int = index) -> float:
            return conditions.margin_of(index, posture(s)) - floors[index]

        remaining: list[Arc] = []
        for arc in free:
            spans = blocked_spans(margin, stretch.s, travel[index], arc)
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
