"""A link's typical delay, finer than a step: the mode of the lags between the two series' events.

1. Smooth the cross-correlogram with a Gaussian kernel, whose width follows that of the link's lag window.
2. Climb from the middle of the window to the nearest maximum. Chance coincidences lie evenly over the lags, so they
   pull neither way.
3. This is an M-estimate of location, so its variance is the sandwich estimate (Huber, 1967). The scores are summed
   over stretches of the record first, because the events of one cluster are not independent.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from tailwait._events.record import Record
from tailwait._events.waits import steps_of
from tailwait._inference.lead.direction import stretch_length
from tailwait._inference.lead.outline import count_lags
from tailwait._jit import kernel, leaf

DELAY_COLUMNS = ("delay", "delay_low", "delay_high")
BANDWIDTHS_IN_WINDOW = 4
"""The kernel's standard deviation is this part of the window, and at least a step."""
KERNEL_REACH = 5
"""Bandwidths, beyond which the kernel is taken as 0."""
MOST_STRIDES = 8
"""Of half a bandwidth. A correlogram that still rises after so many has no peak in the window."""
ROUNDING = 0.05
"""Steps: the most by which whole lags pull the mode towards the nearest of them."""
_HALVINGS = 14
_LEVEL = 0.95


class _Modes(NamedTuple):
    mode: np.ndarray
    variance: np.ndarray
    n_stretches: np.ndarray
    """That hold a lag near the mode."""


def delays(
    record: Record, sources: np.ndarray, targets: np.ndarray, low: np.ndarray, high: np.ndarray, ratio: np.ndarray
) -> dict[str, np.ndarray]:
    """`DELAY_COLUMNS` for links with these lag windows. They are NaN where `ratio` shows no excess."""
    out = _Modes(*np.full((len(_Modes._fields), len(sources)), np.nan))
    _modes(record, sources, targets, np.flatnonzero(ratio > 1), low, high, out)
    margin = special.stdtrit(out.n_stretches - 1, (1 + _LEVEL) / 2) * np.sqrt(out.variance + ROUNDING**2)
    mode = np.where(np.isfinite(margin), out.mode, np.nan)
    return dict(zip(DELAY_COLUMNS, (mode, mode - margin, mode + margin), strict=True))


@kernel
def _modes(
    record: Record,
    sources: np.ndarray,
    targets: np.ndarray,
    links: np.ndarray,
    lows: np.ndarray,
    highs: np.ndarray,
    out: _Modes,
) -> None:
    for k in links:
        a, b = steps_of(record, sources[k]), steps_of(record, targets[k])
        bandwidth = max(1.0, (highs[k] - lows[k] + 1) / BANDWIDTHS_IN_WINDOW)
        middle, reach = (lows[k] + highs[k]) / 2, (MOST_STRIDES / 2 + KERNEL_REACH) * bandwidth
        first_lag = np.int64(np.floor(middle - reach))
        counts = np.zeros(int(2 * reach) + 3, np.int64)
        count_lags(a, b, first_lag, counts)
        mode = first_lag + _climb(counts, middle - first_lag, bandwidth)
        if np.isnan(mode):
            continue
        length = stretch_length(record.n_steps, int(highs[k]))
        out.mode[k] = mode
        out.variance[k], out.n_stretches[k] = _sandwich(a, b, mode, bandwidth, length)


@leaf
def _slope(counts: np.ndarray, at: float, bandwidth: float) -> float:
    """Of the smoothed counts, up to a positive factor."""
    slope, reach = 0.0, KERNEL_REACH * bandwidth
    for place in range(int(np.ceil(at - reach)), int(at + reach) + 1):
        if counts[place]:
            distance = (place - at) / bandwidth
            slope += counts[place] * distance * np.exp(-distance * distance / 2)
    return slope


@leaf
def _climb(counts: np.ndarray, start: float, bandwidth: float) -> float:
    """The place of the nearest maximum uphill of `start`, or NaN: stride past it, then bisect."""
    stride = bandwidth / 2 if _slope(counts, start, bandwidth) > 0 else -bandwidth / 2
    for _ in range(MOST_STRIDES):
        if stride * _slope(counts, start + stride, bandwidth) <= 0:
            for _ in range(_HALVINGS):
                stride /= 2
                if stride * _slope(counts, start + stride, bandwidth) > 0:
                    start += stride
            return start + stride / 2
        start += stride
    return np.nan


@leaf
def _sandwich(a: np.ndarray, b: np.ndarray, mode: float, bandwidth: float, length: int) -> tuple[float, int]:
    """The variance of the mode, and the number of stretches of `length` steps that it rests on."""
    reach = KERNEL_REACH * bandwidth
    squares = curvature = score = 0.0
    first = n_stretches = 0
    stretch = counted = -1
    for step in a:
        if step // length != stretch:
            squares, score, stretch = squares + score * score, 0.0, step // length
        while first < len(b) and b[first] - step < mode - reach:
            first += 1
        for j in range(first, len(b)):
            distance = (b[j] - step - mode) / bandwidth
            if distance > KERNEL_REACH:
                break
            weight = np.exp(-distance * distance / 2)
            score += distance * weight
            curvature += (1 - distance * distance) * weight
            if abs(distance) <= 1 and counted != stretch:
                n_stretches, counted = n_stretches + 1, stretch
    return (squares + score * score) * (bandwidth / curvature) ** 2, n_stretches
