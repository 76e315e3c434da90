"""The way from a path to a reader: folders, archives, the flags of the command line, and saved results."""

import gzip
import io
import sys
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tailwait as tw
from reading import DAYS, A, B, N, holds, lines, noted, refusal
from tailwait._api import loading
from tailwait._cli.reading import ReadFlags
from tailwait._io import limits, open_input, prepare
from tailwait._io.entry import on_axis
from tailwait._io.sources import files

PROMISED = Path(__file__).parents[1] / "promised"
WIDE = "date,a,b\n" + lines("{t:%F},{a},{b}")


def test_which_files_of_a_folder_are_read(write, tmp_path):
    read = ["a.CSV", "b", "c.1", "c.2019.001"]
    passed_over = ["README.1", "_SUCCESS", "a.CSV.1", "d.7z", "my_sites.csv"]
    for name in [*read, *passed_over, ".hidden"]:
        write(WIDE, name)
    notes = []
    assert [Path(file.name).name for file in files.expand(str(tmp_path), notes)] == read
    assert notes == [f"In {tmp_path}, did not read {', '.join(passed_over)}."]


def test_files_with_numbers_as_endings_continue_each_other(write, tmp_path):
    header, *rows = WIDE.splitlines(True)
    write("".join([header, *rows[:12]]), "flow.1")
    write("".join([header, *rows[12:]]), "flow.2")
    holds(tw.read(tmp_path), {"a": A, "b": B})


def test_files_that_differ_only_in_their_endings_are_named_with_them(write, tmp_path):
    for name, values in (("gauge.1", A), ("gauge.2", B)):
        write(pd.DataFrame({"date": DAYS, "flow": values}).to_csv(index=False), name)
    holds(tw.read(tmp_path), {"gauge.1": A, "gauge.2": B})


def test_a_compressed_file_may_unpack_to_a_multiple_of_its_own_size(tmp_path, monkeypatch):
    packed = gzip.compress(WIDE.encode())
    (tmp_path / "a.gz").write_bytes(packed)
    monkeypatch.setattr(limits, "SMALL_BYTES", 1)
    monkeypatch.setattr(limits, "EXPANSION", len(WIDE) // len(packed) + 1)
    holds(tw.read(tmp_path / "a.gz"), {"a": A, "b": B})
    monkeypatch.setattr(limits, "EXPANSION", len(WIDE) // len(packed))
    assert "the limit for this file" in refusal(tmp_path / "a.gz")


def test_a_file_that_lacks_a_variable_is_named(write, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    write("date,pr,tas\n" + lines("{t:%F},{a},{b}"), "x.csv")
    write("date,pr,wind\n" + lines("{t:%F},{b},{a}"), "y.csv")
    data, notes = noted(["x.csv", "y.csv"], variable="pr,tas,pr")
    holds(data, {"x_pr": A, "y_pr": B, "x_tas": B})
    assert notes == ["tas: It is not in y.csv."]
    assert noted(["x.csv", "y.csv"], variable="wind")[1] == ["Left out x.csv, where there is no wind."]
    assert refusal(["x.csv", "y.csv"], variable="snow").startswith("x.csv: there is no variable 'snow'")


def test_the_notes_on_a_piped_archive_are_given(monkeypatch):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("a.csv", WIDE)
        archive.writestr("README", "")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(packed.getvalue())))
    data, notes = noted("-", variable="a,b")
    holds(data, {"a": A, "b": B})
    assert notes == ["a, b: In standard input, did not read README."]


def test_a_lone_series_is_accepted_only_on_request(write):
    path = write("date,a\n" + lines("{t:%F},{a}"))
    assert ReadFlags().open([str(path)], may_be_one=True).names == ["a"]
    for way_in in (lambda: ReadFlags().open([str(path)]), lambda: open_input(path), lambda: prepare(path)):
        with pytest.raises(tw.InputError, match="only one series"):
            way_in()


def test_any_table_or_events_can_be_put_on_an_axis(write):
    assert on_axis(write(WIDE), columns="b", end=DAYS[1]).axis.n_steps == 2
    spikes = write("time,unit\n3,a\n8,a\n5,b\n")
    for events in (on_axis(tw.Events({"a": [3, 8]})), on_axis(spikes, layout="events")):
        assert events.steps[0].tolist() == [0, 5]


def test_the_timescale_reaches_the_step_of_event_times(write):
    path = write("time_s,unit\n3,a\n8,a\n5,b\n")
    assert ReadFlags(layout="events").open([str(path)], "50ms").axis.duration(1) == "5 milliseconds"


def test_the_flags_are_given_to_read_as_lists():
    keywords = ReadFlags(columns=['"a,1", b', "c\nd"], missing=["-77,M"], end="2014").keywords()
    assert (keywords["columns"], keywords["missing"], keywords["end"]) == (["a,1", "b", "c d"], ["-77", "M"], "2014")
    lists = {"columns": [], "missing": []}
    assert ReadFlags().keywords() == tw.read.__wrapped__.__kwdefaults__ | lists


def test_the_variable_of_two_levels_of_columns_is_in_the_account():
    frame = pd.DataFrame(np.c_[A, B, B, A], DAYS, pd.MultiIndex.from_product([["x", "y"], ["flow", "level"]]))
    panel = open_input(frame, variable="level")
    assert (panel.layout, panel.names) == ("DataFrame, level", ["x", "y"])
    np.testing.assert_array_equal(next(panel.blocks()), [B, A])
    assert "is in neither level" in refusal(frame, variable="rain")
    assert open_input(frame).layout == "DataFrame"
    assert len(tw.read(frame, variable=["level"])) == N


@pytest.mark.parametrize(
    ("folder", "kind", "function"),
    [
        ("format-3", "Result", "analyze"),
        ("format-3-changes", "Changes", "changes"),
        ("format-3-forecast", "Forecast", "forecast"),
    ],
)
def test_a_saved_result_opens_only_as_what_it_is(folder, kind, function):
    assert type(tw.load(PROMISED / folder)).__name__ == kind
    for wanted, load in (("analyze", loading.load_analysis), ("forecast", loading.load_forecast)):
        if wanted != function:
            with pytest.raises(tw.InputError, match=f"holds a result of '{function}', and not of '{wanted}'"):
                load(PROMISED / folder)


def test_an_option_of_reading_is_sent_to_read():
    with pytest.raises(TypeError, match=r"tw\.read\(.*resample"):
        tw.analyze("a.csv", resample="1day")


def test_a_refusal_names_its_file_once(write):
    path = write("date,a\n" + lines("{t:%F},wet"))
    assert refusal(path.with_name("absent.csv")).count("absent.csv") == 1
    assert refusal([path, write(WIDE, "b.csv")], columns="c").count(path.name) == 1
    assert refusal(pd.DataFrame({"a": A}), columns="c").startswith("There is no series 'c'")


@pytest.mark.parametrize(
    ("index", "unit"), [(DAYS, None), (pd.RangeIndex(N), "step"), (pd.Index(np.arange(N) / 2, name="time_s"), "second")]
)
def test_the_unit_of_times_that_are_numbers(index, unit):
    assert prepare(pd.DataFrame({"a": A, "b": B}, index)).time_unit == unit


def test_a_frame_that_was_read_keeps_all_its_series():
    data = tw.read(pd.DataFrame({"RECORD": range(N), "a": A, "b": B}, DAYS), columns=["RECORD", "a"])
    assert prepare(data).names == ["RECORD", "a"]
