"""Transforms applied to a series before its thresholds are set."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from tailwait._errors import InputError

RETURNS = ("log-returns", "returns", "scaled-returns")
"""The transforms that take a series for a price."""
VOLATILITY_DECAY = 0.94
"""The weight that a step leaves to those before it: the usual choice for daily prices, a half-life of 11 steps."""
WARM_UP = 20
"""Returns that it takes to know a volatility."""


def transformed(
    values: np.ndarray, transform: str | None, place: Callable[[int], str], long_gap: np.ndarray | None = None
) -> np.ndarray:
    """The series on the same steps. A change runs from the last observation, unless a step of `long_gap` lies between.

    `place` words where a step is, for the error message.
    """
    if transform is None:
        return values
    if transform in RETURNS and (bad := np.flatnonzero(values <= 0)).size:
        raise InputError(
            f"{place(int(bad[0]))} is {values[bad[0]]:g}, but {transform} need positive values."
            " If the data are changes already, leave the transform out; otherwise use the 'diff' transform."
        )
    seen = np.flatnonzero(~np.isnan(values))
    observed, later = values[seen], seen[1:]
    if transform == "returns":
        moves = observed[1:] / observed[:-1] - 1
    else:
        moves = np.diff(observed if transform == "diff" else np.log(observed))
    if long_gap is not None:
        moves, later = moves[~long_gap[later - 1]], later[~long_gap[later - 1]]
    changes = np.full_like(values, np.nan)
    changes[later] = _over_volatility(moves) if transform == "scaled-returns" else moves
    return changes


def _over_volatility(returns: np.ndarray) -> np.ndarray:
    """Each return over the root of a decaying mean of the squares before it."""
    variance = pd.Series(returns**2).ewm(alpha=1 - VOLATILITY_DECAY, min_periods=WARM_UP).mean().shift().to_numpy()
    return returns / np.sqrt(np.where(variance > 0, variance, np.nan))
