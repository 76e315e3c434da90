"""Further work on the pairs that the first round of surrogates left undecided.

1. Where the Benjamini-Hochberg cutoff is low, bound them, and settle those that are left by weighted surrogates.
2. The rest draw plain surrogates in rounds, until `sequential.next_round` finds every pair decided.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import count, pairwise
from typing import NamedTuple

import numpy as np

from tailwait._engine.first_pass import FirstPass
from tailwait._engine.runner import FEWEST_TASKS, Runner
from tailwait._engine.store import Columns, joined
from tailwait._engine.tasks import DrawMore, Weigh
from tailwait._inference.significance import sequential
from tailwait._inference.significance.far_tail import WORTH_BOUNDING, WORTH_WEIGHTING
from tailwait._inference.significance.sequential import PValues, StoppingRule
from tailwait._inference.significance.tester import Tester
from tailwait._options import Options
from tailwait._text import counted

_SMALLEST_TASK = sequential.A_SECOND / 50
_STRETCHES = 4
"""Into which a round of one of the last few pairs is cut, so that they still keep several workers busy."""
_STATE = ("source", "target", "can_weight", *PValues._fields)
_FEW_WEIGHTED, _MANY_WEIGHTED = 32, 96
"""Weighted surrogates for a pair that is probably well under the cutoff, and for one near it."""
_WELL_UNDER = 6
_BOUND_COST, _WEIGHTED_COST = 100, 4  # in plain surrogates


@dataclass(frozen=True)
class _Round:
    tester: Tester
    state: Columns
    chosen: np.ndarray
    stopping: StoppingRule
    name: str
    label: str

    def pairs(self, which: np.ndarray) -> Columns:
        return {name: values[which] for name, values in self.state.items()}


class _Stretch(NamedTuple):
    """Some consecutive surrogates of one pair."""

    pair: int
    start: int
    stop: int
    hits_before_round: int


def refine(runner: Runner, tester: Tester, tiles: FirstPass, job_name: str) -> Columns:
    """The final state of every pair that could be significant after the first round."""
    state = _candidates(runner, tiles, tester.options)
    n_tests = tiles.census.totals.tested
    p_values = PValues.within(state)  # it shares its arrays with `state`, and so stays up to date
    costs = tester.costs(state["source"])
    _bound(runner, tester, state, n_tests, job_name)
    _weigh(runner, tester, state, n_tests, job_name)
    for number in count(2):
        chosen, stopping = sequential.next_round(p_values, costs, n_tests, tester.options)
        if not len(chosen):
            break
        name = f"{job_name}-round{number}"
        label = f"{counted(len(chosen), 'close call')}, to {stopping.surrogates:,} surrogates"
        work = costs[chosen] * (stopping.surrogates - p_values.n_surrogates[chosen])
        if len(chosen) < _STRETCHES and work.min() > _SMALLEST_TASK:
            _in_stretches(runner, _Round(tester, state, chosen, stopping, name, label))
        else:
            _in_batches(runner, state, chosen, work, name, label, partial(DrawMore, tester, stopping=stopping))
    return state


def _bound(runner: Runner, tester: Tester, state: Columns, n_tests: int, job_name: str) -> None:
    p_values = PValues.within(state)
    undecided, cutoff = sequential.undecided_pairs(p_values, n_tests, tester.options.fdr)
    chosen = np.flatnonzero(undecided & state["can_weight"] & np.isinf(p_values.bound))
    if len(chosen) and cutoff < WORTH_BOUNDING:
        work = tester.costs(state["source"][chosen]) * _BOUND_COST
        label = f"{counted(len(chosen), 'close call')}, bounds"
        _in_batches(runner, state, chosen, work, f"{job_name}-bounds", label, partial(Weigh, tester))


def _weigh(runner: Runner, tester: Tester, state: Columns, n_tests: int, job_name: str) -> None:
    p_values = PValues.within(state)
    undecided, cutoff = sequential.undecided_pairs(p_values, n_tests, tester.options.fdr)
    chosen = np.flatnonzero(undecided & state["can_weight"])
    if len(chosen) and cutoff < WORTH_WEIGHTING:
        is_well_under = p_values.lowest_plausible * _WELL_UNDER < cutoff
        n_weighted = np.where(is_well_under, _FEW_WEIGHTED, _MANY_WEIGHTED)
        work = tester.costs(state["source"][chosen]) * (_BOUND_COST + _WEIGHTED_COST * n_weighted[chosen])
        label = f"{counted(len(chosen), 'close call')}, weighted"
        with_counts = state | {"n_weighted": n_weighted}
        _in_batches(runner, with_counts, chosen, work, f"{job_name}-weighted", label, partial(Weigh, tester))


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


def _in_stretches(runner: Runner, this_round: _Round) -> None:
    """The last few pairs can need millions of surrogates each, so consecutive stretches are drawn at once."""
    hits, drawn = this_round.state["hits"], this_round.state["n_surrogates"]
    stopping = this_round.stopping
    stretches = []
    for pair in this_round.chosen.tolist():
        edges = np.linspace(drawn[pair], stopping.surrogates, _STRETCHES + 1).astype(int)
        stretches += [_Stretch(pair, start, stop, hits[pair]) for start, stop in pairwise(edges)]

    def task(number: int) -> DrawMore:
        stretch = stretches[number]
        pairs = this_round.pairs(np.array([stretch.pair]))
        pairs["n_surrogates"] = np.array([stretch.start])
        return DrawMore(this_round.tester, pairs, stopping._replace(surrogates=int(stretch.stop)))

    keys = [f"{this_round.name}-{number}" for number in range(len(stretches))]
    runner.do(this_round.label, keys, [1] * len(keys), task)
    for key, stretch in zip(keys, stretches, strict=True):
        pair = stretch.pair
        found = runner.store.take(key)
        new_hits = found["hits"][0] - stretch.hits_before_round
        # A stretch knows nothing of the hits in earlier ones. It counts if drawing in order would have gone the same
        # way: if there were no such hits, or if even with them the pair would not have stopped.
        is_next = drawn[pair] == stretch.start
        knew_all_hits = hits[pair] == stretch.hits_before_round
        if is_next and (knew_all_hits or hits[pair] + new_hits < stopping.hits):
            hits[pair] += new_hits
            drawn[pair] = found["n_surrogates"][0]


def _candidates(runner: Runner, tiles: FirstPass, options: Options) -> Columns:
    def in_tile(key: str) -> Columns:
        tile = runner.store.get(key, _STATE)
        p_values = PValues.within(tile)
        chosen = p_values.best <= tiles.needed
        # Pairs draw the surrogates that the user asked for, unless they are to be dropped anyway.
        if options.surrogates is not None and tiles.sieve is None:
            chosen |= p_values.is_open & ~np.isnan(p_values.p)
        return {name: values[chosen] for name, values in tile.items()}

    return joined(map(in_tile, tiles.keys), by=("source", "target"))
