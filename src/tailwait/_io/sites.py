"""The table of where each series is, and which group it belongs to."""

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tailwait._errors import InputError
from tailwait._io import column_titles, formats
from tailwait._io.options import ReadOptions, naming, quoted
from tailwait._io.sources import files
from tailwait._io.tables import grid
from tailwait._io.tables.sheet import Sheet
from tailwait._io.tables.table import folded, note_on_lookalikes
from tailwait._text import counted, listed

_RANGES = {"lat": (-90, 90), "lon": (-180, 360)}
_COORDINATES = ("lat", "lon", "x", "y", "z")


def read_sites(sites: Any, names: Sequence[str], *, group: str | None = None) -> tuple[pd.DataFrame, list[str]]:
    """A table indexed by `names`, and notes on what did not match. The caller issues the notes."""
    origin = os.fspath(sites) if isinstance(sites, str | os.PathLike) else ""
    with naming(origin or "sites"):
        if isinstance(sites, pd.DataFrame):
            sheet = Sheet.of_frame(sites.reset_index(allow_duplicates=True))
        elif origin:
            sheet = open_sites(origin)
        else:
            raise InputError("expected a DataFrame or the path of a file, with one row per series.")
        sheet = replace(sheet, takes_options=False, dot_is_decimal=True)
        unnamed_index = not origin and sites.index.names == [None]
        key, labels = _key(sheet, names, unnamed_index)
        table = _columns(sheet, key, group, skip_first=unnamed_index)
        table.index = pd.Index(labels, name="series")
        table = table[table.index != ""]
        repeated = table.index[table.index.duplicated() & table.index.isin(names)]
        if len(repeated):
            raise InputError(f"more than one row is for {listed(repeated.unique())}. Keep one row per series.")
        unused = table.index[~table.index.isin(names)].unique()
        absent = [name for name in names if name not in table.index]
        table = table[table.index.isin(names)].reindex(pd.Index(names, name="series"))
        _check_coordinates(table)
    notes = sheet.notes + (note_on_lookalikes(table["group"].dropna().unique(), "groups") if "group" in table else [])
    if len(unused):
        verb = "matches" if len(unused) == 1 else "match"
        notes.append(f"{counted(len(unused), 'site')} {verb} no series: {listed(unused)}.")
    if absent:
        notes.append(f"No site is given for {len(absent):,} series: {listed(absent)}.")
    return table, notes


def open_sites(path: str) -> Sheet:
    if os.path.isdir(path):
        raise InputError("this is a folder. Name the file of sites.")
    file, *_ = files.expand(os.path.expanduser(path), [])
    with files.reading(file.name):
        return formats.read_labels(file)


def _key(sheet: Sheet, names: Sequence[str], unnamed_index: bool) -> tuple[int, list[str]]:
    """The column that names the series is the one that matches most of them."""
    exact, loose = set(names), {folded(name): name for name in names}
    if len(loose) < len(exact):
        loose = {}
    labels: dict[int, list[str]] = {}
    scores: dict[int, tuple[int, bool]] = {}
    for column, title in enumerate(sheet.header):
        if column_titles.site_field(title) in _COORDINATES or (scores and title.startswith(grid.PREFIX)):
            continue
        words = [loose.get(folded(word), word) for word in sheet.words(column)]
        if n_matched := len(exact.intersection(words)):
            wins_a_tie = not (unnamed_index and column == 0)
            labels[column], scores[column] = words, (n_matched, wins_a_tie)
    if not scores:
        raise InputError(
            f"no column holds the names of the series ({listed(names)}). Add one, or index the table by them."
        )
    best = max(scores, key=scores.__getitem__)
    return best, labels[best]


def _columns(sheet: Sheet, key: int, group: str | None, skip_first: bool) -> pd.DataFrame:
    columns: dict[str, Any] = {}
    for column, title in enumerate(sheet.header):
        if (column == key and title != group) or (skip_first and column == 0) or not title:
            continue
        field = column_titles.site_field(title)
        name = field if field is not None and field not in columns else title
        columns[name] = sheet.numbers(column, ReadOptions()) if name in _COORDINATES else sheet.natural(column)
    titles = {column_titles.plain(title): column for column, title in reversed(list(enumerate(sheet.header)))}
    if group is not None and column_titles.plain(group) not in titles:
        raise InputError(f"there is no column {quoted(group)} to group by. There are: {listed(sheet.header, 20)}.")
    for title in [column_titles.plain(group)] if group is not None else ["group", "region", "sector"]:
        if title in titles:
            columns["group"] = [word or None for word in sheet.words(titles[title])]
            break
    return pd.DataFrame(columns, index=pd.RangeIndex(sheet.n_rows))


def _check_coordinates(table: pd.DataFrame) -> None:
    for one, other in (("lat", "lon"), ("lon", "lat"), ("y", "x")):
        if one in table and other not in table:
            raise InputError(f"there is a column for {one} but none for {other}. Give both.")
    for name in table.columns.intersection(_COORDINATES):
        low, high = _RANGES.get(name, (-1e300, 1e300))
        wrong = table[name][(table[name] < low) | (table[name] > high) | np.isinf(table[name])]
        if len(wrong):
            advice = "Use degrees, and check that lat and lon are not swapped." if name in _RANGES else "Correct it."
            raise InputError(f"{name} of {quoted(wrong.index[0])} is {wrong.iloc[0]:g}, out of range. {advice}")
