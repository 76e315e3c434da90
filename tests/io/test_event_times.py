import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tailwait as tw
from tailwait._io import prepare


def steps(times, **options):
    return [places.tolist() for places in prepare(tw.Events(times, **options)).steps]


def test_unsorted_times_are_sorted_and_empty_series_kept():
    assert steps({"a": [9, 0, 4], "b": [], "c": [2]}) == [[0, 4, 9], [], [2]]


@given(
    st.sets(st.integers(0, 10**6), min_size=1, max_size=30),
    st.sampled_from([1, 2, 3]),
    st.sampled_from([0, -50, 1_700_000_000]),
    st.booleans(),
)
def test_a_time_printed_on_a_boundary_opens_that_step(ticks, digits, origin, from_origin):
    ticks = sorted(ticks)
    times = [float(f"{origin * 10**digits + tick}e-{digits}") for tick in ticks]
    found = steps([times, []], step=float(f"1e-{digits}"), start=origin if from_origin else None)
    assert found[0] == [tick - (0 if from_origin else ticks[0]) for tick in ticks]


def test_single_precision_times():
    assert steps([np.float32([0.7, 0.9, 1.3]), []], step=0.1, start=0)[0] == [7, 9, 13]


def test_nanoseconds_are_exact():
    times = 1_700_000_000_000_000_000 + np.array([0, 999_999, 1_000_000, 2_999_999])
    assert steps([times, times[1:2]], step=1_000_000) == [[0, 1, 2], [0]]
    assert steps([times[1:], []], step=1_000_000, start=int(times[0]) + 1)[0] == [0, 2]
    assert steps([pd.to_datetime(times), []], step="1ms")[0] == [0, 1, 2]


def test_dates_take_a_step_of_one_local_day():
    days = pd.DatetimeIndex(["2020-03-28", "2020-03-30"], tz="Europe/Berlin")
    binned = prepare(tw.Events({"a": days, "b": []}))
    assert binned.axis.describe() == "3 steps of 1 day, 2020-03-28 to 2020-03-30"
    assert binned.times(binned.steps[0]).tolist() == days.tolist()


def test_dates_that_avoid_weekends_are_on_trading_days():
    days = pd.bdate_range("2020-01-06", periods=200)
    assert steps([days[::2], days[1::2]]) == [list(range(0, 200, 2)), list(range(1, 200, 2))]


def test_the_automatic_step_merges_few_events_and_says_so():
    trains = np.random.default_rng(0).exponential(0.2, (3, 5000)).cumsum(axis=1)
    with pytest.warns(tw.TailwaitWarning) as notes:
        binned = prepare(tw.Events(list(trains)))
    assert binned.axis.step == 0.002
    assert 0.99 * trains.size <= sum(map(len, binned.steps)) < trains.size
    assert ["steps of 0.002" in str(notes[0].message), "Merged" in str(notes[1].message)] == [True, True]


def test_start_and_stop_set_the_record():
    binned = prepare(tw.Events([[1.5, 7.2], [3.0, 99.0]], step="500ms", start=0, stop=10))
    assert binned.axis.n_steps == 20
    assert [places.tolist() for places in binned.steps] == [[3, 14], [6]]
    assert "Left out 1 event" in binned.notes[0]


def test_a_long_frame():
    assert steps(pd.DataFrame({"unit": ["a", "b", "a"], "time": [5, 1, 2]})) == [[1, 4], [0]]


@pytest.mark.parametrize(
    ("times", "options", "message"),
    [
        ([1, 2, 3], {}, "flat list"),
        ({"a": [1, np.nan]}, {}, "missing or infinite"),
        ({"a": [], "b": []}, {}, "no events"),
        ({"a": [True, False]}, {}, "flatnonzero"),
        ({"a": [1], "b": pd.to_datetime(["2020-01-01"])}, {}, "different kinds"),
        ({"a": [0, 1e12]}, {"step": 0.001}, "past the limit"),
        ({"a": [0, 1]}, {"step": 0}, "positive length"),
        ({"a": [0, 1]}, {"start": 5, "stop": 2}, "not before"),
    ],
)
def test_refusals(times, options, message):
    with pytest.raises(tw.InputError, match=message):
        tw.Events(times, **options)
