"""An unknown keyword is answered with the one that was probably meant."""

import inspect
from collections.abc import Callable, Collection
from difflib import get_close_matches
from functools import wraps
from typing import ParamSpec, TypeVar

from tailwait._text import printable

_P = ParamSpec("_P")
_T = TypeVar("_T")

_ALSO_CALLED = {
    "rng": ("seed", "random_state", "random_seed"),
    "jobs": ("n_jobs", "threads", "workers", "n_workers", "cores"),
    "fdr": ("alpha", "significance"),
    "level": ("alpha", "confidence"),
    "quantile": ("threshold", "percentile", "q"),
    "max_lag": ("lag", "lags", "tau_max", "taumax"),
    "surrogates": ("permutations", "n_permutations"),
    "sites": ("coordinates", "coords", "stations"),
}
"""What our flags, or other packages, call some of our keywords."""


def checks_keywords(function: Callable[_P, _T], for_reading: Collection[str] = ()) -> Callable[_P, _T]:
    """The error is still a TypeError, as Python's own is. `for_reading` are the keywords that belong to `read`."""
    parameters = inspect.signature(function).parameters
    if any(parameter.kind == parameter.VAR_KEYWORD for parameter in parameters.values()):
        return function
    known = [name for name in parameters if name != "self"]

    @wraps(function)
    def call(*arguments: _P.args, **keywords: _P.kwargs) -> _T:
        for name in keywords:
            if name not in parameters:
                advice = _advice(name, known, for_reading)
                raise TypeError(f"{function.__name__}() has no keyword '{printable(name)}'. {advice}")
        return function(*arguments, **keywords)

    return call


def methods_check_keywords(cls: type[_T]) -> type[_T]:
    for name, member in list(vars(cls).items()):
        if inspect.isfunction(member) and not name.startswith("_"):
            setattr(cls, name, checks_keywords(member))
    return cls


def _advice(name: str, known: Collection[str], for_reading: Collection[str]) -> str:
    meant = [ours for ours, others in _ALSO_CALLED.items() if ours in known and name in others]
    if not meant and name in for_reading:
        return f"It belongs to tw.read: give tw.read(data, {name}=...) as the data."
    meant = meant or get_close_matches(name.lower(), known, 1)
    if meant:
        return f"Did you mean '{meant[0]}'?"
    return f"Its keywords are {', '.join(known)}." if known else "It takes none."
