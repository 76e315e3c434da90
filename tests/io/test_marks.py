"""Numbers that carry a mark."""

import pytest

from sheets import DAYS, NOISE, first, gaps_of, interpret, sheet_of
from tailwait._io.options import ReadOptions
from tailwait._io.tables import marks


def split(columns, fields=None, /, **options):
    sheet = marks.split(sheet_of(columns, **fields or {}), ReadOptions(**options))
    return {title: sheet.words(column) for column, title in enumerate(sheet.header)}


def test_marks_become_a_column_beside_their_numbers():
    marked = [
        "<0.1",
        "> 7 e",
        "-4.5**",
        "1,200 [x]",
        "3 (p)",
        "9.9 )",
        "8]",
        "2\N{DAGGER}",
        "~+5",
        "6?",
        "NA",
        "",
        "1k",
    ]
    found = split({"a": marked + ["1.5"] * 17, "b": ["2"] * 29 + ["3 E"]})
    assert list(found) == ["a", "a mark", "b", "b mark"]
    assert found["a"][:14] == ["0.1", "7", "-4.5", "1,200", "3", "9.9", "8", "2", "+5", "6", "NA", "", "1k", "1.5"]
    assert found["a mark"][:14] == ["<", ">e", "**", "[x]", "(p)", ")", "]", "\N{DAGGER}", "~", "?", "", "", "", ""]


def test_letters_that_multiply_or_pass_for_digits_are_no_marks():
    letters = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"
    found = split({"a": [f"1.5{letter}" for letter in letters] + ["2.5"] * 60})
    assert set(letters) - set(found["a mark"]) == set("BGIKMOTbklmo")


@pytest.mark.parametrize(
    ("title", "cells", "fields", "options", "is_split"),
    [
        ("a", ["<1", "<2", "3"], {}, {}, True),
        ("a", ["1A", "2A", "3"], {}, {}, False),
        ("a", ["*", "1*", "2", "3", "4"], {}, {}, True),
        ("a", ["*", "1", "2"], {}, {}, False),
        ("a", ["x*", "*", "y"], {}, {}, False),
        ("Madrid", ["1.5*", "1.5", "2.5"], {}, {}, True),
        ("STAID", ["1A", "1", "2"], {}, {}, False),
        ("unit", ["1A", "1", "2"], {}, {}, False),
        ("time", ["1*", "1", "2"], {}, {}, False),
        ("dd", ["1*", "1", "2"], {}, {}, False),
        ("lat", ["1.5N", "1", "2"], {}, {}, False),
        ("flag", ["1*", "1", "2"], {}, {}, False),
        ("a", ["1*", "1", "2"], {"time": 0}, {}, False),
        ("a", ["1*", "1", "2"], {"flag_of": {"a": "b"}}, {}, False),
        ("a", ["1*", "1", "2"], {}, {"time_column": "a"}, False),
        ("a", ["1*", "1", "2"], {}, {"series_column": "a"}, False),
    ],
)
def test_the_columns_whose_marks_are_split_off(title, cells, fields, options, is_split):
    assert (f"{title} mark" in split({title: cells}, fields, **options)) == is_split


def test_a_marked_cell_is_missing_if_it_is_listed_in_either_case():
    table = interpret({"date": DAYS, "a": first("1.5", "2.5e", "3.5E", "2.5E")}, missing="2.5E")
    assert gaps_of(table) == {"a": [1, 3]}


def test_a_mark_is_about_its_own_column():
    table = interpret({"date": DAYS, "a": first("1.5", "2.5e"), "c": NOISE, "b": first("1", "2", "3e")}, missing="e")
    assert gaps_of(table) == {"a": [1], "b": [2], "c": []}


def test_a_mark_is_found_far_down_a_column():
    assert split({"a": ["1.5"] * 99 + ["2*"]})["a mark"] == [""] * 99 + ["*"]
