"""The chances of `forecast` against planted truths, and what its options do."""

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

import tailwait as tw
from forecasts import SHORT, N, chain, fit, spikes, with_notes, words
from samples import heat
from tailwait._api.forecast.pipeline import checked_horizon
from tailwait._api.forecast.result import findings_of


def test_the_chances_are_near_the_true_ones(fitted):
    data = chain()[:N]
    true = stats.norm.sf(1.5, 0.8 * data["a"], 0.6)[N // 2 :]
    assert list(fitted.backtest.index) == list(data.index[N // 2 :])
    assert np.abs(fitted.backtest["b"] - true).mean() < 0.015
    assert fitted.now.loc["b", "chance"] == pytest.approx(true[-1], abs=0.03)
    assert fitted.now["usually"].to_numpy() == pytest.approx(stats.norm.sf(1.5), abs=0.025)
    assert fitted.skill["helped"].tolist() == [False, True, False]
    assert fitted.skill.loc["b", "skill"] == pytest.approx(true.var() / (true.mean() * (1 - true.mean())), abs=0.06)
    assert fitted.skill.loc["b", "uses"].startswith("a")
    assert "There is no clear skill for a, c." in words(fitted)
    assert "The other series clearly helped for 1 of 3 targets." in words(fitted)


def test_the_tables_have_their_columns_and_names(fitted):
    assert list(fitted.now) == ["level", "chance", "usually", "calm"]
    assert list(fitted.skill)[:4] == ["skill", "skill_alone", "slope", "helped"]
    assert {fitted.now.index.name, fitted.skill.index.name, fitted.backtest.columns.name} == {"target"}
    assert fitted.backtest.index.name == fitted.predict(chain()[N:]).index.name == "time"
    assert "3 series" in fitted.account
    assert repr(fitted) == fitted.summary()


def test_unrelated_series_are_said_to_have_no_skill():
    found = fit(chain()[["a", "c"]])
    assert "So there is no clear skill" in words(found)
    assert "The other series added nothing that is clear." in words(found)
    assert found.now["level"].tolist() == pytest.approx(chain()[["a", "c"]].quantile(0.975).tolist())


def test_one_series_is_forecast_from_its_own_past():
    alone = pd.Series(signal.lfilter([1], [1, -0.8], chain()["a"]), chain().index, name="a")
    skill = fit(alone).skill.loc["a"]
    assert skill["skill"] == skill["skill_alone"] > 0.05


def test_an_event_raises_the_chance_of_its_follower(fitted_on_events):
    backtest = fitted_on_events.backtest
    after_a = np.intersect1d(spikes(0, 8000)["a"], backtest.index)
    assert backtest.loc[after_a, "b"].mean() == pytest.approx(0.62, abs=0.07)
    assert fitted_on_events.now["level"].isna().all()


@pytest.fixture(scope="module")
def mixed():
    """Options by series. The record ends with an extreme of b and, two steps before, a deep fall of c."""
    data = chain(SHORT, "6h")
    data.iloc[-6:] = [[0, 0, 0], [0, 0, 0], [0, 0, 0], [0, 0, -3], [0, 0, -3], [0, 2.5, -3]]
    by_series = {"tail": {"c": "lower"}, "transform": {"c": "diff"}, "high": {"b": 1.25}, "quantile": {"c": 0.9}}
    return data, fit(data, "12 hours", targets=["c", "b"], quiet={"b": 4, "c": "12 hours"}, **by_series)


def test_levels_and_calm_go_by_each_target_s_own_options(mixed):
    data, found = mixed
    assert found.now["level"].to_dict() == pytest.approx({"b": 1.25, "c": data["c"].diff().quantile(0.1)})
    assert found.now["calm"].to_dict() == {"b": False, "c": True}
    assert findings_of(found).quantiles == {"a": 0.8, "b": None, "c": 0.9}
    assert "Forecast for the 12 hours after 2000-05-29 18:00:00." in words(found)


def test_the_backtest_keeps_values_levels_outcomes_and_calm_on_the_user_s_scale(mixed):
    data, found = mixed
    past, values = findings_of(found).past, data[["b", "c"]].assign(c=data["c"].diff())
    np.testing.assert_allclose(past.values, values[300:], rtol=1e-6)
    falls = np.repeat([values["c"][:start].quantile(0.1) for start in (300, 400, 500)], 100)
    np.testing.assert_allclose(past.levels, np.column_stack([np.full(300, 1.25), falls]), rtol=1e-6)
    is_extreme = values["b"] >= 1.25
    outcomes = is_extreme.rolling(2).max().shift(-2).mask(np.arange(SHORT) % 100 >= 98)  # within each part
    np.testing.assert_array_equal(past.outcomes["b"], outcomes[300:])
    np.testing.assert_array_equal(past.calm["b"], is_extreme.rolling(4).max()[300:] == 0)


def test_new_rows_are_judged_by_each_target_s_own_options(mixed):
    data, found = mixed
    np.testing.assert_allclose(found.predict(data[-1:]).iloc[0], found.now["chance"], rtol=1e-5)


def test_a_level_of_zero_in_the_lower_tail_has_no_sign():
    data = chain(SHORT)["a"].clip(lower=-1) + 1
    assert "chance of 0 or less within" in words(fit(data, tail="lower", quantile=0.95))


def test_the_seed_moves_only_the_intervals_and_threads_move_nothing():
    data = chain(SHORT)
    first, again, other = fit(data, rng=7), fit(data, rng=7, jobs=2), fit(data, rng=8)
    assert (first.seed, other.seed) == (7, 8)
    assert isinstance(fit(data["a"], rng=np.random.default_rng(0)).seed, int)
    assert again.skill.equals(first.skill)
    assert other.backtest.equals(first.backtest)
    assert [name for name in first.skill if not first.skill[name].equals(other.skill[name])] == [
        "skill_low",
        "skill_high",
    ]


@pytest.mark.parametrize(("sources", "uses"), [("c", ""), ("a", "a")])
def test_a_model_uses_only_the_sources(sources, uses):
    assert fit(chain(SHORT), targets="b", sources=sources).skill["uses"].to_dict() == {"b": uses}


def test_groups_come_from_the_sites():
    sites = pd.DataFrame({"basin": ["hill", "plain", "plain"]}, list("abc"))
    found = fit(chain(SHORT), sites=sites, group="basin", targets="hill")
    assert found.now.index.tolist() == ["a"]
    assert findings_of(found).sites.index.tolist() == ["a", "b", "c"]


def test_a_lower_tail_within_chosen_times():
    data = chain()
    low = fit(data, targets="b", tail="lower", high=-1.5, during=("2002", "2013"))
    assert "Forecast for the 1 day after 2013-12-31" in words(low)
    assert "chance of -1.5 or less within 1 day" in words(low)
    assert "Only 2002 to 2013 was used." in words(low)
    assert low.backtest.index[0] == pd.Timestamp("2008-01-01")
    assert low.backtest["b"].corr(data["a"]) < -0.6
    assert findings_of(low).recent.index[-1] == pd.Timestamp("2013-12-31")
    assert low.predict(data["2014-01-01":"2014-01-20"])["b"].corr(data["a"]) < -0.6


def test_other_months_get_no_chance():
    found = fit(chain(1200), targets="b", months=[1, 2, 3, 10, 11, 12], max_gap=0)
    assert set(found.backtest.dropna().index.month) == {1, 2, 3, 10, 11, 12}
    assert "There is no chance for b: its own latest values are missing, or not of the chosen months." in found.notes


@pytest.mark.parametrize(("max_gap", "n_carried"), [(None, 3), ("12 hours", 2), (5, 5)])
def test_the_last_value_stands_in_for_max_gap_steps(max_gap, n_carried):
    data = chain(SHORT, "6h")[["a"]]
    data.iloc[400:410] = np.nan
    found = fit(data, max_gap=max_gap)
    assert found.backtest.index[found.backtest["a"].isna()].tolist() == data.index[400 + n_carried : 410].tolist()
    assert findings_of(found).options.max_gap == n_carried


def test_event_times_have_no_forecast_between_the_chosen_times():
    found = fit(spikes(0, 9000), targets="b", during=[(1500, 6000), (6500, 8500)], quiet=20)
    assert found.backtest["b"].dropna().index.tolist() == [*range(5000, 6000), *range(6500, 8500)]
    fired = pd.Series(np.isin(range(6000), spikes(0, 6000)["b"]))
    past = findings_of(found).past
    np.testing.assert_array_equal(past.calm["b"].loc[:5999], fired.rolling(20).max()[5000:] == 0)
    np.testing.assert_array_equal(past.outcomes["b"].loc[:5999], fired.astype(float).shift(-1)[5000:])


def test_a_horizon_in_words_makes_an_automatic_step_fine_enough():
    seconds = np.random.default_rng(0).uniform(0, 3000, 40)
    events = tw.Events({"a": pd.Timestamp("2020") + pd.to_timedelta(seconds, "s")})
    findings = findings_of(fit(events, "2 seconds"))
    assert findings.axis.step_seconds < 1
    assert findings.plan.within * findings.axis.step_seconds == pytest.approx(2)


def test_a_seasonal_level_follows_the_season():
    data = heat(stations=1)
    found = fit(data, seasonal=True)
    levels = findings_of(found).past.levels["0"]
    assert levels[levels.index.month == 7].min() - levels[levels.index.month == 1].max() > 12
    assert found.now["level"].item() == pytest.approx(levels.iloc[-1], abs=1)
    assert 0.01 < found.now["usually"].item() < 0.05
    assert found.backtest["0"].groupby(levels.index.quarter).mean().between(0.01, 0.05).all()


@pytest.mark.parametrize("times", [pd.date_range("2000", periods=N + 50, freq="h"), pd.Index(np.arange(N + 50) / 4)])
def test_a_shared_tide_is_each_series_own_and_keeps_its_phase(times):
    tide = 1.5 * np.cos(2 * np.pi * np.arange(N + 50) / 12.42)
    data = pd.DataFrame(tide[:, None] + np.random.default_rng(0).normal(size=(N + 50, 6)), times)
    found = fit(data.iloc[:N], targets=["0", "1"], high=2.5)
    assert not found.skill["helped"].any()
    assert 1 / findings_of(found).plan.waves[0] == pytest.approx(12.42, abs=0.002)
    later = found.predict(data.iloc[N + 25 : -1])
    assert np.corrcoef(later.mean(axis=1), stats.norm.sf(2.5, tide[N + 26 :]))[0, 1] > 0.95


def test_ordinary_data_have_no_waves(fitted):
    assert findings_of(fitted).plan.waves == ()


def test_a_link_that_fades_is_called_miscalibrated():
    data = chain(12_000)
    data.iloc[6000:, 1] = np.random.default_rng(1).normal(size=6000)
    found = fit(data, targets="b")
    assert found.skill.loc["b", "slope"] < 0.5
    assert "not between 0.85 and 1.15 for 1 of 1 targets" in words(found)
    assert "That is beyond the backtest's own noise." in words(found)


def test_a_target_without_extremes_has_no_forecast_and_every_note_is_issued_once():
    data = chain(SHORT).drop(pd.Timestamp("2000-03-01"))
    data.iloc[-1, 0], data.iloc[5:40:7, 1] = np.nan, -999
    found, issued = with_notes(fit, data, high={"c": 9})
    assert found.now["chance"].isna().tolist() == found.backtest.isna().all().tolist() == [False, False, True]
    assert sorted(found.notes) == sorted(issued)
    for told in ("-999", "There is no forecast for c:", "The latest value is stale at a (1 day old)"):
        assert sum(told in note for note in issued) == 1


@pytest.mark.parametrize(("names", "is_told"), [("ab", True), ("abc", False)])
def test_a_transform_is_advised_if_half_the_series_wander_like_prices(names, is_told):
    data = chain(SHORT)[list(names)].assign(a=lambda data: 100 * np.exp(data["a"].cumsum() / 100))
    notes = fit(data, targets="b").notes
    assert any(note.startswith("a wanders like a price") for note in notes) == is_told


@pytest.mark.parametrize(("given", "horizon"), [(None, 1), (1, 1), (np.int64(7), 7), ("2 days", "2 days")])
def test_a_horizon_is_steps_or_words(given, horizon):
    assert checked_horizon(given) == horizon


def test_words_that_are_no_span_are_refused_before_the_data_are_read():
    with pytest.raises(tw.InputError, match="within"):
        tw.forecast("absent.csv", "soon")


@pytest.mark.parametrize(
    ("n_steps", "options", "message"),
    [
        (SHORT, {"within": 0}, "within .* whole number from 1"),
        (SHORT, {"within": "0 days"}, "within"),
        (SHORT, {"within": "1 hour"}, "0.0417 steps"),
        (199, {}, "forecast 1 day ahead: it has 199 steps, and needs 200 or more"),
        (279, {"within": "1 week"}, "forecast 7 days ahead: it has 279 steps, and needs 280 or more"),
        (SHORT, {"during": ("2000-02", "2000-04")}, "it has 90 steps"),
        (SHORT, {"high": 9}, "No target can be forecast: that takes 5 separate .* Try another .*quantile.* or .*high"),
        (SHORT, {"events": "peaks"}, "only after it has passed"),
        (2000, {"seasonal": True, "during": ("2000", "2001")}, "four years"),
    ],
)
def test_refusals(n_steps, options, message):
    with pytest.raises(tw.InputError, match=message):
        fit(chain(n_steps), **options)


@pytest.mark.parametrize(("options", "message"), [({}, "Try another horizon, or"), ({"high": 2}, "series of values")])
def test_refusals_of_event_times(options, message):
    with pytest.raises(tw.InputError, match=message):
        fit(tw.Events({"a": [0, 100, 200, 300]}), **options)


def test_a_river_read_every_15_minutes():
    rng = np.random.default_rng(0)
    storms = rng.exponential(size=70_000) * (rng.random(70_000) < 0.002)
    flow = signal.fftconvolve(storms, stats.gamma.pdf(np.arange(3000), 3, scale=80))[:70_000]
    river = pd.DataFrame({"up": flow, "down": np.roll(flow, 40)}, pd.date_range("2020", periods=70_000, freq="15min"))
    found = fit(river * rng.lognormal(0, 0.003, river.shape), "12 hours", targets="down")
    assert "within 12 hours" in words(found)
    assert found.skill.loc["down", "skill"] > 0.6
    findings = findings_of(found)
    assert findings.axis.natural_step == findings.plan.natural_step > 10
    assert findings.plan.carry == 3 * findings.plan.natural_step
