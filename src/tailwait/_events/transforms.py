"""Transforms applied to a series before its thresholds are set."""

from collections.abc import Callable

import numpy as np

from tailwait._errors import InputError


def transformed(values: np.ndarray, transform: str | None, place: Callable[[int], str]) -> np.ndarray:
    """The series on the same steps; a change is missing at the first step and next to any missing value.

    `place` words where a step is, for the error message.
    """
    if transform is None:
        return values
    changes = np.full_like(values, np.nan)
    if transform == "diff":
        changes[1:] = np.diff(values)
        return changes
    bad = np.flatnonzero(values <= 0)
    if bad.size:
        raise InputError(
            f"{place(int(bad[0]))} is {values[bad[0]]:g}, but {transform} need positive values."
            " If the data are changes already, leave the transform out; otherwise use the 'diff' transform."
        )
    changes[1:] = np.diff(np.log(values)) if transform == "log-returns" else values[1:] / values[:-1] - 1
    return changes


def wanders(values: np.ndarray) -> bool:
    """Whether a positive series moves like a price: so slowly that it hardly ever returns to its median."""
    observed = values[~np.isnan(values)]
    if observed.size < 100 or observed.min() <= 0:
        return False
    above = observed > np.median(observed)
    # A random walk of n steps crosses its median about sqrt(n) times; a stationary series, in proportion to n.
    return bool(0 < np.count_nonzero(above[1:] != above[:-1]) < 2 * np.sqrt(observed.size))
