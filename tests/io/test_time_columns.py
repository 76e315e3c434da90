"""Which columns date the rows, and the time that their parts make."""

import numpy as np
import pandas as pd
import pytest

from sheets import DAYS, NOISE, ROWS, N, cycle, sheet_of, times, timing
from tailwait import InputError
from tailwait._io.options import ReadOptions
from tailwait._io.tables import time_parts

HOURS = pd.date_range("2020-01-13", periods=72, freq="h")
HALVES = pd.date_range("2020-01-13", periods=96, freq="30min")
MONTHS = pd.date_range("2015-11-01", periods=N, freq="MS")
WEEKS = pd.date_range("2019-10-07", periods=N, freq="7D")
QUARTERS = pd.date_range("2001", periods=N, freq="QS")
LATER = DAYS + pd.Timedelta("3D")
SAY_NONE = "say --time-column none (tw.read: time_column='none')."


def parts(index, **codes):
    return {title.replace("_", " "): index.strftime(code).astype(int) for title, code in codes.items()}


def spelled(index, codes):
    return [index.strftime(code).astype(int) for code in codes.split()]


CHOSEN = {
    # name: the columns, the options, the one that dates the rows
    "the first of equals": ({"p": DAYS, "q": LATER}, {}, "p"),
    "the one titled as a time": ({"p": LATER, "date": DAYS}, {}, "date"),
    "the one titled as weeks": ({"p": LATER, "week": DAYS}, {}, "week"),
    "the start": ({"end": LATER, "p": DAYS}, {}, "p"),
    "the one that varies": ({"date": [DAYS[0]] * N, "end": DAYS}, {}, "end"),
    "not a publication": ({"updated": LATER, "end": DAYS}, {}, "end"),
    "a publication, failing all else": ({"p": [DAYS[0]] * N, "updated": DAYS}, {}, "updated"),
    "the better publication": ({"issued_to": LATER, "issued": DAYS}, {}, "issued"),
    "packed dates before a publication": ({"updated": LATER} | parts(DAYS, p="%Y%m%d"), {}, "p"),
    "not a season": ({"p": cycle("1999/00", "2000/01"), "end": DAYS}, {}, "end"),
    "months that are no seasons": ({"p": MONTHS.strftime("%Y-%m").str.replace("2015", "2010"), "end": DAYS}, {}, "p"),
    "packed weeks before a publication": ({"updated": DAYS} | parts(WEEKS, year="%G", week="%G%V"), {}, "week"),
    "one date for all rows": ({"a": NOISE, "p": [DAYS[0]] * N}, {}, "p"),
    "the stated one": ({"date": DAYS, "p": LATER}, {"time_column": "P"}, "p"),
    "none, as stated": ({"date": DAYS}, {"time_column": "none"}, None),
    "dates before their parts": (parts(LATER, year="%Y", month="%m") | {"p": DAYS}, {}, "p"),
    "a time in minutes": ({"a": NOISE, "t_min": NOISE}, {}, "t_min"),
    "no temperature": ({"t_max": NOISE, "t_min": NOISE}, {}, None),
    "numbers before a clock": ({"time": HOURS[:N].strftime("%R"), "seconds": ROWS}, {}, "seconds"),
    "a first column of clocks": ({"p": HALVES[:N].strftime("%R"), "a": NOISE}, {}, "p"),
    "a first column with a pattern": ({"p": DAYS.strftime("%Y_%j"), "a": NOISE}, {"date_format": "%Y_%j"}, "p"),
    "a pattern is for the first column": ({"p": ROWS} | parts(DAYS, q="%Y%m%d"), {"date_format": "number"}, "p"),
    "a hint before row numbers": ({"": ROWS, "t": ROWS**2}, {}, "t"),
    "a hint that falls": ({"a": NOISE, "t": -(ROWS**2)}, {}, "t"),
    "a hint that pauses": ({"a": NOISE, "t": (ROWS // 2) ** 2}, {}, None),
    "a hint beside names": ({"who": cycle("x", "y"), "t": ROWS // 2}, {}, "t"),
    "a hint beside stated names": ({"who": cycle(1, 2), "t": ROWS // 2}, {"series_column": "who"}, "t"),
    "no hint beside names": ({"a": NOISE, "who": cycle("x", "y")}, {}, None),
    "a first column that is even": ({"p": 5 * ROWS, "a": NOISE}, {}, "p"),
    "a first column that only rises": ({"p": ROWS**2, "a": NOISE}, {}, None),
    "a first column of events": ({"p": 5 * ROWS, "a": NOISE}, {"layout": "events"}, None),
    "a second column that is even": ({"a": NOISE, "p": 5 * ROWS}, {}, None),
    "a first column that is mostly empty": ({"p": np.where(ROWS < 19, ROWS, np.nan), "a": NOISE}, {}, None),
    "two rows": ({"p": [1, 2], "a": [3, 1]}, {}, None),
    "a first column of months": (parts(MONTHS[:9], p="%Y%m"), {}, "p"),
    "a few months that recur": (parts(MONTHS[ROWS % 4], p="%Y%m"), {}, None),
    "months that recur under a hint": (parts(MONTHS[ROWS % 4], t="%Y%m"), {}, "t"),
    "a first column of weeks": (parts(WEEKS[ROWS // 2], p="%G%V"), {}, "p"),
    "packed dates anywhere near the front": ({"a": NOISE} | parts(DAYS, p="%Y%m%d%H%M%S"), {}, "p"),
    "packed dates further back": (dict.fromkeys("abcdef", NOISE) | parts(DAYS, p="%Y%m%d"), {}, None),
    "packed dates in a short table": ({"a": NOISE[:9]} | parts(DAYS[:9], p="%Y%m%d"), {}, None),
    "packed dates in ten rows": ({"a": NOISE[:10]} | parts(DAYS[:10], p="%Y%m%d"), {}, "p"),
    "one packed date": ({"a": NOISE, "p": [20200113] * N}, {}, None),
    "packed dates among events": ({"a": NOISE} | parts(DAYS, p="%Y%m%d"), {"layout": "events"}, None),
    "a time before packed dates": ({"seconds": ROWS // 2} | parts(DAYS, p="%Y%m%d"), {}, "seconds"),
    "a distinct time after packed dates": (parts(DAYS, p="%Y%m%d") | {"seconds": ROWS}, {}, "seconds"),
}


@pytest.mark.parametrize(("columns", "options", "title"), CHOSEN.values(), ids=CHOSEN)
def test_the_column_that_dates_the_rows(columns, options, title):
    assert [list(columns)[column] for column in timing(columns, **options).used] == ([title] if title else [])


def test_a_guess_at_the_time_gets_a_note():
    tables = [{"p": ROWS}, {"t": ROWS}, {"a": NOISE} | parts(DAYS, p="%Y%m%d"), [NOISE, *spelled(LATER, "%Y %j")]]
    tables.append(parts(DAYS, year="%Y", month="%m", day="%d"))
    tables.append(parts(DAYS, year="%Y", doy="%j"))
    assert [timing(columns).sheet.notes for columns in tables] == [
        [f"Took the first column, 'p', as the time. If it is a series, {SAY_NONE}"],
        [],
        [f"Read 'p' as dates. If it is a series, {SAY_NONE}"],
        [f"Read column 2, column 3 as year, day of the year. If they are series, {SAY_NONE}"],
        [],
        [],
    ]


WORKING = pd.bdate_range("2020-03-16", periods=N)
SECONDS = pd.date_range("2020-01-13 22:58:30", periods=N, freq="10s")
MINUTES = pd.date_range("2020-01-13", periods=216, freq="20min")
MADE = {
    # name: the columns, their times
    "a day of the year too": (parts(DAYS, year="%Y", doy="%j", month="%m", day="%d"), DAYS),
    "the last day of a leap year": ({"year": [2020, 2021], "doy": [366, 1]}, times("2020-12-31", "2021-01-01")),
    "months by name": ({"year": MONTHS.year, "month": MONTHS.strftime("%b")}, MONTHS),
    "periods that are quarters": ({"year": QUARTERS.year, "period": QUARTERS.quarter}, QUARTERS),
    "periods that are weeks": (parts(WEEKS, year="%G", period="%V"), WEEKS),
    "periods that are 53 weeks": ({"year": [2020, 2021], "period": [53, 1]}, times("2020-12-28", "2021-01-04")),
    "qualified titles": (parts(MONTHS, Report_year="%Y", Report_month="%m"), MONTHS),
    "seconds": (parts(SECONDS, year="%Y", doy="%j", hour="%H", minute="%M", second="%S"), SECONDS),
    "hours from 1 to 24": ({"date": HOURS.date, "hour": HOURS.hour + 1}, HOURS + pd.Timedelta("1h")),
    "untitled minutes": ({"date": HALVES.date, "hour": HALVES.hour, "p": HALVES.minute}, HALVES),
    "the hour and its halves": ({"date": HALVES.date, "hour": HALVES.hour, "slot": HALVES.minute // 30}, HALVES),
    "an untitled day first": (spelled(DAYS, "%d %m %Y"), DAYS),
    "an untitled month first": (spelled(DAYS, "%m %d %Y"), DAYS),
    "untitled, with both days": (spelled(DAYS, "%Y %j %m %d"), DAYS),
    "untitled weeks": (spelled(WEEKS, "%G %V"), WEEKS),
    "untitled months with a day": (spelled(MONTHS, "%Y %m %d"), MONTHS),
    "untitled working days": (spelled(WORKING, "%Y %m %d"), WORKING),
    "untitled, newest first": (spelled(HOURS[::-1], "%Y %m %d %H"), HOURS[::-1]),
    "untitled, down to the second": (spelled(SECONDS, "%Y %j %H %M %S"), SECONDS),
    "untitled, through one midnight": (spelled(HOURS[12:36], "%Y %j %H"), HOURS[12:36]),
    "untitled hours with a word": ([HOURS.date, HOURS.strftime("%H o'clock")], HOURS),
    "an untitled day beside titled parts": (parts(HOURS, year="%Y", month="%m", p="%d", hour="%H"), HOURS),
    "untitled days, and titled periods": (
        parts(HOURS[::6], p="%Y", q="%m", r="%d") | {"period": cycle(1, 2, 3, 4, n=12)},
        HOURS[::6],
    ),
    "untitled hours with fractions": ([MINUTES.date, np.round(MINUTES.hour + MINUTES.minute / 60, 4)], MINUTES),
    "untitled half hours": ([HALVES.date, cycle(*range(1, 49), n=96)], HALVES),
    "an untitled year after titled parts": (parts(MONTHS, month="%m", day="%d", p="%Y"), MONTHS),
    "an untitled year after the day and month": (parts(MONTHS, day="%d", month="%m", p="%Y"), MONTHS),
    "any periods under a title for times": (
        {"date": DAYS[ROWS // 4], "time": cycle(1, 2, 3, 4)},
        pd.date_range(DAYS[0], periods=N, freq="6h"),
    ),
    "a packed date and its clock": (parts(HOURS, p="%Y%m%d", time="%H%M"), HOURS),
}


@pytest.mark.parametrize(("columns", "expected"), MADE.values(), ids=MADE)
def test_all_the_columns_make_one_time(columns, expected):
    when = timing(columns)
    assert (when.index.tolist(), sorted(when.used)) == (expected.tolist(), list(range(len(columns))))


UNDATED = {
    "a year that changes on every row": [2000 + ROWS, ROWS % 12 + 1],
    "numbers that do not run on into the next year": [2000 + ROWS // 5, ROWS % 5 + 1],
    "days that are too few for a year": [[2000] * N, ROWS + 1],
    "months out of order": [[2000] * N, ROWS * ROWS % 11 + 1],
    "one day with no clock": [[2000] * N, [1] * N, [13] * N, NOISE],
    "a year that is not whole throughout": [np.where(ROWS == 5, 0.5, MONTHS.year), MONTHS.month],
    "years out of range": [MONTHS.year + 400, MONTHS.month],
    "stations' numbers": {"p": MONTHS.year, "station": MONTHS.month},
    "weeks out of order": [[2001] * N, ROWS**2 % 52 + 1 + 51 * (ROWS == 0)],
    "days beyond the year": [[2001] * N, ROWS + 327],
    "a day of the year that disagrees": [DAYS.year, ROWS**2 % 300 + 1, DAYS.month, DAYS.day],
    "words after a year": [MONTHS.year, MONTHS.strftime("M%m")],
    "depths": {"p": MONTHS.year, "depth": MONTHS.month},
}


@pytest.mark.parametrize("columns", UNDATED.values(), ids=UNDATED)
def test_numbers_that_make_no_date(columns):
    assert timing(columns).index.dtype.kind == "i"


PARTLY = {
    # name: the columns, the options, how many of them make the time
    "the hour of a day's maximum": ({"date": DAYS, "hour": ROWS * ROWS % 24}, {}, 1),
    "a minimum": ({"date": DAYS[ROWS // 2], "min": cycle(1, 2)}, {}, 1),
    "seconds without minutes": ({"date": HOURS.date, "hour": HOURS.hour, "second": [5] * 72}, {}, 2),
    "stations that count to 24": ({"date": HOURS.date, "STN": HOURS.hour}, {}, 1),
    "stated names that count to 24": ({"date": HOURS.date, "p": HOURS.hour}, {"series_column": "p"}, 1),
    "a count to five": ({"date": DAYS[ROWS // 5], "p": ROWS % 5 + 1}, {}, 1),
    "three hours under an unknown title": ({"date": DAYS[ROWS // 3], "p": ROWS % 3 * 8}, {}, 1),
    "four hours under an unknown title": ({"date": DAYS[ROWS // 4], "p": ROWS % 4 * 6}, {}, 2),
    "three hours without a header": ([DAYS[ROWS // 3], ROWS % 3 * 8], {}, 2),
    "three hours under a title for times": ({"date": DAYS[ROWS // 3], "time": ROWS % 3 * 8}, {}, 2),
    "a measurement after the hour": ([HALVES.date, HALVES.hour, ROWS[:8].repeat(12) % 3, HALVES.minute], {}, 2),
    "a constant after the hour": ([HOURS.date, HOURS.hour, [7] * 72], {}, 2),
    "a period that is the same all day": ({"date": DAYS[ROWS // 2], "period": ROWS // 2 % 2 + 1}, {}, 1),
    "periods within a half hour": (
        {"date": HALVES.date.repeat(2), "time": HALVES.strftime("%R").repeat(2), "period": [1, 2] * 96},
        {},
        2,
    ),
    "stated names that pass for months": (parts(MONTHS, year="%Y", p="%m"), {"series_column": "p"}, 1),
    "stated names that are months": (parts(MONTHS, year="%Y", month="%m"), {"series_column": "month"}, 1),
    "a time before untitled parts": ({"seconds": ROWS} | parts(MONTHS, p="%Y", q="%m"), {}, 1),
    "periods beside a year and a month": (parts(MONTHS, year="%Y", month="%m") | {"period": ROWS % 12 + 1}, {}, 2),
    "the week of a month": (parts(MONTHS, year="%Y", month="%m") | {"week": ROWS % 6 + 1}, {}, 2),
}


@pytest.mark.parametrize(("columns", "options", "count"), PARTLY.values(), ids=PARTLY)
def test_the_other_columns_are_no_part_of_the_time(columns, options, count):
    assert timing(columns, **options).used == list(range(count))


def test_weeks_of_the_year_say_more_than_a_month():
    assert timing(parts(WEEKS, year="%G", month="%m", week="%V")).index.tolist() == WEEKS.tolist()


def test_the_order_of_untitled_days_and_months_can_be_stated():
    columns = spelled(MONTHS[2:14], "%m %d %Y")
    with pytest.raises(InputError, match="column 1, column 2 could be day and month, or month and day"):
        timing(columns)
    assert timing(columns, date_order="mdy").index.tolist() == MONTHS[2:14].tolist()
    assert timing(columns, date_order="dmy").index.tolist() == pd.date_range("2016", periods=12).tolist()


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"year": [2021] * 2, "month": [2, 2], "day": [28, 29]}, "column 'day': '29' is not a day of that month"),
        ({"year": [2021] * 2, "doy": [365, 366]}, "column 'doy': '366' is not a day of that month and year"),
        ({"year": [2021] * 2, "month": [12, 13]}, "column 'month': '13' is not a whole number from 1 to 12"),
        ({"year": [2021] * 2, "month": [1, 0]}, "column 'month': '0' is not a whole number from 1 to 12"),
        ({"year": [2021] * 2, "quarter": [1, 1.5]}, "column 'quarter': '1.5' is not a whole number from 1 to 4"),
        ({"year": [2021, 21], "month": [1, 2]}, "column 'year': '21' is not a whole number from 100 to 9999"),
        ({"year": [2018] * 2, "week": [52, 53]}, "column 'week': '53' is not a week of that year"),
        ({"date": [DAYS[0]] * 2, "hour": [1, np.nan]}, "column 'hour': an empty cell is not a whole number"),
        ({"date": [DAYS[0]] * 2, "hour": [1, 1], "minute": [59, 60]}, "column 'minute': '60' is not a whole number"),
        ({"date": DAYS[:2], "time": ["10:00", "10:61"]}, "column 'time': '10:61' is not a time of day"),
    ],
)
def test_an_impossible_part_is_named(columns, message):
    with pytest.raises(InputError, match=f"row 2, {message}"):
        timing(columns)


def test_two_digit_years_in_a_column_get_a_note():
    when = timing({"year": [99, 0, 1], "month": [12, 1, 1]})
    assert when.index.equals(times("1999-12-01", "2000-01-01", "2001-01-01"))
    assert when.sheet.notes == ["Two-digit years were read as 1999 to 2001. If that is wrong, write them in full."]


def test_only_rows_that_are_wholly_empty_are_dropped():
    assert timing({"year": [2020, None, 2020], "month": [1, None, 2]}).index.month.tolist() == [1, 2]
    assert timing({"time": [1, None, 2], "a": [None, None, 5]}).index.tolist() == [1, 2]
    with pytest.raises(InputError, match="row 2, column 'time': an empty cell is not a time"):
        timing({"time": [1, None, 2], "a": [4, 5, 6]})
    with pytest.raises(InputError, match="no rows of data"):
        timing({"time": [None], "a": [None]})


def test_times_in_text_take_the_decimal_mark_of_the_table():
    assert timing({"time": ["0,500", "1,000"], "a": ["1,5", "2"]}).index.tolist() == [0.5, 1]


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"HR": [1, 2], "hour": [3, 4]}, {"hour": 1}),
        ({"hour": [1, 2], "Stunde": [3, 4]}, {"hour": 0}),
        ({"mm": [1, 2], "hh": [1, 2], "MM": [0, 30]}, {"month": 0, "hour": 1, "minute": 2}),
        ({"hh": [1, 2], "a": [1, 2], "mm": [1, 2]}, {"hour": 0, "month": 2}),
        ({"MO": [12, 13], "DD": [31, 0], "HR": [26, 27], "min": [0.5, 1.5]}, {"month": 0, "day": 1}),
        ({"MO": [3, None, None], "minute": [70, 80, 90]}, {"month": 0, "minute": 1}),
        ({"MO": ["Jan", "Feb"], "day": DAYS[:2], "hour": ["", ""]}, {"month": 0}),
        ({"rain_year": [700, 800], "rain_month": [50, 60]}, {}),
        ({"water_year": [2001, 2002], "month": [1, 2]}, {"year": 0, "month": 1}),
    ],
)
def test_the_parts_that_titles_and_cells_agree_on(columns, expected):
    assert time_parts.titled(sheet_of(columns), ReadOptions()) == expected


def test_numbers_with_letters_beside_them():
    found = time_parts.numbers(sheet_of([["W05", "Q3", "H24", "12:30 JST", "7h15", "MAR", "x", "1 2", "Q3"]]), 0)
    np.testing.assert_array_equal(found, [5, 3, 24, 1230, 715, 3, np.nan, np.nan, 3])
    assert time_parts.numbers(sheet_of([["1", "2", "3B"]]), 0).tolist() == [1, 2, 3]


def test_short_titles_that_add_nothing_to_the_time_get_a_note():
    def notes(**columns):
        return timing(parts(MONTHS, year="%Y", month="%m") | columns).sheet.notes

    assert notes(DD=ROWS % 5 + 1) == ["Read DD as part of the time. To have such a column as a series, rename it."]
    assert notes(DD=ROWS % 5 + 1, HR=ROWS % 7) == [notes(DD=ROWS % 5 + 1)[0].replace("DD", "DD, HR")]
    assert notes(day=ROWS % 5 + 1) == notes(DD=MONTHS.days_in_month) == []
    assert timing(parts(HOURS, YY="%Y", MM="%m", DD="%d", HH="%H")).sheet.notes == []


def test_the_account_names_the_parts_and_what_repeats_them():
    columns = {"date": DAYS, "weekday": DAYS.day_of_week, "a": NOISE}
    when = timing(columns)
    assert (when.sheet.form, when.rest) == ("DataFrame, time from date (again in weekday)", [2])
    for options in ({"columns": ["weekday"]}, {"variable": "weekday"}, {"series_column": "weekday"}):
        assert (timing(columns, **options).sheet.form, timing(columns, **options).rest) == ("DataFrame", [1, 2])
    assert timing(parts(MONTHS, year="%Y", month="%m")).sheet.form == "DataFrame, time from year, month"


def test_the_times_keep_the_title_of_their_column():
    assert [timing(columns).index.name for columns in ({"t (ms)": ROWS}, {"year": [2001], "doy": [9]})] == [
        "t (ms)",
        "time",
    ]
