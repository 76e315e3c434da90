"""Columns of quality flags: which they are, whose they are, and which values they rule out."""

import re

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from tailwait._io import cells, column_titles
from tailwait._io.options import ReadOptions, option, quoted
from tailwait._io.tables.sheet import Sheet
from tailwait._text import counted, listed, printable

_FEW_CODES = 12
"""A numeric flag has no more distinct values than this; a measurement has."""
_USUAL_CODE = 0.7
"""Under a doubtful title, a flag must say the same of this share of the rows, as "good" does."""
_CODES_BELOW = -999
"""A flag on such a value needs no note, as the value will be found missing anyway."""
_BAD = re.compile(
    r"bad|suspect|suspicious|doubtful|dubious|questionable|invalid|erroneous|errors?|wrong|faulty|rejected|unreliable"
    r"|fault|nonfunctional|fail(ed|s|ure)?|missing|absent|accumulated|fehlerhaft|falsch|zweifelhaft|douteuse|douteux"
)
_REASSURING = {"good", "valid", "ok", "no", "not", "non", "corrected", "within"}
_ANSWERS = {True: {"true", "t", "yes", "y"}, False: {"false", "f", "no", "n"}}
_SCHEMES = {"qartod|qc_agg$": ("3", "4", "9"), "qualitaets?_byte": ("5", "7", "8")}
"""By the flag's title, the bad codes: IOOS's suspect, failed and missing, and the values that DWD objects to."""
_NOT_ON_QUALITY = re.compile(r"\w+_attributes|(m|s|measurement|source)_?flag|qn(_\w+)?|qualitaets?_niveau")
"""Flags of NOAA and DWD that say where a value is from or how far it was checked, and are no cause for a note."""
NOAA = "that failed NOAA's quality checks"


def means_bad(meaning: str) -> bool:
    words = re.findall(r"[^\W\d_]+", meaning.lower())
    if words[:2] == ["not", "valid"] or (words[:1] in (["out"], ["outside"]) and "range" in words):
        return True
    return bool(words) and words[0] not in _REASSURING and any(map(_BAD.fullmatch, words[:3]))


def find(sheet: Sheet, columns: list[int]) -> list[int]:
    """Those of these columns that hold flags. The title must say so, and the cells agree."""
    untitled = [c for c in columns if column_titles.is_placeholder(sheet.header[c])]
    marks = [c for c in untitled if sheet.is_near_an_end(c) and _are_marks(sheet, c, columns)]
    if marks or any(sheet.kind(c) == "text" for c in untitled):  # Then each series may have its own.
        marks = [c for c in untitled if _are_marks(sheet, c, columns)]
    return sorted({*marks, *(c for c in columns if _is_flag(sheet, c, columns))})


def _is_flag(sheet: Sheet, column: int, columns: list[int]) -> bool:
    title, kind = sheet.header[column], sheet.kind(column)
    if title in sheet.flag_of:
        return kind != "number" or _has_few_codes(sheet, column)
    if not column_titles.may_flag(title):
        return False
    if column_titles.counts_days_in_a_total(title):
        return True
    sure, subject = column_titles.flag_title(title)
    owned = _named_owner(sheet, column, columns) is not None
    if kind != "number":
        return owned or sure or (kind == "text" and not subject)
    if column_titles.verdict(title) is not None and "validity" not in title.lower():
        return (owned or not subject) and sheet.n_distinct(column) <= 2  # Not a count of such cases.
    if owned:  # A daily flag may be the share of its hours that were good.
        shares = sheet.numbers_or_nan(column)
        return _has_few_codes(sheet, column) or (sure and not ((shares < 0) | (shares > 1)).any())
    # "flood_flag" and "air_quality" are series, unless there is a column "flood" or "air".
    if subject or not _has_few_codes(sheet, column):
        return False
    if (sure and len(title) > 2) or sheet.header.count(title) > 1:
        return True
    # Among other small counts, QC is Quebec.
    others = (c for c in columns if c != column and sheet.kind(c) == "number")
    hinted = sure or title.lower() == "status"
    return hinted and _is_mostly_one(sheet, column) and any(not _has_few_codes(sheet, c) for c in others)


def _is_mostly_one(sheet: Sheet, column: int) -> bool:
    return sheet.columns[column].value_counts(dropna=False).max() > _USUAL_CODE * sheet.n_rows


def holds_verdicts(sheet: Sheet, column: int) -> bool:
    """Whether a cell is just a word such as "suspect". Ice that is "absent" says nothing about other columns."""
    words = {word.lower() for word in sheet.distinct(column, _FEW_CODES)}
    return any(map(_BAD.fullmatch, words - {"missing", "absent", "accumulated"}))


def _has_few_codes(sheet: Sheet, column: int, most: int = _FEW_CODES) -> bool:
    return sheet.n_distinct(column) <= most and sheet.is_whole(column)


def _are_marks(sheet: Sheet, column: int, columns: list[int]) -> bool:
    """In a table without a header, a few short words that follow numbers, or a few digits that follow fractions."""
    if sheet.kind(column) == "text":
        words = sheet.distinct(column, _FEW_CODES + 1)
        short = len(words) <= _FEW_CODES and all(len(word) <= 5 and not word[0].isdigit() for word in words)
        return short and any(sheet.kind(c) == "number" for c in columns if c < column)
    is_dated = len(columns) < len(sheet.header)
    if not (is_dated and column - 1 in columns and sheet.kind(column) == sheet.kind(column - 1) == "number"):
        return False
    digits = _has_few_codes(sheet, column, 3) and not sheet.blank(column).any()
    return digits and _is_mostly_one(sheet, column) and not sheet.is_whole(column - 1)


def _named_owner(sheet: Sheet, flag: int, columns: list[int]) -> int | None:
    """The column that a flag's title names: RR for Q_RR, "Max Temp (C)" for "Max Temp Flag"."""
    subject = column_titles.flag_title(sheet.header[flag])[1]
    if column_titles.names_remarks(subject):
        subject = subject.rpartition("_")[0]
    near = sorted((c for c in columns if c != flag), key=lambda c: abs(c - flag + 0.5)) if subject else []
    for named in (column_titles.plain, column_titles.without_units):
        if (owner := next((c for c in near if named(sheet.header[c]) == subject), None)) is not None:
            return owner
    return None


def _owners(sheet: Sheet, flag: int, flags: list[int], values: list[int]) -> list[int]:
    """A flag that names no column is about the one before it, unless it is the only such flag."""
    title = sheet.header[flag]
    values = [c for c in values if not column_titles.is_placeholder(sheet.header[c]) or not sheet.blank(c).all()]
    if title in sheet.flag_of:
        return [c for c in values if sheet.header[c] == sheet.flag_of[title]]
    if (owner := _named_owner(sheet, flag, values)) is not None:
        return [owner]
    counts_days = column_titles.counts_days_in_a_total(title)
    if column_titles.may_flag(title) and column_titles.flag_title(title)[1] and not counts_days:
        return values if len(values) == 1 and _named_owner(sheet, flag, sheet.every) is None else []
    before, alike = [c for c in values if c < flag], [c for c in flags if sheet.header[c] == title]
    if len(alike) > 1 and values and alike[0] < values[0]:  # Here each flag comes before its value.
        return [c for c in values if c > flag][:1]
    of_rows = column_titles.verdict(title) is not None or column_titles.names_remarks(title)
    # Without a header, a flag amid the values shows that each has its own.
    follows_one = column_titles.is_placeholder(title) and before and any(before[0] < c < before[-1] for c in flags)
    alone = len(alike) == 1 and (of_rows or not (follows_one or any(c > flag for c in values)))
    return values if not before or (alone and not counts_days) else before[-1:]


def of(sheet: Sheet, column: int, flags: list[int], values: list[int]) -> list[int]:
    """Those of the `flags` that are about this column."""
    return [flag for flag in flags if column in _owners(sheet, flag, flags, values)]


def screened(
    sheet: Sheet,
    wanted: list[int],
    values: list[int],
    flags: list[int],
    times: pd.Index,
    options: ReadOptions,
    notes: list[str],
) -> dict[int, np.ndarray]:
    """The numbers of each `wanted` column that has a flag, without those flagged as bad. Adds its notes."""
    numbers: dict[int, np.ndarray] = {}
    left_out: dict[str, int] = {}
    unexplained: dict[str, list[str]] = {}
    for flag in flags:
        owners = [c for c in _owners(sheet, flag, flags, values) if c in wanted and sheet.kind(c) == "number"]
        if not owners:
            continue
        (rows, codes), title = sheet.coded(flag), sheet.header[flag]
        bad, why = _bad_codes(sheet, flag, codes, times)
        listed_by_user = np.array([_is_listed(sheet, title, code, options) for code in codes])
        for column in owners:
            series = numbers[column] if column in numbers else sheet.numbers(column, options)
            series = np.where(listed_by_user[rows], np.nan, series)
            counts = np.bincount(rows[~np.isnan(series)], minlength=len(codes))
            if not options.keep_flagged and counts[bad].any():
                left_out[why] = left_out.get(why, 0) + int(counts[bad].sum())
                series = np.where(bad[rows], np.nan, series)
            numbers[column] = series
            counts = np.bincount(rows[series > _CODES_BELOW], minlength=len(codes)) * ~bad
            met = [codes[k] for k in np.argsort(-counts, kind="stable") if counts[k]]
            # The commonest code says that all is well, unless a blank does.
            blank_is_usual = title in sheet.flag_of and sheet.kind(flag) == "text"
            unusual = list(filter(None, met if blank_is_usual else met[1:]))
            settled = options.keep_flagged or listed_by_user.any() or why == NOAA
            if unusual and not settled and not _NOT_ON_QUALITY.fullmatch(column_titles.plain(title)):
                unexplained[title] = unusual
    notes += [left_out_note(count, why) for why, count in list(left_out.items())[:5]]
    notes += note_on_unexplained(unexplained)
    return numbers


def _is_listed(sheet: Sheet, title: str, code: str, options: ReadOptions) -> bool:
    """As "title=code". A mark on the values needs no title, and one of several ("A:e") will do."""
    forms = {f"{title}={one}" for one in [code, *code.split(":")]}
    if title in sheet.flag_of:
        forms.update(set(code.split(":")).intersection(options.missing_words))
    return not forms.isdisjoint(options.missing)


def note_on_unexplained(unexplained: dict[str, list[str]]) -> list[str]:
    notes = [
        f"Kept the values that {quoted(title)} flags as {listed(codes)}. If a flag marks bad values, "
        f"leave them out as in {option('missing', f'{title}={codes[-1]}')}."
        for title, codes in list(unexplained.items())[:3]
    ]
    return notes + ([f"Kept flagged values too in {listed(list(unexplained)[3:])}."] if len(unexplained) > 3 else [])


def _bad_codes(sheet: Sheet, flag: int, codes: list[str], times: pd.Index) -> tuple[np.ndarray, str]:
    """Which of a flag's codes rule a value out, and the words for such values."""
    title, name = column_titles.plain(sheet.header[flag]), quoted(sheet.header[flag])
    if title.endswith("_attributes"):
        return np.array([_noaa_quality_flag(code, times).isalpha() for code in codes]), NOAA
    before = column_titles.plain(sheet.header[flag - 1]).replace("_", "")
    if (before, title.replace("_", "")) in (("measurementflag", "qualityflag"), ("mflag", "qflag")):
        return np.array([code.isalpha() for code in codes]), NOAA
    if column_titles.counts_days_in_a_total(title):
        return np.array([code.isdigit() and int(code) > 1 for code in codes]), f"that {name} shows to span several days"
    known = [code for pattern, bad in _SCHEMES.items() if re.search(pattern, title) for code in bad]

    def is_bad(code: str) -> bool:
        # A comment such as "bad storm" may well stand beside a true extreme.
        says_so = means_bad(code) and not (column_titles.names_remarks(title) and " " in code)
        return says_so or code in known or _is_bad_in(sheet.preamble, code.partition(" ")[0])

    bad = np.array([is_bad(code) for code in codes]) | _answers_badly(sheet, flag, codes)
    return bad, f"that {name} marks as bad or suspect"


def _noaa_quality_flag(attributes: str, times: pd.Index) -> str:
    """It is the second of a day's attributes, and the third of a month's. Yearly summaries have none."""
    parts = [part.strip() for part in attributes.split(",")]
    if not isinstance(times, pd.DatetimeIndex):
        return ""
    if (times[:100].day == 1).all():
        return parts[2] if len(parts) in (4, 6) else ""
    return parts[1] if len(parts) > 2 else ""


def _answers_badly(sheet: Sheet, flag: int, codes: list[str]) -> np.ndarray:
    """False, 0 or -1 under "valid"; true or 1 under "outlier"."""
    if (good := column_titles.verdict(sheet.header[flag])) is None:
        return np.zeros(len(codes), bool)
    numbers = pd.to_numeric(np.array(codes, object), errors="coerce")
    bad = numbers <= 0 if good else numbers == 1
    # Some schemes number from 0 for a good value, and then 0 is the usual code.
    if good and 2 * cells.flags(pc.equal(sheet.text(flag), "0")).sum() > sheet.n_rows:
        bad = numbers < 0
    return bad | np.array([code.lower() in _ANSWERS[not good] for code in codes])


def _is_bad_in(legend: str, code: str) -> bool:
    """As in `1='suspect'`, `1 doubtful` or `"A","Accumulated"`."""
    if not code or not legend:
        return False
    entry = rf"(?<![\w.-]){re.escape(code)}[\"']?(?:[ \t]*[=:,;-][ \t]*|[ \t]+)[\"']?([^\W\d]+(?: [^\W\d]{{2,}})?)"
    return any(map(means_bad, re.findall(entry, legend)))


def left_out_note(count: int, why: str) -> str:
    return f"Left out {counted(count, 'value')} {why}. Keep such values with {option('keep_flagged', True)}."


def note_on_unknown(sheet: Sheet, flags: list[int], options: ReadOptions) -> list[str]:
    """A mistyped `missing="Q=1"` would otherwise do nothing, unremarked."""
    titles = [sheet.header[c] for c in flags]
    strays = [word for word in options.missing if "=" in word[1:] and word.rpartition("=")[0] not in titles]
    if not strays:
        return []
    return [f"{printable(strays[0])} names no column of flags. There are: {listed(titles) or 'none'}."]
