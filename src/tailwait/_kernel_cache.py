"""A disk cache for kernels that is safer than Numba's own. It builds on Numba's private names.

Nothing else does, and `_jit` takes Numba's plain cache if this module cannot be imported or used.
"""

import hashlib
import pickle
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core import caching
from numba.core.runtime import rtsys

_NEEDED = {
    caching.FunctionCache: ("_index_key", "_load_overload", "load_overload", "save_overload", "cache_path"),
    caching.IndexDataCacheFile: ("_dump", "_open_for_write", "_data_path", "_load_index", "_save_index", "_load_data"),
}


def attach(dispatcher: Any, settings: dict[str, Any], on_failed_save: Callable[[], None]) -> None:
    """Give a compiled function this cache.

    Raises RuntimeError if no folder can be written, and AttributeError or TypeError if Numba has changed.
    """
    for base, names in _NEEDED.items():
        for name in names:
            getattr(base, name)
    if not isinstance(dispatcher._cache, caching.NullCache):  # noqa: SLF001
        raise TypeError("Numba keeps its cache elsewhere.")
    dispatcher._cache = KernelCache(dispatcher.py_func, settings, on_failed_save)  # noqa: SLF001


class KernelCache(caching.FunctionCache):
    """Numba looks only at a kernel's own file, so it would keep stale copies of the constants and kernels it uses."""

    def __init__(
        self, function: Callable[..., Any], settings: dict[str, Any], on_failed_save: Callable[[], None]
    ) -> None:
        super().__init__(function)
        self._settings, self._on_failed_save = settings, on_failed_save
        self._cache_file = _Files(self.cache_path, self._impl.filename_base, self._impl.locator.get_source_stamp())

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        ours = _fingerprint(self._py_func), repr(list(_fields(signature))), repr(self._settings)
        return super()._index_key(signature, codegen), *ours, vars(numba.config)["BOUNDSCHECK"]

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with suppress(Exception):  # a damaged pickle can raise anything, and compiling again mends it
            # Numba's own method first imports all that a compiler needs. Finished code needs only the runtime.
            rtsys.initialize(target_context)
            return self._load_overload(sig, target_context)

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except OSError:
            self._on_failed_save()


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
    """Of a kernel's code, and of every global that it uses, however indirectly."""
    parts = [function.__defaults__, *_uses(function.__code__, function)]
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
                yield None if callee is function else (_fingerprint(callee), getattr(value, "settings", None))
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
