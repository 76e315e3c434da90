"""Surrogates: the source's events, realigned in time against the target.

Every null cuts time into segments and moves each as a whole, so one loop serves all three.
"""

from typing import NamedTuple

import numpy as np

from tailwait._jit import inlined, kernel

BLOCKS, YEARS, LOCAL = 0, 1, 2
NULL_NAMES = ("blocks", "years", "local")

# Enough that a shuffle all but never restores the record (once in 11! rotations), few enough to keep it whole.
N_BLOCKS = 12
# With more periods than this, runs of them move together, which keeps clusters that span a period.
MOST_PERIODS = 100

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


class Plan(NamedTuple):
    """How one pair's surrogates are made. Event e lands on base + (offset + shift[segment]) mod size."""

    kind: int
    unit: int
    """Local shifts are multiples of this."""
    n_steps: int
    runs: np.ndarray
    """Where both series are observed: start, stop, start, stop, ..."""
    segments: np.ndarray
    """Rows: start, length (in units)."""
    events: np.ndarray
    """Rows: segment, offset, size, base, and the observed step."""
    real: np.ndarray
    """Where blocks are cut from several runs laid end to end, the real step of each place; else empty."""


@inlined
def mix(state: np.uint64) -> np.uint64:
    """The output function of the SplitMix64 generator."""
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state ^ (state >> np.uint64(31))


@kernel
def _below(start: np.uint64, nth: int, limit: int) -> np.int64:
    """The nth number of the stream at `start`, uniform below `limit`."""
    bits = mix(start + np.uint64(nth + 1) * _GOLDEN) >> np.uint64(32)
    return np.int64((bits * np.uint64(limit)) >> np.uint64(32))


@kernel
def shared_runs(gaps_a: np.ndarray, gaps_b: np.ndarray, n_steps: int) -> np.ndarray:
    runs = np.empty(len(gaps_a) + len(gaps_b) + 2, np.int64)
    i = j = n = step = 0
    while step < n_steps:
        next_a = gaps_a[i] if i < len(gaps_a) else n_steps
        next_b = gaps_b[j] if j < len(gaps_b) else n_steps
        if min(next_a, next_b) > step:
            runs[n], runs[n + 1] = step, min(next_a, next_b)
            n += 2
        if min(next_a, next_b) == n_steps:
            break
        if next_a <= next_b:
            step, i = max(step, gaps_a[i + 1]), i + 2
        else:
            step, j = max(step, gaps_b[j + 1]), j + 2
    return runs[:n]


@kernel
def make_plan(steps: np.ndarray, runs: np.ndarray, n_steps: int, kind: int, period: float, block: int) -> Plan:
    """Source events with no place in the null, such as those in a gap of the target, are left out."""
    events = np.empty((5, len(steps)), np.uint32)
    segments = np.empty((2, max(len(steps), MOST_PERIODS + 1)), np.int64)
    real = np.empty(0, np.uint32)
    unit = max(1, int(period))
    if kind == BLOCKS:
        n, k, real = _cut_blocks(steps, runs, events, segments)
    elif kind == YEARS:
        n, k = _cut_years(steps, runs, n_steps, period, events, segments)
    else:
        n, k = _cut_local(steps, runs, unit, block, events, segments)
    kept, cut = np.empty((5, n), np.uint32), np.empty((2, k), np.int64)
    for row in range(5):
        for e in range(n):
            kept[row, e] = events[row, e]
    for j in range(k):
        cut[0, j], cut[1, j] = segments[0, j], segments[1, j]
    return Plan(kind, unit, n_steps, runs, cut, kept, real)


@kernel
def _put(events: np.ndarray, e: int, segment: int, offset: int, size: int, base: int, step: int) -> None:
    events[0, e], events[1, e], events[2, e], events[3, e], events[4, e] = segment, offset, size, base, step


@kernel
def _cut_blocks(
    steps: np.ndarray, runs: np.ndarray, events: np.ndarray, segments: np.ndarray
) -> tuple[int, int, np.ndarray]:
    span = 0
    for r in range(0, len(runs), 2):
        span += runs[r + 1] - runs[r]
    for j in range(N_BLOCKS):
        segments[0, j] = span * j // N_BLOCKS
        segments[1, j] = span * (j + 1) // N_BLOCKS - segments[0, j]
    real = np.empty(span if len(runs) > 2 else 0, np.uint32)
    n = i = j = before = np.int64(0)
    for r in range(0, len(runs), 2):
        if len(real):
            for step in range(runs[r], runs[r + 1]):
                real[np.uint64(before + step - runs[r])] = step
        while i < len(steps) and steps[i] < runs[r + 1]:
            if steps[i] >= runs[r]:
                place = before + steps[i] - runs[r]
                while place >= segments[0, j] + segments[1, j]:
                    j += 1
                _put(events, n, j, place - segments[0, j], span, 0 if len(real) else runs[0], np.int64(steps[i]))
                n += 1
            i += 1
        before += runs[r + 1] - runs[r]
    return n, N_BLOCKS, real


@kernel
def _cut_years(
    steps: np.ndarray, runs: np.ndarray, n_steps: int, period: float, events: np.ndarray, segments: np.ndarray
) -> tuple[int, int]:
    length = period * np.ceil(n_steps / period / MOST_PERIODS)
    n = k = i = r = np.int64(0)
    for year in range(int(np.ceil(n_steps / length))):
        start, stop = int(year * length + 0.5), int((year + 1) * length + 0.5)
        while r < len(runs) and runs[r + 1] <= start:
            r += 2
        shared = r < len(runs) and runs[r] < stop
        while i < len(steps) and steps[i] < stop:
            if shared:
                _put(events, n, k, steps[i] - start, 2 * n_steps, np.int64(0), np.int64(steps[i]))
                n += 1
            i += 1
        if shared:
            segments[0, k], segments[1, k] = start, stop - start
            k += 1
    return n, k


@kernel
def _cut_local(
    steps: np.ndarray, runs: np.ndarray, unit: int, block: int, events: np.ndarray, segments: np.ndarray
) -> tuple[int, int]:
    n = k = i = np.int64(0)
    for r in range(0, len(runs), 2):
        units = (runs[r + 1] - runs[r]) // unit
        pieces = max(1, (units * unit + block // 2) // block)
        start = stop = runs[r]
        while i < len(steps) and steps[i] < runs[r] + units * unit:
            if steps[i] >= stop:
                piece = (((steps[i] - runs[r]) // unit + 1) * pieces - 1) // units
                start = runs[r] + units * piece // pieces * unit
                stop = runs[r] + units * (piece + 1) // pieces * unit
                segments[0, k], segments[1, k] = start, (stop - start) // unit
                k += 1
            if steps[i] >= start:
                _put(events, n, k - 1, steps[i] - start, stop - start, start, np.int64(steps[i]))
                n += 1
            i += 1
    return n, k


@kernel
def draw(plan: Plan, key: np.uint64, number: int, shifts: np.ndarray, out: np.ndarray) -> None:
    """Write the steps of surrogate `number` into `out`; `shifts` is room for two numbers per segment.

    It depends on `key` and `number` alone, so surrogates can be drawn in any order, anywhere. A step of
    `n_steps` lies beyond the record.
    """
    stream = mix(key + np.uint64(number) * _GOLDEN)
    segments, events = plan.segments, plan.events
    k = segments.shape[1]
    if plan.kind == LOCAL:
        for j in range(k):
            shifts[j] = _below(stream, j, segments[1, j]) * plan.unit
    else:
        for j in range(k):
            other = _below(stream, j, j + 1)
            shifts[k + j] = shifts[k + other]
            shifts[k + other] = j
        span = segments[0, k - 1] + segments[1, k - 1]
        place = _below(stream, k, span)
        for j in range(k):
            segment = shifts[k + j]
            shifts[segment] = place if plan.kind == BLOCKS else segments[0, j]
            place += segments[1, segment]
            place -= span if place >= span else 0
    beyond = np.uint32(plan.n_steps)
    for e in range(len(out)):
        moved = np.uint32(events[1, e] + shifts[events[0, e]])
        # Unsigned subtraction wraps round to a huge number unless the event has passed the segment's end.
        moved = min(moved, np.uint32(moved - events[2, e]))
        out[e] = min(np.uint32(events[3, e] + moved), beyond)
    if len(plan.real):
        real = plan.real
        for e in range(len(out)):
            out[e] = real[out[e]]
