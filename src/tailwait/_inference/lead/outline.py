"""The few figures that every pair gets, significant or not, at the cost of a walk or two along its events."""

from typing import NamedTuple

import numpy as np

from tailwait._events.record import Record
from tailwait._inference.lead.chances import count_followed, usual_share, watched_runs
from tailwait._jit import leaf

SHORT = 4
"""Natural steps. Where no lags stand out, `lead` compares those up to this one."""
_NARROW = 32


class _Outline(NamedTuple):
    lead: np.ndarray
    lag: np.ndarray
    follows: np.ndarray
    usually: np.ndarray


def outline(
    record: Record,
    sources: np.ndarray,
    targets: np.ndarray,
    low: np.ndarray,
    high: np.ndarray,
    ratio: np.ndarray,
    natural_step: int = 1,
) -> dict[str, np.ndarray]:
    """`lead` over the shortest lags; and `lag`, `follows` and `usually` for the window from `low` to `high`.

    These are NaN for a pair with no window. Where `ratio` is under 1, `lag` is the lag with the fewest events.
    """
    out = _Outline(*np.full((len(_Outline._fields), len(sources)), np.nan))
    low, high = (np.nan_to_num(end, nan=-1).astype(np.int64) for end in (low, high))
    runs = np.empty(2 * np.diff(record.gap_offsets).max() + 2, np.int64)
    short = SHORT * natural_step
    counts = np.empty(high.max(initial=0) + 2 * short + 1, np.int64)
    marks = np.zeros(record.n_steps + short + len(counts), np.uint16)
    _outline(record, sources, targets, low, high, ratio < 1, short, runs, counts, marks, out)
    known = np.where(np.isnan(out.lead), np.nan, 1)
    return out._asdict() | {"lead_lag_low": known, "lead_lag_high": short * known}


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
    out: _Outline,
) -> None:
    """`marks` is room for the number of the target's events at each step, from step -`short` on."""
    marked, marked_target = record.steps[:0], -1
    for k in range(len(sources)):
        source, target, low, high = sources[k], targets[k], lows[k], highs[k]
        a = record.steps[record.offsets[source] : record.offsets[source + 1]]
        b = record.steps[record.offsets[target] : record.offsets[target + 1]]
        gaps_a = record.gaps[record.gap_offsets[source] : record.gap_offsets[source + 1]]
        gaps_b = record.gaps[record.gap_offsets[target] : record.gap_offsets[target + 1]]
        if not (len(a) and len(b) and watched_runs(gaps_a, gaps_b, record.n_steps, low - low, low - low, room)):
            continue
        if target != marked_target:
            for step in marked:
                marks[step + short] = 0
            for step in b:
                marks[step + short] += 1
            marked, marked_target = b, target
        after = before = 0
        for step in a:
            for lag in range(short):
                after, before = after + marks[np.uint64(step + short + 1 + lag)], before + marks[np.uint64(step + lag)]
        out.lead[k] = (after - before) / max(after + before, 1)
        if high < 0:
            continue
        runs, window = room[: watched_runs(gaps_a, gaps_b, record.n_steps, low, high, room)], counts[: high - low + 1]
        if len(window) <= _NARROW:
            followed, n = _look_up(a, marks[short + low :], runs, window)
        else:
            count_lags(a, b, low, window)
            followed, n = count_followed(a, b, runs, low, high)
        best, sign = low, -1 if fewer[k] else 1
        for lag in range(low + 1, high + 1):
            if sign * window[lag - low] > sign * window[best - low]:
                best = lag
        out.lag[k], out.follows[k], out.usually[k] = best, followed / n, usual_share(b, runs, low, high)


@leaf
def _look_up(a: np.ndarray, marks: np.ndarray, runs: np.ndarray, counts: np.ndarray) -> tuple[int, int]:
    """`count_lags` and `count_followed` at once, without the branches of a walk along both series."""
    counts[:] = followed = n = r = 0
    for step in a:
        seen = 0
        for lag in range(np.uint64(len(counts))):
            counts[lag] += marks[np.uint64(step) + lag]
            seen += marks[np.uint64(step) + lag]
        while r < len(runs) and runs[r + 1] <= step:
            r += 2
        watched = r < len(runs) and runs[r] <= step
        followed, n = followed + (watched & (seen > 0)), n + watched
    return followed, n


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
