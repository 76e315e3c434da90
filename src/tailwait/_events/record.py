"""The events of all series, in flat arrays that kernels read and that are cheap to ship."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np


class Train(NamedTuple):
    """The events of one series."""

    steps: np.ndarray
    """The step of each event, ascending."""
    baseline: np.ndarray
    """The wait that ended in each event (the paper's V); -1 where none did."""
    ends: np.ndarray
    """The last extreme step of each event's episode."""
    gaps: np.ndarray
    """Long runs of missing steps as start, stop, start, stop, ...; a stop is the first step observed again."""
    holes: np.ndarray = np.empty(0, np.int32)
    """Other steps that could hold no event: those of short gaps, and those after a long one until it is armed."""

    @property
    def baseline_waits(self) -> np.ndarray:
        return self.baseline[self.baseline >= 0]

    def mean_gap(self, n_steps: int) -> float:
        """Observed steps per event."""
        missing = int(self.gaps[1::2].sum() - self.gaps[::2].sum()) if len(self.gaps) else 0
        return (n_steps - missing) / max(len(self.steps), 1)


class Record(NamedTuple):
    """Trains laid end to end. Series i owns `steps[offsets[i]:offsets[i + 1]]`, and likewise for the rest."""

    n_steps: int
    steps: np.ndarray
    baseline: np.ndarray
    ends: np.ndarray
    offsets: np.ndarray
    gaps: np.ndarray
    gap_offsets: np.ndarray
    holes: np.ndarray
    hole_offsets: np.ndarray

    @classmethod
    def of(cls, n_steps: int, trains: Sequence[Train]) -> "Record":
        def joined(parts: list[np.ndarray]) -> np.ndarray:
            return np.concatenate([np.empty(0, np.int32), *parts]).astype(np.int32, copy=False)

        def offsets(parts: list[np.ndarray]) -> np.ndarray:
            return np.cumsum([0, *map(len, parts)], dtype=np.int64)

        steps, gaps = [train.steps for train in trains], [train.gaps for train in trains]
        baseline, ends = joined([train.baseline for train in trains]), joined([train.ends for train in trains])
        holes = [train.holes for train in trains]
        missing = joined(gaps), offsets(gaps), joined(holes), offsets(holes)
        return cls(int(n_steps), joined(steps), baseline, ends, offsets(steps), *missing)

    @property
    def n_events(self) -> np.ndarray:
        return np.diff(self.offsets)

    def train(self, series: int) -> Train:
        events = slice(self.offsets[series], self.offsets[series + 1])
        gaps = slice(self.gap_offsets[series], self.gap_offsets[series + 1])
        holes = self.holes[self.hole_offsets[series] : self.hole_offsets[series + 1]]
        return Train(self.steps[events], self.baseline[events], self.ends[events], self.gaps[gaps], holes)

    def trains(self) -> list[Train]:
        return [self.train(series) for series in range(len(self.offsets) - 1)]

    def merged(self) -> Train:
        """All events as one train, in which a step may recur. It is missing only where every series is."""
        edges, which = np.unique(self.gaps, return_inverse=True)
        n_missing = np.cumsum(np.bincount(which, np.resize([1, -1], len(which)), len(edges)))
        gaps = edges[np.diff(n_missing == len(self.n_events), prepend=False)]
        return Train(np.sort(self.steps), np.full_like(self.steps, -1), np.sort(self.ends), gaps)

    def take(self, series: np.ndarray) -> "Record":
        def pick(offsets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            sizes = np.diff(offsets)[series]
            new = np.concatenate([[0], np.cumsum(sizes)])
            return np.arange(new[-1]) + np.repeat(offsets[series] - new[:-1], sizes), new

        if np.array_equal(series, np.arange(len(self.offsets) - 1)):
            return self
        (events, offsets), (edges, gap_offsets) = pick(self.offsets), pick(self.gap_offsets)
        steps, baseline, ends = self.steps[events], self.baseline[events], self.ends[events]
        holes, hole_offsets = pick(self.hole_offsets)
        missing = self.gaps[edges], gap_offsets, self.holes[holes], hole_offsets
        return Record(self.n_steps, steps, baseline, ends, offsets, *missing)
