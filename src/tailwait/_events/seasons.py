"""Values as ranks among those of the same time of year and of day.

Windows overlap by half around the year, and around the day. Each has its own quantiles, and a step's quantiles are a
blend of those of its windows. They are taken after the blended median is removed: otherwise a window in spring, over
which the season itself climbs, would look more variable than it is and get too few extremes.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from tailwait._errors import InputError
from tailwait._events.calendar import Calendar
from tailwait._jit import kernel
from tailwait._options import option

SHARES = np.array([0, 0.1, 0.3, 0.5, 0.7, 0.8, 0.85, 0.9, 0.95, 0.975, 0.99, 0.995, 0.999, 1])
"""The quantiles that each window keeps. Ranks between them are interpolated."""

_WINDOWS_IN_YEAR = (24, 12, 6)  # a month wide, as climate indices take them, or wider where values are scarce
_WINDOWS_IN_DAY = 24
_FEWEST_IN_WINDOW = 30
_FEWEST_CYCLES = 5  # for a step that has its window to itself: years of monthly values, days of hourly ones
_SHORTEST_SEASON = 90  # days of record


class Windows(NamedTuple):
    """Row by row, the windows that each step lies in, and its weights in them, which sum to 1."""

    numbers: np.ndarray
    weights: np.ndarray

    @classmethod
    def around(cls, phase: np.ndarray, count: int) -> Windows:
        before, part = np.divmod(phase * count, 1)
        return cls(np.column_stack([before, before + 1]).astype(np.int64) % count, np.column_stack([1 - part, part]))

    @classmethod
    def one_each(cls, labels: np.ndarray) -> Windows:
        return cls(np.unique(labels, return_inverse=True)[1].astype(np.int64)[:, None], np.ones((len(labels), 1)))

    @property
    def n_windows(self) -> int:
        return int(self.numbers.max()) + 1

    def crossed(self, other: Windows) -> Windows:
        numbers = self.numbers[:, :, None] * other.n_windows + other.numbers[:, None, :]
        weights = self.weights[:, :, None] * other.weights[:, None, :]
        return Windows(numbers.reshape(len(numbers), -1), weights.reshape(len(numbers), -1))

    def blend(self, per_window: np.ndarray) -> np.ndarray:
        """Exact where the windows agree, so that tied values stay tied."""
        first = per_window[self.numbers[:, 0]]
        blended = first.copy()
        for numbers, weights in zip(self.numbers.T[1:], self.weights.T[1:], strict=True):
            blended += weights * (per_window[numbers] - first)
        return blended


class Climate(NamedTuple):
    """What is usual for one series."""

    windows: Windows
    median: np.ndarray
    """At each step."""
    quantiles: np.ndarray
    """(windows, SHARES), of the departures from that median."""

    def ranks(self, values: np.ndarray) -> np.ndarray:
        """From 0 to 1, and a little more for a value beyond all the quantiles. Tied values get the lowest."""
        ranks = np.empty(len(values))
        _rank(values - self.median, self.windows.numbers, self.windows.weights, self.quantiles, ranks)
        return ranks

    def level(self, rank: float) -> np.ndarray:
        """At each step, the value that has this rank."""
        above = min(max(int(np.searchsorted(SHARES, rank)), 1), len(SHARES) - 1)
        part = min((rank - SHARES[above - 1]) / (SHARES[above] - SHARES[above - 1]), 1)
        lower, upper = self.quantiles[:, above - 1], self.quantiles[:, above]
        return self.median + self.windows.blend(lower + part * (upper - lower))


class Seasons:
    """The windows of a record, which all its series share."""

    def __init__(self, calendar: Calendar) -> None:
        calendar.require_dates("seasonal")
        self._windows = windows = _windows_for(calendar)
        numbers = windows.numbers.ravel()
        sizes, order = np.bincount(numbers), np.argsort(numbers, kind="stable")
        # A row of steps for each window, padded with a step past the end.
        self._members = np.full((len(sizes), sizes.max()), len(windows.numbers))
        self._members[np.arange(sizes.max()) < sizes[:, None]] = order // windows.numbers.shape[1]

    def climate(self, values: np.ndarray) -> Climate:
        median = self._windows.blend(self._quantiles(values, np.array([0.5]))[:, 0])
        return Climate(self._windows, median, self._quantiles(values - median, SHARES))

    def _quantiles(self, values: np.ndarray, shares: np.ndarray) -> np.ndarray:
        rows = np.append(values, np.nan)[self._members]
        last = np.maximum(np.count_nonzero(rows == rows, axis=1) - 1, 0)[:, None]
        rows.sort()
        below, part = np.divmod(last * shares, 1)
        lower, upper = (np.take_along_axis(rows, np.minimum(below.astype(int) + k, last), 1) for k in (0, 1))
        return lower + part * (upper - lower)


def _windows_for(calendar: Calendar) -> Windows:
    days = calendar.axis.n_steps * calendar.step_days
    day = _windows_in_day(calendar) if calendar.step_days < 0.75 and days >= _FEWEST_CYCLES else None
    share_of_day = 1 if day is None else day.numbers.shape[1] / day.n_windows
    year = _windows_in_year(calendar, days, share_of_day)
    if day is not None:
        return day if year is None else year.crossed(day)
    if year is None:
        raise InputError(
            f"{option('seasonal')} sets thresholds by the time of year and of day,"
            f" but {calendar.axis.describe()} is too little to tell either. Leave it out."
        )
    return year


def _windows_in_day(calendar: Calendar) -> Windows:
    slots = Windows.one_each(calendar.time_of_day)
    return slots if slots.n_windows <= _WINDOWS_IN_DAY else Windows.around(calendar.time_of_day, _WINDOWS_IN_DAY)


def _windows_in_year(calendar: Calendar, days: float, share_of_day: float) -> Windows | None:
    years = days / calendar.axis.days_per_year
    if calendar.axis.unit in ("month", "year"):
        months = Windows.one_each(calendar.month)
        return months if months.n_windows > 1 and years >= _FEWEST_CYCLES else None
    around_the_year = calendar.axis.n_steps * share_of_day / min(years, 1)
    fitting = [count for count in _WINDOWS_IN_YEAR if 2 * around_the_year / count >= _FEWEST_IN_WINDOW]
    return Windows.around(calendar.time_of_year, fitting[0]) if fitting and days >= _SHORTEST_SEASON else None


@kernel
def _rank(values: np.ndarray, numbers: np.ndarray, weights: np.ndarray, quantiles: np.ndarray, out: np.ndarray) -> None:
    for step in range(len(values)):
        value, lower, upper, above = values[step], -np.inf, -np.inf, -1
        while upper < value and above < len(SHARES) - 1:
            above += 1
            lower = upper
            upper = first = quantiles[numbers[step, 0], above]
            for k in range(1, numbers.shape[1]):
                upper += weights[step, k] * (quantiles[numbers[step, k], above] - first)
        if np.isnan(value):
            out[step] = np.nan
        elif above <= 0:
            out[step] = 0.0
        elif value > upper:
            out[step] = 1 + (1 - SHARES[-2]) * (value - upper) / (abs(value) + abs(upper))
        else:
            out[step] = SHARES[above] - (SHARES[above] - SHARES[above - 1]) * (upper - value) / (upper - lower)
