"""How every kernel is compiled: without the GIL, cached on disk, with one notice when it takes a while."""

import hashlib
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

_F = TypeVar("_F", bound=Callable[..., Any])


def kernel(function: _F) -> _F:
    """Compile `function`. It may call other kernels of its own folder only (see `_folder_digest`)."""
    return _compile(function)


def leaf(function: _F) -> _F:
    """Compile a hot `function` that makes no array and returns none, and so need not count references.

    Counting is atomic, which is slow in a loop of a microsecond, and slower when threads share the arrays.
    """
    return _compile(function, _nrt=False)


def inlined(function: _F) -> _F:
    """Compile a tiny `function` into its callers, for use inside hot loops."""
    return _compile(function, inline="always")


def _compile(function: _F, **settings: Any) -> _F:
    settings |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        compiled = numba.njit(cache=True, **settings)(function)
    except RuntimeError:  # neither the install nor the user's cache folder can be written
        return cast(_F, numba.njit(**settings)(function))
    with suppress(AttributeError, OSError):
        index = compiled._cache._cache_file
        index._source_stamp = (
            index._source_stamp,
            _folder_digest(Path(function.__code__.co_filename).parent),
        )
    return cast(_F, compiled)


@cache
def _folder_digest(folder: Path) -> str:
    """Numba checks only a kernel's own file for changes, so it would keep stale copies of what it calls."""
    sources = (path.read_bytes() for path in sorted(folder.glob("*.py")))
    return hashlib.sha256(b"".join(source for source in sources if b"tailwait._jit" in source)).hexdigest()


class _CompileNotice(event.Listener):
    said = False

    def on_start(self, started: event.Event) -> None:
        module = getattr(started.data["dispatcher"].py_func, "__module__", None) or ""
        if not self.said and module.startswith("tailwait."):
            self.said = True
            print("tailwait: compiling for this machine; later runs reuse the result.", file=sys.stderr)

    def on_end(self, ended: event.Event) -> None:
        pass


event.register("numba:compile", _CompileNotice())
