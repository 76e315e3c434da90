"""The last pass: p-values, their adjustment over all pairs, and the verdicts, tile by tile."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from tailwait._engine.store import Columns, Store
from tailwait._engine.tasks import Job
from tailwait._inference.nulls.plans import NULL_NAMES
from tailwait._inference.significance.fdr import Adjustment
from tailwait._inference.significance.sequential import p_values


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


class Verdicts:
    def __init__(self, job: Job, store: Store, keys: list[str], refined: Columns | None) -> None:
        """`refined` has the pairs that may have drawn further surrogates, by target and source."""
        self._job, self._store, self._keys, self._refined = job, store, keys, refined
        self.totals = Totals()
        if job.has_waits:
            self._welch = Adjustment(store.get(key, ["welch_p"])["welch_p"] for key in keys)
        if refined is not None:
            self._refined_numbers = np.append(self._numbers(refined), -1)
            self._q = Adjustment(self._p(self._draws(key)) for key in keys)
            tiles = (self._draws(key, "lead_p") for key in keys)
            self._lead_q = Adjustment((tile["lead_p"][self._linked(tile)] for tile in tiles), self._q.n_tests)

    def __iter__(self) -> Iterator[Columns]:
        """The finished tiles, once. `totals` is complete afterwards."""
        fdr = self._job.options.fdr
        for key in self._keys:
            tile = self._store.take(key)
            if self._job.has_waits:
                tile["welch_q"] = self._welch(tile["welch_p"])
            if self._refined is None:
                tile |= {"p": tile["welch_p"], "q": tile["welch_q"], "significant": tile["welch_q"] <= fdr}
            else:
                p, linked = self._p(tile), self._linked(tile)
                # Direction is claimed for links only: unrelated series whose seasons differ are lopsided too.
                lead_q = np.where(linked, self._lead_q(tile["lead_p"]), np.where(np.isnan(p), np.nan, 1))
                tile |= {"p": p, "q": self._q(p), "significant": linked, "lead_q": lead_q}
                tile |= {"leads": (lead_q <= fdr) & (tile["lead"] > 0), "p_bound": (tile.pop("hits") == 0) & (p > 0)}
            self._count(tile)
            yield tile

    def _draws(self, key: str, *more: str) -> Columns:
        return self._store.get(key, ["source", "target", "hits", "n_surrogates", *more])

    def _numbers(self, pairs: Columns) -> np.ndarray:
        return pairs["target"] * len(self._job.record.offsets) + pairs["source"]

    def _p(self, tile: Columns) -> np.ndarray:
        """Bring the tile's hits and surrogates up to date, and give its p-values."""
        assert self._refined is not None
        numbers = self._numbers(tile)
        places = np.searchsorted(self._refined_numbers[:-1], numbers)
        later = self._refined_numbers[places] == numbers
        for name in ("hits", "n_surrogates"):
            tile[name][later] = self._refined[name][places[later]]
        return p_values(tile["hits"], tile["n_surrogates"])

    def _linked(self, tile: Columns) -> np.ndarray:
        return self._q(self._p(tile)) <= self._job.options.fdr

    def _count(self, tile: Columns) -> None:
        totals, tested = self.totals, ~np.isnan(tile["p"])
        totals.pairs += len(tested)
        totals.tested += int(tested.sum())
        totals.significant += int(tile["significant"].sum())
        if self._job.has_waits:
            totals.thin += int(np.sum(tested & (tile["n_waits"] < self._job.options.min_waits)))
        if self._refined is not None:
            totals.leading += int(tile["leads"].sum())
            for name, n in zip(NULL_NAMES, np.bincount(tile["null"][tested], minlength=len(NULL_NAMES)), strict=True):
                totals.nulls[name] = totals.nulls.get(name, 0) + int(n)
