"""Find the column that says which series a row belongs to. A sheet that has one is long, or a list of events."""

from typing import NamedTuple

import numpy as np

from tailwait._errors import InputError
from tailwait._io import column_titles
from tailwait._io.options import ReadOptions, option
from tailwait._io.tables import flags
from tailwait._io.tables.repeats import telling_columns
from tailwait._io.tables.sheet import Sheet
from tailwait._io.tables.table import locate
from tailwait._io.tables.time_columns import Timing

_NEARLY_ALL = 0.9
"""Cells that are distinct on this share of the rows count as one per row, which allows for a few doubled rows."""
_FEW_NAMES = 20
"""So few distinct cells may be names even if each occurs once, as in a short list of events."""
_ROWS_PER_NAME = 2
"""Words that occur less often than this on average are remarks."""
_MOST_CLASHES = 0.2
"""If more of the rows than this repeat both a time and a name, each name covers several series."""
_SLOTS_PER_ROW = 4
"""A grid has a row for at least one in this many pairs of a time and a cell."""
_GRIDS = (("y", "x"), ("rlat", "rlon"), ("row", "col"), ("row", "column"), ("j", "i"), ("lat", "lon"))
"""The dimensions of a grid. A projected grid has a latitude and a longitude too, so those come last."""


def find(when: Timing, rest: list[int], options: ReadOptions) -> list[int]:
    """Which of the `rest`, the columns that are not times, name the series: none, one, or the two of a grid."""
    sheet = when.sheet
    if (stated := options.series_column) is not None:
        several = "," in str(stated) and stated not in sheet.header
        return locate(stated.split(",") if several else [stated], sheet.header, "column", "series_column")
    if options.layout == "wide" or not when.used:
        return []
    best = _best(when, rest, options)
    if options.layout != "events" and (grid := _grid(when, rest, best)):
        return grid
    return [] if best is None else [best]


def _best(when: Timing, rest: list[int], options: ReadOptions) -> int | None:
    sheet, repeating = when.sheet, _times_repeat(when)
    candidates = [c for c in rest if sheet.could_name_series(c) and not _identifies_rows(sheet, c)]
    numbered = [c for c in rest if repeating and c not in candidates and _numbers_stations(when, c, rest)]
    if numbered and all(_clashes(when, c) > _MOST_CLASHES for c in candidates):
        candidates += numbered
    if 0 < len(candidates) < len(rest):  # Beside values, a flag may vary as names do.
        marks = [c for c in flags.find(sheet, rest) if column_titles.series_rank(sheet.header[c]) is None]
        candidates = [c for c in candidates if c not in marks or not (_clashes(when, c) or sheet.blank(c).any())]
    if candidates and options.layout == "auto" and not repeating:
        candidates = [c for c in candidates if _plainly_names_series(sheet, c, alone=rest == candidates)]
    if not candidates:
        return None
    best, *rivals = sorted(candidates, key=lambda column: _doubts(sheet, column))
    if options.layout == "events":
        _refuse_to_guess(sheet, best, rivals)
    elif rivals and _clashes(when, best) > _MOST_CLASHES:
        # "country" is the better title, but "well" is the column that gives each series one row per time.
        return next((c for c in rivals if not _describes_values(sheet.header[c]) and not _clashes(when, c)), best)
    return best


def _numbers_stations(when: Timing, column: int, rest: list[int]) -> bool:
    """Whole numbers under a title such as "STN", which tell some of a time's rows apart."""
    sheet, title = when.sheet, when.sheet.header[column]
    if not column_titles.names_identifier(title) or column_titles.may_name_variable(title):
        return False
    numbered = sheet.kind(column) == "number" and sheet.is_whole(column)
    if not (numbered and 1 < sheet.n_distinct(column) <= _SLOTS_PER_ROW * sheet.n_rows / when.index.nunique()):
        return False
    others = [c for c in rest if c != column]
    return not _clashes(when, column) or bool(telling_columns(sheet, [when.index, sheet.columns[column]], others))


def _refuse_to_guess(sheet: Sheet, best: int, rivals: list[int]) -> None:
    """Nothing in a list of events shows which of two groupings is meant, unless a title does."""
    names = sheet.columns[best]
    equal = [c for c in rivals if _doubts(sheet, c) == _doubts(sheet, best) and not sheet.blank(c).any()]
    other = [c for c in equal if sheet.repeats(names, sheet.columns[c]) != sheet.repeats(names)]
    if sheet.n_distinct(best) > 1 and other:
        titles = sheet.titles([best, *other], 10)
        raise InputError(f"the series could be named by any of {titles}. Choose one with {option('series_column')}.")


def _grid(when: Timing, rest: list[int], named: int | None) -> list[int]:
    """Two columns of coordinates that recur with every time, and tell more rows apart than the names do."""
    sheet = when.sheet
    if len(rest) < 3 or when.index.is_unique:
        return []
    titles = {column_titles.site_field(sheet.header[c]) or column_titles.plain(sheet.header[c]): c for c in rest}
    for pair in ([titles[title] for title in pair] for pair in _GRIDS if set(pair) <= titles.keys()):
        cells = [sheet.columns[c] for c in pair]
        n_cells = round(sheet.n_rows * (1 - sheet.repeats(*cells)))
        recur = 1 < n_cells <= sheet.n_rows / 2 and n_cells * when.index.nunique() <= _SLOTS_PER_ROW * sheet.n_rows
        clashes = sheet.repeats(when.index) if named is None else _clashes(when, named)
        if recur and all(sheet.kind(c) == "number" for c in pair) and sheet.repeats(when.index, *cells) < clashes:
            return pair
    return []


def _identifies_rows(sheet: Sheet, column: int) -> bool:
    """A column that differs on every row identifies rows, whatever its title."""
    return sheet.n_distinct(column) > max(_FEW_NAMES, _NEARLY_ALL * sheet.n_rows)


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
    title, is_text, n_names = sheet.header[column], sheet.kind(column) == "text", sheet.n_distinct(column)
    if column_titles.series_rank(title) is None:
        return alone and not sheet.has_figures(column) and 1 < n_names <= sheet.n_rows / _ROWS_PER_NAME
    is_unit_of_measure = is_text and column_titles.names_unit(title) and len(sheet.distinct(column, 3)) == 1
    return alone or ((is_text or n_names == 1) and not is_unit_of_measure)


class _Doubts(NamedTuple):
    """What speaks against a column, gravest first, so that the best column sorts first."""

    names_variables: bool
    constant_under_a_vague_title: bool
    constant: bool
    title_rank: float


def _doubts(sheet: Sheet, column: int) -> _Doubts:
    title, constant = sheet.header[column], sheet.n_distinct(column) <= 1
    known = column_titles.series_rank(title)
    rank = np.inf if known is None else known
    return _Doubts(column_titles.names_variable(title), constant and rank >= column_titles.SURE_RANKS, constant, rank)
