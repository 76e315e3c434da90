"""Which series accounts for a pair that is not linked directly."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph

from tailwait._inference.direct.selection import Model
from tailwait._inference.direct.terms import Products, Term, as_rows, cross
from tailwait._inference.direct.verdict import Link, Ordered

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


def explaining(
    found: Mapping[int, Routes], links: Sequence[Link], drivers: list[int], pairs: Iterable[Ordered]
) -> np.ndarray:
    """For each pair, in either order, the series that carries most of it; or NONE. `found` is by target.

    One that lies between the two, or a driver, comes before any other: where neighbours rise in the same step,
    the gauge below a target carries as much as the gauge above it, but explains nothing.
    """
    n = next(iter(found.values())).shares.shape[1]
    graph = np.zeros((n, n))
    for link in links:
        graph[link.source, link.target] = 1
    hops = csgraph.shortest_path(graph, directed=False, unweighted=True)
    rank, best = np.zeros((n, n)), np.full((n, n), NONE)
    for target, (series, shares) in found.items():
        between = (hops[series] + hops[series, target, None] < hops[target] + 2) | np.isin(series, drivers)[:, None]
        ranks = np.where(shares >= _LEAST_SHARE, between + shares / (1 + np.abs(shares)), 0)
        rank[:, target], best[:, target] = ranks.max(axis=0), series[ranks.argmax(axis=0)]
    best = np.where(rank >= rank.T, best, best.T)
    return np.where(np.maximum(rank, rank.T) > 0, best, NONE)[tuple(np.array(list(pairs)).T)]
