"""Tables from DataFrames and arrays."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tailwait._errors import InputError
from tailwait._io import column_titles
from tailwait._io.options import ReadOptions, option
from tailwait._io.sources import objects
from tailwait._io.tables import layout, roles, stacked
from tailwait._io.tables.sheet import Sheet
from tailwait._io.tables.table import (
    EventLists,
    NoSuchVariable,
    Table,
    choose_variable,
    from_array,
    from_columns,
    unique_names,
)
from tailwait._io.tables.time_columns import Timing
from tailwait._io.time.row_labels import as_times
from tailwait._text import listed, printable


def of_array(data: Any, form: str = "array", *, checked: bool = True) -> Table:
    if not objects.is_bare_array(data):
        raise objects.unknown(data)
    try:
        values = data if isinstance(data, np.ndarray) else np.asarray(data, dtype=np.float64)
        if values.dtype == object:
            values = values.astype(np.float64)
    except (TypeError, ValueError):
        raise objects.unknown(data) from None
    if values.dtype.kind not in "biuf":
        raise InputError(f"the array holds {values.dtype}, not real numbers.")
    if values.ndim == 1:
        values = values[:, None]
    if values.ndim != 2:
        raise InputError(
            f"the array has shape {values.shape}; expected (time, series). "
            "Flatten a grid with array.reshape(len(array), -1)."
        )
    if checked:
        _check_orientation(*values.shape)
    names = [str(number) for number in range(values.shape[1])]
    return Table(names, pd.RangeIndex(len(values)), from_array(values), form)


def _check_orientation(n_rows: int, n_columns: int) -> None:
    if 0 < n_rows < n_columns and (n_rows < 100 or n_columns > 4 * n_rows):
        raise InputError(
            f"the data look transposed: {n_rows:,} time steps of {n_columns:,} series. Time must run down "
            "the rows, so use data.T. If the shape is right, say " + option("layout", "wide") + "."
        )


def of_frame(
    frame: pd.DataFrame, options: ReadOptions, form: str = "DataFrame", *, all_series: bool = False
) -> Table | EventLists:
    """With `all_series`, no column of numbers is taken for a counter, a flag or the like."""
    if isinstance(frame.columns, pd.DatetimeIndex | pd.PeriodIndex):
        raise InputError("the data look transposed: the columns are dates. Time must run down the rows; pass data.T.")
    if frame.empty:
        raise InputError(f"there are no {'series' if len(frame) else 'rows of data'}.")
    index = frame.index
    counter = index.name is None or (column_titles.may_count_rows(index.name) and index.is_unique)
    counted_rows = index.dtype.kind in "iu" and counter
    if isinstance(frame.columns, pd.RangeIndex) and counted_rows and options.layout == "auto":
        _check_orientation(*frame.shape)
    if frame.columns.nlevels == 2:
        if options.variable is not None:
            form = f"{form}, {printable(options.variable)}"
        frame, options = _one_field(frame, options), replace(options, variable=None)
    if _is_plain(frame, counted_rows, options):
        table = _of_numbers(frame, options, form)
        return table if all_series else _without_other_columns(table, frame, options)
    if options.time_column != "none" and (not counted_rows or (index.name and index.name == options.time_column)):
        return _with_index(frame, options, form)
    loaded = layout.interpret(replace(Sheet.of_frame(frame), form=form), options)
    if isinstance(loaded, Table) and isinstance(loaded.index, pd.RangeIndex) and not options.time_column:
        return replace(loaded, index=index)
    return loaded


def _with_index(frame: pd.DataFrame, options: ReadOptions, form: str) -> Table | EventLists:
    """An index may hold times or names, but is never a series."""
    sheet, n_levels = replace(Sheet.of_frame(frame.reset_index(allow_duplicates=True)), form=form), frame.index.nlevels
    kinds = [sheet.kind(column) for column in range(len(sheet.header))]
    if n_levels == 1 and kinds[0] != "text" and (kinds[0] == "date" or "date" not in kinds):
        sheet = replace(sheet, header=[str(frame.index.name or ""), *sheet.header[1:]], time=0)
    loaded = layout.interpret(sheet, options)
    if isinstance(loaded, EventLists) or loaded.named:
        return loaded
    strays = [c for c in range(n_levels) if sheet.header[c] in set(loaded.names).difference(sheet.header[n_levels:])]
    if strays and isinstance(loaded.index, pd.RangeIndex):
        raise InputError(
            f"cannot tell the time from the index ({listed(sheet.header[:n_levels])}). Make the time the only "
            f"index, or take the rows in order with {option('time_column', 'none')}."
        )
    kept = [c for c in range(len(sheet.header)) if c not in strays]
    return layout.interpret(sheet.keep_columns(kept), options) if strays else loaded


def _is_plain(frame: pd.DataFrame, counted_rows: bool, options: ReadOptions) -> bool:
    """Whether the index is the time and every column a series."""
    if options.time_column or options.series_column or options.variable or options.layout in ("long", "events"):
        return False
    if frame.index.nlevels > 1 or not all(dtype.kind in "biuf" for dtype in set(frame.dtypes)):
        return False
    if not counted_rows and frame.index.is_unique:
        return True
    return not any(column_titles.is_meaningful(title) for title in frame.columns if isinstance(title, str))


def _of_numbers(frame: pd.DataFrame, options: ReadOptions, form: str) -> Table:
    def column(number: int) -> np.ndarray:
        return frame.iloc[:, number].to_numpy(np.float64, na_value=np.nan)

    def columns(series: np.ndarray) -> np.ndarray:
        return np.array(frame.iloc[:, series].to_numpy(np.float64, na_value=np.nan).T, order="C")

    notes: list[str] = []
    fetch = from_columns(column, len(frame)) if len(frame) > 50_000 else columns
    return Table(unique_names(frame.columns), as_times(frame.index, options, notes), fetch, form, notes=notes)


def _without_other_columns(table: Table, frame: pd.DataFrame, options: ReadOptions) -> Table:
    if not any(column_titles.may_describe(title) for title in frame.columns if isinstance(title, str)):
        return table
    when, every = Timing(replace(Sheet.of_frame(frame), form=table.layout), table.index, []), [*range(frame.shape[1])]
    about = roles.find(when, every)
    return layout.of_series(when, every, about, replace(options, layout="wide"), table.notes) if about else table


def _one_field(frame: pd.DataFrame, options: ReadOptions) -> pd.DataFrame:
    """Columns such as yfinance's (field, ticker) hold several variables."""
    levels = [[str(field) for field in frame.columns.unique(level)] for level in (0, 1)]
    if (level := stacked.variable_level(levels, options.variable)) is not None:
        field = frame.columns.unique(level)[choose_variable(levels[level], options.variable)]
        return frame.xs(field, axis=1, level=level)
    if options.variable is not None:
        raise NoSuchVariable(f"{option('variable', options.variable)} is in neither level of the columns.")
    return frame
