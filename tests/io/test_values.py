"""Missing-value codes, ranges and resampling."""

import warnings

import numpy as np
import pandas as pd
import pytest

import tailwait as tw
from tailwait._io import prepare

RNG = np.random.default_rng(0)
RAIN = RNG.exponential(4, 3000).round(1)


@pytest.mark.parametrize("code", [-999, -9999, -99.9, -99, -999.9, 9999, 999.9, -32768, 1e20, 9.96921e36])
@pytest.mark.parametrize("count", [1, 2000])
@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_a_code_is_missing_and_can_be_kept(code, count, dtype):
    data = np.c_[RAIN, RAIN].astype(dtype)
    data[:count, 1] = code
    with pytest.warns(tw.TailwaitWarning, match=r"as missing, in 1\..*--missing none"):
        block = next(prepare(data).blocks())
    assert np.isnan(block).sum(axis=1).tolist() == [0, count]
    assert data[0, 1] == dtype(code)
    assert not np.isnan(next(prepare(tw.read(data, missing="none")).blocks())).any()


def test_a_code_inside_the_range_is_found_when_it_piles_up():
    series = RNG.normal(0, 1000, 3000).round()
    series[::50] = -999
    assert tw.read(series)["0"].isna().sum() == (series == -999).sum()


@pytest.mark.parametrize(
    "series",
    [
        np.r_[np.minimum(RNG.normal(990, 4, 3000).round(1), 999.8), 999.9],
        np.minimum(RNG.normal(90, 10, 3000).round(1), 99.9),
        np.r_[RNG.integers(0, 999, 3000), 999],
        np.r_[RAIN * 2.5 % 90, 99.9],
        np.maximum(RNG.normal(0, 20_000, 3000).round(), -32768),
    ],
    ids=["pressure", "humidity", "counts", "storm", "clipped amplifier"],
)
def test_measurements_that_look_like_codes_are_kept(series):
    with warnings.catch_warnings(action="error"):
        np.testing.assert_array_equal(tw.read(series)["0"], series)


def test_a_doubtful_code_gets_a_note():
    with pytest.warns(tw.TailwaitWarning, match=r"Kept -999.*--missing -999"):
        assert tw.read(np.r_[RNG.integers(-1500, 1500, 3000), -999]).notna().all().all()


HOURLY = pd.DataFrame(
    np.where(RNG.random((2400, 2)) < 0.1, np.nan, RNG.random((2400, 2))),
    index=pd.date_range("2021-02-27 05:00", periods=2400, freq="h", tz="Europe/Berlin"),
    columns=["a", "b"],
)


@pytest.mark.parametrize("how", ["mean", "sum", "max", "min", "first", "last"])
@pytest.mark.parametrize(("length", "rule"), [("2h", "2h"), ("1day", "D"), ("1month", "MS")])
def test_resampling_agrees_with_pandas(how, length, rule):
    data = HOURLY.drop(HOURLY.index[100:200])
    groups = data.resample(rule)
    expected = groups.agg(how).where(groups.count() > 0)
    found = tw.read(data.sample(frac=1, random_state=0), resample=length, aggregate=how)
    assert found.index.tolist() == expected.index.tolist()
    np.testing.assert_allclose(found, expected)


def test_resampling_combines_repeated_times_in_a_long_table():
    long = pd.DataFrame({"time_s": [0.0, 0.0, 0.3, 0.1, 0.39], "site": list("aaabb"), "v": [1, 3, 5, 7, 9]})
    with pytest.raises(tw.InputError, match="more than once for 'a'"):
        tw.read(long)
    np.testing.assert_array_equal(tw.read(long, resample="100ms").T, [[2, np.nan, np.nan, 5], [np.nan, 7, np.nan, 9]])


def test_a_range_includes_all_of_its_last_day():
    found = tw.read(HOURLY, start="2021-03", end="2021-04-02", columns=["b"])
    np.testing.assert_array_equal(found, HOURLY.loc["2021-03":"2021-04-02", ["b"]])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"start": "01/02/2021"}, "must be a date such as"),
        ({"start": "2030"}, "times run from 2021-02-27"),
        ({"columns": ["c"]}, "no series 'c'.*a, b"),
        ({"resample": "1m"}, "positive length"),
        ({"resample": "MS"}, "positive length"),
        ({"resample": 5}, "needs a unit"),
        ({"aggregate": "sum"}, "no effect"),
        ({"step": "1h"}, "--resample"),
        ({"calendar": "lunar"}, "must be one of"),
        ({"timezone": "Mars/Olympus"}, "not a time zone"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(tw.InputError, match=message):
        tw.read(HOURLY, **options)


@pytest.mark.parametrize(
    ("series", "code", "count"),
    [(RAIN % 20, 99, 20), (RAIN % 80, 99.99, 1), (RAIN, -9990, 3), (RNG.lognormal(8, 1, 3000).round(), 9999, 60)],
    ids=["wind", "finer than the gauge", "negative", "among floods"],
)
def test_less_obvious_codes(series, code, count):
    series = np.r_[series.round(1), [code] * count]
    with pytest.warns(tw.TailwaitWarning, match=f"Read {code} "):
        np.testing.assert_array_equal(tw.read(series)["0"].isna(), series == code)


@pytest.mark.parametrize("code", [-1, -9.99])
def test_the_only_negative_value_gets_a_note(code):
    with pytest.warns(tw.TailwaitWarning, match=f"Kept {code} "):
        assert tw.read(np.r_[RAIN, [code] * 5])["0"].min() == code


def test_six_hours_by_the_local_clock_stay_six_hours_across_a_clock_change():
    times = pd.date_range("2020-03-20", periods=100, freq="6h").tz_localize("Europe/Berlin")
    assert prepare(pd.DataFrame(RNG.random((100, 2)), index=times)).axis.duration(1) == "6 hours"
