"""The CF conventions on xarray objects: flags, valid ranges, times and their bounds, stations and their sites."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import tailwait as tw
from reading import DAYS, A, B, N, but, holds, noted, refusal
from tailwait._io import grid_of, open_input
from tailwait._io.formats.cf import values as cf_values

BOTH = ("time", "station")
GOOD_OR_BAD = {"flag_values": [0, 4], "flag_meanings": "good bad"}
MONTHS = pd.date_range("2019-05", periods=N, freq="MS")
KEEP = "Keep such values with --keep-flagged (tw.read: keep_flagged=True)."


def stations(time=DAYS, **attrs):
    return xr.Dataset({"v": (BOTH, np.c_[A, B], attrs)}, {"time": time, "station": ["a", "b"]})


def flagged(codes, **attrs):
    """The first values of `a` have these codes, and all others the first of them."""
    marks = np.full((N, 2), float(codes[0]))
    marks[: len(codes), 0] = codes
    return stations(ancillary_variables="other qc").assign(qc=(BOTH, marks, attrs))


@pytest.mark.parametrize(
    ("attrs", "codes", "bad", "unexplained"),
    [
        ({"flag_values": [1, 2, 3], "flag_meanings": "ok estimated bad"}, [1, 3, 2, 7, 0], [1], "estimated, 7"),
        ({"flag_values": "1b, -2b, 3b", "flag_meanings": "passed,\nsuspect valid"}, [1, 3, -2], [2], ""),
        ({"flag_values": [0.0, 1.0], "flag_meanings": ["no_error", "failed"]}, [0, np.nan, 1, 1], [2, 3], ""),
        ({"flag_masks": [1, 2], "flag_meanings": "low_battery bad"}, [0, 1, 2, 3, 4], [2, 3], "low_battery, 4"),
        (
            {"flag_masks": [3, 3, 3, 4], "flag_values": [0, 1, 3, 4], "flag_meanings": "good bad moved iced"},
            [0, 1, 3, 4, 5],
            [1, 4],
            "moved, iced",
        ),
        (
            {"flag_values": [0, 1, 2], "flag_meanings": "good not_good not_passed"},
            [0, 1, 2],
            [],
            "not_good, not_passed",
        ),
    ],
    ids=["values", "as text", "as floats", "masks", "masks and values", "denials"],
)
def test_a_flag_rules_out_what_it_calls_bad_and_other_meanings_get_a_note(attrs, codes, bad, unexplained):
    data, notes = noted(flagged(codes, **attrs))
    holds(data, {"a": but(A, bad), "b": B})
    count = f"{len(bad)} value{'s' * (len(bad) > 1)}"
    expected = [f"Left out {count} that qc marks as bad or suspect"] * bool(bad)
    expected += [f"Kept the values that 'qc' flags as {unexplained}"] * bool(unexplained)
    assert [note.partition(". ")[0] for note in notes] == expected


@pytest.mark.parametrize(
    ("missing", "rows"), [("qc=1", [1, 3]), ("qc=low_battery", [1, 3]), ("qc=3", [3]), ("q=1", []), ((), [])]
)
def test_a_flag_is_left_out_by_its_number_or_its_meaning(missing, rows):
    source = flagged([0, 1, 2, 3], flag_masks=[1, 2], flag_meanings="low_battery bad")
    data, notes = noted(source, missing=missing, keep_flagged=True)
    holds(data, {"a": but(A, rows), "b": B})
    assert not notes


def test_each_meaning_is_noted_once():
    (note,) = noted(flagged([0, 1, 3, 2], flag_masks=[1, 2], flag_meanings="iced moved"))[1]
    assert note.startswith("Kept the values that 'qc' flags as iced, moved. ")


def test_numbers_that_declare_no_flags_are_a_variable_even_if_they_are_listed():
    assert "2 variables: v, qc" in refusal(flagged([0, 4]))


def test_flags_on_absent_values_are_not_counted():
    source = flagged([0, 4, 4, 7], **GOOD_OR_BAD)
    source["v"].values[[1, 3], 0] = np.nan
    assert noted(source)[1] == [f"Left out 1 value that qc marks as bad or suspect. {KEEP}"]


@pytest.mark.parametrize(
    ("dim", "codes", "expected"),
    [
        ("time", but([0] * N, 3, 4), {"a": but(A, 3), "b": but(B, 3)}),
        ("station", [0, 4], {"a": A, "b": B * np.nan}),
    ],
)
def test_only_a_listed_flag_may_lack_a_dimension(dim, codes, expected):
    flag = {"qc": (dim, codes, GOOD_OR_BAD)}
    holds(tw.read(stations(ancillary_variables="qc").assign(flag)), expected)
    holds(tw.read(stations().assign_coords(flag)), {"a": A, "b": B})
    holds(tw.read(stations().assign(flag), variable="v"), {"a": A, "b": B})


def test_a_listed_flag_stands_in_for_those_that_are_only_named_so():
    source = flagged([0, 4], **GOOD_OR_BAD)
    source["v_qc"] = source["qc"].roll(time=5)
    holds(tw.read(source, variable="v"), {"a": but(A, 1), "b": B})
    holds(tw.read(source, variable="qc"), {"a": but([0] * N, 1, 4), "b": [0] * N})


def test_categories_are_a_variable_and_no_flag():
    source = stations().assign(cloud=(BOTH, np.full((N, 2), 4), GOOD_OR_BAD))
    assert "2 variables: v, cloud" in refusal(source)


def test_a_grid_read_in_slabs_keeps_its_order_its_flags_and_their_count(monkeypatch):
    monkeypatch.setattr(cf_values, "_SLAB_BYTES", 8 * N * 3 * 2)
    values = np.random.default_rng(0).random((3, N, 5))
    dims = ("x", "time", "y")
    source = xr.Dataset({"v": (dims, values), "qc": (dims, 4 * (values > 0.9), GOOD_OR_BAD)}, {"time": DAYS})
    data, notes = noted(source.transpose("y", "time", "x"), columns=["4_1", "0_2", "3_0"])
    chosen = values[[1, 2, 0], :, [4, 0, 3]]
    np.testing.assert_array_equal(data.T, np.where(chosen > 0.9, np.nan, chosen))
    assert notes == [f"Left out {(chosen > 0.9).sum()} values that qc marks as bad or suspect. {KEEP}"]


@pytest.mark.parametrize(
    ("attrs", "packing", "low", "high"),
    [
        ({"valid_min": 3.0}, {}, 3, 29),
        ({"valid_max": 20}, {}, 0, 20),
        ({"valid_range": [2, 10]}, {"scale_factor": -2, "add_offset": 25}, 4, 22),
        ({"valid_range": [2.0, 10.0]}, {"scale_factor": 2, "add_offset": 25}, 2, 10),
        ({"valid_range": [2, 10]}, {"add_offset": 5}, 7, 15),
        ({"valid_min": np.int8(-128)}, {"_Unsigned": "True", "dtype": "i1", "add_offset": -120}, 8, 29),
        ({"valid_max": np.int8(-128)}, {"_Unsigned": "true", "dtype": "i1", "add_offset": -120}, 0, 8),
        ({"valid_range": "2, 10"}, {}, 0, 29),
        ({"valid_range": [2, 10]}, None, 0, 29),
    ],
)
def test_the_valid_range_includes_its_ends(attrs, packing, low, high):
    """Packed ends reach half a unit of packing further. Without an encoding, the values may have been converted."""
    values = np.arange(N, dtype=float)
    array = xr.DataArray(values, {"time": DAYS}, name="v", attrs=attrs)
    array.encoding = {} if packing is None else {"dtype": "i2"} | packing
    holds(tw.read(array), {"v": np.where((low <= values) & (values <= high), values, np.nan)})


@pytest.mark.parametrize(
    ("units", "numbers", "times"),
    [
        ("Months since 2019-03-15", np.arange(N) + 2.9, MONTHS),
        ("calendar months since 2020-1", np.arange(N) - 8, MONTHS),
        ("common_years since 2019", (np.arange(N) + 4) / 12, MONTHS),
        ("month as %Y%m.%f", MONTHS.year * 100 + MONTHS.month + 0.5, MONTHS),
        ("year as %Y.%f", 1990.5 + np.arange(N), pd.date_range("1990", periods=N, freq="YS")),
        ("day as %Y%m%d.%f", 20190501 + np.arange(N) / 3, pd.date_range("2019-05", periods=N, freq="8h")),
        ("hours since 2019-05-01", 24 * np.arange(N), DAYS),
    ],
)
def test_times_that_are_still_numbers(units, numbers, times):
    holds(tw.read(stations(("time", np.asarray(numbers), {"units": units}))), {"a": A, "b": B}, times)


def test_cdo_s_days_keep_their_calendar():
    time = ("time", 20190201.0 + np.arange(N), {"units": "day as %Y%m%d.%f", "calendar": "360_day"})
    assert open_input(stations(time)).axis.describe() == "30 steps of 1 day, 2019-02-01 to 2019-02-30"


def bounded(stamps, starts, ends, **attrs):
    source = stations(("time", stamps, {"bounds": "edges", **attrs}))
    return source.assign(edges=(("time", "side"), np.c_[starts, ends]))


DAY = DAYS.freq
MOVED = "Each time ends the interval that edges gives, so the values are dated by its start."


@pytest.mark.parametrize(
    ("source", "times", "is_moved"),
    [
        (bounded(DAYS + DAY, DAYS, DAYS + DAY), DAYS, True),
        (bounded(DAYS + 2 * DAY, DAYS, DAYS + DAY), DAYS, True),
        (bounded(*np.arange(N) + np.c_[[1, 0, 1]], units="months since 2019-05-01"), MONTHS, True),
        (bounded(DAYS, DAYS, DAYS + DAY), DAYS, False),
        (bounded(DAYS, DAYS - DAY, DAYS + DAY), DAYS, False),
        (bounded(DAYS, DAYS, DAYS), DAYS, False),
        (bounded(DAYS, DAYS - DAY, DAYS.where(DAYS.day != 9, DAYS + DAY)), DAYS, False),
        (bounded(DAYS, np.arange(N), np.arange(N) + 1), DAYS, False),
    ],
    ids=["end", "after the end", "months", "start", "middle", "instant", "not always the end", "undated bounds"],
)
def test_a_time_that_ends_its_bounds_is_moved_to_their_start(source, times, is_moved):
    data, notes = noted(source)
    holds(data, {"a": A, "b": B}, times)
    assert notes == [MOVED] * is_moved


def test_the_dates_beside_a_counter_are_those_marked_as_the_time():
    later = {"made": ("n", DAYS + 9 * DAY), "date": ("n", DAYS + DAY), "when": ("n", DAYS, {"axis": "T"})}
    source = xr.Dataset({"v": (("n", "station"), np.c_[A, B])}, later)
    for read, shift in ((tw.read(source), 0), (tw.read(source.drop_vars("when")), 1)):
        holds(read, {"0": A, "1": B}, DAYS + shift * DAY)
    holds(tw.read(source, time_column="made"), {"0": A, "1": B}, DAYS + 9 * DAY)


def test_the_account_and_the_units_of_stations():
    panel = open_input(stations(units="mm"))
    assert (panel.layout, panel.units) == ("DataArray, stations, v in mm", {"a": "mm", "b": "mm"})
    assert open_input(stations()["v"].rename(None)).layout == "DataArray, stations"


def test_a_variable_per_series_has_its_own_unit_and_notes():
    columns = {"a": ("time", A, {"units": "mm"}), "b": ("time", B, {"units": "K"}), "c": ("time", A + B)}
    source = xr.Dataset(columns | {"b_qc": ("time", but([0] * N, 3, 4), GOOD_OR_BAD)}, {"time": DAYS})
    for options in ({"layout": "wide"}, {"columns": ["a", "b", "c"]}):
        panel = open_input(source, **options)
        assert (panel.names, panel.units) == (["a", "b", "c"], {"a": "mm", "b": "K"})
        assert panel.notes == [f"b: Left out 1 value that b_qc marks as bad or suspect. {KEEP}"]
        assert panel.layout.startswith("Dataset, a variable per series")
    assert open_input(source[["a", "c"]], time_column="time").units == {"a": "mm"}
    holds(tw.read(source, variable="b"), {"b": but(B, 3)})


def ragged(**more):
    about = {"id": ("station", ["a", "b"], {"cf_role": "timeseries_id"}), "lat": ("station", [1, 2])}
    about |= {"east": ("station", [3, 364], {"units": "degrees_east"})}
    about |= {"size": ("station", [N, N - 2], {"sample_dimension": "obs"})}
    values = {"v": ("obs", [*A, *B[2:]], {"units": "mm"})}
    return xr.Dataset(values | about | more, {"time": ("obs", DAYS.append(DAYS[2:]))})


def test_ragged_stations_keep_their_sites_units_and_flags():
    panel = open_input(ragged(qc=("obs", but([0] * (2 * N - 2), N, 4), GOOD_OR_BAD)))
    np.testing.assert_array_equal(next(panel.blocks()), [A, but(B, [0, 1, 2])])
    assert panel.sites.to_dict("index") == {"a": {"lat": 1, "lon": 3}, "b": {"lat": 2, "lon": 4}}
    assert (panel.layout, panel.units) == ("DataArray, stations, v", {"a": "mm", "b": "mm"})
    assert panel.notes == [f"Left out 1 value that qc marks as bad or suspect. {KEEP}"]
    assert "2 variables: v, w" in refusal(ragged(w=("obs", np.ones(2 * N - 2))))


def test_a_lone_station_keeps_its_name_and_a_lone_level_is_dropped():
    holds(tw.read(stations().isel(station=[1])), {"b": B})
    holds(tw.read(stations().expand_dims(level=[850])), {"a": A, "b": B})
    assert "besides time are level, station" in refusal(stations().expand_dims(level=[850, 500]))


def test_a_row_of_a_grid_is_a_grid_but_stations_at_one_level_are_not():
    row = xr.DataArray(np.c_[A, B][:, None], {"time": DAYS, "lat": [5.0], "lon": [7.0, 8.0]})
    assert grid_of(open_input(row).sites).to_numpy().tolist() == [[5, 7], [5, 8]]
    assert open_input(stations().expand_dims(level=[850])).sites is None


def test_a_coordinate_without_its_partner_places_nothing():
    source = stations().assign_coords(lat=("station", [1, 2]), elevation=("station", [500, 400]))
    assert open_input(source).sites.to_dict("list") == {"elevation": [500, 400]}


def test_values_in_days_are_numbers_and_times_may_be_text():
    source = stations(DAYS.strftime("%F"), units="days", missing_value=-7.0)
    for one in (source, source["v"]):
        holds(tw.read(one), {"a": A, "b": B})


def test_stations_are_named_by_their_identifier_before_their_index():
    source = stations().assign_coords(town=("station", ["x", "y"]))
    assert list(tw.read(source)) == ["a", "b"]
    assert list(tw.read(source.assign(code=("station", [7, 8], {"cf_role": "timeseries_id"})))) == ["7", "8"]


@pytest.mark.parametrize(("station", "names"), [(0, ["x", "y"]), ("a", ["a"])])
def test_a_file_s_only_station_takes_the_file_s_name_unless_it_has_one(tmp_path, station, names):
    one = stations().isel(station=[0]).assign_coords(station=[station])
    for name, part in (("x", one[{"time": slice(20)}]), ("y", one[{"time": slice(10, N)}])):
        part.to_netcdf(tmp_path / f"{name}.nc")
    assert list(tw.read(tmp_path)) == names


def test_a_lone_variable_keeps_the_place_of_its_station():
    panel = open_input(stations().isel(station=0, drop=True).assign_coords(lat=1.5, lon=2.5), may_be_one=True)
    assert panel.sites.to_dict("index") == {"v": {"lat": 1.5, "lon": 2.5}}


def test_an_undecoded_array_keeps_its_name():
    array = stations(scale_factor=2.0)["v"].isel(station=0, drop=True).rename("flow")
    holds(tw.read(array), {"flow": 2 * A})
