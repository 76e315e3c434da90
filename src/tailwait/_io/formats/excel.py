"""Workbooks: xlsx, xlsm, xlsb, xls and ods."""

import re
import zipfile
from itertools import islice
from typing import Any

import pandas as pd

from tailwait._errors import InputError, require
from tailwait._io import cells, limits
from tailwait._io.formats import heading
from tailwait._io.formats.reader_errors import parsing
from tailwait._io.options import ReadOptions, option
from tailwait._io.sources.files import File
from tailwait._io.tables.sheet import Sheet
from tailwait._io.tables.table import locate
from tailwait._io.time.row_labels import word
from tailwait._text import listed, printable


def read(file: File, options: ReadOptions, *, labels: bool = False) -> tuple[Sheet, ReadOptions]:
    calamine = require("python_calamine", "excel", "Reading a workbook")
    with parsing("a workbook"):
        _check_extent(file)
        book = (
            calamine.CalamineWorkbook.from_filelike(file.handle)
            if file.content
            else calamine.load_workbook(file.handle)
        )
        with book:
            name = _choose(book, options, labels)
            grid = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
    filled = [(number, row) for number, row in enumerate(grid, 1) if any(cell != "" for cell in row)]
    if not filled:
        raise InputError("the sheet is empty.")
    left = min(next(c for c, cell in enumerate(row) if cell != "") for _, row in filled)
    first = ((n, _words(row[left:])) for n, row in filled if n >= (options.header_line or 0))
    head = heading.find(list(islice(first, 200)), options, labels=labels)
    data = [(number, row[left:]) for number, row in enumerate(grid[: filled[-1][0]], 1) if number > head.line]
    footnotes: list[list[str]] = []
    while len(data) > 1 and len(footnotes) < 30 and head.is_footnote(_words(data[-1][1])):
        footnotes.insert(0, _words(data.pop()[1]))
    data = [(number, row) for number, row in data if not (isinstance(row[0], str) and heading.is_comment(row))]
    columns = [_column([row[c] for _, row in data]) for c in range(len(head.titles))]
    form, notes = f"workbook, sheet {printable(name)}", heading.footnote_note(footnotes)
    return head.finish(Sheet(head.titles, columns, form, lambda row: f"row {data[row][0]:,}", notes=notes), options)


def _words(row: list[Any]) -> list[str]:
    return [cells.trim(word(cell)).replace("\n", " ") for cell in row]


def _column(values: list[Any]) -> pd.Series:
    values = [None if value == "" else value for value in values]
    kinds = set(map(type, values)) - {type(None)}
    return pd.Series(values, dtype=float if kinds <= {int, float, bool} else None if len(kinds) == 1 else object)


def _choose(book: Any, options: ReadOptions, labels: bool) -> str:
    names = book.sheet_names
    if options.sheet is not None:
        return names[locate([options.sheet], names, "sheet", "sheet")[0]]
    shown = [one.name for one in book.sheets_metadata if str(one.visible).endswith(".Visible")]
    tables = [name for name in shown if book.get_sheet_by_name(name).height > 1]
    if len(tables) > 1:  # A sheet of remarks is no rival to one of figures.
        tables = [name for name in tables if _has_figures(book.get_sheet_by_name(name))] or tables
    if len(tables) > 1:
        advice = "Save the sites as a file of their own." if labels else f"Choose one with {option('sheet')}."
        raise InputError(f"there are {len(tables)} sheets: {listed(tables, 30)}. {advice}")
    return (tables or names)[0]


def _has_figures(sheet: Any) -> bool:
    return sum(cells.is_number(word(cell)) for row in sheet.to_python(nrows=200) for cell in row[:50]) >= 5


def _check_extent(file: File) -> None:
    """A sheet is loaded as a full rectangle, so one stray cell in a far corner would exhaust memory."""
    if not file.head.startswith(b"PK"):
        return
    with zipfile.ZipFile(file.handle) as archive:
        for name in archive.namelist():
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                with archive.open(name) as member:
                    corner = re.search(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', member.read(4096))
                width = sum((letter - 64) * 26**k for k, letter in enumerate(corner[1][::-1])) if corner else 0
                if corner and width * int(corner[2]) > limits.WORKBOOK_CELLS:
                    raise InputError(
                        f"a sheet reaches cell {corner[1].decode()}{int(corner[2])}, past the limit of "
                        f"{limits.WORKBOOK_CELLS:,} cells. Delete stray cells, or save the table as CSV."
                    )
