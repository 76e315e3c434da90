"""A progress bar on standard error, with the time left once there is a basis for it."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from math import ceil
from time import monotonic

from numba.core import event

_SECONDS_BETWEEN_LINES = 10
# Tasks take up to a second and end in bursts, so a pace needs several of them, and several seconds.
_FEWEST_TASKS, _FEWEST_SECONDS = 5, 3
# The first tasks need not be typical, so it also needs this share of the work or, in a long run, this long.
_TELLING_SHARE, _TELLING_SECONDS = 0.02, 30


class _Delays(event.Listener):
    """Counts what holds the work up and says nothing of its pace: compiling, loading kernels, waiting for workers."""

    count = 0

    def note(self) -> None:
        self.count += 1

    def on_start(self, started: event.Event) -> None:
        self.note()

    def on_end(self, ended: event.Event) -> None:
        self.note()


delays = _Delays()
event.register("numba:compiler_lock", delays)


class _Pace:
    """Timed from the first task to end after the latest delay, which leaves out any other cost of starting too."""

    def __init__(self, total: int) -> None:
        self.total, self.done = total, 0
        self._delays: int | None = None

    def advance(self, amount: int) -> str:
        """The time left in words, or none while it would be a guess."""
        self.done += amount
        if self._delays != delays.count:
            self._delays, self._since, self._done_before, self._tasks = delays.count, monotonic(), self.done, 0
            return ""
        self._tasks += 1
        seconds, timed = monotonic() - self._since, self.done - self._done_before
        telling = timed >= _TELLING_SHARE * self.total or seconds >= _TELLING_SECONDS
        if not (timed and telling and self._tasks >= _FEWEST_TASKS and seconds >= _FEWEST_SECONDS):
            return ""
        return f"{timedelta(seconds=ceil(seconds * max(self.total - self.done, 0) / timed))} left in this stage"


@contextmanager
def progress_bar(label: str, total: int, shown: bool) -> Iterator[Callable[[int], None]]:
    """Yield a function that takes the amount just finished. A log file gets a line now and then instead."""
    if not shown:
        yield lambda amount: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn

    console, pace = Console(stderr=True), _Pace(total)
    if not (console.is_terminal or console.is_jupyter):
        yield _log_lines(label, pace)
        return
    columns = "{task.description}", BarColumn(), TaskProgressColumn(), "{task.fields[left]}"
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(label, total=total, left="")
        yield lambda amount: bar.update(task, advance=amount, left=pace.advance(amount))


def _log_lines(label: str, pace: _Pace) -> Callable[[int], None]:
    last = monotonic()

    def advance(amount: int) -> None:
        nonlocal last
        left = pace.advance(amount)
        if monotonic() - last >= _SECONDS_BETWEEN_LINES and 0 < pace.done < pace.total:
            last = monotonic()
            share = f"{label}: {100 * pace.done // pace.total:.0f}%"
            print(f"{share}, {left}" if left else share, file=sys.stderr, flush=True)

    return advance
