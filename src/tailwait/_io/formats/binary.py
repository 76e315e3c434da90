"""NumPy and Parquet files. Large ones stay on disk, closed, and are opened to read a few series at a time."""

import os
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from tailwait._errors import InputError
from tailwait._io import column_titles, limits
from tailwait._io.formats.reader_errors import parsing
from tailwait._io.options import ReadOptions
from tailwait._io.sources import memory, objects
from tailwait._io.sources.files import File
from tailwait._io.tables.table import EventLists, Table, from_array, unique_names


def read_npy(file: File, options: ReadOptions) -> Table | EventLists:
    def opened() -> np.ndarray:
        with parsing("a NumPy array of numbers"):
            return np.load(file.handle, mmap_mode="r" if file.content is None else None, allow_pickle=False)

    array = opened()
    if array.dtype.names or options.layout == "events" or options.time_column not in (None, "none"):
        with parsing("a table"):
            frame = pd.DataFrame(np.array(array)).rename(columns=str)
        return memory.of_frame(frame, options, "NumPy array")
    table = memory.of_array(array, "NumPy array", checked=options.layout != "wide")
    if file.content is not None:
        return table
    shape = len(table.index), len(table.names)
    return replace(table, fetch=lambda series: from_array(opened().reshape(shape))(series))


def parquet_frame(file: File, columns: list[str] | None = None) -> pd.DataFrame:
    with parsing("Parquet"), _parquet(file) as parquet:
        limits.check_cells(len(columns or parquet.schema_arrow), parquet.metadata.num_rows)
        return parquet.read(columns, use_pandas_metadata=True).to_pandas(date_as_object=False)


def _parquet(file: File, metadata: Any = None) -> Any:
    from pyarrow import parquet

    return parquet.ParquetFile(file.handle, metadata=metadata)


def is_parquet_dataset(path: str) -> bool:
    """Whether a folder is one table in parts, as Spark, Dask and Arrow write it: marked so, or in key=value folders."""
    if not os.path.isdir(path):
        return False
    for depth, (_, folders, names) in enumerate(os.walk(path)):
        parts = [name for name in names if not name.startswith(("_", "."))]
        if parts or not all("=" in folder or folder.startswith(("_", ".")) for folder in folders):
            marked = depth > 0 or bool({"_SUCCESS", "_metadata", "_common_metadata"}.intersection(names))
            return marked and bool(parts) and all(name.endswith((".parquet", ".parq", ".pq")) for name in parts)
    return False


def read_parquet_dataset(path: str, options: ReadOptions) -> Table | EventLists:
    from pyarrow import dataset

    with parsing("Parquet"):
        folder = os.path.abspath(path)
        first = os.path.relpath(dataset.dataset(folder, format="parquet").files[0], folder)
        # As text, since the station 0950 is not 950.
        keys = pa.schema([(part.partition("=")[0], pa.string()) for part in first.split(os.sep)[:-1]])
        parts = dataset.dataset(folder, format="parquet", partitioning=dataset.partitioning(keys, flavor="hive"))
        limits.check_cells(len(parts.schema), parts.count_rows())
        frame = objects.of_arrow(parts.to_table())
    return memory.of_frame(frame, options, "Parquet")


def read_parquet(file: File, options: ReadOptions) -> Table | EventLists:
    with parsing("Parquet"), _parquet(file) as parquet:
        schema, metadata, n_rows = parquet.schema_arrow, parquet.metadata, parquet.metadata.num_rows
        about = schema.pandas_metadata or {}
    lazy = [
        field.name
        for field in list(schema)[3:]
        if (pa.types.is_floating(field.type) or pa.types.is_integer(field.type))
        and field.name not in (*about.get("index_columns", []), options.time_column, options.series_column)
        and not (column_titles.is_meaningful(field.name) or column_titles.may_describe(field.name))
    ]
    simple = len(about.get("column_indexes", [])) < 2 and options.variable is None
    simple = simple and not any(map(column_titles.may_flag, schema.names))  # A flag needs its values beside it.
    if simple and 8 * n_rows * len(lazy) > limits.BLOCK_BYTES and not column_titles.are_prices(schema.names):
        unique_names(schema.names)
        # The few columns that could be times or names settle the layout.
        first = parquet_frame(file, sorted(set(schema.names).difference(lazy), key=schema.names.index))
        try:
            table = memory.of_frame(first, options, "Parquet")
        except InputError:
            table = None
        if isinstance(table, Table) and not table.named and len(table.index) == n_rows:
            return _widened(table, file, schema.names, metadata, set(lazy))
    return memory.of_frame(parquet_frame(file), options, "Parquet")


def _widened(table: Table, file: File, titles: list[str], metadata: Any, lazy: set[str]) -> Table:
    held = {name: number for number, name in enumerate(table.names)}
    names = [name for name in titles if name in lazy or name in held]

    def fetch(series: np.ndarray) -> np.ndarray:
        wanted = [names[number] for number in series]
        with parsing("Parquet"), _parquet(file, metadata) as parquet:
            columns = parquet.read([name for name in wanted if name in lazy])
        block = np.empty((len(wanted), len(table.index)))
        for row, name in zip(block, wanted, strict=True):
            row[:] = columns[name].to_numpy() if name in lazy else table.fetch(np.array([held[name]]))[0]
        return block

    return replace(table, names=names, fetch=fetch)
