"""Periods of the calendar and of the user, counted in slots.

A slot is a step, except in a trading record, where a holiday or the end of a short session has slots but no steps.
"""

import re
from collections.abc import Sequence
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

    def of(self, steps: np.ndarray) -> np.ndarray:
        return self.of_step[steps] if len(self.of_step) else steps

    def next_steps(self, slots: np.ndarray) -> np.ndarray:
        """The step in each slot or, if it has none, the next step."""
        return self.of_step.searchsorted(slots) if len(self.of_step) else slots


def slots_of(axis: TimeAxis) -> Slots:
    return _slots(axis.n_steps, axis.closures)


def slots_for(period: float, axis: TimeAxis) -> tuple[Slots, float]:
    """The slots in which `period` is best kept, and the period in them.

    A year of 365.25 days puts a fixed date, such as a holiday, a day out in some years. So for the year, every
    February gets slots for a 29th day.
    """
    is_gregorian = axis.step_seconds is not None and axis.days_per_year == DAYS_PER_YEAR and axis.timetable is None
    if not is_gregorian or period != axis.slots_in("year"):
        return slots_of(axis), period
    day = axis.slots_in("day")
    first_date = re.match(r"\d{4}-\d\d-\d\d", axis.start or "")
    if first_date is None or not day.is_integer() or day < 1:
        return slots_of(axis), period
    return _with_leap_days(axis.n_steps, first_date[0], int(day)), 366 * day


@lru_cache(maxsize=2)
def _with_leap_days(n_steps: int, first_date: str, steps_in_day: int) -> Slots:
    start = np.datetime64(first_date)
    most_years = n_steps // (365 * steps_in_day) + 2
    years = start.astype("M8[Y]") + np.arange(most_years)
    first_of_february = (years + np.timedelta64(1, "M")).astype("M8[D]")
    first_of_march = (years + np.timedelta64(2, "M")).astype("M8[D]")
    lacks_leap_day = (first_of_march - first_of_february).astype(int) == 28
    steps = (first_of_march[lacks_leap_day] - start).astype(int) * steps_in_day
    closures = [(step, steps_in_day) for step in steps if 0 < step < n_steps]
    return _slots(n_steps, closures)


def _slots(n_steps: int, closures: Sequence[Sequence[int]]) -> Slots:
    """`closures` are as in `TimeAxis`: (step, n) for n slots without steps just before that step."""
    if not closures:
        return Slots(np.empty(0, np.int32), np.empty(0, np.uint32))
    skipped = np.zeros(n_steps + 1, np.int64)
    steps, lengths = np.transpose(closures)
    skipped[steps] = lengths
    of_step = (np.arange(n_steps + 1) + np.cumsum(skipped)).astype(np.int32)
    step_in = np.full(of_step[-1] + 1, n_steps, np.uint32)
    step_in[of_step] = np.arange(n_steps + 1)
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
