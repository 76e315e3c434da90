"""Which columns are flags, whose they are, and which values they rule out."""

import numpy as np
import pandas as pd
import pytest

from sheets import DAYS, NOISE, ROWS, N, but_one, cycle, first, sheet_of
from tailwait._io.options import ReadOptions
from tailwait._io.tables import declared_codes, flags

MOSTLY = but_one(0, 1)
COUNTS = ROWS % 3
TEXT = cycle("A", "B")
KEEP = "Keep such values with --keep-flagged (tw.read: keep_flagged=True)."


def test_the_words_that_mean_a_bad_value():
    bad = "bad,Suspect,suspicious,doubtful,dubious,questionable,invalid,erroneous,error,errors,wrong,faulty,rejected"
    bad += ",unreliable,sensor_fault,nonfunctional,fail,failed,QC failure,missing,absent,accumulated,fehlerhaft,falsch"
    bad += ",zweifelhaft,douteux,not valid,out of range,outside_valid_range,very probably bad"
    good = ",good,ok but suspect,valid if bad,no error,not bad,non-suspect,corrected error,within error,badger,default"
    good += ",outside,in range,estimated from a bad day"
    assert list(filter(flags.means_bad, f"{bad},{good}".split(","))) == bad.split(",")


IS_FLAG = {
    # name: the other columns, the title, the cells, whether they are flags
    "words under a sure title": ({}, "water quality", TEXT, True),
    "words under a doubtful title": ({}, "status", TEXT, True),
    "words about an absent column": ({}, "pump status", TEXT, False),
    "words about a column": ({"pump": NOISE}, "pump status", TEXT, True),
    "nothing under a doubtful title": ({}, "status", [""] * N, False),
    "words under another title": ({}, "sky", TEXT, False),
    "codes under a long title with a q": ({"uantity": NOISE}, "quantity", COUNTS, False),
    "days in a total": ({}, "days of accumulation", ROWS, True),
    "two answers": ({}, "outlier", ROWS % 2, True),
    "a count of outliers": ({}, "outlier", COUNTS, False),
    "answers about a column": ({"a": NOISE}, "a_valid", ROWS % 2, True),
    "answers about an absent column": ({}, "a_valid", ROWS % 2, False),
    "codes of validity": ({}, "Validity", COUNTS, True),
    "twelve codes": ({"a": NOISE}, "Q_a", ROWS % 12, True),
    "thirteen": ({"a": NOISE}, "Q_a", ROWS % 13, False),
    "shares": ({"a": NOISE}, "a_qc", ROWS / 39, True),
    "shares under a doubtful title": ({"a": NOISE}, "Q_a", ROWS / 39, False),
    "fractions over 1": ({"a": NOISE}, "a_qc", ROWS / 38, False),
    "fractions under 0": ({"a": NOISE}, "a_qc", ROWS / 40 - 0.01, False),
    "codes under a sure title": ({}, "flag", COUNTS, True),
    "fractions under a sure title": ({}, "flag", COUNTS / 2, False),
    "codes about an absent column": ({}, "flood_flag", MOSTLY, False),
    "a doubtful title, twice": ({"Q|2": COUNTS}, "Q", COUNTS, True),
    "QC beside measurements": ({"a": NOISE, "b": COUNTS}, "QC", ROWS // 29, True),
    "QC that is often set": ({"a": NOISE}, "QC", ROWS // 28, False),
    "QC that is mostly empty": ({"a": NOISE}, "QC", but_one(np.nan, 1), True),
    "QC among counts": ({"ON": COUNTS, "site": [f"s{row}" for row in ROWS]}, "QC", MOSTLY, False),
    "a status": ({"a": NOISE}, "Status", MOSTLY, True),
    "a discharge": ({"a": NOISE}, "Q", MOSTLY, False),
}


@pytest.mark.parametrize(("others", "title", "cells", "expected"), IS_FLAG.values(), ids=IS_FLAG)
def test_a_titled_flag(others, title, cells, expected):
    sheet = sheet_of({title: cells} | others)
    assert (0 in flags.find(sheet, sheet.every)) == expected


def test_a_column_that_the_layout_attaches_is_a_flag_unless_it_is_measured():
    sheet = sheet_of({"a": NOISE, "p": cycle("<", "e"), "q": COUNTS, "r": NOISE}, flag_of=dict.fromkeys("pqr", "a"))
    assert flags.find(sheet, sheet.every) == [1, 2]


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ([NOISE, cycle("abcde", "B")], [2]),
        ([NOISE, cycle("abcdef", "B")], []),
        ([NOISE, cycle("1st", "B", "C")], []),
        ([NOISE, cycle(*"ABCDEFGHIJKL")], [2]),
        ([NOISE, cycle(*"ABCDEFGHIJKLM")], []),
        ([TEXT, TEXT, NOISE], []),
        ([NOISE, [0] * 38 + [1, 2], NOISE, MOSTLY], [2, 4]),
        ([NOISE, [0] * 37 + [1, 2, 3]], []),
        ([NOISE, but_one(0, np.nan)], []),
        ([NOISE, COUNTS], []),
        ([ROWS, MOSTLY], []),
        ([cycle("x.y"), MOSTLY], []),
        ([NOISE, MOSTLY] * 26, list(range(2, 53, 2))),
        ([NOISE] * 25 + [MOSTLY] + [NOISE] * 25, []),
        ([NOISE] * 25 + [TEXT] + [NOISE] * 25, [26]),
    ],
)
def test_flags_without_a_header(columns, expected):
    sheet = sheet_of([DAYS, *columns])
    assert flags.find(sheet, sheet.every[1:]) == expected


def test_digits_are_no_flags_in_a_table_without_times_or_after_the_time():
    sheet = sheet_of([NOISE, MOSTLY])
    assert flags.find(sheet, [0, 1]) == flags.find(sheet, [1]) == []


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        # Values are single letters. Each has the numbers of its flags, counted from 0 among all columns.
        ("a,b,Q_a", {"a": [2], "b": []}),
        ("a,b,flag", {"a": [2], "b": [2]}),
        ("flag,a,b", {"a": [0], "b": [0]}),
        ("a,b,flag,c", {"a": [], "b": [2], "c": []}),
        ("a,valid,b", {"a": [1], "b": [1]}),
        ("a,comment,b", {"a": [1], "b": [1]}),
        ("a,flag,b,flag|2", {"a": [1], "b": [3]}),
        ("flag,a,flag|2,b", {"a": [0], "b": [2]}),
        ("a,b,days of accumulation", {"a": [], "b": [2]}),
        ("a,rain_flag", {"a": [1]}),
        ("a,b,rain_flag", {"a": [], "b": []}),
        ("a,rain,rain_flag", {"a": []}),
    ],
)
def test_whose_a_flag_is(header, expected):
    sheet = sheet_of(dict.fromkeys(header.split(","), NOISE))
    values = [c for c, title in enumerate(sheet.header) if len(title) == 1]
    marked = [c for c in sheet.every if c not in values and sheet.header[c] != "rain"]
    assert {sheet.header[c]: flags.of(sheet, c, marked, values) for c in values} == expected


def test_a_flag_passes_over_an_empty_column_only_if_that_has_no_title():
    untitled, titled = (
        sheet_of({"a": NOISE, title: [""] * N, "flag": TEXT, "b": NOISE}) for title in ("column 2", "c")
    )
    assert [flags.of(sheet, 0, [2], [0, 1, 3]) for sheet in (untitled, titled)] == [[2], []]


def screen(columns, index=DAYS, fields=None, /, **options):
    """The rows that the flags rule out of a column `a` before them, and the notes."""
    sheet, notes = sheet_of({"a": NOISE} | columns, **fields or {}), []
    numbers = flags.screened(sheet, [0], [0], sheet.every[1:], index, ReadOptions(**options), notes)
    return np.flatnonzero(np.isnan(numbers[0])).tolist(), notes


MONTHS = pd.date_range("2020", periods=N, freq="MS")


@pytest.mark.parametrize(
    ("columns", "index", "rows"),
    [
        ({"qartod": first(*range(10))}, DAYS, [3, 4, 9]),
        ({"a_qc_agg": first(*range(10))}, DAYS, [3, 4, 9]),
        ({"Qualitaet_Byte": first(*range(10))}, DAYS, [5, 7, 8]),
        ({"flag": first(*range(10))}, DAYS, []),
        ({"days of accumulation": first("1", "", "2", "0", "11")}, DAYS, [2, 4]),
        ({"mflag": first("", "T", ""), "qflag": first("", "", "X", "0")}, DAYS, [2]),
        ({"a_ATTRIBUTES": first(",,7", "T,,W", ", X,7", ",I,7,0700", "T,X")}, DAYS, [2, 3]),
        ({"a_ATTRIBUTES": first(",,,7", ",a,,W", ",,X,7", ",,I,7,1,", ",a,W", ",,W,1,")}, MONTHS, [2, 3]),
        ({"a_ATTRIBUTES": first(",,7", ",X,X,7")}, pd.Index(ROWS), []),
        ({"valid": first("1", "0", "-1", "2", "No", "yes")}, DAYS, [1, 2, 4]),
        ({"outlier": first("0", "1", "2", "TRUE", "f")}, DAYS, [1, 3]),
        ({"comment": first("", "suspect", "bad storm")}, DAYS, [1]),
        ({"flag": first("", "suspect", "bad sensor")}, DAYS, [1, 2]),
    ],
)
def test_the_values_that_a_flag_rules_out(columns, index, rows):
    assert screen(columns, index)[0] == rows
    assert screen(columns, index, keep_flagged=True) == ([], [])


def test_a_legend_explains_the_first_word_of_a_code():
    assert screen({"flag": first("G", "X 12", "Y")}, DAYS, {"preamble": "X = doubtful, Y = estimated"})[0] == [1]


def kept(title, codes):
    example = f"{title}={codes.split(', ')[-1]}"
    return (
        f"Kept the values that '{title}' flags as {codes}. If a flag marks bad values, leave them out as in "
        f"--missing '{example}' (tw.read: missing='{example}')."
    )


def test_the_note_lists_the_unusual_flags_from_the_commonest():
    columns = {"flag": ["Z", "bad", "bad", "Y", "Y", "", *["G"] * 34]}
    left_out = f"Left out 2 values that 'flag' marks as bad or suspect. {KEEP}"
    assert screen(columns) == ([1, 2], [left_out, kept("flag", "Y, Z")])
    assert screen(columns, missing="flag=Y") == ([1, 2, 3, 4], [left_out])


def test_a_mark_is_unusual_however_common_it_is():
    attached = {"flag_of": {"p": "a"}}
    assert screen({"p": but_one("e", "")}, DAYS, attached)[1] == [kept("p", "e")]
    assert screen({"p": but_one(8, 5)}, DAYS, attached)[1] == [kept("p", "5")]


def test_flags_that_say_where_a_value_is_from_get_no_note():
    titles = ["QN_3", "QN", "Qualitaets_Niveau", "source_flag", "S_FLAG", "mflag", "qflag", "a_ATTRIBUTES"]
    assert screen(dict.fromkeys(titles, cycle(1, 2))) == ([], [])


@pytest.mark.parametrize(("count", "more"), [(3, []), (5, ["Kept flagged values too in grade, status."])])
def test_three_flags_get_a_note_each(count, more):
    titles = ["flag", "quality", "qc", "grade", "status"]
    notes = screen(dict.fromkeys(titles[:count], but_one("G", "Y")))[1]
    assert notes == [kept(title, "Y") for title in titles[:3]] + more


def test_one_of_several_codes_can_be_listed_and_only_a_mark_needs_no_title():
    columns = {"p": first("A", "A:e", "e", "P")}
    assert screen(columns, missing="p=e")[0] == screen(columns, DAYS, {"flag_of": {"p": "a"}}, missing="e")[0] == [1, 2]
    assert (screen(columns, missing="p=A:e")[0], screen(columns, missing="e")[0]) == ([1], [])


def test_only_words_of_doubt_in_a_column_are_verdicts():
    sheet = sheet_of([cycle("ok", "Suspect"), cycle("absent", "missing", "accumulated"), cycle("bad storm")])
    assert [flags.holds_verdicts(sheet, column) for column in range(3)] == [True, False, False]


def test_the_words_that_declare_a_code():
    words = "missing,no data,NODATA,no value,_FillValue,null value,bad_value,undef,RINVAL,invalid,not available"
    words = f"{words},Fehlwert,Fehlkennung,fehlend,manquant".split(",")
    found = {word: declared_codes.find(sheet_of({"a": [1]}, preamble=f"{word}: -77"), [0]) for word in words}
    assert {word: set(codes.get(0, ())) for word, codes in found.items()} == {word: {-77} for word in words}


def test_a_flag_without_a_header_is_about_the_column_before_it():
    sheet = sheet_of([NOISE, TEXT, NOISE, TEXT])
    assert [flags.of(sheet, column, [1, 3], [0, 2]) for column in (0, 2)] == [[1], [3]]


def test_flags_after_all_the_values_are_about_the_whole_row():
    sheet = sheet_of([NOISE, NOISE, TEXT, TEXT])
    assert flags.of(sheet, 0, [2, 3], [0, 1]) == [2, 3]
