"""USGS's RDB files: parameters, sensors, units, and the words that stand in for values."""

import numpy as np
import pytest

import tailwait as tw
from reading import A, B, N, but, holds, lines, noted, refusal
from tailwait._io import open_input


def site(number, columns, code="A"):
    """One site's block. `columns` has the values by title."""
    titles = "".join(f"\t{title}\t{title}_cd" for title in columns)
    cells = ["".join(f"\t{value}\t{code}" for value in row) for row in zip(*columns.values(), strict=True)]
    widths = "5s\t15s\t20d" + "\t14n\t10s" * len(columns)
    return f"#\nagency_cd\tsite_no\tdatetime{titles}\n{widths}\n" + lines(f"USGS\t{number}\t{{t:%F}}{{c}}", c=cells)


@pytest.mark.parametrize(
    ("parameter", "unit"),
    [("00060", "ft3/s"), ("00061", "ft3/s"), ("00065", "ft"), ("00010", "degrees C"), ("00045", "in"), ("00095", None)],
)
def test_the_unit_is_that_of_the_parameter(write, parameter, unit):
    panel = open_input(write(site("01", {f"7_{parameter}_00003": A})), may_be_one=True)
    assert panel.units.get("01") == unit


def test_words_for_no_flow_and_for_no_value_are_counted_apart(write):
    cells = but(but(but(but(A, [1, 2], "ZFl"), 3, "Dry"), [4, 5, 6], "Ice"), 7, "***")
    data, notes = noted(write(site("01", {"7_00060_00003": cells})))
    holds(data, {"01": but(but(A, [1, 2, 3], 0), [4, 5, 6, 7])})
    assert notes == ["Read 3 values marked Dry, ZFl as a flow of 0.", "Read 4 values marked ***, Ice as missing."]


def test_only_the_chosen_parameter_s_qualifiers_count(write):
    text = site("01", {"7_00060": A, "8_00065": B}).replace(f"-04\t{A[3]}\tA", f"-04\t{A[3]}\tP, e")
    holds(tw.read(write(text), variable="00060", missing="e"), {"01": but(A, 3)})
    data, notes = noted(write(text), variable="00065", missing="e")
    holds(data, {"01": B})
    assert not notes


def test_a_site_without_the_parameter_is_left_out_with_a_note(write):
    data, notes = noted(write(site("01", {"7_00060": A}) + site("02", {"8_00065": B})), variable="00065")
    holds(data, {"02": B})
    assert notes == ["Left out 01, where there is no 00065."]


def test_a_site_with_two_sensors_is_left_out_until_one_is_chosen(write):
    path = write(site("01", {"7_00060_00003": A}) + site("02", {"8_00060_00003": B, "9_00060_00003": A + B}))
    data, notes = noted(path, variable="00060")
    holds(data, {"01": A})
    assert notes == [
        "Left out 02, where there is no 00060_00003, or several sensors for it. "
        "Choose one, as in --variable 8_00060_00003 (tw.read: variable='8_00060_00003')."
    ]
    holds(tw.read(path, variable="00060_00003"), {"01": A})
    holds(tw.read(path, variable="9_00060_00003"), {"02": A + B})


def test_a_parameter_with_two_statistics_needs_its_full_name(write):
    path = write(site("01", {"7_00010_00001": A, "8_00010_00002": B}))
    assert "from: 00010_00001, 00010_00002" in refusal(path, variable="00010")
    holds(tw.read(path, variable="00010_00002"), {"01": B})


def test_a_parameter_s_own_name_comes_before_a_longer_one(write):
    holds(tw.read(write(site("01", {"7_00060_00003": A, "8_00060": B})), variable="00060"), {"01": B})


def test_two_parameters_at_once(write):
    path = write(site("01", {"7_00060": A, "8_00065": B}) + site("02", {"9_00065": np.arange(N)}))
    data = tw.read(path, variable="00060,00065")
    holds(data, {"01_00060": A, "01_00065": B, "02_00065": np.arange(N)})
