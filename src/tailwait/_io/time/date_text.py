"""Dates as people write them. One reading must fit the whole column; cells are never guessed one by one."""

import datetime
import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tailwait._io.cells import BadCell, flags
from tailwait._io.options import option

_MONTH_NAMES = (
    "jan january januar janv janvier ene enero",
    "feb february februar fév févr février febrero",
    "mar march mär mrz märz mars marzo",
    "apr april avr avril abr abril",
    "may mai mayo",
    "jun june juni juin junio",
    "jul july juli juil juillet julio",
    "aug august août ago agosto",
    "sep sept september septembre septiembre",
    "oct october okt oktober octobre octubre",
    "nov november novembre noviembre",
    "dec december dez dezember déc décembre dic diciembre",
)
MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "cet": 1, "cest": 2, "mez": 1, "mesz": 2, "hst": -10, "ast": -4}
_ZONES |= {f"{zone}st": hours for zone, hours in {"e": -5, "c": -6, "m": -7, "p": -8, "ak": -9}.items()}
_ZONES |= {f"{zone}dt": hours for zone, hours in {"e": -4, "c": -5, "m": -6, "p": -7, "ak": -8}.items()}

_PART = "[0-9]{1,4}|" + "|".join(sorted(MONTHS, key=len, reverse=True))
_CLOCK = (
    r"(?P<hour>[0-9]{1,2})(?::(?P<minute>[0-9]{2})(?::(?P<second>[0-9]{2})(?:[.,](?P<fraction>[0-9]{1,9}))?)?)?"
    r" ?(?P<half>am|pm)?"
)
_DATE = (
    rf"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +)?(?P<a>{_PART})(?:st|nd|rd|th)?[-/., ]+(?P<b>{_PART})"
    rf"(?:st|nd|rd|th)?(?:[-/., ]+(?P<c>[0-9]{{1,4}})\.?(?:[t ,_]+{_CLOCK}"
    rf" ?(?P<zone>(?:utc|gmt)?[-+][0-9]{{2}}(?::?[0-9]{{2}})?|{'|'.join(_ZONES)})?)?)?$"
)
_YMD = "^([12][0-9]{3})([01][0-9])([0-3][0-9])"
_REWRITES = (
    (_YMD + "[t _]?([0-9]{2}):?([0-9]{2}):?([0-9]{2})", r"\1-\2-\3 \4:\5:\6"),
    (_YMD + "[t _]?([0-9]{2}):?([0-9]{2})", r"\1-\2-\3 \4:\5"),
    (_YMD + "[t _]?([0-9]{2})$", r"\1-\2-\3 \4"),
    (_YMD + "( |$)", r"\1-\2-\3\4"),
    ("^([0-9]{4})m([0-9]{1,2})$", r"\1-\2"),
    *((f"^([0-9]{{4}})[- ]?q{quarter}$", rf"\1-{3 * quarter - 2}") for quarter in (1, 2, 3, 4)),
    ("^([0-9]{1,2})([a-z]{3})([0-9]{2,4})", r"\1-\2-\3"),
    ("^([0-9]{4})年([0-9]{1,2})月([0-9]{1,2})日", r"\1-\2-\3"),
)
_ANY_REWRITE = re.compile("|".join(pattern for pattern, _ in _REWRITES))
_DATE_PATTERN = re.compile(_DATE)
CLOCK_ALONE = re.compile(r"[0-9]{1,3}:[0-9]{2}(:[0-9]{2}([.,][0-9]+)?)?( ?[ap]m)?", re.IGNORECASE)
_EXAMPLE = f"Write dates like 2014-12-31, or give their pattern with {option('date_format', '%d.%m.%Y')}"


@dataclass(frozen=True)
class Spelled:
    wall: np.ndarray
    """datetime64, as written."""
    offsets: np.ndarray | None
    """Minutes ahead of UTC, where the cells say."""
    note: str | None


def is_date(cell: str) -> bool:
    """Whether one cell has the form of a date. Plain numbers such as 20141231 and 2014.5 do not count."""
    if not 5 < len(cell) < 60 or re.fullmatch(r"[-+]?[0-9]*[.,]?[0-9]*(e[-+]?[0-9]+)?", cell):
        return False
    text = cell.lower()
    if _ANY_REWRITE.match(text):
        for pattern, replacement in _REWRITES:
            text = re.sub(pattern, replacement, text)
    match = _DATE_PATTERN.match(text)
    if match is None:
        return False
    sizes = [len(part) if part.isdigit() else 0 for part in (match["a"], match["b"], match["c"] or "")]
    return 3 not in sizes and sizes[1] != 4 if match["c"] else (0 in sizes[:2] or sorted(sizes)[1:] in ([1, 4], [2, 4]))


def parse(cells: pa.Array, order: str | None) -> Spelled:
    """Each distinct cell is parsed once: a long table repeats its dates for every series."""
    coded = cells.dictionary_encode()
    codes = np.asarray(coded.indices)
    try:
        distinct = _parse(coded.dictionary, order)
    except BadCell as fault:
        raise BadCell(int(np.argmax(codes == fault.row)), fault.problem) from None
    return Spelled(distinct.wall[codes], None if distinct.offsets is None else distinct.offsets[codes], distinct.note)


def _parse(cells: pa.Array, order: str | None) -> Spelled:
    text = pc.replace_substring_regex(pc.utf8_lower(cells), r"[\s\x{a0}\x{202f}]+", " ")
    parts = pc.extract_regex(text, _DATE)
    if parts.null_count:
        for pattern, replacement in _REWRITES:
            text = pc.replace_substring_regex(text, pattern, replacement)
        parts = pc.extract_regex(text, _DATE)
    _refuse(flags(parts.is_null()), f"is not a date. {_EXAMPLE}")
    days, note = _days([_Token.of(parts.field(name)) for name in "abc"], order)
    return Spelled(days + clock(parts), _offsets(parts.field("zone")), note)


def _refuse(wrong: np.ndarray, problem: str) -> None:
    if wrong.any():
        raise BadCell(int(np.argmax(wrong)), problem)


def _integers(text: pa.Array) -> np.ndarray:
    return np.asarray(pc.utf8_lpad(text, 1, "0").cast(pa.int64()))


@dataclass(frozen=True)
class _Token:
    value: np.ndarray
    digits: np.ndarray
    """0 for the name of a month, and -1 where the cell has no such part."""

    @classmethod
    def of(cls, text: pa.Array) -> "_Token":
        coded = text.dictionary_encode()
        words, codes = coded.dictionary.to_pylist(), np.asarray(coded.indices)
        values = [MONTHS.get(word) or int(word or 1) for word in words]
        digits = [0 if word in MONTHS else len(word) or -1 for word in words]
        return cls(np.array(values)[codes], np.array(digits)[codes])


def assemble(year: np.ndarray, month: np.ndarray, day: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Days, and which of them exist."""
    months = ((np.clip(year, 0, 10_000) - 1970) * 12 + np.clip(month, 0, 13) - 1).astype("M8[M]")
    days = months.astype("M8[D]") + (np.clip(day, 0, 32) - 1).astype("m8[D]")
    return days, (year >= 1) & (year <= 9999) & (month >= 1) & (month <= 12) & (days.astype("M8[M]") == months)


def _reading(tokens: list[_Token], order: str) -> tuple[np.ndarray, np.ndarray, bool]:
    year, month, day = (tokens[order.index(letter)] for letter in "ymd")
    short = bool((year.digits == 2).all())
    days, valid = assemble(with_century(year.value) if short else year.value, month.value, day.value)
    valid &= (year.digits == (2 if short else 4)) & (month.digits <= 2) & (month.digits >= 0)
    if (day.digits == -1).all():  # "01/20" and "10.5" are not months, but "Jan-20" is.
        return days, valid & ((month.digits == 0) | (not short)), short
    return days, valid & (day.digits >= 1) & (day.digits <= 2), short


def with_century(years: np.ndarray) -> np.ndarray:
    """The record is taken to be as short as it can be, and to end by next year."""
    seen = np.unique(years)
    last = int(seen[np.argmax(np.diff(seen, append=seen[0] + 100))])
    latest = datetime.date.today().year + 1
    return latest - (latest - last) % 100 - (last - years) % 100


def _days(tokens: list[_Token], stated: str | None) -> tuple[np.ndarray, str | None]:
    if (tokens[2].digits == -1).all():
        orders = ["ymd", "myd"]
    else:
        orders = [stated] if stated and not (tokens[0].digits == 4).all() else ["dmy", "mdy", "ymd"]
    readings = {order: _reading(tokens, order) for order in orders}
    fits = {order: days for order, (days, valid, _) in readings.items() if valid.all()}
    if not fits:
        best = max(orders, key=lambda order: int(readings[order][1].sum()))
        reading = "-".join({"d": "day", "m": "month", "y": "year"}[letter] for letter in best)
        _refuse(~readings[best][1], f"is not a {reading} date. Correct it, and write all dates one way")
    order = _settle(fits)
    days, _, short = readings[order]
    return days, note_on_century(days.min().astype("M8[Y]"), days.max().astype("M8[Y]")) if short else None


def note_on_century(first: object, last: object) -> str:
    return f"Two-digit years were read as {first} to {last}. If that is wrong, write them in full."


def _settle(fits: dict[str, np.ndarray]) -> str:
    if "ymd" in fits and len(fits) > 1:
        # With two-digit years, mistaking the year for the day scrambles the rows' order.
        breaks = {
            order: min((np.diff(d.view("i8")) < 0).sum(), (np.diff(d.view("i8")) > 0).sum())
            for order, d in fits.items()
        }
        others = min(count for order, count in breaks.items() if order != "ymd")
        if breaks["ymd"] > 3 * others:
            del fits["ymd"]
        elif others > 3 * breaks["ymd"]:
            return "ymd"
    (first, days), *rest = fits.items()
    for order, other in rest:
        row = int(np.argmax(days != other))
        if days[row] != other[row]:
            raise BadCell(
                row,
                f"could be {days[row]} or {other[row]}, and no other row settles it. "
                f"Choose {option('date_order', first)} or {order}",
            )
    return first


def clock(parts: pa.StructArray) -> np.ndarray:
    """Time since midnight. 24:00 is the end of the day."""
    hour, minute, second = (_integers(parts.field(name)) for name in ("hour", "minute", "second"))
    morning, afternoon = (flags(pc.equal(parts.field("half"), half)) for half in ("am", "pm"))
    _refuse((hour > np.where(morning | afternoon, 12, 24)) | (minute > 59) | (second > 59), "is not a time of day")
    hour = np.where(morning | afternoon, hour % 12 + 12 * afternoon, hour)
    nanoseconds = _integers(pc.utf8_rpad(parts.field("fraction"), 9, "0"))
    return ((hour * 3600 + minute * 60 + second) * 10**6 + (nanoseconds + 500) // 1000).astype("m8[us]")


def elapsed(cells: pa.Array, *, unwrap: bool = True) -> np.ndarray:
    """Seconds, from times of day that have no date."""
    parts = pc.extract_regex(pc.utf8_lower(cells), f"^{_CLOCK}$")
    _refuse(flags(parts.is_null()), "is not a time of day")
    seconds = clock(parts) / np.timedelta64(1, "s")
    jumps = np.diff(seconds, prepend=seconds[0])
    past_midnight = jumps < -43_200
    return seconds + 86_400 * np.cumsum(past_midnight) if unwrap and ((jumps >= 0) | past_midnight).all() else seconds


def _offsets(zones: pa.Array) -> np.ndarray | None:
    stated = flags(pc.not_equal(zones, ""))
    if not stated.any():
        return None
    _refuse(stated != stated[0], "and the first time differ in having a time zone. Give one to all or to none")
    coded = zones.dictionary_encode()
    minutes = np.array([_minutes(zone) for zone in coded.dictionary.to_pylist()])[np.asarray(coded.indices)]
    _refuse(np.abs(minutes) > 18 * 60, "has an impossible offset from UTC")
    return minutes


def _minutes(zone: str) -> int:
    if zone in _ZONES:
        return 60 * _ZONES[zone]
    digits = re.sub(r"\D", "", zone)
    return (-1 if "-" in zone else 1) * (60 * int(digits[:2]) + int(digits[2:] or 0))
