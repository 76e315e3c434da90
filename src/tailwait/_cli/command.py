"""What every command shares: flags in groups, notes on standard error, and errors without tracebacks."""

import inspect
import sys
import warnings
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from functools import wraps
from typing import Any

import typer

from tailwait._errors import InputError, TailwaitWarning
from tailwait._text import printable


def say(message: object, label: str = "") -> None:
    """Write to standard error, as plain text."""
    print(label + "\n".join(map(printable, str(message).split("\n"))), file=sys.stderr)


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
        with warnings.catch_warnings():
            warnings.simplefilter("always", TailwaitWarning)
            warnings.showwarning = lambda message, *details, **more: say(message, "Note: ")
            try:
                function(**flags)
            except InputError as error:
                say(error, "Error: ")
                raise typer.Exit(2) from None
            except KeyboardInterrupt:
                say("Stopped.")
                raise typer.Exit(130) from None

    flat = [
        flag.replace(kind=flag.KEYWORD_ONLY)
        for name, one in parameters.items()
        for flag in (inspect.signature(groups[name]).parameters.values() if name in groups else [one])
    ]
    run.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    run.__annotations__ = {flag.name: flag.annotation for flag in flat}
    return run
