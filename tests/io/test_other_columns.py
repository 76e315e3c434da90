"""Counters, identifiers, coordinates and flags are not series, and what a file says of its values is heeded."""

import numpy as np
import pandas as pd
import pytest

import tailwait as tw
from reading import DAYS, A, B, N, but, following_note, following_refusals, holds, lines, noted, refusal
from tailwait._io import grid_of, prepare, read_sites

ZEROS = np.zeros(N, int)
LEFT_OUT = {
    # name: the text, what the note names
    "a logger's record number": (
        '"TOA5","Weir","CR300"\n"TIMESTAMP","RECORD","a","b"\n"TS","RN","mm","cm"\n"","","Tot","Avg"\n'
        + lines('"{t}",{k},{a},{b}'),
        "RECORD (counter)",
    ),
    "a counter that restarts": ("date,a,Scan,b\n" + lines("{t},{a},{n},{b}", n=np.arange(N) % 20), "Scan (counter)"),
    "a leading counter": ("No,date,a,b\n" + lines("{k},{t},{a},{b}"), "No (counter)"),
    "a source that changes": (
        "STAID,SOUID,DATE,a,b\n" + lines("12,{s},{t:%Y%m%d},{a},{b}", s=but(ZEROS + 70, slice(20, N), 81)),
        "STAID (label), SOUID (label)",
    ),
    "a product and a station": (
        "Product code,Bureau station number,Year,Month,Day,a,b\n" + lines("X09,0123,{t:%Y,%m,%d},{a},{b}"),
        "Product code (label), Bureau station number (label)",
    ),
    "a place": (
        "NUM_POSTE;LAT;LON;ALTI;AAAAMMJJ;a;Qa;b;Qb\n" + lines("1014002;46.27;5.66;1190;{t:%Y%m%d};{a};1;{b};1"),
        "LAT (coordinate), LON (coordinate), ALTI (coordinate), Qa (flag), Qb (flag)",
    ),
    "a ship's track": ("time,latitude,longitude,a,b\n" + lines("{t},{k}.5,-{k}.25,{a},{b}"), "latitude (coordinate)"),
    "shares of good hours": ("TIMESTAMP,a,a_QC,b\n" + lines("{t:%Y%m%d},{a},0.{k},{b}"), "a_QC (flag)"),
    "a flag before each value": ("date,ind,a,ind,b\n" + lines("{t:%F},0,{a},0,{b}"), "ind (flag), ind (flag)"),
    "a status": ("#LAYOUT(timestamp,a,b,status)|*|\n" + lines("{t:%Y%m%d%H%M} {a} {b} 200"), "status (flag)"),
    "a logger's number": ("date,logger,a,b\n" + lines("{t:%F},4471,{a},{b}"), "logger (label)"),
    "no time of day": ("YYYY-MM-DD;hh:mm;a;b\n" + lines("{t:%F};--:--;{a};{b}"), "hh:mm"),
}


@pytest.mark.parametrize(("text", "named"), LEFT_OUT.values(), ids=LEFT_OUT)
def test_left_out_with_a_note(write, text, named):
    data, notes = noted(write(text))
    holds(data, {"a": A, "b": B})
    assert any(named in note and "--columns" in note for note in notes)


@pytest.mark.parametrize("title", ["RECORD", "No"])
def test_a_column_that_is_asked_for_stays_a_series(write, title):
    data = tw.read(write(f"{title},date,a\n" + lines("{k},{t},{a}")), columns=["a", title])
    holds(data, {"a": A, title: range(N)})
    assert prepare(data).names == ["a", title]


def test_a_frame_obeys_the_same_rules():
    frame = pd.DataFrame({"RECORD": range(N), "a": A, "a_flag": but(ZEROS, 4, 2), "b": B}, DAYS)
    holds(tw.read(frame), {"a": A, "b": B})
    holds(following_note(frame, "flags as 2"), {"a": but(A, 4), "b": B})


@pytest.mark.parametrize(
    "titles", ["ON,QC", "flood_flag,storm_flag", "Madrid,NO", "x,y", "Q,air_quality", "record,LON", "CD,QQQ"]
)
def test_small_counts_under_such_titles_are_still_series(write, titles):
    one, two = np.random.default_rng(0).integers(0, 3, (2, N))
    data, notes = noted(write(f"date,{titles}\n" + lines("{t},{a},{b}", a=one, b=two)))
    holds(data, dict(zip(titles.split(","), (one, two), strict=True)))
    assert not notes


def test_a_logger_s_remarks_and_their_rows_go(write):
    times = pd.date_range("2019-05-13 09:00", periods=N, freq="15min")
    for serial, values in (("71", A), ("72", B)):
        head = f'"Plot Title: x"\n"#","Date Time, GMT+01:00","Temp, °C (S/N: {serial})","Stopped (S/N: {serial})"\n'
        rows = lines("{k},{t:%m/%d/%y %I:%M:%S %p},{a},", times, a=values) + "30,05/13/19 04:19:41 PM,,Logged\n"
        folder = write(head + rows, f"loggers/pond{serial}.csv").parent
    holds(tw.read(folder, variable="Temp"), {"pond71": A, "pond72": B}, times)
    np.testing.assert_array_equal(tw.read(folder).T, [A, B])


FLAGGED = {
    # name: text in which row 6 of a is flagged as bad
    "by a legend": "Q_a : code (0='valid'; 1='suspect'; 9='missing')\n\nDATE,a,Q_a,b\n"
    + lines("{t:%Y%m%d},{a},{q},{b}", q=but(ZEROS, 6, 1)),
    "by a legend in prose": "Rain. Q_a: 0 good, 2 doubtful\n\nDATE,a,Q_a,b\n"
    + lines("{t:%Y%m%d},{a},{q},{b}", q=but(ZEROS, 6, 2)),
    "by a legend in rows": '"Legend"\n"A","Accumulated"\n"T","Trace"\n\n"Date/Time","a","a Flag","b","b Flag"\n'
    + lines('"{t:%F}","{a}","{q}","{b}",""', q=but([""] * N, 6, "A")),
    "in words": "dateTime,a,quality,b,quality\n" + lines("{t},{a},{q},{b},Good", q=but(["Good"] * N, 6, "Suspect")),
    "by a shared scheme": "time,a,b,a_qc_agg\n" + lines("{t},{a},{b},{q}", q=but(ZEROS + 1, 6, 4)),
    "as a total of several days": "Year,Month,Day,b,a,Period over which rainfall was measured (days),Quality\n"
    + lines("{t:%Y,%m,%d},{b},{a},{q},Y", q=but(ZEROS + 1, 6, 4)),
    "by NOAA": "STATION,DATE,a,a_ATTRIBUTES,b\n" + lines('US1,{t:%F},{a},",{q},7",{b}', q=but([""] * N, 6, "X")),
}


@pytest.mark.parametrize("text", FLAGGED.values(), ids=FLAGGED)
def test_flags_are_honoured_in_a_wide_table(write, text):
    holds(tw.read(write(text), layout="wide")[["a", "b"]], {"a": but(A, 6), "b": B})
    holds(tw.read(write(text), layout="wide", columns=["a"]), {"a": but(A, 6)})
    holds(following_note(write(text), "Left out 1 value", layout="wide")[["a"]], {"a": A})


def test_flags_are_honoured_in_a_long_table(write):
    text = "site,date,value,quality\n" + lines("p,{t},{a},{q}\nq,{t},{b},Good", q=but(["Good"] * N, 6, "Suspect"))
    holds(tw.read(write(text)), {"p": but(A, 6), "q": B})


def test_noaa_s_rows_by_element(write):
    rows = lines("US1,{t:%Y%m%d},PRCP,{a},,{q},7,\nUS1,{t:%Y%m%d},TMAX,{b},,,7,0700", q=but([""] * N, 6, "X"))
    path = write("ID,DATE,ELEMENT,DATA_VALUE,M_FLAG,Q_FLAG,S_FLAG,OBS_TIME\n" + rows)
    holds(following_refusals(path), {"US1": but(A, 6)})


def test_a_flag_of_unknown_meaning_is_noted(write):
    top = "Stationsnamn;Klimatnummer\nByn;123\n\nTidsperiod (fr.o.m);Tidsperiod (t.o.m);Höjd;Latitud;Longitud\n"
    top += "1990-01-01 00:00:00;2020-01-01 00:00:00;38.0;58.3;14.8\n\nDatum;Tid (UTC);a;Kvalitet;;Tidsutsnitt:\n"
    path = write(top + lines("{t:%F;%T};{a};{q}{r}", q=but(["G"] * N, 6, "Y"), r=but([""] * N, 0, ";;Granskade data")))
    holds(tw.read(path), {"a": A})
    holds(following_note(path, "flags as Y"), {"a": but(A, 6)})
    assert any("Kvalitat=Y names no column" in note for note in noted(path, missing="Kvalitat=Y")[1])


@pytest.mark.parametrize(
    ("legend", "code"),
    [
        ("#SANR77|*|RINVAL-777.0|*|TZUTC1|*|", -777),
        ("The value for missing source data that cannot be computed: -55", -55),
        ("# Missing data are indicated by -99.99 or -7.", -7),
        ("# -1 = no data", -1),
        ("NODATA_value -3.5", -3.5),
        ("# missing values: 888", 888),
    ],
)
def test_a_declared_code_is_missing(write, legend, code):
    path = write(f"{legend}\ndate,a,b\n" + lines("{t:%F},{a},{b}", a=but(A, 3, code)))
    holds(tw.read(path), {"a": but(A, 3), "b": B})
    holds(following_note(path, "as the file declares"), {"a": but(A, 3, code), "b": B})
    long = write(f"{legend}\ndate,site,v\n" + lines("{t:%F},a,{a}\n{t:%F},b,{b}", a=but(A, 3, code)))
    holds(tw.read(long), {"a": but(A, 3), "b": B})


@pytest.mark.parametrize("legend", ["# missing values: 12", "# b: -12 = missing", "# missing from 2001-12", "# -12 C"])
def test_other_numbers_above_the_table_are_no_codes(write, legend):
    values = but(but(A, 3, 12), 4, -12)
    holds(tw.read(write(f"{legend}\ndate,a,b\n" + lines("{t:%F},{a},{b}", a=values))), {"a": values, "b": B})


def test_a_series_of_nothing_but_another_s_code_is_missing(write):
    path = write("date,a,b\n" + lines("{t},{a},99.0", a=but(A / 10, 3, 99)))
    holds(tw.read(path), {"a": but(A / 10, 3), "b": A * np.nan})


@pytest.mark.parametrize("title", ["PARAM", "depth", "what"])
def test_rows_that_another_column_tells_apart_are_never_averaged_unawares(write, title):
    path = write(f"ID,{title},Date,Value,SYM\n" + lines("G1,1,{t},{a},") + lines("G1,2,{t},{b},B"))
    assert "resample" not in refusal(path)
    holds(following_refusals(path), {"G1": A})
    holds(following_refusals(path, variable="Value"), {"G1": A})
    holds(tw.read(path, variable="2"), {"G1": B})
    if title == "what":
        holds(following_note(path, "Resampling combined", resample="1day"), {"G1": A})
    else:
        holds(following_refusals(path, resample="1day"), {"G1": A})


def test_two_columns_that_tell_rows_apart(write):
    rows = lines("p,{t},x,0.5,{a},1.5\np,{t},x,2,{b},1.5\np,{t},y,0.5,{b},1.5\np,{t},y,2,{b},1.5")
    holds(following_refusals(write("site,date,element,depth,mean,sd\n" + rows)), {"p": A})


@pytest.mark.parametrize("options", [{}, {"layout": "wide"}, {"resample": "1day"}])
def test_depths_are_series_too(write, options):
    path = write("date,below,v\n" + lines("{t},0.5,{a}\n{t},1.5,{b}"))
    assert "resample" not in refusal(path, **options)
    holds(following_refusals(path, **options), {"0.5": A, "1.5": B})


def test_numbered_stations_under_a_title_that_says_so(write):
    holds(
        tw.read(write("STN,YYYYMMDD,RH\n" + lines("260,{t:%Y%m%d},{a}") + lines("280,{t:%Y%m%d},{b}"))),
        {"260": A, "280": B},
    )


def test_numbered_stations_with_several_elements(write):
    rows = lines("260,{t},RH,{a}\n260,{t},TG,1.5\n280,{t},RH,{b}\n280,{t},TG,2.5")
    holds(following_refusals(write("STN,date,element,value\n" + rows)), {"260": A, "280": B})


def test_words_name_series_better_than_numbers_do(write):
    path = write("SENSOR_NUMBER,SENSOR_TYPE,DATE,VALUE\n" + lines("15,a,{t},{a}\n6,b,{t},{b}"))
    holds(tw.read(path), {"a": A, "b": B})


def test_a_second_record_of_the_same_times_is_not_for_resampling(write):
    message = refusal(write("date,v\n" + lines("{t},{a}") + "# next gauge\n" + lines("{t},{b}")))
    assert ("start again from 2019-05-01 at line 33" in message, "resample" in message) == (True, False)


def test_the_step_that_is_offered_is_the_record_s_own(write):
    times = pd.date_range("2019-05-01", periods=N, freq="15min")
    path = write("time,a\n" + lines("{t},{a}", times) + "2019-05-01 07:21:10,\n")
    holds(following_refusals(path), {"a": A}, times)


def test_a_catalogue_of_events(write):
    times = DAYS + pd.to_timedelta(A * 1000, "s")
    rows = lines("{t:%FT%T}Z,{a},{b},1.5,{m},{n},q{k}", times, m=["ml", "md", "mb"] * 10, n=["ci", "nc"] * 15)
    path = write("time,latitude,longitude,mag,magType,net,id\n" + rows)
    assert "--layout events" in refusal(path)
    assert "magType, net. Choose one with --series-column" in refusal(path, layout="events")
    assert tw.read(path, layout="events", series_column="net").names == ["ci", "nc"]


@pytest.mark.parametrize(
    ("titles", "names"),
    [
        (("lat", "lon"), ["4.0_7.0", "4.0_8.5", "5.0_7.0"]),
        (("latitude", "longitude"), ["4.0_7.0", "4.0_8.5", "5.0_7.0"]),
        (("y", "x"), ["4_7", "4_8.5", "5_7"]),
        (("row", "col"), ["4_7", "4_8.5", "5_7"]),
    ],
)
def test_a_row_per_coordinate_and_time_is_a_grid(write, titles, names):
    rows = lines("{t:%FT%T},4,7,{a}\n{t:%FT%T},4,8.5,{b}\n{t:%FT%T},5,7,{k}")
    path = write(f"time,{','.join(titles)},sst\nUTC,degrees_north,degrees_east,degree_C\n" + rows)
    indexed = pd.read_csv(path, skiprows=[1], index_col=[0, 1, 2], parse_dates=["time"]).rename(float, level=1)
    for source in (path, indexed):
        data = tw.read(source)
        holds(data, dict(zip(names, (A, B, range(N)), strict=True)))
        sites = read_sites(prepare(data).sites, names)[0]
        assert grid_of(sites).to_dict("list") == dict(zip(titles, ([4, 4, 5], [7, 8.5, 7]), strict=True))


def test_a_grid_with_levels_or_unknown_titles(write):
    rows = lines("{t},1,1,500,{a}\n{t},1,2,500,{b}\n{t},1,1,850,1.5\n{t},1,2,850,2.5")
    holds(following_refusals(write("time,lat,lon,level,v\n" + rows)), {"1.0_1.0": A, "1.0_2.0": B})
    data = following_refusals(write("time,u,w,v\n" + lines("{t},1,1,{a}\n{t},1,2,{b}\n{t},2,1,{b}\n{t},2,2,{a}")))
    holds(data, {"1_1": A, "1_2": B, "2_1": B, "2_2": A})


def test_stations_with_coordinates_are_no_grid(write):
    data = tw.read(write("station,lat,lon,date,v\n" + lines("p,4,7,{t},{a}\nq,5,8,{t},{b}")))
    holds(data, {"p": A, "q": B})
    assert grid_of(prepare(data).sites) is None
