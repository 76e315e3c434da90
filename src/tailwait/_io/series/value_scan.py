"""One pass over a table's values, for what must be known before its time axis is laid out."""

import math
import zlib
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from tailwait._errors import InputError
from tailwait._io.options import ReadOptions, option, quoted
from tailwait._io.series import missing_codes, own_steps
from tailwait._io.tables.table import Fetch, batches
from tailwait._io.units import stamp
from tailwait._text import counted, listed

_FALLS_OF_A_TOTAL = 0.3
"""A running total falls after at most this share of its values above the lowest. Rain by the hour does after most."""
_FEWEST_RISES = 10


@dataclass
class ValueScan:
    observed: np.ndarray
    """Per row: whether any series has a value."""
    n_values: int = 0
    intervals: dict[str, float] = field(default_factory=dict)
    """Of the series that regularly skip rows."""
    never_meet: bool = False
    """Whether all series skip rows, and no row has a value of each."""
    codes: dict[int, list[float]] = field(default_factory=dict)
    """Per series that has any: the numbers that mean missing."""
    notes: list[str] = field(default_factory=list)
    checksum: int = 0

    def masking(self, fetch: Fetch) -> Fetch:
        def masked(series: np.ndarray) -> np.ndarray:
            block = fetch(series)
            for row, number in zip(block, series.tolist(), strict=True):
                if number in self.codes:
                    row[np.isin(row, self.codes[number])] = np.nan
            return block

        return masked if self.codes else fetch


def scan_values(
    fetch: Fetch, names: list[str], index: pd.Index, options: ReadOptions, proven: frozenset[float] = frozenset()
) -> ValueScan:
    """A series that has no value but one of the `proven` codes, those found in other series, is all missing."""
    found = ValueScan(np.zeros(len(index), bool))
    stated = missing_codes.spellings(options.missing_numbers)
    masked: Counter[float] = Counter()
    doubtful: dict[float, list[str]] = {}
    totals: list[str] = []
    shared, n_filled = np.ones(len(index), bool), 0
    constants: set[float] = set()
    for series in batches(np.arange(len(names)), len(index), small=True):
        block = fetch(series)
        lows, highs = np.fmin.reduce(block, axis=1).tolist(), np.fmax.reduce(block, axis=1).tolist()
        for row, number, low, high in zip(block, series.tolist(), lows, highs, strict=True):
            codes = stated[np.isin(stated, row)].tolist() if stated.size else []
            if options.finds_codes and missing_codes.worth_a_look(row, low, high):
                guessed, unsure = missing_codes.find(row[~np.isin(row, codes)] if codes else row)
                if low == high and not guessed and not codes:
                    guessed, unsure = ([low], []) if low in proven else (guessed, unsure)
                    constants.add(low)
                masked.update({float(f"{code:.7g}"): int((row == code).sum()) for code in guessed})
                for value in unsure:
                    doubtful.setdefault(value, []).append(names[number])
                codes += guessed
                if guessed:
                    found.notes.append(names[number])
            if codes:
                found.codes[number] = codes
                row[np.isin(row, codes)] = np.nan
            if math.isinf(low) or math.isinf(high):
                _refuse_infinity(row, names[number], lambda place: stamp(index[place]))
            low = np.fmin.reduce(row) if codes else low
            if low >= 0 and _is_running_total(row, low):
                totals.append(names[number])
        present = ~np.isnan(block)
        counts = np.count_nonzero(present, axis=1) if not present.all() else np.full(len(block), len(index))
        for place in np.flatnonzero(counts < 0.8 * len(index)):
            if (interval := own_steps.interval(present[place], index)) is not None:
                found.intervals[names[series[place]]] = interval
                shared &= present[place]
        n_filled += int(np.count_nonzero(counts))
        found.observed |= present.any(axis=0)
        found.n_values += int(counts.sum())
        found.checksum = checksum(block, found.checksum)
    if not proven and (known := constants.intersection(code for codes in found.codes.values() for code in codes)):
        return scan_values(fetch, names, index, options, frozenset(known))
    found.notes = _notes(masked, found.notes, doubtful, totals)
    found.never_meet = len(found.intervals) == n_filled and not shared.any()
    return found


def _is_running_total(series: np.ndarray, low: float) -> bool:
    """It builds up by uneven amounts, and falls only to start again, as rain since midnight does."""
    before, after = series[:-1], series[1:]
    falls = after < before
    n_falls = np.count_nonzero(falls)
    if n_falls > _FALLS_OF_A_TOTAL * np.count_nonzero(series > low):
        return False
    if n_falls > _FALLS_OF_A_TOTAL * np.count_nonzero((before > low) & (after >= low)):  # The same, but for gaps.
        return False
    rises = (after - before)[(after > before) & (before > low)]
    if len(rises) < (_FEWEST_RISES if n_falls else 5 * _FEWEST_RISES) or rises.max() < 2 * rises.min():
        return False
    restarts = np.count_nonzero(after[falls] <= before[falls] / 2)
    return bool(n_falls - restarts <= 0.3 * restarts + 0.01 * len(rises))


def checksum(block: np.ndarray, so_far: int) -> int:
    """Tells whether a frame was edited. It does not depend on how the series are split into blocks."""
    return zlib.crc32(block.view(np.uint64).sum(axis=1).tobytes(), so_far)


def _refuse_infinity(row: np.ndarray, name: str, time: Callable[[int], str]) -> None:
    places = np.flatnonzero(np.isinf(row))
    if places.size:
        raise InputError(
            f"series {quoted(name)} is infinite at {time(places[0])} ({counted(places.size, 'value')} in all). "
            f"Correct it, or treat it as missing with {option('missing', str(row[places[0]]))}."
        )


def _notes(
    masked: Counter[float], affected: list[str], doubtful: dict[float, list[str]], totals: list[str]
) -> list[str]:
    notes = []
    if masked:
        codes = listed([f"{code:.10g} ({counted(count, 'value')})" for code, count in masked.items()])
        notes.append(
            f"Read {codes} as missing, in {listed(affected)}. "
            f"If these are measurements, keep them with {option('missing', 'none')}."
        )
    for value, names in list(doubtful.items())[:3]:
        code = f"{value:.10g}" if float(f"{value:.10g}") == value else f"{value:.7g}"
        notes.append(
            f"Kept {code} as a value in {listed(names)}, where it could be a measurement. "
            f"If it means missing, say so with {option('missing', code)}."
        )
    if totals:
        notes.append(
            f"The values of {listed(totals)} build up as running totals do, which blurs the time of an extreme. "
            "If they are totals, give the amount of each step instead."
        )
    return notes
