"""The automatic quantile, and what a result says about its events."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

import naive.events
import samples
import tailwait as tw
from tailwait._events import detect
from tailwait._events.quantile import detect_by_kind
from tailwait._events.record import Record
from tailwait._events.waits import mark_thin_pairs
from tailwait._io import prepare
from tailwait._options import Options
from tailwait._result.event_notes import notes_on_quantile

FALLS = {"transform": "log-returns", "tail": "lower"}


def analyze(data, **options):
    return tw.analyze(data, test="welch", **options)


def notes(data, **options):
    return " ".join(analyze(data, **options).notes)


def summary(data, **options):
    return " ".join(analyze(data, **options).summary().split())


def automatic(data, **options):
    panel, options = prepare(data), Options(**options)
    everyone = np.arange(len(panel.names))
    found, (choice,) = detect_by_kind(detect.Detector(panel, options), [everyone], everyone, everyone)
    return choice.quantile, " ".join(notes_on_quantile(panel.names, found, choice, options))


def slow(n_steps, memory):
    return signal.lfilter([1], [1, -memory], np.random.default_rng(1).standard_normal(n_steps))


def prices():
    return 50 * np.exp(samples.linked(share=0).cumsum() / 100)


@given(st.lists(samples.trains(80), min_size=2, max_size=3), st.integers(0, 1), st.integers(1, 6))
def test_thin_pairs_match_the_naive_count(trains, first_lag, least):
    everyone, thin = np.arange(len(trains)), np.zeros((len(trains),) * 2, bool)
    mark_thin_pairs(Record.of(80, trains), everyone, everyone, first_lag, least, thin)
    counted = [[a is not b and len(naive.events.pair_waits(a, b, first_lag)) < least for b in trains] for a in trains]
    assert thin.tolist() == counted


def test_a_slow_series_is_named_and_does_not_drag_the_quantile_down():
    data = samples.linked(20_000)
    assert automatic(data) == (0.99, "")
    data["lake"] = slow(20_000, 0.995)
    quantile, note = automatic(data)
    assert quantile == 0.99
    assert "suits most series, but leaves under 75 waits in some pairs of lake (" in note
    quantile, note = automatic(data, test="welch")
    assert quantile == 0.8
    assert "is held down at 0.8 by lake (" in note


def test_a_series_that_costs_one_rung_is_named():
    data = samples.linked(20_000)
    data["river"] = slow(20_000, 0.9) + 0.0
    data.iloc[:4000, 3] = np.nan
    quantile, note = automatic(data)
    assert quantile == 0.975
    assert "is held down at 0.975 by river (" in note


def test_a_large_table_needs_no_room_and_no_column_order(monkeypatch):
    data = pd.DataFrame(np.random.default_rng(0).standard_normal((3000, 80))).assign(lake=slow(3000, 0.99))
    expected = automatic(data)
    monkeypatch.setattr(detect, "_KEPT_BYTES", 0)
    assert automatic(data.iloc[:, ::-1]) == expected
    assert expected[0] == 0.9
    assert analyze(data, quantile=0.9, sources="0", jobs=2).events.equals(
        analyze(data, quantile=0.9, sources="0", jobs=1).events
    )


def test_a_season_that_hides_the_extremes_gets_a_note():
    heat = samples.heat()
    for text in (notes(heat), notes(heat + 273.15)):
        assert "The season holds 0, 1, 2 above their median" in text
        assert "prices" not in text
    assert "below their median" in notes(heat, tail="lower")
    assert "Most of the largest values of 0, 1, 2" in notes(heat.to_numpy())


def test_ordinary_data_get_no_note():
    rng, data = np.random.default_rng(0), samples.linked(10_000)
    data["river"] = np.round(np.exp(slow(10_000, 0.8) / 2), 1)
    data["rain"] = np.round((rng.random(10_000) < 0.3) * rng.gamma(0.7, 8, 10_000))
    data["counts"] = rng.poisson(3, 10_000)
    data["dry creek"] = -np.maximum(slow(10_000, 0.9) + 3, 0)
    stocks = 100 * np.exp(pd.DataFrame(rng.standard_t(4, (5000, 20))).cumsum() / 100)
    # With the default test: Welch's passes 8% of the unrelated pairs of the first table, which the placebo may note.
    assert not tw.analyze(data, quantile=0.95, rng=0).notes
    assert not tw.analyze(stocks, rng=0, **FALLS).notes


def test_the_summary_gives_the_threshold_and_how_often_it_is_crossed():
    data = samples.linked(7305) * 10
    text = summary(data[["a", "c"]], high=24)
    assert "at or above the given level of 24." in text
    assert "typically 3 a year" in text
    result = analyze(prices(), quantile=0.95, **FALLS)
    text, a_year = " ".join(str(result).split()), result.series["n_events"].median() / 3000 * 365.25
    assert any(f"the threshold is {fall:.2%} at {name} and" in text for name, fall in result.series["high"].items())
    assert f"typically {a_year:.0f} a year" in text
    steps = pd.DataFrame({"a": np.arange(1000) % 20 * 100, "b": np.arange(1000) % 19 * 2})
    assert "1,805 at a" in summary(steps, quantile=0.95)
    assert "typically 1 in 10 steps" in summary(data.to_numpy(), quantile=0.9, quiet=0)
    assert "typically 9 a year" in summary(data, quantile=0.9, quiet=0, months=[6, 7, 8])


@pytest.mark.parametrize(
    ("ones", "words"), [([0, 1, 0, 0], "25% of values). There are"), ([0, 1, 1, 1], "counts once")]
)
def test_zeros_and_ones_are_events_already(ones, words):
    data = pd.DataFrame({"a": ones * 50, "b": [0, 0, 0, 1, *ones * 49]})
    text = summary(data, min_waits=5)
    assert "each 1 is an event" in text
    assert words in text
    assert "quantile" not in text


@pytest.mark.parametrize("tail", ["upper", "lower"])
def test_a_bad_tick_is_named_and_kept(tail):
    data = prices()
    data.loc["2003-05-06":"2003-05-07", "b"] /= 2
    data.loc["2004-01-01":, "a"] /= 2  # a crash that lasts is no error
    result = analyze(data, transform="log-returns", tail=tail, quiet=0)
    date = "2003-05-06" if tail == "lower" else "2003-05-08"
    assert len(result.notes) == 1
    assert f"bad tick is: b, 1 of {result.series.loc['b', 'n_events']} events ({date})." in result.notes[0]


def test_stuck_values_are_named():
    data = samples.linked()
    data.loc["2001-02-01":"2001-02-12", "c"] = 3.5
    data.loc["2001-02-01":"2001-03-12", "a"] = 0.1  # not an extreme
    assert "makes an extreme: c from 2001-02-01 to 2001-02-12." in notes(data)
    stale = prices()
    stale.loc["2001-02-01":"2001-02-20", "a"] = stale.loc["2001-02-21", "a"] * 1.1
    assert "a from 2001-02-01 to 2001-02-20." in notes(stale, **FALLS)


def test_near_duplicate_series_are_named_in_any_units():
    data = samples.linked()
    data["copy"] = (data["a"] * 25.4).round(1)
    data["neighbour"] = data["c"] + 0.2 * np.random.default_rng(1).standard_normal(len(data))
    (note,) = analyze(data).notes
    assert note.startswith("Near-duplicates: a and copy have")
    assert "neighbour" not in note


def test_a_unit_that_was_sorted_twice_is_named():
    rng = np.random.default_rng(0)
    units = {f"u{i}": np.flatnonzero(rng.random(50_000) < 0.01) for i in range(12)}
    assert not notes(tw.Events(units, step=1))
    units["twin"] = np.union1d(units["u3"][rng.random(len(units["u3"])) < 0.8], rng.integers(50_000, size=50))
    assert "Near-duplicates: u3 and twin have" in notes(tw.Events(units, step=1))


def test_the_danube_is_not_dragged_down_and_the_others_keep_their_quantiles(shared_data):
    assert automatic(shared_data / "danube31_1960_2010.csv.gz")[0] == 0.9
    assert automatic(shared_data / "djia30_2000_2014.csv", **FALLS) == (0.9, "")
    assert automatic(shared_data / "fx12_paper_currencies_1988_1997.csv", **FALLS) == (0.9, "")
    assert automatic(shared_data / "precip_us22_1940_2014.csv.gz") == (0.975, "")


def test_every_dow_stock_falls_as_the_vix_rises(shared_data):
    data = tw.read([shared_data / "djia30_2000_2014.csv", shared_data / "raw" / "VIXCLS.csv"], start="2000", end="2014")
    tails = {"VIXCLS": "upper", "*": "lower"}
    pairs = tw.analyze(data, transform="log-returns", tail=tails, targets="VIXCLS", direct=False, rng=0).pairs
    assert len(pairs) == 30
    assert pairs["significant"].all()
    assert (pairs["lag_high"] == 0).all()
