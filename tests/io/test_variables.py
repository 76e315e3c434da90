"""Several variables read together, and the units of the values."""

import io
import sys

import edfio
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import tailwait as tw
from reading import CLUSTERS, DAYS, SAMPLES, A, B, N, but, holds, lines, noted, refusal
from tailwait._io import grid_of, open_input, prepare, read_sites

STATIONS = xr.Dataset(
    {
        "pr": (("time", "station"), np.c_[A, B], {"units": "mm"}),
        "tas": (("time", "station"), np.c_[A, B] + 273, {"units": "K"}),
    },
    {"time": DAYS, "station": ["a", "b"], "lat": ("station", [1.0, 2.0]), "lon": ("station", [3.0, 4.0])},
)
BOTH = {"a_pr": A, "b_pr": B, "a_tas": A + 273, "b_tas": B + 273}
UNITS = {"a_pr": "mm", "b_pr": "mm", "a_tas": "K", "b_tas": "K"}
LONG = "date,station,variable,value,unit\n" + "".join(
    lines(f"{{t:%F}},{name[0]},{name[2:]},{{v}},{UNITS[name]}", v=values) for name, values in BOTH.items()
)


def test_variables_of_any_source_are_joined(tmp_path, write):
    variable = "pr, tas"
    STATIONS.to_netcdf(tmp_path / "both.nc")
    for name in STATIONS:
        STATIONS[[name]].to_netcdf(tmp_path / f"{name}.nc")
    for source in (STATIONS, tmp_path / "both.nc", [tmp_path / "pr.nc", tmp_path / "tas.nc"], write(LONG)):
        data = tw.read(source, variable=variable)
        holds(data, BOTH)
        assert prepare(data).units == UNITS
    by_station = [
        write("date,pr,tas\n" + lines("{t:%F},{v},{w}", v=v, w=v + 273), f"{name}.csv")
        for name, v in (("a", A), ("b", B))
    ]
    stacked = pd.DataFrame({(name[2:], name[0]): values for name, values in BOTH.items()}, DAYS)
    for source in (by_station, stacked):
        holds(tw.read(source, variable=variable), BOTH)


def test_standard_input_serves_every_variable(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(LONG.encode())))
    holds(tw.read("-", variable="pr,tas"), BOTH)


def test_sites_keep_their_coordinates_and_gain_the_variable():
    panel = prepare(tw.read(STATIONS, variable=["pr", "tas"], columns=["b_tas", "a_pr"]))
    sites = read_sites(panel.sites, panel.names)[0]
    assert sites[["lat", "variable", "group"]].to_numpy().tolist() == [[2, "tas", "tas"], [1, "pr", "pr"]]
    assert panel.units == {"b_tas": "K", "a_pr": "mm"}


def test_the_cells_of_a_grid_become_plain_sites():
    values = np.random.default_rng(0).normal(size=(2, N, 2, 2))
    grid = xr.Dataset({name: (("time", "y", "x"), one) for name, one in zip("pq", values, strict=True)}, {"time": DAYS})
    panel = open_input(grid.assign_coords(y=[5, 6], x=[7, 8]), variable="p,q")
    assert (panel.names[6], panel.sites["y"].iloc[6], grid_of(panel.sites)) == ("6_7_q", 6, None)
    np.testing.assert_array_equal(next(panel.blocks())[6], values[1, :, 1, 0])


def test_a_comma_in_a_name_or_between_labels_keeps_its_meaning(write, tmp_path):
    path = write('date,"rain,snow",rain,snow\n' + lines("{t:%F},{k},{a},{b}"))
    holds(tw.read(path, variable="rain,snow"), {"rain,snow": np.arange(N)})
    holds(tw.read(path, variable='"rain,snow",snow'), {"rain,snow": np.arange(N), "snow": B})
    np.save(tmp_path / "spike_times.npy", SAMPLES)
    np.save(tmp_path / "spike_clusters.npy", CLUSTERS)
    write("cluster_id\tgroup\n2\tgood\n7\tnoise\n10\tmua\n", "cluster_group.tsv")
    for variable in ("good,mua", ["good", "mua"]):
        assert tw.read(tmp_path, variable=variable).names == ["2", "10"]


def test_what_cannot_be_joined_is_refused(write):
    assert "or several with commas" in refusal(STATIONS)
    assert "no variable 'wind'" in refusal(STATIONS, variable="pr,wind")
    assert "all give the same series" in refusal(STATIONS["pr"], variable=["pr", "tas"])
    assert "empty list" in refusal(STATIONS, variable=[])
    assert "takes one name" in refusal(write(LONG), variable="pr,tas", layout="events")


def test_a_unit_is_kept_only_while_it_is_true(write):
    data = tw.read(STATIONS, variable=["pr", "tas"])
    assert prepare(data[["a_tas", "b_tas"]].assign(a_tas=lambda d: d["a_tas"] - 273)).units == {"b_tas": "K"}
    assert open_input(data, resample="1day", start=DAYS[2]).units == UNITS
    assert open_input(data, resample="1day", aggregate="sum").units == {"a_pr": "mm", "b_pr": "mm"}
    rows = lines("{t:%F},a,{a},mm") + lines("{t:%F},b,{b},{u}", u=but(["mm"] * N, slice(20, N), "in"))
    assert open_input(write("date,station,value,unit\n" + rows)).units == {"a": "mm"}


def test_files_that_disagree_on_a_unit_get_a_note(tmp_path):
    STATIONS["pr"][:15].to_netcdf(tmp_path / "early.nc")
    STATIONS["pr"][15:].assign_attrs(units="in").to_netcdf(tmp_path / "late.nc")
    data, notes = noted(tmp_path)
    assert (prepare(data).units, notes) == ({}, ["The files give 'a' in different units: mm, in. Convert them to one."])


def test_an_edf_channel_has_its_physical_dimension(tmp_path):
    signals = [edfio.EdfSignal(A, N, label=name, physical_dimension=unit) for name, unit in (("a", "uV"), ("b", ""))]
    edfio.Edf(signals).write(tmp_path / "a.edf")
    assert prepare(tmp_path / "a.edf").units == {"a": "uV"}


def test_a_station_s_own_group_stays_and_a_lone_station_needs_no_name():
    panel = open_input(STATIONS.assign_coords(group=("station", ["hill", "vale"])), variable=["pr", "tas"])
    assert panel.sites["group"].tolist() == ["hill", "vale"] * 2
    assert panel.layout == "DataArray, stations, pr in mm; DataArray, stations, tas in K"
    panel = open_input(STATIONS.isel(station=0, drop=True), variable=["TAS", "pr", "pr"])
    assert (panel.names, panel.units) == (["TAS", "pr"], {"TAS": "K", "pr": "mm"})


def test_a_variable_may_be_named_without_its_unit(write):
    holds(tw.read(write("date,Rain (mm),T (C)\n" + lines("{t:%F},{a},{b}")), variable="t,\nrain,"), {"t": B, "rain": A})


def test_joined_names_that_clash_are_refused():
    both = STATIONS.rename(pr="x_y", tas="y").assign_coords(station=["a", "a_x"])
    assert "More than one series is named a_x_y" in refusal(both, variable=["x_y", "y"])


def test_a_unit_outlives_missing_values_and_a_change_of_order():
    data = tw.read(STATIONS.where(STATIONS["time"] != DAYS[3]), variable="pr,tas")
    assert prepare(data[["b_tas", "a_pr"]].assign(new=1.0)).units == {"b_tas": "K", "a_pr": "mm"}
    assert prepare(data[5:]).units == {}


@pytest.mark.parametrize(
    ("unit", "is_kept"), [("MM", True), ("cm", True), ("in", True), ("kg m-2", True), ("mm/h", False), ("m", False)]
)
def test_a_sum_keeps_only_a_unit_of_rainfall(unit, is_kept):
    panel = open_input(STATIONS["pr"].assign_attrs(units=unit), resample="1day", aggregate="sum", columns=["b", "a"])
    assert panel.units == (dict.fromkeys("ab", unit) if is_kept else {})


@pytest.mark.parametrize(
    ("element", "value", "unit"),
    [("PRCP", 1.3, "mm"), ("SNWD", 13, "mm"), ("SX32", 1.3, "degrees C"), ("AWND", 1.3, "m/s"), ("WT01", 13, None)],
)
def test_a_ghcn_element_has_its_unit(write, element, value, unit):
    panel = open_input(write(f"USC00000001201905{element}" + "   13  7" * 31), may_be_one=True)
    assert (next(panel.blocks())[0, 0], panel.units.get("USC00000001")) == (value, unit)
