"""What a reader returns: named series whose rows are still as the source has them."""

import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from tailwait._errors import InputError
from tailwait._io import limits
from tailwait._io.column_titles import plain, without_units
from tailwait._io.options import option, quoted
from tailwait._text import listed

Fetch = Callable[[np.ndarray], np.ndarray]
"""Given series numbers, a new float64 array of shape (series, rows) that the caller may overwrite."""


@dataclass(frozen=True)
class Table:
    names: list[str]
    index: pd.Index
    """The time of each row, in any order. A RangeIndex where the source has no times."""
    fetch: Fetch
    layout: str
    """For the account: "wide table, comma-separated"."""
    origin: str = ""
    sites: pd.DataFrame | None = None
    notes: list[str] = field(default_factory=list)
    variable: str | None = None
    """What the series measure, where the source says."""
    named: bool = False
    """Whether the names are sure to be those of series. A column's title may be a variable's."""
    late: Callable[[], list[str]] = list
    """Notes that are known only once the values have been fetched."""
    units: dict[str, str] = field(default_factory=dict)
    """Of the values, by series, where the source says."""


@dataclass(frozen=True)
class EventLists:
    times: dict[str, pd.Index]
    origin: str = ""
    sites: pd.DataFrame | None = None
    notes: list[str] = field(default_factory=list)
    named: bool = True
    numbered: bool = False
    """Whether the names only count the series of one source, so that another source's 3 is not this 3."""
    observed: dict[str, np.ndarray] = field(default_factory=dict)
    """When each series was observed, where the source says: (n, 2) starts and stops in seconds."""


_Loaded = TypeVar("_Loaded", bound=Table | EventLists)
_NO_UNIT = ("", "1", "-", "none", "n/a", "na", "unknown", "dimensionless", "unitless")


class NoSuchVariable(InputError):
    """Among many files, one that lacks the variable is left out with a note."""


def stated_units(units: Iterable[tuple[str, object]]) -> dict[str, str]:
    """By series, without the words that mean no unit."""
    words = {name: str(unit).strip() for name, unit in units if unit is not None}
    return {name: word for name, word in words.items() if word.casefold() not in _NO_UNIT}


def with_unit(loaded: _Loaded, unit: object) -> _Loaded:
    """For a source whose series all have this unit, which may be None."""
    if isinstance(loaded, Table) and unit is not None:
        return replace(loaded, units=stated_units((name, unit) for name in loaded.names))
    return loaded


def from_array(values: np.ndarray) -> Fetch:
    """Fetch from a (time, series) array of any layout without touching the other series."""

    def fetch(series: np.ndarray) -> np.ndarray:
        block = np.empty((len(series), len(values)))
        adjacent = bool(len(series)) and bool((np.diff(series) == 1).all())
        which = slice(series[0], series[-1] + 1) if adjacent else series
        # A stretch of rows at a time, so that transposing a row-major array stays in the cache.
        stretch = max(64, 2**16 // max(1, len(series)))
        for low in range(0, len(values), stretch):
            part = values[low : low + stretch, which]
            if isinstance(part, np.ma.MaskedArray):
                part = np.ma.filled(part.astype(np.float64), np.nan)
            block[:, low : low + stretch] = part.T
        return block

    return fetch


def from_columns(column: Callable[[int], Any], n_rows: int) -> Fetch:
    """Fetch from a source that holds each series apart."""

    def fetch(series: np.ndarray) -> np.ndarray:
        block = np.empty((len(series), n_rows))
        for row, number in zip(block, series, strict=True):
            row[:] = column(int(number))
        return block

    return fetch


def batches(series: np.ndarray, length: int, *, small: bool = False) -> Iterator[np.ndarray]:
    """Split series numbers so that each batch's values fit in one block.

    The allocator reuses `small` blocks, where each full one costs fresh pages from the system.
    """
    size = max(1, limits.BLOCK_BYTES // (4 if small else 1) // (8 * max(1, length)))
    return (series[low : low + size] for low in range(0, len(series), size))


def members(codes: np.ndarray, n_series: int) -> list[np.ndarray]:
    """The rows of each series, given the series of each row."""
    ends = np.cumsum(np.bincount(codes, minlength=n_series))
    return np.split(np.argsort(codes, kind="stable"), ends)[:-1]


def unique_names(labels: Iterable[object]) -> list[str]:
    names = [" ".join(map(str, label)) if isinstance(label, tuple) else str(label) for label in labels]
    repeated = [name for name, count in Counter(names).items() if count > 1]
    if repeated:
        raise InputError(f"more than one series is named {listed(repeated)}. Give each its own name.")
    return names


def folded(name: str) -> str:
    """Without the differences that a reader overlooks: case, a final stop, how an accent is encoded."""
    return unicodedata.normalize("NFKC", name).casefold().strip().rstrip(".")


def note_on_lookalikes(names: Iterable[str], what: str) -> list[str]:
    """A label typed in two ways splits its rows in two."""
    seen: dict[str, str] = {}
    for name in names:
        if (first := seen.setdefault(folded(name), name)) != name:
            return [f"{quoted(first)} and {quoted(name)} count as two {what}. If they are one, spell them alike."]
    return []


def locate(wanted: Sequence[object], names: Sequence[str], what: str, keyword: str) -> list[int]:
    """Where each wanted name is: as spelled, or else in another letter case if only one fits."""
    exact: dict[str, list[int]] = {}
    loose: dict[str, list[int]] = {}
    for place, name in enumerate(names):
        exact.setdefault(name, []).append(place)
        loose.setdefault(name.strip().casefold(), []).append(place)
    places = []
    for word in map(str, wanted):
        found = exact.get(word) or loose.get(word.strip().casefold(), [])
        if len(found) != 1:
            count = "more than one" if found else "no"
            raise InputError(
                f"there is {count} {what} {quoted(word)}. Set {option(keyword)} from: {listed(names, 30)}."
            )
        places.append(found[0])
    return list(dict.fromkeys(places))


def choose_variable(names: Sequence[str], wanted: str | None) -> int:
    if wanted is not None:
        if str(wanted).strip().casefold() not in [name.strip().casefold() for name in names]:
            short = [place for place, name in enumerate(names) if without_units(name) == plain(wanted)]
            if len(short) == 1:  # "Temp" will do for "Temp, °C (sensor 4)".
                return short[0]
            raise NoSuchVariable(
                f"there is no variable {quoted(wanted)}. Set {option('variable')} from: {listed(names, 30)}."
            )
        return locate([wanted], names, "variable", "variable")[0]
    if len(names) > 1:
        raise InputError(
            f"there are {len(names)} variables: {listed(names, 30)}. Choose one with {option('variable')},"
            " or several with commas between them."
        )
    return 0
