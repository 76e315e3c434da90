"""A whole input to its events, a few series at a time."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from tailwait._errors import InputError
from tailwait._events.record import Record, Train
from tailwait._events.thresholds import CROSSED, Thresholds, per_series, thresholds
from tailwait._events.transforms import transformed, wanders
from tailwait._events.upcrossings import upcrossings
from tailwait._options import Options, option
from tailwait._text import printable

if TYPE_CHECKING:
    from tailwait._io import Binned, Panel


class Series(NamedTuple):
    """What was found in one series. Its levels are on the user's own scale, whichever the tail."""

    train: Train
    low: float = np.nan
    high: float = np.nan
    missing_share: float = 0.0
    note: str = ""
    wanders: bool = False


@dataclass(frozen=True)
class Detected:
    quantile: float | None
    series: list[Series]
    record: Record

    @classmethod
    def of(cls, quantile: float | None, series: list[Series], n_steps: int) -> Detected:
        record = Record.of(n_steps, [one.train for one in series])
        # Pointing into the record frees each series' own copy of its events.
        return cls(quantile, [one._replace(train=record.train(i)) for i, one in enumerate(series)], record)


def each_values(panel: Panel, options: Options) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Each series as given, and transformed and turned so that its extremes are large."""
    for i, raw in enumerate(row for block in panel.blocks() for row in block):
        values = transformed(raw, options.transform, partial(_place, panel, i))
        yield raw, values if options.tail == "upper" else -values


def each_series(panel: Panel, options: Options, quantile: float | None) -> Iterator[Series]:
    """The events of each series in turn; `quantile` is None when `options.high` sets the threshold."""
    sign = 1.0 if options.tail == "upper" else -1.0
    lows = sign * per_series("low", options.low, panel.names)
    highs = sign * per_series("high", options.high, panel.names)
    for i, (raw, values) in enumerate(each_values(panel, options)):
        levels = thresholds(values[~np.isnan(values)], quantile or 0.5, lows[i], highs[i])
        train = upcrossings(values, levels.low, levels.high, options.max_gap)
        yield Series(
            train,
            low=sign * levels.low + 0.0,  # adding zero turns -0.0 into 0.0
            high=sign * levels.high + 0.0,
            missing_share=np.count_nonzero(np.isnan(raw)) / len(raw),
            note=levels.note if len(train.steps) else _why_no_events(levels),
            wanders=options.transform is None and len(train.steps) < np.sqrt(len(raw)) and wanders(raw),
        )


def detect(panel: Panel, options: Options, quantile: float | None) -> Detected:
    series = list(each_series(panel, options, quantile))
    if any(CROSSED in one.note for one in series) and not any(len(one.train.steps) for one in series):
        side = "above" if options.tail == "upper" else "below"
        raise InputError(
            f"With the {options.tail} tail, the level of an event, {option('high')}, must lie {side} the level"
            f" that arms a series, {option('low')}, which is the median unless you set it."
            " Both are in the data's own units, after any transform."
        )
    return Detected.of(quantile, series, panel.axis.n_steps)


def from_event_times(binned: Binned, options: Options) -> Detected:
    defaults = Options()
    for name in ("transform", "tail", "quantile", "high", "low", "max_gap"):
        if getattr(options, name) != getattr(defaults, name):
            raise InputError(f"{option(name)} applies to series of values, but the input is event times.")
    series = []
    for steps in binned.steps:
        baseline = np.diff(steps, prepend=steps[:1] + 1)
        series.append(Series(Train(steps, baseline, steps, steps[:0]), note="" if len(steps) else "no events"))
    return Detected.of(None, series, binned.axis.n_steps)


def _why_no_events(levels: Thresholds) -> str:
    return f"no events: {levels.note if np.isnan(levels.high) else 'it never goes from low to high'}"


def _place(panel: Panel, series: int, step: int) -> str:
    when = str(panel.times(np.array([step]))[0]).removesuffix(" 00:00:00")
    origin = f"{panel.origin}: " if panel.origin else ""
    return f"{origin}'{printable(panel.names[series])}' at {when}"
