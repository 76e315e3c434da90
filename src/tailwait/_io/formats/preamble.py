"""Lines around a table that could pass for its header or its data: legends, lists of facts, other tables."""

import re

from tailwait._io import cells
from tailwait._io.formats.row_kinds import (
    LOOKED_AT,
    Row,
    are_units,
    filled,
    has_figures,
    is_comment,
    is_data,
    is_worded,
    kind,
    names_times,
)

_SHORT_RUN = 10
"""So few rows of figures may belong to the lines above a table."""


def first_table(body: list[Row]) -> list[Row]:
    """The rows down to where a long run of figures ends, since another table may follow in another shape."""
    run = 0
    for place, (_, row) in enumerate(body):
        figures = has_figures(row)
        if not figures and run > max(_SHORT_RUN, place - run):
            return body[:place]
        run = run + 1 if figures and not is_worded(row[0]) else 0
    return body


def in_preamble(body: list[Row], kinds: list[str], width: int) -> int:
    """How many of the first rows lie above the table, though some of them look like its data.

    A station's height or the dates of its moves come in short runs, with lines of words after them.
    """
    worded = (place for place, (_, row) in enumerate(body) if is_worded(row[0]) and not is_data(row[:3], kinds))
    end = max(worded, default=-1) + 1
    is_data_row = [is_data(row, kinds) for _, row in body[:end]]
    early = [row for (_, row), data in zip(body[:end], is_data_row, strict=False) if data]
    if not early or len(early) > _SHORT_RUN or len(body) - end < max(_SHORT_RUN, 3 * len(early)):
        return 0
    misfits = not any(filled(row) <= width <= len(row) and _is_of_kinds(row[:2], kinds) for row in early)
    first = is_data_row.index(True)
    titled = first > 0 and names_times(body[first - 1][1]) and filled(body[first - 1][1]) == width
    return end if not titled and (misfits or end - first - len(early) > 1) else 0


def _is_of_kinds(row: list[str], kinds: list[str]) -> bool:
    return all(kind(cell) in (usual, "missing") for cell, usual in zip(row, kinds, strict=False))


def is_metadata(best: Row, above: list[Row], width: int, kinds: list[str]) -> bool:
    """Whether the best line is only one of a list such as "station, name, Mill Brook", above data with no header."""
    line, row = best
    rest = [cells for number, cells in above if number > line]
    dated = any(kind(cell) == "date" for cell in row[:LOOKED_AT])
    if names_times(row) and not dated:
        return False
    facts = dated or any(has_figures(cells) and is_worded(cells[0]) for cells in rest)
    listed = row[0].endswith(":") or (facts and kinds[0] == "date")
    in_columns = width > 2 and not dated and all(filled(cells) == width for cells in [row, *rest])
    return listed and len(above) > 1 and kinds[0] != "text" and not in_columns


def commented_header(rows: list[Row], first_data: int, width: int) -> Row | None:
    """A header in the last comments above the data, as numpy.savetxt writes it. Units may follow it."""
    found: list[Row] = []
    for line, row in reversed([one for one in rows if one[0] < first_data and is_comment(one[1])]):
        first = cells.trim(row[0].lstrip("#"))
        titles = ([first] if first or len(row) == width else []) + row[1:]
        listed = re.search(r"\((\w+(?:,\w+)+)\)", ",".join(row))  # As in "#LAYOUT(timestamp,value,status)".
        if listed and names_times(listed[1].split(",")[:1]):
            titles = listed[1].split(",")
        if len(titles) == width > 1:
            found.append((line, titles))
        if any(titles) and not (len(titles) == width > 1 and are_units(titles)):
            break
    if len(found) > 1 and names_times(found[0][1]) and not names_times(found[-1][1]):
        return found[0]
    return found[-1] if found else None


def is_outdone(best: Row, commented: Row | None) -> bool:
    """Whether a comment just above the data is a better header than this line of a legend."""
    return commented is not None and commented[0] > best[0] and names_times(commented[1]) and not names_times(best[1])
