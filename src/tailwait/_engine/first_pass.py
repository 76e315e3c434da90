"""The first round: every tile of pairs is measured once, and stored.

Where only the significant pairs are wanted, a tile is stored without the pairs that cannot become significant. That
depends on the Benjamini-Hochberg cutoff, which is known only when all tiles are done:

1. Tiles are measured in a shuffled order, so that those so far foretell the cutoff.
2. Each is stored with the pairs whose p-value could end within a few times that cutoff.
3. A tile that turns out to have dropped too many is measured again. So the order in which tiles finish changes nothing.
"""

from typing import NamedTuple

import numpy as np

from tailwait._engine.census import Census, Sieve, count, cut_of
from tailwait._engine.runner import FEWEST_TASKS, Runner
from tailwait._engine.tasks import Job, Measure
from tailwait._engine.tiles import PairSet
from tailwait._inference.significance import sequential
from tailwait._inference.significance.sequential import StoppingRule

_LARGEST_TILE = 8192
_LEAST_WORK = 1e7  # of a tile that is worth a task of its own, in table look-ups
_PAPER_COST = 20  # of the paper's statistics per event, in table look-ups
_MOST_EXACT = 2**22
"""Pairs whose Welch p-values are remembered exactly."""
_MARGIN, _FORESIGHT = 2, 3
"""Pairs are needed up to so many times the cutoff; and kept up to so many times that, as far as it is known yet."""
_ALWAYS_KEPT = 2000
"""The sieve lets about so many unrelated pairs through in any case, which saves going back for small cutoffs."""


class FirstPass(NamedTuple):
    keys: list[str]
    census: Census
    needed: float
    """Every pair whose p-value could end at or below this is in the store."""
    sieve: Sieve | None


def first_pass(runner: Runner, job: Job, pairs: PairSet, label: str, sifting: bool) -> FirstPass:
    stopping, size = _first_round(job, pairs)
    tiles = list(pairs.tiles(size))
    prefix = f"{label.lower()}-links" if sifting else label.lower()
    keys = [f"{prefix}-{number}" for number in range(len(tiles))]
    census = Census()
    store, fdr, n_pairs = runner.store, job.options.fdr, len(pairs)
    cuts = np.full(len(tiles), -1.0)  # up to which p-value each stored tile is complete; -1 until it is stored

    def needed() -> float:
        return min(fdr, _MARGIN * census.highest_cutoff(fdr))

    def sieve() -> Sieve | None:
        cut = min(fdr, max(_FORESIGHT * needed(), _ALWAYS_KEPT / n_pairs))
        return Sieve(cut, n_pairs > _MOST_EXACT) if sifting else None

    for i, key in enumerate(keys):
        if key in store and (not sifting or f"{key}-counts" in store):
            counts = store.take(f"{key}-counts") if sifting else count(store.take(key), job.options, None)
            census.add(counts)
            cuts[i] = cut_of(counts) if sifting else fdr
    order = np.random.default_rng(0).permutation(len(tiles))
    while True:
        lacking = order[cuts[order] < needed()]
        if not len(lacking):
            break
        tasks = (Measure(job, tiles[i], stopping, sieve()) for i in lacking)
        for place, (columns, counts) in runner.each(label, [len(tiles[i]) for i in lacking], tasks):
            i = lacking[place]
            store.put(keys[i], columns)
            if sifting and runner.resumable:
                store.put(f"{keys[i]}-counts", counts)
            if cuts[i] < 0:
                census.add(counts)
            cuts[i] = cut_of(counts) if sifting else fdr
    return FirstPass(keys, census, needed(), sieve())


def _first_round(job: Job, pairs: PairSet) -> tuple[StoppingRule, int]:
    """Surrogates per pair, and a tile size at which even a tile of linked pairs takes only a second or so."""
    stopping = StoppingRule(0)
    work_of_pair = _PAPER_COST * float(job.record.n_events.max() + 1)  # at most
    if job.tester is not None:
        costs = job.tester.costs(pairs.sources)
        stopping = sequential.first_round(pairs.total_of(costs), job.options)
        work_of_pair += stopping.surrogates * costs.max()
    for_all_workers = max(len(pairs) / FEWEST_TASKS, _LEAST_WORK / work_of_pair)
    size = min(sequential.A_SECOND / work_of_pair, _LARGEST_TILE, for_all_workers)
    return stopping, max(1, int(size))
