"""Clocks, hours and periods beside a date, also on the days when the clocks change."""

import numpy as np
import pandas as pd
import pytest

from sheets import timing
from tailwait import InputError
from tailwait._io.options import ReadOptions
from tailwait._io.tables import time_parts

BERLIN, HOUR = "Europe/Berlin", pd.Timedelta("1h")
AUTUMN = pd.date_range("2021-10-30", periods=73, freq="h", tz=BERLIN)
SPRING = pd.date_range("2021-03-27", periods=71, freq="h", tz=BERLIN)
PLAIN = pd.date_range("2021-06-05", periods=72, freq="h")


def local(columns, **options):
    return timing(columns, **options).local(ReadOptions(**options)).tolist()


def numbered(index, step=HOUR):
    return {"date": index.date, "period": (index - index.normalize()) // step + 1}


@pytest.mark.parametrize(
    ("values", "hours"),
    [
        ([0, 630, 2345], [0, 6.5, 23.75]),
        ([100, 1200, 2400], [1, 12, 24]),
        ([0, 30, 100], [0, 0.5, 1]),
        ([36, 63000, 240000], [0.01, 6.5, 24]),
        ([11.3, 12, 12.3, 13], [11.5, 12, 12.5, 13]),
        ([11.5, 12, 12.5, 13], [11.5, 12, 12.5, 13]),
        ([0.5, 1.5, 2.5], [0.5, 1.5, 2.5]),
        ([0, 0.5], [0, 12]),
        ([1.1, 1.15, 1.2], [70 / 60, 75 / 60, 80 / 60]),
        ([0, 0.25, 0.75, 1], [0, 6, 18, 24]),
        ([0, 0.017, 0.033, 23.983], [0, 1 / 60, 2 / 60, 24 - 1 / 60]),
        ([0, 0.0025, 23.75], [0, 0.0025, 23.75]),
        ([0, 6, 18, 24], [0, 6, 18, 24]),
        ([0, 90, 1440], [0, 1.5, 24]),
        ([0, 1, 360], [0, 1 / 60, 6]),
        ([0, 3600, 7200, 86_400], [0, 1, 2, 24]),
        ([0, 61, 7290], [0, 61 / 3600, 2.025]),
    ],
)
def test_numbers_that_run_through_a_day(values, hours):
    seconds, count = time_parts.periods(np.array(values, float), np.zeros(len(values)))
    np.testing.assert_allclose(seconds / 3600, hours)
    assert count == 0


@pytest.mark.parametrize("values", [[3, 3], [-6, 0, 6], [0, 240_100], [0, 90_099], [2, 3, 4], [0, np.nan], [1, 2, 3]])
def test_numbers_that_do_not(values):
    assert time_parts.periods(np.array(values, float), np.zeros(len(values))) is None


@pytest.mark.parametrize(
    ("lengths", "count"),
    [
        ([24], 24),
        ([46], 48),
        ([100], 96),
        ([144], 144),
        ([288], 288),
        ([50, 48], 48),
        ([6, 2], 6),
        ([5, 6, 9], 6),
        ([6, 7, 6, 6], 6),
        ([6, 6, 8, 8], 8),
        ([23, 23], 23),
    ],
)
@pytest.mark.parametrize("first", [0, 1])
def test_numbered_periods_divide_the_day_evenly(lengths, count, first):
    numbers = np.concatenate([np.arange(length) for length in lengths])
    seconds, found = time_parts.periods(numbers + float(first), np.repeat(range(len(lengths)), lengths))
    assert (found, seconds.tolist()) == (count, (numbers * 86_400 / count).tolist())


def test_only_numbered_periods_divide_an_hour():
    assert time_parts.periods(np.array([1.0, 2, 1, 2]), np.array([0, 0, 1, 1]), 3600)[0].tolist() == [0, 1800] * 2
    assert time_parts.periods(np.array([0.0, 6, 0, 6]), np.array([0, 0, 1, 1]), 3600) is None


def test_a_note_says_how_periods_were_read():
    quarters = pd.date_range("2021-06-05", periods=96, freq="15min")
    of_hours = {"date": quarters.date, "hour": quarters.hour, "interval": quarters.minute // 15 + 1}
    untitled = {"date": PLAIN.date, "p": PLAIN.hour}
    tables = [numbered(PLAIN), of_hours, {"date": PLAIN.date, "hour": 100 * PLAIN.hour}, untitled]
    tables.append({"date": PLAIN.date, "time": PLAIN.hour})
    assert [timing(columns).sheet.notes for columns in tables] == [
        ["Read 'period' as 24 equal periods of a day, each dated by its start."],
        ["Read 'interval' as 4 equal periods of an hour, each dated by its start."],
        [],
        ["Read 'p' as the time of day. If it numbers series, say --series-column p (tw.read: series_column='p')."],
        [],
    ]


def test_the_periods_of_an_hour_that_is_numbered_by_its_end_lie_before_it():
    halves = pd.date_range("2021-06-05", periods=96, freq="30min")
    columns = {"date": halves.date, "Hour Ending": halves.hour + 1, "interval": halves.minute // 30 + 1}
    assert local(columns) == halves.tolist()


@pytest.mark.parametrize("hours", [100 * PLAIN.hour + 30, PLAIN.hour + 0.5])
def test_an_hour_may_hold_its_minutes(hours):
    assert local({"date": PLAIN.date, "hour": hours}) == (PLAIN + HOUR / 2).tolist()


def test_the_start_of_an_interval_is_its_clock():
    columns = {"date": PLAIN.date, "end": (PLAIN + HOUR).strftime("%R"), "start": PLAIN.strftime("%R")}
    assert local(columns) == PLAIN.tolist()


def test_fractions_of_a_second_are_kept():
    assert local({"date": PLAIN.date[:1], "time": ["00:00:01.001"]}) == [pd.Timestamp("2021-06-05 00:00:01.001")]


@pytest.mark.parametrize(
    ("clocks", "ending"),
    [(["01:00", "24:00"], 3600), (["00:00", "24:00"], 0), (["01:00", "23:00"], 0), (["01:30", "24:00"], 0)],
)
def test_only_whole_hours_from_1_to_24_end_at_their_stamps(clocks, ending):
    when = timing({"date": PLAIN.date[:2], "time": clocks})
    assert (when.ending, when.index.tolist()) == (ending, [PLAIN[0] + pd.Timedelta(f"{clock}:00") for clock in clocks])


def test_a_clock_with_an_offset_that_runs_to_24():
    found = local({"date": PLAIN.date[:24], "time": [f"{hour}:00+02:00" for hour in range(1, 25)]})
    assert found == (PLAIN[:24] + HOUR).tz_localize(BERLIN).tolist()


@pytest.mark.parametrize("index", [AUTUMN, SPRING])
def test_periods_count_on_through_a_change_of_the_clocks(index):
    assert local(numbered(index), timezone=BERLIN) == index.tolist()
    assert local(numbered(index) | {"date": index.normalize()}) == index.tolist()


@pytest.mark.parametrize("index", [AUTUMN, SPRING])
def test_hours_by_the_clock_do_not(index):
    assert local({"date": index.date, "hour": index.hour}, timezone=BERLIN) == index.tolist()


def test_a_last_day_that_is_cut_short_is_no_change_of_the_clocks():
    index = AUTUMN[:-1]
    assert local({"date": index.date, "hour": index.hour}, timezone=BERLIN) == index.tolist()


def test_a_day_of_25_hours_needs_a_zone():
    with pytest.raises(InputError, match=r"'period' counts 25 hours on 2021-10-31\. If the clocks changed then"):
        timing(numbered(AUTUMN))


@pytest.mark.parametrize(
    ("absent", "is_noted"),
    [([47], True), ([23], False), ([30], False), ([30, 47], False), (range(47, 72), False), ([23, 47, 71], False)],
    ids=["Sunday", "Saturday", "another hour", "two hours", "the last day", "every day"],
)
def test_a_sunday_that_lacks_just_its_last_hour_gets_a_note(absent, is_noted):
    index = PLAIN.delete(absent)
    when = timing({"date": index.date, "hour": index.hour})
    note = (
        "'hour' counts 23 hours on 2021-06-06. If the clocks changed then, name the zone, as in "
        "--timezone Europe/Berlin (tw.read: timezone='Europe/Berlin')."
    )
    assert (when.index.tolist(), when.sheet.notes) == (index.tolist(), [note] * is_noted)


SUMMER = np.array([bool(time.dst()) for time in AUTUMN])
SWAPPED = [*range(26), 27, 26, *range(28, 73)]


@pytest.mark.parametrize("title", ["DST", "p"])
@pytest.mark.parametrize("marks", [SUMMER, ~SUMMER, np.where(np.arange(73) == 27, "Y", None)])
@pytest.mark.parametrize("rows", [SWAPPED, SWAPPED[26:]], ids=["swapped", "from the repeated hour"])
def test_a_flag_tells_the_two_hours_apart(title, marks, rows):
    rows = rows if rows is SWAPPED else sorted(rows)
    when = timing({"time": AUTUMN.tz_localize(None)[rows], title: marks[rows]}, timezone=BERLIN)
    assert (when.index.tolist(), when.used) == (AUTUMN[rows].tolist(), [0, 1])


@pytest.mark.parametrize(
    ("index", "title", "cells", "is_flag"),
    [
        (PLAIN, "DST", [0] * 72, True),
        (PLAIN, "DST", np.arange(72) % 3, False),
        (PLAIN, "wet", np.arange(72) % 2, False),
        (AUTUMN, "wet", np.arange(73) < 26, False),
        (PLAIN.repeat(2), "p", np.arange(144) % 2, False),
        (PLAIN[25:28].repeat(2), "p", np.arange(6) % 2, False),
    ],
)
def test_other_columns_of_two_values_are_no_such_flag(index, title, cells, is_flag):
    assert timing({"time": index.tz_localize(None), title: cells}).used == [0, 1][: 1 + is_flag]


def test_times_with_a_zone_need_no_flag():
    when = timing({"time": AUTUMN.tz_convert("UTC"), "DST": SUMMER}, timezone=BERLIN)
    assert (when.index.tolist(), when.used) == (AUTUMN.tolist(), [0, 1])


def test_the_row_of_the_skipped_hour_goes_only_if_it_is_empty():
    wall = pd.date_range("2021-03-28", periods=24, freq="h")
    values = np.where(np.isin(wall.hour, [2, 5]), np.nan, 1.5)
    expected = SPRING[24:47]
    assert local({"time": wall, "a": values, "site": ["x"] * 24}, timezone=BERLIN) == expected.tolist()
    ending = {"date": wall.date, "Hour Ending": wall.hour + 1, "a": values}
    assert local(ending, timezone=BERLIN) == (expected + HOUR).tolist()
    with pytest.raises(InputError, match=r"row 3, column 'time'.*never occurred in Europe/Berlin"):
        local({"time": wall, "a": values, "b": [1.5] * 24}, timezone=BERLIN)


def test_a_day_whose_midnight_is_skipped_is_kept():
    days = pd.date_range("2018-11-03", periods=3)
    found = local({"date": days, "a": [1, np.nan, 2]}, timezone="America/Sao_Paulo")
    assert [f"{time:%d %H}" for time in found] == ["03 00", "04 01", "05 00"]


@pytest.mark.parametrize(
    "periods",
    [[1, 1, 1, 2] * 10, [1, 2, 3, 4, 5, 6, 7, 8] * 5],
    ids=["some more often than others", "few of them on a day"],
)
def test_a_measured_period_does_not_divide_the_day(periods):
    assert timing({"date": pd.date_range("2021", periods=10).repeat(4), "period": periods}).used == [0]


def test_periods_of_the_day_overrule_the_hour_beside_them():
    halves = pd.date_range("2021-06-05", periods=96, freq="30min")
    when = timing({"hour": halves.hour} | numbered(halves, HOUR / 2))
    assert when.index.tolist() == halves.tolist()
    assert when.sheet.notes == ["Read 'period' as 48 equal periods of a day, each dated by its start."]


def test_periods_that_only_number_the_hours_add_nothing():
    assert timing(numbered(PLAIN) | {"hour": PLAIN.hour}).used == [0, 2]


def test_hours_that_count_to_25_end_at_their_stamps():
    columns = {"date": AUTUMN.date, "hour": numbered(AUTUMN)["period"]}
    assert local(columns, timezone=BERLIN) == (AUTUMN + HOUR).tolist()


def test_a_flag_for_the_repeated_hour_is_left_out_without_a_zone_too():
    when = timing({"time": AUTUMN.tz_localize(None), "DST": SUMMER})
    assert (when.index.tolist(), when.used) == (AUTUMN.tz_localize(None).tolist(), [0, 1])


@pytest.mark.parametrize("direction", [1, -1])
def test_each_series_has_its_own_earlier_row_in_the_repeated_hour(direction):
    index, series = AUTUMN.repeat(2)[::direction], np.arange(146) % 2
    found = timing({"time": index.tz_localize(None)}).local(ReadOptions(timezone=BERLIN), series)
    assert found.tolist() == index.tolist()


def test_a_record_may_stop_at_eleven_on_a_sunday_night():
    index = pd.date_range(end="2021-06-06 22:00", periods=71, freq="h")
    assert timing({"date": index.date, "hour": index.hour}).sheet.notes == []


def test_a_flag_that_stays_set_all_summer_serves_in_a_record_that_starts_in_winter():
    index = pd.DatetimeIndex(["2021-01-01"], tz=BERLIN).append(AUTUMN[SWAPPED])
    when = timing({"time": index.tz_localize(None), "DST": [False, *SUMMER[SWAPPED]]}, timezone=BERLIN)
    assert when.index.tolist() == index.tolist()


def test_a_zone_leaves_plain_numbers_alone():
    assert local({"time": [1, 2, 3]}, timezone=BERLIN) == [1, 2, 3]
