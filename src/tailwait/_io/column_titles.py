"""What columns are usually called."""

import re
import unicodedata
from functools import lru_cache

from tailwait._io.units import unit_of


def _words(text: str) -> list[str]:
    return text.split()


def _meanings(**spellings: str) -> dict[str, str]:
    return {word: meaning for meaning, words in spellings.items() for word in words.split()}


_TIME = set(
    _words("date dates time times datetime timestamp timestamps datum zeit zeitstempel fecha hora heure epoch")
    + _words("yyyymmdd yyyymm yyyymmddhh yyyymmddhhmm yearmoda aaaammjj aaaammjjhh aaaamm onset dato tid tijd")
)
_WITH_TIME = set(_words("t in utc gmt local unix elapsed spike event mess observation valid stamp"))
_PATTERNS = re.compile(r"(yyyy_mm(_dd)?|dd_mm_yyyy|mm_dd_yyyy|hh_mm|hhmm|hrmn)(_hh)?(_mm)?(_ss)?")
_PERHAPS_TIME = set(_words("t data dt ts ds step steps sample samples frame index period tag jour s ms sec yr"))
_COUNTERS = {"", *_words("unnamed_0 index level_0 id row no nr n")}
_SERIES = _words(
    "series series_id site_no station_id stations_id stationid station site_id site ticker symbol unit_id "
    "neuron_id neuron cluster_id cluster sensor_id sensor gauge_id gauge unique_id cell_id cell unit channel "
    "spike_clusters spike_cluster spike_templates clusters senders sender "
    "electrode id code location currency stock asset station_name name city country region"
)
SURE_RANKS = _SERIES.index("unit")
"""Titles ranked before this name a series even when there is only one; "unit" may just say "mm"."""
_VARIABLES = set(_words("variable element parameter datatype field"))
_PARTS = _meanings(
    year="year yr yyyy yy jahr annee ano anno jaar epiyear isoyear",
    quarter="quarter qtr quartal trimestre",
    month="month mo mon mm mnth mth monat mois mes mese maand month_name",
    week="week wk week_year year_week yearweek weekofyear isoweek epiweek woche kalenderwoche semaine semana settimana",
    day="day dy dd tag jour dia giorno dag",
    doy="doy day_year dayofyear yday jday julian_day",
    day_of_week="weekday week_day day_week dayofweek dow wday day_name wochentag",
    hour="hour hr hh hour_day stunde uur hora heure ora",
    minute="minute min mn",
    second="second sec ss",
    period="period periodid periode periodo interval slot timeslot half_hour halfhour quarter_hour "
    "time_period time_block time_code time_slot time_interval",
)
_WITH_PARTS = set(
    _words("of the number num no nr code id index calendar iso epi epidemiological epidemiologica mmwr utc gmt local")
    + _words("delivery settlement trading ending beginning")
)
"""Words that leave a part of the time what it is: "MMWR week", "hour ending"."""
_CLOCK_CHANGE = re.compile(
    r"(^|_)(dst|dstflag|fold|tz|time_?zone)(_|$)|repeat\w*_hour|summer_?time|sommerzeit|daylight_sav"
)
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
_BOOKKEEPING = re.compile(
    r"eor|qn(_\w+)?|qualitaets?_(niveau|byte)|struktur_version|\w+_attributes|\w+_flag|time_of_observation"
)
_MORE_COUNTERS = set(
    _words("record rec recno rec_no recnum record_no record_number scan scan_number seq sequence counter line")
    + _words("row_number row_no rownum rowid row_id obs idx num number sample_no sample_number reading lfd_nr")
)
_IDENTIFIER = re.compile(
    r"(\w+_)?(id|no|nr|num|number|code|serial|sn)"
    r"|stn|sta|wmo|usaf|wban|num_poste|logger|device|probe|buoy|[a-z]{2,6}id"
)
_NUMBERED_SERIES = re.compile(r"(?![qQ])[A-Za-z]*[-_ ]?[0-9][-0-9._]*")
"""As the thousands of columns of a large table are titled, which spares them a closer look."""
_HEIGHT = re.compile(r"(station_)?(elev|elevation|alt|alti|altitude|height|hoehe|depth|zlev)(_m)?")
_SURE_FLAGS = set(
    _words("flag flags qc qa qf qflag mflag sflag qcode qn qartod quality qual qualifier qualifiers attributes")
    + _words("kvalitet kwaliteit qualitaet qualitat qualite calidad qualita gute qualification completeness")
    + _words("valid validity invalid outlier suspect")
)
_VERDICTS = {"valid": True, "validity": True, "invalid": False, "outlier": False, "suspect": False}
_PERHAPS_FLAGS = set(_words("q cd status grade approval sym symbol"))
_WITH_FLAGS = set(_words("code codes data level control m s measurement source agg niveau byte value is"))
_DAYS_IN_A_TOTAL = re.compile(r"period_over_which|days_of_accumulation|accumulation_(days|period)")
_VARIABLE_LIKE = re.compile(r"param|variab|element|measur|quantit|metric|indicator|statistic|type|unit|depth|level")
_SOURCE_LIKE = re.compile(r"sensor|instrument|probe|channel|characteristic|pollutant|analyte|species|^z$")


@lru_cache(maxsize=4096)
def plain(title: object) -> str:
    """'Station ID ' and 'stationId' both become 'station_id'."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]|ID$)", "_", str(title))
    if not text.isascii():
        text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return "_".join(re.findall(r"[^\W_]+", text.casefold()))


def names_time(title: object) -> bool:
    """Whether a column so named holds times whatever its cells look like: "Date", "time_s", "year"."""
    if _PATTERNS.fullmatch(plain(title)):
        return True
    words = plain(title).split("_")
    rest = [word for word in words if word not in _TIME and word not in _WITH_TIME]
    if rest and (len(rest) > 1 or not rest[0].isalpha() or unit_of(f"t {rest[0]}") == "step"):
        return False
    return bool(_TIME.intersection(words)) or (bool(rest) and (len(words) > 1 or len(rest[0]) > 3))


def may_name_time(title: object) -> bool:
    """'t' is also a ticker and 'travel time' a measurement, so the values must confirm these."""
    word = plain(title)
    return word in _PERHAPS_TIME or word in ("", "unnamed_0", "day") or bool(_TIME.intersection(word.split("_")))


def may_count_rows(title: object) -> bool:
    return plain(title) in _COUNTERS


def may_count(title: object) -> bool:
    return may_count_rows(title) or plain(title) in _MORE_COUNTERS


def names_identifier(title: object) -> bool:
    """As STAID and "station number" do. So does Madrid, and the values must confirm it."""
    return plain(title) in _SERIES[:SURE_RANKS] or _IDENTIFIER.fullmatch(plain(title)) is not None


def names_height(title: object) -> bool:
    return _HEIGHT.fullmatch(plain(title)) is not None


def is_placeholder(title: str) -> bool:
    """What a column is called in a file without a header."""
    return title.startswith("column ") and title[7:].isdigit()


def without_units(title: str) -> str:
    """'Temp (°C)' and 'Temp, °C (sensor 4)' both become 'temp'."""
    return plain(re.split(r"[(\[,]", title)[0])


def may_flag(title: object) -> bool:
    word = plain(title)
    words = word.split("_")
    named = not (_SURE_FLAGS.isdisjoint(words) and _PERHAPS_FLAGS.isdisjoint(words))
    return named or word == "ind" or (word[:1] == "q" and len(word) <= 7) or counts_days_in_a_total(word)


def flag_title(title: str) -> tuple[bool, str]:
    """Whether the title plainly says "flag", and what it names besides: "rr" in Q_RR and in QRR."""
    words = plain(title).split("_")
    sure = not _SURE_FLAGS.isdisjoint(words)
    if not sure and _PERHAPS_FLAGS.isdisjoint(words):
        return False, "" if words == ["ind"] else plain(title).removeprefix("q")
    rest = [word for word in words if word not in _SURE_FLAGS and word not in _PERHAPS_FLAGS]
    if all(word in _WITH_FLAGS or (word.isdigit() and "qn" in words) for word in rest):
        return sure, ""
    while rest[-1] in ("code", "agg"):
        rest.pop()
    return sure, "_".join(rest)


def names_remarks(title: object) -> bool:
    return re.search(r"comment|remark|bemerkung|(^|_)notes?$", plain(title)) is not None


def verdict(title: object) -> bool | None:
    """For a title that asks whether a value is good (`is_valid`) or bad (`outlier`), the answer that means good."""
    return next((_VERDICTS[word] for word in plain(title).split("_") if word in _VERDICTS), None)


def counts_days_in_a_total(title: object) -> bool:
    """Where a gauge went unread, its next value covers several days, and a column says how many."""
    return _DAYS_IN_A_TOTAL.search(plain(title)) is not None


def may_describe(title: object) -> bool:
    """Whether a column of numbers so named could be a counter, an identifier, a coordinate, a weekday or a flag."""
    if _NUMBERED_SERIES.fullmatch(str(title)):
        return False
    place = site_field(title) is not None or names_height(title)
    return place or bool(date_part(title)) or may_count(title) or names_identifier(title) or may_flag(title)


def series_rank(title: object) -> int | None:
    """How good a name this is for the column that tells series apart; 0 is best."""
    word = plain(title)
    return _SERIES.index(word) if word in _SERIES else None


def names_variable(title: object) -> bool:
    return plain(title) in _VARIABLES


def may_name_variable(title: object) -> bool:
    return _VARIABLE_LIKE.search(plain(title)) is not None


def may_tell_quantities(title: object) -> bool:
    """Whether a column so named could say what a row measures, or with what, or at which height."""
    return may_name_variable(title) or names_height(title) or _SOURCE_LIKE.search(plain(title)) is not None


def is_bookkeeping(title: object) -> bool:
    """The flags and end-of-record marks that NOAA and DWD put beside their values."""
    return _BOOKKEEPING.fullmatch(plain(title)) is not None


def are_prices(titles: list[str]) -> bool:
    """Whether these are one instrument's prices rather than several series."""
    return {"open", "high", "low"} <= {plain(title) for title in titles}


def is_meaningful(title: object) -> bool:
    """Whether a column of numbers so named could be anything but a series."""
    hints = (names_time(title), may_name_time(title), date_part(title), series_rank(title) is not None)
    return any(hints)


@lru_cache(maxsize=4096)
def date_part(title: object) -> str | None:
    word = plain(title)
    bare = "_".join(one for one in word.split("_") if one not in _WITH_PARTS)
    return _PARTS.get(word) or _PARTS.get(bare)


def names_weeks(title: object) -> bool:
    return date_part(title) == "week" or any(date_part(word) == "week" for word in plain(title).split("_"))


def names_end(title: object) -> bool:
    return (
        re.search(r"(^|_)(end|ends|ending|ende|stop|to|until|bis|fin)(_|$)|^end(time|date)", plain(title)) is not None
    )


def names_clock_change(title: object) -> bool:
    return _CLOCK_CHANGE.search(plain(title)) is not None


def site_field(title: object) -> str | None:
    return _SITE_FIELDS.get(plain(title))
