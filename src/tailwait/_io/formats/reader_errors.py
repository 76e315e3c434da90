"""Failures inside other projects' readers."""

from collections.abc import Iterator
from contextlib import contextmanager

from tailwait._errors import InputError
from tailwait._text import printable


@contextmanager
def parsing(kind: str) -> Iterator[None]:
    """Each library has its own errors for a broken file, and some let any exception through."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        reason = printable(str(error).split("\n")[0][:200] or type(error).__name__)
        raise InputError(f"cannot be read as {kind} ({reason}). Export or download it again.") from error
