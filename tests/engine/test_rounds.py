"""The later rounds, for pairs whose surrogates and tails are laid down beforehand."""

from dataclasses import dataclass, field, replace

import numpy as np
import pytest

from tailwait._engine import rounds
from tailwait._engine.census import Census, Sieve
from tailwait._engine.first_pass import FirstPass
from tailwait._engine.runner import Runner
from tailwait._engine.store import MemoryStore
from tailwait._engine.workers import Workers
from tailwait._inference.significance.far_tail import SADDLEPOINT_SLACK, Tails
from tailwait._inference.significance.sequential import PValues, StoppingRule
from tailwait._options import Options


@dataclass
class Script:
    """Stands for a `Tester`. Its series 0 is the target of every pair."""

    hits_at: dict = field(default_factory=dict)
    """For a source, the numbers of the surrogates that are hits."""
    bounds: dict = field(default_factory=dict)
    options: Options = field(default_factory=Options)
    cost: float = 1.0
    series: np.ndarray = field(default_factory=lambda: np.arange(10))

    def take(self, series):
        return replace(self, series=series)

    def costs(self, sources):
        assert sources.all()
        return np.full(len(sources), self.cost)

    def resume(self, sources, targets, stopping, hits, drawn):
        assert not self.series[targets].any()
        for pair, source in enumerate(self.series[sources]):
            while drawn[pair] < stopping.surrogates and hits[pair] < stopping.hits:
                hits[pair] += drawn[pair] in self.hits_at.get(source, ())
                drawn[pair] += 1

    def weigh(self, sources, targets, n_weighted):
        assert not self.series[targets].any()
        bounds = np.array([self.bounds[source] for source in self.series[sources]])
        return Tails(bounds, bounds / 10, bounds / (np.nan if n_weighted is None else 20))


def state_of(hits, drawn, **more):
    n = len(hits)
    state = {"source": 1 + np.arange(n), "target": np.zeros(n, int), "can_weight": np.zeros(n, bool)}
    given = {name: np.array(values) for name, values in {"hits": hits, "n_surrogates": drawn, **more}.items()}
    return state | PValues.untested(n)._asdict() | given


def refined(script, state, n_tests, needed=0.05, sieve=None):
    runner, census = Runner(Workers(1), MemoryStore(), False), Census()
    census.totals.tested = n_tests
    for key, rows in [("late", slice(1, None)), ("early", slice(1))]:
        runner.store.put(key, {name: values[rows] for name, values in state.items()})
    return rounds.refine(runner, script, FirstPass(["late", "early"], census, needed, sieve), "pairs")


@pytest.mark.parametrize(
    ("hits_at", "hits", "drawn"),
    [
        ([], 1, 500),
        ([499], 2, 500),
        ([250], 2, 500),
        ([250, 260], 3, 261),
        ([250, 299, 350], 3, 300),
        ([150, 350], 2, 300),
        ([100, 101, 450], 3, 102),
    ],
)
def test_a_stretch_counts_only_if_drawing_in_order_would_have_given_it(hits_at, hits, drawn):
    state = state_of([0, 0, 1], [300, 7, 100])
    this_round = rounds._Round(
        Script({1: [310, 480], 3: hits_at}), state, np.array([0, 2]), StoppingRule(500, 3), "", ""
    )
    rounds._in_stretches(Runner(Workers(1), MemoryStore(), False), this_round)
    assert (state["hits"].tolist(), state["n_surrogates"].tolist()) == ([2, 0, hits], [500, 7, drawn])


@pytest.mark.parametrize("cost", [1, 1e6], ids=["in batches", "in stretches"])
def test_pairs_draw_until_each_is_decided(cost):
    # Of 100 tests, the last pair that is left passes if 3 / (1 + surrogates) is at most 0.0005.
    script = Script({2: range(120, 10**4, 30)}, cost=cost)
    state = refined(script, state_of([0, 0, 9], [99] * 3), 100, needed=0.002)
    p = PValues.within(state).p
    assert state["source"].tolist() == [1, 2]
    assert 5999 <= state["n_surrogates"][0] <= 7500
    assert (state["hits"][0], p[1] > 0.005) == (0, True)
    assert state["hits"][1] == len(range(120, state["n_surrogates"][1], 30))


@pytest.mark.parametrize(
    ("asked", "sieve", "drawn"),
    [(200, None, {1: 200, 2: 200}), (200, Sieve(0.05, False), {1: 200}), (None, None, {1: 99})],
)
def test_hopeless_pairs_draw_what_was_asked_for_unless_they_are_to_be_dropped(asked, sieve, drawn):
    script = Script(options=Options(surrogates=asked))
    state = refined(script, state_of([0, 9, 10, 0], [99, 99, 50, 0]), 1, sieve=sieve)
    assert dict(zip(state["source"], state["n_surrogates"], strict=True)) == drawn


def test_the_candidates_come_by_target_and_then_by_source():
    runner = Runner(Workers(1), MemoryStore(), False)
    runner.store.put("tile", state_of([10] * 4, [200, 999, 199, 999], source=[1, 3, 0, 2], target=[2, 1, 1, 1]))
    found = rounds._candidates(runner, FirstPass(["tile"], Census(), 0.05, None), Options())
    assert (found["source"].tolist(), found["target"].tolist()) == ([2, 3, 1], [1, 1, 2])


def test_a_close_call_is_bounded_and_then_weighted_by_how_near_the_cutoff_it_is():
    # The cutoff is about 0.001. Pair 4 has its bound already, and pair 5 cannot be weighted.
    script = Script(bounds={1: 1e-6, 2: 0.002, 3: 0.01, 4: 0.008})
    more = {"can_weight": [True] * 4 + [False], "bound": [np.inf] * 3 + [0.008, np.inf]}
    state = refined(script, state_of([0] * 5, [99] * 5, **more), 250)
    assert state["bound"].tolist() == [1e-6, 0.002, 0.01, 0.008, np.inf]
    np.testing.assert_allclose(state["weighted"], [np.nan, 1e-4, 5e-4, 4e-4, np.nan])
    np.testing.assert_allclose(state["lowest_plausible"][:4], state["bound"][:4] / 10 / SADDLEPOINT_SLACK)
    assert state["n_surrogates"][:4].tolist() == [99, 99 + 32, 99 + 96, 99 + 32]
    assert state["n_surrogates"][4] >= 2999


@pytest.mark.parametrize(
    ("n_tests", "is_bounded", "is_weighted"), [(2, False, False), (3, True, False), (8, True, False), (9, True, True)]
)
def test_shortcuts_are_taken_only_where_the_cutoff_is_low(n_tests, is_bounded, is_weighted):
    state = refined(Script(bounds={1: 0.1}), state_of([0], [99], can_weight=[True]), n_tests)
    assert (np.isfinite(state["bound"][0]), np.isfinite(state["weighted"][0])) == (is_bounded, is_weighted)
    assert PValues.within(state).worst[0] <= 0.05 / n_tests


@pytest.mark.parametrize(("cost", "n_tasks"), [(1, [1, 1, 1]), (1e6, [3, 2, 4])])
def test_rounds_are_named_and_dear_ones_are_shared_out(cost, n_tasks, monkeypatch):
    seen, do = [], Runner.do

    def noting(runner, label, keys, *rest):
        seen.append((label, keys))
        do(runner, label, keys, *rest)

    monkeypatch.setattr(Runner, "do", noting)
    script = Script(bounds={1: 1e-6, 2: 0.02, 3: 0.02}, cost=cost)
    refined(script, state_of([0] * 4, [99] * 4, can_weight=[True] * 3 + [False]), 40)
    labels, keys = zip(*seen, strict=True)
    assert labels[:3] == ("3 close calls, bounds", "2 close calls, weighted", "1 close call, to 299 surrogates")
    assert [len(some) for some in keys[:3]] == n_tasks
    every_key = [key for some in keys for key in some]
    assert len(set(every_key)) == len(every_key)
