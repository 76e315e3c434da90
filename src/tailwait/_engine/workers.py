"""Where tasks run: on threads, with a bounded number under way."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from itertools import islice
from typing import Any, TypeVar

from tailwait._options import check_whole

_T = TypeVar("_T")


def n_threads(jobs: int | None) -> int:
    if jobs is None or jobs == -1:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return check_whole("jobs", jobs, 1, 4096)


def on_threads(work: Callable[[Any], _T], tasks: Iterable[Any], threads: int) -> Iterator[_T]:
    """Yield `work(task)` for every task, in the order in which they finish."""
    pool, waiting = ThreadPoolExecutor(threads), iter(tasks)
    running: set[Future[_T]] = set()
    try:
        while running := running | {pool.submit(work, task) for task in islice(waiting, 2 * threads - len(running))}:
            done, running = wait(running, return_when=FIRST_COMPLETED)
            for future in done:
                yield future.result()
    finally:
        pool.shutdown(cancel_futures=True)
