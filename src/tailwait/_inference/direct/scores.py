"""Series of values, as scores of how high they stand.

Events would not do: a near miss at a middle gauge passes a flood on without being one. Scores are whole numbers, so
that sums of their products are exact, whatever order the linear algebra library and its threads take them in.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import fft

from tailwait._inference.direct.terms import Term, as_rows
from tailwait._jit import kernel

_GRAIN = 256
"""A score of 1 is stored as this number."""
_PEAK = 2 * _GRAIN
"""Terms may name series `-1 - s`: what series s has above this score, which is about its highest 4%."""
_FEWEST_KEPT = 0.25
"""A test drops the steps at which a third series is missing only while this share of its steps remains."""
_CELLS_AT_ONCE = 2**22
_SOURCES_AT_ONCE = 16


def tail_scores(values: np.ndarray, cycle_starts: np.ndarray) -> np.ndarray:
    """How many e-fold steps rarer than the median each value is, less what is usual at its place in the cycle.

    The lower half all scores the same. Missing values stay missing.
    """
    seen = np.flatnonzero(~np.isnan(values))
    _, level, counts = np.unique(values[seen], return_inverse=True, return_counts=True)
    share_above = (len(seen) + 0.5 - np.cumsum(counts) + counts / 2) / (len(seen) + 1)
    raw = np.maximum(0, -np.log(2 * share_above))[level]
    place = np.zeros(len(seen), np.int64)
    if len(cycle_starts):
        cycle = np.searchsorted(cycle_starts, seen, "right") - 1
        place = np.where(cycle < 0, 0, seen - cycle_starts[cycle] + 1)
        place[np.bincount(place)[place] < 3] = 0  # too seldom seen to have a usual level of its own
    usual = np.bincount(place, raw) / np.maximum(np.bincount(place), 1)
    scores = np.full(len(values), np.nan, np.float32)
    scores[seen] = np.rint(_GRAIN * (raw - usual[place]))
    return scores


@dataclass(frozen=True)
class Scores:
    rows: np.ndarray
    """(series, steps), with 0, the usual level, where a value is missing."""
    seen: np.ndarray
    n_analysed: int
    """The first so many series are the user's, and the rest are drivers."""
    is_counts = False
    has_echoes = False

    @classmethod
    def of(cls, scores: list[np.ndarray], n_analysed: int) -> "Scores":
        rows = np.array(scores, np.float32)
        seen = ~np.isnan(rows)
        rows[~seen] = 0
        return cls(rows, seen, n_analysed)

    @property
    def n_series(self) -> int:
        return len(self.rows)

    @property
    def n_steps(self) -> int:
        return self.rows.shape[1]

    def too_short(self) -> np.ndarray:
        """The series that a test cannot afford to wait for."""
        shares = self.seen.mean(axis=1)
        return np.flatnonzero(shares < _FEWEST_KEPT * shares.max())

    def fill_lagged(self, out: np.ndarray, each: Callable[..., Iterable[None]] = map) -> None:
        """Add to `out[a, b, l]` the product of a with b l steps later."""
        reach = out.shape[2] - 1
        size = fft.next_fast_len(4 * (reach + 1), real=True)
        piece = size - reach
        stretch = piece * max(16, _CELLS_AT_ONCE // (piece * self.n_series))

        def add(early: np.ndarray, late: np.ndarray, first: int) -> None:
            sources = slice(first, first + _SOURCES_AT_ONCE)
            by_lag = fft.irfft(early[:, sources] @ late, size, axis=0)[: reach + 1]
            out[sources] += np.rint(by_lag).transpose(1, 2, 0)

        for start in range(0, self.n_steps, stretch):
            part = self.rows[:, start : start + stretch + reach].astype(float)
            n_pieces = -(-min(stretch, part.shape[1]) // piece)
            part = np.pad(part, ((0, 0), (0, n_pieces * piece + reach - part.shape[1])))
            pieces = np.lib.stride_tricks.sliding_window_view(part, size, axis=1)[:, ::piece]
            early = np.ascontiguousarray(fft.rfft(pieces[:, :, :piece], size).conj().transpose(2, 0, 1))
            late = np.ascontiguousarray(fft.rfft(pieces).transpose(2, 1, 0))
            list(each(partial(add, early, late), range(0, self.n_series, _SOURCES_AT_ONCE)))

    def has_gaps(self, terms: list[Term]) -> bool:
        # A change is missing at the first step, which is not worth a pass for each source.
        return any(not self.seen[s, 1:].all() for s in {term.series for term in terms} if s < self.n_series)

    def by_block(self, terms: list[Term], n_blocks: int, needed: list[Term]) -> np.ndarray:
        """(block, term, term): products of the terms, with a constant 1 as one more. The first is the target.

        Only steps count at which the first two of `needed` are observed, and as many of the rest as can be had.
        """
        used, rows = np.unique([term.series for term in terms], return_inverse=True)
        running = np.zeros((len(used), self.n_steps + 1))
        for row, series in zip(running, used, strict=True):
            if series < 0:
                np.cumsum(np.maximum(self.rows[-1 - series] - _PEAK, 0), dtype=float, out=row[1:])
            elif series < self.n_series:
                np.cumsum(self.rows[series], dtype=float, out=row[1:])
            else:
                np.cumsum(
                    self.rows[: self.n_analysed].sum(axis=0, dtype=float) - self.rows[terms[0].series], out=row[1:]
                )
        local = as_rows(terms)
        local[:, 0] = rows
        blocks = (columns(running, local, steps) for steps in np.array_split(self._observed(needed), n_blocks))
        return np.array([block @ block.T for block in blocks])

    def _observed(self, needed: list[Term]) -> np.ndarray:
        kept, fewest = np.ones(self.n_steps, bool), 0.0
        for place, term in enumerate(needed):
            if term.series < self.n_series:
                fewer = kept & np.roll(self.seen[term.series], (term.first + term.last) // 2)
                kept = fewer if np.count_nonzero(fewer) >= fewest else kept
            if place == 1:
                fewest = _FEWEST_KEPT * np.count_nonzero(kept)
        return np.flatnonzero(kept)


@kernel
def columns(running: np.ndarray, terms: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """Each term at these steps, and a row of ones. `running[s, t]` is the sum of series s before step t."""
    out, end = np.ones((len(terms) + 1, len(steps))), running.shape[1] - 1
    for p in range(len(terms)):
        series, first, last = terms[p, 0], terms[p, 1], terms[p, 2]
        for i in range(len(steps)):
            stop, start = min(max(steps[i] - first + 1, 0), end), min(max(steps[i] - last, 0), end)
            out[p, i] = running[series, np.uint64(stop)] - running[series, np.uint64(start)]
    return out
