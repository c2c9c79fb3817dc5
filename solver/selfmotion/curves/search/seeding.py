"""Where seeds come from, and the rule that says when there have been enough."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from selfmotion.curves.problem import SEARCH, Problem
from selfmotion.curves.search.elbow_toggle import toggled
from selfmotion.curves.search.found_curves import FoundCurves
from selfmotion.kernels.postures import Effort
from selfmotion.support.arrays import TURN, Array, wrapped
from selfmotion.support.errors import SelfMotionError
from selfmotion.support.tolerances import FLAT, GRAZING, SOLVED

# Takes the 4x4 target and starts (k x n), and gives rough solutions, which are then polished.
Seeder: TypeAlias = Callable[[Array, Array], Array]

# The stopping rule. See docs/promises.md for how often it misses a component.
QUIET_RUN = 128  # solutions in a row that find nothing new
LEAST_HITS = 12  # solutions on each component: one seldom reached hints at others never reached
POINT_HITS = 4  # the same for points, which are too many for each to be reached as often
FRUITLESS = 384  # starts with no solution, before a target counts as unreachable
MOST_STARTS = 4096
_FIRST_BATCH, _BATCH, _MORE_FOR_POINTS = 176, 32, 80
_PATIENCE = Effort(stride=0.5, iterations=100)  # for IK that is close but slow


class Sampler:
    """Feeds the search with seeds, and keeps count."""

    def __init__(self, known: FoundCurves, seeding: str | Seeder, rng: np.random.Generator) -> None:
        self.known, self.problem, self.seeding, self.rng = known, known.problem, seeding, rng
        self.drawn = 0
        self.seeds = [np.empty((0, len(self.problem.robot.joints)))]
        self._quiet = 0
        self._complete = False

    @property
    def settled(self) -> bool:
        hits = self.known.hits
        if self.known.full or self._complete:
            return not self.known.full
        if not hits:
            return self.drawn >= FRUITLESS and (
                bool(self.known.surfaces) or not any(map(len, self.seeds))
            )
        return self._quiet >= QUIET_RUN and min(hits) >= (
            LEAST_HITS if self.problem.dimension else POINT_HITS
        )

    def run(self, q: Array | None, count: int | None) -> None:
        """Seed from `q` first, if there is one. Draw `count` starts, or as many as it takes."""
        if q is not None:
            self._offer(q[None])
        if self.seeding == "toggle":
            self._toggle(q)
        else:
            self._sample(count)

    def run_from(self, q: Array | None, starts: Array) -> None:
        """Seed from `q` and these starts alone. Whoever chose them answers for what they miss."""
        if q is not None:
            self._offer(q[None])
        self._offer(starts)
        self._complete = True

    def _offer(self, guesses: Array) -> None:
        """Polish guesses, and hand the search those that are solutions."""
        seeds, misses = self.polished(guesses)
        solved, quiet = self.known.absorb(seeds, misses)
        self.seeds.append(solved)
        self._quiet = quiet + (self._quiet if quiet == len(solved) else 0)

    def _sample(self, count: int | None) -> None:
        while self.drawn < (MOST_STARTS if count is None else count):
            if self.known.full or (count is None and self.settled):
                break
            batch = _BATCH if self.drawn else _FIRST_BATCH
            batch += _MORE_FOR_POINTS * (self.problem.dimension == 0)
            self._offer(self.guesses(batch if count is None else min(count - self.drawn, 1024)))

    def _toggle(self, q: Array | None) -> None:
        """Seed a planar RRR from one solution's reflections, which reach every component."""
        while q is None and self.drawn < FRUITLESS:
            seeds, misses = self.polished(self.guesses(_BATCH))
            q = seeds[np.argmin(misses)] if misses.min() <= GRAZING else None
            if q is not None:
                self._offer(q[None])
        if q is not None:
            self._offer(toggled(self.problem.robot, q))
        self._complete = True

    def polished(self, guesses: Array) -> tuple[Array, Array]:
        seeds, misses = self.problem.settle(guesses, SEARCH)
        slow = np.flatnonzero((misses > SOLVED) & (misses <= FLAT))
        if slow.size:
            seeds[slow], misses[slow] = self.problem.settle(seeds[slow], _PATIENCE)
        if self.drawn and self.problem.escape < np.inf:
            misses[self.problem.has_escaped(seeds)] = np.inf
        return seeds, misses

    def guesses(self, count: int) -> Array:
        starts = random_starts(self.problem, count, self.rng)
        self.drawn += count
        if not callable(self.seeding):
            return starts
        guesses = np.asarray(self.seeding(self.problem.target.copy(), starts), dtype=float)
        if not len(guesses):  # an IK that gives up must not make the target look unreachable
            return starts
        guesses = self.problem.batch(guesses)
        return np.where(self.problem.robot.revolute, wrapped(guesses), guesses)


def random_starts(problem: Problem, count: int, rng: np.random.Generator) -> Array:
    """Starts that ignore limits, as components do: any angle, and slides well past their ends."""
    robot = problem.robot
    spans = np.where(robot.revolute, TURN, 2 * (robot.size + robot.travel))
    return (rng.random((count, len(spans))) - 0.5) * spans


def random_generator(rng: int | np.random.Generator | None) -> np.random.Generator:
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise SelfMotionError(
            f"rng must be a whole number from 0 up, or a NumPy generator, not {rng!r:.80}."
        ) from None
