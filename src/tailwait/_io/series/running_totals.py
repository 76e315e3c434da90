"""Series that build up by uneven amounts, and fall only to start again, as rain since midnight does."""

import numpy as np

from tailwait._io.series.blocks import per_series, rows_of
from tailwait._text import listed

_FALLS_OF_A_TOTAL = 0.3
"""A running total falls after at most this share of its values above the lowest. Rain by the hour does after most."""
_FEWEST_RISES = 10


def find(block: np.ndarray, lows: np.ndarray) -> list[int]:
    """The rows of this block that are running totals. `lows` holds the lowest value of each."""
    if not (lows >= 0).any():
        return []
    # Nearly all series fall too often. Their length shows that for most, and spares the second count.
    n_falls = per_series(block[:, 1:] < block[:, :-1])
    possible = (lows >= 0) & (n_falls <= _FALLS_OF_A_TOTAL * block.shape[1])
    n_above_lowest = per_series(rows_of(block, possible) > lows[possible, None])
    possible[possible] = n_falls[possible] <= _FALLS_OF_A_TOTAL * n_above_lowest
    return [row for row in np.flatnonzero(possible).tolist() if _is_total(block[row], lows[row])]


def _is_total(series: np.ndarray, low: float) -> bool:
    before, after = series[:-1], series[1:]
    falls = after < before
    n_falls = np.count_nonzero(falls)
    # A value before a gap had no chance to fall.
    if n_falls > _FALLS_OF_A_TOTAL * np.count_nonzero((before > low) & ~np.isnan(after)):
        return False
    changes, is_rise = after - before, (after > before) & (before > low)
    rises, fewest = changes[is_rise], _FEWEST_RISES if n_falls else 5 * _FEWEST_RISES
    if len(rises) < fewest or rises.max() < 2 * rises.min():
        return False
    # A population, or the sun's azimuth, rises by about as much as it did in the step before.
    is_abrupt = np.abs(np.diff(changes, prepend=0))[is_rise] > rises / 4
    restarts = np.count_nonzero(after[falls] <= before[falls] / 2)
    return bool(is_abrupt.mean() >= 1 / 3 and n_falls - restarts <= 0.3 * restarts + 0.01 * len(rises))


def notes(names: list[str]) -> list[str]:
    note = (
        f"The values of {listed(names)} build up as running totals do, which blurs the time of an extreme. "
        "If they are totals, give the amount of each step instead."
    )
    return [note] if names else []
