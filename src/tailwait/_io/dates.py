"""Turn whatever labels the rows into datetimes or numbers."""

import pandas as pd

from tailwait._errors import InputError
from tailwait._io.grid import is_model_time
from tailwait._io.options import ReadOptions


def looks_like_dates(index: pd.Index) -> bool:
    return bool(pd.to_datetime(index[:5].astype(str), format="ISO8601", errors="coerce").notna().any())


def as_times(index: pd.Index, options: ReadOptions) -> pd.Index:
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    if isinstance(index, pd.TimedeltaIndex):
        index = pd.Index(index.total_seconds(), name="time_s")
    if index.hasnans:
        raise InputError("a row has no time. Fill it in or remove the row.")
    if index.dtype.kind in "iufM" or is_model_time(index):
        return index
    try:
        return pd.to_datetime(index, format="ISO8601")
    except ValueError:
        raise InputError("the times are not dates such as 2014-12-31.") from None
