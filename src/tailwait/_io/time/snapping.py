"""Stamps that miss their step by a little, as a logger's do."""

import numpy as np
import pandas as pd

from tailwait._io.options import ReadOptions
from tailwait._io.units import DAY, in_words, per_second, stamp
from tailwait._text import counted, listed

_SIXTIETHS = np.array([1, 2, 3, 4, 5, 6, 10, 12, 15, 20, 30])
_ROUND_STEPS = np.concatenate([_SIXTIETHS, 60 * _SIXTIETHS, 3600 * np.array([1, 2, 3, 4, 6, 8, 12, 24])])
"""In seconds."""
_NEAR = 0.1
"""Of a step. A stamp further than this from the grid stays where it is."""
_FURTHEST = 1800
"""Seconds. A change to summer time is no inaccuracy."""
_ROWS_SAMPLED = 20_000


def snapped(times: pd.Index, owners: np.ndarray | None, options: ReadOptions, notes: list[str]) -> pd.Index:
    """Move the stamps onto a grid of a round step, if nine in ten lie near it. `owners` numbers each one's series."""
    if not isinstance(times, pd.DatetimeIndex) or options.calendar == "rows" or len(times) < 5:
        return times
    owners = np.zeros(len(times), np.int8) if owners is None else owners
    wall, ticks = times.tz_localize(None).asi8, per_second(times)
    step = _round_step(wall[:_ROWS_SAMPLED], owners[:_ROWS_SAMPLED], ticks)
    if step is None or not np.ptp(wall % step):
        return times
    phases = wall % step
    near = min(_NEAR * step, _FURTHEST * ticks)
    offsets = (phases - _usual_phase(phases, step, near) + step // 2) % step - step // 2
    is_near = np.abs(offsets) <= near
    if is_near.mean() < 0.9:
        return times
    if not is_near.all():
        strays = [stamp(time) for time in times[~is_near][:1000].unique()]
        notes.append(f"Some times are off the usual step, and were not moved onto it: {listed(strays, 3)}.")
    offsets[~is_near] = 0
    # An extra row beside a regular one is not that row again.
    offsets[pd.DataFrame({"time": times.asi8 - offsets, "owner": owners}).duplicated(keep=False).to_numpy()] = 0
    furthest = np.abs(offsets).max() / ticks
    if furthest >= 1:
        count, unit = in_words(step / ticks)
        notes.append(
            f"Moved {counted(int(np.count_nonzero(offsets)), 'time')} by up to {counted(round(furthest), 'second')}, "
            f"onto even steps of {counted(int(count), unit)}."
        )
    return times - offsets.astype(f"m8[{times.unit}]")


def _round_step(wall: np.ndarray, owners: np.ndarray, ticks: int) -> int | None:
    order = np.lexsort((wall, owners))
    intervals = np.diff(wall[order])[np.diff(owners[order]) == 0]
    intervals = intervals[intervals > 0]
    if not len(intervals):
        return None
    usual = np.median(intervals) / ticks
    step = int(_ROUND_STEPS[np.argmin(np.abs(_ROUND_STEPS - usual))])
    # 23:59 may stand for the day that it ends, so days that are stamped exactly stay as they are.
    is_exact = step == DAY and len(np.unique(wall % (step * ticks))) <= max(3, len(np.unique(owners)))
    return step * ticks if abs(usual - step) < _NEAR * step and not is_exact else None


def _usual_phase(phases: np.ndarray, step: int, near: float) -> int:
    """Where within a step the stamps fall: at its start, unless most agree on another place."""
    sample = phases[:: 1 + len(phases) // _ROWS_SAMPLED]
    centre = round(np.angle(np.exp(2j * np.pi * sample / step).mean()) * step / (2 * np.pi))
    around = np.sort((sample - centre + step // 2) % step - step // 2 + centre)
    median = int(around[len(around) // 2])
    return 0 if abs(median) <= near / 2 and np.mean(around == median) < 0.9 else median
