"""Faults that users of similar tools have met, from the file to the result."""

import dataclasses
import inspect

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from typer.testing import CliRunner

import tailwait as tw
from tailwait._cli import app
from tailwait._cli.reading import ReadFlags
from tailwait._io.options import ReadOptions


def analyze(data, **options):
    return tw.analyze(data, test="welch", rng=0, **options)


def noise(*shape):
    return np.random.default_rng(0).normal(size=shape)


def test_unsorted_event_times_with_large_timestamps(tmp_path):
    ticks = np.random.default_rng(0).permutation(200) * 37
    rows = [f"{1_700_000_000 + (t + lag) / 1000:.3f},{unit}\n" for t in ticks for unit, lag in (("a", 0), ("b", 3))]
    (tmp_path / "spikes.csv").write_text("time_s,unit\n" + "".join(rows))
    assert analyze(tw.read(tmp_path / "spikes.csv", step="1ms")).pair("a", "b").waits.tolist() == [3] * 200


def test_empty_series_stay_and_are_linked_to_nothing(tmp_path):
    pd.DataFrame(noise(2000, 2), columns=["a", "b"]).assign(c=np.nan, d=np.nan).to_csv(tmp_path / "a.csv")
    events = tw.Events({"a": range(0, 2000, 7), "b": range(0, 2000, 11), "c": [], "d": []})
    for result in (analyze(tmp_path / "a.csv"), analyze(events)):
        assert list(result.series.index) == ["a", "b", "c", "d"]
        empty = result.pairs.query("source in ['c', 'd'] or target in ['c', 'd']")
        assert (len(empty), empty["significant"].any(), empty["p"].notna().any()) == (10, False, False)


def test_an_all_missing_grid_cell_does_not_stop_the_run(tmp_path):
    values = noise(1500, 2, 2)
    values[:, 0, 0] = np.nan
    coords = {"time": pd.date_range("2000", periods=1500), "lat": [0.0, 1.0], "lon": [0.0, 1.0]}
    xr.DataArray(values, coords, name="pr").to_netcdf(tmp_path / "grid.nc")
    pairs = analyze(tmp_path / "grid.nc").pairs
    assert (len(pairs), pairs["p"].notna().sum()) == (12, 6)
    assert pairs["distance"].min() == pytest.approx(111.2, abs=0.1)


def test_values_tied_at_the_threshold_are_not_all_events():
    rain = np.zeros((3000, 2))
    rain[50::100, 0] = rain[52::100, 1] = 5
    assert analyze(rain, quantile=0.9).pair("0", "1").waits.tolist() == [2] * 30


def test_a_record_longer_than_32767_steps_with_no_dates(tmp_path):
    values = np.zeros((100_000, 2))
    values[[10, 70_000], 0] = values[[40_010, 70_001], 1] = 1
    np.savetxt(tmp_path / "long.txt", values, fmt="%d", header="a b")
    assert analyze(tmp_path / "long.txt", high=0.5).pair("a", "b").waits.tolist() == [40_000, 1]


def test_a_code_never_becomes_an_event():
    values = noise(3000, 2)
    values[::300] = np.nan
    expected = analyze(values, tail="lower").pairs
    pd.testing.assert_frame_equal(analyze(np.nan_to_num(values, nan=-999), tail="lower").pairs, expected)


def test_no_colorado_wait_spans_a_winter(shared_data):
    data = tw.read(shared_data / "precip_colorado64_1990_2019.csv.gz").iloc[:, :6]
    result = analyze(data, quantile=0.99)
    waits = np.concatenate([result.pair(a, b).waits for a in data for b in data if a != b])
    # Without the winters the same rows give waits of more than one season of 214 days.
    glued = analyze(data.dropna(how="all").reset_index(drop=True), quantile=0.99)
    assert waits.max() < 214 < max(glued.pair(a, b).waits.max() for a in data for b in data if a != b)


def test_the_flags_are_the_keywords_of_read():
    keywords = list(inspect.signature(tw.read).parameters)[1:]
    assert [field.name for field in dataclasses.fields(ReadFlags)] == keywords
    assert [field.name for field in dataclasses.fields(ReadOptions)] == keywords


def test_the_flags_reach_the_reader():
    table = pd.DataFrame(noise(2400, 3), pd.date_range("2020", periods=2400, freq="h"), ["a,1", "b", "c"])
    table.iloc[:24, 1] = -77
    flags = ["--columns", '"a,1",b', "--missing", "-77", "--resample", "1day", "--end", "2020-02", "--test", "welch"]
    run = CliRunner().invoke(app, ["analyze", "-", *flags], input=table.to_csv())
    assert run.exit_code == 0
    assert "2 series, 60 steps of 1 day, 2020-01-01 to 2020-02-29. 0.8% of values are missing" in run.output
