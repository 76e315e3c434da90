"""Where each step of a record lies in the year, the week and the day."""

from __future__ import annotations

from functools import cached_property
from numbers import Real

import numpy as np
import pandas as pd

from tailwait._axis import SECONDS
from tailwait._errors import InputError
from tailwait._io import Binned, Panel
from tailwait._io.time import working_days
from tailwait._options import option
from tailwait._text import printable


def time_in_words(source: Panel | Binned, step: int) -> str:
    time = source.times(np.array([step]))[0]
    if isinstance(time, Real):
        return f"{'step' if source.axis.start is None else 'time'} {time:.12g}"
    return printable(time.tz_localize(None) if isinstance(time, pd.Timestamp) else time).removesuffix(" 00:00:00")


class Calendar:
    """By the local clock, or by a climate model's own calendar."""

    def __init__(self, panel: Panel) -> None:
        self._index, self.axis = panel.index, panel.axis
        self._real = isinstance(self._index, pd.DatetimeIndex)
        self.is_dated = self.axis.step_seconds is not None and (self._real or hasattr(self._index[0], "calendar"))

    def require_dates(self, name: str) -> None:
        if not self.is_dated:
            raise InputError(
                f"{option(name)} needs dates, but the data have none."
                f" Give the table a date index, or name the file's column of dates with {option('time_column')}."
            )

    @property
    def step_days(self) -> float:
        """The mean time from one step to the next."""
        assert self.axis.step_seconds is not None
        return self.axis.step_seconds / SECONDS["day"]

    @cached_property
    def month(self) -> np.ndarray:
        return self._field("month", "month")

    @cached_property
    def time_of_day(self) -> np.ndarray:
        """From 0 to 1."""
        hours, minutes, seconds = (self._field(name, name) for name in ("hour", "minute", "second"))
        return (hours * 3600 + minutes * 60 + seconds) / SECONDS["day"]

    @cached_property
    def time_of_year(self) -> np.ndarray:
        """From 0 to 1."""
        days = self._field("day_of_year", "dayofyr") - 1 + self.time_of_day
        if self._real:
            return days / (365 + np.asarray(pd.DatetimeIndex(self._index).is_leap_year))
        return days / self.axis.days_per_year % 1

    def closed(self, missing: np.ndarray) -> np.ndarray:
        """The missing steps of a series on which its market was shut: those that are no steps when it is read alone."""
        seen = np.flatnonzero(~missing)
        closed = np.zeros(len(missing), bool)
        if self._days is None or len(seen) < 2:
            return closed
        days = self._days[seen]
        weekend = working_days.weekend(days) or ({5, 6} if self._skips_time else set())
        if weekend:
            breaks = np.flatnonzero(np.diff(seen) > 1)
            dates, week = days.astype("M8[D]"), [day not in weekend for day in range(7)]
            holiday = np.zeros(len(seen), bool)
            idle = np.busday_count(dates[breaks] + 1, dates[breaks + 1], weekmask=week)
            holiday[breaks] = idle <= working_days.LONGEST_HOLIDAY
            closed[seen[0] :] = np.repeat(holiday, np.diff(seen, append=len(missing)))
        return closed & missing

    @cached_property
    def _days(self) -> np.ndarray | None:
        """Each step's day, in a record that can hold a market's sessions: a daily one, or sessions end to end."""
        if not (self.is_dated and self._real and (self._nominal_seconds == SECONDS["day"] or self._skips_time)):
            return None
        return pd.DatetimeIndex(self._index).tz_localize(None).to_numpy().astype("M8[D]").astype(np.int64)

    @property
    def _nominal_seconds(self) -> float:
        return self.axis.step * SECONDS.get(self.axis.unit.removeprefix("trading "), np.inf)

    @property
    def _skips_time(self) -> bool:
        return (
            self._nominal_seconds <= SECONDS["day"] and self.step_days * SECONDS["day"] > 1.02 * self._nominal_seconds
        )

    def _field(self, in_pandas: str, in_cftime: str) -> np.ndarray:
        if self._real:
            return np.asarray(getattr(self._index, in_pandas), np.int64)
        return np.array([getattr(time, in_cftime) for time in self._index])
