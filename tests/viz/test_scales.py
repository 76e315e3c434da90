"""Colour scales, ticks and titles."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import tailwait as tw
from tailwait._axis import TimeAxis
from tailwait._viz import fields, levels, scales
from tailwait._viz.figures import canvas
from tailwait._viz.palette import DIVERGING, SEQUENTIAL
from tailwait._viz.scales import STATISTICS, Scale
from viz.by_hand import DAILY, after_welch, made, ranked, with_series


@pytest.mark.parametrize(
    ("name", "values", "limits", "colours"),
    [
        ("strength", [0.2, 0.6], (0, 0.6), SEQUENTIAL),
        ("strength", [0, 0.001], (0, 0.05), SEQUENTIAL),
        ("follows", [0.2, 0.6], (0, 0.6), SEQUENTIAL),
        ("ratio", [0.1, 2], (0.1, 10), DIVERGING),
        ("ratio", [1, 8], (1, 8), SEQUENTIAL),
        ("lead", [-0.1, 0.2], (-1, 1), DIVERGING),
        ("t", [-9, 1], (-9, 9), DIVERGING),
        ("q", [0.2, 0.5], (0.001, 1), SEQUENTIAL[::-1]),
        ("lead_q", [1e-6, 0.5], (1e-6, 1), SEQUENTIAL[::-1]),
        ("mean_wait", [3, 9], (3, 9), SEQUENTIAL[::-1]),
        ("extremal_coefficient", [1.2, 1.9], (1.2, 1.9), SEQUENTIAL[::-1]),
    ],
)
def test_a_scale_starts_from_no_effect_and_is_dark_where_the_effect_is_large(name, values, limits, colours):
    scale = Scale.of(STATISTICS[name], np.array(values, float))
    assert (scale.low, scale.high) == pytest.approx(limits)
    assert scale.colours == colours


@pytest.mark.parametrize("name", ["n_links", "mean_link_length", "high", "low"])
def test_a_map_shows_small_differences_between_places(name):
    scale = Scale.of(fields.describe(made(), name), np.array([50.0, 52]))
    assert (scale.low, scale.high) == (50, 52)


def test_an_earliness_under_half_a_natural_step_stays_pale():
    scale = Scale.of(fields.describe(made(), "earliness"), np.array([-0.1, 0.2]))
    assert (scale.low, scale.high, scale.colours) == (-6, 6, DIVERGING)


def test_a_length_is_in_kilometres_only_for_latitude_and_longitude():
    assert fields.describe(made(), "mean_link_length").title == "Mean link length (km)"
    assert fields.describe(made(sites=made().sites[["name"]]), "mean_link_length").title == "Mean link length"


def test_times_are_told_in_the_results_unit_and_lags_only_for_links():
    in_hours = {name for name in STATISTICS if scales.describe(made(), name).title.endswith(" (hours)")}
    assert in_hours == {"lag", "delay", "lag_low", "lag_high", "mean_wait", "mean_baseline"}
    assert {name for name in STATISTICS if scales.describe(made(), name).factor == 6} == in_hours
    unlinked = ranked()[9:10].assign(delay=1.0)
    hidden = {name for name in STATISTICS if name in unlinked and np.isnan(scales.values_of(unlinked, name)[0])}
    assert hidden == {"lag", "delay", "lag_low", "lag_high"}


def test_the_default_statistic_is_the_one_that_shows_the_links():
    tables = [ranked(), ranked()[9:], after_welch().pairs]
    assert [scales.chosen_column(pairs, None) for pairs in tables] == ["strength", "score", "ad"]


def test_a_column_without_a_title_goes_by_its_name():
    assert [scales.describe(made(), name).title for name in ("strength", "n_surrogates")] == [
        "Strength",
        "n_surrogates",
    ]


def test_only_strength_is_approximate_after_welchs_test():
    titles = [scales.describe(after_welch(), name).title for name in ("strength", "t")]
    assert titles == ["Approximate strength", "Welch's t"]


def test_a_long_axis_is_even_for_two_steps_or_half_a_natural_step():
    slow = made(axis=TimeAxis(3000, 15.0, "minute", 900.0, natural_step=24))
    assert [scales.even_lags(result) for result in (made(axis=DAILY), made(), slow)] == [2, 12, 3]


@pytest.mark.parametrize(
    ("even", "last", "is_two_sided", "ticks"),
    [
        (2, 100, False, [0, 1, 3, 10, 30, 100]),
        (0.5, 20, True, [-10, -1, 0, 1, 10]),
        (0.5, 10, True, [-10, -3, -1, -0.3, 0, 0.3, 1, 3, 10]),
        (2, 5000, False, [0, 1, 10, 100, 1000]),
        (2, 5000, True, [-1000, -10, 0, 10, 1000]),
    ],
)
def test_a_longer_axis_of_lags_has_fewer_ticks_for_each_tenfold(even, last, is_two_sided, ticks):
    assert scales.lag_ticks(even, last, is_two_sided) == ticks


def test_ticks_in_percent_have_no_rounding_error_and_no_negative_zero():
    assert [canvas.as_percent(share) for share in (0.07, 0.0025, -1e-17, -0.3)] == ["7%", "0.25%", "0%", "-30%"]


def test_a_time_axis_has_local_dates_or_numbers_or_steps():
    ax, steps = Figure().subplots(), np.array([5, 6])
    dates = pd.date_range("2000-01-01 09:00", periods=2)
    assert list(canvas.time_axis(ax, dates.tz_localize("Asia/Tokyo"), steps)) == list(dates.to_numpy())
    assert ax.get_xlabel() == ""
    assert (list(canvas.time_axis(ax, pd.Index([0.5, 1.5]), steps)), ax.get_xlabel()) == ([0.5, 1.5], "Time")
    assert (list(canvas.time_axis(ax, pd.Index(["02-29", "02-30"]), steps)), ax.get_xlabel()) == ([5, 6], "Step")


def test_a_plot_of_two_panels_takes_two_axes():
    first, second, third = Figure().subplots(1, 3)
    assert canvas.two_axes([first, second]) == (first, second)
    for given in (first, [first], [first, second, third]):
        with pytest.raises(tw.InputError, match="takes two axes"):
            canvas.two_axes(given)
    left, right = canvas.two_axes(None)
    assert left.get_position().x1 < right.get_position().x0


@pytest.mark.parametrize(
    ("transform", "title", "level"),
    [
        (None, "Value (mm)", "0.025"),
        ("diff", "Change (mm)", "0.025"),
        ("returns", "Return", "2.5%"),
        ("log-returns", "Log return", "2.5%"),
        ("scaled-returns", "Scaled return", "0.025"),
    ],
)
def test_values_are_named_after_the_series_own_transform(transform, title, level):
    result = with_series({"transform": {"b": transform}}, unit={"b": "mm"})
    assert (levels.value_title(result, "b"), levels.level_text(result, "b", 0.025)) == (title, level)
    assert levels.value_title(result, "a") == "Value"


@pytest.mark.parametrize(
    ("options", "threshold", "reset"),
    [
        ({}, "a value at or above 2", "below"),
        ({"tail": {"b": "lower"}}, "a value at or below 2", "above"),
        ({"events": "peaks"}, "a peak at or above 2", "below"),
        ({"events": "peaks", "tail": "lower"}, "a trough at or below 2", "above"),
        ({"quiet": 3}, "a value at or above 2; the next one counts after 18 hours without one", "below"),
        ({"quiet": 0}, "a value at or above 2", "below"),
    ],
)
def test_the_levels_are_told_on_the_side_of_the_series_own_tail(options, threshold, reset):
    assert levels.threshold_words(made(options), "b", 2.0) == f"extreme: {threshold}"
    assert levels.reset_words(made(options), "b", np.ones(3)) == (
        f"the next one counts after a value at or {reset} this seasonal level"
    )
