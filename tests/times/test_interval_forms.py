"""The many ways to write intervals of time, as plain (start, stop) pairs."""

import datetime

import numpy as np
import pandas as pd
import pytest

import tailwait as tw
from tailwait._times.interval_forms import labelled_pairs, pairs_of, plain_end, table_of


class Quantity(np.ndarray):
    """Times in milliseconds, as neo has them."""

    __module__ = "quantities.quantity"
    dimensionality = type("Dimensionality", (), {"string": "ms", "__str__": lambda _: "ms"})()
    units = "ms"

    @property
    def magnitude(self):
        return np.asarray(self)


class Epoch:
    __module__ = "neo.core.epoch"
    times, durations = np.array([500.0, 2000]).view(Quantity), np.array([250.0, 1000]).view(Quantity)

    def __init__(self, *labels):
        self.labels = labels


@pytest.mark.parametrize(
    ("value", "unit", "expected"),
    [
        (" 90s ", "minute", 1.5),
        ("1.5 hours", "second", 5400),
        ("-250ms", "second", -0.25),
        ("1e3", "second", 1000),
        ("9007199254740993", "nanosecond", 9007199254740993),
        ("3 apples", "second", "3 apples"),
        ("90s later", "second", "90s later"),
        ("2001", None, "2001"),
        (np.float32(2), "second", 2),
        (datetime.timedelta(minutes=2), "second", 120),
        (np.timedelta64(1500, "ms"), "second", 1.5),
        (np.array(250.0).view(Quantity), "second", 0.25),
        (datetime.date(2001, 2, 3), None, "2001-02-03"),
        (pd.Timestamp("2001-02-03 04:05+01:00"), None, "2001-02-03T04:05:00+01:00"),
        *((missing, "second", None) for missing in (" ", "nan", None, np.nan, pd.NaT, pd.NA)),
        ("", None, None),
    ],
)
def test_an_end_becomes_a_number_in_the_data_s_unit_or_text(value, unit, expected):
    end = plain_end(value, unit)
    assert (end, type(end)) == (expected, type(expected))


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (["1..2", "3..4, 5.5.."], [(1, 2), (3, 4), (5.5, None)]),
        (["1", "2"], [(1, 2)]),
        (zip([1, 3], [2, 4], strict=True), [(1, 2), (3, 4)]),
        (Epoch(), [(0.5, 0.75), (2, 3)]),
    ],
)
def test_intervals_become_pairs(given, expected):
    assert pairs_of(given, "second") == expected


@pytest.mark.parametrize(
    ("start", "stop", "expected"),
    [
        ("begin", "end", (60, 120)),
        ("Onset", "Offset", (60, 120)),
        ("From date", "To date", (60, 120)),
        ("t_start", "t_stop", (60, 120)),
        ("Start time (ms)", "Stop time (min)", (0.06, 7200)),
        ("start in ms", "stop in ms", (0.06, 0.12)),
    ],
)
def test_the_titles_of_starts_and_stops(start, stop, expected):
    table = pd.DataFrame({stop: [120], "start speed": [1], start: [60]})
    assert pairs_of(table, "second") == [expected]


def test_a_unit_in_a_title_applies_only_to_numbers_for_data_without_dates():
    assert pairs_of(pd.DataFrame({"start_ms": ["1s"], "stop_ms": [2000]}), "second") == [(1, 2)]
    assert pairs_of(pd.DataFrame({"start_year": [2001], "stop_year": [2005]}), None) == [(2001, 2005)]


def test_only_the_first_start_and_the_last_stop_may_be_open():
    assert pairs_of(pd.DataFrame({"start": [None, 3], "stop": [2, None]}), "second") == [(None, 2), (3, None)]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        *((text, "is no file, and no interval") for text in ("1..2..3", "1...2", "a/..b", "12")),
        *((given, r"expected \(start, stop\) pairs") for given in (5, [(1, 2), 3], [(1, 2, 3)], ["1..2", (3, 4)])),
        (pd.DataFrame({"start": [], "stop": []}), "has no rows"),
        (pd.DataFrame({"start": [1], "onset": [1], "stop": [2]}), "holds each interval's start"),
        (pd.DataFrame({"start": [1], "length": [2]}), "holds each interval's stop"),
        (pd.DataFrame({"start": [None, 3, None], "stop": [2, 4, None]}), "interval 3 lacks a time"),
        (pd.DataFrame({"start": [1, None], "stop": [2, 4]}), "interval 2 lacks a time"),
        (pd.DataFrame({"start": [None, 3, 5], "stop": [2, None, 6]}), "interval 2 lacks a time"),
    ],
)
def test_bad_forms_are_refused(given, message):
    with pytest.raises(tw.InputError, match=message):
        pairs_of(given, "second")


TITLES = ["Label", "set", "condition", "state", "period", "name", "tags", "other"]


@pytest.mark.parametrize("first", range(len(TITLES)))
def test_the_surest_title_holds_the_labels(first):
    table = pd.DataFrame({"start": [1], "stop": [2]} | {title: [title] for title in reversed(TITLES[first:])})
    assert labelled_pairs(table, "second") == {TITLES[first]: [(1, 2)]}


def test_rows_with_one_label_are_one_set_and_those_without_are_in_none():
    table = pd.DataFrame({"start": range(5), "stop": range(1, 6), "tags": [" x", None, ["y", 2.0], "x ", []]})
    assert labelled_pairs(table, "second") == {"x": [(0, 1), (3, 4)], "y 2": [(2, 3)]}
    assert labelled_pairs(table_of(Epoch("rest", "run")), "second") == {"rest": [(0.5, 0.75)], "run": [(2, 3)]}
    with pytest.raises(tw.InputError, match="which column labels the intervals"):
        labelled_pairs(table.rename(columns={"tags": "a"}).assign(b=1), "second")


@pytest.mark.parametrize(
    ("text", "unit", "expected"),
    [
        ("-1,2\n3,4\n", "second", [(-1, 2), (3, 4)]),
        ("2001-01-05,2001-02-05\n", None, [("2001-01-05", "2001-02-05")]),
        ("1,start,stop\n0,3,4\n", "second", [(3, 4)]),
    ],
)
def test_a_file_s_first_row_is_an_interval_if_it_begins_with_two_times(tmp_path, monkeypatch, text, unit, expected):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    (tmp_path / "times.csv").write_text(text)
    assert pairs_of("~/times.csv", unit) == expected
