"""Decide what a sheet's columns are."""

from dataclasses import dataclass, field

import pandas as pd

from tailwait._io import vocabulary
from tailwait._io.dates import as_times
from tailwait._io.options import ReadOptions
from tailwait._io.sheet import Sheet
from tailwait._io.table import Table, from_columns, unique_names


@dataclass(frozen=True)
class EventLists:
    times: dict[str, pd.Index]
    origin: str = ""
    sites: pd.DataFrame | None = None
    notes: list[str] = field(default_factory=list)


def event_lists(sheet: Sheet, options: ReadOptions) -> EventLists:
    time = 0 if vocabulary.names_time(sheet.header[0]) else 1
    return EventLists({str(k): pd.Index(v) for k, v in sheet.columns[time].groupby(sheet.columns[1 - time])})


def interpret(sheet: Sheet, options: ReadOptions) -> Table | EventLists:
    if len(sheet.header) == 2 and vocabulary.series_rank(sheet.header[1]) is not None:
        return event_lists(sheet, options)
    first = int(sheet.time == 0 or vocabulary.names_time(sheet.header[0]))
    index = as_times(pd.Index(sheet.columns[0]), options) if first else pd.RangeIndex(sheet.n_rows)
    values = [sheet.numbers(column, options) for column in range(first, len(sheet.header))]
    return Table(
        unique_names(sheet.header[first:]), index, from_columns(values.__getitem__, len(index)), "wide table"
    )
