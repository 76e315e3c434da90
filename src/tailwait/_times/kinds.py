"""Which times can be compared with each other."""

import pandas as pd


def kind_of(times: pd.Index) -> str:
    """In words."""
    if isinstance(times, pd.DatetimeIndex):
        return "dates" if times.tz is None else "dates with a time zone"
    return "numbers" if times.dtype.kind in "iuf" else "a model calendar's dates"
