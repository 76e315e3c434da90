"""Surrogates: the source's events, realigned in time against the target.

Every null cuts time into segments and moves each as a whole, so one loop serves all three.
"""

from typing import NamedTuple

import numpy as np

from tailwait._jit import inlined, kernel, leaf

BLOCKS, YEARS, LOCAL = 0, 1, 2
NULL_NAMES = ("blocks", "years", "local")

# Enough that a shuffle all but never restores the record (once in 11! rotations), few enough to keep it whole.
N_BLOCKS = 12
# With more periods than this, runs of them move together, which keeps clusters that span a period.
MOST_PERIODS = 100

# Counters start as np.int64(0), since Numba compiles a callee once more for a literal 0.
_Whole = int | np.int64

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
    """Rows: start, length (in units), and the number of events up to the segment's end."""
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


@leaf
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
    segments = np.empty((3, max(len(steps), MOST_PERIODS + 1)), np.int64)
    real = np.empty(0, np.uint32)
    unit = max(1, int(period))
    k: _Whole
    if kind == BLOCKS:
        n, k, real = _cut_blocks(steps, runs, events, segments)
    elif kind == YEARS:
        n, k = _cut_years(steps, runs, n_steps, period, events, segments)
    else:
        n, k = _cut_local(steps, runs, unit, block, events, segments)
    kept, cut = np.empty((5, n), np.uint32), np.zeros((3, k), np.int64)
    for row in range(5):
        for e in range(n):
            kept[row, e] = events[row, e]
    for j in range(k):
        cut[0, j], cut[1, j] = segments[0, j], segments[1, j]
    for e in range(n):
        cut[2, events[0, e]] = e + 1
    for j in range(1, k):
        cut[2, j] = max(cut[2, j], cut[2, j - 1])
    return Plan(kind, unit, n_steps, runs, cut, kept, real)


@leaf
def _put(events: np.ndarray, e: _Whole, segment: _Whole, offset: int, size: int, base: _Whole, step: _Whole) -> None:
    events[0, e], events[1, e], events[2, e], events[3, e], events[4, e] = segment, offset, size, base, step


@kernel
def _cut_blocks(
    steps: np.ndarray, runs: np.ndarray, events: np.ndarray, segments: np.ndarray
) -> tuple[_Whole, int, np.ndarray]:
    span = 0
    for r in range(0, len(runs), 2):
        span += runs[r + 1] - runs[r]
    for j in range(N_BLOCKS):
        segments[0, j] = span * j // N_BLOCKS
        segments[1, j] = span * (j + 1) // N_BLOCKS - segments[0, j]
    real = np.empty(span if len(runs) > 2 else 0, np.uint32)
    n = i = block = before = np.int64(0)
    for r in range(0, len(runs), 2):
        if len(real):
            for step in range(runs[r], runs[r + 1]):
                real[np.uint64(before + step - runs[r])] = step
        while i < len(steps) and steps[i] < runs[r + 1]:
            if steps[i] >= runs[r]:
                place = before + steps[i] - runs[r]
                while place >= segments[0, block] + segments[1, block]:
                    block += 1
                _put(
                    events, n, block, place - segments[0, block], span, 0 if len(real) else runs[0], np.int64(steps[i])
                )
                n += 1
            i += 1
        before += runs[r + 1] - runs[r]
    return n, N_BLOCKS, real


@kernel
def _cut_years(
    steps: np.ndarray, runs: np.ndarray, n_steps: int, period: float, events: np.ndarray, segments: np.ndarray
) -> tuple[_Whole, _Whole]:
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
) -> tuple[_Whole, _Whole]:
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


@leaf
def draw(plan: Plan, key: np.uint64, number: int, shifts: np.ndarray, out: np.ndarray) -> None:
    """Write the steps of surrogate `number` into `out`; `shifts` is room for a number per segment.

    It depends on `key` and `number` alone, so surrogates can be drawn in any order, anywhere. A step of
    `n_steps` lies beyond the record.
    """
    stream = mix(key + np.uint64(number) * _GOLDEN)
    segments, k = plan.segments, plan.segments.shape[1]
    segment_of, offsets, sizes, bases = plan.events[0], plan.events[1], plan.events[2], plan.events[3]
    if plan.kind == LOCAL:
        for j in range(k):
            shifts[j] = _below(stream, j, segments[1, j]) * plan.unit
        for e in range(len(out)):
            out[e] = bases[e] + _wrapped(np.uint32(offsets[e] + shifts[segment_of[e]]), sizes[e])
        return
    order = shifts
    for j in range(k):
        other = np.uint64(_below(stream, j, j + 1))
        order[j] = order[other]
        order[other] = j
    span = segments[0, k - 1] + segments[1, k - 1]
    place, beyond = _below(stream, k, span), np.uint32(plan.n_steps)
    for j in range(k):
        segment = order[j]
        shift = np.uint32(place if plan.kind == BLOCKS else segments[0, j])
        first, stop = segments[2, segment - 1] if segment else 0, segments[2, segment]
        size, base = sizes[0], bases[0]
        for e in range(np.uint64(first), np.uint64(stop)):
            out[e] = min(np.uint32(base + _wrapped(np.uint32(offsets[e] + shift), size)), beyond)
        place += segments[1, segment]
        place -= span if place >= span else 0
    real = plan.real
    for e in range(len(out) if len(real) else 0):
        out[e] = real[out[e]]


@leaf
def _wrapped(place: np.uint32, size: np.uint32) -> np.uint32:
    """Unsigned subtraction gives a huge number unless `place` has passed the end."""
    return min(place, np.uint32(place - size))
