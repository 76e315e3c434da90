"""However the work is spread, stopped or stored, the answer is the same."""

import gc
import os
import signal
import threading

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import samples
import tailwait as tw
from tailwait._cli import app
from tailwait._engine.store import FolderStore

NAMES = [f"s{i:02}" for i in range(40)]
OPTIONS = {"quantile": 0.95, "rng": 7}


@pytest.fixture(scope="module")
def data():
    table = samples.linked(names=NAMES)
    table.iloc[300:500, 5] = np.nan
    table[NAMES[-6:]] += np.linspace(0, 2, len(table))[:, None]
    return table


@pytest.fixture(scope="module")
def expected(data):
    return tw.analyze(data, jobs=1, **OPTIONS)


@pytest.fixture(scope="module")
def client():
    distributed = pytest.importorskip("distributed")
    cluster = distributed.LocalCluster(n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address=None)
    with cluster, distributed.Client(cluster, set_as_default=False) as client:
        yield client


def assert_same(result, expected):
    pd.testing.assert_frame_equal(result.pairs, expected.pairs, check_exact=True)


def test_threads_change_nothing(data, expected):
    assert_same(tw.analyze(data, jobs=3, **OPTIONS), expected)


def test_column_order_changes_nothing(data, expected):
    pairs = tw.analyze(data[NAMES[::-1]], **OPTIONS).pairs.sort_values(["source", "target"], ignore_index=True)
    pd.testing.assert_frame_equal(pairs, expected.pairs, check_exact=True)


def test_a_drawn_seed_repeats_the_run(data):
    first = tw.analyze(data[NAMES[:5]])
    assert_same(tw.analyze(data[NAMES[:5]], rng=first.seed, **first.options), first)
    assert not first.pairs["p"].equals(tw.analyze(data[NAMES[:5]], rng=first.seed + 1).pairs["p"])


def test_keeping_only_links_still_adjusts_over_all_pairs(data, expected, tmp_path):
    result = tw.analyze(data, keep="significant", stream=tmp_path / "all.parquet", **OPTIONS)
    pd.testing.assert_frame_equal(result.pairs, expected.pairs.query("significant").reset_index(drop=True))
    streamed = pd.read_parquet(tmp_path / "all.parquet").sort_values(["source", "target"], ignore_index=True)
    pd.testing.assert_frame_equal(streamed, expected.pairs)
    assert "of 1,560 ordered pairs" in repr(result)


def test_a_result_with_no_pair_kept_still_works(data, tmp_path):
    tw.analyze(data[NAMES[2:5]].assign(flat=1.0), keep="significant", fdr=1e-4, **OPTIONS).save(tmp_path)
    result = tw.load(tmp_path)
    assert "0 of 6 ordered pairs" in repr(result)
    assert result.matrix("ratio").isna().all(axis=None)


def test_dask_changes_nothing(data, expected, client):
    assert_same(tw.analyze(data, client=client, **OPTIONS), expected)


def test_the_command_line_reaches_a_scheduler(data, expected, client, tmp_path):
    distributed = pytest.importorskip("distributed")
    data.to_parquet(tmp_path / "data.parquet")
    flags = ["--quantile", "0.95", "--seed", "7", "--scheduler", client.scheduler.address]
    flags += ["--stream", tmp_path / "all.parquet"]
    with distributed.get_task_stream(client) as tasks:
        done = CliRunner().invoke(app, ["analyze", *map(str, [tmp_path / "data.parquet", *flags])])
    assert done.exit_code == 0
    assert tasks.data
    streamed = pd.read_parquet(tmp_path / "all.parquet").sort_values(["source", "target"], ignore_index=True)
    pd.testing.assert_frame_equal(streamed, expected.pairs, check_exact=True)


def test_a_killed_worker_changes_nothing(data, expected, client, tmp_path, monkeypatch):
    victims, put = list(client.run(os.getpid).values())[:1], FolderStore.put

    def put_and_kill(*arguments):
        put(*arguments)
        if victims:
            os.kill(victims.pop(), getattr(signal, "SIGKILL", signal.SIGTERM))  # on Windows, any signal kills

    monkeypatch.setattr(FolderStore, "put", put_and_kill)
    assert_same(tw.analyze(data, client=client, checkpoint=tmp_path, **OPTIONS), expected)
    assert not victims


def test_a_stopped_run_resumes_from_its_finished_tiles(data, tmp_path, monkeypatch):
    data.to_parquet(tmp_path / "data.parquet")
    folder, put = tmp_path / "work", FolderStore.put

    def put_or_stop(store, key, columns):
        if "round3" in key:
            raise SystemExit
        put(store, key, columns)

    monkeypatch.setattr(FolderStore, "put", put_or_stop)
    with pytest.raises(SystemExit):
        tw.analyze(tmp_path / "data.parquet", checkpoint=folder, surrogates=99, **OPTIONS)
    monkeypatch.undo()
    (folder / "pairs-3.parquet").unlink()
    finished = {path: path.stat().st_mtime_ns for path in folder.iterdir()}
    assert_same(
        tw.analyze(tmp_path / "data.parquet", quantile=0.95, surrogates=99, checkpoint=folder),
        tw.analyze(data, surrogates=99, **OPTIONS),
    )
    assert all(path.stat().st_mtime_ns == written for path, written in finished.items())


def test_a_checkpoint_from_another_run_is_refused(data, tmp_path):
    small = data[NAMES[:3]]
    tw.analyze(small, checkpoint=tmp_path / "work", **OPTIONS)
    for other, options, part in [(small[1:], {}, "events"), (small, {"fdr": 0.1}, "fdr"), (small, {"rng": 8}, "seed")]:
        with pytest.raises(tw.InputError, match=f"differs in: {part}"):
            tw.analyze(other, checkpoint=tmp_path / "work", **OPTIONS | options)
    with pytest.raises(tw.InputError, match="holds other files"):
        tw.analyze(small, checkpoint=tmp_path)


def test_ctrl_c_stops_a_long_run(data, expected, request):
    # A shell starts background jobs with Ctrl-C ignored.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    interrupt = threading.Timer(0.5, signal.raise_signal, [signal.SIGINT])
    request.addfinalizer(lambda: (interrupt.cancel(), signal.signal(signal.SIGINT, before)))
    interrupt.start()
    with pytest.raises(KeyboardInterrupt):
        tw.analyze(data, surrogates=200_000_000, **OPTIONS)
    # A thread that was just starting when the signal came is not waited for. It ends with its one task.
    gc.collect()
    workers = [thread for thread in threading.enumerate() if thread.name.startswith("tailwait")]
    for thread in workers:
        thread.join(timeout=30)
    assert not [thread for thread in workers if thread.is_alive()]


@pytest.mark.parametrize("share", [0.045, 0.06])
def test_drawing_a_pair_in_stretches_is_drawing_it_in_order(share, monkeypatch):
    def run():
        return tw.analyze(samples.linked(10_000, "ab", share=share), surrogates=200_000, **OPTIONS)

    in_stretches = run()
    monkeypatch.setattr("tailwait._engine.rounds._STRETCHES", 1)
    assert_same(in_stretches, run())
