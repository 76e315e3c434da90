"""NetCDF files: opened by one thread at a time, and closed between reads."""

import os
import warnings
from typing import Any

from tailwait._errors import InputError, require
from tailwait._io.formats.cf.arrays import of_xarray
from tailwait._io.formats.cf.packing import decoded
from tailwait._io.formats.cf.values import library
from tailwait._io.options import ReadOptions
from tailwait._io.sources.files import File
from tailwait._io.tables.table import EventLists, Table


def read_netcdf(file: File, options: ReadOptions) -> Table | EventLists:
    xarray = require("xarray", "netcdf", "Reading NetCDF")
    netcdf = require("netCDF4", "netcdf", "Reading NetCDF")
    stores = xarray.backends.NetCDF4DataStore
    with library(), warnings.catch_warnings(action="ignore", category=xarray.SerializationWarning):
        store = stores.open(file.handle) if file.content is None else stores(netcdf.Dataset("-", memory=file.content))
        try:
            _check_complete(file, store.ds)
            data = decoded(xarray.open_dataset(store, cache=False, decode_cf=False))
            if file.content is not None:  # Only a file on disk can be opened again.
                return of_xarray(data.load(), options, "NetCDF")
            return of_xarray(data, options, "NetCDF", store.close)
        finally:
            store.close()


def _check_complete(file: File, source: Any) -> None:
    """The library reads the lost end of a classic file as zeros."""
    if file.head.startswith(b"CDF"):
        size = os.path.getsize(file.name) if file.content is None else len(file.content)
        if size < sum(int(variable.size) * variable.dtype.itemsize for variable in source.variables.values()):
            raise InputError("the file is cut short. Download it again.")
