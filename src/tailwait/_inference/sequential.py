"""How many surrogates a pair gets, and the p-value that they give.

A surrogate that scores at least as high as the observation is a hit. A pair stops at its tenth hit (Besag and
Clifford, 1991), so an unrelated pair costs about a hundred surrogates. The others go on in rounds, for as long
as the false discovery rate needs a finer p-value from them.
"""

import numpy as np

from tailwait._options import Options

ENOUGH_HITS = 10
TIE = 1e-9
"""Scores this close are equal: ties count against the observation, whatever the rounding."""

A_SECOND = 6e8
"""Roughly that much work, in table look-ups."""

_FIRST_ROUNDS = (9999, 1999, 199)


def p_values(hits: np.ndarray, drawn: np.ndarray) -> np.ndarray:
    with np.errstate(divide="ignore", invalid="ignore"):
        p = np.where(hits >= ENOUGH_HITS, hits / drawn, (1 + hits) / (1 + drawn))
    return np.where(drawn > 0, p, np.nan)


def first_round(cost_of_all: float, at_least: int | None) -> int:
    """Surrogates in the first round. A small job gets more than it needs, for finer p-values."""
    affordable = next((n for n in _FIRST_ROUNDS if n * cost_of_all <= A_SECOND), _FIRST_ROUNDS[-1])
    return affordable if at_least is None else min(affordable, at_least)


def next_round(
    hits: np.ndarray, drawn: np.ndarray, costs: np.ndarray, n_tests: int, options: Options
) -> tuple[np.ndarray, int]:
    """Which pairs draw on, and up to how many surrogates. The arrays hold every pair that could be significant.

    Stopping as soon as a p-value dips under the bar would favour lucky runs. So a pair is settled only when the
    worst p-value that it could still end with passes. A pair with no hit at all is let off at three tenths of
    those surrogates, which adds under 1% to its chance of a false alarm.
    """
    going = hits < ENOUGH_HITS
    worst = np.where(going, np.where(hits == 0, 3, ENOUGH_HITS) / (drawn + 1), p_values(hits, drawn))
    ranked = np.sort(worst)
    passing = np.flatnonzero(ranked <= options.fdr * np.arange(1, len(ranked) + 1) / max(n_tests, 1))
    wanted = options.surrogates or 0
    chosen = np.flatnonzero(going & ((worst > (ranked[passing[-1]] if len(passing) else 0)) | (drawn < wanted)))
    if not len(chosen):
        return chosen, 0
    fewest = int(drawn[chosen].min())
    # No pair works for long within a round, so that a run can be stopped and resumed.
    until = fewest + max(50, min((3 if fewest < 10_000 else 1) * (fewest + 1), int(A_SECOND / costs[chosen].max())))
    until = min(until, wanted) if fewest < wanted else until
    return chosen[drawn[chosen] < until], until
