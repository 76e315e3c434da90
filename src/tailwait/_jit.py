"""How every kernel is compiled: without the GIL, cached on disk, with one notice when it takes a while."""

import hashlib
import pickle
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import caching, event

_F = TypeVar("_F", bound=Callable[..., Any])
_SETTINGS: dict[Callable[..., Any], dict[str, Any]] = {}
_COMPILING = "compiling for this machine; later runs reuse the result."
_NOT_KEPT = "compiling, as every run must until its cache can be written. Set NUMBA_CACHE_DIR to a folder with room."

as_int = cast(Callable[[Any], int], np.int64)
"""Inside a kernel, a plain signed integer. Numba compiles a callee once more for each literal or other integer type."""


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

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file = _Files(self.cache_path, self._impl.filename_base, self._impl.locator.get_source_stamp())

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        return super()._index_key(signature, codegen), _fingerprint(self._py_func), repr(list(_fields(signature)))

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with suppress(Exception):  # a damaged pickle can raise anything, and compiling again mends it
            return super().load_overload(sig, target_context)

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except OSError:
            _say_once(_NOT_KEPT)


class _Files(caching.IndexDataCacheFile):
    """A kernel's index, and its machine code in files that are named by their checksums.

    Numba numbers those files, so two processes that compile at once can take the same number for different code, and
    it runs damaged code unawares. Here the worst that a race or damage can do is to lose an entry.
    """

    def save(self, key: Any, data: Any) -> None:
        content = self._dump(data)
        name = self._name_of(content)
        with self._open_for_write(self._data_path(name)) as file:
            file.write(content)
        index = self._load_index() | {key: name}
        self._save_index(index)
        for path in Path(self._cache_path).glob(f"{Path(self._index_name).stem}.*.nbc"):
            if path.name not in index.values():
                with suppress(OSError):
                    path.unlink()

    def _load_index(self) -> dict[Any, str]:
        try:
            return dict(super()._load_index())
        except Exception:
            return {}

    def _load_data(self, name: str) -> Any:
        content = Path(self._data_path(name)).read_bytes()
        numbered_by_numba = re.search(r"\.\d{1,4}\.nbc$", name)
        return pickle.loads(content) if numbered_by_numba or name == self._name_of(content) else None

    def _name_of(self, content: bytes) -> str:
        return f"{Path(self._index_name).stem}.{hashlib.sha256(content).hexdigest()[:12]}.nbc"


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
            elif callee := getattr(value, "py_func", None):
                yield None if callee is function else _fingerprint(callee)
            elif intrinsic := getattr(value, "_defn", None):
                yield Path(intrinsic.__code__.co_filename).read_bytes()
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


@cache
def _say_once(notice: str) -> None:
    print(f"tailwait: {notice}", file=sys.stderr)


class _CompileNotice(event.Listener):
    def on_start(self, started: event.Event) -> None:
        compiled = started.data["dispatcher"]
        if compiled.py_func in _SETTINGS:
            _say_once(_COMPILING if isinstance(compiled._cache, _Cache) else _NOT_KEPT)  # noqa: SLF001

    def on_end(self, ended: event.Event) -> None:
        pass


event.register("numba:compile", _CompileNotice())
