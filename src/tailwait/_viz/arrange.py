"""Where series go: their order along a matrix or a ring, and their places on a map."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.cluster import hierarchy

from tailwait._result.findings import Findings
from tailwait._viz.scales import chosen_column

_MOST_FOR_OPTIMAL_ORDER = 200


def roles(result: Findings) -> tuple[pd.Index, pd.Index]:
    """The sources and the targets, in the input's order."""
    names, options = result.series.index, result.options
    return (
        names if options.sources is None else names[names.isin(options.sources)],
        names if options.targets is None else names[names.isin(options.targets)],
    )


def spread(pairs: pd.DataFrame, values: np.ndarray, sources: pd.Index, targets: pd.Index) -> np.ndarray:
    """One value per pair as a source-by-target array, NaN where there is no pair."""
    rows, columns = sources.get_indexer(pairs["source"]), targets.get_indexer(pairs["target"])
    inside = (rows >= 0) & (columns >= 0)
    cells = np.full((len(sources), len(targets)), np.nan)
    cells[rows[inside], columns[inside]] = values[inside]
    return cells


def by_cluster(pairs: pd.DataFrame, names: pd.Index) -> pd.Index:
    """`names` with strongly linked series side by side."""
    if len(names) < 3:
        return names
    strength = np.log1p(np.fmax(spread(pairs, pairs[chosen_column(pairs, None)].to_numpy(float), names, names), 0))
    mutual = (strength + strength.T)[np.triu_indices(len(names), 1)]
    if not mutual.any():
        return names
    tree = hierarchy.linkage(mutual.max() - mutual, "average", optimal_ordering=len(names) <= _MOST_FOR_OPTIMAL_ORDER)
    return names[hierarchy.leaves_list(tree)]


def by_group(names: pd.Index, groups: pd.Series) -> pd.Index:
    """`names` with each group together; groups come in the order that they first appear."""
    return names[np.argsort(pd.factorize(groups[names])[0], kind="stable")]


@dataclass(frozen=True)
class Places:
    """The series that have two coordinates."""

    xy: pd.DataFrame
    geographic: bool

    @classmethod
    def of(cls, result: Findings) -> Places | None:
        for columns in (["lon", "lat"], ["x", "y"]):
            if result.sites is not None and set(columns) <= set(result.sites):
                xy = result.sites[columns].dropna().astype(float).set_axis(["x", "y"], axis=1)
                if len(xy):
                    geographic = columns[0] == "lon"
                    return cls(xy.assign(x=_unbroken(xy["x"].to_numpy())) if geographic else xy, geographic)
        return None

    @property
    def aspect(self) -> float:
        """The length of a unit of y in units of x."""
        middle = (self.xy["y"].min() + self.xy["y"].max()) / 2
        return float(1 / max(np.cos(np.radians(middle)), 0.1)) if self.geographic else 1.0

    @property
    def distinct(self) -> bool:
        """Whether a map can show links. It cannot where most series share a place, as units on one electrode do."""
        return len(self.xy.drop_duplicates()) > max(1, len(self.xy) / 2)


def _unbroken(longitudes: np.ndarray) -> np.ndarray:
    """Cut the globe in the widest empty stretch, so that neighbours across the date line stay neighbours."""
    around = np.sort(longitudes % 360)
    west = around[np.argmax(np.diff(around, prepend=around[-1] - 360))]
    return np.where(longitudes % 360 < west, 360, 0) + longitudes % 360 - (360 if west >= 180 else 0)
