"""Where finished tasks wait for the end of the run: in memory, or in a folder that a later run can resume from."""

import json
import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, Protocol

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from tailwait._errors import InputError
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
    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def __contains__(self, key: str) -> bool:
        return (self._folder / f"{key}.parquet").exists()

    def put(self, key: str, columns: Columns) -> None:
        with replacing(self._folder / f"{key}.parquet") as path:
            pq.write_table(pa.table(columns), path, use_dictionary=False, write_statistics=False)

    def get(self, key: str, names: Iterable[str] | None = None) -> Columns:
        path = self._folder / f"{key}.parquet"
        try:
            with pq.ParquetFile(path) as file:
                table = file.read(None if names is None else list(names), use_threads=False)
        except (OSError, pa.ArrowException) as error:
            raise InputError(f"{path} is damaged ({error}). Delete it, and run again.") from error
        return {name: np.array(table[name].to_numpy()) for name in table.column_names}

    def take(self, key: str) -> Columns:
        return self.get(key)


def checkpoint_identity(folder: Path) -> dict[str, Any] | None:
    """What the run that began this checkpoint said of itself; None if none has."""
    try:
        if (folder / _MANIFEST).exists():
            return dict(json.loads((folder / _MANIFEST).read_text(encoding="utf-8")))
        if folder.exists() and any(not name.startswith(".") for name in os.listdir(folder)):
            raise InputError(f"The checkpoint folder {folder} holds other files. Choose an empty or a new one.")
    except InputError:
        raise
    except (OSError, TypeError, ValueError) as error:
        raise InputError(f"{folder} cannot be used as a checkpoint folder: {error}") from error
    return None


def open_checkpoint(folder: Path, identity: dict[str, Any]) -> FolderStore:
    """Begin a checkpoint, or go on with one whose `identity` is the same in every part."""
    text, earlier = json.dumps(identity, indent=1), checkpoint_identity(folder)
    if earlier is None:
        with replacing(folder / _MANIFEST) as path:
            path.write_text(text, encoding="utf-8")
    elif different := [part for part, value in json.loads(text).items() if earlier.get(part) != value]:
        raise InputError(
            f"The checkpoint in {folder} is from another run, which differs in: {', '.join(different)}."
            " Delete the folder or choose another."
        )
    return FolderStore(folder)


def joined(tiles: Iterator[Columns], by: tuple[str, str]) -> Columns:
    """Tiles end to end, sorted by the last of `by` first. A column at a time, to keep the peak of memory low."""
    parts = list(tiles)
    order = np.lexsort([np.concatenate([part[name] for part in parts]) for name in by])
    return {name: np.concatenate([part.pop(name) for part in parts])[order] for name in list(parts[0])}
