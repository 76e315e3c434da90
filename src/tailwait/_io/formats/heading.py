"""Where a table begins and ends among title lines, comments, units and footnotes."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace

from tailwait._errors import InputError
from tailwait._io import cells, column_titles, limits
from tailwait._io.formats.preamble import commented_header, first_table, in_preamble, is_metadata, is_outdone
from tailwait._io.formats.row_kinds import (
    LOOKED_AT,
    Row,
    are_units,
    filled,
    has_figures,
    is_comment,
    is_data,
    is_worded,
    key_column,
    kind,
    names_times,
)
from tailwait._io.options import ReadOptions, option, quoted
from tailwait._io.tables import stacked
from tailwait._io.tables.sheet import Sheet
from tailwait._text import counted


@dataclass(frozen=True)
class Heading:
    titles: list[str]
    line: int
    """Of the header's last row; data follow it. 0 if the data come first."""
    kinds: list[str]
    """Of the first few columns."""
    header_line: int = 0
    levels: stacked.Levels | None = None
    """All rows of the header, where the titles do not name the series by themselves."""
    is_comment: bool = False
    notes: list[str] = field(default_factory=list)

    def is_footnote(self, row: list[str]) -> bool:
        """Whether a row at the very end is "Source: ..." or "Total" rather than data."""
        key = key_column(self.kinds)
        if not any(row) or is_comment(row):
            return True
        first = next(cell for cell in row if cell)
        if key is None or kind(first) != "text" or first[0].isdigit():
            return False
        timed = self.kinds[key] == "date" or any(map(column_titles.names_time, self.titles[key : key + 1]))
        untimed = key >= len(row) or not any(map(str.isdigit, row[key][:3]))
        return filled(row) == 1 < len(self.titles) or (
            timed and untimed and kind("".join(row[key : key + 1])) != "date"
        )

    def finish(self, sheet: Sheet, options: ReadOptions) -> tuple[Sheet, ReadOptions]:
        """The sheet with what its header adds, and the options that are left to apply to it."""
        sheet = replace(sheet, notes=sheet.notes + self.notes)
        if self.levels is not None:
            sheet = replace(sheet, form=f"{sheet.form} with a header of {len(self.levels)} rows")
            levels = [row + [""] * (len(sheet.header) - len(row)) for row in self.levels]
            return stacked.flattened(sheet, levels, options)
        if self.header_line > 1 or self.is_comment:
            where = "in a comment on" if self.is_comment else "on"
            sheet = replace(sheet, form=f"{sheet.form} with its header {where} line {self.header_line:,}")
        return sheet, options


def find(rows: list[Row], options: ReadOptions, *, labels: bool = False) -> Heading:
    """`rows` are the first non-blank rows. With `labels`, the data may be all text."""
    body = [(line, row) for line, row in rows if any(row) and not is_comment(row)]
    if not body:
        raise InputError("there are no rows of data.")
    body = first_table(body)
    later = [row for _, row in body[len(body) // 2 :]]
    width = Counter(map(len, later)).most_common(1)[0][0]
    used = max(map(filled, later))
    if width > limits.TEXT_COLUMNS:
        raise InputError(
            f"{width:,} columns is past the limit of {limits.TEXT_COLUMNS:,}. Time must run down the rows."
        )
    kinds = [_usual_kind(later, column) for column in range(min(width, LOOKED_AT))]
    if options.header_line is not None:
        return _stated(rows, options.header_line, width, kinds)
    if labels or key_column(kinds) is None:
        spanning = [one for one in body if _spans(one[1], used)] or body
        # "lat" and "lon" mark the header, should a row of wider titles stand above it.
        placed = (one for one in spanning[:3] if sum(bool(column_titles.site_field(cell)) for cell in one[1]) > 1)
        line, row = next(placed, spanning[0])
        return Heading(_fitted(row, later, width, kinds), line, kinds, line)
    start = _first_data(body, kinds, used)
    above = [(line, row) for line, row in body[:start] if _spans(row, used) and not _is_misfit(row, width)]
    best = _best(above, width) if above else None
    commented = commented_header(rows, body[start][0], width) if start < len(body) else None
    if best is None or is_outdone(best, commented) or is_metadata(best, body[:start], width, kinds):
        return _headless(rows, body[start:], width, kinds)
    line, row = best
    between = [one for one in body[:start] if one[0] > line]
    # Rows with figures where the time should be are damaged data, and reading them gives the right message.
    units = between if all(_is_about_columns(cells, kinds) for _, cells in between) else []
    titles = _fitted(row, later, width, kinds)
    if levels := _levels([one for one in body[:start] if one[0] < line], (line, titles), units, width):
        return Heading(titles, levels[-1][0], kinds, levels[0][0], [r for _, r in levels])
    notes = [f"Skipped line {n:,}, under the header: {quoted(' '.join(filter(None, r)))}." for n, r in units[:3]]
    return Heading(titles, units[-1][0] if units else line, kinds, line, notes=notes)


def _is_about_columns(row: list[str], kinds: list[str]) -> bool:
    """Units, or a row such as "Latitude, 47.1, 48.2" above dated rows."""
    figures = any(kind(cell) == "number" or re.search(r"\d[^\w ]\d|\d{3}", cell) for cell in row[:LOOKED_AT])
    return not figures or (kinds[0] == "date" and is_worded(row[0]))


def _usual_kind(rows: list[list[str]], column: int) -> str:
    kinds = Counter(kind(row[column]) for row in rows if column < len(row))
    del kinds["missing"]
    return kinds.most_common(1)[0][0] if kinds else "missing"


def _spans(row: list[str], width: int) -> bool:
    """Whether a row could be the header. Its first title may be empty or absent."""
    titles = sum(map(bool, row))
    return titles >= max(1, 0.6 * (width - 1)) and (titles > 1 or width == 1 or (width == 2 and not row[0]))


def _first_data(body: list[Row], kinds: list[str], width: int) -> int:
    seen_header, skipped = False, in_preamble(body, kinds, width)
    for place, (_, row) in enumerate(body):
        if not seen_header and _is_misfit(row, len(body[-1][1])) and _are_even(body[place + 1 :]):
            continue
        if place < skipped or not is_data(row, kinds) or (not seen_header and _numbers_columns(row, body[place + 1 :])):
            seen_header = seen_header or _spans(row, width)
            continue
        # A title can be a lone date or number, but more data do not follow it.
        after = body[place + 1][1] if place + 1 < len(body) else row
        before_header = any(column_titles.names_time(cell) for cell in after[:LOOKED_AT])
        if seen_header or is_data(after, kinds) or (_spans(row, width) and not before_header):
            return place
    return len(body)


def _are_even(rows: list[Row]) -> bool:
    """Whether these rows have one length, but for a few at the top."""
    return len(rows) > 3 and len({len(row) for _, row in rows[min(5, len(rows) // 4) :]}) == 1


def _numbers_columns(row: list[str], below: list[Row]) -> bool:
    """Whether a row of numbers is a header: 0, 1, 2, ..., or whole numbers above fractions."""
    if below and all(len(other) == len(row) + 1 and other[0].isdecimal() for _, other in below):
        # R writes no title over its row numbers. A first row that lacks a value would count on into the next.
        return any(other[-1] for _, other in below) and row[0] != str(int(below[0][1][0]) - 1)
    titles = row[not row[0] : filled(row)]
    if len(titles) < 2 or len(set(titles)) < len(titles) or not all(t.isascii() and t.isdigit() for t in titles):
        return False
    if titles == [str(number) for number in range(len(titles))] or (not row[0] and all(r[0] for _, r in below)):
        return True
    values = [cell for _, other in below for cell in other[:LOOKED_AT] if cell]
    like_names = min(map(len, titles)) > 2 or titles == [str(number + 1) for number in range(len(titles))]
    return len(below) >= 10 and like_names and not any(cell.lstrip("-").isdigit() for cell in values)


def _best(above: list[Row], width: int) -> Row:
    """The last row that names a time; failing that, words under a list of figures, or the first of the widest."""
    timed = [one for one in above if any(map(column_titles.names_time, one[1][:LOOKED_AT])) or names_times(one[1])]
    if timed:
        while len(timed) > 1 and are_units(timed[-1][1]) and len(timed[-1][1]) <= len(timed[-2][1]):
            timed.pop()
        return timed[-1]
    last = above[-1][1]
    worded = not (has_figures(last) or are_units(last) or last[0].endswith(":")) and filled(last) == width
    if worded and len(above) > 1 and has_figures(above[-2][1]) and is_worded(above[-2][1][0]) and width == 2:
        return above[-1]
    return max(above, key=lambda one: (filled(one[1]), -one[0]))


def _levels(above: list[Row], best: Row, below: list[Row], width: int) -> list[Row]:
    """The rows of a stacked header. It is one where a title is repeated or left out, or a row is labelled as names."""
    above, below = ([(line, _over_values(row, width)) for line, row in rows] for rows in (above, below))
    levels = [best, *below]
    for line, row in reversed(above):
        if sum(map(bool, row)) < 2 or (row[0] and len(row) < filled(best[1])):
            break
        levels.insert(0, (line, row))
    titles = [title for title in best[1] if title and not column_titles.may_name_time(title)]
    titles = [title for title in titles if not column_titles.may_flag(title)] or titles
    merged = any(cell and not title for _, row in below for title, cell in zip(best[1][1:], row[1:], strict=False))
    of_names = any(column_titles.plain(row[0]) in ("ticker", "symbols") for _, row in levels)
    is_stacked = len(set(titles)) < len(titles) or merged or of_names
    return [(line, row[:width]) for line, row in levels] if is_stacked and len(levels) > 1 else []


def _over_values(row: list[str], width: int) -> list[str]:
    """A full row that is one cell short has nothing over the dates."""
    return ["", *row] if len(row) == width - 1 and all(row) else row


def _is_misfit(row: list[str], width: int) -> bool:
    """Figures in a row of another length than the table's, such as a station's place."""
    return abs(len(row) - width) > 1 and kind(row[0]) == "number"


def _fitted(titles: list[str], data: list[list[str]], width: int, kinds: list[str]) -> list[str]:
    """Supply the one title that some writers leave out."""
    if len(titles) == width - 1 and any(len(row) == width and row[-1] for row in data):
        if kinds[:2] == ["date", "clock"]:
            return [titles[0], "time of day", *titles[1:]]
        # R writes no title over its row names.
        names = [row[0] for row in data]
        untitled = not column_titles.names_time(titles[0]) or kinds[:2] == ["number", "date"]
        if untitled and (kinds[0] == "date" or (len(set(names)) == len(names) and all(map(str.isdigit, names)))):
            return ["", *titles]
    return titles


def _headless(rows: list[Row], data: list[Row], width: int, kinds: list[str]) -> Heading:
    if not data:
        raise InputError(
            f"cannot find the table's header and rows. Set {option('header_line')} or {option('delimiter')}."
        )
    if (commented := commented_header(rows, data[0][0], width)) is not None:
        return Heading(commented[1], commented[0], kinds, commented[0], is_comment=True)
    above = [(line, row) for line, row in rows if line < data[0][0] and any(row) and not is_comment(row)]
    if (
        above
        and filled(above[-1][1]) > 1
        and not has_figures(above[-1][1])
        and column_titles.names_time(above[-1][1][0])
    ):
        return Heading(above[-1][1], above[-1][0], kinds, above[-1][0])  # Too short, as reading on will say.
    skipped = len(above)
    note = "There is no header, so the columns are numbered."
    if skipped:
        note += (
            f" Skipped {counted(skipped, 'line')} above the data; if one is the header, set {option('header_line')}."
        )
    return Heading(_numbered(width), data[0][0] - 1, kinds, notes=[note])


def _numbered(width: int) -> list[str]:
    return [f"column {number}" for number in range(1, width + 1)]


def _stated(rows: list[Row], line: int, width: int, kinds: list[str]) -> Heading:
    if line == 0:
        return Heading(_numbered(width), 0, kinds)
    titles = dict(rows).get(line)
    if titles is None:
        raise InputError(
            f"line {line:,} is empty or past the end, so it is not the header. Check {option('header_line')}."
        )
    if filled(titles) == 1 < width and titles[0].endswith(":"):  # "Values:" announces the data and names nothing.
        return Heading(_numbered(width), line, kinds, line)
    last, notes = line, []
    for number, row in [one for one in rows if one[0] > line and not is_comment(one[1])][:3]:
        if has_figures(row) or key_column(kinds) is None or is_data(row, kinds):
            break
        last = number
        notes.append(f"Skipped line {number:,}, under the header: {quoted(' '.join(filter(None, row)))}.")
    return Heading([cells.trim(titles[0].lstrip("#")), *titles[1:]], last, kinds, line, notes=notes)


def footnote_note(rows: list[list[str]]) -> list[str]:
    """Say which rows were dropped from the end."""
    said = [row for row in rows if any(row) and not is_comment(row)]
    if not said:
        return []
    return [f"Skipped {counted(len(said), 'line')} after the data, from {quoted(' '.join(filter(None, said[0])))}."]
