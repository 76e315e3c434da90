"""A backtest takes nothing from the future."""

from contextlib import nullcontext

import numpy as np
import pandas as pd
import pytest
from scipy import signal

import tailwait as tw
from forecasts import chain, fit, spikes
from tailwait._api.forecast.result import findings_of
from tailwait._engine.forecast import fold_edges, walk_forward
from tailwait._engine.workers import Workers
from tailwait._events.record import Train
from tailwait._inference.forecast.counts import EventHistory
from tailwait._inference.forecast.model import Target
from tailwait._inference.forecast.terms import Plan
from tailwait._inference.forecast.values import Definition, ValueHistory

LENGTH, HALF = 1500, 750


@pytest.mark.parametrize("options", [{}, {"within": 3, "seasonal": True}, {"transform": "diff", "tail": "lower"}])
def test_no_forecast_depends_on_later_values(options):
    data = chain(LENGTH)
    before = fit(data, targets="b", **options).backtest
    for first in (HALF, 1001, LENGTH - 2):
        changed = data.copy()
        changed.iloc[first:] = 50 * signal.lfilter([1], [1, -0.999], data.iloc[first:, ::-1], axis=0)
        changed.iloc[first + 1 :: 7] = np.nan
        after = fit(changed, targets="b", **options).backtest
        pd.testing.assert_frame_equal(after[: first - HALF], before[: first - HALF], check_exact=True)
        assert not np.allclose(after.iloc[first - HALF], before.iloc[first - HALF])


def test_a_fold_is_fitted_on_nothing_of_its_own():
    """Its first forecast may see the fold's first value, so that is kept."""
    data, changed = chain(LENGTH), chain(LENGTH)
    changed.iloc[HALF + 1 :] += 9
    changed.iloc[HALF + 1 :: 7] += 9  # a weekly cycle
    before, after = (fit(one, 4, targets="b").backtest.iloc[0] for one in (data, changed))
    assert after.equals(before)


def test_the_time_scale_is_that_of_the_first_half():
    noise = chain(LENGTH)["a"]
    smooth = 50 * signal.fftconvolve(noise, signal.windows.hann(80), "same")
    plan = findings_of(fit(noise.where(np.arange(LENGTH) < HALF, smooth), high=1)).plan
    assert (plan.natural_step, plan.carry) == (1, 3)


def test_the_last_fit_is_on_the_whole_record():
    """b follows a only in the last part of the backtest, so no earlier fit can know."""
    data = chain(LENGTH)
    data.iloc[:1250, 1] = data["c"][:1250]
    data.iloc[1250:, 1] = 3 * data["a"].shift()[1250:]
    found = fit(data[["a", "b"]], targets="b", high=2)
    assert found.skill.loc["b", "uses"] == "a"
    assert found.skill.loc["b", "skill"] == found.skill.loc["b", "skill_alone"]


def test_no_forecast_depends_on_later_events(fitted_on_events):
    data = spikes(0, 8000)
    times = {"a": data["a"][data["a"] <= 6000], "b": np.union1d(data["b"], range(6001, 8000, 3))}
    after = fit(tw.Events(times, step=1, start=0, stop=8000), 2).backtest
    pd.testing.assert_frame_equal(after.loc[:6000], fitted_on_events.backtest.loc[:6000], check_exact=True)


@pytest.mark.parametrize(("n_rows", "edges"), [(600, [300, 400, 500, 600]), (203, [101, 135, 169, 203])])
def test_the_second_half_is_cut_into_three(n_rows, edges):
    assert fold_edges(n_rows) == edges


@pytest.mark.parametrize(("options", "is_shown"), [({}, False), ({"progress": True}, True)])
def test_progress_counts_four_fits_for_each_target(monkeypatch, options, is_shown):
    bars, done = [], []

    def progress_bar(*arguments):
        bars.append(arguments)
        return nullcontext(done.append)

    monkeypatch.setattr("tailwait._engine.forecast.progress_bar", progress_bar)
    fit(chain(200), targets=["a", "c"], **options)
    assert (bars, sum(done)) == ([("Fits", 8, is_shown)], 8)


@pytest.fixture
def rows_fitted(monkeypatch):
    """Runs a backtest of one series, and gives the rows of each of its fits."""

    def run(history):
        fits = []
        monkeypatch.setattr(Target, "fit", lambda self, rows, *_: fits.append(rows.tolist()))
        walk_forward(history, [0], np.array([True]), Workers.of(1, None), False)
        return fits

    return run


def values_with(values, lag):
    plan, definition = Plan(4, lag, 1, 0, 10, (), (1, 1)), Definition(0.9, np.nan, False, 3, np.nan, False)
    return ValueHistory(values[None], np.zeros((2, len(values))), np.zeros(len(values)), [definition], plan)


@pytest.mark.parametrize(("lag", "stride"), [(1, 1), (7, 1), (8, 2), (13, 3)])
def test_a_fit_takes_the_rows_whose_outcome_is_past_and_fewer_of_a_smooth_series(rows_fitted, lag, stride):
    fits = rows_fitted(values_with(np.arange(60.0), lag))
    assert fits == [list(range(0, start - 4, stride)) for start in (30, 40, 50, 60)]


def test_a_fit_leaves_out_missing_rows_and_unknown_outcomes(rows_fitted):
    values = np.arange(60.0)
    values[[10, 11]] = np.nan  # half the horizon of rows 7 to 9
    assert rows_fitted(values_with(values, 1))[0] == [*range(7), *range(12, 26)]


def test_among_spaced_rows_of_event_times_the_horizon_counts_in_steps(rows_fitted):
    steps, rows = np.array([7, 90]), np.arange(0, 300, 5)
    plan = Plan(40, 10, 1, 0, 10, (), (1, 1))
    history = EventHistory([Train(steps, steps, steps, steps[:0])], rows, np.zeros((2, 60)), [3], plan)
    assert rows_fitted(history) == [list(range(start - 8)) for start in (30, 40, 50, 60)]
