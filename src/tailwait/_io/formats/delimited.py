"""Delimited text. Its first lines settle the dialect, and PyArrow reads the rest."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv as arrow_csv

from tailwait._errors import InputError
from tailwait._io import cells, column_titles, limits
from tailwait._io.formats import dialect, heading, row_kinds, sections
from tailwait._io.formats.heading import Heading
from tailwait._io.formats.row_kinds import Row
from tailwait._io.options import ReadOptions, option, quoted
from tailwait._io.tables.sheet import Sheet, text_column
from tailwait._text import counted

_FOOTNOTES = 30
_PREAMBLE_BYTES = 2**16
_MOST_BREAKS = 2000
"""A file with more empty lines than this is double-spaced, and is searched no further for a second table."""
_NULLS = ["", "NA", "N/A", "NaN", "nan", "null", ".", "#N/A"]
_LATER_COMMENT = re.compile(b"\n" + row_kinds.COMMENT.encode() + b"[^\n]*")


def read(text: bytes, options: ReadOptions, notes: list[str], *, labels: bool = False) -> tuple[Sheet, ReadOptions]:
    """The sheet, and the options that are left to apply to it."""
    delimiter = dialect.stated_delimiter(options)
    if declared := re.match(rb'"?sep=([\t -~])"?[,;\t]*\n', text):
        delimiter, text = delimiter or declared[1].decode(), text[declared.end() - 1 :]
    lines = dialect.first_lines(text, options.header_line or 0)
    delimiter = delimiter or dialect.sniff([line for _, line in lines if not re.match(row_kinds.COMMENT, line)])
    rows = [(number, dialect.split(line, delimiter)) for number, line in lines]
    head = heading.find(rows, options, labels=labels)
    sample = [row for number, row in rows if number > head.line and not row_kinds.is_comment(row)]
    header = dict(lines).get(head.header_line)
    mark = options.decimal or cells.decimal_mark(cell for row in sample[:50] for cell in row[: row_kinds.LOOKED_AT])
    padded = delimiter != " " and any(f'{delimiter} "' in line for _, line in lines)  # PyArrow cannot skip padding.
    plain = not (labels or options.missing_words or (mark is None and delimiter == ";"))
    typed = _plain_columns(head, sample) if plain else []
    body, footnotes, again = _body(text, head, header, delimiter)
    table = None if padded or not typed else _even(body, delimiter, head, sample, typed, mark or ".")
    # Where every value is a number and the header does not recur, no other table can be hiding.
    if (
        (table is None or again)
        and sample
        and not labels
        and (other := _second_table(text, head, sample[0], delimiter))
    ):
        text, table, notes = text[: other[0]], None, [*notes, other[1]]
        body, footnotes, _ = _body(text, head, header, delimiter)
    notes = notes + heading.footnote_note(footnotes) + _commented_out(text, head, delimiter)
    if table is None and not padded:
        table = _even(body, delimiter, head, sample, [], ".")
    if table is None:
        table = _ragged(body, delimiter, head, notes)
        if table.num_columns > len(head.titles):
            title = f"column {table.num_columns}" if column_titles.is_placeholder(head.titles[-1]) else "flag"
            head = replace(head, titles=[*head.titles, title])
    columns = [_series(column) for column in table.columns[: len(head.titles)]]

    def place(row: int) -> str:
        return f"line {head.line + next(islice(_records(body, delimiter, head), row, None), (0,))[0]:,}"

    form = f"{dialect.DELIMITERS.get(delimiter, repr(delimiter))}-separated text" if len(columns) > 1 else "text"
    form += " with decimal commas" if mark == "," else ""
    sheet = Sheet(head.titles, columns, form, place, mark, dot_is_decimal=delimiter != ";", notes=notes)
    above = text[: min(_offset(text, max(0, head.header_line - 1) if head.header_line else head.line), _PREAMBLE_BYTES)]
    around = "\n".join([above.decode(errors="ignore"), *map(delimiter.join, footnotes)])
    return head.finish(replace(sheet, preamble=around), options)


def _second_table(text: bytes, head: Heading, first: list[str], delimiter: str) -> tuple[int, str] | None:
    """Where the first table ends, and a note on the next."""
    start, stream = _offset(text, head.line), io.BytesIO(text)
    # A table ends at an empty line, at its header again or, if its rows start with figures, at a line that does not.
    signs = [rb"[ \t,;]*\n", re.escape(delimiter.join(head.titles).encode())]
    if first[0][:1].isdigit() and head.kinds[0] != "text":
        signs.append(rb'[ \t"]*[,;\t]?[ \t"]*[A-Za-z]')
    line, done = head.line + 1, start
    for match in islice(re.compile(rb"\n(?=" + b"|".join(signs) + rb")").finditer(text, start), _MOST_BREAKS):
        line, done = line + text.count(b"\n", done, match.end()), stream.seek(match.end())
        rows = ((n, dialect.split(raw.decode().rstrip("\n"), delimiter)) for n, raw in enumerate(stream, line))
        if (note := sections.second_table(head, first, rows)) and text[start:done].strip():
            return done, note
    return None


def _offset(text: bytes, n_lines: int) -> int:
    start = 0
    for _ in range(n_lines):
        start = text.find(b"\n", start) + 1 or len(text)
    return start


def _body(text: bytes, head: Heading, header: str | None, delimiter: str) -> tuple[pa.Buffer, list[list[str]], bool]:
    """The data lines, the footnotes, and whether the header recurs.

    Lines that are not data are emptied rather than removed, to keep the numbering.
    """
    start = _offset(text, head.line)
    end, footnotes = len(text), list[list[str]]()
    while end > start and len(footnotes) < _FOOTNOTES:
        cut = max(start, text.rfind(b"\n", start, end - 1) + 1)
        row = dialect.split(text[cut:end].decode().rstrip("\n"), delimiter)
        if not head.is_footnote(row) or (cut == start and any(row)) or (not any(row) and text[cut:end].strip()):
            break
        end = cut
        footnotes[:0] = [row] if any(row) else []
    repeated = b"\n" + header.encode().removeprefix(b"#") + b"\n" if header else None
    again = repeated is not None and row_kinds.kind(head.titles[-1]) == "text" and text.find(repeated, start, end) >= 0
    if not (again or delimiter == " " or text.find(b"#", start, end) >= 0):
        return pa.py_buffer(text).slice(start, end - start), footnotes, False
    body = _LATER_COMMENT.sub(b"\n", b"\n" + text[start:end])
    if again and repeated is not None:
        body = body.replace(repeated, b"\n\n")
    if delimiter == " ":
        body = body.replace(b"\t", b" ")
        while b"  " in body:
            body = body.replace(b"  ", b" ")
        body = body.replace(b"\n ", b"\n").replace(b" \n", b"\n").removesuffix(b" ")
    return pa.py_buffer(body).slice(1), footnotes, again


def _commented_out(text: bytes, head: Heading, delimiter: str) -> list[str]:
    """A series whose name starts with # would otherwise vanish unremarked."""
    if delimiter == " " or len(head.titles) < 2 or b"#" not in text:
        return []
    start = _offset(text, head.line) - 1
    lines = _LATER_COMMENT.findall(text, max(0, start))
    rows = [line for line in lines if line.count(delimiter.encode()) == len(head.titles) - 1]
    if not rows:
        return []
    return [f"Skipped {counted(len(rows), 'row')} marked with #, from {quoted(rows[0].decode().strip())}."]


def _plain_columns(head: Heading, sample: list[list[str]]) -> list[int]:
    """Columns that can go straight to floats. Times and names stay text: 09506000 is not 9506000."""
    rows = sample[:: max(1, len(sample) // 10)]

    def plain(column: int, title: str) -> bool:
        if column == 0 or column_titles.may_name_time(title) or column_titles.series_rank(title) is not None:
            return False
        seen = [row[column] for row in rows if column < len(row) and row[column] not in _NULLS]
        return all(cells.is_number(cell) and not re.match("0[0-9]", cell) for cell in seen)

    return [column for column, title in enumerate(head.titles) if plain(column, title)]


def _even(
    body: pa.Buffer, delimiter: str, head: Heading, sample: list[list[str]], typed: list[int], mark: str
) -> pa.Table | None:
    """The fast way. None unless all rows have one length, with nothing beyond the header's columns."""
    width = max(len(head.titles), Counter(map(len, sample)).most_common(1)[0][0] if sample else 0)
    table = _arrow(body, delimiter, width, typed, mark)
    extra = [] if table is None else table.columns[len(head.titles) :]
    return None if any(cells.trimmed(column).unique().to_pylist() != [""] for column in extra) else table


def _arrow(body: pa.Buffer, delimiter: str, width: int, typed: list[int], mark: str) -> pa.Table | None:
    """None if the rows are of unequal length or a typed column holds anything unusual."""
    names = [str(column) for column in range(width)]
    types = dict.fromkeys(names, pa.large_string()) | {str(column): pa.float64() for column in typed}
    view = np.frombuffer(body, np.uint8)
    quotes = sum(int(np.count_nonzero(view[low : low + 2**20] == 34)) for low in range(0, len(view), 2**20))
    if quotes % 2:  # An unclosed quote would swallow the rows after it.
        return None
    try:
        return arrow_csv.read_csv(
            pa.BufferReader(body),
            arrow_csv.ReadOptions(column_names=names, block_size=min(2**28, max(2**19, 4000 * width))),
            arrow_csv.ParseOptions(delimiter=delimiter, newlines_in_values=quotes > 0, ignore_empty_lines=width > 1),
            arrow_csv.ConvertOptions(column_types=types, null_values=_NULLS, decimal_point=mark, check_utf8=False),
            pa.system_memory_pool(),  # Arrow's own pool spends a third of the time on fresh pages.
        )
    except pa.ArrowInvalid:
        return None


def _series(column: pa.ChunkedArray) -> pd.Series:
    return (
        pd.Series(pd.arrays.ArrowExtensionArray(column), copy=False)
        if column.type == pa.float64()
        else text_column(column)
    )


def _records(body: pa.Buffer, delimiter: str, head: Heading) -> Iterator[Row]:
    """Each row with its line, counted from the header."""
    lines = io.TextIOWrapper(pa.BufferReader(body), encoding="utf-8", newline="\n")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    done = 0
    try:
        for row in reader:
            if row or len(head.titles) == 1:
                if reader.line_num - done > 1 and any(cell.count(delimiter) and "\n" in cell for cell in row):
                    raise csv.Error
                yield done + 1, row
            done = reader.line_num
    except csv.Error:
        raise InputError(f"line {head.line + done + 1:,} opens a quote that it does not close. Correct it.") from None


def _ends_in_a_value(row: list[str]) -> bool:
    return cells.is_missing(row[-1]) or re.match(r"[-+<>.]?[0-9]", row[-1]) is not None


def _ragged(body: pa.Buffer, delimiter: str, head: Heading, notes: list[str]) -> pa.Table:
    """The slow way, for rows of unequal length. Some may end in words that have no title, and are a flag."""
    needed, width = row_kinds.filled(head.titles), len(head.titles) + 1
    short: list[int] = []
    last = 0

    def evened() -> Iterator[list[str]]:
        nonlocal last
        for last, row in _records(body, delimiter, head):
            trimmed = [cells.trim(cell) for cell in row]
            own, extra = trimmed[: width - 1], " ".join(filter(None, trimmed[width - 1 :]))
            # Words after a number cannot have been pushed there by a stray separator.
            is_flag = bool(extra) and _ends_in_a_value(own) and row_kinds.kind(extra) == "text"
            is_flag = is_flag and not any(map(cells.is_number, trimmed[width - 1 :]))
            if (extra and not is_flag) or (delimiter == " " and len(row) < needed and any(trimmed)):
                raise InputError(
                    f"line {head.line + last:,} has {counted(len(row), 'cell')} but the header has "
                    f"{len(head.titles):,}. Correct the line (a stray separator, or a decimal comma without quotes?), "
                    f"or set {option('delimiter')} or {option('header_line')}."
                )
            if len(row) < needed and any(trimmed):
                short.append(last)
            yield [*own, *[""] * (width - 1 - len(own)), extra]

    rows, chunks = evened(), list[list[pa.Array]]()
    while batch := list(islice(rows, max(1, 2**20 // width))):
        limits.check_cells(width, len(batch) * (len(chunks) + 1))
        chunks.append([pa.array(column, pa.large_string()) for column in zip(*batch, strict=True)])
    if short == [last]:
        raise InputError(f"the last line, {head.line + last:,}, is cut short. Remove it, or get the file again.")
    if short:
        notes.append(
            f"{counted(len(short), 'line')} had fewer cells than the header, first line {head.line + short[0]:,}. "
            "The cells lacking were taken to be the last ones, and are missing."
        )
    columns = [pa.chunked_array([chunk[c] for chunk in chunks], pa.large_string()) for c in range(width)]
    if columns[-1].unique().to_pylist() in ([], [""]):
        columns.pop()
    return pa.table(columns, names=[str(column) for column in range(len(columns))])
