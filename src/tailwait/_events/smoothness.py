"""How slowly the series of a table change, measured once so that every default length can follow it.

1. A series' *memory* is the lag at which the autocorrelation of its ranks falls to 0.9.
2. A series is *smooth* if its memory is a step or more. A price is not: it wanders, and has no time scale.
3. The table's *natural step* is a quarter of the median memory of its smooth series, in whole steps.

A large river has a memory of about four days, so its natural step is a day, whether it is read daily or every 15
minutes. Rain and returns have a natural step of 1. The default lengths are counted in natural steps.
"""

from __future__ import annotations

import zlib
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from tailwait._events.thresholds import quantile_of

_FALL = 0.1
"""Of the autocorrelation, within one memory."""
NATURAL_STEPS_IN_MEMORY = 4
_FEWEST_VALUES = 100
_MOST_PAIRS = 4096
"""Pairs of values from which each autocorrelation is estimated."""
SMOOTH_SHARE = 0.25
"""Fewer smooth series than this share of a table do not set its time scale."""
# Noise in a gauge lowers the autocorrelation at every lag alike. It is passed over if it is the lesser part of the
# variance, and if what lies under it is clearly slower than the noise and clearly faster than a trend.
_MOST_NOISE = 0.4
_SHORTEST_UNDER_NOISE, _FEWEST_MEMORIES_IN_RECORD = 50, 20


class Smoothness(NamedTuple):
    natural_step: int = 1
    is_smooth: bool = False
    """Whether enough of the series are smooth to set the table's time scale."""
    crossings: float = np.inf
    """The number of events that the median smooth series has at the lowest automatic quantile."""

    @classmethod
    def of(cls, series: Iterable[tuple[float, int] | None]) -> Smoothness:
        """`series` has the memory and the crossings of each smooth series, and None for each other one."""
        surveyed = list(series)
        smooth = [one for one in surveyed if one is not None]
        if not smooth or len(smooth) < SMOOTH_SHARE * len(surveyed):
            return cls()
        usual_memory, crossings = np.median(smooth, axis=0)
        return cls(natural_step_for(usual_memory), True, float(crossings))


def natural_step_for(memory: float) -> int:
    return max(1, round(memory / NATURAL_STEPS_IN_MEMORY))


def sample_by_name(series: np.ndarray, names: list[str], most: int) -> np.ndarray:
    """Up to `most` series that speak for a larger table. The order of the columns does not change which."""
    hashes = [zlib.crc32(names[number].encode(errors="replace")) for number in series]
    return series[np.argsort(hashes, kind="stable")[:most]]


def memory_of(values: np.ndarray) -> float:
    """In steps, interpolated between lags; 0 for a series that is constant or too short to tell."""
    correlation = _RankCorrelation(values)
    if not correlation.is_known:
        return 0.0
    at_one_step = correlation.at(1)
    if at_one_step >= 1 - _MOST_NOISE:
        under_noise = correlation.lag_of(at_one_step - _FALL)
        if _SHORTEST_UNDER_NOISE <= under_noise <= len(values) / _FEWEST_MEMORIES_IN_RECORD:
            return under_noise
    return correlation.lag_of(1 - _FALL)


class _RankCorrelation:
    """The autocorrelation of a series' ranks, from a fixed sample of its steps, so that length costs nothing."""

    def __init__(self, values: np.ndarray) -> None:
        steps = np.flatnonzero(~np.isnan(values))
        if len(steps) > _MOST_PAIRS:  # drawn, since evenly spaced steps could all fall on one phase of a cycle
            steps = np.sort(np.random.default_rng(0).choice(steps, _MOST_PAIRS))
        self._values, self._steps, self._ordered = values, steps, np.sort(values[steps])
        self._ranks = self._ranks_of(values[steps])
        self.is_known = len(steps) >= _FEWEST_VALUES and quantile_of(self._ordered, 0.99) > self._ordered[0]

    def at(self, lag: int) -> float:
        """0 if too few values have another this far on."""
        steps = self._steps[self._steps + lag < len(self._values)]
        later = self._values[steps + lag]
        seen = ~np.isnan(later)
        if np.count_nonzero(seen) < _FEWEST_VALUES / 2:
            return 0.0
        moves = self._ranks_of(later[seen]) - self._ranks[: len(steps)][seen]
        return float(1 - np.mean(moves**2) / (2 * self._ranks.var()))

    def lag_of(self, level: float) -> float:
        """The first lag at which the autocorrelation falls to `level`."""
        lag, correlation = 0, 1.0
        while True:
            further = max(lag + 1, int(1.4 * lag))
            there = self.at(further)
            if there < level:
                return lag + (further - lag) * (correlation - level) / (correlation - there)
            lag, correlation = further, there

    def _ranks_of(self, values: np.ndarray) -> np.ndarray:
        """Tied values share the middle rank."""
        return (self._ordered.searchsorted(values, "left") + self._ordered.searchsorted(values, "right")) / 2


def running_mean(values: np.ndarray, width: int) -> np.ndarray:
    """Of `width` steps, taken twice, which weighs the nearest steps most and moves nothing in time.

    Missing values are filled in along a straight line first, so there must be an observed one.
    """
    seen = np.flatnonzero(~np.isnan(values))
    smooth = values if len(seen) == len(values) else np.interp(np.arange(len(values)), seen, values[seen])
    if width == 1:
        return smooth
    smooth = np.pad(smooth, width - 1, mode="edge")
    for _ in range(2):
        totals = np.cumsum(np.append(0.0, smooth))
        smooth = (totals[width:] - totals[:-width]) / width
    return smooth


def means_over(values: np.ndarray, span: int) -> np.ndarray:
    """The mean of each `span` steps in turn; NaN where all are missing."""
    if span == 1:
        return values
    starts, seen = np.arange(0, len(values), span), ~np.isnan(values)
    totals, counts = np.add.reduceat(np.where(seen, values, 0), starts), np.add.reduceat(seen, starts, dtype=int)
    return totals / np.where(counts > 0, counts, np.nan)
