"""Units of work. Each carries the events it needs and nothing else, and gives the same answer wherever it runs."""

from dataclasses import dataclass

import numpy as np

from tailwait._engine.census import Sieve, count
from tailwait._engine.store import Columns
from tailwait._engine.tiles import PairSet
from tailwait._events.record import Record
from tailwait._inference.lead.outline import outline
from tailwait._inference.paper.statistics import paper_statistics
from tailwait._inference.significance.far_tail import SADDLEPOINT_SLACK
from tailwait._inference.significance.sequential import StoppingRule
from tailwait._inference.significance.tester import Tester
from tailwait._options import Options


@dataclass(frozen=True)
class Job:
    record: Record
    options: Options
    tester: Tester | None
    """None for Welch's test."""

    @property
    def has_waits(self) -> bool:
        """The paper's statistics are for pairs of series, not of groups."""
        return self.tester is None or self.tester.members is None

    def take(self, series: np.ndarray) -> "Job":
        if self.tester is None:
            return Job(self.record.take(series), self.options, None)
        tester = self.tester.take(series)
        return Job(tester.record, self.options, tester)


class Measure:
    """All statistics of one tile, with the first round of surrogates."""

    def __init__(self, job: Job, tile: PairSet, stopping: StoppingRule, sieve: Sieve | None) -> None:
        self.series = np.union1d(tile.sources, tile.targets)
        self.job = job.take(self.series)
        self.tile, self.stopping, self.sieve = tile, stopping, sieve

    def __call__(self) -> tuple[Columns, Columns]:
        """The pairs that the sieve keeps, and a count of all."""
        job, (source, target) = self.job, self.tile.listed()
        columns = {"source": source, "target": target}
        local = np.searchsorted(self.series, source), np.searchsorted(self.series, target)
        kept = None
        if job.tester is not None:
            columns |= job.tester.start(*local, self.stopping)
            kept = None if self.sieve is None else self.sieve.keeps(columns)
        if job.has_waits:
            columns |= paper_statistics(job.record, *local, job.options.first_lag, job.options.bandwidth, kept)
        counts = count(columns, job.options, self.sieve)
        if self.sieve is not None:
            kept = self.sieve.keeps(columns)
            columns, local = {name: values[kept] for name, values in columns.items()}, (local[0][kept], local[1][kept])
        if job.tester is not None:
            window = columns["lag_low"], columns["lag_high"], columns["ratio"]
            columns |= outline(job.record, *local, *window, job.tester.natural_step)
        return columns, counts


class _OnPairs:
    def __init__(self, tester: Tester, pairs: Columns) -> None:
        series = np.union1d(pairs["source"], pairs["target"])
        self.tester, self.pairs = tester.take(series), pairs
        self.sources, self.targets = (np.searchsorted(series, pairs[role]) for role in ("source", "target"))


class DrawMore(_OnPairs):
    """One more round of surrogates for some undecided pairs."""

    def __init__(self, tester: Tester, pairs: Columns, stopping: StoppingRule) -> None:
        super().__init__(tester, pairs)
        self.stopping = stopping

    def __call__(self) -> Columns:
        hits, drawn = self.pairs["hits"].copy(), self.pairs["n_surrogates"].copy()
        self.tester.resume(self.sources, self.targets, self.stopping, hits, drawn)
        return {"hits": hits, "n_surrogates": drawn}


class Weigh(_OnPairs):
    """The far tail of some undecided pairs. They draw weighted surrogates if they have a column `n_weighted`."""

    def __call__(self) -> Columns:
        n_weighted = self.pairs.get("n_weighted")
        tails = self.tester.weigh(self.sources, self.targets, n_weighted)
        found = {"bound": tails.bound, "lowest_plausible": tails.saddlepoint / SADDLEPOINT_SLACK}
        if n_weighted is not None:
            found |= {"weighted": tails.weighted, "n_surrogates": self.pairs["n_surrogates"] + n_weighted}
        return found
