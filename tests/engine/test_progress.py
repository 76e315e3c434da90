"""The time left is the truth, or is not shown."""

import re

import numba
import pytest

from tailwait import _progress


@pytest.fixture
def clock(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(_progress, "monotonic", lambda: now[0])
    for name in ("FORCE_COLOR", "TTY_COMPATIBLE"):
        monkeypatch.delenv(name, raising=False)
    return now


def work(clock, tasks, compiling_at=()):
    """A hundred tasks of a second each, of which `tasks` are done. Compiling takes a minute."""
    with _progress.progress_bar("Pairs", 100, True) as advance:
        for task in range(tasks):
            if task in compiling_at:
                numba.njit(lambda: 0)()
                clock[0] += 60
            clock[0] += 1
            advance(1)


def test_log_lines_leave_compiling_out(clock, capsys):
    work(clock, 100, compiling_at=(0, 2, 50))
    lines = re.findall(r"Pairs: (\d+)%(?:, 0:(\d+):(\d+) left)?", capsys.readouterr().err)
    estimates = {int(done): 60 * int(minutes) + int(seconds) for done, minutes, seconds in lines if seconds}
    assert [done for done, _, seconds in lines if not seconds] == ["1", "3", "51"]
    assert len(estimates) >= 8
    assert all(left == 100 - done for done, left in estimates.items())


@pytest.mark.parametrize(("tasks", "shown"), [(3, []), (20, ["0:01:20"])])
def test_the_bar_does_too(clock, capsys, monkeypatch, tasks, shown):
    monkeypatch.setattr("rich.console.Console.is_terminal", True)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("COLUMNS", "120")
    work(clock, tasks, compiling_at=[1])
    drawn = capsys.readouterr().err
    assert f"{tasks}%" in drawn
    assert re.findall(r"\d+:\d\d:\d\d", drawn)[-1:] == shown


def test_a_burst_of_tasks_is_no_basis(clock):
    pace = _progress._Pace(100)
    clock[0] += 20
    assert not any(pace.advance(1) for _ in range(16))
