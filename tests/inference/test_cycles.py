"""Sharp cycles, trials and timescales: what is shared by design is not taken for a link."""

from collections import Counter
from math import prod

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal, stats

import samples
import tailwait as tw
from tailwait._axis import TimeAxis
from tailwait._events.record import Record
from tailwait._events.upcrossings import upcrossings
from tailwait._inference.nulls import combs
from tailwait._inference.nulls.choice import Chooser
from tailwait._inference.nulls.drawing import draw
from tailwait._inference.nulls.periods import slots_of
from tailwait._inference.nulls.plans import LOCAL, Rate, make_plan
from tailwait._inference.significance.hazard import null_counts
from tailwait._inference.significance.wait_table import wait_table_for
from tailwait._options import Options

N = 96


def weighted_plan(steps, rate, unit=0.0):
    return make_plan(
        steps,
        np.array([0, N]),
        N,
        slots_of(TimeAxis(N)),
        LOCAL,
        unit,
        12,
        Rate(rate.astype(np.float32), np.arange(N + 1, dtype=np.int32), 0.0),
    )


def naive_odds(steps, rate, start, unit):
    """For each shift of the block of 12 at `start`: where its events land, and how likely that is."""
    inside = [step for step in steps if start <= step < start + 12]
    landings = [tuple(start + (step - start + shift) % 12 for step in inside) for shift in range(0, 12, unit)]
    weights = np.array([prod(rate[step] for step in moved) for moved in landings])
    return landings, weights / weights.sum()


@given(samples.trains(N), samples.trains(N), st.integers(0, 2**32), st.sampled_from([0, 3]))
def test_weighted_chance_matches_the_naive_twin(source, target, seed, unit):
    rate = np.random.default_rng(seed).lognormal(size=N + 1)
    table, expected = wait_table_for([target], target.gaps, N, Options()), np.zeros(256)
    for start in range(0, N, 12):
        for moved, odds in zip(*naive_odds(source.steps, rate, start, max(unit, 1)), strict=True):
            np.add.at(expected, table.codes[0, list(moved)], odds)
    np.testing.assert_allclose(
        null_counts(weighted_plan(source.steps, rate, float(unit)), table, False), expected, atol=1e-5
    )


def test_weighted_shifts_are_drawn_by_their_odds():
    steps, rate = np.array([13, 17], np.int32), np.random.default_rng(0).uniform(0.3, 1, N + 1)
    plan, moved, seen = weighted_plan(steps, rate), np.empty(2, np.uint32), Counter()
    for number in range(4000):
        draw(plan, np.uint64(1), number, np.zeros(2, np.uint32), moved)
        seen[tuple(moved.tolist())] += 1
    landings, odds = naive_odds(steps, rate, 12, 1)
    assert stats.chisquare([seen[one] for one in landings], 4000 * odds).pvalue > 1e-4


@given(st.integers(0, 2**32))
def test_harmonic_sums_match_the_naive_twin(seed):
    power = np.random.default_rng(seed).exponential(size=600).astype(np.float32)
    sums, tops = np.zeros(4), np.ones(4, np.int64)
    combs._sum_harmonics(power, np.zeros_like(power), sums, tops)
    for n, found in zip((8, 16, 32, 64), sums, strict=True):
        places = np.floor(np.outer(np.arange(8 * n, 600), np.arange(4, n + 1)) / n + 0.5).astype(int)
        assert found == pytest.approx(power[places].sum(axis=1).max(), rel=1e-5)


def peaked(period, width, height, trend=0.0, steps=10_000, n_series=8):
    time = np.arange(steps)[:, None]
    noise = np.random.default_rng(0).standard_normal((steps, n_series))
    return noise + height * (time % period < width) + trend * time / steps


@pytest.mark.parametrize(
    ("period", "width", "height", "trend", "null"),
    [(431, 9, 2, 0, "years"), (431, 9, 1.2, 0, "years"), (900, 3, 3, 0, "years"), (431, 9, 2, 1.5, "phased")],
)
def test_a_brief_peak_of_any_period_is_found_and_kept(period, width, height, trend, null):
    pairs = tw.analyze(peaked(period, width, height, trend), quantile=0.975, surrogates=199, rng=0).pairs
    assert (pairs["null"].mode()[0], pairs["null_period"].mode()[0]) == (null, period)
    assert (pairs["p"] <= 0.05).mean() < 0.15


@pytest.mark.parametrize(("period", "width", "height"), [(500, 10, 1.5), (900, 3, 3), (1100, 5, 2.5)])
def test_a_large_table_keeps_its_brief_peak_in_nearly_every_pair(period, width, height):
    """Among many series, some show the peak only faintly. Without it, their pairs are false links."""
    data = peaked(period, width, height, n_series=100)
    trains = [upcrossings(series, *np.quantile(series, [0.5, 0.975]), 3) for series in data.T]
    chooser = Chooser.of(Options(), TimeAxis(len(data))).knowing(Record.of(len(data), trains))
    nulls = chooser.choose(chooser.rhythms(trains), *np.triu_indices(len(trains), 1))
    assert np.isclose(nulls.period, period, rtol=0.01).mean() > 0.99


def test_series_with_few_peaks_take_the_brief_season_of_the_table():
    data = pd.DataFrame(peaked(365.25, 21, 2, steps=1826, n_series=12), pd.date_range("2000", periods=1826))
    result = tw.analyze(data, events="peaks", surrogates=19, direct=False, rng=0)
    assert result.series["n_events"].between(30, 59).all()
    assert (result.pairs["null_period"] == 365.25).all()


def test_a_link_still_shows_in_a_sharp_cycle_that_seldom_recurs(tmp_path):
    data = peaked(1200, 15, 3, steps=6000)
    data[2:, 1] = np.where(data[:-2, 0] > 2.2, 5, data[2:, 1])
    tw.analyze(data, quantile=0.975, period=1200, rng=0).save(tmp_path)
    result = tw.load(tmp_path)
    assert result.pair("0", "1").statistics[["significant", "null"]].tolist() == [True, "phased"]
    assert (result.pairs["p"] <= 0.05).mean() < 0.15
    assert result.pair("0", "1").profile().set_index("lag_low")["ratio"].idxmax() == 2


@pytest.mark.parametrize(("calendar", "days"), [("noleap", 365), ("360_day", 360)])
def test_a_model_calendar_has_its_own_year(calendar, days):
    xr = pytest.importorskip("xarray")
    times = xr.date_range("2000", periods=2 * days * 12, freq="12h", calendar=calendar, use_cftime=True)
    data = xr.DataArray(peaked(2 * days, 40, 1.5, steps=len(times)), {"time": times}, ("time", "station"))
    pairs = tw.analyze(data, quantile=0.98, period="year", surrogates=199, rng=0).pairs
    assert set(pairs["null_period"]) == {2 * days}
    assert not pairs["significant"].any()


def responses(onsets, n=60_000):
    """Three units that answer a stimulus. The one connection is from a to b."""
    rng = np.random.default_rng(0)
    drive = signal.lfilter([0.4], [1, -0.9], np.bincount(onsets + 20, minlength=n))
    units = {name: np.flatnonzero(rng.random(n) < 0.008 + np.roll(drive, 4 * i)) for i, name in enumerate("abc")}
    units["b"] = np.union1d(units["b"], units["a"][::8] + 2)
    return tw.Events({name: steps / 1000 for name, steps in units.items()}, step="1ms", start=0, stop=n / 1000)


UNEVEN = np.cumsum(np.random.default_rng(1).integers(400, 700, 100))


def links(events, **options):
    pairs = tw.analyze(events, surrogates=999, rng=0, **options).pairs
    return pairs.query("significant")[["source", "target"]].sum(axis=1).tolist()


def test_a_shared_stimulus_is_no_link_given_its_trials_or_a_timescale():
    events = responses(UNEVEN)
    assert len(links(events)) > 2
    assert links(events, trials=UNEVEN / 1000) == links(events, timescale="5ms") == ["ab"]


def test_trials_laid_end_to_end_need_only_their_length():
    assert links(responses(np.arange(0, 59_000, 500)), trials="500ms") == ["ab"]


@pytest.mark.parametrize("title", ["", "onset\n", "onset\tduration\n"])
def test_trials_come_from_a_file_and_are_saved_as_times(title, tmp_path):
    (tmp_path / "trials.tsv").write_text(
        title + "".join(f"{t / 1000}{chr(9) + '1' if 'dur' in title else ''}\n" for t in UNEVEN)
    )
    options = {"surrogates": 19, "direct": False, "rng": 0}
    events = tw.Events({"a": [1.0, 30.0], "c": [2.0, 50.0]}, step="1ms", start=0, stop=60)
    tw.analyze(events, trials=tmp_path / "trials.tsv", **options).save(tmp_path / "out")
    assert tw.load(tmp_path / "out").options["trials"] == tuple(UNEVEN / 1000)


def test_trials_can_be_dates():
    data = samples.linked()
    result = tw.analyze(data, trials=data.index[::100], surrogates=19, rng=0)
    assert set(result.pairs["null"]) == {"phased"}
    pd.testing.assert_frame_equal(tw.analyze(data, **result.options, rng=0).pairs, result.pairs)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"trials": [5, 900, 2000, 2500]}, "times are dates"),
        ({"trials": ["1990-01-01", "2001-01-01"]}, "at least 4 trials"),
        ({"trials": "absent.csv"}, "no file and no length"),
        ({"trials": 100, "period": 7}, "Give one"),
        ({"timescale": "1h"}, "0.0417 steps of 1 day"),
        ({"timescale": 3, "null": "blocks"}, "sets the null"),
        ({"max_lag": "soon"}, "positive length of time"),
    ],
)
def test_bad_trials_and_spans_are_refused(options, message):
    with pytest.raises(tw.InputError, match=message):
        tw.analyze(samples.linked(), **options)


def test_spans_become_steps():
    options = tw.analyze(samples.linked(), max_lag="1 week", block=pd.Timedelta(days=20), surrogates=9).options
    assert (options["max_lag"], options["block"]) == (7, 20)


def test_a_timescale_refines_an_automatic_step():
    first = np.random.default_rng(0).uniform(0, 600, 300)
    result = tw.analyze(tw.Events({"a": first, "b": first + 0.003}), timescale="10ms", surrogates=99, rng=0)
    assert result.pair("a", "b").statistics["lag_low"] == 3


def test_a_long_record_works_out_its_phases_as_a_short_one_lists_them(monkeypatch):
    def run():
        return tw.analyze(peaked(1000, 15, 3, steps=6000)[:, :3], quantile=0.975, period=1000, surrogates=19, rng=0)

    listed = run()
    monkeypatch.setattr("tailwait._inference.nulls.phases._MOST_LISTED", 0)
    np.testing.assert_allclose(run().pairs["score"], listed.pairs["score"], atol=1e-4)
