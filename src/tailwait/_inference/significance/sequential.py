"""How many surrogates a pair gets, and the p-value that they give.

A surrogate that scores at least as high as the observation is a hit. A pair stops at its tenth hit (Besag and
Clifford, 1991), so an unrelated pair costs about a hundred surrogates. The others go on in rounds, for as long
as the false discovery rate needs a finer p-value from them.
"""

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


class Quota(NamedTuple):
    """A pair draws until it has this many surrogates, or this many hits."""

    surrogates: int
    hits: int = ENOUGH_HITS


def p_values(hits: np.ndarray, drawn: np.ndarray) -> np.ndarray:
    with np.errstate(divide="ignore", invalid="ignore"):
        p = np.where(hits >= ENOUGH_HITS, hits / drawn, (1 + hits) / (1 + drawn))
    return np.where(drawn > 0, p, np.nan)


def could_pass(hits: np.ndarray, drawn: np.ndarray, fdr: float) -> np.ndarray:
    return (drawn > 0) & ((hits < ENOUGH_HITS) | (hits <= fdr * drawn))


def first_round(cost_of_all: float, at_least: int | None) -> int:
    """Surrogates in the first round. A small job gets more than it needs, for finer p-values."""
    affordable = next((n for n in _FIRST_ROUNDS if n * cost_of_all <= A_SECOND), _FIRST_ROUNDS[-1])
    return affordable if at_least is None else min(affordable, at_least)


def next_round(
    hits: np.ndarray, drawn: np.ndarray, costs: np.ndarray, n_tests: int, options: Options
) -> tuple[np.ndarray, Quota]:
    """Which pairs draw on, and how far. The arrays hold every pair that could be significant.

    Stopping as soon as a p-value dips under the bar would favour lucky runs. So a pair has passed only when the
    worst p-value that it could still end with does. One with no hit at all is let off at three tenths of those
    surrogates, which adds under 1% to its chance of a false alarm. A pair is given up when it would fail even if
    it and every other pair turned out at their best.
    """
    going, final = hits < ENOUGH_HITS, p_values(hits, drawn)
    worst = np.where(going, np.where(hits == 0, 3, ENOUGH_HITS) / (drawn + 1), final)
    best = np.where(going, _AT_BEST[hits] / drawn, final)
    sure_bar, highest_bar = _bar(worst, n_tests, options.fdr), _bar(best, n_tests, options.fdr)
    wanted = options.surrogates or 0
    chosen = np.flatnonzero(going & (((worst > sure_bar) & (best <= highest_bar)) | (drawn < wanted)))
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
