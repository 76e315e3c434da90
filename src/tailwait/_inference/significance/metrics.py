"""The paper's four metrics, calibrated: a pair's waits against the waits of its own surrogates.

The metrics are those of Johndrow and Wolpert (arXiv:1512.07848).

1. Pool the waits of some surrogates, as a reference sample.
2. The score is the distance from the pair's waits to that sample.
3. Rank it among the distances of further surrogates.
"""

import numpy as np

from tailwait._events.record import Record
from tailwait._events.waits import as_target, fill_waits, gaps_of, steps_of
from tailwait._inference.nulls.choice import Nulls
from tailwait._inference.nulls.drawing import draw
from tailwait._inference.nulls.periods import Slots
from tailwait._inference.nulls.plans import Plan, Rate, make_plan, shared_runs
from tailwait._inference.paper.distances import ks_and_ad, mmd, moments, shell_sort, tally
from tailwait._inference.significance.sequential import TIE, StoppingRule
from tailwait._inference.significance.wait_table import ABSENT
from tailwait._jit import kernel

METRICS = ("mean", "ks", "ad", "mmd")
COST = 25
"""Of one surrogate, relative to the scan's."""

# The reference sample has surrogates of its own. Those that are ranked would lie too close to a pool they were in.
_POOLED = 40


@kernel
def calibrate(
    record: Record,
    sources: np.ndarray,
    target: int,
    codes: np.ndarray,
    nulls: Nulls,
    rate: Rate,
    slots: Slots,
    keys: np.ndarray,
    metric: int,
    bandwidth: float,
    first_lag: int,
    stopping: StoppingRule,
    hits: np.ndarray,
    drawn: np.ndarray,
    scores: np.ndarray,
) -> None:
    """Like `scan`, with the distance from the pooled surrogate waits as the score."""
    events, gaps = steps_of(record, target), gaps_of(record, target)
    indexed, waits = as_target(events, gaps), np.empty(len(events) * (_POOLED + 1), np.int64)
    for k in range(len(sources)):
        runs = shared_runs(gaps_of(record, sources[k]), gaps, record.n_steps)
        steps = steps_of(record, sources[k])
        plan = make_plan(steps, runs, record.n_steps, slots, nulls.kind[k], nulls.period[k], nulls.block[k], rate)
        observed = tally(waits[: fill_waits(_sorted(plan.events.step, codes), indexed, first_lag, waits, waits)])
        if moments(observed)[0] < 2:
            continue
        m = 0
        for number in range(_POOLED):
            m += fill_waits(_surrogate(plan, codes, ~keys[k], number), indexed, first_lag, waits[m:], waits[m:])
        if m < 2:
            continue
        pooled = tally(waits[:m])
        scores[k] = _distance(observed, pooled, metric, bandwidth)
        while drawn[k] < stopping.surrogates and hits[k] < stopping.hits:
            sample = tally(
                waits[: fill_waits(_surrogate(plan, codes, keys[k], drawn[k]), indexed, first_lag, waits, waits)]
            )
            hits[k] += not _distance(sample, pooled, metric, bandwidth) < scores[k] - TIE
            drawn[k] += 1


@kernel
def _distance(sample: np.ndarray, pooled: np.ndarray, metric: int, bandwidth: float) -> float:
    """Scaled so that its law under the null hardly depends on the number of waits."""
    (n, mean, _), (m, pooled_mean, _) = moments(sample), moments(pooled)
    if metric == 0:
        return abs(mean - pooled_mean) * np.sqrt(n)
    if metric == 3:
        return mmd(sample, n, pooled, m, bandwidth) * n
    ks, ad = ks_and_ad(sample, n, pooled, m)
    return ks * np.sqrt(n) if metric == 1 else ad


@kernel
def _surrogate(plan: Plan, codes: np.ndarray, key: np.uint64, number: int) -> np.ndarray:
    moved = np.empty(len(plan.events.step), np.uint32)
    draw(plan, key, number, np.zeros(2 * len(plan.segments.start), np.uint32), moved)
    return _sorted(moved, codes)


@kernel
def _sorted(steps: np.ndarray, codes: np.ndarray) -> np.ndarray:
    """The steps at which a wait can start, by a bucket sort: events are spread out, so few share a bucket."""
    scale = len(steps) / len(codes)
    ends = np.zeros(len(steps) + 1, np.int64)
    for step in steps:
        ends[int(step * scale) + 1] += codes[step] != ABSENT
    for bucket in range(len(steps)):
        ends[bucket + 1] += ends[bucket]
    ordered = np.empty(ends[-1], np.int32)
    for step in steps:
        if codes[step] != ABSENT:
            ordered[ends[int(step * scale)]] = step
            ends[int(step * scale)] += 1
    start = 0
    for bucket in range(len(steps)):
        if ends[bucket] - start > 1:
            shell_sort(ordered[start : ends[bucket]])
        start = ends[bucket]
    return ordered
