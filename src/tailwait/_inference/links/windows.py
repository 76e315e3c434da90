"""The run of lags in which counts depart most clearly from what chance would give."""

import numpy as np

from tailwait._jit import leaf

_CELLS = 32
"""A longer range of lags is searched in this many cells, and then again around the best of them."""


@leaf
def clearest_window(observed: np.ndarray, expected: np.ndarray, sign: int | np.int64) -> tuple[int, int]:
    """The start and stop of the clearest excess (`sign` 1) or shortfall (-1); the whole range if there is none.

    Both arrays are running totals over the lags, from 0. A window is scored by its log-likelihood ratio, less the
    log of how many of its width would fit, so that noise does not pick a narrow part of a broad excess. Its first
    and last lags must depart too.
    """
    n = len(observed) - 1
    first, last, cell = 0, n, -(-n // _CELLS)
    start, stop = first, last
    while True:
        best = -np.inf
        for low in range(first, last, cell):
            if not _departs(observed, expected, low, min(low + cell, last), sign):
                continue
            for end in range(low, last, cell):
                high = min(end + cell, last)
                if _departs(observed, expected, end, high, sign) and _departs(observed, expected, low, high, sign):
                    o, e = observed[high] - observed[low], expected[high] - expected[low]
                    score = (o * np.log(o / e) if o else 0.0) - o + e + np.log(high - low)
                    if score > best:
                        best, start, stop = score, low, high
        first, last = max(start - cell, 0), min(stop + cell, n)
        finer = -(-(last - first) // _CELLS)
        if finer >= cell:
            return start, stop
        cell = finer


@leaf
def _departs(observed: np.ndarray, expected: np.ndarray, start: int, stop: int, sign: int | np.int64) -> bool:
    by_chance = expected[stop] - expected[start]
    return by_chance > 0 and sign * (observed[stop] - observed[start] - by_chance) > 0
