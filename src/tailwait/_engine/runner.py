"""Running named tasks on the workers, and keeping what they return."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from tailwait._engine.store import Columns, Store
from tailwait._engine.workers import Workers
from tailwait._progress import progress_bar

_T = TypeVar("_T")

FEWEST_TASKS = 16
"""Work is cut into at least so many tasks, where it can be, so that no worker idles for long."""


@dataclass(frozen=True)
class Runner:
    workers: Workers
    store: Store
    progress: bool
    resumable: bool = False
    """Whether the store outlives the run."""
    sifting: bool = False
    """Whether only the significant pairs are wanted."""

    def do(
        self, label: str, keys: Sequence[str], sizes: Sequence[int], task: Callable[[int], Callable[[], Columns]]
    ) -> None:
        """Run the tasks whose results the store does not have yet."""
        missing = [i for i, key in enumerate(keys) if key not in self.store]
        for place, columns in self.each(label, [sizes[i] for i in missing], map(task, missing)):
            self.store.put(keys[missing[place]], columns)

    def map_here(self, label: str, function: Callable[[Any], _T], items: Iterable[Any]) -> Iterator[_T]:
        """`map` on this machine's threads, in order."""
        waiting = list(items)
        with progress_bar(label, len(waiting), self.progress) as advance:
            for result in self.workers.map_here(function, waiting):
                yield result
                advance(1)

    def each(self, label: str, sizes: Sequence[int], tasks: Iterable[Callable[[], _T]]) -> Iterator[tuple[int, _T]]:
        """Each task's place and result, as they finish."""
        with progress_bar(label, sum(sizes), self.progress and bool(sizes)) as advance:
            for place, result in self.workers.run(tasks):
                yield place, result
                advance(sizes[place])
