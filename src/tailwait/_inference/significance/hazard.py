"""How often a wait ends in each lag bin under a null: an exact average over all the places an event can land.

The hazard is that of a life table: the waits that end in a bin, over those that reach it (Cutler and Ederer, 1958).
The average is the same whichever realignment is the real one, so the observation and its surrogates are scored
on equal terms.
"""

import numpy as np

from tailwait._inference.nulls.plans import BLOCKS, LOCAL, YEARS, Plan, landing, odds_of, shifted
from tailwait._inference.significance.wait_table import ABSENT, N_CODES, WaitTable
from tailwait._jit import kernel, leaf
from tailwait._packs import PACK, load, plus, repeated, store, times


@kernel
def null_counts(plan: Plan, table: WaitTable, source_has_gaps: bool) -> np.ndarray:
    """The expected number of waits with each of the table's codes, up to a common factor."""
    if plan.kind == BLOCKS and not source_has_gaps:
        return table.overall
    tallies = np.zeros((4, N_CODES))  # long runs share a code, and would queue for a single counter
    counts = tallies[0]
    segments, events = plan.segments, plan.events
    if plan.kind == LOCAL and plan.unit == 1 and not len(plan.odds):
        _add_blocks(tallies, table, plan)
        return counts
    for member in range(len(table.codes)):
        codes = table.codes[member]
        if plan.kind == BLOCKS:
            for r in range(0, len(plan.runs), 2):
                _add(tallies, codes[plan.runs[r] : plan.runs[r + 1]], 1.0)
        elif plan.kind == YEARS:
            for year in range(len(segments.start)):
                for e in range(len(events.step)):
                    counts[codes[landing(plan, segments.start[year] + events.offset[e])]] += 1 / len(segments.start)
        else:
            _add_shifts(tallies, codes, plan)
    for code in range(N_CODES):
        counts[code] += tallies[1, code] + tallies[2, code] + tallies[3, code]
    return counts


@leaf
def _add(tallies: np.ndarray, codes: np.ndarray, weight: float) -> None:
    for place in range(len(codes)):
        tallies[place & 3, codes[place]] += weight


@leaf
def _add_blocks(counts: np.ndarray, table: WaitTable, plan: Plan) -> None:
    """With even shifts of one step, all events of a block can land on the same places. Fills `counts[0]`."""
    segments, n_codes = plan.segments, table.tallies.shape[1]
    for code in range(0, n_codes, PACK):
        total, before = repeated(0.0), 0
        for j in range(len(segments.start)):
            start, length, so_far = segments.start[j], segments.length[j], segments.events_so_far[j]
            row = np.uint64(((start >> 3) + 997 * length) & (len(table.stretches) - 1))  # a hash of the stretch
            stretch = (start << 32) + start + length
            if table.stretches[row] != stretch:
                table.stretches[row] = stretch
                _tally(table.codes, start, start + length, table.tallies[row])
            total = plus(total, times(repeated((so_far - before) / length), load(table.tallies, row, code)))
            before = so_far
        store(counts, 0, code, total)
    counts[0, n_codes - 1], counts[0, ABSENT] = 0, counts[0, n_codes - 1]


@leaf
def _tally(codes: np.ndarray, start: int, stop: int, out: np.ndarray) -> None:
    """The last entry, past any wait's, stands for ABSENT."""
    out[:] = 0
    for member in range(len(codes)):
        for code in codes[member, start:stop]:
            out[min(code, len(out) - 1)] += 1


@leaf
def _add_shifts(tallies: np.ndarray, codes: np.ndarray, plan: Plan) -> None:
    for e in range(len(plan.events.step)):
        segment = plan.events.segment[e]
        for shift in range(plan.segments.length[segment]):
            tallies[shift & 3, codes[shifted(plan, e, shift)]] += odds_of(plan, segment, shift)


@kernel
def without_real_alignment(counts: np.ndarray, plan: Plan, table: WaitTable, width: int) -> np.ndarray:
    """`counts` less the shifts under `width` steps.

    Those shifts carry a real link into the null. The test needs them, but as a measure of chance they would cap
    the ratio at the number of shifts.
    """
    if plan.kind == BLOCKS:
        return counts
    rest = np.empty(N_CODES)
    for code in range(N_CODES):
        rest[code] = counts[code]
    _take_out(rest, plan, table, width)
    return rest


@leaf
def _take_out(rest: np.ndarray, plan: Plan, table: WaitTable, width: int) -> None:
    events, within, local = plan.events, (width - 1) // plan.unit, plan.kind == LOCAL
    for member in range(len(table.codes)):
        codes = table.codes[member]
        for e in range(len(events.step)):
            segment = events.segment[e]
            places = plan.segments.length[segment] if local else len(plan.segments.start)
            even = 1 / places
            rest[codes[events.step[e]]] -= odds_of(plan, segment, 0) if len(plan.odds) else even
            if not local:
                continue
            for near in range(1, min(within, places // 4) + 1):  # at least half of the shifts must remain
                for shift in (near, places - near):
                    share = odds_of(plan, segment, shift) if len(plan.odds) else even
                    rest[codes[np.uint64(shifted(plan, e, shift))]] -= share


@kernel
def hazards(counts: np.ndarray, n_bins: int) -> np.ndarray:
    """For each bin, the share of the waits that reach it which end in it."""
    hazard, at_risk = np.zeros(n_bins), 0.0
    for b in range(n_bins - 1, -1, -1):
        at_risk += counts[2 * b] + counts[2 * b + 1]
        if counts[2 * b] > 1e-9:
            hazard[b] = counts[2 * b] / at_risk
    return hazard
