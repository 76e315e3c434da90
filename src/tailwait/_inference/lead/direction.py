"""Who leads: target events shortly after a source event (F) against those as shortly before it (R).

Only events at steps where both series are observed count. Otherwise the one whose observation begins first would lead.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from tailwait._events.record import Record
from tailwait._events.waits import gaps_of
from tailwait._inference.lead.chances import keep_within
from tailwait._inference.lead.correlogram import correlogram
from tailwait._inference.lead.outline import SHORT
from tailwait._inference.nulls.choice import Nulls
from tailwait._inference.nulls.plans import BLOCKS, shared_runs
from tailwait._jit import kernel, leaf

_Both = tuple[np.ndarray, np.ndarray]

_MOST_STRETCHES = 256
CLEAR_EXCESS = 3.0
"""The log-likelihood ratio from which some lags stand out."""
_CHECK = 1.645
"""A check only has to confirm a lead, at the one-sided 5% level, since the lead's own test is adjusted."""
_FEEDBACK = 3.0
"""The z-score that a lead must reach at other lags than those where the opposite lead shows."""


class _Leads(NamedTuple):
    lead: np.ndarray
    lead_z: np.ndarray
    lead_check: np.ndarray
    """The z-score among the first events of bursts."""
    lead_lag_low: np.ndarray
    lead_lag_high: np.ndarray


def lead_statistics(
    record: Record, sources: np.ndarray, targets: np.ndarray, nulls: Nulls, reach: np.ndarray, natural_step: int = 1
) -> dict[str, np.ndarray]:
    """`lead`, the lags compared, and the z-scores for `lead_p`. `reach` is each series' longest lag."""
    reaches, short = np.maximum(reach[sources], reach[targets]), SHORT * natural_step
    # A season or a drift puts an excess into any wide band, and one that is lopsided if the seasons differ.
    widest = np.where(nulls.kind == BLOCKS, reaches, np.maximum(short, nulls.block // 4 * (nulls.period == 0)))
    out = _Leads(*np.full((len(_Leads._fields), len(sources)), np.nan))
    _leads(record, sources, targets, reaches, widest, short, nulls.period, out)
    return out._asdict()


def lead_p(z: np.ndarray, check: np.ndarray) -> np.ndarray:
    """One-sided. A lead that fails a check is no surer than that check."""
    return special.ndtr(-np.where(check < _CHECK, np.minimum(z, check), z))


@kernel
def _leads(
    record: Record,
    sources: np.ndarray,
    targets: np.ndarray,
    reaches: np.ndarray,
    widest: np.ndarray,
    short: int,
    periods: np.ndarray,
    out: _Leads,
) -> None:
    for k in range(len(sources)):
        a = slice(record.offsets[sources[k]], record.offsets[sources[k] + 1])
        b = slice(record.offsets[targets[k]], record.offsets[targets[k] + 1])
        runs = shared_runs(gaps_of(record, sources[k]), gaps_of(record, targets[k]), record.n_steps)
        chance = pairs_per_lag(record.steps[a], record.steps[b], runs)
        if not chance > 0:
            continue
        within = np.zeros(2 * reaches[k] + 1, np.int64)
        onsets = _within(record.steps[a], record.steps[a], runs), _within(record.steps[b], record.steps[b], runs)
        correlogram(onsets[0], onsets[1], within)
        low = high = int(np.int64(0))  # Numba would compile the callees once more for a literal
        # If the target leads at the clearest lags, the source may still lead at others: that is feedback.
        for is_second in (False, True):
            low, high = _band(within, 2 * chance, widest[k], low, high)
            if not high:
                if is_second:
                    break
                low, high = 1, min(short, reaches[k])
            after, before = _sides(within, low, high)
            z = check = -np.inf
            if after > before:
                ends = _within(record.steps[a], record.ends[a], runs), _within(record.steps[b], record.ends[b], runs)
                z, check = _z_scores(onsets, ends, low, high, stretch_length(_span(runs), high), periods[k])
            if not is_second or min(z, check) > _FEEDBACK:
                out.lead[k], out.lead_z[k], out.lead_check[k] = (after - before) / max(after + before, 1), z, check
                out.lead_lag_low[k], out.lead_lag_high[k] = low, high
            if after >= before:
                break


@kernel
def _within(steps: np.ndarray, values: np.ndarray, runs: np.ndarray) -> np.ndarray:
    """The `values` of the events whose `steps` lie within `runs`."""
    kept = np.empty(len(steps), np.int32)
    return kept[: keep_within(steps, values, runs, kept)]


@leaf
def _span(runs: np.ndarray) -> int:
    span = 0
    for r in range(0, len(runs), 2):
        span += runs[r + 1] - runs[r]
    return span


@leaf
def stretch_length(n_steps: int, last_lag: int) -> int:
    return max(4 * last_lag, n_steps // _MOST_STRETCHES + 1)


@kernel
def _z_scores(onsets: _Both, ends: _Both, low: int, high: int, length: int, period: float) -> tuple[float, float]:
    """Of the lead, and of its check."""
    a, b = onsets
    counts = np.zeros((2, max(ends[0][-1], ends[1][-1]) // length + 1), np.int64)
    count_sides(a, b, low, high, length, counts)
    z = lopsidedness(counts)
    if period:
        z = min(z, _beyond_cycle(a, b, low, high, length, period))
    # A noisy series crosses its threshold later in a shared episode than a smooth one, with no lag at all.
    # It also leaves it earlier, so the ends of the episodes cancel that; a true lag shifts both alike.
    count_sides(ends[0], ends[1], low, high, length, counts)
    z = min(z, lopsidedness(counts))
    # Of two series that start together, the one that fires again seems to follow.
    counts = np.zeros(counts.shape, np.int64)
    count_sides(_burst_starts(a, high), _burst_starts(b, high), low, high, length, counts)
    return z, lopsidedness(counts)


@kernel
def _burst_starts(steps: np.ndarray, pause: int) -> np.ndarray:
    """The events that come more than `pause` steps after the one before."""
    starts, n = np.empty(len(steps), np.int32), 0
    for e in range(len(steps)):
        if e == 0 or steps[e] - steps[e - 1] > pause:
            starts[n] = steps[e]
            n += 1
    return starts[:n]


@kernel
def _beyond_cycle(a: np.ndarray, b: np.ndarray, low: int, high: int, length: int, period: float) -> float:
    """The z-score of F - R, less its value whole periods away: cycles that peak at different hours are lopsided."""
    shift = int(np.ceil(3 * high / period) * period + 0.5)
    counts = np.zeros((2, (max(a[-1], b[-1]) + 2 * shift) // length + 1), np.int64)
    source, target = np.empty(len(a), np.int32), np.empty(len(b), np.int32)
    for e in range(len(a)):
        source[e] = a[e] + shift
    for moved in (0, 1, 1, 2):
        for e in range(len(b)):
            target[e] = b[e] + moved * shift
        if moved == 1:
            count_sides(source, target, low, high, length, counts)
        else:  # the other way round, so that it is subtracted
            count_sides(target, source, low, high, length, counts)
    return lopsidedness(counts)


@leaf
def pairs_per_lag(a: np.ndarray, b: np.ndarray, runs: np.ndarray) -> float:
    """How many (source event, target event) pairs chance puts at any one lag."""
    n_a = n_b = 0
    for r in range(0, len(runs), 2):
        n_a += _n_before(a, runs[r + 1]) - _n_before(a, runs[r])
        n_b += _n_before(b, runs[r + 1]) - _n_before(b, runs[r])
    return n_a * n_b / _span(runs)


@leaf
def _n_before(steps: np.ndarray, step: int) -> int:
    low, high = 0, len(steps)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if steps[middle] < step else (low, middle)
    return low


@leaf
def _sides(within: np.ndarray, low: int, high: int) -> tuple[int, int]:
    """F and R, for the lags from `low` to `high`."""
    zero = len(within) // 2
    before = within[zero - low] - (within[zero - high - 1] if high < zero else 0)
    return within[zero + high] - within[zero + low - 1], before


@leaf
def _band(within: np.ndarray, chance: float, widest: int, taken_low: int, taken_high: int) -> tuple[int, int]:
    """The lags, apart from those taken, at which F + R most exceeds chance; (0, 0) if none clearly does.

    Being blind to direction, the choice does not bias the test.
    """
    reach = len(within) // 2
    best, low, high, width = CLEAR_EXCESS, 0, 0, 1
    while width <= widest:
        for start in range(0, min(reach, max(8 * width, 32)), max(1, width // 2)):
            stop = min(start + width, reach)
            if start < taken_high and stop >= taken_low:
                continue
            after, before = _sides(within, start + 1, stop)
            observed, expected = after + before, chance * (stop - start)
            if observed > expected + np.sqrt(2 * best * expected):  # else the score cannot reach the best
                score = observed * np.log(observed / expected) - observed + expected - np.log(1 + start / width)
                if score > best:
                    best, low, high = score, start + 1, stop
        width *= 2
    return low, high


@leaf
def count_sides(a: np.ndarray, b: np.ndarray, low: int, high: int, length: int, counts: np.ndarray) -> None:
    """Add F to counts[0] and R to counts[1], by the stretch of `length` steps that holds each pair's midpoint."""
    first = 0
    for step in a:
        while first < len(b) and b[first] < step - high:
            first += 1
        j = first
        while j < len(b) and b[j] <= step + high:
            if abs(b[j] - step) >= low:
                counts[int(b[j] < step), (b[j] + step) // 2 // length] += 1
            j += 1


@leaf
def lopsidedness(counts: np.ndarray) -> float:
    """The z-score of F - R when each stretch of time could as well be mirrored.

    Whole stretches are mirrored, not single pairs, because the pairs in one cluster share their events.
    """
    difference = squares = 0.0
    for stretch in range(counts.shape[1]):
        lean = counts[0, stretch] - counts[1, stretch]
        difference += lean
        squares += lean * lean
    return (difference - 1) / np.sqrt(squares)
