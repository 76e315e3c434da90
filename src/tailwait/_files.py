"""Writing a file so that it is either whole or untouched."""

import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from tailwait._errors import InputError


def check_file(path: Path) -> None:
    """Refuse now a file that could not be written after a long run."""
    if path.is_dir():
        raise InputError(f"Cannot write {path}: it is a folder. Give a file name.")
    check_folder(path.parent)


def check_not_input(output: Path | None, inputs: Iterable[object]) -> None:
    """`inputs` may hold paths, lists of paths, and data that is no file at all."""
    for given in inputs:
        for path in given if isinstance(given, list | tuple) else [given]:
            if output is not None and isinstance(path, str | os.PathLike):
                with suppress(OSError):
                    if os.path.samefile(os.path.expanduser(path), output.expanduser()):
                        raise InputError(f"Writing {output} would overwrite the input. Choose another name.")


def check_folder(folder: Path) -> None:
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.exists(path))
    if not nearest.is_dir():
        raise InputError(f"Cannot write in {folder}: {nearest} is a file. Choose a folder.")
    if not os.access(nearest, os.W_OK):
        raise InputError(f"Cannot write in {folder}: no permission for {nearest}. Choose another folder.")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary path, which takes the place of `path` once the block has ended well."""
    draft = path.with_name(f".{secrets.token_hex(4)}-{path.name}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        os.replace(draft, path)
    except OSError as error:
        raise InputError(f"Could not write {path}: {error}") from error
    finally:
        with suppress(OSError):
            draft.unlink()
