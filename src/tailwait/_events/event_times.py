"""Input that is already events needs no threshold, only its waits."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from tailwait._errors import InputError
from tailwait._events.detect import Detected, Series
from tailwait._events.record import Train
from tailwait._options import USUAL_MAX_GAP, Options, option

if TYPE_CHECKING:
    from tailwait._io import Binned

_OPTIONS_FOR_VALUES = (
    "transform",
    "tail",
    "quantile",
    "high",
    "low",
    "max_gap",
    "seasonal",
    "quiet",
    "months",
    "events",
)


def from_event_times(binned: Binned, options: Options) -> Detected:
    for name in _OPTIONS_FOR_VALUES:
        if getattr(options, name) not in (getattr(Options(), name), getattr(Options(max_gap=USUAL_MAX_GAP), name)):
            raise InputError(f"{option(name)} applies to series of values, but the input is event times.")
    series = []
    for steps in binned.steps:
        baseline = np.diff(steps, prepend=steps[:1] + 1)
        series.append(Series(Train(steps, baseline, steps, steps[:0]), note="" if len(steps) else "no events"))
    return Detected.of(series, binned.axis.n_steps)
