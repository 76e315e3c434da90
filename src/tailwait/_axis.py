"""What a step means in real time."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

DAYS_PER_YEAR = 365.25
SECONDS: dict[str, float] = {"second": 1, "minute": 60, "hour": 3600, "day": 86_400, "week": 604_800}
SECONDS |= {"month": DAYS_PER_YEAR * SECONDS["day"] / 12, "year": DAYS_PER_YEAR * SECONDS["day"]}
SECONDS |= {"millisecond": 1e-3, "microsecond": 1e-6, "nanosecond": 1e-9}
_CLOCK_UNITS = ("nanosecond", "microsecond", "millisecond", "second", "minute", "hour", "day")
_FEWEST_OF_A_UNIT = 2
"""A span is told in the largest unit of which it has this many: 90 minutes, but 2 hours."""


class Unit(NamedTuple):
    """A unit in which to tell a length of time, and how many of it one step is."""

    name: str
    per_step: float


@dataclass(frozen=True)
class TimeAxis:
    """An evenly stepped record. Saved with every result, so its fields are part of the file format."""

    n_steps: int
    step: float = 1.0
    """Length of one step, in `unit`."""
    unit: str = "step"
    """Singular: "day", "trading day", "hour", "month", "second", "millisecond", "step"."""
    step_seconds: float | None = None
    """Mean clock time from one step to the next (a trading day's is about 1.45 days), when known."""
    start: str | None = None
    end: str | None = None
    timetable: Sequence[int] | None = None
    """For a trading record: the steps in a full day, and the days in a full week."""
    closures: Sequence[Sequence[int]] = ()
    """(step, n): n steps of the timetable were skipped just before this one."""
    days_per_year: float = DAYS_PER_YEAR
    """A climate model's year may have 360, 365 or 366."""
    trials: Sequence[int] = ()
    """The steps at which the user's trials began, ascending."""
    natural_step: int = 1
    """The steps over which the series hardly change, in which default lengths are counted: see `Smoothness`."""

    def slots_in(self, unit: str, count: float = 1) -> float:
        """A span of the calendar in steps; in a trading record, with those that holidays leave out."""
        assert self.step_seconds is not None
        seconds = SECONDS[unit] * (self.days_per_year / DAYS_PER_YEAR if unit in ("month", "year") else 1)
        slots = count * seconds / self.step_seconds
        if self.timetable is not None:
            per_day, days = self.timetable
            weeks = seconds / SECONDS["week"]
            if weeks >= 1 or unit == "day":
                slots = count * per_day * (1 if unit == "day" else weeks * days)
            else:
                slots = count * seconds / (self.step * SECONDS.get(self.unit.removeprefix("trading "), math.nan))
        return float(round(slots)) if math.isfinite(slots) and abs(slots - round(slots)) < 0.02 else slots

    def duration(self, low: float, high: float | None = None) -> str:
        """A number or a range of steps in words, in the unit that suits it: '1 day', '2-3 days', '7.25 hours'."""
        if low == 1 and high in (None, 1):  # the step itself is told exactly
            return _with_unit(f"{round(self.step, 9):,.10g}", self.unit)
        ends = [low] if high is None else [low, high]
        unit = self.unit_for(max(map(abs, ends)))
        if high is not None and low > 0 and high * self.unit_for(low).per_step < 100:
            unit = self.unit_for(low)  # "32-61 hours", not "1.33-2.54 days"
        if high is not None and 0 < low * unit.per_step < 1 and self.unit_for(low) != unit:
            return f"{self.duration(low)} to {self.duration(high)}"
        numbers = [three_figures(end * unit.per_step) for end in ends]
        distinct = dict.fromkeys(numbers)  # "2 days", not "2-2 days"
        return _with_unit("-".join(distinct), unit.name)

    def unit_for(self, steps: float) -> Unit:
        """The unit that suits this many steps, named in the singular. Only units shorter than a day are changed."""
        unit = Unit(self.unit, self.step)
        if self.unit not in _CLOCK_UNITS:
            return unit
        larger_units = _CLOCK_UNITS[_CLOCK_UNITS.index(self.unit) + 1 :]
        for larger in larger_units:
            per_step = self.step * SECONDS[self.unit] / SECONDS[larger]
            if round(steps * per_step, 9) >= _FEWEST_OF_A_UNIT:
                unit = Unit(larger, per_step)
        return unit

    @property
    def lag_unit(self) -> Unit:
        """The unit for lags in a table or on an axis, named in the plural.

        It is the step, such as "steps of 15 minutes"; but a plain unit of time if the series are finely sampled.
        """
        if self.natural_step > 1 or self.step == 1:
            name, per_step = self.unit_for(self.natural_step / 2)
            return Unit(f"{name}s", per_step)
        return Unit(f"steps of {self.duration(1)}", 1)

    def describe(self) -> str:
        """'3,773 steps of 1 trading day, 2000-01-03 to 2014-12-31'."""
        size = "" if self.unit == "step" and self.step == 1 else f" of {self.duration(1)}"
        span = f", {self.start} to {self.end}" if self.start is not None else ""
        return f"{self.n_steps:,} steps{size}{span}"


def three_figures(number: float) -> str:
    """'0.25', '16.8', '1,440': whole numbers keep all their digits."""
    return f"{number:,.0f}" if abs(number) >= 99.95 else f"{number:.3g}"


def _with_unit(number: str, unit: str) -> str:
    return f"{number} {unit}{'' if number == '1' else 's'}"
