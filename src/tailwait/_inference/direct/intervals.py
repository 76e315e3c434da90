"""Sets of steps as intervals, so that event times never need a table of all their steps."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from tailwait._inference.lead.outline import count_lags


class Intervals(NamedTuple):
    """Ascending, and apart from each other. A stop is the first step after its interval."""

    starts: np.ndarray
    stops: np.ndarray

    @classmethod
    def none(cls) -> Intervals:
        return cls(np.empty(0, np.int64), np.empty(0, np.int64))

    @classmethod
    def of(cls, starts: np.ndarray, stops: np.ndarray) -> Intervals:
        """From intervals in any order, which may overlap."""
        if not len(starts):
            return cls.none()
        starts, stops = np.sort(starts.astype(np.int64)), np.sort(stops.astype(np.int64))
        is_break = starts[1:] > stops[:-1]
        return cls(starts[np.append(True, is_break)], stops[np.append(is_break, True)])

    @classmethod
    def after(cls, steps: np.ndarray, first_lag: int, last_lag: int) -> Intervals:
        return cls.of(steps.astype(np.int64) + first_lag, steps.astype(np.int64) + last_lag + 1)

    @classmethod
    def busiest(cls, steps: np.ndarray, reach: int, most_steps: float) -> Intervals:
        """The steps with the most of these ascending events within `reach` of them, and at least two."""
        for n in range(2, len(steps) + 1):
            starts, stops = steps[n - 1 :].astype(np.int64) - reach, steps[: 1 - n].astype(np.int64) + reach + 1
            busy = cls.of(starts[starts < stops], stops[starts < stops])
            if busy.n_steps <= most_steps:
                return busy
        return cls.none()

    @property
    def n_steps(self) -> int:
        return int((self.stops - self.starts).sum())

    def union(self, *others: Intervals) -> Intervals:
        return Intervals.of(*(np.concatenate(ends) for ends in zip(self, *others, strict=True)))

    def holds(self, steps: np.ndarray) -> np.ndarray:
        return self.starts.searchsorted(steps, "right") > self.stops.searchsorted(steps, "right")

    def outside(self, steps: np.ndarray) -> np.ndarray:
        return steps[~self.holds(steps)]

    def covered(self, starts: np.ndarray, stops: np.ndarray) -> np.ndarray:
        """How many steps of each of these stretches lie in the intervals."""
        so_far = np.append(0, np.cumsum(self.stops - self.starts))

        def before(steps: np.ndarray) -> np.ndarray:
            n_begun = self.starts.searchsorted(steps)
            unfinished = np.maximum(np.append(steps.min(initial=0), self.stops)[n_begun] - steps, 0)
            return np.asarray(so_far[n_begun] - unfinished)

        return before(stops) - before(starts)

    def exposure(self, steps: np.ndarray, first_lag: int, last_lag: int) -> np.ndarray:
        """For each lag, how many of the ascending `steps` are followed at that lag by one outside the intervals."""
        entering, leaving = (lag_counts(steps, ends, first_lag + 1, last_lag) for ends in self)
        inside = np.count_nonzero(self.holds(steps.astype(np.int64) + first_lag))
        return len(steps) - inside - np.append(0, np.cumsum(entering - leaving))


def lag_counts(source: np.ndarray, target: np.ndarray, first_lag: int, last_lag: int) -> np.ndarray:
    """The cross-correlogram of two ascending sets of steps."""
    counts = np.zeros(last_lag - first_lag + 1, np.int64)
    count_lags(source.astype(np.int64), target.astype(np.int64), first_lag, counts)
    return counts
