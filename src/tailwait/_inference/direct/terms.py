"""The terms that may explain a series, and the table that gives the product of any two."""

from typing import NamedTuple

import numpy as np

from tailwait._jit import inlined, kernel


class Term(NamedTuple):
    """A series summed over the lags `first` to `last`. Kernels take terms as the rows of an array."""

    series: int
    first: int
    last: int

    @property
    def width(self) -> int:
        return self.last - self.first + 1


class Products(NamedTuple):
    """Centred products of every two series at every lag, summed twice so that windows cost four look-ups."""

    summed: np.ndarray
    """[a, b, k] is the sum, over lags l below k, of (k - l) times the product of a with b l steps later."""
    mean: int
    """The series that is the sum of all that were analysed, or -1. A target is left out of it."""

    @classmethod
    def of(cls, lagged: np.ndarray, mean: int = -1) -> "Products":
        """`lagged[a, b, l + 1]` is the product at lag l, and `lagged[a, b, 0]` is 0. It is overwritten."""
        lagged[:, :, 1] /= 2  # the other half is in [b, a]
        for _ in range(2):
            np.cumsum(lagged, axis=2, out=lagged)
        return cls(lagged, mean)

    @property
    def reach(self) -> int:
        return self.summed.shape[2] - 2


@inlined
def _summed(summed: np.ndarray, a: int, b: int, lag: int) -> float:
    return summed[a, b, lag] if lag >= 0 else summed[b, a, -lag]


@kernel
def cross(products: Products, target: int, left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """The product of each term in `left` with each in `right`."""
    summed, out = products.summed, np.zeros((len(left), len(right)))
    for p in range(len(left)):
        for q in range(len(right)):
            nearest, furthest = left[p, 1] - right[q, 2], left[p, 2] - right[q, 1]
            firsts, lasts = left[p, 1] - right[q, 1], left[p, 2] - right[q, 2]
            # The mean of the others is the mean less the target.
            for less_a in range(2 if left[p, 0] == products.mean else 1):
                for less_b in range(2 if right[q, 0] == products.mean else 1):
                    a, b = target if less_a else left[p, 0], target if less_b else right[q, 0]
                    ends = _summed(summed, a, b, furthest + 1) + _summed(summed, a, b, nearest - 1)
                    product = ends - _summed(summed, a, b, firsts) - _summed(summed, a, b, lasts)
                    out[p, q] += product if less_a == less_b else -product
    return out


def as_rows(terms: list[Term]) -> np.ndarray:
    return np.array(terms, np.int64).reshape(-1, 3)
