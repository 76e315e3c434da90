"""Whatever the bytes, our parsers give a table, events or an InputError."""

import contextlib
import warnings

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tailwait as tw
from tailwait._io import cells, read_sites
from tailwait._io.options import ReadOptions
from tailwait._io.time.row_labels import as_times

MARKS = '|,|;|\t| |\n|\r|"|#|.|-|:|0|1|99|1,5|1.234|-999|1e400|1e18|NA|inf|é|²|a|b|Z|+01:00| PM|%|\0'
TITLES = "date|time_s|unit|station|year|month|day|hour|value|variable|lat|lon|Close|Ticker|Price|eor"
DATES = "2020-01-01|2020-01-02|0001-01-01|9999-12-31|1/2/20|13.01.2020|Jan|20200101|2020Q1"
TIMES = "12:30|24:00|2020-01-01 02:00|1700000000|99999999999999999999"
PIECES = st.sampled_from(f"{MARKS}|{TITLES}|{DATES}|{TIMES}".split("|"))
SAMPLES = [
    "Title\ndate,a,b\n" + "".join(f"2020-01-{day:02},{day}.5,-{day}\n" for day in range(1, 15)),
    "Datum;Zeit;a\n" + "".join(f"13.01.20;{hour}:00;1.00{hour},5\n" for hour in range(6)),
    "station,lat,lon,date,v\n" + "".join(f"{s},1,2,2020010{d},{d}\n" for s in "ab" for d in range(1, 5)),
    "year month day a\n2020 1 30 5\n2020 1 31 6\n2020 2 1 7\n",
    "date,a\n2020-01,1\n2020-02,2\n2020-04,3\n",
    "time_s,unit\n0.5,a\n0.25,b\n7,a\n",
    "time,unit\n2020-01-01T00:00:01Z,a\n2020-01-01T05:00:00Z,b\n",
    "Price,Close,Close\nTicker,A,B\nDate,,\n2020-01-02,1,2\n2020-01-03,3,4\n",
    "#\nagency_cd\tsite_no\tdatetime\t1_00060\n5s\t15s\t20d\t14n\nUSGS\t01\t2020-01-01\t5\nUSGS\t01\t2020-01-02\tIce\n",
    "USC00000001202002PRCP" + "   13  7" * 31 + "\n",
]
OPTIONS = st.sampled_from(
    [
        *[{}] * 8,
        *({"layout": layout} for layout in ("wide", "long", "events")),
        *({"calendar": calendar} for calendar in ("trading", "continuous", "rows")),
        *({"resample": length} for length in ("1day", "1month", "5ms", 2)),
        {"timezone": "America/Sao_Paulo"},
        {"start": "2020-01-02", "end": "2020"},
        {"header_line": 0},
        {"header_line": 2},
        {"decimal": ",", "date_order": "mdy"},
        {"series_column": "a"},
        {"time_column": "a"},
        {"date_format": "spreadsheet"},
        {"step": "1h"},
    ]
)


@st.composite
def damaged(draw):
    text = draw(st.sampled_from(SAMPLES))
    for _ in range(draw(st.integers(0, 3))):
        place = draw(st.integers(0, len(text)))
        text = text[:place] + draw(PIECES) + text[place + draw(st.sampled_from([0, 1, 2, 4, 10, 1000])) :]
    return text.encode()


TABLES = st.integers(1, 4).flatmap(lambda n: st.lists(st.lists(PIECES, min_size=n, max_size=n), max_size=6))
CONTENTS = st.one_of(
    damaged(),
    damaged(),
    TABLES.map(lambda rows: "\n".join(map(",".join, rows)).encode()),
    st.lists(PIECES).map(lambda pieces: "".join(pieces).encode()),
    st.binary(max_size=40),
)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("any") / "data"


@settings(max_examples=70)
@given(CONTENTS, OPTIONS)
def test_any_file_gives_a_table_or_an_input_error(path, content, options):
    path.write_bytes(content)
    with contextlib.suppress(tw.InputError), warnings.catch_warnings(action="error"):
        warnings.simplefilter("ignore", tw.TailwaitWarning)
        data = tw.read(path, **options)
        if not isinstance(data, tw.Events):
            assert set(data.dtypes) == {np.dtype(float)}
            assert data.index.is_monotonic_increasing
            assert data.index.is_unique
            assert data.columns.is_unique
            assert not np.isinf(data.to_numpy()).any()


@settings(max_examples=50)
@given(CONTENTS)
def test_any_file_gives_sites_or_an_input_error(path, content):
    path.write_bytes(content)
    with contextlib.suppress(tw.InputError):
        assert list(read_sites(path, ["a", "b"])[0].index) == ["a", "b"]


@settings(max_examples=30)
@given(st.lists(st.floats(-1e12, 1e12), min_size=1), st.sampled_from([",.", ".,", " ,", "'."]))
def test_numbers_come_back_from_any_locale(values, marks):
    written = [f"{value:,.4f}".translate(str.maketrans(",.", marks)) for value in values]
    assert cells.decimal_mark(written) == marks[1]
    assert cells.parse(pa.array(written), marks[1]).tolist() == [float(f"{value:.4f}") for value in values]


@settings(max_examples=40)
@given(
    st.dates(pd.Timestamp("1950").date(), pd.Timestamp("2015").date()),
    st.integers(2, 45),
    st.sampled_from(["D", "MS"]),
    st.sampled_from(["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m/%d/%y", "%y/%m/%d", "%d-%b-%y"]),
)
def test_dates_are_read_rightly_or_refused(first, length, freq, pattern):
    times = pd.date_range(first, periods=length, freq=freq)
    with contextlib.suppress(tw.InputError):
        assert as_times(times.strftime(pattern), ReadOptions(), []).tolist() == times.tolist()
