"""Find the step of increasing numbers, and which step each falls on."""

import numpy as np

from tailwait._io import limits

_JITTER = 0.3
"""How far a time may lie from its step, as a share of a step, and still count as even."""
_ADJACENT = 0.4
"""Below this share of neighbouring rows one step apart, a record is uneven rather than gappy."""
_RATE_CHANGE = 30
"""This many equal, longer intervals in a row are another sampling rate rather than gaps."""


class Uneven(Exception):
    """The interval after `row` does not fit the step. With `is_stray`, the next row is off a grid that most are on."""

    def __init__(self, row: int, is_stray: bool = False) -> None:
        self.row, self.is_stray = row, is_stray


class Sparse(Exception):
    """The times imply too many steps. The longest interval follows `row`."""

    def __init__(self, row: int, n_steps: float) -> None:
        self.row, self.n_steps = row, n_steps


def fit(times: np.ndarray, *, lenient: bool, step: float | None = None) -> tuple[np.ndarray, float]:
    """Step numbers from 0, and the step. `lenient` accepts any pattern of absent steps."""
    if len(times) < 2:
        return np.zeros(len(times), np.int64), step or 1.0
    # Subtract first: integer nanoseconds since 1970 do not survive conversion to float.
    elapsed = (times - times[0]).astype(np.float64)
    intervals = np.diff(elapsed)
    guess = step or _usual(intervals, lenient)
    jumps = np.rint(intervals / guess)
    check_size(jumps)
    if (jumps < 1).any():
        raise Uneven(int(np.argmax(jumps < 1)))
    steps = np.concatenate([[0], np.cumsum(jumps.astype(np.int64))])
    best = step or _slope(elapsed, steps)
    offsets = elapsed - steps * best
    strays = np.abs(offsets - np.median(offsets[:: 1 + len(offsets) // 1000])) > _JITTER * best
    if strays.mean() > 0.1:
        raise Uneven(int(np.argmax(np.abs(intervals / guess - jumps))))
    if strays.any():
        raise Uneven(int(np.argmax(strays)) - 1, is_stray=True)
    if not lenient:
        _check_pattern(jumps)
    resolution = float(np.spacing(float(np.abs(times[[0, -1]]).max())))
    return steps, step or _simplest(best, (np.ptp(offsets) + 2 * resolution) / steps[-1])


def _slope(elapsed: np.ndarray, steps: np.ndarray) -> float:
    """The median over pairs of rows half a record apart, which a few stray times cannot bend."""
    half = (len(steps) + 1) // 2
    early = np.arange(0, len(steps) - half, 1 + half // 1000)
    return float(np.median((elapsed[early + half] - elapsed[early]) / (steps[early + half] - steps[early])))


def check_size(jumps: np.ndarray) -> None:
    total = float(jumps.sum()) + 1
    if not total <= min(limits.STEPS, max(limits.SMALL_STEPS, limits.SPARSITY * (len(jumps) + 1))):
        raise Sparse(int(np.argmax(jumps)), total)


def _usual(intervals: np.ndarray, lenient: bool) -> float:
    """The mean of the short intervals, which undoes the rounding of printed times."""
    short = intervals.min() if lenient else np.quantile(intervals, 0.25, method="lower")
    return float(intervals[(intervals > 0.55 * short) & (intervals < 1.55 * short)].mean())


def _simplest(best: float, slack: float) -> float:
    """The step or rate with the fewest digits within `slack` of the best: 1/128, not 0.00781249."""
    for digits in range(1, 13):
        for candidate in (float(f"{best:.{digits}g}"), 1 / float(f"{1 / best:.{digits}g}")):
            if abs(candidate - best) <= slack:
                return candidate
    return best


def _check_pattern(jumps: np.ndarray) -> None:
    if len(jumps) >= 5 and np.mean(jumps == 1) < _ADJACENT:
        raise Uneven(int(np.argmax(jumps != 1)))
    starts = np.flatnonzero(np.diff(jumps, prepend=0))
    slower = (np.diff(starts, append=len(jumps)) >= _RATE_CHANGE) & (jumps[starts] > 1)
    # The same absence every night or winter is split by rows one step apart, so it never makes a run.
    if slower.any():
        raise Uneven(int(starts[np.argmax(slower)]))
