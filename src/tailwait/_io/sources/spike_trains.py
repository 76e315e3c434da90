"""Event times in other libraries' objects, with their names and units: neo, pynapple and pynwb."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tailwait._errors import InputError
from tailwait._io import column_titles
from tailwait._io.options import ReadOptions, option, quoted
from tailwait._io.tables.table import EventLists, locate, unique_names
from tailwait._io.time import stretches
from tailwait._io.time.row_labels import word
from tailwait._io.units import SECONDS, unit_of
from tailwait._text import counted, listed

LABEL_COLUMNS = ("quality", "group", "KSLabel", "ks_label", "label")
"""Where sorters and curators call a unit good, mua or noise."""
_NWB_LABELS = [title for title in LABEL_COLUMNS if title != "group"]  # In NWB a "group" is of electrodes.
NWB_COLUMNS = ("spike_times", "obs_intervals", "location", *_NWB_LABELS)


def is_from(thing: Any, library: str) -> bool:
    return any(kind.__module__.partition(".")[0] == library for kind in type(thing).__mro__)


def unit_carried(values: Any) -> str | None:
    """The unit of time of a quantity (quantities, pint, astropy), or None for bare numbers."""
    if isinstance(values, pd.Index | pd.Series | pd.Timestamp | pd.Timedelta) or hasattr(values, "dims"):
        return None
    carried = getattr(values, "units", getattr(values, "unit", None))
    if carried is None:
        return None
    spelled = re.sub(r"^1(\.0)? ", "", str(carried)).partition(" (")[0]
    if not spelled.isalpha() or (unit := unit_of(f"t {spelled}")) == "step":
        raise InputError(f"the times are in {quoted(spelled)}, which is no unit of time. Convert them to seconds.")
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
    named = dict(zip(names or _own_names(trains), trains, strict=True))
    return EventLists(named, observed=observed_times(named, getattr(source, "time_support", None)))


def observed_times(trains: Mapping[str, Any], group_support: Any = None) -> dict[str, np.ndarray]:
    """See `EventLists.observed`. A member of a pynapple group is observed within its own support and the group's."""
    found: dict[str, Any] = {}
    shared = None if group_support is None else _stated_support(group_support, list(trains.values()))
    for name, train in trains.items():
        if _is_train(train) and hasattr(train, "t_stop"):
            found[name] = np.array([[_in_seconds(train.t_start), _in_seconds(train.t_stop)]])
        elif _is_train(train) and hasattr(train, "time_support"):
            is_groups = group_support is not None and np.array_equal(_spans(train.time_support), _spans(group_support))
            own = None if is_groups else _stated_support(train.time_support, [train])
            if unseen := [stretches.complement(one, -np.inf, np.inf) for one in (own, shared) if one is not None]:
                found[name] = stretches.complement(np.vstack(unseen), -np.inf, np.inf)
    return found


def _stated_support(support: Any, trains: list[Any]) -> np.ndarray | None:
    """None for pynapple's default, which runs from a train's first event to its last and tells nothing of gaps."""
    spans = _spans(support)
    outermost = [time for train in trains if len(train.t) for time in (train.t[0], train.t[-1])]
    return None if np.isin(spans, outermost).all() else spans


def _spans(support: Any) -> np.ndarray:
    return np.column_stack([support.start, support.end]).astype(np.float64)


def _in_seconds(time: Any) -> float:
    return float(time.magnitude) * SECONDS[unit_carried(time) or "second"]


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
    columns = {title: units[title][:] for title in NWB_COLUMNS if title in units.colnames}
    return of_nwb(units.id[:], columns, getattr(units.get_ancestor("NWBFile"), "invalid_times", None))


def of_nwb(ids: Any, columns: dict[str, Any], invalid_times: Any) -> EventLists:
    """A units table, from a file or from pynwb. `columns` has those of `NWB_COLUMNS` that it holds, a cell per unit."""
    names = unique_names(map(word, ids))
    trains = (pd.Index(np.asarray(train), name="time_s") for train in columns["spike_times"])
    times = dict(zip(names, trains, strict=True))
    observed = _observed_in_nwb(names, columns.get("obs_intervals", []), invalid_times)
    texts = {title: list(map(word, cells)) for title, cells in columns.items() if _are_words(cells, len(names))}
    label = next((title for title in _NWB_LABELS if title in texts), "")
    sites = {field: texts[title] for field, title in (("label", label), ("location", "location")) if title in texts}
    return EventLists(times, sites=pd.DataFrame(sites, names) if sites else None, observed=observed)


def _are_words(cells: Any, n_units: int) -> bool:
    return len(cells) == n_units > 0 and isinstance(cells[0], str | bytes)


def _observed_in_nwb(names: list[str], obs_intervals: list[Any], invalid_times: Any) -> dict[str, np.ndarray]:
    """Each unit's `obs_intervals`, less the file's table of `invalid_times`. Either may be absent."""
    lost = np.empty((0, 2))
    if invalid_times is not None:
        lost = np.column_stack([invalid_times["start_time"][:], invalid_times["stop_time"][:]])
        lost = _checked(lost, "invalid_times")
    if not any(map(len, obs_intervals)):
        return dict.fromkeys(names, stretches.complement(lost, -np.inf, np.inf)) if len(lost) else {}
    return {
        name: stretches.without(_checked(own, f"the obs_intervals of unit {quoted(name)}"), lost)
        for name, own in zip(names, obs_intervals, strict=True)
    }


def _checked(intervals: Any, where: str) -> np.ndarray:
    spans = np.asarray(intervals, np.float64).reshape(-1, 2)
    if not (spans[:, 0] <= spans[:, 1]).all():
        raise InputError(f"an interval in {where} lacks a time, or stops before it starts. Correct it.")
    return spans


def by_label(lists: EventLists, options: ReadOptions) -> EventLists:
    """`variable` keeps the units of some labels: "good", or "good,mua"."""
    labels = {} if lists.sites is None or "label" not in lists.sites else lists.sites["label"].to_dict()
    kinds = list(dict.fromkeys(labels.values()))
    if options.variable is not None:
        if not kinds:
            raise InputError(f"the units have no labels to choose from. Leave out {option('variable')}.")
        wanted = {kinds[place] for place in locate(options.variable.split(","), kinds, "label", "variable")}
        return replace(lists, times={name: times for name, times in lists.times.items() if labels[name] in wanted})
    noise = [name for name, label in labels.items() if label.lower() == "noise"]
    if not noise or options.columns or len(kinds) == 1:
        return lists
    others = ",".join(kind for kind in kinds if kind.lower() != "noise")
    note = (
        f"Kept {counted(len(noise), 'unit')} labelled noise ({listed(noise)}), though artefacts can pass for links. "
        f"Keep only the others with {option('variable', others)}."
    )
    return replace(lists, notes=[*lists.notes, note])
