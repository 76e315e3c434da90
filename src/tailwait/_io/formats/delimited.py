"""Delimited text. Its first lines settle the dialect, and PyArrow reads the rest."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv as arrow_csv

from tailwait._errors import InputError
from tailwait._io import cells, limits, vocabulary
from tailwait._io.formats import heading
from tailwait._io.formats.heading import Heading, Row
from tailwait._io.options import ReadOptions, option
from tailwait._io.sheet import Sheet, text_column
from tailwait._text import counted

_DELIMITERS = {"\t": "tab", ";": "semicolon", "|": "pipe", ",": "comma", " ": "space"}
_SAMPLE_LINES = 200
_SAMPLE_BYTES = 2**21
_FOOTNOTES = 30
_NULLS = ["", "NA", "N/A", "NaN", "nan", "null", ".", "#N/A"]
_COMMENT = re.compile(heading.COMMENT.encode())
_LATER_COMMENT = re.compile(b"\n" + heading.COMMENT.encode() + b"[^\n]*")


def read(text: bytes, options: ReadOptions, notes: list[str], *, labels: bool = False) -> tuple[Sheet, ReadOptions]:
    """The sheet, and the options that are left to apply to it."""
    delimiter = _stated_delimiter(options)
    if declared := re.match(rb'"?sep=([\t -~])"?[,;\t]*\n', text):
        delimiter, text = delimiter or declared[1].decode(), text[declared.end() - 1 :]
    lines = _first_lines(text, options.header_line or 0)
    delimiter = delimiter or _sniff([line for _, line in lines if not re.match(heading.COMMENT, line)])
    rows = [(number, _split(line, delimiter)) for number, line in lines]
    head = heading.find(rows, options, labels=labels)
    sample = [row for number, row in rows if number > head.line and not heading.is_comment(row)]
    body, footnotes = _body(text, head, dict(lines).get(head.header_line), delimiter)
    mark = options.decimal or cells.decimal_mark(cell for row in sample for cell in row[: heading.LOOKED_AT])
    width = max(len(head.titles), Counter(map(len, sample)).most_common(1)[0][0] if sample else 0)
    typed = [] if labels or options.missing_words or not (mark or delimiter == ",") else _plain_columns(head, sample)
    notes = notes + heading.footnote_note(footnotes)
    table = _arrow(body, delimiter, width, typed, mark or ".") or _arrow(body, delimiter, width, [], ".")
    padded = delimiter != " " and any(f'{delimiter} "' in line for _, line in lines)
    if (
        padded
        or table is None
        or any(cells.trimmed(extra).unique().to_pylist() != [""] for extra in table.columns[len(head.titles) :])
    ):
        table = _ragged(body, delimiter, head, notes)
    columns = [_series(column) for column in table.columns[: len(head.titles)]]

    def place(row: int) -> str:
        return f"line {head.line + next(islice(_records(body, delimiter, head), row, None), (0,))[0]:,}"

    form = f"{_DELIMITERS.get(delimiter, repr(delimiter))}-separated text" if width > 1 else "text"
    form += " with decimal commas" if mark == "," else ""
    sheet = Sheet(head.titles, columns, form, place, mark, dot_is_decimal=delimiter != ";", notes=notes)
    return head.finish(sheet, options)


def _stated_delimiter(options: ReadOptions) -> str | None:
    names = {name: mark for mark, name in _DELIMITERS.items()} | {"\\t": "\t"}
    delimiter = names.get(options.delimiter or "", options.delimiter)
    if delimiter is not None and (len(delimiter) != 1 or not delimiter.isascii() or delimiter in '"\r\n\0'):
        raise InputError(f"{option('delimiter')} must be one character, or tab or space.")
    return delimiter


def _first_lines(text: bytes, header_line: int) -> list[tuple[int, str]]:
    """Numbered, non-blank lines: any comments at the top, and enough of the rest to judge by."""
    lines: list[tuple[int, str]] = []
    stream, number, kept, size = io.BytesIO(text), 0, 0, 0
    while kept < _SAMPLE_LINES and (size < _SAMPLE_BYTES or kept < 8) and (line := stream.readline(limits.LINE_BYTES)):
        if len(line) == limits.LINE_BYTES:
            raise InputError(f"line {number + 1:,} is longer than the limit of {limits.LINE_BYTES >> 20} MB.")
        number += 1
        # A title may hold a line break, inside quotes.
        if kept < 5 and line.count(b'"') % 2 and re.search(rb'(^|[,;\t])"[^"]*$', line) and not _COMMENT.match(line):
            rest = re.match(rb'[^"]{0,200}"(?=[,;\t\n])[^\n]*\n', text[stream.tell() : stream.tell() + 2**16])
            if rest:
                line, number = line + stream.read(rest.end()), number + rest[0].count(b"\n")
        if line.strip() and number >= header_line:
            lines.append((number, line.decode().rstrip("\n")))
            if not _COMMENT.match(line):
                kept, size = kept + 1, size + len(line)
    return lines


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        line = line.replace("\t", " ").strip(" ")
    try:
        row = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [""])
    except csv.Error:
        row = line.split(delimiter)
    return [cells.trim(cell).replace("\n", " ") for cell in row] or [""]


def _sniff(lines: list[str]) -> str:
    """The delimiter that cuts the lines most evenly, and into the most numbers and dates."""
    later = lines[len(lines) // 2 :][:30]

    def score(delimiter: str) -> float:
        rows = [_split(line, delimiter) for line in later]
        split = [row for row in rows if len(row) > 1]
        if 2 * len(split) <= len(rows) - 1 or not split:
            return 0.0
        kinds = [heading.kind(cell) for row in split for cell in row[: heading.LOOKED_AT]]
        readable = 1 - kinds.count("text") / len(kinds)
        width, count = Counter(map(len, split)).most_common(1)[0]
        tops = (_split(line, delimiter) for line in lines[:20])
        titled = any(len(row) == width and heading.kind(row[0]) == "text" for row in tops)
        # Spaces also occur inside dates and names, so they need the clearer case.
        return (0.3 + readable) * (1 + count / len(rows) + titled) * (0.7 if delimiter == " " else 1)

    whole = [heading.kind(cells.trim(line).strip('"')) for line in later]
    best = max(_DELIMITERS, key=score)
    # One column of "1,5" or of "2014-12-31 18:00", under a title that has no such separator.
    if lines and "text" not in whole and best not in lines[0].strip():
        if heading.kind(cells.trim(lines[0])) == "text":
            return ";" if best == "," else ","
    return best if score(best) else ","


def _body(text: bytes, head: Heading, header: str | None, delimiter: str) -> tuple[pa.Buffer, list[list[str]]]:
    """The data lines. Lines that are not data are emptied rather than removed, to keep the numbering."""
    start = 0
    for _ in range(head.line):
        start = text.find(b"\n", start) + 1 or len(text)
    end, footnotes = len(text), list[list[str]]()
    while end > start and len(footnotes) < _FOOTNOTES:
        cut = max(start, text.rfind(b"\n", start, end - 1) + 1)
        row = _split(text[cut:end].decode().rstrip("\n"), delimiter)
        if not head.is_footnote(row) or (cut == start and any(row)) or (not any(row) and text[cut:end].strip()):
            break
        end = cut
        footnotes[:0] = [row] if any(row) else []
    repeated = b"\n" + header.encode().removeprefix(b"#") + b"\n" if header else None
    again = repeated is not None and heading.kind(head.titles[-1]) == "text" and text.find(repeated, start, end) >= 0
    if not (again or delimiter == " " or text.find(b"#", start, end) >= 0):
        return pa.py_buffer(text).slice(start, end - start), footnotes
    body = _LATER_COMMENT.sub(b"\n", b"\n" + text[start:end])
    if again and repeated is not None:
        body = body.replace(repeated, b"\n\n")
    if delimiter == " ":
        body = body.replace(b"\t", b" ")
        while b"  " in body:
            body = body.replace(b"  ", b" ")
        body = body.replace(b"\n ", b"\n").replace(b" \n", b"\n").removesuffix(b" ")
    return pa.py_buffer(body).slice(1), footnotes


def _plain_columns(head: Heading, sample: list[list[str]]) -> list[int]:
    """Columns that can go straight to floats. Times and names stay text: 09506000 is not 9506000."""
    rows = sample[:: max(1, len(sample) // 10)]

    def plain(column: int, title: str) -> bool:
        if column == 0 or vocabulary.may_name_time(title) or vocabulary.series_rank(title) is not None:
            return False
        seen = [row[column] for row in rows if column < len(row) and row[column] not in _NULLS]
        return all(cells.is_number(cell) and not re.match("0[0-9]", cell) for cell in seen)

    return [column for column, title in enumerate(head.titles) if plain(column, title)]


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
            arrow_csv.ReadOptions(column_names=names, block_size=min(2**28, max(2**22, 4000 * width))),
            arrow_csv.ParseOptions(delimiter=delimiter, newlines_in_values=quotes > 0, ignore_empty_lines=width > 1),
            arrow_csv.ConvertOptions(column_types=types, null_values=_NULLS, decimal_point=mark, check_utf8=False),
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


def _ragged(body: pa.Buffer, delimiter: str, head: Heading, notes: list[str]) -> pa.Table:
    """The slow way, for rows of unequal length."""
    width, needed = len(head.titles), heading.filled(head.titles)
    short: list[int] = []
    last = 0

    def evened() -> Iterator[list[str]]:
        nonlocal last
        for last, row in _records(body, delimiter, head):
            trimmed = [cells.trim(cell) for cell in row]
            if heading.filled(trimmed) > width or (delimiter == " " and len(row) < needed and any(trimmed)):
                raise InputError(
                    f"line {head.line + last:,} has {counted(len(row), 'cell')} but the header has {width:,}. Correct "
                    f"the line (a stray separator, or a decimal comma without quotes?), or set {option('delimiter')} "
                    f"or {option('header_line')}."
                )
            if len(row) < needed and any(trimmed):
                short.append(last)
            yield trimmed[:width] + [""] * (width - len(row))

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
    return pa.table(columns, names=[str(column) for column in range(width)])
