"""Which local maxima count as peaks, and what is reported of them."""

import numpy as np
import pytest

from event_samples import found_in, noise, panel_of, train_of
from tailwait._events import peaks
from tailwait._events.peaks import Crests
from tailwait._events.values import Preparation
from tailwait._options import Options


def crests(prominence, height=1):
    prominence = np.array(prominence, float)
    return Crests(np.arange(len(prominence)), prominence, height * np.ones(len(prominence)), train_of([]))


def spikes(heights, n_steps=100, base=0):
    """`heights` are by step."""
    values = np.full(n_steps, float(base))
    values[list(heights)] = list(heights.values())
    return values


def peaks_in(values, quantile=None, **options):
    return found_in(values, quantile, events="peaks", **options)


@pytest.mark.parametrize(
    ("n_natural_steps", "most", "n_kept"), [(400, 99, 25), (1095, 99, 41), (400, 7, 7), (0.1, 9, 1)]
)
def test_the_number_of_peaks_grows_with_the_root_of_the_record(n_natural_steps, most, n_kept):
    prominence = 100 + np.random.default_rng(0).permutation(60)
    kept = crests(prominence).most_prominent(n_natural_steps, most)
    assert sorted(prominence[kept]) == list(range(160 - n_kept, 160))


def test_a_ripple_has_under_a_twentieth_of_the_prominence_of_the_large_peaks():
    prominence = [4.9, 5.1, *[50] * 7, 100, 9000]  # the 0.9 quantile is 100
    assert crests(prominence).most_prominent(10_000, 99).tolist() == [False] + [True] * 10


def test_a_maximum_at_or_below_the_median_is_no_peak_and_takes_no_place():
    found = crests([9, 8, 2, 1], np.array([-1, 0, 0.5, 0.5]))
    assert found.most_prominent(10_000, 1).tolist() == [False, False, True, False]
    assert found.independent().tolist() == [False, False, True, True]
    assert crests([9], -1).most_prominent(10_000, 1).tolist() == [False]


def test_an_independent_peak_has_a_third_of_its_height_as_prominence():
    assert crests([1.9, 2, 6], 6).independent().tolist() == [False, True, True]


def test_a_quantile_keeps_the_independent_peaks_that_reach_it():
    values = spikes({10: 9, 11: 6, 12: 8, 30: 12, 31: 5, 32: 9, 50: 6, 70: 5}, 101) + 100
    found = peaks_in(values, 0.95)
    assert found.train.steps.tolist() == [10, 30, 32, 50]
    assert found.peaks.tolist() == [109, 112, 109, 106]
    np.testing.assert_equal((found.low, found.high, found.quantile, found.note), (np.nan, 106, 0.95, ""))


@pytest.mark.parametrize(("tail", "sign"), [("upper", 1), ("lower", -1)])
def test_without_a_quantile_twice_min_waits_are_kept_and_the_lowest_is_the_level(tail, sign):
    values = sign * spikes({10: 14, 20: 19, 30: 13, 45: 16, 50: 17, 60: 15}, base=10)
    found = peaks_in(values, tail=tail, min_waits=2)
    assert (found.train.steps.tolist(), found.train.ends.tolist()) == ([20, 45, 50, 60],) * 2
    assert found.train.baseline.tolist() == [-1, 25, 5, 10]
    np.testing.assert_equal((found.low, found.high, found.quantile, found.note), (np.nan, sign * 15, None, ""))


def test_the_length_of_the_record_is_its_observed_natural_steps():
    values = np.append(spikes({step: 100 + step for step in range(10, 400, 10)}, 400), [np.nan] * 500)
    assert [len(peaks_in(values, natural_step=step).train.steps) for step in (1, 4)] == [25, 12]


def test_of_two_equal_crests_the_first_is_the_flood():
    assert peaks_in(spikes({10: 9, 11: 8, 12: 9, 50: 5}), 0.9).train.steps.tolist() == [10, 50]


def test_low_values_give_no_peak_its_prominence():
    values = spikes({10: 5, 30: 4, 49: -90, 50: 2, 51: -90})
    assert peaks_in(values, min_waits=1).train.steps.tolist() == [10, 30]


@pytest.mark.parametrize("side", [-1, 1])
@pytest.mark.parametrize(("high", "low", "value"), [(2, 3, 101), (3, 2, 100)])
def test_noise_does_not_place_the_crest_whose_value_is_the_highest_within_reach_of_the_smoothing(
    side, high, low, value
):
    found = peaks_in(spikes({49: 100, 50: 100, 51: 100, 50 + side * high: 101, 50 + side * low: -60}), natural_step=3)
    assert (found.train.steps.tolist(), found.peaks.tolist()) == ([50], [value])


@pytest.mark.parametrize(("crest", "is_kept"), [(37, True), (38, False), (51, False), (52, True)])
def test_a_long_gap_reaches_a_natural_step_further_and_breaks_the_baseline(crest, is_kept):
    values = spikes({10: 9, crest: 9, 70: 9})
    values[40:50] = np.nan
    train = peaks_in(values, natural_step=2).train
    assert train.gaps.tolist() == [38, 52]
    assert train.steps.tolist() == ([10, crest, 70] if is_kept else [10, 70])
    assert train.baseline.tolist() == {37: [-1, 27, -1], 52: [-1, -1, 18]}.get(crest, [-1, -1])


def test_a_gap_at_the_start_is_widened_too_and_max_gap_says_which_are_long():
    values = spikes({30: 9, 70: 9})
    values[1:7] = values[50:55] = np.nan
    train = peaks_in(values, natural_step=2, max_gap=5).train
    assert (train.gaps.tolist(), train.holes.tolist()) == ([0, 9], [50, 51, 52, 53, 54])
    assert train.baseline.tolist() == [-1, 40]


def test_a_month_left_out_is_a_long_gap_for_peaks_too():
    train = peaks_in(spikes({3: 9, 20: 9}, 24), freq="MS", months=[*range(1, 7), *range(8, 13)]).train
    assert train.gaps.tolist() == [5, 8, 17, 20]


def test_a_crest_in_a_short_gap_moves_to_the_nearest_observed_step():
    assert peaks._nearest(np.array([2, 6, 7]), np.arange(9)).tolist() == [2, 2, 2, 2, 6, 6, 6, 7, 7]


@pytest.mark.parametrize(
    ("values", "quantile", "reason"),
    [
        (np.arange(100), None, "it has no peak"),
        (np.full(100, np.nan), None, "all values are missing"),
        (np.full(100, np.nan), 0.9, "all values are missing"),
        (np.full(100, 3), 0.9, "it is constant"),
        (np.arange(100) + spikes({60: 9}), 0.9, "no peak reaches its threshold"),
    ],
)
def test_a_series_without_peaks_says_why(values, quantile, reason):
    assert peaks_in(values, quantile).note == f"no events: {reason}"


def test_zeros_and_ones_keep_their_crossings():
    found = peaks_in(spikes({10: 1, 11: 1, 12: 1, 50: 1}))
    assert (found.train.steps.tolist(), found.low, found.high) == ([10, 50], 0, 1)


def from_median(by_month):
    """`by_month` has a row for each year."""
    raw = by_month.ravel()
    values = Preparation(panel_of({"a": raw, "b": 1}, "MS"), Options(seasonal=True)).values(0, raw)
    return peaks._from_median(values).reshape(by_month.shape)


def test_with_a_season_a_peak_is_measured_in_its_own_months_spread():
    by_month = 10 * np.arange(12) + noise((41, 12)) * [0, 0.01, *range(1, 11)]
    median, high = np.quantile(by_month, [0.5, 0.975], axis=0)
    spread = high - median
    spread[:2] = 0.05 * spread.max()  # dry months must not make their ripples the largest peaks
    np.testing.assert_allclose(from_median(by_month), (by_month - median) / spread, atol=1e-9)


def test_a_season_without_any_spread_leaves_the_values_in_their_units():
    by_month = np.zeros((50, 12))
    by_month[7, 3] = 4
    np.testing.assert_array_equal(from_median(by_month), by_month)


def test_two_crests_that_move_to_one_step_are_one_event():
    found = crests([1, 1, 1])._replace(steps=np.array([4, 9, 9]))
    assert found.train(found.height > 0).steps.tolist() == [4, 9]
