"""Series of values as *shocks*: the upward surprises in each, at its own time scale.

Events would not do, since a near miss at a middle gauge passes a flood on without being one. Nor would the values
themselves, since a long recession makes all rivers alike. So each series is prewhitened (Box and Jenkins, 1970):

1. Average it over a span of steps within which it changes little.
2. Put it on the exponential scale, -log(1 - u) for a rank u between 0 and 1, which weighs the extremes most.
3. Take the residuals of its own autoregression.
4. Score each residual by how many e-fold steps rarer than the median it is. The lower half all scores 0.
"""

from collections.abc import Sequence

import numpy as np
from scipy import special

from tailwait._events.smoothness import means_over

ORDER = 3
"""Of the autoregression."""
_MOST_PERSISTENCE = 0.9
"""The correlation of one span's tail score with the next one's, in the median series."""
_FEWEST_SPANS = 1500
MOST_DELAY = 3
"""Spans by which a series may run ahead of the mean of all, or behind it."""
_FEWEST_IN_PHASE = 3


def span_for(series: Sequence[np.ndarray]) -> int:
    """The first of 1, 2, 3, 4, 6, 8, 12, ... steps over which these series' means no longer repeat their neighbours."""
    span, n_steps = 1, len(series[0])
    while np.median([_persistence(means_over(values, span)) for values in series]) >= _MOST_PERSISTENCE:
        is_power_of_two = span & (span - 1) == 0
        longer = max(span + 1, span * 3 // 2) if is_power_of_two else span * 4 // 3
        if n_steps // longer < _FEWEST_SPANS:
            break
        span = longer
    return span


def _persistence(values: np.ndarray) -> float:
    scores = _tail_scores(values)
    both = ~np.isnan(scores[1:] + scores[:-1])
    now, before = scores[1:][both], scores[:-1][both]
    if not (len(now) and now.std() * before.std() > 0):
        return 0.0
    return float(np.mean((now - now.mean()) * (before - before.mean())) / (now.std() * before.std()))


def shocks_of(means: np.ndarray, cycle_starts: np.ndarray) -> np.ndarray:
    """Steps 2 to 4, less what is usual at each place in the cycle, if there is one. Missing values stay missing."""
    scores = _tail_scores(_surprises(-np.log1p(-_ranks(means))))
    seen = np.flatnonzero(~np.isnan(scores))
    place = np.zeros(len(seen), np.int64)
    if len(cycle_starts):
        cycle = np.searchsorted(cycle_starts, seen, "right") - 1
        place = np.where(cycle < 0, 0, seen - cycle_starts[cycle] + 1)
        place[np.bincount(place)[place] < _FEWEST_IN_PHASE] = 0  # too seldom seen to have a usual level of its own
    usual = np.bincount(place, scores[seen]) / np.maximum(np.bincount(place), 1)
    scores[seen] -= usual[place]
    return scores.astype(np.float32)


def _ranks(values: np.ndarray) -> np.ndarray:
    """Between 0 and 1. Tied values share the middle rank."""
    seen, ranks = ~np.isnan(values), np.full(len(values), np.nan)
    _, level, counts = np.unique(values[seen], return_inverse=True, return_counts=True)
    ranks[seen] = ((np.cumsum(counts) - (counts - 1) / 2) / (len(level) + 1))[level]
    return ranks


def _tail_scores(values: np.ndarray) -> np.ndarray:
    return np.maximum(0, -np.log(2 * (1 - _ranks(values))))


def _surprises(values: np.ndarray) -> np.ndarray:
    """The residuals of a least-squares autoregression. A missing earlier value counts as the nearest observed one."""
    seen = ~np.isnan(values)
    if np.count_nonzero(seen) <= 2 * ORDER:
        return values
    centred = values - values[seen].mean()
    filled = np.interp(np.arange(len(values)), np.flatnonzero(seen), centred[seen])
    padded = np.append(np.full(ORDER, filled[0]), filled)
    earlier = np.array([padded[ORDER - lag : len(padded) - lag] for lag in range(1, ORDER + 1)])
    # `einsum` adds in a fixed order, whatever threads the linear algebra library has.
    used = earlier * seen
    gram, moments = np.einsum("it,jt->ij", used, earlier), np.einsum("it,t->i", used, filled)
    return centred - np.einsum("i,it->t", np.linalg.lstsq(gram, moments, rcond=None)[0], earlier)


class AlignedMean:
    """The mean of all series, each moved by its own delay, as the trace of a driver that is not in the data.

    Each series' normal scores are lined up with the mean at their best lag. That sharpens it, so it is done twice.
    """

    def __init__(self, means: Sequence[np.ndarray]) -> None:
        self._scores = [np.nan_to_num(special.ndtri(_ranks(values))).astype(np.float32) for values in means]
        self.delays = [0] * len(means)
        """By series, the spans by which it follows the mean."""
        self.total = self._sum()
        for _ in range(2):
            self.delays = [self._best_delay(series) for series in range(len(means))]
            self.total = self._sum()

    def _moved(self, series: int, delay: int) -> np.ndarray:
        return np.roll(self._scores[series], -delay)

    def _sum(self) -> np.ndarray:
        total = np.zeros(len(self._scores[0]))
        for series, delay in enumerate(self.delays):
            total += self._moved(series, delay)
        return total

    def _best_delay(self, series: int) -> int:
        others = self.total - self._moved(series, self.delays[series])
        delays = sorted(range(-MOST_DELAY, MOST_DELAY + 1), key=abs)
        return max(delays, key=lambda delay: float(np.sum(others * self._moved(series, delay))))
