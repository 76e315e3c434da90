"""Times made of parts, columns with their own times, stamps that miss their step, and what a value covers."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import tailwait as tw
from reading import DAYS, A, B, N, but, following_note, following_refusals, holds, lines, noted, refusal

HOUR = pd.Timedelta("1h")
HALVES = pd.date_range("2021-03-15", periods=144, freq="30min")
HOURS = pd.date_range("2021-03-15", periods=72, freq="h")
WEEKS = pd.date_range("2020-10-05", periods=N, freq="7D")
MONTHS = pd.date_range("2019", periods=N, freq="MS")


def record(header, pattern, times, **columns):
    """The text, and its series. `e` is the end of each step, and `p` its number within the day."""
    a, b = np.resize(A, len(times)), np.resize(B, len(times))
    step = times[1] - times[0]
    own = {"e": times + step, "p": (times - times.normalize()) // step + 1}
    return header + "\n" + lines(pattern, times, a=a, b=b, **own | columns), {"a": a, "b": b}


PARTS = {
    "a period in another language": ("受渡日,時刻コード", "{t:%Y/%m/%d},{p}", HALVES),
    "a settlement period": ("SETTLEMENT_DATE,SETTLEMENT_PERIOD", "{t:%F},{p}", HALVES),
    "a period in capitals": ("TRADINGDATE,TRADINGPERIOD,START", "{t:%F},{p},{t:%R}", HALVES),
    "hours as a range": ("Date,Hours", "{t:%d-%m-%Y},{t:%H}\xa0-\xa0{e:%H}", HOURS),
    "a clock as a range": ("Datum,Zeit", "{t:%d.%m.%Y},{t:%H:%M}-{e:%H:%M}", HALVES),
    "a range that looks like an offset": ("time", "{t:%F %H:%M}-{e:%H:%M}", HALVES),
    "a range with slashes": ("MTU", "{t:%d/%m/%Y %H:%M} - {e:%d/%m/%Y %H:%M} (CET)", HALVES),
    "the end before the start": ("end,start", "{e},{t}", HALVES),
    "a packed clock": ("date,time", "{t:%Y%m%d},{t:%H%M%S}", HALVES),
    "a decimal hour": ("Year,DoY,Hour", "{t:%Y,%j},{decimal}", HALVES),
    "minutes of the day": ("date,mod", "{t:%F},{minutes}", HALVES),
    "an unknown zone": ("date,time", "{t:%F},{t:%R} JST", HOURS),
    "a clock with a point": ("Datum,Klo", "{t:%d.%m.%Y},{t:%H.%M}", HALVES),
    "hours with a word": ("日付,時刻", "{t:%Y/%m/%d},{t.hour}時", HOURS),
    "the period first": ("SP,Date", "{p},{t:%F}", HALVES),
    "weeks of one year": ("Reporting year,Reporting week", "{t:%G,%V}", WEEKS - pd.Timedelta(weeks=35)),
    "an ISO week": ("when", "{t:%G-W%V}", WEEKS),
    "a packed week": ("SE", "{t:%G%V}", WEEKS),
    "weeks in another language": ("Vuosi,Viikko", "{t:%G,%V}", WEEKS),
    "weeks beside their dates": ("ISO_YEAR,ISO_WEEK,ISO_WEEKSTARTDATE", "{t:%G,%V,%F}", WEEKS),
    "quarters": ("Year,Quarter", "{t:%Y},Q{t.quarter}", pd.date_range("2010", periods=N, freq="QS")),
    "months as periods": ("year,period", "{t:%Y},M{t:%m}", MONTHS),
}


@pytest.mark.parametrize(("titles", "pattern", "times"), PARTS.values(), ids=PARTS)
def test_a_time_made_of_parts(write, titles, pattern, times):
    minutes = 60 * times.hour + times.minute
    more = {"decimal": minutes / 60, "minutes": minutes}
    text, series = record(f"{titles},a,b", pattern + ",{a},{b}", times, **more)
    holds(tw.read(write(text)), series, times)
    text, series = record(f"{titles},site,v", f"{pattern},a,{{a}}\n{pattern},b,{{b}}", times, **more)
    holds(tw.read(write(text)), series, times)


@pytest.mark.parametrize(
    ("title", "numbers", "first"),
    [
        ("week", [201452, 201453, 201501], "2014-12-21"),  # Only the epidemiological calendar has this 53rd week.
        ("week", [201451, 201452, 201501], "2014-12-15"),
        ("epiweek", [201552, 201553, 201601], "2015-12-21"),
        ("epiweek", [201851, 201852, 201901], "2018-12-16"),
    ],
)
def test_the_system_of_weeks_is_the_one_that_fits(write, title, numbers, first):
    data = tw.read(write(f"{title},a\n" + "".join(f"{number},1.5\n" for number in numbers)))
    holds(data, {"a": [1.5] * 3}, pd.date_range(first, periods=3, freq="7D"))


def test_a_week_that_no_calendar_has(write):
    assert "line 3" in refusal(write("year,week,a\n2018,52,1\n2018,53,2\n2019,1,3\n"))


def test_numbers_taken_for_periods_can_be_series(write):
    text, series = record("date,tray,a", "{t:%F},{p},{a}", HALVES)
    data = following_note(write(text), "as the time of day")
    np.testing.assert_array_equal(data, series["a"].reshape(3, 48))


@pytest.mark.parametrize("start", ["2021-03-26", "2021-10-29"])
@pytest.mark.parametrize(
    ("titles", "pattern", "ending"),
    [
        ("date,Hour Ending", "{t:%F},{h}", 1),
        ("date,Hour Ending,Repeated Hour Flag", "{t:%F},{h}:00,{t.fold}", 1),
        ("time,DST", "{t:%F %R},{summer}", 0),
    ],
)
def test_a_change_of_the_clocks(write, start, titles, pattern, ending):
    times = pd.date_range(start, periods=143, freq="h", tz="Europe/Berlin")
    more = {"h": times.hour + 1, "summer": [bool(time.dst()) for time in times]}
    text, series = record(f"{titles},a,b", pattern + ",{a},{b}", times, **more)
    read = following_refusals if "-10-" in start else lambda path: tw.read(path, timezone="Europe/Berlin")
    holds(read(write(text)), series, times + ending * HOUR)


def test_the_flag_and_not_the_order_tells_the_repeated_hour(write):
    times = pd.date_range("2021-10-30", periods=60, freq="h", tz="Europe/Berlin")
    text, series = record("time,x,a,b", "{t:%F %R},{t:%Z},{a},{b}", times)
    header, *rows = text.splitlines(keepends=True)
    rows[26], rows[27] = rows[27], rows[26]
    holds(following_refusals(write("".join([header, *rows]))), series, times)


def test_an_empty_row_for_the_hour_that_the_clocks_skip(write):
    times = pd.date_range("2021-03-28", periods=N, freq="h", tz="Europe/Berlin")
    text, series = record("time,a,b", "{t:%F %R},{a},{b}", times)
    holds(tw.read(write(text + "2021-03-28 02:00,,\n"), timezone="Europe/Berlin"), series, times)


@pytest.mark.parametrize(
    ("header", "pattern"),
    [
        ("a,,,b,\nDate,PX_LAST,,Date,PX_LAST", "{t:%m/%d/%Y},{a},,{u:%m/%d/%Y},{b}"),
        ("Datum;a;Datum.1;b", "{t:%Y%m%d};{a};{u:%Y%m%d};{b}"),
        ("a,when,b,when", "{a},{t:%F},{b},{u:%d %b %Y}"),
        ("Date,Time,a,Date,Time,b", "{t:%F,%R},{a},{u:%F,%R},{b}"),
        ("date_a,date_b,a,b", "{t:%F},{u:%F},{a},{b}"),
        ("pvm,a,pvm2,b", "{t:%Y%m%d},{a},{u:%Y%m%d},{b}"),
        ("year,month,day,a,year,month,day,b", "{t:%Y,%m,%d},{a},{u:%Y,%m,%d},{b}"),
        (",date,a,date,b", "{k},{t:%F},{a},{u:%F},{b}"),
    ],
)
def test_each_column_on_its_own_dates(write, header, pattern):
    path = write(header + "\n" + lines(pattern, u=DAYS + pd.Timedelta("1D")))
    holds(tw.read(path), {"a": [*A, np.nan], "b": [np.nan, *B]}, pd.date_range(DAYS[0], periods=N + 1))


@pytest.mark.parametrize("other", ["{t:%F} 14:{k:02}", "2021-06-01 10:00"])
def test_times_that_only_describe_the_rows_are_compared_and_left_out(write, other):
    data, notes = noted(write("date,a,at,b\n" + lines(f"{{t:%F}},{{a}},{other},{{b}}")))
    holds(data, {"a": A, "b": B})
    assert "left out at (up to" in notes[0]


def test_stamps_are_snapped_before_they_are_resampled_or_joined(write):
    times = HOURS[:N]
    early, late = (times + pd.to_timedelta(np.random.default_rng(k).integers(-40, 40, N), "s") for k in (1, 2))
    write("time,a\n" + lines("{t},{a}", early), "loggers/a.csv")
    path = write("time,b\n" + lines("{t},{b}", late), "loggers/b.csv")
    data, notes = noted(path.parent)
    holds(data, {"a": A, "b": B}, times)
    assert len(notes) == 1
    holds(tw.read(path, resample="2h", aggregate="first"), {"b": B[::2]}, times[::2])


@pytest.mark.parametrize("row", [0, 12, N - 1])
@pytest.mark.parametrize(("step", "late"), [("D", "9h"), ("D", "20h"), ("h", "21min")])
def test_a_stray_stamp_never_bends_the_step(write, row, step, late):
    times = pd.date_range("2021-03-15", periods=N, freq=step)
    path = write("time,a\n" + lines("{t}", times + pd.Timedelta(late) * but([0] * N, row, 1)).replace("\n", ",1\n"))
    assert str(times[row] + pd.Timedelta(late)) in refusal(path)
    holds(following_refusals(path), {"a": [1] * N}, times)


@pytest.mark.parametrize(
    ("times", "shift"),
    [
        (MONTHS, pd.offsets.MonthEnd()),
        (HOURS[:N], pd.Timedelta("17min")),
        (WEEKS, pd.Timedelta("3D")),
        (DAYS, pd.Timedelta("23:59:59")),
    ],
)
def test_series_that_never_meet(write, times, shift):
    path = write("time,site,v\n" + lines("{t},a,{a}\n{u},b,{b}", times, u=times + shift))
    assert "never meet" in refusal(path)
    holds(following_refusals(path), {"a": A, "b": B}, times)


def test_a_daily_series_among_hourly_ones():
    frame = pd.concat({"a": pd.Series(A, DAYS).resample("h").ffill(), "b": pd.Series(B, DAYS)}, axis=1)
    holds(following_note(frame, "values of b come at longer steps"), {"a": A, "b": B})


def test_running_totals_get_a_note():
    times, rng = pd.date_range("2021", periods=1500, freq="h"), np.random.default_rng(0)
    rain = pd.Series(rng.gamma(1, 2, 1500).round(1) * (rng.random(1500) < 0.1), times)
    frame = pd.DataFrame({"rain": rain, "today": rain.groupby(times.date).cumsum(), "ever": rain.cumsum()})
    frame = frame.assign(flow=rain.ewm(span=30).mean(), wet=(rain > 0).rolling(9).max(), price=np.exp(A[0] * rain))
    (note,) = noted(frame)[1]
    assert "The values of today, ever build up as running totals" in note


def dataset(stamps, **attrs):
    return xr.Dataset(
        {"v": (("time", "station"), np.c_[A, B])}, {"time": ("time", stamps, attrs), "station": ["a", "b"]}
    )


@pytest.mark.parametrize(("place", "shift"), [(0, "0h"), (0.5, "12h"), (1, "0h")])
def test_only_a_stamp_at_the_end_of_its_bounds_moves(place, shift):
    data = dataset(np.arange(N) + place, units="days since 2019-05-01", bounds="edges")
    data["edges"] = (("time", "side"), np.arange(N)[:, None] + [0, 1])
    holds(tw.read(data), {"a": A, "b": B}, DAYS + pd.Timedelta(shift))


@pytest.mark.parametrize(
    ("units", "times", "fraction"),
    [("day as %Y%m%d.%f", pd.date_range("2019-12-20 12:00", periods=N), 0.5), ("month as %Y%m.%f", MONTHS, 0.5)],
)
def test_absolute_times(tmp_path, units, times, fraction):
    stamps = times.strftime(units.split()[-1].removesuffix(".%f")).astype(float) + fraction
    dataset(stamps, units=units).to_netcdf(tmp_path / "a.nc")
    holds(tw.read(tmp_path / "a.nc"), {"a": A, "b": B}, times)


def flagged(codes, **attrs):
    data = dataset(DAYS)
    data["qc"] = (("time", "station"), np.c_[but([0] * N, [3, 4, 5], codes), [0] * N], attrs)
    return data


@pytest.mark.parametrize(
    ("attrs", "codes"),
    [
        ({"flag_masks": [1, 2, 4], "flag_meanings": "low_battery processor_fault memory_fault"}, [1, 3, 4]),
        (
            {"flag_masks": [1, 2, 12, 12], "flag_values": [1, 2, 4, 12]}
            | {"flag_meanings": "low_battery hardware_fault suspect maintenance_mode"},
            [13, 2, 5],
        ),
        (
            {"flag_values": "0b, 1b, 2b, 3b"}
            | {"flag_meanings": "quality_good low_battery sensor_nonfunctional outside_valid_range"},
            [1, 2, 3],
        ),
    ],
)
def test_cf_flags(attrs, codes):
    data = flagged(codes, **attrs)
    holds(tw.read(data), {"a": but(A, [4, 5]), "b": B})
    holds(following_note(data, "flags as low_battery"), {"a": but(A, [3, 4, 5]), "b": B})
    assert np.isnan(tw.read(data, missing="qc=1", keep_flagged=True)["a"].iloc[3])


def test_within_error_bounds_is_good():
    data, notes = noted(flagged([1, 1, 2], flag_values=[0, 1, 2], flag_meanings="good within_error_bounds bad"))
    holds(data, {"a": but(A, 5), "b": B})
    assert len(notes) == 1


@pytest.mark.parametrize(
    ("title", "one", "other"), [("period", A.round() % 9 + 1, B.round() % 9 + 1), ("period", A / 3, B / 3)]
)
def test_a_measured_period_is_no_part_of_the_time(write, title, one, other):
    path = write(f"date,site,{title},height\n" + lines("{t:%F},a,{a},1.5\n{t:%F},b,{b},2.5", a=one, b=other))
    holds(tw.read(path, variable=title), {"a": one, "b": other})


def test_classes_are_no_clock(write):
    path = write("date,age,cases\n" + lines("{t:%F},00 - 09,{a}\n{t:%F},10 - 19,{b}"))
    holds(tw.read(path), {"00 - 09": A, "10 - 19": B})


def test_hours_across_the_columns_get_a_note(write):
    path = write("date," + ",".join(f"H{hour:02}" for hour in range(1, 25)) + "\n" + lines("{t:%F}" + ",{a}" * 24))
    assert following_note(path, "hours of one series").shape == (N, 24)
    assert not noted(path, layout="wide")[1]


def test_the_range_of_a_query_dates_no_values(write):
    rows = lines("2019-01-01,2020-01-01,{t:%F},{a},a\n2019-01-01,2020-01-01,{t:%F},{b},b")
    holds(tw.read(write("_start,_stop,_time,_value,host\n" + rows)), {"a": A, "b": B})


def test_a_file_of_periods_for_each_day(write):
    text, series = record("date,period,a,b", "{t:%F},{p},{a},{b}", HALVES)
    header, *rows = text.splitlines(keepends=True)
    for day in range(3):
        path = write("".join([header, *rows[48 * day : 48 * day + 48]]), f"days/{day}.csv")
    holds(tw.read(path.parent), series, HALVES)


def test_a_day_of_46_periods_gets_a_note(write):
    times = pd.date_range("2021-03-26", periods=238, freq="30min", tz="Europe/Berlin")
    text, series = record("date,period,a,b", "{t:%F},{p},{a},{b}", times)
    holds(following_note(write(text), "counts 23 hours on 2021-03-28"), series, times)


def test_own_dates_of_unequal_length_in_a_frame_and_a_workbook(tmp_path):
    frame = pd.DataFrame({"Date": DAYS, "a": A}).join(pd.DataFrame({"Date.1": DAYS[2:], "b": B[2:]}))
    frame.to_excel(tmp_path / "a.xlsx", index=False)
    for source in (frame, frame.set_index("Date"), tmp_path / "a.xlsx"):
        holds(tw.read(source), {"a": A, "b": but(B, [0, 1])})


@pytest.mark.parametrize(
    ("header", "pattern", "mark"),
    [
        ("MTU", "{t:%d/%m/%Y %T}{m} - {e:%d/%m/%Y %T}", " ({t:%Z})"),
        ("time", "{t:%F %R}{m}", "*"),
        ("Datum,Zeit", "{t:%d.%m.%Y},{t.hour}{m}:00", "{ab}"),
    ],
)
def test_a_mark_on_the_repeated_hour(write, header, pattern, mark):
    times = pd.date_range("2021-10-29", periods=120, freq="h", tz="Europe/Berlin")
    marks = [""] * 120
    marks[50:52] = [mark.format(t=times[row], ab=letter) for row, letter in ((50, "A"), (51, "B"))]
    text, series = record(f"{header},a,b", pattern + ",{a},{b}", times, m=marks)
    holds(following_refusals(write(text)), series, times)


def test_stamps_that_end_their_hour_go_by_the_clock_at_its_start(write):
    times = pd.date_range("2023-11-04", periods=72, freq="h", tz="America/Chicago")
    marks = [" DST" * time.fold for time in times]
    text, series = record("Hour Ending,a,b", "{t:%m/%d/%Y} {h:02}:00{m},{a},{b}", times, h=times.hour + 1, m=marks)
    holds(tw.read(write(text), timezone="America/Chicago", date_order="mdy"), series, times + HOUR)


@pytest.mark.parametrize("day", [3, 18, 26])
def test_a_row_for_today_after_the_months_is_named(write, day):
    today = MONTHS[-1].replace(day=day)
    path = write("date,a\n" + lines("{t:%F},{a}", MONTHS) + f"{today:%F},{A[-1]}\n")
    assert f"{today:%F} is off the step" in refusal(path)
    holds(following_refusals(path), {"a": A}, MONTHS)


def test_a_stamp_a_little_off_the_step_is_named(write):
    times = pd.date_range("2021", periods=N, freq="6h")
    data, notes = noted(write("time,a\n" + lines("{t},{a}", times - HOUR * but([0] * N, N - 1, 1))))
    assert (len(data), [str(times[-1] - HOUR) in note for note in notes]) == (N, [True])


@pytest.mark.parametrize("linked", [False, True])
def test_a_cf_flag_of_all_stations_at_a_time(linked):
    data = dataset(DAYS)
    data["status"] = ("time", but([0] * N, 3, 1), {"flag_values": [0, 1], "flag_meanings": "good bad"})
    data["v"].attrs = {"ancillary_variables": "status"} if linked else {}
    rows = [3] if linked else []
    holds(tw.read(data, variable="v"), {"a": but(A, rows), "b": but(B, rows)})
