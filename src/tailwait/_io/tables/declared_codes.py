"""Numbers that the lines above a table declare to mean "no value"."""

import re

import numpy as np

from tailwait._io import column_titles
from tailwait._io.options import ReadOptions, option
from tailwait._io.tables.sheet import Sheet
from tailwait._text import counted, listed

_ABSENT = r"missing|no[ _-]?data|no value|fill[ _]?value|rinval|invalid|not available|fehl(?:wert|kennung|end)|manquant"
_NUMBER = r"(?<![0-9.])(?:-|(?<![\w-]))[0-9]+(?:\.[0-9]+)?(?:e[-+]?[0-9]+)?(?![\w%/]|[-.:][0-9])"
_AFTER = re.compile(rf"(?:{_ABSENT})[^0-9|;()]{{0,100}}?({_NUMBER}(?:(?:[, ]+(?:or |and )?){_NUMBER})*)(?! *=)", re.I)
_BEFORE = re.compile(rf"({_NUMBER})[\"']?[ =:,;-]+(?:[a-z]+ ){{0,2}}[\"']?(?:{_ABSENT})", re.I)
_CODE_LIKE = re.compile(r"-.*[1-9].*|(99|888|777)[0-9]*(\.[0-9]+)?|32767|65535|.*e\+?[1-9][0-9]", re.I)
"""In "missing values: 12" the number is a count."""


def find(sheet: Sheet, values: list[int]) -> dict[int, list[float]]:
    """The codes of each of these columns that has any. A line that starts with a column's title is about it alone."""
    codes: dict[int, list[float]] = {}
    for line in sheet.preamble.split("\n"):
        if not re.search(_ABSENT, line, re.I):
            continue
        said = " ".join(_BEFORE.findall(line) or _AFTER.findall(line))
        numbers = [float(word) for word in re.findall(_NUMBER, said, re.I) if _CODE_LIKE.fullmatch(word)]
        subject = column_titles.plain(re.split("[=:]", line)[0])
        for column in [c for c in values if column_titles.plain(sheet.header[c]) == subject] or values:
            codes[column] = codes.get(column, []) + numbers
    return {column: numbers for column, numbers in codes.items() if numbers}


def remove(
    sheet: Sheet, wanted: list[int], values: list[int], read: dict[int, np.ndarray], options: ReadOptions
) -> list[str]:
    """Put into `read` the numbers of each `wanted` column that has a code, without it. Returns the notes."""
    counts: dict[float, int] = {}
    for column, codes in find(sheet, values).items() if options.finds_codes else ():
        if column not in wanted or sheet.kind(column) != "number":
            continue
        numbers = read[column] if column in read else sheet.numbers(column, options)
        # 99 may be declared for the wind's speed, and is still a direction.
        for code in sorted(set(codes), reverse=True):
            found = numbers == code
            if found.any() and (code < 0 or code >= 999 or code == np.nanmax(numbers)):
                numbers, counts[code] = np.where(found, np.nan, numbers), counts.get(code, 0) + int(found.sum())
        read[column] = numbers
    if not counts:
        return []
    said = listed([f"{code:.10g} ({counted(count, 'value')})" for code, count in counts.items()])
    return [f"Read {said} as missing, as the file declares. Keep such values with {option('missing', 'none')}."]
