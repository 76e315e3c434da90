"""Tables for spreadsheets."""

from pathlib import Path

import pandas as pd

from tailwait._text import spreadsheet_safe


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """Write `table` without its index, and with no cell that a spreadsheet would run."""
    text = [name for name in table if not pd.api.types.is_numeric_dtype(table[name])]
    inert = {
        name: table[name].map({cell: spreadsheet_safe(cell) for cell in table[name].dropna().unique()}) for name in text
    }
    # This line ending makes the writer quote any carriage return, which would otherwise start a new row.
    table.assign(**inert).to_csv(path, index=False, lineterminator="\r\n")
