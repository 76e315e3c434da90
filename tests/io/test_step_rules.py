"""The step of a record, and sets of times."""

import itertools

import cftime
import numpy as np
import pandas as pd
import pytest

from sheets import after, moved, times
from tailwait import InputError
from tailwait._io.options import ReadOptions
from tailwait._io.time import even_steps, event_bins, row_selection, step_size, stretches

DAY = 86_400


def build(index, calendar="auto", observed=None):
    observed = np.ones(len(index), bool) if observed is None else observed
    return even_steps.build(index, observed, even_steps.Rules(calendar))


@pytest.mark.parametrize("row", [0, 7, 19])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_time_may_lie_three_tenths_of_a_step_off(row, sign):
    even = 100.0 + 10 * np.arange(20)
    steps, step = step_size.fit(moved(even, row, sign * 2.9), lenient=False)
    assert (steps.tolist(), step) == (list(range(20)), 10)
    with pytest.raises(step_size.Uneven) as fault:
        step_size.fit(moved(even, row, sign * 3.1), lenient=False)
    assert (fault.value.row + 1, fault.value.is_stray) == (row, True)


@pytest.mark.parametrize(
    ("intervals", "row"),
    [
        ([10] * 5 + [2] + [10] * 14, 5),
        ([10] * 8 + [14, 10, 13, 13, 10, 7, 7, 7, 7] + [10] * 10, 8),
        ([1, 1, 1, 2, 3, 4, 2, 3], 3),
        ([1] * 40 + [2] + [1] * 3 + [2] * 30, 44),
    ],
    ids=["an extra row", "many rows off the step", "few rows in a run", "a slower rate"],
)
def test_the_interval_that_makes_a_record_uneven(intervals, row):
    with pytest.raises(step_size.Uneven) as fault:
        step_size.fit(np.cumsum([0, *intervals]), lenient=False)
    assert (fault.value.row, fault.value.is_stray) == (row, False)


def test_a_known_step_is_kept_however_few_rows_are_neighbours():
    steps, step = step_size.fit(np.array([3, 9, 21, 27, 45, 63, 69]), lenient=True, step=3.0)
    assert (steps.tolist(), step) == ([0, 2, 6, 8, 14, 20, 22], 3)
    assert step_size.fit(np.array([0, 1.01, 2.02]), lenient=True, step=1.0)[1] == 1


@pytest.mark.parametrize(("origin", "step"), [(0, 1 / 128), (0, 0.375), (1e9, 0.1), (-1e9, 0.1)])
@pytest.mark.parametrize("n_rows", [2, 3, 2500])
def test_the_step_is_the_simplest_that_fits(origin, step, n_rows):
    assert step_size.fit(origin + step * np.arange(n_rows), lenient=False)[1] == step


def test_lengths_as_resample_takes_them():
    expected = {0.002: "2ms", 30: "30s", 900: "15min", 6 * 3600: "6h", 21 * 3600: "21h", 23 * 3600: "1day"}
    expected |= {7.2 * DAY: "7day", 27 * DAY: "27day", 28 * DAY: "1month", 91 * DAY: "3month", 365 * DAY: "12month"}
    assert {seconds: even_steps.length_to_resample(seconds) for seconds in expected} == expected


@pytest.mark.parametrize(
    ("usual", "offered"),
    [(0.004, "10ms"), (1, "1s"), (20, "1min"), (900, "1h"), (40_000, "1day"), (4 * DAY, "1week"), (9 * DAY, "1month")],
)
def test_uneven_times_are_offered_the_next_round_step(usual, offered):
    with pytest.raises(InputError, match=f"--resample {offered} "):
        build(after(usual * np.cumsum([0, 0.6, 0.1, 1, 0.8, 1.5, 7.4, 1.3])))


def test_a_refusal_shows_the_times_around_the_fault():
    with pytest.raises(InputError, match=r"\(see 20, 30, 31, 40\)"):
        build(pd.Index([0, 10, 20, 30, 31, 40, 50, 60, 70, 80, 90, 100]))
    with pytest.raises(InputError, match=r"\(see 0, 1, 10\)"):
        build(pd.Index([0, 1, *range(10, 120, 10)]))


def test_a_few_stray_rows_are_offered_the_step_of_the_others():
    with pytest.raises(InputError, match="--resample 6h "):
        build(after(sorted([*range(0, 5 * DAY, 6 * 3600), 7 * 3600])))


@pytest.mark.parametrize(
    ("index", "step", "unit"),
    [
        (times("2021-02-01", "2021-03-01"), 1, "month"),
        (times("2021-01-01", "2021-02-01", "2021-03-01"), 1, "month"),
        (times("2021-01-29", "2021-02-26", "2021-03-31"), 1, "month"),
        (times("2021-01-31", "2021-02-01"), 1, "day"),
        (times("2021-01-01", "2021-01-29"), 4, "week"),
        (pd.date_range("2021-01-01", periods=3, freq="YS"), 1, "year"),
        (pd.date_range("2021-03-25", periods=13, freq="30D"), 30, "day"),
        (pd.Index([cftime.Datetime360Day(2000 + k // 12, k % 12 + 1, 16) for k in range(14)]), 1, "month"),
    ],
)
def test_months_are_told_from_days(index, step, unit):
    grid = build(index)
    assert (grid.step, grid.unit, grid.steps.tolist()) == (step, unit, list(range(len(index))))


def test_a_row_for_today_after_the_months_is_off_their_step():
    months = pd.date_range("2020-01-01", periods=14, freq="MS")
    with pytest.raises(InputError, match="2021-02-26 is off the step"):
        build(months.append(times("2021-02-26")))


def test_the_times_of_a_trading_record_stay_as_they_are():
    closes = WORKING + pd.to_timedelta(moved(np.full(40, 16), 7, -3), "h")
    assert build(closes).index.tolist() == closes.tolist()


def test_plain_numbers_that_are_uneven_may_be_no_times():
    with pytest.raises(InputError, match=r"--resample '20\.0' .*If 'p' does not hold times"):
        build(pd.Index([0, 1, *range(10, 120, 10)], name="p"))


def test_an_absent_december_is_filled_in():
    months = pd.date_range("2020-09-01", periods=8, freq="MS")
    assert build(months.delete(3)).index.tolist() == months.tolist()


@pytest.mark.parametrize(("hours", "is_refused"), [(-5, True), (-2, True), (-1, False), (5, False)])
def test_among_plain_dates_an_evening_is_not_the_next_day(hours, is_refused):
    index = after(moved(DAY * np.arange(12), 4, 3600 * hours))
    if is_refused:
        with pytest.raises(InputError, match=f"{index[4]} is off the step"):
            build(index)
    else:
        assert build(index).steps.tolist() == list(range(12))


def test_daily_readings_may_all_be_in_the_evening():
    assert build(after(DAY * np.arange(12) + 20 * 3600)).unit == "day"


WORKING = pd.bdate_range("2021-03-03", periods=40, name="day")


def test_a_trading_day_lasts_its_share_of_the_record():
    days = pd.date_range("2021-03-03", "2021-03-16", name="day")
    grid = build(days, observed=days.day_of_week < 5)
    assert grid.steps.tolist() == [0, 1, 2, -1, -1, 3, 4, 5, 6, 7, -1, -1, 8, 9]
    assert (grid.index.tolist(), grid.index.name) == (WORKING[:10].tolist(), "day")
    assert (grid.step, grid.unit, grid.seconds) == (1, "trading day", pytest.approx(13 / 9 * DAY))


def test_a_trading_calendar_can_be_stated():
    assert build(WORKING[2:7]).steps.tolist() == [0, 3, 4, 5, 6]
    assert build(WORKING[2:7], "trading").unit == "trading day"
    assert build(pd.date_range("2021-03-03", periods=9, freq="7D"), "trading").unit == "week"


def test_a_long_break_keeps_the_working_days_of_the_record_s_own_week():
    days = pd.bdate_range("2021-03-01", periods=60, freq="C", weekmask="Sun Mon Tue Wed Thu")
    assert build(days.delete(range(20, 32))).index.tolist() == days.tolist()


def test_samples_on_scattered_weekdays_are_no_trading_record_unless_that_is_stated():
    days = WORKING[np.cumsum([0, 1, 2, 3, 2, 3, 3, 1, 4, 2, 3, 3, 4, 1, 3])]
    with pytest.raises(InputError, match="unevenly spaced"):
        build(days)
    assert build(days, "trading").steps.tolist() == list(range(15))


def test_a_trading_record_cannot_span_thousands_of_years():
    with pytest.raises(InputError, match="the time jumps"):
        build(WORKING.as_unit("s").append(pd.DatetimeIndex(np.array(["9021-03-01"], "M8[s]"))))


def test_readings_by_the_local_clock_keep_their_step_when_it_changes():
    index = pd.date_range("2021-03-22", periods=48, freq="6h").tz_localize("Europe/Berlin")
    assert (build(index).step, build(index).unit) == (6, "hour")
    assert build(after(21_660 * np.arange(9))).seconds == 21_660


def test_a_step_in_a_repeated_hour_is_the_earlier_and_in_a_skipped_one_moves_on():
    found = even_steps.in_zone(times("2021-10-31 02:30", "2021-03-28 02:30"), "Europe/Berlin")
    assert [str(time) for time in found] == ["2021-10-31 02:30:00+02:00", "2021-03-28 03:00:00+02:00"]


def test_days_are_resampled_by_the_local_clock():
    index = times("2021-06-01 00:30", zone="Asia/Tokyo")
    assert list(row_selection.bins(index, even_steps.Length(1, "day"))) == [pd.Timestamp("2021-06-01", tz="Asia/Tokyo")]


def test_a_range_in_a_model_s_calendar():
    index = pd.Index([cftime.Datetime360Day(2000, 2, day, hour) for day in (8, 9, 30) for hour in (0, 6)])
    assert row_selection.in_range(index, ReadOptions(start="2000-2-8 6", end="2000-2-9")).tolist() == [0, 1, 1, 1, 0, 0]
    assert row_selection.in_range(index, ReadOptions(start="2000-02-09T00:00:00")).tolist() == [0, 0, 1, 1, 1, 1]


def test_times_in_different_zones_are_aligned_in_utc():
    berlin = times("2021-06-01 14:00", "2021-06-01 12:00", "2021-06-01 15:00", zone="Europe/Berlin").rename("time")
    london = times("2021-06-01 12:00", "2021-06-01 13:00", zone="Europe/London")
    index, rows = row_selection.align_each([berlin, london], ["b", "l"], ReadOptions(), [])
    assert (index.name, str(index.tz), index.hour.tolist()) == ("time", "UTC", [10, 11, 12, 13])
    assert [places.tolist() for places in rows] == [[2, 0, 3], [1, 2]]


def test_a_repeated_time_is_blamed_on_the_clocks_only_at_night_and_without_a_zone():
    both = times("2021-10-31 02:00", "2021-10-31 12:00")
    cases = [both, both[1:], both.tz_localize("UTC")]
    assert ["--timezone" in row_selection.repeated_times(repeats) for repeats in cases] == [True, False, False]


@pytest.mark.parametrize("origin", [0, -0.7, 1_700_000_000])
def test_the_first_step_from_a_time_on_a_boundary_is_the_one_that_it_opens(origin):
    ruler, tenths = event_bins.Ruler(origin, 0.1), np.arange(1, 30)
    assert ruler.first_from(np.round(origin + tenths / 10, 1)).tolist() == tenths.tolist()
    assert event_bins.Ruler(-1e6, 0.1).first_from(tenths / 10).tolist() == (tenths + 10**7).tolist()
    assert ruler.first_from(origin + tenths / 10 + 0.001).tolist() == (tenths + 1).tolist()


def test_stretches_match_sets_of_steps():
    def steps(pairs):
        return {step for start, stop in pairs for step in range(int(start), int(stop))}

    rng = np.random.default_rng(0)
    for _ in range(40):
        one, other = (rng.integers(0, 12, (rng.integers(5), 2)).astype(float) for _ in range(2))
        merged, left, rest = stretches.merged(one), stretches.complement(one, 2, 9), stretches.without(one, other)
        assert (steps(merged), steps(left)) == (steps(one), set(range(2, 9)) - steps(one))
        assert steps(rest) == steps(one) - steps(other)
        assert all(a < b for found in (merged, left, rest) for a, b in itertools.pairwise(found.ravel()))
        assert set(np.flatnonzero(stretches.holds(merged, np.arange(13)))) == steps(one)


def test_an_absent_day_is_filled_in_at_local_midnight():
    days = pd.date_range("2021-03-25", periods=9, tz="Europe/Berlin")
    assert build(days.delete(5)).index.tolist() == days.tolist()


def test_a_stated_trading_calendar_closes_at_weekends_in_a_long_break():
    assert build(WORKING[:20].delete(range(3, 18)), "trading").index.tolist() == WORKING[:20].tolist()


def test_weeks_with_a_stray_row_are_offered_weeks_and_are_no_months():
    with pytest.raises(InputError, match="--resample 1week "):
        build(after(DAY * np.array(sorted([*range(0, 140, 7), 50]))))
    assert build(after(DAY * np.cumsum([0] + [28] * 14))).unit == "week"
