"""Further columns of times, beside those that date the rows. They are compared with the rows' times, and left out."""

import numpy as np
import pandas as pd

from tailwait._io import column_titles
from tailwait._io.cells import BadCell
from tailwait._io.options import ReadOptions, option, quoted
from tailwait._io.tables import time_parts
from tailwait._io.tables.sheet import Sheet
from tailwait._io.time import row_labels
from tailwait._text import listed

_FEWEST_CHANGES = 9
"""Unless its title names a part of the time, a column must count on so often. Fewer rises may be chance."""
_FEWEST_ROWS = 20
"""Under a title that only hints at a time, as "sample" does."""
_STEP_JITTER, _SHARE_OF_SINGLE_STEPS = 1.3, 0.45
"""A clock rises by its least step, within this factor, on this share of its rises. 1230, 1300, 1330 does on half."""


def is_part(sheet: Sheet, column: int, times: pd.Index) -> bool:
    """Whether a column holds a part of these times, however it numbers or spells it, and in whatever zone."""
    part = column_titles.date_part(sheet.header[column])
    if part is None or not isinstance(times, pd.DatetimeIndex):
        return False
    if _follows(sheet, column, times, {part}):
        return True
    return sheet.kind(column) not in ("date", "clock") and _counts_on(sheet, column, times, 0)


def is_another(sheet: Sheet, column: int, times: pd.Index) -> bool:
    """Dates and clocks; or numbers that spell dates, or that count on as the time does."""
    if sheet.kind(column) != "number":
        return sheet.kind(column) in ("date", "clock")
    if not sheet.is_near_an_end(column):
        return False
    title, is_dated = sheet.header[column], isinstance(times, pd.DatetimeIndex)
    if is_dated and _spells_dates(sheet, column, times):
        return True
    is_untitled = column_titles.is_placeholder(title)
    parts = {"hour", "doy"} if is_untitled else column_titles.parts_mentioned(title)
    hints = parts or column_titles.names_time(title) or column_titles.may_name_time(title)
    if not (hints or column_titles.may_count_rows(title)) or (sheet.n_rows < _FEWEST_ROWS and not is_untitled):
        return False
    if is_dated and sheet.is_whole(column) and _follows(sheet, column, times, parts):
        return True
    return _counts_on(sheet, column, times, _FEWEST_CHANGES)


def _follows(sheet: Sheet, column: int, times: pd.DatetimeIndex, parts: set[str]) -> bool:
    """Whether the column has one label for each value that one of these parts takes, and both vary and recur."""
    for part in parts.difference(["week", "period"]):
        true = getattr(times, "day_of_year" if part == "doy" else part)
        if 1 < true.nunique() == sheet.n_distinct(column) <= len(times) / 2:
            return sheet.repeats(true, sheet.columns[column]) == sheet.repeats(true)
    return False


def _spells_dates(sheet: Sheet, column: int, times: pd.DatetimeIndex) -> bool:
    """As 201906010030 does, or the week 201440, beside a time of about that year."""
    first = row_labels.word(sheet.columns[column].iloc[0])
    if not (first.isascii() and first.isdigit() and len(first) >= 6 and abs(int(first[:4]) - times[0].year) <= 5):
        return False
    numbers = sheet.numbers_or_nan(column)
    is_weekly = len(first) == 6 and bool((numbers % 100 <= 53).all() and np.ptp(numbers) < 100 * len(numbers))
    return is_weekly or dates_in(sheet, column, ReadOptions()) is not None


def _counts_on(sheet: Sheet, column: int, times: pd.Index, fewest_changes: int) -> bool:
    """Whether the numbers rise by even steps at even intervals. Whole numbers and hours may start again."""
    order, values = times.argsort(), time_parts.numbers(sheet, column)
    steps = np.diff(values[order])
    is_new_time = np.asarray(times[order[1:]] != times[order[:-1]])
    if np.isnan(steps).any() or np.count_nonzero(steps[~is_new_time]) > 0.1 * np.count_nonzero(~is_new_time):
        return False
    steps = steps[is_new_time]
    rises, n_falls, pauses = steps[steps > 0], np.count_nonzero(steps < 0), np.diff(np.flatnonzero(steps))
    if len(rises) + n_falls < fewest_changes:
        return False
    if not len(pauses):
        return True
    may_start_again = not (steps % 1).any() or 23 <= np.ptp(values) <= 24
    if 2 * n_falls > len(rises) or (n_falls and not may_start_again):
        return False
    is_regular = np.mean(np.abs(pauses / np.median(pauses) - 1) < 0.3) > 0.5
    return bool(is_regular and np.mean(rises < _STEP_JITTER * rises.min()) > _SHARE_OF_SINGLE_STEPS)


def dates_in(sheet: Sheet, column: int, options: ReadOptions) -> pd.DatetimeIndex | None:
    """By the wall clock, with NaT for a missing cell. None if the column holds anything but dates."""
    is_filled = ~sheet.absent(column)
    labels = pd.Index(sheet.columns[column][is_filled], name=sheet.header[column])
    try:
        dates = row_labels.convert(labels, ReadOptions(date_order=options.date_order), []) if len(labels) else None
    except (BadCell, ValueError):
        return None
    if not isinstance(dates, pd.DatetimeIndex):
        return None
    every_row = pd.Series(dates.tz_localize(None), np.flatnonzero(is_filled)).reindex(range(sheet.n_rows))
    return pd.DatetimeIndex(every_row)


def note(sheet: Sheet, used: list[int], others: list[int], times: pd.Index, options: ReadOptions) -> str:
    """Names the columns that are left out, and says how far their dates lie from the rows' times."""
    titles = []
    for column in others:
        dates = dates_in(sheet, column, options) if isinstance(times, pd.DatetimeIndex) else None
        apart = pd.Timedelta(0) if dates is None else np.abs(dates - times.tz_localize(None)).max()
        length = str(apart).removeprefix("0 days ").removesuffix(" 00:00:00")
        titles.append(sheet.title(column) + (f" (up to {length} apart)" if apart > pd.Timedelta(0) else ""))
    source = quoted(sheet.title(used[0])) if len(used) == 1 else f"its {len(used)} parts"
    return f"Took the time from {source} and left out {listed(titles)}. Choose another with {option('time_column')}."
