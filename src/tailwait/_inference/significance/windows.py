"""The lag windows that the scan looks through, and the bins that they are made of.

Windows have widths 1, 2, 4, ... and start at multiples of half their width, below eight widths. Their ends cut
the lags into bins: single steps at first, then about eight to each doubling. Lags here count from the shortest
wait allowed.

Such a sparse set of windows loses little power against the set of all (Walther, 2010, Annals of Statistics 38,
1010-1033).
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tailwait._options import LONGEST_LAG

_WINDOWS = [
    (start, width)
    for width in (2**k for k in range(LONGEST_LAG.bit_length() + 1))
    for start in range(0, 8 * width, max(1, width // 2))
]


class Windows(NamedTuple):
    edges: np.ndarray
    """Bin b holds the lags from edges[b] up to, but without, edges[b + 1]."""
    first: np.ndarray
    """Each window's first bin."""
    stop: np.ndarray
    """The bin after each window's last."""
    penalty: np.ndarray
    """A window far out for its width is one of many, so it has to show more."""


@lru_cache(maxsize=4096)
def windows_up_to(last_lag: int, widest: int = 2 * LONGEST_LAG) -> Windows:
    spans: dict[tuple[int, int], float] = {}
    for start, width in _WINDOWS:
        if start <= last_lag and width <= widest:
            span = (start, min(start + width, last_lag + 1))
            spans[span] = min(spans.get(span, np.inf), np.log1p(start / width))
    edges = np.unique(list(spans))
    first, stop = np.searchsorted(edges, np.array(list(spans)).T).astype(np.uint32)
    return Windows(edges, first.copy(), stop.copy(), np.array(list(spans.values())))
