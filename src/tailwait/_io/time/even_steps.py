"""The time axis: which step each row is, and which steps have no row."""

import datetime
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from tailwait._axis import DAYS_PER_YEAR, TimeAxis
from tailwait._errors import InputError
from tailwait._io import limits
from tailwait._io.options import option, quoted
from tailwait._io.time import step_size, working_days
from tailwait._io.units import DAY, SECONDS, YEAR, Length, in_words, per_second, stamp, step_in_words, unit_of

_MODEL_YEARS = {"360_day": 360, "noleap": 365, "365_day": 365, "all_leap": 366, "366_day": 366}
_SHORT = {"hour": "h", "minute": "min", "second": "s", "millisecond": "ms"}


@dataclass(frozen=True)
class Grid:
    index: pd.Index
    """The time of every step."""
    steps: np.ndarray
    """The step of each row; -1 for an empty row on a day without trading."""
    step: float = 1.0
    unit: str = "step"
    seconds: float | None = None
    days_per_year: float = DAYS_PER_YEAR

    @property
    def axis(self) -> TimeAxis:
        if self.unit == "step" and self.index.equals(pd.RangeIndex(len(self.index))):
            return TimeAxis(len(self.index))
        step, unit = step_in_words(self.step, self.unit)
        ends = stamp(self.index[0]), stamp(self.index[-1])
        return TimeAxis(len(self.index), step, unit, self.seconds, *ends, days_per_year=self.days_per_year)


@dataclass(frozen=True)
class Rules:
    calendar: str = "auto"
    step: Length | None = None
    """Known beforehand, after resampling."""

    @property
    def lenient(self) -> bool:
        return self.calendar != "auto" or self.step is not None


def is_model_time(index: pd.Index) -> bool:
    """Whether these are cftime dates, as in climate models' 360-day and no-leap calendars."""
    return index.dtype == object and len(index) > 0 and hasattr(index[0], "calendar")


def in_zone(wall: pd.DatetimeIndex, zone: Any) -> pd.DatetimeIndex:
    """Steps by the local clock. One in a repeated hour is the earlier, and one in a skipped hour moves forward."""
    return wall.tz_localize(zone, ambiguous=np.ones(len(wall), bool), nonexistent="shift_forward")


def build(index: pd.Index, observed: np.ndarray, rules: Rules) -> Grid:
    """Lay increasing, distinct times on a grid. `observed` marks the rows that hold a value."""
    if rules.calendar == "rows":
        return _row_by_row(index)
    try:
        if isinstance(index, pd.DatetimeIndex):
            grid = _monthly(index, rules) or _daily(index, observed, rules) or _clocked(index, rules)
        elif is_model_time(index):
            grid = _monthly(index, rules) or _modelled(index, rules)
        else:
            grid = _numbered(index, rules)
    except step_size.Uneven as fault:
        raise InputError(_uneven(index, fault)) from None
    except step_size.Sparse as fault:
        raise InputError(
            f"the time jumps from {stamp(index[fault.row])} to {stamp(index[fault.row + 1])}, so "
            f"{len(index):,} rows would need {fault.n_steps:,.0f} steps. The limit is {limits.SPARSITY} "
            f"steps per row and {limits.STEPS:,} in all. Correct a mistyped time, or keep one stretch with "
            f"{option('start')} and {option('end')}."
        ) from None
    if rules.calendar == "trading" and grid.unit != "trading day":
        return replace(_row_by_row(index), step=grid.step, unit=grid.unit)
    return grid


def length_to_resample(seconds: float) -> str:
    """About this long, as `resample` takes it."""
    if seconds > 27 * DAY:
        return f"{round(12 * seconds / YEAR)}month"
    count, unit = in_words(round(seconds / DAY) * DAY if seconds > 0.9 * DAY else seconds)
    return f"{count:g}{_SHORT.get(unit, unit)}"


def _uneven(index: pd.Index, fault: step_size.Uneven) -> str:
    example: Any = float(f"{(index[-1] - index[0]) / len(index) * 2:.1g}") if index.dtype.kind in "iuf" else "1day"
    if isinstance(index, pd.DatetimeIndex):
        intervals = (index[1:] - index[:-1]).total_seconds()
        usual = float(np.median(intervals))
        ladder = {"10ms": 0.01, "1s": 1, "1min": 60, "1h": 3600, "1day": DAY, "1week": 7 * DAY}
        example = next((word for word, reach in ladder.items() if usual <= reach), "1month")
        if usual <= DAY and np.mean(intervals == usual) > 0.5:  # An even record with a few stray rows.
            example = length_to_resample(usual)
    where = "see " + ", ".join(stamp(time) for time in index[max(0, fault.row - 1) : fault.row + 3])
    if fault.is_stray:
        where = f"{stamp(index[fault.row + 1])} is off the step of the others"
    return (
        f"the times are unevenly spaced ({where}), so a wait in steps has no fixed length. Put them on an "
        f"even grid with {option('resample', example)}, or count each row as one step with "
        f"{option('calendar', 'rows')}. If each row is an event, say {option('layout', 'events')}."
        + if_not_times(index)
    )


def if_not_times(index: pd.Index) -> str:
    """Plain numbers are taken for times by their title or place, which may mislead."""
    if index.dtype.kind not in "iuf":
        return ""
    source = quoted(index.name) if index.name else "the index"
    return f" If {source} does not hold times, say {option('time_column', 'none')}."


def _row_by_row(index: pd.Index) -> Grid:
    dated = isinstance(index, pd.DatetimeIndex) and len(index) > 1
    seconds = (index[-1] - index[0]).total_seconds() / (len(index) - 1) if dated else None
    return Grid(index, np.arange(len(index)), seconds=seconds)


def _filled(index: pd.Index, steps: np.ndarray, regular: Any) -> pd.Index:
    """Times for all steps: the rows' own, and `regular(steps)` where there is no row."""
    if steps[-1] + 1 == len(index):
        return index
    absent = np.ones(steps[-1] + 1, bool)
    absent[steps] = False
    added = np.flatnonzero(absent)
    order = np.argsort(np.concatenate([steps, added]), kind="stable")
    return index.append(pd.Index(regular(added)))[order].rename(index.name)


def _numbered(index: pd.Index, rules: Rules) -> Grid:
    unit, times = unit_of(index.name), index.to_numpy()
    known = rules.step.counted_in(unit) if rules.step else None
    steps, step = step_size.fit(times, lenient=rules.lenient, step=known)
    whole = times.dtype.kind in "iu" and step.is_integer()
    full = _filled(index, steps, lambda added: times[0] + added * (int(step) if whole else step))
    return Grid(full, steps, step, unit, step * SECONDS[unit] if unit in SECONDS else None)


def _monthly(index: pd.Index, rules: Rules) -> Grid | None:
    if len(index) < 2 or (rules.step and not rules.step.months):
        return None
    if (index[-1] - index[0]).days < 28 * (len(index) - 2):
        return None
    months = np.array([time.year * 12 + time.month - 1 for time in index], np.int64)
    intervals = np.array([(b - a).days for a, b in pairwise(index)])
    is_short = (np.diff(months) == 0) | (intervals < 20)
    if is_short.any():
        # A row for today may follow the months. Intervals that are all alike are not months.
        if is_short.mean() < 0.1 and {30, 31} <= set(intervals[~is_short]) <= {28, 29, 30, 31}:
            raise step_size.Uneven(int(np.argmax(is_short)), is_stray=True)
        return None
    if index.dtype.kind == "M" and len(index) > 12 and np.ptp(intervals) == 0:  # Every 30 days is not every month.
        return None
    known = rules.step.months if rules.step else None
    steps, step = step_size.fit(months, lenient=rules.lenient, step=known)
    if step != round(step):
        return None

    def regular(added: np.ndarray) -> list[Any]:
        first = index[0].replace(day=min(index[0].day, 28))
        return [first.replace(year=int(m) // 12, month=int(m) % 12 + 1) for m in months[0] + added * step]

    count, unit = (step / 12, "year") if step % 12 == 0 else (step, "month")
    return Grid(_filled(index, steps, regular), steps, float(count), unit, step * YEAR / 12)


def _daily(index: pd.DatetimeIndex, observed: np.ndarray, rules: Rules) -> Grid | None:
    """Whole days by the wall clock, so that a change to summer time is no irregularity."""
    if rules.step and rules.step.seconds % DAY:
        return None
    wall, day = index.tz_localize(None).asi8, per_second(index) * int(DAY)
    if (int(wall[-1]) - int(wall[0])) < 0.9 * day * (len(index) - 1):
        return None
    elapsed = (wall - wall[0]) / day
    days = np.rint(elapsed).astype(np.int64)
    if np.ptp(elapsed - days) > 0.25 or not np.diff(days).all():
        return None
    # Among plain dates, a stamp late in the evening is not the next day's. 23:00 may be, by summer time.
    is_late = (wall % day >= 0.75 * day) & (wall % day < 0.95 * day)
    if is_late.any() and np.mean(wall % day == 0) > 0.5:
        raise step_size.Uneven(int(np.argmax(is_late)) - 1, is_stray=True)
    known = rules.step.seconds / DAY if rules.step else None

    def dates(offsets: np.ndarray) -> pd.DatetimeIndex:
        return in_zone(pd.DatetimeIndex((wall[0] + offsets * day).astype(f"M8[{index.unit}]")), index.tz)

    kept = _trading_days(days, wall[0] // day, observed, rules) if known in (None, 1) else None
    if kept is not None:
        steps = np.where(np.isin(days, kept), np.searchsorted(kept, days), -1)
        full = index if np.array_equal(kept, days) else dates(kept).rename(index.name)
        return Grid(full, steps, 1.0, "trading day", DAY * float(np.ptp(kept)) / max(1, len(kept) - 1))
    steps, step = step_size.fit(days, lenient=rules.lenient, step=known)
    if step != round(step):
        return None
    count, unit = (step / 7, "week") if step % 7 == 0 else (step, "day")
    return Grid(_filled(index, steps, lambda added: dates(added * int(step))), steps, count, unit, step * DAY)


def _trading_days(days: np.ndarray, first: int, observed: np.ndarray, rules: Rules) -> np.ndarray | None:
    """The days that are steps, if this is a trading record. Days count from `first`, and that from 1970."""
    closed = working_days.weekend(first + days[observed])
    is_told = rules.calendar == "trading" and observed.any() and (np.diff(days) == 1).any()
    if rules.calendar == "continuous" or not (closed or is_told):
        return None
    step_size.check_size(np.diff(days))
    # Weekday samples taken now and then are not a trading record.
    if not rules.lenient and np.mean(np.diff(days[observed]) == 1) < 0.5:
        return None
    return working_days.trading_days(first + days, observed, closed or {5, 6}) - first


def _clocked(index: pd.DatetimeIndex, rules: Rules) -> Grid:
    ticks = per_second(index)
    known = rules.step.seconds * ticks if rules.step else None
    steps, step = step_size.fit(index.asi8, lenient=rules.lenient, step=known)
    # Readings every six hours by the local clock lose an hour in spring, but the step is still six hours.
    hour = 3600 * ticks
    whole_hours = float(round(step / hour) * hour)
    if step > hour and abs(step - whole_hours) < 0.01 * step and not (np.diff(index.asi8) % hour).any():
        step = whole_hours

    def regular(added: np.ndarray) -> pd.DatetimeIndex:
        return index[0] + pd.TimedeltaIndex(np.rint(added * step).astype(f"m8[{index.unit}]"))

    return Grid(_filled(index, steps, regular), steps, *in_words(step / ticks), step / ticks)


def _modelled(index: pd.Index, rules: Rules) -> Grid:
    first = index[0]
    elapsed = np.array([(time - first).total_seconds() for time in index])
    steps, step = step_size.fit(elapsed, lenient=rules.lenient, step=rules.step.seconds if rules.step else None)
    full = _filled(index, steps, lambda added: [first + datetime.timedelta(seconds=k * step) for k in added])
    return Grid(full, steps, *in_words(step), step, _MODEL_YEARS.get(first.calendar, DAYS_PER_YEAR))
