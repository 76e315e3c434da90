"""What a file leaves open is refused with the option that settles it, and that option does."""

import numpy as np
import pandas as pd
import pytest

import tailwait as tw
from tailwait._io import prepare


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "data.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return tw.read(tmp_path / "data.csv", **options)

    return read


def rows(times, header="date,a,b"):
    return header + "\n" + "".join(f"{time},{number}.5,1\n" for number, time in enumerate(times))


def test_day_or_month_first(read):
    text = rows(f"{day:02}/01/2020" for day in range(1, 13))
    with pytest.raises(tw.InputError, match=r"line 3.*'02/01/2020' could be 2020-01-02 or 2020-02-01.*--date-order"):
        read(text)
    assert read(text, date_order="dmy").index[1] == pd.Timestamp("2020-01-02")
    assert read(text, date_order="mdy").index[1] == pd.Timestamp("2020-02-01")


def test_the_very_last_row_can_settle_the_order(read):
    times = pd.date_range("2020-03-01", "2020-03-13", freq="10min")
    assert read(rows(times.strftime("%d/%m/%Y %H:%M"))).index.tolist() == times.tolist()


def test_two_orders_in_one_column_are_refused(read):
    with pytest.raises(tw.InputError, match=r"line 4.*'01/15/2020' is not a day-month-year date"):
        read(rows(["13/01/2020", "14/01/2020", "01/15/2020"]))


def test_two_digit_years_make_one_unbroken_record(read):
    times = pd.date_range("1921-01-31", "2010-12-31", freq="ME")
    with pytest.warns(tw.TailwaitWarning, match="1921 to 2010"):
        assert read(rows(times.strftime("%m/%d/%y"))).index.tolist() == times.tolist()


@pytest.mark.parametrize("pattern", ["%Y-%m", "%b %Y", "%b-%y", "%m/%Y", "%Y%m", "%YM%m"])
def test_months(read, pattern):
    months = pd.date_range("1995-01-01", periods=100, freq="MS")
    assert read(rows(months.strftime(pattern))).index.tolist() == months.tolist()


def test_an_unusual_date_needs_its_pattern(read):
    text = rows(f"day {day} of 2020" for day in range(1, 30))
    with pytest.raises(tw.InputError, match="--date-format"):
        read(text)
    assert read(text, date_format="day %j of %Y").index[-1] == pd.Timestamp("2020-01-29")


@pytest.mark.parametrize(
    ("text", "as_dot", "as_comma"),
    [("t;a\n0;1.234\n1;987\n2;5\n", 1.234, 1234), ('t,a\n0,"1,234"\n1,987\n2,5\n', 1234, 1.234)],
)
def test_decimal_mark_or_thousands(read, text, as_dot, as_comma):
    with pytest.raises(tw.InputError, match=r"line 2.*thousands separator.*--decimal"):
        read(text)
    assert [read(text, decimal=mark).iloc[0, 0] for mark in ".,"] == [as_dot, as_comma]


def test_a_late_cell_in_another_column_settles_the_decimal_mark(read):
    text = "time;a;b\n" + "".join(f"{t};1.234;7\n" for t in range(500)) + "500;1.234;7,5\n"
    assert read(text).iloc[-1].tolist() == [1234, 7.5]


def test_two_decimal_marks_are_refused(read):
    with pytest.raises(tw.InputError, match=r"line 4, column 'a': '1\.5' is not a number written like"):
        read("time;a\n0;1,5\n1;2,5\n2;1.5\n")


def test_code_pages(read):
    raw = rows(["2020-01-01", "2020-01-02"], "date,Łódź,b").encode("cp1250")
    with pytest.warns(tw.TailwaitWarning, match="--encoding"):
        read(raw)
    assert read(raw, encoding="cp1250").columns[0] == "Łódź"


HOURS = pd.date_range("2021-03-27", "2021-11-01", freq="h", tz="Europe/Berlin")


@pytest.mark.parametrize("direction", [1, -1])
def test_local_times_across_clock_changes(read, direction):
    text = rows(HOURS.strftime("%Y-%m-%d %H:%M")[::direction])
    with pytest.raises(tw.InputError, match=r"2021-10-31 02:00:00 occurs more than once.*--timezone"):
        read(text)
    data = read(text, timezone="Europe/Berlin")
    assert data.index.tolist() == HOURS.tolist()
    np.testing.assert_array_equal(data["a"], (np.arange(len(HOURS)) + 0.5)[::direction])


def test_local_times_in_a_long_table(read):
    local = HOURS[-72:].strftime("%Y-%m-%d %H:%M")
    text = "time,site,v\n" + "".join(f"{t},{s},{k}\n" for k, t in enumerate(local) for s in "ab")
    assert read(text, timezone="Europe/Berlin")["b"].tolist() == list(range(72))


def test_offsets_and_unix_times_need_no_option(read):
    spring = HOURS[:72]
    assert read(rows(spring.astype(str))).index.tolist() == spring.tz_convert("UTC").tolist()
    unix = rows(spring.as_unit("ms").asi8, "timestamp,a,b")
    assert read(unix).index.tolist() == spring.tz_convert("UTC").tolist()


def test_a_time_that_never_occurred(read):
    with pytest.raises(tw.InputError, match=r"line 4.*never occurred"):
        read(rows(f"2021-03-28 0{hour}:00" for hour in range(5)), timezone="Europe/Berlin")


def test_hours_that_run_to_24_and_clocks_that_pass_midnight(read):
    days = [f"2020-01-0{day} {hour}:00" for day in (1, 2) for hour in range(1, 25)]
    assert read(rows(days)).index.tolist() == pd.date_range("2020-01-01 01:00", periods=48, freq="h").tolist()
    clock = read(rows(["23:59:58", "23:59:59", "00:00:00", "00:00:01"], "time,a,b"))
    assert clock["a"].tolist() == [0.5, 1.5, 2.5, 3.5]


def test_an_unknown_word_can_be_declared_missing(read):
    text = "time,a\n0,1.5\n\n# remark\n1,M\n2,3\n3,-1\n"
    with pytest.raises(tw.InputError, match=r"line 5, column 'a': 'M'.*--missing M"):
        read(text)
    np.testing.assert_array_equal(read(text, missing=["M", -1])["a"], [1.5, np.nan, 3, np.nan])


def test_a_text_column_is_never_dropped_unasked(read):
    text = "time,a,remark,b\n0,1,dry,2\n1,3,wet,4\n2,5,wet,6\n"
    with pytest.raises(tw.InputError, match=r"column 'remark'.*--columns"):
        read(text)
    assert read(text, columns=["B", "a"]).to_dict("list") == {"b": [2, 4, 6], "a": [1, 3, 5]}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("2020-01-32,1,2", "'2020-01-32' is not a year-month-day date"),
        ("2O20-01-01,1,2", "'2O20-01-01' is not a date"),
        (",1,2", "an empty cell is not a time"),
        ("2020-02-01,1,5,2", "has 4 cells"),
        ('2020-02-01,"1,2', "opens a quote"),
        ("2020-02-01,1.2.3,2", "not a number"),
    ],
)
@pytest.mark.parametrize("place", [1, 15, 29])
def test_a_damaged_line_is_named_wherever_it_is(read, line, message, place):
    lines = rows(pd.date_range("2020-01-01", periods=30).date).splitlines()
    lines.insert(place, line)
    with pytest.raises(tw.InputError, match=f"line {place + 1}\\b.*{message}"):
        read("\n".join(lines))


def test_short_lines(read):
    with pytest.warns(tw.TailwaitWarning, match="first line 3"):
        assert read("time,a,b\n0,1,2\n1,3\n2,5,6\n")["b"].isna().tolist() == [False, True, False]
    with pytest.raises(tw.InputError, match="cut short"):
        read("time,a,b\n0,1,2\n1,3,4\n2,5")


def test_an_empty_row_of_a_table_without_times_is_a_missing_step(read):
    assert read("a,b\n5,2\n,\n3,1\n4,7\n")["a"].isna().tolist() == [False, True, False, False]


def test_names_keep_their_leading_zeros(read):
    text = "site_no,date,q\n" + "".join(f"{s},2020-01-0{d},{d}.5\n" for s in ("007", "7") for d in (1, 2, 3))
    assert list(read(text)) == ["007", "7"]


def test_lists_of_event_times(read):
    events = read("time_s,unit\n0.5,10\n0.1,2\n0.3,10\n", step="100ms")
    assert events.names == ["2", "10"]
    assert [steps.tolist() for steps in prepare(events).steps] == [[0], [2, 4]]


def test_events_with_a_size_need_the_layout(read):
    times = np.random.default_rng(0).exponential(50, 200).cumsum().round(3)
    text = "time,region,magnitude\n" + "".join(f"{t},{'NS'[k % 2]},4.5\n" for k, t in enumerate(times))
    with pytest.raises(tw.InputError, match="--layout events"):
        read(text)
    assert read(text, layout="events")["N"].tolist() == times[::2].tolist()


def test_a_column_of_event_times_per_series(read):
    trains = pd.DataFrame(np.random.default_rng(0).exponential(1, (30, 2)).cumsum(axis=0), columns=["a", "b"])
    trains.iloc[20:, 1] = np.nan
    with pytest.raises(tw.InputError, match="--layout events"):
        read(trains.to_csv(index=False))
    assert read(trains.to_csv(index=False), layout="events")["b"].tolist() == trains["b"][:20].tolist()


def test_event_times_and_unit_numbers_without_a_header(read):
    text = "".join(f"{k * k / 8} {k % 3}\n" for k in range(40))
    assert read(text, layout="events")["1"][:2].tolist() == [0.125, 2]
    assert read(text, time_column="column 1", series_column="column 2")["1"][:2].tolist() == [0.125, 2]


def test_spreadsheet_day_numbers_under_a_vague_title(read):
    text = rows([43842, 43842.125, 43842.25], "time,a,b")
    with pytest.warns(tw.TailwaitWarning, match="--date-format spreadsheet"):
        assert read(text).index[0] == 43842
    assert read(text, date_format="spreadsheet").index[1] == pd.Timestamp("2020-01-12 03:00")


def test_a_file_of_event_times_per_series(tmp_path):
    (tmp_path / "u1.txt").write_text("0.25\n0.5\n\n1.75\n")
    (tmp_path / "u2.txt").write_text("time\n0.75\n")
    events = tw.read(tmp_path, layout="events", step=0.25)
    assert (events["u1"].tolist(), events["u2"].tolist()) == ([0.25, 0.5, 1.75], [0.75])
