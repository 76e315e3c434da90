"""What the calibrated tests find, and do not find, on small simulated panels."""

import numpy as np
import pandas as pd
import pytest
from scipy import signal

import samples
import tailwait as tw

STEPS = np.arange(6000)[:, None]


def noise(n_series=16, seed=0):
    return np.random.default_rng(seed).standard_normal((len(STEPS), n_series))


def dated(values, freq="D"):
    return pd.DataFrame(values, pd.date_range("2000-01-01", periods=len(values), freq=freq))


def cycle(period):
    return np.sin(2 * np.pi * STEPS / period)


def test_a_planted_link_is_found_with_its_lag_and_direction():
    result = tw.analyze(samples.linked(lag=7), rng=0)
    forth, back = result.pair("a", "b").statistics, result.pair("b", "a").statistics
    assert (forth["lag_low"], forth["lag_high"], forth["leads"], back["leads"]) == (7, 7, True, False)
    assert result.pairs["significant"].sum() == 1
    assert forth["p_bound"]
    assert f"there was one at b 7 days later ({forth['follows']:.0%}, " in repr(result.pair("a", "b"))
    assert (forth["p_method"], forth["p"]) == ("surrogates", 1e-4)
    local = tw.analyze(samples.linked(lag=7), null="local", rng=0).pair("a", "b").statistics
    assert (local["p_method"], local["n_surrogates"], local["p"] < 1e-10) == ("bound", 0, True)
    assert forth["null"] == "blocks"


@pytest.mark.parametrize("same_step", ["count", "skip"])
def test_lags_count_from_the_source_event_whether_or_not_its_step_is_skipped(same_step):
    pair = tw.analyze(samples.linked(lag=3), same_step=same_step, surrogates=99, rng=0).pair("a", "b")
    profile = pair.profile(surrogates=20)
    peak = profile.loc[profile["observed"].idxmax()]
    assert (pair.statistics["lag_low"], pair.statistics["lag_high"]) == (peak["lag_low"], peak["lag_high"]) == (3, 3)


def test_the_ratio_is_the_same_under_every_null():
    def ratio(**options):
        result = tw.analyze(
            samples.linked(8000, "ab", share=1), high=1.6, surrogates=99, direct=False, rng=0, **options
        )
        return result.pair("a", "b").statistics["ratio"]

    by_blocks = ratio(null="blocks")
    for options in [{}, {"null": "local"}, {"null": "years"}, {"period": 5}]:
        found = ratio(**options)
        assert found == pytest.approx(by_blocks, rel=0.25)
        assert found > 8


@pytest.mark.parametrize("test", ["mean", "ks", "ad", "mmd"])
def test_each_calibrated_metric_finds_a_strong_link(test):
    result = tw.analyze(samples.linked(lag=0), quantile=0.95, test=test, rng=0)
    assert result.matrix("significant").loc["a", "b"]
    assert not result.matrix("significant")["c"].any()


def test_suppression_needs_its_alternative():
    values = noise(2)
    for step in np.flatnonzero(values[:, 0] > 1.6):
        values[step + 1 : step + 6, 1] = -1
    later = tw.analyze(values, quantile=0.95, alternative="later", null="blocks", rng=0).pair("0", "1")
    assert later.statistics["significant"]
    assert later.statistics["ratio"] < 0.2
    assert 1 <= later.statistics["lag_low"] <= later.statistics["lag_high"] <= 5
    assert "less often than by chance" in repr(later)


@pytest.mark.parametrize(
    ("shared", "freq", "null", "period"),
    [
        (cycle(365.25), "D", "local", np.nan),
        (STEPS / 3000, "D", "local", np.nan),
        (cycle(365.25) + STEPS / 4000, "D", "local", np.nan),
        (cycle(24), "h", "local", 24),
        (cycle(24) + (STEPS % 168 < 120) + STEPS / 4000, "h", "local", 168),
        (cycle(17), "D", "local", 17),
        (1.5 * (STEPS % 365.25 < 25), "D", "years", 365.25),
    ],
)
def test_auto_keeps_what_the_series_share(shared, freq, null, period):
    data = dated(noise() + shared, freq)
    pairs = tw.analyze(data, quantile=0.95, rng=0).pairs
    assert np.mean((pairs["null"] == null) & np.isclose(pairs["null_period"], period, equal_nan=True)) > 0.8
    assert np.mean(pairs["p"] <= 0.05) < 0.12
    unkept = tw.analyze(data.iloc[:, :8], quantile=0.95, null="blocks", surrogates=99, direct=False, rng=0).pairs
    assert np.mean(unkept["p"] <= 0.05) > 0.25


def test_clustered_series_fool_welch_but_not_the_scan():
    volatility = np.exp(signal.lfilter([0.2], [1, -0.98], noise(seed=1), axis=0))
    pairs = tw.analyze(volatility * noise(), quantile=0.975, rng=0).pairs
    assert np.mean(pairs["welch_p"] <= 0.05) > 0.3
    assert 0.01 < np.mean(pairs["p"] <= 0.05) < 0.1


def test_shared_outages_are_not_a_link():
    pairs = tw.analyze(np.where(STEPS % 1000 < 450, np.nan, noise()), quantile=0.95, null="blocks", rng=0).pairs
    assert 0.01 < np.mean(pairs["p"] <= 0.05) < 0.1


def test_a_smoother_series_does_not_lead_a_noisier_one():
    driver = signal.lfilter([0.3], [1, -0.95], np.random.default_rng(0).standard_normal((100_000, 1)), axis=0)
    values = driver + [0.05, 0.8] * np.random.default_rng(1).standard_normal((100_000, 2))
    pairs = tw.analyze(values, quantile=0.95, rng=0).pairs
    assert pairs["significant"].all()
    assert pairs["lead"].abs().min() > 0.05
    assert not pairs["leads"].any()


def test_one_link_among_many_pairs_gets_the_surrogates_it_needs():
    data = samples.linked(names=[f"s{i}" for i in range(80)])
    pairs = tw.analyze(data, quantile=0.95, surrogates=1, rng=0).pairs
    link = pairs.iloc[0]
    assert (link["source"], link["target"], link["significant"], link["p_method"]) == ("s0", "s1", True, "surrogates")
    assert link["n_surrogates"] > len(pairs) / 0.05
    assert pairs["n_surrogates"].median() < 30


def test_surrogates_sets_how_fine_a_strong_pairs_p_value_is():
    assert tw.analyze(samples.linked(), surrogates=49_999, rng=0).pairs["p"].min() == 1 / 50_000


def test_groups_pool_links_too_weak_to_show_alone():
    rng, values = np.random.default_rng(0), noise(12)
    for source in range(6):
        for target in range(6, 12):
            steps = np.flatnonzero((values[:-2, source] > 2) & (rng.random(len(STEPS) - 2) < 0.025))
            values[steps + 2, target] = 3
    sites = pd.DataFrame({"group": list("aaaaaabbbbbb")})
    result = tw.analyze(values, quantile=0.975, sites=sites.rename(str), rng=0)
    assert result.pairs["significant"].sum() < 6
    assert list(result.groups["leads"]) == [True, False]
    assert tuple(result.groups.loc[0, ["source", "lag_low", "lag_high"]]) == ("a", 2, 2)


def test_dependence_within_groups_is_not_a_link_between_them():
    values = np.repeat(noise(12), 4, axis=1) + 0.1 * noise(48, seed=1)
    sites = pd.DataFrame({"group": [f"g{i // 4}" for i in range(48)]}).rename(str)
    groups = tw.analyze(values, quantile=0.975, sites=sites, surrogates=199, rng=0).groups
    assert len(groups) == 132
    assert np.mean(groups["p"] <= 0.05) < 0.12


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"test": "welch", "null": "local"}, "draws no surrogates"),
        ({"test": "ad", "alternative": "later"}, "two-sided"),
        ({"null": "blocks", "period": 7}, "keeps no cycle"),
        ({"null": "years", "block": 30}, "no use"),
        ({"period": "fortnight"}, "like 'day'"),
        ({"period": "3 years"}, "four times"),
        ({"period": 7, "block": 10}, "two periods"),
        ({"max_lag": 10**6}, "65,535"),
        ({"group": "sector"}, "needs sites"),
    ],
)
def test_options_that_cannot_apply_are_refused(options, message):
    with pytest.raises(tw.InputError, match=message):
        tw.analyze(samples.linked(), **options)


def test_a_period_in_words_needs_dates():
    with pytest.raises(tw.InputError, match="no dates"):
        tw.analyze(noise(2), null="years")
    assert set(tw.analyze(dated(noise(2), "h"), null="years", period="day").pairs["null_period"]) == {24}


def test_the_ratio_stays_within_what_the_targets_rate_allows():
    steps = np.cumsum(np.random.default_rng(0).integers(50, 150, 60))
    result = tw.analyze(tw.Events({"a": steps, "b": steps + 1}), null="local", rng=0)
    assert result.pair("a", "b").statistics["ratio"] == pytest.approx(100, rel=0.1)


def few_false_alarms(data, **options):
    pairs = tw.analyze(data, quantile=0.95, rng=0, **options).pairs
    assert pairs["p"].notna().all()
    assert np.mean(pairs["p"] <= 0.05) < 0.12
    return pairs


@pytest.mark.parametrize("shared", [STEPS / 2000, 1.0 * (STEPS % 7 < 5)])
def test_naming_the_year_keeps_the_trend_and_the_week_too(shared):
    few_false_alarms(dated(noise() + 0.5 * cycle(365.25) + shared), period="year")


def test_swapping_years_keeps_the_hour_of_the_day():
    hours = np.arange(8 * 8766)[:, None]
    values = np.random.default_rng(0).standard_normal((len(hours), 8)) + np.sin(2 * np.pi * hours / 24)
    few_false_alarms(dated(values, "h"), null="years")


@pytest.mark.parametrize("period", [None, "week", 5, np.timedelta64(7, "D")])
def test_holidays_do_not_shift_the_week(period):
    days = pd.bdate_range("2000-01-03", periods=len(STEPS))
    data = pd.DataFrame(noise() * np.where(days.day_of_week == 4, 2, 1)[:, None], days)
    pairs = few_false_alarms(data[np.random.default_rng(0).random(len(days)) > 0.04], period=period)
    assert np.mean(pairs["null_period"] == 5) > 0.8


def intraday(short_days):
    times = [
        pd.date_range(day + pd.Timedelta("9h30min"), periods=15 if short_days and n % 20 == 7 else 26, freq="15min")
        for n, day in enumerate(pd.bdate_range("2020-01-01", periods=230))
    ]
    index = times[0].append(times[1:])
    return pd.DataFrame(noise()[: len(index)] * np.where(index.hour < 11, 2.5, 1)[:, None], index)


@pytest.mark.parametrize("period", [None, "day"])
def test_short_sessions_do_not_shift_the_day(period, tmp_path):
    data = tw.read(intraday(short_days=True), calendar="trading")
    assert np.mean(few_false_alarms(data, period=period)["null_period"] == 26) > 0.8
    result = tw.analyze(data[["0", "1"]], quantile=0.95, period=period, rng=0)
    result.save(tmp_path)
    pd.testing.assert_frame_equal(tw.load(tmp_path).pair("0", "1").profile(), result.pair("0", "1").profile())


def test_runs_shorter_than_the_period_are_still_tested():
    data = intraday(short_days=False)
    data[1] = data[0]
    assert few_false_alarms(data, period="day")["significant"].iloc[0]


def test_a_link_casts_no_shadow_of_the_opposite_sign():
    triggered = samples.linked(10_000, share=1)
    assert not tw.analyze(triggered, quantile=0.95, null="local", alternative="later", rng=0).pairs["significant"].any()
    silenced = noise(2)
    for step in np.flatnonzero(silenced[:, 0] > 1.8):
        silenced[step : step + 10, 1] = -1
    assert not tw.analyze(silenced, quantile=0.95, null="local", rng=0).pairs["significant"].any()
    assert tw.analyze(silenced, quantile=0.95, null="local", alternative="later", rng=0).pairs["significant"].iloc[0]


def test_cycles_that_peak_at_different_hours_are_not_a_lead():
    hours = np.arange(60_000)[:, None]
    rng = np.random.default_rng(0)
    values = (
        rng.standard_normal((60_000, 2)) + rng.standard_normal(hours.shape) + np.sin(2 * np.pi * (hours - [0, 4]) / 24)
    )
    pairs = tw.analyze(dated(values, "h"), quantile=0.9, max_lag=8, rng=0).pairs
    assert pairs["significant"].all()
    assert pairs["lead"].iloc[0] > 0.1
    assert not pairs["leads"].any()


def test_a_block_sends_every_pair_to_the_local_null():
    assert set(tw.analyze(noise(4), block=8, rng=0).pairs["null"]) == {"local"}


def test_nulls_that_cannot_serve_say_so():
    with pytest.warns(tw.TailwaitWarning, match="only 4 periods"):
        tw.analyze(samples.linked(1461), null="years")
    with pytest.warns(tw.TailwaitWarning, match="same few weeks of each year"):
        tw.analyze(dated((noise() + 3 * (STEPS % 365 < 20))[:1096]), quantile=0.975, surrogates=9)
    with pytest.raises(tw.InputError, match="Months differ"):
        tw.analyze(samples.linked(), period="month")


@pytest.mark.parametrize("options", [{}, {"max_gap": 0}, {"null": "local"}, {"test": "ad"}])
def test_days_that_all_series_miss_are_not_a_link(options):
    data = np.where(np.random.default_rng(1).random(STEPS.shape) < 0.25, np.nan, noise(12))
    assert np.mean(tw.analyze(data, quantile=0.85, rng=0, **options).pairs["p"] <= 0.05) < 0.12
