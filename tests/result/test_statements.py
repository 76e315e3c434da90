"""Summaries that once said something false, contradictory or of no use."""

import re

import numpy as np
import pandas as pd
import pytest

import samples
import tailwait as tw
from tailwait._api.result import findings_of
from tailwait._result import story

FALLS = {"transform": "log-returns", "tail": "lower"}


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def words(result):
    return " ".join(result.summary().split())


def table(rows, freq="D"):
    return pd.DataFrame(np.transpose(rows), pd.date_range("1990", periods=len(rows[0]), freq=freq)).add_prefix("s")


def findings(result, top=5):
    return story.story(findings_of(result), top)[0].lines


def notes(data, **options):
    return " ".join(tw.analyze(data, test="welch", direct=False, **options).notes)


def test_a_gauge_that_closed_after_a_month_is_no_top_finding(rng):
    data = table(rng.pareto(3, 7000) * rng.lognormal(0, 0.6, (8, 7000)))
    data.iloc[10] *= 100  # its one storm reaches every gauge
    data.iloc[31:, 0] = np.nan
    result = tw.analyze(data, direct=False, rng=0)
    assert result.top(10)["n_events"].min() > 50
    for line in findings(result):
        assert re.match(r"After \d+ of \d{2,} extremes at s[1-7], there was one at s[1-7] ", line)


def test_a_link_with_a_lag_is_told_among_closer_same_day_ones(rng):
    storms = rng.pareto(2, (7, 6002))
    rows = [storm * rng.lognormal(0, 0.1, 6002) for storm in storms[:6] for _ in range(2)]
    rows += [storms[6], np.roll(storms[6], 2) * rng.lognormal(0, 1.5, 6002)]
    for direct in (True, False):
        lines = findings(tw.analyze(table(rows), direct=direct, quantile=0.97, fdr=0.001, rng=0))
        assert ["on the same day" in line for line in lines] == [True] * 4 + [False]
        assert "at s12, there was one at s13 2 days later" in lines[-1]


def test_the_summary_names_the_cycle_that_counts_as_chance(rng):
    data = table(rng.pareto(2, (3, 6000)))
    assert "repeats every" not in words(tw.analyze(data, rng=0))
    assert "A shared pattern that repeats every 7 days counts as chance." in words(tw.analyze(data, period=7, rng=0))


def test_a_group_is_not_mistaken_for_a_missing_series(rng):
    data = table(rng.pareto(2, (4, 2000)))
    result = tw.analyze(data, sites=pd.DataFrame({"group": ["west", "west", "east", "east"]}, data.columns), rng=0)
    with pytest.raises(tw.InputError, match=r"'west' is a group.*result\.groups"):
        result.pair("west", "east")


def test_the_summary_opens_with_the_findings_and_leaves_the_nulls_to_the_methods(tmp_path):
    result = tw.analyze(samples.linked(), rng=0)
    assert [part.kind for part in story.story(findings_of(result))] == ["links", "setting", "testing", "caution"]
    assert not re.search("null|scan|surrogate", words(result))
    assert "shuffling" in result.report(tmp_path / "report.html").read_text("utf-8")


def test_long_waits_over_the_summers_are_not_denied(rng):
    rate = np.exp(5 * np.cos(2 * np.pi * (np.arange(416) - 7) / 52.18)) / 20
    result = tw.analyze(table(rng.poisson(rate * rng.lognormal(size=(6, 1))), "7D"), rng=0)
    assert "Few waits" not in words(result)


def test_thresholds_in_unlike_units_are_not_pooled():
    data = samples.linked() * [1, 1000, 0.01]
    result = tw.analyze(data, rng=0)
    a, b, _ = result.series["high"]
    assert f"the threshold is {a:.3g} at a and {b:,.0f} at b." in words(result)


def test_long_names_are_shortened_and_stay_apart():
    names = [
        "La Durance à Embrun [La Clapière] - DREAL PACA",
        "Rio Grande below the great dam at Elephant Butte",
        "Rio Grande below the great dam at Caballo Reservoir",
    ]
    result = tw.analyze(samples.linked(), sites=pd.DataFrame({"name": names}, list("abc")), rng=0)
    short = story.short_labels(findings_of(result))
    assert short["a"] == "La Durance à Embrun…"
    assert short.is_unique
    assert short.str.len().max() <= 32
    assert f"at {short['a']}, there was one at {short['b']}" in words(result)


@pytest.mark.parametrize(("start", "turn"), [(0, 360), (-180, 360), (0, 2 * np.pi), (-np.pi, 2 * np.pi)])
def test_an_angle_gets_a_note(rng, start, turn):
    data = samples.linked().assign(c=(rng.vonmises(4, 1, 3000) / (2 * np.pi) % 1) * turn + start)
    assert "c looks like an angle" in notes(data)


def test_sizes_that_stay_within_a_turn_are_no_angles(rng):
    flows = rng.gamma(1, 1, (40, 1000))
    waves = rng.standard_normal((200, 1000))
    assert "angle" not in notes(table([*(359 * flows / flows.max(axis=1, keepdims=True)), *waves]), sources="s0")


def test_a_series_that_moves_against_the_rest_is_named_with_its_remedy(rng):
    market = rng.standard_normal(3000)
    data = table(market * np.array([[1], [1], [1], [1], [-1]]) + rng.standard_normal((5, 3000)))
    note = notes(data, tail="lower")
    assert note.startswith("s4 moves against the other series")
    assert 'tail={"s4": "upper", "*": "lower"}' in note
    assert not notes(data, tail={"s4": "upper", "*": "lower"})
    assert not notes(data, tail={"s4": "lower", "*": "lower"})  # chosen by name, so on purpose


def test_a_pattern_with_two_poles_or_none_gets_no_such_note(rng):
    noise = rng.standard_normal((8, 3000))
    assert not notes(table(noise))
    assert not notes(table(noise + 2 * rng.standard_normal(3000) * np.resize([1, -1], (8, 1))))


@pytest.mark.parametrize(
    ("lat", "lon", "is_told_if_swapped"),
    [(52, -2, True), (40, -80, True), (-24, 26, True), (21, 82, True), (46, 25, False)],
    ids=["England", "Pennsylvania", "Botswana", "India", "Romania, which lands in Arabia"],
)
def test_swapped_coordinates_are_told_where_they_can_be(lat, lon, is_told_if_swapped):
    sites = pd.DataFrame({"lat": lat + np.array([0, 0.3, 0.5]), "lon": lon + np.array([0.4, 0, 0.2])}, list("abc"))
    assert "swapped" not in notes(samples.linked(), sites=sites)
    swapped = sites.set_axis(["lon", "lat"], axis=1)
    assert ("lat and lon seem swapped" in notes(samples.linked(), sites=swapped)) == is_told_if_swapped


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        (lambda data: tw.analyze(data, seed=1), "Did you mean 'rng'"),
        (lambda data: tw.analyze(data, quantil=0.9), "Did you mean 'quantile'"),
        (lambda data: tw.analyze(data, n_jobs=1), "Did you mean 'jobs'"),
        (lambda data: tw.analyze(data, start="2001"), r"It belongs to tw\.read"),
        (lambda data: tw.sweep(data, fdrr=0.1), "Did you mean 'fdr'"),
        (lambda data: tw.read(data, colums=["a"]), "Did you mean 'columns'"),
        (lambda data: tw.chi(data, lags=2), "Did you mean 'lag'"),
        (lambda data: tw.analyze(data, test="welch").chance(2, confidence=0.9), "Did you mean 'level'"),
        (lambda data: tw.analyze(data, test="welch").summary(xyz=1), "Its keywords are top"),
        (lambda data: tw.plot.matrix(tw.analyze(data, test="welch"), statistc="t"), "Did you mean 'statistic'"),
    ],
)
def test_a_misspelt_keyword_names_the_one_that_was_meant(call, advice):
    with pytest.raises(TypeError, match=advice):
        call(samples.linked(500))


def test_a_pair_can_be_made_as_in_the_first_release():
    result = tw.analyze(samples.linked(), rng=0)
    usual = result.pair("a", "b")
    for pair in (tw.Pair(result, 0, 1), tw.Pair(result=result, source=0, target=1, row=usual.statistics)):
        assert (pair.source, pair.target, repr(pair)) == ("a", "b", repr(usual))
        np.testing.assert_array_equal(pair.waits, usual.waits)


def test_sixty_days_of_five_stocks_have_no_broad_swings(shared_data):
    prices = pd.read_csv(shared_data / "djia30_2000_2014.csv", index_col=0, parse_dates=True)
    n_linked = 0
    for start in range(0, 3600, 360):
        result = tw.analyze(prices.iloc[start : start + 60, :5], **FALLS, direct=False, rng=0)
        links = result.pairs.query("significant")
        if len(links) and (links["lag_high"] == 0).all():
            n_linked += 1
            assert "broad shared swings" not in words(result)
    assert n_linked > 0


def test_london_names_its_true_latest_and_its_angle(shared_data):
    result = tw.analyze(shared_data / "london_air_hourly.csv.gz", rng=0)
    assert (
        re.search(r"; (\w+)( and \w+)? runs? latest", words(result))[1] == result.series["earliness"].idxmin() == "ws"
    )
    assert "wd looks like an angle" in words(result)
    assert "a threshold of about" not in words(result)


def test_the_series_that_hold_the_quantile_down_are_those_with_fewest_events(shared_data):
    rivers = tw.read(shared_data / "catchments19.csv.gz").filter(like="flow")
    result = tw.analyze(rivers, quiet="3 days", min_waits=50, direct=False, rng=0)
    (note,) = (note for note in result.notes if "quantile" in note)
    named = {name: int(count) for name, count in re.findall(r"(\w+) \((\d+) events\)", note)}
    assert named == result.series["n_events"].nsmallest(3).to_dict()


def test_markets_count_their_directions_once_and_name_the_vix(shared_data):
    prices = tw.read(shared_data / "markets12.csv.gz", start="1999", end="2006")
    text = words(tw.analyze(prices, **FALLS, rng=0))
    assert ("a clear direction" in text, "clear leader" in text) == (True, False)
    assert "VIX moves against the other series" in text
    assert "--tail lower,VIX=upper" in text
