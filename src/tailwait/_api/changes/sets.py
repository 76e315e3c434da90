"""Turn the keyword `by` of `changes` into the sets of times to compare.

`by` is the word "season", one or more dates, or labels. Labels, in all their forms, are read by `_times`.
"""

from __future__ import annotations

import os
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from tailwait._errors import InputError
from tailwait._events.calendar import time_in_words
from tailwait._io import Binned, Panel
from tailwait._io.time import stretches
from tailwait._options import option
from tailwait._result.changes.findings import Division
from tailwait._text import printable
from tailwait._times import first_steps_from, labelled_steps

SEASON = "season"
MOST_SETS = 24
_SEASONS = {12: "Dec-Feb", 3: "Mar-May", 6: "Jun-Aug", 9: "Sep-Nov"}
"""By their first month. Which of them is winter depends on the hemisphere."""

Sets = dict[str, np.ndarray]
"""By label, the [first, stop) steps of each set."""


def sets_of(by: Any, source: Panel | Binned) -> tuple[Sets, Division]:
    """The sets, and which form of `by` they came from."""
    if isinstance(by, str) and by == SEASON:
        return _seasons(source), "seasons"
    if _are_dates(by):
        dates = [date.strip() for date in by.split(",")] if isinstance(by, str) else by
        if np.ndim(dates) and len(dates) >= MOST_SETS:
            raise InputError(f"{option('by')} has {len(dates):,} dates, and at most {MOST_SETS} sets can be compared.")
        return periods(_steps_of_dates(dates, source), source), "dates"
    sets = labelled_steps(by, source)
    if len(sets) > MOST_SETS:
        raise InputError(
            f"{option('by')} has {len(sets):,} different labels, and at most {MOST_SETS} sets can be compared."
            " Give a few labels, such as 'rest' and 'task'; or leave it out, to search for a date."
        )
    return sets, "labels"


def periods(cuts: list[int], source: Panel | Binned) -> Sets:
    """Cut the record into periods, and label them. Each of `cuts` is the first step of a new period."""
    times = [time_in_words(source, cut) for cut in cuts]
    labels = [f"before {times[0]}", *(f"from {a} until {b}" for a, b in pairwise(times)), f"from {times[-1]}"]
    ends = pairwise([0, *cuts, source.axis.n_steps])
    return {label: np.array([interval]) for label, interval in zip(labels, ends, strict=True)}


def _are_dates(by: Any) -> bool:
    """Whether `by` is one date or a short list of them. If not, it holds labels, or is the path of a file of them."""
    if isinstance(by, str):
        return by[:1] in "0123456789-" and not os.path.exists(by)
    if isinstance(by, os.PathLike | Mapping | pd.Series | pd.DataFrame) or hasattr(by, "colnames"):  # NWB's tables
        return False
    if not pd.api.types.is_list_like(by):
        return True
    is_flat = isinstance(by, list | tuple | np.ndarray | pd.Index) and all(np.ndim(item) == 0 for item in by[:1])
    return is_flat and len(by) < MOST_SETS


def _steps_of_dates(dates: Any, source: Panel | Binned) -> list[int]:
    if np.ndim(dates) and not len(dates):
        raise InputError(f"{option('by')} is empty. Give a date, or leave it out to search for one.")
    steps = first_steps_from(dates, source, "by").tolist()
    for date, step in zip(dates if np.ndim(dates) else [dates], steps, strict=True):
        if not 0 < step < source.axis.n_steps:
            raise InputError(
                f"In {option('by')}, {printable(date)} does not lie within the record: {source.axis.describe()}."
            )
    if len(set(steps)) < len(steps):
        raise InputError(f"Two dates of {option('by')} fall on the same step. Give each once.")
    return sorted(steps)


def _seasons(source: Panel | Binned) -> Sets:
    axis = source.axis
    if source.time_unit is not None or axis.unit == "year":
        raise InputError(f"{option('by')} '{SEASON}' needs dates within the year, but the data are {axis.describe()}.")
    first_year, last_year = (int(time_in_words(source, step).split("-")[0]) for step in (0, axis.n_steps - 1))
    months = [(year, month) for year in range(first_year, last_year + 1) for month in sorted(_SEASONS)]
    starts = first_steps_from([f"{year:04}-{month:02}" for year, month in months], source, "by")
    intervals = np.array(list(pairwise([0, *starts, axis.n_steps])))
    # The interval before the first March belongs to the season that began in the December before the record.
    first_months = np.array([12, *(month for _, month in months)])
    return {label: stretches.merged(intervals[first_months == month]) for month, label in _SEASONS.items()}
