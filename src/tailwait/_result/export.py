"""Tables for spreadsheets."""

from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from tailwait._text import spreadsheet_safe


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """Write `table` without its index, and with no cell that a spreadsheet would run."""
    text = [name for name in table if not pd.api.types.is_numeric_dtype(table[name])]
    safe = {name: {cell: spreadsheet_safe(cell) for cell in table[name].dropna().unique()} for name in text}
    inert = table.assign(**{name: table[name].map(cells) for name, cells in safe.items()})
    encoding = csv_encoding([*table.columns, *(cell for cells in safe.values() for cell in cells)])
    # This line ending makes the writer quote any carriage return, which would otherwise start a new row.
    inert.to_csv(path, index=False, lineterminator="\r\n", encoding=encoding)


def csv_encoding(texts: Iterable[object]) -> str:
    """Excel reads UTF-8 only after a byte order mark. Plain ASCII goes without, as some other programs trip on it."""
    return "utf-8" if all(str(text).isascii() for text in texts) else "utf-8-sig"
