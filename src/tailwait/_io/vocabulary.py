"""What columns are usually called."""

import re
import unicodedata

from tailwait._io.units import unit_of

_TIME_WORDS = frozenset(
    "date dates time times datetime timestamp timestamps datum zeit zeitstempel fecha hora heure epoch "
    "yyyymmdd yyyymm onset".split()
)
_TIME_ALONE = frozenset("t data dt ts ds step steps sample samples frame index period tag jour valid".split())
_SERIES = (
    "series series_id site_no station stations_id station_id stationid site site_id ticker symbol unit_id "
    "neuron neuron_id cluster cluster_id channel sensor sensor_id gauge gauge_id id unique_id code location "
    "cell cell_id currency stock asset electrode station_name name city country region unit"
).split()
_PARTS = {
    "year": "year yr yyyy yy jahr annee ano",
    "month": "month mo mon mm monat mois mes",
    "day": "day dy dd tag jour dia",
    "doy": "doy day_of_year yday",
    "hour": "hour hr hh stunde",
    "minute": "minute min mn",
    "second": "second sec ss",
}
_SITE_FIELDS = {
    "lat": "lat latitude lat_deg latitude_deg dec_lat_va geobreite breite",
    "lon": "lon long lng longitude lon_deg longitude_deg dec_long_va geolaenge",
    "x": "x easting",
    "y": "y northing",
    "z": "z",
    "name": "name station_name station_nm site_name stationsname",
    "elevation": "elevation",
    "group": "group",
}


def plain(title: object) -> str:
    """'Station ID ' and 'stationId' both become 'station_id'."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]|ID$)", "_", str(title))
    text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return "_".join(re.findall(r"[^\W_]+", text.casefold()))


def names_time(title: object) -> bool:
    """Whether a column so named holds times whatever its cells look like."""
    words = plain(title).split("_")
    with_unit = unit_of(title) != "step" and (len(words) == 1 or words[0] in ("t", "elapsed"))
    return (
        bool(_TIME_WORDS.intersection(words))
        or (with_unit and len(plain(title)) > 3)
        or plain(title) in ("t_s", "day")
    )


def may_name_time(title: object) -> bool:
    """'t' is also a ticker, so such a column holds times only if its values run like times."""
    return plain(title) in _TIME_ALONE or plain(title) in ("", "unnamed_0", "s", "ms", "sec", "yr")


def series_rank(title: object) -> int | None:
    """How good a name this is for the column that tells series apart; 0 is best."""
    word = plain(title)
    return _SERIES.index(word) if word in _SERIES else None


def date_part(title: object) -> str | None:
    return next((part for part, words in _PARTS.items() if plain(title) in words.split()), None)


def site_field(title: object) -> str | None:
    return next((field for field, words in _SITE_FIELDS.items() if plain(title) in words.split()), None)
