import networkx as nx
import numpy as np
import pandas as pd
import pytest

import samples
import tailwait as tw
from tailwait._result.network import write_graphml


@pytest.mark.parametrize("null", ["blocks", "local", "years"])
def test_profile_and_intervals_agree_with_the_pairs_row(null):
    pair = tw.analyze(samples.linked(), null=null, rng=0).pair("a", "b")
    profile, intervals = pair.profile().set_index("lag_low"), pair.intervals(resamples=199)
    assert profile.loc[2, "ratio"] == pytest.approx(pair.statistics["ratio"])
    assert profile.loc[2, "ratio"] > profile.loc[2, "ratio_null_high"]
    assert profile["share"].is_monotonic_increasing
    assert list(intervals.index) == ["mean_difference", "ks", "ad", "mmd", "ratio", "lead"]
    assert ((intervals["low"] < intervals["estimate"]) & (intervals["estimate"] < intervals["high"])).all()
    assert intervals.loc["ratio", "low"] > 1
    pd.testing.assert_frame_equal(intervals, pair.intervals(resamples=199))


def test_intervals_narrow_with_the_root_of_the_record():
    short, long = (
        tw.analyze(samples.linked(n), quantile=0.95, rng=0).pair("a", "b").intervals() for n in (4000, 64_000)
    )
    shrinkage = ((short["high"] - short["low"]) / (long["high"] - long["low"])).drop("ad")
    assert shrinkage.between(2.5, 7).all()


@pytest.mark.parametrize("test", ["scan", "welch"])
def test_a_pair_without_events_has_empty_intervals(test):
    result = tw.analyze(samples.linked().assign(c=0.0), test=test, rng=0)
    for pair in (result.pair("a", "c"), result.pair("c", "a")):
        assert pair.intervals(resamples=20).isna().all(axis=None)
        assert pair.profile()["observed"].sum() == 0
        assert "too few waits" in repr(pair)


def test_network_holds_every_series_and_the_significant_links(tmp_path):
    data = samples.linked(names=["<b>x</b>", "y\x07", "z"])
    graph = tw.analyze(data, sites=pd.DataFrame({"x": [0, 3], "y": [0, 4]}, data.columns[:2]), rng=0).network()
    assert list(graph) == list(data.columns)
    assert list(graph.edges) == [("<b>x</b>", "y\x07")]
    write_graphml(graph, tmp_path / "links.graphml")
    edge = nx.read_graphml(tmp_path / "links.graphml").edges["<b>x</b>", "y\\x07"]
    assert (edge["leads"], edge["lag_low"], edge["distance"]) == (True, 2, 5)


def test_sweep_is_one_analysis_per_quantile():
    data = samples.linked()
    table = tw.sweep(data, rng=0)
    assert list(table["quantile"].unique()) == [0.8, 0.85, 0.9, 0.95, 0.975, 0.99]
    one = table[table["quantile"] == 0.95].drop(columns="quantile").reset_index(drop=True)
    pd.testing.assert_frame_equal(one, tw.analyze(data, quantile=0.95, rng=0).pairs)
    with pytest.raises(tw.InputError, match="takes no quantile"):
        tw.sweep(data, quantile=0.9)


def max_linear(share, lag, n=40_000):
    """Frechet series that share a factor, whose Pickands function is 1 - share * min(w, 1 - w)."""
    common, own_a, own_b = 1 / np.random.default_rng(0).exponential(size=(3, n))
    a, b = (np.maximum(share * common, (1 - share) * own) for own in (own_a, own_b))
    return pd.DataFrame({"a": a, "b": np.roll(b, lag)})


def test_classical_measures_match_a_known_model():
    data = max_linear(0.6, lag=3)
    data.iloc[:2000, 1] = np.nan
    assert tw.chi(data, lag=3, quantile=0.99).loc["a", "b"] == pytest.approx(0.6, abs=0.06)
    assert tw.chi(data, lag=-3, quantile=0.9).loc["a", "b"] == pytest.approx(0.1, abs=0.02)
    theta = tw.extremal_coefficient(data, lag=3)
    assert (theta.loc["a", "b"], theta.loc["b", "a"]) == pytest.approx((1.4, 2), abs=0.02)
    curve = tw.pickands(data, "a", "b", lag=3)
    np.testing.assert_allclose(curve, 1 - 0.6 * np.minimum(curve.index, 1 - curve.index), atol=0.01)
    assert tw.extremal_coefficient(-data, block=20, tail="lower", lag=3).loc["a", "b"] == pytest.approx(1.4, abs=0.06)


def test_pickands_weight_belongs_to_the_target():
    common, own = 1 / np.random.default_rng(0).exponential(size=(2, 40_000))
    curve = tw.pickands(pd.DataFrame({"a": common, "b": np.maximum(common, own) / 2}), "a", "b")
    np.testing.assert_allclose(curve, np.maximum(1 - curve.index, curve.index / 2) + curve.index / 2, atol=0.01)


def test_compare_sets_the_classical_measures_beside_ours():
    data = samples.linked()
    table = tw.analyze(data, quantile=0.95, rng=0).compare(data, lag=2).set_index(["source", "target"])
    assert table.loc[("a", "b"), "chi"] == tw.chi(data, lag=2).loc["a", "b"] == table["chi"].max()


def test_tied_values_give_no_false_dependence():
    rng = np.random.default_rng(0)
    rain = rng.exponential(size=(30_000, 2)) * (rng.random((30_000, 2)) < 0.2)
    with pytest.warns(tw.TailwaitWarning, match="tied in 0, 1"):
        assert tw.extremal_coefficient(rain).isna().all(axis=None)
    assert tw.extremal_coefficient(rain, block=30).loc["0", "1"] == pytest.approx(2, abs=0.1)
    assert tw.chi(1.0 * (rain[:, [0, 0]] > 0)).loc["0", "1"] == 1
