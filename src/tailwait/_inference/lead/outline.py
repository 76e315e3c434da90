"""The few figures that every pair gets, significant or not, at the cost of a walk or two along its events."""

from typing import NamedTuple

import numpy as np

from tailwait._events.record import Record
from tailwait._inference.lead.chances import (
    UNWATCHED,
    count_outcomes,
    follows_columns,
    keep_within,
    mark_outcomes,
    usual_share,
    watched_runs,
)
from tailwait._jit import leaf

SHORT = 4
"""Natural steps. Where no lags stand out, `lead` compares those up to this one."""
_NARROW = 32


class _Outline(NamedTuple):
    lead: np.ndarray
    lag: np.ndarray
    usually: np.ndarray
    n_followed: np.ndarray
    n_events: np.ndarray
    worth: np.ndarray


def outline(
    record: Record,
    sources: np.ndarray,
    targets: np.ndarray,
    low: np.ndarray,
    high: np.ndarray,
    ratio: np.ndarray,
    natural_step: int = 1,
) -> dict[str, np.ndarray]:
    """`lead` over the shortest lags; and `lag`, `usually` and the columns of `follows` for the lags `low` to `high`.

    A pair with no window has NaN, and counts of 0. Where `ratio` is under 1, `lag` is the lag with the fewest events.
    """
    lead, lag, usually, worth = np.full((4, len(sources)), np.nan)
    n_followed, n_events = np.zeros((2, len(sources)), np.int64)
    out = _Outline(lead, lag, usually, n_followed, n_events, worth)
    low, high = (np.nan_to_num(end, nan=-1).astype(np.int64) for end in (low, high))
    runs = np.empty(2 * np.diff(record.gap_offsets).max() + 2, np.int64)
    short = SHORT * natural_step
    counts = np.empty(high.max(initial=0) + 2 * short + 1, np.int64)
    marks = np.zeros(record.n_steps + short + len(counts), np.uint16)
    outcomes = np.empty(record.n_events.max(initial=0), np.int8)
    shared = np.empty((2, len(outcomes)), np.int32)
    _outline(record, sources, targets, low, high, ratio < 1, short, runs, counts, marks, outcomes, shared, out)
    known = np.where(np.isnan(lead), np.nan, 1)
    leading = {"lead": lead, "lead_lag_low": known, "lead_lag_high": short * known}
    return leading | {"lag": lag, "usually": usually} | follows_columns(n_followed, n_events, worth)


@leaf
def _outline(
    record: Record,
    sources: np.ndarray,
    targets: np.ndarray,
    lows: np.ndarray,
    highs: np.ndarray,
    fewer: np.ndarray,
    short: int,
    room: np.ndarray,
    counts: np.ndarray,
    marks: np.ndarray,
    outcomes: np.ndarray,
    shared: np.ndarray,
    out: _Outline,
) -> None:
    """`marks` is room for the number of the target's events at each step, from step -`short` on.

    `shared` is room for each series' events at the steps where both are observed: only those count for `lead`.
    """
    marked, marked_target = record.steps[:0], -1
    for k in range(len(sources)):
        source, target, low, high = sources[k], targets[k], lows[k], highs[k]
        a = record.steps[record.offsets[source] : record.offsets[source + 1]]
        b = record.steps[record.offsets[target] : record.offsets[target + 1]]
        gaps_a = record.gaps[record.gap_offsets[source] : record.gap_offsets[source + 1]]
        gaps_b = record.gaps[record.gap_offsets[target] : record.gap_offsets[target + 1]]
        both = room[: watched_runs(gaps_a, gaps_b, record.n_steps, low - low, low - low, room)]
        if not (len(a) and len(b) and len(both)):
            continue
        if target != marked_target:
            for step in marked:
                marks[step + short] = 0
            for step in b:
                marks[step + short] += 1
            marked, marked_target = b, target
        after = before = 0
        if len(gaps_a) or len(gaps_b):
            shared_a = shared[0, : keep_within(a, a, both, shared[0])]
            shared_b = shared[1, : keep_within(b, b, both, shared[1])]
            around = counts[: 2 * short + 1]
            count_lags(shared_a, shared_b, np.int64(-short), around)
            for lag in range(short):
                after, before = after + around[short + 1 + lag], before + around[lag]
        else:
            for step in a:
                for lag in range(short):
                    after += marks[np.uint64(step + short + 1 + lag)]
                    before += marks[np.uint64(step + lag)]
        out.lead[k] = (after - before) / max(after + before, 1)
        if high < 0:
            continue
        runs, window = room[: watched_runs(gaps_a, gaps_b, record.n_steps, low, high, room)], counts[: high - low + 1]
        if len(window) <= _NARROW:
            _look_up(a, marks[short + low :], runs, window, outcomes[: len(a)])
        else:
            count_lags(a, b, low, window)
            mark_outcomes(a, b, runs, low, high, outcomes[: len(a)])
        best, sign = low, -1 if fewer[k] else 1
        for lag in range(low + 1, high + 1):
            if sign * window[lag - low] > sign * window[best - low]:
                best = lag
        out.lag[k] = best
        out.usually[k] = usual_share(b, runs, low, high)
        out.n_followed[k], out.n_events[k], out.worth[k] = count_outcomes(outcomes[: len(a)])


@leaf
def _look_up(a: np.ndarray, marks: np.ndarray, runs: np.ndarray, counts: np.ndarray, outcomes: np.ndarray) -> None:
    """`count_lags` and `mark_outcomes` at once, without the branches of a walk along both series."""
    counts[:] = r = 0
    for i in range(np.uint64(len(a))):
        step, seen = a[i], 0
        for lag in range(np.uint64(len(counts))):
            counts[lag] += marks[np.uint64(step) + lag]
            seen += marks[np.uint64(step) + lag]
        while r < len(runs) and runs[r + 1] <= step:
            r += 2
        watched = r < len(runs) and runs[r] <= step
        outcomes[i] = int(seen > 0) if watched else UNWATCHED


@leaf
def count_lags(a: np.ndarray, b: np.ndarray, first_lag: int | np.int64, counts: np.ndarray) -> None:
    """Fill in how many pairs of events, one of each series, lie at each lag from `first_lag` on."""
    counts[:] = 0
    first = 0
    for step in a:
        earliest = step + first_lag
        while first < len(b) and b[first] < earliest:
            first += 1
        for j in range(first, len(b)):
            if b[j] - earliest >= len(counts):
                break
            counts[b[j] - earliest] += 1
