"""From `by` to the sets of times."""

import datetime

import numpy as np
import pandas as pd
import pytest

import tailwait as tw
from tailwait._api.changes.sets import sets_of
from tailwait._io import prepare


def panel(index):
    return prepare(pd.DataFrame(np.random.default_rng(0).normal(size=(len(index), 2)), index, ["a", "b"]))


DATES = pd.date_range("2000-01-01", "2001-12-31")
DAILY, BARE = panel(DATES), panel(pd.RangeIndex(100))
SECONDS = prepare(tw.Events({"a": [-4.0, 1], "b": [2, 3]}, step="100ms", start=-5, stop=5))
AT_2001 = {"before 2001-01-01": [[0, 366]], "from 2001-01-01": [[366, 731]]}
THREE = {
    "before 2000-03-01": [[0, 60]],
    "from 2000-03-01 until 2001-01-01": [[60, 366]],
    "from 2001-01-01": [[366, 731]],
}


def plain(by, source=DAILY):
    sets, division = sets_of(by, source)
    return [(label, steps.tolist()) for label, steps in sets.items()], division


@pytest.mark.parametrize(
    ("source", "by", "expected"),
    [
        *((DAILY, by, AT_2001) for by in ("2001", 2001, datetime.date(2001, 1, 1), DATES[366], "2000-12-31 06:00")),
        *(
            (DAILY, by, THREE)
            for by in ("2001, 2000-03", ("2001", "2000-03"), DATES[[60, 366]], DATES[[366, 60]].values)
        ),
        (BARE, 1, {"before step 1": [[0, 1]], "from step 1": [[1, 100]]}),
        (BARE, "99", {"before step 99": [[0, 99]], "from step 99": [[99, 100]]}),
        (SECONDS, "-2.5", {"before time -2.5": [[0, 25]], "from time -2.5": [[25, 100]]}),
    ],
)
def test_each_date_begins_a_period(source, by, expected):
    assert plain(by, source) == (list(expected.items()), "dates")


def test_there_can_be_24_sets():
    assert len(sets_of(list(range(1, 24)), BARE)[0]) == len(sets_of(np.arange(100) % 24, BARE)[0]) == 24


def test_a_file_whose_name_begins_like_a_date_holds_labels(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "2001.csv").write_text("start,stop,label\n0,9,x\n10,99,y\n")
    table = pd.DataFrame({"start": [0, 10], "stop": [9, 99], "label": ["x", "y"]})
    for by in ("2001.csv", tmp_path / "2001.csv", table, {"x": (0, 9), "y": (10, 99)}):
        assert plain(by, BARE) == ([("x", [[0, 10]]), ("y", [[10, 100]])], "labels")


@pytest.mark.parametrize(
    "index",
    [
        DATES,
        pd.date_range("1999-07-20", "2001-03-01"),
        pd.date_range("2000-12", periods=30, freq="MS", tz="Asia/Tokyo"),
    ],
)
def test_a_season_holds_the_steps_of_its_three_months(index):
    sets, division = plain("season", panel(index))
    months = {"Dec-Feb": [12, 1, 2], "Mar-May": [3, 4, 5], "Jun-Aug": [6, 7, 8], "Sep-Nov": [9, 10, 11]}
    is_in = {label: index.month.isin(own) for label, own in months.items()}
    edges = {label: np.flatnonzero(np.diff(own, prepend=False, append=False)) for label, own in is_in.items()}
    assert (sets, division) == ([(label, own.reshape(-1, 2).tolist()) for label, own in edges.items()], "seasons")


@pytest.mark.parametrize(
    ("source", "by", "message"),
    [
        (DAILY, "2000", "2000 does not lie within the record: 731 steps"),
        (DAILY, ["2001", "2002"], "2002 does not lie within the record"),
        (DAILY, ["2001", "2001-01-01"], "fall on the same step"),
        (DAILY, [], "is empty"),
        (DAILY, "winter", "no file 'winter'"),
        (DAILY, [("2000", "2001")], "expected a label for each step"),
        (BARE, np.arange(100) % 25, "has 25 different labels, and at most 24 sets"),
        (BARE, ",".join(map(str, range(1, 25))), "has 24 dates, and at most 24 sets"),
        (BARE, list(range(1, 25)), "it has 24 entries"),
        (BARE, "season", "needs dates within the year"),
        (panel(pd.date_range("1950", periods=50, freq="YS")), "season", "needs dates within the year"),
    ],
)
def test_sets_that_cannot_be_made_are_refused(source, by, message):
    with pytest.raises(tw.InputError, match=message):
        sets_of(by, source)
