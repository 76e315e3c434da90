"""Series that keep another step than their table's, as a daily gauge does among hourly ones."""

import numpy as np
import pandas as pd

from tailwait._errors import InputError
from tailwait._io.options import option
from tailwait._io.time.even_steps import length_to_resample
from tailwait._text import listed

_FEWEST_VALUES = 5
_SHARE_REGULAR = 0.7
"""Of a series' intervals, so many must be about equal. Weekends and lost values make up the rest."""


def interval(present: np.ndarray, index: pd.Index) -> float | None:
    """For a series that regularly skips rows, the usual interval between its values. For dates it is in seconds."""
    n_values = np.count_nonzero(present)
    n_neighbours = np.count_nonzero(present[1:] & present[:-1])
    if n_values < _FEWEST_VALUES or 2 * n_neighbours > n_values or index.dtype == object:
        return None
    times = index[present]
    intervals = np.asarray((times[1:] - times[:-1]).total_seconds() if times.dtype.kind == "M" else np.diff(times))
    usual = float(np.median(intervals))
    n_regular = np.count_nonzero(np.abs(intervals - usual) < 0.11 * usual)  # Months differ by a tenth.
    return usual if n_regular >= max(_FEWEST_VALUES, _SHARE_REGULAR * len(intervals)) else None


def notes(intervals: dict[str, float], index: pd.Index, never_meet: bool) -> list[str]:
    """Refuses series that `never_meet`, since a lag between them would come from their clocks alone."""
    if not intervals:
        return []
    longest = max(intervals.values())
    length = length_to_resample(longest) if index.dtype.kind == "M" else float(f"{longest:.6g}")
    remedy = f"Put all on one step with {option('resample', length)}."
    if never_meet:
        meet = "never meet" if len(intervals) == 2 else "never all meet"
        raise InputError(f"{listed(list(intervals))} {meet}: their values fall at different times. {remedy}")
    return [f"The values of {listed(list(intervals))} come at longer steps than the rows do. {remedy}"]
