"""How often a wait ends in each lag bin under a null: an exact average over all the places an event can land.

The average is the same whichever realignment is the real one, so the observation and its surrogates are scored
on equal terms.
"""

import numpy as np

from tailwait._inference.nulls.plans import BLOCKS, LOCAL, YEARS, Plan, landing, odds_of, shifted
from tailwait._inference.significance.wait_table import N_CODES, WaitTable
from tailwait._jit import kernel, leaf


@kernel
def null_counts(plan: Plan, table: WaitTable, source_has_gaps: bool) -> np.ndarray:
    """The expected number of waits with each code, up to a common factor."""
    if plan.kind == BLOCKS and not source_has_gaps:
        return table.overall
    tallies = np.zeros((4, N_CODES))  # long runs share a code, and would queue for a single counter
    counts = tallies[0]
    segments, events = plan.segments, plan.events
    for member in range(len(table.codes)):
        codes = table.codes[member]
        if plan.kind == BLOCKS:
            for r in range(0, len(plan.runs), 2):
                _add(tallies, codes[plan.runs[r] : plan.runs[r + 1]], 1.0)
        elif plan.kind == YEARS:
            for year in range(len(segments.start)):
                for e in range(len(events.step)):
                    counts[codes[landing(plan, segments.start[year] + events.offset[e])]] += 1 / len(segments.start)
        elif plan.unit > 1 or len(plan.odds):
            _add_shifts(tallies, codes, plan)
        else:
            alike = 0  # with shifts of one step, all events of a segment can land on the same places
            for e in range(len(events.step)):
                alike += 1
                if e + 1 == len(events.step) or events.segment[e + 1] != events.segment[e]:
                    start, length = segments.start[events.segment[e]], segments.length[events.segment[e]]
                    _add(tallies, codes[start : start + length], alike / length)
                    alike = 0
    for code in range(N_CODES):
        counts[code] += tallies[1, code] + tallies[2, code] + tallies[3, code]
    return counts


@leaf
def _add(tallies: np.ndarray, codes: np.ndarray, weight: float) -> None:
    for place in range(len(codes)):
        tallies[place & 3, codes[place]] += weight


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
    events = plan.events
    for e in range(len(events.step)):
        places = plan.segments.length[events.segment[e]] if plan.kind == LOCAL else len(plan.segments.start)
        reach = min((width - 1) // plan.unit, places // 4) if plan.kind == LOCAL else 0
        for shift in range(-reach, reach + 1):
            step = shifted(plan, e, shift % places) if shift else events.step[e]
            share = odds_of(plan, events.segment[e], shift % places) if plan.kind == LOCAL else 1 / places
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
