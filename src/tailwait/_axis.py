"""What a step means in real time."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

DAYS_PER_YEAR = 365.25
SECONDS: dict[str, float] = {"second": 1, "minute": 60, "hour": 3600, "day": 86_400, "week": 604_800}
SECONDS |= {"month": DAYS_PER_YEAR * SECONDS["day"] / 12, "year": DAYS_PER_YEAR * SECONDS["day"]}
SECONDS |= {"millisecond": 1e-3, "microsecond": 1e-6, "nanosecond": 1e-9}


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
        """A number or a range of steps in words: '1 day', '2-3 days'."""
        ends = [low] if high is None or high == low else [low, high]
        text = "-".join(f"{round(end * self.step, 9):,.10g}" for end in ends)
        return f"{text} {self.unit}{'' if text == '1' else 's'}"

    def describe(self) -> str:
        """'3,773 steps of 1 trading day, 2000-01-03 to 2014-12-31'."""
        size = "" if self.unit == "step" and self.step == 1 else f" of {self.duration(1)}"
        span = f", {self.start} to {self.end}" if self.start is not None else ""
        return f"{self.n_steps:,} steps{size}{span}"
