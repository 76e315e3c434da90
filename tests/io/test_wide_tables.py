"""What is left out of a wide table, what its series are called, and what the account and the notes say."""

import numpy as np
import pandas as pd
import pytest

from reading import lines, refusal
from sheets import DAYS, NOISE, ROWS, N, but_one, cycle, gaps_of, interpret, sheet_of, timing
from tailwait import InputError

TO_KEEP = "To keep a column of numbers, list the series with --columns (tw.read: columns=)."


def wide(**columns):
    return {"date": DAYS, "a": NOISE, **columns}


@pytest.mark.parametrize(
    ("columns", "named"),
    [
        ({"id": ROWS} | wide(), "id (counter)"),
        ({"": ROWS} | wide(), None),
        ({"Unnamed: 0": ROWS} | wide(), None),
        ({"index": ROWS} | wide(), None),
        (wide(n=ROWS + 1), "n (counter)"),
        (wide(owner=["Ann"] * N), "owner (label)"),
        (wide(owner=["3rd floor"] * N), "owner (label)"),
        (wide(unit=["mm"] * N), "unit (label)"),
        (wide(row_id=[f"{row}-x-{row}" for row in ROWS]), "row_id (label)"),
        (wide(event=but_one("", "door open")), "event (remarks)"),
        (wide(depth=[2.5] * N), "depth (coordinate)"),
        (wide(x=[1.5] * N, y=[2.5] * N), "x (coordinate), y (coordinate)"),
    ],
)
def test_what_is_left_out_of_a_wide_table(columns, named):
    table = interpret(columns)
    assert (table.names, table.notes) == (["a"], [f"Left out {named}. {TO_KEEP}"] if named else [])


def test_a_choice_of_series_needs_no_note_on_the_others():
    columns = wide(b=NOISE, depth=[2.5] * N)
    assert interpret(columns, columns=["a"]).notes == interpret(columns, variable="a").notes == []
    assert interpret({"id": ROWS} | columns, variable="a").notes == [f"Left out id (counter). {TO_KEEP}"]
    assert interpret(columns, variable=" Depth").names == ["depth"]


@pytest.mark.parametrize(
    "columns", [{"n": ROWS // 2}, {"n": ROWS / 2}, {"n": but_one(1, np.nan) + ROWS}, {"p": ROWS[::-1]}]
)
def test_a_first_column_that_does_not_number_the_rows_stays(columns):
    shuffled = {title: cells[NOISE.argsort()] for title, cells in columns.items()}
    assert interpret(shuffled | wide()).names == [*columns, "a"]


def test_row_numbers_need_three_rows_and_another_column():
    assert [interpret({"n": [2, 0, 1][:n], "date": DAYS[:n], "a": NOISE[:n]}).names for n in (2, 3)] == [
        ["n", "a"],
        ["a"],
    ]
    assert interpret({"n": ROWS}, time_column="none", layout="wide").names == ["n"]


def test_the_coordinates_of_a_lone_series_are_its_site():
    place = {"lat": [46.5] * N, "lon": [7.25] * N}
    assert interpret(wide(**place)).sites.to_dict("index") == {"a": {"lat": 46.5, "lon": 7.25}}
    assert interpret(wide(b=NOISE, **place)).sites is None


def test_a_currency_names_its_rate():
    assert interpret({"date": DAYS, "currency": ["USD"] * N, "rate": NOISE}).names == ["USD"]
    assert interpret({"date": DAYS[ROWS // 2], "currency": cycle("USD", "JPY"), "rate": NOISE}).names == ["USD", "JPY"]


@pytest.mark.parametrize("order", [["day", "month"], ["month", "day"]])
def test_titles_tell_the_day_from_the_month_beside_a_year_without_one(order):
    firsts = pd.date_range("2001", periods=12, freq="MS")
    columns = {part: getattr(firsts, part) for part in order} | {"n": firsts.year, "a": NOISE[:12]}
    assert timing(columns).index.tolist() == firsts.tolist()


@pytest.mark.parametrize("titles", ["country,2017,2018,2019", ",1899,1900,1901", "name,X2017,Y2018,2019 [YR2019]"])
def test_years_across_the_columns_are_refused_as_such(write, titles):
    message = refusal(write(titles + "\n" + lines("Land{k},{a},{b},{a}")))
    assert message.endswith("the table looks transposed: its columns are years. Put time down the rows.")


def test_series_may_be_numbered_like_years():
    numbered = dict.fromkeys(["2001", "2002", "2003"], NOISE)
    assert interpret(numbered).names == list(numbered)
    assert interpret({"date": DAYS, "sky": cycle("sun", "fog")} | numbered).names == ["sky", *numbered]
    assert interpret({"sky": cycle("sun", "fog"), "a": NOISE, "2002": NOISE, "2003": NOISE}).names[0] == "sky"


def test_one_or_two_dates_may_be_titles():
    assert interpret(wide(**dict.fromkeys(["2020-01", "2020-02"], NOISE))).names == ["a", "2020-01", "2020-02"]


@pytest.mark.parametrize(
    ("pattern", "count", "is_noted"),
    [("{}:00", 24, True), ("HE {}", 25, True), ("hour_{}", 23, False), ("h{}a", 24, False)],
)
def test_hours_across_the_columns_get_a_note(pattern, count, is_noted):
    table = interpret({"date": DAYS, "depth": [2] * N} | {pattern.format(hour): NOISE for hour in range(count)})
    assert [note for note in table.notes if not note.startswith("Left out depth")] == [
        "The columns seem to be the hours of one series, but each was read as a series. Give each hour a row; or if "
        "you mean to compare the hours, say --layout wide (tw.read: layout='wide')."
    ] * is_noted


def test_only_an_empty_column_without_a_title_is_padding():
    empty = [np.nan] * N
    assert interpret(wide(b=empty) | {"": empty, "|2": NOISE}).names == ["a", "b", "column 4"]
    assert interpret(wide(b=empty)).names == ["a", "b"]
    assert interpret([DAYS, empty, NOISE, empty]).names == ["column 2", "column 3"]


def test_the_account_of_a_wide_table_names_the_variable():
    columns = wide(**{"Temp (C)": NOISE})
    tables = [interpret(columns), interpret(columns, variable="temp"), interpret(columns, variable="temp (c)")]
    assert [(table.layout, table.variable) for table in tables] == [
        ("DataFrame, wide", None),
        ("DataFrame, wide, temp", "temp"),
        ("DataFrame, wide, Temp (C)", "Temp (C)"),
    ]


def test_a_repeated_title_is_no_obstacle_to_choosing_another():
    assert interpret(wide(b=NOISE) | {"b|2": NOISE}, variable="a").names == ["a"]


def test_the_flags_of_series_that_are_not_chosen_get_no_note():
    columns = wide(b=NOISE, b_flag=but_one("", "bad"))
    assert (interpret(columns, columns=["A"]).notes, gaps_of(interpret(columns, columns=["B"]))["b"]) == ([], [3])


def test_a_file_without_times_gets_a_note():
    def notes(columns, **options):
        return interpret(sheet_of(columns, form="text"), **options).notes

    note = "No column holds times, so each row is one step. Give its length with --step (tw.read: step=)."
    assert notes({"a": NOISE, "b": NOISE}) == notes({"a": NOISE, "b": cycle(0.5, 1.5)}) == [note]
    assert notes({"a": NOISE, "b": cycle(1, 2, np.nan)}) == [note]
    assert notes({"a": NOISE, "b": cycle(1, 2)}) == [
        f"{note} If each row is an event, say --layout events (tw.read: layout='events')."
    ]
    assert notes({"a": NOISE}, step="1h") == notes({"a": NOISE}, time_column="none") == notes(wide()) == []


@pytest.mark.parametrize(
    ("n_rows", "options", "is_refused"), [(10, {}, True), (9, {}, False), (10, {"variable": "a"}, False)]
)
def test_words_at_irregular_times_are_taken_for_events(n_rows, options, is_refused):
    columns = {"time": ROWS[n_rows - 1 :: -1] ** 2, "a": NOISE[:n_rows], "sky": cycle("sun", "fog", n=n_rows)}
    if is_refused:
        with pytest.raises(InputError, match="the times are irregular and sky hold text"):
            interpret(columns, **options)
    else:
        assert interpret(columns, **options).names[0] == "a"


def test_an_index_of_row_numbers_may_have_lost_up_to_half_its_rows():
    numbers = 2 * NOISE.argsort()
    assert [interpret({"": k * numbers // 2} | wide()).names for k in (2, 3)] == [["a"], ["column 1", "a"]]


def test_a_second_time_and_a_part_of_the_date_have_their_own_words():
    assert interpret(wide(sample=5 * ROWS)).notes == [
        "Took the time from 'date' and left out sample. Choose another with --time-column (tw.read: time_column=)."
    ]
    assert interpret(wide(month=DAYS.month), variable="a").names == ["a"]
    assert interpret(wide(month=DAYS.month), columns=["a", "month"]).names == ["a", "month"]


def test_an_attached_column_is_listed_as_left_out_only_if_it_holds_numbers():
    sheet = sheet_of(wide(p=[""] * N, q=[8] * N), flag_of={"p": "a", "q": "a"})
    assert interpret(sheet).notes == [f"Left out q (flag). {TO_KEEP}"]


def test_a_row_without_values_goes_only_if_it_holds_a_remark():
    values = np.where(np.isin(ROWS, [3, 5]), np.nan, NOISE)
    remarks = np.where(np.isin(ROWS, [3, 7]), "stopped", "")
    assert interpret(wide(a=values, event=remarks, depth=[2] * N)).index.tolist() == DAYS.delete(3).tolist()


def test_the_wide_layout_keeps_constants_and_numbers_repeated_titles():
    table = interpret(wide(b=[0] * N, cell=[0] * N) | {"a|2": NOISE}, layout="wide")
    assert table.names == ["a (column 2)", "b", "a (column 5)"]


def test_even_times_in_any_order_and_with_a_gap_are_no_events():
    assert interpret(
        {"time": np.where(ROWS < 9, ROWS, ROWS + 5)[NOISE.argsort()], "a": NOISE, "sky": cycle("sun", "fog")}
    ).names == ["a", "sky"]


def test_stated_names_of_events_are_not_guessed_again():
    columns = {"who": cycle(1, 2), "p": NOISE}
    assert interpret(columns, layout="events").times["2"].tolist() == NOISE[1::2].tolist()
    with pytest.raises(InputError, match="no column holds times"):
        interpret(columns, layout="events", series_column="p")


def test_fractions_that_rise_by_one_are_no_counter():
    assert interpret(wide(record=ROWS + 0.5)).names == ["a", "record"]


def test_untitled_events_need_times_and_may_have_any_names():
    assert list(interpret({"p": NOISE, "q": cycle("u.1", "u 2")}, layout="events").times) == ["u 2", "u.1"]
    assert interpret({"date": DAYS, "q": cycle(1, 2)}).names == ["q"]
