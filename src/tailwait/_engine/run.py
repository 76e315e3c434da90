"""A run: every tile once, then rounds of surrogates for the pairs that are still undecided.

How the work is cut depends on the data and the options alone, never on the workers. That is why any of them
give the same result, and why a checkpoint made with some can be resumed with others.
"""

from collections.abc import Iterable
from functools import partial

import numpy as np

from tailwait._engine.first_pass import first_pass
from tailwait._engine.rounds import refine
from tailwait._engine.runner import Runner
from tailwait._engine.tasks import Job
from tailwait._engine.tiles import PairSet
from tailwait._engine.verdicts import Verdicts
from tailwait._inference.links.describe import describe


def run(runner: Runner, job: Job, pairs: PairSet, label: str, values: Iterable[np.ndarray] | None = None) -> Verdicts:
    """`label` tells this job from others on the same runner. `values` yields each series, if it has values."""
    tiles = first_pass(runner, job, pairs, label, runner.sifting and job.has_waits)
    if job.tester is None:
        return Verdicts(job, runner.store, tiles, None, dict)
    refined = refine(runner, job.tester, tiles, label.lower())
    on_threads = partial(runner.map_here, "Lags and leaders")
    return Verdicts(job, runner.store, tiles, refined, partial(describe, job.tester, values, on_threads))
