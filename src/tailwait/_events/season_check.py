"""Whether a series' extremes keep to a time of year or of day.

Lay the record out as a table with a row for each year and a column for each month, and put in each cell its share of
high values. An analysis of variance then asks whether the months differ by more than the years' own scatter. The same
is done with days and hours.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from tailwait._events.calendar import Calendar

_HIGH = 0.9
_LEVEL = 1e-4
_MONTHS, _PARTS_OF_DAY = 12, 12
_FEWEST_CYCLES = 3


class Cycle(NamedTuple):
    """For each step: the year (or day) that it is in, counted from 0, and its part of that."""

    turn: np.ndarray
    part: np.ndarray
    n_parts: int


def cycles_of(calendar: Calendar) -> list[Cycle]:
    if not calendar.is_dated or calendar.axis.unit == "year":
        return []
    parts = [(calendar.month - 1, _MONTHS)]
    if calendar.step_days < 1:
        parts.append(((calendar.time_of_day * _PARTS_OF_DAY).astype(int), _PARTS_OF_DAY))
    cycles = [Cycle(np.cumsum(np.diff(part, prepend=part[0]) < 0), part, n_parts) for part, n_parts in parts]
    return [cycle for cycle in cycles if cycle.turn[-1] + 1 >= _FEWEST_CYCLES]


def has_season(values: np.ndarray, steps: np.ndarray, cycles: list[Cycle]) -> bool:
    """Among these steps."""
    steps = steps[~np.isnan(values[steps])]
    if not len(steps) or not cycles:
        return False
    is_high = values[steps] > np.quantile(values[steps], _HIGH)
    return any(_p_value(is_high, cycle.turn[steps], cycle.part[steps], cycle.n_parts) < _LEVEL for cycle in cycles)


def _p_value(is_high: np.ndarray, turn: np.ndarray, part: np.ndarray, n_parts: int) -> float:
    cell, size = (turn - turn[0]) * n_parts + part, (turn[-1] - turn[0] + 1) * n_parts
    counts, highs = (np.bincount(cell, weights, size).reshape(-1, n_parts) for weights in (None, is_high))
    filled = counts > 0
    shares = highs / np.maximum(counts, 1)
    centred = filled * (shares - shares.sum(axis=1, keepdims=True) / np.maximum(filled.sum(axis=1, keepdims=True), 1))
    profile = centred.sum(axis=0) / np.maximum(filled.sum(axis=0), 1)
    between, within = (filled * profile**2).sum(), (filled * (centred - profile) ** 2).sum()
    free_between = filled.any(axis=0).sum() - 1
    free_within = filled.sum() - filled.any(axis=1).sum() - free_between
    if free_between < 1 or free_within < 1:
        return 1.0
    return float(special.fdtrc(free_between, free_within, between / free_between / (within / free_within + 1e-12)))
