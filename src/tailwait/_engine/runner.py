"""Running named tasks on the workers, and keeping what they return."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from tailwait._engine.store import Columns, Store
from tailwait._engine.workers import Workers
from tailwait._progress import progress_bar

FEWEST_TASKS = 16
"""Work is cut into at least so many tasks, where it can be, so that no worker idles for long."""


@dataclass(frozen=True)
class Runner:
    workers: Workers
    store: Store
    progress: bool

    def do(
        self, label: str, keys: Sequence[str], sizes: Sequence[int], task: Callable[[int], Callable[[], Columns]]
    ) -> None:
        """Run the tasks whose results the store does not have yet."""
        missing = [i for i, key in enumerate(keys) if key not in self.store]
        with progress_bar(label, sum(sizes[i] for i in missing), self.progress and bool(missing)) as advance:
            for place, columns in self.workers.run(map(task, missing)):
                self.store.put(keys[missing[place]], columns)
                advance(sizes[missing[place]])
