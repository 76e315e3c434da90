"""The header among legends, units and other tables; and dates that no usual title announces."""

import openpyxl
import pandas as pd
import pytest

import tailwait as tw
from reading import DAYS, A, B, N, but, following_note, following_refusals, holds, lines, noted, refusal

HOURS = pd.date_range("2019-05-31 01:00", periods=N, freq="h")
MONTHS = pd.date_range("2019-05-01", periods=N, freq="MS")
DAILY = lines("{t:%F},{a},{b}")
HEADED = {
    # name: the text, its times
    "a legend with commas": (
        "Hourly\n\na = sight (0=x, 1=y, 2=z, 3=v, 4=w)\nb = damp\n\n# STN,YYYYMMDD,   HH,    a,    b\n\n"
        + lines("  7,{t:%Y%m%d},{h:5},{a:6},{b:6}", HOURS - pd.Timedelta("1h"), h=(HOURS.hour - 1) % 24 + 1),
        HOURS,
    ),
    "units in a second comment": (
        "#YY  MM DD hh mm a b\n#yr  mo dy hr mn m/s sec\n" + lines("{t:%Y %m %d %H %M} {a} {b}", HOURS),
        HOURS,
    ),
    "units that name the time": ("Date,a,b\nyyyy-mm-dd,m3/s,m3/s\n" + DAILY, DAYS),
    "units in brackets": ("Date Day a b\n(yyyymmdd) () (oC) (mm)\n" + lines("{t:%Y%m%d %j} {a} {b}"), DAYS),
    "an empty comment under the header": ("# date,a,b\n#\n" + DAILY, DAYS),
    "lone numbers above": (" 44.5\n 310.0\n 98765\nYear Mnth Day a b\n" + lines("{t:%Y %m %d}\t{a}\t{b}"), DAYS),
    "facts under the titles": ("Date,a,b\nLatitude,47.1,48.2\nArea,120,88\n" + DAILY, DAYS),
    "facts under untitled names": ("Gauge,a,b\nLatitude,47.1,48.2\n" + DAILY, DAYS),
    "a block of facts": ("lat,lon,elevation,zone\n52.5,13.4,38.0,GMT\n\ntime,a,b\n" + DAILY, DAYS),
    "a fenced block": (
        "-BEGIN HEADER-\nPlace: 2.5, 36.7\n-END HEADER-\nYEAR,DOY,a,b\n" + lines("{t:%Y,%j},{a},{b}"),
        DAYS,
    ),
    "parts in another language": ("Vuosi,Kk,Pv,a,b\n" + lines("{t:%Y,%m,%d},{a},{b}"), DAYS),
    "a day under an unknown title": ("Year,Month,Dzien,a,b\n" + lines("{t:%Y,%m,%d},{a},{b}"), DAYS),
    "two-digit years": ("YY MM DD hh a b\n" + lines("{t:%y %m %d %H} {a} {b}", HOURS), HOURS),
    "packed under an unknown title": ("a,paiva,b\n" + lines("{a},{t:%Y%m%d},{b}"), DAYS),
    "a clock as a number": ("date,time,a,b\n" + lines("{t:%F},{t:%H%M},{a},{b}", HOURS), HOURS),
}


@pytest.mark.parametrize(("text", "times"), HEADED.values(), ids=HEADED)
def test_the_header_and_the_times_are_found(write, text, times):
    holds(tw.read(write(text)), {"a": A, "b": B}, times)


HEADLESS = {
    "a station, the parts and a flag": (lines("0880 {t:%Y %m %d} {a} {q}", q=but(["A"] * N, 0, "A:e")), DAYS),
    "year and month": (lines("{t:%Y %m} {a}", MONTHS), MONTHS),
    "year, day and clock": (lines("101,{t:%Y,%j,%H%M},{a}", HOURS), HOURS),
    "parts down to the hour": (lines("{t:%Y %m %d %H} {a}", HOURS), HOURS),
    "a packed date second": (lines("35 {t:%Y%m%d} {a}"), DAYS),
    "a packed date and an hour": (lines("{t:%Y%m%d %H} {a}", HOURS), HOURS),
    "Unix times of opening and closing": (
        lines("{s},{a},{s}", s=DAYS.as_unit("ms").asi8),
        DAYS.tz_localize("UTC"),
    ),
    "facts in threes": (
        "file,timestamp,2020-02-01T09:00:00\nstation,id,77\nstation,name,Long Beck\ndata,last,2019-05-30\n"
        + lines("{t:%F},{a}{q}", q=but([""] * N, [4, 20], ",E")),
        DAYS,
    ),
    "facts with colons": (
        "Ort: ;Au\nLage:\n seit: ;Ost ;Nord\n 01.01.1980 ;14 20 30 ;46 20 30\nEinheit: ;m3/s\nWerte:\n"
        + lines("{t:%d.%m.%Y %T} ; {a}"),
        DAYS,
    ),
    "facts that look like data": (
        "Ort: ;Au\nNullpunkt:\n 01.01.1980 ;161.45\nReihe: ;Abfluss\nWerte:\n" + lines("{t:%d.%m.%Y} ; {a}"),
        DAYS,
    ),
}


@pytest.mark.parametrize(("text", "times"), HEADLESS.values(), ids=HEADLESS)
def test_without_a_header(write, text, times):
    data = tw.read(write(text))
    holds(data, {data.columns[0]: A}, times)


def test_files_without_headers_are_joined_on_their_dates(write):
    write(lines("01 {t:%Y %m %d} {a} A"), "flow/p.txt")
    folder = write(lines("02 {t:%Y %m %d} {b} A", DAYS[3:]), "flow/q.txt").parent
    for options in ({}, {"variable": "column 5"}):
        holds(tw.read(folder, **options), {"p": A, "q": [*[float("nan")] * 3, *B[:-3]]})


def test_numbers_taken_for_dates_can_be_series(write):
    assert following_note(write(lines("{t:%Y %m %d} {a}")), "as year, month, day").shape == (N, 4)


def test_stations_numbered_within_a_day_are_not_hours(write):
    path = write(lines("{t:%Y %m %d} 1 {a}\n{t:%Y %m %d} 2 {b}"))
    holds(following_refusals(path), {"1": A, "2": B})


def test_units_under_a_stated_header(write):
    holds(tw.read(write("x\nday,a,b\n-,mm,mm\n" + DAILY), header_line=2), {"a": A, "b": B})


def test_unix_times_whose_unit_changes(write):
    stamps = DAYS.as_unit("ms").asi8 * but([1] * N, slice(17, N), 1000)
    data, notes = noted(write("open_time,a,b\n" + lines("{s},{a},{b}", s=stamps)))
    holds(data, {"a": A, "b": B}, DAYS.tz_localize("UTC"))
    assert "unit changes (ms, us)" in notes[0]


def test_years_are_not_resampled_to_days(write):
    assert "whole years" in refusal(write("year,a\n" + lines("{t:%Y},{a}")), resample="1day")


@pytest.mark.parametrize("between", ["\n\n  Equal weights, by month\n", "\n", "Equal weights\n"])
@pytest.mark.parametrize("second", [",a,b", ",c,d"])
def test_a_second_table(write, between, second):
    first = "Returns.\n\n,a,b\n" + lines("{t:%Y%m},{a},{b}", MONTHS)
    path = write(first + between + second + "\n" + lines("{t:%Y%m},{b},{a}", MONTHS))
    holds(tw.read(path), {"a": A, "b": B}, MONTHS)
    holds(following_note(path, "second table"), dict(zip(second.split(",")[1:], (B, A), strict=True)), MONTHS)


def test_a_second_table_of_another_shape_far_down(write):
    days = pd.date_range("2019", periods=300)
    text = "date,a,b\n" + lines("{t:%F},{k},{k}", days, a=days, b=days) + "\nyear,n,m,s\n" + lines("{k},1,2,3")
    assert tw.read(write(text)).shape == (300, 2)
    holds(tw.read(write("date,a,b\n" + DAILY + "\nyear,n,m,s\n" + lines("{k},1,2,3") * 3)), {"a": A, "b": B})


def test_a_second_table_in_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in [["date", "a", "b"], *zip(DAYS, A, B, strict=True), [], ["date", "c"], *zip(DAYS, B, strict=True)]:
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    holds(tw.read(tmp_path / "a.xlsx"), {"a": A, "b": B})
    holds(following_note(tmp_path / "a.xlsx", "second table")[["c"]], {"c": B})


def test_the_header_again_is_no_second_table(write):
    rows = DAILY.splitlines(keepends=True)
    holds(tw.read(write("".join(["date,a,b\n", *rows[:5], "\ndate,a,b\n", *rows[5:]]))), {"a": A, "b": B})
    joined = "date,station,v\n" + lines("{t},1,{a}") + "date,station,v\n" + lines("{t},2,{b}")
    holds(tw.read(write(joined)), {"1": A, "2": B})


def test_words_amid_the_data_do_not_end_the_table(write):
    rows = DAILY.splitlines(keepends=True)
    assert "line 17" in refusal(write("".join(["date,a,b\n", *rows[:15], "power,was,lost\n", *rows[15:]])))
