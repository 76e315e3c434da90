"""How often a wait ends in each lag bin under a null: an exact average over all the places an event can land.

The average is the same whichever realignment is the real one, so the observation and its surrogates are scored
on equal terms.
"""

import numpy as np

from tailwait._inference.nulls.plans import BLOCKS, LOCAL, YEARS, Plan, landing, odds_of, shifted
from tailwait._inference.significance.wait_table import ABSENT, N_CODES, WaitTable
from tailwait._jit import kernel, leaf


@kernel
def null_counts(plan: Plan, table: WaitTable, source_has_gaps: bool) -> np.ndarray:
    """The expected number of waits with each code, up to a common factor."""
    if plan.kind == BLOCKS and not source_has_gaps:
        return table.overall
    tallies = np.zeros((4, N_CODES))  # long runs share a code, and would queue for a single counter
    counts = tallies[0]
    segments, events = plan.segments, plan.events
    if plan.kind == LOCAL and plan.unit == 1 and not len(plan.odds):
        _add_blocks(counts, table, plan)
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
    """With even shifts of one step, all events of a block can land on the same places."""
    segment_of, n_codes, alike = plan.events.segment, table.tallies.shape[1], 0
    for e in range(len(segment_of)):
        alike += 1
        if e + 1 < len(segment_of) and segment_of[e + 1] == segment_of[e]:
            continue
        start, length = plan.segments.start[segment_of[e]], plan.segments.length[segment_of[e]]
        row = (start // 8 + 997 * length) & (len(table.stretches) - 1)
        tally, stretch = table.tallies[row], (start << 32) + start + length
        if table.stretches[row] != stretch:
            tally[:], table.stretches[row] = 0, stretch
            for member in range(len(table.codes)):
                for code in table.codes[member, start : start + length]:
                    tally[min(code, n_codes - 1)] += 1
        weight, alike = alike / length, 0
        for code in range(np.uint64(n_codes)):
            counts[code] += weight * tally[code]
    counts[n_codes - 1], counts[ABSENT] = 0, counts[n_codes - 1]  # the last column, past any wait's, stood for it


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
    events, within = plan.events, (width - 1) // plan.unit
    for e in range(len(events.step)):
        places = plan.segments.length[events.segment[e]] if plan.kind == LOCAL else len(plan.segments.start)
        reach = min(within, places // 4) if plan.kind == LOCAL else 0
        even = 1 / places
        for near in range(-reach, reach + 1):
            shift = near if near >= 0 else near + places
            step = shifted(plan, e, shift) if shift else events.step[e]
            share = odds_of(plan, events.segment[e], shift) if len(plan.odds) else even
            for member in range(len(table.codes)):
                rest[table.codes[member, step]] -= share


@kernel
def hazards(counts: np.ndarray, n_bins: int) -> np.ndarray:
    """For each bin, the share of the waits that reach it which end in it."""
    hazard, at_risk = np.zeros(n_bins), 0.0
    for b in range(n_bins - 1, -1, -1):
        at_risk += counts[2 * b] + counts[2 * b + 1]
        if counts[2 * b] > 1e-9:
            hazard[b] = counts[2 * b] / at_risk
    return hazard
