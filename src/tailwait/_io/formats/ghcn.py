"""GHCN-Daily .dly: a line per station, month and element, with 31 values and three flags each."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from tailwait._errors import InputError
from tailwait._io.options import ReadOptions, quoted
from tailwait._io.tables import flags, long
from tailwait._io.tables.table import Table, choose_variable, with_unit
from tailwait._io.time import date_text

_WIDTH = 21 + 31 * 8
_START = rb"[A-Z]{2}[A-Za-z0-9_-]{9}[0-9]{4}(?:0[1-9]|1[0-2])[A-Z0-9]{4}"
_LINE = re.compile(_START + rb"(?:(?: {4}| {3}[-0-9]| {2}[-0-9][0-9]| [-0-9][0-9]{2}|[-0-9][0-9]{3})[0-9][ -~]{3}){31}")
_TENTHS = {
    "mm": "PRCP|EVAP|MDEV|MDPR|THIC|WESD|WESF",
    "degrees C": "TMAX|TMIN|TAVG|TAXN|TOBS|MDTN|MDTX|MNPN|MXPN|ADPT|AWBT|S[NX][0-8][1-7]",
    "m/s": "AWND|WSF[125GIM]",
    "hPa": "ASLP|ASTP",
}
"""The elements that are stored in tenths of a unit."""
_WHOLE_UNITS = {"SNOW": "mm", "SNWD": "mm"}


def recognises(text: bytes) -> bool:
    return re.match(rb"\s*" + _START + rb"[ 0-9-]{4}[0-9]", text[:1000]) is not None


def read(text: bytes, options: ReadOptions) -> Table:
    lines = _lines(text)
    elements = sorted({line[17:21].decode() for line in lines})
    element = elements[choose_variable(elements, options.variable)]
    lines = [line for line in lines if line[17:21] == element.encode()]
    fields = np.frombuffer(b"".join(line[21:] for line in lines), [("value", "S5"), ("flags", "S1", 3)])
    values = fields["value"].astype(np.float64)
    values[values == -9999] = np.nan
    unit = next((unit for unit, pattern in _TENTHS.items() if re.fullmatch(pattern, element)), None)
    year, month = (np.repeat([int(line[part]) for line in lines], 31) for part in (slice(11, 15), slice(15, 17)))
    days, exists = date_text.assemble(year, month, np.tile(np.arange(1, 32), len(lines)))
    if not exists.any():
        raise InputError("no line has a valid date. Download the file again.")
    stations, names = pd.factorize(np.array([line[:11].decode() for line in lines], object))
    values, notes = values[exists], []
    failed = (fields["flags"][exists, 1] != b" ") & ~np.isnan(values)
    if failed.any() and not options.keep_flagged:
        values[failed] = np.nan
        notes.append(flags.left_out_note(int(failed.sum()), flags.NOAA))
    table = long.pivot(
        list(names),
        np.repeat(stations, 31)[exists],
        pd.DatetimeIndex(days[exists].astype("M8[us]"), name="date"),
        values / 10 if unit else values,
        f"GHCN-Daily, {element}" + (f" in {unit}" if unit else ""),
        options,
    )
    return with_unit(replace(table, notes=notes + table.notes, variable=element), unit or _WHOLE_UNITS.get(element))


def _lines(text: bytes) -> list[bytes]:
    lines = []
    for number, raw in enumerate(text.split(b"\n"), 1):
        line = raw.rstrip().ljust(_WIDTH)  # Editors strip the last day's blank flags.
        if _LINE.fullmatch(line):
            lines.append(line)
        elif line.strip():
            raise InputError(
                f"line {number:,}, {quoted(raw.decode())}, is not a GHCN-Daily line of {_WIDTH} characters. "
                "Download the file again."
            )
    return lines
