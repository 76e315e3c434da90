"""Where a trading record skips the calendar: holidays and short sessions.

They are not steps, so each one shifts the phase of the week or the day. A null that keeps such a cycle has to
count them.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from tailwait._axis import TimeAxis
from tailwait._io.series.events import Binned
from tailwait._io.series.panel import Panel
from tailwait._io.units import DAY, SECONDS

_MOST_SLOTS_PER_STEP = 4


def axis_with_timetable(source: Panel | Binned) -> TimeAxis:
    """The source's axis, with its timetable if it has one."""
    axis = source.axis
    nominal = axis.step * SECONDS.get(axis.unit.removeprefix("trading "), np.inf)
    if axis.step_seconds is None or nominal > DAY or axis.step_seconds < 1.02 * nominal:
        return axis
    times = source.times(np.arange(axis.n_steps))
    if not isinstance(times, pd.DatetimeIndex):
        return axis
    clock = times.tz_localize(None).to_numpy()
    days = clock.astype("M8[D]")
    per_weekday = np.bincount(times.day_of_week, minlength=7)
    is_open = per_weekday > 0.05 * per_weekday.max()
    times_of_day, place_in_day = np.unique(clock - days, return_inverse=True)
    slots = np.busday_count(days[0], days, weekmask=is_open.tolist()) * len(times_of_day) + place_in_day
    skipped = np.maximum(np.diff(slots) - 1, 0)
    if axis.n_steps + skipped.sum() > min(_MOST_SLOTS_PER_STEP * axis.n_steps, 2**30):
        return axis  # the times follow no timetable
    closures = tuple((int(step) + 1, int(skipped[step])) for step in np.flatnonzero(skipped))
    return replace(axis, timetable=(len(times_of_day), int(is_open.sum())), closures=closures)
