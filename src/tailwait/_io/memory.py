"""Tables from DataFrames and arrays."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tailwait._errors import InputError
from tailwait._io import layout, vocabulary
from tailwait._io.dates import as_times, looks_like_dates
from tailwait._io.options import ReadOptions, option
from tailwait._io.sheet import Sheet
from tailwait._io.table import Table, choose_variable, from_array, from_columns, unique_names


def of_array(data: Any, description: str = "Array") -> Table:
    try:
        values = data if isinstance(data, np.ndarray) else np.asarray(data, dtype=np.float64)
        if values.dtype == object:
            values = values.astype(np.float64)
    except (TypeError, ValueError):
        raise InputError(
            f"cannot use this {type(data).__name__}: expected a DataFrame, a (time, series) array of numbers, a "
            "DataArray, tw.Events or a path. For lists of event times, use tw.Events(...)."
        ) from None
    if values.dtype.names and values.ndim == 1:
        return replace(
            _only_table(of_frame(pd.DataFrame(values), ReadOptions(layout="wide"))), layout=description
        )
    if values.dtype.kind not in "biuf":
        raise InputError(f"the array holds {values.dtype}, not real numbers.")
    if values.ndim == 1:
        values = values[:, None]
    if values.ndim != 2:
        raise InputError(
            f"the array has shape {values.shape}; expected (time, series). "
            "Flatten a grid with array.reshape(len(array), -1)."
        )
    _check_orientation(*values.shape)
    names = [str(number) for number in range(values.shape[1])]
    return Table(names, pd.RangeIndex(len(values)), from_array(values), description)


def _only_table(loaded: Table | layout.EventLists) -> Table:
    assert isinstance(loaded, Table)
    return loaded


def _check_orientation(n_rows: int, n_columns: int) -> None:
    if 0 < n_rows < n_columns and (n_rows < 100 or n_columns > 4 * n_rows):
        raise InputError(
            f"the data look transposed: {n_rows:,} time steps of {n_columns:,} series. Time must run down "
            "the rows, so pass data.T. If the shape is right, pass a DataFrame with named columns."
        )


def of_frame(frame: pd.DataFrame, options: ReadOptions) -> Table | layout.EventLists:
    if isinstance(frame.columns, pd.DatetimeIndex | pd.PeriodIndex):
        raise InputError(
            "the data look transposed: the columns are dates. Time must run down the rows; pass data.T."
        )
    if isinstance(frame.columns, pd.RangeIndex) and not isinstance(frame.index, pd.DatetimeIndex):
        _check_orientation(*frame.shape)
    if frame.columns.nlevels == 2:
        frame, options = _one_field(frame, options), replace(options, variable=None)
    numeric = all(dtype.kind in "biuf" for dtype in set(frame.dtypes))
    plain_index = frame.index.nlevels == 1 and frame.index.dtype.kind in "iu" and frame.index.name is None
    # Only a frame that has no times in its index may have them in a column.
    timed_by_column = plain_index and any(
        vocabulary.names_time(title)
        or vocabulary.date_part(title) == "year"
        or vocabulary.may_name_time(title)
        for title in frame.columns[:3]
    )
    chosen = (
        options.time_column
        or options.series_column
        or options.variable
        or options.layout in ("long", "events")
    )
    if numeric and frame.index.nlevels == 1 and not timed_by_column and not chosen:
        return _of_numbers(frame, options)
    sheet = Sheet.of_frame(frame if plain_index else frame.reset_index(allow_duplicates=True))
    if frame.index.nlevels == 1 and not plain_index and options.time_column is None:
        if frame.index.dtype.kind in "Mmiuf" or looks_like_dates(frame.index):
            sheet = replace(sheet, time=0)
    loaded = layout.interpret(sheet, options)
    if plain_index and isinstance(loaded, Table) and isinstance(loaded.index, pd.RangeIndex):
        return replace(loaded, index=loaded.index if options.time_column else frame.index)
    return loaded


def _of_numbers(frame: pd.DataFrame, options: ReadOptions) -> Table:
    def column(number: int) -> np.ndarray:
        return frame.iloc[:, number].to_numpy(np.float64, na_value=np.nan)

    def columns(series: np.ndarray) -> np.ndarray:
        return np.array(frame.iloc[:, series].to_numpy(np.float64, na_value=np.nan).T, order="C")

    fetch = from_columns(column, len(frame)) if len(frame) > 50_000 else columns
    index = as_times(frame.index, options) if len(frame) else frame.index
    return Table(unique_names(frame.columns), index, fetch, "DataFrame")


def _one_field(frame: pd.DataFrame, options: ReadOptions) -> pd.DataFrame:
    """Columns such as yfinance's (field, ticker) hold several variables."""
    for level in (0, 1):
        fields = frame.columns.unique(level)
        words = [str(field) for field in fields]
        if options.variable in words or {"Close", "Adj Close"} & set(words):
            return frame.xs(fields[choose_variable(words, options.variable)], axis=1, level=level)
    if options.variable is not None:
        raise InputError(f"{option('variable', options.variable)} is in neither level of the columns.")
    return frame
