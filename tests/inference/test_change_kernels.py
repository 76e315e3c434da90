"""The kernels of `changes` against their slow twins, and against links planted by hand."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special

from change_samples import train
from naive import changes as naive
from samples import trains
from tailwait._events.local import _GOLDEN, _rank_in_windows
from tailwait._events.partition import NO_PART
from tailwait._events.record import Record
from tailwait._inference.change.tallies import Flanks, Labelled, tally
from tailwait._inference.change.windows import Windows, find_windows

N, FIRST, SECOND = 120, np.array([0]), np.array([1])
FLANKS = st.builds(Flanks, st.integers(1, 9), st.sampled_from([0, 0, 2, 5]))


@settings(max_examples=60)
@given(trains(N), trains(N), st.integers(0, 4), st.integers(0, 3), st.integers(0, 3), FLANKS)
def test_tallies_match_the_naive_twin(a, b, low, to_centre, to_high, flank):
    centre, high, record = low + to_centre, low + to_centre + to_high, Record.of(N, [a, b])
    block_of = np.repeat([0, 1, NO_PART, 2, 0, 2], N // 6)
    windows = Windows(*(np.array([lag]) for lag in (low, high, centre, centre)), np.zeros(1))
    found, _ = tally(Labelled(record, block_of[record.steps]), FIRST, SECOND, windows, flank, np.array([0, 0, 1]))
    np.testing.assert_allclose(np.vstack(found), naive.tallies(a, b, block_of, low, high, centre, *flank), atol=1e-9)


@settings(max_examples=60)
@given(trains(N), trains(N), st.integers(0, 1), st.integers(1, 25), st.integers(1, 9))
def test_the_best_window_matches_the_naive_twin(a, b, first_lag, reach, flank):
    record = Record.of(N, [a, b])
    found = find_windows((record, record), FIRST, SECOND, first_lag, np.full(2, reach), flank)
    score, *_ = naive.best_window(a.steps, b.steps, first_lag, reach, flank)
    assert found.p[0] == pytest.approx(min(1, 2 * (reach - first_lag + 1) * special.ndtr(-score)))
    assert first_lag <= found.low[0] <= found.centre[0] <= found.high[0] <= reach
    assert found.low[0] <= found.peak[0] <= found.high[0]


@settings(max_examples=60)
@given(st.lists(st.sampled_from([0, 0, 1, 2.5, 7, -3, np.nan]), min_size=12, max_size=12))
def test_ranks_in_windows_match_the_naive_twin(listed):
    values, order = np.array(listed, float), np.r_[0:12:2, 1:12:2]
    scores = values.copy()
    _rank_in_windows(scores, order, np.array([0, 6, 12]))
    for window in (0, 1):
        np.testing.assert_allclose(
            scores[window::2], naive.scores_in_window(values[window::2], (window + 1) * _GOLDEN % 1)
        )


def planted(counts, reach=30):
    """The window of a pair whose target has `counts[lag]` events at each lag after the source's."""
    source = 1000 * np.arange(1, 1 + max(counts.values()))
    target = np.concatenate([source[:count] + lag for lag, count in counts.items()])
    record = Record.of(source[-1] + 1000, [train(source), train(target)])
    found = find_windows((record, record), FIRST, SECOND, 0, np.array([1, reach]), 15)
    return tuple(int(column[0]) for column in found[:4])


BY_CHANCE = dict.fromkeys(range(-100, 200), 100)


@pytest.mark.parametrize(
    ("counts", "low_high_peak_centre"),
    [
        ({4: 50}, (4, 4, 4, 4)),
        ({3: 90, 4: 30, 5: 30, 6: 30}, (3, 6, 3, 4)),
        (BY_CHANCE | {3: 220, 4: 140, 5: 140, 6: 140, 7: 140}, (3, 7, 3, 4)),
        ({2: 100, 24: 30}, (2, 24, 2, 13)),
        ({2: 30, 24: 100}, (2, 24, 24, 13)),
        ({2: 400, 24: 45}, (2, 24, 2, 13)),
        ({2: 400, 24: 35}, (2, 2, 2, 2)),  # clear, but under a tenth as high
        (BY_CHANCE | {2: 300, 24: 140}, (2, 24, 2, 13)),
        (BY_CHANCE | {2: 300, 24: 135}, (2, 2, 2, 2)),  # high enough, but with a score of 3.2
        (BY_CHANCE | {2: 1000, 24: 180}, (2, 2, 2, 2)),  # under a tenth as far above chance
        ({30: 50, 31: 60}, (30, 30, 30, 30)),
    ],
)
def test_a_window_is_widened_to_hold_any_other_that_is_clear_and_high(counts, low_high_peak_centre):
    assert planted(counts) == low_high_peak_centre


def test_at_most_three_further_windows_are_added():
    assert planted(BY_CHANCE | {20 * k: 400 - 10 * k for k in range(5)}, reach=90)[:2] == (0, 60)


def test_each_set_has_its_own_likeliest_lag():
    source = np.arange(20, 620, 20)
    target = np.r_[source[:10] + 5, source[:4] + 2, source[10:20] + 3, source[20:] + 5, source[10:20] + 6]
    record, block_of = Record.of(700, [train(source), train(target)]), np.repeat([0, 1, 2], [215, 200, 285])
    windows = Windows(*(np.array([lag]) for lag in (2, 5, 5, 4)), np.zeros(1))
    labelled = Labelled(record, block_of[record.steps])
    assert tally(labelled, FIRST, SECOND, windows, Flanks(3), np.array([1, 0, 1]))[1].tolist() == [[3, 5]]


@pytest.mark.parametrize(("first_lag", "n_lags"), [(0, 11), (1, 10)])
def test_a_window_s_p_value_allows_for_twice_the_lags_searched(first_lag, n_lags):
    source = np.arange(100, 600, 100)
    record = Record.of(700, [train(source), train(source + 2)])
    found = find_windows((record, record), FIRST, SECOND, first_lag, np.array([30, 10]), 5)
    score = 2 * (np.sqrt(5 + 3 / 8) - np.sqrt(3 / 8)) / np.sqrt(1 + 1 / 10)
    assert found.p[0] == pytest.approx(2 * n_lags * special.ndtr(-score))
