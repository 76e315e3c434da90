"""Turn whatever labels the rows into datetimes or numbers."""

import contextlib
import datetime
import re
import zoneinfo
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from tailwait._errors import InputError
from tailwait._io import cells, column_titles
from tailwait._io.cells import BadCell, refuse
from tailwait._io.options import ReadOptions, option, quoted
from tailwait._io.time import date_text
from tailwait._io.time.even_steps import is_model_time
from tailwait._io.units import stamp, unit_of

_NO_TIME = "is not a time. Fill it in or remove the row"


def as_times(index: pd.Index, options: ReadOptions, notes: list[str]) -> pd.Index:
    """The times of an index that is already in memory."""
    try:
        return localize(convert(index, options, notes), options)
    except BadCell as fault:
        raise InputError(f"row {fault.row + 1:,}: {quoted(index[fault.row])} {fault.problem}.") from None


def convert(index: pd.Index, options: ReadOptions, notes: list[str], decimal: str = ".") -> pd.Index:
    """A DatetimeIndex, numbers or cftime dates. Raises `BadCell`."""
    if isinstance(index, pd.RangeIndex) and index.name is None:
        return index
    refuse(index.isna(), _NO_TIME)
    if isinstance(index, pd.CategoricalIndex):
        index = index.astype(index.categories.dtype)
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    if index.dtype.kind == "m":
        return pd.Index(pd.TimedeltaIndex(index).total_seconds(), name="time_s")
    if is_model_time(index):
        return index
    if options.date_format is None and (numbers := weeks(index)) is not None:
        times = pd.DatetimeIndex(date_text.week_starts(*numbers, str(index.name), notes))
    elif index.dtype.kind in "iuf":
        times = _of_numbers(index.to_numpy(getattr(index.dtype, "numpy_dtype", None)), index.name, options, notes)
    elif index.dtype.kind == "M":
        times = pd.DatetimeIndex(index)
    else:
        times = _of_text(as_text(index), index.name, options, notes, decimal)
    if isinstance(times, pd.DatetimeIndex) and times.unit != "us":
        needs_ns = times.unit == "ns" and (times.asi8 % 1000).any()
        times = times if needs_ns else times.as_unit("us")
    return times if times.name else times.rename(index.name)


def as_text(values: pd.Index | pd.Series) -> pa.Array:
    """Any column as trimmed strings, with "" for missing."""
    if isinstance(values.dtype, pd.StringDtype) or values.dtype == pd.ArrowDtype(pa.large_string()):
        text = pa.array(values.array)
        text = text.combine_chunks() if isinstance(text, pa.ChunkedArray) else text
    else:
        codes, distinct = pd.factorize(values.astype(str) if _unhashable(values) else values)
        text = pa.array([*map(word, distinct), ""]).take(np.where(codes < 0, len(distinct), codes))
    return cells.trimmed(text.cast(pa.large_string()))


def _unhashable(values: pd.Index | pd.Series) -> bool:
    return values.dtype == object and any(isinstance(value, list | dict | set | np.ndarray) for value in values)


def word(value: Any) -> str:
    """One cell as text. Spreadsheets hold the name 101 as 101.0."""
    if isinstance(value, float | np.floating) and float(value).is_integer() and abs(float(value)) < 1e16:
        return str(int(value))
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def weeks(labels: pd.Index) -> tuple[np.ndarray, np.ndarray] | None:
    """The years and the weeks, if that is what the labels are. The first spares most columns a closer look."""
    if not len(labels) or date_text.years_and_weeks(as_text(labels[:1]), titled=True) is None:
        return None
    return date_text.years_and_weeks(as_text(labels), "week" in column_titles.parts_mentioned(labels.name))


def _of_text(text: pa.Array, name: Any, options: ReadOptions, notes: list[str], decimal: str) -> pd.Index:
    refuse(cells.flags(pc.equal(text, "")), _NO_TIME)
    if options.date_format not in (None, "spreadsheet", "number"):
        return _of_format(text, str(options.date_format))
    sample = text[:: max(1, len(text) // 25)].to_pylist()
    if 2 * sum(map(date_text.is_date, sample)) > len(sample):
        with contextlib.suppress(pa.ArrowInvalid):
            if (times := np.asarray(text.cast(pa.timestamp("us")))).min() >= np.datetime64("0001-01-01"):
                return pd.DatetimeIndex(times)
    elif 2 * sum(map(cells.is_number, sample)) > len(sample):
        # Whole numbers stay exact. A cast that fails is slow, so it is tried only where it is likely to work.
        with contextlib.suppress(pa.ArrowInvalid):
            if decimal not in "".join(sample):
                return _of_numbers(np.asarray(text.cast(pa.int64())), name, options, notes)
        return _of_numbers(cells.parse(text, decimal), name, options, notes)
    elif date_text.is_clock(sample[0]):
        return pd.Index(date_text.elapsed(text), name="time_s")
    elif re.match(r"[0-9]+ days? ", sample[0]):
        return convert(pd.to_timedelta(text.to_pylist(), errors="coerce"), options, notes)
    wall, offsets = date_text.parse(text, options.date_order, notes)
    return with_offsets(pd.DatetimeIndex(wall), offsets)


def _of_format(text: pa.Array, pattern: str) -> pd.Index:
    try:
        times = pd.to_datetime(text.to_pylist(), format=pattern, errors="coerce", utc="%z" in pattern)
    except (ValueError, re.error) as error:
        raise InputError(f"{option('date_format', pattern)} cannot be used: {error}") from None
    refuse(times.isna(), f"does not fit {option('date_format', pattern)}")
    return times


def with_offsets(wall: pd.DatetimeIndex, minutes: np.ndarray | None) -> pd.DatetimeIndex:
    # Local midnights with their offsets are dates; in UTC some would fall on the day before.
    if minutes is None or wall.is_normalized:
        return wall
    times = (wall - minutes.astype("m8[m]")).tz_localize("UTC")
    if np.ptp(minutes):
        return times
    return times.tz_convert(datetime.timezone(datetime.timedelta(minutes=int(minutes[0]))))


def _of_numbers(numbers: np.ndarray, name: Any, options: ReadOptions, notes: list[str]) -> pd.Index:
    """Numbers stay numbers unless they can only be dates."""
    refuse(~(np.abs(numbers.astype(np.float64)) < 4e18), _NO_TIME)
    if options.date_format == "number":
        return pd.Index(numbers)
    if options.date_format == "spreadsheet":
        return _of_serials(numbers)
    if options.date_format is not None:
        return _of_format(pa.array(_as_written(numbers, options.date_format)), options.date_format)
    whole = numbers.dtype.kind in "iu" or bool((numbers == np.floor(numbers)).all())
    if whole:
        numbers = numbers.astype(np.int64)
        if unit_of(name) not in ("second", "millisecond") and (dates := compact_dates(numbers)) is not None:
            return dates
    words, low, high = set(column_titles.plain(name).split("_")), numbers.min(), numbers.max()
    undo = f"To keep them as numbers, say {option('date_format', 'number')}."
    _refuse_packed_dates(numbers, undo)
    if words & {"date", "datum", "datetime"} and low > 3000 and high < 80_000:
        times = _of_serials(numbers)
        notes.append(f"Read the numbers in {quoted(name)} as spreadsheet dates, from {stamp(times.min())}. {undo}")
        return times
    if words <= {"time", "timestamp", "zeit"} and low > 25_000 and high < 60_000:
        notes.append(f"If {quoted(name)} holds spreadsheet dates, say {option('date_format', 'spreadsheet')}.")
    untitled = column_titles.is_placeholder(str(name)) and low >= 1e9  # Since 2001; less could be a sample number.
    if whole and (untitled or words & {"date", "datetime", "timestamp", "epoch", "unix", "time"}):
        times, units = _of_unix(numbers, unit_of(name))
        if times is not None:
            mixed = f" whose unit changes ({', '.join(units)})" if len(units) > 1 else ""
            notes.append(f"Read the numbers in {quoted(name)} as Unix times{mixed}, from {stamp(times.min())}. {undo}")
            return times
    return pd.Index(numbers)


def _of_unix(numbers: np.ndarray, stated: str) -> tuple[pd.DatetimeIndex | None, list[str]]:
    """Between 1979 and 2096 a Unix time's size shows its unit, even where an archive changed it midway."""
    sizes = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}
    within = {unit: (numbers > 3e8 * size) & (numbers < 4e9 * size) for unit, size in sizes.items()}
    units = [unit for unit, rows in within.items() if rows.any()]
    if not np.any(list(within.values()), axis=0).all():
        return None, []
    if stated != "step" and [stated] != [unit_of(f"t {unit}") for unit in units]:
        return None, []
    for unit in units[:-1]:
        numbers = np.where(within[unit], numbers * (sizes[units[-1]] // sizes[unit]), numbers)
    return pd.DatetimeIndex(numbers.astype(f"M8[{units[-1]}]"), tz="UTC"), units


def _as_written(numbers: np.ndarray, pattern: str) -> list[str]:
    """With the zeros that a number drops: 50131 was 050131, and 1990.1 was 1990.10."""
    example = re.sub("%[ymdHMS]", "00", pattern.replace("%Y", "0000").replace("%j", "000"))
    width, decimals = len(example), len(example.partition(".")[2])
    return [f"{number:0{width}.{decimals}f}" for number in numbers.tolist()]


def _refuse_packed_dates(numbers: np.ndarray, undo: str) -> None:
    """As numbers, 141231 and 150101 would have a long gap between them."""
    sample = np.unique(numbers[:: max(1, len(numbers) // 500)])
    if len(sample) < 20 or not 1600 < sample[0] < sample[-1] < 4e7 or np.ptp(np.diff(sample)) < 1e-6:
        return
    for pattern in ("%y%m%d", "%d%m%y", "%m%d%y", "%d%m%Y", "%m%d%Y", "%Y%j", "%Y.%m"):
        words = _as_written(sample, pattern)
        times = pd.to_datetime(words, format=pattern, errors="coerce")
        fits = times.strftime(pattern).tolist() == words and np.allclose(np.array(words, float), sample, 0, 1e-3)
        if fits and 1600 < times.year.min() <= times.year.max() < 2400:
            raise InputError(
                f"times such as {words[-1]} look like dates. If they are, give their pattern, as in "
                f"{option('date_format', pattern)}. {undo}"
            )


def _of_serials(days: np.ndarray) -> pd.DatetimeIndex:
    refuse(np.abs(days) > 600_000, "is not a spreadsheet date")
    return pd.DatetimeIndex(np.datetime64("1899-12-30") + np.rint(days * 86_400.0).astype("m8[s]"))


def compact_dates(numbers: np.ndarray) -> pd.DatetimeIndex | None:
    """201412, 20141231, and so on to the second; None if these numbers are something else."""
    digits = len(str(int(np.median(numbers[:: max(1, len(numbers) // 100)]))))
    if digits not in (6, 8, 10, 12, 14):
        return None
    full = np.clip(numbers, 0, 10**digits) * 10 ** (14 - digits) + (10**6 if digits == 6 else 0)
    month, day, hour, minute, second = (full // 10**power % 100 for power in (8, 6, 4, 2, 0))
    days, valid = date_text.assemble(full // 10**10, month, day)
    valid &= (full >= 1600e10) & (full < 2400e10) & (hour <= 24) & (minute < 60) & (second < 60)
    if valid.mean() < 0.9:
        return None
    refuse(~valid, "is not a date like the others. Correct it")
    return pd.DatetimeIndex(days + (hour * 3600 + minute * 60 + second).astype("m8[s]"))


def zone_of(options: ReadOptions) -> zoneinfo.ZoneInfo:
    try:
        return zoneinfo.ZoneInfo(str(options.timezone))
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(
            f"{quoted(options.timezone)} is not a time zone. Write it as in {option('timezone', 'Europe/Berlin')}."
        ) from None


def may_change_clocks(times: pd.DatetimeIndex) -> np.ndarray:
    """Which times lie in the small hours of a Sunday."""
    return np.asarray((times.day_of_week == 6) & (times.hour >= 1) & (times.hour <= 3))


def localize(
    times: pd.Index, options: ReadOptions, series: np.ndarray | None = None, summer: np.ndarray | None = None
) -> pd.Index:
    """Apply `timezone`. Of an hour that occurs twice, a series' earlier row is by default the `summer` one."""
    if options.timezone is None or not isinstance(times, pd.DatetimeIndex):
        return times
    zone = zone_of(options)
    if times.tz is not None:
        return times.tz_convert(zone)
    if summer is None:
        rows = pd.DataFrame({"time": times, "series": 0 if series is None else series})
        summer = ~rows.duplicated(keep="last" if times[0] > times[-1] else "first").to_numpy()
    local = times.tz_localize(zone, ambiguous=summer, nonexistent="shift_forward" if times.is_normalized else "NaT")
    remedy = "If the record ignores summer time, leave the time zone out"
    refuse(local.isna(), f"never occurred in {options.timezone}, where the clocks went forward. {remedy}")
    return local
