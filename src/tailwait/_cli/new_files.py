"""Writing a command's files: all or none, and over nothing unless asked."""

import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack
from pathlib import Path

from tailwait._errors import InputError
from tailwait._files import check_file, replacing


def check_free(paths: Iterable[Path], force: bool) -> None:
    """Refuse now what would fail after the work is done."""
    for path in paths:
        check_file(path)
        if os.path.lexists(path) and not force:
            raise InputError(f"{path} already exists. Choose another name, or add --force to replace it.")


def write_all(writers: Mapping[Path, Callable[[Path], object]], force: bool) -> None:
    """No file takes its place until all are complete."""
    check_free(writers, force)
    with ExitStack() as drafts:
        for path, write in writers.items():
            write(drafts.enter_context(replacing(path)))
