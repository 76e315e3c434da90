"""The walk that turns one series into events."""

import numpy as np

from tailwait._events.record import Train
from tailwait._jit import kernel


def upcrossings(values: np.ndarray, low: float, high: float, max_gap: int) -> Train:
    """A value at or below `low` arms; the next at or above `high` is an event, and disarms."""
    # One array type, whatever the caller holds, so that the kernel is compiled once.
    frozen = np.ascontiguousarray(values, dtype=np.float64).view()
    frozen.flags.writeable = False
    out = np.empty((5, len(values) + 2), np.int32)
    n_events, n_edges, n_holes = _walk(frozen, float(low), float(high), int(max_gap), out)
    sizes = (n_events, n_events, n_events, n_edges, n_holes)
    return Train(*(row[:size].copy() for row, size in zip(out, sizes, strict=True)))


@kernel
def _walk(values: np.ndarray, low: float, high: float, max_gap: int, out: np.ndarray) -> tuple[int, int, int]:
    steps, baseline, ends, gaps, holes = out[0], out[1], out[2], out[3], out[4]
    n_events = n_edges = n_holes = missing = 0
    armed_at, in_episode = -1, False
    for step in range(len(values) + 1):
        if step < len(values) and np.isnan(values[step]):
            missing += 1
            continue
        if missing > max_gap:
            gaps[n_edges], gaps[n_edges + 1] = step - missing, step
            n_edges += 2
            armed_at, in_episode = -1, False
        else:
            for hole in range(step - missing, step):
                holes[n_holes] = hole
                n_holes += 1
        missing = 0
        if step == len(values):
            break
        if armed_at < 0:
            if n_edges and not in_episode:
                holes[n_holes] = step
                n_holes += 1
            if values[step] <= low:
                armed_at = step
            elif in_episode and values[step] >= high:
                ends[n_events - 1] = step
        elif values[step] >= high:
            steps[n_events], baseline[n_events], ends[n_events] = step, step - armed_at, step
            n_events += 1
            armed_at, in_episode = -1, True
    return n_events, n_edges, n_holes
