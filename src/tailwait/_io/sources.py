"""Send each kind of source to its reader."""

import os
from dataclasses import replace
from typing import Any

import pandas as pd

from tailwait._io import formats, layout, memory
from tailwait._io.formats.grids import of_xarray
from tailwait._io.options import ReadOptions, naming
from tailwait._io.table import Table


def load(source: Any, options: ReadOptions) -> Table | layout.EventLists:
    if isinstance(source, list | tuple) and len(source) == 1 and isinstance(source[0], str | os.PathLike):
        source = source[0]
    if isinstance(source, str | os.PathLike):
        path = os.fspath(source)
        with naming(path):
            return replace(layout.interpret(formats.open_sheet(path, options), options), origin=path)
    with naming(""):
        if isinstance(source, pd.Series | pd.DataFrame):
            return memory.of_frame(pd.DataFrame(source), options)
        return of_xarray(source, options) if hasattr(source, "dims") else memory.of_array(source)
