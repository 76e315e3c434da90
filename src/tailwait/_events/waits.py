"""Waits from a source's events to a target's (the paper's Z)."""

from typing import NamedTuple

import numpy as np

from tailwait._events.record import Record, Train
from tailwait._jit import inlined, kernel, leaf

NEVER = 2**40
_BUCKETS_PER_EVENT = 4


class Target(NamedTuple):
    """A series' events, indexed so that the next one after any step takes a look-up and no walk."""

    steps: np.ndarray
    """With NEVER after the last."""
    gaps: np.ndarray
    first_in: np.ndarray
    """For each bucket of 2**`bits` steps, the number of events before it."""
    bits: int


@kernel
def as_target(steps: np.ndarray, gaps: np.ndarray) -> Target:
    span, bits = steps[-1] if len(steps) else 0, 0
    while span >> bits > 2 * _BUCKETS_PER_EVENT * len(steps):
        bits += 1
    padded, first_in = np.full(len(steps) + 1, NEVER), np.zeros((span >> bits) + 2, np.uint32)
    for j in range(len(steps)):
        padded[j] = steps[j]
        first_in[(steps[j] >> bits) + 1] += 1
    for bucket in range(1, len(first_in)):
        first_in[bucket] += first_in[bucket - 1]
    return Target(padded, gaps, first_in, bits)


@leaf
def next_from(target: Target, step: int) -> np.uint64:
    """The place in `target.steps` of the first event at `step` or later."""
    j = np.uint64(target.first_in[np.uint64(min(max(step, 0) >> target.bits, len(target.first_in) - 1))])
    j += np.uint64(target.steps[j] < step)  # a branch here would be a coin toss that no predictor wins
    while target.steps[j] < step:
        j += np.uint64(1)
    return j


def pair_waits(source: Train, target: Train, first_lag: int) -> tuple[np.ndarray, np.ndarray]:
    """The waits in time order, and the step where each ends. A wait is at least `first_lag`."""
    waits, ends = np.empty((2, len(source.steps)), np.int64)
    n = fill_waits(source.steps, as_target(target.steps, target.gaps), first_lag, waits, ends)
    return waits[:n], ends[:n]


@inlined
def steps_of(record: Record, series: int) -> np.ndarray:
    return record.steps[record.offsets[series] : record.offsets[series + 1]]


@inlined
def gaps_of(record: Record, series: int) -> np.ndarray:
    return record.gaps[record.gap_offsets[series] : record.gap_offsets[series + 1]]


@leaf
def fill_waits(source: np.ndarray, target: Target, first_lag: int, out: np.ndarray, ends: np.ndarray) -> int:
    """Write waits into `out` until it is full, and return how many. `ends` may be `out` itself, to skip the ends."""
    steps, gaps = target.steps, target.gaps
    n = np.uint64(0)  # unsigned, so that no index needs a check for being negative
    edge = resume = 0
    gap_start = gap_stop = -1
    for start in source:
        if n == len(out):
            break
        while gap_stop <= start:
            gap_start, gap_stop = (gaps[edge], gaps[edge + 1]) if edge < len(gaps) else (NEVER, NEVER)
            edge += 2
        end = steps[next_from(target, start + first_lag)]
        kept = (start >= resume) & (end < gap_start)
        ends[n] = end
        out[n] = end - start
        n += np.uint64(kept)  # not a branch, for the same reason as in `next_from`
        resume = max(resume, (end + 1) * kept)
    return np.int64(n)  # type: ignore[return-value]


@kernel
def all_pairs_have(record: Record, sources: np.ndarray, targets: np.ndarray, first_lag: int, least: int) -> bool:
    """Whether every ordered pair has at least `least` waits."""
    waits = np.empty(least, np.int64)
    for target in targets:
        indexed = as_target(steps_of(record, target), gaps_of(record, target))
        for source in sources:
            if source != target and fill_waits(steps_of(record, source), indexed, first_lag, waits, waits) < least:
                return False
    return True


@kernel
def mark_thin_pairs(
    record: Record, sources: np.ndarray, targets: np.ndarray, first_lag: int, least: int, thin: np.ndarray
) -> None:
    """Set `thin[source, target]` for the ordered pairs that have fewer than `least` waits."""
    waits = np.empty(least, np.int64)
    for target in targets:
        indexed = as_target(steps_of(record, target), gaps_of(record, target))
        for source in sources:
            if source != target:
                thin[source, target] = fill_waits(steps_of(record, source), indexed, first_lag, waits, waits) < least
