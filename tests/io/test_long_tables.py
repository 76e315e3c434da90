"""The names, values and units of a table with a row for each series and time."""

import numpy as np
import pandas as pd
import pytest

from sheets import DAYS, NOISE, ROWS, N, but_one, cycle, interpret, series_of, sheet_of, timing
from tailwait import InputError
from tailwait._io.options import ReadOptions
from tailwait._io.tables import repeats, series_column
from tailwait._io.tables.table import EventLists

PAIRS = DAYS[ROWS // 2]


def long(**columns):
    return {"date": PAIRS, "site": cycle("p", "q"), **columns}


@pytest.mark.parametrize(
    ("columns", "options", "account"),
    [
        (long(v=NOISE), {}, "v by site"),
        (long(v=NOISE, owner=cycle("Ann")), {}, "v by site (not used: owner)"),
        (long(v=NOISE, w=NOISE, w_flag=cycle("A")), {"variable": "v"}, "v by site (not used: w, w_flag)"),
        (long(v=NOISE, v_flag=cycle("A"), lat=cycle(1.5, 2), lon=cycle(3.5, 4)), {}, "v by site"),
        (long(v=NOISE, w=but_one("1.5", "2*")), {"variable": "v"}, "v by site (not used: w)"),
        (long(element=cycle("PRCP"), v=NOISE), {}, "PRCP by site"),
        (long(element=cycle("PRCP"), sd=NOISE, value=NOISE), {}, "PRCP in value by site (not used: sd)"),
        ({"date": PAIRS, "y": [1] * N, "x": cycle(1, 2), "v": NOISE}, {}, "v by y and x"),
    ],
)
def test_the_account_of_a_long_table(columns, options, account):
    assert interpret(columns, **options).layout == f"DataFrame, long, {account}"


@pytest.mark.parametrize(
    ("columns", "options", "units"),
    [
        (long(v=NOISE, unit=cycle("mm", "in")), {}, {"p": "mm", "q": "in"}),
        (long(v=NOISE, unit=but_one("mm", "in")), {}, {"p": "mm"}),
        (long(v=NOISE, unit=cycle("-", "mm")), {}, {"q": "mm"}),
        (long(v=NOISE, unit=cycle(7, 8)), {}, {}),
        (long(v=NOISE, value=NOISE, unit=cycle("mm")), {"variable": "v"}, {}),
        (long(v=NOISE, value=NOISE, unit=cycle("mm")), {"variable": "value"}, {"p": "mm", "q": "mm"}),
        (long(OBS_VALUE=NOISE, UNIT=cycle("USD"), UNIT_MULT=cycle(0)), {}, {"p": "USD", "q": "USD"}),
        (long(OBS_VALUE=NOISE, UNIT=cycle("USD"), UNIT_MULT=cycle(0, 6)), {}, {}),
    ],
)
def test_the_units_of_a_long_table(columns, options, units):
    assert interpret(columns, **options).units == units


def test_the_likeliest_column_of_values_is_offered():
    with pytest.raises(
        InputError, match=r"n, mean could each hold the values\. Choose one, as in --variable 'PRCP&mean'"
    ):
        interpret(long(element=cycle("PRCP"), n=cycle(1.5, 2.5), mean=NOISE))


def test_a_long_table_keeps_its_own_notes_and_those_on_its_times():
    hours = pd.date_range("2020-01-13", periods=N // 2, freq="h").repeat(2) + pd.to_timedelta(but_one(0, 9), "s")
    table = interpret(sheet_of(long(v=NOISE) | {"date": hours}, notes=["Earlier."]))
    assert table.notes == ["Earlier.", "Moved 1 time by up to 9 seconds, onto even steps of 1 hour."]
    np.testing.assert_array_equal(list(series_of(table).values()), [NOISE[::2], NOISE[1::2]])


@pytest.mark.parametrize("extra", [{"updated": PAIRS + pd.Timedelta("3D")}, {"RECORD": ROWS}])
def test_a_counter_or_a_second_time_beside_events_is_no_value(extra):
    assert isinstance(interpret(long(**extra)), EventLists)


def test_a_label_that_changes_within_a_series_gets_a_note_and_can_be_chosen():
    columns = long(v=NOISE, method=np.where(ROWS < 30, "old", "new"), updated=PAIRS + pd.Timedelta("3D"))
    assert interpret(columns).notes == [
        "A series has rows that differ in 'method' (old, new). If their values are not comparable, convert them or "
        "choose one, as in --variable old (tw.read: variable='old')."
    ]
    chosen = interpret(columns, variable="NEW")
    assert (chosen.variable, chosen.named, series_of(chosen)["q"].tolist()) == ("new", True, NOISE[31::2].tolist())


def test_names_from_the_file_are_safe_to_print():
    layout = interpret({"date": PAIRS, "wh\x1bo": cycle("p", "q"), "v\x07": NOISE}).layout
    assert layout == r"DataFrame, long, v\x07 by wh\x1bo"


def test_fractions_under_a_title_for_names_are_values():
    assert interpret(long(stock=NOISE, observer=cycle("Ann"))).variable == "stock"


def test_rows_are_told_apart_by_the_columns_with_the_fewest_labels():
    sheet = sheet_of({"table": ROWS % 4, "depth": ROWS // 2 % 2, "type": ROWS % 2})
    assert repeats.telling_columns(sheet, [pd.Series(ROWS // 2)], [0, 2]) == [2]
    sheet = sheet_of({"depth": np.arange(36) // 2 % 3, "type": np.arange(36) % 2})
    assert repeats.telling_columns(sheet, [pd.Series(np.arange(36) // 6)], [0, 1]) == [0, 1]


NAMED = {
    # name: the columns, the options, the column that names the series
    "numbered stations": ({"date": PAIRS, "STN": cycle(260, 280), "v": NOISE}, {}, "STN"),
    "fractions under such a title": ({"date": PAIRS, "STN": cycle(0.5, 1.5), "v": NOISE}, {}, None),
    "a number for each row": ({"date": PAIRS, "STN": ROWS, "v": NOISE}, {}, None),
    "eight stations, two at a time": ({"date": PAIRS, "STN": ROWS % 8, "v": NOISE}, {}, "STN"),
    "nine": ({"date": PAIRS, "STN": ROWS % 9, "v": NOISE}, {}, None),
    "one station's number": ({"date": DAYS, "station": [7] * N, "v": NOISE}, {}, "station"),
    "one station's fraction": ({"date": DAYS, "station": [0.5] * N, "v": NOISE}, {}, None),
    "one unit's number": ({"date": DAYS, "unit": [7] * N, "v": NOISE}, {}, "unit"),
    "units that vary": ({"date": DAYS, "unit": cycle("a", "b"), "v": NOISE}, {}, "unit"),
    "words that recur": ({"date": DAYS, "who": [f"u{row // 2}" for row in ROWS]}, {}, "who"),
    "words that seldom recur": ({"date": DAYS, "who": [f"u{row % 21}" for row in ROWS]}, {}, None),
    "one word": ({"date": DAYS, "who": ["u"] * N}, {}, None),
    "words among figures": ({"date": DAYS, "who": cycle("off", "off", "<1.5")}, {}, None),
    "the column that varies": ({"date": DAYS, "station": ["x"] * N, "city": cycle("p", "q"), "v": NOISE}, {}, "city"),
    "two spellings of one grouping": (
        {"date": DAYS, "p": cycle("a", "b"), "q": cycle("A", "B")},
        {"layout": "events"},
        "p",
    ),
    "a flag that varies as names do": (long(flag=cycle("A", "B"), v=NOISE), {"layout": "long"}, "site"),
}


@pytest.mark.parametrize(("columns", "options", "title"), NAMED.values(), ids=NAMED)
def test_the_column_that_names_the_series(columns, options, title):
    when = timing(columns, **options)
    found = series_column.find(when, when.rest, ReadOptions(**options))
    assert [list(columns)[column] for column in found] == ([title] if title else [])


def test_two_groupings_of_events_need_a_choice():
    with pytest.raises(InputError, match=r"could be named by any of p, q\. Choose one with --series-column"):
        interpret({"date": DAYS, "p": cycle("a", "b"), "q": cycle("x", "y", "z")}, layout="events")


def test_a_coordinate_that_is_not_a_number_throughout_stays_text():
    sheet = sheet_of([["1.5", "2", "high"]])
    assert (sheet.natural(0), np.isnan(sheet.numbers_or_nan(0)).tolist()) == (["1.5", "2", "high"], [True] * 3)


def test_a_flag_that_changes_is_no_change_of_what_is_measured():
    notes = interpret(long(v=NOISE, quality=but_one("G", "Y"))).notes
    assert [note.partition(".")[0] for note in notes] == ["Kept the values that 'quality' flags as Y"]


def test_counts_are_values_too_and_choose_no_rows():
    columns = long(v=NOISE, count=ROWS % 3)
    with pytest.raises(InputError, match="there are 2 variables: v, count"):
        interpret(columns)
    with pytest.raises(InputError, match="there is no variable '2'"):
        interpret(long(v=NOISE, w=NOISE, count=ROWS % 3), variable="2")


def test_words_in_place_of_values_are_refused():
    with pytest.raises(InputError, match="column 'v' holds text, not values"):
        interpret(long(v=cycle("dry", "wet", "wet")))


def test_many_names_may_recur():
    names = [f"s{row % 25}" for row in range(50)]
    assert interpret({"date": DAYS[np.arange(50) // 25], "site": names, "v": np.ones(50)}).names == names[:25]
