"""Units of work. Each carries the events it needs and nothing else, and gives the same answer wherever it runs."""

from dataclasses import dataclass

import numpy as np

from tailwait._engine.store import Columns
from tailwait._engine.tiles import PairSet
from tailwait._events.record import Record
from tailwait._inference.paper.statistics import paper_statistics
from tailwait._inference.significance.sequential import Quota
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

    def __init__(self, job: Job, tile: PairSet, quota: Quota) -> None:
        self.series = np.union1d(tile.sources, tile.targets)
        self.job, self.tile, self.quota = job.take(self.series), tile, quota

    def __call__(self) -> Columns:
        job, (source, target) = self.job, self.tile.listed()
        columns = {"source": source, "target": target}
        local = np.searchsorted(self.series, source), np.searchsorted(self.series, target)
        if job.has_waits:
            columns |= paper_statistics(job.record, *local, job.options.first_lag, job.options.bandwidth)
        if job.tester is not None:
            columns |= job.tester.start(*local, self.quota)
        return columns


class DrawMore:
    """One more round of surrogates for some undecided pairs."""

    def __init__(self, tester: Tester, pairs: Columns, quota: Quota) -> None:
        self.series = np.union1d(pairs["source"], pairs["target"])
        self.tester, self.pairs, self.quota = tester.take(self.series), pairs, quota

    def __call__(self) -> Columns:
        sources, targets = (np.searchsorted(self.series, self.pairs[role]) for role in ("source", "target"))
        hits, drawn = self.pairs["hits"].copy(), self.pairs["n_surrogates"].copy()
        self.tester.resume(sources, targets, self.quota, hits, drawn)
        return {"hits": hits, "n_surrogates": drawn}
