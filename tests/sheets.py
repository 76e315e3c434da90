"""Small tables made by hand, for testing one rule of reading at a time."""

import numpy as np
import pandas as pd

from tailwait._io.options import ReadOptions
from tailwait._io.tables import layout, time_columns
from tailwait._io.tables.sheet import Sheet

N = 40
ROWS = np.arange(N)
DAYS = pd.date_range("2020-01-13", periods=N)
NOISE = np.random.default_rng(0).normal(size=N).round(3)


def cycle(*cells, n=N):
    return np.resize(cells, n)


def but_one(usual, odd, row=3):
    return [odd if place == row else usual for place in ROWS]


def first(*codes):
    """Row k has the k-th code, and all further rows the first."""
    return [*codes, *[codes[0]] * (N - len(codes))]


def sheet_of(columns, **fields):
    """From cells by title, where "a|2" is a second column titled "a"; or from a list of columns without a header."""
    if not isinstance(columns, dict):
        columns = {f"column {number}": cells for number, cells in enumerate(columns, 1)}
    header = [title.partition("|")[0] for title in columns]
    return Sheet(header, [pd.Series(cells) for cells in columns.values()], **fields)


def timing(columns, /, **options):
    return time_columns.find(sheet_of(columns), ReadOptions(**options))


def interpret(columns, /, **options):
    return layout.interpret(columns if isinstance(columns, Sheet) else sheet_of(columns), ReadOptions(**options))


def series_of(table):
    return dict(zip(table.names, table.fetch(np.arange(len(table.names))), strict=True))


def gaps_of(table):
    """The rows without a value, by series."""
    return {name: np.flatnonzero(np.isnan(values)).tolist() for name, values in series_of(table).items()}


def times(*texts, zone=None):
    return pd.DatetimeIndex(list(texts), tz=zone).as_unit("us")


def after(seconds, start="2021-03-01"):
    return (pd.Timestamp(start) + pd.to_timedelta(np.array(seconds), "s")).as_unit("us")


def moved(values, rows, by):
    return values + by * np.isin(np.arange(len(values)), rows)
