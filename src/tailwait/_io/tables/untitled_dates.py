"""Parts of the time that no title announces, known by how their numbers run."""

import numpy as np
import pandas as pd

from tailwait._errors import InputError
from tailwait._io import column_titles
from tailwait._io.cells import BadCell
from tailwait._io.options import option
from tailwait._io.tables import time_parts
from tailwait._io.tables.sheet import Sheet
from tailwait._io.tables.time_parts import Parts
from tailwait._io.time import row_labels
from tailwait._io.units import DAY

_LEADING_COLUMNS = 6
"""Dates stand near the front, after a station's number and place at most."""
_FEWEST_ROWS = 10
"""Fewer rows could run like dates by chance."""
_YEARS = (1600, 2400)
_ORDERS = {
    "yjmd": ("year", "doy", "month", "day"),
    "ymd": ("year", "month", "day"),
    "dmy": ("day", "month", "year"),
    "mdy": ("month", "day", "year"),
    "yj": ("year", "doy"),
    "ym": ("year", "month"),
    "yw": ("year", "week"),
}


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


def parts(sheet: Sheet, stated_order: str | None) -> Parts:
    """Neighbouring columns that count like a calendar, in the first of the `_ORDERS` that fits."""
    for year in _leading(sheet, *_YEARS):
        if _whole(sheet, year, *_YEARS) is None:
            continue
        fits = {}
        for order, names in _ORDERS.items():
            found = {part: year + place - names.index("year") for place, part in enumerate(names)}
            if _is_a_calendar(sheet, found):
                fits[order] = found
        if list(fits)[:2] == ["dmy", "mdy"] and stated_order not in fits:
            raise InputError(
                f"{sheet.titles([year - 2, year - 1])} could be day and month, or month and day. "
                f"Say {option('date_order', 'dmy')} or mdy."
            )
        if fits:
            return fits.get(str(stated_order)) or next(iter(fits.values()))
    return {}


def _is_a_calendar(sheet: Sheet, found: Parts) -> bool:
    read = {}
    for part, column in found.items():
        if (numbers := _whole(sheet, column, *time_parts.RANGES[part])) is None:
            return False
        read[part] = numbers
    try:
        dates = time_parts.days(sheet, found, [])[0]
    except InputError:
        return False
    year, days, months = read["year"], dates.astype(np.int64), dates.astype("M8[M]").astype(np.int64)
    if "doy" in read and not np.array_equal(read["doy"], pd.DatetimeIndex(dates).day_of_year):
        return False
    if np.ptp(days) <= 1:  # Within a day or two, only the clock has steps to show.
        return bool(read.keys() & {"day", "doy"}) and bool(clock(sheet, max(found.values()) + 1, days))
    if "week" in read:
        return read["week"].max() >= 52 and _refines(year, days)
    if "month" not in read:
        return read["doy"].max() > 53 and _refines(year, days)
    if "day" not in read or not np.ptp(read["day"]):
        return _refines(year, months)
    return _repeats(months) and (_refines(months, days) or np.abs(np.diff(days)).max() == 1)


def clock(sheet: Sheet, column: int, days: np.ndarray) -> Parts:
    """Columns from this one on that tell the rows of a day apart: hours, minutes and seconds, or one period."""
    if not _may_count(sheet, column) or sheet.kind(column) == "date":
        return {}
    found: Parts = {}
    tried: Parts = {}
    times = days * DAY
    for place, (part, size) in enumerate(time_parts.SECONDS.items(), column):
        numbers = _whole(sheet, place, *time_parts.RANGES[part]) if _repeats(times) else None
        if numbers is None:
            break
        tried[part] = place
        if _refines(times, times + size * numbers):
            found = dict(tried)
        elif np.ptp(numbers):
            break
        times = times + size * numbers
    if found or not _repeats(days):
        return found
    periods = time_parts.periods(time_parts.numbers(sheet, column), days)
    if periods is None or not _refines(days, days * DAY + periods[0]):
        return {}
    # Any other count under an unknown title is more likely to number the series.
    is_usual = periods[1] in (0, *time_parts.PERIODS_PER_DAY)
    return {"period": column} if is_usual or column_titles.names_time(sheet.header[column]) else {}


def _leading(sheet: Sheet, low: float, high: float) -> list[int]:
    """The first columns, where their first cell is a number in this range."""
    if sheet.n_rows < _FEWEST_ROWS:
        return []
    firsts = [row_labels.word(column.iloc[0]).strip() for column in sheet.columns[:_LEADING_COLUMNS]]
    return [c for c, cell in enumerate(firsts) if cell.isascii() and cell.isdigit() and low <= float(cell) <= high]


def _may_count(sheet: Sheet, column: int) -> bool:
    if not 0 <= column < len(sheet.header):
        return False
    if sheet.kind(column) != "number" and not row_labels.word(sheet.columns[column].iloc[0])[:1].isdigit():
        return False
    title = sheet.header[column]
    return column_titles.series_rank(title) is None and not column_titles.may_tell_quantities(title)


def _whole(sheet: Sheet, column: int, low: int, high: int) -> np.ndarray | None:
    try:
        return time_parts.whole(sheet, column, low, high) if _may_count(sheet, column) else None
    except InputError:
        return None


def _repeats(times: np.ndarray) -> bool:
    return len(times) > 1 and bool(np.mean(np.diff(times) == 0) > 0.3)


def _refines(coarse: np.ndarray, fine: np.ndarray) -> bool:
    """Whether `fine` mostly moves by one step, and by that same step where `coarse` turns over.

    Stations numbered 1 to 5 within each day also move by one, but do not run on into the next day.
    """
    steps, turns = np.diff(fine), np.diff(coarse) != 0
    if not steps[~turns].any():
        return False
    usual = pd.Series(steps[~turns & (steps != 0)]).mode().iloc[0]
    return bool(np.mean(steps[steps != 0] == usual) > 0.6 and (not turns.any() or (steps[turns] == usual).any()))
