"""Setting up the two jobs of an analysis: pairs of series, and pairs of groups."""

from dataclasses import replace

import numpy as np

from tailwait._engine.tasks import Job
from tailwait._engine.tiles import PairSet
from tailwait._engine.workers import Workers
from tailwait._events.record import Record
from tailwait._inference.nulls.choice import Chooser
from tailwait._inference.significance.tester import Tester, stream_keys
from tailwait._options import Options


def series_job(
    record: Record, names: list[str], options: Options, chooser: Chooser, seed: int, workers: Workers
) -> Job:
    """`chooser` knows the table's cycles."""
    if options.test == "welch":
        return Job(record, options, None)
    rhythms = chooser.rhythms(record.trains(), workers.map_here)
    return Job(record, options, Tester.of(record, options, chooser, rhythms, stream_keys(seed, names)))


def group_job(tester: Tester, groups: dict[str, np.ndarray], pairs: PairSet, seed: int) -> tuple[Job, PairSet]:
    """Pool the waits of all pairs from one group to another, and realign the source group as a whole.

    `groups` has each group's series numbers. A group is a source or a target if all its series are.
    """
    members = [tester.record.take(series) for series in groups.values()]
    trains = [group.merged() for group in members]
    record = Record.of(tester.record.n_steps, trains)
    options = replace(tester.options, test="scan", alternative=tester.options.side)
    rhythms = tester.chooser.rhythms(trains)
    keys = stream_keys(seed, [f"group {name}" for name in groups])
    sources, targets = (
        np.flatnonzero([np.isin(series, role).all() for series in groups.values()])
        for role in (pairs.sources, pairs.targets)
    )
    pooled = Tester.of(record, options, tester.chooser, rhythms, keys, members)
    return Job(record, options, pooled), PairSet(sources, targets)
