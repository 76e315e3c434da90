"""A run: every tile once, then rounds of surrogates for the pairs that are still undecided.

How the work is cut depends on the data and the options alone, never on the workers. That is why any of them
give the same result, and why a checkpoint made with some can be resumed with others.
"""

from collections.abc import Iterable
from functools import partial

import numpy as np

from tailwait._engine.rounds import refine
from tailwait._engine.runner import FEWEST_TASKS, Runner
from tailwait._engine.tasks import Job, Measure
from tailwait._engine.tiles import PairSet
from tailwait._engine.verdicts import Verdicts
from tailwait._inference.links.describe import describe
from tailwait._inference.significance import sequential
from tailwait._inference.significance.sequential import Quota

_LARGEST_TILE = 8192
_PAPER_COST = 20  # of the paper's statistics per event, in table look-ups


def run(runner: Runner, job: Job, pairs: PairSet, label: str, values: Iterable[np.ndarray] | None = None) -> Verdicts:
    """`label` tells this job from others on the same runner. `values` yields each series, if it has values."""
    quota, size = _first_round(job, pairs)
    tiles = list(pairs.tiles(size))
    keys = [f"{label.lower()}-{number}" for number in range(len(tiles))]
    runner.do(label, keys, [len(tile) for tile in tiles], lambda i: Measure(job, tiles[i], quota))
    if job.tester is None:
        return Verdicts(job, runner.store, keys, None, dict)
    refined = refine(runner, job.tester, keys, label.lower())
    return Verdicts(job, runner.store, keys, refined, partial(describe, job.tester, values, runner.workers.map_here))


def _first_round(job: Job, pairs: PairSet) -> tuple[Quota, int]:
    """Surrogates per pair, and a tile size at which even a tile of linked pairs takes only a second or so."""
    n_events = job.record.n_events
    quota, dearest = 0, _PAPER_COST * float(n_events.max() + 1)
    if job.tester is not None:
        costs = job.tester.costs(pairs.sources)
        quota = sequential.first_round(costs.sum() * len(pairs.targets), job.options.surrogates)
        dearest += quota * costs.max()
    size = min(sequential.A_SECOND / dearest, _LARGEST_TILE, max(len(pairs) / FEWEST_TASKS, 1e7 / dearest))
    return Quota(quota), max(1, int(size))
