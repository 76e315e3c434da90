"""The last pass: p-values, their adjustment over all pairs, and the verdicts, tile by tile.

1. Bring each stored tile up to date with the later rounds, and adjust all p-values by Benjamini and Hochberg (1995).
2. Describe the significant pairs, and adjust the p-values of their leads in the same way.
3. Hand out each tile with its verdicts and descriptions.
"""

from collections.abc import Callable, Iterator

import numpy as np

from tailwait._engine.census import rounded_up
from tailwait._engine.first_pass import FirstPass
from tailwait._engine.store import Columns, Store, joined
from tailwait._engine.tasks import Job
from tailwait._inference.links.delay import DELAY_COLUMNS
from tailwait._inference.significance.fdr import Adjustment
from tailwait._inference.significance.sequential import METHODS, PValues

Describe = Callable[[Columns], Columns]
"""From the significant pairs' `LINK_COLUMNS` to columns that replace the tiles' own, row for row, and `lead_p`."""
LINK_COLUMNS = ("source", "target", "null", "null_period", "null_block", "score", "ratio", "lag_low", "lag_high")
_WORKINGS = ("hits", "bound", "weighted", "lowest_plausible", "can_weight")


class Verdicts:
    def __init__(self, job: Job, store: Store, tiles: FirstPass, refined: Columns | None, describe: Describe) -> None:
        """`refined` has the pairs that could be significant after the first round, by target and source."""
        self._job, self._store, self._keys, self._refined = job, store, tiles.keys, refined
        self.totals = tiles.census.totals
        self._rounds_welch = tiles.sieve is not None and tiles.sieve.rounds_welch and refined is not None
        if tiles.sieve is not None and refined is not None:
            self._welch = tiles.census.welch()
        elif job.has_waits:
            n_tests = self.totals.tested if refined is None else None
            self._welch = Adjustment((store.get(key, ["welch_p"])["welch_p"] for key in self._keys), n_tests)
        if refined is not None:
            self._refined_numbers = np.append(self._numbers(refined), -1)
            self._q = Adjustment(map(self._stored_p, self._keys), self.totals.tested)
            links = joined(map(self._links, self._keys), by=("source", "target"))
            self._link_numbers, self._described = self._numbers(links), describe(links)
            lead_p = self._described.pop("lead_p")
            self._described["lead_q"] = Adjustment([lead_p], self._q.n_tests)(lead_p)

    def __iter__(self) -> Iterator[Columns]:
        """The finished tiles, once. `totals` is complete afterwards."""
        fdr = self._job.options.fdr
        for key in self._keys:
            tile = self._store.take(key)
            if self._job.has_waits:
                tile["welch_q"] = self._welch(rounded_up(tile["welch_p"]) if self._rounds_welch else tile["welch_p"])
            if self._refined is None:
                tile |= {"p": tile["welch_p"], "q": tile["welch_q"], "significant": tile["welch_q"] <= fdr}
            else:
                p_values = self._p_values(tile)
                p = p_values.p
                q = self._q(p)
                # Direction is claimed for links only: unrelated series whose seasons differ are lopsided too.
                tile |= {"p": p, "q": q, "significant": q <= fdr, "lead_q": np.where(np.isnan(p), np.nan, 1)}
                tile |= {name: np.full(len(p), np.nan) for name in DELAY_COLUMNS}
                self._overlay(tile)
                tile["leads"] = (tile["lead_q"] <= fdr) & (tile["lead"] > 0)
                tile |= {"p_method": p_values.method, "p_bound": _is_upper_limit(p_values)}
                tile = {name: values for name, values in tile.items() if name not in _WORKINGS}
                self.totals.leading += int(tile["leads"].sum())
            self.totals.significant += int(tile["significant"].sum())
            yield tile

    def _stored_p(self, key: str) -> np.ndarray:
        tile = self._store.get(key, ["source", "target", *PValues._fields])
        return self._p_values(tile).p

    def _links(self, key: str) -> Columns:
        tile = self._store.get(key, [*LINK_COLUMNS, *PValues._fields])
        q = self._q(self._p_values(tile).p)
        linked = q <= self._job.options.fdr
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

    def _p_values(self, tile: Columns) -> PValues:
        """Bring the tile up to date with the later rounds."""
        assert self._refined is not None
        numbers = self._numbers(tile)
        places = np.searchsorted(self._refined_numbers[:-1], numbers)
        later = np.flatnonzero(self._refined_numbers[places] == numbers)
        for name in PValues._fields:
            tile[name][later] = self._refined[name][places[later]]
        return PValues.within(tile)


def _is_upper_limit(p_values: PValues) -> np.ndarray:
    """Whether each p-value is only a limit: it is the bound, or no plain surrogate matched the pair."""
    is_unmatched = (p_values.hits == 0) & np.isnan(p_values.weighted) & (p_values.p > 0)
    is_bound: np.ndarray = p_values.method == METHODS.index("bound")
    return is_unmatched | is_bound
