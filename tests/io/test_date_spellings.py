"""Dates, clocks, weeks and zones as text, and the numbers that stand for dates."""

import datetime

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from sheets import times
from tailwait import InputError
from tailwait._io.cells import BadCell
from tailwait._io.options import ReadOptions
from tailwait._io.time import date_text, row_labels


def read(cells, title=None, **options):
    """The times, and the notes."""
    notes = []
    return row_labels.as_times(pd.Index(cells, name=title), ReadOptions(**options), notes), notes


SPELLINGS = {
    "2014-07-01": "2014Q3;2014-Q3;2014M7;Jul 2014;7/2014;2014-07;juillet 2014",
    "2014-12-31": "31.12.2014.;Wed, 31 Dec 2014;December 31st, 2014;31DEC2014;2014年12月31日;2014/12/31;31 Dez 2014;"
    "31.12.2014 - 01.01.2015;2014-12-31/2015-01-01;2014-12-31 to 2015-01-06;31.12.2014 bis 06.01.2015;"
    "2014/12/31~2015/01/06;2014-12-31 \N{EN DASH} 2015-01-06;12/31/2014 12:00 AM;2014-12-30 24:00",
    "2014-12-31 02:00": "31.12.2014 2A:00;31.12.2014 02B:00;12/31/2014 02:00 DST;2014-12-31 02:00*;12/31/2014 2:00a;"
    "20141231T02;31.12.2014 02:00 - 03:00;31.12.2014 02:00 (CET)",
    "2014-12-31 18:05": "20141231T1805;20141231:1805;20141231 18:05;12/31/2014 6:05p;12/31/2014 6:05\u202fPM",
    "2014-12-31 12:05:07": "20141231_120507;31-Dec-2014 12:05:07 pm",
    "2014-12-31 18:05:07.25": "31.12.2014 18:05:07,25;31.12.2014 18:05:07.2499996",
}


@pytest.mark.parametrize("meant", SPELLINGS)
def test_the_spellings_of_a_time(meant):
    cells = SPELLINGS[meant].split(";")
    found = {cell: pd.Timestamp(date_text.parse(pa.array([cell]), None, [])[0][0]) for cell in cells}
    assert found == dict.fromkeys(cells, pd.Timestamp(meant))
    assert [cell for cell in cells if not date_text.is_date(cell.replace("\u202f", " "))] == []


def test_what_only_looks_like_a_date():
    others = [
        "20141231",
        "2014.5",
        "10-20",
        "100-200",
        "192.168.1",
        "12/2014/3",
        "1.2.345",
        "2014-123",
        "12-345",
        "low flow",
    ]
    assert list(filter(date_text.is_date, others)) == []
    assert all(map(date_text.is_date, ["2018-W50", "KW 50/2018", "Jan-20", "20 Jan", "1/2/20"]))


CLOCKS = {
    "18:30": 18.5,
    "6:30 PM": 18.5,
    "6:30p": 18.5,
    "6 PM": 18,
    "12 am": 0,
    "12:15 pm": 12.25,
    "18h30": 18.5,
    "18:30 Uhr": 18.5,
    "18:30h": 18.5,
    "1830 hrs": 18.5,
    "18:30:36": 18.51,
    "24:00": 24,
    "00:30 - 01:00": 0.5,
    "11:00 am to 1:00 pm": 11,
    "07 - 08": 7,
    "23 - 00": 23,
    "23 - 24": 23,
    "2B:00": 2,
}


def test_the_spellings_of_a_clock():
    assert [cell for cell in CLOCKS if not date_text.is_clock(cell)] == []
    seconds, offsets = date_text.times_of_day(pa.array([*CLOCKS, "18:30"]))
    np.testing.assert_allclose(seconds / 3600, [*CLOCKS.values(), 18.5])
    assert offsets is None


def test_what_only_looks_like_a_clock():
    assert list(filter(date_text.is_clock, ["18", "10 - 19", "24 - 25", "08 - 07", "1:2", "noon", "3:30 x"])) == []
    assert date_text.is_clock("07  -\xa008")


def test_a_clock_with_a_zone():
    seconds, offsets = date_text.times_of_day(pa.array(["1830 UTC", "06Z", "07:00+05:30", "08:00 EST"]))
    assert ((seconds / 3600).tolist(), offsets.tolist()) == ([18.5, 6, 7, 8], [0, 0, 330, -300])


@pytest.mark.parametrize("cell", ["25:00", "13:00 pm", "13:00 am", "10:60", "10:00:60", "soon"])
def test_an_impossible_clock_is_named(cell):
    with pytest.raises(BadCell) as fault:
        date_text.times_of_day(pa.array(["10:59:59", "10:59:59", cell]))
    assert (fault.value.row, fault.value.problem) == (2, "is not a time of day")


@pytest.mark.parametrize(
    ("cells", "hours"),
    [
        (["12:00", "23:00", "23:00", "01:00", "22:00", "02:00"], [12, 23, 23, 25, 46, 50]),
        (["23:00", "01:00", "00:30"], [23, 1, 0.5]),
        (["13:00", "01:00"], [13, 1]),
    ],
)
def test_clocks_without_dates_run_past_midnight_only_if_they_are_in_order(cells, hours):
    found = read(cells)[0]
    assert (found.name, (found / 3600).tolist()) == ("time_s", hours)


def test_named_zones_have_the_offsets_of_their_places():
    places = ["Europe/Berlin", "Pacific/Honolulu", "America/Puerto_Rico", "Etc/GMT"]
    places += [f"America/{city}" for city in ("New_York", "Chicago", "Denver", "Los_Angeles", "Anchorage")]
    stamps = [pd.Timestamp(f"2021-{month}-15 12:00", tz=place) for place in places for month in (1, 7)]
    assert read([f"{stamp:%F %R %Z}" for stamp in stamps])[0].tolist() == stamps


@pytest.mark.parametrize(
    ("clocks", "minutes"),
    [
        (["12:00 MEZ", "12:00 MESZ", "12:00Z", "12:00 UTC+03", "12:00-0330"], [60, 120, 0, 180, -210]),
        (["04:00-05:00", "05:00-05:00"], [-300, -300]),
        (["04:00-05:00", "05:00-04:00"], [-300, -240]),
        (["09:00-05:00"], [-300]),
        ([f"09:00:0{second}-05:00" for second in range(9)] + ["09:00-04:00"], [-300] * 9 + [-240]),
        (["04:00+05:00", "05:00+06:00"], [300, 360]),
        (["00:00+18:00"], [1080]),
        (["02:00 CET", "03:00 CET"], [60, 60]),
        # Intervals, and not offsets:
        (["04:00-05:00", "05:00-06:00"], None),
        (["23:00-23:30", "23:30-00:00", "00:00-00:30"], None),
        ([f"{hour:02}:00-{hour + 1 + (hour == 1):02}:00" for hour in range(10)], None),
        # The mark of a change of the clocks:
        (["00:00", "01:00 CEST", "03:00 CET", "04:00", "05:00"], None),
    ],
)
def test_offsets_from_utc(clocks, minutes):
    offsets = date_text.parse(pa.array([f"2021-10-31 {clock}" for clock in clocks]), None, [])[1]
    assert (None if offsets is None else offsets.tolist()) == minutes


@pytest.mark.parametrize(
    ("clocks", "message"),
    [
        (["01:00", "01:00", "04:00 CET", "05:00"], "row 3.*differ in having a time zone"),
        (["01:00", "02:00 CET"], "row 2.*differ in having a time zone"),
        (["01:00+01:00", "02:00-19:00"], "row 2.*impossible offset"),
    ],
)
def test_offsets_that_are_refused(clocks, message):
    with pytest.raises(InputError, match=message):
        read([f"2021-10-31 {clock}" for clock in clocks])


def test_one_offset_is_kept_and_several_become_utc():
    one, several = (read(["2021-03-28 01:00+01:00", f"2021-03-28 03:00+0{hours}:00"])[0] for hours in (1, 2))
    assert [str(time) for time in one] == ["2021-03-28 01:00:00+01:00", "2021-03-28 03:00:00+01:00"]
    assert [str(time) for time in several] == ["2021-03-28 00:00:00+00:00", "2021-03-28 01:00:00+00:00"]


def test_times_without_an_offset_have_no_zone_and_local_midnights_are_dates():
    assert read(["28 Mar 2021 06:00"])[0].equals(times("2021-03-28 06:00"))
    assert str(read(["2021-03-28 06:00Z"])[0].tz) == "UTC"
    assert read(["06:00"])[0].tolist() == [21_600]
    assert read(["2021-03-28 00:00+01:00", "2021-03-29 00:00+02:00"])[0].equals(times("2021-03-28", "2021-03-29"))


def test_two_digit_years_get_a_note_with_the_first_and_the_last():
    assert read(["13 Jan 03", "14 Jan 98", "15 Jan 01"], date_order="dmy")[1] == [
        "Two-digit years were read as 1998 to 2003. If that is wrong, write them in full."
    ]
    assert read(["13 Jan 2003"])[1] == []


@pytest.mark.parametrize("pattern", ["%y/%m/%d", "%d/%m/%y"])
@pytest.mark.parametrize("direction", [1, -1])
def test_the_order_of_the_rows_tells_a_short_year_from_a_day(pattern, direction):
    days = pd.date_range("2012-12-20", "2013-01-20")[::direction]
    assert read(days.strftime(pattern))[0].tolist() == days.tolist()


def test_the_spellings_of_a_week():
    cells = ["2018-W50", "2018W50", "2018-W50-1", "2018_wk 50", "50/2018", "KW 50.2018", "EW50 2018", "201850"]
    year, week = date_text.years_and_weeks(pa.array(cells), titled=False)
    assert (set(year), set(week)) == ({2018}, {50})


@pytest.mark.parametrize(
    ("cells", "title", "is_weekly"),
    [
        ("201852 201901", "when", True),
        ("201553 201601", "when", True),
        ("201851 201901", "when", False),
        ("201854 201901", "when", False),
        ("201852 201902", "when", False),
        ("201801 201852", "when", False),
        ("201852 201901 201999", "when", False),
        ("201803 201804", "report week", True),
        ("20183 20184", "week", False),
        ("201803 3 4", "week", False),
    ],
)
def test_packed_weeks_need_a_title_or_must_run_into_the_next_year(cells, title, is_weekly):
    assert (row_labels.weeks(pd.Index(cells.split(), name=title)) is not None) == is_weekly


def test_a_stray_cell_among_weeks_is_named():
    with pytest.raises(InputError, match="row 2: '2018' is not a year and a week like the others"):
        read(["2018-W01", "2018"])


def test_iso_weeks_start_as_the_standard_library_says():
    weeks = [(year, week) for year in range(2001, 2029) for week in (1, 52)]
    found, notes = read([f"{year}-W{week:02}" for year, week in weeks] + ["2020-W53"])
    assert found.date.tolist() == [datetime.date.fromisocalendar(*week, 1) for week in [*weeks, (2020, 53)]]
    assert notes == ["Read the weeks as ISO weeks, which start on Monday, and dated each by its first day."]


@pytest.mark.parametrize("title", ["MMWR week", "Epiweek"])
def test_epidemiological_weeks_start_on_sunday(title):
    found, notes = read([202001, 202002], title)
    assert found.equals(times("2019-12-29", "2020-01-05"))
    assert "epidemiological weeks, which start on Sunday" in notes[0]


def test_the_weeks_that_leave_no_gap_are_preferred_to_the_title_s():
    assert read([201452, 201501], "epiweek")[0].equals(times("2014-12-22", "2014-12-29"))
    assert read([201452, 201453], "week")[0].equals(times("2014-12-21", "2014-12-28"))


def test_a_stated_pattern_overrules_weeks():
    assert read([201801, 201802], "week", date_format="%Y%m")[0].equals(times("2018-01-01", "2018-02-01"))


def test_times_keep_nanoseconds_only_if_they_have_any():
    stamps = pd.DatetimeIndex(["2020-01-01", "2020-01-02"]).as_unit("ns")
    finer = stamps + pd.to_timedelta([0, 1], "ns")
    assert [read(index)[0].unit for index in (stamps.as_unit("s"), stamps, finer)] == ["us", "us", "ns"]


def test_whole_numbers_in_text_stay_exact():
    assert read(["9007199254740993", "9007199254740995"])[0].tolist() == [2**53 + 1, 2**53 + 3]
    assert row_labels.convert(pd.Index(["0,5", "1"]), ReadOptions(), [], ",").tolist() == [0.5, 1]


def test_numbers_are_unix_times_only_if_all_of_them_can_be():
    assert read([1_600_000_000, 1_600_000_060], "time")[0][1] == pd.Timestamp("2020-09-13 12:27:40Z")
    assert read([5, 1_600_000_060], "time")[0].tolist() == [5, 1_600_000_060]


@pytest.mark.parametrize(
    ("cells", "options", "message"),
    [
        ([1.0, np.nan], {}, "row 2: 'nan' is not a time"),
        ([1.0, -5e18], {}, "row 2: .* is not a time"),
        (times("2020-01-01", "NaT"), {}, "row 2: 'NaT' is not a time"),
        (["13/01/2020", "14/01/2020", "01/15/2020"], {}, "row 3: '01/15/2020' is not a day-month-year date"),
        (["2020-01-01", "2020-01-01", "soon"], {}, "row 3: 'soon' is not a date"),
        (["soon", "late"], {}, "row 1: 'soon' is not a date"),
        (["2018-W01", "2018-W02", "unknown"], {}, "row 3: 'unknown' is not a year and a week"),
        (["2020-01-01", ""], {}, "row 2: '' is not a time"),
        (["2020_001", "2020-002"], {"date_format": "%Y_%j"}, "row 2: '2020-002' does not fit"),
        ([40_000, -700_000], {"date_format": "spreadsheet"}, "row 2: '-700000' is not a spreadsheet date"),
        (list(range(20210219, 20210230)), {}, "row 11: '20210229' is not a date like the others"),
    ],
)
def test_a_cell_that_is_no_time_is_named(cells, options, message):
    with pytest.raises(InputError, match=message):
        read(cells, **options)


def test_clocks_change_from_one_to_three_on_a_sunday():
    hours = pd.date_range("2021-10-25", periods=7 * 24, freq="h")
    assert hours[row_labels.may_change_clocks(hours)].strftime("%a %H").tolist() == ["Sun 01", "Sun 02", "Sun 03"]
