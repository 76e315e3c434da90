"""Event times in other libraries' objects, with their names and units: neo, pynapple and pynwb."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from tailwait._errors import InputError
from tailwait._io import column_titles
from tailwait._io.options import option, quoted
from tailwait._io.tables.table import EventLists, unique_names
from tailwait._io.units import SECONDS, unit_of


def is_from(thing: Any, library: str) -> bool:
    return any(kind.__module__.partition(".")[0] == library for kind in type(thing).__mro__)


def unit_carried(values: Any) -> str | None:
    """The unit of time of a quantity (quantities, pint, astropy), or None for bare numbers."""
    if isinstance(values, pd.Index | pd.Series | pd.Timestamp | pd.Timedelta) or hasattr(values, "dims"):
        return None
    carried = getattr(values, "units", getattr(values, "unit", None))
    if carried is None:
        return None
    word = re.sub(r"^1(\.0)? ", "", str(carried)).partition(" (")[0]
    if not word.isalpha() or (unit := unit_of(f"t {word}")) == "step":
        raise InputError(f"the times are in {quoted(word)}, which is no unit of time. Convert them to seconds.")
    return unit


def times_of(values: Any) -> Any:
    """Times that know their unit, as an index that names it. Anything else is returned as it is."""
    if is_from(values, "pynapple") and hasattr(values, "t"):
        return pd.Index(np.asarray(values.t), name="time_s")
    if (unit := unit_carried(values)) is None or np.ndim(values) != 1:
        return values
    return pd.Index(np.asarray(getattr(values, "magnitude", values)), name=f"time in {unit}s")


def in_one_unit(series: dict[str, pd.Index]) -> dict[str, pd.Index]:
    """Series whose times are in different units go to seconds, which is also what bare numbers are taken for."""
    numeric = {name: index.name for name, index in series.items() if len(index) and index.dtype.kind in "iuf"}
    units = {name: unit_of(title) if column_titles.names_time(title) else "step" for name, title in numeric.items()}
    if len(set(units.values())) < 2 or set(units.values()) == {"step", "second"}:
        return series
    if bare := [name for name, unit in units.items() if unit == "step"]:
        raise InputError(f"the times of {quoted(bare[0])} have no unit, and others have. Give a unit to all or none.")
    return series | {name: (series[name] * SECONDS[unit]).rename("time_s") for name, unit in units.items()}


def event_lists(source: Any) -> EventLists | None:
    """The spike trains in an object that can hold nothing else."""
    if is_from(source, "pynwb"):
        return _of_units_table(source.units if hasattr(source, "session_start_time") else source)
    if is_from(source, "neo") and not isinstance(source, np.ndarray):
        source = getattr(source, "spiketrains", source)
        source = list(source) if hasattr(source, "__iter__") else None
    if _is_train(source):
        source = [source]
    if isinstance(source, Mapping):
        names, trains = unique_names(source.keys()), list(source.values())
    elif isinstance(source, list | tuple):
        names, trains = [], list(source)
    else:
        return None
    if not trains or not all(map(_is_train, trains)):
        return None
    times = dict(zip(names or _own_names(trains), map(times_of, trains), strict=True))
    n_epochs = len(getattr(source, "time_support", ()))
    return EventLists(times, notes=note_on_epochs(n_epochs))


def _is_train(thing: Any) -> bool:
    if is_from(thing, "pynapple"):
        return hasattr(thing, "t") and not hasattr(thing, "d")
    return is_from(thing, "neo") and isinstance(thing, np.ndarray) and thing.ndim == 1


def _own_names(trains: list[Any]) -> list[str]:
    names = [str(getattr(train, "name", None) or "") for train in trains]
    return names if all(names) and len(set(names)) == len(names) else [str(n) for n in range(len(trains))]


def _of_units_table(units: Any) -> EventLists:
    if "spike_times" not in getattr(units, "colnames", ()):
        raise InputError("this NWB object has no units table with spike times. Pass one that has, such as file.units.")
    names = unique_names(units.id[:])
    times = {name: pd.Index(np.asarray(units["spike_times"][row]), name="time_s") for row, name in enumerate(names)}
    observed = "obs_intervals" in units.colnames
    n_epochs = max(len(units["obs_intervals"][row]) for row in range(len(names))) if observed else 1
    return EventLists(times, notes=note_on_epochs(n_epochs))


def note_on_epochs(n_epochs: int) -> list[str]:
    if n_epochs < 2:
        return []
    return [
        f"The events were observed in {n_epochs:,} separate intervals. The time between counts as silence, which all "
        f"series share and which can pass for links. Keep one interval with {option('start')} and {option('end')}."
    ]
