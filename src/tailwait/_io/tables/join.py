"""Several files as one table, joined on time."""

import os
from collections import Counter
from dataclasses import replace
from pathlib import PurePath

import numpy as np
import pandas as pd

from tailwait._errors import InputError
from tailwait._io.options import ReadOptions, naming, option, quoted
from tailwait._io.tables.table import EventLists, Table, from_columns, stated_units
from tailwait._io.time.row_selection import align_each
from tailwait._io.units import stamp, unit_of
from tailwait._text import counted, listed, printable

_PACKED = (".gz", ".bz2", ".xz", ".zip")


def join(parts: list[Table | EventLists], origin: str, options: ReadOptions) -> Table | EventLists:
    tables = [part for part in parts if isinstance(part, Table)]
    lists = [part for part in parts if isinstance(part, EventLists)]
    if tables and lists:
        raise InputError(
            f"{printable(lists[0].origin)} holds event times and {printable(tables[0].origin)} holds series. "
            "Give files of one kind."
        )
    lists = _told_apart(lists)
    tables = _renamed(_on_one_clock(tables)) if tables else []
    sites = [part.sites for part in tables or lists if part.sites is not None]
    known = pd.concat(sites).groupby(level=0, sort=False).first() if sites else None
    joined = _join_tables(tables, options) if tables else _join_lists(lists)
    return replace(joined, origin=origin, sites=known, notes=_notes(parts) + joined.notes)


def _notes(parts: list[Table | EventLists]) -> list[str]:
    """Each note once, with the files that it is about."""
    files: dict[str, list[str]] = {}
    for part in parts:
        for note in part.notes:
            files.setdefault(note, []).append(os.path.basename(part.origin))
    notes = [f"{listed(list(dict.fromkeys(names)), 3)}: {note}" for note, names in files.items()]
    return notes if len(notes) <= 10 else [*notes[:9], f"There are {len(notes) - 9:,} more notes on single files."]


def _stems(origins: list[str]) -> list[str]:
    """File names without their endings, or with their folders or endings where that is all that differs."""
    paths = [PurePath(origin) for origin in origins]
    paths = [path.with_suffix("") if path.suffix.lower() in _PACKED else path for path in paths]
    with_folders = [f"{path.parent.name}/{path.stem}" for path in paths]
    for stems in ([path.stem for path in paths], with_folders, [path.name for path in paths]):
        if len(set(stems)) == len(set(origins)):
            return stems
    return origins


def _told_apart(parts: list[EventLists]) -> list[EventLists]:
    """Unit 3 of one probe is not unit 3 of another."""
    told = []
    for part, stem in zip(parts, _stems([part.origin for part in parts]), strict=True):
        if part.numbered:
            sites = None if part.sites is None else part.sites.add_prefix(f"{stem}/", axis=0)
            times = {f"{stem}/{name}": index for name, index in part.times.items()}
            observed = {f"{stem}/{name}": spans for name, spans in part.observed.items()}
            part = replace(part, times=times, sites=sites, observed=observed)
        told.append(part)
    return told


def _join_lists(parts: list[EventLists]) -> EventLists:
    times: dict[str, pd.Index] = {}
    for part, stem in zip(parts, _stems([part.origin for part in parts]), strict=True):
        for name, index in part.times.items():
            name = name if part.named else stem
            times[name] = times[name].append(index) if name in times else index
    return EventLists(times, observed={name: spans for part in parts for name, spans in part.observed.items()})


def _join_tables(tables: list[Table], options: ReadOptions) -> Table:
    variables = list(dict.fromkeys(t.variable for t in tables if t.variable is not None))
    if len({variable.casefold() for variable in variables}) > 1 and options.variable is None and _shared(tables):
        raise InputError(
            f"the files hold different variables: {listed(variables)}. Choose one or several with {option('variable')}."
        )
    notes: list[str] = []
    index, places = align_each([table.index for table in tables], [table.origin for table in tables], options, notes)
    pieces: dict[str, list[tuple[int, int]]] = {}
    for file, table in enumerate(tables):
        for series, name in enumerate(table.names):
            pieces.setdefault(name, []).append((file, series))
    names = list(pieces)

    def column(number: int) -> np.ndarray:
        merged = np.full(len(index), np.nan)
        for file, series in pieces[names[number]]:
            with naming(tables[file].origin):
                values = tables[file].fetch(np.array([series]))[0]
            before = merged[places[file]]
            clash = (before < values) | (before > values)
            if clash.any():
                raise InputError(
                    f"{printable(tables[file].origin)} and an earlier file give {quoted(names[number])} different "
                    f"values at {stamp(index[places[file][np.argmax(clash)]])}. Remove the overlap."
                )
            merged[places[file]] = np.where(np.isnan(values), before, values)
        return merged

    layout = listed(list(dict.fromkeys(table.layout for table in tables)), 1)
    if (n_files := len({table.origin for table in tables})) > 1:
        layout = f"{counted(n_files, 'file')} joined on time ({layout})"

    def late() -> list[str]:
        return _notes([replace(table, notes=table.late()) for table in tables])

    fetch = from_columns(column, len(index))
    stated = {name: [tables[file].units.get(name) for file, _ in pieces[name]] for name in names}
    units = stated_units((name, each[0]) for name, each in stated.items() if len(set(each)) == 1)
    notes += _note_on_units(stated)
    variable = tables[0].variable
    return Table(names, index, fetch, layout, notes=notes, variable=variable, named=True, late=late, units=units)


def _note_on_units(stated: dict[str, list[str | None]]) -> list[str]:
    for name, each in stated.items():
        if len(units := list(dict.fromkeys(filter(None, each)))) > 1:
            return [f"The files give {quoted(name)} in different units: {listed(units)}. Convert them to one."]
    return []


def _shared(tables: list[Table]) -> bool:
    return len({name for table in tables for name in table.names}) < sum(len(table.names) for table in tables)


def _on_one_clock(tables: list[Table]) -> list[Table]:
    zones = {str(getattr(table.index, "tz", None)) for table in tables}
    if len(zones) > 1 and all(getattr(table.index, "is_normalized", False) for table in tables):
        return [replace(table, index=table.index.tz_localize(None)) for table in tables]  # A date is a date.
    kinds = {_kind(table.index): table.origin for table in tables}
    if len(kinds) > 1:
        (one, first), (other, second), *_ = kinds.items()
        advice = (
            f"Name the zone with {option('timezone')}." if "dates" in one and "dates" in other else "Make them alike."
        )
        raise InputError(f"{printable(first)} has {one} but {printable(second)} has {other}. {advice}")
    if "no times" in kinds and len({len(table.index) for table in tables}) > 1:
        raise InputError("the files have no times and differ in length, so their rows cannot be matched.")
    return tables


def _kind(index: pd.Index) -> str:
    if isinstance(index, pd.DatetimeIndex):
        return "dates without a time zone" if index.tz is None else "dates with a time zone"
    if isinstance(index, pd.RangeIndex) and index.name is None:
        return "no times"
    return f"a {index[0].calendar} calendar" if index.dtype == object else f"times in {unit_of(index.name)}s"


def _renamed(tables: list[Table]) -> list[Table]:
    """A title that recurs is either one series continued, or a variable of one station per file."""
    counts = Counter(name for table in tables if not table.named for name in table.names)
    sharing = [t for t in tables if not t.named and any(counts[name] > 1 for name in t.names)]
    if sharing and _consecutive(sharing):
        return tables
    for table in sharing:
        if len(table.names) > 1:
            raise InputError(
                f"several files have the columns {listed([n for n in table.names if counts[n] > 1], 30)} for the "
                f"same times. If each file is one series, choose its column with {option('variable')}."
            )
    by_file = {id(t) for t in tables if not t.named and t.variable is not None}.union(map(id, sharing))
    stems = _stems([table.origin for table in tables])
    return [_named(t, stem) if id(t) in by_file else t for t, stem in zip(tables, stems, strict=True)]


def _named(table: Table, name: str) -> Table:
    """For a table of one series."""
    sites = None if table.sites is None else table.sites.set_axis([name])
    return replace(table, names=[name], sites=sites, units=stated_units([(name, table.units.get(table.names[0]))]))


def _consecutive(tables: list[Table]) -> bool:
    """Whether each title's files follow one another in time, but for a small overlap."""
    last: dict[str, Table] = {}
    for table in sorted(tables, key=lambda table: table.index.min()):
        for before in {id(last[name]): last[name] for name in table.names if name in last}.values():
            if (table.index <= before.index.max()).sum() > 0.1 * min(len(table.index), len(before.index)):
                return False
        last.update(dict.fromkeys(table.names, table))
    return True
