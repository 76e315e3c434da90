"""The last pass: p-values, their adjustment over all pairs, and the verdicts, tile by tile."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from tailwait._engine.store import Columns, Store, joined
from tailwait._engine.tasks import Job
from tailwait._inference.nulls.plans import NULL_NAMES
from tailwait._inference.significance.fdr import Adjustment
from tailwait._inference.significance.sequential import p_values

Describe = Callable[[Columns], Columns]
"""From the significant pairs' `LINK_COLUMNS` to columns that replace the tiles' own, row for row, and `lead_p`."""
LINK_COLUMNS = ("source", "target", "null", "null_period", "null_block", "score", "ratio", "lag_low", "lag_high")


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
    def __init__(self, job: Job, store: Store, keys: list[str], refined: Columns | None, describe: Describe) -> None:
        """`refined` has the pairs that may have drawn further surrogates, by target and source."""
        self._job, self._store, self._keys, self._refined = job, store, keys, refined
        self.totals = Totals()
        if job.has_waits:
            self._welch = Adjustment(store.get(key, ["welch_p"])["welch_p"] for key in keys)
        if refined is not None:
            self._refined_numbers = np.append(self._numbers(refined), -1)
            self._q = Adjustment(self._p(self._draws(key)) for key in keys)
            links = joined(map(self._links, keys), by=("source", "target"))
            self._link_numbers, self._described = self._numbers(links), describe(links)
            lead_p = self._described.pop("lead_p")
            self._described["lead_q"] = Adjustment([lead_p], self._q.n_tests)(lead_p)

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
                tile |= {"p": p, "q": self._q(p), "significant": linked, "lead_q": np.where(np.isnan(p), np.nan, 1)}
                self._overlay(tile)
                tile["leads"] = (tile["lead_q"] <= fdr) & (tile["lead"] > 0)
                tile["p_bound"] = (tile.pop("hits") == 0) & (p > 0)
            self._count(tile)
            yield tile

    def _draws(self, key: str) -> Columns:
        return self._store.get(key, ["source", "target", "hits", "n_surrogates"])

    def _links(self, key: str) -> Columns:
        tile = self._store.get(key, [*LINK_COLUMNS, "hits", "n_surrogates"])
        linked = self._linked(tile)
        return {name: tile[name][linked] for name in LINK_COLUMNS}

    def _overlay(self, tile: Columns) -> None:
        """A link takes its own description. The reverse of a link takes the mirror image of its `lead`."""
        reverse = {"source": tile["target"], "target": tile["source"]}
        rows, places = self._among_links(reverse)
        for name, sign in (("lead", -1), ("lead_lag_low", 1), ("lead_lag_high", 1)):
            tile[name][rows] = sign * self._described[name][places] + 0.0  # adding zero turns -0.0 into 0.0
        rows, places = self._among_links(tile)
        for name, values in self._described.items():
            tile[name][rows] = values[places]

    def _among_links(self, pairs: Columns) -> tuple[np.ndarray, np.ndarray]:
        """Which of `pairs` are links, and their places among the links."""
        numbers = self._numbers(pairs)
        places = np.searchsorted(self._link_numbers, numbers)
        rows = np.flatnonzero(places < len(self._link_numbers))
        rows = rows[self._link_numbers[places[rows]] == numbers[rows]]
        return rows, places[rows]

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
