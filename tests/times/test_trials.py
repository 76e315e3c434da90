"""The keyword `trials`, as the steps at which trials began."""

import datetime
import json
import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import tailwait as tw
from tailwait._io import prepare
from tailwait._times import kind_of, steps_holding, trial_steps


def panel(index):
    return prepare(pd.DataFrame(np.random.default_rng(0).normal(size=(len(index), 2)), index, ["a", "b"]))


DATES = pd.date_range("2000-01-01", periods=40)
DAILY, BARE = panel(DATES), panel(pd.RangeIndex(40))
TOKYO = panel(pd.date_range("2000", periods=40, freq="h", tz="Asia/Tokyo"))
MODEL_DATES = xr.date_range("2000-01-01", periods=40, calendar="360_day", use_cftime=True)
TENTHS = prepare(tw.Events({"a": [0.5, 1], "b": [2, 2.5]}, step="100ms", start=-1, stop=3))


@pytest.mark.parametrize(
    ("source", "trials", "expected"),
    [
        (TENTHS, [0.3, -1, 2.99, 1.25, 0.31], (0, 13, 22, 39)),
        (TENTHS, "-1, 0.3,1.25, 2.99", (0, 13, 22, 39)),
        (TENTHS, "1s", (0, 10, 20, 30)),
        (TENTHS, datetime.timedelta(milliseconds=970), (0, 10, 19, 29, 39)),
        (TENTHS, "990ms", (0, 10, 20, 30)),
        (BARE, 13, (0, 13, 26, 39)),
        (BARE, np.int64(10), (0, 10, 20, 30)),
        (BARE, [0, 1, 5, 9], (0, 1, 5, 9)),
        (DAILY, "1 week", (0, 7, 14, 21, 28, 35)),
        (DAILY, DATES[[1, 9, 20, 39]] + pd.Timedelta("23h"), (1, 9, 20, 39)),
        (DAILY, "2000-01-02, 2000-01-10,2000-01-21,2000-02-09", (1, 9, 20, 39)),
        (TOKYO, pd.date_range("2000", periods=4, freq="5h"), (0, 5, 10, 15)),
        (TOKYO, pd.date_range("2000", periods=4, freq="5h", tz="UTC"), (9, 14, 19, 24)),
    ],
)
def test_trials_and_their_plain_form(source, trials, expected):
    with warnings.catch_warnings(action="error"):
        onsets, plain = trial_steps(trials, source)
    assert onsets == trial_steps(json.loads(json.dumps(plain, default=int)), source)[0] == expected


def test_trials_outside_the_record_are_counted_in_a_note():
    with pytest.warns(tw.TailwaitWarning, match="^Left out 2 trials that began outside the record.$"):
        assert trial_steps([-1.01, -1, 0, 0, 1, 2, 3], TENTHS) == ((0, 10, 20, 30), (-1.01, -1, 0, 0, 1, 2, 3))


@pytest.mark.filterwarnings("error::tailwait.TailwaitWarning")
@pytest.mark.parametrize(
    "text",
    [
        "-0.5\n0.5\n1.5\n2.5\n",
        "when\n-0.5\n0.5\n1.5\n2.5\n",
        *(
            f"{other},{title}\n7,-0.5\n8,0.5\n7,\n8,1.5\n9,2.5\n"
            for other, title in [
                ("start", "Onset"),
                ("time", "start"),
                ("stim", "time"),
                ("date", "stim"),
                ("x", "date"),
            ]
        ),
    ],
)
def test_a_file_of_trials_is_read_from_its_surest_column(tmp_path, text):
    (tmp_path / "trials.csv").write_text(text)
    assert trial_steps(tmp_path / "trials.csv", TENTHS) == ((5, 15, 25, 35), (-0.5, 0.5, 1.5, 2.5))


@pytest.mark.parametrize(
    ("source", "first", "step"), [(TENTHS, ".5", 15), (TENTHS, "0.5", 15), (DAILY, "2000-01-16", 15)]
)
def test_a_bare_list_keeps_its_first_time(tmp_path, source, first, step):
    others = DATES[[20, 25, 30]].astype(str) if source is DAILY else ["1", "1.5", "2"]
    (tmp_path / "trials.txt").write_text("\n".join([first, *others]))
    assert trial_steps(str(tmp_path / "trials.txt"), source)[0] == (step, 20, 25, 30)


def test_an_array_of_trials_in_the_home_folder(tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    with (tmp_path / "trials.NPY").open("wb") as file:
        np.save(file, [[0], [10], [20], [30]])
    assert trial_steps("~/trials.NPY", BARE)[0] == (0, 10, 20, 30)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("trials.csv", "a,b\n1,2\n", "which of a, b holds the times"),
        ("trials.csv", "onset_a,onset_b\n1,2\n", "which of onset_a, onset_b holds the times"),
        ("trials.npy", "1\n2\n", "this cannot be read as an array of times"),
    ],
)
def test_a_bad_file_of_trials_is_refused(tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(tw.InputError, match=f"{name}: {message}"):
        trial_steps(tmp_path / name, BARE)


@pytest.mark.parametrize(
    ("source", "trials", "message"),
    [
        (BARE, [0, 10, 20, 40], "at least 4 trials of 4 steps or more"),
        (BARE, [0, 3, 6, 39], "at least 4 trials of 4 steps or more"),
        (TENTHS, "1ms", "at least 4 trials of 4 steps or more"),
        (BARE, "2s", "have no unit, so give the length"),
        (BARE, "absent.csv", "'absent.csv' is no file and no length"),
        (BARE, [], "takes a flat list"),
        (BARE, [[0, 10], [20, 30]], "takes a flat list"),
        (BARE, [0, 10, np.nan, 20, 30], r"trials \(--trials\): a time is missing"),
        (BARE, DATES[::5], "the data's times are numbers, but these are dates without a time zone"),
        (DAILY, DATES[::5].tz_localize("UTC"), "are dates without a time zone, but these are dates with a time zone"),
        (panel(MODEL_DATES), [0, 10, 20, 30], "The data's times are a model's dates"),
    ],
)
def test_bad_trials_are_refused(source, trials, message):
    with pytest.raises(tw.InputError, match=message):
        trial_steps(trials, source)


def test_a_step_holds_the_times_from_its_own_up_to_the_next():
    times = pd.Index([-1.001, -1, -0.7, 0.3 - 1e-12, 0.299, 2.999, 3 - 1e-12, 50])
    assert steps_holding(times, TENTHS, "given").tolist() == [-1, 0, 3, 13, 12, 39, 40, 40]
    dates = pd.DatetimeIndex(["1999-12-31 23:59", "2000-01-01 00:00", "2000-02-09 23:59", "2000-02-10 00:00"])
    assert steps_holding(dates, DAILY, "given").tolist() == [-1, 0, 39, 40]


@pytest.mark.parametrize("time", ["2020-03-29 02:30:00", "2020-10-25 02:30:00"])
def test_a_local_time_that_the_clocks_skip_or_repeat_is_refused(time):
    berlin = panel(pd.date_range("2020", periods=40, freq="h", tz="Europe/Berlin"))
    with pytest.raises(tw.InputError, match=f"^given .*{time} is skipped or comes twice .* in Europe/Berlin"):
        steps_holding(pd.DatetimeIndex(["2020-01-01 00:00:00", time]), berlin, "given")


def test_the_kinds_of_times():
    kinds = map(kind_of, [DATES, TOKYO.index, BARE.index, pd.Index([0.5]), MODEL_DATES])
    assert list(kinds) == ["dates", "dates with a time zone", "numbers", "numbers", "a model calendar's dates"]
