"""Each series' figures as an xarray Dataset, on the grid that the data came on."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from tailwait._errors import require
from tailwait._io import grid_of
from tailwait._result.findings import Findings
from tailwait._result.story.couples import per_series
from tailwait._result.story.places import Places

if TYPE_CHECKING:
    import xarray as xr

_COORDINATES = {"lat": {"units": "degrees_north"}, "lon": {"units": "degrees_east"}, "x": {}, "y": {}, "z": {}}


def dataset(result: Findings) -> xr.Dataset:
    xarray = require("xarray", "netcdf", "to_xarray")
    table, sites, grid = per_series(result), result.sites, grid_of(result.sites)
    if grid is None or grid.isna().any(axis=None) or grid.duplicated().any():
        grid = pd.DataFrame({"series": table.index.to_numpy(object)})
    codes, along = zip(*(_dimension(grid[dim]) for dim in grid), strict=True)
    dims, shape = list(grid), tuple(map(len, along))

    def spread(values: pd.Series) -> np.ndarray:
        cells = np.full(shape, np.nan)
        cells[codes] = values.to_numpy(float, na_value=np.nan)
        return cells

    coordinates = {dim: (dim, values, _COORDINATES.get(dim, {})) for dim, values in zip(dims, along, strict=True)}
    for name, attributes in _COORDINATES.items():
        if sites is not None and name in sites and name not in dims:
            coordinates[name] = (dims, spread(sites[name]), attributes)
    variables = {name: (dims, spread(table[name]), attributes) for name, attributes in _attributes(result).items()}
    found: xr.Dataset = xarray.Dataset(variables, coordinates, {"source": f"tailwait {result.version}"})
    return found


def _dimension(values: pd.Series) -> tuple[np.ndarray, np.ndarray]:
    """Each series' place along a dimension, and its coordinates: in the data's order, unless gaps jumble that."""
    codes, along = pd.factorize(values.to_numpy())
    if along.dtype.kind in "iuf":
        rises = np.diff(along) > 0
        # Longitudes may wrap once, as 170, 180, -170 does.
        wraps = values.name in ("lon", "longitude") and (~rises).sum() == 1 and along[-1] < along[0] - 180
        if rises.any() and not wraps:
            return pd.factorize(values.to_numpy(), sort=True)
    return codes, along


def _attributes(result: Findings) -> dict[str, dict[str, str]]:
    places = Places.of(result)
    length = {} if places is None or places.unit is None else {"units": places.unit}
    return {
        "n_links": {"long_name": "series with which a pair is significant"},
        "mean_link_length": {"long_name": "mean distance to those series", **length},
        "earliness": {"long_name": f"lead over linked series, in steps of {result.axis.duration(1)}"},
    }
