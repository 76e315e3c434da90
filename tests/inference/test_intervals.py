"""Intervals and bands hold the share that they claim."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import link_parts
import samples
import tailwait as tw
from tailwait._axis import TimeAxis
from tailwait._events.record import Record, Train
from tailwait._inference.nulls.plans import BLOCKS
from tailwait._inference.nulls.rules import Null
from tailwait._inference.one_pair.bootstrap import Bootstrap, _even_edges
from tailwait._inference.one_pair.profile import PairScan, lag_profile, profile_before
from tailwait._inference.paper.statistics import paper_statistics
from tailwait._options import Options

CLOCKWORK = np.arange(19, 2000, 20, dtype=np.int32)


def train(steps, baseline=20):
    steps = steps.astype(np.int32)
    return Train(steps, np.resize(baseline, len(steps)).astype(np.int32), steps, steps[:0])


def test_welchs_interval_holds_95_percent():
    waits, baseline = np.array([1, 4, 2, 9, 3]), [12, 20, 7, 15, 18]
    record = Record.of(100, [train(CLOCKWORK[:5] - waits), train(CLOCKWORK[:5], baseline)])
    got = paper_statistics(record, np.array([0]), np.array([1]), 0, 1.0)
    expected = stats.ttest_ind(waits, baseline, equal_var=False).confidence_interval(0.95)
    assert (got["diff_low"][0], got["diff_high"][0]) == pytest.approx(tuple(expected))


@pytest.mark.parametrize("level", [0.8, 0.95])
def test_the_bootstrap_gives_students_interval_where_each_stretch_is_one_observation(level):
    rng = np.random.default_rng(0)
    wait_of_stretch = rng.integers(1, 15, 20)
    source, target = train(CLOCKWORK - 1 - wait_of_stretch.repeat(5)), train(CLOCKWORK - 1)
    low, high = Bootstrap(source, target, 1999, level, 4000, rng).distances(Options())["mean_difference"]
    expected = stats.ttest_1samp(wait_of_stretch - 20, 0).confidence_interval(level)
    assert (low + high) / 2 == pytest.approx(wait_of_stretch.mean() - 20)
    assert high - low == pytest.approx(expected.high - expected.low, rel=0.03)


@pytest.mark.parametrize(
    ("runs", "edges"),
    [([0, 99], [0, 25, 50, 75, 99]), ([10, 20, 50, 79], [0, 50, 60, 70, 99]), ([3, 5], [0, 4, 99, 99, 99])],
)
def test_stretches_hold_equal_shares_of_the_steps_at_which_both_series_are_observed(runs, edges):
    assert _even_edges(np.array(runs), 99, 4).tolist() == edges


def bootstrap(source, target, n_steps=2000, level=0.95):
    return Bootstrap(source, target, n_steps, level, 400, np.random.default_rng(0))


def test_the_interval_of_a_lead_is_centred_on_the_counts_within_its_lags():
    lags = np.resize([2, 5, 3, 5, -2, -5, 1, 6, -1, -6], 100)  # 40 after and 20 before, from 2 to 5
    low, high = bootstrap(train(CLOCKWORK - 9), train(CLOCKWORK - 9 + lags)).lead(2, 5)
    assert np.tanh(np.mean(np.arctanh([low, high]))) == pytest.approx((40.5 - 20.5) / 61)
    assert -1 < low < 1 / 3 < high < 1


def test_a_long_gap_in_one_series_changes_no_interval_of_a_lead():
    rng = np.random.default_rng(0)
    source = CLOCKWORK - 9
    target = source + rng.integers(-3, 7, 100)
    expected = bootstrap(train(source), train(target)).lead(1, 12)
    source, target = (steps + 5000 * (steps >= 1000) for steps in (source, target))
    unseen = np.arange(1000, 6000, 7)
    for a, b in (
        (link_parts.train([*source, *unseen]), link_parts.train(target, (1000, 6000))),
        (link_parts.train(source, (1000, 6000)), link_parts.train([*target, *unseen])),
    ):
        assert bootstrap(a, b, 7000).lead(1, 12) == expected


@pytest.mark.parametrize(("n_shared", "has_interval"), [(4, False), (5, True)])
def test_an_interval_needs_five_stretches_with_events_of_both_series(n_shared, has_interval):
    source = np.arange(100, 2000, 250)  # one in each of the 8 stretches
    target = (source[:n_shared, None] + [-2, 2, 3]).ravel()
    assert np.isfinite(bootstrap(train(source), train(target)).lead(1, 4)).tolist() == [has_interval] * 2


def test_the_number_of_stretches_follows_the_series_with_fewer_events():
    many = train(np.arange(0, 2000, 2))
    assert [bootstrap(*pair)._n_stretches for pair in ((many, train(CLOCKWORK)), (train(CLOCKWORK), many))] == [20, 20]


@pytest.mark.parametrize("lags", [np.resize([2, 9, 3, 9], 100), np.repeat([2, 3, 9, 9], 25)])
def test_the_spread_of_a_ratio_comes_from_where_its_coincidences_lie(lags):
    """Half of the source's events are followed at lag 2 or 3: in every stretch alike, or all in the first half."""
    source, target = train(CLOCKWORK - lags), train(CLOCKWORK)
    scan = PairScan(source, target, TimeAxis(2000), Options(), Null(BLOCKS), 1)
    low, high = bootstrap(source, target).ratio(scan, 2, 3, estimate=10)
    # The log of the ratio moves with the 50 waits that end, and against the 175 times that a wait reaches those lags.
    departures = np.bincount(source.steps // 101, (lags <= 3) / 50 - (1 + (lags > 2)) / 175)  # in 20 stretches
    margin = stats.t.ppf(0.975, 19) * 20 * stats.sem(departures)
    assert np.log([10 / low, high / 10]) == pytest.approx([margin, margin], rel=0.15)


def test_a_profile_reaches_30_natural_steps_to_either_side():
    how = train(CLOCKWORK - 3), train(CLOCKWORK), TimeAxis(2000, natural_step=3), Options(test="welch"), Null(BLOCKS), 1
    assert lag_profile(PairScan(*how), np.uint64(1), 2, 0.9)["lag_high"][-1] == 90
    assert profile_before(PairScan(*how, back=True), np.uint64(1), 2, 0.9)["lag_low"][0] == -90


def test_a_profiles_surrogates_keep_out_of_the_gaps_of_the_target():
    target = link_parts.train(CLOCKWORK, (500, 1500))
    scan = PairScan(train(CLOCKWORK - 3), target, TimeAxis(2000), Options(), Null(BLOCKS), 1)
    steps = np.vstack([scan.steps, scan.surrogates(np.uint64(1), 5)])
    assert (steps.shape, np.any((steps >= 500) & (steps < 1500))) == ((6, 50), False)


def test_a_profiles_band_holds_the_middle_of_the_surrogates():
    source = train(np.sort(np.random.default_rng(0).choice(2000, 300, replace=False)))
    scan, key = PairScan(source, train(CLOCKWORK), TimeAxis(2000), Options(), Null(BLOCKS), 1), np.uint64(1)
    profile = lag_profile(scan, key, 199, 0.9)
    waits = 19 - scan.surrogates(key, 199) % 20
    shares = np.mean(waits[:, :, None] <= profile["lag_high"], axis=1)
    band = profile["share_null_low"], profile["share_null_high"]
    np.testing.assert_allclose(band, np.quantile(shares, [0.05, 0.95], axis=0))


def test_intervals_and_bands_are_at_95_percent_unless_asked_otherwise():
    pair = tw.analyze(samples.linked(), rng=0).pair("a", "b")
    pd.testing.assert_frame_equal(pair.intervals(resamples=50), pair.intervals(resamples=50, level=0.95))
    pd.testing.assert_frame_equal(pair.profile(), pair.profile(level=0.95))
