"""A pair's far tail, from the moment generating function of its surrogates.

A window's log-likelihood ratio is the largest t O - (e^t - 1) E over t. For the t at which the window would just
reach the pair's score, that is a sum over the source's events. The blocks of a local null shift independently, so the
mean of its exponential is a product over blocks, each an exact mean over that block's shifts. Chernoff's bound follows
for each window, and their sum bounds the p-value. The same exponentials say how to draw surrogates that reach the
score often, and how little each of those should count.

A *lane* is a window and a sign: an excess or a shortfall.
"""

from typing import NamedTuple

import numpy as np

from tailwait._inference.nulls.drawing import below, mix
from tailwait._inference.nulls.plans import YEARS, Plan, landing, odds_of, wrapped
from tailwait._inference.significance.windows import Windows
from tailwait._jit import as_int, inlined, kernel, leaf
from tailwait._packs import PACK, load, plus, repeated, store, table_for, times

_PASSES = 3
_NEAR_ENOUGH = 0.3
"""No further pass is made for a gain of less than this in the log of the bound."""
_BEYOND_DOUBT = -20.0
"""Nor for less than a quarter of it, once it is this low."""
_STEEPEST = 10.0
"""The largest |t|; a shortfall cannot go below no event, which t = -inf would stand for."""


class Lanes(NamedTuple):
    """A lane's exponent is `per_ended` O - `per_expected` E."""

    window: np.ndarray
    per_ended: np.ndarray
    per_expected: np.ndarray
    needed: np.ndarray
    """What the exponent is when the window reaches the score."""
    log_bound: np.ndarray


@kernel
def landings(plan: Plan, codes: np.ndarray, n_bins: int) -> np.ndarray:
    """(events, shifts): the code of each event's wait after each shift, with 2 `n_bins` for no wait."""
    most = len(plan.segments.start)
    if plan.kind != YEARS:
        most = 0
        for length in plan.segments.length:
            most = max(most, length)
    rows = np.empty((len(plan.events.step), most), np.uint8)
    _fill_landings(plan, codes, rows)
    flat, absent = rows.reshape(-1), np.uint8(2 * n_bins)
    for i in range(len(flat)):
        flat[i] = min(flat[i], absent)
    return rows


@leaf
def _fill_landings(plan: Plan, codes: np.ndarray, rows: np.ndarray) -> None:
    events, real, unit, beyond = plan.events, plan.real, np.uint32(plan.unit), np.uint32(plan.beyond)
    for e in range(len(rows)):
        row, offset, size, base = rows[e], events.offset[e], events.size[e], events.base[e]
        if plan.kind == YEARS:
            for year in range(len(row)):
                row[year] = codes[landing(plan, plan.segments.start[year] + offset)]
            continue
        n_shifts = np.uint64(plan.segments.length[events.segment[e]])
        if unit == 1 and not len(real) and base + size <= beyond:  # the block, turned: two plain copies
            for shift in range(n_shifts - offset):
                row[shift] = codes[base + offset + shift]
            for shift in range(offset):
                row[n_shifts - offset + shift] = codes[base + shift]
        else:
            for shift in range(n_shifts):
                row[shift] = codes[landing(plan, as_int(base + wrapped(np.uint32(offset + shift * unit), size)))]


@kernel
def best_lanes(
    plan: Plan, rows: np.ndarray, windows: Windows, hazard: np.ndarray, usual: np.ndarray, side: int, score: float
) -> Lanes:
    """Each lane, scaled to give about its lowest bound. `usual` is the running total of E in a usual surrogate."""
    n_windows = len(windows.first)
    n = n_windows * (2 if side == 0 else 1)
    # Years swap places, so they are not independent. The mean of a product over a random order is at most the product
    # of the root mean squares (Carlen, Lieb and Loss, 2006).
    power = 2.0 if plan.kind == YEARS else 1.0
    space = np.zeros((9, n))
    tried = Lanes(np.empty(n, np.int64), space[0], space[1], space[2], space[3])
    best, scale = Lanes(tried.window, space[4], space[5], space[6], space[7]), space[8]
    for lane in range(n):
        w = tried.window[lane] = lane % n_windows
        tried.needed[lane] = max(score + windows.penalty[w], 1e-3)
        expected = max(usual[windows.stop[w]] - usual[windows.first[w]], 1e-6)
        t = _slope(tried.needed[lane] / expected, side if side else 1 - 2 * (lane // n_windows))
        tried.per_ended[lane], tried.per_expected[lane], scale[lane] = t, np.expm1(t), 1 / power
    factors, totals = room_for(n, len(hazard), rows)
    room = np.empty((2, factors.shape[1]))
    for _ in range(_PASSES):
        for lane in range(n):
            tried.per_ended[lane] *= scale[lane]
            tried.per_expected[lane] *= scale[lane]
            tried.needed[lane] *= scale[lane]
            fill_factors(windows, hazard, tried, lane, power, factors[:, lane])
        _log_means(plan, rows, factors, totals, room[0], room[1])
        if _rescale(tried, room[1], power, best, scale):
            break
    return best


@leaf
def _rescale(tried: Lanes, log_means: np.ndarray, power: float, best: Lanes, scale: np.ndarray) -> bool:
    """Keep the lanes that improved, say how to scale each for the next pass, and whether that is not worth it."""
    now = hoped = -np.inf
    for lane in range(len(scale)):
        log_bound = log_means[lane] / power - tried.needed[lane]
        if log_bound < best.log_bound[lane]:
            best.per_ended[lane], best.per_expected[lane] = tried.per_ended[lane], tried.per_expected[lane]
            best.needed[lane], best.log_bound[lane] = tried.needed[lane], log_bound
        # For a normal law the log bound is a parabola in the scale, which starts with a slope of -2 `needed`.
        curvature = log_bound / tried.needed[lane] + 2
        scale[lane] = min(max(1 / max(curvature, 1e-9), 0.3), 2.5)
        now = np.logaddexp(now, best.log_bound[lane])
        hoped = np.logaddexp(hoped, min(best.log_bound[lane], -tried.needed[lane] * scale[lane]))
    return now - hoped < (_NEAR_ENOUGH if now > _BEYOND_DOUBT else -now / 4)


@leaf
def _slope(score_per_expected: float, sign: int) -> float:
    """The t = log(O/E) at which O log(O/E) - (O - E) is this multiple of E, on the side of `sign`."""
    if sign < 0 and score_per_expected >= 1:
        return -_STEEPEST
    t = sign * min(np.sqrt(2 * score_per_expected), 1 + np.log1p(score_per_expected))
    for _ in range(4):
        ratio = np.exp(t)
        t -= (ratio * (t - 1) + 1 - score_per_expected) / (ratio * t)
    return min(max(t, -_STEEPEST), _STEEPEST)


@leaf
def fill_factors(windows: Windows, hazard: np.ndarray, lanes: Lanes, lane: int, power: float, out: np.ndarray) -> None:
    """By code, the exponential of what one wait adds to the lane's exponent."""
    first, stop = windows.first[lanes.window[lane]], windows.stop[lanes.window[lane]]
    survived, ended = 1.0, np.exp(power * lanes.per_ended[lane])
    for b in range(len(hazard)):
        inside = first <= b < stop
        if inside:
            survived *= np.exp(-power * lanes.per_expected[lane] * hazard[b])
        out[2 * b], out[2 * b + 1] = survived * (ended if inside else 1.0), survived


@kernel
def room_for(n_lanes: int, n_bins: int, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Room for the lanes' factors by code, and for their running totals by shift. A missing wait's factor stays 1."""
    factors, totals = table_for(2 * n_bins + 1, n_lanes, np.float32), table_for(rows.shape[1] + 1, n_lanes, np.float32)
    factors[:], totals[:] = 1, 0
    return factors, totals


@inlined
def _add_up(plan: Plan, rows: np.ndarray, factors: np.ndarray, segment: int, totals: np.ndarray, running: bool) -> int:
    """Shift by shift and for all lanes at once, the running mean of the product of one segment's waits' factors.

    Only the last is kept unless `running`. Returns the number of shifts; 0 for a segment without events.
    """
    so_far, weighted = plan.segments.events_so_far, len(plan.odds) > 0
    first, stop = np.uint64(so_far[segment - 1] if segment else 0), np.uint64(so_far[segment])
    if first == stop:
        return 0
    n_shifts = rows.shape[1] if plan.kind == YEARS else plan.segments.length[segment]
    even, second = np.float32(1 / n_shifts), first + np.uint64(1)
    for lane in range(0, factors.shape[1], PACK):
        total = load(totals, 0, lane)
        for shift in range(np.uint64(n_shifts)):
            product = repeated(np.float32(odds_of(plan, segment, as_int(shift))) if weighted else even)
            product = times(product, load(factors, rows[first, shift], lane))
            if stop > second:  # most segments have one or two events, and need no inner loop
                product = times(product, load(factors, rows[second, shift], lane))
                for e in range(second + np.uint64(1), stop):
                    product = times(product, load(factors, rows[e, shift], lane))
            total = plus(total, product)
            if running:
                store(totals, as_int(shift) + 1, lane, total)
        store(totals, n_shifts, lane, total)
    return n_shifts


@leaf
def _log_means(
    plan: Plan, rows: np.ndarray, factors: np.ndarray, totals: np.ndarray, product: np.ndarray, logs: np.ndarray
) -> None:
    """The log of the mean, over all surrogates, of the product of their waits' factors. An overflow gives infinity."""
    n = np.uint64(len(logs))
    product[:], logs[:] = 1.0, 0.0
    for j in range(len(plan.segments.start)):
        n_shifts = _add_up(plan, rows, factors, j, totals, False)
        mean = totals[n_shifts]
        for lane in range(n if n_shifts else np.uint64(0)):
            product[lane] *= mean[lane] if mean[lane] > 1e-30 else np.inf
        for lane in range(n if j % 4 == 0 else np.uint64(0)):
            if not 1e-100 < product[lane] < 1e100:
                logs[lane], product[lane] = logs[lane] + np.log(product[lane]), 1.0
    for lane in range(n):
        logs[lane] += np.log(product[lane])


@leaf
def draw_tilted(
    plan: Plan, rows: np.ndarray, factors: np.ndarray, totals: np.ndarray, key: np.uint64, shifts: np.ndarray
) -> None:
    """A surrogate for each column of `factors`, in which a shift is favoured by the product of its waits' factors.

    `shifts` is (segments, columns), and starts as zeros.
    """
    n = np.uint64(factors.shape[1])
    for j in range(len(plan.segments.start)):
        n_shifts = _add_up(plan, rows, factors, j, totals, True)
        stream, drawn, chosen = mix(key + np.uint64(j)), totals[n_shifts], shifts[j]
        for column in range(n):
            drawn[column] *= np.float32(below(stream, column, 2**24) * 2.0**-24)
        for shift in range(1, n_shifts):
            passed = totals[shift]
            for column in range(n):
                chosen[column] += passed[column] <= drawn[column]
