"""Find a sheet's times: in one column, or in several that each hold a part."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tailwait._errors import InputError
from tailwait._io import column_titles
from tailwait._io.cells import BadCell
from tailwait._io.options import ReadOptions, option, quoted
from tailwait._io.tables import time_of_day, time_parts, untitled_dates
from tailwait._io.tables.sheet import Sheet
from tailwait._io.tables.table import locate
from tailwait._io.tables.time_parts import Parts
from tailwait._io.time import row_labels
from tailwait._text import listed

_WITHIN_A_YEAR = {"quarter", "month", "week", "doy"}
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

    def keep_rows(self, kept: np.ndarray) -> "Timing":
        return replace(self, sheet=self.sheet.keep_rows(kept), index=self.index[kept])

    def local(self, options: ReadOptions, series: np.ndarray | None = None) -> pd.Index:
        with self.sheet.blaming(self.used[0] if self.used else 0):
            if not self.ending:
                return row_labels.localize(self.index, options, series)
            length = pd.Timedelta(seconds=self.ending)
            return row_labels.localize(self.index - length, options, series) + length


def find(sheet: Sheet, options: ReadOptions) -> Timing:
    if options.time_column == "none":
        return Timing(sheet, pd.RangeIndex(sheet.n_rows), [])
    column = sheet.time
    if options.time_column is not None:
        column = locate([options.time_column], sheet.header, "column", "time_column")[0]
    parts = time_parts.titled(sheet, options)
    if column is None:
        column = _dated(sheet)
    if column is None and "week" in parts and np.nanmax(time_parts.numbers(sheet, parts["week"]), initial=0) > 1e5:
        column = parts["week"]  # As in 201850.
    if column is None and {"year", "period"} <= parts.keys() and not parts.keys() & _WITHIN_A_YEAR:
        count = np.nan_to_num(time_parts.numbers(sheet, parts["period"])).max()
        if count in _PERIODS_OF_A_YEAR:
            parts[_PERIODS_OF_A_YEAR[count]] = parts.pop("period")
    free = column is None and options.layout != "events" and options.date_format is None
    titled = "year" in parts and bool(parts.keys() & _WITHIN_A_YEAR) and column in (None, parts["year"])
    found = untitled_dates.parts(sheet, options.date_order or _titled_order(parts)) if free else {}
    if _says_more(sheet, found, parts if titled else {}, options) and not _has_other_time(sheet, found):
        names = ", ".join(part.replace("doy", "day of the year") for part in found)
        sheet.notes.append(
            f"Read {listed([sheet.header[c] for c in found.values()])} as {names}. "
            f"If they are series, say {option('time_column', 'none')}."
        )
        parts, titled = parts | found, True
    if titled:
        return _from_parts(_without_empty_rows(sheet, parts["year"]), parts, options)
    if column is None:
        column = _numbered(sheet, options)
        # A clock or a period that comes round again needs the dates beside it.
        packed = untitled_dates.packed(sheet) if free else None
        if packed is not None and (column is None or (column > packed and not sheet.columns[column].is_unique)):
            column = packed
            sheet.notes.append(
                f"Read {quoted(sheet.header[packed])} as dates. If it is a series, say {option('time_column', 'none')}."
            )
    if column is None:
        return Timing(sheet, pd.RangeIndex(sheet.n_rows), [])
    return _from_column(_without_empty_rows(sheet, column), column, parts, options)


def _titled_order(parts: Parts) -> str | None:
    return ("dmy" if parts["day"] < parts["month"] else "mdy") if {"day", "month"} <= parts.keys() else None


def _says_more(sheet: Sheet, found: Parts, titled: Parts, options: ReadOptions) -> bool:
    """Whether the parts of a date that the numbers show go beyond those that the titles name."""
    named = options.series_column in [sheet.header[c] for c in found.values()]
    agree = all(found.get(part, column) == column for part, column in titled.items())
    return agree and not named and not set(found.values()) <= set(titled.values())


def _has_other_time(sheet: Sheet, found: Parts) -> bool:
    """Whether a column before these parts is titled as the time."""
    return any(map(column_titles.names_time, sheet.header[: min(found.values())]))


def _dated(sheet: Sheet) -> int | None:
    """The best column of dates: one that varies, that does not end an interval, and that is named as a time."""
    columns = [c for c in range(len(sheet.header)) if sheet.kind(c) == "date"]
    if len(columns) < 2:
        return columns[0] if columns else None

    def doubts(column: int) -> tuple[bool, bool, bool]:
        title = sheet.header[column]
        return sheet.columns[column].nunique() < 2, column_titles.names_end(title), not column_titles.names_time(title)

    return min(columns, key=doubts)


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
                sheet.notes.append(
                    f"Took the first column, {quoted(title)}, as the time. "
                    f"If it is a series, say {option('time_column', 'none')}."
                )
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
    for other in range(len(sheet.header)):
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
        doubtful = time_parts.is_short(sheet.header[column]) and sheet.columns[column].nunique() > 4
        if doubtful and not sheet.repeats(*(sheet.columns[c] for c in used[:place])):
            titles = listed([sheet.header[c] for c in used[place:]])
            sheet.notes.append(f"Read {titles} as part of the time. To have such a column as a series, rename it.")
            break
    return when


def _completed(sheet: Sheet, index: pd.DatetimeIndex, parts: Parts, used: list[int], options: ReadOptions) -> Timing:
    """With the time of day, and with every column that is a part of the time among those used."""
    ending = 0
    if index.is_normalized:
        index, ending = time_of_day.added(sheet, index, parts, used, options)
    else:
        index = time_of_day.at_clock_changes(sheet, index, used, options)
    others = [c for c in range(len(sheet.header)) if c not in used and sheet.header[c] not in (options.columns or ())]
    wall = index.tz_localize(None)
    used = used + [c for c in others if time_parts.restates(sheet, c, wall)]
    if len(used) > 1:
        sheet = replace(sheet, form=f"{sheet.form}, time from {listed([sheet.header[c] for c in used], 8)}")
    return _without_skipped_hour(Timing(sheet, index, used, ending), options)


def _without_skipped_hour(when: Timing, options: ReadOptions) -> Timing:
    """Some files have an empty row for the hour that the clocks skip in spring."""
    if options.timezone is None or when.index.tz is not None or when.index.is_normalized:
        return when
    summer = np.ones(len(when.index), bool)
    starts = when.index - pd.Timedelta(seconds=when.ending)
    empty = starts.tz_localize(row_labels.zone_of(options), ambiguous=summer, nonexistent="NaT").isna()
    for column in range(len(when.sheet.header)):
        if empty.any() and column not in when.used and when.sheet.kind(column) == "number":
            empty &= np.isnan(time_parts.numbers(when.sheet, column))
    return when.keep_rows(~empty)
