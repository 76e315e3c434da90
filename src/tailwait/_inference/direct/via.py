"""Which series accounts for a pair that is not linked directly."""

import numpy as np

from tailwait._inference.direct.selection import Model
from tailwait._inference.direct.terms import Products, Term, as_rows, cross

NONE = -1
_LEAST_SHARE = 0.05
"""A series that carries less of a pair than this does not explain it."""


def routes(products: Products, target: int, model: Model) -> tuple[np.ndarray, np.ndarray]:
    """For each source, the third series that carries most of its product with the target; and that share.

    The target is a weighted sum of its model's terms, so its product with a source splits among them.
    """
    sources = np.arange(len(products.summed))
    at_peak = np.column_stack([sources, model.peaks, model.peaks])
    table = cross(products, target, as_rows([Term(target, 0, 0), *model.terms]), at_peak)
    shares = np.zeros((len(sources), len(sources)))
    for term, weight, row in zip(model.terms, model.weights, table[1:], strict=True):
        shares[term.series] += weight * np.divide(row, table[0], out=np.zeros_like(row), where=table[0] != 0)
    shares[target], shares[sources, sources] = 0, 0
    return shares.argmax(axis=0), shares.max(axis=0)


def explaining(route: np.ndarray, share: np.ndarray, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """`route` and `share` are by [source, target]. Both orders of a pair get the answer that carries more."""
    forth, back = (sources, targets), (targets, sources)
    best = np.where(share[forth] >= share[back], route[forth], route[back])
    return np.where(np.maximum(share[forth], share[back]) >= _LEAST_SHARE, best, NONE)
