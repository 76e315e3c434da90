"""Decide whether a sheet is wide, long or a list of events, and make a table of it."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from tailwait._errors import InputError
from tailwait._io import column_titles
from tailwait._io.options import ReadOptions, option, quoted
from tailwait._io.tables import long, series_column, time_columns
from tailwait._io.tables.sheet import Sheet
from tailwait._io.tables.table import EventLists, Table, choose_variable, from_columns, unique_names
from tailwait._io.tables.time_columns import Timing
from tailwait._io.time import date_text
from tailwait._text import listed, printable

_DATE_TITLES = 3
"""So many dates at the end of the header are no series' names."""
_FEWEST_ROW_NUMBERS = 3
"""Any two whole numbers could pass for row numbers."""
_NUMBERS_PER_ROW = 2
"""Row numbers span less than this many times the rows, so half the rows may have been dropped since."""
_ROWS_TO_SHOW_A_RISE = 20
"""In a shorter table, one column among several may rise by chance."""
_VALUES_TO_SHOW_ALL_RISE = 10
"""Fewer will do when every column must rise."""
_STEP_JITTER, _SHARE_OF_SINGLE_STEPS = 1.3, 0.5
"""A clock moves by its shortest step, within this factor, on over this share of the rows. A running total does not."""
_MOST_TIED_TIMES = 0.5
"""Event times are mostly distinct: no more than this share repeat an earlier one."""
_FEWEST_REPEATED_NAMES = 0.8
"""Each unit has many events, so over this share of a column of units' numbers repeat an earlier one."""


def interpret(sheet: Sheet, options: ReadOptions) -> Table | EventLists:
    if not sheet.n_rows:
        raise InputError("there are no rows of data.")
    if _is_transposed(sheet):
        raise InputError("the table looks transposed: its columns are dates. Put time down the rows.")
    sheet = sheet.keep_columns([c for c, title in enumerate(sheet.header) if title or not sheet.blank(c).all()])
    when = time_columns.find(sheet, options)
    sheet = when.sheet
    rest = [c for c in range(len(sheet.header)) if c not in when.used and not _counts_rows(sheet, c)]
    key = series_column.find(when, rest, options)
    if key is not None:
        return long.interpret(when, key, [c for c in rest if c != key], options)
    if options.layout == "long":
        raise InputError(f"no column names the series. Say which does with {option('series_column')}.")
    if options.layout == "events" or (when.used and not rest):
        return _event_columns(when, rest, options)
    return _wide(when, rest, options)


def _is_transposed(sheet: Sheet) -> bool:
    return len(sheet.header) > _DATE_TITLES and all(map(date_text.is_date, sheet.header[-_DATE_TITLES:]))


def _counts_rows(sheet: Sheet, column: int) -> bool:
    """A spreadsheet's or pandas' row numbers."""
    if column > 0 or not column_titles.may_count_rows(sheet.header[0]) or sheet.kind(0) != "number":
        return False
    try:
        values = sheet.numbers(0, ReadOptions())
    except InputError:
        return False
    if len(sheet.header) == 1 or len(values) < _FEWEST_ROW_NUMBERS:
        return False
    whole = bool(np.isfinite(values).all() and (values % 1 == 0).all())
    return whole and pd.Index(values).is_unique and np.ptp(values) < _NUMBERS_PER_ROW * len(values)


def _wide(when: Timing, rest: list[int], options: ReadOptions) -> Table:
    sheet, notes = when.sheet, list(when.sheet.notes)
    if options.layout == "auto" and when.used:
        series_column.refuse_numbered_series(when, rest)
    if options.layout == "wide" and not options.columns:
        about = [c for c in rest if _describes_a_station(sheet, c)]
        rest = [c for c in rest if c not in about]
        if about:
            notes.append(
                f"Left out {listed([sheet.header[c] for c in about])}, taken for labels and flags. "
                f"To keep any, list the series with {option('columns')}."
            )
    if other_times := [c for c in rest if when.used and _is_another_time(when, c, options)]:
        rest = [c for c in rest if c not in other_times]
        notes.append(
            f"Took the time from {quoted(sheet.header[when.used[0]] or f'column {when.used[0] + 1}')} and left out "
            f"{listed([sheet.header[c] for c in other_times])}. Choose another with {option('time_column')}."
        )
    titles = [sheet.header[c] or f"column {c + 1}" for c in rest]
    if options.layout == "auto" and _begin_with_the_months(titles):
        raise InputError(
            "the columns are the months of one series. Give each month a row, or compare the months as "
            f"series with {option('layout', 'wide')}."
        )
    variable = None
    one_instrument = column_titles.are_prices(titles) and options.layout == "auto" and not options.columns
    if options.variable is not None or one_instrument:
        chosen = choose_variable(titles, options.variable)
        rest, titles, variable = [rest[chosen]], [titles[chosen]], titles[chosen]

    def read(series: int) -> np.ndarray:
        return sheet.numbers(rest[series], options)

    # Text is parsed once, and only for the series that are asked for.
    parsed = cache(read)
    fetch = from_columns(lambda s: read(s) if sheet.is_numeric(rest[s]) else parsed(s), sheet.n_rows)
    if not when.used and options.layout == "auto":
        _refuse_event_columns(sheet, rest, options)
        if sheet.form != "DataFrame" and options.time_column is None and options.step is None:
            notes.append(f"No column holds times, so each row is one step. Give its length with {option('step')}.")
    layout = f"{sheet.form}, wide" + (f", {printable(variable)}" if variable else "")
    return Table(unique_names(titles), when.local(options), fetch, layout, notes=notes, variable=variable)


def _begin_with_the_months(titles: list[str]) -> bool:
    return [date_text.MONTHS.get(title.lower()) for title in titles[:12]] == [*range(1, 13)]


def _is_another_time(when: Timing, column: int, options: ReadOptions) -> bool:
    """Dates, or a "sample" or "timestamp" that rises in step with the time."""
    sheet, title = when.sheet, when.sheet.header[column]
    if sheet.kind(column) != "number":
        return sheet.kind(column) in ("date", "clock")
    hinted = (
        column_titles.names_time(title) or column_titles.may_name_time(title) or column_titles.may_count_rows(title)
    )
    if not hinted or options.columns or sheet.n_rows < _ROWS_TO_SHOW_A_RISE:
        return False
    jumps = np.diff(sheet.numbers(column, options)[when.index.argsort()])
    return bool((jumps > 0).all() and np.mean(jumps < _STEP_JITTER * jumps.min()) > _SHARE_OF_SINGLE_STEPS)


def _describes_a_station(sheet: Sheet, column: int) -> bool:
    title = sheet.header[column]
    known = column_titles.series_rank(title) is not None or column_titles.site_field(title) is not None
    return column_titles.is_bookkeeping(title) or (known and sheet.columns[column].nunique() == 1)


def _refuse_event_columns(sheet: Sheet, columns: list[int], options: ReadOptions) -> None:
    """Spike times, with a column per unit or beside the units' numbers, would pass for rising series."""
    if len(columns) == 2:
        for times, names in (columns, columns[::-1]):
            if _are_times_and_unit_numbers(sheet, times, names, options):
                raise InputError(
                    f"{quoted(sheet.header[times])} only rises, as event times do. If each row is an event, say "
                    f"{option('time_column', sheet.header[times])} and {option('series_column', sheet.header[names])}"
                    f"; if the columns are series, say {option('layout', 'wide')}."
                )
    if columns and all(_only_rises(sheet, column, options) for column in columns):
        raise InputError(
            f"every column only rises, as lists of event times do. If they are, say {option('layout', 'events')}; "
            "if they are series, say wide."
        )


def _are_times_and_unit_numbers(sheet: Sheet, times: int, names: int, options: ReadOptions) -> bool:
    if sheet.n_rows < _ROWS_TO_SHOW_A_RISE or sheet.kind(times) != "number" or sheet.kind(names) != "number":
        return False
    return (
        bool((np.diff(sheet.numbers(times, options)) >= 0).all())
        and sheet.repeats(sheet.columns[times]) < _MOST_TIED_TIMES
        and sheet.share_whole(names) == 1
        and sheet.repeats(sheet.columns[names]) > _FEWEST_REPEATED_NAMES
    )


def _only_rises(sheet: Sheet, column: int, options: ReadOptions) -> bool:
    if sheet.kind(column) != "number":
        return False
    values = sheet.numbers(column, options)
    values = values[np.isfinite(values)]
    return len(values) >= _VALUES_TO_SHOW_ALL_RISE and bool((np.diff(values) > 0).all())


def _event_columns(when: Timing, rest: list[int], options: ReadOptions) -> EventLists:
    """A column of times per series, of unequal lengths."""
    sheet, times = when.sheet, {}
    columns = when.used[:1] if not rest else sorted(when.used + rest)
    for name, column in zip(unique_names(sheet.header[c] for c in columns), columns, strict=True):
        one = sheet.keep_columns([column]).keep_rows(~sheet.blank(column)) if rest else None
        if one is None:
            times[name] = when.local(options)
        elif one.n_rows:
            found = time_columns.find(replace(one, time=0, decimal=sheet.mark), replace(options, time_column=None))
            times[name] = found.local(options)
            if times[name].nunique() < (1 - _MOST_TIED_TIMES) * len(times[name]):
                raise InputError(
                    f"column {quoted(name)} repeats itself, as names do and event times do not. Say which column "
                    f"is which with {option('time_column')} and {option('series_column')}."
                )
        else:
            times[name] = pd.Index([], dtype=np.float64)
    return EventLists(times, notes=list(sheet.notes), named=len(times) > 1)
