"""Where tasks run: on threads, or on a Dask cluster. Only a few are under way at once, to bound memory."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent import futures
from dataclasses import dataclass
from itertools import islice
from typing import Any, TypeVar

from tailwait._engine.cluster import on_cluster
from tailwait._errors import InputError, require
from tailwait._options import check_whole

_T = TypeVar("_T")


@dataclass(frozen=True)
class Workers:
    threads: int
    client: Any = None

    @classmethod
    def of(cls, jobs: int | None, client: Any) -> "Workers":
        if client is not None and not isinstance(client, require("distributed", "dask", "client=").Client):
            raise InputError(f"client must be a dask.distributed.Client, not {client!r}.")
        if jobs is None or jobs == -1:
            jobs = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        return cls(check_whole("jobs", jobs, 1, 4096), client)

    def run(self, tasks: Iterable[Callable[[], _T]]) -> Iterator[tuple[int, _T]]:
        """Yield each task's place in `tasks` and its result, in the order in which they finish."""
        return self._on_threads(tasks) if self.client is None else on_cluster(self.client, tasks)

    def map_here(self, function: Callable[[Any], _T], items: Iterable[Any]) -> Iterator[_T]:
        """`map` on this machine's threads, in order."""
        waiting = iter(items)
        with futures.ThreadPoolExecutor(self.threads, "tailwait") as pool:
            while batch := list(islice(waiting, 16 * self.threads)):
                yield from pool.map(function, batch)

    def _on_threads(self, tasks: Iterable[Callable[[], _T]]) -> Iterator[tuple[int, _T]]:
        pool, waiting = futures.ThreadPoolExecutor(self.threads, "tailwait"), enumerate(tasks)
        running: dict[futures.Future[_T], int] = {}
        try:
            while True:
                running |= {
                    pool.submit(task): place for place, task in islice(waiting, 2 * self.threads - len(running))
                }
                if not running:
                    return
                # The timeout lets Ctrl-C through on Windows, where a plain wait cannot be interrupted.
                for future in futures.wait(running, 0.5, futures.FIRST_COMPLETED).done:
                    yield running.pop(future), future.result()
        finally:
            pool.shutdown(cancel_futures=True)
