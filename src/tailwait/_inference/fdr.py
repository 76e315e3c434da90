"""Control of the false discovery rate."""

import numpy as np


def adjust(p: np.ndarray, n_tests: int | None = None) -> np.ndarray:
    """Benjamini-Hochberg q-values. A NaN is no test. With `n_tests`, `p` is the smallest of that many.

    SciPy has this too, but importing scipy.stats would add half a second to every run.
    """
    q = np.full(len(p), np.nan)
    order = np.argsort(p, kind="stable")[: np.count_nonzero(~np.isnan(p))]
    scaled = p[order] * (n_tests or len(order)) / np.arange(1, len(order) + 1)
    q[order] = np.minimum(np.minimum.accumulate(scaled[::-1])[::-1], 1.0)
    return q
