"""The walk that turns one series into events."""

import numpy as np

from tailwait._events.record import Train
from tailwait._jit import kernel

# Why a step has no value, as what it adds to the length of a gap.
CLOSED, MISSING, LEFT_OUT = 0, 1, 2**31
_ALL_MISSING = np.empty(0, np.int64)


def upcrossings(
    values: np.ndarray,
    low: float,
    high: float,
    max_gap: int,
    quiet: int | None = None,
    absences: np.ndarray | None = None,
) -> Train:
    """A value at or below `low` arms; the next at or above `high` is an event, and disarms.

    With `quiet`, that many observed values in a row below `high` arm instead. `absences` has one of CLOSED, MISSING
    and LEFT_OUT for each step; it is read where a value is NaN.
    """
    # One array type, whatever the caller holds, so that the kernel is compiled once.
    frozen = np.ascontiguousarray(values, dtype=np.float64).view()
    frozen.flags.writeable = False
    why = _ALL_MISSING if absences is None else absences.astype(np.int64, copy=False)
    arming, needed = (low, 1) if quiet is None else (np.nextafter(high, -np.inf), quiet)
    out = np.empty((5, len(values) + 2), np.int32)
    n_events, n_edges, n_holes = _walk(frozen, why, float(arming), int(needed), float(high), int(max_gap), out)
    sizes = (n_events, n_events, n_events, n_edges, n_holes)
    return Train(*(row[:size].copy() for row, size in zip(out, sizes, strict=True)))


@kernel
def _walk(
    values: np.ndarray, absences: np.ndarray, low: float, needed: int, high: float, max_gap: int, out: np.ndarray
) -> tuple[int, int, int]:
    """`needed` values in a row at or below `low` arm the series. If that is none, it is always armed."""
    steps, baseline, ends, gaps, holes = out[0], out[1], out[2], out[3], out[4]
    n_events = n_edges = n_holes = missing = gap_length = calm = 0
    armed, armed_at, in_episode = needed == 0, -1, False
    for step in range(len(values) + 1):
        if step < len(values) and np.isnan(values[step]):
            missing += 1
            gap_length += absences[step] if len(absences) else MISSING
            continue
        if missing:
            if gap_length > max_gap:
                gaps[n_edges], gaps[n_edges + 1] = step - missing, step
                n_edges += 2
                armed, armed_at, in_episode, calm = needed == 0, -1, False, 0
            else:
                for hole in range(step - missing, step):
                    holes[n_holes] = hole
                    n_holes += 1
            missing = gap_length = 0
        if step == len(values):
            break
        if not armed:
            if n_edges and not in_episode:
                holes[n_holes] = step
                n_holes += 1
            calm = calm + 1 if values[step] <= low else 0
            if calm == needed:
                armed, armed_at = True, step
            elif in_episode and values[step] >= high:
                ends[n_events - 1] = step
        elif values[step] >= high:
            steps[n_events], ends[n_events] = step, step
            baseline[n_events] = step - armed_at if armed_at >= 0 else -1
            n_events += 1
            armed, armed_at, in_episode, calm = needed == 0, step, True, 0
    return n_events, n_edges, n_holes
