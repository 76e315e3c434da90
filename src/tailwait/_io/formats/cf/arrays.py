"""xarray objects, from NetCDF or from memory: stations or a grid, with their coordinates as sites."""

import math
import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tailwait._errors import InputError
from tailwait._io import column_titles, limits
from tailwait._io.formats.cf import times
from tailwait._io.formats.cf.values import VERSIONS, Values, is_flag, library
from tailwait._io.options import ReadOptions, option
from tailwait._io.sources import memory
from tailwait._io.tables import grid, long
from tailwait._io.tables.table import EventLists, Table, choose_variable, stated_units, unique_names, with_unit
from tailwait._io.time.row_labels import as_times
from tailwait._text import listed, printable

_VERTICAL = ("level", "lev", "plev", "depth", "height", "pressure_level", "member", "number", "realization")


def of_xarray(
    data: Any, options: ReadOptions, kind: str = "DataArray", close: Callable[[], None] | None = None
) -> Table | EventLists:
    """`close` closes the file behind the data, which xarray opens again when it needs to."""
    time, labels = times.find(data, options)
    if not hasattr(data, "data_vars"):
        return _of_array(data, time, as_times(labels, options, []), options, kind, close)
    labels, notes = times.starts(data, labels)
    loaded = _of_dataset(data, time, as_times(labels, options, []), options, kind, close)
    return replace(loaded, notes=notes + loaded.notes)


def _of_dataset(
    data: Any, time: Any, index: pd.Index, options: ReadOptions, kind: str, close: Callable[[], None] | None
) -> Table | EventLists:
    names = _variables(data, time, options)
    if _are_stations(data, names, options):
        return _of_columns(data, names, time, index, options, "Dataset" if kind == "DataArray" else kind)
    array = _with_labels(data, names[choose_variable(list(map(str, names)), options.variable)], time)
    if array.ndim == 1 and (ragged := _ragged(data, time)) is not None:
        return _of_ragged(data, array, ragged, index, options, kind)
    return _of_array(array, time, index, options, kind, close)


def _of_array(
    array: Any, time: Any, index: pd.Index, options: ReadOptions, kind: str, close: Callable[[], None] | None
) -> Table:
    if array.dtype.kind not in "biuf":
        raise InputError(f"the values are {array.dtype}, not real numbers.")
    dims = [dim for dim in array.dims if dim not in (time, VERSIONS)]
    if len(dims) > 1:  # The dimension of a lone station stays, for its name.
        array = array.squeeze([dim for dim in dims if array.sizes[dim] == 1])
    space = [dim for dim in dims if dim in array.dims]
    if len(space) > 2 or (len(space) == 2 and any(dim in _VERTICAL for dim in space)):
        raise InputError(
            f"the dimensions besides time are {listed(space)}; expected stations or a two-dimensional grid. "
            "Select one level or member with xarray, and pass that DataArray."
        )
    if math.prod(array.sizes[dim] for dim in space) > limits.SERIES:
        raise InputError(f"the grid has more than {limits.SERIES:,} cells, the limit. Select a region with xarray.")
    names = _names(array, space)
    sites = _sites(array, space, names)
    # A single row of a grid is still a grid.
    across = [dim for dim in dims if dim in space or (dim in array.coords and _field(dim, array[dim]))]
    across = space if len(space) == 2 else across
    if space and len(across) == 2:
        along = {str(dim): _per_series(array[dim], array, space) for dim in across}
        sites = grid.with_grid(sites, along, names)
    variable = None if array.name is None else str(array.name)
    layout = f"{kind}, {'grid' if len(space) == 2 else 'stations'}" + (f", {printable(variable)}" if variable else "")
    if "units" in array.attrs:
        layout += f" in {printable(array.attrs['units'])}"
    values, named = Values(array, time, space, options, close), bool(space) and not _unnamed(names)
    table = Table(names, index, values.fetch, layout, sites=sites, variable=variable, named=named, late=values.notes)
    return with_unit(table, array.attrs.get("units"))


def _variables(dataset: Any, time: Any, options: ReadOptions) -> list[Any]:
    """Those that hold measurements along time, and any that is asked for."""
    about = {variable.attrs.get("bounds") for variable in dataset.variables.values()}
    names = [
        name
        for name, variable in dataset.data_vars.items()
        if time in variable.dims and variable.dtype.kind in "biuf" and name not in about
    ]
    if not names:
        raise InputError("no variable holds numbers along the time dimension.")
    helpers = {flag for name in names for flag in _flags_of(dataset, name)}
    helpers |= {name for name in names if "instance_dimension" in dataset[name].attrs}
    return [name for name in names if name not in helpers or name == options.variable] or names


def _flags_of(dataset: Any, name: Any) -> list[str]:
    """The flags that a variable names; failing that, those named after it (`temp_qc`) or after nothing (`qc`)."""
    variables = dataset.variables
    flags = [other for other, variable in variables.items() if other != name and is_flag(variable)]
    if named := [flag for flag in flags if flag in _ancillary(variables[name])]:
        return named
    subjects = {flag: column_titles.flag_title(str(flag))[1] for flag in flags if column_titles.may_flag(flag)}
    return [
        flag
        for flag, subject in subjects.items()
        if set(variables[flag].dims) == set(variables[name].dims)
        and (subject == column_titles.plain(name) or not (subject or _is_claimed(dataset, flag)))
    ]


def _ancillary(variable: Any) -> list[str]:
    return str(variable.attrs.get("ancillary_variables", "")).split()


def _is_claimed(dataset: Any, flag: Any) -> bool:
    return any(flag in _ancillary(variable) for variable in dataset.variables.values())


def _with_labels(dataset: Any, name: Any, time: Any) -> Any:
    return dataset.set_coords(_labels(dataset, time) + _flags_of(dataset, name))[name]


def _labels(dataset: Any, time: Any) -> list[Any]:
    return [
        name
        for name, variable in dataset.data_vars.items()
        if time not in variable.dims and (_field(name, variable) or "cf_role" in variable.attrs)
    ]


def _are_stations(dataset: Any, names: list[Any], options: ReadOptions) -> bool:
    """Whether each variable is one series. Variables in different units are one station's quantities."""
    if options.variable is not None or len(names) < 2 or any(dataset[name].ndim > 1 for name in names):
        return False
    if _ragged(dataset, dataset[names[0]].dims[0]) is not None:
        return False
    units = {str(dataset[name].attrs["units"]) for name in names if "units" in dataset[name].attrs}
    if len(units) > 1 and options.layout != "wide" and not options.columns:
        raise InputError(
            f"there are {len(names)} variables in different units: {listed(names, 30)}. Choose one or several with "
            f"{option('variable')}, or take each as a series with {option('layout', 'wide')}."
        )
    return True


def _of_columns(
    dataset: Any, names: list[Any], time: Any, index: pd.Index, options: ReadOptions, kind: str
) -> Table | EventLists:
    columns = [Values(_with_labels(dataset, name, time), time, [], options, None) for name in names]
    values = np.concatenate([column.fetch(np.array([0])) for column in columns])
    frame = pd.DataFrame(values.T, index, unique_names(names), copy=False)
    table = memory.of_frame(frame, replace(options, time_column=None), f"{kind}, a variable per series")
    notes = [f"{printable(name)}: {note}" for name, one in zip(names, columns, strict=True) for note in one.notes()]
    if isinstance(table, Table):
        table = replace(table, units=stated_units((str(name), dataset[name].attrs.get("units")) for name in names))
    return replace(table, notes=table.notes + notes[:5])


def _ragged(dataset: Any, time: Any) -> tuple[Any, np.ndarray] | None:
    """In CF's ragged arrays all stations' rows share a dimension. The stations' dimension, and each row's station."""
    for variable in dataset.variables.values():
        if variable.attrs.get("sample_dimension") == time:
            with library():
                return variable.dims[0], np.repeat(np.arange(variable.size), variable.to_numpy().astype(np.int64))
        if "instance_dimension" in variable.attrs and variable.dims == (time,):
            with library():
                return variable.attrs["instance_dimension"], variable.to_numpy().astype(np.int64)
    return None


def _of_ragged(
    dataset: Any, array: Any, ragged: tuple[Any, np.ndarray], index: pd.Index, options: ReadOptions, kind: str
) -> Table:
    (station, owners), time = ragged, array.dims[0]
    stations = dataset.set_coords(_labels(dataset, time))
    names, values = _names(stations, [station]), Values(array, time, [], options, None)
    layout = f"{kind}, stations, {printable(array.name)}"
    table = long.pivot(names, owners, index, values.fetch(np.array([0]))[0], layout, options)
    table = with_unit(table, array.attrs.get("units"))
    sites, notes = _sites(stations, [station], names), table.notes + values.notes()
    return replace(table, sites=sites, variable=str(array.name), notes=notes)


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


def _per_series(coordinate: Any, array: Any, space: list[Any]) -> np.ndarray:
    values = coordinate.variable.set_dims({dim: array.sizes[dim] for dim in space}).transpose(*space).to_numpy().ravel()
    return values if values.dtype.kind in "iuf" else np.array(_words(values), object)


def _sites(array: Any, space: list[Any], names: list[str]) -> pd.DataFrame | None:
    columns = {}
    for name, coordinate in array.coords.items():
        if (field := _field(name, coordinate)) and set(coordinate.dims) <= set(space):
            values = _per_series(coordinate, array, space)
            if values.dtype != object:
                values = grid.wrapped(values.astype(np.float64)) if field == "lon" else values.astype(np.float64)
            columns[field] = values
    for pair in (("lat", "lon"), ("x", "y")):
        if not all(field in columns for field in pair):
            columns = {field: values for field, values in columns.items() if field not in pair}
    return pd.DataFrame(columns, index=names) if columns else None
