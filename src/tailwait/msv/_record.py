"""The data of a fit: series matched to their sites, on an even time axis."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tailwait._errors import InputError
from tailwait._text import counted, listed
from tailwait.msv._sites import Sites, check_unique, parse_sites

FEWEST_STEPS = 100
_FEWEST_VALUES = 25


@dataclass(frozen=True)
class Record:
    names: list[str]
    values: np.ndarray
    """(sites, steps), with NaN for missing."""
    coordinates: np.ndarray
    geographic: bool
    step: float
    """The spacing of a numeric index; otherwise 1."""


def record_of(data: Any, sites: Any, notes: list[str]) -> Record:
    frame = _frame(data)
    names, values = [str(name) for name in frame.columns], _values(frame)
    check_unique(names, "series")
    labelled = isinstance(data, pd.DataFrame | pd.Series)
    places = parse_sites(sites, names if labelled else None)
    if labelled and places.names is not None:
        coordinates = _by_name(places, names)
    elif len(places.coordinates) == len(names):
        coordinates, names = places.coordinates, places.names or names
    else:
        raise InputError(
            f"There are {counted(len(names), 'series', 'series')} but {counted(len(places.coordinates), 'site')}. "
            "Give data with one column per site, and sites with one row each."
        )
    placed = ~np.isnan(coordinates).any(axis=1)
    varied = np.array([(series > np.fmin.reduce(series)).sum() >= _FEWEST_VALUES for series in values])
    reasons = {"no coordinates": ~placed, f"under {_FEWEST_VALUES} values above its lowest": placed & ~varied}
    left_out = [
        f"Left out for having {reason}: {listed([names[row] for row in np.flatnonzero(rows)])}."
        for reason, rows in reasons.items()
        if rows.any()
    ]
    kept = np.flatnonzero(placed & varied)
    if not len(kept):
        raise InputError(" ".join(["No series can be fitted.", *left_out]))
    notes += left_out
    flat = places._replace(coordinates=coordinates[kept]).flat()
    return Record([names[row] for row in kept], values[kept], flat, places.geographic, _step(frame.index))


def _frame(data: Any) -> pd.DataFrame:
    if not isinstance(data, pd.DataFrame | pd.Series | np.ndarray) or data.ndim not in (1, 2):
        raise InputError("data must be a DataFrame or a (time, site) array of values. For a file, use tw.read(path).")
    frame = pd.DataFrame(data)
    if len(frame) < FEWEST_STEPS or not frame.shape[1]:
        raise InputError(
            f"The data have {counted(len(frame), 'row')} and {counted(frame.shape[1], 'column')}. A fit needs a "
            f"column per site and at least {FEWEST_STEPS} steps, better thousands."
        )
    return frame


def _values(frame: pd.DataFrame) -> np.ndarray:
    wrong = [name for name, kind in frame.dtypes.items() if kind.kind not in "fiu"]
    if wrong:
        raise InputError(f"Not every column holds numbers: {listed(wrong)}. Put the times in the index.")
    values = frame.to_numpy(dtype=float, na_value=np.nan).T
    if np.isinf(values).any():
        infinite = list(frame.columns[np.isinf(values).any(axis=1)])
        raise InputError(f"There are infinite values in {listed(infinite)}. Make them missing (NaN).")
    return values


def _by_name(places: Sites, names: list[str]) -> np.ndarray:
    assert places.names is not None
    if not {*places.names} & {*names}:
        raise InputError(
            f"No site ({listed(places.names)}) has the name of a series ({listed(names)}). "
            "Index the sites by the names of the series, or give an array in the order of the columns."
        )
    return pd.DataFrame(places.coordinates, places.names).reindex(names).to_numpy()


def _step(index: pd.Index) -> float:
    """Lags are counted in rows, so an absent or misplaced row would quietly change them."""
    if isinstance(index, pd.DatetimeIndex | pd.TimedeltaIndex | pd.PeriodIndex):
        gaps, numeric = np.diff(index.asi8.astype(float)), False
    elif index.dtype.kind in "fiu":
        gaps, numeric = np.diff(index.to_numpy(dtype=float)), True
    else:
        return 1.0
    usual = np.median(gaps)
    uneven = np.flatnonzero(~((gaps > 0.75 * usual) & (gaps < 1.25 * usual)))
    if len(uneven):
        raise InputError(
            f"The times do not rise evenly: {index[uneven[0]]} is followed by {index[uneven[0] + 1]}. Use "
            "tw.read(data), which sorts the rows and adds absent ones, or data.reset_index(drop=True) to count "
            "every row as one step."
        )
    return float(f"{gaps.mean():.12g}") if numeric else 1.0
