"""Tables in which each series stands beside its own column of times, as quote terminals and loggers export them."""

import re
from dataclasses import replace
from itertools import groupby

import numpy as np
import pandas as pd

from tailwait._errors import InputError
from tailwait._io import column_titles
from tailwait._io.options import ReadOptions, option, quoted
from tailwait._io.tables import time_columns, time_parts
from tailwait._io.tables.sheet import Sheet
from tailwait._io.tables.time_columns import Timing
from tailwait._io.time import row_selection
from tailwait._io.units import stamp, unit_of
from tailwait._text import listed

_Block = tuple[list[int], list[int]]
"""The columns of a time, and those of the values that it dates."""


def joined(sheet: Sheet, options: ReadOptions) -> Timing | None:
    """The values on one set of times. None for a sheet that has only one."""
    if options.time_column or options.series_column or options.layout not in ("auto", "wide"):
        return None
    blocks = _blocks(sheet)
    if len(blocks) < 2 or all(_alike(sheet, times, blocks[0][0]) for times, _ in blocks):
        return None
    times, values = blocks[0]
    repeating = sheet.repeats(*(sheet.columns[c] for c in times)) > sheet.blank(times[0]).mean()
    if repeating and any(sheet.could_name_series(c) and not sheet.blank(c).any() for c in values):
        return None  # A long table.
    parts = [_timed(sheet, block, options) for block in blocks]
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
    timed = [c for c in columns if _holds_times(sheet, c) and not column_titles.names_end(sheet.header[c])]
    if any(sheet.kind(c) != "number" for c in timed):  # Beside dates, numbers under "time" are durations or clocks.
        timed = [c for c in timed if sheet.kind(c) != "number" or _stem(sheet.header[c]) in ("date", "datum")]
    if len(timed) < 2:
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
        others[0] += [] if column_titles.may_count_rows(sheet.header[0]) and front == [0] else front
    elif len(others) < len(clocks) and others:  # A further time at the end.
        others[-1] += clocks.pop()
    blocks = list(zip(clocks, others, strict=False))
    return blocks if all(any(sheet.kind(c) == "number" for c in own) for _, own in blocks) else []


def _holds_times(sheet: Sheet, column: int) -> bool:
    if sheet.kind(column) != "number":
        return sheet.kind(column) in ("date", "clock")
    title = sheet.header[column]
    is_like_the_first = title.partition(".")[0] == sheet.header[0] and (column > 0 or title in sheet.header[1:])
    if not (is_like_the_first or (column_titles.may_name_time(title) and _stem(title))) or not title:
        return False
    steps = np.diff(time_parts.numbers(sheet, column))
    return not (steps < 0).any() or not (steps > 0).any()


def _stem(title: str) -> str:
    """'Date.1' and 'date_b' both become 'date'."""
    return next(filter(column_titles.names_time, re.findall(r"[^\W\d_]+", title.lower())), "")


def _names(time: str, value: str) -> bool:
    """As 'date_AAA' and 'AAAtime' name 'AAA'."""
    return re.sub("date|time|datum", "", column_titles.plain(time)).strip("_") == column_titles.plain(value) != ""


def _alike(sheet: Sheet, one: list[int], other: list[int]) -> bool:
    return len(one) == len(other) and all(sheet.text(a).equals(sheet.text(b)) for a, b in zip(one, other, strict=True))


def _timed(sheet: Sheet, block: _Block, options: ReadOptions) -> Timing:
    """With the columns of the time first."""
    times, values = block
    part = replace(sheet.keep_columns(times + values), decimal=sheet.mark, time=0, notes=[])
    when = time_columns.find(part, options)
    if when.used != [*range(len(when.used))] or len(when.used) < len(times):
        raise InputError(
            f"cannot tell which values {quoted(sheet.header[times[0]])} dates. "
            f"Put each column of times before its values, or choose one for all with {option('time_column')}."
        )
    return when
