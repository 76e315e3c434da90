"""The arithmetic of a time made of parts. `Parts` says which column holds which."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from tailwait._errors import InputError
from tailwait._io import column_titles
from tailwait._io.options import ReadOptions
from tailwait._io.tables.sheet import Sheet
from tailwait._io.time import date_text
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
    for column in sorted(sheet.every, key=lambda c: is_short(sheet.header[c])):
        title = sheet.header[column]
        part = column_titles.date_part(column_titles.plain(title).removeprefix(qualifier) if qualifier else title)
        if title.lower() == "mm" and parts.get("hour") == column - 1:
            part = "minute"
        if part is None or title == options.series_column or sheet.kind(column) in ("empty", "date"):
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
    values = numbers(sheet, column)[~sheet.blank(column)]
    return 2 * np.isin(values, range(RANGES[part][1] + 1)).sum() < len(values)


def numbers(sheet: Sheet, column: int) -> np.ndarray:
    """With NaN for a cell that holds neither a number nor the name of a month."""
    if sheet.kind(column) == "number":
        try:
            return sheet.numbers(column, ReadOptions())
        except InputError:
            pass
    rows, words = sheet.coded(column)
    return np.array([_number_in(word) for word in words])[rows]


def _number_in(word: str) -> float:
    if match := _LETTERED.fullmatch(word):
        return float("".join(match.groups("")))
    return date_text.MONTHS.get(word.lower(), np.nan)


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
    if not 0 <= distinct[0] < distinct[-1] <= 240_000:
        return None
    hundreds = np.rint(100 * distinct)
    if (hundreds % 25).any() and (hundreds % 100 < 60).all() and np.ptp(np.diff(hundreds - hundreds // 100 * 40)) == 0:
        values, distinct = np.rint(100 * values), hundreds  # Steps are even if 12.30 is half past twelve. 12.5 is too.
    is_whole, gap = not (distinct % 1).any(), np.diff(distinct).min()
    if is_whole and distinct[-1] >= 100 and (distinct % 100 < 60).all():
        clock = values if distinct[-1] > 2400 else 100 * values
        if (clock // 100 % 100 < 60).all():
            return clock // 10_000 * 3600 + clock // 100 % 100 * 60 + clock % 100, 0
    if is_whole and gap == 1 and distinct[-1] < 1440 / 4:  # Too few for minutes.
        count = _periods_per_group(values - distinct[0], groups) if distinct[0] <= 1 else None
        return None if count is None else ((values - distinct[0]) * span / count, count)
    per_day = next((size for size in (1, 24, 1440, DAY) if distinct[-1] <= size), None)
    if per_day is None or span != DAY:
        return None
    seconds = values * DAY / per_day
    precision = 60 if not is_whole and gap * DAY / per_day > 30 else 1  # 0.017 hours is a minute.
    return np.rint(seconds / precision) * precision, 0


def _periods_per_group(numbers: np.ndarray, groups: np.ndarray) -> int | None:
    """The numbers count from 0. The last day may be cut short, and a change of the clocks adds or drops an hour."""
    counts = pd.Series(numbers + 1).groupby(groups).max().astype(int)
    usual = counts.mode().max() if len(counts) > 3 else counts.iloc[: max(1, len(counts) - 1)].max()
    for count in PERIODS_PER_DAY:
        if abs(usual - count) in (0, count // 24) and (len(counts) == 1 or count in counts.to_numpy()):
            return count
    return int(usual) if len(counts) > 1 else None
