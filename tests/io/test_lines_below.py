"""Where a table ends, and what becomes of rows of odd length, in text and in workbooks."""

import csv

import openpyxl
import pytest

import tailwait as tw
from reading import DAYS, A, B, N, but, holds, lines, noted
from tailwait._io import open_input
from tailwait._io.formats import delimited
from tailwait._io.options import ReadOptions

BODY = lines("{t:%F},{a},{b}")
ROWS = BODY.splitlines(True)
DATED = "date,a,b\n" + BODY
LONG = "site,date,a,b\n" + lines("Inn,{t:%F},{a},{b}")
YEARS = "year,a,b\n" + lines("{n},{a},{b}", n=range(1990, 2020))
BARE = "a,b,c\n" + lines("{a},{b},{a}")
OTHER = lines("{t:%F},{b},{a}")


def sheet_of(text, **options):
    return delimited.read(text.encode(), ReadOptions(**options), [])[0]


def second_table(start, header):
    return (
        f"Read only the first table; a second table starts at line {start}. "
        f"Read that one with --header-line {header} (tw.read: header_line={header})."
    )


@pytest.mark.parametrize(
    ("table", "below", "said"),
    [
        (DATED, "Total,1,2\n\n# checked\nSource: FOEN\n", "2 lines after the data, from 'Total 1 2'"),
        (YEARS, "Mean,1,2\n", "1 line after the data, from 'Mean 1 2'"),
        (BARE, "Source: FOEN,,\n", "1 line after the data, from 'Source: FOEN'"),
        (LONG, "Inn,all,1,2\n", "1 line after the data, from 'Inn all 1 2'"),
        ("a,b,date\n" + lines("{a},{b},{t:%F}"), "Mean,1\n", "1 line after the data, from 'Mean 1'"),
        (LONG, "FTR,30\n", "1 line after the data, from 'FTR 30'"),
    ],
)
def test_footnotes_are_skipped_with_a_note(table, below, said):
    sheet = sheet_of(table + below)
    assert (sheet.n_rows, sheet.notes) == (N, [f"Skipped {said}."])


@pytest.mark.parametrize(
    ("table", "last"),
    [
        (DATED, "31 Mayo,1,2"),
        (DATED, "31st,1,2"),
        (BARE, "3.5 m,,"),
        (DATED, "Q2 19,1,2"),
        (DATED, "NA,1,2"),
        (DATED, ",,"),
        (BARE, "off,1,2"),
        (LONG, "Inn,May 31 2019,1,2"),
        (LONG, "Isar,2019-05-31,1,2"),
        ("a\n" + lines("{a}"), "off"),
    ],
)
def test_a_last_row_that_may_be_data_is_kept(table, last):
    sheet = sheet_of(f"{table}{last}\n")
    assert (sheet.n_rows, sheet.notes) == (N + 1, [])


@pytest.mark.parametrize(
    ("table", "last"), [(LONG, "Inn,2019"), (DATED, "2019-05-31,1"), ("site,date,a\n" + lines("x,{t:%F},{a}"), "y,20")]
)
def test_a_last_line_that_is_cut_short_is_no_footnote(table, last):
    with pytest.raises(tw.InputError, match="the last line, 32, is cut short"):
        sheet_of(table + last)


@pytest.mark.parametrize(
    ("table", "between", "start", "header"),
    [
        (DATED, "\nwhen,p,q\n", 33, 33),
        (DATED, ",,\nwhen,p,q\n", 33, 33),
        (DATED, "Levels\nwhen,p,q\n", 32, 33),
        (DATED, "date,p,q\n", 32, 32),
        (DATED, ",p,q\n", 32, 32),
        (DATED, "\n\nLevels,by day\nwhen,p,q\n-,mm,mm\n", 34, 35),
        (DATED, "\nx,y,z\nwhen,p,q\nmore,words\n", 33, 34),
        (DATED, "\nh,mm,cm\n-,in,in\n", 33, 33),
        (DATED, "\np,q\n", 33, 33),
        (DATED, "\nLevels\nwhen,,q\n", 33, 34),
        ("a (m),b,c\n" + lines("{t:%F},{a},{b}"), "a (m),b,c\n", 32, 32),
        (DATED, "Levels\ndate,a,b\n", 32, 33),
        (DATED, "date,a,b\ndate,a,b\n", 32, 33),
        (DATED, "date,a,b\n", 32, 32),
        (BARE, "Levels\nwhen,p,q\n", 32, 33),
    ],
)
def test_a_second_table_is_left_with_a_note_on_where_it_is(table, between, start, header):
    sheet = sheet_of(table + between + OTHER)
    assert (sheet.n_rows, sheet.notes) == (N, [second_table(start, header)])


@pytest.mark.parametrize(
    ("table", "more", "n_more"),
    [
        (DATED, "\n" + OTHER, N),
        (DATED, "date,a,b\n" + BODY, N),
        (DATED, "date,a,b\n" + "".join(ROWS[1:]), N - 1),
        (DATED, "\nsee,NA,NA\n" + OTHER, N + 1),
        (DATED, "power,was,lost\n" + OTHER, N + 1),
        (LONG, "site,date,a,b\n" + lines("Isar,{t:%F},{b},{a}"), N),
        (LONG, "site,date,a,b\n" + lines("Inn,{t:%F},{b},{a}", DAYS + N * DAYS.freq), N),
        ("date,river,a\n" + lines("{t:%F},Inn,{a}"), "date,river,a\n" + lines("{t:%F},Isar,{b}"), N),
        ("date,depth,a\n" + lines("{t:%F},5,{a}"), "date,depth,a\n" + lines("{t:%F},50,{b}"), N),
    ],
)
def test_a_table_that_goes_on_is_read_whole(table, more, n_more):
    sheet = sheet_of(table + more)
    assert (sheet.n_rows, sheet.notes) == (N + n_more, [])


@pytest.mark.parametrize(("between", "line"), [("site,date,a,b\n", 32), ("\nriver,when,p,q\n", 33)])
def test_a_second_table_of_the_same_station_and_times(between, line):
    sheet = sheet_of(LONG + between + lines("Inn,{t:%F},{b},{a}"))
    assert (sheet.n_rows, sheet.notes) == (N, [second_table(line, line)])


@pytest.mark.parametrize(
    ("n_first", "n_second", "options", "is_skipped"),
    [(19, 40, {}, True), (20, 90, {}, False), (12, 39, {}, False), (12, 90, {"header_line": 2}, False)],
)
def test_a_short_first_table_gives_way_to_a_far_longer_one(n_first, n_second, options, is_skipped):
    text = "".join(["Inn\ndate,a,b\n", *ROWS[:n_first], "date,p,q\n", *(ROWS * 3)[:n_second]])
    sheet = sheet_of(text, **options)
    skipped = (["date", "p", "q"], n_second, ["Skipped a short table at line 2, above the data."])
    kept = (["date", "a", "b"], n_first, [second_table(n_first + 3, n_first + 3)])
    assert (sheet.header, sheet.n_rows, sheet.notes) == (skipped if is_skipped else kept)


def test_rows_that_are_commented_out_get_a_note_but_other_comments_none():
    text = "".join(["\n# x,y,z\ndate,a,b\n#first,1,2\n", *ROWS[:5], "# checked, twice\n#later,3,4\n", *ROWS[5:]])
    sheet = sheet_of(text)
    assert (sheet.n_rows, sheet.notes) == (N, ["Skipped 2 rows marked with #, from '#first,1,2'."])
    assert [sheet.place(row) for row in (0, 4, 5)] == ["line 5", "line 9", "line 12"]
    assert not sheet_of(text.replace(",", " ")).notes[1:]
    assert not sheet_of("a\n1.5\n# checked\n2.5\n").notes


def test_short_lines_lack_their_last_cells():
    sheet = sheet_of("date,a,b,\n2019-04-28,1,2\n2019-04-29,3\n  \n2019-04-30\n" + BODY)
    assert [sheet.words(column)[:4] for column in (1, 2)] == [["1", "3", "", ""], ["2", "", "", ""]]
    assert sheet.notes == [
        "2 lines had fewer cells than the header, first line 3. "
        "The cells lacking were taken to be the last ones, and are missing."
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("date a b\n2019-04-30 1\n" + BODY.replace(",", " "), "line 2 has 2 cells but the header has 3"),
        ("date,a\n" + lines("{t:%F},{a},,5"), "line 2 has 4 cells"),
        (DATED + "2019-05-31,1,2,5\n", "line 32 has 4 cells"),
        (DATED + "2019-05-31,1,2,E,5\n", "line 32 has 5 cells"),
        (DATED + "2019-05-31,1,2,2019-06-01\n", "line 32 has 4 cells"),
        ("date,a,site\n" + lines("{t:%F},{a},Inn") + "2019-05-31,1,Inn,Tirol\n", "line 32 has 4 cells"),
        ("date,a,site\n" + lines("{t:%F},{a},{s}", s=but(["Inn"] * N, 8, '"Inn')), "line 10 opens a quote"),
        ('date,a,b\n2019-04-29,1,2\n2019-04-30,"1,2\n' + BODY, "line 3 opens a quote"),
    ],
)
def test_a_line_whose_cells_may_have_moved_is_refused(text, message):
    with pytest.raises(tw.InputError, match=message):
        sheet_of(text)


@pytest.mark.parametrize(("header", "title"), [("date,a,b\n", "flag"), ("", "column 4")])
def test_words_after_the_last_value_are_a_column_of_flags(header, title):
    sheet = sheet_of(header + BODY + "2019-05-31,1,-2,not,,checked\n2019-06-01,1,NA,lost\n2019-06-02,1,<2,E\n")
    assert (sheet.header[3:], sheet.words(3)[N - 1 :]) == ([title], ["", "not checked", "lost", "E"])


def test_a_line_break_in_a_cell_does_not_upset_the_numbering():
    sheet = sheet_of("date,a,remark\n" + lines("{t:%F},{a},{r}", r=but([""] * N, 9, '"two\nlines"')))
    assert (sheet.n_rows, sheet.place(9), sheet.place(10)) == (N, "line 11", "line 13")


def test_an_empty_line_in_a_lone_column_is_a_missing_value():
    for cell in ("1.5", '"1.5"'):
        assert sheet_of(f"a\n{cell}\n\n2.5\n3.5\n").words(0) == ["1.5", "", "2.5", "3.5"]


def test_names_and_times_keep_their_spelling():
    sheet = sheet_of("first,time,station,x,a\n" + lines("1.10,2.10,3.10,0410,5.10"))
    assert [sheet.words(column)[0] for column in range(5)] == ["1.10", "2.10", "3.10", "0410", "5.1"]


def workbook(path, text, corner=0):
    book = openpyxl.Workbook()
    book.active.title = "Flow"
    for row in csv.reader(text.splitlines()):
        book.active.append([None] * corner + [float(c) if c[-1:].isdigit() and "." in c else c or None for c in row])
    book.save(path / "a.xlsx")
    return path / "a.xlsx"


def test_a_workbook_s_lines_around_the_table(tmp_path):
    rows = lines("{t:%F},{a},{b}", a=but(A, 3, -777)).replace("\n2019-05-09", "\n# checked\n2019-05-09")
    path = workbook(tmp_path, f"\nmissing value: -777\ndate,a,b\n{rows}Levels\n\nwhen,p,q\n{OTHER}", corner=2)
    data, notes = noted(path)
    holds(data, {"a": but(A, 3), "b": B})
    assert notes[0] == second_table(35, 37)


def test_a_workbook_s_footnotes_may_declare_a_code(tmp_path):
    rows = lines("{t:%F},{a},{b}", a=but(A, 3, -777))
    path = workbook(tmp_path, f"Rivers\ndate,a,b\n{rows}Source: FOEN\n\nmissing value: -777\n")
    data, notes = noted(path)
    holds(data, {"a": but(A, 3), "b": B})
    assert notes[0] == "Skipped 2 lines after the data, from 'Source: FOEN'."
    assert "workbook, sheet Flow with its header on line 2" in open_input(path).account


def test_a_bad_cell_in_a_workbook_is_named_by_its_row(tmp_path):
    path = workbook(tmp_path, "Rivers\n\ndate,a,b\n# checked\n" + lines("{t:%F},{a},{b}", b=but(B, 3, "wet")))
    with pytest.raises(tw.InputError, match="row 8, column 'b': 'wet'"):
        tw.read(path)


def test_a_workbook_s_header_may_be_stated_or_come_again(tmp_path):
    path = workbook(tmp_path, f"x,y,z\n when ,a,b\n{BODY}when,a,b\n{OTHER}")
    data, notes = noted(path, header_line=2)
    holds(data, {"a": A, "b": B})
    assert notes == [second_table(33, 33)]


def test_quoted_cells_after_padding():
    sheet = sheet_of("date, site, a\n" + lines('{t:%F}, "Inn, Tirol", "{a}"'))
    assert [sheet.words(column)[0] for column in (1, 2)] == ["Inn, Tirol", str(A[0])]
    assert sheet_of("date, a\n" + lines('{t:%F}, "{a}"')).words(1)[0] == str(A[0])


def test_sheets_that_are_hidden_or_have_one_row_are_no_rivals(tmp_path):
    book = openpyxl.load_workbook(path := workbook(tmp_path, DATED.replace(",a,", ", a ,")))
    book.copy_worksheet(book.active).sheet_state = "hidden"
    book.create_sheet("Totals").append(range(9))
    book.save(path)
    holds(tw.read(path), {"a": A, "b": B})


def test_a_comment_among_tabs_leaves_the_cells_as_they_are():
    sheet = sheet_of("date\ta\tsite\n# checked\n" + lines("{t:%F}\t\tInn  Tirol"))
    assert [sheet.words(column)[0] for column in (1, 2)] == ["", "Inn  Tirol"]


def test_a_workbook_whose_first_column_is_numbers(tmp_path):
    holds(tw.read(workbook(tmp_path, "a,b\n" + lines("{a},{b}"))), {"a": A, "b": B}, range(N))
