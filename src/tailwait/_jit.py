"""How every kernel is compiled: without the GIL, cached on disk, with one notice when it takes a while."""

import hashlib
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from types import CodeType, ModuleType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import caching, event

_F = TypeVar("_F", bound=Callable[..., Any])
_SETTINGS: dict[Callable[..., Any], dict[str, Any]] = {}


def kernel(function: _F) -> _F:
    """Compile `function`."""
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
    compiled, _SETTINGS[function] = numba.njit(**settings)(function), settings
    with suppress(RuntimeError):  # neither the install nor the user's cache folder can be written
        compiled._cache = _Cache(function)  # noqa: SLF001
    return cast(_F, compiled)


class _Cache(caching.FunctionCache):
    """Numba looks only at a kernel's own file, so it would keep stale copies of the constants and kernels it uses."""

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        return super()._index_key(signature, codegen), _fingerprint(self._py_func), repr(list(_fields(signature)))


@cache
def _fingerprint(function: Callable[..., Any]) -> str:
    """Of a kernel's code and settings, and of every global that it uses, however indirectly."""
    parts = [_SETTINGS.get(function), function.__defaults__, *_uses(function.__code__, function)]
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def _uses(code: CodeType, function: Callable[..., Any]) -> Iterator[Any]:
    yield code.co_code, code.co_names
    for constant in code.co_consts:
        yield from _uses(constant, function) if isinstance(constant, CodeType) else [constant]
    spaces = [function.__globals__]
    for space in spaces:
        for value in (space[name] for name in code.co_names if name in space):
            if isinstance(value, ModuleType):
                if value.__name__.startswith("tailwait") and not any(vars(value) is seen for seen in spaces):
                    spaces.append(vars(value))
            elif hasattr(value, "py_func"):
                yield None if value.py_func is function else _fingerprint(value.py_func)
            elif isinstance(value, np.ndarray):
                yield value.dtype, value.shape, value.tobytes()
            else:
                yield getattr(value, "_fields", None), getattr(value, "__qualname__", value)


def _fields(types: Any) -> Iterator[tuple[str, ...]]:
    """The order of each named tuple's fields, which the name of its type does not show."""
    for one in getattr(types, "args", types):
        if isinstance(one, numba.types.BaseTuple):
            yield getattr(one, "fields", ())
            yield from _fields(one)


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
