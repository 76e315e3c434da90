"""What a source says about its own values and times, in attributes, in lines of text or by how its numbers run."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import tailwait as tw
from reading import DAYS, A, B, N, but, following_note, following_refusals, holds, lines, noted

GOOD_OR_BAD = {"flag_values": [0, 4], "flag_meanings": "good bad"}


@pytest.fixture
def xr():
    return pytest.importorskip("xarray")


def stations(xr, a, **attrs):
    return xr.DataArray(np.c_[a, B], {"time": DAYS, "station": ["a", "b"]}, attrs=attrs)


@pytest.mark.parametrize("how", ["mask_and_scale", "decode_times", "decode_cf"])
def test_an_undecoded_object_reads_as_its_file(xr, tmp_path, how):
    pytest.importorskip("netCDF4")
    packing = {"dtype": "i2", "scale_factor": 0.01, "_FillValue": 31000}
    stations(xr, but(A, 3)).rename("x").to_netcdf(tmp_path / "p.nc", encoding={"x": packing})
    with xr.open_dataset(tmp_path / "p.nc", **{how: False}) as raw:
        before = raw.copy(deep=True)
        for source in (raw, raw["x"]):
            holds(tw.read(source), {"a": but(A, 3), "b": B})
        assert raw.identical(before)


def test_an_array_s_own_missing_value_is_missing(xr):
    array = stations(xr, but(A, 3, -777), missing_value=-777.0)
    array.encoding["missing_value"] = -1.0
    holds(tw.read(array), {"a": but(A, 3), "b": B})
    assert array.encoding == {"missing_value": -1.0}


@pytest.mark.parametrize("flag", ["temp_qc", "qc"])
def test_a_flag_variable_needs_no_link(xr, flag):
    marks = stations(xr, but(np.zeros(N), 3, 4), **GOOD_OR_BAD)
    data = xr.Dataset({"temp": stations(xr, A), flag: marks.where(marks.station == "a", 0)})
    data[flag].attrs = GOOD_OR_BAD
    holds(tw.read(data), {"a": but(A, 3), "b": B})
    holds(following_note(data, "marks as bad", variable="temp"), {"a": A, "b": B})


@pytest.mark.parametrize(("flag", "link"), [("a_qc", {}), ("qc", {"ancillary_variables": "qc"})])
def test_one_station_s_flag_spares_the_others(xr, flag, link):
    marks = ("time", but(np.zeros(N, int), 3, 4), GOOD_OR_BAD)
    data = xr.Dataset({"a": ("time", A, link), "b": ("time", B), flag: marks}, {"time": DAYS})
    holds(tw.read(data), {"a": but(A, 3), "b": B})


def table(code):
    return "date,a,b\n" + lines("{t:%F},{a},{b}", a=but(A, 3, code))


@pytest.mark.parametrize(
    ("above", "below", "code"),
    [
        ("# _FillValue = 32766\n", "", 32766),
        ("# missing value: 32700\n", "", 32700),
        ("# Missing values are coded as 1000\n", "", 1000),
        ("# 5000 = no data\n", "", 5000),
        ("", "\nNote: missing value = -777\n", -777),
        ("", "# -777 = no data\n", -777),
    ],
)
def test_a_declared_code_beyond_the_values_is_missing(write, above, below, code):
    holds(tw.read(write(above + table(code) + below)), {"a": but(A, 3), "b": B})


@pytest.mark.parametrize("code", [0, 12])
def test_a_declared_code_that_could_be_measured_gets_a_note(write, code):
    path = write(f"# missing value: {code}\n" + table(code))
    holds(tw.read(path), {"a": but(A, 3, code), "b": B})
    holds(following_note(path, "seems to declare"), {"a": but(A, 3), "b": B})
    assert not [note for note in noted(path, missing=code)[1] if "seems to declare" in note]


@pytest.mark.parametrize("legend", ["# missing values: 0", "# Days missing: 0", "# missing: 0 days", "# missing 0%"])
def test_a_tally_is_no_code(write, legend):
    assert not noted(write(f"{legend}\n" + table(0)))[1]


def test_campbell_s_code_is_missing(write):
    holds(tw.read(write(table(-7999))), {"a": but(A, 3), "b": B})


@pytest.mark.parametrize("order", ["{t.day} {t.month}", "{t.month} {t.day}"])
@pytest.mark.parametrize(
    ("start", "step"), [("2019-12-20", "D"), ("2020-03-01", "D"), ("2019-01-01", "MS"), ("2020-01-31", "3h")]
)
def test_the_year_may_come_last_without_a_header(write, order, start, step):
    times, hour = pd.date_range(start, periods=N, freq=step), " {t.hour}" * (step == "3h")
    data, notes = noted(write(lines(f"{order} {{t.year}}{hour} {{a}} {{b}}", times)))
    holds(data.set_axis(["a", "b"], axis=1), {"a": A, "b": B}, times)
    assert len(notes) == (3 if hour else 2)


def test_twelve_days_or_twelve_months_must_be_settled(write):
    path = write("".join(f"{k + 1} 1 2020 {A[k]} {B[k]}\n" for k in range(12)))
    assert list(following_refusals(path).index) == list(pd.date_range("2020", periods=12))
    assert list(tw.read(path, date_order="mdy").index) == list(pd.date_range("2020", periods=12, freq="MS"))


@pytest.mark.parametrize("kind", [pd.DataFrame, pa.table])
def test_durations_are_times_under_a_short_title(kind):
    data = tw.read(kind({"t": pd.to_timedelta(np.arange(N), "ms"), "a": A, "b": B}))
    np.testing.assert_allclose(data.index, np.arange(N) / 1000)
    np.testing.assert_array_equal(data.T, [A, B])
