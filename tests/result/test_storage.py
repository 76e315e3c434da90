import csv
import json
import os

import numpy as np
import pandas as pd
import pytest

import samples
import tailwait as tw


@pytest.fixture(scope="module")
def result():
    data = samples.linked(names=[*samples.HOSTILE_NAMES, "NA", "007", "x\r=2"])
    data.iloc[500:600, 1] = np.nan
    sites = pd.DataFrame({"x": range(8), "y": 0.0, "group": list("aaaabbbb")}, index=data.columns)
    return tw.analyze(data, sites=sites, low=dict.fromkeys(data.columns, 0), rng=5)


@pytest.fixture(scope="module")
def other():
    return tw.analyze(samples.linked(seed=1), rng=1)


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_round_trip_is_whole(result, tmp_path):
    result.save(tmp_path / "new" / "out")
    loaded = tw.load(tmp_path / "new" / "out")
    for table in ("pairs", "series", "sites", "events"):
        pd.testing.assert_frame_equal(getattr(loaded, table), getattr(result, table))
    assert (loaded.options, loaded.seed, loaded.version) == (result.options, 5, tw.__version__)
    assert repr(loaded) == repr(result)
    names = samples.HOSTILE_NAMES[:2]
    np.testing.assert_array_equal(loaded.pair(*names).waits, result.pair(*names).waits)


def test_no_exported_cell_is_a_formula(result, tmp_path):
    result.save(tmp_path)
    for name in ("pairs.csv", "series.csv"):
        with open(tmp_path / name, newline="", encoding="utf-8") as file:
            cells = {cell for row in csv.reader(file) for cell in row}
        assert "'=1+1" in cells
        assert not [cell for cell in cells if cell.startswith(("=", "+", "@"))]


@pytest.mark.parametrize("failure", [OSError("disk full"), KeyboardInterrupt()])
@pytest.mark.parametrize(("call", "nth"), [("fsync", 1), ("fsync", 7), *(("replace", n) for n in range(1, 6))])
def test_a_failed_save_leaves_the_earlier_result(result, other, tmp_path, monkeypatch, failure, call, nth):
    other.save(tmp_path)
    before, real, calls = contents(tmp_path), getattr(os, call), []

    def failing(*arguments):
        calls.append(arguments)
        if len(calls) == nth:
            raise failure
        return real(*arguments)

    monkeypatch.setattr(os, call, failing)
    with pytest.raises((tw.InputError, KeyboardInterrupt)):
        result.save(tmp_path)
    assert contents(tmp_path) == before


def test_saving_again_replaces_only_our_files(result, other, tmp_path):
    (tmp_path / "thesis.txt").write_text("mine")
    other.save(tmp_path)
    result.save(tmp_path)
    assert (tmp_path / "thesis.txt").read_text() == "mine"
    assert len(list(tmp_path.glob("tailwait-data-*"))) == 1
    assert tw.load(tmp_path).seed == 5


@pytest.mark.parametrize("name", ["pairs.csv", "result.json"])
def test_a_strangers_file_is_never_overwritten(result, tmp_path, name):
    (tmp_path / name).write_text("{}")
    with pytest.raises(tw.InputError, match=name):
        result.save(tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["{}"]


def test_a_newer_format_is_refused(result, tmp_path):
    result.save(tmp_path)
    manifest = tmp_path / "result.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {"format": 99}))
    for action in (tw.load, result.save):
        with pytest.raises(tw.InputError, match=r"format 99.*Upgrade"):
            action(tmp_path)


def test_damage_and_absence_are_named(result, tmp_path):
    with pytest.raises(tw.InputError, match="no saved result"):
        tw.load(tmp_path)
    result.save(tmp_path)
    next(tmp_path.glob("*/events.parquet")).write_bytes(b"cut short")
    with pytest.raises(tw.InputError, match="damaged"):
        tw.load(tmp_path)
