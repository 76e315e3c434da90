"""The kernels behind a link's lags, chances and timing, against naive twins."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import naive.direction
import naive.links
import samples
from link_parts import train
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
    assert got.events[0] == naive.links.counts(a, b, N, low, high)[1]
    np.testing.assert_allclose(np.ravel([got.share, got.usually, got.worth]), expected)


@given(
    TRAINS,
    TRAINS,
    st.integers(0, 12),
    st.integers(0, 15) | st.integers(30, 40),
    st.sampled_from([0.5, 2.0]),
    st.integers(1, 3),
)
def test_outline_matches_the_naive_twins(a, b, low, extra, ratio, natural_step):
    high = low + extra
    got = outline(Record.of(N, [a, b]), *PAIR, *np.array([[low], [high], [ratio]], float), natural_step)
    if np.isnan(got["lead"][0]):
        assert naive.direction.pairs_per_lag(a, b, N) == 0
        return
    counts = np.array([np.sum(naive.direction.lags(a.steps, b.steps) == lag) for lag in range(low, high + 1)])
    assert got["lag"][0] == low + np.argmax(counts * np.sign(ratio - 1))
    assert got["lead"][0] == naive.direction.lead(*naive.direction.while_both_observed(a, b, N)[0], 1, 4 * natural_step)
    assert (got["lead_lag_low"][0], got["lead_lag_high"][0]) == (1, 4 * natural_step)
    np.testing.assert_allclose([got["follows"][0], got["usually"][0]], naive.links.shares(a, b, N, low, high))
    assert (got["n_followed"][0], got["n_events"][0]) == naive.links.counts(a, b, N, low, high)
    interval = got["follows_low"][0], got["follows_high"][0]
    np.testing.assert_allclose(interval, naive.links.wilson(a, b, N, low, high), atol=1e-9)


@pytest.mark.parametrize("natural_step", [1, 2])
def test_each_pair_has_its_own_outline_whatever_pairs_came_before_it(natural_step):
    rng = np.random.default_rng(0)
    trains = [train(rng.integers(N, size=30), gaps) for gaps in ((), (), (), (40, 60))] + [train([])]
    sources, targets = np.array([(0, 1), (2, 1), (4, 2), (0, 2), (1, 3), (1, 0), (2, 0)]).T.copy()
    low, high = np.array([(0, 0), (3, 40), (1, 2), (2, 5), (1, 1), (np.nan, np.nan), (0, 9)]).T
    got = outline(Record.of(N, trains), sources, targets, low, high, np.full(7, 2.0), natural_step)
    for row in (0, 1, 3, 4, 6):
        a, b, window = trains[sources[row]], trains[targets[row]], (int(low[row]), int(high[row]))
        assert got["lead"][row] == naive.direction.lead(
            *naive.direction.while_both_observed(a, b, N)[0], 1, 4 * natural_step
        )
        assert (got["n_followed"][row], got["n_events"][row]) == naive.links.counts(a, b, N, *window)
    empty = {row: [name for name in got if np.isnan(got[name][row])] for row in (2, 5)}
    assert empty[5] == ["lag", "usually", "follows", "follows_low", "follows_high"]
    assert empty[2] == ["lead", "lead_lag_low", "lead_lag_high", *empty[5]]
    assert got["n_events"][[2, 5]].tolist() == [0, 0]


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


@pytest.mark.parametrize(("last_lag", "natural_step", "is_found"), [(3, 1, False), (3, 3, True), (29, 1, True)])
def test_a_peak_is_sought_for_30_natural_steps_or_three_times_the_window(last_lag, natural_step, is_found):
    steps = np.arange(100, 4100, 200)
    shape = shapes_of(Record.of(4200, [train(steps), train(steps + 50)]), *PAIR, np.array([last_lag]), natural_step)
    assert (shape.delay[0] == pytest.approx(50)) == is_found


def test_a_swing_is_twelve_natural_steps_wide_and_faint():
    low, high, ratio = np.array([(-5, 18, 3.9), (-5, 17, 3.9), (-5, 18, 4.0)]).T
    assert Shapes(low, high, ratio, low, low).is_swing(2).tolist() == [True, False, False]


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
