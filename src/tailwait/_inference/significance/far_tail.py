"""Small p-values without thousands of draws: a bound for clear links, and weighted surrogates for close calls."""

from typing import NamedTuple

import numpy as np

from tailwait._events.record import Record
from tailwait._events.waits import gaps_of, steps_of
from tailwait._inference.nulls.choice import Nulls
from tailwait._inference.nulls.drawing import mix
from tailwait._inference.nulls.periods import Slots
from tailwait._inference.nulls.plans import BLOCKS, LOCAL, PHASED, YEARS, Plan, Rate, make_plan, shared_runs
from tailwait._inference.significance.hazard import hazards, null_counts
from tailwait._inference.significance.scan import Sums, accumulate, best_window
from tailwait._inference.significance.sequential import TIE
from tailwait._inference.significance.tilting import Lanes, best_lanes, draw_tilted, fill_factors, landings, room_for
from tailwait._inference.significance.wait_table import N_CODES, WaitTable
from tailwait._jit import as_int, kernel, leaf

CLEAR_SCORE = 7.0
"""From this score on, a bound is tried before any surrogate."""
GUESS_SLACK = 2.5
"""A guess is seldom more than this many times the p-value."""
WORTH_BOUNDING, WORTH_WEIGHTING = 0.02, 0.006
"""Each costs about as much as plain surrogates do where the bar may be this high."""

_SMALLEST_P = 1e-300
_MOST_SHIFTS = 128
"""The bound's cost grows with the shifts of a block."""
_SHORTEST_STAND_IN, _WINDOWS_IN_STAND_IN, _STAND_IN_SLACK = 32, 4, 2
_STEADIEST = 0.88
"""Counts vary at least this much, against a Poisson law's, before allowing for the number of shifts."""
_HOPE_BY_BLOCKS, _HOPE_BY_OTHERS = 0.3, 0.1


class Tails(NamedTuple):
    """One entry per pair."""

    bound: np.ndarray
    guess: np.ndarray
    """The bound less the slack that it has for a smooth law. It is never reported."""
    weighted: np.ndarray

    def take(self, pairs: slice) -> "Tails":
        return Tails(*(column[pairs] for column in self))


class Shifts(NamedTuple):
    """For each pair, the realignment whose tail is worked out."""

    block: np.ndarray
    """Of a plain local null that stands in for the pair's own; 0 for its own."""
    usable: np.ndarray
    can_weight: np.ndarray
    slack: np.ndarray
    """What the bound is multiplied by."""

    @classmethod
    def of(cls, nulls: Nulls, widths: np.ndarray) -> "Shifts":
        """Shuffled blocks are not independent, and long local ones have too many shifts. Whatever they keep, shifts
        within short blocks keep too, so a bound under those is a valid p-value; it is doubled for being a second try.
        """
        own = (nulls.kind != BLOCKS) & (_n_shifts(nulls, 0) <= _MOST_SHIFTS)
        stand_in = np.maximum(_SHORTEST_STAND_IN, _WINDOWS_IN_STAND_IN * np.nan_to_num(widths)).astype(np.int64)
        stands_in = ~own & (nulls.kind != PHASED) & (nulls.period == 0) & (stand_in <= _MOST_SHIFTS)
        slack = np.where(own, 1, _STAND_IN_SLACK)
        return cls(stand_in * stands_in, own | stands_in, own & (nulls.kind != YEARS), slack)


def hopes(scores: np.ndarray, nulls: Nulls, n_slots: int) -> np.ndarray:
    """By the score alone, the least p-value that is plausible: several times under what surrogates give for it."""
    spread = _STEADIEST * (1 - 1 / np.maximum(_n_shifts(nulls, n_slots), 1.1))
    scale = np.where(nulls.kind == BLOCKS, _HOPE_BY_BLOCKS, _HOPE_BY_OTHERS)
    return scale * np.exp(-np.fmax(scores, 0) / spread)


def _n_shifts(nulls: Nulls, n_slots: int) -> np.ndarray:
    """The places that an event can be moved to; for a phased null, at most."""
    room = np.where((nulls.kind == BLOCKS) | (nulls.kind == YEARS), n_slots, nulls.block)
    return room / np.where(nulls.kind == PHASED, 1, np.maximum(nulls.period, 1))


@kernel
def far_tails(
    record: Record,
    sources: np.ndarray,
    table: WaitTable,
    nulls: Nulls,
    stand_ins: np.ndarray,
    rate: Rate,
    slots: Slots,
    keys: np.ndarray,
    side: int,
    n_weighted: np.ndarray,
    out: Tails,
) -> None:
    """Each source against one target, with `n_weighted` weighted surrogates. `stand_ins` is `Shifts.block`."""
    n_bins = len(table.windows.edges) - 1
    counts, sums = np.zeros((5, N_CODES), np.uint32), Sums(np.zeros(n_bins + 1), np.zeros(n_bins + 1))
    for k in range(len(sources)):
        steps, gaps = steps_of(record, sources[k]), gaps_of(record, sources[k])
        runs = shared_runs(gaps, table.gaps, record.n_steps)
        plan = make_plan(steps, runs, record.n_steps, slots, nulls.kind[k], nulls.period[k], nulls.block[k], rate)
        chance = null_counts(plan, table, len(gaps) > 0)
        hazard = hazards(chance, n_bins)
        accumulate(table.codes, plan.events.step, hazard, counts, sums)
        score = best_window(sums, table.windows, side, -np.inf)[0]
        if stand_ins[k]:
            plan = make_plan(steps, runs, record.n_steps, slots, as_int(LOCAL), 0.0, stand_ins[k], rate)
        usual, total = np.zeros(n_bins + 1), 0.0
        for code in range(N_CODES):
            total += chance[code]
        for b in range(n_bins):
            usual[b + 1] = usual[b] + chance[2 * b] * len(plan.events.step) / total
        rows = landings(plan, table.codes[0], n_bins)
        lanes = best_lanes(plan, rows, table.windows, hazard, usual, side, score)
        bound = guess = _SMALLEST_P
        for log_bound in lanes.log_bound:
            bound += np.exp(log_bound)
            guess += np.exp(log_bound) / np.sqrt(1 - 4 * np.pi * log_bound)
        out.bound[k], out.guess[k] = bound, guess
        if n_weighted[k]:
            out.weighted[k] = _weighted(
                plan, rows, table, hazard, lanes, side, score, keys[k], n_weighted[k], counts, sums
            )


@kernel
def _weighted(
    plan: Plan,
    rows: np.ndarray,
    table: WaitTable,
    hazard: np.ndarray,
    lanes: Lanes,
    side: int,
    score: float,
    key: np.uint64,
    n: int,
    counts: np.ndarray,
    sums: Sums,
) -> float:
    """Importance sampling, with each lane drawn from in proportion to its bound.

    The real alignment counts as one more draw, which keeps the estimate from being too small by luck (Harrison, 2012).
    """
    bound, key = _SMALLEST_P, mix(key)
    for log_bound in lanes.log_bound:
        bound += np.exp(log_bound)
    factors, totals = room_for(n, len(hazard), rows)
    drawn, owed = 0, (key >> np.uint64(11)) / 2.0**53
    for lane in range(len(lanes.window)):
        owed += n * np.exp(lanes.log_bound[lane]) / bound
        while drawn < min(int(owed), n):
            fill_factors(table.windows, hazard, lanes, lane, 1.0, factors[:, drawn])
            drawn += 1
    shifts = np.zeros((len(plan.segments.start), factors.shape[1]), np.int32)
    draw_tilted(plan, rows, factors, totals, key, shifts)
    accumulate(table.codes, plan.events.step, hazard, counts, sums)
    total, segment_of = 1 / _favour(lanes, table, sums), plan.events.segment
    # `rows` has the waits' codes already, so they are looked up in a table of themselves.
    codes, themselves = np.empty(len(segment_of), np.uint32), np.empty((1, N_CODES), np.uint8)
    for code in range(N_CODES):
        themselves[0, code] = code
    for number in range(np.uint64(drawn)):
        for e in range(np.uint64(len(codes))):
            codes[e] = rows[e, np.uint32(shifts[segment_of[e], number])]
        accumulate(themselves, codes, hazard, counts, sums)
        if best_window(sums, table.windows, side, score - TIE)[1] >= 0:
            total += 1 / _favour(lanes, table, sums)
    return min(max(bound * total / (drawn + 1), _SMALLEST_P), 1.0)


@leaf
def _favour(lanes: Lanes, table: WaitTable, sums: Sums) -> float:
    """How many times likelier the tilted draws make this surrogate than the null does, times the bound."""
    favour = 0.0
    for lane in range(len(lanes.window)):
        first, stop = table.windows.first[lanes.window[lane]], table.windows.stop[lanes.window[lane]]
        exponent = lanes.per_ended[lane] * (sums.ended[stop] - sums.ended[first])
        exponent -= lanes.per_expected[lane] * (sums.expected[stop] - sums.expected[first])
        favour += np.exp(exponent - lanes.needed[lane])
    return favour
