"""Tables in which each series stands beside its own column of times, as quote terminals and loggers export them."""

import re
from dataclasses import replace
from itertools import groupby

import numpy as np
import pandas as pd

from tailwait._errors import InputError
from tailwait._io import column_titles
from tailwait._io.options import ReadOptions
from tailwait._io.tables import time_columns, time_parts
from tailwait._io.tables.sheet import Sheet
from tailwait._io.tables.time_columns import Timing
from tailwait._io.time import row_selection
from tailwait._io.units import stamp, unit_of
from tailwait._text import listed

_SEARCHED = 40
"""A second column of times is among so many first columns, if there is one."""
_Block = tuple[list[int], list[int]]
"""The columns of a time, and those of the values that it dates."""


def joined(sheet: Sheet, options: ReadOptions) -> Timing | None:
    """The values on one set of times. None for a sheet that has only one."""
    if options.time_column or options.series_column or options.layout not in ("auto", "wide"):
        return None
    blocks = _blocks(sheet)
    if len(blocks) < 2 or all(_alike(sheet, times, blocks[0][0]) for times, _ in blocks):
        return None
    times = blocks[0][0]
    repeating = sheet.repeats(*(sheet.columns[c] for c in times)) > sheet.blank(times[0]).mean()
    if repeating and any(sheet.could_name_series(c) and not sheet.blank(c).any() for c in range(len(sheet.header))):
        return None  # A long table.
    parts = [_timed(sheet, block, options) for block in blocks]
    if any(sorted(part.used) != [*range(len(times))] for part, (times, _) in zip(parts, blocks, strict=True)):
        return None
    indexes = [part.local(options) for part in parts]
    if all(_only_describes(index, indexes[0]) for index in indexes[1:]):
        return None
    if len({(getattr(index, "tz", None) is None, _unit(index)) for index in indexes}) > 1:
        titles = listed([sheet.header[times[0]] for times, _ in blocks])
        raise InputError(f"the columns of times ({titles}) differ in their unit or time zone. Make them alike.")
    names = [part.sheet.header[len(part.used)] for part in parts]
    notes = [*sheet.notes, *dict.fromkeys(note for part in parts for note in part.sheet.notes)]
    notes.append(f"The columns of times differ, so {listed(names)} were each read on the times beside them.")
    index, rows = row_selection.align_each(indexes, names, options, notes)
    header, columns = [sheet.header[blocks[0][0][0]]], [pd.Series(index)]
    for part, places in zip(parts, rows, strict=True):
        header += part.sheet.header[len(part.used) :]
        columns += [cells.set_axis(places).reindex(range(len(index))) for cells in part.sheet.columns[len(part.used) :]]
    whole = replace(sheet, header=header, columns=columns, decimal=sheet.mark, notes=notes)
    return Timing(replace(whole, place=lambda row: f"the row of {stamp(index[row])}"), index, [0])


def _only_describes(times: pd.Index, first: pd.Index) -> bool:
    """Whether these say when the rows were issued, or when within its day each value was taken."""
    if 2 * times.nunique() < len(times) and first.is_unique:
        return True
    if not isinstance(first, pd.DatetimeIndex):
        return False
    return not isinstance(times, pd.DatetimeIndex) or times.normalize().equals(first)


def _unit(index: pd.Index) -> str | None:
    return unit_of(index.name) if index.dtype.kind in "iuf" else None


def _blocks(sheet: Sheet) -> list[_Block]:
    """Times date the columns after them, or before them if the table ends in times; or those that they name."""
    columns = range(len(sheet.header))
    if sum(_holds_times(sheet, c) for c in columns[:_SEARCHED]) < 2:
        return []
    timed = [c for c in columns if _holds_times(sheet, c) and not column_titles.names_end(sheet.header[c])]
    zones = {tuple(re.findall("utc|gmt|local", sheet.header[c].lower())) for c in timed if sheet.kind(c) == "date"}
    if len(timed) < 2 or len(zones) > 1:
        return []
    values = [c for c in columns if c not in timed]
    named = {v: [t for t in timed if _names(sheet.header[t], sheet.header[v])] for v in values[:200]}
    blocks = [([t], [v for v in named if named[v] == [t]]) for t in timed]
    if sum(len(own) for _, own in blocks) == len(values) and all(own for _, own in blocks):
        return blocks
    runs = [list(run) for _, run in groupby(columns, key=set(timed).__contains__)]
    clocks, others = ([run for run in runs if (run[0] in timed) == wanted] for wanted in (True, False))
    if len(others) > len(clocks):  # Labels or row numbers at the front.
        front = others.pop(0)
        others[0] += [c for c in front if c > 0 or not column_titles.may_count_rows(sheet.header[0])]
    elif len(others) < len(clocks) and others:  # A further time at the end.
        others[-1] += clocks.pop()
    blocks = list(zip(clocks, others, strict=False))
    return blocks if all(any(sheet.kind(c) == "number" for c in own) for _, own in blocks) else []


def _holds_times(sheet: Sheet, column: int) -> bool:
    """Dates that vary; or numbers that are titled as times, or that rise through much the same as the first column."""
    title, first = sheet.header[column], sheet.header[0]
    if sheet.kind(column) != "number":
        sample = sheet.columns[column].iloc[:: 1 + sheet.n_rows // 100]
        return sheet.kind(column) == "clock" or (sheet.kind(column) == "date" and sample.nunique() > 1)
    if column_titles.date_part(title) and sheet.header.count(title) > 1:
        return True
    recurs = column_titles.names_time(title) and sheet.header.count(title) > 1
    is_titled = recurs or title.lower().startswith(("date", "datum"))
    if not is_titled and (sheet.kind(0) != "number" or column_titles.may_count_rows(first)):
        return False
    if not _moves_one_way(time_parts.first_numbers(sheet, column, 10)):
        return False
    values = time_parts.numbers(sheet, column)
    return _moves_one_way(values) and (is_titled or np.isin(values, time_parts.numbers(sheet, 0)).mean() > 0.5)


def _moves_one_way(values: np.ndarray) -> bool:
    steps = np.diff(values[~np.isnan(values)])
    return bool((steps > 0).all() or (steps < 0).all())


def _names(time: str, value: str) -> bool:
    """As 'date_AAA' and 'AAAtime' name 'AAA'."""
    return re.sub("date|time|datum", "", column_titles.plain(time)).strip("_") == column_titles.plain(value) != ""


def _alike(sheet: Sheet, one: list[int], other: list[int]) -> bool:
    return len(one) == len(other) and all(sheet.text(a).equals(sheet.text(b)) for a, b in zip(one, other, strict=True))


def _timed(sheet: Sheet, block: _Block, options: ReadOptions) -> Timing:
    """With the columns of the time first."""
    times, values = block
    first = 0 if len(times) == 1 else None
    part = replace(sheet.keep_columns(times + values), decimal=sheet.mark, time=first, notes=[])
    return time_columns.find(part, options)
