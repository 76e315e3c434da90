"""A fault of the machine gets a message, early if it can be known early, and costs as little as it can."""

import errno
import os
import signal
import subprocess
import sys

import pytest
from typer.testing import CliRunner

import samples
import tailwait as tw
from tailwait._cli import app
from tailwait._signals import stops_tidily

FULL = OSError(errno.ENOSPC, "No space left on device")


@pytest.fixture
def analyze(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    samples.linked().to_csv("data.csv")
    return lambda *flags: CliRunner().invoke(app, ["analyze", "data.csv", "--seed", "0", *flags])


@pytest.fixture
def fail(monkeypatch):
    def fail(name, error):
        def failing(*arguments, **keywords):
            raise error

        monkeypatch.setattr(name, failing)

    return fail


@pytest.mark.parametrize("flag", ["--out", "--graphml", "--stream", "--checkpoint"])
@pytest.mark.parametrize("name", ["new/a.parquet", "new/" + "a" * 300 + ".parquet"], ids=["full disk", "long name"])
def test_an_output_that_cannot_be_written_is_refused_before_the_work(analyze, fail, flag, name):
    fail("tailwait._api.study.prepare", AssertionError("the work began"))
    if len(name) < 300:
        fail("os.fsync", FULL)
    done = analyze(flag, name)
    assert (done.exit_code, os.listdir()) == (2, ["data.csv"])
    assert "Error: Cannot write in new" in done.stderr


def test_the_findings_outlive_a_failed_save(analyze, fail):
    fail("pandas.DataFrame.to_parquet", FULL)
    done = analyze("--out", "out", "--graphml", "links.graphml")
    assert (done.exit_code, os.path.exists("links.graphml")) == (2, True)
    assert "2 days later" in done.stdout
    assert "Error: Could not save to out" in done.stderr


def test_the_save_outlives_a_closed_pipe_and_a_failed_report(analyze, fail):
    fail("tailwait._cli.table.print_result", BrokenPipeError())
    fail("tailwait._viz.report.write_report", MemoryError())
    done = analyze("--out", "out")
    assert "without the report" in done.stderr
    assert "Error: Out of memory." in done.stderr
    assert tw.load("out").seed == 0


@pytest.mark.parametrize(
    "error",
    [
        MemoryError("Unable to allocate 9 GiB"),
        OSError(errno.ENOMEM, "None"),
        RuntimeError("can't start new thread"),
    ],
)
def test_running_out_of_memory_gets_a_message(analyze, fail, error):
    fail("tailwait._api.study.prepare", error)
    done = analyze()
    assert done.exit_code == 1
    assert f"Error: Out of memory ({error})" in done.stderr


def test_a_table_that_cannot_fit_is_refused_before_the_work(analyze, monkeypatch):
    monkeypatch.setattr("tailwait._memory._memory", lambda: 1000)
    assert "A table of all 6 pairs would need" in analyze().stderr
    assert analyze("--keep", "significant").exit_code == 0


def test_sigterm_cleans_up_as_ctrl_c_does(analyze, monkeypatch):
    def terminate(*arguments, **keywords):
        assert signal.getsignal(signal.SIGTERM) != signal.SIG_DFL
        assert len(os.listdir()) > 1
        signal.raise_signal(signal.SIGTERM)

    monkeypatch.setattr("pyarrow.parquet.ParquetWriter.write_table", terminate)
    done = analyze("--stream", "all.parquet")
    assert (done.exit_code, done.stderr.splitlines()[-1], os.listdir()) == (143, "Stopped.", ["data.csv"])
    assert signal.getsignal(signal.SIGTERM) == signal.SIG_DFL


def test_in_a_program_sigterm_cleans_up_and_still_ends_it():
    program = """
import signal
from tailwait._signals import stops_tidily
def tiles():
    try:
        yield
    finally:
        print("generator", flush=True)
@stops_tidily
def work():
    next(suspended := tiles())
    try:
        signal.raise_signal(signal.SIGTERM)
    finally:
        signal.raise_signal(signal.SIGTERM)
        print("cleaned", flush=True)
try:
    work()
finally:
    print("went on", flush=True)
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (done.stdout.split(), done.stderr, done.returncode != 0) == (["cleaned", "generator"], "", True)


def test_a_programs_own_handler_stays_in_charge():
    heard = []
    before = signal.signal(signal.SIGTERM, lambda *_: heard.append("mine"))
    try:
        stops_tidily(signal.raise_signal)(signal.SIGTERM)
    finally:
        signal.signal(signal.SIGTERM, before)
    assert heard == ["mine"]
