"""What `read` learned, kept with its DataFrame until that reaches `analyze`.

It lives in `DataFrame.attrs` as one JSON string, because pandas deep-copies attrs at every operation,
compares them in `concat` and writes them as JSON in `to_parquet`.
"""

import json
import zlib
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from tailwait._io import limits
from tailwait._io.options import ReadOptions
from tailwait._io.series.panel import Panel
from tailwait._io.series.value_scan import checksum
from tailwait._io.tables.table import Table, batches
from tailwait._text import printable

_KEY = "tailwait"


@dataclass(frozen=True)
class EarlierReading:
    origin: str
    layout: str
    notes: list[str]
    calendar: str
    finds_codes: bool
    fingerprint: list[Any]
    sites: dict[str, Any] | None
    units: dict[str, tuple[str, int]] = field(default_factory=dict)
    """By series, with a checksum of its values."""

    def with_units(self, table: Table) -> Table:
        """Only a series that is as it was read keeps its unit, since pandas keeps attrs through arithmetic too."""
        units = {}
        known = np.flatnonzero([name in self.units for name in table.names])
        for batch in batches(known, len(table.index), small=True):
            for number, values in zip(batch, table.fetch(batch), strict=True):
                unit, mark = self.units[table.names[number]]
                if _mark(values) == mark:
                    units[table.names[number]] = unit
        return replace(table, units=units)

    def options(self, given: ReadOptions) -> ReadOptions:
        """The earlier choices stand unless new ones are made."""
        calendar = self.calendar if given.calendar == "auto" else given.calendar
        return replace(given, calendar=calendar, missing=given.missing or (() if self.finds_codes else "none"))

    def restore(self, panel: Panel) -> Panel:
        sites = None
        if self.sites is not None:
            sites = pd.DataFrame(**self.sites).rename_axis("series")
            sites = sites[sites.index.isin(panel.names)] if sites.index.isin(panel.names).any() else None
        new = [note for note in panel.notes if note not in self.notes]
        if _fingerprint(panel, panel.checksum) == self.fingerprint:
            return replace(panel, origin=self.origin, layout=self.layout, notes=self.notes + new, sites=sites)
        source = printable(self.origin) or "the data"
        earlier = [f"On reading {source}: {note}" for note in self.notes]
        layout = f"{panel.layout}, changed since reading {source}"
        return replace(panel, layout=layout, notes=earlier + new, sites=sites)


def _fingerprint(panel: Panel, values: int) -> list[Any]:
    return [zlib.crc32(json.dumps(panel.names).encode()), panel.axis.describe(), values]


def _mark(values: np.ndarray) -> int:
    return zlib.crc32(np.nan_to_num(values, nan=np.inf).tobytes())  # NaN has many bit patterns.


def to_frame(panel: Panel, options: ReadOptions) -> pd.DataFrame:
    limits.check_cells(len(panel.names), panel.axis.n_steps)
    values = np.empty((len(panel.names), panel.axis.n_steps))
    done = 0
    for block in panel.blocks(small=True):
        values[done : done + len(block)] = block
        done += len(block)
    frame = pd.DataFrame(values.T, index=panel.index, columns=panel.names, copy=False)
    sites = None if panel.sites is None else panel.sites.to_dict("split")
    mark = _fingerprint(panel, checksum(values, 0))
    rows = zip(panel.names, values, strict=True)
    units = {name: (panel.units[name], _mark(row)) for name, row in rows if name in panel.units}
    reading = EarlierReading(
        panel.origin, panel.layout, panel.notes, options.calendar, options.finds_codes, mark, sites, units
    )
    frame.attrs[_KEY] = json.dumps(asdict(reading), default=str)
    return frame


def earlier_reading(data: object) -> EarlierReading | None:
    if not isinstance(data, pd.DataFrame):
        return None
    try:
        return EarlierReading(**json.loads(data.attrs[_KEY]))
    except (KeyError, TypeError, ValueError):
        return None
