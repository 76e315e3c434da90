"""Replacing the result in a folder without ever leaving it broken, or touching what is not ours.

`result.json` names a data folder that is written once and never changed, and holds the checksums of its files and of
itself. A save writes a new data folder and then swaps `result.json` in one rename; whatever happens before that rename,
the old result still loads. The exports that it replaces leave before that rename and arrive after it.
"""

import hashlib
import json
import os
import secrets
import shutil
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from tailwait._errors import InputError, warn
from tailwait._files import check_folder, check_not_held, flush, locked
from tailwait._signals import stops_tidily

MANIFEST = "result.json"
REPORT = "report.html"
MAIN_EXPORTS = ("pairs.csv", "series.csv", REPORT)
"""Known before a run starts. Which others it will have is not, so a stranger's file by such a name costs no result."""
KIND = "tailwait result"
FORMAT = 3
_DATA_PREFIX = "tailwait-data-"
_DATA_FOLDERS = _DATA_PREFIX + "[0-9a-f]" * 12

Writer = Callable[[Path], object]


def read_manifest(folder: Path) -> dict[str, Any]:
    path = folder / MANIFEST
    if not path.is_file():
        raise InputError(f"{folder} holds no saved result (no {MANIFEST}). Give the folder that save or --out wrote.")
    try:
        manifest = json.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error}") from error
    except ValueError as error:
        raise InputError(f"{path} is damaged, or was not written by tailwait: {error}") from error
    if not isinstance(manifest, dict) or manifest.get("kind") != KIND or type(manifest.get("format")) is not int:
        raise InputError(f"{path} was not written by tailwait. Choose another folder.")
    if manifest["format"] > FORMAT:
        raise InputError(
            f"{path} has format {manifest['format']}, from a newer tailwait; this one reads up to format {FORMAT}."
            " Upgrade tailwait."
        )
    return manifest


def data_folder(folder: Path, manifest: Mapping[str, Any]) -> Path:
    name = str(manifest["data"])
    if not name.startswith(_DATA_PREFIX) or Path(name).name != name:
        raise InputError(f"{folder / MANIFEST} is damaged: it points at {name!r} for its data.")
    return folder / name


def verify(folder: Path, manifest: Mapping[str, Any]) -> None:
    """Raise a ValueError unless the manifest and every data file are as they were saved."""
    if manifest["format"] == 1:  # it has no checksums
        return
    if manifest.get("checksum") != _manifest_checksum(manifest):
        raise ValueError(f"{MANIFEST} does not match its checksum")
    for name, checksum in manifest["checksums"].items():
        if _file_checksum(data_folder(folder, manifest) / name) != checksum:
            raise ValueError(f"{name} does not match its checksum")


def check_writable(folder: Path, exports: Iterable[str] = MAIN_EXPORTS) -> None:
    """Refuse a folder where a save would fail or overwrite a stranger's file."""
    check_folder(folder)
    ours = _exports_of(_earlier(folder))
    for name in exports:
        if name in ours:
            check_not_held(folder / name)
        if name in MAIN_EXPORTS and _is_foreign(folder / name, ours):
            raise InputError(f"{folder / name} is not part of a saved result. Move it, or choose another folder.")


@stops_tidily
def replace(
    folder: Path, manifest: Mapping[str, Any], data: Mapping[str, Writer], exports: Mapping[str, Writer]
) -> None:
    """Write `data` files in a new data folder and `exports` (copies for people) beside the manifest."""
    check_folder(folder)
    fresh = folder / f"{_DATA_PREFIX}{secrets.token_hex(6)}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with locked(folder) as alone:
            check_writable(folder, exports)
            earlier = _earlier(folder)
            foreign = [name for name in exports if _is_foreign(folder / name, _exports_of(earlier))]
            exports = {name: write for name, write in exports.items() if name not in foreign}
            try:
                _stage(fresh, manifest, data, exports)
                _swap_in(fresh, list(exports))
            except BaseException:
                if not _is_current(fresh):
                    shutil.rmtree(fresh, ignore_errors=True)
                raise
            # Other data folders are what killed saves left, unless another save may be under way.
            for spare in folder.glob(_DATA_FOLDERS):
                if spare != fresh and (alone or spare.name == (earlier or {}).get("data")):
                    shutil.rmtree(spare, ignore_errors=True)
    except OSError as error:
        raise InputError(f"Could not save to {folder}: {error}. Any earlier result there is unchanged.") from error
    for name in foreign:
        warn(f"{folder / name} is not part of a saved result, so it is left alone. Move it and save again for ours.")
    for name in sorted(_exports_of(earlier) - {*exports, *foreign}):
        if (folder / name).exists():
            warn(f"{folder / name} still shows the earlier result. Delete it, or write it again.")


def _earlier(folder: Path) -> dict[str, Any] | None:
    """The manifest that a save would replace. An unreadable one is ours if a data folder lies beside it."""
    try:
        return read_manifest(folder) if (folder / MANIFEST).exists() else None
    except InputError as error:
        if isinstance(error.__cause__, ValueError) and any(folder.glob(_DATA_FOLDERS)):
            return {"exports": MAIN_EXPORTS}
        raise


def _exports_of(earlier: Mapping[str, Any] | None) -> set[str]:
    # Next to a saved result, a report is that result's, even if `Result.report` wrote it after the save.
    return set() if earlier is None else {*earlier.get("exports", MAIN_EXPORTS), REPORT}


def _is_foreign(path: Path, ours: set[str]) -> bool:
    return path.is_dir() or (path.name not in ours and path.exists())


def _stage(fresh: Path, manifest: Mapping[str, Any], data: Mapping[str, Writer], exports: Mapping[str, Writer]) -> None:
    fresh.mkdir()
    for name, write in {**data, **exports}.items():
        write(fresh / name)
        flush(fresh / name)
    whole = {"kind": KIND, "format": FORMAT, "data": fresh.name, "exports": list(exports), **manifest}
    whole["checksums"] = {name: _file_checksum(fresh / name) for name in data}
    whole["checksum"] = _manifest_checksum(whole)
    (fresh / MANIFEST).write_text(json.dumps(whole, indent=1, allow_nan=False) + "\n", encoding="utf-8")
    flush(fresh / MANIFEST)


def _swap_in(fresh: Path, exports: list[str]) -> None:
    """Move the earlier exports out, then the manifest in, then the new exports. If that fails, go back the same way."""
    folder, aside = fresh.parent, fresh / "earlier"
    aside.mkdir()
    if (folder / MANIFEST).exists():
        shutil.copyfile(folder / MANIFEST, aside / MANIFEST)
    try:
        for name in exports:
            if (folder / name).exists():
                os.replace(folder / name, aside / name)
        for name in (MANIFEST, *exports):
            os.replace(fresh / name, folder / name)
    except BaseException:
        _swap_back(fresh, aside, exports)
        raise
    shutil.rmtree(aside, ignore_errors=True)


def _swap_back(fresh: Path, aside: Path, exports: list[str]) -> None:
    folder = fresh.parent
    for name in exports:
        if not (fresh / name).exists():
            (folder / name).unlink(missing_ok=True)
    if not (fresh / MANIFEST).exists():
        if (aside / MANIFEST).exists():
            os.replace(aside / MANIFEST, folder / MANIFEST)
        else:
            (folder / MANIFEST).unlink()
    for name in exports:
        if (aside / name).exists():
            os.replace(aside / name, folder / name)


def _is_current(data: Path) -> bool:
    with suppress(InputError):
        return bool(read_manifest(data.parent).get("data") == data.name)
    return False


def _file_checksum(path: Path) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _manifest_checksum(manifest: Mapping[str, Any]) -> str:
    """Of what it says, not of its bytes, which an editor or Git may give other line endings."""
    as_read = json.loads(json.dumps({key: value for key, value in manifest.items() if key != "checksum"}))
    return hashlib.sha256(json.dumps(as_read, sort_keys=True).encode()).hexdigest()
