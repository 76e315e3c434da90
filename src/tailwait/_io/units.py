"""Lengths of time: as users write them, as column names imply them, and in words."""

import datetime
import math
import re
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from tailwait._axis import SECONDS
from tailwait._errors import InputError
from tailwait._io.options import quoted

DAY, YEAR = SECONDS["day"], SECONDS["year"]
_SHORT = {
    "year": "y yr yrs jahr",
    "month": "mo",
    "week": "w",
    "day": "d",
    "hour": "h hr hrs",
    "minute": "min mins",
    "second": "s sec secs",
    "millisecond": "ms msec",
    "microsecond": "us µs usec",
    "nanosecond": "ns",
}
_UNITS = {word: unit for unit, short in _SHORT.items() for word in (unit, unit + "s", *short.split())}
_LENGTH = re.compile(r"(\d+\.?\d*(?:e-?\d+)?|\.\d+)?\s*([^\W\d]*)")


@dataclass(frozen=True)
class Length:
    count: float
    unit: str | None
    """None for a bare number, which is in the units of the data's own times."""
    is_rate: bool = field(default=False, compare=False)
    """Whether it was written as one: 500Hz."""

    @property
    def seconds(self) -> float:
        return self.count * SECONDS[self.unit or "second"]

    @property
    def months(self) -> int | None:
        per_unit = {"month": 1, "year": 12}.get(self.unit or "", 0)
        return max(1, round(self.count * per_unit)) if per_unit else None

    def counted_in(self, unit: str) -> float:
        """As a number of `unit`, where the unit "step" stands for times that do not name theirs."""
        if self.unit in (None, unit):
            return self.count
        return float(f"{self.seconds / SECONDS.get(unit, 1.0):.15g}")


def parse_length(value: Any, named: str) -> Length:
    """'15min', '1 day', '500Hz', 0.002 or a timedelta. `named` is the option, as a message words it."""
    length = None
    if isinstance(value, datetime.timedelta | np.timedelta64):
        length = Length(*in_words(pd.Timedelta(value) / pd.Timedelta(1, "s")))
    elif isinstance(value, Real):
        length = Length(float(value), None)
    # To pandas "MS" is the start of a month, so that spelling must not pass as milliseconds.
    elif (match := _LENGTH.fullmatch(str(value).strip().lower())) and "MS" not in str(value):
        count, word = float(match[1] or 1), match[2]
        if word == "hz" and count:
            length = Length(1 / count, "second", is_rate=True)
        elif word in _UNITS or (match[1] and not word):
            length = Length(count, _UNITS.get(word))
    if length is None or not 0 < length.count < math.inf:
        raise InputError(
            f"{named} must be a positive length of time such as 0.5, 10ms, 15min, 1h, 1day, "
            f"1month or 500Hz, not {quoted(value)}."
        )
    return length


def in_words(seconds: float) -> tuple[float, str]:
    """The largest unit that measures this length whole: 900 is (15, "minute")."""
    for unit in ("day", "hour", "minute", "second", "millisecond", "microsecond"):
        count = seconds / SECONDS[unit]
        if count > 0.5 and abs(count - round(count)) < 1e-9 * count:
            return float(round(count)), unit
    return (seconds, "second") if seconds >= 1 else (float(f"{seconds * 1e3:.15g}"), "millisecond")


def step_in_words(step: float, unit: str) -> tuple[float, str]:
    """A step of numeric times, as an axis states it. `unit` is from `unit_of`."""
    if unit == "second" and step < 1:
        return in_words(step)
    return float(step), "time unit" if unit == "step" and step != 1 else unit


def unit_of(name: object) -> str:
    """The unit that a column of numeric times names ("time_s", "t (ms)", "year"), or "step"."""
    words = re.findall(r"[^\W\d_]+", str(name or "").lower())
    if not words or (len(words) == 1 and len(words[0]) == 1 and words != ["s"]):
        return "step"
    return _UNITS.get(words[-1], "step")


def stamp(time: Any) -> str:
    """A time as short as it can be written: no midnight, no trailing zeros."""
    if isinstance(time, pd.Timestamp):
        return time.date().isoformat() if time == time.normalize() else time.isoformat(sep=" ")
    if isinstance(time, float | np.floating):
        return f"{time:.15g}"
    return str(time).removesuffix(" 00:00:00")


def per_second(index: pd.Index) -> int:
    """Ticks in a second of a DatetimeIndex."""
    return {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}[index.unit]
