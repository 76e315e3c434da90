"""Which line above the data is the header, and where the data begin. Each text is made of a known top and body."""

import pytest

import tailwait as tw
from reading import A, N, but, lines
from tailwait._io.formats import delimited
from tailwait._io.options import ReadOptions

DATED, PAIRS = lines("{t:%F},{a},{b}"), lines("{t:%F},{a}")
BARE, PARTS = lines("{a},{b},{a}"), lines("{t:%Y,%m,%d},{a},{b}")
NAMED = lines("Inn,{t:%F},{a}")


def sheet_of(text, **options):
    return delimited.read(text.encode(), ReadOptions(**options), [])[0]


def titles_over(top, body, **options):
    """Also checks that the data are the whole body and nothing else."""
    sheet = sheet_of(top + body, **options)
    assert (sheet.place(0), sheet.n_rows) == (f"line {len(top.splitlines()) + 1}", len(body.splitlines()))
    return ",".join(sheet.header)


HEADED = {
    # name: the lines above the data, the data, the titles
    "the last line that names a time": ("date,of,export\ndate,a,b\n", DATED, "date,a,b"),
    "two lines of units that name the time": ("date,a,b\nyyyy-mm-dd,mm,mm\nyyyy-mm-dd,in,in\n", DATED, "date,a,b"),
    "titles like units under a shorter line": ("time,in,UTC\nyr,mo,dy,mm,cm\n", PARTS, "yr,mo,dy,mm,cm"),
    "the widest line of words": ("River,flow\nwhen,a,b\n", DATED, "when,a,b"),
    "the first of the widest": ("when,a,b\nsome,more,words\n", DATED, "when,a,b"),
    "words under a list of figures": ("height,120\narea,88\nwhen,a\n", PAIRS, "when,a"),
    "words under one figure": ("height,120\nwhen,a\n", PAIRS, "when,a"),
    "two titles over two words": ("when,a\nsome,words\n", PAIRS, "when,a"),
    "numbers as names over units": ("when,101\n-,mm\n", PAIRS, "when,101"),
    "numbers as names over words": (",101\nsome,words\n", PAIRS, ",101"),
    "one title with a colon": ("When:,a,b\n", DATED, "When:,a,b"),
    "a colon over names": ("Rivers\nGauge:,when\n", lines("Inn,{t:%F}"), "Gauge:,when"),
    "a time with a colon under a title": ("Rivers\nDate:,a\n", PAIRS, "Date:,a"),
    "a date as the title": ("2020-05-01\ndate,a,b\n", DATED, "date,a,b"),
    "two dates as the title": ("2019-05-01,2019-05-30\ndate,a,b\n", DATED, "date,a,b"),
    "a station's place": ("47.1,11.3,580,1,2,3\n47.2,11.4,590,1,2,3\na,b,c\n", BARE, "a,b,c"),
    "a comment under a legend": ("a is,the flow,in cfs\n# date,a,b\n", DATED, "date,a,b"),
    "a comment above the header": ("# date,x,y\nwhen,a,b\n", DATED, "when,a,b"),
    "a comment of words under the header": ("when,a,b\n# x,y,z\n", DATED, "when,a,b"),
    "a comment of times under the header": ("date,a,b\n# time,y,z\n", DATED, "date,a,b"),
    "the last comment": ("# x,y,z\n# when,a,b\n", DATED, "when,a,b"),
    "a comment over units": ("# x,y,z\n# when,a,b\n# -,mm,mm\n", DATED, "when,a,b"),
    "a comment that names times like units": ("# a,list,of,five,words\n#yr,mo,dy,mm,cm\n", PARTS, "yr,mo,dy,mm,cm"),
    "a # with a cell to itself": ("#,when,a,b\n", DATED, "when,a,b"),
    "a # over the dates": ("#,a,b\n", DATED, ",a,b"),
    "a list in brackets": ("#LAYOUT(timestamp,a,b)\n", DATED, "timestamp,a,b"),
    "brackets that list no time": ("#when,a (m,s)\n", DATED, "when,a (m,s)"),
    "no title over a clock": ("date,a\n", lines("{t:%F},{t:%R},{a}"), "date,time of day,a"),
    "no title over the dates": ("a,b\n", DATED, ",a,b"),
    "no title over row numbers": ("date,a\n", lines("{k},{t:%F},{a}"), ",date,a"),
    "no title over a flag": ("date,a\n", lines("{t:%F},{a},E"), "date,a,flag"),
    "no title over a flag beside years": ("year,a\n", lines("{n},{a},E", n=range(1990, 2020)), "year,a,flag"),
    "no title over a flag beside numbers": ("a,b\n", lines("7,{a},E"), "a,b,flag"),
    "no title over a flag beside fractions": ("a,b\n", lines("{k}.5,{a},E"), "a,b,flag"),
    "a date over a title that names the time": ("2019-05-01,2019-05-30,5\nsite,date,a\n", NAMED, "site,date,a"),
    "a long list of facts": ("".join(f"fact {c},1,2\n" for c in "abcdefghijkl") + "date,a,b\n", DATED, "date,a,b"),
    "a short fact over the header": ("height,120\nwhen,a,b\nsome,words\n", DATED, "when,a,b"),
    "names and facts in rows of their own length": ("Rivers\ndate,a,b\nArea,120\n", DATED, "date,a,b"),
    "a comment with a title too many": ("# x,y,z,w\nwhen,a,b\n", DATED, "when,a,b"),
    "a first row with no values": ("when,a,b\n", "2019-04-29,,\nlost\n" + DATED, "when,a,b"),
    "a lone word that names a time": ("Date\nwhen,a,b\n", DATED, "when,a,b"),
    "words with a colon under names": ("Gauge,101\nValues:,now\n", PAIRS, "Gauge,101"),
    "numbers beside a word": ("when,101,205\n", DATED, "when,101,205"),
    "a separator after each row": ("when,a\n", lines("{t:%F},{a},"), "when,a"),
    "columns counted from 0": ("0,1,2\n", lines("{k},5,{k}"), "0,1,2"),
    "columns counted from 1 over fractions": ("1,2,3\n", BARE, "1,2,3"),
    "stations' numbers over fractions": ("101,205,307\n", BARE, "101,205,307"),
    "numbers after an empty title": (",7,3\n", lines("{k},5,{k}"), ",7,3"),
    "numbers over R's row numbers": ("7,3\n", lines("{n},{a},{b}", n=range(1, N + 1)), ",7,3"),
}


@pytest.mark.parametrize(("top", "body", "titles"), HEADED.values(), ids=HEADED)
def test_the_header(top, body, titles):
    assert titles_over(top, body) == titles


HEADLESS = {
    "facts with figures": ("station,Inn\nheight,580\n", PAIRS),
    "a fact with a date": ("station,name,Inn\nfile,time,2020-02-01\n", DATED),
    "facts with colons": ("Station:,Inn\nRiver:,Inn\n", lines("{a},{b}")),
    "facts of unequal length": ("station,name,Inn\nheight,580\n", DATED),
    "a dated fact before words": ("Station\n1980-01-01,161.5\nmoved\nValues\n", PAIRS),
    "ten dated facts": ("Station\n" + "1980-01-01,161.5\n" * 10 + "moved\nValues\n", PAIRS),
    "a dated fact that is too long": ("Station\n1980-01-01,1,2\nValues\n", PAIRS),
    "a dated fact that is too short": ("Station\n1980-01-01,1\nValues\n", DATED),
    "a dated fact in words": ("Station\n1980-01-01,moved\nValues\n", PAIRS),
    "a place of another length": ("47.1,11.3,580,1,2\n", BARE),
    "a comment that is too short": ("# x,y,z\n# a,b\n", DATED),
    "a comment over one column": ("# flow\n", lines("{a}")),
    "short whole numbers first": ("", "12,7,30\n" + BARE),
    "equal whole numbers first": ("", "100,100,300\n" + BARE),
    "whole numbers here and there": ("", "101,205,307\n" + BARE + "1.5,-2,2.5\n"),
    "whole numbers over few rows": ("", "101,205,307\n" + "".join(BARE.splitlines(True)[:9])),
    "a whole number beside fractions": ("", "101,20.5,30.5\n" + BARE),
    "a date with few values first": ("", "2019-04-30,,,,,\n" + lines("{t:%F}" + ",{a}" * 5)),
    "a dated fact in the first line": ("1980-01-01,161.5\nmoved\nValues\n", PAIRS),
    "a comment that is too long": ("# x,y,z,w\n", DATED),
    "some short whole numbers first": ("", "120,7,300\n" + BARE),
    "one whole number": ("", "101\n" + lines("{a}")),
    "a first row that lacks a value": ("", "1,2.5\n" + lines("{n},{a},{b}", n=range(2, N + 2))),
    "first cells that are often empty": ("", ",7,3\n,8,4\n" + lines("{k},5,{k}")),
    "a first value that is absent": ("", "NA,1.5,2.5\n" + BARE),
}


@pytest.mark.parametrize(("top", "body"), HEADLESS.values(), ids=HEADLESS)
def test_no_header(top, body):
    width = body.splitlines()[-1].count(",") + 1
    assert titles_over(top, body) == ",".join(f"column {number + 1}" for number in range(width))


@pytest.mark.parametrize(
    ("top", "n_early"),
    [("date,a\n", 3), ("", 11)],
    ids=["under the header", "too many for facts"],
)
def test_data_before_two_lines_of_words_are_not_dropped_as_facts(top, n_early):
    rows = PAIRS.splitlines(True)
    assert sheet_of("".join([top, *rows[:n_early], "power\nlost\n", *rows, *rows])).words(0)[0] == "2019-05-01"


def test_data_before_one_line_of_words_are_not_dropped_as_facts():
    assert sheet_of("Station\n2019-04-29,NA\n2019-04-30,1.5\noff\n" + PAIRS).place(0) == "line 2"


def test_the_notes_say_what_was_skipped():
    assert sheet_of(DATED).notes == ["There is no header, so the columns are numbered."]
    assert sheet_of("Station\n\nValues\n" + DATED).notes == [
        "There is no header, so the columns are numbered. Skipped 2 lines above the data; "
        "if one is the header, set --header-line (tw.read: header_line=)."
    ]
    assert sheet_of("date,a,b\n,mm,in\n\nArea,120,88\n" + DATED).notes == [
        "Skipped line 2, under the header: 'mm in'.",
        "Skipped line 4, under the header: 'Area 120 88'.",
    ]


@pytest.mark.parametrize(
    ("text", "form"),
    [
        ("date,a,b\n" + DATED, "comma-separated text"),
        ("Rivers\ndate,a,b\n" + DATED, "comma-separated text with its header on line 2"),
        ("#date,a,b\n" + DATED, "comma-separated text with its header in a comment on line 1"),
        ("Rivers\n,a,b\ndate,Q,Q\n,cfs,cfs\n" + DATED, "comma-separated text with a header of 3 rows"),
        ("date;a\n" + lines("{t:%F};{k},5"), "semicolon-separated text with decimal commas"),
        ("a\n" + lines("{a}"), "text"),
    ],
)
def test_the_account_of_the_form(text, form):
    assert sheet_of(text).form == form


@pytest.mark.parametrize(
    ("top", "around"),
    [("one\n# two\ndate,a,b\n,mm,mm\n", ["one", "# two"]), ("one\n# two\n", ["one", "# two"]), ("date,a,b\n", [])],
)
def test_the_lines_that_may_declare_codes_are_those_around_the_table(top, around):
    kept = sheet_of(top + DATED + "# three\nfour,\n").preamble
    assert list(filter(None, kept.splitlines())) == [*around, "# three", "four,"]


STATED = {
    # name: the lines above the data, the data, header_line, the titles
    "a comment": ("x,y,z\n# when,a,b\n", DATED, 2, "when,a,b"),
    "units and a comment below": ("when,a,b\n# 1,2,3\n-,mm,mm\n-,x,y\n", DATED, 1, "when,a,b"),
    "a damaged first row": ("when,a,b\n", "3O.4.19,1.5,2.5\n" + DATED, 1, "when,a,b"),
    "words as data": ("p,q\n", lines("x,y"), 1, "p,q"),
    "a first row with no values": ("a,b,c\n", "NA,NA,NA\n" + BARE, 1, "a,b,c"),
    "a line that announces the data": ("Inn\nValues:\n", DATED, 2, "column 1,column 2,column 3"),
    "a colon over one column": ("Flow:\n", lines("{a}"), 1, "Flow:"),
    "a colon in the first title": ("When:,a,b\n", DATED, 1, "When:,a,b"),
    "none, over counting numbers": ("", "0,1,2\n" + BARE, 0, "column 1,column 2,column 3"),
    "none, with a short first row": ("", "2019-04-30,1.5\n" + DATED, 0, "column 1,column 2,column 3"),
    "none, under a comment": ("Inn\n# x,y,z\n", DATED, 0, "column 1,column 2,column 3"),
}


@pytest.mark.parametrize(("top", "body", "line", "titles"), STATED.values(), ids=STATED)
def test_a_stated_header(top, body, line, titles):
    assert titles_over(top, body, header_line=line) == titles


def test_only_lines_with_content_count_as_skipped():
    assert sheet_of("Inn\n,,,,\n# x\n" + DATED, header_line=0).notes == ["Skipped 1 line above the data."]


@pytest.mark.parametrize(
    ("top", "titles"),
    [
        ("Rivers,,\n,a,b\ndate,Q,Q\n", "date,a,b"),
        (",x,y\nRivers\n,a,b\ndate,Q,Q\n", "date,a,b"),
        ("Ticker,a,b\ndate,x,y\n", "date,a,b"),
        (",x,y\ndate,a,b\n", "date,a,b"),
    ],
)
def test_the_rows_next_to_the_header_name_the_series_only_if_it_cannot(top, titles):
    assert titles_over(top, DATED) == titles


def test_repeated_titles_of_flags_and_times_ask_for_no_further_row():
    top = "date,a,flag,date,b,flag\n,mm,,,in,\n"
    assert titles_over(top, lines("{t:%F},{a},E,{t:%F},{b},E")) == "date,a,flag,date,b,flag"


@pytest.mark.parametrize("damaged", ["2019-04-3O,1.5,2.5", "30/04,NA,NA"])
def test_a_damaged_first_row_is_data_and_not_units(damaged):
    assert titles_over("date,a,b\n", f"{damaged}\n{DATED}") == "date,a,b"


def test_a_header_that_is_far_too_short_is_refused():
    with pytest.raises(tw.InputError, match="line 2 has 7 cells but the header has 2"):
        sheet_of("date,a\n" + lines("{t:%F}" + ",{a}" * 6))


def test_a_first_value_in_words_leaves_its_row_as_data():
    assert titles_over("site,date,a\n", lines("Inn,{t:%F},{a}", a=but(A, 0, "off"))) == "site,date,a"
    assert titles_over("Rivers\nsite,date,a\n", NAMED) == "site,date,a"


def test_a_header_of_several_rows_is_told_by_a_title_that_is_left_out():
    assert titles_over("date,a,\n,flow,level\n", DATED) == "date,flow,level"
    assert titles_over("date,a,\n,mm,\n", lines("{t:%F},{a},")) == "date,a,"


def test_a_table_of_words_has_its_header_in_the_first_full_line():
    assert titles_over("Rivers\nname,land,sea\n", lines("Inn,Tirol,Black")) == "name,land,sea"


@pytest.mark.parametrize("top", ["a,b\ndate,Q,Q\n", "date,Q,Q\na,b\n", "date,Q,Q\n,a,b\n"])
def test_a_row_of_names_stands_over_the_values(top):
    assert titles_over(top, DATED) == "date,a,b"


def test_a_header_of_several_rows_begins_at_its_first():
    assert sheet_of("one\n,a,b\ndate,Q,Q\n" + DATED).preamble == "one\n"


def test_a_short_table_is_not_judged_by_a_longer_one_below():
    assert sheet_of("date,a,b\n" + DATED + "\nyear,n,m,s\n" + lines("{k},1,2,3") * 3).header == ["date", "a", "b"]


def test_a_point_may_part_thousands_only_among_semicolons():
    rows = lines("{t:%F};1.234")
    assert sheet_of("date,a\n" + rows.replace(";", ",")).dot_is_decimal
    assert not sheet_of("date;a\n" + rows).dot_is_decimal


def test_a_comment_under_the_data_is_no_header():
    assert sheet_of(DATED + "# date,x,y\n").header == ["column 1", "column 2", "column 3"]


def test_a_short_line_above_a_header_of_several_rows_is_no_part_of_it():
    assert titles_over("By,Ann\n,a,b,c\ndate,Q,Q,Q\n", lines("{t:%F},{a},{b},{a}")) == "date,a,b,c"


def test_a_stated_delimiter_and_decimal_mark_overrule_what_the_text_suggests():
    assert sheet_of("date:a\n" + lines("{t:%F}:{a}"), delimiter=":").header == ["date", "a"]
    assert sheet_of("date;a\n" + lines("{t:%F};1,234"), decimal=",").numbers(1, ReadOptions())[0] == 1.234


@pytest.mark.parametrize(("n_later", "first"), [(15, "2019-05-01"), (14, "1980-01-01")])
def test_dated_facts_need_three_times_as_many_rows_of_data(n_later, first):
    text = "Station\n" + "1980-01-01,161.5\n" * 5 + "moved\nValues\n" + "".join(PAIRS.splitlines(True)[:n_later])
    assert sheet_of(text).words(0)[0] == first
