"""The steps on which a link is tested, where series are partly missing.

A series that is missing explains nothing, so its neighbours would seem to be linked directly. A link is therefore
tested on the steps at which every series that could explain it is observed (a complete-case analysis). If too few such
steps remain, the link is *unchecked*.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from tailwait._inference.direct.evidence import Ordered, Pairwise

FEWEST_KEPT = 0.25
"""A test keeps at least this share of the steps at which its own two series are observed."""
COMPLETE = 0.95
"""A series that is observed for this share of those steps needs no restriction."""
_AS_STRONG = 0.7
"""A series between two others goes with each more strongly than they do together. This share allows for chance."""


class Restriction(NamedTuple):
    series: tuple[int, ...]
    """That must be observed."""
    is_checked: bool


class Coverage:
    def __init__(self, seen: np.ndarray, significant: Mapping[Ordered, Pairwise], drivers: Sequence[int]) -> None:
        """`seen` is (series, steps), with the drivers that are not in the data last."""
        self._seen, self._significant, self._drivers = seen, significant, drivers
        self._missing = seen.shape[1] - np.count_nonzero(seen, axis=1)

    def steps(self, *series: int) -> np.ndarray:
        return np.asarray(self._seen[list(series)].all(axis=0))

    def restriction(self, source: int, target: int) -> Restriction:
        kept = self.steps(source, target)
        n_shared = int(np.count_nonzero(kept))
        needed = [source] if n_shared < COMPLETE * np.count_nonzero(self._seen[target]) else []
        is_checked = True
        for other in np.flatnonzero(self._missing > (1 - COMPLETE) * n_shared).tolist():
            if other in (source, target) or not self._could_explain(other, source, target, n_shared):
                continue
            n_left = np.count_nonzero(kept & self._seen[other])
            if n_left < FEWEST_KEPT * n_shared:
                is_checked = False
            elif n_left < COMPLETE * np.count_nonzero(kept):
                kept = kept & self._seen[other]
                needed.append(other)
        return Restriction(tuple(sorted({source, *needed})) if needed else (), is_checked)

    def _could_explain(self, other: int, source: int, target: int, n_shared: int) -> bool:
        """If it goes with one of the two as strongly as they do together, and may do so with the other."""
        if other in self._drivers:
            return True
        if self._comes_after(other, source, target) or self._comes_after(other, target, source):
            return False
        least = _AS_STRONG * self._strength(source, target)
        strengths = {end: self._strength(other, end) for end in (source, target)}

        def is_unknown(end: int) -> bool:
            return strengths[end] == -np.inf and bool(np.count_nonzero(self.steps(other, end)) < n_shared / 2)

        return max(strengths.values()) >= least and all(strengths[end] >= least or is_unknown(end) for end in strengths)

    def _comes_after(self, other: int, first: int, second: int) -> bool:
        """Whether it follows `first` later than `second` does, and never comes before it."""
        theirs, ours = self._significant.get((first, other)), self._significant.get((first, second))
        if theirs is None or ours is None or theirs.window is None or ours.window is None:
            return False
        return theirs.window[0] > ours.window[1] and (other, first) not in self._significant

    def _strength(self, a: int, b: int) -> float:
        found = [self._significant[pair].strength for pair in ((a, b), (b, a)) if pair in self._significant]
        return max(found, default=-np.inf)
