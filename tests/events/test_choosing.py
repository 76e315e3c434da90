"""Seasons, months, quiet spells, closures, and options by series."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from typer.testing import CliRunner

import naive.events
import samples
import tailwait as tw
from tailwait._cli import app
from tailwait._cli.flags import AnalysisFlags
from tailwait._events.calendar import Calendar
from tailwait._events.detect import each_values
from tailwait._events.seasons import SHARES, Seasons
from tailwait._events.upcrossings import upcrossings
from tailwait._io import prepare
from tailwait._options import Options

FALLS = {"transform": "log-returns", "tail": "lower"}


def analyze(data, **options):
    return tw.analyze(data, test="welch", **options)


def turned(data, **options):
    panel = prepare(data.assign(other=data.iloc[:, 0]))
    return pd.DataFrame(np.array([v for _, v in each_values(panel, Options(**options))]).T, panel.index, panel.names)


def prices(days, seed):
    return pd.Series(100 * np.exp(np.random.default_rng(seed).normal(0, 0.01, len(days)).cumsum()), days)


@given(samples.values(60), st.integers(0, 4), st.integers(0, 4))
def test_quiet_matches_the_naive_rule(values, max_gap, quiet):
    train = upcrossings(values, np.nan, 5, max_gap, quiet)
    expected = naive.events.quiet_events(values, 5, quiet, naive.events.long_gaps(values, max_gap))
    assert list(zip(train.steps, train.baseline, strict=True)) == expected


def test_quiet_takes_a_span_and_a_level_below_the_median():
    data = samples.linked(300)
    assert analyze(data, high=-1, quiet=0).series["n_events"].equals((data >= -1).sum().rename("n_events"))
    assert analyze(data, quiet="1 week").events.equals(analyze(data, quiet=7).events)


@pytest.mark.parametrize(("step", "n_steps"), [("D", 1500), ("6h", 3000), ("10min", 3000), ("MS", 240)])
def test_seasonal_ranks_match_the_naive_blend(step, n_steps):
    values = np.random.default_rng(0).gamma(2, size=n_steps)
    values[::17] = np.nan
    data = pd.DataFrame({"a": values, "b": values}, pd.date_range("2000", periods=n_steps, freq=step))
    seasons = Seasons(Calendar(prepare(data)))
    climate = seasons.climate(values)
    ranks = climate.ranks(values)
    np.testing.assert_allclose(
        np.minimum(ranks, 1), naive.events.seasonal_ranks(values, seasons.for_median, seasons.for_tail, SHARES), 0, 1e-9
    )
    assert np.array_equal(ranks >= 0.93, values >= climate.level(0.93))


def test_the_usual_level_follows_the_season_from_day_to_day():
    days = pd.date_range("2000", "2019-12-31")
    season = 10 * np.sin(2 * np.pi * np.arange(len(days)) / 365.25)
    climate = Seasons(Calendar(prepare(pd.DataFrame({"a": season, "b": season}, days)))).climate(season)
    np.testing.assert_allclose(climate.median, season, atol=0.3)


def test_seasonal_heat_is_spread_over_the_year():
    result = analyze(samples.heat(), seasonal=True, quiet=3, quantile=0.95)
    by_month = result.events["time"].dt.month.value_counts()
    assert len(by_month) == 12
    assert by_month.max() < 1.6 * by_month.min()
    assert result.series["high"].between(19, 22).all()
    assert not result.notes


def test_summer_episodes_hold_the_hottest_days():
    heat = samples.heat()
    result = analyze(heat, months=[6, 7, 8], quiet=3, quantile=0.9)
    assert set(result.events["time"].dt.month) == {6, 7, 8}
    train = result._findings.record.train(0)
    hottest = np.argsort(-heat["0"].where(heat.index.month.isin([6, 7, 8]), 0).to_numpy())[:50, None]
    assert ((train.steps <= hottest) & (hottest <= train.ends)).any(axis=1).mean() >= 0.9
    assert result.series.loc["0", "high"] == heat["0"][heat.index.month.isin([6, 7, 8])].quantile(0.9)
    assert result.series.loc["0", "missing_share"] == 0


def test_a_month_left_out_is_a_gap_however_few_its_steps():
    data = samples.linked(240).set_axis(pd.date_range("2000", periods=240, freq="MS"))
    assert set(analyze(data, months=range(2, 13)).series["n_gaps"]) == {20}


def test_a_dry_day_is_never_extreme_for_its_season():
    rng, days = np.random.default_rng(0), pd.date_range("2000", periods=4000)
    wet = rng.random((4000, 2)) < np.where(days.month.isin([6, 7, 8]), 0.9, 0.01)[:, None]
    rain = pd.DataFrame(wet * rng.gamma(0.7, 8, wet.shape), days)
    for quantile in (0.8, 0.975):
        events = analyze(rain, seasonal=True, quantile=quantile).events
        assert (rain.to_numpy()[events["step"], events["series"].astype(int)] > 0).all()


def test_seasonal_follows_the_local_time_of_day():
    hours = pd.date_range("2021", periods=24 * 300, freq="h", tz="Europe/Vienna")
    data = samples.linked(len(hours)).set_axis(hours).add(8 * (hours.hour == 8), axis=0)
    by_hour = analyze(data, seasonal=True, quiet=0, quantile=0.9).events["time"].dt.hour.value_counts()
    assert len(by_hour) == 24
    assert by_hour.max() < 1.5 * by_hour.min()


def test_months_and_seasons_follow_a_model_calendar():
    xr = pytest.importorskip("xarray")
    pytest.importorskip("cftime")
    days = xr.date_range("2000", periods=3600, calendar="360_day", use_cftime=True)
    values = samples.linked(3600).to_numpy() + 5 * np.sin(2 * np.pi * np.arange(3600) / 360)[:, None]
    data = xr.DataArray(values, {"time": days, "station": list("abc")})
    assert set(analyze(data, months=2, quiet=0).events["step"] % 360 // 30) == {1}
    by_month = (analyze(data, seasonal=True, quiet=0, quantile=0.9).events["step"] % 360 // 30).value_counts()
    assert len(by_month) == 12
    assert by_month.max() < 1.5 * by_month.min()


@pytest.mark.parametrize(
    ("transform", "with_coin"), [("log-returns", False), ("returns", True), ("diff", False), ("scaled-returns", True)]
)
def test_a_series_has_the_same_changes_joined_as_alone(transform, with_coin):
    week = pd.bdate_range("2020", periods=400)
    markets = {
        "easter": prices(week.delete([64, 65, 200]), 1),
        "new year": prices(week.delete(range(100, 110)), 2),
        "suspended": prices(week.delete(range(250, 280)), 3),
    }
    markets |= {"coin": prices(pd.date_range(week[0], week[-1]), 4)} if with_coin else {}
    table = pd.DataFrame(markets)
    joined, result = turned(table, transform=transform), analyze(table, transform=transform, quantile=0.8)
    for name, alone in markets.items():
        assert (
            joined[name].dropna().to_dict()
            == turned(alone.to_frame(name), transform=transform)[name].dropna().to_dict()
        )
        by_itself = analyze(pd.DataFrame({name: alone, "twin": alone}), transform=transform, quantile=0.8)
        times = [
            list(one.events.query("series == @name", local_dict={"name": name})["time"]) for one in (result, by_itself)
        ]
        assert times[0] == times[1]
    assert np.isnan(joined.loc[week[280], "suspended"])
    assert "1 change across a long gap stays missing" in result.account
    assert with_coin or "3 changes are taken across a closure" in result.account


def test_a_gauge_has_no_holidays():
    data = samples.linked(100)
    data.iloc[[10, 11, 12, 50, 51, 52, 53], 0] = np.nan
    changes = turned(data, transform="diff")["a"]
    assert changes.iloc[13] == data["a"].iloc[13] - data["a"].iloc[9]
    assert np.isnan(changes.iloc[54])


@pytest.mark.parametrize("calendar", ["auto", "trading"])
def test_monday_falls_count_beside_a_coin(tmp_path, calendar):
    days = pd.date_range("2021-03-01", periods=50)
    stock = prices(days, 0) * 0.8 ** np.cumsum(days.isin(pd.to_datetime(["2021-03-15", "2021-04-05"])))
    pd.DataFrame({"stock": stock[days.day_of_week < 5], "coin": prices(days, 1)}).to_csv(tmp_path / "p.csv")
    events = analyze(tw.read(tmp_path / "p.csv", calendar=calendar), high=-0.1, low=0, **FALLS).events
    assert list(events["time"].astype(str)) == ["2021-03-15", "2021-04-05"]


def test_scaled_returns_use_the_past_alone():
    series = prices(pd.date_range("2020", periods=200), 0)
    scaled, returns = turned(series.to_frame("a"), transform="scaled-returns")["a"], np.log(series).diff()
    weights = 0.94 ** np.arange(99)[::-1]
    assert scaled.iloc[100] == pytest.approx(
        returns.iloc[100] / np.average(returns[1:100] ** 2, weights=weights) ** 0.5
    )
    assert scaled.isna().sum() == 21


def test_tails_and_transforms_by_name():
    data = samples.linked()
    mixed = data.assign(a=-data["a"], b=-data["b"].cumsum())
    options = {"tail": {"c": "upper", "*": "lower"}, "transform": {"b": "diff"}, "quantile": 0.9}
    data.iloc[0, 1] = np.nan
    result = analyze(mixed, **options)
    plain = analyze(data, quantile=0.9).events
    pd.testing.assert_frame_equal(
        result.events, plain.assign(peak=plain["peak"].where(plain["series"] == "c", -plain["peak"]))
    )
    assert list(np.sign(result.series["high"])) == [-1, -1, 1]
    assert "For c, extremes are the highest 10% of each series' values" in " ".join(result.summary().split())
    assert tw.chi(mixed, lag=2, tail=options["tail"], transform=options["transform"]).loc["a", "b"] > 0.4


@pytest.mark.parametrize(
    ("flags", "keywords"),
    [
        ({"tail": "lower,vix=upper"}, {"tail": {"*": "lower", "vix": "upper"}}),
        ({"tail": "Paris, Texas=lower"}, {"tail": {"Paris, Texas": "lower"}}),
        ({"transform": "log-returns, vix=none"}, {"transform": {"*": "log-returns", "vix": None}}),
        ({"months": "12, 1", "quiet": "0"}, {"months": (12, 1), "quiet": 0, "tail": "upper"}),
    ],
)
def test_flags(flags, keywords):
    assert AnalysisFlags(**flags).keywords([]).items() >= keywords.items()


@pytest.mark.parametrize("flag", ["--tail=left", "--tail=lower,upper", "--tail=lower,vix", "--months=june"])
def test_bad_flags_are_refused(flag):
    done = CliRunner().invoke(app, ["analyze", "unread.csv", flag])
    assert done.exit_code == 2
    assert flag.split("=")[0] in done.output


def test_the_options_reach_sweeps_files_plots_and_the_report(tmp_path):
    plt = pytest.importorskip("matplotlib.pyplot")
    plt.switch_backend("agg")
    heat = samples.heat(10)
    options = {"seasonal": True, "quiet": "2 days", "months": [6, 7], "tail": {"1": "lower"}}
    result = analyze(heat, quantile=0.9, **options)
    swept = tw.sweep(heat, quantiles=[0.9], test="welch", **options)
    pd.testing.assert_frame_equal(swept.drop(columns="quantile"), result.pairs)
    result.save(tmp_path / "saved")
    again = tw.load(tmp_path / "saved")
    assert (again.options, again.summary()) == (result.options, result.summary())
    assert "only June and July" in again.report(tmp_path / "r.html").read_text(encoding="utf-8")
    _, marks, high = tw.plot.series(again, "1", heat).lines[:3]
    assert (marks.get_ydata() <= high.get_ydata()[again.events.query("series == '1'")["step"]]).all()
    assert again.compare(heat)["chi"].notna().all()
    plt.close("all")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"months": [0]}, "from 1 to 12"),
        ({"months": []}, "is empty"),
        ({"months": 12}, "leaves nothing"),
        ({"seasonal": "yes"}, "True or False"),
        ({"seasonal": True}, "too little"),
        ({"seasonal": True, "high": 2}, "one level all year"),
        ({"quiet": 2, "low": 0}, "Give one"),
        ({"quiet": -1}, "whole number"),
        ({"tail": {"A": "lower"}}, "Did you mean 'a'"),
        ({"transform": {"a": "log"}}, "must be one of"),
    ],
)
def test_bad_options_name_the_cause(options, message):
    with pytest.raises(tw.InputError, match=message):
        analyze(samples.linked(60), **options)


@pytest.mark.parametrize("options", [{"seasonal": True}, {"months": [6]}])
def test_seasons_need_dated_values(options):
    with pytest.raises(tw.InputError, match="needs dates"):
        analyze(samples.linked().to_numpy(), **options)
    with pytest.raises(tw.InputError, match="event times"):
        analyze(tw.Events({"a": [1, 5], "b": [2, 9]}, step=1), **options)


def test_months_without_any_value_are_refused():
    data = samples.linked(800)
    with pytest.raises(tw.InputError, match="no series has a value in those months"):
        analyze(data.mask(np.broadcast_to((data.index.month == 6)[:, None], data.shape)), months=[6])


def test_the_summary_claims_no_share_of_values_where_ties_set_the_threshold():
    rng = np.random.default_rng(0)
    words = " ".join(analyze((rng.random((3000, 2)) < 0.01) * rng.exponential(size=(3000, 2))).summary().split())
    assert "extremes are all those above the median" in words
    assert "highest" not in words
