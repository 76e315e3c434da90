"""The scan test: the lag window in which the target's events depart most from the null."""

import numpy as np

from tailwait._events.record import Record
from tailwait._inference.hazard import hazards, null_counts, without_real_alignment
from tailwait._inference.lookout import N_CODES, Lookout
from tailwait._inference.nulls import Nulls
from tailwait._inference.sequential import ENOUGH_HITS, TIE
from tailwait._inference.surrogates import draw, make_plan, shared_runs
from tailwait._inference.waits import gaps_of, steps_of
from tailwait._inference.windows import Windows
from tailwait._jit import kernel

SIDES = {"sooner": 1, "later": -1, "two-sided": 0}

# Where no surrogate ever meets the target, chance is too small to estimate, and the ratio would be infinite.
LEAST_SHARE_OF_EXPECTED = 1 / 30


@kernel
def scan(
    record: Record,
    sources: np.ndarray,
    lookout: Lookout,
    nulls: Nulls,
    keys: np.ndarray,
    side: int,
    until: int,
    hits: np.ndarray,
    drawn: np.ndarray,
    out: np.ndarray,
) -> None:
    """Score each source against one target, and draw on until `until` surrogates or enough hits.

    Updates `hits` and `drawn`. Fills out[k] with the score, the ratio, and the window's first and last lag; they
    stay as they are for a pair with no wait, and the score is -inf if no window departs the way `side` asks.
    """
    windows = lookout.windows
    n_bins = len(windows.edges) - 1
    counts, sums = np.zeros((2, N_CODES), np.uint32), np.zeros((2, n_bins + 1))
    for k in range(len(sources)):
        gaps = gaps_of(record, sources[k])
        runs = shared_runs(gaps, lookout.gaps, record.n_steps)
        steps = steps_of(record, sources[k])
        plan = make_plan(steps, runs, record.n_steps, nulls.kind[k], nulls.period[k], nulls.block[k])
        chance = null_counts(plan, lookout, len(gaps) > 0)
        hazard = hazards(chance, n_bins)
        if accumulate(lookout.codes, plan.events[4], hazard, counts, sums) == 0:
            continue
        score, best = best_window(sums, windows, side, -np.inf)
        out[k, 0] = score
        if best < 0:
            hits[k] = drawn[k] = ENOUGH_HITS
            continue
        if drawn[k] == 0:
            first, stop = windows.first[best], windows.stop[best]
            low, high = windows.edges[first], windows.edges[stop] - 1
            least = LEAST_SHARE_OF_EXPECTED * (sums[1, stop] - sums[1, first])
            apart = hazards(without_real_alignment(chance, plan, lookout, high - low + 1), n_bins)
            accumulate(lookout.codes, plan.events[4], apart, counts, sums)
            out[k, 1] = (sums[0, stop] - sums[0, first]) / max(sums[1, stop] - sums[1, first], least)
            out[k, 2], out[k, 3] = low, high
        shifts, moved = np.zeros(2 * plan.segments.shape[1], np.uint32), np.empty(plan.events.shape[1], np.uint32)
        while drawn[k] < until and hits[k] < ENOUGH_HITS:
            draw(plan, keys[k], drawn[k], shifts, moved)
            accumulate(lookout.codes, moved, hazard, counts, sums)
            hits[k] += best_window(sums, windows, side, score - TIE)[1] >= 0
            drawn[k] += 1


@kernel
def accumulate(codes: np.ndarray, steps: np.ndarray, hazard: np.ndarray, counts: np.ndarray, sums: np.ndarray) -> int:
    """Look up the waits that start at `steps`, and return how many there are.

    sums[0] and sums[1] become running totals, over bins, of the waits that ended (O) and were expected to (E).
    """
    for code in range(2 * len(hazard)):
        counts[0, code] = counts[1, code] = 0
    for member in range(len(codes)):
        # Two tallies, so that neighbours with the same code do not wait for each other.
        for half in range(len(steps) // 2):
            counts[0, codes[member, steps[2 * half]]] += 1
            counts[1, codes[member, steps[2 * half + 1]]] += 1
        if len(steps) % 2:
            counts[0, codes[member, steps[-1]]] += 1
    total = 0
    for code in range(2 * len(hazard)):
        counts[0, code] += counts[1, code]
        total += counts[0, code]
    at_risk, ended, expected = total, 0, 0.0
    for b in range(len(hazard)):
        ended += counts[0, 2 * b]
        expected += at_risk * hazard[b]
        sums[0, b + 1], sums[1, b + 1] = ended, expected
        at_risk -= counts[0, 2 * b] + counts[0, 2 * b + 1]
    return total


@kernel
def best_window(sums: np.ndarray, windows: Windows, side: int, floor: float) -> tuple[float, int]:
    """The highest score above `floor` and its window, or (floor, -1)."""
    best = -1
    for w in range(len(windows.first)):
        observed = sums[0, windows.stop[w]] - sums[0, windows.first[w]]
        expected = sums[1, windows.stop[w]] - sums[1, windows.first[w]]
        excess = observed - expected
        # The log-likelihood ratio is at most excess^2 / E, and half that for an excess: most windows need no log.
        bound = excess * excess * (0.5 if excess > 0 else 1.0)
        if (bound > (floor + windows.penalty[w]) * expected) & (side * excess >= 0) & (abs(excess) > TIE):
            gain = observed * np.log(observed / expected) if observed else 0.0
            if gain - excess - windows.penalty[w] > floor:
                floor, best = gain - excess - windows.penalty[w], w
    return floor, best
