"""Lengths of time and small numbers, as they are told."""

import pytest

from tailwait._axis import TimeAxis, three_figures
from tailwait._text import shown_q


@pytest.mark.parametrize(
    ("step", "unit", "steps", "words"),
    [
        (15, "minute", [1], "15 minutes"),
        (15, "minute", [7], "105 minutes"),
        (15, "minute", [8], "2 hours"),
        (15, "minute", [-29], "-7.25 hours"),
        (15, "minute", [191], "47.8 hours"),
        (15, "minute", [192], "2 days"),
        (15, "minute", [1, 4], "15-60 minutes"),
        (15, "minute", [4, 12], "1-3 hours"),
        (1, "hour", [32, 99], "32-99 hours"),
        (1, "hour", [36, 108], "1.5-4.5 days"),
        (1, "hour", [0, 72], "0-3 days"),
        (15, "minute", [3, 12], "45 minutes to 3 hours"),
        (15, "minute", [1, 288], "15 minutes to 3 days"),
        (15, "minute", [0, 1608], "0-16.8 days"),
        (15, "minute", [1608, 1609], "16.8 days"),
        (1234.5678, "second", [1], "1,234.5678 seconds"),
        (1 / 3, "second", [1], "0.333333333 seconds"),
        (180, "minute", [1, 1], "180 minutes"),
        (0.1 + 0.2, "second", [1], "0.3 seconds"),
        (1 / 49, "second", [49 * 120], "2 minutes"),
        (500, "nanosecond", [4], "2 microseconds"),
        (500, "microsecond", [5], "2.5 milliseconds"),
        (10, "millisecond", [250], "2.5 seconds"),
        (1, "day", [1], "1 day"),
        (1, "day", [0], "0 days"),
        (1, "day", [0, 1], "0-1 days"),
        (1, "day", [0.5, 3], "0.5-3 days"),
        (1, "day", [1440], "1,440 days"),
        (0.5, "day", [2], "1 day"),
        (1, "trading day", [2, 2], "2 trading days"),
        (3, "month", [8], "24 months"),
        (1, "step", [200], "200 steps"),
    ],
)
def test_a_span_is_told_in_the_largest_unit_of_which_it_has_two(step, unit, steps, words):
    assert TimeAxis(10_000, step, unit).duration(*steps) == words


@pytest.mark.parametrize(
    ("step", "unit", "natural_step", "expected"),
    [
        (1, "step", 1, ("steps", 1)),
        (1, "hour", 1, ("hours", 1)),
        (15, "minute", 1, ("steps of 15 minutes", 1)),
        (15, "minute", 2, ("minutes", 15)),
        (15, "minute", 15, ("minutes", 15)),
        (15, "minute", 16, ("hours", 0.25)),
        (1, "hour", 96, ("days", 1 / 24)),
        (3, "month", 2, ("months", 3)),
    ],
)
def test_lags_are_in_steps_unless_the_series_are_finely_sampled(step, unit, natural_step, expected):
    assert TimeAxis(10_000, step, unit, natural_step=natural_step).lag_unit == expected


def test_an_axis_is_not_finely_sampled_unless_it_says_so():
    assert TimeAxis(10_000, 15, "minute").lag_unit.name == "steps of 15 minutes"


def test_three_figures_keep_all_the_digits_of_a_whole_number():
    numbers = {0.25: "0.25", 16.75001: "16.8", 99.94: "99.9", 99.96: "100", 999.7: "1,000", -1440.2: "-1,440"}
    assert {number: three_figures(number) for number in numbers} == numbers


@pytest.mark.parametrize("is_bound", [False, True])
def test_a_q_value_under_one_in_ten_billion_is_told_as_that_limit(is_bound):
    assert shown_q(0.9e-10, is_bound) == (1e-10, True)
    assert [shown_q(q, is_bound) for q in (1e-10, 0.03)] == [(1e-10, is_bound), (0.03, is_bound)]
