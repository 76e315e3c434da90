"""Which dimension of a NetCDF file or an xarray object is time, and the times along it."""

import re
from typing import Any

import numpy as np
import pandas as pd

from tailwait._errors import InputError, require
from tailwait._io import column_titles
from tailwait._io.formats.cf.values import library
from tailwait._io.options import ReadOptions, option
from tailwait._io.tables.table import locate
from tailwait._io.time import date_text
from tailwait._io.time.even_steps import is_model_time
from tailwait._io.time.row_labels import word
from tailwait._io.units import DAY
from tailwait._text import listed, printable

_MONTHS = "months from January 1970"
"""Stands in for the units of such times until they are read. xarray leaves it alone, as it has no "since"."""
_SINCE = r"(?:common_|calendar[ _])?(month|year)s? since (\d{1,4})(?:-(\d\d?))?"
_SECONDS = "seconds since 1970-01-01"
_ROUNDING = 0.01
"""Of a month. A twelfth of a year is not exact in binary."""


def restate(dataset: Any) -> None:
    """Restate the times that xarray cannot decode: months and years since a date, and CDO's "day as %Y%m%d.%f"."""
    for name, variable in list(dataset.variables.items()):
        units = str(variable.attrs.get("units", "")).strip().lower()
        if not re.match(rf"{_SINCE}|(day|month|year) as %y", units):
            continue
        for one in {name, variable.attrs.get("bounds")}.intersection(dataset.variables):
            own = dataset.variables[one]
            numbers, attrs = _restated(own.to_numpy(), units, variable.attrs.get("calendar", "standard"))
            dataset.coords[one] = (own.dims, numbers, own.attrs | attrs)


def _restated(numbers: np.ndarray, units: str, calendar: str) -> tuple[np.ndarray, dict[str, str]]:
    if since := re.match(_SINCE, units):
        elapsed = np.floor(numbers * (12.0 if since[1] == "year" else 1.0) + _ROUNDING)
        return (int(since[2]) - 1970) * 12 + int(since[3] or 1) - 1 + elapsed, {"units": _MONTHS}
    whole = np.floor(numbers).astype(np.int64)
    if not units.startswith("day"):
        year, month = (whole, 1) if units.startswith("year") else np.divmod(whole, 100)
        return (year - 1970) * 12 + month - 1, {"units": _MONTHS}
    cftime = require("cftime", "netcdf", "Reading NetCDF")
    days = [cftime.datetime(n // 10_000, n // 100 % 100, n % 100, calendar=calendar) for n in whole.ravel().tolist()]
    seconds = np.reshape(cftime.date2num(days, _SECONDS), whole.shape) + np.rint((numbers - whole) * DAY)
    return seconds, {"units": _SECONDS, "calendar": calendar}


def starts(dataset: Any, labels: pd.Index) -> tuple[pd.Index, list[str]]:
    """Where the bounds show that each stamp ends what its value covers, the starts instead, and a note."""
    stamps = dataset.variables.get(labels.name)
    name = None if stamps is None else (stamps.attrs | stamps.encoding).get("bounds")
    if name not in dataset.variables or dataset[name].shape != (len(labels), 2) or labels.dtype.kind not in "MO":
        return labels, []
    with library():
        first, last = (_labels(labels.name, dataset.variables[name][:, side]) for side in (0, 1))
    if first.dtype.kind != labels.dtype.kind:
        return labels, []
    if not ((first < last) & (last <= labels))[1:].all() or not first[-1] < last[-1] <= labels[-1]:
        return labels, []
    return first, [f"Each time ends the interval that {printable(name)} gives, so the values are dated by its start."]


def find(data: Any, options: ReadOptions) -> tuple[Any, pd.Index]:
    """The time dimension, and its labels."""
    variables = dict(data.variables if hasattr(data, "data_vars") else data.coords.variables)
    dated = {name: variable.dims[0] for name, variable in variables.items() if _holds_dates(name, variable)}
    if options.time_column in dated:
        return dated[options.time_column], _labels(options.time_column, variables[options.time_column])
    time = _dimension(data, dated, options)
    beside = [name for name, dim in dated.items() if dim == time]
    # A dimension that only counts its steps may have its dates in an auxiliary coordinate.
    if beside and time not in dated and (time not in variables or variables[time].dtype.kind in "iu"):
        best = min(beside, key=lambda name: (not _is_marked(variables[name]), not column_titles.names_time(name)))
        return time, _labels(best, variables[best])
    if time not in data.indexes:
        return time, pd.RangeIndex(data.sizes[time])
    if variables[time].attrs.get("units") == _MONTHS:
        return time, _labels(time, variables[time])
    index, units = data.indexes[time], str(variables[time].attrs.get("units", ""))
    return time, index.rename(f"time in {units.split()[0]}") if index.dtype.kind in "iuf" and units.strip() else index


def _dimension(data: Any, dated: dict[Any, Any], options: ReadOptions) -> Any:
    dims = list(data.dims)
    if options.time_column is not None:
        return dims[locate([options.time_column], list(map(str, dims)), "dimension", "time_column")[0]]
    found = (
        [dim for dim in dims if dim in dated]
        or [dim for dim in dims if column_titles.names_time(dim) or dim in ("t", "step", "sample")]
        or [dim for dim in dims if dim in dated.values()]
    )
    found = [dim for dim in found if data.sizes[dim] > 1] or found
    if len(found) != 1:
        raise InputError(
            f"cannot tell which dimension is time among {listed(dims)}. Name it with {option('time_column')}."
        )
    return found[0]


def _holds_dates(name: Any, variable: Any) -> bool:
    if variable.ndim != 1 or not variable.size:
        return False
    if variable.dtype.kind not in "OSU":
        return variable.dtype.kind == "M" or variable.attrs.get("units") == _MONTHS
    first = variable[:1].to_numpy()
    spelled = column_titles.names_time(name) and date_text.is_date(word(first[0]).strip())
    return spelled or is_model_time(pd.Index(first, dtype=object))


def _is_marked(variable: Any) -> bool:
    return variable.attrs.get("standard_name") == "time" or variable.attrs.get("axis") == "T"


def _labels(name: Any, variable: Any) -> pd.Index:
    values = variable.to_numpy()
    if variable.attrs.get("units") == _MONTHS:
        values = values.astype(np.int64).astype("M8[M]").astype("M8[us]")
    return pd.Index([word(value) for value in values] if values.dtype.kind == "S" else values, name=name)
