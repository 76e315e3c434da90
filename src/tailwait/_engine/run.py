"""A run: every tile once, then rounds of surrogates for the pairs that are still undecided.

How the work is cut depends on the data and the options alone, never on the workers. That is why any of them
give the same result, and why a checkpoint made with some can be resumed with others.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count, pairwise

import numpy as np

from tailwait._engine.store import Columns, Store
from tailwait._engine.tasks import DrawMore, Job, Measure
from tailwait._engine.tiles import PairSet
from tailwait._engine.verdicts import Verdicts
from tailwait._engine.workers import Workers
from tailwait._inference import sequential
from tailwait._inference.sequential import Quota
from tailwait._inference.testing import Tester
from tailwait._progress import progress_bar
from tailwait._text import counted

_LARGEST_TILE = 8192
_FEWEST_TASKS = 16
_SMALLEST_TASK = sequential.A_SECOND / 50
_LANES = 4
_PAPER_COST = 20  # of the paper's statistics per event, in table look-ups
_STATE = ("source", "target", "hits", "n_surrogates")


@dataclass(frozen=True)
class _Round:
    tester: Tester
    state: Columns
    chosen: np.ndarray
    quota: Quota
    name: str
    label: str

    def pairs(self, which: np.ndarray) -> Columns:
        return {name: values[which] for name, values in self.state.items()}


@dataclass(frozen=True)
class Run:
    workers: Workers
    store: Store
    progress: bool
    label: str = "Pairs"

    def named(self, label: str) -> "Run":
        """The same workers and store, for a second job."""
        return replace(self, label=label)

    def test(self, job: Job, pairs: PairSet) -> Verdicts:
        quota, size = _first_round(job, pairs)
        tiles = list(pairs.tiles(size))
        keys = [f"{self.label.lower()}-{number}" for number in range(len(tiles))]
        self._do(self.label, keys, [len(tile) for tile in tiles], lambda i: Measure(job, tiles[i], quota))
        refined = None if job.tester is None else self._refine(job.tester, keys)
        return Verdicts(job, self.store, keys, refined)

    def _do(
        self, label: str, keys: Sequence[str], sizes: Sequence[int], task: Callable[[int], Callable[[], Columns]]
    ) -> None:
        """Run the tasks whose results the store does not have yet."""
        missing = [i for i, key in enumerate(keys) if key not in self.store]
        with progress_bar(label, sum(sizes[i] for i in missing), self.progress and bool(missing)) as advance:
            for place, columns in self.workers.run(map(task, missing)):
                self.store.put(keys[missing[place]], columns)
                advance(sizes[missing[place]])

    def _refine(self, tester: Tester, keys: list[str]) -> Columns:
        """The final hits and surrogates of every pair that could be significant after the first round."""
        state, n_tests = self._candidates(keys, tester.options.fdr)
        hits, drawn = state["hits"], state["n_surrogates"]
        costs = tester.costs(state["source"])
        for number in count(2):
            chosen, quota = sequential.next_round(hits, drawn, costs, n_tests, tester.options)
            if not len(chosen):
                break
            name = f"{self.label.lower()}-round{number}"
            label = f"{counted(len(chosen), 'close call')}, to {quota.surrogates:,} surrogates"
            work = costs[chosen] * (quota.surrogates - drawn[chosen])
            turn = _Round(tester, state, chosen, quota, name, label)
            if len(chosen) < _LANES and work.min() > _SMALLEST_TASK:
                self._in_lanes(turn)
            else:
                self._in_batches(turn, work)
        return state

    def _in_batches(self, turn: _Round, work: np.ndarray) -> None:
        """Many pairs, in tasks of equal work, at most a second's each."""
        share = min(sequential.A_SECOND, max(work.sum() / _FEWEST_TASKS, _SMALLEST_TASK))
        batches = np.split(turn.chosen, np.flatnonzero(np.diff((np.cumsum(work) - work) // share)) + 1)
        keys = [f"{turn.name}-{i}" for i in range(len(batches))]
        sizes = [len(batch) for batch in batches]
        self._do(turn.label, keys, sizes, lambda i: DrawMore(turn.tester, turn.pairs(batches[i]), turn.quota))
        for key, batch in zip(keys, batches, strict=True):
            for name, values in self.store.take(key).items():
                turn.state[name][batch] = values

    def _in_lanes(self, turn: _Round) -> None:
        """The last few pairs can need millions of surrogates each, so consecutive stretches are drawn at once."""
        hits, drawn = turn.state["hits"], turn.state["n_surrogates"]
        lanes = [
            (pair, hits[pair], start, stop)
            for pair in turn.chosen
            for start, stop in pairwise(np.linspace(drawn[pair], turn.quota.surrogates, _LANES + 1).astype(int))
        ]

        def task(i: int) -> DrawMore:
            pair, _, start, stop = lanes[i]
            pairs = turn.pairs(np.array([pair])) | {"n_surrogates": np.array([start])}
            return DrawMore(turn.tester, pairs, turn.quota._replace(surrogates=int(stop)))

        keys = [f"{turn.name}-{i}" for i in range(len(lanes))]
        self._do(turn.label, keys, [1] * len(keys), task)
        for key, (pair, hits_before, start, _) in zip(keys, lanes, strict=True):
            lane = self.store.take(key)
            total = hits[pair] + lane["hits"][0] - hits_before
            # A lane knows nothing of the hits before it. It counts if drawing in order would have gone the same way.
            if drawn[pair] == start and (hits[pair] == hits_before or total < turn.quota.hits):
                hits[pair], drawn[pair] = total, lane["n_surrogates"][0]

    def _candidates(self, keys: list[str], fdr: float) -> tuple[Columns, int]:
        parts, n_tests = [], 0
        for key in keys:
            tile = self.store.get(key, _STATE)
            n_tests += int(np.count_nonzero(tile["n_surrogates"]))
            hopeful = sequential.could_pass(tile["hits"], tile["n_surrogates"], fdr)
            parts.append({name: values[hopeful] for name, values in tile.items()})
        return joined(iter(parts), by=("source", "target")), n_tests


def _first_round(job: Job, pairs: PairSet) -> tuple[Quota, int]:
    """Surrogates per pair, and a tile size at which even a tile of linked pairs takes only a second or so."""
    n_events = job.record.n_events
    quota, dearest = 0, _PAPER_COST * float(n_events.max() + 1)
    if job.tester is not None:
        costs = job.tester.costs(pairs.sources)
        quota = sequential.first_round(costs.sum() * len(pairs.targets), job.options.surrogates)
        dearest += quota * costs.max()
    size = min(sequential.A_SECOND / dearest, _LARGEST_TILE, max(len(pairs) / _FEWEST_TASKS, 1e7 / dearest))
    return Quota(quota), max(1, int(size))


def joined(tiles: Iterator[Columns], by: tuple[str, str]) -> Columns:
    """Tiles end to end, sorted by the last of `by` first. A column at a time, to keep the peak of memory low."""
    parts = list(tiles)
    order = np.lexsort([np.concatenate([part[name] for part in parts]) for name in by])
    return {name: np.concatenate([part.pop(name) for part in parts])[order] for name in list(parts[0])}
