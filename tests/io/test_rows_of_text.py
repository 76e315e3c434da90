"""From bytes to rows: the encoding, the delimiter, the decimal mark, and what kind of row each is."""

import pytest

import tailwait as tw
from reading import lines
from tailwait._io import cells
from tailwait._io.formats import decoding, dialect
from tailwait._io.formats.row_kinds import Row, Shape
from tailwait._io.options import ReadOptions


def row(text):
    return Row(1, text.split(","))


def decoded(raw, **options):
    text, notes = decoding.decode(raw, ReadOptions(**options))
    return text.decode(), notes


def test_a_code_page_is_noted_with_a_word_to_check():
    text = "a long title that has no accent\ndate;Zürich-Süd;Genève\n"
    assert decoded(text.encode("cp1252")) == (
        text,
        [
            "The text is not UTF-8, and was read as Windows-1252. If 'Zürich-Süd' is misspelled, name the code page, "
            "as in --encoding cp1250 (tw.read: encoding='cp1250'), or cp932 for Japanese."
        ],
    )
    assert decoded("€;Łódź".encode("cp1250"), encoding="cp1250") == ("€;Łódź", [])
    assert decoded(b"\x80;\x81;b")[0] == "€;\N{REPLACEMENT CHARACTER};b"


def test_a_stated_encoding_that_fails_says_where():
    with pytest.raises(tw.InputError, match=r"not valid utf-8 at byte 3\."):
        decoded(b"a,Z\xfc", encoding="utf-8")


def test_wide_digits_are_narrowed_in_numbers_but_not_in_names():
    one, minus, stop = "\uff11", "\uff0d", "\uff0e"
    assert decoded(f"第{one},{one}号,{minus}{one}{stop}{one};{one}\n".encode())[0] == f"第{one},{one}号,-1.1;1\n"


@pytest.mark.parametrize("end", [b"\x1a", b"\0\0\0"])
def test_padding_at_the_end_of_a_file_is_no_damage(end):
    assert decoded(b"a,b\r\r\n1,2\r\n" + end) == ("a,b\n1,2\n", [])


@pytest.mark.parametrize(
    ("line", "delimiter", "expected"),
    [
        ("a ; b\N{NO-BREAK SPACE};c", ";", ["a", "b", "c"]),
        ('" a " "b c"', " ", ["a", "b c"]),
        ("  a \t b  ", " ", ["a", "b"]),
        ("\ta\t\tb", "\t", ["", "a", "", "b"]),
        ('"rain\nin mm",b', ",", ["rain in mm", "b"]),
        ("", ",", [""]),
    ],
)
def test_a_line_is_split_into_trimmed_cells(line, delimiter, expected):
    assert dialect.split(line, delimiter) == expected


def test_comments_and_empty_lines_do_not_use_up_the_sample():
    found = dialect.first_lines(b'# a,"b\n\n' * 300 + b'"c",d\n1,2\n', 0)
    assert (len(found), found[599], found[601], found[602]) == (302, '# a,"b', '"c",d', "1,2")


@pytest.mark.parametrize(
    ("text", "delimiter"),
    [
        ("date;a\n" + lines("{t:%F};{k},5"), ";"),
        ("site;date;v\n" + lines("Inn;{t:%F};{k},5"), ";"),
        ("site;net;owner;kind;v\n" + lines("a;x;y;z;{k},5"), ";"),
        ("site,time,v\n" + lines("Inn {k},{t},{a}"), ","),
        ("site 101 102\n" + lines("{k},5 {k},25 {k},75"), " "),
        ("flow\n" + lines("{k},5"), ";"),
    ],
)
def test_the_delimiter_is_the_one_that_also_cuts_the_header(text, delimiter):
    assert dialect.sniff(text.splitlines()) == delimiter


@pytest.mark.parametrize(
    ("numbers", "mark"),
    [
        (["1.234.567"], ","),
        (["1,234,567"], "."),
        (["1.234", "1,234"], None),
        (["1,5"] * 200 + ["1.5"] * 201, "."),
        (["1.5"] * 200 + ["1,5"] * 201, ","),
        (["1.5", "1,5"] * 150 + ["1,5"], ","),
    ],
)
def test_most_cells_settle_the_decimal_mark(numbers, mark):
    assert cells.decimal_mark(numbers) == mark


@pytest.mark.parametrize("text", ["# a,b", "#", '"# a"', "#2019 data", "#NOTE"])
def test_comments(text):
    assert (row(text).is_comment(), row(text).has_content()) == (True, False)


@pytest.mark.parametrize("text", ["#7,1.5", "#123,1.5", "#N/A,1.5", "#DIV/0!,1.5", "a,#b", ",1"])
def test_names_and_errors_that_are_no_comments(text):
    assert (row(text).is_comment(), row(text).has_content()) == (False, True)


@pytest.mark.parametrize(
    "unit", ["mm", "km", "ft", "hours", "days", "%", "°C", "degC", "hPa", "mV", "cfs", "m3/s", "kg/m^2", "(x)", "[x]"]
)
def test_a_row_is_units_if_half_its_words_are(unit):
    assert row(f"Inn,,{unit}").is_units()
    assert row(f"# {unit}").is_units()
    assert not row(f"Inn,Isar,{unit}").is_units()


def test_what_a_row_holds():
    assert (row(",a,,b,,").reach(), row(",a,,b,,").count_filled(), row(",,").reach()) == (4, 2, 0)
    assert row(",a,,b,,").quoted() == "'a b'"
    assert not row(",,").is_units()
    assert [row(text).has_figures() for text in ("a,1", "a,2020-01-31", "a,18:30", "a,NA")] == [True] * 3 + [False]
    assert [row(text).starts_with_word() for text in ("Inn,1", "S1,a", "NA,a", ",a")] == [True] + [False] * 3
    assert [row(text).names_times() for text in ("a,Date", "yr,mo", "yr,a", "mo,dy")] == [True, True, False, False]


def test_figures_in_a_row_two_cells_off_the_table_s_width_are_a_misfit():
    assert [row("1,2,3,4").is_misfit(width) for width in range(2, 7)] == [True, False, False, False, True]
    assert not row("a,2,3,4").is_misfit(9)


def test_the_shape_is_that_of_most_rows():
    texts = ["x,1,NA,2020-01-30,,", "y,2,NA,2020-01-31,,", "z,off,3,2020-02-01,,", "short"]
    shape = Shape(list(map(row, texts)))
    assert (shape.width, shape.reach, shape.key) == (6, 4, 3)
    assert shape.kinds == ["text", "number", "number", "date", "missing", "missing"]
    assert [Shape([row(text)]).key for text in ("1,18:30", "a,1", "a,b")] == [1, 1, None]


@pytest.mark.parametrize(
    ("sample", "text", "is_data"),
    [
        ("2020-01-31,1", "2020-01-30,off", True),
        ("2020-01-31,1", "5,1", False),
        ("2020-01-31,1", ",1", False),
        ("1,2,3,4", "1,2,a,b", True),
        ("1,2,3,4", "1,c,a,b", False),
        ("1,2,3,4", "a,2,3,4", False),
        ("1,2,3,4", "1,NA,NA,NA", True),
        ("1,2,3,4", ",2,3,4", True),
        ("1,2,3,4", ",2,3,a", False),
        ("a,b,1", "7,8,9", True),
        ("a,b,1", "a,b", False),
        ("a,b", "a,b", False),
    ],
)
def test_a_row_is_data_if_it_is_like_the_sample(sample, text, is_data):
    assert Shape([row(sample)]).is_data(row(text)) == is_data


@pytest.mark.parametrize(
    ("sample", "text", "spans"),
    [
        ("1", "a", True),
        ("1,2", ",a", True),
        ("1,2", "a,", False),
        ("1,2,3", ",a,", False),
        ("1,2,3,4,5,6", "a,b,c", True),
        ("1,2,3,4,5,6", "a,b,,,,", False),
    ],
)
def test_a_header_must_span_most_of_the_table(sample, text, spans):
    assert Shape([row(sample)]).could_be_header(row(text)) == spans
