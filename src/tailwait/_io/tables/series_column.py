"""Find the column that says which series a row belongs to. A sheet that has one is long, or a list of events."""

from typing import NamedTuple

import numpy as np

from tailwait._errors import InputError
from tailwait._io import column_titles
from tailwait._io.options import ReadOptions, option, quoted
from tailwait._io.tables.sheet import Sheet
from tailwait._io.tables.table import locate
from tailwait._io.tables.time_columns import Timing

_NEARLY_ALL = 0.9
"""Cells that are distinct on this share of the rows count as one per row, which allows for a few doubled rows."""
_FEW_NAMES = 20
"""So few distinct cells may be names even if each occurs once, as in a short list of events."""
_ROWS_PER_NAME = 2
"""Words that occur less often than this on average are remarks."""
_WORDS_SAMPLED = 50
"""Enough distinct cells to meet a number, if the column is a series with stray text."""
_MOST_CLASHES = 0.2
"""If more of the rows than this repeat both a time and a name, each name covers several series."""
_LEADING_COLUMNS = 10
"""A long table has its names near the front, and a wide one may have thousands of columns to search."""
_SLOTS_PER_ROW = 2
"""A long table has a row for at least one in this many pairs of a time and a series."""


def find(when: Timing, rest: list[int], options: ReadOptions) -> int | None:
    """Which of the `rest`, the columns that are not times, names the series, if any does."""
    sheet = when.sheet
    if options.series_column is not None:
        return locate([options.series_column], sheet.header, "column", "series_column")[0]
    if options.layout == "wide" or not when.used:
        return None
    candidates = [c for c in rest if sheet.could_name_series(c) and not _identifies_rows(sheet, c)]
    if candidates and options.layout == "auto" and not _times_repeat(when):
        candidates = [c for c in candidates if _plainly_names_series(sheet, c, alone=rest == candidates)]
    if not candidates:
        return None
    best, *rivals = sorted(candidates, key=lambda column: _doubts(sheet, column))
    if rivals and options.layout != "events" and _clashes(when, best) > _MOST_CLASHES:
        # "country" is the better title, but "well" is the column that gives each series one row per time.
        return next((c for c in rivals if not _describes_values(sheet.header[c]) and not _clashes(when, c)), best)
    return best


def refuse_numbered_series(when: Timing, rest: list[int]) -> None:
    """Resampling would average a long table's series together, were their numbers taken for values."""
    sheet = when.sheet
    if when.index.is_unique or (n_times := when.index.nunique()) > _NEARLY_ALL * sheet.n_rows:
        return
    for column in rest[:_LEADING_COLUMNS]:
        title = sheet.header[column]
        if sheet.share_whole(column) < 1 or column_titles.is_meaningful(title):
            continue
        fills_a_long_table = n_times * sheet.columns[column].nunique() <= _SLOTS_PER_ROW * sheet.n_rows
        if fills_a_long_table and not _clashes(when, column):
            raise InputError(
                f"each time occurs once for each value of {quoted(title)}. If that column names the "
                f"series, say {option('series_column', title)}; if not, say {option('layout', 'wide')}."
            )


def _identifies_rows(sheet: Sheet, column: int) -> bool:
    """A column that differs on every row identifies rows, whatever its title."""
    return sheet.columns[column].nunique() > max(_FEW_NAMES, _NEARLY_ALL * sheet.n_rows)


def _times_repeat(when: Timing) -> bool:
    return when.index.nunique() < _NEARLY_ALL * when.sheet.n_rows


def _clashes(when: Timing, column: int) -> float:
    """The share of rows that would give a series a second value at one time, if this column named the series."""
    return when.sheet.repeats(when.index, when.sheet.columns[column])


def _describes_values(title: str) -> bool:
    return column_titles.is_bookkeeping(title) or column_titles.names_variable(title)


def _plainly_names_series(sheet: Sheet, column: int, alone: bool) -> bool:
    """Where times do not repeat, it may as well be a wide table's column that holds stray text.

    `alone` says that no other column could hold values.
    """
    words = sheet.text(column).unique()
    if column_titles.series_rank(sheet.header[column]) is not None:
        return alone or sheet.kind(column) == "text" or len(words) == 1
    has_numbers = any(word.lstrip("-+<>")[:1].isdigit() for word in words[:_WORDS_SAMPLED].to_pylist())
    return alone and not has_numbers and 1 < len(words) <= sheet.n_rows / _ROWS_PER_NAME


class _Doubts(NamedTuple):
    """What speaks against a column, gravest first, so that the best column sorts first."""

    names_variables: bool
    constant_under_a_vague_title: bool
    constant: bool
    title_rank: float


def _doubts(sheet: Sheet, column: int) -> _Doubts:
    title, constant = sheet.header[column], sheet.columns[column].nunique() <= 1
    known = column_titles.series_rank(title)
    rank = np.inf if known is None else known
    return _Doubts(column_titles.names_variable(title), constant and rank >= column_titles.SURE_RANKS, constant, rank)
