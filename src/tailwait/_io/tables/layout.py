"""Decide whether a sheet is wide, long or a list of events, and make a table of it."""

import re
from collections import Counter
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from tailwait._errors import InputError
from tailwait._io import column_titles
from tailwait._io.options import ReadOptions, option, quoted
from tailwait._io.tables import long, marks, own_times, repeats, roles, series_column, time_columns
from tailwait._io.tables.sheet import Sheet
from tailwait._io.tables.table import EventLists, Table, choose_variable, from_columns, unique_names
from tailwait._io.tables.time_columns import Timing
from tailwait._io.time import date_text
from tailwait._text import listed, printable

_DATE_TITLES = 3
"""So many dates at the end of the header are no series' names."""
_ROWS_TO_SHOW_A_RISE = 20
"""In a shorter table, one column among several may rise by chance."""
_VALUES_TO_SHOW_ALL_RISE = 10
"""Fewer will do when every column must rise."""
_SHARE_OF_EQUAL_INTERVALS = 0.3
"""Even a record with gaps, or by months, has one interval on this share of its rows."""
_MOST_TIED_TIMES = 0.5
"""Event times are mostly distinct: no more than this share repeat an earlier one."""
_FEWEST_REPEATED_NAMES = 0.8
"""Each unit has many events, so over this share of a column of units' numbers repeat an earlier one."""
_IF_EVENTS = f"If each row is an event, say {option('layout', 'events')}"


def interpret(sheet: Sheet, options: ReadOptions) -> Table | EventLists:
    if not sheet.n_rows:
        raise InputError("there are no rows of data.")
    if len(sheet.header) > _DATE_TITLES and all(map(date_text.is_date, sheet.header[-_DATE_TITLES:])):
        raise InputError("the table looks transposed: its columns are dates. Put time down the rows.")
    sheet = marks.split(sheet.keep_columns([c for c in sheet.every if not _is_padding(sheet, c)]), options)
    if options.layout == "events" and not options.series_column and (pair := _times_and_names(sheet)):
        sheet, options = replace(sheet, time=pair[0]), replace(options, series_column=sheet.header[pair[1]])
    when = own_times.joined(sheet, options) or time_columns.find(sheet, options)
    sheet, rest = when.sheet, when.rest
    if 0 in rest and roles.numbers_rows(sheet) and sheet.header[0] not in (options.columns or ()):
        rest.remove(0)
        if column_titles.plain(sheet.header[0]) not in ("", "unnamed_0", "index", "level_0"):
            sheet.notes.extend(roles.notes(when, {0: roles.COUNTER}, replace(options, variable=None)))
    if keys := series_column.find(when, rest, options):
        return long.interpret(when, keys, [c for c in rest if c not in keys], options)
    if options.layout == "long":
        raise InputError(f"no column names the series. Say which does with {option('series_column')}.")
    if options.layout == "events" or (when.used and not rest):
        return _event_columns(when, rest, options)
    return _wide(when, rest, options)


def _is_padding(sheet: Sheet, column: int) -> bool:
    """An empty column without a title, such as a separator at the end of each line makes."""
    is_last = column == len(sheet.header) - 1 > 0
    is_untitled = not sheet.header[column] or (is_last and column_titles.is_placeholder(sheet.header[column]))
    return is_untitled and bool(sheet.blank(column).all())


def _wide(when: Timing, rest: list[int], options: ReadOptions) -> Table:
    sheet, notes = when.sheet, list(when.sheet.notes)
    if when.used:
        repeats.refuse_mixed_rows(when, rest, options)
    about = roles.find(when, rest)
    if options.layout == "wide":
        about = {c: roles.IDENTIFIER for c in rest if _describes_a_station(sheet, c)} | about
    if options.layout == "auto" and not options.columns:
        notes += _check_shape(when, [c for c in rest if c not in about] or rest, options)
    if options.layout == "auto" and not when.used:
        _refuse_event_columns(sheet, rest, options)
        if sheet.form != "DataFrame" and options.time_column is None and options.step is None:
            notes.append(f"No column holds times, so each row is one step. Give its length with {option('step')}.")
            notes[-1] += f" {_IF_EVENTS}." if _times_and_names(sheet) else ""
    return of_series(when, rest, about, options, notes)


def of_series(when: Timing, rest: list[int], about: dict[int, str], options: ReadOptions, notes: list[str]) -> Table:
    """A series of each of the `rest`, but for those that are `about` the rows and are not asked for by name."""
    asked = {str(name).strip().casefold() for name in options.columns or [options.variable or ""]}
    kept = [c for c in rest if c not in about or when.sheet.title(c).casefold() in asked] or rest
    values = [c for c in kept if c not in about]
    notes += roles.notes(when, {c: role for c, role in about.items() if c not in kept}, options)
    titles = _told_apart(when.sheet, kept, options)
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
    places = roles.having(about, roles.COORDINATE) if len(kept) == 1 else []
    sites = long.sites_of(sheet, places, np.zeros(sheet.n_rows, int), names)[0] if places else None
    return Table(unique_names(names), when.local(options), fetch, layout, sites=sites, notes=notes, variable=variable)


def _told_apart(sheet: Sheet, columns: list[int], options: ReadOptions) -> dict[int, str]:
    """The columns' titles. A logger gives its probes one title, so each repeat can go by its column's number."""
    titles = {column: sheet.title(column) for column in columns}
    repeated = [title for title, count in Counter(titles.values()).items() if count > 1]
    if repeated and options.layout == "auto" and not options.columns and options.variable is None:
        raise InputError(
            f"more than one series is named {listed(repeated)}. Give each its own name, or have their columns' "
            f"numbers added with {option('layout', 'wide')}."
        )
    return {c: f"{title} (column {c + 1})" if title in repeated else title for c, title in titles.items()}


def _check_shape(when: Timing, values: list[int], options: ReadOptions) -> list[str]:
    """Refuses a table that has time across its columns, or is a list of events. Returns a note if that is unsure."""
    sheet, titles = when.sheet, [when.sheet.header[c].lower() for c in values[:25]]
    if [date_text.MONTHS.get(title) for title in titles[:12]] == [*range(1, 13)]:
        raise InputError(
            "the columns are the months of one series. Give each month a row, or compare the months as "
            f"series with {option('layout', 'wide')}."
        )
    words = [c for c in values if sheet.kind(c) == "text"]
    if words and not when.used and _ends_in_years(sheet):
        raise InputError("the table looks transposed: its columns are years. Put time down the rows.")
    if words and when.used and options.variable is None and _are_irregular(when.index):
        raise InputError(
            f"the times are irregular and {sheet.titles(words)} hold text, as in a list of events. {_IF_EVENTS}; "
            f"if not, list the series with {option('columns')}."
        )
    if len(titles) < 24 or not all(map(_may_name_an_hour, titles[:24])):
        return []
    return [
        "The columns seem to be the hours of one series, but each was read as a series. Give each hour a row; or if "
        f"you mean to compare the hours, say {option('layout', 'wide')}."
    ]


def _ends_in_years(sheet: Sheet) -> bool:
    """A header of numbers may have passed for the first row."""
    last = sheet.every[-_DATE_TITLES:]
    titles = [sheet.words(c)[0] if column_titles.is_placeholder(sheet.header[c]) else sheet.header[c] for c in last]
    return all(re.match(r"[XY]?(1[89]|20)\d\d( |$)", title) for title in titles)


def _may_name_an_hour(title: str) -> bool:
    return date_text.is_clock(title) or re.fullmatch(r"(h|he|hr|hour|hora)[ _]?\d+", title) is not None


def _are_irregular(times: pd.Index) -> bool:
    if len(times) < _VALUES_TO_SHOW_ALL_RISE or times.dtype == object:
        return False
    ordered = times.sort_values()
    return (ordered[1:] - ordered[:-1]).value_counts().max() < _SHARE_OF_EQUAL_INTERVALS * len(times)


def _describes_a_station(sheet: Sheet, column: int) -> bool:
    title = sheet.header[column]
    known = column_titles.series_rank(title) is not None or column_titles.site_field(title) is not None
    return column_titles.is_bookkeeping(title) or (known and sheet.n_distinct(column) == 1)


def _refuse_event_columns(sheet: Sheet, columns: list[int], options: ReadOptions) -> None:
    """Spike times, with a column per unit or beside the units' numbers, would pass for rising series."""
    pair = _times_and_names(sheet.keep_columns(columns)) if sheet.n_rows >= _ROWS_TO_SHOW_A_RISE else None
    if pair and _rise_by_name(sheet, columns[pair[0]], columns[pair[1]], options):
        raise InputError(
            f"{quoted(sheet.header[columns[pair[0]]])} only rises, as event times do. {_IF_EVENTS}; "
            "if the columns are series, say wide."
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
    names, times = sorted((0, 1), key=sheet.n_distinct)
    is_label = sheet.kind(names) == "text" or sheet.is_whole(names)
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
