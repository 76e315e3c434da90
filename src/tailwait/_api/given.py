"""`given`: the drivers that every direct link must go beyond, put on the data's own steps."""

from __future__ import annotations

import os
import warnings
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from tailwait._errors import InputError, TailwaitWarning
from tailwait._events.detect import each_values
from tailwait._io import Binned, Events, Panel, read
from tailwait._options import REST, Options, is_names, option, position
from tailwait._text import listed, printable
from tailwait._times import kind_of, steps_holding

MEAN = "mean"
_LEAST_FOR_MEAN = 4
"""With three, a target's mean is that of two series, so more of one is just less of the other and either may win."""
_LEAST_COVER = 0.9
"""A driver must have a row for this share of the data's steps: two calendars differ by a few holidays."""
_AS_ONE = (
    "Reading options do not reach it. Give it the data's step and span with tw.read's resample, start and end;"
    " or read both files together, and give the driver by name."
)


@dataclass(frozen=True)
class Given:
    inside: tuple[str, ...] = ()
    """Series of the data."""
    mean: bool = False
    outside: dict[str, np.ndarray] = field(default_factory=dict)
    """Other series: transformed values at each step, or the steps of events."""

    @property
    def names(self) -> tuple[str, ...]:
        return (*self.inside, *self.outside, *[MEAN] * self.mean)


def given_drivers(given: Any, source: Panel | Binned, options: Options) -> Given:
    if given is None:
        return Given()
    if is_names(given):
        names = list(dict.fromkeys(map(str, [given] if isinstance(given, str) else given)))
        if not (
            len(names) == 1 and names[0] not in (MEAN, *source.names) and os.path.exists(os.path.expanduser(names[0]))
        ):
            return _named(names, source)
        given = names[0]
    try:
        outside = _events(given, source) if isinstance(source, Binned) else _values(given, source, options)
    except InputError as error:
        raise InputError(f"{option('given')}: {error}") from error
    if MEAN in outside:  # the result's words and options would take it for the mean of the data
        outside[f"outside {MEAN}"] = outside.pop(MEAN)
    if twice := [name for name in outside if name in source.names]:
        raise InputError(
            f"{option('given')} has {listed(twice)}, and so have the data. For a series of the data, give its name"
            " alone; otherwise rename it."
        )
    return Given(outside=dict(sorted(outside.items())))


def _named(names: list[str], source: Panel | Binned) -> Given:
    series = source.names
    mean = MEAN in names and MEAN not in series
    inside = tuple(name for name in names if not (mean and name == MEAN))
    for name in inside:
        position(name, series, f"file or series for {option('given')}")
    n_averaged = sum(len(steps) > 0 for steps in source.steps) if isinstance(source, Binned) else len(series)
    if mean and n_averaged < _LEAST_FOR_MEAN:
        raise InputError(
            f"{option('given')} 'mean' needs {_LEAST_FOR_MEAN} series or more, not counting empty ones. With fewer, a"
            " source cannot be told from the mean that it is part of. Name the driver instead."
        )
    return Given(inside, mean)


def _opened(given: Any, **how: Any) -> pd.DataFrame | Events:
    if isinstance(given, pd.Series):
        given = given.to_frame("given" if given.name is None else given.name)
    elif isinstance(given, np.ndarray | list | tuple):
        values = np.asarray(given)
        if values.ndim not in (1, 2):
            raise InputError("an array must have a row for each step, and a column for each driver.")
        given = pd.DataFrame(values).add_prefix("given ")
    elif isinstance(given, dict):
        given = pd.DataFrame(given)
    with warnings.catch_warnings():  # notes on its own axis are beside the point: it takes the data's
        warnings.simplefilter("ignore", TailwaitWarning)
        return read(given, **how)


def _values(given: Any, panel: Panel, options: Options) -> dict[str, np.ndarray]:
    table = given if isinstance(given, Events) else _opened(given)
    if isinstance(table, Events):
        raise InputError("these are event times, but the data are values. Give values, such as 0 and 1 at each step.")
    is_bare = isinstance(given, np.ndarray | list | tuple)
    if is_bare and len(table) != panel.axis.n_steps:
        raise InputError(
            f"it has {len(table):,} rows and no times, but the data have {panel.axis.describe()}."
            " Give a table with the times as its index."
        )
    rows = np.ascontiguousarray((table if is_bare else _aligned(table, panel)).to_numpy(float).T)
    drivers = replace(panel, names=list(table.columns), fetch=lambda series: rows[series], origin="")
    prepared = each_values(drivers, replace(options, transform=options.transform_of(REST), tail="upper"))
    outside = {name: values for name, (_, values) in zip(drivers.names, prepared, strict=True)}
    for name, values in outside.items():
        if len(np.unique(values[~np.isnan(values)])) < 2:
            raise InputError(f"'{printable(name)}' is constant or missing throughout the data's span.")
    return outside


def _aligned(table: pd.DataFrame, panel: Panel) -> pd.DataFrame:
    ours, theirs = panel.index, table.index
    _check_same_kind(ours, theirs)
    if ours.dtype.kind == "f" or theirs.dtype.kind == "f":  # 0.1 + 0.2 is not 0.3
        rows = theirs.get_indexer(ours, method="nearest", tolerance=1e-3 * (ours[1] - ours[0]))
    else:
        rows = theirs.get_indexer(ours)
    found = rows[rows >= 0]
    if len(found) < _LEAST_COVER * len(ours):
        raise InputError(
            f"it has a row for only {len(found):,} of the data's {panel.axis.describe()}; its own {len(theirs):,} run"
            f" from {theirs[0]} to {theirs[-1]}. {_AS_ONE}"
        )
    if np.median(np.diff(found)) > 1:
        raise InputError(f"its step is shorter than the data's, {panel.axis.duration(1)}. {_AS_ONE}")
    return table.reset_index(drop=True).reindex(rows)


def _events(given: Any, binned: Binned) -> dict[str, np.ndarray]:
    events = given if isinstance(given, Events) else None
    if isinstance(given, dict):
        events = Events(given)
    elif isinstance(given, str | os.PathLike | pd.DataFrame):
        opened = _opened(given, layout="events")
        events = opened if isinstance(opened, Events) else None
    if events is None:
        raise InputError("the data are event times, so drivers must be too: tw.Events({'stimulus': times}).")
    outside = {name: _steps_holding(events[name], binned) for name in events.names}
    if empty := [name for name, steps in outside.items() if not len(steps)]:
        raise InputError(
            f"no event of {listed(empty)} lies within the data's {binned.axis.describe()}."
            " Are its times in the data's own units?"
        )
    return outside


def _steps_holding(times: pd.Index, binned: Binned) -> np.ndarray:
    if not len(times):
        return np.empty(0, np.int64)
    _check_same_kind(binned.times(np.array([0])), times)
    steps = steps_holding(times, binned, "given")
    return np.unique(steps[(steps >= 0) & (steps < binned.axis.n_steps)])


def _check_same_kind(ours: pd.Index, theirs: pd.Index) -> None:
    if kind_of(ours) != kind_of(theirs):
        raise InputError(f"its times are {kind_of(theirs)}, but the data's are {kind_of(ours)}.")
