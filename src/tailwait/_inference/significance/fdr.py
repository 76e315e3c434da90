"""Control of the false discovery rate (Benjamini and Hochberg, 1995).

With m tests, the q-value of the k-th smallest p-value is the least of m p(j) / j over all j from k on.
"""

from collections.abc import Iterable

import numpy as np


class Adjustment:
    """Benjamini-Hochberg q-values as a step function of p, so that tiles can be adjusted one by one."""

    def __init__(
        self, parts: Iterable[np.ndarray], n_tests: int | None = None, counts: np.ndarray | None = None
    ) -> None:
        """A NaN is no test. With `n_tests`, the tests not in `parts` count as having p = 1.

        With `counts`, the p-values are in ascending order, and each stands for so many tests.
        """
        p = np.concatenate([[], *(part[~np.isnan(part)] for part in parts)])
        p.sort()
        q = np.arange(1.0, len(p) + 1) if counts is None else np.cumsum(counts, dtype=float)
        self.n_tests = int(q.max(initial=0)) if n_tests is None else n_tests
        np.divide(p, q, out=q)
        q *= self.n_tests
        np.minimum.accumulate(q[::-1], out=q[::-1])
        last_of_step = np.append(q[1:] != q[:-1], True)[: len(q)]
        self._p, self._q = p[last_of_step], np.append(np.minimum(q[last_of_step], 1), 1)

    def __call__(self, p: np.ndarray) -> np.ndarray:
        return np.where(np.isnan(p), np.nan, self._q[np.searchsorted(self._p, p)])
