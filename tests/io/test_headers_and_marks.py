"""Headers of several rows, values that carry a mark, and codes however they are spelled."""

import numpy as np
import pandas as pd
import pytest

import tailwait as tw
from reading import A, B, N, but, following_note, holds, lines, noted, refusal

STACKED = {
    "names under the variable": "Parameter,Flow,Flow\nSite,a,b\n",
    "a labelled row": "Station:,a,b\nTime,Flow,Flow\n",
    "a title and units": "Daily flows,,\n,a,b\nDate,Q,Q\n,m3/s,m3/s\n",
    "a region over the names": ",Alps,Alps\n,a,b\ndate,flow,flow\n",
    "both rows a cell short": "flow,flow\na,b\n",
    "nothing over the dates": "a,b\ndate,flow,flow\n",
}


@pytest.mark.parametrize("header", STACKED.values(), ids=STACKED)
def test_series_are_named_from_the_row_that_tells_them_apart(write, header):
    holds(tw.read(write(header + lines("{t:%F},{a},{b}"))), {"a": A, "b": B})


@pytest.mark.parametrize("header", [",x,,y,\nDate,flow,level,flow,level", "Date,x,,y,\n,flow,level,flow,level"])
def test_merged_cells_over_two_variables(write, header):
    path = write(header + "\n" + lines("{t:%F},{a},{b},{b},{a}"))
    holds(tw.read(path), {"x flow": A, "x level": B, "y flow": B, "y level": A})
    holds(tw.read(path, variable="level"), {"x": B, "y": A})
    holds(tw.read(path, variable=["flow", "level"]), {"x_flow": A, "y_flow": B, "x_level": B, "y_level": A})


def test_a_flag_under_each_station(write):
    path = write("Date,a,,b,\n,value,flag,value,flag\n" + lines("{t:%F},{a},{q},{b},", q=but([""] * N, 3, "suspect")))
    holds(tw.read(path), {"a": but(A, 3), "b": B})


@pytest.mark.parametrize("form", ["{}*", "{} E", "{}p", "<{}", "{} (p)", "{}#"])
@pytest.mark.parametrize("layout", ["date;a;b\n{t:%F};{a};{b}", "date;site;Q\n{t:%F};a;{a}\n{t:%F};b;{b}"])
def test_a_mark_is_a_flag(write, form, layout):
    header, pattern = layout.split("\n", 1)
    path = write(header + "\n" + lines(pattern, a=but(A, 3, form.format(A[3]))).replace(".", ","))
    holds(tw.read(path), {"a": A, "b": B})
    holds(following_note(path, "flags as"), {"a": but(A, 3), "b": B})


@pytest.mark.parametrize("cell", ["1.2k", "3M", "4 mm"])
def test_a_multiplier_or_a_unit_is_no_mark(write, cell):
    assert f"'{cell}' is not a number" in refusal(write("date,a\n" + lines("{t:%F},{a}", a=but(A, 3, cell))))


@pytest.mark.parametrize("code", [-99.999, -99.9999, -999.9999, 999.9999, 99999999, -9.9999])
@pytest.mark.parametrize("spread", [1, 2000])
def test_any_run_of_nines_is_missing(code, spread):
    values = np.random.default_rng(0).normal(0, spread, 500).round(1)
    data = tw.read(pd.DataFrame({"a": but(values, slice(40, 46), code)}))
    np.testing.assert_array_equal(data["a"], but(values, slice(40, 46)))


@pytest.mark.parametrize("code", [-777, 6999, -123.4, 0])
def test_a_repeated_value_far_from_all_others_gets_a_note(write, code):
    path = write("date,a,b\n" + lines("{t:%F},{a},{b}", a=but(A + 1000, [3, 9], code)))
    holds(following_note(path, "could be a measurement"), {"a": but(A + 1000, [3, 9]), "b": B})
    assert not noted(write("date,a,b\n" + lines("{t:%F},{a},{b}", a=but(A + 1000, 3, code))))[1]


def test_a_marked_cell_can_be_listed_as_missing(write):
    path = write("date,a\n" + lines("{t:%F},{a}", a=but(but(A, 3, "<0.1"), 4, "<0.5")))
    holds(tw.read(path, missing="<0.1"), {"a": but(but(A, 3), 4, 0.5)})


def test_units_that_are_lengths_of_time_are_no_header(write):
    months = pd.date_range("2019", periods=N, freq="MS")
    path = write("Testfield\n yyyy mm a b\n days hours\n" + lines(" {t:%Y %m} {a} {b}#", months))
    holds(tw.read(path), {"a": A, "b": B}, months)


def test_full_width_digits(write):
    wide = str.maketrans("0123456789.", "".join(map(chr, [*range(0xFF10, 0xFF1A), 0xFF0E])))
    text = "date,a,b\n" + lines("{t:%F},{a},{b}", a=[str(value).translate(wide) for value in A])
    holds(tw.read(write(text)), {"a": A, "b": B})
