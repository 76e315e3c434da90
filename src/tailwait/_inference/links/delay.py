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
"""The *bandwidth* is the kernel's standard deviation. So many fit into the window, but each is at least a step."""
KERNEL_REACH = 5
"""Beyond this many bandwidths, the kernel is taken as 0."""
MOST_STRIDES = 8
"""A stride is half a bandwidth. A correlogram that still rises after so many has no peak in the window."""
ROUNDING = 0.05
"""Lags are whole steps, which pulls the mode towards the nearest of them, by up to this part of a step."""
_HALVINGS = 14
"""The last stride is halved this many times, to find the mode within it."""
_LEVEL = 0.95
"""The confidence level of the delay's interval."""


class _Modes(NamedTuple):
    """One entry for each link, in steps."""

    mode: np.ndarray
    variance: np.ndarray
    n_stretches: np.ndarray
    """The number of stretches that hold a lag within a bandwidth of the mode."""


def delays(
    record: Record, sources: np.ndarray, targets: np.ndarray, low: np.ndarray, high: np.ndarray, ratio: np.ndarray
) -> dict[str, np.ndarray]:
    """`DELAY_COLUMNS` for links with these lag windows. They are NaN where `ratio` shows no excess."""
    out = _Modes(*np.full((len(_Modes._fields), len(sources)), np.nan))
    links_with_excess = np.flatnonzero(ratio > 1)
    _modes(record, sources, targets, links_with_excess, low, high, out)
    standard_error = np.sqrt(out.variance + ROUNDING**2)
    margin = special.stdtrit(out.n_stretches - 1, (1 + _LEVEL) / 2) * standard_error
    # A mode that rests on under two stretches has no interval, and is not reported.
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
    """Fill in `out` for the rows in `links`. A link's window runs from its entry in `lows` to that in `highs`."""
    for k in links:
        a, b = steps_of(record, sources[k]), steps_of(record, targets[k])
        bandwidth = max(1.0, (highs[k] - lows[k] + 1) / BANDWIDTHS_IN_WINDOW)
        middle = (lows[k] + highs[k]) / 2
        reach = (MOST_STRIDES / 2 + KERNEL_REACH) * bandwidth  # as far as the climb can look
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
    """The slope of the smoothed counts, up to a positive factor. `at` is a place in `counts`, and need not be whole."""
    reach = KERNEL_REACH * bandwidth
    slope = 0.0
    for place in range(int(np.ceil(at - reach)), int(at + reach) + 1):
        if counts[place]:
            distance = (place - at) / bandwidth
            slope += counts[place] * distance * np.exp(-distance * distance / 2)
    return slope


@leaf
def _climb(counts: np.ndarray, start: float, bandwidth: float) -> float:
    """The place of the nearest maximum uphill of `start`; NaN if there is none within `MOST_STRIDES`."""
    rises_to_the_right = _slope(counts, start, bandwidth) > 0
    stride = bandwidth / 2 if rises_to_the_right else -bandwidth / 2
    for _ in range(MOST_STRIDES):
        if not _still_rises(counts, start, stride, bandwidth):
            return _bisect(counts, start, stride, bandwidth)
        start += stride
    return np.nan


@leaf
def _bisect(counts: np.ndarray, start: float, stride: float, bandwidth: float) -> float:
    """The place of a maximum that lies within one `stride` from `start`."""
    for _ in range(_HALVINGS):
        stride /= 2
        if _still_rises(counts, start, stride, bandwidth):
            start += stride
    return start + stride / 2


@leaf
def _still_rises(counts: np.ndarray, start: float, stride: float, bandwidth: float) -> bool:
    """Whether the way still leads uphill after one `stride` from `start`. A negative stride goes to the left."""
    return stride * _slope(counts, start + stride, bandwidth) > 0


@leaf
def _sandwich(a: np.ndarray, b: np.ndarray, mode: float, bandwidth: float, length: int) -> tuple[float, int]:
    """The variance of the mode, and the number of stretches of `length` steps that it rests on.

    `a` and `b` are the steps of the source's and the target's events. A stretch's *score* is its part of the slope of
    the smoothed counts at the mode. The variance is the sum of the squared scores, over the squared curvature.
    """
    reach = KERNEL_REACH * bandwidth
    squares = curvature = score = 0.0
    first = n_stretches = 0
    stretch = last_counted = -1
    for step in a:
        if step // length != stretch:
            squares += score * score
            score = 0.0
            stretch = step // length
        while first < len(b) and b[first] - step < mode - reach:
            first += 1
        for j in range(first, len(b)):
            distance = (b[j] - step - mode) / bandwidth
            if distance > KERNEL_REACH:
                break
            weight = np.exp(-distance * distance / 2)
            score += distance * weight
            curvature += (1 - distance * distance) * weight
            if abs(distance) <= 1 and last_counted != stretch:
                n_stretches += 1
                last_counted = stretch
    squares += score * score  # the last stretch
    return squares * (bandwidth / curvature) ** 2, n_stretches
