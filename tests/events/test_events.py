import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import naive.events
import samples
import tailwait as tw
from tailwait._events.thresholds import BINARY, thresholds
from tailwait._events.upcrossings import upcrossings

A = [0, 9, 9, 0, 1, 0, 9, 0, 0, 9, 1, 0]
B = [0, 0, 0, 9, 0, 0, 9, 0, 1, 1, 1, 9]


def analyze(data, **options):
    return tw.analyze(data, test="welch", **options)


@given(samples.values(60), st.integers(0, 4))
def test_upcrossings_match_the_naive_walk(values, max_gap):
    train = upcrossings(values, 0, 5, max_gap)
    assert (list(train.steps), list(train.baseline)) == naive.events.upcrossings(values, 0, 5, max_gap)
    assert naive.events.missing_steps(train) == naive.events.long_gaps(values, max_gap)
    assert list(train.holes) == naive.events.holes(values, 0, max_gap)
    assert list(train.ends) == naive.events.episode_ends(values, train.steps, 0, 5, max_gap)


@given(st.lists(st.floats(-1e6, 1e6), min_size=1), st.floats(0.5, 1, exclude_min=True, exclude_max=True))
def test_levels_are_numpys_quantiles_exactly(values, quantile):
    low, high = np.quantile(values, [0.5, quantile])
    levels = thresholds(np.sort(values), quantile, np.nan, np.nan)
    if levels.note != BINARY:
        assert levels.low == low
        assert levels.high == high or high == low


def test_worked_example():
    data = pd.DataFrame({"A": A, "B": B})
    result = analyze(data, low=0, high=5)
    assert list(result.events["step"]) == [1, 6, 9, 3, 6, 11]
    assert list(result.events["baseline_wait"]) == [1, 3, 2, 3, 2, 4]
    assert list(result.pair("A", "B").waits) == [2, 0, 2]
    assert list(result.pair("B", "A").waits) == [3]
    assert list(analyze(data, low=0, high=5, same_step="skip").pair("A", "B").waits) == [2, 5]


def test_lower_tail_mirrors_the_upper_and_keeps_the_data_scale():
    data = samples.linked()
    upper, lower = analyze(data, quantile=0.9), analyze(-data, quantile=0.9, tail="lower")
    pd.testing.assert_frame_equal(upper.pairs, lower.pairs)
    np.testing.assert_allclose(lower.series["high"], -data.quantile(0.9))
    by_level = analyze(-data, tail="lower", high=lower.series["high"])
    pd.testing.assert_frame_equal(by_level.pairs, lower.pairs)


@pytest.mark.parametrize(
    ("transform", "by_hand"),
    [
        ("diff", lambda x: x.diff()),
        ("returns", lambda x: x / x.shift() - 1),
        ("log-returns", lambda x: np.log(x).diff()),
    ],
)
def test_transforms(transform, by_hand):
    prices = np.exp(samples.linked().cumsum() / 100)
    prices.iloc[100:110, 0] = np.nan
    pd.testing.assert_frame_equal(analyze(prices, transform=transform).pairs, analyze(by_hand(prices)).pairs)


def test_prices_without_a_transform_get_a_note():
    with pytest.warns(tw.TailwaitWarning, match="log-returns"):
        analyze(np.exp(samples.linked().cumsum() / 100))
    assert not analyze(np.exp(samples.linked())).notes


def test_ties_move_the_threshold_to_the_next_value():
    data = samples.linked()
    data["c"] = np.where(data["c"] > 2, np.round(data["c"]), 0.0)
    with pytest.warns(tw.TailwaitWarning, match="In c the quantile is no further out"):
        result = analyze(data, quantile=0.9)
    assert tuple(result.series.loc["c", ["low", "high"]]) == (0, 2)


def test_series_without_events_stay_with_a_reason_and_do_not_sway_the_quantile():
    data = samples.linked()
    sparse = data["c"].where(np.arange(len(data)) < 500)
    result = analyze(data.assign(flat=1.0, void=np.nan, sparse=sparse))
    assert result.quantile == analyze(data).quantile == 0.9
    assert "constant" in result.series.loc["flat", "note"]
    assert "missing" in result.series.loc["void", "note"]
    empty = result.pairs.query("source in ['flat', 'void'] or target in ['flat', 'void']")
    assert len(empty) == 18
    assert empty[["ad", "ks", "mmd", "t", "p"]].isna().all(axis=None)
    assert not empty["significant"].any()


def test_auto_quantile_is_the_highest_rung_with_enough_waits():
    data = samples.linked(20_000)
    assert analyze(data).quantile == 0.99
    assert analyze(data, quantile=0.99).pairs["n_waits"].min() >= 75
    assert analyze(data, quantile=0.995).pairs["n_waits"].min() < 75
    with pytest.warns(tw.TailwaitWarning, match="no quantile gives"):
        assert analyze(data[:200]).quantile == 0.8


def test_event_times_use_the_gaps_between_events_as_baseline():
    events = tw.Events({"a": [30, 2, 11], "b": [3, 7, 12, 40], "silent": []}, step=1)
    result = analyze(events)
    assert list(result.pair("a", "b").waits) == [1, 1, 10]
    assert list(result.pair("a", "b").baseline_waits) == [4, 5, 28]
    assert result.series.loc["silent", "n_events"] == 0
    with pytest.raises(tw.InputError, match="event times"):
        analyze(events, quantile=0.9)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"quantile": 0.1}, "--tail lower --quantile 0.9"),
        ({"quantile": 95}, "use 0.95"),
        ({"quantile": 0.9, "high": 2}, "both set"),
        ({"transform": "log-returns"}, r"'a' at 2000-01-0\d is -.*positive"),
        ({"tail": "left"}, "'upper', 'lower'"),
        ({"tail": "lower", "high": 2}, "must lie below"),
        ({"high": 1, "low": 2}, "must lie above"),
        ({"high": [1, 2]}, "2 levels for 3 series"),
        ({"high": {"aa": 1}}, "Did you mean 'a'"),
        ({"high": np.nan}, "finite"),
        ({"sources": ["A"]}, "Did you mean 'a'"),
        ({"sources": "a", "targets": "a"}, "no pair"),
        ({"bandwidth": 0}, "positive"),
        ({"fdr": 5}, "between 0 and 1"),
        ({"max_gap": 1.5}, "whole number"),
        ({"jobs": 0}, "whole number"),
        ({"rng": -1}, "seed"),
    ],
)
def test_bad_options_name_the_cause(options, message):
    with pytest.raises(tw.InputError, match=message):
        analyze(samples.linked(300), **options)
