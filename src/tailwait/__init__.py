"""Whose extremes follow whose, how soon, and how sure are we?

The public interface is the names in ``__all__``. Modules that start with an underscore may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from tailwait._errors import InputError, TailwaitWarning
from tailwait._version import __version__

if TYPE_CHECKING:
    import tailwait.msv as msv
    import tailwait.plot as plot
    from tailwait._analysis import analyze
    from tailwait._classical import chi, extremal_coefficient, pickands
    from tailwait._io import Events, read
    from tailwait._result import Pair, Result, load
    from tailwait._sweep import sweep

__all__ = [
    "Events",
    "InputError",
    "Pair",
    "Result",
    "TailwaitWarning",
    "__version__",
    "analyze",
    "chi",
    "extremal_coefficient",
    "load",
    "msv",
    "pickands",
    "plot",
    "read",
    "sweep",
]

# Imported on first use, so that `tailwait --help` does not pay for pandas and Numba.
_HOMES = {
    "Events": "_io",
    "Pair": "_result",
    "Result": "_result",
    "analyze": "_analysis",
    "chi": "_classical",
    "extremal_coefficient": "_classical",
    "load": "_result",
    "pickands": "_classical",
    "read": "_io",
    "sweep": "_sweep",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"tailwait.{_HOMES[name]}"), name)
    if name in ("msv", "plot"):
        return import_module(f"tailwait.{name}")
    raise AttributeError(f"module 'tailwait' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
