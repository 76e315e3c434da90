"""Turn the keyword `trials` into the steps at which the trials or stimuli began.

It may be a list of times, the same as text with commas, a file of times, or the length of trials laid end to end.
"""

import datetime
import os
import re
from typing import Any

import numpy as np
import pandas as pd

from tailwait._errors import InputError, warn
from tailwait._io.options import ReadOptions, naming
from tailwait._io.series.events import Binned
from tailwait._io.series.panel import Panel
from tailwait._io.sites import open_sites
from tailwait._io.time.row_labels import as_times
from tailwait._io.units import parse_length
from tailwait._options import option
from tailwait._text import counted, listed
from tailwait._times.step_search import steps_holding

_FEWEST_TRIALS, _SHORTEST_TRIAL = 4, 4
"""Fewer trials, or trials of fewer steps, show no response to allow for. Their times are probably in a wrong unit."""
_ONSET_WORDS = ("onset", "start", "time", "stim", "date")
"""Words that mark a file's column of times, the surest first."""
_BEGINS_AS_TIME = re.compile(r"[-+]?\.?\d")


def trial_steps(trials: Any, source: Panel | Binned) -> tuple[tuple[int, ...], Any]:
    """The steps at which trials began; and `trials` in a plain form that can be saved, and given again."""
    if isinstance(trials, os.PathLike) or (isinstance(trials, str) and os.path.exists(os.path.expanduser(trials))):
        trials = _from_file(os.fspath(trials))
    elif isinstance(trials, str) and "," in trials:
        trials = _as_numbers_if_possible([word.strip() for word in trials.split(",")])
    if isinstance(trials, str | int | float | np.number | datetime.timedelta):
        return _end_to_end(trials, source)
    if np.ndim(trials) != 1 or not len(trials):
        raise InputError(f"{option('trials')} takes a flat list of the times at which trials began.")
    times = pd.Index(trials)
    with naming(option("trials")):
        if times.hasnans:
            raise InputError("a time is missing. Remove it.")
        times = times if times.dtype.kind in "iuf" else as_times(times.rename(None), ReadOptions(), [])
    steps = steps_holding(times, source, "trials")
    inside = steps[(steps >= 0) & (steps < source.axis.n_steps)]
    onsets = _checked(np.unique(inside), source)
    if len(inside) < len(steps):
        warn(f"Left out {counted(len(steps) - len(inside), 'trial')} that began outside the record.")
    return onsets, tuple(times.tolist() if times.dtype.kind in "iuf" else map(str, times))


def _end_to_end(length: Any, source: Panel | Binned) -> tuple[tuple[int, ...], Any]:
    """As `trial_steps`, for trials of one length that fill the record from its first step."""
    axis = source.axis
    try:
        span = parse_length(length, option("trials"))
    except InputError:
        raise InputError(
            f"{option('trials')} takes times, a file of them, or the length of a trial such as '2s'."
            f" {length!r} is no file and no length."
        ) from None
    if span.unit is not None and axis.step_seconds is None:
        raise InputError(f"The data's times have no unit, so give the length in {option('trials')} as steps.")
    steps = span.count if span.unit is None else axis.slots_in(span.unit, span.count)
    onsets = np.arange(0, axis.n_steps - 0.5, max(steps, 1)).round().astype(int)
    plain = span.count if span.unit is None else f"{span.count:.15g} {span.unit}s"
    return _checked(onsets, source), plain


def _checked(onsets: np.ndarray, source: Panel | Binned) -> tuple[int, ...]:
    if len(onsets) < _FEWEST_TRIALS or np.median(np.diff(onsets)) < _SHORTEST_TRIAL:
        raise InputError(
            f"{option('trials')} must give at least {_FEWEST_TRIALS} trials of {_SHORTEST_TRIAL} steps or more"
            f" within the record ({source.axis.describe()}). Are its times in the data's own units?"
        )
    return tuple(onsets.tolist())


def _from_file(path: str) -> Any:
    with naming(path):
        if path.lower().endswith(".npy"):
            try:
                return np.load(os.path.expanduser(path)).squeeze()
            except (OSError, ValueError) as error:
                raise InputError(f"this cannot be read as an array of times: {error}") from error
        sheet = open_sites(path)
        titles = [str(title) for title in sheet.header]
        columns = _onset_columns(titles)
        if len(columns) != 1:
            raise InputError(f"which of {listed(titles)} holds the times at which trials began? Call it 'onset'.")
        words = [word for word in sheet.words(columns[0]) if word]
        if len(titles) == 1 and _BEGINS_AS_TIME.match(titles[0]):  # a bare list, whose first time was taken for a title
            words = [titles[0], *words]
        return _as_numbers_if_possible(words)


def _onset_columns(titles: list[str]) -> list[int]:
    """The only column; or else those whose title has the first of `_ONSET_WORDS` that any title has."""
    if len(titles) == 1:
        return [0]
    for word in _ONSET_WORDS:
        if columns := [number for number, title in enumerate(titles) if word in title.lower()]:
            return columns
    return []


def _as_numbers_if_possible(words: list[str]) -> Any:
    try:
        return np.array(words, float)
    except ValueError:
        return words
