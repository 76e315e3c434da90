"""Several variables of one source: each is loaded by itself, and they are joined on time."""

import csv
from collections.abc import Callable, Sequence
from dataclasses import replace

import pandas as pd

from tailwait._errors import InputError
from tailwait._io import column_titles
from tailwait._io.options import ReadOptions, naming, option
from tailwait._io.tables import grid
from tailwait._io.tables.join import join
from tailwait._io.tables.table import EventLists, NoSuchVariable, Table, unique_names
from tailwait._text import listed

Load = Callable[[ReadOptions, bool], Table | EventLists]
"""The flag says that the variable is one of several."""


def load_each(load: Load, options: ReadOptions, origin: str) -> Table | EventLists:
    """A `variable` with commas is a list, unless the source knows it as one name or as spike labels."""
    if isinstance(options.variable, tuple):
        return _together(load, options.variable, options, origin)
    try:
        return load(options, False)
    except NoSuchVariable:
        text = " ".join(str(options.variable).splitlines())
        words = [word.strip() for word in next(csv.reader([text], skipinitialspace=True), []) if word.strip()]
        if len(words) < 2:
            raise
    return _together(load, list(dict.fromkeys(words)), options, origin)


def _together(load: Load, words: Sequence[str], options: ReadOptions, origin: str) -> Table | EventLists:
    tables = []
    for word in words:
        # `columns` chooses among the joined series, whose names the readers do not know.
        loaded = load(replace(options, variable=word, columns=None), True)
        if isinstance(loaded, EventLists):
            return _events(load, words, options, origin)
        tables.append(loaded)
    with naming(origin):
        layouts = list(dict.fromkeys(table.layout for table in tables))
        if len(layouts) < len(tables):
            raise InputError(
                f"{listed(words)} all give the same series. List each variable once, or if the source holds only one,"
                f" leave out {option('variable')}."
            )
        parts: list[Table | EventLists] = [_named_after(word, table) for word, table in zip(words, tables, strict=True)]
        unique_names(name for part in parts if isinstance(part, Table) for name in part.names)
        joined = join(parts, origin, options)
    assert isinstance(joined, Table)
    return replace(joined, layout="; ".join(layouts), variable=None)


def _events(load: Load, words: Sequence[str], options: ReadOptions, origin: str) -> Table | EventLists:
    """Sorted spikes take several labels at once."""
    try:
        return load(replace(options, variable=",".join(words)), False)
    except NoSuchVariable:
        with naming(origin):
            raise InputError(f"these are event times, so {option('variable')} takes one name. Choose one.") from None


def _named_after(word: str, table: Table) -> Table:
    """Its origin is the variable, which `join` puts before its notes."""

    def renamed(name: str) -> str:
        is_title = name == table.variable or column_titles.without_units(name) == column_titles.plain(word)
        return word if is_title and len(table.names) == 1 else f"{name}_{word}"

    names = [renamed(name) for name in table.names]
    sites = pd.DataFrame(index=table.names) if table.sites is None else table.sites.reindex(table.names)
    # A grid's fields hold one series for each cell, so these cells are plain sites.
    sites = sites.drop(columns=[title for title in sites if title.startswith(grid.PREFIX)])
    sites = sites.set_axis(pd.Index(names, name="series")).assign(variable=word)
    if "group" not in sites:
        sites = sites.assign(group=word)
    units = {renamed(name): unit for name, unit in table.units.items()}
    return replace(table, names=names, sites=sites, units=units, origin=word, named=True, variable=None)
