"""The plan for a pair's surrogates: the source's events, realigned in time against the target.

Every null cuts time into segments and moves each as a whole, so one plan serves all.

- `blocks` shuffles a few long blocks and rotates the record: a block permutation (Carlstein, 1986) with a circular
  shift. It assumes that the source is stationary.
- `years` permutes whole periods, as the shift predictor of spike trains permutes trials (Perkel, Gerstein and Moore,
  1967). It assumes that the source's periods are exchangeable.
- `local` rotates each short block within itself, independently of the others: interval jitter (Amarasingham and others,
  2012) that keeps the spacing within a block. It assumes that the source's rate hardly changes within a block, and
  that the timing in one block says nothing of that in the next.
- `phased` is `local` with weighted shifts: see `phases`.
"""

from typing import NamedTuple

import numpy as np

from tailwait._inference.nulls.periods import Slots
from tailwait._jit import as_int, inlined, kernel, leaf

BLOCKS, YEARS, LOCAL, PHASED = 0, 1, 2, 3
NULL_NAMES = ("blocks", "years", "local", "phased")
"""A phased null is planned as a local one, with a `rate`."""

# Enough that a shuffle all but never restores the record (once in 11! rotations), few enough to keep it whole.
N_BLOCKS = 12
# With more periods than this, runs of them move together, which keeps clusters that span a period.
MOST_PERIODS = 100


class Rate(NamedTuple):
    """The source's relative rate at each phase, by which local shifts are weighted."""

    by_phase: np.ndarray
    """The last entry is for places outside the record."""
    phases: np.ndarray
    """The phase of each step and of one more; empty where that would be long, and `period` says as much."""
    period: float


EVEN = Rate(np.empty(0, np.float32), np.empty(0, np.int32), 0.0)
"""For every null but the phased one."""


class Segments(NamedTuple):
    """The stretches of time that move as wholes."""

    start: np.ndarray
    length: np.ndarray
    """In the plan's units."""
    events_so_far: np.ndarray
    """The number of events up to the segment's end."""
    shifts_before: np.ndarray
    """The sum of the earlier segments' lengths."""


class MovedEvents(NamedTuple):
    """The source's events that take part. Each lands on base + (offset + shift of its segment) mod size."""

    segment: np.ndarray
    offset: np.ndarray
    size: np.ndarray
    base: np.ndarray
    step: np.ndarray
    """Where it really is."""


class Plan(NamedTuple):
    """How one pair's surrogates are made."""

    kind: int
    unit: int
    """Local shifts are multiples of this."""
    beyond: int
    """Any place from this one on is outside the record."""
    runs: np.ndarray
    """Where both series are observed: start, stop, start, stop, ..."""
    segments: Segments
    events: MovedEvents
    real: np.ndarray
    """The step at each place, where places are not steps: runs laid end to end, or the slots of a timetable."""
    odds: np.ndarray
    """Segment by segment, the chance of each local shift or a smaller one; empty if all are equally likely."""


@kernel
def shared_runs(gaps_a: np.ndarray, gaps_b: np.ndarray, n_steps: int) -> np.ndarray:
    """The stretches outside the long gaps of both series, as start, stop, start, stop, ..."""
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
def make_plan(
    steps: np.ndarray,
    runs: np.ndarray,
    n_steps: int,
    slots: Slots,
    kind: int,
    period: float,
    block: int,
    rate: Rate,
) -> Plan:
    """The plan for the source's events at `steps`, under the `Null` with this `kind`, `period` and `block`.

    `runs` is from `shared_runs`. Events with no place in the null, such as those in a gap of the target, are left out.
    """
    rows, cuts = np.empty((5, len(steps)), np.uint32), np.empty((4, max(len(steps), MOST_PERIODS + 1)), np.int64)
    events, segments = (
        MovedEvents(rows[0], rows[1], rows[2], rows[3], rows[4]),
        Segments(cuts[0], cuts[1], cuts[2], cuts[3]),
    )
    real: np.ndarray = np.empty(0, np.uint32)
    places, stretches, beyond, unit = steps, runs, n_steps, max(1, int(period))
    if period and len(slots.of_step):
        real, beyond = slots.step_in, len(slots.step_in) - 1
        places, stretches = np.empty(len(steps), np.int32), np.empty(len(runs), np.int64)
        for e in range(len(steps)):
            places[e] = slots.of_step[steps[e]]
        for r in range(len(runs)):
            stretches[r] = slots.of_step[runs[r]]
    if kind == BLOCKS:
        span = 0
        for r in range(0, len(runs), 2):
            span += runs[r + 1] - runs[r]
        real = np.empty(span if len(runs) > 2 else 0, np.uint32)
        n, k = _cut_blocks(steps, runs, span, real, events, segments)
    elif kind == YEARS:
        n, k = _cut_years(places, stretches, beyond, period, max(block, 1), events, segments)
    else:
        if period:  # runs can be shorter than a period, so these blocks span gaps; a wait moved into one is censored
            stretches = np.zeros(2, np.int64)
            stretches[1] = (beyond + unit - 1) // unit * unit
        n, k = _cut_local(places, stretches, unit, block, events, segments)
    if period and len(real):  # from slots back to steps
        for e in range(n):
            events.step[e] = real[events.step[e]]
    so_far, before = segments.events_so_far, 0
    for j in range(k):
        segments.shifts_before[j], before = before, before + segments.length[j]
    kept = MovedEvents(events.segment[:n], events.offset[:n], events.size[:n], events.base[:n], events.step[:n])
    cut = Segments(segments.start[:k], segments.length[:k], so_far[:k], segments.shifts_before[:k])
    odds = np.empty(cut.shifts_before[-1] + cut.length[-1] if k and len(rate.by_phase) else 0)
    plan = Plan(kind, unit, beyond, runs, cut, kept, real, odds)
    if len(odds):
        _weigh(plan, rate)
    return plan


@leaf
def _weigh(plan: Plan, rate: Rate) -> None:
    """A shift is as likely as the source was to have its events on the steps where that shift puts them."""
    segments, first = plan.segments, 0
    for j in range(len(segments.start)):
        odds = plan.odds[segments.shifts_before[j] : segments.shifts_before[j] + segments.length[j]]
        odds[:] = 1.0
        for e in range(first, segments.events_so_far[j]):
            total = 0.0
            for shift in range(len(odds)):
                odds[shift] *= rate.by_phase[phase_at(rate, shifted(plan, e, shift))]
                total += odds[shift]
            for shift in range(len(odds)):
                odds[shift] /= total
        for shift in range(1, len(odds)):
            odds[shift] += odds[shift - 1]
        first = segments.events_so_far[j]


@inlined
def phase_at(rate: Rate, step: int) -> int:
    if len(rate.phases):
        return as_int(rate.phases[step])
    cycles = (step + 1e-6) / rate.period
    return as_int((cycles - np.floor(cycles)) * (len(rate.by_phase) - 1))


@inlined
def odds_of(plan: Plan, segment: int, shift: int) -> float:
    """The chance of one local shift."""
    if not len(plan.odds):
        return 1 / plan.segments.length[segment]
    at = plan.segments.shifts_before[segment] + shift
    return plan.odds[at] - (plan.odds[at - 1] if shift else 0.0)


@inlined
def shifted(plan: Plan, event: int, shift: int) -> int:
    """The step on which a local shift, of under a block, puts an event."""
    place, size = plan.events.offset[event] + shift * plan.unit, as_int(plan.events.size[event])
    return landing(plan, plan.events.base[event] + (place - size if place >= size else place))


@leaf
def wrapped(place: np.uint32, size: np.uint32) -> np.uint32:
    """Unsigned subtraction gives a huge number unless `place` has passed the end."""
    return min(place, np.uint32(place - size))


@inlined
def _put(events: MovedEvents, e: int, segment: int, offset: int, size: int, base: int, step: int) -> None:
    events.segment[e], events.offset[e], events.size[e] = segment, offset, size
    events.base[e], events.step[e] = base, step


@leaf
def _cut_blocks(
    steps: np.ndarray, runs: np.ndarray, span: int, real: np.ndarray, events: MovedEvents, segments: Segments
) -> tuple[int, int]:
    """Lay the `runs` end to end, `span` steps in all, and cut that into equal blocks.

    Like the other cuts, it fills in `events` and `segments`, and returns how many there are of each.
    """
    for j in range(N_BLOCKS):
        segments.start[j] = span * j // N_BLOCKS
        segments.length[j] = span * (j + 1) // N_BLOCKS - segments.start[j]
    n = i = before = as_int(0)
    for r in range(0, len(runs), 2):
        if len(real):
            for step in range(runs[r], runs[r + 1]):
                real[np.uint64(before + step - runs[r])] = step
        first = _first_from(steps, i, runs[r])
        i = _first_from(steps, first, runs[r + 1])
        for e in range(np.uint64(i - first)):
            step = steps[np.uint64(first) + e]
            events.step[np.uint64(n) + e], events.offset[np.uint64(n) + e] = step, step + before - runs[r]
        n, before = n + i - first, before + runs[r + 1] - runs[r]
    events.size[:n] = span
    events.base[:n] = runs[0] if n and not len(real) else 0  # with a single run, a place is a step
    first = as_int(0)
    for j in range(N_BLOCKS):
        start = segments.start[j]
        stop = segments.events_so_far[j] = _first_from(events.offset[:n], first, start + segments.length[j])
        for e in range(np.uint64(first), np.uint64(stop)):
            events.segment[e], events.offset[e] = j, events.offset[e] - start
        first = stop
    return n, N_BLOCKS


@leaf
def _cut_years(
    steps: np.ndarray,
    runs: np.ndarray,
    n_steps: int,
    period: float,
    grain: int,
    events: MovedEvents,
    segments: Segments,
) -> tuple[int, int]:
    """Cut the record into periods, at multiples of `grain`. Periods outside the `runs` are left out."""
    length = period * np.ceil(n_steps / period / MOST_PERIODS)
    n = k = i = r = as_int(0)
    for year in range(int(np.ceil(n_steps / length))):
        start, stop = int(year * length / grain + 0.5) * grain, int((year + 1) * length / grain + 0.5) * grain
        while r < len(runs) and runs[r + 1] <= start:
            r += 2
        shared = r < len(runs) and runs[r] < stop
        while i < len(steps) and steps[i] < stop:
            if shared:
                _put(events, n, k, steps[i] - start, as_int(2**31), as_int(0), as_int(steps[i]))
                n += 1
            i += 1
        if shared:
            segments.start[k], segments.length[k], segments.events_so_far[k] = start, stop - start, n
            k += 1
    return n, k


@leaf
def _cut_local(
    steps: np.ndarray, runs: np.ndarray, unit: int, block: int, events: MovedEvents, segments: Segments
) -> tuple[int, int]:
    """Cut each run into equal blocks of about `block` steps, at multiples of `unit`. Empty blocks are left out."""
    n = k = i = as_int(0)
    for r in range(0, len(runs), 2):
        units = (runs[r + 1] - runs[r]) // unit
        pieces = max(1, (units * unit + block // 2) // block)
        origin = runs[r]
        first = _first_from(steps, i, origin)
        i = _first_from(steps, first, origin + units * unit)
        begin, n = np.uint64(n), n + i - first
        # Each event's block is worked out afresh: whether it is a new one is a coin toss that no predictor wins.
        for e in range(begin, np.uint64(n)):
            step = steps[np.uint64(first) + e - begin]
            place = np.floor((step - origin) / unit)
            piece = np.floor(place * pieces / units)
            piece += _edge(piece + 1, pieces, units) <= place
            start, stop = _edge(piece, pieces, units) * unit, _edge(piece + 1, pieces, units) * unit
            events.base[e], events.size[e] = np.int32(origin + start), np.int32(stop - start)
            events.step[e], events.offset[e] = step, step - np.int32(origin + start)
        latest = -1
        for e in range(begin, np.uint64(n)):
            k += events.base[e] != latest
            latest = events.base[e]
            j = events.segment[e] = np.uint32(k - 1)
            segments.start[j], segments.length[j], segments.events_so_far[j] = latest, events.size[e], e + np.uint64(1)
    if unit > 1:
        for segment in range(k):
            segments.length[segment] //= unit
    return n, k


@leaf
def _first_from(ordered: np.ndarray, first: int, value: int) -> int:
    """The first place from `first` on that holds `value` or more; a binary search without branches."""
    n = len(ordered) - first
    while n > 1:
        half = n >> 1
        first += half * (ordered[np.uint64(first + half - 1)] < value)
        n -= half
    return first + (n == 1 and ordered[first] < value)


@inlined
def _edge(piece: float, pieces: int, units: int) -> float:
    """units * piece // pieces, in floating point, which runs several at a time. The margin covers its rounding."""
    return np.floor(units * piece / pieces + 1e-6)


@inlined
def landing(plan: Plan, place: int) -> int:
    """The step at `place`; the number of steps if there is none."""
    place = min(place, plan.beyond)
    return plan.real[place] if len(plan.real) else place
