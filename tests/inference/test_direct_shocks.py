"""Series of values as shocks, at their own time scale."""

import numpy as np
import pytest
from scipy import signal, stats

import naive.direct
from tailwait._inference.direct.shocks import AlignedMean, shocks_of, span_for

NO_CYCLE = np.empty(0, int)


@pytest.fixture(scope="module")
def flow():
    """With ties, and with gaps at the start and in the middle."""
    flow = signal.lfilter([1], [1, -0.8], np.random.default_rng(0).pareto(2.5, 300)).round(1)
    flow[[0, 1, 100, 101, 102, 200]] = np.nan
    return flow


def test_shocks_match_the_naive_twin(flow):
    scores = naive.direct.shocks(flow)
    np.testing.assert_allclose(shocks_of(flow, NO_CYCLE), scores - scores.mean(), atol=1e-6)


def test_each_place_in_a_cycle_loses_its_usual_level(flow):
    """The steps before the first cycle share one level with the places that under three cycles reach."""
    lengths = [50, 70, 40, 60, 65]
    places = np.concatenate([np.full(15, -1), *map(np.arange, lengths)])
    places[places >= 60] = -1
    scores = naive.direct.shocks(flow)
    expected = scores - scores.groupby(places).transform("mean")
    np.testing.assert_allclose(shocks_of(flow, np.cumsum([15, *lengths[:-1]])), expected, atol=1e-6)


def test_shocks_forget_a_recession_and_keep_their_gaps():
    rain = np.random.default_rng(0).pareto(2.5, 20_000)
    flow = signal.lfilter([1], [1, -0.8], rain)
    flow[100:200] = np.nan
    shocks = shocks_of(flow, NO_CYCLE)
    assert np.array_equal(np.isnan(shocks), np.isnan(flow))
    assert abs(np.corrcoef(shocks[201:], shocks[200:-1])[0, 1]) < 0.1
    assert np.corrcoef(shocks[200:], shocks_of(rain, NO_CYCLE)[200:])[0, 1] > 0.8


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("values", [[np.nan] * 9, [2, np.nan, 1, 6, 5, 3, 4]])
def test_a_series_too_short_for_an_autoregression_is_scored_as_it_is(values):
    scores = naive.direct.tail_scores(values)
    np.testing.assert_allclose(shocks_of(np.array(values), NO_CYCLE), scores - scores.mean(), atol=1e-6)


def lingering(retained, n_steps=19_200):
    return signal.lfilter([1], [1, -retained], np.random.default_rng(0).standard_normal(n_steps))


@pytest.mark.parametrize("retained", [0, 0.93, 0.96, 0.97, 0.975, 0.98, 0.987])
def test_the_span_is_the_first_whose_means_correlate_by_under_nine_tenths(retained):
    values = lingering(retained)
    values[240:480] = np.nan
    means = {span: values.reshape(-1, span).mean(axis=1) for span in (1, 2, 3, 4, 6, 8, 12)}
    assert span_for([values]) == next(span for span in means if naive.direct.tail_scores(means[span]).autocorr() < 0.9)


@pytest.mark.parametrize(("n_steps", "span"), [(2999, 1), (4499, 2), (4500, 3), (11_999, 6), (17_999, 8)])
def test_at_least_1500_spans_remain(n_steps, span):
    assert span_for([lingering(0.999, n_steps)]) == span


@pytest.mark.filterwarnings("error")
def test_the_median_series_sets_the_span():
    slow, constant, missing = lingering(0.999, 3000), np.ones(3000), np.full(3000, np.nan)
    assert (span_for([constant, slow, slow]), span_for([constant, slow, missing])) == (2, 1)


def test_the_mean_is_lined_up_with_each_series_delay():
    rng, delays = np.random.default_rng(0), [0, 3, 0, -3, 1, 0, -2]
    driver = rng.standard_normal(1000)
    series = np.exp([np.roll(driver, delay) + rng.standard_normal(1000) for delay in delays])
    series[2, :100] = np.nan
    mean = AlignedMean([*series, np.ones(1000)])
    assert mean.delays == [*delays, 0]
    scores = [np.nan_to_num(stats.norm.ppf(naive.direct.ranks(values))) for values in series]
    expected = sum(np.roll(own, -delay) for own, delay in zip(scores, delays, strict=True))
    np.testing.assert_allclose(mean.total, expected, atol=1e-5)


def test_a_series_does_not_hold_the_mean_at_its_own_timing():
    rng = np.random.default_rng(0)
    driver = rng.standard_normal(1000)
    mean = AlignedMean([np.roll(driver, delay) + 2 * rng.standard_normal(1000) for delay in (2, 0, 0, 0)])
    assert mean.delays == [2, 0, 0, 0]
