"""Sites as users give them, turned into names and flat coordinates."""

from collections import Counter
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tailwait._errors import InputError, warn
from tailwait._text import counted, listed
from tailwait.msv import _checks

_EARTH_KM = 6371.0088
_SYNONYMS = {"latitude": "lat", "longitude": "lon", "long": "lon", "lng": "lon"}
_COORDINATES = ("lat", "lon", "x", "y", "z")
_NAME_COLUMNS = ("site", "series", "name", "station", "id")


class Sites(NamedTuple):
    names: list[str] | None
    coordinates: np.ndarray
    """One row per site, NaN where a table has none."""
    geographic: bool = False

    def flat(self) -> np.ndarray:
        return _project(self.coordinates) if self.geographic else np.ascontiguousarray(self.coordinates)


def parse_sites(sites: Any, series: list[str] | None = None) -> Sites:
    """`series`, the names in the data, help to find the column that names the sites."""
    if isinstance(sites, str) or hasattr(sites, "__fspath__"):
        raise InputError("sites must be an array or a DataFrame. Load the file first, with pandas.read_csv.")
    if not isinstance(sites, pd.DataFrame):
        array = _checks.numbers("sites", sites)
        if array.ndim not in (1, 2) or not array.size:
            raise InputError(f"sites has shape {array.shape}. Give one row of coordinates per site.")
        return Sites(None, array.reshape(len(array), -1))
    table = sites.rename(columns=lambda title: _SYNONYMS.get(str(title).strip().lower(), str(title).strip().lower()))
    axes = next((axes for axes in (["lat", "lon"], ["x", "y", "z"], ["x", "y"], ["x"]) if {*axes} <= {*table}), None)
    if axes is None or table.empty or table[axes].shape[1] != len(axes):
        raise InputError(
            "sites needs a row per site, and one column each for x (with y and z if any) or for lat and lon. "
            f"It has {counted(len(table), 'row')} and the columns {listed(list(sites.columns), 10)}."
        )
    try:
        coordinates = table[axes].to_numpy(dtype=float, na_value=np.nan)
    except (TypeError, ValueError) as error:
        raise InputError(f"The coordinates in sites must be numbers: {error}.") from None
    if np.isinf(coordinates).any() or (axes[0] == "lat" and (np.abs(coordinates) > [90, 360]).any()):
        raise InputError("A coordinate in sites is out of range. lat and lon are degrees: are they swapped?")
    return Sites(_names(table, series), coordinates, axes[0] == "lat")


def check_unique(names: list[str], what: str) -> None:
    repeated = [name for name, count in Counter(names).items() if count > 1]
    if repeated:
        raise InputError(f"More than one {what} is named {listed(repeated)}. Give each its own name.")


def _names(table: pd.DataFrame, series: list[str] | None) -> list[str] | None:
    titles = [title for title in _NAME_COLUMNS if title in table]
    titles += [title for title in table if series and title not in (*titles, *_COORDINATES)]
    candidates = [table.loc[:, [title]].iloc[:, 0] for title in titles]
    numbered = table.index.name is None and table.index.dtype.kind in "iu"
    candidates.insert(len(candidates) if numbered else 0, table.index)
    labels = [[str(label) for label in candidate] for candidate in candidates]
    best = max(labels, key=lambda names: len({*names} & {*(series or ())}))
    if numbered and best is labels[-1] and len(labels) == 1 and not {*best} >= {*(series or ["no name"])}:
        return None
    check_unique(best, "site")
    return best


def _project(degrees: np.ndarray) -> np.ndarray:
    """Kilometres east and north of the sites' centre, by the azimuthal equidistant projection."""
    lat, lon = np.radians(degrees).T
    points = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    x, y, z = points.mean(axis=0)
    lat0, lon0 = np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)
    east = points @ [-np.sin(lon0), np.cos(lon0), 0]
    north = points @ [-np.sin(lat0) * np.cos(lon0), -np.sin(lat0) * np.sin(lon0), np.cos(lat0)]
    up = points @ [np.cos(lat0) * np.cos(lon0), np.cos(lat0) * np.sin(lon0), np.sin(lat0)]
    angle, bearing = np.arctan2(np.hypot(east, north), up), np.arctan2(north, east)
    if angle.max() > 0.5:
        warn(
            f"The sites lie up to {_EARTH_KM * angle.max():,.0f} km from their centre. The model is flat, so its "
            "distances and directions are distorted at the edges. Use a smaller region."
        )
    return _EARTH_KM * angle[:, None] * np.column_stack([np.cos(bearing), np.sin(bearing)])
