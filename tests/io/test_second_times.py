"""A further column that holds times: it repeats the rows' times, describes them, or dates the series beside it."""

import numpy as np
import pandas as pd
import pytest

from sheets import DAYS, NOISE, ROWS, N, cycle, gaps_of, interpret, series_of, sheet_of, times
from tailwait import InputError
from tailwait._io.options import ReadOptions
from tailwait._io.tables import other_times, own_times

DAY = pd.Timedelta("1D")
HOURS = pd.date_range("2020-01-13", periods=72, freq="h")
SHUFFLED = np.random.default_rng(0).permutation(N)
NEXT = DAYS + DAY


def packed(index, pattern="%Y%m%d"):
    return index.strftime(pattern).astype(int)


SECOND = {
    # name: the title, the cells, the rows' times, whether the column is a second time
    "dates": ("p", NEXT, DAYS, True),
    "clocks": ("p", ["12:30"] * N, DAYS, True),
    "words": ("time", ["noon"] * N, DAYS, False),
    "packed dates": ("p", packed(NEXT), DAYS, True),
    "packed dates five years before": ("p", packed(NEXT) - 50_000, DAYS, True),
    "packed dates six years before": ("p", packed(NEXT) - 60_000, DAYS, False),
    "packed dates beside plain numbers": ("p", packed(NEXT), pd.Index(ROWS), False),
    "packed weeks": ("p", cycle(202051, 202053), DAYS, True),
    "packed weeks over a new year": ("p", cycle(202053, 202101), DAYS, True),
    "counts of six digits": ("p", cycle(202051, 202054), DAYS, False),
    "counts of six digits, far apart": ("p", cycle(202051, 302051), DAYS, False),
    "counts of five digits": ("p", cycle(20201, 20202), DAYS, False),
    "counts of seven digits": ("p", cycle(2020101, 2020102), DAYS, False),
    "fractions that start like a year": ("p", cycle(2020.25, 2020.5), DAYS, False),
    "an even rise under a hint": ("sample", 0.5 * ROWS, DAYS, True),
    "an even rise under a time": ("seconds", 7 * ROWS, pd.Index(ROWS), True),
    "an even rise under a row number": ("n", 7 * ROWS, DAYS, True),
    "an even rise under any other title": ("p", ROWS, DAYS, False),
    "an even rise without a title": ("column 2", ROWS[:10], DAYS[:10], True),
    "too few rises": ("column 2", ROWS[:9], DAYS[:9], False),
    "twenty rows": ("sample", ROWS[:20], DAYS[:20], True),
    "rows out of order": ("sample", SHUFFLED, DAYS[SHUFFLED], True),
    "a fall": ("sample", -ROWS, DAYS, False),
    "a gap": ("sample", np.where(ROWS == 5, np.nan, ROWS), DAYS, False),
    "a rise on every third row": ("sample", ROWS // 3, DAYS, True),
    "rises at odd intervals": ("sample", np.repeat(range(12), [1, 7, 1, 2, 9, 1, 5, 1, 3, 8, 1, 1]), DAYS, False),
    "uneven rises": ("sample", np.cumsum(cycle(1, 2, 3)), DAYS, False),
    "rises of a packed clock": ("sample", np.cumsum(cycle(30, 70)), DAYS, True),
    "rounded rises": ("sample", np.cumsum(cycle(0.4, 0.5, 0.5)), DAYS, True),
    "whole numbers that start again": ("sample", ROWS % 5, DAYS, True),
    "a seesaw": ("sample", ROWS % 2, DAYS, False),
    "fractions that start again": ("sample", ROWS % 5 / 2, DAYS, False),
    "hours with fractions": ("sample", ROWS % 32 * 0.75, DAYS, True),
    "a wider span of fractions": ("sample", ROWS % 34 * 0.75, DAYS, False),
    "the same for all series at a time": ("sample", ROWS // 2, DAYS[ROWS // 2], True),
    "different within a time": ("sample", ROWS, DAYS[ROWS // 2], False),
    "a label for each hour": ("opr_hr", HOURS.hour * 11 % 24, HOURS, True),
    "an untitled label for each hour": ("column 2", HOURS.hour * 11 % 24, HOURS, True),
    "an untitled label for each day": ("column 2", HOURS.day_of_year, HOURS, True),
    "hours beside plain numbers": ("opr_hr", HOURS.hour * 11 % 24, pd.RangeIndex(72), False),
    "a fraction for each hour": ("opr_hr", HOURS.hour * 11 % 24 + 0.5, HOURS, False),
    "as many labels, but not by the hour": ("opr_hr", np.random.default_rng(0).permutation(HOURS.hour), HOURS, False),
}


@pytest.mark.parametrize(("title", "cells", "index", "expected"), SECOND.values(), ids=SECOND)
def test_a_second_time(title, cells, index, expected):
    assert other_times.is_another(sheet_of({title: cells}), 0, index) == expected


def test_numbers_are_looked_at_only_among_the_first_and_last_24_columns():
    sheet = sheet_of([ROWS] * 50)
    assert [other_times.is_another(sheet, column, DAYS) for column in (23, 24, 25, 26)] == [True, False, False, True]


PARTS = {
    "weekdays by name": ("weekday", DAYS.strftime("%a"), DAYS, True),
    "months by name": ("month", DAYS.strftime("%B"), DAYS, True),
    "days of the year, each twice": ("doy", SHUFFLED[ROWS // 2], DAYS[ROWS // 2], True),
    "a value for each day": ("doy", SHUFFLED, DAYS, False),
    "one year": ("year", [2020] * N, DAYS, True),
    "a constant word": ("year", ["x"] * N, DAYS, False),
    "weeks": ("week", DAYS.isocalendar().week.to_numpy(int), DAYS, True),
    "dates under such a title": ("day", NEXT, DAYS, False),
    "clocks under such a title": ("hour", ["12:30"] * N, DAYS, False),
    "beside plain numbers": ("day", ROWS, pd.Index(ROWS), False),
    "under another title": ("p", DAYS.day, DAYS, False),
}


@pytest.mark.parametrize(("title", "cells", "index", "expected"), PARTS.values(), ids=PARTS)
def test_a_part_of_the_time(title, cells, index, expected):
    assert other_times.is_part(sheet_of({title: cells}), 0, index) == expected


def test_the_dates_of_a_column_keep_their_rows():
    sheet = sheet_of([["01/02/2020 10:00+01:00", "NA", "", "03/02/2020 11:00+01:00"], [1, 2, 3, 4], [""] * 4])
    found = other_times.dates_in(sheet, 0, ReadOptions(date_order="dmy"))
    assert found.equals(times("2020-02-01 10:00", "NaT", "NaT", "2020-02-03 11:00"))
    assert [other_times.dates_in(sheet, column, ReadOptions()) for column in range(3)] == [None] * 3


def test_the_note_says_how_far_the_other_dates_lie():
    early = DAYS - pd.to_timedelta(cycle(-10, 90), "min")
    sheet = sheet_of({"date": DAYS, "p": early, "q": DAYS + 2 * DAY, "r": DAYS, "sample": ROWS})
    rest = "Choose another with --time-column (tw.read: time_column=)."
    assert other_times.note(sheet, [0], [1, 2, 3, 4], DAYS.tz_localize("Asia/Tokyo"), ReadOptions()) == (
        f"Took the time from 'date' and left out p (up to 01:30:00 apart), q (up to 2 days apart), r, sample. {rest}"
    )
    assert other_times.note(sheet, [3, 4], [1], pd.Index(ROWS), ReadOptions()) == (
        f"Took the time from its 2 parts and left out p. {rest}"
    )


def beside(second, title="q", first=DAYS):
    return {"p": first, "a": NOISE, title: second, "b": NOISE}


IN_THE_DAY = pd.to_timedelta(SHUFFLED * 30 + 10, "min")
BROKEN = DAYS.where(ROWS < 30, DAYS + 400 * DAY)
OWN = {
    # name: the columns, the options, the series that are read on their own times
    "other dates": (beside(NEXT), {}, "a b"),
    "other dates in a wide table": (beside(NEXT), {"layout": "wide"}, "a b"),
    "a stated time": (beside(NEXT), {"time_column": "q"}, None),
    "stated names": (beside(NEXT), {"series_column": "a"}, None),
    "a list of events": (beside(NEXT), {"layout": "events"}, None),
    "the same dates": (beside(DAYS), {}, None),
    "the same numbers": (beside(ROWS, "time|2", ROWS), {}, None),
    "the same dates, and others": (beside(DAYS) | {"r": NEXT, "c": NOISE}, {}, "a b c"),
    "a clock": (beside(HOURS[:N].strftime("%R")), {}, None),
    "a clock each": (beside(HOURS[1:25].strftime("%R"), first=HOURS[:24].strftime("%R")), {}, "a b"),
    "dates of publication": (beside(NEXT, "issued"), {}, None),
    "ends": (beside(NEXT, "end"), {}, None),
    "one date": (beside([NEXT[0]] * N), {}, None),
    "dates that recur": (beside(NEXT[ROWS // 3 * 3] + 9 * DAY), {}, None),
    "dates that recur once": (beside(NEXT[ROWS // 2 * 2] + 9 * DAY), {"resample": "1day"}, "a b"),
    "a few other dates": (beside(NEXT.where(ROWS < 9)) | {"b": np.where(ROWS < 9, 1.5, np.nan)}, {}, "a b"),
    "a fixed hour of each date": (beside(DAYS + DAY / 2), {}, None),
    "times within the day before": (beside(DAYS - IN_THE_DAY), {}, None),
    "times within the day before, newest first": (beside((DAYS - IN_THE_DAY)[::-1], first=DAYS[::-1]), {}, None),
    "times further off": (beside(DAYS - DAY - IN_THE_DAY), {}, "a b"),
    "times further off, beside a long break": (
        beside(BROKEN - DAY - IN_THE_DAY, first=BROKEN),
        {},
        "a b",
    ),
    "a steady lag": (beside(DAYS - DAY / 2), {}, "a b"),
    "dates that skip a day": (beside(DAYS.where(ROWS < 20, NEXT)), {}, "a b"),
    "another zone": (beside(DAYS - DAY / 2, "Local"), {}, None),
    "a long table": (beside(NEXT, first=DAYS[ROWS // 2]) | {"site": cycle("x", "y")}, {}, None),
    "words beside distinct times": (beside(NEXT) | {"site": cycle("x", "y")}, {}, "a b site"),
    "a label at the front": ({"site": ["x"] * N} | beside(NEXT), {}, "a site b"),
    "a series at the front": ({"c": NOISE} | beside(NEXT), {}, "a c b"),
    "row numbers at the front": ({"": ROWS, "n": NOISE} | beside(NEXT), {}, "a n b"),
    "a further time at the end": (beside(NEXT) | {"r": NEXT}, {}, "a b r"),
    "times that name their series": ({"b_date": NEXT, "atime": DAYS, "a": NOISE, "b": NOISE}, {}, "b a"),
    "times that name one series": ({"date_a": DAYS, "a": NOISE, "c": NOISE, "date_b": NEXT, "b": NOISE}, {}, "a c b"),
    "times beside words": (beside(NEXT) | {"b": ["x"] * N}, {}, None),
    "only times": ({"p": DAYS, "q": NEXT}, {}, None),
    "numbers under one title": ({"time": ROWS, "a": NOISE, "time|2": ROWS + 0.5, "b": NOISE}, {}, "a b"),
    "numbers that fall": (beside(-ROWS - 1, first=-ROWS), {}, "a b"),
    "uneven numbers": (beside((ROWS + 1) ** 2, first=ROWS**2), {}, "a b"),
    "numbers that stay the same": (beside([5] * N, first=ROWS), {}, None),
    "numbers that pause": (beside(ROWS // 2, first=ROWS), {}, None),
    "numbers unlike the first": (beside(ROWS + 20, first=ROWS), {}, None),
    "numbers that turn back": (beside(np.where(ROWS < 30, ROWS, 0), first=ROWS), {}, None),
    "numbers like the row numbers": ({"n": ROWS, "a": NOISE, "q": ROWS + 1, "b": NOISE}, {}, None),
    "the parts of a date, twice": (
        {
            "year": DAYS.year,
            "doy": DAYS.day_of_year,
            "a": NOISE,
            "year|2": NEXT.year,
            "doy|2": NEXT.day_of_year,
            "b": NOISE,
        },
        {},
        "a b",
    ),
    "a part of the date, once": (beside(ROWS % 7, "weekday"), {}, None),
    "rising series under one title": (
        {"date": DAYS, "b": NOISE, "a": ROWS, "c": NOISE, "a|2": ROWS, "d": NOISE},
        {},
        None,
    ),
    "names over the dates": ({"a": DAYS, "": NOISE, "b": NEXT, "|2": NOISE}, {}, "a b"),
    "dates that recur in both": (
        beside(NEXT[ROWS // 3 * 3] + 9 * DAY, first=DAYS[ROWS // 3 * 3]),
        {"resample": "1day"},
        "a b",
    ),
    "a zone over each clock": (
        {"p": DAYS, "utc": ["12:00"] * N, "a": NOISE, "q": NEXT, "utc|2": ["12:00"] * N, "b": NOISE},
        {},
        "a b",
    ),
    "numbers titled as dates": (beside(packed(NEXT), "date2"), {}, "a b"),
}


@pytest.mark.parametrize(("columns", "options", "expected"), OWN.values(), ids=OWN)
def test_series_with_their_own_times(columns, options, expected):
    n_rows = min(map(len, columns.values()))
    sheet = sheet_of({title: cells[:n_rows] for title, cells in columns.items()})
    when = own_times.joined(sheet, ReadOptions(**options))
    assert (when and " ".join(when.sheet.header[1:])) == expected


def test_each_series_keeps_its_values_and_the_notes_come_once():
    first, second = (index.strftime("%d %b %y") for index in (DAYS, NEXT[::-1]))
    columns = {"p": first, "a": ROWS**2, "c": NOISE, "q": second, "b": [f"{row},500" for row in ROWS]}
    table = interpret(sheet_of(columns, decimal=",", notes=["Earlier."]), date_order="dmy")
    assert table.index.tolist() == [*DAYS, NEXT[-1]]
    np.testing.assert_array_equal(
        list(series_of(table).values()), [[*ROWS**2, np.nan], [*NOISE, np.nan], [np.nan, *(ROWS[::-1] + 0.5)]]
    )
    assert table.notes == [
        "Earlier.",
        "Two-digit years were read as 2020 to 2020. If that is wrong, write them in full.",
        "The columns of times differ, so a, b were each read on the times beside them.",
    ]


def test_a_bad_cell_among_own_times_is_named_by_its_time():
    with pytest.raises(InputError, match="the row of 2020-01-17, column 'b': 'oops' is not a number"):
        gaps_of(interpret(beside(NEXT) | {"b": np.where(ROWS == 3, "oops", "1.5")}))


@pytest.mark.parametrize(
    "columns",
    [
        beside(NEXT.tz_localize("UTC")),
        {"time_s": ROWS, "a": NOISE, "time_ms": ROWS + 1, "b": NOISE},
    ],
)
def test_own_times_must_be_alike(columns):
    first, _, second, _ = columns
    with pytest.raises(InputError, match=rf"times \({first}, {second}\) differ in their unit or time zone"):
        interpret(columns)


def test_own_times_are_put_in_the_stated_zone():
    table = interpret(beside(NEXT.tz_localize("UTC")), timezone="Europe/London")
    assert (str(table.index.tz), gaps_of(table)) == ("Europe/London", {"a": [N], "b": [0]})
