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
    + _words("yyyymmdd yyyymm onset")
)
_WITH_TIME = set(_words("t in utc gmt local unix elapsed spike event mess observation valid stamp"))
_PERHAPS_TIME = set(_words("t data dt ts ds step steps sample samples frame index period tag jour s ms sec yr"))
_COUNTERS = {"", *_words("unnamed_0 index level_0 id row no nr n")}
_SERIES = _words(
    "series series_id site_no station_id stations_id stationid sdo_id station site_id site ticker symbol unit_id "
    "neuron_id neuron cluster_id cluster sensor_id sensor gauge_id gauge unique_id cell_id cell unit channel "
    "electrode id code location currency stock asset station_name name city country region"
)
SURE_RANKS = _SERIES.index("unit")
"""Titles ranked before this name a series even when there is only one; "unit" may just say "mm"."""
_VARIABLES = set(_words("variable element parameter datatype"))
_PARTS = _meanings(
    year="year yr yyyy yy jahr annee ano",
    month="month mo mon mm monat mois mes",
    day="day dy dd tag jour dia",
    doy="doy day_of_year yday",
    hour="hour hr hh stunde",
    minute="minute min mn",
    second="second sec ss",
)
_SITE_FIELDS = _meanings(
    lat="lat latitude lat_deg latitude_deg lat_n latitude_n dec_lat_va geo_breite geobreite breite",
    lon="lon long lng longitude lon_deg longitude_deg lon_e longitude_e dec_long_va geo_laenge geolaenge",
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


@lru_cache(maxsize=4096)
def plain(title: object) -> str:
    """'Station ID ' and 'stationId' both become 'station_id'."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]|ID$)", "_", str(title))
    text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return "_".join(re.findall(r"[^\W_]+", text.casefold()))


def names_time(title: object) -> bool:
    """Whether a column so named holds times whatever its cells look like: "Date", "time_s", "year"."""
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


def series_rank(title: object) -> int | None:
    """How good a name this is for the column that tells series apart; 0 is best."""
    word = plain(title)
    return _SERIES.index(word) if word in _SERIES else None


def names_variable(title: object) -> bool:
    return plain(title) in _VARIABLES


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


def date_part(title: object) -> str | None:
    return _PARTS.get(plain(title))


def site_field(title: object) -> str | None:
    return _SITE_FIELDS.get(plain(title))
