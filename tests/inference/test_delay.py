"""The delay of a link, and the same answer at any sampling rate."""

import numpy as np
import pandas as pd
import pytest
import river_worlds
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import naive.smooth
import samples
import tailwait as tw
from link_parts import train
from tailwait._events.record import Record
from tailwait._inference.lead.alignment import best_lags
from tailwait._inference.links.delay import delays

DOWNSTREAM = [("0", "1"), ("1", "2"), ("2", "3")]


@given(st.integers(0, 2**32), st.integers(-8, 30), st.integers(-6, 6), st.integers(1, 5))
def test_best_lags_match_the_naive_search(seed, start, around, reach):
    a, b = np.random.default_rng(seed).normal(size=(2, 45)).astype(np.float32)
    found, correlation = best_lags(a, b, np.array([start]), np.array([start + 22]), np.array([around]), reach)
    lags = range(around - reach, around + reach + 1)
    assert found[0] == pytest.approx(naive.smooth.best_lag(a, b, start, start + 22, lags), abs=1e-3)
    x, y = np.pad(a, 50)[50 + start :][:22], np.pad(b, 50)[50 + start + round(found[0]) :][:22]
    assert correlation[0] * np.linalg.norm(x) * np.linalg.norm(y) == pytest.approx(x @ y, abs=1e-4)


@pytest.mark.parametrize(("true_delay", "spread"), [(2.3, 0.6), (7.5, 1.5), (14, 4)])
def test_the_delay_of_event_times_is_the_mode_of_their_lags(true_delay, spread):
    rng = np.random.default_rng(0)
    source = np.sort(rng.uniform(0, 100_000, 800))
    target = np.append(source[::2] + rng.normal(true_delay, spread, 400), rng.uniform(0, 100_000, 400))
    result = tw.analyze(tw.Events({"a": source, "b": target}, step=1), direct=False, surrogates=199, rng=0)
    row = result.pair("a", "b").statistics
    assert row["delay_low"] < true_delay < row["delay_high"] < row["delay_low"] + spread

    steps = [result.events.query("series == @name")["step"].to_numpy() for name in ("a", "b")]
    lags, bandwidth = np.arange(0, 30, 0.02), max(1, (row["lag_high"] - row["lag_low"] + 1) / 4)
    heights = naive.smooth.smoothed_correlogram(*steps, lags[np.abs(lags - true_delay) < 1], bandwidth)
    assert row["delay"] == pytest.approx(lags[np.abs(lags - true_delay) < 1][heights.argmax()], abs=0.02)


def delay_of(source, target, low, high, ratio=2.0, n_steps=5120):
    """As the second of two links, whose source comes after its target in the record."""
    record = Record.of(n_steps, [train(target), train(source)])
    columns = delays(record, np.array([0, 1]), np.array([1, 0]), *np.array([[0, low], [0, high], [0.5, ratio]]))
    return [columns[name][1] for name in ("delay", "delay_low", "delay_high")]


@pytest.mark.parametrize(("low", "high", "stretch"), [(4, 5, 21), (1, 3, 21), (6, 8, 32), (0, 11, 44)])
def test_the_interval_of_a_delay_is_students_on_the_sandwich_variance(low, high, stretch):
    """A stretch is four times the last lag, but the record has at most 256."""
    rng = np.random.default_rng(0)
    source = np.unique(rng.integers(300, size=40))
    target = np.unique(source + rng.normal(4.4, 1.2, len(source)).round().astype(int))
    delay, *interval = delay_of(source, target, low, high)
    bandwidth, lags = max(1, (high - low + 1) / 4), delay + np.linspace(-0.5, 0.5, 1001)
    assert naive.smooth.smoothed_correlogram(source, target, lags, bandwidth).argmax() == 500
    assert delay == pytest.approx(4.4, abs=0.6)
    variance, n_stretches = naive.smooth.mode_variance(source, target, delay, bandwidth, stretch)
    expected = stats.t.interval(0.95, n_stretches - 1, delay, np.sqrt(variance + 0.05**2))
    assert interval == pytest.approx(expected, abs=2e-3)


@pytest.mark.parametrize(
    ("n_events", "lag", "ratio", "has_delay"),
    [(2, 20, 1.1, True), (1, 20, 9, False), (9, 20, 1, False), (9, 23, 9, True), (9, 17, 9, True), (9, 25, 9, False)],
)
def test_a_delay_needs_an_excess_in_two_stretches_with_a_peak_near_its_window(n_events, lag, ratio, has_delay):
    source = 200 * np.arange(n_events)
    assert delay_of(source, source + lag, 20, 20, ratio)[0] == pytest.approx(
        lag if has_delay else np.nan, 1e-4, nan_ok=True
    )


def test_only_a_link_has_a_delay():
    pairs = tw.analyze(samples.linked(), rng=0).pairs
    assert pairs["delay"].notna().tolist() == pairs["significant"].tolist()
    assert pairs["delay"].max() == pytest.approx(2, abs=0.1)


@pytest.fixture(scope="module")
def at_three_rates():
    table, hours = river_worlds.river(np.random.default_rng(0), n=4)
    table["apart"] = river_worlds.river(np.random.default_rng(1), n=1)[0]["0"]
    return {steps: tw.analyze(river_worlds.coarser(table, steps), rng=0) for steps in (1, 4, 24)}, hours


@pytest.mark.parametrize("steps", [1, 4, 24])
def test_a_river_and_its_means_give_the_same_strong_links(at_three_rates, steps):
    result = at_three_rates[0][steps]
    strong = result.pairs.query("q < 0.01")
    assert set(map(frozenset, strong[["source", "target"]].to_numpy())) == {
        frozenset((a, b)) for a in "0123" for b in "0123" if a < b
    }
    strongest = result.links.head(3)
    assert sorted(zip(strongest["source"], strongest["target"], strict=True)) == DOWNSTREAM
    assert strongest["directed"].all()
    assert len(result.links) <= 4
    assert not result.pairs.query("source > target")["leads"].any()


@pytest.mark.parametrize("steps", [1, 4, 24])
def test_the_delay_is_the_travel_time_at_every_rate(at_three_rates, steps):
    results, hours = at_three_rates
    rows = results[steps].pairs.set_index(["source", "target"]).loc[DOWNSTREAM]
    assert rows["lag"].tolist() == rows["delay"].round().clip(rows["lag_low"], rows["lag_high"]).tolist()
    step_hours = steps / river_worlds.PER_HOUR
    assert rows["delay"].to_numpy() * step_hours == pytest.approx(hours, abs=max(1.5, step_hours / 2))
    words = " ".join(results[steps].summary().split())
    assert " hours (95% interval" in words
    assert "minutes later" not in words


def test_a_saved_result_keeps_its_peaks_and_its_time_scale(at_three_rates, tmp_path):
    result = at_three_rates[0][4]
    result.save(tmp_path)
    loaded = tw.load(tmp_path)
    assert loaded.summary() == result.summary()
    pd.testing.assert_frame_equal(loaded.pair("0", "1").profile(), result.pair("0", "1").profile())


@pytest.mark.parametrize(("response_hours", "noise"), [((40, 90), 0.003), ((60, 60), 0.1), ((40, 90), 0.05)])
def test_a_slower_or_noisier_river_has_no_leader(response_hours, noise):
    table = river_worlds.neighbours(np.random.default_rng(0), response_hours, noise)
    pairs = tw.analyze(river_worlds.coarser(table, 4), direct=False, rng=0).pairs
    assert pairs["significant"].any()
    assert not pairs["leads"].any()
