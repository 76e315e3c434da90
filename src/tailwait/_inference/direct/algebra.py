"""Least squares on small tables of products, in plain loops: LAPACK's last bits depend on its threads."""

import numpy as np

from tailwait._jit import kernel

NOTHING_LEFT = 1e-9
"""A term with less than this share of its variance unexplained is a copy of others."""


@kernel
def swept(products: np.ndarray, given: np.ndarray) -> np.ndarray:
    """The sweep operator on the terms numbered in `given`, skipping any that is a copy of earlier ones.

    Between two other terms, the result is the product of their residuals; between a given term and another, the
    coefficient; and among the given terms, minus the inverse.
    """
    out, column = products.copy(), np.empty(len(products))
    for k in given:
        pivot = out[k, k]
        scale = 1 / pivot if pivot > NOTHING_LEFT * products[k, k] and pivot > 0 else 0.0
        for p in range(len(out)):
            column[p] = out[p, k]
        for p in range(len(out)):
            for q in range(len(out)):
                out[p, q] -= column[p] * column[q] * scale
        for p in range(len(out)):
            out[p, k] = out[k, p] = column[p] * scale
        out[k, k] = -scale
    return out


@kernel
def between(blocks: np.ndarray, left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """In each block, the product of two weighted sums of terms."""
    out = np.zeros(len(blocks))
    for p in range(len(left)):
        if left[p]:
            for block in range(len(blocks)):
                total = 0.0
                for q in range(len(right)):
                    total += blocks[block, p, q] * right[q]
                out[block] += left[p] * total
    return out
