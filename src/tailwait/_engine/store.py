"""Where finished tasks wait for the end of the run: in memory, or in a folder that a later run can resume from."""

import hashlib
import json
import os
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, Protocol

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from tailwait._engine import code
from tailwait._errors import InputError, warn
from tailwait._files import replacing

Columns = dict[str, np.ndarray]
_MANIFEST = "checkpoint.json"


class Store(Protocol):
    def __contains__(self, key: str) -> bool: ...

    def put(self, key: str, columns: Columns) -> None: ...

    def get(self, key: str, names: Iterable[str]) -> Columns: ...

    def take(self, key: str) -> Columns:
        """All columns, for the last time."""


class MemoryStore:
    def __init__(self) -> None:
        self._held: dict[str, Columns] = {}

    def __contains__(self, key: str) -> bool:
        return key in self._held

    def put(self, key: str, columns: Columns) -> None:
        self._held[key] = columns

    def get(self, key: str, names: Iterable[str]) -> Columns:
        return {name: self._held[key][name] for name in names}

    def take(self, key: str) -> Columns:
        return self._held.pop(key)


class FolderStore:
    """Each column has a checksum, which also ties it to its task and to the `run` that it is from."""

    def __init__(self, folder: Path, run: str = "") -> None:
        self._folder, self._run = folder, run

    def __contains__(self, key: str) -> bool:
        """A damaged file counts as none, so its task is done again."""
        if not self._path(key).exists():
            return False
        try:
            self.get(key)
        except InputError:
            warn(f"{self._path(key)} is damaged, so its part of the work is done again.")
            return False
        return True

    def put(self, key: str, columns: Columns) -> None:
        checksums = {name: self._checksum(key, values) for name, values in columns.items()}
        table = pa.table(columns, metadata={"checksums": json.dumps(checksums)})
        with replacing(self._path(key), durable=False) as path:
            pq.write_table(table, path, use_dictionary=False, write_statistics=False)

    def get(self, key: str, names: Iterable[str] | None = None) -> Columns:
        try:
            with pq.ParquetFile(self._path(key)) as file:
                checksums = json.loads(file.schema_arrow.metadata[b"checksums"])
                table = file.read(None if names is None else (names := list(names)), use_threads=False)
            columns = {name: np.array(table[name].to_numpy()) for name in table.column_names}
            expected = checksums if names is None else {name: checksums[name] for name in names}
            if {name: self._checksum(key, values) for name, values in columns.items()} != expected:
                raise ValueError("it does not match its checksums")
        except MemoryError:
            raise
        except (OSError, KeyError, TypeError, ValueError, pa.ArrowException) as error:
            raise InputError(f"{self._path(key)} is damaged ({error}). Run again.") from error
        return columns

    def take(self, key: str) -> Columns:
        return self.get(key)

    def _path(self, key: str) -> Path:
        return self._folder / f"{key}.parquet"

    def _checksum(self, key: str, values: np.ndarray) -> int:
        return zlib.crc32(values.tobytes(), zlib.crc32(f"{self._run} {key} {values.dtype}".encode()))


def checkpoint_identity(folder: Path) -> dict[str, Any] | None:
    """What the run that began this checkpoint said of itself; None if none has."""
    try:
        if (folder / _MANIFEST).exists():
            return dict(json.loads((folder / _MANIFEST).read_text(encoding="utf-8-sig")))
        others = folder.exists() and any(not name.startswith(".") for name in os.listdir(folder))
    except OSError as error:
        raise InputError(f"{folder} cannot be used as a checkpoint folder: {error}") from error
    except (TypeError, ValueError) as error:
        raise InputError(f"{folder / _MANIFEST} is damaged ({error}). Delete the folder or choose another.") from error
    if others:
        raise InputError(f"The checkpoint folder {folder} holds other files. Choose an empty or a new one.")
    return None


def open_checkpoint(folder: Path, identity: dict[str, Any]) -> FolderStore:
    """Begin a checkpoint, or go on with one whose `identity` and code are the same in every part."""
    text, earlier = json.dumps(identity | {"tailwait's code": code.CHECKSUM}, indent=1), checkpoint_identity(folder)
    if earlier is None:
        with replacing(folder / _MANIFEST) as path:
            path.write_text(text, encoding="utf-8")
    elif different := [part for part, value in json.loads(text).items() if earlier.get(part) != value]:
        raise InputError(
            f"The checkpoint in {folder} is from another run, which differs in: {', '.join(different)}."
            " Delete the folder or choose another."
        )
    return FolderStore(folder, hashlib.sha256(text.encode()).hexdigest())


def joined(tiles: Iterator[Columns], by: tuple[str, str]) -> Columns:
    """Tiles end to end, sorted by the last of `by` first. A column at a time, to keep the peak of memory low."""
    parts = list(tiles)
    order = np.lexsort([np.concatenate([part[name] for part in parts]) for name in by])
    return {name: np.concatenate([part.pop(name) for part in parts])[order] for name in list(parts[0])}
