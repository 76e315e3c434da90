"""Stopping as tidily for a batch scheduler, `kill` or a closed terminal as for Ctrl-C."""

import gc
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import ParamSpec, TypeVar

_P = ParamSpec("_P")
_T = TypeVar("_T")
_REQUESTS_TO_END = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]


class Terminated(KeyboardInterrupt):
    def __init__(self, number: int) -> None:
        self.number = number


@contextmanager
def termination_raises() -> Iterator[bool]:
    """Turn each signal that would end the process on the spot into `Terminated`. Yields whether there was any.

    A signal that the program handles or ignores, as under nohup, is left as it is.
    """
    may_handle = threading.current_thread() is threading.main_thread()
    taken = [number for number in _REQUESTS_TO_END if may_handle and signal.getsignal(number) == signal.SIG_DFL]
    try:
        for number in taken:
            signal.signal(number, _raise)
        yield bool(taken)
    finally:
        for number in taken:
            signal.signal(number, signal.SIG_DFL)


def stops_tidily(function: Callable[_P, _T]) -> Callable[_P, _T]:
    """A signal still ends the caller's process, but only after `function` has cleaned up."""

    @wraps(function)
    def run(*arguments: _P.args, **keywords: _P.kwargs) -> _T:
        with termination_raises() as outermost:
            try:
                return function(*arguments, **keywords)
            except Terminated as stop:
                if not outermost:
                    raise
                number = stop.number
            gc.collect()  # a suspended generator cleans up only when it is freed
        signal.raise_signal(number)
        raise SystemExit(128 + number)  # a container's first process is deaf to its own signals

    return run


def _raise(number: int, frame: object) -> None:
    # The signal often comes twice, to the process and to its group, and must not cut the cleaning short.
    if not isinstance(sys.exception(), Terminated):
        raise Terminated(number)
