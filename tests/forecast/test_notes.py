"""The notes on a forecast's record and on its latest inputs, for a forecast made by hand."""

import numpy as np
import pandas as pd
import pytest

from forecasts import TIMES, by_hand, unfitted, with_columns
from tailwait._options import Options
from tailwait._result.forecast import notes

FOUND = by_hand()


def test_a_model_s_series_are_listed_once_in_the_order_of_their_choice():
    assert [FOUND.uses(target) for target in ("up", "mid", "down")] == [[], ["up", "rain"], ["mid", "up"]]
    assert FOUND.uses("mid", needed=True) == ["up"]
    assert (FOUND.used, FOUND.target_numbers) == (["up", "mid", "rain", "down"], [1, 2, 3])
    without = unfitted(FOUND, "mid")
    assert (without.uses("mid"), without.used, without.ranked) == ([], ["up", "mid", "down"], ["down", "up", "mid"])


def test_a_sound_forecast_has_no_notes():
    assert notes.on_skill(FOUND) == []
    assert notes.on_skill(with_columns(FOUND, "skill", slope=[0.85, 1.15, np.nan])) == []


def test_targets_without_a_model_and_those_without_a_test_are_told_apart():
    assert notes.on_skill(with_columns(unfitted(FOUND, "up"), "skill", skill=[np.nan, 0.4, np.nan])) == [
        "There is no forecast for up: that takes 5 separate spells of extremes. A less extreme level gives more.",
        "The chances for down are untested: too few extremes fell in the backtest, or before it. A less extreme level"
        " gives more.",
    ]


@pytest.mark.parametrize(
    ("slopes", "errors", "told", "noise"),
    [
        ([0.849, 1, np.nan], 0.1, "1 of 2 targets: up (0.849)", "within the backtest's own noise"),
        ([1.153, 1.5, 1], 0.25, "2 of 3 targets: mid (1.50), up (1.153)", "within the backtest's own noise"),
        ([0.79, 1, 1.3], 0.1, "2 of 3 targets: down (1.30), up (0.79)", "beyond the backtest's own noise"),
        (
            [0.2, 1.25, 0.7],
            [0.5, 0.05, 0.1],
            "3 of 3 targets: mid (1.25), down (0.70), up (0.20)",
            "beyond the backtest's own noise for the first 2",
        ),
    ],
)
def test_slopes_far_from_one_are_told_with_the_clearest_first(slopes, errors, told, noise):
    assert notes.on_skill(with_columns(FOUND, "skill", slope=slopes, slope_error=errors)) == [
        f"The calibration slope is not between 0.85 and 1.15 for {told}. That is {noise}. Under 1, high chances have"
        " been too high; over 1, too low. The reliability diagram shows by how much."
    ]


@pytest.mark.parametrize(
    ("happened", "expected", "times"),
    [
        (100, 59, "1.7"),  # more than four standard errors apart
        (100, 61, None),
        (59, 100, "0.59"),
        (61, 100, None),
        (1510, 1000, "1.5"),  # more than half as many again
        (1490, 1000, None),
        (1000, 1510, "0.66"),
        (1000, 1490, None),
        (20, 0, "41"),  # twenty of either
        (19, 0, None),
        (0, 20, "0.024"),
    ],
)
def test_a_rate_that_is_clearly_and_far_off_is_told(happened, expected, times):
    """With a horizon of two steps, each extreme lies ahead of two."""
    found = with_columns(FOUND, "skill", n_happened=[4, 2 * happened, 4], n_expected=[4, 2 * expected, 4])
    note = (
        f"In the backtest, extremes did not come as often as the chances said at mid ({times} times). The record may"
        " have a trend or a break. To fit on the later years only, use --during."
    )
    assert notes.on_skill(found) == ([note] if times else [])


def on_ages(found=FOUND, **ages):
    steps = np.array([ages.get(name, 0) for name in found.names])
    return notes.on_inputs(found, steps, steps <= 3)


@pytest.mark.parametrize(
    ("ages", "expected"),
    [
        ({}, []),
        (
            {"rain": 1, "down": 3},
            [
                "The latest value is stale at rain (6 hours old), down (18 hours old), so the chances that use it may"
                " be out of date."
            ],
        ),
        ({"rain": 9}, ["The latest values of rain are missing, and some models use them."]),
        ({"down": 9}, ["There is no chance for down: its own latest values are missing."]),
        (
            {"mid": 9, "down": 9, "rain": 2},
            ["There is no chance for mid, down: their own latest values are missing."],
        ),
        (
            {"up": 9},
            [
                "There is no chance for up: its own latest values are missing.",
                "The latest values of up are missing, and some models use them. The chances for mid, down come from"
                " their own past alone.",
            ],
        ),
        (
            {"mid": 9},
            [
                "There is no chance for mid: its own latest values are missing.",
                "The latest values of mid are missing, and some models use them. The chances for down come from its"
                " own past alone.",
            ],
        ),
    ],
)
def test_old_inputs_are_told_where_a_chance_rests_on_them(ages, expected):
    assert on_ages(**ages) == expected


def test_the_inputs_of_a_target_without_a_model_do_not_matter():
    assert on_ages(unfitted(FOUND, "down"), down=9) == on_ages(unfitted(FOUND, "down"), down=1) == []


def test_chosen_months_may_be_why_there_is_no_chance():
    assert on_ages(by_hand(options=Options(months=[6])), down=9) == [
        "There is no chance for down: its own latest values are missing, or not of the chosen months."
    ]


def test_a_far_value_is_told_only_of_a_series_that_is_used():
    assert notes.on_far_values(unfitted(FOUND, "mid"), [0]) == []
    assert notes.on_far_values(FOUND, [0, 3]) == [
        "The latest value at rain, down lies far beyond all that the model was fitted on. Check that it is no code for"
        " missing, and in the same unit. If it is real, the chances treat it as the most extreme value so far."
    ]


@pytest.mark.parametrize(("n_old", "n_new", "is_told"), [(61, 59, True), (60, 60, False), (119, 0, False)])
def test_mostly_old_rows_are_told_if_they_are_as_many_as_the_backtest_s(n_old, n_new, is_told):
    times = pd.date_range(TIMES[-n_old], periods=n_old + n_new, freq="6h")
    note = (
        "Most of these rows are no later than the record that the model was fitted on. If they are of that record,"
        " their chances look better than real forecasts would. The backtest has honest ones."
    )
    assert notes.on_overlap(FOUND, times) == [note] * is_told


@pytest.mark.parametrize("times", [pd.RangeIndex(120), pd.Index(np.arange(120) / 4)])
def test_old_rows_are_also_known_by_their_numbers(times):
    found = by_hand(past=FOUND.past._replace(chances=FOUND.past.chances.set_axis(times)))
    assert (len(notes.on_overlap(found, times)), len(notes.on_overlap(found, times + 200))) == (1, 0)
