"""A fitted forecast on new event times."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import tailwait as tw
from forecasts import chain, firing, fit, spikes, with_notes
from tailwait._api.forecast.history import history_of
from tailwait._api.forecast.latest import latest
from tailwait._api.forecast.new_rows import recent_of
from tailwait._api.forecast.result import findings_of, forecast_of, up_to_date
from tailwait._inference.forecast.terms import Plan
from tailwait._io.entry import on_axis


@pytest.mark.parametrize("start", [8000, 7900])
def test_new_events_alone_get_the_chances_that_the_whole_record_would(fitted_on_events, start):
    chances, notes = with_notes(fitted_on_events.predict, spikes(start, 8500))
    pd.testing.assert_frame_equal(chances.loc[8000:], fitted_on_events.predict(spikes(0, 8500)).loc[8000:])
    assert (chances.index[0], notes) == (start, [])


def test_the_events_kept_are_those_of_the_longest_window():
    events, plan = on_axis(tw.Events({"a": [0, 12, 13, 20, 21], "b": [15]})), Plan(1, 1, 1, 3, 8, (), (1, 1))
    assert recent_of(events, plan, range(5, 21)).to_dict("list") == {"series": [0, 0, 1], "age": [7, 0, 5]}


def test_a_forecast_that_is_brought_up_to_date_keeps_old_and_new_events(fitted_on_events):
    moved = forecast_of(up_to_date(findings_of(fitted_on_events), spikes(8000, 8200)))
    whole = fitted_on_events.predict(spikes(0, 8500))
    np.testing.assert_allclose(moved.now["chance"], whole.loc[8199])
    pd.testing.assert_frame_equal(moved.predict(spikes(8200, 8500)), whole.loc[8200:])


def test_an_absent_series_and_the_steps_before_the_new_ones_count_as_silent(fitted_on_events):
    old = spikes(0, 8000)
    whole = tw.Events({"a": old["a"], "b": [*old["b"], 8040]}, start=0, stop=8100)
    chances, notes = with_notes(fitted_on_events.predict, tw.Events({"b": [8040]}, start=8030, stop=8100))
    pd.testing.assert_frame_equal(chances, fitted_on_events.predict(whole).loc[8030:])
    assert notes == ["The new data have no events of a, which counts as silence."]


def test_after_a_quiet_spell_the_latest_event_may_be_given_again(fitted_on_events):
    old = spikes(0, 8000)
    last = max(old["a"][-1], old["b"][-1])
    again = tw.Events({name: old[name][old[name] == last] for name in "ab"}, stop=8300)
    whole = tw.Events({name: old[name] for name in "ab"}, start=0, stop=8300)
    pd.testing.assert_frame_equal(fitted_on_events.predict(again).loc[8000:], fitted_on_events.predict(whole)[8000:])


def test_a_spell_without_any_event_can_be_forecast_but_not_analysed(fitted_on_events):
    old, quiet = spikes(0, 8000), tw.Events({"a": [], "b": []}, step=1, start=8000, stop=8300)
    whole = tw.Events({name: old[name] for name in "ab"}, start=0, stop=8300)
    pd.testing.assert_frame_equal(fitted_on_events.predict(quiet), fitted_on_events.predict(whole).loc[8000:])
    with pytest.raises(tw.InputError, match="There are no events"):
        tw.analyze(quiet)


@pytest.mark.parametrize(("start", "covered"), [(8265, None), (8266, 255), (9000, 10), (7732, 255), (100, 10)])
def test_a_note_says_if_under_half_of_the_longest_window_is_known(fitted_on_events, start, covered):
    note = (
        f"The model looks back 512 steps, but the new data and the rows that it kept cover only {covered} steps of"
        " that. The rest counts as without events. For the best chances, give the rows since the model was fitted."
    )
    new = tw.Events({"a": [start], "b": [start + 9]})
    assert with_notes(fitted_on_events.predict, new)[1] == ([note] if covered else [])


def test_a_series_that_is_not_observed_at_the_end_is_told(fitted_on_events):
    findings, new = findings_of(fitted_on_events), on_axis(spikes(8000, 8500))
    new = replace(new, gaps=[np.array([499, 500]), np.array([0, 499])])
    history = history_of(new, findings.options, findings.quantiles, findings.plan, range(500))
    assert latest(findings, history, pd.Index([8499])).warnings_now == (
        "There is no chance for a: its own latest values are missing.",
        "The latest values of a are missing, and some models use them. The chances for b come from its own past alone.",
    )


@pytest.mark.parametrize(
    ("new", "message"),
    [
        (tw.Events({"a": [1, 90], "b": [3, 70]}, step=5), "1 step, but the new data have steps of 5 time units"),
        (tw.Events({"A": [1, 90], "b": [3, 70]}), "needs a, which the new data lack. They have A"),
        (chain(30), "fitted on event times, but these are values"),
    ],
)
def test_new_events_that_do_not_fit_are_refused(fitted_on_events, new, message):
    with pytest.raises(tw.InputError, match=message):
        fitted_on_events.predict(new)


def events_at(times, first, stop):
    """Those of the steps from `first` to `stop`. The last has one, so that the record reaches it."""
    fired = firing(len(times), 0.3)
    fired["a"][stop - 1] = True
    return {name: times[first:stop][own[first:stop]] for name, own in fired.items()}


def test_an_automatic_step_gives_way_to_the_model_s():
    times = pd.date_range("2020", periods=640, freq="10min", tz="Asia/Tokyo")
    old, new = events_at(times, 0, 600), events_at(times, 600, 640)
    found = fit(tw.Events(old, step="10min"), 2)
    chances = found.predict(tw.Events({name: new[name].tz_convert("UTC") for name in "ba"}, start=times[600]))
    whole = found.predict(tw.Events({name: old[name].append(new[name]) for name in "ab"}, step="10min"))
    np.testing.assert_allclose(chances, whole[-40:])
    assert (chances.index == times[600:]).all()


@pytest.mark.parametrize("week", ["Mon Tue Wed Thu Fri", "Sun Mon Tue Wed Thu"])
def test_events_on_working_days_go_on_across_the_weekend(week):
    days = pd.bdate_range("2000", periods=800, freq="C", weekmask=week)  # the fit ends with a week
    old = events_at(days, 0, 600)
    found = fit(tw.Events(old, start=days[0]), 2)
    for first, stop in ((600, 612), (604, 800), (594, 612)):  # only many events show their weekends
        new = events_at(days, first, stop)
        whole = {name: old[name][old[name] < days[first]].append(new[name]) for name in "ab"}
        chances, after_the_fit = found.predict(tw.Events(new, start=days[first])), slice(days[max(first, 600)], None)
        assert chances.index.tolist() == days[first:stop].tolist()
        expected = found.predict(tw.Events(whole, start=days[0]))
        pd.testing.assert_frame_equal(chances[after_the_fit], expected[after_the_fit])


def test_a_weekend_day_with_an_event_is_a_step_and_monday_follows_it():
    days = pd.bdate_range("2000-01-03", periods=305)
    found = findings_of(fit(tw.Events(events_at(days, 0, 300), start=days[0]), targets="b"))
    saturday = days[304] + pd.Timedelta(days=1)
    week = {"a": days[[300, 302]].append(pd.DatetimeIndex([saturday])), "b": days[[304]]}
    monday = pd.DatetimeIndex([saturday + pd.Timedelta(days=2)])
    together = forecast_of(found).predict(tw.Events({name: own.append(monday) for name, own in week.items()}))
    assert together.index.day_name().str[:2].tolist() == ["Mo", "Tu", "We", "Th", "Fr", "Sa", "Mo"]
    moved = forecast_of(up_to_date(found, tw.Events(week)))
    np.testing.assert_allclose(moved.predict(tw.Events({"a": monday, "b": monday})), together[-1:])
