"""A damaged checkpoint, or a cluster that is not as it should be, never changes the answer in silence."""

import json
import threading
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import samples
import tailwait as tw
from tailwait._engine import cluster, code
from tailwait._engine.store import FolderStore, open_checkpoint
from tailwait._engine.workers import Workers


def test_no_flipped_bit_in_a_tile_is_believed(tmp_path):
    store, columns = FolderStore(tmp_path), {"hits": np.arange(9), "p": np.array([np.nan, *range(8)])}
    store.put("tile", columns)
    (path,) = tmp_path.iterdir()
    whole = path.read_bytes()
    for at in range(0, len(whole), 3):
        path.write_bytes(whole[:at] + bytes([whole[at] ^ 1 << at % 8]) + whole[at + 1 :])
        if "tile" in store:
            np.testing.assert_equal(store.take("tile"), columns)


def test_a_damaged_checkpoint_is_mended(tmp_path):
    run = partial(tw.analyze, samples.linked(), quantile=0.95, rng=1, checkpoint=tmp_path)
    expected = run()
    for path in tmp_path.glob("*.parquet"):
        path.write_bytes(b"")
    with pytest.warns(tw.TailwaitWarning, match="damaged, so its part of the work is done again"):
        pd.testing.assert_frame_equal(run().pairs, expected.pairs)
    (tmp_path / "checkpoint.json").write_bytes(b"")
    with pytest.raises(tw.InputError, match=r"checkpoint\.json is damaged"):
        run()


def test_tiles_belong_to_their_seed_and_code(tmp_path, monkeypatch):
    open_checkpoint(tmp_path, {"seed": 1}).put("tile", {"hits": np.arange(3)})
    assert "tile" in open_checkpoint(tmp_path, {"seed": 1})
    manifest = tmp_path / "checkpoint.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {"seed": 3}))
    assert "tile" not in open_checkpoint(tmp_path, {"seed": 3})
    monkeypatch.setattr(code, "CHECKSUM", "other")
    with pytest.raises(tw.InputError, match="differs in: tailwait's code"):
        open_checkpoint(tmp_path, {"seed": 3})


@pytest.mark.parametrize(
    "name",
    [
        "_engine/tasks.py",
        "_inference/paper/statistics.py",
        "_events/waits.py",
        "_options/options.py",
        "_axis.py",
        "_jit.py",
        "_packs.py",
    ],
)
def test_the_codes_checksum_sees_an_edit_but_not_line_endings_or_hidden_copies(tmp_path, name):
    assert (Path(tw.__file__).parent / name).is_file()
    path = tmp_path / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(b"TIE = 1\n")
    first = code.source_checksum(tmp_path)
    path.write_bytes(b"TIE = 1\r\n")
    path.with_name(f"._{path.name}").touch()
    assert code.source_checksum(tmp_path) == first
    path.write_bytes(b"TIE = 2\n")
    assert code.source_checksum(tmp_path) != first


@pytest.fixture
def client():
    distributed = pytest.importorskip("distributed")
    options = {"processes": False, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with (
        distributed.LocalCluster(n_workers=1, protocol="tcp://", **options) as local,
        distributed.Client(local, set_as_default=False) as client,
    ):
        yield client


def answers(client, tasks=(int,)):
    return list(Workers.of(1, client).run(tasks))


@pytest.mark.parametrize("name", ["tailwait.__version__", "tailwait._engine.code.CHECKSUM"])
def test_a_worker_with_other_code_is_refused_even_late_in_a_run(client, monkeypatch, name):
    def tasks():
        yield from [int] * 5
        monkeypatch.setattr(name, "9.9")  # the worker is in this process
        yield int

    with pytest.raises(tw.InputError, match=r"worker at \S+ has tailwait .*9\.9.*, and this program has"):
        answers(client, tasks())


def test_waiting_for_workers_is_announced(client, monkeypatch):
    notes, scale = [], client.cluster.scale
    monkeypatch.setattr(cluster, "_SECONDS_BETWEEN_LOOKS", 0.05)
    monkeypatch.setattr(cluster, "warn", lambda note: (notes.append(note), scale(1)))
    scale(0)
    client.cluster.sync(client.cluster._correct_state)
    rescue = threading.Timer(20, scale, [1])
    rescue.start()
    assert answers(client) == [(0, 0)]
    rescue.cancel()
    assert [note.partition(":")[0] for note in notes] == ["Waiting for workers"]


def test_a_lost_scheduler_gets_a_message(client):
    def tasks():
        yield int
        client.close()
        yield int

    with pytest.raises(tw.InputError, match="scheduler was lost"):
        answers(client, tasks())
