"""Spike sorters' files, and text with a train on each line."""

import shutil

import h5py
import numpy as np
import pandas as pd
import pytest

import tailwait as tw
from reading import CLUSTERS, SAMPLES, TRAINS, are, following_note, following_refusals, noted, refusal
from tailwait._io import prepare
from tailwait._io.formats import train_lines
from tailwait._io.options import ReadOptions
from tailwait._io.sources import spike_trains


@pytest.fixture
def phy(tmp_path):
    folder = tmp_path / "probe"
    folder.mkdir()
    np.save(folder / "spike_times.npy", SAMPLES.astype(np.uint64)[:, None])
    np.save(folder / "spike_clusters.npy", CLUSTERS.astype(np.int32))
    np.save(folder / "spike_templates.npy", CLUSTERS * 0)
    (folder / "params.py").write_text("dat_path = 'x.bin'\nraise SystemExit\nsample_rate = 30000.\n")
    (folder / "cluster_KSLabel.tsv").write_text("cluster_id\tKSLabel\n2\tgood\n7\tmua\n10\tgood\n")
    (folder / "cluster_group.tsv").write_text("cluster_id\tgroup\n10\tnoise\n")
    return folder


def test_a_phy_folder(phy):
    for source in (phy, phy / "params.py", [phy / "spike_times.npy", phy / "spike_clusters.npy"]):
        are(tw.read(source), TRAINS)
    binned = prepare(tw.read(phy, step="1ms"))
    assert (binned.axis.duration(1), list(binned.sites["label"])) == ("1 millisecond", ["good", "mua", "noise"])
    assert following_note(phy, "labelled noise").names == ["2", "7"]


def test_a_phy_folder_without_its_rate(phy):
    (phy / "params.py").unlink()
    are(following_note(phy, "no params.py"), TRAINS)
    are(following_refusals(phy, step="1ms"), TRAINS)
    assert prepare(tw.read(phy, step="30000Hz", resample="1ms")).axis.duration(1) == "1 millisecond"


def test_two_probes_keep_their_units_apart(phy):
    other = shutil.copytree(phy, phy.parent / "other")
    assert tw.read([phy, other], variable="good").names == ["probe/2", "other/2"]


def test_a_zipped_or_mismatched_sorting_is_refused(phy):
    assert "Unpack them" in refusal(shutil.make_archive(phy.parent / "packed", "zip", phy))
    np.save(phy / "spike_clusters.npy", CLUSTERS[1:])
    assert "60 spikes but spike_clusters.npy has 59" in refusal(phy)


def test_times_in_the_alf_convention(tmp_path):
    np.save(tmp_path / "spikes.times.npy", SAMPLES / 30_000)
    np.save(tmp_path / "spikes.clusters.npy", CLUSTERS)
    are(tw.read(tmp_path), TRAINS)


def test_sample_numbers_in_a_table(write):
    path = write(pd.DataFrame({"spike_times": SAMPLES, "spike_clusters": CLUSTERS}).to_csv(index=False))
    are(tw.read(path, step="30000Hz"), TRAINS)
    are(following_note(path, "read as seconds", step="10ms"), TRAINS)
    assert "--step 30000Hz" in refusal(path, step="0.01ms")


@pytest.mark.parametrize(("name", "place"), [("a.nwb", "units"), ("a.h5", "processing/ecephys/sorted")])
def test_an_nwb_units_table(tmp_path, name, place):
    with h5py.File(tmp_path / name, "w") as root:
        root.attrs["nwb_version"] = "2.7.0"
        units = root.create_group(place)
        units["id"], units["spike_times_index"] = [2, 7, 8, 10], np.uint8([20, 40, 40, 60])
        units["spike_times"], units["quality"] = np.concatenate(list(TRAINS.values())), ["good"] * 2 + ["noise", "good"]
    events = tw.read(tmp_path / name)
    assert (events.names, len(events["8"])) == (["2", "7", "8", "10"], 0)
    are(following_note(tmp_path / name, "labelled noise"), TRAINS)


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        (
            "# trains\n1.5 2.5\n0.5 3 4 9\n\n2 6 7\n",
            {},
            {"0": [1.5, 2.5], "1": [0.5, 3, 4, 9], "2": [], "3": [2, 6, 7]},
        ),
        ("p,1,2,3,4\nq,2,5,8\n", {"layout": "events"}, {"p": [1, 2, 3, 4], "q": [2, 5, 8]}),
        ("1\t2\t3\t4\n2\t5\tNaN\tNaN\n", {"layout": "events"}, {"0": [1, 2, 3, 4], "1": [2, 5]}),
        ("4 0.5 1.5\n9 0.2 0.4 0.9\n6 7.5\n", {}, {"4": [0.5, 1.5], "9": [0.2, 0.4, 0.9], "6": [7.5]}),
        ("1,2\n3,4\n5,6\n7,\n", {"layout": "events"}, {"column 1": [1, 3, 5, 7], "column 2": [2, 4, 6]}),
    ],
)
def test_a_train_per_line(write, text, options, expected):
    are(tw.read(write(text), **options), expected)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("p: 1 2\nq: 3 4 5\n\nr: 6\n", {"p": [1, 2], "q": [3, 4, 5], "r": [6]}),
        ("1 10 20\n2 30 40 50\n3 60\n", {"1": [10, 20], "2": [30, 40, 50], "3": [60]}),
        ("1 10 20\n5 30 40 50\n3 60\n", {"0": [1, 10, 20], "1": [5, 30, 40, 50], "2": [3, 60]}),
        ("% x\n1,2,nan,NaN\n1,1,2,3\n4,5,6,nan\n", {"0": [1, 2], "1": [1, 1, 2, 3], "2": [4, 5, 6]}),
    ],
)
def test_lines_are_named_by_their_first_cell_or_else_numbered(write, text, expected):
    events, notes = noted(write(text))
    are(events, expected)
    how = "numbered from 0" if "0" in expected else "named by its first cell"
    assert notes[0].startswith(f"Read each line as the event times of one series, {how}.")


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("1 2 3 4\n1 2 3\n1 2\n", {}),
        ("1 2\n4 3 5 6\n1 2 3\n", {}),
        ("1 2\n1 2 3\n1 2\n", {}),
        ("1,2\n1,,3,4,5\n1,2,3\n", {}),
        ("p 2\n1 2 3 4\n1 2 3\n", {}),
        ("1 2\n1 2 3 4\n1 2 3\n", {"layout": "wide"}),
        ("1 2\n1 2 3 4\n1 2 3\n", {"header_line": 1}),
        ("1 2 3 4\n", {"layout": "events"}),
        ("1 2 3\n4 5 6\n", {"layout": "events"}),
        ("1 2 3 4\n" * 4, {"layout": "events"}),
    ],
)
def test_lines_that_may_be_the_rows_of_a_table_are_no_trains(text, options):
    assert not train_lines.recognises(text.encode(), ReadOptions(**options))


def test_the_curator_s_label_stands_above_the_sorter_s(phy):
    (phy / "cluster_KSLabel.tsv").write_text("cluster_id\tKSLabel\n2\tmua\n10\tgood\n")
    (phy / "cluster_info.tsv").write_text("id\tKSLabel\tgroup\n2\tmua\tgood\n10\tgood\t\n")
    assert prepare(phy).sites["label"].to_dict() == {"2": "good", "7": "unsorted", "10": "noise"}


@pytest.mark.parametrize("rate", ["30_000", "float(3e4)  # Hz", "np.float64(30000.0)"])
def test_the_rate_as_a_program_may_write_it(phy, rate):
    (phy / "params.py").write_text(f"# sample_rate = 1\nsample_rate = {rate}\n")
    are(tw.read(phy), TRAINS)


def test_the_words_of_an_nwb_table_become_the_sites():
    columns = {"spike_times": [[1.5], [2.5]], "quality": [0.9, 0.1], "location": [b"CA1", b"V1"]}
    columns |= {"label": ["x", "y"], "KSLabel": ["good", "mua"]}
    lists = spike_trains.of_nwb([4, 9], columns, None)
    assert lists.sites.T.to_dict("list") == {"4": ["good", "CA1"], "9": ["mua", "V1"]}
    assert (list(lists.sites), lists.observed) == (["label", "location"], {})
    assert spike_trains.of_nwb([4], {"spike_times": [[1.5]]}, None).sites is None


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("1 2\n5 6 7\n3\n", [f"{file}/{line}" for file in "ab" for line in range(3)]),
        ("p 1\nq 2 3 4\nr 5 6\n", list("pqr")),
    ],
)
def test_numbered_lines_of_two_files_are_kept_apart(write, text, names):
    assert tw.read([write(text, "a.txt"), write(text, "b.txt")]).names == names
