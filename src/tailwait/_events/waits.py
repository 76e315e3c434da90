"""Waits from a source's events to a target's (the paper's Z)."""

import numpy as np

from tailwait._events.record import Record, Train
from tailwait._jit import inlined, kernel, leaf

NEVER = 2**40


def pair_waits(source: Train, target: Train, first_lag: int) -> tuple[np.ndarray, np.ndarray]:
    """The waits in time order, and the step where each ends. A wait is at least `first_lag`."""
    waits, ends = np.empty((2, len(source.steps)), np.int64)
    n = fill_waits(source.steps, target.steps, target.gaps, first_lag, waits, ends)
    return waits[:n], ends[:n]


@inlined
def steps_of(record: Record, series: int) -> np.ndarray:
    return record.steps[record.offsets[series] : record.offsets[series + 1]]


@inlined
def gaps_of(record: Record, series: int) -> np.ndarray:
    return record.gaps[record.gap_offsets[series] : record.gap_offsets[series + 1]]


@leaf
def fill_waits(
    source: np.ndarray, target: np.ndarray, gaps: np.ndarray, first_lag: int, out: np.ndarray, ends: np.ndarray
) -> int:
    """Write waits into `out` until it is full, and return how many. `ends` may be `out` itself, to skip the ends."""
    n = i = j = np.uint64(0)  # unsigned, so that no index needs a check for being negative
    edge = 0
    resume = 0
    gap_start = gap_stop = -1
    while i < len(source) and j < len(target) and n < len(out):
        start, end = source[i], target[j]
        while gap_stop <= start:
            gap_start, gap_stop = (gaps[edge], gaps[edge + 1]) if edge < len(gaps) else (NEVER, NEVER)
            edge += 2
        # Arithmetic in place of branches: which train comes next is a coin toss that no predictor wins.
        reached = end >= start + first_lag
        kept = reached & (start >= resume) & (end < gap_start)
        ends[n] = end
        out[n] = end - start
        n += np.uint64(kept)
        resume = end + 1 if kept else resume
        i += np.uint64(reached)
        j += np.uint64(not reached)
    return np.int64(n)  # type: ignore[return-value]


@kernel
def all_pairs_have(record: Record, sources: np.ndarray, targets: np.ndarray, first_lag: int, least: int) -> bool:
    """Whether every ordered pair has at least `least` waits."""
    waits = np.empty(least, np.int64)
    for target in targets:
        steps, gaps = steps_of(record, target), gaps_of(record, target)
        for source in sources:
            if source != target and fill_waits(steps_of(record, source), steps, gaps, first_lag, waits, waits) < least:
                return False
    return True


@kernel
def mark_thin_pairs(
    record: Record, sources: np.ndarray, targets: np.ndarray, first_lag: int, least: int, thin: np.ndarray
) -> None:
    """Set `thin[source, target]` for the ordered pairs that have fewer than `least` waits."""
    waits = np.empty(least, np.int64)
    for target in targets:
        steps, gaps = steps_of(record, target), gaps_of(record, target)
        for source in sources:
            if source != target:
                thin[source, target] = (
                    fill_waits(steps_of(record, source), steps, gaps, first_lag, waits, waits) < least
                )
