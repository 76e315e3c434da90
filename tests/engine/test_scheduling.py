"""Which work is done, and where its results go."""

import numpy as np
import pandas as pd

import samples
import tailwait as tw
from tailwait._engine.rounds import _candidates
from tailwait._engine.runner import Runner
from tailwait._engine.store import MemoryStore
from tailwait._engine.workers import Workers


def test_only_missing_tasks_run_and_each_is_kept_under_its_own_key():
    runner = Runner(Workers(1), MemoryStore(), progress=False)
    runner.store.put("b", {"task": "earlier"})
    runner.do("Pairs", ["a", "b", "c"], [1, 1, 1], lambda i: lambda: {"task": i})
    assert [runner.store.take(key)["task"] for key in "abc"] == [0, "earlier", 2]


def test_further_rounds_count_the_tests_of_every_tile():
    runner = Runner(Workers(1), MemoryStore(), progress=False)
    tiles = {"a": [(1, 0, 0, 99), (2, 0, 10, 20), (3, 0, 0, 0)], "b": [(0, 1, 10, 400), (2, 1, 10, 100)]}
    for key, rows in tiles.items():
        runner.store.put(key, dict(zip(["source", "target", "hits", "n_surrogates"], np.array(rows).T, strict=True)))
    hopeful, n_tests = _candidates(runner, list(tiles), 0.05)
    assert (list(hopeful["source"]), list(hopeful["target"]), n_tests) == ([1, 0], [0, 1], 4)


def test_a_group_is_a_source_only_if_all_its_series_are():
    sites = pd.DataFrame({"group": ["east", "east", "west", "west"]}, list("abcd"))
    groups = tw.analyze(samples.linked(names="abcd"), sites=sites, sources=list("abc"), surrogates=99, rng=0).groups
    assert list(zip(groups["source"], groups["target"], strict=True)) == [("east", "west")]
