"""The error and the warning that users see."""

import inspect
import os
import warnings
from importlib import import_module
from types import FrameType, ModuleType

_PACKAGE = os.path.dirname(__file__) + os.sep


class InputError(ValueError):
    """The data or an option cannot be used. The message names the cause and the remedy."""


class TailwaitWarning(UserWarning):
    """Something about the data or the result that deserves a look."""


def warn(message: str) -> None:
    """Issue a `TailwaitWarning` that points at the caller's own line, however deep we are."""
    level = 1
    frame: FrameType | None = inspect.currentframe()
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, TailwaitWarning, stacklevel=level)


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say which extra brings it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise InputError(
            f"{purpose} needs the '{extra}' extra. In tailwait's source folder, run: pip install \".[{extra}]\""
        ) from error
