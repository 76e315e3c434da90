"""Headers of several rows, such as a row of stations over a row of variables."""

from dataclasses import replace

from tailwait._io import column_titles
from tailwait._io.options import ReadOptions
from tailwait._io.tables.sheet import Sheet
from tailwait._io.tables.table import choose_variable
from tailwait._text import printable

Levels = list[list[str]]
"""The rows of a header, each with a cell for every column."""


def flattened(sheet: Sheet, levels: Levels, options: ReadOptions) -> tuple[Sheet, ReadOptions]:
    """The sheet with one title for each column, and the options that are left to apply to it.

    `variable` chooses within a row. The series are named from the rows that tell the remaining columns apart.
    """
    own = [next((row[c] for row in reversed(levels) if row[c]), sheet.header[c]) for c in range(len(sheet.header))]
    values = [c for c in range(_n_leading(sheet, levels, own), len(own)) if _holds_values(sheet, c, own[c])]
    levels = _spread(levels, values)
    worded = [c for c in range(len(own)) if sheet.kind(c) == "text"]
    owners = _owners(levels, sorted(values + worded), values)
    values = [c for c in values if c not in owners]
    dropped: set[int] = set()
    if (level := variable_level([[row[c] for c in values] for row in levels], options.variable)) is not None:
        fields = levels.pop(level)
        names = list(dict.fromkeys(fields[c] for c in values))
        chosen = names[choose_variable(names, options.variable)]
        dropped = {c for c in values if fields[c] != chosen}
        values = [c for c in values if c not in dropped]
        sheet, options = replace(sheet, form=f"{sheet.form}, {printable(chosen)}"), replace(options, variable=None)
    telling = _telling(levels, values)
    titles = dict(enumerate(own)) | {c: " ".join(row[c] for row in telling if row[c]) for c in values}
    titles |= {c: f"{titles[owner]} {own[c]}" for c, owner in owners.items()}
    sheet = replace(sheet, header=list(titles.values()), flag_of={titles[c]: titles[owners[c]] for c in owners})
    return sheet.keep_columns([c for c in titles if owners.get(c, c) not in dropped]), options


def variable_level(levels: Levels, variable: str | None) -> int | None:
    """The row that holds the variable that is asked for, or else the fields of prices, of which one must be chosen."""
    for level, row in enumerate(levels):
        short = {column_titles.without_units(title) for title in set(row)}
        if variable is not None and (variable in row or column_titles.plain(variable) in short):
            return level
    return next((level for level, row in enumerate(levels) if {"Close", "Adj Close"} & set(row)), None)


def _n_leading(sheet: Sheet, levels: Levels, own: list[str]) -> int:
    """The first columns hold the time, unless the last does. They have nothing above, or are titled as its parts."""
    for column in range(0 if sheet.kind(len(own) - 1) == "date" else 1, len(own)):
        # Under a station's name, "mm" is a unit.
        labels = (row[column] for row in levels if row[column] not in ("", row[0]))
        is_part = column_titles.date_part(own[column]) and all(map(column_titles.is_meaningful, labels))
        if any(levels[0][: column + 1]) and not is_part:
            return column
    return len(own)


def _holds_values(sheet: Sheet, column: int, title: str) -> bool:
    if column_titles.names_time(title):
        return False
    return sheet.kind(column) == "number" or (sheet.kind(column) == "empty" and bool(title))


def _spread(levels: Levels, values: list[int]) -> Levels:
    """Above a full row, a label also covers the empty cells after it, as a merged cell does."""
    last_full = max((level for level, row in enumerate(levels) if all(row[c] for c in values)), default=0)
    spread = [list(row) for row in levels]
    for row in spread[:last_full]:
        for column in range(1, len(row)):
            row[column] = row[column] or row[column - 1]
    return spread


def _owners(levels: Levels, columns: list[int], values: list[int]) -> dict[int, int]:
    """A column that only adds a label to those of the values before it, or is labelled a flag, is about them."""
    owners: dict[int, int] = {}
    owner = values[0] if values else 0
    for column in (c for c in columns if c > owner):
        differing = [(row[owner], row[column]) for row in levels if row[owner] != row[column]]
        if differing and all(not theirs or column_titles.flag_title(its) == (True, "") for theirs, its in differing):
            owners[column] = owner
        else:
            owner = column
    return owners


def _telling(levels: Levels, values: list[int]) -> Levels:
    """One row that tells the columns apart; failing that, each that helps."""

    def n_names(rows: Levels) -> int:
        return len({tuple(row[c] for row in rows) for c in values})

    for row in levels:
        if n_names([row]) == len(values) and all(row[c] for c in values):
            return [row]
    telling: Levels = []
    for row in levels:
        if n_names([*telling, row]) > n_names(telling):
            telling.append(row)
    return telling or levels[:1]
