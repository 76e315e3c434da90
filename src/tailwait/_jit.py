"""How every kernel is compiled: without the GIL, cached on disk, and with notices while it takes long."""

import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property, update_wrapper
from time import monotonic
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event

from tailwait._text import counted

_F = TypeVar("_F", bound=Callable[..., Any])
_SHARED_SETTINGS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_COMPILING = "compiling for this machine; later runs reuse the result."
_NOT_KEPT = "compiling, as every run must until its cache can be written. Set NUMBA_CACHE_DIR to a folder with room."
_SECONDS_BETWEEN_NOTICES = 5
_IS_CACHED: dict[Callable[..., Any], bool] = {}
"""For each of our functions that Numba has been given."""

as_int = cast(Callable[[Any], int], np.int64)
"""Inside a kernel, a plain signed integer. Numba compiles a callee once more for each literal or other integer type."""


def kernel(function: _F) -> _F:
    """Compile `function`."""
    return cast(_F, _Kernel(function))


def leaf(function: _F) -> _F:
    """Compile a hot `function` that makes no array and returns none, and so need not count references.

    Counting is atomic, which is slow in a loop of a microsecond, and slower when threads share the arrays.
    """
    return cast(_F, _Kernel(function, _nrt=False))


def summing(function: _F) -> _F:
    """Compile a `function` whose sums may be taken several terms at a time. No NaN may enter it."""
    return cast(_F, _Kernel(function, fastmath=True))


def inlined(function: _F) -> _F:
    """Compile a tiny `function` into its callers, for use inside hot loops."""
    return cast(_F, _dispatcher(function, {"inline": "always"} | _SHARED_SETTINGS))


class _Kernel:
    """A function with two compiled forms, each made when it is first used: one for Python, and one for other kernels.

    The second has no code to unpack Python objects, which would be a quarter of the time that compiling takes.
    """

    def __init__(self, function: Callable[..., Any], **settings: Any) -> None:
        self.py_func, self.settings = function, settings | _SHARED_SETTINGS
        update_wrapper(self, function)

    def __call__(self, *arguments: Any) -> Any:
        return self.for_python(*arguments)

    @cached_property
    def for_python(self) -> Any:
        return _dispatcher(self.py_func, self.settings)

    @cached_property
    def _for_kernels(self) -> Any:
        return _dispatcher(self.py_func, self.settings | {"no_cpython_wrapper": True})

    @property
    def _numba_type_(self) -> Any:
        """What Numba takes this object for, when a kernel names it."""
        return numba.typeof(self._for_kernels)


def _dispatcher(function: Callable[..., Any], settings: dict[str, Any]) -> Any:
    compiled, _IS_CACHED[function] = numba.njit(**settings)(function), False
    with suppress(RuntimeError):  # neither the install nor the user's cache folder can be written
        try:
            from tailwait import _kernel_cache

            _kernel_cache.attach(compiled, settings, lambda: _say_once(_NOT_KEPT))
        except (ImportError, AttributeError, TypeError):
            # Numba's private names have changed. Its plain cache cannot tell the two forms apart, so both are one.
            plain: dict[str, Any] = settings | {"cache": True, "no_cpython_wrapper": False}
            compiled = numba.njit(**plain)(function)
        _IS_CACHED[function] = True
    return compiled


@cache
def _say_once(notice: str) -> None:
    print(f"tailwait: {notice}", file=sys.stderr)


class _Compiling(event.Listener):
    """Says that our kernels are being compiled, and now and then how far that has come."""

    def __init__(self) -> None:
        self.watchers: list[Callable[[], None]] = []
        """Each is called whenever a kernel that will be cached begins to be compiled."""
        self._n_done, self._last_notice = 0, np.inf

    def on_start(self, started: event.Event) -> None:
        is_cached = _IS_CACHED.get(started.data["dispatcher"].py_func)
        if is_cached is not None:
            self._last_notice = min(self._last_notice, monotonic())
            _say_once(_COMPILING if is_cached else _NOT_KEPT)
        if is_cached:
            for watcher in self.watchers:
                watcher()

    def on_end(self, ended: event.Event) -> None:
        if ended.data["dispatcher"].py_func not in _IS_CACHED:
            return
        self._n_done += 1
        if monotonic() - self._last_notice >= _SECONDS_BETWEEN_NOTICES:
            self._last_notice = monotonic()
            print(f"tailwait: compiled {counted(self._n_done, 'function')} so far.", file=sys.stderr)


compiling = _Compiling()
event.register("numba:compile", compiling)
