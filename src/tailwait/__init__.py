"""Whose extremes follow whose, how soon, and how sure are we?

The public interface is the names in ``__all__``. Modules that start with an underscore may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from tailwait._errors import InputError, TailwaitWarning
from tailwait._version import __version__

if TYPE_CHECKING:
    from tailwait._analysis import analyze
    from tailwait._io import Events, read
    from tailwait._result import Pair, Result, load

__all__ = [
    "Events",
    "InputError",
    "Pair",
    "Result",
    "TailwaitWarning",
    "__version__",
    "analyze",
    "load",
    "read",
]

# Imported on first use, so that `tailwait --help` does not pay for pandas and Numba.
_HOMES = {
    "Events": "_io",
    "Pair": "_result",
    "Result": "_result",
    "analyze": "_analysis",
    "load": "_result",
    "read": "_io",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"tailwait.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'tailwait' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
