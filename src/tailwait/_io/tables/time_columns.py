"""Find a sheet's times: in one column, in a date and a clock column, or in year, month and day."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from tailwait._errors import InputError
from tailwait._io import column_titles
from tailwait._io.cells import BadCell
from tailwait._io.options import ReadOptions, option, quoted
from tailwait._io.tables import untitled_dates
from tailwait._io.tables.sheet import Sheet, text_column
from tailwait._io.tables.table import locate
from tailwait._io.time import date_text, row_labels
from tailwait._text import listed

_SECONDS = {"hour": 3600, "minute": 60, "second": 1}
_LARGEST = {"year": 9999, "month": 12, "day": 31, "doy": 366, "hour": 24, "minute": 59, "second": 59}


@dataclass(frozen=True)
class Timing:
    sheet: Sheet
    """Without its empty rows."""
    index: pd.Index
    used: list[int]
    """The columns that the times came from; empty if there are none."""

    def keep_rows(self, kept: np.ndarray) -> "Timing":
        return Timing(self.sheet.keep_rows(kept), self.index[kept], self.used)

    def local(self, options: ReadOptions, series: np.ndarray | None = None) -> pd.Index:
        with self.sheet.blaming(self.used[0] if self.used else 0):
            return row_labels.localize(self.index, options, series)


def find(sheet: Sheet, options: ReadOptions) -> Timing:
    if options.time_column == "none":
        return Timing(sheet, pd.RangeIndex(sheet.n_rows), [])
    column = sheet.time
    if options.time_column is not None:
        column = locate([options.time_column], sheet.header, "column", "time_column")[0]
    parts = _parts(sheet)
    if column is None:
        column = _dated(sheet)
    titled = "year" in parts and bool(parts.keys() & {"month", "doy"}) and column in (None, parts["year"])
    free = column is None and options.layout != "events" and options.date_format is None
    n_notes = len(sheet.notes)
    if column is None and not titled:
        column = _numbered(sheet, options)
    found = untitled_dates.parts(sheet, options.date_order or _titled_order(parts)) if free else {}
    if _says_more(sheet, found, parts if titled else {}, options) and column in (None, *found.values()):
        names = ", ".join(part.replace("doy", "day of the year").replace("hhmm", "time of day") for part in found)
        del sheet.notes[n_notes:]  # A column of days also runs like a time by itself.
        sheet.notes.append(
            f"Read {listed([sheet.header[c] for c in found.values()])} as {names}. "
            f"If they are series, say {option('time_column', 'none')}."
        )
        parts, titled = parts | found, True
    if titled:
        return _from_parts(_without_empty_rows(sheet, parts["year"]), parts, options)
    if column is None and free and (column := untitled_dates.packed(sheet)) is not None:
        sheet.notes.append(
            f"Read {quoted(sheet.header[column])} as dates. If it is a series, say {option('time_column', 'none')}."
        )
    if column is None:
        return Timing(sheet, pd.RangeIndex(sheet.n_rows), [])
    return _from_column(_without_empty_rows(sheet, column), column, parts, options)


def _titled_order(parts: dict[str, int]) -> str | None:
    return ("dmy" if parts["day"] < parts["month"] else "mdy") if {"day", "month"} <= parts.keys() else None


def _says_more(sheet: Sheet, found: dict[str, int], titled: dict[str, int], options: ReadOptions) -> bool:
    """Whether the parts of a date that the numbers show go beyond those that the titles name."""
    named = options.series_column in [sheet.header[c] for c in found.values()]
    agree = all(found.get(part, column) == column for part, column in titled.items())
    return agree and not named and bool(found.keys() - titled.keys())


def _parts(sheet: Sheet) -> dict[str, int]:
    """Columns of years, months and so on. "MO", "DD" and "HR" also name series, so their values must agree."""
    parts: dict[str, int] = {}
    for column in sorted(range(len(sheet.header)), key=lambda c: _is_short(sheet.header[c])):
        title = sheet.header[column]
        part = column_titles.date_part(title)
        if title.lower() == "mm" and parts.get("hour") == column - 1:
            part = "minute"
        if part is not None and not (_is_short(title) and _is_measured(sheet, column, part)):
            parts.setdefault(part, column)
    return parts


def _is_short(title: str) -> bool:
    return len(title) < 3 or title.lower() == "min"


def _is_measured(sheet: Sheet, column: int, part: str) -> bool:
    """Whether most of its numbers are impossible for this part of a date."""
    if sheet.kind(column) != "number":
        return False
    words = row_labels.as_text(sheet.columns[column].iloc[:: max(1, sheet.n_rows // 200)]).to_pylist()
    values = pd.to_numeric(np.array([word for word in words if word], object), errors="coerce")
    return 2 * np.isin(values, range(_LARGEST[part] + 1)).sum() < len(values)


def _note_doubtful_parts(sheet: Sheet, parts: dict[str, int], used: list[int]) -> None:
    """Small counts titled "DD" or "HR" pass for days and hours, though the rows differ without them."""
    for place, column in enumerate(used[2:], 2):
        # The last day of a month takes four values.
        doubtful = column in parts.values() and _is_short(sheet.header[column]) and sheet.columns[column].nunique() > 4
        if doubtful and not sheet.repeats(*(sheet.columns[c] for c in used[:place])):
            titles = listed([sheet.header[c] for c in used[place:]])
            sheet.notes.append(f"Read {titles} as part of the time. To have such a column as a series, rename it.")
            return


def _dated(sheet: Sheet) -> int | None:
    """The best column of dates: one that varies, and then one that is named as such."""
    columns = [c for c in range(len(sheet.header)) if sheet.kind(c) == "date"]
    if len(columns) < 2:
        return columns[0] if columns else None
    return min(columns, key=lambda c: (sheet.columns[c].nunique() < 2, not column_titles.names_time(sheet.header[c])))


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


def _from_column(sheet: Sheet, column: int, parts: dict[str, int], options: ReadOptions) -> Timing:
    used, values = [column], sheet.columns[column]
    clocks = [c for c in range(len(sheet.header)) if c != column and sheet.kind(c) == "clock"]
    if clocks and ":" not in (day := pc.replace_substring_regex(sheet.text(column), " 00:00:00$", ""))[0].as_py():
        used.append(clocks[0])
        values = text_column(pc.binary_join_element_wise(day, sheet.text(clocks[0]), pa.scalar(" ", day.type)))
    shown = replace(sheet, columns=[values if c == column else cells for c, cells in enumerate(sheet.columns)])
    with shown.blaming(column):
        decimal = "."
        if sheet.kind(column) == "number" and not sheet.is_numeric(column):
            decimal = sheet.decimal_for(sheet.text(column), options)
        index = row_labels.convert(pd.Index(values, name=sheet.header[column] or None), options, sheet.notes, decimal)
    if isinstance(index, pd.DatetimeIndex):
        if index.is_normalized and not index.is_unique:
            clock = parts if "hour" in parts else _numeric_clock(sheet, column + 1, index, options)
            index = _with_clock(index, sheet, clock, used, options) if clock else index
        used += [c for part, c in parts.items() if c not in used and _repeats(sheet, c, index, part, options)]
    return Timing(sheet, index, used)


def _numeric_clock(sheet: Sheet, column: int, dates: pd.DatetimeIndex, options: ReadOptions) -> dict[str, int]:
    """The time of day as numbers beside the dates, under a title such as "time" or none."""
    title = sheet.header[column] if column < len(sheet.header) else "?"
    if title == options.series_column or not (column_titles.names_time(title) or column_titles.is_placeholder(title)):
        return {}
    return untitled_dates.clock(sheet, column, dates.tz_localize(None).to_numpy().astype("M8[D]").astype(np.int64))


def _repeats(sheet: Sheet, column: int, index: pd.DatetimeIndex, part: str, options: ReadOptions) -> bool:
    """Whether a column such as "year" only says again what the dates say."""
    meanings = {"doy": ["day_of_year"], "day": ["day", "day_of_year"]}.get(part, [part])
    if sheet.kind(column) != "number":
        return False
    return any(np.array_equal(sheet.numbers(column, options), getattr(index, meaning)) for meaning in meanings)


def _whole(sheet: Sheet, column: int, low: int, high: int, options: ReadOptions) -> np.ndarray:
    with sheet.blaming(column):
        if sheet.kind(column) == "text" and high == 12:
            values = np.array([date_text.MONTHS.get(word.lower(), np.nan) for word in sheet.words(column)])
        else:
            values = sheet.numbers(column, options)
        wrong = ~((values >= low) & (values <= high) & (values == np.floor(values)))
        if wrong.any():
            raise BadCell(int(np.argmax(wrong)), f"is not a whole number from {low} to {high}. Correct it")
    return values.astype(np.int64)


def _from_parts(sheet: Sheet, parts: dict[str, int], options: ReadOptions) -> Timing:
    year, ones = _whole(sheet, parts["year"], 0, 9999, options), np.ones(sheet.n_rows, np.int64)
    if year.max() < 100:
        year = date_text.with_century(year)
        sheet.notes.append(date_text.note_on_century(year.min(), year.max()))
    else:
        _whole(sheet, parts["year"], 100, 9999, options)
    if "doy" in parts and "day" not in parts:
        days = date_text.assemble(year, ones, ones)[0] + (_whole(sheet, parts["doy"], 1, 366, options) - 1)
        valid, last = days.astype("M8[Y]").astype(np.int64) + 1970 == year, parts["doy"]
    elif "month" in parts:
        day = _whole(sheet, parts["day"], 1, 31, options) if "day" in parts else ones
        days, valid = date_text.assemble(year, _whole(sheet, parts["month"], 1, 12, options), day)
        last = parts.get("day", parts["month"])
    else:
        raise InputError("there are columns for the year and the day, but none for the month.")
    with sheet.blaming(last):
        if not valid.all():
            raise BadCell(int(np.argmin(valid)), "is not a day of that month and year. Remove the row")
    used = [parts[part] for part in ("year", "month", "day", "doy") if part in parts]
    index = pd.DatetimeIndex(days.astype("M8[us]"), name="time")
    index = _with_clock(index, sheet, parts, used, options)
    _note_doubtful_parts(sheet, parts, used)
    return Timing(sheet, index, used)


def _with_clock(
    index: pd.DatetimeIndex, sheet: Sheet, parts: dict[str, int], used: list[int], options: ReadOptions
) -> pd.DatetimeIndex:
    """Add the time of day, and append its columns to `used`. "min" is minutes only beside an hour."""
    seconds = np.zeros(len(index))
    if clocks := [c for c in range(len(sheet.header)) if sheet.kind(c) == "clock"]:
        with sheet.blaming(clocks[0]):
            seconds = date_text.elapsed(sheet.text(clocks[0]), unwrap=False)
        used.append(clocks[0])
    elif "hhmm" in parts:
        hours, minutes = np.divmod(_whole(sheet, parts["hhmm"], 0, 2400, options), 100)
        seconds = 3600.0 * hours + 60 * minutes
        used.append(parts["hhmm"])
    for part, size in _SECONDS.items():
        if clocks or "hhmm" in parts or part not in parts:
            break
        seconds += size * _whole(sheet, parts[part], 0, 24 if part == "hour" else 59, options)
        used.append(parts[part])
    return (index + pd.TimedeltaIndex(np.rint(seconds * 1e6).astype("m8[us]"))).rename(index.name)
