"""The signs, in one series, that its events are not its extremes or are errors: both sides of each rule."""

import numpy as np
import pytest

from event_samples import calendar_of, found_in, noise, persistent, train_of
from tailwait._events import checks

PRICE = 50 * np.exp(noise(2000).cumsum() / 100)
FALLS = {"transform": "log-returns", "tail": "lower"}


@pytest.mark.parametrize("turn", [(0, 360), (-180, 180), (0, 2 * np.pi), (-np.pi, np.pi)])
@pytest.mark.parametrize(
    ("first", "last", "is_angle"),
    [
        (0, 1, True),
        (0.03, 0.97, True),
        (-0.0009, 1.0009, True),  # as when pi is written 3.142
        (0.06, 1, False),
        (0, 0.94, False),
        (-0.002, 1, False),
        (0, 1.002, False),
    ],
)
def test_an_angle_fills_one_turn_and_never_leaves_it(turn, first, last, is_angle):
    start, end = turn
    assert checks._is_angle(start + (end - start) * np.linspace(first, last, 1000)) == is_angle


@pytest.mark.parametrize(("common", "rare"), [(0, 343), (360, 17)])
@pytest.mark.parametrize(("n_values", "needed"), [(1000, 10), (200, 5)])
def test_an_angle_has_one_percent_of_its_values_and_at_least_five_at_each_end(common, rare, n_values, needed):
    for n_rare in (needed - 1, needed):
        values = np.repeat([np.nan, common, 180, rare], [n_values, 50, n_values - 50 - n_rare, n_rare])
        assert checks._is_angle(values) == (n_rare == needed)


@pytest.mark.parametrize(
    ("scale", "is_angle"),
    [(range(7), False), (range(-3, 4), False), (range(0, 361, 10), True), (np.arange(0, 6.3, 0.1), True)],
)
def test_whole_numbers_may_be_degrees_but_are_not_radians(scale, is_angle):
    assert checks._is_angle(np.resize([*scale, np.nan], 1000)) == is_angle


def test_the_angle_is_sought_in_the_data_as_given_and_the_sample_is_of_the_turned_changes():
    directions = np.random.default_rng(0).uniform(0, 360, 1600)
    found = found_in(directions, 0.9, transform="diff", tail="lower").checks
    assert found.is_angle
    np.testing.assert_allclose(found.sample, -np.diff(directions, prepend=np.nan)[::3], rtol=1e-6)


@pytest.mark.parametrize("options", [{}, {"quiet": 0}, {"events": "peaks"}, {"tail": "lower"}, {"high": 1e6}])
def test_a_price_wanders_however_many_events_it_has(options):
    with_gap = np.where(np.arange(2000) // 10 == 50, np.nan, PRICE)
    assert found_in(with_gap, None if "high" in options else 0.8, **options).checks.wanders


@pytest.mark.parametrize(
    ("values", "options"),
    [
        (PRICE, {"transform": "diff"}),
        (PRICE - PRICE.min(), {}),
        (PRICE[:99], {}),
        (np.exp(noise(2000)), {"quiet": 0}),
        (np.exp(persistent(2000, 0.9)), {"quiet": 0}),
        (np.full(200, 3.0), {}),
    ],
    ids=["transformed", "reaches zero", "too short", "noise", "often at its median", "constant"],
)
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_other_series_do_not_wander(values, options):
    assert not found_in(values, 0.8, **options).checks.wanders


def test_a_random_walk_is_told_from_other_slow_series_by_its_moves():
    steps = noise(4000)
    floods = (np.random.default_rng(0).random(4000) < 0.01) - 0.01 + 0.001 * steps
    assert checks._moves_at_random(steps.cumsum())
    assert checks._moves_at_random((steps - 0.2).cumsum())  # falls are counted against the drift
    assert checks._moves_at_random(-floods.cumsum())  # crashes
    assert not checks._moves_at_random(floods.cumsum())
    assert not checks._moves_at_random(persistent(4000, 0.95).cumsum())
    assert not checks._moves_at_random((steps + 0.2).cumsum() + 10 * noise(4000, 1))


def test_a_strong_season_is_no_price():
    values = np.exp(0.6 * np.sin(2 * np.pi * np.arange(1461) / 365.25) + 0.08 * persistent(1461, 0.98))
    assert found_in(values, 0.8).checks.wanders
    assert not found_in(values, 0.8, freq="D").checks.wanders


@pytest.mark.parametrize(
    ("n_days", "july", "january", "is_strong"),
    [(1096, 0.96, 0.18, True), (1095, 1, 0, False), (1096, 0.93, 0, False), (1096, 1, 0.22, False)],
)
def test_a_strong_season_needs_three_years_one_high_month_and_one_low(n_days, july, january, is_strong):
    calendar = calendar_of(n_days, "D")
    values = np.arange(n_days) % 2.0
    for month, share in ((7, july), (1, january)):
        days = calendar.month == month
        values[days] = np.arange(days.sum()) < round(share * days.sum())
    values[calendar.month == 3] = np.nan
    assert checks._has_strong_season(values, 0, calendar) == is_strong


@pytest.mark.parametrize(
    ("weeks_not_armed", "is_held"),
    [([7, 7], True), ([6, 6], False), ([7, 3, 3], True), ([7, 4, 3], False), ([], False)],
)
def test_a_season_holds_a_series_if_most_of_its_time_unarmed_is_in_stretches_of_45_days(weeks_not_armed, is_held):
    calendar = calendar_of(200, "7D")
    steps = np.cumsum([5, *(weeks + 20 for weeks in weeks_not_armed)])
    train = train_of(steps, [20] * len(steps))
    assert checks._held_by_season(1.0 * (calendar.month > 6), 0.5, train, calendar) == is_held


def late_peaks(delay, extreme_every=None, n_late=20):
    """Twenty episodes, 200 steps apart. Each begins with a 6, and `n_late` have their 9 `delay` steps later."""
    episodes = np.ones((20, 200))
    episodes[:, 0] = 0
    episodes[:, 10 : 10 + delay : extreme_every or delay] = 6
    episodes[:n_late, 10 + delay] = episodes[n_late:, 10] = 9
    return episodes.ravel()


@pytest.mark.parametrize(
    ("values", "natural_step", "share"),
    [
        (late_peaks(21), 1, 1),
        (late_peaks(20), 1, 0),  # a tenth of the time between events
        (late_peaks(31), 3, 1),
        (late_peaks(30), 3, 0),  # ten natural steps
        (late_peaks(84, extreme_every=4), 1, 1),
        (late_peaks(84, extreme_every=3), 1, 0),  # one spell
        (late_peaks(84, extreme_every=7), 2, 1),
        (late_peaks(84, extreme_every=6), 2, 0),
        (late_peaks(50, n_late=5), 1, 0.25),
        (late_peaks(50)[:1800], 1, 0),  # under twenty extremes
        (np.where(np.arange(4000) % 200 // 10 == 2, np.nan, late_peaks(50)), 1, 0),  # a gap ends the episode
    ],
)
def test_the_share_of_the_largest_values_that_come_late(values, natural_step, share):
    assert found_in(values, low=0, high=5, natural_step=natural_step).checks.far_share == share


def test_with_quiet_no_value_is_late():
    assert found_in(late_peaks(50), high=5, quiet=100).checks.far_share == 0


@pytest.mark.parametrize(
    ("around", "jump", "back", "after", "is_bad"),
    [
        (0.01, 0.081, 0.081, 1, True),
        (0.01, 0.079, 0.079, 1, False),  # eight times the moves around it
        (0.001, 0.065, 0.065, 1, True),
        (0.001, 0.06, 0.06, 1, False),  # eight deviations, of 0.01 / 1.28
        (0.001, 0.065, 0.065, -1, True),
        (0.001, 0.065, 0.065, 2, False),
        (0.001, 0.08, 0.08, 2, True),
        (0.001, 0.08, 0.08, -3, False),
        (0.01, 0.5, 0.5, 5, True),
        (0.01, 0.5, 0.5, 6, False),
        (0.01, 0.5, 0.43, 1, True),
        (0.01, 0.5, 0.42, 1, False),
    ],
)
def test_a_bad_tick_is_a_large_jump_that_is_soon_undone(around, jump, back, after, is_bad):
    moves = np.resize([0.01, -0.01], 300)
    moves[85:115] *= around / 0.01
    moves[100], moves[100 + after] = -jump, back
    prices = np.insert(np.exp(moves.cumsum()), [20, 20], np.nan)
    assert found_in(prices, high=-0.05, quiet=0, **FALLS).checks.reversed_jumps == ((102,) if is_bad else ())


@pytest.mark.parametrize(("natural_step", "length"), [(1, 7), (3, 21)])
@pytest.mark.parametrize(("tail", "level"), [("upper", 9), ("lower", -9)])
def test_an_extreme_is_stuck_after_seven_natural_steps(natural_step, length, tail, level):
    values = noise(1000)
    values[300 : 300 + length - 1] = level
    assert found_in(values, 0.9, tail=tail, natural_step=natural_step).checks.stuck is None
    values[300 + length - 1] = level
    assert found_in(values, 0.9, tail=tail, natural_step=natural_step).checks.stuck == (300, 300 + length - 1)


def test_the_longest_stuck_run_is_named_unless_such_repeats_are_common():
    values = noise(3000)
    values[100:110], values[300:315], values[500:512] = 7, 8, 9
    assert found_in(values, 0.8).checks.stuck == (300, 314)
    assert found_in(np.minimum(persistent(3000, 0.9), 1), 0.9).checks.stuck is None  # a gauge that saturates


@pytest.mark.parametrize(
    ("values", "is_rounded"),
    [
        ([4, 5, 5, 5, 4, 3, np.nan], True),
        ([4, 5, 5, 5, 6, 4, 3], True),
        ([4, 5, 5, 5, 3, 4, 3], False),
        ([3, 5, 5, 5, 4, 4, 3], False),
        ([4, 5, 5, 5, 6, 3, 2], False),  # no value recurs
        ([4, 5, 5, 5, np.nan, 4, 6], False),
        ([4, 5, 5, 5], False),
    ],
)
def test_a_rounded_crest_begins_and_ends_with_the_smallest_move(values, is_rounded):
    assert checks._is_rounded(np.array(values, float), 1, 3) == is_rounded


@pytest.mark.parametrize(("length", "fall", "stuck"), [(7, 0.1, (300, 306)), (6, 0.1, None), (7, 0, None)])
def test_a_stale_price_repeats_for_seven_steps_and_then_makes_an_extreme_move(length, fall, stuck):
    prices = PRICE.copy()
    prices[50:52] = np.nan
    prices[300 : 300 + length] = prices[300 + length] * (0.999 + fall)
    assert found_in(prices, 0.95, **FALLS).checks.stuck == stuck


def test_zeros_and_ones_get_no_checks():
    assert found_in(np.repeat([0, 1, 0], [500, 30, 500]), 0.9).checks == checks.Checks()


def test_a_rounded_crest_or_a_short_run_does_not_pass_for_a_stuck_value():
    values = noise(3000)
    values[100:132] = [8, *[9] * 30, 8]
    values[200:206] = 7
    assert found_in(values, 0.6).checks.stuck is None
    values[400:420] = 5
    assert found_in(values, 0.6).checks.stuck == (400, 419)


def test_only_runs_that_are_long_enough_count_however_unlikely():
    repeats = np.r_[11:16, 31:37, 51:59]
    assert checks._unlikely_runs(repeats, 10**6, 7) == [(50, 58), (30, 36)]


@pytest.mark.parametrize(
    ("season", "options", "is_held"),
    [(9, {}, True), (9, {"tail": "lower"}, True), (0, {}, False), (9, {"quiet": 3}, False)],
)
def test_a_season_holds_only_a_series_that_must_return_to_a_level(season, options, is_held):
    values = noise(1461) + season * np.sin(2 * np.pi * np.arange(1461) / 365.25)
    assert found_in(values, 0.9, freq="D", **options).checks.held_by_season == is_held
