"""Which series accounts for a pair that is not linked directly."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csgraph

from tailwait._inference.direct.selection import Model
from tailwait._inference.direct.terms import Products, Term, as_rows, cross

NONE = -1
_LEAST_SHARE = 0.05
"""A series that carries less of a pair than this does not explain it."""


class Routes(NamedTuple):
    """The series of one target's model, and the share that each carries of every source's product with the target."""

    series: np.ndarray
    shares: np.ndarray
    """[place in `series`, source]."""


def routes(products: Products, target: int, model: Model) -> Routes:
    """The target is a weighted sum of its model's terms, so its product with a source splits among them."""
    sources = np.arange(len(products.summed))
    at_peak = np.column_stack([sources, model.peaks, model.peaks])
    table = cross(products, target, as_rows([Term(target, 0, 0), *model.terms]), at_peak)
    shares = np.zeros((len(sources), len(sources)))
    for term, weight, row in zip(model.terms, model.weights, table[1:], strict=True):
        shares[term.series] += weight * np.divide(row, table[0], out=np.zeros_like(row), where=table[0] != 0)
    shares[target], shares[sources, sources] = 0, 0
    series = np.unique([term.series for term in model.terms])
    return Routes(series, shares[series])


@dataclass(frozen=True)
class Explainer:
    """Its tables are by [source, target], and give both orders of a pair the answer that carries more."""

    found: Mapping[int, Routes]
    """By target."""
    free: np.ndarray
    """Which series could have had a link with each other: not a driver, nor one that is only a source or a target."""

    def mutual(self) -> np.ndarray:
        """Where the two series, and the one that carries most of them, are all free."""
        best = self._best(lambda *_: 1)
        return (best != NONE) & self.free[best] & self.free & self.free[:, None]

    def via(self, significant: Iterable[tuple[int, int]], links: Iterable[tuple[int, int]]) -> np.ndarray:
        """The series that carries most of each pair, or NONE.

        A free one must go with both ends, and links must join those. One that lies between them comes first: where
        neighbours rise in the same step, the gauge below a target carries as much as the one above, yet is no cause.
        """
        related = self._table(significant) | ~self.free | ~self.free[:, None]
        hops = csgraph.shortest_path(self._table(links), directed=False, unweighted=True)

        def standing(series: np.ndarray, target: int) -> np.ndarray:
            joined = np.isfinite(hops[target]) | ~self.free | ~self.free[target]
            possible = related[series] & related[series, target, None] & joined
            between = hops[series] + hops[series, target, None] < hops[target] + 2
            return np.where(self.free[series, None], possible * (1 + between), 2)

        return self._best(standing)

    def _best(self, standing: Callable[[np.ndarray, int], Any]) -> np.ndarray:
        """Of the series with the highest `standing`, which is 0 for one that cannot serve."""
        rank, best = np.zeros((len(self.free),) * 2), np.full((len(self.free),) * 2, NONE)
        for target, (series, shares) in self.found.items():
            level = standing(series, target) * (shares >= _LEAST_SHARE)
            ranks = np.where(level > 0, level + shares / (1 + np.abs(shares)), 0)
            rank[:, target], best[:, target] = ranks.max(axis=0), series[ranks.argmax(axis=0)]
        return np.where(np.maximum(rank, rank.T) > 0, np.where(rank >= rank.T, best, best.T), NONE)

    def _table(self, pairs: Iterable[tuple[int, int]]) -> np.ndarray:
        table = np.zeros((len(self.free),) * 2, bool)
        for a, b in pairs:
            table[a, b] = table[b, a] = True
        return table
