import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import naive.distances
import naive.events
import samples
import tailwait as tw
from tailwait._events.record import Record
from tailwait._events.waits import pair_waits
from tailwait._inference.paper.distances import tally
from tailwait._inference.paper.statistics import paper_statistics
from tailwait._inference.significance.fdr import Adjustment


@given(samples.trains(80), samples.trains(80), st.integers(0, 1))
def test_waits_match_the_naive_twin(source, target, first_lag):
    assert list(pair_waits(source, target, first_lag)[0]) == naive.events.pair_waits(source, target, first_lag)


@given(st.lists(st.integers(0, 12) | st.integers(0, 10**6)))
def test_tally_counts_each_value(waits):
    waits = np.array(waits, np.int64)
    np.testing.assert_array_equal(tally(waits.copy()), naive.distances.tally(waits))


@given(samples.trains(150), samples.trains(150), st.integers(0, 1), st.sampled_from([0.3, 1.0, 7.5, "median"]))
def test_statistics_match_the_naive_twins(source, target, first_lag, bandwidth):
    got = paper_statistics(Record.of(150, [source, target]), np.array([0]), np.array([1]), first_lag, bandwidth)
    z, v = np.array(naive.events.pair_waits(source, target, first_lag)), target.baseline_waits
    assert (got["n_waits"][0], got["n_baseline"][0]) == (len(z), len(v))
    expected = [naive.distances.ks(z, v), naive.distances.ad(z, v)] if len(z) else [np.nan, np.nan]
    expected.append(naive.distances.mmd(z, v, bandwidth) if len(z) > 1 else np.nan)
    np.testing.assert_allclose([got[name][0] for name in ("ks", "ad", "mmd")], expected, atol=1e-12)


@pytest.mark.filterwarnings("ignore:p-value", "ignore:.*variant", "ignore:.*midrank")
def test_statistics_match_scipy():
    result = tw.analyze(samples.linked(), test="welch")
    for row in result.pairs.itertuples():
        pair = result.pair(row.source, row.target)
        z, v = pair.waits, pair.baseline_waits
        welch = stats.ttest_ind(z, v, equal_var=False)
        assert (row.t, row.welch_p) == pytest.approx((welch.statistic, welch.pvalue))
        assert (row.diff_low, row.diff_high) == pytest.approx(tuple(welch.confidence_interval()))
        assert row.ks == pytest.approx(stats.ks_2samp(z, v).statistic)
        standardised = stats.anderson_ksamp([z, v], midrank=False).statistic
        assert (row.ad - 1) / _ad_deviation(len(z), len(v)) == pytest.approx(standardised)
    np.testing.assert_allclose(result.pairs["welch_q"], stats.false_discovery_control(result.pairs["welch_p"]))


def _ad_deviation(n, m):
    """Scholz and Stephens' standard deviation for two samples, by which SciPy divides."""
    size, big_h = n + m, 1 / n + 1 / m
    h = sum(1 / i for i in range(1, size))
    g = sum(1 / ((size - i) * j) for i in range(1, size - 1) for j in range(i + 1, size))
    cubic = [
        4 * g - 6 + (10 - 6 * g) * big_h,
        12 * g + 8 * h - 22 + (2 * g - 14 * h - 4) * big_h,
        36 * h + 4 + (2 * h - 6) * big_h,
        24,
    ]
    return np.sqrt(np.polyval(cubic, size) / ((size - 1) * (size - 2) * (size - 3)))


def test_fdr_leaves_untested_pairs_out():
    p = np.array([0.04, np.nan, 0.01])
    np.testing.assert_allclose(Adjustment([p[:1], p[1:]])(p), [0.04, np.nan, 0.02])
