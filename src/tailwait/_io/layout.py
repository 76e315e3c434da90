"""Decide whether a sheet is wide, long or a list of events, and make a table of it."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from tailwait._errors import InputError
from tailwait._io import long, spelling, timing, vocabulary
from tailwait._io.options import ReadOptions, option, quoted
from tailwait._io.sheet import Sheet
from tailwait._io.table import EventLists, Table, choose_variable, from_columns, locate, unique_names
from tailwait._io.timing import Timing
from tailwait._text import listed, printable


def interpret(sheet: Sheet, options: ReadOptions) -> Table | EventLists:
    if not sheet.n_rows:
        raise InputError("there are no rows of data.")
    if len(sheet.header) > 3 and all(map(spelling.is_date, sheet.header[-3:])):
        raise InputError("the table looks transposed: its columns are dates. Put time down the rows.")
    sheet = sheet.keep_columns([c for c, title in enumerate(sheet.header) if title or not sheet.blank(c).all()])
    when = timing.find(sheet, options)
    sheet = when.sheet
    rest = [c for c in range(len(sheet.header)) if c not in when.used and not _counts_rows(sheet, c)]
    key = _key(when, rest, options)
    if key is not None:
        return long.interpret(when, key, [c for c in rest if c != key], options)
    if options.layout == "long":
        raise InputError(f"no column names the series. Say which does with {option('series_column')}.")
    if options.layout == "events" or (when.used and not rest):
        return _event_columns(when, rest, options)
    return _wide(when, rest, options)


def _counts_rows(sheet: Sheet, column: int) -> bool:
    """A spreadsheet's or pandas' row numbers. Rows may have been dropped since they were numbered."""
    if column > 0 or not vocabulary.may_count_rows(sheet.header[0]) or sheet.kind(0) != "number":
        return False
    try:
        values = sheet.numbers(0, ReadOptions())
    except InputError:
        return False
    whole = len(sheet.header) > 1 and bool(np.isfinite(values).all() and (values % 1 == 0).all())
    return whole and len(values) > 2 and pd.Index(values).is_unique and np.ptp(values) < 2 * len(values)


def _key(when: Timing, rest: list[int], options: ReadOptions) -> int | None:
    """The column that says which series a row belongs to, if there is one."""
    sheet = when.sheet
    if options.series_column is not None:
        return locate([options.series_column], sheet.header, "column", "series_column")[0]
    if options.layout == "wide" or not when.used:
        return None
    candidates = [c for c in rest if sheet.could_name_series(c)]
    if not candidates:
        return None
    repeating = options.layout != "auto" or when.index.nunique() < 0.9 * sheet.n_rows
    if not repeating:
        candidates = [c for c in candidates if _names_series(sheet, c, alone=rest == candidates)]

    def doubt(column: int) -> tuple[bool, bool, bool, float]:
        rank, varies = vocabulary.series_rank(sheet.header[column]), sheet.columns[column].nunique() > 1
        sure = rank is not None and rank < vocabulary.SURE_RANKS
        return (
            vocabulary.names_variable(sheet.header[column]),
            not (varies or sure),
            not varies,
            rank if rank is not None else np.inf,
        )

    return min(candidates, key=doubt, default=None)


def _names_series(sheet: Sheet, column: int, alone: bool) -> bool:
    """Where times do not repeat, it may as well be a wide table's column that holds stray text."""
    words = sheet.text(column).unique()
    if vocabulary.series_rank(sheet.header[column]) is not None:
        return alone or sheet.kind(column) == "text" or len(words) == 1
    wordy = not any(word.lstrip("-+<>")[:1].isdigit() for word in words[:50].to_pylist())
    return alone and wordy and 1 < len(words) <= sheet.n_rows / 2


def _wide(when: Timing, rest: list[int], options: ReadOptions) -> Table:
    sheet, notes = when.sheet, list(when.sheet.notes)
    if options.layout == "wide":
        rest = [c for c in rest if not _describes_a_station(sheet, c)]
    if other_times := [c for c in rest if when.used and sheet.kind(c) in ("date", "clock")]:
        rest = [c for c in rest if c not in other_times]
        notes.append(
            f"Took the time from {quoted(sheet.header[when.used[0]])} and left out "
            f"{listed([sheet.header[c] for c in other_times])}. Choose another with {option('time_column')}."
        )
    titles = [sheet.header[c] or f"column {c + 1}" for c in rest]
    if options.layout == "auto" and [spelling.MONTHS.get(title.lower()) for title in titles[:12]] == [*range(1, 13)]:
        raise InputError(
            "the columns are the months of one series. Give each month a row, or compare the months as "
            f"series with {option('layout', 'wide')}."
        )
    variable = None
    if options.variable is not None or (
        vocabulary.are_prices(titles) and options.layout == "auto" and not options.columns
    ):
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


def _describes_a_station(sheet: Sheet, column: int) -> bool:
    title = sheet.header[column]
    known = vocabulary.series_rank(title) is not None or vocabulary.site_field(title) is not None
    return vocabulary.is_bookkeeping(title) or (known and sheet.columns[column].nunique() == 1)


def _refuse_event_columns(sheet: Sheet, columns: list[int], options: ReadOptions) -> None:
    """Spike times with a column per unit would pass for steadily rising series."""
    for column in columns:
        if sheet.kind(column) != "number":
            return
        values = sheet.numbers(column, options)
        values = values[np.isfinite(values)]
        if len(values) < 10 or (np.diff(values) <= 0).any():
            return
    if columns:
        raise InputError(
            f"every column only rises, as lists of event times do. If they are, say {option('layout', 'events')}; "
            "if they are series, say wide."
        )


def _event_columns(when: Timing, rest: list[int], options: ReadOptions) -> EventLists:
    """A column of times per series, of unequal lengths."""
    sheet, times = when.sheet, {}
    columns = when.used[:1] if not rest else sorted(when.used + rest)
    for name, column in zip(unique_names(sheet.header[c] for c in columns), columns, strict=True):
        one = sheet.keep_columns([column]).keep_rows(~sheet.blank(column)) if rest else None
        if one is None:
            times[name] = when.local(options)
        elif one.n_rows:
            found = timing.find(replace(one, time=0, decimal=sheet.mark), replace(options, time_column=None))
            times[name] = found.local(options)
            if times[name].nunique() < len(times[name]) / 2:
                raise InputError(
                    f"column {quoted(name)} repeats itself, as names do and event times do not. Say which column "
                    f"is which with {option('time_column')} and {option('series_column')}."
                )
        else:
            times[name] = pd.Index([], dtype=np.float64)
    return EventLists(times, notes=list(sheet.notes), named=len(times) > 1)
