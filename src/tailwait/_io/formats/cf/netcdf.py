"""Data as NetCDF stores them, in a file or an xarray object: their fill values, scales and times are decoded."""

import re
import warnings
from typing import Any

from tailwait._errors import InputError, require
from tailwait._io.formats.cf import times
from tailwait._io.formats.cf.arrays import of_xarray
from tailwait._io.formats.cf.values import library
from tailwait._io.options import ReadOptions
from tailwait._io.sources.files import File
from tailwait._io.tables.table import EventLists, Table

_PACKING = {"_FillValue", "missing_value", "scale_factor", "add_offset", "_Unsigned"}
_UNWRITTEN = {"i2": -32767, "i4": -2147483647, "u2": 65535}
"""The NetCDF library's own fill values."""


def read_netcdf(file: File, options: ReadOptions) -> Table | EventLists:
    """The file is opened by one thread at a time, and closed between reads."""
    xarray = require("xarray", "netcdf", "Reading NetCDF")
    netcdf = require("netCDF4", "netcdf", "Reading NetCDF")
    stores = xarray.backends.NetCDF4DataStore
    with library(), warnings.catch_warnings(action="ignore", category=xarray.SerializationWarning):
        store = stores.open(file.handle) if file.content is None else stores(netcdf.Dataset("-", memory=file.content))
        with store:
            # The library reads the lost end of a classic file as zeros.
            needed = (int(variable.size) * variable.dtype.itemsize for variable in store.ds.variables.values())
            if file.head.startswith(b"CDF") and file.size < sum(needed):
                raise InputError("the file is cut short. Download it again.")
            data = _decoded(xarray.open_dataset(store, cache=False, decode_cf=False))
            if file.content is not None:  # Only a file on disk can be opened again.
                return of_xarray(data.load(), options, "NetCDF")
            return of_xarray(data, options, "NetCDF", store.close)


def as_its_file_reads(data: Any) -> Any:
    """A Dataset or DataArray, decoded if it was opened or made without that. The caller's object is left as it is."""
    whole = hasattr(data, "data_vars")
    if not any(map(_is_encoded, data.variables.values() if whole else [data, *data.coords.values()])):
        return data
    dataset = (data if whole else data.to_dataset(name="(values)")).copy()
    for variable in dataset.variables.values():  # xarray refuses to decode what is stated in both places.
        variable.encoding = {key: value for key, value in variable.encoding.items() if key not in variable.attrs}
    with library():
        dataset = _decoded(dataset)
    return dataset if whole else dataset["(values)"].rename(data.name)


def _decoded(raw: Any) -> Any:
    """Changes the attributes of `raw`, a Dataset."""
    xarray = require("xarray", "netcdf", "Reading NetCDF")
    times.restate(raw)
    for variable in raw.data_vars.values():
        _complete(variable)
    with warnings.catch_warnings(action="ignore", category=xarray.SerializationWarning):
        return xarray.decode_cf(raw, decode_timedelta=False)


def _is_encoded(variable: Any) -> bool:
    counts_time = re.search(r" since +(\d{4}|\d+-\d)| as %Y", str(variable.attrs.get("units", ""))) is not None
    return variable.dtype.kind in "iuf" and (counts_time or not _PACKING.isdisjoint(variable.attrs))


def _complete(variable: Any) -> None:
    """Unwritten cells hold the library's own fill value, which unpacking would disguise as a measurement."""
    kind, attrs = variable.dtype.str[1:], variable.attrs
    # Read as unsigned, that value lies in the middle of the range, among real ones.
    if {"scale_factor", "add_offset"} & set(attrs) and kind in _UNWRITTEN and "_Unsigned" not in attrs:
        attrs.setdefault("_FillValue", variable.dtype.type(_UNWRITTEN[kind]))
