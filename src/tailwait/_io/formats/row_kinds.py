"""What one row of cells looks like: figures, words, units or a comment."""

import re
from functools import lru_cache

from tailwait._io import cells, column_titles
from tailwait._io.tables.sheet import kind_of

COMMENT = r"[ \t]*\"?#(?!N/A|NV|DIV/|VALUE!|NUM!|REF!|NULL!|[0-9]{1,3}[,;\t ])"
"""A line that starts so is a comment, unless it starts with a spreadsheet error or a name such as #7."""
LOOKED_AT = 40
"""Columns that are enough to tell a header from data."""
_UNIT = re.compile(
    r"[kcm]?m|mi|ft|in|s|sec|min|mn|h|hr|hours?|d|dy|days?|mo|yr|utc|%|-|°.?|deg\w*|[hk]?pa|mb|mbar|[cfk]|m?v|nmi|cfs|ppm|kts?"
    r"|[a-zµ]{1,4}[23²³]?(/[a-z]{1,3}\^?[23²³]?)+|y{4}[-/.:mdhs ]*|hh:mm(:ss)?|\(.*\)|\[.*\]",
    re.IGNORECASE,
)
Row = tuple[int, list[str]]
"""A line number and its trimmed cells."""


@lru_cache(maxsize=2**14)
def kind(cell: str) -> str:
    return "missing" if cells.is_missing(cell) else kind_of(cell)


def is_comment(row: list[str]) -> bool:
    return re.match(COMMENT, row[0] + " ") is not None


def filled(row: list[str]) -> int:
    """The width of a row without its trailing empty cells."""
    return next((place + 1 for place in reversed(range(len(row))) if row[place]), 0)


def has_figures(row: list[str]) -> bool:
    return any(kind(cell) in ("number", "date", "clock") for cell in row[:LOOKED_AT])


def are_units(row: list[str]) -> bool:
    words = [cell.lstrip("# ") for cell in row[:LOOKED_AT] if cell]
    return bool(words) and 2 * sum(bool(_UNIT.fullmatch(word)) for word in words) >= len(words)


def names_times(row: list[str]) -> bool:
    titles = [cell.lstrip("# ") for cell in row[:LOOKED_AT]]
    return any(map(column_titles.names_time, titles)) or {"year", "month"} <= set(map(column_titles.date_part, titles))


def is_worded(cell: str) -> bool:
    return not any(map(str.isdigit, cell)) and kind(cell) == "text"


def key_column(kinds: list[str]) -> int | None:
    """The column that best tells data from other rows."""
    return next((kinds.index(wanted) for wanted in ("date", "clock", "number") if wanted in kinds), None)


def is_data(row: list[str], kinds: list[str]) -> bool:
    key = key_column(kinds)
    if key is None or key >= len(row) or kind(row[key]) not in (kinds[key], "missing"):
        return False
    typed = [
        kind(cell) == usual
        for cell, usual in zip(row, kinds, strict=False)
        if usual != "text" and kind(cell) != "missing"
    ]
    if kind(row[key]) == "missing":  # An unnamed index column, or a first value that is absent.
        return kinds[key] == "number" and all(typed)
    return kinds[key] != "number" or 2 * sum(typed) >= len(typed)
