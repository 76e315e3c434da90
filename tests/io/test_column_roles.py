"""A title or a pattern of values must not make a series a time or a name, nor the reverse."""

import numpy as np
import pandas as pd
import pytest

import tailwait as tw
from tailwait._io import prepare

N = 120
RNG = np.random.default_rng(0)
VALUES, COUNTS = RNG.normal(size=(N, 3)).round(4), RNG.poisson(3, (N, 3))
DAYS = pd.date_range("2020-11-01", periods=N, name="date")
WIDE = pd.DataFrame(VALUES, index=DAYS, columns=list("abc"))
LONG = WIDE.rename_axis(columns="well").stack().rename("level").reset_index()
PARTS = pd.DataFrame({"year": DAYS.year, "month": DAYS.month, "day": DAYS.day})


@pytest.fixture(params=["frame", "csv"])
def read(request, tmp_path):
    def read(frame, **options):
        if request.param == "frame":
            return tw.read(frame, **options)
        frame.to_csv(tmp_path / "table.csv", index=False)
        return tw.read(tmp_path / "table.csv", **options)

    return read


def is_wide(data, names="abc"):
    assert list(data) == list(names)
    np.testing.assert_array_equal(data, VALUES)


@pytest.mark.parametrize("names", [["T", "id"], ["cell", "MS"], ["T", "unit", "x"], ["NO", "NA", "day"]])
def test_counts_titled_like_a_time_and_a_name_stay_series(read, names):
    counts = COUNTS[:, : len(names)] % 4
    data = read(pd.DataFrame(counts, columns=names))
    assert list(data) == names
    np.testing.assert_array_equal(data, counts)


@pytest.mark.parametrize("names", [["YR", "MO", "DD"], ["HR", "MN", "min"]])
def test_measurements_titled_like_parts_of_a_date_stay_series(read, names):
    series = pd.DataFrame(VALUES, columns=names)
    is_wide(read(series), names)
    dated = read(pd.concat([series, PARTS], axis=1))
    is_wide(dated, names)
    assert list(dated.index) == list(DAYS)


def test_counts_that_pass_for_hours_get_a_note(read):
    with pytest.warns(tw.TailwaitWarning, match="Read HR as part of the time"):
        read(PARTS.assign(HR=COUNTS[:, 0] % 5, a=VALUES[:, 0]))


def test_mm_after_the_hour_is_the_minute(tmp_path):
    times = pd.date_range("2020-01-01", periods=N, freq="10min")
    rows = [f"{time:%Y %m %d %H %M} {a} {b} {c}" for time, (a, b, c) in zip(times, VALUES, strict=True)]
    (tmp_path / "buoy.txt").write_text("\n".join(["#YY MM DD hh mm a b c", *rows]))
    data = tw.read(tmp_path / "buoy.txt")
    is_wide(data)
    assert list(data.index) == list(times)


def test_a_series_taken_for_the_time_is_named_with_the_remedy(read):
    table = pd.DataFrame(VALUES, columns=["a", "TIME", "c"])
    with pytest.raises(tw.InputError, match="If 'TIME' does not hold times, say --time-column none"):
        read(table)
    is_wide(read(table, time_column="none"), table.columns)


@pytest.mark.parametrize("title", ["sample", "timestamp", "row"])
def test_a_second_clock_is_not_a_series(read, title):
    with pytest.warns(tw.TailwaitWarning, match=f"left out {title}"):
        is_wide(read(WIDE.reset_index().assign(**{title: 7 + 3 * np.arange(N)})))


@pytest.mark.parametrize(
    "extra",
    [{"id": range(3 * N)}, {"country": ["CH", "CH", "AT"] * N}, {"code": RNG.choice(["A", "E"], 3 * N)}],
    ids=["row identifier", "group", "status"],
)
def test_the_names_are_the_column_that_gives_each_series_one_row_per_time(read, extra):
    is_wide(read(LONG.assign(**extra)))


def test_an_identifier_of_events_does_not_name_series(read):
    table = pd.DataFrame({"id": [f"us{n}" for n in range(N)], "time": VALUES[:, 0], "region": ["N", "S"] * (N // 2)})
    assert read(table).names == ["N", "S"]


@pytest.mark.parametrize("title", ["stock", "cell", "code"])
def test_fractions_are_values_whatever_their_title(read, title):
    is_wide(read(LONG.rename(columns={"level": title})))


def test_numbered_series_are_never_averaged_together(read):
    table = LONG.assign(well=[1, 2, 3] * N)
    with pytest.raises(tw.InputError, match="--series-column well"):
        read(table, resample="1day")
    is_wide(read(table, series_column="well"), "123")


def test_untitled_event_times_are_not_two_series(tmp_path):
    np.savetxt(tmp_path / "spikes.txt", np.c_[np.sort(VALUES[:, 0]), COUNTS[:, 0] % 2], fmt="%g")
    with pytest.raises(tw.InputError, match="'column 1' only rises"):
        tw.read(tmp_path / "spikes.txt")
    assert tw.read(tmp_path / "spikes.txt", time_column="column 1", series_column="column 2").names == ["0", "1"]


def test_series_numbered_from_one(read):
    is_wide(read(pd.DataFrame(VALUES, columns=[1, 2, 3])), "123")


def test_what_the_wide_layout_leaves_out_is_noted_and_can_be_kept(read):
    table = WIDE.reset_index().assign(x=0.0)
    with pytest.warns(tw.TailwaitWarning, match="Left out x"):
        is_wide(read(table, layout="wide"))
    assert list(read(table, layout="wide", columns=["a", "x"])) == ["a", "x"]


@pytest.mark.parametrize(
    "data",
    [
        WIDE.reset_index().rename_axis("row"),
        WIDE.reset_index().rename_axis("observation"),
        WIDE.set_index(pd.RangeIndex(N), append=True),
        WIDE.to_records(),
    ],
)
def test_an_index_beside_dates_is_neither_the_time_nor_a_series(data):
    found = tw.read(data)
    is_wide(found)
    assert list(found.index) == list(DAYS)


def test_an_index_of_station_numbers_names_the_series():
    is_wide(tw.read(LONG.assign(well=[1, 2, 3] * N).rename(columns={"well": "station"}).set_index("station")), "123")


@pytest.mark.parametrize("index", [pd.MultiIndex.from_product([range(2), range(N // 2)]), np.arange(N) % 60])
def test_an_index_that_is_no_time_is_refused_or_ignored(index):
    with pytest.raises(tw.InputError, match="--time-column none"):
        tw.read(WIDE.set_axis(index))
    is_wide(tw.read(WIDE.set_axis(index), time_column="none"))


@pytest.mark.parametrize("index", [np.arange(30) / 10, pd.period_range("2000", periods=30, freq="M")])
def test_a_time_index_settles_which_way_a_table_runs(index):
    assert len(prepare(pd.DataFrame(RNG.random((30, 200)), index=index)).names) == 200


def test_truth_values_with_gaps():
    np.testing.assert_array_equal(tw.read((WIDE > 0).mask(WIDE > 1)), np.where(VALUES > 1, np.nan, VALUES > 0))


@pytest.mark.parametrize(("pattern", "step"), [("%y%m%d", "D"), ("%d%m%Y", "D"), ("%Y%j", "D"), ("%Y.%m", "MS")])
def test_dates_packed_into_numbers_are_not_a_record_with_gaps(read, pattern, step):
    times = pd.date_range("2004-11-01", periods=N, freq=step)
    table = WIDE.reset_index().assign(date=times.strftime(pattern))
    with pytest.raises(tw.InputError, match=f"--date-format '{pattern}'"):
        read(table)
    assert list(read(table, date_format=pattern).index) == list(times)
    assert list(tw.read(table.assign(date=pd.to_numeric(table["date"])), date_format=pattern).index) == list(times)


def test_a_name_typed_in_two_ways_gets_a_note(read):
    with pytest.warns(tw.TailwaitWarning, match="'A' and 'a' count as two series"):
        read(LONG.assign(well=["A", *LONG["well"][1:]]))
