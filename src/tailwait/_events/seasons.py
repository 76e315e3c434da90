"""Values as ranks among those of the same time of year and of day.

Windows overlap by half around the year, and around the day. Each has its own quantiles, and a step's quantiles are a
blend of those of its windows. They are taken after the blended median is removed: otherwise a window in spring, over
which the season itself climbs, would look more variable than it is and get too few extremes. The median needs fewer
values than they do, so in a short record its windows are the narrower.
"""

from __future__ import annotations

from functools import reduce
from typing import NamedTuple

import numpy as np

from tailwait._errors import InputError
from tailwait._events.calendar import Calendar
from tailwait._jit import kernel
from tailwait._options import option

SHARES = np.array([0, 0.1, 0.3, 0.5, 0.7, 0.8, 0.85, 0.9, 0.95, 0.975, 0.99, 0.995, 0.999, 1])
"""The quantiles that each window keeps. Ranks between them are interpolated."""

_SPLITS = ((24, 24), (12, 24), (6, 24), (12, 12), (6, 12), (6, 6))
"""Windows in the year and in the day: a month wide, as climate indices take them, or wider if values are scarce."""
# Values in a window. With too few, its largest is always an extreme, and all series come to share the windows' rhythm.
_FEWEST_FOR_MEDIAN, _FEWEST_FOR_TAIL = 30, 200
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

    def crossed(self, other: Windows, n_others: int | None = None) -> Windows:
        """A window for each pair of windows. Give `n_others` if the numbers must be the same for any other steps."""
        numbers = self.numbers[:, :, None] * (n_others or other.n_windows) + other.numbers[:, None, :]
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
    """The windows of a record, or of some of its `steps`, which all its series share."""

    def __init__(self, calendar: Calendar, steps: np.ndarray | slice = slice(None)) -> None:
        calendar.require_dates("seasonal")
        self.for_median, self.for_tail = (_windows(calendar, n, steps) for n in (_FEWEST_FOR_MEDIAN, _FEWEST_FOR_TAIL))
        self._members = _members(self.for_median), _members(self.for_tail)

    def climate(self, values: np.ndarray) -> Climate:
        median = self.for_median.blend(_quantiles(values, self._members[0], np.array([0.5]))[:, 0])
        return Climate(self.for_tail, median, _quantiles(values - median, self._members[1], SHARES))


def quantile_by_window(values: np.ndarray, windows: Windows, share: float) -> np.ndarray:
    """NaN for a window without a value."""
    return _quantiles(values, _members(windows), np.array([share]))[:, 0]


def _members(windows: Windows) -> np.ndarray:
    """A row of steps for each window, padded with a step past the end."""
    numbers, (n_steps, per_step) = windows.numbers.ravel(), windows.numbers.shape
    sizes = np.bincount(numbers)
    members = np.full((len(sizes), sizes.max()), n_steps)
    members[np.arange(sizes.max()) < sizes[:, None]] = np.argsort(numbers, kind="stable") // per_step
    return members


def _quantiles(values: np.ndarray, members: np.ndarray, shares: np.ndarray) -> np.ndarray:
    rows = np.append(values, np.nan)[members]
    last = np.maximum(np.count_nonzero(~np.isnan(rows), axis=1) - 1, 0)[:, None]
    rows.sort()
    below, part = np.divmod(last * shares, 1)
    lower, upper = (np.take_along_axis(rows, np.minimum(below.astype(int) + k, last), 1) for k in (0, 1))
    return lower + part * (upper - lower)


def _windows(calendar: Calendar, fewest: int, steps: np.ndarray | slice) -> Windows:
    """The narrowest that hold `fewest` values each, or else the widest."""
    for in_year, in_day in _SPLITS:
        cycles = [one for one in (_around_year(calendar, in_year), _around_day(calendar, in_day)) if one is not None]
        if not cycles:
            raise InputError(
                f"{option('seasonal')} sets thresholds by the time of year and of day,"
                f" but {calendar.axis.describe()} is too little to tell either. Leave it out."
            )
        windows = reduce(Windows.crossed, [Windows(one.numbers[steps], one.weights[steps]) for one in cycles])
        if windows.numbers.size >= fewest * np.count_nonzero(np.bincount(windows.numbers.ravel())):
            break
    return windows


def _around_day(calendar: Calendar, count: int) -> Windows | None:
    if calendar.step_days > 0.75 or calendar.axis.n_steps * calendar.step_days < _FEWEST_CYCLES:
        return None
    slots = Windows.one_each(calendar.time_of_day)
    return slots if slots.n_windows <= count else Windows.around(calendar.time_of_day, count)


def _around_year(calendar: Calendar, count: int) -> Windows | None:
    days = calendar.axis.n_steps * calendar.step_days
    if calendar.axis.unit in ("month", "year"):
        months = Windows.one_each(calendar.month)
        return months if months.n_windows > 1 and days >= _FEWEST_CYCLES * 360 else None
    return Windows.around(calendar.time_of_year, count) if days >= _SHORTEST_SEASON else None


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
