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
    "a unit that is spelled like the month": ",a,b\nDate,P,P\n,mm,mm\n",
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


def test_the_flags_of_a_variable_that_is_not_chosen_go_with_it(write):
    header = "Date,x,,,,y,,,\n,flow,flag,level,flag,flow,flag,level,flag\n"
    path = write(header + lines("{t:%F},{b},{r},{a},{q},{a},{r},{b},", q=but([""] * N, 3, "bad"), r=but([0] * N, 5, 1)))
    data, notes = noted(path, variable="level")
    holds(data, {"x": but(A, 3), "y": B})
    assert not [note for note in notes if "flow" in note]


@pytest.mark.parametrize("form", ["{} E", "<{}", "{}#"])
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


@pytest.mark.parametrize("last", ["FTR,30", '"T","31 lines"', "(c) The provider, 2001-2021"])
def test_a_closing_record_is_no_damage(write, last):
    data, notes = noted(write("kind,date,a,b\n" + lines("D,{t:%F},{a},{b}") + last + "\n"), layout="wide")
    holds(data, {"a": A, "b": B})
    assert "Skipped 1 line after the data" in notes[0]


def test_a_short_table_of_facts_above_the_record_is_skipped(write):
    facts = "month;year\n" + "".join(f"{month};2009\n" for month in range(1, 13))
    days = pd.date_range("2019", periods=2 * N)
    data, notes = noted(write(facts + "date;a;b\n" + lines("{t:%F};{a};{b}", days, a=[*A, *B], b=[*B, *A])))
    holds(data, {"a": [*A, *B], "b": [*B, *A]}, days)
    assert "Skipped a short table at line 1" in notes[0]


def test_facts_on_each_sensor_under_the_header(write):
    holds(
        tw.read(write("id,time,a,b\nLabel,Na,Air,0m\nx,Na,0,0\n" + lines(",{t},{a},{b}")))[["a", "b"]], {"a": A, "b": B}
    )


def test_no_header_can_be_stated_under_a_preamble(write):
    path = write("LOCATION,Town,1,2,3,4,5\nPERIODS,1\n" + lines("{t:%F},{a},{b}"))
    data, notes = noted(path, header_line=0)
    holds(data, {"column 2": A, "column 3": B})
    assert notes == ["Skipped 2 lines above the data."]


@pytest.mark.parametrize("code", [-9e33, 1e31, -9.99e8])
def test_the_fill_values_of_models_are_missing(code):
    np.testing.assert_array_equal(tw.read(pd.DataFrame({"a": but(A, 3, code)}))["a"], but(A, 3))


@pytest.mark.parametrize("values", [np.resize([0, 0, -9900, 1, 2, -9900], N), [-99.0] * N])
def test_a_code_among_few_other_values_gets_a_note(write, values):
    path = write("date,a,b\n" + lines("{t:%F},{a},{b}", a=values))
    holds(following_note(path, "could be a measurement"), {"a": np.where(np.abs(values) > 2, np.nan, values), "b": B})


def test_a_code_that_is_the_only_negative_value_gets_a_note(write):
    path = write("date,a,b\n" + lines("{t:%F},{a},{b}", a=but(1000 * A, [3, 4, 9], -9900)))
    holds(following_note(path, "could be a measurement"), {"a": but(1000 * A, [3, 4, 9]), "b": B})


def test_a_short_series_of_nothing_but_nines_gets_a_note():
    data, notes = noted(pd.DataFrame({"a": [99.999] * 3, "b": B[:3]}))
    assert (data["a"].tolist(), "Kept 99.999" in notes[0]) == ([99.999] * 3, True)


def test_a_terminal_s_word_for_no_value(write):
    holds(tw.read(write("date,a,b\n" + lines("{t:%F},{a},{b}", a=but(A, 3, "#N/A N/A")))), {"a": but(A, 3), "b": B})


def test_decimal_commas_beside_many_columns_of_words(write):
    rows = lines("a;x;y;z;w;{t:%F};{a}\nb;x;y;z;w;{t:%F};{b}").replace(".", ",")
    holds(tw.read(write("site;net;island;owner;kind;date;v\n" + rows)), {"a": A, "b": B})
