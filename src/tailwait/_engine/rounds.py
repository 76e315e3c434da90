"""Further rounds of surrogates, for the pairs that the first left undecided."""

from dataclasses import dataclass
from itertools import count, pairwise

import numpy as np

from tailwait._engine.runner import FEWEST_TASKS, Runner
from tailwait._engine.store import Columns, joined
from tailwait._engine.tasks import DrawMore
from tailwait._inference.significance import sequential
from tailwait._inference.significance.sequential import Quota
from tailwait._inference.significance.tester import Tester
from tailwait._text import counted

_SMALLEST_TASK = sequential.A_SECOND / 50
_LANES = 4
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


def refine(runner: Runner, tester: Tester, keys: list[str], job_name: str) -> Columns:
    """The final hits and surrogates of every pair that could be significant after the first round."""
    state, n_tests = _candidates(runner, keys, tester.options.fdr)
    hits, drawn = state["hits"], state["n_surrogates"]
    costs = tester.costs(state["source"])
    for number in count(2):
        chosen, quota = sequential.next_round(hits, drawn, costs, n_tests, tester.options)
        if not len(chosen):
            break
        name = f"{job_name}-round{number}"
        label = f"{counted(len(chosen), 'close call')}, to {quota.surrogates:,} surrogates"
        work = costs[chosen] * (quota.surrogates - drawn[chosen])
        turn = _Round(tester, state, chosen, quota, name, label)
        if len(chosen) < _LANES and work.min() > _SMALLEST_TASK:
            _in_lanes(runner, turn)
        else:
            _in_batches(runner, turn, work)
    return state


def _in_batches(runner: Runner, turn: _Round, work: np.ndarray) -> None:
    """Many pairs, in tasks of equal work, at most a second's each."""
    share = min(sequential.A_SECOND, max(work.sum() / FEWEST_TASKS, _SMALLEST_TASK))
    batches = np.split(turn.chosen, np.flatnonzero(np.diff((np.cumsum(work) - work) // share)) + 1)
    keys = [f"{turn.name}-{i}" for i in range(len(batches))]
    sizes = [len(batch) for batch in batches]
    runner.do(turn.label, keys, sizes, lambda i: DrawMore(turn.tester, turn.pairs(batches[i]), turn.quota))
    for key, batch in zip(keys, batches, strict=True):
        for name, values in runner.store.take(key).items():
            turn.state[name][batch] = values


def _in_lanes(runner: Runner, turn: _Round) -> None:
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
    runner.do(turn.label, keys, [1] * len(keys), task)
    for key, (pair, hits_before, start, _) in zip(keys, lanes, strict=True):
        lane = runner.store.take(key)
        total = hits[pair] + lane["hits"][0] - hits_before
        # A lane knows nothing of the hits before it. It counts if drawing in order would have gone the same way.
        if drawn[pair] == start and (hits[pair] == hits_before or total < turn.quota.hits):
            hits[pair], drawn[pair] = total, lane["n_surrogates"][0]


def _candidates(runner: Runner, keys: list[str], fdr: float) -> tuple[Columns, int]:
    parts, n_tests = [], 0
    for key in keys:
        tile = runner.store.get(key, _STATE)
        n_tests += int(np.count_nonzero(tile["n_surrogates"]))
        hopeful = sequential.could_pass(tile["hits"], tile["n_surrogates"], fdr)
        parts.append({name: values[hopeful] for name, values in tile.items()})
    return joined(iter(parts), by=("source", "target")), n_tests
