"""Daily records that are kept on working days only."""

import numpy as np

_WEEKENDS = ({5, 6}, {4, 5}, {3, 4}, {4}, {5}, {6})
LONGEST_HOLIDAY = 10
"""Working days. Lunar New Year closes some exchanges for nearly two weeks."""
_LONGEST_EMPTY = 4
"""More empty rows than this in a run were put there to mark a gap."""


def weekday(days: np.ndarray) -> np.ndarray:
    return (days + 3) % 7  # Day 0, 1970-01-01, was a Thursday.


def weekend(days: np.ndarray) -> set[int]:
    """The weekdays (Monday is 0) on which this record is closed; empty for a calendar record."""
    if len(days) < 6:
        return set()
    counts = np.bincount(weekday(days), minlength=7)
    # Exchanges hold the odd Saturday session.
    closed = set(np.flatnonzero(counts <= 0.05 * counts.max()).tolist())
    enough = closed == {5, 6} or len(days) >= 30
    return closed if enough and closed in _WEEKENDS else set()


def trading_days(days: np.ndarray, observed: np.ndarray, closed: set[int]) -> np.ndarray:
    """The days that are steps: those with data, and working days within too long a break for a holiday."""
    every = np.arange(days[0], days[-1] + 1)
    has_data = np.isin(every, days[observed])
    idle = ~has_data & ~np.isin(weekday(every), list(closed))
    pause = np.cumsum(has_data)
    length = np.bincount(pause, idle)
    empty_rows = np.bincount(pause, idle & np.isin(every, days))
    is_gap = (length > LONGEST_HOLIDAY) | (empty_rows > _LONGEST_EMPTY)
    return every[has_data | (idle & is_gap[pause])]
