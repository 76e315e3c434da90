"""Tasks on a Dask cluster, whose workers may be absent, die, or run other code than ours."""

import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from itertools import islice
from typing import Any, TypeVar

from tailwait._engine import code
from tailwait._errors import InputError, warn
from tailwait._progress import delays
from tailwait._version import __version__

_T = TypeVar("_T")
_SECONDS_BETWEEN_LOOKS = 2.0
_RESUME = "With checkpoint= (--checkpoint), the same call goes on from the finished work."


def on_cluster(client: Any, tasks: Iterable[Callable[[], _T]]) -> Iterator[tuple[int, _T]]:
    """Yield each task's place in `tasks` and its result, in the order in which they finish."""
    from distributed import KilledWorker

    try:
        with _announcing_waits(client):
            yield from _results(client, tasks)
    except KilledWorker as error:
        raise InputError(
            "Dask workers died, one after another, on the same task. Most often they have run out of memory:"
            f" see their logs, and give each more memory or fewer threads. {_RESUME}"
        ) from error
    except Exception as error:
        if isinstance(error, CancelledError | OSError) or client.status != "running":
            raise InputError(f"The Dask scheduler was lost, or cancelled the work: {error} {_RESUME}") from error
        raise


def _results(client: Any, tasks: Iterable[Callable[[], _T]]) -> Iterator[tuple[int, _T]]:
    import cloudpickle
    from distributed import as_completed

    waiting, finishing, call = enumerate(tasks), as_completed(loop=client.loop), _checked_call()
    ours = f"tailwait {__version__} (code {code.CHECKSUM})"
    running: dict[Any, int] = {}
    try:
        while True:
            # Each task carries its own events, so the scheduler can repeat it anywhere if a worker dies.
            room = 3 * max(1, sum(client.nthreads().values())) - len(running)
            for place, task in islice(waiting, max(room, 0)):
                future = client.submit(call, cloudpickle.dumps(task), ours, pure=False)
                running[future] = place
                finishing.add(future)
            if not running:
                return
            for future in finishing.next_batch():
                answer = future.result()
                if answer["has"] != ours:
                    raise InputError(
                        f"The Dask worker at {answer['worker']} has {answer['has']}, and this program has {ours}."
                        " Install the same on every worker, and start the workers again."
                    )
                if answer["delayed"]:
                    delays.note()
                yield running.pop(future), answer["result"]
    finally:
        if running:
            with suppress(Exception):  # the scheduler may be gone
                client.cancel(list(running))


def _checked_call() -> Callable[[bytes, str], dict]:
    """Every task checks its worker, since workers can join at any time.

    A nested function travels whole and not by name, and it unpacks the task only after the check. So it works on a
    worker with any tailwait or none, as long as it uses nothing from this module.
    """

    def tailwait_task(task: bytes, wanted: str) -> dict:
        import pickle
        from importlib import import_module

        from distributed import get_worker

        has = "no tailwait that can be imported"
        try:
            has = f"tailwait {import_module('tailwait').__version__}"
            has += f" (code {import_module('tailwait._engine.code').CHECKSUM})"
        except ImportError:
            pass
        if has != wanted:
            return {"has": has, "worker": get_worker().address}
        here = import_module("tailwait._progress").delays
        before = here.count
        result = pickle.loads(task)()
        return {"has": has, "result": result, "delayed": here.count != before}

    return tailwait_task


@contextmanager
def _announcing_waits(client: Any) -> Iterator[None]:
    """Say so whenever the cluster is left with no worker. A thread looks, as any call to Dask may be what waits."""
    ended = threading.Event()

    def look() -> None:
        announced = False
        while not ended.wait(_SECONDS_BETWEEN_LOOKS):
            try:
                empty, address = not client.nthreads(), client.scheduler.address
            except Exception:  # the run itself reports a lost scheduler
                return
            if empty:
                delays.note()
                if not announced:
                    warn(f"Waiting for workers: the Dask scheduler has none. Start one with: dask worker {address}")
            announced = empty

    threading.Thread(target=look, name="waiting-for-workers", daemon=True).start()
    try:
        yield
    finally:
        ended.set()
