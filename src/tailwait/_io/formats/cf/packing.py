"""Fill values, scales and times that are still as a file stores them."""

import re
import warnings
from typing import Any

from tailwait._errors import require
from tailwait._io.formats.cf import times
from tailwait._io.formats.cf.values import library

_PACKING = {"_FillValue", "missing_value", "scale_factor", "add_offset", "_Unsigned"}
_UNWRITTEN = {"i2": -32767, "i4": -2147483647, "u2": 65535}
"""The NetCDF library's own fill values."""


def as_its_file_reads(data: Any) -> Any:
    """A Dataset or DataArray, decoded if it was opened or made without that. The caller's object is left as it is."""
    whole = hasattr(data, "data_vars")
    if not any(map(_is_encoded, data.variables.values() if whole else [data, *data.coords.values()])):
        return data
    dataset = (data if whole else data.to_dataset(name="(values)")).copy()
    for variable in dataset.variables.values():  # xarray refuses to decode what is stated in both places.
        variable.encoding = {key: value for key, value in variable.encoding.items() if key not in variable.attrs}
    with library():
        dataset = decoded(dataset)
    return dataset if whole else dataset["(values)"].rename(data.name)


def decoded(raw: Any) -> Any:
    """Changes the attributes of `raw`, a Dataset."""
    xarray = require("xarray", "netcdf", "Reading NetCDF")
    times.restate(raw)
    for variable in raw.data_vars.values():
        _complete(variable)
    with warnings.catch_warnings(action="ignore", category=xarray.SerializationWarning):
        return xarray.decode_cf(raw, decode_timedelta=False)


def _is_encoded(variable: Any) -> bool:
    counts_time = re.search(r" since +\d+-\d| as %Y", str(variable.attrs.get("units", ""))) is not None
    return variable.dtype.kind in "iuf" and (counts_time or not _PACKING.isdisjoint(variable.attrs))


def _complete(variable: Any) -> None:
    """Unwritten cells hold the library's own fill value, which unpacking would disguise as a measurement."""
    kind, attrs = variable.dtype.str[1:], variable.attrs
    # Read as unsigned, that value lies in the middle of the range, among real ones.
    if {"scale_factor", "add_offset"} & set(attrs) and kind in _UNWRITTEN and "_Unsigned" not in attrs:
        attrs.setdefault("_FillValue", variable.dtype.type(_UNWRITTEN[kind]))
