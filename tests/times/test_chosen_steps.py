"""The times that users choose or label, as steps."""

import json
import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import tailwait as tw
from tailwait._io import prepare
from tailwait._times import chosen_steps, chosen_steps_again, first_steps_from, labelled_steps


def panel(index):
    return prepare(pd.DataFrame(np.random.default_rng(0).normal(size=(len(index), 2)), index, ["a", "b"]))


DATES = pd.date_range("2000-01-01", "2003-12-31")
DAILY = panel(DATES)
BERLIN = panel(pd.date_range("2020-10-24", periods=96, freq="h", tz="Europe/Berlin"))
TRADING = panel(pd.bdate_range("2020-01-06", periods=200))
TENTHS = panel(pd.Index(np.arange(100) * 0.1, name="time_s"))
MODEL = panel(xr.date_range("2000-01-01", periods=720, calendar="360_day", use_cftime=True))
SPIKES = prepare(tw.Events({"a": [0.5, 70], "b": [1, 130]}, step="1ms", start=0, stop=50_000))
WEEKDAYS = prepare(tw.Events({"a": TRADING.index[::2], "b": TRADING.index[1::2]}))
BARE = prepare(tw.Events({"a": [0, 5], "b": [7, 99]}))


class IntervalSet:
    __module__ = "pynapple.core"
    start = (0, 120)

    def as_dataframe(self):
        return pd.DataFrame({"start": self.start, "end": [60, 180], "label": ["rest", "run"]})


class TimeIntervals:
    __module__ = "pynwb.epoch"
    colnames = ("start_time", "stop_time", "tags")

    def to_dataframe(self):
        return pd.DataFrame({"start_time": [0, 120], "stop_time": [60, 180], "tags": [["rest"], ["run"]]})


MINUTES = [[0, 60_000], [120_000, 180_000]]


@pytest.mark.parametrize(
    ("source", "during", "expected"),
    [
        (DAILY, ("2001", "2002"), [[366, 1096]]),
        (DAILY, np.array([[2001, 2001], [2002, 2002]]), [[366, 1096]]),
        (DAILY, "2003-12.., ..2000-01", [[0, 31], [1430, 1461]]),
        (DAILY, [(None, DATES[9]), (DATES[5].date(), np.datetime64("2000-01-20"))], [[0, 20]]),
        (DAILY, pd.DataFrame({"Start date": DATES[[3, 1450]], "End date": [DATES[4], None]}), [[3, 5], [1450, 1461]]),
        (DAILY, pd.Series(DATES.year == 2001, DATES)[::-1], [[366, 731]]),
        (DAILY, DATES.year == 2001, [[366, 731]]),
        (BERLIN, ("2020-10-25", "2020-10-25"), [[24, 49]]),
        (BERLIN, ("2020-10-25 01:00Z", "2020-10-25 03:00"), [[27, 29]]),
        (BERLIN, np.isin(np.arange(96), [0, 27]), [[0, 1], [27, 28]]),
        (TRADING, ("2020-01-11", "2020-01-19"), [[5, 10]]),
        (TRADING, pd.Series(True, pd.date_range("2020", "2021")), [[0, 200]]),
        (TENTHS, (0.3, 0.7), [[3, 8]]),
        (TENTHS, "300ms..700ms", [[3, 8]]),
        (TENTHS, pd.Series(np.arange(100) < 4, np.arange(100) / 10), [[0, 4]]),
        (MODEL, ("2000-2", "2000-02-30"), [[30, 60]]),
        (MODEL, pd.Series(np.arange(720) >= 59, MODEL.index), [[59, 720]]),
        (SPIKES, "0..60,120..180", MINUTES),
        (SPIKES, IntervalSet(), MINUTES),
        (SPIKES, TimeIntervals(), MINUTES),
        (SPIKES, pd.DataFrame({"start_min": [0, 2], "stop_min": [1, 3]}), MINUTES),
        (SPIKES, [(0.0005, 0.0035), (0.0035, 0.0079)], [[1, 7]]),
        (SPIKES, (49_999, np.inf), [[49_999_000, 50_000_000]]),
        (SPIKES, (-np.inf, 1), [[0, 1000]]),
        (SPIKES, [(2, 3), (0, 2.5), (1, 1.5)], [[0, 3000]]),
        (TENTHS, [True, np.True_] + [False] * 98, [[0, 2]]),
        (TENTHS, pd.array([None, True] + [False] * 98, "boolean"), [[1, 2]]),
        (TENTHS, (True,) * 3 + (False,) * 97, [[0, 3]]),
        (TENTHS, pd.Index(np.arange(100) < 3), [[0, 3]]),
        (TENTHS, (9.9, None), [[99, 100]]),
        (DAILY, pd.Series(DATES.year == 2001, DATES.astype(str)), [[366, 731]]),
        (BERLIN, pd.Series(np.arange(96) < 27, BERLIN.index.tz_convert("UTC")), [[0, 27]]),
        (WEEKDAYS, pd.Series(np.arange(200) < 5, TRADING.index), [[0, 5]]),
        (WEEKDAYS, ("2020-01-07", "2020-01-10"), [[1, 5]]),
        (WEEKDAYS, np.arange(200) % 195 < 5, [[0, 5], [195, 200]]),
    ],
)
@pytest.mark.filterwarnings("error::tailwait.TailwaitWarning")
def test_chosen_steps_and_their_plain_form(source, during, expected):
    intervals, plain = chosen_steps(during, source)
    assert intervals.tolist() == expected
    assert chosen_steps(json.loads(json.dumps(plain, allow_nan=False)), source)[0].tolist() == expected


def test_chosen_steps_are_those_that_read_keeps():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(1.0, BERLIN.index, ["a", "b"])
    for _ in range(10):
        start, end = (str(time) for time in BERLIN.index[np.sort(rng.choice(np.arange(0, 96, 3), 2, replace=False))])
        end = end[: rng.choice([10, 25])]
        ((first, stop),), _ = chosen_steps((start, end), BERLIN)
        assert list(BERLIN.index[first:stop]) == list(tw.read(frame, start=start, end=end).index)


@pytest.mark.parametrize(
    "text",
    ["start,stop,state\n0,60,rest\n120,180,run\n", "0,60,rest\n120,180,run\n", "from;to;x\n0,0;60;rest\n120;180;run\n"],
)
def test_a_file_of_intervals(tmp_path, text):
    path = tmp_path / "times.txt"
    path.write_text(text)
    assert chosen_steps(path, SPIKES)[0].tolist() == MINUTES
    assert list(labelled_steps(str(path), SPIKES)) == ["rest", "run"]


@pytest.mark.parametrize("intervals", [IntervalSet(), TimeIntervals()])
def test_other_libraries_intervals_are_in_seconds_whatever_the_data_s_unit(intervals):
    minutes = panel(pd.Index(np.arange(10), name="time_min"))
    assert chosen_steps(intervals, minutes)[1] == ((0, 1), (2, 3))


def test_a_series_may_lack_the_steps_that_have_no_row():
    index = DATES.delete([5, 30])
    assert chosen_steps(pd.Series(index < "2000-02", index), panel(index))[0].tolist() == [[0, 30]]
    partly_missing = pd.DataFrame({"a": np.arange(1461.0) % 7, "b": pd.Series(np.arange(1459.0) % 5, index)}, DATES)
    with pytest.raises(tw.InputError, match="it lacks 2, first 2000-01-06"):
        chosen_steps(pd.Series(True, index), prepare(partly_missing))


@pytest.mark.parametrize(
    ("source", "during", "message"),
    [
        (DAILY, (0, 60), "which are dates"),
        (DAILY, ("2001-01-01 00:00Z", None), "without a time zone"),
        (DAILY, ("1990", "1991"), "no interval holds a step"),
        (DAILY, IntervalSet(), "in seconds, but the data's are dates"),
        (DAILY, "../absent.csv", "no file"),
        (DAILY, [], "pairs"),
        (DAILY, ["2000", "2001", "2002"], "pairs"),
        (DAILY, pd.Series(1, DATES), "True or False"),
        (DAILY, pd.Series(True, DATES[::30]), "do not match"),
        (DAILY, pd.Series(True, pd.date_range("2000", "2004", freq="12h")), "its step is shorter"),
        (DAILY, pd.Series(True, range(1461)), "these are numbers"),
        (DAILY, pd.Series(False, DATES), "True at no step"),
        (DAILY, [True, False], "2 entries"),
        (DAILY, pd.DataFrame({"a": [1], "b": [2]}), "Call it 'start'"),
        (SPIKES, pd.DataFrame({"start": [1, 5], "stop": [np.nan, 6]}), "interval 1 lacks a time"),
        (SPIKES, ("2001-01", "2002-01"), "which are numbers"),
        (SPIKES, (0.0001, 0.0009), "whole step"),
        (SPIKES, pd.Series(True, [0.0, 1.0]), "do not match"),
        (BARE, IntervalSet(), "have no unit"),
        (BARE, TimeIntervals(), "have no unit"),
        (BERLIN, pd.Series(True, range(96)), "are dates with a time zone, but these are numbers"),
        (
            BARE,
            pd.Series(True, range(1, 101)),
            "its 100 times do not match the data's 100 steps.*: it lacks 1, first 0",
        ),
        (DAILY, ("2002", "2001"), "the stop '2001' is before its start, '2002'"),
        (DAILY, ("May", None), "Write it as in 2014, 2014-12-31 or"),
        (SPIKES, ("May", None), "Write it as in 60 or 0.5"),
        (MODEL, ("May", None), "which are dates of a 360_day calendar"),
        (DAILY, pd.Series(True, DATES.delete([3, 9])), "it lacks 2, first 2000-01-04"),
        (DAILY, pd.Series(True, DATES.append(DATES[[7]])), "the time 2000-01-08 occurs more than once"),
        (TENTHS, pd.Series(True, np.arange(100) / 10 + 0.01), "it lacks 100"),
        (TENTHS, pd.Series([], np.empty(0), bool), "its 0 times do not match"),
        (TENTHS, np.ones((100, 1), bool), "pairs"),
    ],
)
def test_bad_intervals_are_refused(source, during, message):
    with pytest.raises(tw.InputError, match=f"^during .*{message}"):
        chosen_steps(during, source)


@pytest.mark.parametrize(
    ("source", "during", "step", "expected"),
    [
        (DAILY, "1990..1991,2000..2000", "step", [[0, 366]]),
        (SPIKES, "0..0.0015,0.0015..0.0021", "whole step", [[0, 2]]),
    ],
)
def test_a_note_counts_the_intervals_that_miss_the_record_but_only_once(source, during, step, expected):
    with pytest.warns(tw.TailwaitWarning, match=f"^No {step} of the record lies in 1 of the 2 intervals of during"):
        intervals, plain = chosen_steps(during, source)
    with warnings.catch_warnings(action="error"):
        assert intervals.tolist() == chosen_steps_again(plain, source).tolist() == expected


def test_the_note_on_a_set_s_intervals_names_it():
    with pytest.warns(tw.TailwaitWarning, match="in 1 of the 2 intervals of 'b' in by"):
        labelled_steps({"a": "2000..2000", "b": "2001..2001,2010.."}, DAILY)


HALVES = {"early": [[0, 400]], "late": [[400, 1461]]}
STATES = {"rest": MINUTES[:1], "run": MINUTES[1:]}


@pytest.mark.parametrize(
    ("source", "by", "expected"),
    [
        (DAILY, {"late": ("2001-02-04", None), "early": ("2000", "2001-02-04")}, HALVES),
        (DAILY, {"late": DATES >= "2001-02-04", "early": "..2001-02-03"}, HALVES),
        (DAILY, pd.Series(["early"] * 400 + ["late"] * 1061, DATES), HALVES),
        (DAILY, [2.0] * 9 + [None, np.nan, ""] + [1] * 1448 + [2], {"2": [[0, 9], [1460, 1461]], "1": [[12, 1460]]}),
        (TENTHS, ["a"] * 9 + [" a"] + ["b"] * 90, {"a": [[0, 10]], "b": [[10, 100]]}),
        (TENTHS, {1: (0, 6), 2: (6, 12)}, {"1": [[0, 60]], "2": [[60, 100]]}),
        (WEEKDAYS, {"a": (None, "2020-01-08"), "b": ("2020-01-08", None)}, {"a": [[0, 2]], "b": [[2, 200]]}),
        (DAILY, {"a": ("2000", "2001"), "b": ("2001", "2002")}, {"a": [[0, 366]], "b": [[366, 1096]]}),
        (TENTHS, {"a": [(0, 1), (1, 1.5)], "b": (2, 2)}, {"a": [[0, 16]], "b": [[20, 21]]}),
        (DAILY, {"a": "2000..2001,2001..2001-01", "b": "2003.."}, {"a": [[0, 731]], "b": [[1096, 1461]]}),
        (SPIKES, IntervalSet(), STATES),
        (SPIKES, TimeIntervals(), STATES),
    ],
)
def test_labelled_steps(source, by, expected):
    assert [(label, steps.tolist()) for label, steps in labelled_steps(by, source).items()] == list(expected.items())


@pytest.mark.parametrize(
    ("by", "message"),
    [
        ({"a": ("2000", "2001"), "b": ("2001-06", "2003")}, "'a' and 'b' overlap, first at 2001-06-01"),
        ({"a": ("2001", "2001"), "b": ("2001", "2003")}, "overlap"),
        ({"a": ("2000", "2001"), "b": ("2011", "2013")}, "'b': no interval holds"),
        ({1: ("2000", "2000"), "1": ("2001", "2001")}, "its own name"),
        (pd.DataFrame({"start": [2000], "stop": [2001]}), "Call one 'label'"),
        (pd.Series("a", DATES + pd.Timedelta("12h")), "do not match"),
        ({"b": ("2001-06", "2003"), "c": "2000..2000", "a": "2001..2001"}, "'a' and 'b' overlap, first at 2001-06-01"),
        ({"a": "2000..2003", "b": "2001-06..2001-06"}, "'a' and 'b' overlap, first at 2001-06-01"),
        ({" ": ("2000", "2000")}, "a label is empty"),
        ({"a": ("2000", "2000"), "b": 5}, "'b': expected"),
        (5, "expected a label for each step"),
        (["a", "b"], "2 entries"),
        ([None] * 1461, "no step of the record has a label"),
        ("absent.csv", "no file"),
    ],
)
def test_bad_labels_are_refused(by, message):
    with pytest.raises(tw.InputError, match=f"^by .*{message}"):
        labelled_steps(by, DAILY)


def test_first_steps_from():
    assert first_steps_from(["1990", 2001, "2000-01-01 06:00", "2010"], DAILY, "by").tolist() == [0, 366, 1, 1461]
    assert first_steps_from("2020-01-11", TRADING, "by").tolist() == [5]
    assert first_steps_from("2000-02-30", MODEL, "by").tolist() == [59]
    assert first_steps_from([0.3, "0.3001"], SPIKES, "by").tolist() == [300, 301]
    with pytest.raises(tw.InputError, match="missing"):
        first_steps_from([None], DAILY, "by")


def test_events_outside_the_intervals_give_way_to_gaps():
    kept = BARE.only_during(np.array([[0, 6], [50, 100]])).only_during(np.array([[3, 100]]))
    assert [steps.tolist() for steps in kept.steps] == [[5], [99]]
    assert [gaps.tolist() for gaps in kept.gaps] == [[0, 3, 6, 50]] * 2
    assert "47.0% of that time is unobserved" in kept.account
    with pytest.raises(tw.InputError, match="No event lies within"):
        BARE.only_during(np.array([[10, 20]]))
