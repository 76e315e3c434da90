"""What is fixed before any fit, and the data as the models get them."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import signal

import tailwait as tw
from forecasts import chain, spikes
from tailwait._api.forecast import history as preparing
from tailwait._api.forecast.history import history_of, natural_step_of, plan_for, quantiles_of, with_waves
from tailwait._events.calendar import Calendar
from tailwait._inference.forecast.terms import Plan
from tailwait._io.entry import on_axis
from tailwait._options import Options

PLAN = Plan(1, 1, 1, 3, 20, (), (1, 1))


def plan_of(source, n_steps, within=1, natural_step=1, **options):
    """The plan for a stretch of `n_steps` with the step of `source`."""
    axis = replace(source.axis, natural_step=natural_step)
    return plan_for(source, axis, Options(**options), within, range(7, 7 + n_steps))


def history_for(source, plan=PLAN, span=None, **options):
    span, options = span or range(source.axis.n_steps), Options(**options)
    return history_of(source, options, quantiles_of(options, source.names, plan, span), plan, span)


def harmonics(phase):
    turn = 2 * np.pi * np.asarray(phase)
    return np.column_stack([np.cos(turn), np.sin(turn), np.cos(2 * turn), np.sin(2 * turn)])


@pytest.mark.parametrize(
    ("freq", "n_steps", "cycles"),
    [
        ("D", 1461, ()),
        ("D", 1462, ("year",)),
        ("h", 239, ()),
        ("h", 240, ("day",)),
        ("12h", 20, ("day",)),
        ("6h", 5844, ("year", "day")),
        ("MS", 48, ("year",)),
        ("YS", 500, ()),
    ],
)
def test_a_cycle_needs_two_years_or_five_days_in_half_the_record(freq, n_steps, cycles):
    assert plan_of(on_axis(chain(40, freq)), n_steps).cycles == cycles


def test_seconds_without_dates_have_no_cycle():
    assert plan_of(on_axis(chain(40).to_numpy(), step="1h"), 50_000).cycles == ()
    assert plan_of(on_axis(chain(40).to_numpy()), 50_000).cycles == ()


@pytest.mark.parametrize(("within", "natural_step", "lag"), [(5, 1, 1), (1, 40, 10), (25, 40, 25), (90, 40, 40)])
def test_a_change_is_over_the_horizon_but_a_quarter_to_a_whole_natural_step(within, natural_step, lag):
    plan = plan_of(on_axis(chain(40)), 1000, within, natural_step)
    assert plan == Plan(within, lag, natural_step, carry=3 * natural_step, longest=100, cycles=(), nodes=(1, 1))


@pytest.mark.parametrize(("within", "lag"), [(1, 1), (7, 1), (8, 2), (41, 10)])
def test_the_shortest_window_of_events_is_a_quarter_of_the_horizon(within, lag):
    assert plan_of(on_axis(spikes(0, 300)), 1000, within).lag == lag


@pytest.mark.parametrize(
    ("freq", "n_steps", "nodes"),
    [
        ("D", 2400, (24, 1)),
        ("D", 2398, (12, 1)),
        ("MS", 2400, (12, 1)),
        ("MS", 1198, (6, 1)),
        ("MS", 100, (6, 1)),
        ("h", 2400, (1, 24)),
        ("6h", 6000, (24, 4)),
        ("3h", 12_000, (24, 8)),
    ],
)
def test_each_time_of_a_seasonal_level_gets_a_hundred_values(freq, n_steps, nodes):
    source = on_axis(chain(40, freq))
    assert plan_of(source, n_steps, seasonal={"b": True}).nodes == nodes
    assert plan_of(source, n_steps).nodes == (1, 1)


@pytest.mark.parametrize(
    ("n_natural_steps", "quantile"),
    [(3201, 0.975), (3199, 0.95), (1601, 0.95), (1599, 0.9), (801, 0.9), (799, 0.8), (200, 0.8)],
)
def test_the_automatic_quantile_leaves_forty_extremes_in_half_the_record(n_natural_steps, quantile):
    options, span = Options(quantile={"b": 0.99}, high={"c": 4}), range(50, 50 + 3 * n_natural_steps)
    found = quantiles_of(options, list("abc"), PLAN._replace(natural_step=3), span)
    assert found == {"a": quantile, "b": 0.99, "c": None}


def test_the_natural_step_comes_from_the_first_half_of_the_chosen_steps():
    noise = chain(4000).to_numpy()
    smooth = signal.fftconvolve(noise, signal.windows.hann(80)[:, None], "same", axes=0)

    def natural_step(values, span):
        return natural_step_of(on_axis(values), Options(), span)

    alone = natural_step(np.vstack([smooth[:2000], np.full((2000, 3), np.nan)]), range(4000))
    assert natural_step(np.vstack([smooth[:2000], 50 * noise[2000:]]), range(4000)) == alone > 1
    assert natural_step(np.vstack([smooth[:2000], 50 * noise[2000:]]), range(1000, 3000)) == alone
    assert natural_step(np.vstack([noise[:2000], 50 * smooth[2000:]]), range(4000)) == 1


def test_values_are_transformed_turned_and_cut_to_the_chosen_steps():
    data, plan = chain(60), PLAN._replace(natural_step=4, cycles=("year",))
    by_series = {"tail": {"b": "lower"}, "transform": {"c": "diff"}, "high": {"b": -2}, "low": {"b": -0.5}}
    history = history_for(on_axis(data), plan, range(10, 50), quiet={"c": 5}, seasonal={"a": True}, **by_series)
    np.testing.assert_allclose(history.values.T, data.assign(b=-data["b"], c=data["c"].diff())[10:50], rtol=1e-6)
    expected = [  # quantile, high, is_seasonal, quiet, low, is_change
        (0.8, np.nan, True, 12, np.nan, False),
        (np.nan, 2, False, 12, 0.5, False),
        (0.8, np.nan, False, 5, np.nan, True),
    ]
    np.testing.assert_array_equal(history.definitions, expected)
    np.testing.assert_allclose(history.season[:, 1:], harmonics(np.arange(10, 50) / 366), atol=1e-6)


@pytest.mark.parametrize("cycles", [("year",), ("day",), ("year", "day")])
@pytest.mark.parametrize("are_events", [False, True])
def test_the_season_is_the_time_of_year_and_of_day(are_events, cycles):
    times = pd.date_range("2000-12-29 00:10:20", periods=30, freq="5h")
    data = chain(30).set_axis(times)
    source = on_axis(tw.Events({"a": times}, step="5h", start=times[0]) if are_events else data)
    season = history_for(source, PLAN._replace(cycles=cycles), range(4, 30)).season
    new_year = pd.to_datetime(times.year.astype(str))
    phases = {
        "year": (times - new_year) / pd.to_timedelta(np.where(times.year == 2000, 366, 365), "D"),
        "day": (times - times.normalize()) / pd.Timedelta(days=1),
    }
    expected = np.hstack([np.ones((30, 1)), *(harmonics(phases[cycle]) for cycle in cycles)])
    np.testing.assert_allclose(season, expected[4:], atol=1e-6)


def test_events_count_from_the_first_chosen_step():
    history = history_for(on_axis(tw.Events({"a": [0, 12, 29, 30, 40]})), span=range(10, 30))
    assert history.trains[0].steps.tolist() == [-10, 2, 19]
    assert (history.rows.tolist(), history.quiet) == (list(range(20)), [3])


@pytest.mark.parametrize(
    ("limit", "most", "rows"),
    [
        ("_MOST_ROWS", 12, range(12)),
        ("_MOST_ROWS", 11, [0, 2, 4, 6, 8, 10, 11]),
        ("_MOST_CELLS", 2 * 4 * 3, [0, 4, 8, 11]),  # two series, four windows, three rows
    ],
)
def test_too_many_steps_of_events_are_thinned_but_keep_the_last(monkeypatch, limit, most, rows):
    monkeypatch.setattr(preparing, limit, most)
    assert history_for(on_axis(tw.Events({"a": [0, 5], "b": [11]}))).rows.tolist() == list(rows)


def test_too_many_values_are_refused(monkeypatch):
    monkeypatch.setattr(preparing, "_MOST_CELLS", 18 * 40)
    assert len(history_for(on_axis(chain(40))).rows) == 40
    with pytest.raises(tw.InputError, match="holds 18 terms for each of 41 steps, which is too many"):
        history_for(on_axis(chain(41)))


def waves_of(times, period, first=0, **reading):
    """Those found if a cycle runs from the step `first` on."""
    steps = np.arange(len(times))
    data = chain(len(times)).set_axis(times).add(3 * np.cos(2 * np.pi * steps / period) * (steps >= first), axis=0)
    panel = on_axis(data, **reading)
    return with_waves(PLAN, history_for(panel), panel).waves


@pytest.mark.parametrize(("freq", "period"), [("D", 7), ("3h", 8), ("MS", 12), ("W", 365.25 / 7)])
def test_a_cycle_of_the_calendar_gets_its_exact_frequency(freq, period):
    assert waves_of(pd.date_range("2000", periods=1000, freq=freq), period)[0] == pytest.approx(1 / period, rel=1e-9)


def test_no_wave_comes_from_the_second_half_or_from_uneven_steps():
    assert waves_of(pd.date_range("2000", periods=1000), 7, first=500) == ()
    assert waves_of(pd.bdate_range("2000", periods=1000), 5) == ()
    hours = pd.date_range("2000", periods=3000, freq="h")
    for calendar in ("trading", "rows"):
        assert waves_of(hours[hours.hour < 8], 8, calendar=calendar) == ()


@pytest.mark.parametrize("freq", ["15min", "D", "W", "MS", "QS"])
def test_the_clock_counts_steps_from_an_origin_that_later_rows_share(freq):
    whole, later = (on_axis(chain(60, freq)[first:]) for first in (0, 33))
    clock = preparing._clock(whole, Calendar(whole))
    np.testing.assert_allclose(clock - clock[0], np.arange(60), atol=0.1)
    np.testing.assert_allclose(preparing._clock(later, Calendar(later)), clock[33:], rtol=1e-12)


def test_the_clock_of_a_climate_model_counts_its_own_days():
    cftime = pytest.importorskip("cftime")
    days = cftime.num2date(np.arange(340, 380), "days since 2000-01-01", "360_day")
    panel = on_axis(chain(40).set_axis(pd.Index(days)))
    np.testing.assert_allclose(preparing._clock(panel, Calendar(panel)), 2000 * 360 + np.arange(340, 380), rtol=1e-12)


def test_a_wave_keeps_its_phase_within_chosen_steps():
    panel = on_axis(chain(40).set_axis(pd.Index(100 + np.arange(40) / 2, name="time")))
    season = history_for(panel, PLAN._replace(waves=(1 / 7,)), range(5, 30)).season
    np.testing.assert_allclose(season[:, 1:], harmonics(np.arange(205, 230) / 7)[:, :2], atol=1e-6)
