"""Which work is done, and where its results go."""

import numpy as np
import pandas as pd
import pytest

import samples
import tailwait as tw
from tailwait._api.result import findings_of
from tailwait._engine.runner import Runner
from tailwait._engine.store import MemoryStore
from tailwait._engine.workers import Workers


def test_only_missing_tasks_run_and_each_is_kept_under_its_own_key():
    runner = Runner(Workers(1), MemoryStore(), progress=False)
    runner.store.put("b", {"task": "earlier"})
    runner.do("Pairs", ["a", "b", "c"], [1, 1, 1], lambda i: lambda: {"task": i})
    assert [runner.store.take(key)["task"] for key in "abc"] == [0, "earlier", 2]


def test_tiles_that_were_sifted_too_finely_are_measured_again(monkeypatch):
    data = samples.linked(1500, [f"s{i:02}" for i in range(40)])
    data.iloc[:, :14] += 0.6 * np.random.default_rng(1).standard_normal((len(data), 1))
    options = {"quantile": 0.9, "surrogates": 99, "direct": False, "rng": 0}
    links = tw.analyze(data, **options).pairs.query("significant").reset_index(drop=True)
    monkeypatch.setattr("tailwait._engine.first_pass._ALWAYS_KEPT", 0)
    monkeypatch.setattr("tailwait._engine.first_pass._LARGEST_TILE", 40)
    pd.testing.assert_frame_equal(tw.analyze(data, keep="significant", **options).pairs, links, check_exact=True)
    monkeypatch.setattr("tailwait._engine.first_pass._MOST_EXACT", 0)
    rounded = tw.analyze(data, keep="significant", **options).pairs["welch_q"]
    assert (rounded / links["welch_q"]).between(1 - 1e-9, 1.03).all()  # rounding never adds significance


@pytest.mark.parametrize("test", ["scan", "welch"])
def test_dropped_pairs_are_counted_but_not_stored(test, tmp_path):
    data, options = samples.linked(1500, [f"s{i}" for i in range(40)], share=1), {"quantile": 0.95, "test": test}
    everything = tw.analyze(data, rng=0, **options)
    for _ in ("first", "resumed"):
        result = tw.analyze(data, keep="significant", checkpoint=tmp_path, rng=0, **options)
        pd.testing.assert_frame_equal(result.pairs, everything.pairs.query("significant").reset_index(drop=True))
        assert findings_of(result).totals == findings_of(everything).totals
    tiles = [path for path in tmp_path.glob("pairs-links-*") if "counts" not in path.name]
    assert 0 < sum(len(pd.read_parquet(path)) for path in tiles) < 0.2 * len(everything.pairs)


def test_a_group_is_a_source_only_if_all_its_series_are():
    sites = pd.DataFrame({"group": ["east", "east", "west", "west"]}, list("abcd"))
    groups = tw.analyze(samples.linked(names="abcd"), sites=sites, sources=list("abc"), surrogates=99, rng=0).groups
    assert list(zip(groups["source"], groups["target"], strict=True)) == [("east", "west")]
