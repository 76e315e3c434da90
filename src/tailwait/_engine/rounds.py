"""Further rounds of surrogates, for the pairs that the first left undecided."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import count, pairwise

import numpy as np

from tailwait._engine.first_pass import FirstPass
from tailwait._engine.runner import FEWEST_TASKS, Runner
from tailwait._engine.store import Columns, joined
from tailwait._engine.tasks import DrawMore, Weigh
from tailwait._inference.significance import sequential
from tailwait._inference.significance.far_tail import WORTH_BOUNDING, WORTH_WEIGHTING
from tailwait._inference.significance.sequential import Quota, Standing
from tailwait._inference.significance.tester import Tester
from tailwait._options import Options
from tailwait._text import counted

_SMALLEST_TASK = sequential.A_SECOND / 50
_LANES = 4
_STATE = ("source", "target", "can_weight", *Standing._fields)
_FEW_WEIGHTED, _MANY_WEIGHTED = 32, 96
"""Weighted surrogates for a pair that is probably well under the bar, and for one near it."""
_WELL_UNDER = 6
_BOUND_COST, _WEIGHTED_COST = 100, 4  # in plain surrogates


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


def refine(runner: Runner, tester: Tester, tiles: FirstPass, job_name: str) -> Columns:
    """The final standing of every pair that could be significant after the first round."""
    state, n_tests = _candidates(runner, tiles, tester.options), tiles.census.totals.tested
    standing, costs = Standing.within(state), tester.costs(state["source"])
    _weigh(runner, tester, state, n_tests, job_name)
    for number in count(2):
        chosen, quota = sequential.next_round(standing, costs, n_tests, tester.options)
        if not len(chosen):
            break
        name = f"{job_name}-round{number}"
        label = f"{counted(len(chosen), 'close call')}, to {quota.surrogates:,} surrogates"
        work = costs[chosen] * (quota.surrogates - standing.n_surrogates[chosen])
        turn = _Round(tester, state, chosen, quota, name, label)
        if len(chosen) < _LANES and work.min() > _SMALLEST_TASK:
            _in_lanes(runner, turn)
        else:
            _in_batches(runner, state, chosen, work, name, label, partial(DrawMore, tester, quota=quota))
    return state


def _weigh(runner: Runner, tester: Tester, state: Columns, n_tests: int, job_name: str) -> None:
    """Where the bar is low: bound the close calls, and settle those that are left by weighted surrogates."""
    standing = Standing.within(state)
    for stage, worth_it in (("bounds", WORTH_BOUNDING), ("weighted", WORTH_WEIGHTING)):
        undecided, bar = sequential.close_calls(standing, n_tests, tester.options.fdr)
        chosen = np.flatnonzero(undecided & state["can_weight"] & (np.isinf(standing.bound) | (stage == "weighted")))
        if len(chosen) and bar < worth_it:
            n = np.where(standing.hope * _WELL_UNDER < bar, _FEW_WEIGHTED, _MANY_WEIGHTED) * (stage == "weighted")
            work = tester.costs(state["source"][chosen]) * (_BOUND_COST + _WEIGHTED_COST * n[chosen])
            name, label = f"{job_name}-{stage}", f"{counted(len(chosen), 'close call')}, {stage}"
            _in_batches(runner, state | {"n_weighted": n}, chosen, work, name, label, partial(Weigh, tester))


def _in_batches(
    runner: Runner,
    state: Columns,
    chosen: np.ndarray,
    work: np.ndarray,
    name: str,
    label: str,
    task: Callable[[Columns], Callable[[], Columns]],
) -> None:
    """Many pairs, in tasks of equal work, at most a second's each. What they return goes into `state`."""
    share = min(sequential.A_SECOND, max(work.sum() / FEWEST_TASKS, _SMALLEST_TASK))
    batches = np.split(chosen, np.flatnonzero(np.diff((np.cumsum(work) - work) // share)) + 1)
    keys, sizes = [f"{name}-{i}" for i in range(len(batches))], [len(batch) for batch in batches]
    runner.do(label, keys, sizes, lambda i: task({column: values[batches[i]] for column, values in state.items()}))
    for key, batch in zip(keys, batches, strict=True):
        for column, values in runner.store.take(key).items():
            state[column][batch] = values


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


def _candidates(runner: Runner, tiles: FirstPass, options: Options) -> Columns:
    def hopeful(key: str) -> Columns:
        tile = runner.store.get(key, _STATE)
        standing = Standing.within(tile)
        # Pairs draw the surrogates that the user asked for, unless they are to be dropped anyway.
        owed = standing.is_open & ~np.isnan(standing.p) & (options.surrogates is not None and tiles.sieve is None)
        chosen = (standing.best <= tiles.needed) | owed
        return {name: values[chosen] for name, values in tile.items()}

    return joined(map(hopeful, tiles.keys), by=("source", "target"))
