"""What every command shares: flags in groups, notes on standard error, and errors without tracebacks."""

import errno
import inspect
import os
import shlex
import signal
import subprocess
import sys
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields, is_dataclass
from functools import wraps
from typing import Any

import typer

from tailwait._errors import InputError, TailwaitWarning
from tailwait._signals import Terminated, termination_raises
from tailwait._text import printable

_OUT_OF_MEMORY = (
    "Out of memory{detail}. Use fewer series or steps, or fewer --jobs. In an analysis, --keep significant holds only"
    " the links, and --checkpoint DIR keeps the finished work."
)


def say(message: object, label: str = "") -> None:
    """Write to standard error, as plain text."""
    print(label + "\n".join(map(printable, str(message).split("\n"))), file=sys.stderr)


def shell_line(arguments: list[str]) -> str:
    """A tailwait command, quoted for this system's shell."""
    return (subprocess.list2cmdline if os.name == "nt" else shlex.join)(["tailwait", *arguments])


def command(function: Callable[..., None]) -> Callable[..., None]:
    """Make `function` a Typer command. A parameter that is a dataclass becomes one flag per field."""
    parameters = inspect.signature(function).parameters
    groups: dict[str, Any] = {name: one.annotation for name, one in parameters.items() if is_dataclass(one.annotation)}

    @wraps(function)
    def run(**flags: Any) -> None:
        for name, group in groups.items():
            flags[name] = group(**{field.name: flags.pop(field.name) for field in fields(group)})
        if hasattr(sys.stdout, "reconfigure"):
            sys.stdout.reconfigure(errors="backslashreplace")
        with warnings.catch_warnings(), termination_raises():
            warnings.simplefilter("always", TailwaitWarning)
            warnings.showwarning = lambda message, *details, **more: say(message, "Note: ")
            try:
                function(**flags)
            except KeyboardInterrupt as stop:
                with suppress(OSError):  # the terminal may be what has gone
                    say("Stopped.")
                raise typer.Exit(128 + (stop.number if isinstance(stop, Terminated) else signal.SIGINT)) from None
            except Exception as error:
                if (memory := _lack_of_memory(error)) is not None:
                    say(_OUT_OF_MEMORY.format(detail=f" ({memory})" if str(memory) else ""), "Error: ")
                    raise typer.Exit(1) from None
                if isinstance(error, InputError | OSError) and not isinstance(error, BrokenPipeError):
                    say(error, "Error: ")
                    raise typer.Exit(2 if isinstance(error, InputError) else 1) from None
                raise

    flat = [
        flag.replace(kind=flag.KEYWORD_ONLY)
        for name, one in parameters.items()
        for flag in (inspect.signature(groups[name]).parameters.values() if name in groups else [one])
    ]
    run.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    run.__annotations__ = {flag.name: flag.annotation for flag in flat}
    return run


def _lack_of_memory(error: BaseException | None) -> BaseException | None:
    """The error, or the cause behind it, that comes of too little memory."""
    while error is not None:
        no_stack = isinstance(error, RuntimeError) and "can't start new thread" in str(error)
        if isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM or no_stack:
            return error
        error = error.__cause__
    return None
