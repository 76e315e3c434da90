"""How many surrogates a pair gets, and the p-value that they give.

A surrogate that scores at least as high as the real pair is a *hit*.

1. A pair stops at its tenth hit, with p = 10 / surrogates. Otherwise p = (1 + hits) / (1 + surrogates). This is the
   sequential Monte Carlo p-value of Besag and Clifford (1991, Biometrika 78, 301-304). An unrelated pair then costs
   about a hundred surrogates.
2. After the first round, a pair draws on only while the Benjamini-Hochberg rule cannot decide it, much as in Gandy
   and Hahn (2014, Scandinavian Journal of Statistics 41, 1083-1101). The *cutoff* is the largest p-value that this
   rule accepts.
3. A large job cannot afford a hundred surrogates for every pair. Its pairs pause at their second hit, and go on only
   if they could plausibly reach the cutoff. Stopping early can only raise a p-value.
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
# Giving up by it loses some pairs that sit right at the cutoff, and under 2% of those ten times below it.
_AT_BEST = np.append(0, special.gammaincinv(np.arange(1, ENOUGH_HITS + 1), 0.15))
_FIRST_ROUNDS = (9999, 1999, 199, 99)
_BRIEF_ROUND, _BRIEF_HITS = 39, 2
_SHORTEST_ROUND = 50
_WORST_WITHOUT_HITS, _MARGIN = 3, 1.25
METHODS = ("surrogates", "weighted", "bound")


class StoppingRule(NamedTuple):
    """A pair draws until it has this many surrogates, or this many hits."""

    surrogates: int
    hits: int = ENOUGH_HITS
    below_score: float = np.inf
    """A pair that scores this or more draws none."""

    @property
    def is_brief(self) -> bool:
        """Whether pairs pause before their p-value is final, as in a large job."""
        return self.hits < ENOUGH_HITS


class PValues(NamedTuple):
    """What is known of each pair's p-value."""

    hits: np.ndarray
    n_surrogates: np.ndarray
    bound: np.ndarray
    """From above; infinite if none was worked out."""
    weighted: np.ndarray
    """The estimate from weighted surrogates, which is final; or NaN."""
    lowest_plausible: np.ndarray
    """The least p-value that the score makes plausible, or 0. It can end the draws, but is never reported."""

    @classmethod
    def untested(cls, n: int) -> "PValues":
        return cls(np.zeros(n, np.int64), np.zeros(n, np.int64), np.full(n, np.inf), np.full(n, np.nan), np.zeros(n))

    @classmethod
    def within(cls, columns: Mapping[str, np.ndarray]) -> "PValues":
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
        used = [self.p == self.bound, ~np.isnan(self.weighted)]
        return np.select(used, [METHODS.index("bound"), METHODS.index("weighted")]).astype(np.int8)

    @property
    def is_open(self) -> np.ndarray:
        return (self.hits < ENOUGH_HITS) & np.isnan(self.weighted)

    @property
    def best(self) -> np.ndarray:
        """About the lowest p-value that each pair could still end with; NaN for one that is not tested."""
        by_draws = _AT_BEST[self.hits] / np.maximum(self.n_surrogates, 1)
        return np.minimum(np.where(self.is_open, np.maximum(by_draws, self.lowest_plausible), 1), self.p)

    @property
    def worst(self) -> np.ndarray:
        """The highest. With no hit at all that is taken as three tenths of it, which adds under 1% to false alarms."""
        by_draws = np.where(self.hits == 0, _WORST_WITHOUT_HITS, ENOUGH_HITS) / (self.n_surrogates + 1)
        return np.where(self.is_open, np.minimum(by_draws, self._bound), self.p)

    @property
    def _bound(self) -> np.ndarray:
        """A hit overrules the bound, so that no pair gets the better of two tries."""
        return np.where(self.hits == 0, self.bound, np.inf)


def first_round(cost_of_all: float, options: Options) -> StoppingRule:
    """A small job gets more surrogates than it needs, for finer p-values."""
    affordable = next((n for n in _FIRST_ROUNDS if n * cost_of_all <= A_SECOND), None)
    if options.surrogates is not None:
        return StoppingRule(min(affordable or _FIRST_ROUNDS[-1], options.surrogates))
    return StoppingRule(_BRIEF_ROUND, _BRIEF_HITS) if affordable is None else StoppingRule(affordable)


def undecided_pairs(p_values: PValues, n_tests: int, fdr: float) -> tuple[np.ndarray, float]:
    """Which pairs are undecided, and the highest that the cutoff can be. `p_values` has all that could be significant.

    Stopping as soon as a p-value dips under the cutoff would favour lucky runs. So a pair has passed only when the
    worst p-value that it could still end with does. A pair is given up when it would fail even if it and every other
    pair turned out at their best.
    """
    best, worst = p_values.best, p_values.worst
    highest_cutoff = _cutoff(best, n_tests, fdr)
    return p_values.is_open & (worst > _cutoff(worst, n_tests, fdr)) & (best <= highest_cutoff), highest_cutoff


def next_round(p_values: PValues, costs: np.ndarray, n_tests: int, options: Options) -> tuple[np.ndarray, StoppingRule]:
    """Which pairs draw on, and how far."""
    undecided, highest_cutoff = undecided_pairs(p_values, n_tests, options.fdr)
    wanted, drawn = options.surrogates or 0, p_values.n_surrogates
    chosen = np.flatnonzero(undecided | (p_values.is_open & (drawn < wanted)))
    if not len(chosen):
        return chosen, StoppingRule(0)
    fewest = int(drawn[chosen].min())
    # No pair works for long within a round, so that a run can be stopped and resumed.
    affordable = int(A_SECOND / costs[chosen].max())
    growth = 2 if fewest < 10_000 else 1  # the number drawn triples in each round at first, and later doubles
    until = fewest + max(_SHORTEST_ROUND, min(growth * (fewest + 1), affordable))
    # A pair without a hit passes at about so many surrogates, so a round that would go beyond that ends there.
    enough = _WORST_WITHOUT_HITS * _MARGIN / max(highest_cutoff, 1e-300)
    if max(fewest + _SHORTEST_ROUND, wanted) <= enough < until:
        until = int(enough)
    if fewest < wanted:
        stopping = StoppingRule(min(until, wanted))
    else:
        hopeless_hits = int(np.searchsorted(_AT_BEST / until, highest_cutoff, "right"))
        stopping = StoppingRule(until, min(hopeless_hits, ENOUGH_HITS))
    return chosen[drawn[chosen] < stopping.surrogates], stopping


def _cutoff(p: np.ndarray, n_tests: int, fdr: float) -> float:
    """The Benjamini-Hochberg threshold, if `p` are the smallest of `n_tests` p-values."""
    cutoffs = fdr * np.arange(1, len(p) + 1) / max(n_tests, 1)
    return float(cutoffs[np.sort(p) <= cutoffs].max(initial=0))
