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
_QARTOD = {"3", "4", "9"}
"""Suspect, failed and missing, in the scheme that ocean observatories share."""
_NOT_ON_QUALITY = re.compile(r"\w+_attributes|(m|s|measurement|source)_?flag|qn(_\w+)?|qualitaets?_\w+")
"""Flags of NOAA and DWD that say where a value is from or how far it was checked, and are no cause for a note."""
NOAA = "that failed NOAA's quality checks"


def means_bad(meaning: str) -> bool:
    words = re.findall(r"[^\W\d_]+", meaning.lower())
    if words[:2] == ["not", "valid"] or (words[:1] in (["out"], ["outside"]) and "range" in words):
        return True
    return bool(words) and words[0] not in _REASSURING and any(map(_BAD.fullmatch, words[:3]))


def find(sheet: Sheet, columns: list[int]) -> list[int]:
    """Those of these columns that hold flags. The title must say so, and the cells agree."""
    return [c for c in columns if _is_flag(sheet, c, columns)]


def _is_flag(sheet: Sheet, column: int, columns: list[int]) -> bool:
    title = sheet.header[column]
    if title in sheet.flag_of:
        return sheet.kind(column) != "number" or _has_few_codes(sheet, column)
    if column_titles.is_placeholder(title):
        return _are_marks(sheet, column, columns)
    if not column_titles.may_flag(title):
        return False
    kind = sheet.kind(column)
    if column_titles.counts_days_in_a_total(title):
        return True
    sure, subject = column_titles.flag_title(title)
    owned = _named_owner(sheet, column, columns) is not None
    if column_titles.verdict(title) is not None and kind == "number" and "validity" not in title.lower():
        return (owned or not subject) and sheet.columns[column].dropna().nunique() <= 2  # Not a count of such cases.
    if kind != "number":
        return owned or ((sure or not subject) and (kind == "text" or sure))
    # "flood_flag" and "air_quality" are series, unless there is a column "flood" or "air".
    if owned:  # A daily flag may be the share of its hours that were good.
        shares = pd.to_numeric(np.array(sheet.words(column), object), errors="coerce") if sure else np.array([2])
        return _has_few_codes(sheet, column) or not ((shares < 0) | (shares > 1)).any()
    # Among other small counts, QC is Quebec.
    others = (c for c in columns if c != column and sheet.kind(c) == "number")
    if subject or not _has_few_codes(sheet, column):
        return False
    if (sure and len(title) > 2) or sheet.header.count(title) > 1:
        return True
    hinted = sure or title.lower() == "status"
    return hinted and _is_mostly_one(sheet, column) and any(not _has_few_codes(sheet, c) for c in others)


def _is_mostly_one(sheet: Sheet, column: int) -> bool:
    return sheet.columns[column].value_counts(dropna=False).max() > _USUAL_CODE * sheet.n_rows


def holds_verdicts(sheet: Sheet, column: int) -> bool:
    """Whether a cell is just a word such as "suspect". Ice that is "absent" says nothing about other columns."""
    words = {cells.trim(str(word)).lower() for word in sheet.columns[column].unique()[:_FEW_CODES]}
    return any(map(_BAD.fullmatch, words - {"missing", "absent", "accumulated"}))


def _has_few_codes(sheet: Sheet, column: int) -> bool:
    return sheet.share_whole(column) == 1 and sheet.columns[column].nunique() <= _FEW_CODES


def _are_marks(sheet: Sheet, column: int, columns: list[int]) -> bool:
    """In a table without a header, a few short words that follow numbers, or a few digits that follow fractions."""
    if sheet.kind(column) == "number":
        dated = len(columns) < len(sheet.header)
        if not (dated and column - 1 in columns and sheet.kind(column - 1) == "number"):
            return False
        if len(set(sheet.columns[column].array[:8])) > 3:  # Spares a wide table the counting.
            return False
        digits = sheet.share_whole(column) == 1 and sheet.columns[column].nunique() <= 3
        digits = digits and not sheet.blank(column).any()
        return digits and _is_mostly_one(sheet, column) and sheet.share_whole(column - 1) < 1
    if sheet.kind(column) != "text":
        return False
    words = sheet.text(column).unique().to_pylist()
    short = len(words) <= _FEW_CODES and all(len(word) <= 5 and not word[:1].isdigit() for word in words)
    return short and any(sheet.kind(c) == "number" for c in columns if c < column)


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
        return values if len(values) == 1 and _named_owner(sheet, flag, [*range(len(sheet.header))]) is None else []
    before, alike = [c for c in values if c < flag], [c for c in flags if sheet.header[c] == title]
    if len(alike) > 1 and values and alike[0] < values[0]:  # Here each flag comes before its value.
        return [c for c in values if c > flag][:1]
    of_rows = column_titles.verdict(title) is not None or column_titles.names_remarks(title)
    alone = len(alike) == 1 and (of_rows or not any(c > flag for c in values))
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
        coded, title = sheet.text(flag).dictionary_encode(), sheet.header[flag]
        rows, codes = np.asarray(coded.indices), coded.dictionary.to_pylist()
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
        # The quality flag is the second; monthly summaries put the count of missing days, often blank, before it.
        monthly = isinstance(times, pd.DatetimeIndex) and bool((times.day == 1).all())
        parts = [code.split(",") for code in codes]
        if monthly:
            return np.array([len(part) == 4 and part[2].strip().isalpha() for part in parts]), NOAA
        return np.array([len(part) > 2 and part[1].strip().isalpha() for part in parts]), NOAA
    before = column_titles.plain(sheet.header[flag - 1]).replace("_", "")
    if (before, title.replace("_", "")) in (("measurementflag", "qualityflag"), ("mflag", "qflag")):
        return np.array([code.isalpha() for code in codes]), NOAA
    if column_titles.counts_days_in_a_total(title):
        return np.array([code.isdigit() and int(code) > 1 for code in codes]), f"that {name} shows to span several days"
    qartod = "qartod" in title or title.endswith("qc_agg")
    # A comment such as "bad storm" may well stand beside a true extreme.
    plain = [means_bad(code) and not (column_titles.names_remarks(title) and " " in code.strip()) for code in codes]
    bad = np.array([(qartod and code in _QARTOD) or _is_bad_in(sheet.preamble, code) for code in codes]) | plain
    return bad | _answers_badly(sheet, flag, codes), f"that {name} marks as bad or suspect"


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
