"""The kernels behind a link's lags, chances and timing, against naive twins."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import naive.direction
import naive.links
import samples
from tailwait._events.record import Record, Train
from tailwait._inference.lead.chances import chance_columns
from tailwait._inference.lead.outline import outline
from tailwait._inference.links.forecast import Tallies, interval, shrunk, tally
from tailwait._inference.links.shape import Shapes, earliness, shapes_of
from tailwait._inference.links.windows import clearest_window

N = 120
TRAINS = samples.trains(N)
PAIR = np.array([[0], [1]])


def totals(counts):
    return np.append(0.0, np.cumsum(counts))


@given(TRAINS, TRAINS, st.integers(-12, 12), st.integers(0, 15))
def test_shares_match_the_naive_twin_at_lags_of_either_sign(a, b, low, extra):
    window = N, low, low + extra
    got = chance_columns(a, b, *window)
    np.testing.assert_allclose([got["follows"], got["usually"]], naive.links.shares(a, b, *window))
    assert (got["n_followed"], got["n_events"]) == naive.links.counts(a, b, *window)
    np.testing.assert_allclose([got["follows_low"], got["follows_high"]], naive.links.wilson(a, b, *window), atol=1e-9)


@given(TRAINS, TRAINS, st.integers(0, 1), st.integers(1, 15))
def test_tallies_match_the_naive_twin(a, b, low, high):
    got = tally(Record.of(N, [a, b]), *PAIR, low, high)
    expected = *naive.links.shares(a, b, N, low, high), naive.links.worth(a, b, N, low, high)
    np.testing.assert_allclose(np.ravel([got.share, got.usually, got.worth]), expected)


@given(TRAINS, TRAINS, st.integers(0, 12), st.integers(0, 15), st.sampled_from([0.5, 2.0]))
def test_outline_matches_the_naive_twins(a, b, low, extra, ratio):
    high = low + extra
    got = outline(Record.of(N, [a, b]), *PAIR, *np.array([[low], [high], [ratio]], float))
    if np.isnan(got["lead"][0]):
        assert naive.direction.pairs_per_lag(a, b, N) == 0
        return
    counts = np.array([np.sum(naive.direction.lags(a.steps, b.steps) == lag) for lag in range(low, high + 1)])
    assert got["lag"][0] == low + np.argmax(counts * np.sign(ratio - 1))
    assert got["lead"][0] == naive.direction.lead(*naive.direction.while_both_observed(a, b, N)[0], 1, 4)
    np.testing.assert_allclose([got["follows"][0], got["usually"][0]], naive.links.shares(a, b, N, low, high))
    assert (got["n_followed"][0], got["n_events"][0]) == naive.links.counts(a, b, N, low, high)
    interval = got["follows_low"][0], got["follows_high"][0]
    np.testing.assert_allclose(interval, naive.links.wilson(a, b, N, low, high), atol=1e-9)


@given(st.integers(0, 2**32), st.integers(1, 32), st.sampled_from([1, -1]))
def test_the_clearest_window_is_the_best_of_all(seed, n, sign):
    rng = np.random.default_rng(seed)
    observed, expected = rng.poisson(rng.gamma(1, 4, n)), rng.uniform(1, 6, n)
    scores = naive.links.window_scores(observed, expected, sign)
    assert clearest_window(totals(observed), totals(expected), sign) == max(scores, key=scores.get, default=(0, n))


@pytest.mark.parametrize(("start", "stop"), [(0, 1), (777, 778), (1500, 1511), (2990, 3000)])
def test_a_long_range_is_searched_down_to_single_lags(start, stop):
    observed = np.full(3000, 5)
    observed[start:stop] = 90
    assert clearest_window(totals(observed), totals(np.full(3000, 5)), 1) == (start, stop)


def test_a_delay_is_found_to_part_of_a_step():
    steps = np.arange(100, 40_100, 100)
    trains = [Train(one, one, one, steps[:0]) for one in (steps, steps + np.resize([2, 2, 2, 3], 400))]
    shape = shapes_of(Record.of(40_200, trains), *PAIR, np.array([3]))
    assert (shape.low[0], shape.high[0], shape.delay[0]) == pytest.approx((2, 3, 2.25), abs=0.02)


def test_earliness_adds_delays_along_a_chain():
    delays = np.array([2.0, 3.0, -1.0])
    shapes = Shapes(delays, delays, delays, delays, np.array([1.0, 50.0, 4.0]))
    times = earliness(6, np.array([0, 1, 3]), np.array([1, 2, 4]), shapes)
    np.testing.assert_allclose(times, [7 / 3, 1 / 3, -8 / 3, -0.5, 0.5, np.nan], atol=1e-4)


def test_the_interval_is_wilsons():
    low, high = interval(Tallies(*np.array([[263.0, 10], [81 / 263, 0], [263, 10], [0.1, 0.1]])), 0.95)
    np.testing.assert_allclose([low, high], [[0.2553, 0], [0.3662, 0.2775]], atol=1e-4)


def test_only_thin_pairs_are_shrunk_and_they_come_nearer_the_truth():
    rng, events = np.random.default_rng(0), np.repeat([15.0, 200.0], 200)
    truth = rng.choice([0.05, 0.7], 400)
    share = rng.binomial(events.astype(int), truth) / events
    chance = shrunk(Tallies(events, share, events, np.full(400, 0.05)), 75)
    assert list(chance[200:]) == list(share[200:])
    assert np.mean((chance - truth)[:200] ** 2) < 0.3 * np.mean((share - truth)[:200] ** 2)
