"""Where each link's coincidences gather, on either side of lag 0: the material for earliness and for a note."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph, linalg

from tailwait._events.record import Record
from tailwait._events.waits import gaps_of, steps_of
from tailwait._inference.lead.direction import pairs_per_lag
from tailwait._inference.lead.outline import count_lags
from tailwait._inference.links.windows import clearest_window
from tailwait._inference.nulls.plans import shared_runs
from tailwait._jit import kernel

_LEAST_REACH = 30
"""Natural steps."""
_BATCH = 1024
_BROAD, _FAINT = 12, 4.0
"""A swing is at least so many natural steps wide and under so many times chance. A flood is far stronger."""
_STEP_VARIANCE = 0.25
"""What rounding to whole steps leaves unknown of a delay."""


class Shapes(NamedTuple):
    """One entry per link, for its main peak; NaN if it has none."""

    low: np.ndarray
    high: np.ndarray
    ratio: np.ndarray
    delay: np.ndarray
    """The centre of the excess, to a part of a step."""
    precision: np.ndarray
    """Roughly, one over the variance of `delay`."""

    def is_swing(self, natural_step: int) -> np.ndarray:
        return (self.high - self.low + 1 >= _BROAD * natural_step) & (self.ratio < _FAINT)

    def within(self, low: np.ndarray, high: np.ndarray) -> "Shapes":
        """Without the delays of peaks that lie apart from the lags that were tested: for a faint link, noise."""
        return self._replace(delay=np.where((self.low <= high + 1) & (self.high >= low - 1), self.delay, np.nan))


def shapes_of(
    record: Record,
    sources: np.ndarray,
    targets: np.ndarray,
    last_lags: np.ndarray,
    natural_step: int = 1,
    each: Callable[..., Iterable[Any]] = map,
) -> Shapes:
    """`each` is a `map`, which may use threads."""
    out = Shapes(*np.full((len(Shapes._fields), len(sources)), np.nan))
    reaches = np.maximum(_LEAST_REACH * natural_step, 3 * (last_lags.astype(np.int64) + 1))

    def fill(k: slice) -> None:
        _shapes(record, sources[k], targets[k], reaches[k], Shapes(*(column[k] for column in out)))

    list(each(fill, [slice(first, first + _BATCH) for first in range(0, len(sources), _BATCH)]))
    return out


@kernel
def _shapes(record: Record, sources: np.ndarray, targets: np.ndarray, reaches: np.ndarray, out: Shapes) -> None:
    for k in range(len(sources)):
        a, b, reach = steps_of(record, sources[k]), steps_of(record, targets[k]), reaches[k]
        n_lags, flank = 2 * reach + 1, reach // 3
        counts, observed, expected = np.zeros(n_lags, np.int64), np.zeros(n_lags + 1), np.zeros(n_lags + 1)
        count_lags(a, b, -reach, counts)
        for lag in range(n_lags):
            observed[lag + 1] = observed[lag] + counts[lag]
        # A shared season lifts all these lags alike, so chance is no lower than the outermost ones.
        runs = shared_runs(gaps_of(record, sources[k]), gaps_of(record, targets[k]), record.n_steps)
        chance = max((observed[flank] + observed[-1] - observed[-1 - flank]) / (2 * flank), pairs_per_lag(a, b, runs))
        for lag in range(n_lags):
            expected[lag + 1] = chance * (lag + 1)
        start, stop = clearest_window(observed, expected, np.int64(1))
        ratio = (observed[stop] - observed[start]) / (chance * (stop - start))
        if not ratio > 1:
            continue
        mass = first = second = total = 0.0
        # A delay of part of a step shows in the lags next to the peak.
        for lag in range(max(start - 1, 0), min(stop + 1, n_lags)):
            excess, at = max(counts[lag] - chance, 0.0), lag - reach
            mass, total = mass + excess, total + counts[lag]
            first, second = first + excess * at, second + excess * at * at
        out.low[k], out.high[k], out.ratio[k], out.delay[k] = start - reach, stop - 1 - reach, ratio, first / mass
        out.precision[k] = mass * mass / total / (second / mass - out.delay[k] ** 2 + _STEP_VARIANCE)


def earliness(n_series: int, sources: np.ndarray, targets: np.ndarray, shapes: Shapes) -> np.ndarray:
    """A time for each series whose differences best fit the links' delays, by weighted least squares.

    It averages 0 over each set of series that links join, and is NaN for a series with no link.
    """
    known = np.isfinite(shapes.delay)
    ends, weight = (sources[known], targets[known]), shapes.precision[known]
    graph = sparse.csr_matrix((weight, ends), shape=(n_series, n_series))
    graph = graph + graph.T
    pull = weight * shapes.delay[known]
    pulls = np.bincount(ends[0], pull, n_series) - np.bincount(ends[1], pull, n_series)
    degree = np.asarray(graph.sum(axis=1)).ravel()
    scale = sparse.diags(1 / np.where(degree > 0, degree, 1))
    times = linalg.cg(sparse.diags(degree) - graph, pulls.astype(float), M=scale, atol=1e-12)[0]
    part = csgraph.connected_components(graph, directed=False)[1]
    return np.where(degree > 0, times - (np.bincount(part, times) / np.bincount(part))[part], np.nan)
