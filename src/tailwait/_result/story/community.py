"""Sets of series that are linked more strongly to each other than to the rest."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse import csgraph

from tailwait._result.findings import Findings
from tailwait._result.story.couples import couples
from tailwait._result.tables import assured_strength

LEAST_TO_DIVIDE = 8
"""Any chain can be cut in two, and among fewer linked series that tells a reader nothing."""
_MOST_NODES = 400
"""Louvain's method takes about a second on this many, if all are linked."""
_LEAST_CONTRAST = 1.5
"""Mean strength within communities over that between them. Splitting the noise about one shared driver gives less."""


def communities(result: Findings) -> pd.Series:
    """By series: its community, numbered from 1 by falling size; 0 for a series in none.

    Where the linked series do not divide, they are all in community 1. Listed pairs form none: they would only show
    the list.
    """
    if "community" in result.series:  # formats 1 and 2 did not keep it
        return result.series["community"]
    if result.options.pairs is not None:
        return pd.Series(0, result.series.index, name="community")
    linked, n = couples(result, excess_only=True), len(result.series)
    # Series are numbered by name, so that the order of the columns cannot matter.
    rank = np.argsort(np.argsort(result.series.index.to_numpy(str)))
    a, b = rank[linked["a"]], rank[linked["b"]]
    # A series with a handful of events has a large share with some other by luck, and must not be placed by that.
    weight = assured_strength(result.pairs)[linked.index].fillna(0).clip(lower=0).to_numpy() + 1e-9
    graph = sparse.csr_matrix((weight, (a, b)), shape=(n, n))
    # Squares let a few strong links outweigh the many faint ones that any shared weather or market gives.
    member = _divided((graph + graph.T).power(2)) if len(np.union1d(a, b)) >= LEAST_TO_DIVIDE else None
    if member is None or not _stands_out(member, a, b, weight):
        member = csgraph.connected_components(graph, directed=False)[1]
    _, first, member, sizes = np.unique(member, return_index=True, return_inverse=True, return_counts=True)
    number = np.argsort(np.lexsort((first, -sizes))) + 1
    return pd.Series(np.where(sizes > 1, number, 0)[member][rank], result.series.index, name="community")


def _divided(graph: sparse.csr_matrix) -> np.ndarray:
    """Louvain's method, after a large network has been shrunk by joining each node to its closest."""
    import networkx as nx

    member = np.arange(graph.shape[0])
    while True:
        between = sparse.csr_matrix(graph - sparse.diags(graph.diagonal()))
        between.eliminate_zeros()
        nodes = np.flatnonzero(between.getnnz(axis=1))
        if len(nodes) <= _MOST_NODES:
            break
        joined = _joined_to_closest(graph, between)
        if joined.max() + 1 == graph.shape[0]:
            break
        merge = sparse.csr_matrix((np.ones(len(joined)), (np.arange(len(joined)), joined)))
        graph, member = sparse.csr_matrix(merge.T @ graph @ merge), joined[member]
    if not between.nnz:
        return member
    # NetworkX counts a loop twice in a node's degree.
    network = nx.from_scipy_sparse_array(between + sparse.diags(graph.diagonal() / 2))
    found = np.arange(graph.shape[0])
    for community in nx.community.louvain_communities(network, seed=0):
        found[list(community)] = min(community)
    return found[member]


def _joined_to_closest(graph: sparse.csr_matrix, between: sparse.csr_matrix) -> np.ndarray:
    """A new number for each node, shared with the neighbour that adds most to modularity, if one adds to it."""
    degree, edges = np.asarray(graph.sum(axis=1)).ravel(), between.tocoo()
    gain = edges.data - degree[edges.row] * degree[edges.col] / degree.sum()
    order = np.lexsort((-gain, edges.row))
    best = order[np.unique(edges.row[order], return_index=True)[1]]
    best = best[gain[best] > 0]
    chosen = sparse.csr_matrix((np.ones(len(best)), (edges.row[best], edges.col[best])), shape=graph.shape)
    return csgraph.connected_components(chosen, directed=False)[1]


def _stands_out(member: np.ndarray, a: np.ndarray, b: np.ndarray, weight: np.ndarray) -> bool:
    sizes = np.bincount(member[np.union1d(a, b)])
    n_within, n_all = (sizes * (sizes - 1)).sum(), sizes.sum() * (sizes.sum() - 1)
    within = member[a] == member[b]
    return bool(weight[within].sum() * (n_all - n_within) >= _LEAST_CONTRAST * weight[~within].sum() * n_within)
