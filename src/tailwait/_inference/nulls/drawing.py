"""Drawing one surrogate from a pair's plan.

The random numbers are counter-based (Salmon and others, 2011): each is a hash of the pair's key, the surrogate's
number and the segment. No state passes from one surrogate to the next.
"""

import numpy as np

from tailwait._inference.nulls.plans import BLOCKS, LOCAL, Plan, wrapped
from tailwait._jit import as_int, inlined, leaf

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


@inlined
def mix(state: np.uint64) -> np.uint64:
    """The output function of the SplitMix64 generator."""
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state ^ (state >> np.uint64(31))


@leaf
def _stir(bits: np.uint32) -> np.uint32:
    """The last step of MurmurHash3. In 32 bits, a loop of these runs eight at a time."""
    bits = np.uint32(np.uint32(bits ^ (bits >> np.uint32(16))) * np.uint32(0x85EBCA6B))
    bits = np.uint32(np.uint32(bits ^ (bits >> np.uint32(13))) * np.uint32(0xC2B2AE35))
    return np.uint32(bits ^ (bits >> np.uint32(16)))


@leaf
def below(start: np.uint64, nth: int, limit: int) -> int:
    """The nth number of the stream at `start`, uniform below `limit`."""
    bits = _stir(np.uint32(_stir(np.uint32(np.uint32(start) + np.uint32(nth))) ^ np.uint32(start >> np.uint64(32))))
    return as_int((np.uint64(bits) * np.uint64(np.uint32(limit))) >> np.uint64(32))


@leaf
def pick(start: np.uint64, nth: int, totals: np.ndarray, first: int, n: int) -> int:
    """By the nth number of the stream, one of `n` choices whose weights have the running `totals` from `first` on."""
    drawn = (below(start, nth, 2**31) + 0.5) / 2**31 * totals[first + n - 1]
    low = 0
    while n > 1:
        half = n // 2
        low += half * (totals[first + low + half - 1] < drawn)
        n -= half
    return low


@inlined
def draw(plan: Plan, key: np.uint64, number: int, shifts: np.ndarray, out: np.ndarray) -> None:
    """Write the steps of surrogate `number` into `out`; `shifts` is room for two numbers per segment.

    It depends on `key` and `number` alone, so surrogates can be drawn in any order, anywhere. An event
    that lands outside the record gets the number of steps as its step.
    """
    stream = mix(key + np.uint64(number) * _GOLDEN)
    if plan.kind == LOCAL:
        _rotate_each(plan, stream, shifts, out)
    else:
        _shuffle(plan, stream, shifts, out)
    real = plan.real
    if len(real):
        for e in range(len(out)):
            out[e] = real[out[e]]


@leaf
def _rotate_each(plan: Plan, stream: np.uint64, shifts: np.ndarray, out: np.ndarray) -> None:
    segment_of, offsets, sizes, bases = plan.events.segment, plan.events.offset, plan.events.size, plan.events.base
    lengths, beyond = plan.segments.length, np.uint32(plan.beyond)
    if plan.unit == 1 and not len(plan.odds):
        # Working a segment's shift out afresh for each of its events runs several at a time; looking it up does not.
        for e in range(len(out)):
            shift = np.uint32(below(stream, segment_of[e], sizes[e]))
            out[e] = min(np.uint32(bases[e] + wrapped(np.uint32(offsets[e] + shift), sizes[e])), beyond)
        return
    if len(plan.odds):
        for j in range(len(lengths)):
            shifts[j] = pick(stream, j, plan.odds, plan.segments.shifts_before[j], lengths[j]) * plan.unit
    else:
        unit = np.uint32(plan.unit)
        for j in range(len(lengths)):
            shifts[j] = np.uint32(below(stream, j, lengths[j])) * unit
    for e in range(len(out)):
        out[e] = min(np.uint32(bases[e] + wrapped(np.uint32(offsets[e] + shifts[segment_of[e]]), sizes[e])), beyond)


@leaf
def _shuffle(plan: Plan, stream: np.uint64, shifts: np.ndarray, out: np.ndarray) -> None:
    """Blocks are laid end to end from a random place; years take each other's places."""
    segments, k = plan.segments, len(plan.segments.start)
    order = shifts[k:]
    for j in range(k):  # the shuffle of Fisher and Yates
        other = np.uint64(below(stream, j, j + 1))
        order[j] = order[other]
        order[other] = j
    span = segments.start[k - 1] + segments.length[k - 1]
    place = below(stream, k, span)
    for j in range(k):
        shifts[order[j]] = place if plan.kind == BLOCKS else segments.start[j]
        place += segments.length[order[j]]
        place -= span if place >= span else 0
    offsets, size, base, beyond = plan.events.offset, plan.events.size[0], plan.events.base[0], np.uint32(plan.beyond)
    first = np.uint64(0)
    # In the record's own order, so that the processor learns the lengths of these short loops.
    for j in range(k):
        shift, stop = shifts[j], np.uint64(segments.events_so_far[j])
        for e in range(first, stop):
            out[e] = min(np.uint32(base + wrapped(np.uint32(offsets[e] + shift), size)), beyond)
        first = stop
