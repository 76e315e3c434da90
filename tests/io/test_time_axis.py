import numpy as np
import pandas as pd
import pytest

import tailwait as tw
from tailwait._io import prepare


def frame(index):
    return pd.DataFrame(np.random.default_rng(0).random((len(index), 2)), index=index, columns=["a", "b"])


def values(panel):
    return np.concatenate(list(panel.blocks()))


@pytest.mark.parametrize(
    ("freq", "step", "unit"),
    [
        ("D", 1, "day"),
        ("B", 1, "trading day"),
        ("W", 1, "week"),
        ("28D", 4, "week"),
        ("30D", 30, "day"),
        ("MS", 1, "month"),
        ("ME", 1, "month"),
        ("BME", 1, "month"),
        ("QE", 3, "month"),
        ("YS", 1, "year"),
        ("6h", 6, "hour"),
        ("25h", 25, "hour"),
        ("36h", 36, "hour"),
        ("15min", 15, "minute"),
        ("2ms", 2, "millisecond"),
    ],
)
@pytest.mark.parametrize("zone", [None, "Europe/London"])
def test_the_step_is_found_and_an_absent_row_is_missing(freq, step, unit, zone):
    data = frame(pd.date_range("2001-03-01", periods=120, freq=freq, tz=zone))
    panel = prepare(data.drop(data.index[40:55]))
    assert (panel.axis.n_steps, panel.axis.step, panel.axis.unit) == (120, step, unit)
    data.iloc[40:55] = np.nan
    np.testing.assert_array_equal(values(panel), data.to_numpy().T)
    assert panel.times(np.array([0, 60])).tolist() == data.index[[0, 60]].tolist()


@pytest.mark.parametrize("order", [range(40), range(39, -1, -1), np.random.default_rng(0).permutation(40)])
@pytest.mark.parametrize("absent", [[], [1, 20, 21, 22, 38]])
def test_rows_in_any_order_land_on_their_own_day(order, absent):
    data = frame(pd.date_range("2020-01-01", periods=40))
    panel = prepare(tw.read(data.iloc[[row for row in order if row not in absent]], calendar="continuous"))
    data.iloc[absent] = np.nan
    np.testing.assert_array_equal(values(panel), data.to_numpy().T)


def test_weekends_and_holidays_are_not_steps_whether_absent_or_empty():
    data = frame(pd.bdate_range("2020-01-01", periods=100).delete([10, 50, 51]))
    for form in (data, data.asfreq("B"), data.asfreq("D")):
        panel = prepare(form)
        np.testing.assert_array_equal(values(panel), data.to_numpy().T)
        assert panel.axis.unit == "trading day"


def test_a_sunday_to_thursday_week_is_a_trading_calendar():
    index = pd.bdate_range("2020-01-01", periods=100, freq="C", weekmask="Sun Mon Tue Wed Thu")
    assert prepare(frame(index)).axis.n_steps == 100


def test_a_week_blanked_out_of_a_trading_record_stays_a_gap():
    data = frame(pd.bdate_range("2020-01-01", periods=100))
    data.iloc[20:26] = np.nan
    assert prepare(data).axis.n_steps == 100


def test_the_calendar_can_be_overridden_and_the_choice_survives_slicing():
    data = tw.read(frame(pd.bdate_range("2020-01-06", periods=100)), calendar="continuous")
    assert prepare(data).axis.describe() == "138 steps of 1 day, 2020-01-06 to 2020-05-22"
    assert prepare(data.iloc[7:]).axis.n_steps == 131


def test_nights_are_gaps_unless_sessions_are_joined():
    data = frame(pd.date_range("2020-01-06", "2020-01-10", freq="30min")).between_time("09:30", "16:00")
    with pytest.warns(tw.TailwaitWarning, match="--calendar trading"):
        assert prepare(data).axis.n_steps == 3 * 48 + 14
    joined = prepare(tw.read(data, calendar="trading")).axis
    assert (joined.n_steps, joined.duration(1)) == (56, "30 minutes")


@pytest.mark.parametrize("rate", [128, 250, 256, 300, 500])
@pytest.mark.parametrize("origin", [0, 1_700_000_000])
def test_rounded_seconds_keep_their_rate(rate, origin):
    times = np.round(origin + np.arange(40_000) / rate, 3)
    panel = prepare(frame(pd.Index(np.delete(times, np.s_[100:200]), name="time_s")))
    assert panel.axis.n_steps == 40_000
    assert panel.axis.step_seconds == pytest.approx(1 / rate, rel=1e-9)
    assert np.flatnonzero(np.isnan(values(panel)[0])).tolist() == list(range(100, 200))


def test_rows_dropped_from_a_numbered_frame_are_gaps():
    assert prepare(frame(pd.RangeIndex(50)).drop(range(10, 20))).axis.n_steps == 50


@pytest.mark.parametrize(
    "offsets",
    [
        np.cumsum(np.random.default_rng(1).integers(1, 5000, 200)),
        np.cumsum(np.random.default_rng(1).integers(1, 20, 200)) * 86_400,
        np.cumsum([3600] * 100 + [900] * 400),
        np.sort([*range(0, 360_000, 3600), 4500]),
    ],
    ids=["random", "now and then", "rate change", "one stray row"],
)
def test_uneven_sampling_is_refused_with_the_way_to_resample(offsets):
    data = frame(pd.Timestamp("2020-01-01") + pd.to_timedelta(offsets, "s"))
    with pytest.raises(tw.InputError, match=r"unevenly spaced.*--resample"):
        prepare(data)
    assert prepare(tw.read(data, calendar="rows")).axis.n_steps == len(data)


def test_a_mistyped_year_is_refused_before_anything_is_allocated():
    index = pd.date_range("2020-01-01", periods=1000, freq="2ms")
    with pytest.raises(tw.InputError, match=r"jumps from 2020-01-01 00:00:01\.996000 to 2200-01-01"):
        prepare(frame(index[:-1].append(pd.DatetimeIndex(["2200-01-01"]))))


def test_a_mistyped_year_in_daily_data_gets_a_note():
    index = pd.date_range("2020-01-01", periods=100).append(pd.DatetimeIndex(["2202-01-01"]))
    with pytest.warns(tw.TailwaitWarning, match="mistyped"):
        prepare(frame(index))


def test_colorado_winters_are_missing_and_the_dow_has_no_gaps(shared_data):
    rain = prepare(shared_data / "precip_colorado64_1990_2019.csv.gz")
    months = rain.times(np.arange(rain.axis.n_steps)).month
    assert rain.axis.n_steps == 10_806
    assert np.isnan(values(rain)[:, (months < 4) | (months > 10)]).all()
    dow = prepare(shared_data / "djia30_2000_2014.csv")
    assert dow.axis.describe() == "3,773 steps of 1 trading day, 2000-01-03 to 2014-12-31"
    assert not np.isnan(values(dow)[0]).any()
