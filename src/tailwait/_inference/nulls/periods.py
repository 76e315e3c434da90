"""Periods of the calendar and of the user, counted in slots.

A slot is a step, except in a trading record, where a holiday or the end of a short session has slots but no steps.
"""

import re
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tailwait._axis import DAYS_PER_YEAR, SECONDS, TimeAxis
from tailwait._errors import InputError
from tailwait._options import Options, option

_USUAL_PERIODS = (7.0, 12.0, 24.0, DAYS_PER_YEAR)


class Slots(NamedTuple):
    """Both are empty where slots are steps, and otherwise have an extra entry for the end of the record."""

    of_step: np.ndarray
    step_in: np.ndarray
    """The number of steps, for a slot that has none."""


def slots_of(axis: TimeAxis) -> Slots:
    if not axis.closures:
        return Slots(np.empty(0, np.int32), np.empty(0, np.uint32))
    skipped = np.zeros(axis.n_steps + 1, np.int64)
    steps, lengths = np.transpose(axis.closures)
    skipped[steps] = lengths
    of_step = (np.arange(axis.n_steps + 1) + np.cumsum(skipped)).astype(np.int32)
    step_in = np.full(of_step[-1] + 1, axis.n_steps, np.uint32)
    step_in[of_step] = np.arange(axis.n_steps + 1)
    return Slots(of_step, step_in)


def n_slots(axis: TimeAxis) -> int:
    return axis.n_steps + sum(length for _, length in axis.closures)


def known_periods(axis: TimeAxis) -> np.ndarray:
    """The day, the week and the year, or the usual periods if there are no dates; those that the record can show."""
    known = _USUAL_PERIODS if axis.step_seconds is None else [axis.slots_in(unit) for unit in ("day", "week", "year")]
    return np.array([period for period in known if 2 <= period <= n_slots(axis) / 2])


def users_period(options: Options, axis: TimeAxis) -> float:
    """0 if there is none."""
    period = "year" if options.period is None and options.null == "years" else options.period
    if period is None:
        return 0.0
    if isinstance(period, str):
        period = _from_words(period, axis)
    elif axis.timetable is not None and abs(period * (axis.step_seconds or 0) / SECONDS["year"] - 1) < 0.01:
        period = axis.slots_in("year")  # 252 trading days mean a year, which has more slots
    if not 2 <= period <= n_slots(axis) / 4:
        raise InputError(
            f"{option('period')} is {period:,.6g} steps. It must be at least 2, and fit four times into the record's"
            f" {axis.n_steps:,}. The 'local' null keeps a slow season in a short record."
        )
    return period


def _from_words(period: str, axis: TimeAxis) -> float:
    words = re.fullmatch(rf"(\d+\.?\d*)? *({'|'.join(SECONDS)})s?", period.strip().lower())
    if words is None:
        raise InputError(f"{option('period')} must be a number of steps or like 'day', '12 hours', not {period!r}.")
    if axis.step_seconds is None:
        raise InputError(f"The data have no dates, so give {option('period')} as a number of steps.")
    count, unit = float(words[1] or 1), words[2]
    if unit == "month" and count % 12 and axis.step_seconds < 28 * SECONDS["day"]:
        raise InputError(
            f"Months differ in length, so no {option('period')} in steps keeps the day of the month."
            " Remove that effect from the data, or use 'year', which holds twelve whole months."
        )
    return axis.slots_in(unit, count)


@lru_cache(maxsize=4096)
def whole_multiple(period: float, n_slots: int) -> int:
    """The first multiple of `period` that is all but a whole number of slots."""
    if not period:
        return 0
    multiples = period * np.arange(1, max(1, min(200, int(n_slots / 48 / period))) + 1)
    off = np.abs(multiples - multiples.round())
    return round(multiples[np.argmin(np.maximum(off, 0.004 * period))])
