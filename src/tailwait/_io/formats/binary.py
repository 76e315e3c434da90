"""NumPy, Parquet and EDF files. Large ones stay on disk and are read a few series at a time."""

import warnings
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from tailwait._errors import InputError, require
from tailwait._io import column_titles, limits
from tailwait._io.formats.reader_errors import parsing
from tailwait._io.options import ReadOptions, option
from tailwait._io.sources import memory
from tailwait._io.sources.files import File
from tailwait._io.tables.table import EventLists, Table, from_columns, locate, unique_names
from tailwait._text import listed, printable


def read_npy(file: File, options: ReadOptions) -> Table | EventLists:
    with parsing("a NumPy array of numbers"):
        array = np.load(file.handle, mmap_mode="r" if file.content is None else None, allow_pickle=False)
    if array.dtype.names or options.layout == "events" or options.time_column not in (None, "none"):
        with parsing("a table"):
            frame = pd.DataFrame(array).rename(columns=str)
        return memory.of_frame(frame, options, "NumPy array")
    return memory.of_array(array, "NumPy array", checked=options.layout != "wide")


def parquet_frame(file: File, columns: list[str] | None = None) -> pd.DataFrame:
    with parsing("Parquet"):
        parquet = _parquet(file)
        limits.check_cells(len(columns or parquet.schema_arrow), parquet.metadata.num_rows)
        return parquet.read(columns, use_pandas_metadata=True).to_pandas(date_as_object=False)


def _parquet(file: File) -> Any:
    from pyarrow import parquet

    return parquet.ParquetFile(file.handle)


def read_parquet(file: File, options: ReadOptions) -> Table | EventLists:
    with parsing("Parquet"):
        parquet = _parquet(file)
        schema, n_rows = parquet.schema_arrow, parquet.metadata.num_rows
        about = schema.pandas_metadata or {}
    lazy = [
        field.name
        for field in list(schema)[3:]
        if (pa.types.is_floating(field.type) or pa.types.is_integer(field.type))
        and field.name not in (*about.get("index_columns", []), options.time_column, options.series_column)
        and not column_titles.is_meaningful(field.name)
    ]
    simple = len(about.get("column_indexes", [])) < 2 and options.variable is None
    if simple and 8 * n_rows * len(lazy) > limits.BLOCK_BYTES and not column_titles.are_prices(schema.names):
        unique_names(schema.names)
        # The few columns that could be times or names settle the layout.
        first = parquet_frame(file, sorted(set(schema.names).difference(lazy), key=schema.names.index))
        try:
            table = memory.of_frame(first, options, "Parquet")
        except InputError:
            table = None
        if isinstance(table, Table) and not table.named and len(table.index) == n_rows:
            return _widened(table, parquet, set(lazy))
    return memory.of_frame(parquet_frame(file), options, "Parquet")


def _widened(table: Table, parquet: Any, lazy: set[str]) -> Table:
    held = {name: number for number, name in enumerate(table.names)}
    names = [name for name in parquet.schema_arrow.names if name in lazy or name in held]

    def fetch(series: np.ndarray) -> np.ndarray:
        wanted = [names[number] for number in series]
        with parsing("Parquet"):
            columns = parquet.read([name for name in wanted if name in lazy])
        block = np.empty((len(wanted), len(table.index)))
        for row, name in zip(block, wanted, strict=True):
            row[:] = columns[name].to_numpy() if name in lazy else table.fetch(np.array([held[name]]))[0]
        return block

    return replace(table, names=names, fetch=fetch)


def read_edf(file: File, options: ReadOptions) -> Table:
    edfio = require("edfio", "edf", "Reading EDF")
    kind = "BDF" if file.head.startswith(b"\xff") else "EDF"
    notes = []
    with parsing(kind), warnings.catch_warnings(record=True) as complaints:
        warnings.simplefilter("always")
        edf = (edfio.read_bdf if kind == "BDF" else edfio.read_edf)(file.handle, header_encoding="latin-1")
        if not edf.is_continuous:
            raise InputError("the recording is interrupted (EDF+D). Export each continuous stretch on its own.")
        signals, duration = list(edf.signals), edf.duration
        if options.columns:
            signals = [signals[s] for s in locate(options.columns, list(edf.labels), "channel", "columns")]
        elif kind == "BDF" and "Status" in edf.labels:
            signals = [signal for signal in signals if signal.label != "Status"]
            notes.append(f"Left out Status, which holds trigger codes. To keep it, list it with {option('columns')}.")
        rate = _common_rate(signals)
        n_samples = round(duration * rate)

    def channel(number: int) -> np.ndarray:
        with parsing(kind):
            return signals[number].get_data_slice(0, duration)

    index = pd.Index(np.arange(n_samples) / rate, name="time_s")
    notes += [f"The {kind} file is irregular: {printable(complaint.message)}" for complaint in complaints]
    names = unique_names(signal.label for signal in signals)
    return Table(names, index, from_columns(channel, n_samples), f"{kind} at {rate:g} Hz", notes=notes)


def _common_rate(signals: list[Any]) -> float:
    rates = Counter(signal.sampling_frequency for signal in signals)
    if not rates:
        raise InputError("there are annotations but no signals.")
    if len(rates) > 1:
        groups = "; ".join(
            f"{rate:g} Hz: {listed([s.label for s in signals if s.sampling_frequency == rate], 8)}" for rate in rates
        )
        raise InputError(f"the channels differ in rate ({groups}). Choose some of one rate with {option('columns')}.")
    return float(next(iter(rates)))
