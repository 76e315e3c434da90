"""What columns are usually called.

A title `names` a role if it settles it, and `may` have a role if the cells must confirm it.
"""

import re
import unicodedata
from collections.abc import Callable
from functools import lru_cache

from tailwait._io.units import unit_of

_remembered = lru_cache(maxsize=2**15)
"""Each title is asked many questions, and a wide table has thousands."""


@_remembered
def plain(title: object) -> str:
    """'Station ID ' and 'stationId' both become 'station_id'."""
    text = re.sub(r"(?<=[a-z]{2}|Of)(?=[A-Z][a-z]|ID$)", "_", str(title))
    if not text.isascii():
        text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return "_".join(re.findall(r"[^\W_]+", text.casefold()))


def without_units(title: str) -> str:
    """'Temp (°C)' and 'Temp, °C (sensor 4)' both become 'temp'."""
    return plain(re.split(r"[(\[,]", title)[0])


def _words(*lines: str) -> list[str]:
    return " ".join(lines).split()


def _meanings(**spellings: str) -> dict[str, str]:
    return {word: meaning for meaning, words in spellings.items() for word in words.split()}


def _containing(*patterns: str) -> Callable[[object], bool]:
    """A test of whether a `plain` title holds one of these patterns, which spaces keep apart."""
    pattern = re.compile("|".join(_words(*patterns)))
    return lambda title: pattern.search(plain(title)) is not None


def _one_of(*patterns: str) -> Callable[[object], bool]:
    """The same, for patterns that must be the whole title."""
    return _containing(f"^({'|'.join(_words(*patterns))})$")


def is_placeholder(title: str) -> bool:
    """What a column is called in a file without a header."""
    return title.startswith("column ") and title[7:].isdigit()


# Times

_TIME = _words(
    "date dates time times datetime timestamp timestamps datum zeit zeitstempel fecha hora heure epoch",
    "yyyymmdd yyyymm yyyymmddhh yyyymmddhhmm yearmoda aaaammjj aaaammjjhh aaaamm onset dato tid tijd",
)
_WITH_TIME = {*_TIME, *_words("t in utc gmt local unix elapsed spike event mess observation valid stamp")}
_PARTS = _meanings(
    year="year yr yyyy yy jahr annee ano anno jaar epiyear isoyear",
    quarter="quarter qtr quartal trimestre",
    month="month mo mon mm mnth mth monat mois mes mese maand month_name",
    week="week wk week_year year_week yearweek weekofyear isoweek epiweek woche kalenderwoche semaine semana settimana",
    day="day dy dd tag jour dia giorno dag",
    doy="doy day_year dayofyear yday jday julian_day",
    day_of_week="weekday week_day day_week dayofweek dow wday day_name wochentag",
    hour="hour hr hh hh24 hour_day stunde uur hora heure ora",
    minute="minute min mn",
    second="second sec ss",
    period="period periodid periode periodo interval slot timeslot half_hour halfhour quarter_hour "
    "time_period time_block time_code time_slot time_interval",
)
_WITH_PARTS = _words(
    "of the number num no nr code id index calendar iso epi epidemiological epidemiologica mmwr utc gmt local",
    "delivery settlement trading ending beginning",
)
"""Words that leave a part of the time what it is: "MMWR week", "hour ending"."""
_spells_a_time = _one_of("(yyyy_mm(_dd)?|dd_mm_yyyy|mm_dd_yyyy|hh_mm|hhmm|hrmn)(_hh)?(_mm)?(_ss)?")
may_name_time = _containing(
    "^(|t|data|dt|ts|ds|steps?|samples?|frame|index|period|day|tag|jour|s|ms|sec|yr|unnamed_0)$",
    f"(^|_)({'|'.join(_TIME)})(_|$)",
)
"""'t' is also a ticker and 'travel time' a measurement."""
names_end = _containing("(^|_)(end|ends|ending|ende|stop|to|until|bis|fin)(_|$) ^end(time|date) end(time|date)(_|$)")
names_publication = _containing("releas publi issue updat changed modif revis retriev vintage")
"""Such dates say when a row was written, and not when its value was measured."""
names_clock_change = _containing(
    r"(^|_)(dst|dstflag|fold|tz|time_?zone)(_|$) repeat\w*_hour summer_?time sommerzeit daylight_sav"
)


@_remembered
def names_time(title: object) -> bool:
    """Whether a column so named holds times whatever its cells look like: "Date", "time_s", "year"."""
    if _spells_a_time(title):
        return True
    words = plain(title).split("_")
    rest = [word for word in words if word not in _WITH_TIME]
    if not rest:
        return any(word in _TIME for word in words)
    is_unit = len(rest) == 1 and rest[0].isalpha() and unit_of(f"t {rest[0]}") != "step"
    return is_unit and (len(words) > 1 or len(rest[0]) > 3)


@_remembered
def date_part(title: object) -> str | None:
    word = plain(title)
    bare = "_".join(one for one in word.split("_") if one not in _WITH_PARTS)
    return _PARTS.get(word) or _PARTS.get(re.sub("^(delivery|settlement|trading)", "", bare))  # As in TRADINGPERIOD.


def parts_mentioned(title: object) -> set[str]:
    """The parts of the time that the title or any of its words names: the hour, in "OPR_HR"."""
    return set(filter(None, map(date_part, [title, *plain(title).split("_")])))


# Names, numbers and places

_SERIES = _words(
    "series series_id site_no station_id stations_id stationid station site_id site ticker symbol unit_id",
    "neuron_id neuron cluster_id cluster sensor_id sensor gauge_id gauge unique_id cell_id cell unit channel",
    "spike_clusters spike_cluster spike_templates clusters senders sender",
    "electrode id code location currency stock asset station_name name city country region",
)
_RANKS = {title: rank for rank, title in enumerate(_SERIES)}
SURE_RANKS = _RANKS["unit"]
"""Titles ranked before this name a series even when there is only one; "unit" may just say "mm"."""
_SITE_FIELDS = _meanings(
    lat="lat latitude lat_deg latitude_deg lat_n latitude_n latitude_y "
    "latitude_degrees_north dec_lat_va geo_breite geobreite breite",
    lon="lon long lng longitude lon_deg longitude_deg lon_e longitude_e longitude_x "
    "longitude_degrees_east dec_long_va geo_laenge geolaenge",
    x="x easting",
    y="y northing",
    z="z",
    name="name station_name station_nm site_name stationsname",
    elevation="elevation",
    group="group",
    region="region",
    sector="sector",
)
_ROW_NUMBERS = "|unnamed_0|index|level_0|id|row|no|nr|n"
may_count_rows = _one_of(_ROW_NUMBERS)
may_count = _one_of(
    _ROW_NUMBERS,
    "record rec recno rec_no recnum record_no record_number scan scan_number seq sequence counter line",
    "row_number row_no rownum rowid row_id obs idx num number sample_no sample_number reading lfd_nr",
)
names_identifier = _one_of(
    *_SERIES[:SURE_RANKS],
    r"(\w+_)?(id|no|nr|num|number|code|serial|sn) stn sta wmo usaf wban num_poste logger device probe buoy",
    "[a-z]{2,6}id",  # As STAID does. So does Madrid, and the values must confirm it.
)
names_height = _one_of("(station_)?(elev|elevation|alt|alti|altitude|height|hoehe|depth|zlev)(_m)?")
names_unit = _one_of("units? uom unit_of_measure unit_measure einheit unite")
names_value = _one_of("value data_value obs_value wert valeur")
names_variable = _one_of("variable element parameter datatype field")
_VARIABLE_LIKE = "param variab element measur quantit metric indicator statistic type unit depth level"
may_name_variable = _containing(_VARIABLE_LIKE)
_may_name_source = _containing("sensor instrument probe channel characteristic pollutant analyte species ^z$")


def series_rank(title: object) -> int | None:
    """How good a name this is for the column that tells series apart; 0 is best."""
    return _RANKS.get(plain(title))


def site_field(title: object) -> str | None:
    return _SITE_FIELDS.get(plain(title))


def may_tell_quantities(title: object) -> bool:
    """Whether a column so named could say what a row measures, or with what, or at which height."""
    return may_name_variable(title) or names_height(title) or _may_name_source(title)


def are_prices(titles: list[str]) -> bool:
    """Whether these are one instrument's prices rather than several series."""
    return {"open", "high", "low"} <= {plain(title) for title in titles}


# Flags

_SURE_FLAGS = _words(
    "flag flags qc qa qf qflag mflag sflag qcode qn qartod quality qual qualifier qualifiers attributes",
    "kvalitet kwaliteit qualitaet qualitat qualite calidad qualita gute qualification completeness",
    "valid validity invalid outlier suspect",
)
_FLAGS = [*_SURE_FLAGS, *_words("q cd status grade approval sym symbol")]
_WITH_FLAGS = _words("code codes data level control m s measurement source agg niveau byte value is")
_VERDICTS = {"valid": True, "validity": True, "invalid": False, "outlier": False, "suspect": False}
_DAYS_IN_A_TOTAL = "period_over_which days_of_accumulation accumulation_(days|period)"
counts_days_in_a_total = _containing(_DAYS_IN_A_TOTAL)
"""Where a gauge went unread, its next value covers several days, and a column says how many."""
may_flag = _containing(f"(^|_)({'|'.join(_FLAGS)})(_|$) ^ind$ ^q.{{0,6}}$", _DAYS_IN_A_TOTAL)
names_remarks = _containing("comment remark bemerkung (^|_)notes?$")
is_bookkeeping = _one_of(
    r"eor qn(_\w+)? qualitaets?_(niveau|byte) struktur_version \w+_attributes \w+_flag time_of_observation"
)
"""The flags and end-of-record marks that NOAA and DWD put beside their values."""


def flag_title(title: str) -> tuple[bool, str]:
    """Whether the title plainly says "flag", and what it names besides: "rr" in Q_RR and in QRR."""
    words = plain(title).split("_")
    sure = any(word in _SURE_FLAGS for word in words)
    rest = [word for word in words if word not in _FLAGS]
    if rest == words:
        return False, "" if words == ["ind"] else plain(title).removeprefix("q")
    if all(word in _WITH_FLAGS or (word.isdigit() and "qn" in words) for word in rest):
        return sure, ""
    while rest[-1] in ("code", "agg"):
        rest.pop()
    return sure, "_".join(rest)


def verdict(title: object) -> bool | None:
    """For a title that asks whether a value is good (`is_valid`) or bad (`outlier`), the answer that means good."""
    return next((_VERDICTS[word] for word in plain(title).split("_") if word in _VERDICTS), None)


# Any role but that of a series

_NUMBERED_SERIES = re.compile(r"(?![qQ])[A-Za-z]*[-_ ]?[0-9][-0-9._]*")
"""As the thousands of columns of a large table are titled, which spares them a closer look."""


def may_describe(title: object) -> bool:
    """Whether a column of numbers so named could be a counter, an identifier, a coordinate, a weekday or a flag."""
    if _NUMBERED_SERIES.fullmatch(str(title)):
        return False
    return any(test(title) for test in (site_field, names_height, date_part, may_count, names_identifier, may_flag))


def is_meaningful(title: object) -> bool:
    """Whether a column of numbers so named could hold times or names."""
    return names_time(title) or may_name_time(title) or date_part(title) is not None or series_rank(title) is not None
