"""Tables with a row per series and time, or a row per event."""

from dataclasses import replace

import numpy as np
import pandas as pd

from tailwait._errors import InputError
from tailwait._io import column_titles
from tailwait._io.cells import BadCell
from tailwait._io.options import ReadOptions, option, quoted
from tailwait._io.tables.sheet import Sheet
from tailwait._io.tables.table import EventLists, Table, choose_variable, note_on_lookalikes
from tailwait._io.tables.time_columns import Timing
from tailwait._io.time.row_selection import align
from tailwait._text import counted, listed, printable


def interpret(when: Timing, key: int, rest: list[int], options: ReadOptions) -> Table | EventLists:
    if not when.used:
        raise InputError(f"no column holds times. Say which does with {option('time_column')}.")
    when, variable = _one_element(when, rest, options)
    sheet = when.sheet
    codes, names = _labels(sheet, key)
    sheet.notes.extend(note_on_lookalikes(names, "series"))
    times = when.local(options, codes)
    sites, described = _sites(sheet, rest, codes, names)
    values = [c for c in rest if c not in described and _holds_values(sheet, c, options)]
    # Text that is neither a name nor a place may be values that cannot be read.
    unexplained = [c for c in rest if c not in described and not _is_label(sheet.header[c])]
    values = values or unexplained
    if options.variable is None:  # SDMX, as the ECB writes it, has a column of values among many attributes.
        values = [c for c in values if sheet.header[c] == "OBS_VALUE"] or values
    if options.layout == "events" or (options.layout == "auto" and not values):
        return _events(sheet, key, rest, times, codes, names, sites)
    if not values:
        raise InputError(f"no column holds values. If each row is an event, say {option('layout', 'events')}.")
    titles = [sheet.header[c] for c in values]
    if len(names) == 1 < len(titles) and options.variable is None:
        raise InputError(
            f"{quoted(names[0])} has {len(titles)} variables: {listed(titles, 30)}. Choose one with "
            f"{option('variable')}, or take each as a series with {option('layout', 'wide')}."
        )
    column = values[choose_variable(titles, options.variable if variable is None else None)]
    if sheet.kind(column) == "text" and not options.missing_words:
        raise InputError(
            f"column {quoted(sheet.header[column])} holds text, not values. Correct it, name the words that mean "
            f"missing with {option('missing')}, or if each row is an event, say {option('layout', 'events')}."
        )
    numbers, notes = sheet.numbers(column, options), list(sheet.notes)
    numbers = without_flagged(numbers, _failed_checks(sheet, column, times), options, notes)
    variable = variable or sheet.header[column]
    layout = f"{sheet.form}, long, {printable(variable)} by {printable(sheet.header[key])}"
    return replace(pivot(names, codes, times, numbers, layout, options), sites=sites, notes=notes, variable=variable)


def pivot(
    names: list[str], codes: np.ndarray, times: pd.Index, values: np.ndarray, layout: str, options: ReadOptions
) -> Table:
    """A table from one (series, time, value) per record. It is only ever dense a block at a time."""
    index, rows = align(times, codes, names, options)
    members = _members(codes, len(names))

    def fetch(series: np.ndarray) -> np.ndarray:
        block = np.full((len(series), len(index)), np.nan)
        for row, number in zip(block, series, strict=True):
            row[rows[members[number]]] = values[members[number]]
        return block

    return Table(names, index, fetch, layout, named=True)


def _members(codes: np.ndarray, n_series: int) -> list[np.ndarray]:
    return np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes, minlength=n_series))[:-1])


def _labels(sheet: Sheet, column: int) -> tuple[np.ndarray, list[str]]:
    coded = sheet.text(column).dictionary_encode()
    codes, names = np.asarray(coded.indices), coded.dictionary.to_pylist()
    if "" in names:
        with sheet.blaming(column):
            raise BadCell(int(np.argmax(codes == names.index(""))), "names no series. Fill it in")
    return codes, names


def _one_element(when: Timing, rest: list[int], options: ReadOptions) -> tuple[Timing, str | None]:
    """Where a column says which variable each row holds, keep the chosen one's rows."""
    sheet = when.sheet
    for column in rest:
        if column_titles.names_variable(sheet.header[column]) and sheet.kind(column) == "text":
            codes, names = _labels(sheet, column)
            chosen = choose_variable(names, options.variable)
            return Timing(sheet.keep_rows(codes == chosen), when.index[codes == chosen], when.used), names[chosen]
    return when, None


def _is_label(title: str) -> bool:
    known = column_titles.series_rank(title) is not None or column_titles.site_field(title) is not None
    return known or column_titles.is_bookkeeping(title) or column_titles.names_variable(title)


def _holds_values(sheet: Sheet, column: int, options: ReadOptions) -> bool:
    title = sheet.header[column]
    if column_titles.plain(title) in ("value", column_titles.plain(options.variable)):
        return True
    label = column_titles.series_rank(title) is not None and sheet.share_whole(column) == 1
    other = label or column_titles.is_bookkeeping(title)
    return sheet.kind(column) in ("number", "empty") and not other and not title.upper().startswith("MESS_DATUM")


def _sites(sheet: Sheet, rest: list[int], codes: np.ndarray, names: list[str]) -> tuple[pd.DataFrame | None, list[int]]:
    """Coordinates and names that are the same on all of a series' rows."""
    first = np.unique(codes, return_index=True)[1]
    is_first = np.isin(np.arange(len(codes)), first)
    fields, used = {}, []
    for column in rest:
        if (name := column_titles.site_field(sheet.header[column])) is None:
            continue
        cells = pd.factorize(sheet.columns[column])[0]
        if (cells == cells[first][codes]).all():
            fields[name] = replace(sheet.keep_columns([column]), decimal=sheet.mark).keep_rows(is_first).natural(0)
            used.append(column)
    for pair in (("lat", "lon"), ("x", "y")):
        if not all(isinstance(fields.get(name), np.ndarray) for name in pair):
            fields = {name: values for name, values in fields.items() if name not in pair}
    return (pd.DataFrame(fields, index=names) if fields else None), used


def _events(
    sheet: Sheet,
    key: int,
    rest: list[int],
    times: pd.Index,
    codes: np.ndarray,
    names: list[str],
    sites: pd.DataFrame | None,
) -> EventLists:
    lists = {name: times[rows] for name, rows in zip(names, _members(codes, len(names)), strict=True)}
    notes = list(sheet.notes)
    if others := [sheet.header[c] for c in rest if column_titles.site_field(sheet.header[c]) is None]:
        notes.append(
            f"Each row is an event of the series in {quoted(sheet.header[key])}; {listed(others)} went unused. "
            f"Choose another column with {option('series_column')}."
        )
    # The order of first appearance is an accident of which series fired first.
    ordered = sorted(names, key=lambda name: (len(name), name) if name.isdigit() else (np.inf, name))
    return EventLists({name: lists[name] for name in ordered}, sites=sites, notes=notes)


def _failed_checks(sheet: Sheet, column: int, times: pd.Index) -> np.ndarray:
    """NOAA's quality flags: the second of X_ATTRIBUTES, or an older file's own column after the value."""
    titles = [column_titles.plain(title) for title in sheet.header]
    if (attributes := f"{titles[column]}_attributes") in titles:
        rows = [word.split(",") for word in sheet.words(titles.index(attributes))]
        # Monthly summaries put the count of missing days, often blank, before the flags.
        if isinstance(times, pd.DatetimeIndex) and (times.day == 1).all():
            return np.array([len(flags) == 4 and flags[2].strip().isalpha() for flags in rows])
        return np.array([len(flags) > 2 and flags[1].strip().isalpha() for flags in rows])
    if titles[column + 1 : column + 3] == ["measurement_flag", "quality_flag"]:
        return np.array([word.isalpha() for word in sheet.words(column + 2)])
    return np.zeros(sheet.n_rows, bool)


def without_flagged(values: np.ndarray, failed: np.ndarray, options: ReadOptions, notes: list[str]) -> np.ndarray:
    count = int((failed & ~np.isnan(values)).sum())
    if options.keep_flagged or not count:
        return values
    notes.append(
        f"Left out {counted(count, 'value')} that failed NOAA's quality checks. "
        f"Keep such values with {option('keep_flagged', True)}."
    )
    return np.where(failed, np.nan, values)
