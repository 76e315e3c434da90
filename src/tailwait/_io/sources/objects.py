"""Other libraries' tables and signals, as DataFrames. They are known by what they offer, so none is imported."""

from collections.abc import Mapping, Sequence
from numbers import Number
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from tailwait._errors import InputError
from tailwait._io.options import quoted
from tailwait._io.sources.spike_trains import is_from, times_of
from tailwait._io.tables.table import unique_names
from tailwait._text import listed

_LABELS = ("columns", "index", "times", "time", "t", "coords", "ch_names", "names")
"""An object with any of these knows more than its numbers, and an array of it would lose that."""


def as_frame(source: Any) -> pd.DataFrame | None:
    """The same names, times and values, if this is a kind of table that we know."""
    if isinstance(source, pd.Series | pd.DataFrame):
        return pd.DataFrame(source)
    if isinstance(source, np.ndarray) and source.dtype.names and source.ndim == 1:
        return pd.DataFrame(source)
    if is_from(source, "pynapple") and hasattr(source, "d"):
        return _of_signal(source.d, times_of(source), getattr(source, "columns", None))
    if is_from(source, "neo") and hasattr(source, "times") and getattr(source, "ndim", 0) == 2:
        names = source.array_annotations.get("channel_names")
        return _of_signal(source.magnitude, times_of(source.times), names)
    if is_from(source, "polars") and hasattr(source, "collect"):
        source = source.collect()
    if hasattr(source, "__arrow_c_stream__") or hasattr(source, "__arrow_c_array__"):
        return _of_stream(source)
    if isinstance(source, Mapping):
        return _of_mapping(source)
    return None


def unit_of_signal(source: Any) -> str | None:
    """Of a neo signal's values. It prints as "1.0 mV"."""
    return str(source.units).removeprefix("1.0 ") if is_from(source, "neo") else None


def is_bare_array(source: Any) -> bool:
    """Nested lists, or an array that has nothing but its numbers: NumPy's, a tensor, an HDF5 or Zarr array."""
    if isinstance(source, Sequence):
        first = source[0] if source else None
        return first is None or isinstance(first, Sequence | Number) or is_bare_array(first)
    offers_numbers = all(hasattr(source, name) for name in ("__array__", "shape", "dtype"))
    labels = (getattr(source, name, None) for name in _LABELS)
    # To a tensor, `t` is a method and `names` may be all None.
    return offers_numbers and all(one is None or callable(one) or _unnamed(one) for one in labels)


def _unnamed(names: Any) -> bool:
    return isinstance(names, tuple) and not any(names)


def unknown(source: Any) -> InputError:
    what = type(source).__name__
    if isinstance(source, list | tuple) and source:
        what += f" of {type(source[0]).__name__}"
        if isinstance(source[0], pd.Series | pd.DataFrame):
            return InputError(f"cannot use this {what}. Put them side by side with pd.concat(data, axis=1).")
    return InputError(
        f"cannot use this {what}: expected a DataFrame (pandas, polars or Arrow), a (time, series) array of numbers, "
        "an xarray object, tw.Events or a path. Make a pandas DataFrame of it, with the times as its index; for "
        "lists of event times, use tw.Events(...)."
    )


def of_arrow(table: pa.Table) -> pd.DataFrame:
    for place, field in enumerate(table.schema):
        column = table.column(place)
        if pa.types.is_dictionary(field.type):  # polars' categories have types that pandas does not take.
            chunks = [_plain_text(chunk.dictionary).take(chunk.indices) for chunk in column.chunks]
            column = pa.chunked_array(chunks) if chunks else column
        table = table.set_column(place, field.name, _plain_text(column))
    return table.to_pandas(date_as_object=False)


def _plain_text(values: Any) -> Any:
    return pa.array(values.to_pylist(), pa.large_string()) if values.type == pa.string_view() else values


def _of_stream(source: Any) -> pd.DataFrame:
    try:
        if isinstance(source, pa.Table | pa.RecordBatch):
            return of_arrow(pa.table(source))
        values = pa.chunked_array(source if hasattr(source, "__arrow_c_stream__") else [pa.array(source)])
        if not pa.types.is_struct(values.type):
            return of_arrow(pa.table({str(getattr(source, "name", "") or 0): values}))
        return of_arrow(pa.table(values.flatten(), names=[field.name for field in values.type]))
    except pa.ArrowException:
        raise unknown(source) from None


def _of_signal(values: Any, times: pd.Index, names: Any) -> pd.DataFrame:
    values = np.asarray(values)
    if values.ndim > 2:
        raise InputError(f"the signal has shape {values.shape}; expected (time, series). Select or flatten an axis.")
    return pd.DataFrame(values, index=times, columns=None if names is None else list(names))


def _of_mapping(source: Mapping[Any, Any]) -> pd.DataFrame:
    parts = {name: _labelled(part) for name, part in zip(unique_names(source), source.values(), strict=True)}
    if not parts or any(part is None for part in parts.values()) or all(map(_may_be_events, parts.values())):
        raise InputError(
            "a mapping of plain lists may hold series or event times. For series, pass pd.DataFrame(data); "
            "for event times, tw.Events(data)."
        )
    kinds = {_kind(part.index): name for name, part in parts.items()}
    if len(kinds) > 1:
        raise InputError(
            f"the times of {listed(list(kinds.values()))} are of different kinds: {', '.join(kinds)}. Make them alike."
        )
    for name, part in parts.items():
        if not part.index.is_unique:
            raise InputError(f"a time occurs more than once in {quoted(name)}. Remove the repeats.")
    return pd.concat(parts, axis=1, sort=True)


def _labelled(part: Any) -> Any:
    """A Series or DataFrame; None for values that have no times of their own."""
    if isinstance(part, pd.Series | pd.DataFrame):
        return part
    if hasattr(part, "to_series") and len(getattr(part, "dims", ())) == 1:
        return part.to_series()
    frame = as_frame(part) if is_from(part, "pynapple") or is_from(part, "neo") else None
    return None if frame is None else frame.squeeze(axis=1)


def _may_be_events(part: Any) -> bool:
    """One unit's rows of a long table of events: rising times under their row numbers."""
    return isinstance(part, pd.Series) and _kind(part.index) == "numbers" and part.is_monotonic_increasing


def _kind(index: pd.Index) -> str:
    if isinstance(index, pd.DatetimeIndex):
        return "dates" if index.tz is None else "dates with a time zone"
    return "numbers" if index.dtype.kind in "iu" else "fractions" if index.dtype.kind == "f" else "labels"
