"""A first look at a table of values: its time scale, and whether its events should be crossings or peaks."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from tailwait._events.checks import wanders
from tailwait._events.quantile import RUNGS
from tailwait._events.smoothness import Smoothness, memory_of, natural_step_for, running_mean, sample_by_name
from tailwait._events.thresholds import BINARY, thresholds
from tailwait._events.upcrossings import upcrossings
from tailwait._events.values import Preparation, Values
from tailwait._io import Panel
from tailwait._options import Options

_MOST_SURVEYED = 32
FEWEST_CROSSINGS = 30
"""Smooth series with fewer than this, even at the lowest automatic quantile, get peaks."""


def survey(panel: Panel, options: Options) -> Smoothness:
    preparation = Preparation(panel, options)
    series = sampled_values(panel, preparation, np.arange(len(panel.names)))
    return Smoothness.of(_if_smooth(one, preparation) for one in series if not np.isnan(one.turned).all())


def sampled_values(panel: Panel, preparation: Preparation, among: np.ndarray) -> Iterator[Values]:
    """Of a few of the series with the numbers `among`, which speak for them all."""
    chosen = np.sort(sample_by_name(among, panel.names, _MOST_SURVEYED))
    rows = (row for block in panel.blocks(series=chosen) for row in block)
    return (preparation.values(number, raw) for number, raw in zip(chosen.tolist(), rows, strict=True))


def takes_peaks(smoothness: Smoothness, options: Options) -> bool:
    """All series of a table get the same kind: a peak comes after its own crossing, which would pass for a lag."""
    if options.events != "auto":
        return options.events == "peaks"
    wants_crossings = bool(options.option_for_crossings) or options.quantile != "auto"
    return not wants_crossings and smoothness.crossings < FEWEST_CROSSINGS


def _if_smooth(values: Values, preparation: Preparation) -> tuple[float, int] | None:
    """The memory and the crossings of a smooth series."""
    memory = memory_of(values.turned)
    if memory < 1 or wanders(values, preparation.calendar):
        return None
    observed = values.turned[~np.isnan(values.turned)]
    if thresholds(np.sort(observed), RUNGS[0], np.nan, np.nan).note == BINARY:
        return None
    # A gauge's noise crosses more often the more often it is read, and those crossings are no events.
    observed = running_mean(observed, natural_step_for(memory))
    levels = thresholds(np.sort(observed), RUNGS[0], np.nan, np.nan)
    return memory, len(upcrossings(observed, levels.low, levels.high, 0).steps)
