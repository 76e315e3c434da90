"""When each series of events was observed, as its source states it, and the gaps that this leaves on the axis."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from tailwait._errors import InputError
from tailwait._io.time import stretches
from tailwait._io.time.event_bins import Ruler
from tailwait._io.units import SECONDS, unit_of

Observed = Mapping[str, np.ndarray]
"""By series, (n, 2) starts and stops, which may be infinite. A series that is not listed was observed throughout."""

_ROUNDING = 1e-12
"""By this share of its size, a time may change on its way to another unit."""


def in_unit_of(series: Mapping[str, pd.Index], in_seconds: Observed) -> Observed:
    """Merged, and in the unit of the events' times."""
    sample = next(index for index in series.values() if len(index))
    stated = {name: spans for name, spans in in_seconds.items() if name in series}
    if stated and sample.dtype.kind not in "iuf":
        raise InputError("some series are observed in seconds, but others have dates. Make them alike.")
    return {name: stretches.merged(spans) / SECONDS.get(unit_of(sample.name), 1) for name, spans in stated.items()}


def while_observed(times: pd.Index, spans: np.ndarray | None) -> pd.Index:
    if spans is None:
        return times
    slack = _ROUNDING * np.abs(spans[np.isfinite(spans)]).max(initial=1)
    widened = spans + np.array([-slack, slack])
    return times[stretches.holds(stretches.merged(widened), times.to_numpy(np.float64))]


def outer_ends(observed: Observed) -> list[float]:
    """When each series' observation began and ended, where that is stated."""
    ends = (end for spans in observed.values() if len(spans) for end in (spans[0, 0], spans[-1, 1]))
    return [float(end) for end in ends if np.isfinite(end)]


def gaps_of(spans: np.ndarray | None, ruler: Ruler, n_steps: int, record: tuple[Any, Any]) -> np.ndarray:
    """The steps that are not wholly observed, as start, stop, start, stop, ...

    `record` is when the record begins and ends. As where it has no gaps, its first and last step may stick out.
    """
    if spans is None:
        return np.empty(0, np.int64)
    starts, stops = np.clip(spans, *record).T
    firsts = np.where(starts <= record[0], 0, ruler.first_from(starts))
    ends = np.where(stops >= record[1], n_steps, ruler.place(stops))
    return stretches.complement(np.column_stack([firsts, ends])[starts < stops], 0, n_steps).ravel()
