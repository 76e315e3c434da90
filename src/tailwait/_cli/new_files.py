"""Writing a command's files: whole or not at all, and over nothing unless asked."""

import os
import secrets
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

from tailwait._errors import InputError


def check_free(paths: Iterable[Path], force: bool) -> None:
    """Refuse now what would fail after the work is done."""
    for path in paths:
        try:
            folder = next(parent for parent in path.absolute().parents if parent.exists())
            taken, special = os.path.lexists(path), path.exists() and not path.is_file()
        except OSError as error:
            raise InputError(f"Cannot write {path}: {error.strerror}. Choose another place.") from None
        if special:
            raise InputError(f"{path} exists and is not a plain file. Choose another name.")
        if taken and not force:
            raise InputError(f"{path} already exists. Choose another name, or add --force to replace it.")
        if not folder.is_dir() or not os.access(folder, os.W_OK):
            raise InputError(f"Cannot write {path}: {folder} is not a folder that you may write in. Choose another.")


def write_all(writers: Mapping[Path, Callable[[Path], object]], force: bool) -> None:
    """Write each file under a passing name, and rename them only when all are complete."""
    check_free(writers, force)
    staged = {path: path.with_name(f".tailwait-{secrets.token_hex(6)}.part") for path in writers}
    try:
        for path, write in writers.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            write(staged[path])
        for path in writers:
            os.replace(staged[path], path)
    except OSError as error:
        raise InputError(
            f"Could not write {path}: {error.strerror or error}. Free some space or choose another place."
        ) from error
    finally:
        for part in staged.values():
            part.unlink(missing_ok=True)
