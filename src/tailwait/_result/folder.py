"""Replacing the result in a folder without ever leaving it broken, or touching what is not ours.

`result.json` names a data folder that is written once and never changed. A save writes a new data folder
and then swaps `result.json` in one rename; whatever happens before that rename, the old result still loads.
"""

import json
import os
import secrets
import shutil
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from tailwait._errors import InputError, warn
from tailwait._files import check_folder

MANIFEST = "result.json"
REPORT = "report.html"
KIND = "tailwait result"
FORMAT = 2
_DATA_PREFIX = "tailwait-data-"

Writer = Callable[[Path], object]


def read_manifest(folder: Path) -> dict[str, Any]:
    path = folder / MANIFEST
    if not path.is_file():
        raise InputError(f"{folder} holds no saved result (no {MANIFEST}). Give the folder that save or --out wrote.")
    try:
        manifest = json.loads(path.read_text(encoding="utf-8"))
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read as a tailwait result: {error}") from error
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


def check_writable(folder: Path, exports: Iterable[str]) -> dict[str, Any] | None:
    """Refuse a folder where a save would fail or overwrite a stranger's file. Returns the manifest there."""
    check_folder(folder)
    earlier = read_manifest(folder) if (folder / MANIFEST).exists() else None
    # Next to a saved result, a report is that result's, even if `Result.report` wrote it after the save.
    ours = [] if earlier is None else [*earlier.get("exports", []), REPORT]
    for name in exports:
        if name not in ours and (folder / name).exists():
            raise InputError(f"{folder / name} is not part of a saved result. Move it, or choose another folder.")
    return earlier


def replace(
    folder: Path, manifest: Mapping[str, Any], data: Mapping[str, Writer], exports: Mapping[str, Writer]
) -> None:
    """Write `data` files in a new data folder and `exports` (copies for people) beside the manifest."""
    earlier = check_writable(folder, exports)
    fresh = folder / f"{_DATA_PREFIX}{secrets.token_hex(6)}"
    header = {"kind": KIND, "format": FORMAT, "data": fresh.name, "exports": list(exports)}
    text = json.dumps({**header, **manifest}, indent=1, allow_nan=False)
    staged = {**exports, MANIFEST: lambda path: path.write_text(text + "\n", encoding="utf-8")}
    try:
        fresh.mkdir(parents=True)
        try:
            for name, write in {**data, **staged}.items():
                write(fresh / name)
                _flush(fresh / name)
            _swap_in(fresh, folder, list(staged))
        except BaseException:
            if not _is_current(fresh):
                shutil.rmtree(fresh, ignore_errors=True)
            raise
    except OSError as error:
        raise InputError(f"Could not save to {folder}: {error}. Any earlier result there is unchanged.") from error
    if earlier is not None:
        with suppress(InputError, KeyError):
            shutil.rmtree(data_folder(folder, earlier), ignore_errors=True)
        for name in sorted({*earlier.get("exports", []), REPORT} - set(exports)):
            if (folder / name).exists():
                warn(f"{folder / name} still shows the earlier result. Delete it, or write it again.")


def _swap_in(fresh: Path, folder: Path, names: list[str]) -> None:
    """Move the staged files up, the manifest last. If that fails, put the earlier exports back."""
    *exports, manifest = names
    try:
        for name in exports:
            if (folder / name).is_file():
                os.replace(folder / name, fresh / f"{name}.earlier")
            os.replace(fresh / name, folder / name)
        os.replace(fresh / manifest, folder / manifest)
    except BaseException:
        if not _is_current(fresh):
            for name in exports:
                if (fresh / f"{name}.earlier").exists():
                    shutil.copyfile(fresh / f"{name}.earlier", folder / name)
                elif not (fresh / name).exists():
                    (folder / name).unlink(missing_ok=True)
        raise
    for name in exports:
        (fresh / f"{name}.earlier").unlink(missing_ok=True)


def _is_current(data: Path) -> bool:
    try:
        return bool(read_manifest(data.parent).get("data") == data.name)
    except InputError:
        return False


def _flush(path: Path) -> None:
    with open(path, "rb+") as file:
        os.fsync(file.fileno())
