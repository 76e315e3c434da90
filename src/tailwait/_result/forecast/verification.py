"""The backtest's chances against their outcomes: reliability, and hits against false alarms."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from tailwait._inference.lead.chances import LEVEL, wilson

_EDGES = np.array([0, 0.003, 0.01, 0.03, 0.06, 0.1, 0.2, 0.3, 0.45, 0.6, 0.8, 1])
_FEWEST_IN_BIN = 10


def reliability(chances: np.ndarray, outcomes: np.ndarray) -> pd.DataFrame:
    """For each range of chances: their mean, their number `n`, and how often the extreme came, with an interval.

    The interval takes the steps as independent, so it is too narrow where targets or steps share their extremes.
    """
    bins = np.minimum(_EDGES.searchsorted(chances, "right"), len(_EDGES) - 1)
    table = pd.DataFrame({"chance": chances, "happened": outcomes}).groupby(bins).mean()
    table["n"] = np.bincount(bins)[table.index]
    table["low"], table["high"] = wilson(table["happened"].to_numpy(float), table["n"].to_numpy(), LEVEL)
    return table[table["n"] >= _FEWEST_IN_BIN]


def warning_levels(chances: np.ndarray, outcomes: np.ndarray, levels: Sequence[float] | np.ndarray) -> pd.DataFrame:
    """For a warning at each `chance`: the `warnings` given, the hit rate `caught`, and the share `false`."""
    n_warnings = len(chances) - np.sort(chances).searchsorted(levels)
    n_hits = outcomes.sum() - np.sort(chances[outcomes > 0]).searchsorted(levels)
    with np.errstate(divide="ignore", invalid="ignore"):
        shares = {"caught": n_hits / outcomes.sum(), "false": 1 - n_hits / n_warnings}
    return pd.DataFrame({"chance": levels, "warnings": n_warnings, **shares})
