"""Whether a series' extremes keep to a time of year or of day, and the quantiles of each season."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from event_samples import calendar_of, noise
from tailwait._events import season_check
from tailwait._events.season_check import Cycle, cycles_of, has_season
from tailwait._events.seasons import Seasons, Windows, quantile_by_window


@pytest.mark.parametrize(
    ("n_steps", "freq", "turns"),
    [(731, "D", [3]), (730, "D", []), (49, "h", [3]), (48, "h", []), (1462, "12h", [3, 731]), (50, "YS", [])],
)
def test_a_cycle_counts_if_the_record_touches_three_turns_of_it(n_steps, freq, turns):
    assert [cycle.turn[-1] + 1 for cycle in cycles_of(calendar_of(n_steps, freq))] == turns


def test_undated_steps_have_no_cycle():
    assert cycles_of(calendar_of(1000, None)) == []


def test_a_year_is_cut_into_months_and_a_day_into_two_hours():
    times = pd.date_range("2001", periods=4000, freq="5h")
    year, day = cycles_of(calendar_of(4000, "5h"))
    np.testing.assert_equal(year, (times.year.to_numpy() - 2001, times.month.to_numpy() - 1, 12))
    np.testing.assert_equal(day, (np.arange(4000) * 5 // 24, times.hour.to_numpy() // 2, 12))


@pytest.mark.parametrize("absent", [[], [0], [5, 14], [2, 6, 10, 14, 18], [8, 9, 10, 11]])
def test_the_p_value_is_that_of_an_analysis_of_variance_without_the_rows_means(absent):
    rng = np.random.default_rng(0)
    turn, part = np.divmod(rng.permutation(np.setdiff1d(np.arange(20), absent).repeat(9))[:-20], 4)
    values = pd.DataFrame({"turn": turn + 3, "part": part, "high": rng.random(len(part)) < 0.2 + 0.1 * part})
    values = values.sort_values("turn")
    table = values.groupby(["turn", "part"])["high"].mean().unstack()
    table = table.sub(table.mean(axis=1), axis=0)
    between, within = (table.count() * table.mean() ** 2).sum(), ((table - table.mean()) ** 2).sum().sum()
    df_between, df_within = table.shape[1] - 1, table.count().sum() - sum(table.shape) + 1
    expected = stats.f.sf(between / df_between / (within / df_within), df_between, df_within)
    columns = (values[name].to_numpy() for name in ("high", "turn", "part"))
    assert season_check._p_value(*columns, 4) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("turn", "part", "p"), [([0] * 4, [0, 0, 1, 1], 1), ([0, 0, 1, 1], [1] * 4, 1), ([0, 0, 1, 1], [0, 1, 0, 1], 0)]
)
def test_a_season_needs_two_turns_and_two_parts(turn, part, p):
    is_high = np.array(part) == 0
    assert season_check._p_value(is_high, np.array(turn), np.array(part), 2) == pytest.approx(p, abs=1e-5)


def test_a_season_is_in_the_high_values_of_the_chosen_steps():
    calendar = calendar_of(12_000, "6h")
    cycles, steps, values = cycles_of(calendar), np.arange(12_000), noise(12_000)
    values[::7] = np.nan
    july, noon = calendar.month == 7, calendar.time_of_day == 0.5
    assert not has_season(values, steps, cycles)
    assert not has_season(values + steps // 1461, steps[:11_688], cycles)
    assert has_season(values + july, steps, cycles)
    assert has_season(values + noon, steps, cycles)
    assert has_season(np.maximum(values + july - 2, 0), steps, cycles)  # most values are 0
    assert not has_season(np.where(july & (values < 0.5), -9, values), steps, cycles)
    assert not has_season(values + july * (steps < 6000), steps[6000:], cycles)
    assert not has_season(values + july, steps[::7], cycles)
    assert not has_season(values + july, steps, [])


@pytest.mark.parametrize(("p", "is_season"), [(0.9e-4, True), (1.1e-4, False)])
def test_a_season_must_be_significant_at_one_in_ten_thousand(monkeypatch, p, is_season):
    monkeypatch.setattr(season_check, "_p_value", lambda *_: p)
    steps = np.arange(40)
    assert has_season(noise(40), steps, [Cycle(steps // 4, steps % 4, 4)]) == is_season


def test_each_window_has_the_quantile_of_its_own_steps():
    values, phase = noise(90), np.arange(90) / 90
    values[:45] = np.nan
    quantiles = quantile_by_window(values, Windows.around(phase, 6), 0.8)
    # Window k reaches a sixth of the way round on either side of k / 6.
    expected = [
        np.quantile(values[steps], 0.8) for steps in (slice(75, 90), slice(45, 60), slice(45, 75), slice(60, 90))
    ]
    np.testing.assert_allclose(quantiles, [expected[0], np.nan, np.nan, *expected[1:]])


def test_the_seasons_of_some_steps_are_those_of_a_record_of_these_alone():
    values = noise(730)
    some, alone = Seasons(calendar_of(4000, "D"), np.arange(1461, 2191)), Seasons(calendar_of(730, "D"))
    np.testing.assert_allclose(some.climate(values).ranks(values), alone.climate(values).ranks(values))
