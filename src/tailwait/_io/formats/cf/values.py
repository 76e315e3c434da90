"""The values of an xarray variable, a slab at a time, without those that its attributes rule out."""

import re
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tailwait._io.formats.reader_errors import parsing
from tailwait._io.options import ReadOptions
from tailwait._io.tables.flags import left_out_note, means_bad, note_on_unexplained
from tailwait._text import printable

VERSIONS = "expver"
"""ERA5's dimension for final and preliminary data. Each time has values in only one of them."""
_SLAB_BYTES = 256 * 2**20
"""Files are usually stored time by time, so each read costs a pass over the file. Few, large reads."""
_GOOD = re.compile("(?<!not_)(?<!no_)(good|pass|within)|^(ok|valid|nominal|no_error)", re.IGNORECASE)
_LOCK = threading.RLock()


@contextmanager
def library() -> Iterator[None]:
    """The NetCDF library crashes if two threads enter it, even for different files."""
    with _LOCK, parsing("NetCDF"):
        yield


class Values:
    """`fetch` for an array whose dimensions are `time`, those of `space`, and perhaps `VERSIONS`."""

    def __init__(
        self, array: Any, time: Any, space: list[Any], options: ReadOptions, close: Callable[[], None] | None
    ) -> None:
        self._array, self._time, self._space, self._close = array, time, space, close
        self._n_steps = array.sizes[time]
        self._width = array.sizes[space[1]] if len(space) == 2 else 1
        self._reach = max(1, _SLAB_BYTES // (array.dtype.itemsize * max(1, self._n_steps) * self._width))
        self._held: dict[int, list[np.ndarray]] = {}
        self._range = None if options.keep_flagged else _valid_range(array)
        self._flags = _flags(array)
        self._options = options
        self._unexplained: dict[str, list[str]] = {}
        self._left_out: dict[str, dict[int, int]] = {}
        if close is not None and array.nbytes <= _SLAB_BYTES // 16:  # Reading now spares a second opening.
            self._slab(0)

    def fetch(self, series: np.ndarray) -> np.ndarray:
        block = np.empty((len(series), self._n_steps))
        marks = np.empty((len(self._flags), *block.shape))
        slabs, places = np.divmod(series, self._reach * self._width)
        for number in np.unique(slabs):
            for whole, slab in zip([block, *marks], self._slab(int(number)), strict=True):
                whole[slabs == number] = slab[places[slabs == number]]
        if self._range is not None:
            why = "outside the variable's valid range, which may date from before a change of units"
            self._leave_out(block, (block < self._range[0]) | (block > self._range[1]), series, why)
        for name, codes in zip(self._flags, marks, strict=True):
            self._heed(name, codes, block, series)
        return block

    def notes(self) -> list[str]:
        """On the series that have been fetched."""
        notes = [left_out_note(sum(by_series.values()), why) for why, by_series in self._left_out.items()]
        return notes + note_on_unexplained(self._unexplained)

    def _heed(self, name: str, codes: np.ndarray, block: np.ndarray, series: np.ndarray) -> None:
        bad = []
        for code in filter(np.isfinite, pd.unique(codes[~np.isnan(block)])):
            held = self._flags[name].meanings_of(int(code))
            if any(f"{name}={word}" in self._options.missing for word in [int(code), *held, *held.values()]):
                block[codes == code] = np.nan
            elif self._options.keep_flagged:
                continue
            elif any(map(means_bad, held.values())):
                bad.append(code)
            else:
                for word in held.values():
                    if word not in self._unexplained.get(name, []) and not _GOOD.search(word):
                        self._unexplained.setdefault(name, []).append(word)
        why = f"that {printable(name)} marks as bad or suspect"
        self._leave_out(block, np.isin(codes, bad) & ~np.isnan(block), series, why)

    def _leave_out(self, block: np.ndarray, wrong: np.ndarray, series: np.ndarray, why: str) -> None:
        if wrong.any():
            block[wrong] = np.nan
            self._left_out.setdefault(why, {}).update(zip(series.tolist(), wrong.sum(axis=1).tolist(), strict=True))

    def _slab(self, number: int) -> list[np.ndarray]:
        with library():
            if number not in self._held:
                self._held.clear()
                try:
                    variables = [self._array.variable, *(self._array[name].variable for name in self._flags)]
                    self._held[number] = [self._read(variable, number) for variable in variables]
                finally:
                    if self._close is not None:
                        self._close()
            return self._held[number]

    def _read(self, variable: Any, number: int) -> np.ndarray:
        rows = slice(number * self._reach, (number + 1) * self._reach)
        if variable.ndim < self._array.ndim:  # A flag may be about all stations at a time, or all times of a station.
            variable = variable.set_dims(self._array.sizes)
        part = variable.isel({self._space[0]: rows}) if self._space else variable
        versions = [VERSIONS] if VERSIONS in part.dims else []
        values = part.to_numpy().transpose([part.dims.index(dim) for dim in (*versions, *self._space, self._time)])
        if versions:
            values, *later = values
            for other in later:
                values = np.where(np.isnan(values), other, values)
        return values.reshape(-1, self._n_steps)


def _valid_range(array: Any) -> tuple[float, float] | None:
    """CF's valid range, which xarray leaves to its callers. It is stated in packed units."""
    attrs, packing = array.attrs, array.encoding
    stated = [np.asarray(attrs[key]) for key in ("valid_range", "valid_min", "valid_max") if key in attrs]
    ends = attrs.get("valid_range", (attrs.get("valid_min", -np.inf), attrs.get("valid_max", np.inf)))
    # Attributes outlive arithmetic, so they bind only values that still have their encoding from a file.
    if not stated or "dtype" not in packing or np.shape(ends) != (2,) or np.asarray(ends).dtype.kind not in "iuf":
        return None
    low, high = map(float, ends)
    if all(value.dtype.kind in "iu" for value in stated):
        if str(packing.get("_Unsigned", "")).lower() == "true":  # The ends are stored as signed, like the values.
            wrap = 256.0 ** np.dtype(packing["dtype"]).itemsize
            low, high = (end + wrap if -np.inf < end < 0 else end for end in (low, high))
        scale, offset = float(packing.get("scale_factor", 1)), float(packing.get("add_offset", 0))
        margin = 0.5 if "scale_factor" in packing else 0
        low, high = sorted([(low - margin) * scale + offset, (high + margin) * scale + offset])
    return low, high


@dataclass(frozen=True)
class _Flag:
    """A status flag. An entry applies to a code that has the entry's value in the bits of its mask."""

    values: list[int]
    masks: list[int]
    meanings: list[str]

    def meanings_of(self, code: int) -> dict[int, str]:
        """By the entries' values. A code that the file does not explain stands for itself."""
        entries = zip(self.values, self.masks, self.meanings, strict=False)
        held = {value: meaning for value, mask, meaning in entries if code & mask == value}
        return held or ({code: str(code)} if code else {})


def _flags(array: Any) -> dict[str, _Flag]:
    """CF's status flags among the array's coordinates."""
    found = {}
    for name, flag in array.coords.items():
        if flag.ndim and is_flag(flag) and (set(flag.dims) == set(array.dims) or name in ancillary(array)):
            values, masks = (_integers(flag.attrs.get(key, ())) for key in ("flag_values", "flag_masks"))
            meanings = re.findall(r"[^\s,]+", " ".join(map(str, np.ravel(flag.attrs.get("flag_meanings", "")))))
            found[name] = _Flag(values or masks, masks or [-1] * len(values), meanings)
    return found


def ancillary(variable: Any) -> list[str]:
    return str(variable.attrs.get("ancillary_variables", "")).split()


def is_flag(variable: Any) -> bool:
    described = any(key in variable.attrs for key in ("flag_values", "flag_masks", "flag_meanings"))
    return described and variable.dtype.kind in "biuf"


def _integers(attribute: Any) -> list[int]:
    """Some files give them as text: "0, 1, 2" or "0b 1b 2b"."""
    words = re.findall(r"-?[0-9]+(?:\.[0-9]*)?", " ".join(map(str, np.ravel(attribute))))
    return [int(float(word)) for word in words]
