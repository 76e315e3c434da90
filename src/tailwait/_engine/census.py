"""Counts over all pairs, so that a run that keeps only links can drop the other pairs at once.

The Benjamini-Hochberg cutoff depends on the p-values only through their distribution. So each tile hands in a
histogram (`count`), the `Census` adds them up, and a `Sieve` says which of a tile's pairs are worth keeping.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from tailwait._engine.store import Columns
from tailwait._inference.nulls.plans import NULL_NAMES
from tailwait._inference.significance.fdr import Adjustment
from tailwait._inference.significance.sequential import PValues
from tailwait._options import Options

_PER_DECADE = 100
_LEVELS = 10.0 ** (np.arange(-20 * _PER_DECADE, 1) / _PER_DECADE)
"""A pair is counted at the highest of these that its best p-value reaches, or the lowest."""
_PAIRS, _THIN, _NULL, _BEST, _WELCH, _CUT = range(6)


@dataclass
class Totals:
    """Counts over all pairs, kept or not. Saved with every result."""

    pairs: int = 0
    tested: int = 0
    significant: int = 0
    leading: int = 0
    thin: int = 0
    """Tested, but with fewer than `min_waits` waits."""
    nulls: dict[str, int] = field(default_factory=dict)


class Sieve(NamedTuple):
    cut: float
    """A pair is kept if its p-value could end at or below this."""
    rounds_welch: bool
    """Whether Welch's p-values, which every kept pair's `welch_q` depends on, are too many to remember exactly."""

    def keeps(self, tile: Columns) -> np.ndarray:
        return best_of(tile) <= self.cut


def best_of(tile: Columns) -> np.ndarray:
    return PValues.within(tile).best if "hits" in tile else tile["welch_p"]


def count(tile: Columns, options: Options, sieve: Sieve | None) -> Columns:
    """What `Census` needs of a tile: how many pairs have each value of each kind."""
    best = best_of(tile)
    tested = ~np.isnan(best)
    parts = {_PAIRS: np.zeros(len(best)), _BEST: np.maximum(np.searchsorted(_LEVELS, best[tested], "right") - 1, 0)}
    if "null" in tile:
        parts[_NULL] = tile["null"][tested]
    if "n_waits" in tile:
        parts[_THIN] = np.zeros(np.count_nonzero(tested & (tile["n_waits"] < options.min_waits)))
    if sieve is not None:
        welch = tile["welch_p"][~np.isnan(tile["welch_p"])]
        parts |= {_WELCH: rounded_up(welch) if sieve.rounds_welch else welch, _CUT: np.array([sieve.cut])}
    values, counts = zip(*(np.unique(part, return_counts=True) for part in parts.values()), strict=True)
    kinds = np.repeat(list(parts), [len(one) for one in values]).astype(np.int8)
    return {
        "kind": kinds,
        "value": np.concatenate(values).astype(float),
        "count": np.concatenate(counts).astype(np.int32),
    }


def rounded_up(p: np.ndarray) -> np.ndarray:
    with np.errstate(divide="ignore"):
        return 10.0 ** (np.ceil(np.log10(p) * _PER_DECADE) / _PER_DECADE)


def cut_of(counts: Columns) -> float:
    """Of the sieve that the tile went through."""
    return float(counts["value"][counts["kind"] == _CUT][0])


class Census:
    def __init__(self) -> None:
        self.totals = Totals()
        self._best = np.zeros(len(_LEVELS), np.int64)
        self._welch = [(np.empty(0), np.empty(0))]

    def add(self, counts: Columns) -> None:
        def of(kind: int) -> tuple[np.ndarray, np.ndarray]:
            return counts["value"][counts["kind"] == kind], counts["count"][counts["kind"] == kind]

        totals, (levels, n_best) = self.totals, of(_BEST)
        self._best[levels.astype(int)] += n_best
        totals.pairs += int(of(_PAIRS)[1].sum())
        totals.tested += int(n_best.sum())
        totals.thin += int(of(_THIN)[1].sum())
        for code, n in zip(*of(_NULL), strict=True):
            totals.nulls = dict.fromkeys(NULL_NAMES, 0) | totals.nulls
            totals.nulls[NULL_NAMES[int(code)]] += int(n)
        self._welch.append(of(_WELCH))
        if len(self._welch) > 1000:
            self._welch = [self._merged_welch()]

    def highest_cutoff(self, fdr: float) -> float:
        """No p-value above this can be significant among the pairs counted so far."""
        cutoffs = fdr * np.cumsum(self._best) / max(self.totals.tested, 1)
        has_passing_pairs = (cutoffs >= _LEVELS) & (self._best > 0)
        return float(cutoffs[has_passing_pairs].max(initial=0))

    def welch(self) -> Adjustment:
        p, counts = self._merged_welch()
        return Adjustment([p], counts=counts)

    def _merged_welch(self) -> tuple[np.ndarray, np.ndarray]:
        values, counts = map(np.concatenate, zip(*self._welch, strict=True))
        distinct, which = np.unique(values, return_inverse=True)
        return distinct, np.bincount(which, counts, len(distinct))
