"""The separate peaks in one pair's correlogram, on both sides of lag 0.

The lags are cut wherever the ratio to chance clearly changes. A piece that is higher than both its neighbours, and
stands out from chance by more than the best window of most surrogates does, is a peak.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise

import numpy as np
from scipy import special

from tailwait._inference.lead.outline import count_lags
from tailwait._inference.links.windows import clearest_window

_LEAST_SCORE = 5.0
"""No cut or peak rests on less than this log-likelihood ratio, however quiet the surrogates are."""


class Correlogram:
    """Pairs of events at each lag, beside the surrogates'. Places count from the lag -`reach`."""

    def __init__(
        self, source: np.ndarray, moved: Sequence[np.ndarray], target: np.ndarray, reach: int, first_lag: int
    ) -> None:
        """`moved` has the source's steps in each surrogate, without those that left the record."""
        self.reach = reach
        counts = np.zeros((1 + len(moved), 2 * reach + 1), np.int64)
        for row, steps in zip(counts, [source, *moved], strict=True):
            count_lags(np.sort(steps).astype(np.int32), target, np.int64(-reach), row)
        self._expected = np.maximum(counts[1:].sum(axis=0), 0.5) / len(moved)
        if first_lag:
            counts[:, reach], self._expected[reach] = 0, 1e-9
        self.counts, self._surrogates = counts[0], counts[1:]

    def peaks(self, sign: int, level: float) -> Iterator[tuple[int, int]]:
        """The start and stop of each peak, or with `sign` -1 of each trough."""
        observed, expected = _totals(self.counts), _totals(self._expected)
        tops = [_best_score(_totals(row), expected, sign) for row in self._surrogates]
        bar = max(_LEAST_SCORE, float(np.quantile(tops, level, method="higher")))
        cuts = np.array(sorted({0, len(self.counts), *_cuts(observed, expected, 0, len(self.counts), bar)}))
        heights = sign * np.diff(observed[cuts]) / np.diff(expected[cuts])
        rises = np.append(True, np.diff(heights) > 0)
        # A peak's ground reaches to the lowest piece on either side, and takes in neither.
        valleys = [-1, *np.flatnonzero(~rises[:-1] & rises[1:]), len(heights)]
        for left, right in pairwise(valleys):
            ground = slice(cuts[left + 1], cuts[right] + 1)
            if _best_score(observed[ground], expected[ground], sign) > bar:
                start, stop = clearest_window(observed[ground], expected[ground], sign)
                yield ground.start + start, ground.start + stop

    def expected(self, start: int, stop: int) -> float:
        return float(self._expected[start:stop].sum())


def _totals(counts: np.ndarray) -> np.ndarray:
    return np.append(0.0, np.cumsum(counts))


@lru_cache(maxsize=8)
def _windows(n_lags: int) -> tuple[np.ndarray, np.ndarray]:
    """Every start, at widths that grow by about a quarter."""
    widths = np.unique(np.geomspace(1, n_lags, 2 + int(4.5 * np.log(n_lags))).round().astype(int))
    starts = [np.arange(0, n_lags - width + 1, 1 + width // 16) for width in widths]
    return np.concatenate(starts), np.concatenate([one + width for one, width in zip(starts, widths, strict=True)])


def _best_score(observed: np.ndarray, expected: np.ndarray, sign: int) -> float:
    starts, stops = _windows(len(observed) - 1)
    o, e = observed[stops] - observed[starts], expected[stops] - expected[starts]
    return float(np.max(special.kl_div(o, e), initial=0, where=sign * (o - e) > 0))


def _cuts(observed: np.ndarray, expected: np.ndarray, first: int, last: int, bar: float) -> Iterator[int]:
    """Cut out the window whose ratio differs most from that of the rest, and go on within each part."""
    total = observed[last] - observed[first]
    if last - first < 2 or not total:
        return
    starts, stops = (first + ends for ends in _windows(last - first))
    inside = observed[stops] - observed[starts]
    even = total * np.minimum((expected[stops] - expected[starts]) / (expected[last] - expected[first]), 1)
    scores = special.kl_div(inside, even) + special.kl_div(total - inside, total - even)
    best = np.argmax(np.where(stops - starts < last - first, scores, 0))
    if scores[best] > bar and stops[best] - starts[best] < last - first:
        edges = [first, int(starts[best]), int(stops[best]), last]
        yield from edges
        for start, stop in pairwise(edges):
            yield from _cuts(observed, expected, start, stop, bar)
