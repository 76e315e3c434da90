"""NetCDF files and xarray objects: stations or a grid, with their coordinates as sites."""

import math
import os
import re
import warnings
from typing import Any

import numpy as np
import pandas as pd

from tailwait._errors import InputError, require
from tailwait._io import column_titles, limits
from tailwait._io.formats.reader_errors import parsing
from tailwait._io.options import ReadOptions, option
from tailwait._io.sources.files import File
from tailwait._io.tables.table import Fetch, Table, choose_variable, locate, unique_names
from tailwait._io.time.even_steps import is_model_time
from tailwait._io.time.row_labels import as_times
from tailwait._text import listed, printable

_SLAB_BYTES = 256 * 2**20
"""Files are usually stored time by time, so each read costs a pass over the file. Few, large reads."""
_VERTICAL = ("level", "lev", "plev", "depth", "height", "pressure_level", "member", "number", "realization")


def read_netcdf(file: File, options: ReadOptions) -> Table:
    xarray = require("xarray", "netcdf", "Reading NetCDF")
    netcdf = require("netCDF4", "netcdf", "Reading NetCDF")
    with parsing("NetCDF"), warnings.catch_warnings(action="ignore", category=xarray.SerializationWarning):
        source = netcdf.Dataset(file.handle) if file.content is None else netcdf.Dataset("memory", memory=file.content)
        _check_complete(file, source)
        raw = xarray.open_dataset(xarray.backends.NetCDF4DataStore(source), cache=False, decode_cf=False)
        _decode_months(raw)
        for variable in raw.data_vars.values():
            # Unwritten cells hold the library's own fill value, which unpacking would disguise as a measurement.
            if {"scale_factor", "add_offset"} & set(variable.attrs) and variable.dtype.str[1:] in ("i2", "i4", "u2"):
                variable.attrs.setdefault("_FillValue", netcdf.default_fillvals[variable.dtype.str[1:]])
        return of_xarray(xarray.decode_cf(raw, decode_timedelta=False), options, "NetCDF")


def _check_complete(file: File, source: Any) -> None:
    """The library reads the lost end of a classic file as zeros."""
    if file.head.startswith(b"CDF"):
        size = os.path.getsize(file.name) if file.content is None else len(file.content)
        if size < sum(int(variable.size) * variable.dtype.itemsize for variable in source.variables.values()):
            raise InputError("the file is cut short. Download it again.")


def _decode_months(dataset: Any) -> None:
    """ "Months since" is common in monthly products, and xarray refuses it in real calendars."""
    for name in list(dataset.indexes):
        since = re.match(r"months? since (\d{1,4})-(\d\d?)", str(dataset[name].attrs.get("units", "")))
        if since:
            months = (int(since[1]) - 1970) * 12 + int(since[2]) - 1 + np.floor(dataset[name].to_numpy())
            dataset.coords[name] = months.astype(np.int64).astype("M8[M]").astype("M8[ns]")


def of_xarray(data: Any, options: ReadOptions, kind: str = "DataArray") -> Table:
    time = _time_dimension(data, options)
    array = _variable(data, time, options) if hasattr(data, "data_vars") else data
    if array.dtype.kind not in "biuf":
        raise InputError(f"the values are {array.dtype}, not real numbers.")
    single = [dim for dim in array.dims if dim != time and array.sizes[dim] == 1]
    if array.ndim > 2:  # The dimension of a lone station stays, for its name.
        array = array.squeeze(single)
    space = [dim for dim in array.dims if dim != time]
    if len(space) > 2 or (len(space) == 2 and any(dim in _VERTICAL for dim in space)):
        raise InputError(
            f"the dimensions besides time are {listed(space)}; expected stations or a two-dimensional grid. "
            "Select one level or member with xarray, and pass that DataArray."
        )
    if math.prod(array.sizes[dim] for dim in space) > limits.SERIES:
        raise InputError(f"the grid has more than {limits.SERIES:,} cells, the limit. Select a region with xarray.")
    names = _names(array, space)
    index = array.indexes[time] if time in array.indexes else pd.RangeIndex(array.sizes[time])
    units = str(array[time].attrs.get("units", ""))
    if index.dtype.kind in "iuf" and units:
        index = index.rename(f"time in {units.split()[0]}")
    variable = None if array.name is None else str(array.name)
    layout = f"{kind}, {'grid' if len(space) == 2 else 'stations'}" + (f", {printable(variable)}" if variable else "")
    if "units" in array.attrs:
        layout += f" in {printable(array.attrs['units'])}"
    fetch = _fetch(array, time, space)
    return Table(
        names,
        as_times(index, options, []),
        fetch,
        layout,
        sites=_sites(array, space, names),
        variable=variable,
        named=bool(space) and not _unnamed(names),
    )


def _time_dimension(data: Any, options: ReadOptions) -> Any:
    dims = list(data.dims)
    if options.time_column is not None:
        return dims[locate([options.time_column], list(map(str, dims)), "dimension", "time_column")[0]]
    indexes = {dim: data.indexes[dim] for dim in dims if dim in data.indexes}
    dated = [dim for dim, index in indexes.items() if index.dtype.kind == "M" or is_model_time(index)]
    found = dated or [dim for dim in dims if column_titles.names_time(dim) or dim in ("t", "step", "sample")]
    found = [dim for dim in found if data.sizes[dim] > 1] or found
    if len(found) != 1:
        raise InputError(
            f"cannot tell which dimension is time among {listed(dims)}. Name it with {option('time_column')}."
        )
    return found[0]


def _variable(dataset: Any, time: Any, options: ReadOptions) -> Any:
    bounds = {variable.attrs.get("bounds") for variable in dataset.variables.values()}
    names = [
        name
        for name, variable in dataset.data_vars.items()
        if time in variable.dims and variable.dtype.kind in "biuf" and name not in bounds
    ]
    if not names:
        raise InputError("no variable holds numbers along the time dimension.")
    labels = [
        name
        for name, variable in dataset.data_vars.items()
        if time not in variable.dims and (_field(name, variable) or "cf_role" in variable.attrs)
    ]
    return dataset.set_coords(labels)[names[choose_variable(list(map(str, names)), options.variable)]]


def _field(name: Any, variable: Any) -> str | None:
    units = str(variable.attrs.get("units", ""))
    if compass := re.fullmatch("degrees?_?(north|N|east|E)", units):
        return "lat" if compass[1] in ("north", "N") else "lon"
    return column_titles.site_field(name)


def _words(values: np.ndarray) -> list[str]:
    return [(v.decode(errors="replace") if isinstance(v, bytes) else str(v)).strip() for v in values.ravel()]


def _names(array: Any, space: list[Any]) -> list[str]:
    if len(space) == 2:
        rows, columns = (_words(array[dim].to_numpy()) for dim in space)
        return unique_names(f"{row}_{column}" for row in rows for column in columns)
    along = [coordinate for coordinate in array.coords.values() if list(coordinate.dims) == space]
    for coordinate in sorted(along, key=lambda c: (c.attrs.get("cf_role") != "timeseries_id", c.name not in space)):
        if coordinate.name in space or coordinate.dtype.kind in "OSU" or "cf_role" in coordinate.attrs:
            words = _words(coordinate.to_numpy())
            if coordinate.name in space or len(set(words)) == len(words):
                return unique_names(words)
    return [str(number) for number in range(array.sizes[space[0]])] if space else [str(array.name)]


def _unnamed(names: list[str]) -> bool:
    """One station that is only numbered; among several files it takes its file's name."""
    return names == ["0"]


def _sites(array: Any, space: list[Any], names: list[str]) -> pd.DataFrame | None:
    shape = {dim: array.sizes[dim] for dim in space}
    columns = {}
    for name, coordinate in array.coords.items():
        if (field := _field(name, coordinate)) and set(coordinate.dims) <= set(space):
            values = coordinate.variable.set_dims(shape).transpose(*space).to_numpy().ravel()
            columns[field] = values.astype(np.float64) if values.dtype.kind in "iuf" else _words(values)
    for pair in (("lat", "lon"), ("x", "y")):
        if not all(field in columns for field in pair):
            columns = {field: values for field, values in columns.items() if field not in pair}
    return pd.DataFrame(columns, index=names) if columns else None


def _fetch(array: Any, time: Any, space: list[Any]) -> Fetch:
    variable, n_steps = array.variable, array.sizes[time]
    width = array.sizes[space[1]] if len(space) == 2 else 1
    reach = max(1, _SLAB_BYTES // (array.dtype.itemsize * max(1, n_steps) * width))
    held: dict[int, np.ndarray] = {}

    def slab(number: int) -> np.ndarray:
        if number not in held:
            held.clear()
            part = variable.isel({space[0]: slice(number * reach, (number + 1) * reach)}) if space else variable
            order = [part.dims.index(dim) for dim in (*space, time)]
            with parsing("NetCDF"):
                held[number] = part.to_numpy().transpose(order).reshape(-1, n_steps)
        return held[number]

    def fetch(series: np.ndarray) -> np.ndarray:
        block = np.empty((len(series), n_steps))
        slabs, places = np.divmod(series, reach * width)
        for number in np.unique(slabs):
            block[slabs == number] = slab(int(number))[places[slabs == number]]
        block[_invalid(block, array)] = np.nan
        return block

    return fetch


def _invalid(block: np.ndarray, array: Any) -> np.ndarray:
    """CF's valid range, which xarray leaves to its callers. It is stated in packed units."""
    attrs, packing = array.attrs, array.encoding
    ends = attrs.get("valid_range", (attrs.get("valid_min", -np.inf), attrs.get("valid_max", np.inf)))
    # Attributes outlive arithmetic, so they bind only values that still come straight from a file.
    if "dtype" not in packing or np.shape(ends) != (2,) or np.asarray(ends).dtype.kind not in "iuf":
        return np.zeros(block.shape, bool)
    stated = [np.asarray(attrs[key]) for key in ("valid_range", "valid_min", "valid_max") if key in attrs]
    low, high = map(float, ends)
    if all(value.dtype.kind in "iu" for value in stated):
        scale, offset = float(packing.get("scale_factor", 1)), float(packing.get("add_offset", 0))
        margin = 0.5 if "scale_factor" in packing else 0
        low, high = sorted([(low - margin) * scale + offset, (high + margin) * scale + offset])
    return (block < low) | (block > high)
