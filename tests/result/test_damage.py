"""A saved result loads as it was saved or is refused, and its copies for people never contradict it."""

import codecs
import json
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import pytest

import samples
import tailwait as tw
from tailwait._files import locked
from tailwait._result import storage
from tailwait._result.export import write_csv


@pytest.fixture(scope="module")
def results():
    sites = {age: pd.DataFrame({"group": ["up", "down"]}, [f"{age}1", f"{age}2"]) for age in ("old", "new")}
    return {age: tw.analyze(samples.linked(900, table.index), sites=table, rng=0) for age, table in sites.items()}


def save(result, folder):
    storage.save(result._findings, folder, {"report.html": lambda path: path.write_text(result.series.index[0])})


def shown(folder):
    """Which results `load` and the exports show."""
    texts = [
        (folder / name).read_text() for name in ("pairs.csv", "series.csv", "report.html") if (folder / name).exists()
    ]
    texts += [tw.load(folder).series.index[0]] if (folder / "result.json").exists() else []
    return {age for age in ("old", "new") for text in texts if f"{age}1" in text}


def test_a_flipped_bit_in_any_table_is_refused(results, tmp_path):
    results["old"].save(tmp_path)
    paths = list(tmp_path.glob("*/*"))
    assert len(paths) >= 8
    for path in paths:
        whole = path.read_bytes()
        path.write_bytes(whole[:40] + bytes([whole[40] ^ 16]) + whole[41:])
        with pytest.raises(tw.InputError, match=f"damaged.*{path.name} does not match its checksum"):
            tw.load(tmp_path)
        path.write_bytes(whole)


def test_the_manifest_may_change_its_form_but_not_what_it_says(results, tmp_path):
    results["old"].save(tmp_path)
    path = tmp_path / "result.json"
    manifest = json.loads(path.read_bytes())
    path.write_text(json.dumps(manifest, indent=4, sort_keys=True), encoding="utf-8-sig", newline="\r\n")
    assert tw.load(tmp_path).seed == 0
    for change in ({"seed": 1}, {"checksums": {}}, {"format": 0}):
        path.write_text(json.dumps(manifest | change))
        with pytest.raises(tw.InputError, match=r"result\.json does not match its checksum"):
            tw.load(tmp_path)


def test_a_damaged_result_can_be_saved_over(results, tmp_path):
    save(results["old"], tmp_path)
    (tmp_path / "result.json").write_text("{")
    with pytest.raises(tw.InputError, match="damaged"):
        tw.load(tmp_path)
    save(results["new"], tmp_path)
    assert shown(tmp_path) == {"new"}


@pytest.mark.parametrize(
    ("table", "column"), [("pairs", "q"), ("pairs", "lead"), ("groups", "p"), ("series", "note"), ("events", "end")]
)
def test_format_1_without_a_column_is_refused(tmp_path, table, column):
    folder = shutil.copytree(Path(__file__).parents[1] / "promised" / "format-1", tmp_path / "copy")
    (path,) = folder.glob(f"*/{table}.parquet")
    pd.read_parquet(path).drop(columns=column).to_parquet(path)
    with pytest.raises(tw.InputError, match=rf"damaged or incomplete \(.*\b{column}\b"):
        tw.load(folder)


@pytest.mark.parametrize("first", [True, False])
def test_a_save_killed_at_any_rename_contradicts_nothing_and_can_be_repeated(results, tmp_path, monkeypatch, first):
    folder, real, moments = tmp_path / "out", os.replace, []
    if not first:
        save(results["old"], folder)

    def replace(*paths):
        moments.append(shutil.copytree(folder, tmp_path / str(len(moments))))  # what a kill now would leave
        real(*paths)

    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", replace)
        save(results["new"], folder)
    assert len(moments) >= 5
    for left in moments:
        assert len(shown(left)) == (not first or (left / "result.json").exists())
        save(results["new"], left)
        assert shown(left) == {"new"}
        with locked(left) as can_lock:
            assert len(list(left.iterdir())) == len(list(folder.iterdir())) or not can_lock


def test_saves_at_once_take_turns(results, tmp_path):
    with locked(tmp_path) as can_lock:
        if not can_lock:
            pytest.skip("this system cannot lock a folder")
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(save, [*results.values()] * 2, [tmp_path] * 4))
    assert len(shown(tmp_path)) == len(list(tmp_path.glob("tailwait-data-*"))) == 1


def test_a_users_own_groups_file_costs_neither_it_nor_the_result(results, tmp_path):
    (tmp_path / "groups.csv").write_text("mine")
    for _ in range(2):
        with pytest.warns(tw.TailwaitWarning, match=r"groups\.csv is not part of a saved result"):
            results["old"].save(tmp_path)
    assert (tmp_path / "groups.csv").read_text() == "mine"
    assert len(tw.load(tmp_path).groups) == 2


@pytest.mark.parametrize(
    ("title", "name", "marked"), [("value", "Zürich", True), ("débit", "Bern", True), ("value", "Bern", False)]
)
def test_accents_reach_excel_pandas_and_tailwait(tmp_path, title, name, marked):
    days = pd.date_range("2000", periods=30).strftime("%Y-%m-%d").repeat(2)
    table, path = pd.DataFrame({"date": days, "site": [name, "Sion"] * 30, title: range(60)}), tmp_path / "table.csv"
    write_csv(table, path)
    assert path.read_bytes().startswith(codecs.BOM_UTF8) == marked
    pd.testing.assert_frame_equal(pd.read_csv(path), table)
    assert set(tw.read(path)) == {name, "Sion"}
