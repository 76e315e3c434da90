"""Control of the false discovery rate."""

from collections.abc import Iterable

import numpy as np


class Adjustment:
    """Benjamini-Hochberg q-values as a step function of p, so that tiles can be adjusted one by one."""

    def __init__(self, parts: Iterable[np.ndarray], n_tests: int | None = None) -> None:
        """A NaN is no test. With `n_tests`, the tests not in `parts` count as having p = 1."""
        p = np.concatenate([[], *(part[~np.isnan(part)] for part in parts)])
        self.n_tests = len(p) if n_tests is None else n_tests
        p.sort()
        q = np.arange(1.0, len(p) + 1)
        np.divide(p, q, out=q)
        q *= self.n_tests
        np.minimum.accumulate(q[::-1], out=q[::-1])
        last_of_step = np.append(q[1:] != q[:-1], True)[: len(q)]
        self._p, self._q = p[last_of_step], np.append(np.minimum(q[last_of_step], 1), 1)

    def __call__(self, p: np.ndarray) -> np.ndarray:
        return np.where(np.isnan(p), np.nan, self._q[np.searchsorted(self._p, p)])
