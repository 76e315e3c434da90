"""How many surrogates a pair gets, and the p-value that they give.

A surrogate that scores at least as high as the observation is a hit. A pair stops at its tenth hit (Besag and
Clifford, 1991), so an unrelated pair costs about a hundred surrogates. The others go on in rounds, for as long
as the false discovery rate needs a finer p-value from them. A large job cannot afford even that, so its
pairs pause at their second hit, and go on only if they have a hope.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy import special

from tailwait._options import Options

ENOUGH_HITS = 10
TIE = 1e-9
"""Scores this close are equal: ties count against the observation, whatever the rounding."""

A_SECOND = 6e8
"""Roughly that much work, in table look-ups."""

# Entry h, over the number of surrogates, is an 85% lower bound on the true p-value of a pair with h hits.
# Giving up by it loses some pairs that sit right at the bar, and under 2% of those ten times below it.
_AT_BEST = np.append(0, special.gammaincinv(np.arange(1, ENOUGH_HITS + 1), 0.15))
_FIRST_ROUNDS = (9999, 1999, 199, 99)
_BRIEF_ROUND, _BRIEF_HITS = 39, 2
METHODS = ("surrogates", "weighted", "bound")


class Quota(NamedTuple):
    """A pair draws until it has this many surrogates, or this many hits."""

    surrogates: int
    hits: int = ENOUGH_HITS
    below_score: float = np.inf
    """A pair that scores this or more draws none."""


class Standing(NamedTuple):
    """What is known of each pair's p-value."""

    hits: np.ndarray
    n_surrogates: np.ndarray
    bound: np.ndarray
    """From above; infinite if none was worked out."""
    weighted: np.ndarray
    """The estimate from weighted surrogates, which is final; or NaN."""
    hope: np.ndarray
    """The least that the score makes plausible, or 0. It can end a pair's draws, but is never reported."""

    @classmethod
    def untested(cls, n: int) -> "Standing":
        return cls(np.zeros(n, np.int64), np.zeros(n, np.int64), np.full(n, np.inf), np.full(n, np.nan), np.zeros(n))

    @classmethod
    def within(cls, columns: Mapping[str, np.ndarray]) -> "Standing":
        return cls(*(columns[name] for name in cls._fields))

    @property
    def p(self) -> np.ndarray:
        hits, drawn = self.hits, self.n_surrogates
        with np.errstate(divide="ignore", invalid="ignore"):
            p = np.where(hits >= ENOUGH_HITS, hits / drawn, (1 + hits) / (1 + drawn))
        p = np.where((drawn > 0) | np.isfinite(self.bound), np.minimum(p, self._bound), np.nan)
        return np.where(np.isnan(self.weighted), p, np.minimum(self.weighted, self.bound))

    @property
    def method(self) -> np.ndarray:
        """Each pair's place in `METHODS`."""
        return np.where(self.p == self.bound, 2, ~np.isnan(self.weighted)).astype(np.int8)

    @property
    def is_open(self) -> np.ndarray:
        return (self.hits < ENOUGH_HITS) & np.isnan(self.weighted)

    @property
    def best(self) -> np.ndarray:
        """About the lowest p-value that each pair could still end with; NaN for one that is not tested."""
        by_draws = _AT_BEST[self.hits] / np.maximum(self.n_surrogates, 1)
        return np.minimum(np.where(self.is_open, np.maximum(by_draws, self.hope), 1), self.p)

    @property
    def worst(self) -> np.ndarray:
        """The highest. With no hit at all that is taken as three tenths of it, which adds under 1% to false alarms."""
        by_draws = np.where(self.hits == 0, 3, ENOUGH_HITS) / (self.n_surrogates + 1)
        return np.where(self.is_open, np.minimum(by_draws, self._bound), self.p)

    @property
    def _bound(self) -> np.ndarray:
        """A hit overrules the bound, so that no pair gets the better of two tries."""
        return np.where(self.hits == 0, self.bound, np.inf)


def first_round(cost_of_all: float, options: Options) -> Quota:
    """A small job gets more surrogates than it needs, for finer p-values."""
    affordable = next((n for n in _FIRST_ROUNDS if n * cost_of_all <= A_SECOND), None)
    if options.surrogates is not None:
        return Quota(min(affordable or _FIRST_ROUNDS[-1], options.surrogates))
    return Quota(_BRIEF_ROUND, _BRIEF_HITS) if affordable is None else Quota(affordable)


def close_calls(standing: Standing, n_tests: int, fdr: float) -> tuple[np.ndarray, float]:
    """Which pairs are undecided, and the highest that the bar can be. `standing` has all that could be significant.

    Stopping as soon as a p-value dips under the bar would favour lucky runs. So a pair has passed only when the
    worst p-value that it could still end with does. A pair is given up when it would fail even if it and every other
    pair turned out at their best.
    """
    best, worst = standing.best, standing.worst
    highest_bar = _bar(best, n_tests, fdr)
    return standing.is_open & (worst > _bar(worst, n_tests, fdr)) & (best <= highest_bar), highest_bar


def next_round(standing: Standing, costs: np.ndarray, n_tests: int, options: Options) -> tuple[np.ndarray, Quota]:
    """Which pairs draw on, and how far."""
    undecided, highest_bar = close_calls(standing, n_tests, options.fdr)
    wanted, drawn = options.surrogates or 0, standing.n_surrogates
    chosen = np.flatnonzero(undecided | (standing.is_open & (drawn < wanted)))
    if not len(chosen):
        return chosen, Quota(0)
    fewest = int(drawn[chosen].min())
    # No pair works for long within a round, so that a run can be stopped and resumed.
    until = fewest + max(50, min((2 if fewest < 10_000 else 1) * (fewest + 1), int(A_SECOND / costs[chosen].max())))
    if fewest < wanted:
        quota = Quota(min(until, wanted))
    else:
        quota = Quota(until, min(int(np.searchsorted(_AT_BEST / until, highest_bar, "right")), ENOUGH_HITS))
    return chosen[drawn[chosen] < quota.surrogates], quota


def _bar(p: np.ndarray, n_tests: int, fdr: float) -> float:
    """The Benjamini-Hochberg threshold, if `p` are the smallest of `n_tests` p-values."""
    bars = fdr * np.arange(1, len(p) + 1) / max(n_tests, 1)
    return float(bars[np.sort(p) <= bars].max(initial=0))
