"""The time of day that other columns add to a date: a clock, hours or periods, and a flag for the repeated hour."""

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from tailwait._errors import InputError
from tailwait._io import column_titles
from tailwait._io.options import ReadOptions, option, quoted
from tailwait._io.tables import time_parts, untitled_dates
from tailwait._io.tables.sheet import Sheet
from tailwait._io.tables.time_parts import Parts
from tailwait._io.time import date_text, row_labels
from tailwait._io.units import DAY, stamp

_HOUR = 3600


def added(
    sheet: Sheet, dates: pd.DatetimeIndex, parts: Parts, used: list[int], options: ReadOptions
) -> tuple[pd.Index, int]:
    """The dates with their time of day, and `Timing.ending`. The columns are appended to `used`."""
    days = dates.tz_localize(None).to_numpy().astype("M8[D]").astype(np.int64)
    clocks = [c for c in sheet.every if sheet.kind(c) == "clock"]
    clocks.sort(key=lambda c: column_titles.names_end(sheet.header[c]))
    if not clocks and not parts.keys() & {"hour", "period"}:
        parts = _untitled(sheet, days, used, options)
        if not parts:
            return dates, 0
    elif "hour" in parts and "minute" not in parts and _are_hours(sheet, parts["hour"]):
        found = untitled_dates.clock(sheet, parts["hour"], days)
        parts = parts | found if "minute" in found and "period" not in parts else parts
    seconds, offsets = np.zeros(len(dates)), None
    if clocks:
        # A date with an empty clock is its midnight, as a spreadsheet may write it.
        cells = pc.if_else(sheet.blank(clocks[0]), "00:00", sheet.text(clocks[0]))
        with sheet.blaming(clocks[0]):
            seconds, offsets = date_text.times_of_day(cells)
        used.append(clocks[0])
    elif "hour" in parts and ("minute" in parts or _are_hours(sheet, parts["hour"])):
        for part, size in time_parts.SECONDS.items():
            if part not in parts:  # "min" is minutes only beside an hour.
                break
            seconds += size * time_parts.whole(sheet, parts[part], *time_parts.RANGES[part])
            used.append(parts[part])
    elif "hour" in parts:
        parts = {"period": parts["hour"]}
    counts_from_one = seconds.min() >= _HOUR and seconds.max() >= DAY and not (seconds % _HOUR).any()
    ending = _HOUR if counts_from_one else 0
    seconds -= ending
    if "period" in parts and (starts := _periods(sheet, parts["period"], days, seconds)) is not None:
        seconds, ending = starts, 0
        used.append(parts["period"])
    if offsets is not None:
        return row_labels.with_offsets(_plus(dates.tz_localize(None), seconds + ending), offsets), 0
    if not clocks and seconds.any() and _follow_the_clocks(sheet, dates, seconds, used[-1], options):
        return _plus(row_labels.localize(dates, options), seconds + ending), 0
    return _plus(at_clock_changes(sheet, _plus(dates, seconds), used, options), ending), ending


def _plus(times: pd.Index, seconds: np.ndarray | int) -> pd.Index:
    return times + np.rint(np.multiply(seconds, 1e6)).astype("m8[us]")


def _are_hours(sheet: Sheet, column: int) -> bool:
    """Rather than 2345 or 23.75, which are also found under that title."""
    values = time_parts.numbers(sheet, column)
    return np.isnan(values).any() or bool((values <= 25).all() and not (values % 1).any())


def _untitled(sheet: Sheet, days: np.ndarray, used: list[int], options: ReadOptions) -> Parts:
    """The first column whose numbers run through each day as a clock does."""
    if not (days[1:] == days[:-1]).any():
        return {}
    for column, title in enumerate(sheet.header[: time_parts.LEADING_COLUMNS]):
        is_name = title == options.series_column or column_titles.names_identifier(title)
        if column in used or is_name or not _moves_regularly(sheet, column):
            continue
        found, is_titled = untitled_dates.clock(sheet, column, days), column_titles.names_time(title)
        if found and (is_titled or column_titles.is_placeholder(title) or sheet.n_distinct(column) > 3):
            if not is_titled:
                remedy = f"If it numbers series, say {option('series_column', title)}."
                sheet.notes.append(f"Read {quoted(title)} as the time of day. {remedy}")
            return found
    return {}


def _moves_regularly(sheet: Sheet, column: int) -> bool:
    steps = np.diff(time_parts.first_numbers(sheet, column, 500)).round(2)
    return not np.isnan(steps).any() and len(np.unique(steps)) <= max(6, len(steps) / 20)


def _periods(sheet: Sheet, column: int, days: np.ndarray, seconds: np.ndarray) -> np.ndarray | None:
    """Seconds since midnight, from a column that divides the day or the known hour. None if it does neither."""
    starts, values = days * DAY + seconds, time_parts.numbers(sheet, column)
    if sheet.repeats(starts, values) == sheet.repeats(starts) or (seconds % _HOUR).any():
        return None
    if len(np.unique(values)) > 24:  # They are counted through the day, whatever the hour.
        starts, seconds = days * DAY, np.zeros(len(days))
    if column_titles.date_part(sheet.header[column]) == "period" and not _recur_evenly(starts, values):
        return None  # The period of waves, say.
    span = _HOUR if seconds.any() else DAY
    if (found := time_parts.periods(values, starts, span)) is None:
        return None
    within, count = found
    if count:
        title, whole = quoted(sheet.header[column]), "a day" if span == DAY else "an hour"
        sheet.notes.append(f"Read {title} as {count} equal periods of {whole}, each dated by its start.")
    return seconds + within


def _recur_evenly(starts: np.ndarray, values: np.ndarray) -> bool:
    """Whether a day usually has most of the values, and each of them equally often."""
    by_day = pd.Series(values).groupby(starts).value_counts().groupby(level=0).agg(["size", "nunique"])
    return bool(((by_day["nunique"] == 1) & (2 * by_day["size"] > len(np.unique(values)))).mean() >= 0.5)


def _follow_the_clocks(
    sheet: Sheet, dates: pd.DatetimeIndex, seconds: np.ndarray, column: int, options: ReadOptions
) -> bool:
    """Whether the periods are counted on through a change of the clocks, so that a day has 23 or 25 hours."""
    hours = pd.Series(seconds // _HOUR).groupby(dates.to_numpy()).agg(["max", "nunique"])
    midnights = pd.DatetimeIndex(hours.index)
    is_long = hours["nunique"] > 24
    is_short = (hours["max"] == 22) & (hours["nunique"] == 23)
    if options.timezone is not None or dates.tz is not None:
        starts, ends = (row_labels.localize(midnights + pd.DateOffset(days=day), options) for day in (0, 1))
        lengths = (ends - starts) / pd.Timedelta(hours=1)
        return bool((is_long & (lengths == 25)).any() or (is_short & (lengths == 23)).any())
    is_short &= (midnights.day_of_week == 6) & (hours["nunique"].median() == 24) & (midnights < midnights.max())
    title = quoted(sheet.header[column])
    remedy = f"If the clocks changed then, name the zone, as in {option('timezone', 'Europe/Berlin')}."
    if is_long.any():
        raise InputError(f"{title} counts 25 hours on {stamp(midnights[is_long][0])}. {remedy}")
    if is_short.any():
        sheet.notes.append(f"{title} counts 23 hours on {stamp(midnights[is_short][0])}. {remedy}")
    return False


def at_clock_changes(sheet: Sheet, times: pd.DatetimeIndex, used: list[int], options: ReadOptions) -> pd.Index:
    """Heed a column that marks the repeated hour, and append it to `used`.

    Whatever it says, the earlier of the two hours is marked as the rows before it are.
    """
    flag = _repeated_hour_flag(sheet, times, used)
    if flag is None:
        return times
    used.append(flag)
    marks = pd.Series(pd.factorize(sheet.columns[flag])[0], times)
    by_time = marks.groupby(level=0).agg(["min", "max"])
    before = by_time["min"].where(by_time["min"] == by_time["max"]).ffill().fillna(marks.iloc[0])
    with sheet.blaming(used[0]):
        return row_labels.localize(times, options, summer=marks.to_numpy() == before[times].to_numpy())


def _repeated_hour_flag(sheet: Sheet, times: pd.DatetimeIndex, used: list[int]) -> int | None:
    """A column of two values that is titled so, or that tells rows apart only on the night of a change."""
    others = [c for c in sheet.every[: time_parts.LEADING_COLUMNS] if c not in used]
    for column in (c for c in others if column_titles.names_clock_change(sheet.header[c])):
        if sheet.n_distinct(column) <= 2:
            return column
    others = [c for c in others if sheet.columns[c].iloc[:200].nunique() <= 2]
    if not others or times.is_unique:
        return None
    at_night = row_labels.may_change_clocks(times)
    if not 0 < at_night.mean() < 0.5:
        return None
    for column in (c for c in others if sheet.columns[c][at_night].nunique(dropna=False) == 2):
        kinds = pd.Series(pd.factorize(sheet.columns[column])[0], times).groupby(level=0).nunique()
        split = kinds.index[kinds > 1]
        if len(split) and row_labels.may_change_clocks(split).all():
            return column
    return None
