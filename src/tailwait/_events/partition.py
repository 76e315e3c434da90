"""A record's steps, shared out among parts: sets of times, or the blocks that those are cut into.

A part need not be one stretch of time: "winter" is a stretch in every year. Only the edges are kept, since event times
can have too many steps to label each.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

NO_PART = -1


class Partition(NamedTuple):
    edges: np.ndarray
    """Ascending steps, from 0 to the number of steps. A stretch runs from each to the next."""
    parts: np.ndarray
    """The number of each stretch's part, or NO_PART."""

    @classmethod
    def of(cls, intervals: Sequence[np.ndarray], n_steps: int) -> Partition:
        """From the [first, stop) steps of each part, which must not overlap."""
        edges = np.unique(np.concatenate([[0, n_steps], *(one.ravel() for one in intervals)])).astype(np.int64)
        parts = np.full(len(edges) - 1, NO_PART)
        for number, own in enumerate(intervals):
            parts[own.ravel().searchsorted(edges[:-1], "right") % 2 == 1] = number
        return cls(edges, parts)

    @property
    def n_parts(self) -> int:
        return int(self.parts.max()) + 1

    def at(self, steps: np.ndarray) -> np.ndarray:
        return self.parts[self.edges.searchsorted(steps, "right") - 1]

    def intervals(self, part: int) -> np.ndarray:
        own = np.flatnonzero(self.parts == part)
        return np.column_stack([self.edges[own], self.edges[own + 1]])

    def totals(self, per_stretch: np.ndarray) -> np.ndarray:
        """Summed over the stretches of each part."""
        inside = self.parts != NO_PART
        return np.bincount(self.parts[inside], per_stretch[inside], self.n_parts)

    def lengths(self, gaps: np.ndarray) -> np.ndarray:
        """The steps of each part that lie outside `gaps` (start, stop, start, stop, ...)."""
        return self.totals(np.diff(observed_before(self.edges, gaps)))

    def cut(self, length: float, gaps: np.ndarray, whole_from: float = np.inf) -> tuple[Partition, np.ndarray]:
        """Each part in equal pieces of about `length` observed steps; and the part that each piece came from.

        A part that has `whole_from` stretches or more is cut only between them.
        """
        pieces, parents = [], []
        for part in range(self.n_parts):
            own = self.intervals(part)
            cuts = _cuts(own, gaps, length, len(own) >= whole_from)
            for start, stop in zip([0, *cuts], [*cuts, self.edges[-1]], strict=True):
                clipped = own[own[:, 1].searchsorted(start, "right") : own[:, 0].searchsorted(stop)].clip(start, stop)
                pieces.append(clipped)
                parents.append(part)
        return self._of_pieces(pieces), np.array(parents)

    def _of_pieces(self, pieces: list[np.ndarray]) -> Partition:
        """As `of`, for many pieces."""
        stretches = np.concatenate(pieces)
        edges = np.union1d(self.edges, stretches)
        parts = np.full(len(edges) - 1, NO_PART)
        parts[edges.searchsorted(stretches[:, 0])] = np.repeat(np.arange(len(pieces)), list(map(len, pieces)))
        return Partition(edges, parts)


def observed_before(steps: np.ndarray, gaps: np.ndarray) -> np.ndarray:
    """For each of `steps`, how many steps before it lie outside `gaps`."""
    if not len(gaps):
        return steps.astype(float)
    lengths = np.zeros(len(gaps))
    lengths[1::2] = gaps[1::2] - gaps[::2]
    return steps - np.interp(steps, gaps, np.cumsum(lengths))


def _cuts(own: np.ndarray, gaps: np.ndarray, length: float, between_stretches: bool) -> list[int]:
    """The steps at which the second piece begins, and each later one."""
    at_start = observed_before(own[:, 0], gaps)
    sizes = observed_before(own[:, 1], gaps) - at_start
    before, total = np.cumsum(sizes) - sizes, sizes.sum()
    n_pieces = max(1, round(total / length))
    wanted = np.round(total * np.arange(1, n_pieces) / n_pieces)
    stretch = before.searchsorted(wanted, "right") - 1
    into = wanted - before[stretch]
    if between_stretches:
        nearest = stretch + (into > sizes[stretch] / 2)
        nearest = nearest[nearest < len(own)]
        nearest = nearest[(before[nearest] > 0) & (before[nearest] < total)]
        return own[nearest[np.unique(before[nearest], return_index=True)[1]], 0].tolist()
    return np.unique(_step_after(at_start[stretch] + into, gaps)).tolist()


def _step_after(n_observed: np.ndarray, gaps: np.ndarray) -> np.ndarray:
    """The observed step that has so many observed steps before it."""
    skipped = np.cumsum(np.append(0, gaps[1::2] - gaps[::2]))
    n_gaps_before = (gaps[::2] - skipped[:-1]).searchsorted(n_observed, "right")
    return (n_observed + skipped[n_gaps_before]).astype(np.int64)
