"""Event times on their steps: the axis, the gaps, the notes and the account."""

import numpy as np
import pandas as pd
import pytest

import tailwait as tw
from tailwait._io import prepare
from tailwait._io.options import ReadOptions
from tailwait._io.series import observed
from tailwait._io.series.events import events_from_lists
from tailwait._io.tables.table import EventLists
from tailwait._io.time.event_bins import Ruler

INF = np.inf


def listed(times, seen=None, title="time_s", **fields):
    spans = {name: np.array(own, float).reshape(-1, 2) for name, own in (seen or {}).items()}
    return EventLists({name: pd.Index(own, name=title) for name, own in times.items()}, observed=spans, **fields)


def binned(*given, timescale=None, **options):
    return prepare(tw.Events(listed(*given), **options), timescale)


def plain(arrays):
    return [array.tolist() for array in arrays]


@pytest.mark.parametrize(
    ("spans", "gaps"),
    [
        ([[-INF, INF]], []),
        ([[10.5, 29.5]], []),
        ([[10.6, 29.4]], [0, 1, 9, 10]),
        ([[12, 16], [19, 25]], [0, 1, 3, 5, 7, 10]),
        ([[-INF, 13], [14.5, 15.5], [26, INF]], [1, 8]),
        ([[0, 5]], [0, 10]),
        ([[40, 50]], [0, 10]),
        ([], [0, 10]),
    ],
)
def test_a_step_counts_if_all_of_it_within_the_record_is_observed(spans, gaps):
    """Ten steps of 2 from 10, for a record from 10.5 to 29.5."""
    assert observed.gaps_of(np.array(spans, float).reshape(-1, 2), Ruler(10, 2), 10, (10.5, 29.5)).tolist() == gaps


def test_each_event_that_is_lost_is_counted_once():
    times = {"a": [0.5, 2.1, 2.2, 2.3, 4.2, 5.5, 5.6, 8.5], "b": [3.5, 6.5, 11, 12, 13]}
    found = binned(times, {"a": [[0, 4.5], [7, 20]]}, step=1, start=1, stop=10)
    assert (plain(found.steps), plain(found.gaps)) == ([[1, 7], [2, 5]], [[3, 6], []])
    assert found.notes == [
        "Left out 4 events before the start or after the end.",
        "Left out 2 events of a at unobserved or invalid times.",
        "Left out 1 event in steps of 1 second that were only partly observed.",
        "Merged 2 of 7 events with an earlier one of the same series in the same step of 1 second.",
    ]
    assert found.missing_shares == [3 / 9, 0]
    assert found.account == (
        "Event times. 2 series, 4 events, 9 steps of 1 second, 1 to 9. "
        "0.0% to 33.3% of that time, by series, is unobserved, and counts as gaps."
    )


@pytest.mark.parametrize(("lost", "said"), [(1, "Under 0.1%"), (2, "0.1%"), (500, "25.0%")])
def test_the_account_of_a_gap_that_all_share(lost, said):
    found = binned({"a": [1.5], "b": [2.5]}, dict.fromkeys("ab", ((0, 5), (5 + lost, 2000))), step=1)
    assert found.account.endswith(f"0 to 1999. {said} of that time is unobserved, and counts as gaps.")


def test_the_record_spans_the_stated_times_and_every_event():
    found = binned({"a": [4.5], "b": [0.5, 6.5], "c": []}, {"a": [[3, 9]], "c": []}, step=1)
    assert (found.axis.n_steps, plain(found.gaps)) == (9, [[0, 3], [], [0, 9]])
    found = binned({"a": [4.5], "b": [2.5, 6.5]}, {"a": [[-INF, 3], [4, INF]]}, step=1)
    assert (found.axis.describe(), plain(found.gaps)) == ("5 steps of 1 second, 2 to 6", [[1, 2], []])


def test_observed_seconds_are_put_in_the_unit_of_the_events():
    found = binned({"a": [7.0, 570.0], "b": [290.0]}, {"a": [[0.007, 0.1], [0.3, 0.58]]}, "time_ms", step=10)
    assert (plain(found.steps), plain(found.gaps)) == ([[0, 57], [29]], [[10, 30], []])
    assert (found.axis.step_seconds, found.time_unit, found.notes) == (0.01, "millisecond", [])


@pytest.mark.parametrize(
    ("times", "seen", "options", "message"),
    [
        ([1.5], {"a": [[0, 0.5], [1.2, 1.8], [2.5, 3]]}, {"step": 1}, "step of 1 second that is wholly observed"),
        ([1.5], {}, {"start": 2}, "lies between the start and the end"),
        ([1.5], {}, {"start": 1.5, "stop": 1.5}, "is not before the end"),
        (pd.to_datetime(["2020-01-01"]), {"a": [[0, 1]]}, {}, "observed in seconds, but others have dates"),
        (pd.to_datetime(["2020-01-01"]), {}, {"step": 5}, "must be a fixed length"),
    ],
)
def test_refusals(times, seen, options, message):
    with pytest.raises(tw.InputError, match=message):
        binned({"a": times}, seen, **options)


def test_whole_numbers_are_steps_without_remark():
    found = prepare(tw.Events({"a": [3, 3, 8], "b": [5]}))
    assert found.notes == ["Merged 1 of 4 events with an earlier one of the same series in the same step."]
    assert (found.axis.step_seconds, found.time_unit) == (None, "step")
    assert found.account == "Event times. 2 series, 3 events, 6 steps, 3 to 8."


@pytest.mark.parametrize(
    ("times", "step", "seconds", "note"),
    [
        ([1000, 3000], "500Hz", [2, 6], "Read the times as sample numbers at 500 Hz."),
        ([1000.0, 3000.0], "500Hz", [2, 6], "Read the times as sample numbers at 500 Hz."),
        ([1000, 3000], "2ms", [1000, 3000], "The times are whole numbers, and were read as seconds."),
        ([1000, 3000.5], "500Hz", [1000, 3000.5], ""),
        ([1000, 3000], "1Hz", [1000, 3000], ""),
        (pd.Index([1000, 3000], name="time_s"), "500Hz", [1000, 3000], ""),
    ],
)
def test_whole_numbers_beside_a_rate_are_samples(times, step, seconds, note):
    events = tw.Events({"a": times, "b": []}, step=step)
    found = prepare(events)
    assert events["a"].tolist() == found.times(found.steps[0]).tolist() == seconds
    assert ([one[: len(note)] for one in found.notes], found.time_unit) == ([note] * bool(note), "second")


def test_a_reader_s_events_keep_their_origin_notes_and_chosen_sites():
    sites = pd.DataFrame({"label": ["good", "mua", "noise"]}, list("abc"))
    lists = listed({"a": [100, 900], "b": [500], "c": [300, 1500]}, title=None, origin="x", notes=["N."], sites=sites)
    options = ReadOptions(columns=["c", "a"], step="1000Hz", resample="100ms", start=0.2, end=1)
    found = prepare(events_from_lists(lists, options))
    assert (found.names, plain(found.steps), set(found.sites.index)) == (["c", "a"], [[1], [7]], {"a", "c"})
    assert found.account == "x: event times. 2 series, 2 events, 8 steps of 100 milliseconds, 0.2 to 0.9."
    assert [note[:8] for note in found.notes] == ["N.", "Read the", "Left out"]


@pytest.mark.parametrize(
    ("timescale", "step", "seconds"), [("50ms", None, 0.005), ("1h", None, 1), (5, None, 1), ("50ms", "2s", 2)]
)
def test_an_automatic_step_gives_way_to_a_tenth_of_the_timescale(timescale, step, seconds):
    found = binned({"a": [3, 8, 30], "b": [5]}, timescale=timescale, step=step, start=2, stop=12)
    assert (found.axis.step_seconds, found.axis.n_steps) == (pytest.approx(seconds), round(10 / seconds))
    assert ("Event times were put on steps of 1 second." in found.notes[0]) == (seconds == 1)


def test_dated_events_between_a_start_and_a_stop():
    times = pd.to_datetime(["2020-03-29 01:30", "2020-03-29 03:30"]).tz_localize("Europe/Berlin")
    found = prepare(tw.Events([times, times[:1].tz_convert("UTC")], step="30min", start="2020-03-29", stop=times[1]))
    assert (plain(found.steps), found.axis.step_seconds, found.time_unit) == ([[3, 5], [3]], 1800, None)
    assert found.times([3, 5]).tolist() == times.tolist()
    assert found.end_times([5])[0] == times[1] + pd.Timedelta("30min")


def test_a_friday_ends_before_the_monday_that_follows_it():
    days = pd.bdate_range("2020-01-06", periods=61)
    found = prepare(tw.Events([days.delete(7), days[:1]], start="2020-01-05"))
    assert found.axis.describe() == "61 steps of 1 trading day, 2020-01-06 to 2020-03-30"
    assert found.axis.step_seconds == pytest.approx(86_400 * 86 / 61)
    assert found.times([4, 5]).day.tolist() == [10, 13]
    assert found.end_times([4, 5]).day.tolist() == [11, 14]


def test_times_that_are_not_chosen_join_each_series_gaps():
    found = binned({"a": [0.5, 2.5, 6.5, 9.5], "b": [4.5, 7.5]}, {"a": [[0, 3], [5, 10]]}, step=1)
    kept = found.only_during(np.array([[2, 4], [6, 8]]))
    assert (plain(kept.steps), plain(kept.gaps)) == ([[2, 6], [7]], [[0, 2, 3, 6, 8, 10], [0, 2, 4, 6, 8, 10]])
    assert binned({"a": [3, 30], "b": [5]}).only_during(np.array([[0, 9]])).at_step is None


def test_the_first_series_may_be_empty_and_the_times_far_from_zero():
    days = pd.to_datetime(["2020-01-01 06:00", "2020-01-01 18:00"])
    found = prepare(tw.Events({"a": [], "b": days}, start="2020-01-01"))
    assert found.times(found.steps[1]).tolist() == days.tolist()
    found = binned({"a": [], "b": [10**9 + 3, 10**9 + 80]})
    assert (plain(found.steps), found.axis.step) == ([[], [0, 77]], 1)
    lists = EventLists({"a": pd.Index([]), "b": pd.Index([5.0], name="time_ms")}, observed={"b": np.array([[0, 0.02]])})
    assert prepare(tw.Events(lists, step=1)).axis.n_steps == 20


def test_dates_keep_their_nanoseconds():
    times = pd.to_datetime(10**18 + np.array([0, 300, 2000]))
    assert plain(prepare(tw.Events([times, times[:1]], step="100ns")).steps) == [[0, 3, 20], [0]]


def test_a_series_that_is_not_chosen_does_not_stretch_the_record():
    lists = listed({"a": [2.5], "b": [4.5], "c": [1.5]}, {"c": [[0, 100]]})
    assert prepare(events_from_lists(lists, ReadOptions(columns=["a", "b"], step=1))).axis.n_steps == 3


@pytest.mark.parametrize(("step", "monday"), [("1day", 7), ("12h", 14)])
def test_dates_on_a_stated_step_keep_their_weekends(step, monday):
    assert prepare(tw.Events([pd.bdate_range("2020-01-06", periods=61), []], step=step)).steps[0][5] == monday


def test_the_days_are_those_of_the_first_series_zone():
    night = pd.to_datetime(["2020-01-02 00:30"]).tz_localize("Europe/Berlin")
    assert plain(prepare(tw.Events([night, night.tz_convert("UTC")], step="1day")).steps) == [[0], [0]]


def test_intervals_that_all_but_touch_lose_no_event():
    spans = np.array([[-3000, -2000 - 1e-10], [-2000, -1000]])
    times = pd.Index([-3000 - 1e-10, -2000, -1000, -999.9])
    assert observed.while_observed(times, spans).tolist() == times[:3].tolist()
