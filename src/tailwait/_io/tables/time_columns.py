"""Find a sheet's times: in one column, or in several that each hold a part."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tailwait._errors import InputError
from tailwait._io import column_titles
from tailwait._io.cells import BadCell
from tailwait._io.options import ReadOptions, option, quoted
from tailwait._io.tables import other_times, time_of_day, time_parts, untitled_dates
from tailwait._io.tables.sheet import Sheet
from tailwait._io.tables.table import locate
from tailwait._io.tables.time_parts import Parts
from tailwait._io.time import row_labels

_SAY_NONE = f"say {option('time_column', 'none')}."
_IF_A_SERIES = f"If it is a series, {_SAY_NONE}"
_PERIODS_OF_A_YEAR = {4: "quarter", 12: "month", 52: "week", 53: "week"}


@dataclass(frozen=True)
class Timing:
    sheet: Sheet
    """Without its empty rows."""
    index: pd.Index
    used: list[int]
    """The columns that the times came from; empty if there are none."""
    ending: int = 0
    """Seconds. Hours numbered 1 to 24 end at their stamps, and go by the clock that held at their start."""
    restated: tuple[int, ...] = ()
    """The columns that only say a part of the times again."""

    @property
    def rest(self) -> list[int]:
        return [c for c in self.sheet.every if c not in self.used and c not in self.restated]

    def keep_rows(self, kept: np.ndarray) -> "Timing":
        return replace(self, sheet=self.sheet.keep_rows(kept), index=self.index[kept])

    def local(self, options: ReadOptions, series: np.ndarray | None = None) -> pd.Index:
        with self.sheet.blaming(self.used[0] if self.used else 0):
            if not self.ending:
                return row_labels.localize(self.index, options, series)
            length = pd.Timedelta(seconds=self.ending)
            return row_labels.localize(self.index - length, options, series) + length


def find(sheet: Sheet, options: ReadOptions) -> Timing:
    """The first that the sheet has of: the stated column, dates, the parts of a date, and numbers that run as times."""
    if options.time_column == "none":
        return Timing(sheet, pd.RangeIndex(sheet.n_rows), [])
    parts = _with_periods_named(sheet, time_parts.titled(sheet, options))
    column, last_resort = sheet.time, None
    if options.time_column is not None:
        column = locate([options.time_column], sheet.header, "column", "time_column")[0]
    if column is None:
        column, last_resort = _dated(sheet, parts)
    is_free = column is None and options.layout != "events" and options.date_format is None
    is_of_parts = _make_a_date(parts) and column in (None, parts["year"], parts.get("week"))
    may_lack_titles = is_free and not {"year", "month", "day"} <= parts.keys()
    found = untitled_dates.parts(sheet, options.date_order or _titled_order(parts)) if may_lack_titles else {}
    if _says_more(sheet, found, parts if is_of_parts else {}, options):
        names = ", ".join(part.replace("doy", "day of the year") for part in found)
        sheet.notes.append(f"Read {sheet.titles(list(found.values()))} as {names}. If they are series, {_SAY_NONE}")
        parts, is_of_parts = parts | found, True
    if is_of_parts and not _packs_weeks(sheet, parts):
        return _from_parts(_without_empty_rows(sheet, parts["year"]), parts, options)
    if column is None:
        packed = untitled_dates.packed(sheet) if is_free else None
        column = last_resort if last_resort is not None and packed is None else _numbered(sheet, options)
        # A clock or a period that comes round again needs the dates beside it.
        if packed is not None and (column is None or (column > packed and not sheet.columns[column].is_unique)):
            column = packed
            sheet.notes.append(f"Read {quoted(sheet.header[packed])} as dates. {_IF_A_SERIES}")
    if column is None:
        return Timing(sheet, pd.RangeIndex(sheet.n_rows), [])
    return _from_column(_without_empty_rows(sheet, column), column, parts, options)


def _with_periods_named(sheet: Sheet, parts: Parts) -> Parts:
    """Beside a year and nothing else, periods are its quarters, months or weeks."""
    if {"year", "period"} <= parts.keys() and not _make_a_date(parts):
        count = np.nan_to_num(time_parts.numbers(sheet, parts["period"])).max()
        if count in _PERIODS_OF_A_YEAR:
            parts[_PERIODS_OF_A_YEAR[count]] = parts.pop("period")
    return parts


def _make_a_date(parts: Parts) -> bool:
    return "year" in parts and not parts.keys().isdisjoint(["quarter", "month", "week", "doy"])


def _packs_weeks(sheet: Sheet, parts: Parts) -> bool:
    """As in 201850."""
    return "week" in parts and np.nanmax(time_parts.numbers(sheet, parts["week"]), initial=0) > 1e5


def _titled_order(parts: Parts) -> str | None:
    return ("dmy" if parts["day"] < parts["month"] else "mdy") if {"day", "month"} <= parts.keys() else None


def _says_more(sheet: Sheet, found: Parts, titled: Parts, options: ReadOptions) -> bool:
    """Whether the parts of a date that the numbers show go beyond those that the titles name."""
    columns = set(found.values())
    if columns <= set(titled.values()) or options.series_column in [sheet.header[c] for c in columns]:
        return False
    agree = all(found.get(part, column) == column for part, column in titled.items())
    return agree and not any(map(column_titles.names_time, sheet.header[: min(columns)]))


def _dated(sheet: Sheet, parts: Parts) -> tuple[int | None, int | None]:
    """The best column of dates; and the best of those that serve only if no other says when values were taken."""
    columns = [c for c in sheet.every if sheet.kind(c) == "date"]
    if _packs_weeks(sheet, parts):
        columns.append(parts["week"])

    def doubts(column: int) -> tuple[bool, bool, bool]:
        title = sheet.header[column]
        is_named = column_titles.names_time(title) or column_titles.date_part(title) == "week"
        return len(columns) > 1 and sheet.n_distinct(column) < 2, column_titles.names_end(title), not is_named

    aside = [c for c in columns if column_titles.names_publication(sheet.header[c]) or _holds_seasons(sheet, c)]
    proper = [c for c in columns if c not in aside and not (aside and sheet.n_distinct(c) < 2)]
    return min(proper, key=doubts, default=None), min(aside, key=doubts, default=None)


def _holds_seasons(sheet: Sheet, column: int) -> bool:
    """Two years in a row, as in 2010/11, which could also be a month."""
    sample = row_labels.as_text(sheet.columns[column].iloc[:: 1 + sheet.n_rows // 20]).to_pylist()
    seasons = (re.fullmatch(r"\d\d(\d\d)[-/](\d\d)", word) for word in sample)
    return all(years and (int(years[1]) + 1) % 100 == int(years[2]) for years in seasons)


def _numbered(sheet: Sheet, options: ReadOptions) -> int | None:
    titles = list(enumerate(sheet.header))
    # Beside t_max, t_min is a temperature and not a time in minutes.
    plain = [column_titles.plain(title) for title in sheet.header]
    maxima = {title.removesuffix("max") + "min" for title in plain if title.endswith("max")}
    if named := [c for c, title in titles if column_titles.names_time(title) and plain[c] not in maxima]:
        return min(named, key=lambda c: sheet.kind(c) == "clock")
    labels = [sheet.columns[c] for c, _ in titles if sheet.could_name_series(c)]
    # An unnamed first column is often a row counter, so any other candidate goes before it.
    for column, title in sorted(titles, key=lambda item: column_titles.may_count_rows(item[1])):
        hinted = column_titles.may_name_time(title)
        if not (hinted or column == 0):
            continue
        if sheet.kind(column) == "clock" or (column == 0 and options.date_format):
            return column
        if sheet.kind(column) != "number":
            continue
        # Counts under the titles "T" and "ID" repeat far more than a time and a name do.
        if hinted and (options.series_column or (labels and sheet.repeats(sheet.columns[column], *labels) < 0.5)):
            return column
        if options.layout != "events" and _runs_like_time(sheet, column, hinted, options):
            if not hinted:
                sheet.notes.append(f"Took the first column, {quoted(title)}, as the time. {_IF_A_SERIES}")
            return column
    return None


def _runs_like_time(sheet: Sheet, column: int, hinted: bool, options: ReadOptions) -> bool:
    try:
        values = sheet.numbers(column, options)
        values = values[np.isfinite(values)]
        if len(values) < max(3, sheet.n_rows // 2) or np.abs(values).max() > 4e18:
            return False
        if (values % 1 == 0).all() and row_labels.compact_dates(values.astype(np.int64)) is not None:
            return len(np.unique(values)) > len(values) / 2 or hinted
        if row_labels.weeks(pd.Index(values, name=sheet.header[column])) is not None:
            return True
    except (InputError, BadCell):
        return False
    jumps = np.diff(values) * np.sign(values[-1] - values[0])
    usual = np.median(jumps)
    even = bool(usual > 0 and np.mean(np.abs(jumps - usual) < 0.3 * usual) > 0.9)
    return even or (hinted and bool((jumps > 0).all()))


def _without_empty_rows(sheet: Sheet, column: int) -> Sheet:
    empty = sheet.blank(column)
    for other in sheet.every:
        if not empty.any():
            return sheet
        empty = empty & sheet.blank(other)
    if empty.all():
        raise InputError("there are no rows of data.")
    return sheet.keep_rows(~empty)


def _from_column(sheet: Sheet, column: int, parts: Parts, options: ReadOptions) -> Timing:
    with sheet.blaming(column):
        decimal = "."
        if sheet.kind(column) == "number" and not sheet.is_numeric(column):
            decimal = sheet.decimal_for(sheet.text(column), options)
        labels = pd.Index(sheet.columns[column], name=sheet.header[column] or None)
        index = row_labels.convert(labels, options, sheet.notes, decimal)
    if not isinstance(index, pd.DatetimeIndex):
        return Timing(sheet, index, [column])
    # Beside dates that do not repeat, "hour" may be that of the day's maximum.
    return _completed(sheet, index, {} if index.is_unique else parts, [column], options)


def _from_parts(sheet: Sheet, parts: Parts, options: ReadOptions) -> Timing:
    days, used = time_parts.days(sheet, parts, sheet.notes)
    when = _completed(sheet, pd.DatetimeIndex(days.astype("M8[us]"), name="time"), parts, used, options)
    # Small counts titled "DD" or "HR" pass for days and hours, though the rows differ without them.
    for place, column in enumerate(used[2:], 2):
        # The last day of a month takes four values.
        doubtful = time_parts.is_short(sheet.header[column]) and sheet.n_distinct(column) > 4
        if doubtful and not sheet.repeats(*(sheet.columns[c] for c in used[:place])):
            titles = sheet.titles(used[place:])
            sheet.notes.append(f"Read {titles} as part of the time. To have such a column as a series, rename it.")
            break
    return when


def _completed(sheet: Sheet, index: pd.DatetimeIndex, parts: Parts, used: list[int], options: ReadOptions) -> Timing:
    """With the time of day, and with the columns that only say a part of the time again."""
    if index.is_normalized:
        index, ending = time_of_day.added(sheet, index, parts, used, options)
    else:
        is_hour_ending = column_titles.plain(sheet.header[used[0]]).replace("_", "").startswith("hourend")
        index, ending = time_of_day.at_clock_changes(sheet, index, used, options), 3600 * is_hour_ending
    asked = {options.variable, options.series_column, *(options.columns or ())}
    others = [c for c in sheet.every if c not in used and sheet.header[c] not in asked]
    restated = [c for c in others if other_times.is_part(sheet, c, index)]
    if len(used) > 1 or restated:
        again = f" (again in {sheet.titles(restated, 8)})" if restated else ""
        sheet = replace(sheet, form=f"{sheet.form}, time from {sheet.titles(used, 8)}{again}")
    return _without_skipped_hour(Timing(sheet, index, used, ending, tuple(restated)), options)


def _without_skipped_hour(when: Timing, options: ReadOptions) -> Timing:
    """Some files have an empty row for the hour that the clocks skip in spring."""
    if options.timezone is None or when.index.tz is not None or when.index.is_normalized:
        return when
    summer = np.ones(len(when.index), bool)
    starts = when.index - pd.Timedelta(seconds=when.ending)
    empty = starts.tz_localize(row_labels.zone_of(options), ambiguous=summer, nonexistent="NaT").isna()
    for column in when.rest:
        if empty.any() and when.sheet.kind(column) == "number":
            empty &= np.isnan(time_parts.numbers(when.sheet, column))
    return when.keep_rows(~empty)
