"""A second table under the first, with a header of its own."""

from collections.abc import Iterable
from itertools import islice

from tailwait._io import column_titles
from tailwait._io.formats import row_kinds
from tailwait._io.formats.heading import Heading
from tailwait._io.formats.row_kinds import Row
from tailwait._io.options import option

MOST_LINES = 30
"""From the end of one table to the data of the next."""


def second_table(head: Heading, first: list[str], rows: Iterable[Row]) -> str | None:
    """A note on the new table that these rows begin, if they do. `first` is the first table's first row of data."""
    above: list[Row] = []
    apart = False
    for line, row in islice(rows, MOST_LINES):
        if not any(row) or row_kinds.is_comment(row):
            apart = True
        elif row == head.titles or not row_kinds.has_figures(row):
            above.append((line, row))
        elif (header := _header(head, first, above, row, apart)) is None:
            return None
        else:
            return (
                f"Read only the first table; a second table starts at line {above[0][0]:,}. "
                f"Read that one with {option('header_line', header)}."
            )
    return None


def _header(head: Heading, first: list[str], above: list[Row], data: list[str], apart: bool) -> int | None:
    """Which of the rows `above` these data is the header of another table."""
    if same := [line for line, row in above if row == head.titles]:
        # The same header is no new table where the record simply goes on, or goes on to another station.
        return same[-1] if _labels(head, data) == _labels(head, first) and data != first else None
    wide = [
        one for one in above if sum(map(bool, one[1])) >= row_kinds.filled(data) - 1 and row_kinds.filled(one[1]) > 1
    ]
    headers = [one for one in wide if not _is_a_gap(head, one[1])]
    if not headers:
        return None
    headers = [one for one in headers if len(one[1]) == len(data)] or headers
    line, titles = next((one for one in reversed(headers) if not row_kinds.are_units(one[1])), headers[0])
    # A lone row of words amid the data, such as a logger's complaint, is a fault to point out.
    return line if apart or len(above) > 1 or not titles[0] or column_titles.names_time(titles[0]) else None


def _is_a_gap(head: Heading, row: list[str]) -> bool:
    """A row of the first table that merely has no values."""
    return all(row_kinds.kind(cell) == "missing" for cell in row[1:]) or row_kinds.is_data(row, head.kinds)


def _labels(head: Heading, row: list[str]) -> list[str]:
    """The cells that say when and where."""
    return [
        cell
        for place, (title, cell) in enumerate(zip(head.titles, row, strict=False))
        if place == 0 or row_kinds.kind(cell) != "number" or column_titles.is_meaningful(title)
        or column_titles.may_describe(title)
    ]  # fmt: skip
