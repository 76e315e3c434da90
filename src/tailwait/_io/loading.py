"""Send each kind of source to its reader."""

import os
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tailwait._errors import InputError
from tailwait._io import formats
from tailwait._io.formats.netcdf import of_xarray
from tailwait._io.options import ReadOptions, naming
from tailwait._io.sources import files, memory
from tailwait._io.tables.join import join
from tailwait._io.tables.table import EventLists, NoSuchVariable, Table
from tailwait._text import listed


def load(source: Any, options: ReadOptions) -> Table | EventLists:
    paths = source if isinstance(source, list | tuple) else [source]
    if paths and all(isinstance(path, str | os.PathLike) for path in paths):
        return _of_files([os.path.expanduser(path) for path in paths], options)
    with naming(""):
        if isinstance(source, pd.Series | pd.DataFrame) or (
            isinstance(source, np.ndarray) and source.dtype.names and source.ndim == 1
        ):
            return memory.of_frame(pd.DataFrame(source), options)
        if hasattr(source, "dims"):
            return of_xarray(source, options)
        return memory.of_array(source, "Array", checked=options.layout != "wide")


def _of_files(paths: list[str], options: ReadOptions) -> Table | EventLists:
    parts: list[Table | EventLists] = []
    notes: list[str] = []
    lacking: dict[str, InputError] = {}
    for path in dict.fromkeys(paths):
        for file in files.expand(path, notes):
            try:
                with files.reading(file.name):
                    parts += [replace(part, origin=file.name) for part in formats.read(file, options)]
            except NoSuchVariable as error:
                lacking[file.name] = error
    if not parts:
        raise next(iter(lacking.values()))
    if lacking:
        notes.append(f"Left out {listed(list(lacking))}, where there is no {options.variable}.")
    loaded = parts[0]
    if len(parts) > 1:
        origin = paths[0] if len(paths) == 1 and paths[0] != "-" else listed(paths, 3)
        with naming(origin):
            loaded = join(parts, origin, options)
    return replace(loaded, notes=notes + loaded.notes)
