"""Peaks as events, the series' own time scale, and the notes on smooth series."""

import numpy as np
import pandas as pd
import pytest
import river_worlds
from hypothesis import given
from hypothesis import strategies as st

import naive.smooth
import samples
import tailwait as tw
from tailwait._events.peaks import crests_of
from tailwait._events.smoothness import means_over, running_mean
from tailwait._events.values import Preparation
from tailwait._io import prepare
from tailwait._options import Options

CRESTS = np.arange(50, 3000, 100)


def analyze(data, **options):
    return tw.analyze(data, **{"direct": False, "surrogates": 19, "rng": 0} | options)


def steps_of(result, name="a"):
    return result.events.query("series == @name")["step"].tolist()


@pytest.fixture
def floods():
    """Thirty floods of growing size, each with a ripple on its fall, on a base flow that is high in the middle."""
    steps = np.arange(3000)
    flow = 100 + 60 * np.sin(np.pi * steps / 3000)
    for number, crest in enumerate(CRESTS):
        flow += (50 + number) * np.exp(-np.abs(steps - crest) / 4) + 2 * (steps == crest + 25)
    return pd.DataFrame({"a": flow, "b": np.roll(flow, 2)}, pd.date_range("2000", periods=3000))


@pytest.fixture(scope="module")
def river():
    return river_worlds.coarser(river_worlds.river(np.random.default_rng(0), n=3)[0], 4)


@given(st.integers(0, 2**32), st.integers(5, 80))
def test_prominences_match_the_naive_search(seed, n_steps):
    series = np.random.default_rng(seed).normal(size=n_steps).cumsum()
    values = Preparation(prepare(np.column_stack([series, -series])), Options()).values(0, series)
    crests = crests_of(values, natural_step=1, max_gap=3)
    expected = naive.smooth.prominences(np.maximum(series, np.quantile(series, 0.25)))
    assert dict(zip(crests.steps, crests.prominence, strict=True)) == pytest.approx(expected)


def test_smoothing_moves_nothing_in_time():
    assert running_mean(np.eye(9)[4] * 9, 3) == pytest.approx([0, 0, 1, 2, 3, 2, 1, 0, 0])
    np.testing.assert_equal(means_over(np.array([1, 3, np.nan, np.nan, np.nan, 5, 7]), 2), [2, np.nan, 5, 7])


def test_each_flood_is_one_peak_whatever_the_base_flow(floods):
    result = analyze(floods, events="peaks")
    assert steps_of(result) == CRESTS.tolist()
    assert result.quantile is None
    assert result.pair("a", "b").baseline_waits.tolist() == [100] * 29
    assert len(steps_of(analyze(floods, events="crossings", quantile=0.95))) < 20


def test_the_lower_tail_has_troughs(floods):
    result = analyze(-floods, events="peaks", tail="lower")
    assert steps_of(result) == CRESTS.tolist()
    assert "most prominent troughs" in " ".join(result.summary().split())


def test_scattered_shared_gaps_make_no_links():
    rng = np.random.default_rng(0)
    data = np.where(rng.random((10_000, 1)) < 0.2, np.nan, rng.normal(size=(10_000, 20)))
    assert (analyze(data, events="peaks", max_gap=0, surrogates=99).pairs["p"] <= 0.05).mean() < 0.09


def test_months_and_seasons_choose_among_the_peaks():
    heat = samples.heat()

    def months(**options):
        return analyze(heat, events="peaks", **options).events["time"].dt.month

    assert months().between(5, 9).mean() > 0.7
    assert months(seasonal=True).between(5, 9).mean() == pytest.approx(5 / 12, abs=0.15)
    assert set(months(months=[6, 7])) == {6, 7}


def test_an_option_for_crossings_keeps_them(river):
    assert analyze(river, high=2000).options["events"] == "auto"


def test_a_slow_river_gets_peaks_one_note_and_a_max_gap_of_days(river):
    result = analyze(river)
    assert 36 < result.options["max_gap"] < 144
    assert result.options["events"] == "peaks"
    assert ["their events are their peaks" in note for note in result.notes] == [True]


def test_a_long_daily_river_keeps_its_crossings_and_is_offered_peaks():
    daily = river_worlds.coarser(river_worlds.river(np.random.default_rng(0), n=2, years=30)[0], 96)
    result = analyze(daily)
    assert result.options["events"] == "auto"
    assert sum('events="peaks"' in note or "quiet=" in note for note in result.notes) == 1


def test_rough_series_keep_their_steps():
    result = analyze(samples.linked())
    assert (result.options["events"], result.options["max_gap"], result.notes) == ("auto", 3, ())


def test_a_finely_sampled_price_wanders_and_a_river_does_not(river):
    prices = pd.DataFrame(
        50 * np.exp(np.random.default_rng(0).normal(0, 1e-3, river.shape).cumsum(axis=0)), river.index
    )
    assert "like prices" in " ".join(analyze(prices).notes)
    assert "like prices" not in " ".join(analyze(river, events="crossings").notes)


def test_a_rounded_crest_is_not_stuck_but_a_frozen_gauge_is(river):
    rounded = (river / 400).round()
    assert "stuck" not in " ".join(analyze(rounded).notes)
    frozen = river.copy()
    crest = int(frozen["1"].argmax())
    frozen.iloc[crest : crest + 400, 1] = frozen.iloc[crest, 1]
    assert "stuck" in " ".join(analyze(frozen).notes)


def test_max_gap_may_be_a_span(river):
    assert analyze(river[:2000], max_gap="6 hours").options["max_gap"] == 6
