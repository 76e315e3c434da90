"""The sites of a grid's cells, which keep each cell's place along the grid's own dimensions."""

import numpy as np
import pandas as pd

PREFIX = "grid_"
_USUAL = ("lat", "lon")


def with_grid(sites: pd.DataFrame | None, along: dict[str, np.ndarray], names: list[str]) -> pd.DataFrame:
    """Add a column for each dimension, unless the names, `lat` and `lon` already say it all."""
    sites = pd.DataFrame(index=names) if sites is None else sites
    usual = tuple(along) == _USUAL and "_" in names[0]
    if usual and all(dim in sites and np.array_equal(sites[dim], along[dim]) for dim in along):
        return sites
    return sites.assign(**{PREFIX + dim: values for dim, values in along.items()})


def grid_of(sites: pd.DataFrame | None) -> pd.DataFrame | None:
    """Each series' coordinates, with a column per dimension in the grid's order; None if there is no grid."""
    if sites is None:
        return None
    own = [title for title in sites if str(title).startswith(PREFIX)]
    if len(own) > 1:
        return sites[own].rename(columns=lambda title: title.removeprefix(PREFIX))
    if not set(_USUAL) <= set(sites):
        return None
    # Stations have a lat and a lon too, but only cells are named after them.
    named = pd.Series(sites.index, sites.index).str.extract("^([^_]+)_([^_]+)$").apply(pd.to_numeric, errors="coerce")
    return sites[list(_USUAL)] if np.allclose(named, sites[list(_USUAL)].astype(float)) else None


def wrapped(longitudes: np.ndarray) -> np.ndarray:
    """Ocean models count from -280 degrees, or on past 360."""
    beyond = ((longitudes < -180) | (longitudes > 360)) & (np.abs(longitudes) <= 720)  # Further out is a mistake.
    return np.where(beyond, (longitudes + 180) % 360 - 180, longitudes)
