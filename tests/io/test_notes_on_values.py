"""What one pass over the values finds: codes, running totals, and series that keep a step of their own."""

import numpy as np
import pandas as pd
import pytest

import tailwait as tw
from reading import DAYS, A, B, N, but, holds, noted, refusal
from tailwait._io import limits, open_input
from tailwait._io.series import running_totals
from tailwait._io.series.own_steps import OwnSteps


@pytest.fixture(params=[1, 2, 9], ids="{} series at a time".format)
def in_blocks(request, monkeypatch):
    monkeypatch.setattr(limits, "BLOCK_BYTES", 4 * 8 * N * request.param)


def test_codes_are_counted_over_the_series_that_have_them(in_blocks):
    coded = {"a": A, "b": but(B, [1, 2], -999), "c": but(but(A, 5, -999), 6, 9999), "d": but(B, 0, -5)}
    data, notes = noted(pd.DataFrame(coded, DAYS), missing=-5)
    holds(data, {"a": A, "b": but(B, [1, 2]), "c": but(A, [5, 6]), "d": but(B, 0)})
    assert notes == [
        "Read -999 (3 values), 9999 (1 value) as missing, in b, c. "
        "If these are measurements, keep them with --missing none (tw.read: missing='none')."
    ]


def test_a_code_in_one_series_is_a_value_in_another(in_blocks):
    pressure = but(A + 985, 4, 999.9).round(1)
    data, notes = noted(pd.DataFrame({"a": pressure, "b": but(B, 2, 999.9)}, DAYS))
    holds(data, {"a": pressure, "b": but(B, 2)})
    assert [note.partition(". ")[0] for note in notes] == ["Read 999.9 (1 value) as missing, in b"]


def test_a_series_of_nothing_but_another_s_code_is_missing(in_blocks):
    data, notes = noted(pd.DataFrame({"a": -99.0, "b": 99.0, "c": but(A, 2, -99), "d": B}, DAYS))
    holds(data, {"a": A * np.nan, "b": [99] * N, "c": but(A, 2), "d": B})
    assert [note.partition(". ")[0] for note in notes] == ["Read -99 (31 values) as missing, in a, c"]


def test_each_doubtful_value_is_noted_with_its_series(in_blocks):
    kept = {"a": A, "b": but(B, [1, 2, 3], -1), "c": but(A, [4, 5], 1234.56789), "d": but(A, [1, 2, 3], -1)}
    data, notes = noted(pd.DataFrame(kept, DAYS))
    holds(data, kept)
    assert notes == [
        "Kept -1 as a value in b, d, where it could be a measurement. "
        "If it means missing, say so with --missing -1 (tw.read: missing='-1').",
        "Kept 1234.56789 as a value in c, where it could be a measurement. "
        "If it means missing, say so with --missing '1234.56789' (tw.read: missing='1234.56789').",
    ]


def test_a_code_in_single_precision_is_named_and_listed_as_it_was_written():
    frame = pd.DataFrame({"a": but(A, [1, 2, 3], -9.99), "b": but(B, 4, -999.9)}, DAYS, dtype=np.float32)
    assert [note[:22] for note in noted(frame)[1]] == ["Read -999.9 (1 value) ", "Kept -9.99 as a value "]
    assert tw.read(frame, missing=["none", -9.99]).isna().sum().tolist() == [3, 0]


def test_an_infinity_is_named_by_its_series_and_its_first_time(in_blocks):
    frame = pd.DataFrame({"a": A, "b": B, "c": but(A, [4, 9], -np.inf)}, DAYS)
    assert "'c' is infinite at 2019-05-05 (2 values in all)" in refusal(frame)


def test_a_total_is_known_behind_its_codes(in_blocks):
    total = but(np.resize([0, 1, 4, 5, 9, 10, 15, 16, 20, 21], N).astype(float), 7, -999)
    assert noted(pd.DataFrame({"a": A, "b": B, "c": total, "d": total - 5 * (total >= 0)}, DAYS))[1][1:] == [
        "The values of c build up as running totals do, which blurs the time of an extreme. "
        "If they are totals, give the amount of each step instead."
    ]


def rising(n_rises, amounts=(1, 3), start=0.0):
    """Its lowest value, a step up from that, and then so many rises."""
    return start + np.cumsum([0, 1, *np.resize(amounts, n_rises)])


def azimuth(latitude):
    """Of the sun, each hour of ten days in June."""
    hour, place, sun = np.radians(15 * np.arange(240) + 7.5), np.radians(latitude), np.radians(23)
    return np.degrees(np.arctan2(np.sin(hour), np.cos(hour) * np.sin(place) - np.tan(sun) * np.cos(place))) + 180


HOURLY_RAIN = np.random.default_rng(0).gamma(1, 2, (20, 24)) * (np.random.default_rng(1).random((20, 24)) < 0.3)
TOTALS = {
    "rain since midnight": (HOURLY_RAIN.cumsum(axis=1).ravel(), True),
    "the rain itself": (HOURLY_RAIN.ravel(), False),
    "a bucket that tips once or twice": (rising(200, (0, 1, 0, 0, 1, 2, 0, 1)), True),
    "a meter that starts high": (rising(50, start=5000), True),
    "too few rises without a restart": (rising(49), False),
    "ten rises and a restart": (np.r_[rising(10), 0], True),
    "nine rises and a restart": (np.r_[rising(9), 0], False),
    "a restart at half": (np.r_[rising(10), 10.5], True),
    "a fall to over half": (np.r_[rising(10), 11], False),
    "one correction in a hundred rises": (np.r_[rising(100), 200], True),
    "one correction in fewer": (np.r_[rising(98), 196], False),
    "one correction among four restarts": (np.r_[np.tile(rising(4), 5), 8], True),
    "one correction among two": (np.r_[np.tile(rising(4), 3), 8], False),
    "a fall after every fourth value": (np.tile([0, 1, 2, 5, 6.0], 20), True),
    "a fall after every third value": (np.tile([0, 1, 2, 5.0], 20), False),
    "falls that gaps hide": (np.tile([0, 1, 2, 5, 0, 7, np.nan, 7, np.nan], 20), False),
    "below zero": (rising(60, start=-1), False),
    "a counter that pauses": (rising(200, (1, 0, 0)), False),
    "rises that are less than double": (rising(60, (1, 1.9)), False),
    "rises that are double": (rising(60, (1, 2)), True),
    "a population": (np.round(5e6 * 1.02 ** np.arange(100), -3), False),
    "the sun's azimuth in the north": (azimuth(50), False),
    "the sun's azimuth further south": (azimuth(30), False),
}


@pytest.mark.parametrize(("series", "is_total"), TOTALS.values(), ids=TOTALS)
def test_what_is_a_running_total(series, is_total):
    block = np.array([np.resize([3.0, 1.0], len(series)), series])
    assert running_totals.find(block, np.nanmin(block, axis=1)) == [1] * is_total


HOURS = pd.date_range("2021", periods=120, freq="h")


def steps_noted(index=HOURS, must_meet=True, **rows):
    """Each series has values in the rows given."""
    found = OwnSteps(index)
    for name, own in rows.items():
        found.add(np.isin(np.arange(len(index)), own)[None], [name])
    return found.notes(must_meet)


@pytest.mark.parametrize(
    ("index", "length"), [(HOURS, "6h"), (pd.Index(np.arange(120) / 4), 1.5), (pd.RangeIndex(120), 6.0)]
)
def test_the_longest_step_suits_all(index, length):
    (note,) = steps_noted(index, a=range(120), b=range(0, 120, 6), c=range(0, 120, 2))
    assert note.startswith("The values of b, c come at longer steps than the rows do. Put all on one step with")
    assert note.endswith(f"(tw.read: resample={length!r}).")


@pytest.mark.parametrize(
    ("intervals", "is_noted"),
    [
        ([3] * 5, True),
        ([3] * 4, False),
        ([3] * 7 + [9, 5, 7], True),
        ([3] * 6 + [9, 5, 7, 2], False),
        ([10, 11, 10, 9, 10, 11], True),
        ([10, 12, 10, 8, 10, 12, 10, 8, 10], False),
        ([1] * 40, False),
    ],
)
def test_a_step_of_its_own_is_a_regular_one(intervals, is_noted):
    assert len(steps_noted(a=range(120), b=np.cumsum([0, *intervals]))) == is_noted


def test_series_are_refused_only_if_all_skip_rows_and_share_none():
    even, odd = range(0, 120, 2), range(1, 120, 2)
    with pytest.raises(tw.InputError, match=r"^a, b never meet: .*--resample 2h"):
        steps_noted(a=even, b=odd, empty=[])
    with pytest.raises(tw.InputError, match=r"^a, b, c never all meet"):
        steps_noted(a=even, b=odd, c=even)
    assert steps_noted(a=even, b=odd, c=range(120))
    assert steps_noted(a=even, b=range(0, 120, 3))
    assert steps_noted(a=even, b=odd, must_meet=False)


def test_a_sum_that_is_spelled_like_a_code_is_no_gap():
    frame = pd.DataFrame({"a": but(A, [4, 5], 499.5), "b": B}, DAYS)
    assert open_input(frame, missing="none", resample="2day", aggregate="sum").gaps == "No value is missing."


def test_series_that_never_meet_are_read_if_each_row_is_a_step():
    frame = pd.DataFrame({"a": but(A, slice(0, N, 2)), "b": but(B, slice(1, N, 2))}, DAYS)
    assert "never meet" in refusal(frame)
    holds(tw.read(frame, calendar="rows"), frame.to_dict("list"))
    assert not noted(frame, resample="2day")[1]


def test_a_listed_code_counts_as_missing_in_the_account():
    panel = open_input(pd.DataFrame({"a": but(A, [1, 2, 3], -5), "b": B}, DAYS), missing=-5)
    assert (panel.gaps, panel.notes) == ("5.0% of values are missing.", [])
