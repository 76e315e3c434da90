"""Numbers that the lines around a table declare to mean "no value"."""

import re

import numpy as np

from tailwait._io import column_titles
from tailwait._io.options import ReadOptions, option
from tailwait._io.tables.sheet import Sheet
from tailwait._text import counted, listed

_ABSENT = (
    r"missing|no[ _-]?data|no value|(?:fill|null|nan|bad)[ _]?value|undef|rinval|invalid|not available"
    r"|fehl(?:wert|kennung|end)|manquant"
)
_NUMBER = r"(?<![0-9.])(?:-|(?<![\w-]))[0-9]+(?:\.[0-9]+)?(?:e[-+]?[0-9]+)?(?![\w%/]|[-.:][0-9])"
_AFTER = re.compile(rf"(?:{_ABSENT})[^0-9|;()]{{0,100}}?({_NUMBER}(?:(?:[, ]+(?:or |and )?){_NUMBER})*)(?! *=)", re.I)
_BEFORE = re.compile(rf"({_NUMBER})[\"']?[ =:,;-]+(?:[a-z]+ ){{0,2}}[\"']?(?:{_ABSENT})", re.I)
_CODE_LIKE = re.compile(r"-.*[1-9].*|(99|888|777)[0-9]*(\.[0-9]+)?|32767|65535|.*e\+?[1-9][0-9]", re.I)
"""In "missing values: 12" the number is a count."""
_OUTRIGHT = re.compile(
    rf"(?:{_ABSENT})(?:[ _](?:value|data|code))*(?:[ \t\"']*[:=,;\t ]|s? (?:is|are)(?: [a-z]+ (?:as|by|with))?)"
    rf"[ \t\"']*({_NUMBER})(?! *(?:=|[a-z%]))|(?![1-9]\b)({_NUMBER}) *= *[\"']?(?:{_ABSENT})",
    re.I,
)
"""Said so plainly that any number may be a code. "9 = missing" explains a flag."""
_TALLY = re.compile(rf"\b(?:number|count|total|percent|days|rows)(?: of)? (?:{_ABSENT})[a-z ]*[:=,;\t] *[0-9]", re.I)
_LONG_CODE = 999


def find(sheet: Sheet, values: list[int]) -> dict[int, list[float]]:
    """The codes of each of these columns that has any. A line that starts with a column's title is about it alone."""
    codes: dict[int, list[float]] = {}
    for line in sheet.preamble.split("\n"):
        if not re.search(_ABSENT, line, re.I) or _TALLY.search(line):
            continue
        said = " ".join(_BEFORE.findall(line) or _AFTER.findall(line))
        numbers = [float(word) for word in re.findall(_NUMBER, said, re.I) if _CODE_LIKE.fullmatch(word)]
        numbers += [float(after or before) for after, before in _OUTRIGHT.findall(line)]
        subject = column_titles.plain(re.split("[=:]", line)[0])
        for column in [c for c in values if column_titles.plain(sheet.header[c]) == subject] or values:
            codes[column] = codes.get(column, []) + numbers
    return {column: numbers for column, numbers in codes.items() if numbers}


def remove(
    sheet: Sheet, wanted: list[int], values: list[int], read: dict[int, np.ndarray], options: ReadOptions
) -> list[str]:
    """Put into `read` the numbers of each `wanted` column that has a code, without it. Returns the notes."""
    counts: dict[float, int] = {}
    kept: dict[str, int] = {}
    for column, codes in find(sheet, values).items() if options.finds_codes else ():
        if column not in wanted or sheet.kind(column) != "number":
            continue
        numbers = read[column] if column in read else sheet.numbers(column, options)
        for code in sorted(set(codes), reverse=True):
            found, spelled = numbers == code, f"{code:.10g}"
            if not found.any():
                continue
            if _CODE_LIKE.fullmatch(spelled):  # 99 may be declared for the wind's speed, and is still a direction.
                sure = code < 0 or code >= _LONG_CODE or code == np.nanmax(numbers)
            else:
                sure = code >= _LONG_CODE and not (numbers[~found] > code / 2).any()
                if not sure and spelled not in options.missing:
                    kept[spelled] = kept.get(spelled, 0) + int(found.sum())
            if sure:
                numbers, counts[code] = np.where(found, np.nan, numbers), counts.get(code, 0) + int(found.sum())
        read[column] = numbers
    notes = [
        f"Kept {code} ({counted(count, 'value')}), which the file seems to declare missing but could be measured. "
        f"Leave it out with {option('missing', code)}."
        for code, count in kept.items()
    ]
    if counts:
        said = listed([f"{code:.10g} ({counted(count, 'value')})" for code, count in counts.items()])
        notes.append(
            f"Read {said} as missing, as the file declares. Keep such values with {option('missing', 'none')}."
        )
    return notes
