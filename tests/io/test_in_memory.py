import subprocess
import sys
import tracemalloc
import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import tailwait as tw
from tailwait._io import limits, prepare

VALUES = np.random.default_rng(0).random((60, 6))
DAYS = pd.date_range("2020-01-01", periods=60)
FRAME = pd.DataFrame(VALUES, index=DAYS, columns=list("abcdef"))


def values(panel):
    return np.concatenate(list(panel.blocks()))


@pytest.mark.parametrize(
    "data",
    [
        VALUES,
        np.asfortranarray(VALUES),
        VALUES.tolist(),
        FRAME,
        FRAME.astype("Float64"),
        FRAME.astype(object),
        FRAME.to_period(),
        FRAME.set_axis(DAYS.date),
        FRAME.set_axis(DAYS.strftime("%Y-%m-%d")),
        FRAME.set_axis(DAYS - DAYS[0]),
        FRAME.rename_axis("Date").reset_index(),
        xr.DataArray(VALUES.T, dims=["station", "time"], coords={"time": DAYS}),
        xr.DataArray(VALUES.reshape(60, 2, 3), dims=["time", "y", "x"]).transpose("y", "time", "x"),
    ],
)
def test_every_container_gives_the_same_blocks(data, monkeypatch):
    monkeypatch.setattr(limits, "BLOCK_BYTES", 8 * 60 * 4)
    panel = prepare(data)
    assert [(block.shape, block.flags.c_contiguous) for block in panel.blocks()] == [
        ((4, 60), True),
        ((2, 60), True),
    ]
    np.testing.assert_array_equal(values(panel), VALUES.T)
    assert prepare(panel) is panel


def test_masked_values_are_missing():
    masked = np.ma.masked_greater((VALUES * 10).astype(int), 7)
    np.testing.assert_array_equal(np.isnan(values(prepare(masked))), masked.mask.T)


@pytest.mark.parametrize("wrap", [np.asarray, lambda array: pd.DataFrame(array, copy=False)])
def test_a_large_input_is_never_copied_whole(wrap, monkeypatch):
    monkeypatch.setattr(limits, "BLOCK_BYTES", 2**20)
    array = np.ones((60_000, 100), np.float32)
    data = wrap(array)
    tracemalloc.start()
    assert sum(len(block) for block in prepare(data).blocks()) == 100
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < array.nbytes / 3


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (VALUES[:, 0], "only one series"),
        (FRAME["a"], "only one series, 'a'"),
        (VALUES.T, "transposed"),
        (FRAME.T, "transposed"),
        (VALUES[:2, :2], "too short: 2 steps"),
        (VALUES.reshape(60, 2, 3), "expected .time, series."),
        (VALUES.astype(complex), "not real numbers"),
        ([[1, 2], [3]], "tw.Events"),
        (FRAME.iloc[:0], "no rows"),
        (FRAME * np.nan, "value is missing"),
        (FRAME.assign(c=[1.0] * 59 + ["wet"]), "column 'c'.*'wet' is not a number"),
        (FRAME.assign(c=[1.0] * 59 + [np.inf]), "'c' is infinite at 2020-02-29"),
        (FRAME.set_axis(list("abcdea"), axis=1), "one series is named a"),
        (pd.concat([FRAME, FRAME.iloc[[3]]]), "2020-01-04 occurs more than once"),
    ],
)
def test_refusals(data, message):
    with pytest.raises(tw.InputError, match=message):
        prepare(data)


def stations():
    coords = {"time": DAYS, "station": list("abcdef"), "lat": ("station", range(6)), "lon": ("station", range(6))}
    return xr.DataArray(np.where(VALUES > 0.98, -999, VALUES), dims=["time", "station"], coords=coords)


def test_sites_and_notes_travel_with_the_frame_and_are_issued_once(tmp_path):
    with pytest.warns(tw.TailwaitWarning, match="-999"):
        data = tw.read(stations())
    data.to_parquet(tmp_path / "attrs_do_not_stop_this.parquet")
    with warnings.catch_warnings(action="error"):
        panel = prepare(data)
    assert panel.account.startswith("DataArray, stations. 6 series")
    assert panel.notes[0].startswith("Read -999")
    assert panel.sites["lat"].tolist() == list(range(6))


def test_what_travels_does_not_outlive_an_edit():
    data = tw.read(stations())
    part = prepare(data[["e", "b"]].iloc[10:])
    assert "changed since reading" in part.account
    assert "2 series, 50 steps" in part.account
    assert part.sites["lat"].to_dict() == {"b": 1, "e": 4}
    assert prepare(data.add_prefix("new ")).sites is None
    data.iloc[0, 0] = 5
    assert "changed since reading" in prepare(data).account


def test_importing_the_readers_is_cheap():
    code = "import sys, tailwait._io; print({'numba', 'scipy', 'xarray'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.parametrize(
    "names", [["s000", "s001"], ["ms10", "ms20"], ["h100", "d200"], ["day1", "day2"], ["t_min", "t_max"]]
)
def test_a_series_whose_name_holds_a_unit_of_time_stays_a_series(names, tmp_path):
    table = pd.DataFrame(VALUES[:, :2], columns=names)
    table.to_csv(tmp_path / "table.csv", index=False)
    assert prepare(table).names == prepare(tmp_path / "table.csv").names == names
