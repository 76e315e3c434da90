"""Dates that no title announces, known by how their numbers run."""

import numpy as np
import pandas as pd

from tailwait._errors import InputError
from tailwait._io import column_titles
from tailwait._io.cells import BadCell
from tailwait._io.options import ReadOptions, option
from tailwait._io.tables.sheet import Sheet
from tailwait._io.time import date_text, row_labels
from tailwait._text import listed

_LEADING_COLUMNS = 6
"""Dates stand near the front, after a station's number and place at most."""
_FEWEST_ROWS = 10
"""Fewer rows could run like dates by chance."""
_YEARS = (1600, 2400)
_SECONDS_PER_DAY = 86_400


def packed(sheet: Sheet) -> int | None:
    """A column of numbers such as 20141231, or longer ones with the time of day."""
    for column in _leading(sheet, 1e7, 1e14):
        numbers = _whole(sheet, column, 10**7, 10**14)
        try:
            dates = None if numbers is None else row_labels.compact_dates(numbers)
        except BadCell:
            continue
        if dates is not None and dates.nunique() > 1:
            return column
    return None


def parts(sheet: Sheet, order: str | None) -> dict[str, int]:
    """Neighbouring columns that count like year, month, day, hour and minute, as far as the rows need them."""
    return _year_first(sheet) or _year_last(sheet, order)


def _year_last(sheet: Sheet, order: str | None) -> dict[str, int]:
    """Day and month before the year, in the order in which they make a calendar."""
    for column in _leading(sheet, *_YEARS):
        if column < 2 or (year := _whole(sheet, column, *_YEARS)) is None or not _repeats(year):
            continue
        fits = {}
        for name, first, second in (("dmy", "day", "month"), ("mdy", "month", "day")):
            found = {first: column - 2, second: column - 1, "year": column}
            month, day = _whole(sheet, found["month"], 1, 12), _whole(sheet, found["day"], 1, 31)
            if month is None or day is None:
                continue
            dates, valid = date_text.assemble(year, month, day)
            months, days = 12 * year + month, dates.astype(np.int64)
            if valid.all() and (_refines(months, days) if _repeats(months) and np.ptp(day) else _refines(year, months)):
                fits[name] = found | clock(sheet, column + 1, days)
        if len(fits) > 1 and order not in fits:
            raise InputError(
                f"{listed(sheet.header[column - 2 : column])} could be day and month, or month and day. "
                f"Say {option('date_order', 'dmy')} or mdy."
            )
        if fits:
            return fits.get(str(order)) or next(iter(fits.values()))
    return {}


def _year_first(sheet: Sheet) -> dict[str, int]:
    for column in _leading(sheet, *_YEARS):
        year = _whole(sheet, column, *_YEARS)
        if year is None or not _repeats(year):
            continue
        ones = np.ones_like(year)
        if (month := _whole(sheet, column + 1, 1, 12)) is not None and _refines(year, 12 * year + month):
            found, day = {"year": column, "month": column + 1}, _whole(sheet, column + 2, 1, 31)
            if not _repeats(12 * year + month):
                return found
        elif (doy := _whole(sheet, column + 1, 1, 366)) is not None and doy.max() > 53:  # Not weeks.
            days = date_text.assemble(year, ones, ones)[0].astype(np.int64) + doy - 1
            if _refines(year, days):
                return {"year": column, "doy": column + 1} | clock(sheet, column + 2, days)
            continue
        else:  # Within one month, the month has no steps to show.
            found, day = {"year": column, "month": column + 1}, _whole(sheet, column + 2, 1, 31)
        if month is not None and day is not None:
            dates, valid = date_text.assemble(year, month, day)
            if valid.all() and _refines(12 * year + month, days := dates.astype(np.int64)):
                return found | {"day": column + 2} | clock(sheet, column + 3, days)
    return {}


def clock(sheet: Sheet, column: int, days: np.ndarray) -> dict[str, int]:
    """Columns from this one on that tell the rows of a day apart: hours and minutes, or numbers such as 2345."""
    if not _repeats(days) or (numbers := _whole(sheet, column, 0, 2400)) is None:
        return {}
    start = days * _SECONDS_PER_DAY
    if numbers.max() > 24:
        timed = (numbers % 100 < 60).all() and _refines(days, start + numbers // 100 * 3600 + numbers % 100 * 60)
        return {"hhmm": column} if timed and (start != start[0]).any() else {}
    hours = start + 3600 * numbers
    if not _refines(days, hours) or (days == days[0]).all():
        return {}
    minutes = _whole(sheet, column + 1, 0, 59) if _repeats(hours) else None
    finer = minutes is not None and _refines(hours, hours + 60 * minutes)
    return {"hour": column} | ({"minute": column + 1} if finer else {})


def _leading(sheet: Sheet, low: float, high: float) -> list[int]:
    """The first columns, where their first cell is a number in this range."""
    if sheet.n_rows < _FEWEST_ROWS:
        return []
    firsts = [row_labels.word(column.iloc[0]).strip() for column in sheet.columns[:_LEADING_COLUMNS]]
    return [c for c, cell in enumerate(firsts) if cell.isascii() and cell.isdigit() and low <= float(cell) <= high]


def _whole(sheet: Sheet, column: int, low: int, high: int) -> np.ndarray | None:
    if column >= len(sheet.header) or sheet.kind(column) != "number":
        return None
    if column_titles.series_rank(sheet.header[column]) is not None:
        return None
    try:
        numbers = sheet.numbers(column, ReadOptions())
    except InputError:
        return None
    return numbers.astype(np.int64) if ((numbers >= low) & (numbers <= high) & (numbers % 1 == 0)).all() else None


def _repeats(times: np.ndarray) -> bool:
    return bool(np.mean(np.diff(times) == 0) > 0.3)


def _refines(coarse: np.ndarray, fine: np.ndarray) -> bool:
    """Whether `fine` mostly moves by one step, and by that same step where `coarse` turns over.

    Stations numbered 1 to 5 within each day also move by one, but do not run on into the next day.
    """
    steps, turns = np.diff(fine), np.diff(coarse) != 0
    if not steps.any():
        return False
    usual = pd.Series(steps[steps != 0]).mode().iloc[0]
    return bool(np.mean(steps[steps != 0] == usual) > 0.6 and (not turns.any() or (steps[turns] == usual).any()))
