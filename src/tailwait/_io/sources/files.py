"""From paths to the bytes behind them: folders, archives, compression and standard input."""

import bz2
import gzip
import io
import lzma
import os
import re
import sys
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import IO, Any

from tailwait._errors import InputError
from tailwait._io import limits
from tailwait._io.options import naming
from tailwait._text import listed, printable

_OPENERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"\xfd7zXZ": lzma.open, b"BZh[1-9]1AY": bz2.open}
_DATA = re.compile(
    r".*\.(csv|tsv|tab|txt|dat|asc|rdb|dly|xls[xmb]?|ods|parquet|pq|npy|nc4?|cdf|edf|bdf|nwb|day|zrxp?|gz|bz2|xz|zip)"
    r"|[^._][^.]*(\.\d+)*",  # A name such as _SUCCESS is a writer's marker.
    re.I,
)
_ABOUT_DATA = re.compile(r"(readme|licen[cs]e|metadat|beschreibung).*|(.*[-_])?(sites|stations)\.\w+", re.I)


@dataclass(frozen=True)
class File:
    name: str
    head: bytes
    """The first bytes, by which the format is known."""
    content: bytes | None = None
    """None for a plain file on disk, which is at `name`."""

    def read(self) -> bytes:
        if self.content is not None:
            return self.content
        _check_size(self.size, limits.TEXT_BYTES)
        return Path(self.name).read_bytes()

    @property
    def size(self) -> int:
        return os.path.getsize(self.name) if self.content is None else len(self.content)

    @property
    def handle(self) -> Any:
        """What libraries take: a path, absolute so that none takes it for a URL, or a file object."""
        return os.path.abspath(self.name) if self.content is None else io.BytesIO(self.content)


@contextmanager
def reading(name: str) -> Iterator[None]:
    """Name the file in any refusal, and make one of any failure to get at its bytes."""
    with naming(name):
        try:
            yield
        except (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile) as error:
            if isinstance(error, OSError) and error.filename is not None:
                raise InputError(f"{error.strerror}. Check the path.") from None
            raise InputError(f"the file is damaged or cut short ({printable(error)}). Get it again.") from None


def expand(path: str, notes: list[str]) -> Iterator[File]:
    """The data files at a path, unpacked. Only one is held in memory at a time."""
    with reading("standard input" if path == "-" else path):
        if re.match(r"[a-z][a-z0-9+]+://", path, re.I):
            raise InputError("only local files are read. Download it first.")
        if "\0" in path or not path:
            raise InputError("that is not a path.")
        if path == "-":
            yield from _unpack(_drained("standard input", sys.stdin.buffer, limits.TEXT_BYTES), notes)
        elif os.path.isdir(path):
            inside = [entry.name for entry in os.scandir(path) if not entry.name.startswith((".", "~$"))]
            folders = {name for name in inside if os.path.isdir(os.path.join(path, name))}
            for name in _data_files(inside, folders, path, notes):
                yield from expand(os.path.join(path, name), notes)
        else:
            with open(path, "rb") as stream:
                plain = os.path.isfile(path)
                file = File(path, stream.read(512)) if plain else _drained(path, stream, limits.TEXT_BYTES)
            yield from _unpack(file, notes)


def _data_files(names: list[str], folders: set[str], where: str, notes: list[str]) -> list[str]:
    """Those of a folder's or an archive's files that hold series."""
    bare = {name: PurePath(name).name for name in sorted(names)}
    if {"spike_times.npy", "spike_clusters.npy"} <= set(bare.values()):  # They would pass for two series.
        raise InputError("these are a spike sorter's files. Unpack them into one folder, and read that folder.")
    chosen = [n for n, base in bare.items() if n not in folders and _DATA.fullmatch(base)]
    chosen = [name for name in chosen if not _ABOUT_DATA.fullmatch(bare[name])] or (chosen if len(names) == 1 else [])
    if not chosen:
        raise InputError("there is no data file in it. Name the files to read.")
    if len(chosen) > limits.FILES:
        raise InputError(f"{len(chosen):,} files is past the limit of {limits.FILES:,}.")
    if skipped := sorted(set(names).difference(chosen)):
        notes.append(f"In {printable(where)}, did not read {listed(skipped)}.")
    return chosen


def _unpack(file: File, notes: list[str], depth: int = 0) -> Iterator[File]:
    opener = next((opener for magic, opener in _OPENERS.items() if re.match(magic, file.head)), None)
    if opener is None and not file.head.startswith(b"PK\x03\x04"):
        yield file
        return
    if depth > 1:
        raise InputError("it is packed more than twice over. Unpack it first.")
    allowed = min(limits.TEXT_BYTES, max(limits.SMALL_BYTES, 0 if depth else limits.EXPANSION * file.size))
    if opener is not None:
        with opener(file.handle) as stream:
            inner = _drained(file.name, stream, allowed)
        yield from _unpack(inner, notes, depth + 1)
        return
    with zipfile.ZipFile(file.handle) as archive:
        # zipfile never yields more than a member's stated size, so the sum can be trusted.
        _check_size(sum(member.file_size for member in archive.infolist()), allowed)
        names = archive.namelist()
        if "mimetype" in names or any(name.startswith("xl/workbook") for name in names):
            yield file
            return
        visible = [n for n in names if not n.endswith("/") and not re.search(r"(^|/)(\.[^./]|__MACOSX)", n)]
        for name in _data_files(visible, set(), file.name, notes):
            try:
                content = archive.read(name)
            except (RuntimeError, NotImplementedError):
                raise InputError("it is encrypted, or compressed in an unusual way. Unpack it first.") from None
            label = file.name if len(visible) == 1 else f"{file.name}/{name}"
            yield from _unpack(File(label, content[:512], content), notes, depth + 1)


def _drained(name: str, stream: IO[bytes], allowed: int) -> File:
    buffer = io.BytesIO()
    while chunk := stream.read(2**22):
        buffer.write(chunk)
        _check_size(buffer.tell(), allowed)
    content = buffer.getvalue()
    return File(name, content[:512], content)


def _check_size(size: int, allowed: int) -> None:
    if size > allowed:
        raise InputError(
            f"it holds more than {allowed / 2**20:,.0f} MB, the limit for this file. Unpack it if it is "
            "compressed; convert a larger table to Parquet or .npy."
        )
