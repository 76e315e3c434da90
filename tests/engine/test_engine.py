"""However the work is spread, stopped or stored, the answer is the same."""

import gc
import os
import shutil
import signal
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import samples
import tailwait as tw
from tailwait._engine.store import FolderStore
from tailwait._engine.tiles import PairSet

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
    cluster = distributed.LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with cluster, distributed.Client(cluster, set_as_default=False) as client:
        yield client


def assert_same(result, expected):
    pd.testing.assert_frame_equal(result.pairs, expected.pairs, check_exact=True)


@pytest.mark.parametrize("size", [1, 5, 30, 1000])
def test_tiles_hold_each_pair_once(size):
    pairs = PairSet(np.arange(11), np.array([2, 3, 10, 14]))
    tiled = [pair for tile in pairs.tiles(size) for pair in zip(*tile.listed(), strict=True)]
    assert sorted(tiled) == [(a, b) for a in range(11) for b in (2, 3, 10, 14) if a != b]
    assert len(pairs) == len(tiled)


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
    data.to_parquet(tmp_path / "data.parquet")
    flags = ["--quantile", "0.95", "--seed", "7", "--scheduler", client.scheduler.address, "--out", tmp_path / "out"]
    subprocess.run([sys.executable, "-m", "tailwait", "analyze", tmp_path / "data.parquet", *flags], check=True)
    assert_same(tw.load(tmp_path / "out"), expected)


def test_a_killed_worker_changes_nothing(data, expected, client, tmp_path, monkeypatch):
    victims, put = list(client.run(os.getpid).values())[:1], FolderStore.put

    def put_and_kill(*arguments):
        put(*arguments)
        if victims:
            os.kill(victims.pop(), getattr(signal, "SIGKILL", signal.SIGTERM))  # on Windows, any signal kills

    monkeypatch.setattr(FolderStore, "put", put_and_kill)
    assert_same(tw.analyze(data, client=client, checkpoint=tmp_path, **OPTIONS), expected)
    assert not victims


def test_a_killed_run_resumes_from_its_finished_tiles(data, tmp_path):
    data.to_parquet(tmp_path / "data.parquet")
    folder = tmp_path / "work"
    program = f"""
import os, tailwait as tw
from tailwait._engine.store import FolderStore
put = FolderStore.put
def put_or_die(store, key, columns):
    if "round3" in key:
        os._exit(9)
    put(store, key, columns)
FolderStore.put = put_or_die
tw.analyze({str(tmp_path / "data.parquet")!r}, checkpoint={str(folder)!r}, surrogates=99, **{OPTIONS})
"""
    assert subprocess.run([sys.executable, "-c", program]).returncode == 9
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


def test_an_install_with_nowhere_to_cache_compiles_says_so_and_works(tmp_path):
    package = shutil.copytree(
        Path(tw.__file__).parent, tmp_path / "tailwait", ignore=shutil.ignore_patterns("__pycache__")
    )
    # Files where the cache folders would go stop even the superuser, whom permissions do not.
    (package / "_events" / "__pycache__").touch()
    (tmp_path / "home").touch()
    program = "from tailwait._events.upcrossings import *; print(upcrossings(np.array([0, 9.0]), 0, 5, 3).steps)"

    def run(home):
        # Each system finds the user's cache folder in its own way, and Windows not from the environment.
        at_home = f"from numba.misc.appdirs import AppDirs; AppDirs.user_cache_dir = {str(home / 'cache')!r}; {program}"
        env = os.environ | {"NUMBA_CACHE_DIR": ""}
        done = subprocess.run([sys.executable, "-c", at_home], cwd=tmp_path, env=env, capture_output=True, text=True)
        assert done.stdout == "[1]\n"
        return "compiling" in done.stderr

    assert [run(tmp_path / "home"), run(tmp_path / "writable"), run(tmp_path / "writable")] == [True, True, False]


@pytest.mark.parametrize("share", [0.03, 0.045, 0.06, 0.6])
def test_drawing_a_pair_in_stretches_is_drawing_it_in_order(share, monkeypatch):
    def run():
        return tw.analyze(samples.linked(10_000, "ab", share=share), surrogates=200_000, **OPTIONS)

    in_stretches = run()
    monkeypatch.setattr("tailwait._engine.rounds._STRETCHES", 1)
    assert_same(in_stretches, run())
