"""Decide whether a sheet is wide, long or a list of events, and make a table of it."""

import re
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from tailwait._errors import InputError
from tailwait._io import column_titles
from tailwait._io.cells import BadCell
from tailwait._io.options import ReadOptions, option, quoted
from tailwait._io.tables import long, marks, own_times, repeats, roles, series_column, time_columns
from tailwait._io.tables.sheet import Sheet
from tailwait._io.tables.table import EventLists, Table, choose_variable, from_columns, unique_names
from tailwait._io.tables.time_columns import Timing
from tailwait._io.time import date_text, row_labels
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
_SHARE_OF_EQUAL_INTERVALS = 0.3
"""Even a record with gaps, or by months, has one interval on this share of its rows."""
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
    sheet = marks.split(sheet, options)
    if options.layout == "events" and not options.series_column and (pair := _times_and_names(sheet)):
        sheet, options = replace(sheet, time=pair[0]), replace(options, series_column=sheet.header[pair[1]])
    when = own_times.joined(sheet, options) or time_columns.find(sheet, options)
    sheet = when.sheet
    rest = [c for c in range(len(sheet.header)) if c not in when.used]
    if 0 in rest and _counts_rows(sheet) and sheet.header[0] not in (options.columns or ()):
        rest.remove(0)
        if column_titles.plain(sheet.header[0]) not in ("", "unnamed_0", "index", "level_0") and not options.columns:
            sheet.notes.extend(roles.note(sheet, {0: roles.COUNTER}))
    if keys := series_column.find(when, rest, options):
        return long.interpret(when, keys, [c for c in rest if c not in keys], options)
    if options.layout == "long":
        raise InputError(f"no column names the series. Say which does with {option('series_column')}.")
    if options.layout == "events" or (when.used and not rest):
        return _event_columns(when, rest, options)
    return _wide(when, rest, options)


def _is_transposed(sheet: Sheet) -> bool:
    return len(sheet.header) > _DATE_TITLES and all(map(date_text.is_date, sheet.header[-_DATE_TITLES:]))


def _counts_rows(sheet: Sheet) -> bool:
    """A spreadsheet's or pandas' row numbers."""
    if not column_titles.may_count_rows(sheet.header[0]) or sheet.kind(0) != "number":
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
    if when.used:
        repeats.refuse_mixed_rows(when, rest, options)
    if other_times := [c for c in rest if when.used and _is_another_time(when, c, options)]:
        rest = [c for c in rest if c not in other_times]
        notes.append(
            f"Took the time from {quoted(sheet.header[when.used[0]] or f'column {when.used[0] + 1}')} and left out "
            f"{listed([_compared(when, c) for c in other_times])}. Choose another with {option('time_column')}."
        )
    about = roles.find(when, rest)
    if options.layout == "wide":
        about = {c: roles.IDENTIFIER for c in rest if _describes_a_station(sheet, c)} | about
    values = [c for c in rest if c not in about] or rest
    if options.layout == "auto" and not options.columns:
        _refuse_other_shapes(when, values, options)
    if options.layout == "auto" and not when.used:
        _refuse_event_columns(sheet, rest, options)
        if sheet.form != "DataFrame" and options.time_column is None and options.step is None:
            notes.append(f"No column holds times, so each row is one step. Give its length with {option('step')}.")
            if _times_and_names(sheet):
                notes[-1] += f" If each row is an event, say {option('layout', 'events')}."
    return of_series(when, rest, about, options, notes)


def of_series(when: Timing, rest: list[int], about: dict[int, str], options: ReadOptions, notes: list[str]) -> Table:
    """A series of each of the `rest`, but for those that are `about` the rows and are not asked for by name."""
    titles = {c: when.sheet.header[c] or f"column {c + 1}" for c in rest}
    asked = {str(name).strip().casefold() for name in options.columns or [options.variable or ""]}
    kept = [c for c in rest if c not in about or titles[c].casefold() in asked] or rest
    values = [c for c in kept if c not in about]
    if not options.columns and options.variable is None:
        notes += roles.note(when.sheet, {c: role for c, role in about.items() if c not in kept})
    when, variable = roles.without_remark_rows(when, kept, about), None
    sheet, names = when.sheet, [titles[c] for c in kept]
    one_instrument = column_titles.are_prices(names) and options.layout == "auto" and not options.columns
    if options.variable is not None or one_instrument:
        chosen = choose_variable(names, options.variable)
        kept, names, variable = [kept[chosen]], [names[chosen]], names[chosen]
        if column_titles.without_units(variable) == column_titles.plain(options.variable):
            variable = options.variable  # Files that add their own sensor to the title hold one variable.
    wanted = [c for c in kept if titles[c].casefold() in asked] if options.columns else kept
    screened = roles.screened(when, wanted, values, about, options, notes)

    def read(series: int) -> np.ndarray:
        return screened[kept[series]] if kept[series] in screened else sheet.numbers(kept[series], options)

    # Text is parsed once, and only for the series that are asked for.
    parsed = cache(read)
    fetch = from_columns(lambda s: read(s) if sheet.is_numeric(kept[s]) else parsed(s), sheet.n_rows)
    layout = f"{sheet.form}, wide" + (f", {printable(variable)}" if variable else "")
    places = [c for c, role in about.items() if role == roles.COORDINATE and len(kept) == 1]
    sites = long.sites_of(sheet, places, np.zeros(sheet.n_rows, int), names)[0] if places else None
    return Table(unique_names(names), when.local(options), fetch, layout, sites=sites, notes=notes, variable=variable)


def _refuse_other_shapes(when: Timing, values: list[int], options: ReadOptions) -> None:
    sheet = when.sheet
    if part := _part_across([sheet.header[c] for c in values[:24]]):
        raise InputError(
            f"the columns are the {part}s of one series. Give each {part} a row, or compare the {part}s as "
            f"series with {option('layout', 'wide')}."
        )
    words = [sheet.header[c] for c in values if sheet.kind(c) == "text"]
    if words and when.used and options.variable is None and _are_irregular(when.index):
        raise InputError(
            f"the times are irregular and {listed(words)} hold text, as in a list of events. If each row is an event, "
            f"say {option('layout', 'events')}; if not, list the series with {option('columns')}."
        )


def _are_irregular(times: pd.Index) -> bool:
    if len(times) < _VALUES_TO_SHOW_ALL_RISE or times.dtype == object:
        return False
    ordered = times.sort_values()
    return (ordered[1:] - ordered[:-1]).value_counts().max() < _SHARE_OF_EQUAL_INTERVALS * len(times)


def _part_across(titles: list[str]) -> str | None:
    """The part of the time that the titles count through, if they do."""
    if [date_text.MONTHS.get(title.lower()) for title in titles[:12]] == [*range(1, 13)]:
        return "month"
    hourly = [
        date_text.is_clock(title) or re.fullmatch(r"(h|he|hr|hour|hora)[ _]?\d+", title.lower()) for title in titles
    ]
    return "hour" if len(titles) == 24 and all(hourly) else None


def _is_another_time(when: Timing, column: int, options: ReadOptions) -> bool:
    """Dates, or a "sample" or "timestamp" that rises in step with the time."""
    sheet, title = when.sheet, when.sheet.header[column]
    if sheet.kind(column) != "number":
        return sheet.kind(column) in ("date", "clock")
    hinted = (
        column_titles.names_time(title) or column_titles.may_name_time(title) or column_titles.may_count_rows(title)
    )
    fewest = _ROWS_TO_SHOW_A_RISE if hinted else _VALUES_TO_SHOW_ALL_RISE
    if not (hinted or column_titles.is_placeholder(title)) or options.columns or sheet.n_rows < fewest:
        return False
    values = sheet.numbers(column, options)
    if len(set(np.sign(np.diff(values[:fewest])).tolist())) > 1 and when.index.is_monotonic_increasing:
        return False
    jumps = np.diff(values[when.index.argsort()])
    return bool((jumps > 0).all() and np.mean(jumps < _STEP_JITTER * jumps.min()) > _SHARE_OF_SINGLE_STEPS)


def _compared(when: Timing, column: int) -> str:
    """The title of a second column of times, and whether it keeps step with the first."""
    sheet = when.sheet
    title, cells = sheet.header[column] or f"column {column + 1}", sheet.columns[column]
    if sheet.kind(column) != "date" or not isinstance(when.index, pd.DatetimeIndex):
        return title
    try:
        times = row_labels.convert(pd.Index(cells), ReadOptions(), [])
    except BadCell:
        return f"{title} (not all of it times)"
    lags = np.abs(times.tz_localize(None) - when.index.tz_localize(None))
    return f"{title} (up to {lags.max()} apart)" if lags.max() > pd.Timedelta(0) else title


def _describes_a_station(sheet: Sheet, column: int) -> bool:
    title = sheet.header[column]
    known = column_titles.series_rank(title) is not None or column_titles.site_field(title) is not None
    return column_titles.is_bookkeeping(title) or (known and sheet.columns[column].nunique() == 1)


def _refuse_event_columns(sheet: Sheet, columns: list[int], options: ReadOptions) -> None:
    """Spike times, with a column per unit or beside the units' numbers, would pass for rising series."""
    pair = _times_and_names(sheet.keep_columns(columns)) if sheet.n_rows >= _ROWS_TO_SHOW_A_RISE else None
    if pair and _rise_by_name(sheet, columns[pair[0]], columns[pair[1]], options):
        raise InputError(
            f"{quoted(sheet.header[columns[pair[0]]])} only rises, as event times do. If each row is an event, say "
            f"{option('layout', 'events')}; if the columns are series, say wide."
        )
    if columns and all(_only_rises(sheet, column, options) for column in columns):
        raise InputError(
            f"every column only rises, as lists of event times do. If they are, say {option('layout', 'events')}; "
            "if they are series, say wide."
        )


def _times_and_names(sheet: Sheet) -> tuple[int, int] | None:
    """Of just two columns, one of many numbers and one of a few recurring labels."""
    if len(sheet.header) != 2:
        return None
    names, times = sorted((0, 1), key=lambda column: sheet.columns[column].nunique())
    is_label = sheet.kind(names) == "text" or sheet.share_whole(names) == 1
    recurs = sheet.repeats(sheet.columns[names]) > _FEWEST_REPEATED_NAMES and not sheet.blank(names).any()
    return (times, names) if is_label and recurs and sheet.kind(times) == "number" else None


def _rise_by_name(sheet: Sheet, times: int, names: int, options: ReadOptions) -> bool:
    steps = pd.Series(sheet.numbers(times, options)).groupby(pd.factorize(sheet.columns[names])[0]).diff()
    return not (steps < 0).any() and sheet.repeats(sheet.columns[times]) < _MOST_TIED_TIMES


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
