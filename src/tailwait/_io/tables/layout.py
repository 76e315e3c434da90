"""Decide whether a sheet is wide, long or a list of events, and make a table of it."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from tailwait._errors import InputError
from tailwait._io import column_titles
from tailwait._io.options import ReadOptions, option, quoted
from tailwait._io.tables import long, time_columns
from tailwait._io.tables.sheet import Sheet
from tailwait._io.tables.table import EventLists, Table, choose_variable, from_columns, locate, unique_names
from tailwait._io.tables.time_columns import Timing
from tailwait._io.time import date_text
from tailwait._text import listed, printable


def interpret(sheet: Sheet, options: ReadOptions) -> Table | EventLists:
    if not sheet.n_rows:
        raise InputError("there are no rows of data.")
    if len(sheet.header) > 3 and all(map(date_text.is_date, sheet.header[-3:])):
        raise InputError("the table looks transposed: its columns are dates. Put time down the rows.")
    sheet = sheet.keep_columns([c for c, title in enumerate(sheet.header) if title or not sheet.blank(c).all()])
    when = time_columns.find(sheet, options)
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
    if column > 0 or not column_titles.may_count_rows(sheet.header[0]) or sheet.kind(0) != "number":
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
    # A column that differs on every row identifies rows, whatever its title.
    most = max(20, 0.9 * sheet.n_rows)
    candidates = [c for c in rest if sheet.could_name_series(c) and sheet.columns[c].nunique() <= most]
    if not candidates:
        return None
    repeating = options.layout != "auto" or when.index.nunique() < 0.9 * sheet.n_rows
    if not repeating:
        candidates = [c for c in candidates if _names_series(sheet, c, alone=rest == candidates)]

    def doubt(column: int) -> tuple[bool, bool, bool, float]:
        rank, varies = column_titles.series_rank(sheet.header[column]), sheet.columns[column].nunique() > 1
        sure = rank is not None and rank < column_titles.SURE_RANKS
        return (
            column_titles.names_variable(sheet.header[column]),
            not (varies or sure),
            not varies,
            rank if rank is not None else np.inf,
        )

    candidates.sort(key=doubt)
    if (
        len(candidates) > 1
        and options.layout != "events"
        and sheet.repeats(when.index, sheet.columns[candidates[0]]) > 0.2
    ):
        # "country" is the better title, but "well" is the column that gives each series one row per time.
        rivals = (c for c in candidates[1:] if not column_titles.is_bookkeeping(sheet.header[c]))
        rivals = (c for c in rivals if not column_titles.names_variable(sheet.header[c]))
        return next((c for c in rivals if not sheet.repeats(when.index, sheet.columns[c])), candidates[0])
    return candidates[0] if candidates else None


def _names_series(sheet: Sheet, column: int, alone: bool) -> bool:
    """Where times do not repeat, it may as well be a wide table's column that holds stray text."""
    words = sheet.text(column).unique()
    if column_titles.series_rank(sheet.header[column]) is not None:
        return alone or sheet.kind(column) == "text" or len(words) == 1
    wordy = not any(word.lstrip("-+<>")[:1].isdigit() for word in words[:50].to_pylist())
    return alone and wordy and 1 < len(words) <= sheet.n_rows / 2


def _wide(when: Timing, rest: list[int], options: ReadOptions) -> Table:
    sheet, notes = when.sheet, list(when.sheet.notes)
    if options.layout == "auto" and when.used:
        _refuse_numbered_series(when, rest)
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
    if options.layout == "auto" and [date_text.MONTHS.get(title.lower()) for title in titles[:12]] == [*range(1, 13)]:
        raise InputError(
            "the columns are the months of one series. Give each month a row, or compare the months as "
            f"series with {option('layout', 'wide')}."
        )
    variable = None
    if options.variable is not None or (
        column_titles.are_prices(titles) and options.layout == "auto" and not options.columns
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


def _is_another_time(when: Timing, column: int, options: ReadOptions) -> bool:
    """Dates, or a "sample" or "timestamp" that rises in step with the time."""
    sheet, title = when.sheet, when.sheet.header[column]
    if sheet.kind(column) != "number":
        return sheet.kind(column) in ("date", "clock")
    hinted = (
        column_titles.names_time(title) or column_titles.may_name_time(title) or column_titles.may_count_rows(title)
    )
    if not hinted or options.columns or sheet.n_rows < 20:
        return False
    jumps = np.diff(sheet.numbers(column, options)[when.index.argsort()])
    return bool((jumps > 0).all() and np.mean(jumps < 1.3 * jumps.min()) > 0.5)


def _refuse_numbered_series(when: Timing, rest: list[int]) -> None:
    """Resampling would average a long table's series together, were their numbers taken for values."""
    sheet = when.sheet
    if when.index.is_unique or (n_times := when.index.nunique()) > 0.9 * sheet.n_rows:
        return
    for column in rest[:10]:
        if sheet.share_whole(column) < 1 or column_titles.is_meaningful(sheet.header[column]):
            continue
        cells = sheet.columns[column]
        if n_times * cells.nunique() <= 2 * sheet.n_rows and not sheet.repeats(when.index, cells):
            raise InputError(
                f"each time occurs once for each value of {quoted(sheet.header[column])}. If that column names the "
                f"series, say {option('series_column', sheet.header[column])}; if not, say {option('layout', 'wide')}."
            )


def _describes_a_station(sheet: Sheet, column: int) -> bool:
    title = sheet.header[column]
    known = column_titles.series_rank(title) is not None or column_titles.site_field(title) is not None
    return column_titles.is_bookkeeping(title) or (known and sheet.columns[column].nunique() == 1)


def _refuse_event_columns(sheet: Sheet, columns: list[int], options: ReadOptions) -> None:
    """Spike times, with a column per unit or beside the units' numbers, would pass for rising series."""
    if len(columns) == 2 and sheet.n_rows >= 20 and all(sheet.kind(c) == "number" for c in columns):
        for times, names in (columns, columns[::-1]):
            rising = (np.diff(sheet.numbers(times, options)) >= 0).all() and sheet.repeats(sheet.columns[times]) < 0.5
            if rising and sheet.share_whole(names) == 1 and sheet.repeats(sheet.columns[names]) > 0.8:
                raise InputError(
                    f"{quoted(sheet.header[times])} only rises, as event times do. If each row is an event, say "
                    f"{option('time_column', sheet.header[times])} and {option('series_column', sheet.header[names])}"
                    f"; if the columns are series, say {option('layout', 'wide')}."
                )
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
            found = time_columns.find(replace(one, time=0, decimal=sheet.mark), replace(options, time_column=None))
            times[name] = found.local(options)
            if times[name].nunique() < len(times[name]) / 2:
                raise InputError(
                    f"column {quoted(name)} repeats itself, as names do and event times do not. Say which column "
                    f"is which with {option('time_column')} and {option('series_column')}."
                )
        else:
            times[name] = pd.Index([], dtype=np.float64)
    return EventLists(times, notes=list(sheet.notes), named=len(times) > 1)
