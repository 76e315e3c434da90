"""Writing a file so that it is either whole or untouched."""

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from tailwait._errors import InputError

_TRIAL_BYTES = 8192  # more than a file system keeps beside a file's name, where a full disk still has room


def check_file(path: Path) -> None:
    """Refuse now a file that could not be written after a long run."""
    if os.path.exists(path) and not path.is_file():
        kind = "a folder" if path.is_dir() else "a device or a pipe"
        raise InputError(f"Cannot write {path}: it is {kind}. Give a file name.")
    check_folder(path.parent, _draft_of(path).name)
    check_not_held(path)


def check_not_input(output: Path | None, inputs: Iterable[object]) -> None:
    """`inputs` may hold paths, lists of paths, and data that is no file at all."""
    for given in inputs:
        for path in given if isinstance(given, list | tuple) else [given]:
            if output is not None and isinstance(path, str | os.PathLike):
                with suppress(OSError):
                    if os.path.samefile(os.path.expanduser(path), output.expanduser()):
                        raise InputError(f"Writing {output} would overwrite the input. Choose another name.")


def check_folder(folder: Path, name: str = "trial") -> None:
    """Try writing a file called `name`: permissions say nothing of a full disk, a quota or a name that is too long."""
    whole = Path(os.path.abspath(folder))
    nearest = next((path for path in (whole, *whole.parents) if os.path.lexists(path)), None)
    if nearest is None or not os.path.exists(nearest):
        raise InputError(f"Cannot write in {folder}: {nearest or whole.anchor} leads nowhere. Choose another folder.")
    if not nearest.is_dir():
        raise InputError(f"Cannot write in {folder}: {nearest} is a file. Choose a folder.")
    # Missing folders are tried inside one of our own, so that none is left behind or taken from under another run.
    trial = _draft_of(nearest / "trial")
    try:
        inside = trial / whole.relative_to(nearest)
        inside.mkdir(parents=True)
        (inside / name).write_bytes(os.urandom(_TRIAL_BYTES))
        flush(inside / name)
    except OSError as error:
        raise InputError(f"Cannot write in {folder}: {error.strerror or error}. Choose another place.") from error
    finally:
        shutil.rmtree(trial, ignore_errors=True)


def check_not_held(path: Path) -> None:
    """Windows cannot replace a file that is read-only, or open in a spreadsheet."""
    if os.name == "nt" and path.is_file():
        try:
            path.open("rb+").close()
        except OSError as error:
            raise InputError(f"Cannot replace {path}: it is read-only, or open in another program.") from error


@contextmanager
def replacing(path: Path, *, durable: bool = True) -> Iterator[Path]:
    """Yield a temporary path, which takes the place of `path` once the block has ended well.

    A `durable` file is on the disk before that, so that a power cut cannot leave it empty.
    """
    draft = _draft_of(path)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        if durable:
            flush(draft)
        os.replace(draft, path)
    except OSError as error:
        raise InputError(f"Could not write {path}: {error}") from error
    finally:
        with suppress(OSError):
            draft.unlink()


def flush(path: Path) -> None:
    with open(path, "rb+") as file:
        os.fsync(file.fileno())


@contextmanager
def locked(folder: Path) -> Iterator[bool]:
    """Wait for sole use of `folder`. Yields False where the system has no such lock. It ends with its process."""
    with ExitStack() as stack:
        held = False
        with suppress(ImportError, OSError):
            import fcntl

            handle = os.open(folder, os.O_RDONLY)
            stack.callback(os.close, handle)
            fcntl.flock(handle, fcntl.LOCK_EX)
            held = True
        yield held


def _draft_of(path: Path) -> Path:
    return path.with_name(f".{secrets.token_hex(4)}-{path.name}")
