"""The arithmetic of a time made of parts. `Parts` says which column holds which."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from tailwait._errors import InputError
from tailwait._io import column_titles
from tailwait._io.options import ReadOptions, quoted
from tailwait._io.tables.sheet import Sheet
from tailwait._io.time import date_text
from tailwait._io.time.row_labels import as_text
from tailwait._io.units import DAY

Parts = dict[str, int]
RANGES = {
    "year": (0, 9999),
    "quarter": (1, 4),
    "month": (1, 12),
    "week": (1, 53),
    "doy": (1, 366),
    "day": (1, 31),
    "hour": (0, 25),
    "minute": (0, 59),
    "second": (0, 59),
}
PERIODS_PER_DAY = (24, 48, 96, 144, 288)
SECONDS = {"hour": 3600, "minute": 60, "second": 1}
LEADING_COLUMNS = 12
"""A part of the time that no title announces is looked for among so many first columns."""
_LETTERED = re.compile(r"\D*?([0-9]+)(?:[:.h]([0-9]{2}))?\D*")
"""A number with letters beside it: W05, Q3, H24. A clock such as 12:30 JST gives 1230."""


def titled(sheet: Sheet, options: ReadOptions) -> Parts:
    """Columns of years, months and so on. "MO", "DD" and "HR" also name series, so their values must agree."""
    parts: Parts = {}
    qualifier = _qualifier(sheet)
    for column in sorted(range(len(sheet.header)), key=lambda c: is_short(sheet.header[c])):
        title = sheet.header[column]
        part = column_titles.date_part(column_titles.plain(title).removeprefix(qualifier))
        if title.lower() == "mm" and parts.get("hour") == column - 1:
            part = "minute"
        if part is None or title == options.series_column or sheet.kind(column) == "empty":
            continue
        if not (is_short(title) and _is_measured(sheet, column, part)):
            parts.setdefault(part, column)
    return parts


def _qualifier(sheet: Sheet) -> str:
    """What stands before "year" over a column of years, as in "Reporting year". The other parts may have it too."""
    for column, title in enumerate(sheet.header[:LEADING_COLUMNS]):
        word = column_titles.plain(title)
        if word.endswith("_year") and 1600 < numbers(sheet, column)[0] < 2400:
            return word.removesuffix("year")
    return ""


def is_short(title: str) -> bool:
    return len(title) < 3 or title.lower() == "min"


def _is_measured(sheet: Sheet, column: int, part: str) -> bool:
    """Whether most of its numbers are impossible for this part of a date."""
    if sheet.kind(column) != "number" or part not in RANGES:
        return False
    words = as_text(sheet.columns[column].iloc[:: max(1, sheet.n_rows // 200)]).to_pylist()
    values = pd.to_numeric(np.array([word for word in words if word], object), errors="coerce")
    return 2 * np.isin(values, range(RANGES[part][1] + 1)).sum() < len(values)


def numbers(sheet: Sheet, column: int) -> np.ndarray:
    """With NaN for a cell that holds neither a number nor the name of a month."""
    if sheet.kind(column) == "number":
        try:
            return sheet.numbers(column, ReadOptions())
        except InputError:
            pass
    coded = sheet.text(column).dictionary_encode()
    words = coded.dictionary.to_pylist()
    found = [
        "".join(m.groups("")) if (m := _LETTERED.fullmatch(w)) else date_text.MONTHS.get(w.lower(), np.nan)
        for w in words
    ]
    return np.array(found, np.float64)[np.asarray(coded.indices)]


def first_numbers(sheet: Sheet, column: int, count: int) -> np.ndarray:
    """A quick look, which spares most columns a search."""
    return numbers(replace(sheet, header=[""], columns=[sheet.columns[column].iloc[:count]], decimal=sheet.mark), 0)


def whole(sheet: Sheet, column: int, low: int, high: int) -> np.ndarray:
    values = numbers(sheet, column)
    wrong = ~((values >= low) & (values <= high) & (values == np.floor(values)))
    with sheet.blaming(column):
        date_text.refuse(wrong, f"is not a whole number from {low} to {high}. Correct it")
    return values.astype(np.int64)


def days(sheet: Sheet, parts: Parts, notes: list[str]) -> tuple[np.ndarray, list[int]]:
    """The dates that a year makes with a month, a day of the year, a week or a quarter; and the columns used."""
    used = []

    def read(part: str) -> np.ndarray:
        used.append(parts[part])
        return whole(sheet, parts[part], *RANGES[part])

    year, ones = read("year"), np.ones(sheet.n_rows, np.int64)
    if year.max() < 100:
        year = date_text.with_century(year)
        notes.append(date_text.note_on_century(year.min(), year.max()))
    else:
        whole(sheet, parts["year"], 100, 9999)
    if {"month", "day"} <= parts.keys():
        dates, valid = date_text.assemble(year, read("month"), read("day"))
        used[1:1] = [parts["doy"]] if "doy" in parts else []
    elif "doy" in parts:
        dates = date_text.assemble(year, ones, ones)[0] + (read("doy") - 1)
        valid = dates.astype("M8[Y]").astype(np.int64) + 1970 == year
    elif "week" in parts and ("month" not in parts or np.nanmax(numbers(sheet, parts["week"])) > 6):
        with sheet.blaming(parts["week"]):
            return date_text.week_starts(year, read("week"), sheet.header[parts["week"]], notes), used
    else:
        month = read("month") if "month" in parts else 3 * read("quarter") - 2
        dates, valid = date_text.assemble(year, month, ones)
    with sheet.blaming(used[-1]):
        date_text.refuse(~valid, "is not a day of that month and year. Remove the row")
    return dates, used


def periods(values: np.ndarray, groups: np.ndarray, span: float = DAY) -> tuple[np.ndarray, int] | None:
    """Seconds since the start of a day (or another `span`), from numbers that run through each of the `groups`.

    They may be clock readings such as 2345, or count evenly in any unit: hours, half-hours, fractions of the day.
    Also returns the number of periods where they are numbered, and otherwise 0.
    """
    distinct = np.unique(values)
    if len(distinct) < 2 or not 0 <= distinct[0] < distinct[-1] <= 240_000:
        return None
    hundreds = np.rint(100 * distinct)
    if (distinct % 1).any() and (hundreds % 100 < 60).all() and len(set(np.diff(hundreds - hundreds // 100 * 40))) == 1:
        values, distinct = np.rint(100 * values), hundreds  # Steps are even if 12.30 is half past twelve.
    is_whole, gap = not (distinct % 1).any(), np.diff(distinct).min()
    if is_whole and distinct[-1] >= 100 and (distinct % 100 < 60).all():
        clock = values if distinct[-1] > 2400 else 100 * values
        if (clock // 100 % 100 < 60).all():
            return clock // 10_000 * 3600 + clock // 100 % 100 * 60 + clock % 100, 0
    # The first and the last day may be cut short, and a change of the clocks lengthens one.
    ends = pd.Series(values).groupby(groups).max()
    last = ends.mode().max() if len(ends) > 3 else ends.iloc[: max(1, len(ends) - 1)].max()
    if is_whole and gap == 1 and distinct[-1] < 1440 / 4:  # Too few for minutes.
        count = int(last - distinct[0] + 1)
        is_counted = distinct[0] <= 1 and (len(ends) > 1 or count in PERIODS_PER_DAY)
        return ((values - distinct[0]) * span / count, count) if is_counted else None
    per_day = next((size for size in (1, 24, 1440, DAY) if distinct[-1] <= size), None)
    if per_day is None or span != DAY:
        return None
    seconds = values * DAY / per_day
    precision = 60 if not is_whole and gap * DAY / per_day > 30 else 1  # 0.017 hours is a minute.
    return np.rint(seconds / precision) * precision, 0


def restates(sheet: Sheet, column: int, times: pd.Index) -> bool:
    """Whether a column only says again what the times say, however it numbers or spells its part."""
    part = column_titles.date_part(sheet.header[column])
    if not isinstance(times, pd.DatetimeIndex) or part == "period":
        return False
    if part is None:
        leading = column_titles.is_placeholder(sheet.header[column]) and column < LEADING_COLUMNS
        return leading and sheet.kind(column) == "number" and _is_hour_or_day(numbers(sheet, column), times)
    if part in ("day_of_week", "month", "quarter"):
        stated, true = sheet.columns[column], getattr(times, part)
        if 0 < sheet.repeats(true) == sheet.repeats(stated) == sheet.repeats(true, stated):
            return True
    stated = numbers(sheet, column)
    if part == "week":  # Weeks start on Sunday or Monday, and are counted from 0 or 1.
        return bool(((stated % 100 - times.day_of_year.to_numpy() / 7 + 2) % 52 < 4).all())
    if part == "year":  # The year of a week, or a water year, may be a neighbouring one.
        return bool((np.abs(stated - times.year) <= 1).all())
    meanings = {"doy": ["day_of_year"], "day": ["day", "day_of_year"]}.get(part, [part])
    return any(np.array_equal(stated, getattr(times, meaning)) for meaning in meanings)


def _is_hour_or_day(values: np.ndarray, times: pd.DatetimeIndex) -> bool:
    stride = 1 + len(times) // 1000
    values, times = values[::stride], times[::stride]
    hours = (times - times.normalize()).total_seconds() / 3600
    return any(np.ptp(true) > 0 and np.allclose(values, true, 0, 0.01) for true in (hours, times.day_of_year))


def note_on_periods(title: str, count: int, span: float) -> str:
    return (
        f"Read {quoted(title)} as {count} equal periods of {'a day' if span == DAY else 'an hour'}, "
        "each dated by its start."
    )
