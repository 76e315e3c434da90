"""What a result says about a link: its lags, its chance and its leader."""

from dataclasses import replace
from pathlib import Path

import link_worlds as worlds
import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import samples
import tailwait as tw
from tailwait._api.result import findings_of
from tailwait._cli import app
from tailwait._result.pairs.tail import tail_verdict
from tailwait._result.pairs.timing import timing
from tailwait._result.pairs.wording import percent


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def words(thing):
    return " ".join(repr(thing).split())


@pytest.mark.parametrize(("lag", "null"), [(2, "blocks"), (8, "local"), (16, "years"), (25, "blocks")])
def test_a_delayed_copy_has_exactly_its_lag(rng, lag, null):
    result = tw.analyze(worlds.delayed_copy(rng, lag, 0), quantile=0.975, null=null, direct=False, rng=0)
    pair = result.pair("a", "b")
    row, interval = pair.statistics, pair.intervals(resamples=99).loc["ratio"]
    assert (row["lag"], row["lag_low"], row["lag_high"], row["leads"]) == (lag, lag, lag, True)
    assert (row["follows"], row["usually"]) == pytest.approx((1, 0.024), abs=0.01)
    assert 20 < interval["low"] < row["ratio"] < interval["high"] < 80
    assert f"extremes at a, there was one at b {lag} days later" in words(pair)
    assert result.pair("b", "a").peaks()["lag"][0] == -lag
    assert list(result.series["earliness"]) == pytest.approx([lag / 2, -lag / 2], abs=0.05)


@pytest.mark.parametrize("null", ["blocks", "local", "years"])
@pytest.mark.parametrize("same_step", ["count", "skip"])
def test_the_ratio_is_that_of_the_trimmed_window(rng, null, same_step):
    data = worlds.delayed_copy(rng, 12, 0.1)
    data.iloc[1000:1100, 1] = np.nan
    pair = tw.analyze(data, quantile=0.95, null=null, same_step=same_step, direct=False, rng=0).pair("a", "b")
    assert pair.statistics["ratio"] == pytest.approx(pair.profile(surrogates=2).set_index("lag_low").loc[12, "ratio"])


def test_negative_lags_mirror_the_reverse_pair(rng):
    result = tw.analyze(worlds.delayed_copy(rng, 3, 0.3), null="blocks", rng=0)
    pair = result.pair("b", "a")
    both = pair.profile(negative=True)
    assert both["lag_low"].is_monotonic_increasing
    assert both.loc[both["ratio"].idxmax(), "lag_low"] == -3
    pd.testing.assert_frame_equal(both[both["lag_low"] >= 0].reset_index(drop=True), pair.profile())
    a, b = (events["step"].to_numpy() for _, events in result.events.groupby("series"))
    waits = [step - a[a < step][-1] for step in b if step > a[0]]
    assert both.set_index("lag_low").loc[-3, "observed"] == waits.count(3)


def test_two_lags_are_two_peaks(rng):
    peaks = tw.analyze(worlds.two_lags(rng), rng=0).pair("a", "b").peaks()
    assert peaks[["lag", "lag_low", "lag_high"]].to_numpy().tolist() == [[0, 0, 0], [3, 3, 3]]
    assert list(peaks["follows"]) == pytest.approx([0.41, 0.27], abs=0.06)


def test_an_unrelated_pair_has_no_peaks_and_no_earliness():
    result = tw.analyze(samples.linked(), rng=0)
    assert result.pair("a", "c").peaks().empty
    assert list(result.series["earliness"].isna()) == [False, False, True]


@pytest.mark.parametrize(
    "make",
    [
        lambda rng: worlds.noisy_gauge(rng, 0.3),
        lambda rng: worlds.two_recessions(rng, worlds.showers(rng, 27_000)),
        worlds.one_bursts,
    ],
)
def test_noise_recession_and_bursts_name_no_leader(rng, make):
    results = [tw.analyze(make(rng), direct=False, surrogates=199, rng=0).pairs for _ in range(6)]
    assert all(pairs["significant"].all() for pairs in results)
    assert sum(pairs["leads"].any() for pairs in results) <= 1


def test_a_real_delay_survives_noise(rng):
    assert list(tw.analyze(worlds.noisy_gauge(rng, 0.3, lag=1), rng=0).pairs["leads"]) == [True, False]


def test_feedback_goes_both_ways(rng):
    result = tw.analyze(worlds.feedback(rng), rng=0)
    assert list(result.pairs["lag"]) == [2, 7]
    assert result.pairs["leads"].all()
    assert "It goes both ways: a also follows b, by 7 steps." in words(result.pair("a", "b"))
    assert words(result).count("It goes both ways") == 1
    assert "None has a single leader" in words(replace(result, links=None))


def test_a_leader_at_lag_0_is_explained(rng):
    a = rng.random(40_000) < 0.02
    b = worlds.passed_on(rng, a, 0.7, 0) | worlds.passed_on(rng, a, 0.1, 1) | (rng.random(40_000) < 0.005)
    result = tw.analyze(worlds.trains(a, b), rng=0)
    for pair in (result.pair("a", "b"), result.pair("b", "a")):
        assert "When the two are 1 step apart, a leads: it is first" in words(pair)


def test_suppression_reads_as_a_shortfall(rng):
    a, b = rng.random((2, 30_000)) < 0.03
    for lag in (2, 3, 4):
        b &= ~np.roll(a, lag)
    pair = tw.analyze(worlds.trains(a, b), alternative="later", rng=0).pair("a", "b")
    assert "events at a, there was one at b 2-4 steps later (0%, 0-" in words(pair)
    assert "That is less often than by chance." in words(pair)
    assert "leads" not in words(pair)
    assert pair.peaks()[["lag_low", "lag_high", "observed"]].to_numpy().tolist() == [[2, 4, 0]]


def test_broad_swings_get_a_note_unless_a_timescale_is_set(rng):
    spikes = worlds.rhythmic_neurons(rng, 4)
    assert "broad shared swings" in " ".join(tw.analyze(spikes, direct=False, surrogates=199, rng=0).notes)
    assert "broad" not in " ".join(tw.analyze(spikes, timescale="10ms", direct=False, surrogates=199, rng=0).notes)


def test_the_summary_states_the_lags_searched():
    assert "Lags of 1-9 days were searched." in words(tw.analyze(samples.linked(), max_lag=9, same_step="skip", rng=0))


def test_chance_is_the_same_from_a_file_and_on_the_command_line(tmp_path):
    result = tw.analyze(samples.linked(), rng=0)
    table = result.chance("2 days")
    assert list(table) == ["source", "target", "chance", "low", "high", "usually"]
    assert list(table["low"] > table["usually"]) == list(result.pairs["significant"])
    result.save(tmp_path / "saved")
    pd.testing.assert_frame_equal(tw.load(tmp_path / "saved").chance(2), table)
    out = tmp_path / "chances.csv"
    done = CliRunner().invoke(app, ["chance", str(tmp_path / "saved"), "--within", "2 days", "--out", str(out)])
    assert "the target has one within 2 days" in done.stdout
    np.testing.assert_allclose(pd.read_csv(out)["chance"], table["chance"], rtol=1e-4)
    for bad in (-1, None, 1.5, "soon", 10**6):
        with pytest.raises(tw.InputError, match="within"):
            result.chance(bad)


def test_a_result_in_format_1_gives_chances_and_peaks():
    result = tw.load(Path(__file__).parents[1] / "promised" / "format-1")
    link = result.top(1).iloc[0]
    assert link["lag_low"] <= result.pair(link["source"], link["target"]).peaks()["lag"][0] <= link["lag_high"]
    assert result.chance(5).eval("low <= chance <= high").all()
    assert "times as likely as by chance" in words(result)


def test_the_sweep_tells_a_copy_from_gaussian_dependence(rng):
    a, own = rng.standard_normal((2, 40_000))
    tables = (
        tw.sweep(worlds.daily(a, b), quantiles=[0.9, 0.995], sources="a", direct=False, surrogates=199, rng=0)
        for b in (a, a + 1.7 * own)
    )
    assert list(map(tail_verdict, tables)) == ["holds", "fades"]


def test_only_certainty_is_100_per_cent():
    assert list(map(percent, [0, 0.00351, 0.02, 0.844, 0.997, 1])) == ["0%", "0.35%", "2%", "84%", "over 99%", "100%"]


def test_a_faint_link_does_not_set_the_earliness_of_two_separate_sets():
    values = np.random.default_rng(0).standard_normal((4001, 4))
    values[1:, 1] += 2 * values[:-1, 0]
    values[1:, 3] += 2 * values[:-1, 2]
    values[9:, 2] += values[:-9, 0]
    found = findings_of(tw.analyze(values, quantile=0.95, direct=False, rng=0))
    across = found.pairs["source"].isin(["0", "1"]) != found.pairs["target"].isin(["0", "1"])
    faint = found.pairs.assign(score=found.pairs["score"].mask(across, 4.0), p=found.pairs["p"].mask(across, 0.01))
    assert np.ptp(found.series["earliness"]) > 8
    earliness = timing(faint, found.names, found.record, found.axis, found.options).earliness
    np.testing.assert_allclose(earliness, [0.5, -0.5, 0.5, -0.5], atol=0.1)


@pytest.mark.parametrize(("n_steps", "is_told"), [(1000, True), (10_000, False)])
def test_the_summary_says_when_a_long_lag_can_be_missed(n_steps, is_told):
    result = tw.analyze(np.random.default_rng(0).exponential(size=(n_steps, 2)), rng=0)
    assert ("the test looks only at the target's next event" in " ".join(result.summary().split())) == is_told
