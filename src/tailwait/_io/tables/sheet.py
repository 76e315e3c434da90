"""Named columns of cells, before it is known which are times, names and values."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from tailwait._errors import InputError
from tailwait._io import cells, column_titles
from tailwait._io.cells import BadCell
from tailwait._io.options import ReadOptions, option, quoted
from tailwait._io.time import date_text
from tailwait._io.time.row_labels import as_text
from tailwait._text import listed

_SAMPLE = 60
_COLUMNS_AT_AN_END = 24
"""A column that is no series, and whose title does not say so, stands among the first or the last so many."""


def _row(row: int) -> str:
    return f"row {row + 1:,}"


def text_column(strings: Any) -> pd.Series:
    return pd.Series(pd.arrays.ArrowExtensionArray(strings.cast(pa.large_string())), copy=False)


@dataclass(frozen=True)
class Sheet:
    header: list[str]
    columns: list[pd.Series]
    form: str = "DataFrame"
    """For the account: "comma-separated text"."""
    place: Callable[[int], str] = _row
    """Where a row is in its source: "line 12"."""
    decimal: str | None = None
    """The decimal mark, if already known."""
    dot_is_decimal: bool = True
    """Whether 1.234 needs no other evidence. Where semicolons separate the cells, it does."""
    time: int | None = None
    """The column of times, if already known."""
    notes: list[str] = field(default_factory=list)
    takes_options: bool = True
    """The reading options do not apply to a table of sites, so its messages must not offer them."""
    preamble: str = ""
    """The lines above and below the data, which may explain codes and flags."""
    flag_of: dict[str, str] = field(default_factory=dict)
    """By title, the columns that the source's layout attaches to a column of values, and the title of that column."""

    @classmethod
    def of_frame(cls, frame: pd.DataFrame) -> "Sheet":
        header = [" ".join(map(str, title)).strip() if isinstance(title, tuple) else str(title) for title in frame]
        return cls(header, [column for _, column in frame.items()])

    @property
    def n_rows(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    @property
    def every(self) -> list[int]:
        return list(range(len(self.header)))

    def title(self, column: int) -> str:
        return self.header[column] or f"column {column + 1}"

    def titles(self, columns: list[int], most: int = 5) -> str:
        """For a message."""
        return listed([self.title(column) for column in columns], most)

    def is_near_an_end(self, column: int) -> bool:
        return min(column, len(self.header) - 1 - column) < _COLUMNS_AT_AN_END

    def keep_columns(self, kept: list[int]) -> "Sheet":
        time = kept.index(self.time) if self.time in kept else None
        return replace(self, header=[self.header[c] for c in kept], columns=[self.columns[c] for c in kept], time=time)

    def keep_rows(self, kept: np.ndarray) -> "Sheet":
        if kept.all():
            return self
        rows = np.flatnonzero(kept)
        columns = [column.iloc[rows] for column in self.columns]
        return replace(self, columns=columns, place=lambda row: self.place(int(rows[row])))

    def is_numeric(self, column: int) -> bool:
        return self.columns[column].dtype.kind in "biuf"

    def text(self, column: int) -> pa.Array:
        return as_text(self.columns[column])

    def words(self, column: int) -> list[str]:
        return self.text(column).to_pylist()

    def coded(self, column: int) -> tuple[np.ndarray, list[str]]:
        """Each row's place among the column's distinct words, and those words."""
        coded = self.text(column).dictionary_encode()
        return np.asarray(coded.indices), coded.dictionary.to_pylist()

    def distinct(self, column: int, most: int | None = None) -> list[str]:
        """The words, or the first so many, without the empty one."""
        return list(filter(None, self.text(column).unique()[:most].to_pylist()))

    def n_distinct(self, column: int) -> int:
        return self.columns[column].nunique()

    def has_figures(self, column: int) -> bool:
        """Whether some words start with a digit, as in a series that has stray text."""
        return any(word.lstrip("-+<>")[:1].isdigit() for word in self.distinct(column, 1000))

    def absent(self, column: int) -> np.ndarray:
        """The cells that are blank, or hold a word such as NA."""
        return cells.flags(pc.is_in(pc.utf8_lower(self.text(column)), pa.array(cells.MISSING, pa.large_string())))

    def blank(self, column: int) -> np.ndarray:
        if self.columns[column].dtype.kind in "biufMm":
            return self.columns[column].isna().to_numpy()
        return cells.flags(pc.equal(self.text(column), ""))

    def kind(self, column: int) -> str:
        """What most of the cells are: "number", "date", "clock", "text" or "empty"."""
        if column not in self._kinds:
            self._kinds[column] = self._find_kind(column)
        return self._kinds[column]

    @cached_property
    def _kinds(self) -> dict[int, str]:
        return {}

    def _find_kind(self, column: int) -> str:
        values = self.columns[column]
        if values.dtype.kind in "biufm" or (values.dtype == object and pd.api.types.infer_dtype(values) == "boolean"):
            return "number"
        if values.dtype.kind == "M" or isinstance(values.dtype, pd.PeriodDtype):
            return "date"
        sample = as_text(values.iloc[:: max(1, len(values) // _SAMPLE)]).to_pylist()
        if all(map(cells.is_missing, sample)):
            sample = pc.unique(self.text(column))[:_SAMPLE].to_pylist()
        kinds = [kind_of(cell) for cell in sample if not cells.is_missing(cell)]
        return max(("number", "date", "clock", "text"), key=kinds.count) if kinds else "empty"

    def could_name_series(self, column: int) -> bool:
        """Text, or whole numbers under a title such as "station"."""
        if self.kind(column) != "number" or column_titles.series_rank(self.header[column]) is None:
            return self.kind(column) == "text"
        return self.is_whole(column)

    def is_whole(self, column: int) -> bool:
        """Whether a sample of the cells have no fraction."""
        words = as_text(self.columns[column].iloc[:: max(1, self.n_rows // 1000)]).to_pylist()
        return all(word.lstrip("-").isalnum() for word in words if word)

    @staticmethod
    def repeats(*keys: pd.Series | pd.Index | np.ndarray) -> float:
        """The share of rows that repeat an earlier row in all of these columns."""
        codes = pd.DataFrame({place: pd.factorize(key)[0] for place, key in enumerate(keys)})
        return float(codes.duplicated().mean())

    @cached_property
    def mark(self) -> str | None:
        """The decimal mark, from every column if need be."""
        if self.decimal is not None:
            return self.decimal
        texts = (c for c in self.every if not self.is_numeric(c) and self.kind(c) == "number")
        return cells.decimal_mark(cell for column in texts for cell in cells.telling(self.text(column)))

    def numbers(self, column: int, options: ReadOptions) -> np.ndarray:
        values = self.columns[column]
        if values.dtype == pd.ArrowDtype(pa.float64()):  # One copy, where pandas would make two.
            return np.asarray(pa.array(values.array))
        if self.is_numeric(column):
            return values.to_numpy(np.float64, na_value=np.nan)
        if values.dtype.kind == "m":
            return values.dt.total_seconds().to_numpy(np.float64, na_value=np.nan)
        known = np.zeros(len(values), bool)
        if values.dtype == object:  # Real numbers among text owe nothing to the decimal mark.
            known = np.array([isinstance(value, Real) for value in values], bool)
        text = as_text(values.where(~known, None)) if known.any() else self.text(column)
        with self.blaming(column):
            try:
                numbers = cells.parse(text, self.decimal_for(text, options), options.missing_words)
            except BadCell as fault:
                raise BadCell(fault.row, self._advice(fault, column, text[fault.row].as_py())) from None
        return np.where(known, values.where(known, 0).to_numpy(np.float64), numbers) if known.any() else numbers

    def numbers_or_nan(self, column: int) -> np.ndarray:
        """For a look at a column's role. All NaN if a cell is no number: reading it as a series will say which."""
        try:
            return self.numbers(column, ReadOptions())
        except InputError:
            return np.full(self.n_rows, np.nan)

    def decimal_for(self, text: pa.Array, options: ReadOptions) -> str:
        if mark := options.decimal or self.mark:
            return mark
        doubtful = cells.flags(pc.match_substring_regex(text, cells.EITHER_WAY))
        if self.dot_is_decimal:
            doubtful &= cells.flags(pc.match_substring(text, ","))
        if doubtful.any():
            raise BadCell(
                int(np.argmax(doubtful)),
                "could have a decimal mark or a thousands separator, and no other cell settles it. "
                + (f"Choose {option('decimal', '.')} or ','" if self.takes_options else "Write it as 1.2340"),
            )
        return "."

    def _advice(self, fault: BadCell, column: int, cell: str) -> str:
        if fault.problem != "is not a number":
            return fault.problem
        if not self.takes_options:
            return "is not a number. Correct it, or leave the cell empty"
        if self.kind(column) != "number":
            return f"is not a number. Remove the column, or list the series to keep with {option('columns')}"
        if cells.is_number(cell):
            return f"is not a number written like the others. Correct it, or set {option('decimal')}"
        return f"is not a number. Correct it, or if it means missing, add {option('missing', cell[:30])}"

    def natural(self, column: int) -> Any:
        """Numbers if every cell is one, and otherwise text."""
        if self.columns[column].dtype.kind in "biufM":
            return self.columns[column].to_numpy()
        words = self.words(column)
        if self.kind(column) == "number" and not any(w[:1] == "0" and w[1:2].isdigit() for w in words):
            with suppress(InputError):
                return self.numbers(column, ReadOptions())
        return [word or None for word in words]

    @contextmanager
    def blaming(self, column: int) -> Iterator[None]:
        """Turn a `BadCell` into a message that says where it is."""
        try:
            yield
        except BadCell as fault:
            cell = as_text(self.columns[column].iloc[[fault.row]])[0].as_py()
            title = quoted(self.header[column]) if self.header[column] else column + 1
            raise InputError(
                f"{self.place(fault.row)}, column {title}: {quoted(cell) if cell else 'an empty cell'} {fault.problem}."
            ) from None


@lru_cache(maxsize=2**12)
def kind_of(cell: str) -> str:
    if cells.is_number(cell):
        return "number"
    if date_text.is_date(cell):
        return "date"
    return "clock" if date_text.is_clock(cell) else "text"
