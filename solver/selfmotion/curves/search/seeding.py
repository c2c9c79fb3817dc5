"""Where seeds come from, and the rule that says when there have been enough."""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeAlias

import numpy as np
from numpy.random.bit_generator import ISeedSequence

from selfmotion.curves.problem import SEARCH, Problem
from selfmotion.curves.search.elbow_toggle import toggled
from selfmotion.curves.search.found_curves import FoundCurves
from selfmotion.kernels.postures import Effort
from selfmotion.support.arrays import Array, wrapped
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
_FIRST_BATCH, _BATCH, _MORE_FOR_POINTS = 192, 16, 64
# Most starts that are still far off by then never get there, so a new one is a better bet.
_BRISK = SEARCH._replace(hope=18)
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
            batch = self._shortfall() if self.drawn else _FIRST_BATCH
            batch += _MORE_FOR_POINTS * (self.problem.dimension == 0)
            self._offer(self.guesses(batch if count is None else min(count - self.drawn, 1024)))

    def _shortfall(self) -> int:
        """About how many more starts the quiet run needs, at the rate that they have succeeded."""
        rate = max(sum(map(len, self.seeds)) / self.drawn, 1 / 3)
        return _BATCH + int(max(QUIET_RUN - self._quiet, 0) / rate)

    def _toggle(self, q: Array | None) -> None:
        """Seed a planar RRR from one solution's reflections, which reach every component."""
        while q is None and self.drawn < FRUITLESS:
            seeds, misses = self.polished(self.guesses(2 * _BATCH))
            q = seeds[np.argmin(misses)] if len(misses) else None
            if q is not None:
                self._offer(q[None])
        if q is not None:
            self._offer(toggled(self.problem.robot, q))
        self._complete = True

    def polished(self, guesses: Array) -> tuple[Array, Array]:
        """Those that IK takes to the target or nearly there, and their misses."""
        seeds, misses = _within(FLAT, *self.problem.settle(guesses, _BRISK))
        if len(misses) and misses[misses.argmax()] > SOLVED:
            slow = misses > SOLVED
            seeds[slow], misses[slow] = self.problem.settle(seeds[slow], _PATIENCE)
            seeds, misses = _within(GRAZING, seeds, misses)
        if self.drawn and self.problem.escape < np.inf:
            kept = ~self.problem.has_escaped(seeds)
            seeds, misses = seeds[kept], misses[kept]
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


def _within(most: float, seeds: Array, misses: Array) -> tuple[Array, Array]:
    (rows,) = (misses <= most).nonzero()
    return seeds.take(rows, axis=0), misses.take(rows)


def random_starts(problem: Problem, count: int, rng: np.random.Generator) -> Array:
    """Starts that ignore limits, as components do: any angle, and slides well past their ends."""
    robot = problem.robot
    starts = rng.uniform(-np.pi, np.pi, (count, len(robot.joints)))
    if robot.has_slides:
        starts[:, ~robot.revolute] *= (robot.size + robot.travel) / np.pi
    return starts


class _Hashed(ISeedSequence):
    """A seed that is hashed only once, since that takes as long as tracing a curve."""

    def __init__(self, seed: int) -> None:
        self._state = cache(np.random.SeedSequence(seed).generate_state)

    def generate_state(self, n_words: int, dtype: Any = np.uint32) -> Any:
        return self._state(n_words, dtype)


_DEFAULT_SEED: Any = _Hashed(0)


def random_generator(rng: int | np.random.Generator | None) -> np.random.Generator:
    if type(rng) is int and rng == 0:
        return np.random.Generator(np.random.PCG64(_DEFAULT_SEED))
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise SelfMotionError(
            f"rng must be a whole number from 0 up, or a NumPy generator, not {rng!r:.80}."
        ) from None
