"""The predictors, levels and outcomes that are made from a record."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from naive import forecast as naive
from tailwait._events.record import Train
from tailwait._inference.forecast.counts import EventHistory, windows_of
from tailwait._inference.forecast.scores import Scale, steps_since
from tailwait._inference.forecast.terms import Plan
from tailwait._inference.forecast.values import Definition, ValueHistory, memory_of

PLAN = Plan(within=2, lag=3, natural_step=2, carry=2, longest=60, cycles=("day",), nodes=(1, 4))
PLAIN = Definition(quantile=0.9, high=np.nan, is_seasonal=False, quiet=3, low=np.nan, is_change=False)
_ = np.nan


def history_of(values, *definitions, plan=PLAN):
    """A day has eight steps."""
    values = np.atleast_2d(np.asarray(values, float))
    steps = np.arange(values.shape[1])
    return ValueHistory(values, np.array([steps / 2920, steps % 8 / 8]), steps, list(definitions), plan)


def terms_of(values, plan=PLAN, **definition):
    history = history_of(values, PLAIN._replace(**definition), plan=plan)
    return history.terms(history.learn(len(values)), len(values))


def gappy():
    values = np.random.default_rng(0).gamma(2, size=(2, 200)) + np.arange(200) % 8 / 3
    values[1, [49, 89]] = 20
    values[1, [0, 20, 50, 51, *range(90, 96)]] = np.nan
    return values


@pytest.mark.parametrize(
    ("definition", "within"),
    [(PLAIN, 2), (PLAIN._replace(is_change=True), 5), (PLAIN._replace(is_seasonal=True), 1)],
)
def test_the_terms_of_values_match_the_naive_twin(definition, within):
    values, plan = gappy(), PLAN._replace(within=within)
    history = history_of(values, PLAIN, definition, plan=plan)
    bases = history.learn(120)
    terms = history.terms(bases, 170)
    expected = naive.value_terms(values[1, :170], terms.level(1), bases[1], plan, definition, (10, 60), (40,))
    assert terms.own_names == list(expected)
    assert terms.other_names == list(expected)[:6]
    columns = np.column_stack(list(expected.values())).astype(float)
    np.testing.assert_allclose(terms.own(1), np.hstack([history.season[:170], columns]), atol=1e-4)
    np.testing.assert_allclose(terms.others[:, 6:], columns[:, :6], atol=1e-4)
    assert np.flatnonzero(~terms.is_seen[1]).tolist() == [0, 92, 93, 94, 95]
    assert terms.is_seen[0].all()


def test_a_basis_is_learnt_from_the_first_rows_alone():
    values = pd.Series(gappy()[1])
    basis, filled = history_of(values, PLAIN).learn(120)[0], values[:120].ffill(limit=2)
    assert basis.levels == pytest.approx([values[:120].quantile(0.9)] * 4)
    np.testing.assert_array_equal(basis.of_values, Scale.of(filled.to_numpy()))
    np.testing.assert_array_equal(basis.of_changes, Scale.of(filled.diff(3).to_numpy()))


def test_a_seasonal_level_is_the_quantile_around_each_time_and_is_blended_between():
    values, eighth = gappy()[0], np.arange(120) % 8
    history = history_of(values, PLAIN._replace(is_seasonal=True))
    around = [np.quantile(values[:120][(eighth - 2 * node + 2) % 8 < 4], 0.9) for node in range(4)]
    level = history.terms(history.learn(120), 150).level(0)
    np.testing.assert_allclose(level, np.interp(np.arange(150), [0, 2, 4, 6], around, period=8))


def test_the_year_and_the_day_each_have_their_own_times():
    steps = np.arange(2920)
    values = 100.0 * (steps // 730 % 2) + steps % 8 + np.random.default_rng(0).random(2920)
    level = terms_of(values, PLAN._replace(cycles=("year", "day"), nodes=(12, 4)), is_seasonal=True).level(0)
    assert level[[362, 366, 1098, 1102]] == pytest.approx([3.6, 7.6, 103.6, 107.6], abs=0.2)


def test_dry_steps_are_no_extremes_in_a_dry_season():
    rain = np.tile([0, 0, 0, 0, 0, 4, 9, 0.5], 20) - 7
    assert terms_of(rain, is_seasonal=True, quantile=0.8).level(0)[2] == -6.5


def test_a_given_level_holds_in_every_season_and_a_constant_series_has_none():
    assert set(terms_of(gappy()[0], high=4.5, is_seasonal=True).level(0)) == {4.5}
    constant = terms_of(np.ones(40), is_seasonal=True)
    assert np.isnan(constant.level(0)).all()
    assert np.isnan(constant.outcomes(0)).all()


def test_a_series_that_seldom_changes_has_its_distance_in_its_own_unit():
    terms = terms_of(np.repeat([0, 0.5], 50), high=1)
    distance = terms.own(0)[:, 5 + terms.own_names.index("distance from the level")]
    np.testing.assert_allclose(distance, np.tanh(np.repeat([-1, -0.5], 50)), rtol=1e-6)


def test_an_outcome_is_a_value_at_the_level_within_a_horizon_that_is_three_quarters_observed():
    values = [0, 0, 0, 0, 0, 5, 0, _, 0, 0, 4.9, 0, _, _, 6, 0, 0, 0, 0, 0]
    outcome = [0, 1, 1, 1, 1, 0, 0, 0, 0, _, _, _, 1, 1, 0, 0, _, _, _, _]
    np.testing.assert_array_equal(terms_of(values, PLAN._replace(within=4), high=5).outcomes(0), outcome)
    assert np.isnan(terms_of(values, PLAN._replace(within=3), high=5).outcomes(0)[4:7]).all()


@pytest.mark.parametrize(
    ("definition", "is_calm"),
    [
        ({"quiet": 0}, "1111111111"),
        ({"quiet": 1}, "1011111011"),
        ({"quiet": 3}, "1000111000"),
        ({"low": 1}, "1000011011"),
    ],
)
def test_a_step_is_calm_after_a_quiet_time_or_a_low_value(definition, is_calm):
    terms = terms_of([3, 5, _, 3, 2, 1, 4, 7, 0, 3], high=5, **definition)
    assert "".join(map(str, terms.is_calm(0).astype(int))) == is_calm


@pytest.mark.parametrize(
    ("longest", "means", "spreads", "memory"),
    [
        (5, [], [40], 88),
        (59, [], [40], 88),
        (60, [60], [40], 128),
        (729, [60], [40, 200], 408),
        (730, [60, 730], [40, 200], 1468),
    ],
)
def test_no_term_looks_back_further_than_the_memory(longest, means, spreads, memory):
    plan = PLAN._replace(longest=longest)
    names = [f"mean over {span} steps" for span in means] + [f"spread over {span} steps" for span in spreads]
    assert terms_of(gappy()[0], plan).own_names[18:] == names
    assert memory_of(plan) == memory


@pytest.mark.parametrize(("natural_step", "ridge"), [(1, 20), (4, 5), (9, 4)])
def test_a_smooth_series_gets_as_little_as_a_fifth_of_the_penalty(natural_step, ridge):
    assert terms_of(gappy()[0], PLAN._replace(natural_step=natural_step)).ridge == ridge


def test_tied_values_share_the_middle_rank():
    normal = Scale.of(np.repeat([1, 2, 7, _], [600, 300, 100, 50])).scores(np.array([-5, 1, 2, 7, 99]))[0]
    assert normal == pytest.approx(stats.norm.ppf([0.3, 0.3, 0.75, 0.95, 0.95]), abs=1e-6)


def test_a_series_without_values_has_middling_scores():
    scale = Scale.of(np.full(5, np.nan))
    assert (*scale.scores(np.array([3.0]))[:, 0], scale.spread) == pytest.approx([0, np.log(2), np.log(2), 0])


def test_steps_are_counted_from_the_last_flag():
    since = steps_since(np.array([0, 1, 0, 0, 1], bool))
    assert since[1:].tolist() == [0, 1, 2, 0]
    assert since[0] > 10**9


@pytest.mark.parametrize(
    ("longest", "windows"),
    [(2, [3]), (95, [3, 6, 12, 24]), (96, [3, 6, 12, 24, 96]), (10**6, [3, 6, 12, 24, 96, 384, 1536, 6144])],
)
def test_events_are_counted_in_the_windows_that_the_record_allows(longest, windows):
    assert windows_of(PLAN._replace(longest=longest)) == windows


def test_each_series_of_events_has_its_own_counts_gaps_and_quiet_time():
    events, gaps = ([1, 2], [-2, 4]), ([], [6, 8])
    trains = [Train(*[np.array(steps)] * 3, np.array(own, int)) for steps, own in zip(events, gaps, strict=True)]
    history = EventHistory(trains, np.arange(12), np.zeros((2, 12)), [1, 4], PLAN._replace(longest=6))
    terms = history.terms(history.learn(9), 9)
    assert terms.own_names == terms.other_names == ["count in 3 steps", "count in 6 steps"]
    counts = [[1, 0, 0, 0, 1, 1, 1, 0, 0], [1, 1, 1, 1, 1, 1, 1, 1, 1]]
    np.testing.assert_allclose(terms.own(1), np.hstack([terms.season, np.log1p(counts).T]), rtol=1e-6)
    assert np.expm1(terms.own(0)[:, -2]) == pytest.approx([0, 1, 2, 2, 1, 0, 0, 0, 0])
    assert np.argwhere(~terms.is_seen).tolist() == [[1, 6], [1, 7]]
    assert [np.flatnonzero(terms.is_calm(series)).tolist() for series in (0, 1)] == [[0, 3, 4, 5, 6, 7, 8], [2, 3, 8]]
    np.testing.assert_array_equal(terms.outcomes(1), [0, 0, 1, 1, _, _, _, _, _])
    assert terms.ridge == 20
