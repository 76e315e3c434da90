"""Intervals and bands hold the share that they claim."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import samples
import tailwait as tw
from tailwait._axis import TimeAxis
from tailwait._events.record import Record, Train
from tailwait._inference.nulls.plans import BLOCKS
from tailwait._inference.nulls.rules import Null
from tailwait._inference.one_pair.bootstrap import Bootstrap
from tailwait._inference.one_pair.profile import PairScan, lag_profile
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
