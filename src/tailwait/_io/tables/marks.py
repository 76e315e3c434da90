"""Numbers that carry a mark, as in 43.0* or <0.1. The marks become a column of flags."""

import re
from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from tailwait._io import column_titles
from tailwait._io.options import ReadOptions
from tailwait._io.tables.sheet import Sheet, text_column

_SIGNS = "[*#?!~^<>\N{DAGGER}\N{DOUBLE DAGGER}]{1,3}"
_LETTER = r"[AC-FHJLNP-SU-Zac-jnp-z]"
"""Not k, M, B, G or T, which may multiply the number, nor a letter that is mistyped for 0 or 1."""
_MARK = rf"{_SIGNS}|{_LETTER}|\([A-Za-z*]+\)|\[[A-Za-z*]+\]|[)\]]"
_MARKED = rf"^(?P<before>{_SIGNS})? ?(?P<number>[-+]?[0-9.,]*[0-9]) ?(?P<after>{_MARK})?$"
_FIGURES = "0123456789.,+- "


def split(sheet: Sheet, options: ReadOptions) -> Sheet:
    """A cell that is listed as `missing` stays whole."""
    listed = pa.array([word.lower() for word in options.missing_words], pa.large_string())
    header, columns, flag_of = list(sheet.header), list(sheet.columns), dict(sheet.flag_of)
    for column in reversed(range(len(header))):
        if header[column] not in (options.series_column, options.time_column) and _has_marks(sheet, column):
            text = sheet.text(column)
            parts = pc.extract_regex(pc.if_else(pc.is_in(pc.utf8_lower(text), listed), None, text), _MARKED)
            marks = pc.binary_join_element_wise(parts.field("before"), parts.field("after"), pa.scalar("", text.type))
            numbers = pc.if_else(parts.is_null(), text, parts.field("number"))
            columns[column : column + 1] = [text_column(numbers), text_column(marks)]
            header.insert(column + 1, f"{header[column]} mark")
            flag_of[header[column + 1]] = header[column]
    return replace(sheet, header=header, columns=columns, flag_of=flag_of) if flag_of != sheet.flag_of else sheet


def _has_marks(sheet: Sheet, column: int) -> bool:
    """A letter on most cells is a unit or part of a name, and so is any mark under a title for names or times."""
    title = sheet.header[column]
    if sheet.is_numeric(column) or sheet.kind(column) not in ("number", "text") or title in sheet.flag_of:
        return False
    names_rows = column_titles.names_time(title) or column_titles.date_part(title) or column_titles.site_field(title)
    if column == sheet.time or names_rows or column_titles.flag_title(title)[0]:
        return False
    is_label = column_titles.names_identifier(title) or column_titles.series_rank(title) is not None
    if is_label and sheet.is_whole(column):
        return False
    first_cells = sheet.columns[column].iloc[:50]
    if sheet.kind(column) == "text" and not any(re.match(_MARKED, str(cell)) for cell in first_cells):
        return False
    form, text = _MARK if sheet.kind(column) == "number" else _SIGNS, sheet.text(column)
    rest = pc.ascii_trim(text, _FIGURES)
    found = [word for word in rest.unique()[:1000].to_pylist() if re.fullmatch(form, word)]
    candidates = text.filter(pc.is_in(rest, pa.array(found, rest.type)))
    return bool(pc.any(pc.match_substring_regex(candidates, _MARKED)).as_py())
