"""The changes, levels and counts that stand behind a series' events."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import naive.events
import samples
import tailwait as tw
from tailwait._events.record import Record
from tailwait._events.thresholds import thresholds
from tailwait._events.transforms import transformed
from tailwait._events.waits import all_pairs_have


@pytest.mark.parametrize(
    ("transform", "changes"),
    [("diff", [2, -3]), ("returns", [1, -0.75]), ("log-returns", [np.log(2), -np.log(4)])],
)
def test_a_change_belongs_to_the_later_step_and_spans_no_long_gap(transform, changes):
    got = transformed(np.array([2, 4, 1, np.nan, 5]), transform, str, np.arange(5) == 3)
    np.testing.assert_allclose(got, [np.nan, *changes, np.nan, np.nan])


@pytest.mark.parametrize("transform", ["returns", "log-returns"])
def test_a_price_of_zero_has_no_return(transform):
    prices = np.exp(samples.linked(300))
    prices.loc["2000-02-03", "b"] = 0
    with pytest.raises(tw.InputError, match=f"'b' at 2000-02-03 is 0, but {transform} need positive"):
        tw.analyze(prices, transform=transform, test="welch")


def test_both_levels_of_the_lower_tail_are_on_the_data_scale():
    river = [9, 1, 5, 1, 8, 6, 2, 7, 3, 7, 0]
    result = tw.analyze(pd.DataFrame({"a": river, "b": river[::-1]}), tail="lower", low=7, high=2, test="welch")
    assert tuple(result.series.loc["a", ["low", "high"]]) == (7, 2)
    assert list(result.events["step"]) == [1, 6, 10, 4, 7]


def test_the_lower_tail_arms_at_the_median():
    data = samples.linked(300) + 10
    np.testing.assert_allclose(tw.analyze(data, tail="lower", test="welch").series["low"], data.median())


def test_a_tied_quantile_gives_way_to_the_nearest_value_beyond_it():
    assert thresholds(np.sort([7.0, 2, 4, *[0] * 97]), 0.9, np.nan, np.nan)[:2] == (0, 2)


def test_the_missing_share_is_of_the_data_as_given():
    data = samples.linked(300)
    data.iloc[5::10, 0] = np.nan
    assert list(tw.analyze(data, transform="diff", test="welch").series["missing_share"]) == [0.1, 0, 0]


@given(samples.trains(80))
def test_the_mean_gap_counts_observed_steps_only(train):
    assert train.mean_gap(80) == (80 - len(naive.events.missing_steps(train))) / max(len(train.steps), 1)


@given(st.lists(samples.trains(80), min_size=2, max_size=3), st.integers(0, 1))
def test_all_pairs_have_as_many_waits_as_the_poorest(trains, first_lag):
    fewest = min(len(naive.events.pair_waits(a, b, first_lag)) for a in trains for b in trains if a is not b)
    record, everyone = Record.of(80, trains), np.arange(len(trains))
    assert all_pairs_have(record, everyone, everyone, first_lag, fewest)
    assert not all_pairs_have(record, everyone, everyone, first_lag, fewest + 1)
