"""The significant pairs with each two series counted once, and what they come to for each series."""

from __future__ import annotations

import numpy as np
import pandas as pd

from tailwait._inference.links.shape import Shapes
from tailwait._result.findings import Findings
from tailwait._result.pairs.timing import main_peaks
from tailwait._result.tables import strength_of


def strength(result: Findings) -> pd.Series:
    """For each row of `pairs`, from 0 to 1: see `strength_of`."""
    return strength_of(result.pairs)


def couples(result: Findings, *, excess_only: bool = False) -> pd.DataFrame:
    """The stronger row of each two linked series, strongest first, with `strength` and the series' numbers `a`, `b`."""
    pairs = result.pairs
    wanted = pairs["significant"].to_numpy(bool)
    if excess_only:
        wanted = wanted & (pairs["ratio"] > 1 if "ratio" in pairs else pairs["mean_wait"] < pairs["mean_baseline"])
    columns = ["source", "target", "distance", "lag_low", "lag_high", "score", "p", "p_bound", "delay"]
    linked = pairs.loc[wanted, pairs.columns.intersection(columns)].assign(strength=strength(result)[wanted].fillna(0))
    linked = linked.sort_values("strength", ascending=False, kind="stable")
    a, b = (result.series.index.get_indexer(linked[end]).astype(np.int64) for end in ("source", "target"))
    couple = pd.Series(np.minimum(a, b) * len(result.series) + np.maximum(a, b))
    return linked.assign(a=a, b=b)[~couple.duplicated().to_numpy() & (a >= 0) & (b >= 0)]


def peaks_of(result: Findings, linked: pd.DataFrame) -> Shapes:
    """The main peak of each row of `couples`, with the delay from `a` to `b`."""
    a, b = (linked[name].to_numpy(np.int64) for name in ("a", "b"))
    return main_peaks(linked, a, b, result.record, result.axis)


def per_series(result: Findings) -> pd.DataFrame:
    """By series: `n_links`, the series it has a significant pair with; their `mean_link_length`; and `earliness`."""
    linked, n = couples(result), len(result.series)
    ends = np.concatenate([linked["a"], linked["b"]])
    lengths = np.tile(linked["distance"] if "distance" in linked else np.full(len(linked), np.nan), 2)
    return pd.DataFrame(
        {
            # A cell without events, such as sea in a map of land, could not have had a link.
            "n_links": np.where(result.series["n_events"] > 0, np.bincount(ends, minlength=n), np.nan),
            "mean_link_length": pd.Series(lengths).groupby(ends).mean().reindex(range(n)).to_numpy(float),
            "earliness": result.series.get("earliness", np.nan),
        },
        index=result.series.index,
    )
