"""What the plots of a forecast draw, for a forecast made by hand."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot as plt
from matplotlib.figure import Figure
from scipy import stats

import tailwait as tw
from forecasts import TIMES, as_event_times, by_hand, only, past_of, unfitted, with_columns
from tailwait._api.forecast.result import forecast_of
from tailwait._options import Options
from tailwait._viz.figures.labels import PointLabels
from tailwait._viz.forecast import figures

FOUND = by_hand()
SITES = pd.DataFrame({"x": [9.0, 0, 1, 2], "y": [9.0, 5, 8, 6], "name": ["Alps", "Ulm", "$P$", "Linz"]}, FOUND.names)


def plot(found, target=None, kind=None):
    ax = Figure().subplots()
    assert forecast_of(found).plot(target, kind=kind, ax=ax) is ax
    return ax


def texts(artists):
    return [one.get_text() for one in artists]


def legend(ax):
    return texts(ax.get_legend().get_texts())


def labelled_points(ax):
    """Each label, with the point that it stands beside."""
    labels = next(one for one in ax.get_children() if isinstance(one, PointLabels))
    return dict(zip(texts(labels.get_children()), labels._xy.tolist(), strict=False))


def test_the_bars_fall_from_the_highest_chance_and_mark_the_usual_one():
    ax = plot(unfitted(FOUND, "up"))
    bars = [(bar.get_width(), bar.get_center()[1]) for bar in ax.patches]
    np.testing.assert_allclose(bars, [(0.64, 0), (0.17, -1), (0, -2)], atol=1e-9)
    np.testing.assert_array_equal(ax.lines[0].get_xydata(), [[0.08, 0], [0.053, -1], [np.nan, -2]])
    assert texts(ax.texts) == ["64%", "17%", "no forecast"]
    assert ax.get_yticks().tolist() == [0, -1, -2]
    assert texts(ax.get_yticklabels()) == ["down (0.5)", "mid (3,142 m3/s)", "up (12.3 cm)"]
    assert (ax.get_xlabel(), legend(ax)) == ("Chance within 12 hours", ["now", "usually"])
    assert texts(ax.get_xticklabels())[:2] == ["0%", "10%"]


def test_the_bars_have_room_for_the_usual_chance_and_no_tick_over_100_per_cent(monkeypatch):
    monkeypatch.setattr(figures, "MOST_BARS", 2)
    ax = plot(with_columns(as_event_times(by_hand(sites=SITES[["name"]])), "now", usually=0.999))
    assert texts(ax.get_yticklabels()) == ["Linz", r"\$P\$"]
    assert ax.get_xlim()[0] == 0
    assert ax.get_xlim()[1] > 1
    assert (ax.get_xticks()[0], ax.get_xticks()[-1]) == (0, 1)


def test_the_map_shades_the_targets_and_names_the_highest(monkeypatch):
    monkeypatch.setattr(figures, "_MOST_LABELS", 2)
    ax = plot(with_columns(by_hand(sites=SITES), "now", chance=[0.3, 0.64, 0.02]))
    dots = ax.collections[-1]
    assert (dots.get_offsets().tolist(), dots.get_array().tolist()) == ([[2, 6], [0, 5], [1, 8]], [0.02, 0.3, 0.64])
    assert (dots.norm.vmin, dots.norm.vmax) == (0, 1)
    assert labelled_points(ax) == {r"\$P\$: 64%": [1, 8], "Ulm: 30%": [0, 5]}
    assert ax.get_legend() is None
    scale = dots.colorbar.ax
    assert scale.get_ylabel() == "Chance within 12 hours"
    assert texts(scale.get_yticklabels()) == [f"{tick:.0%}" for tick in scale.get_yticks()]


def test_the_map_shows_a_target_without_a_forecast_under_the_others():
    ax = plot(unfitted(by_hand(sites=SITES), "down"))
    assert ax.collections[-1].get_offsets().tolist() == [[2, 6], [0, 5], [1, 8]]
    assert (legend(ax), list(labelled_points(ax))) == (["no forecast"], [r"\$P\$: 17%", "Ulm: 2%"])


@pytest.mark.parametrize(
    ("found", "mapped"),
    [
        (only(by_hand(sites=SITES), "up", "down"), ["up", "down"]),
        (only(by_hand(sites=SITES), "mid"), None),
        (by_hand(sites=SITES.assign(x=[9, 1, 1, 1], y=[9, 1, 1, 1])), None),
    ],
)
def test_a_map_needs_two_targets_at_different_places(found, mapped):
    places = figures.places_of(found)
    assert (places and places.xy.index.tolist()) == mapped


def test_the_record_shows_the_chances_what_came_the_values_and_the_level():
    ax, chances = plot(FOUND, "mid"), FOUND.past.chances["mid"]
    (line, came), (values, level) = ax.lines, ax.child_axes[0].lines
    steps = [*range(15), *range(20, 26), 50, *range(100, 110), *range(115, 120)]
    for drawn, heights in ((line, chances), (came, chances.iloc[steps]), (values, FOUND.past.values["mid"])):
        np.testing.assert_array_equal(drawn.get_xdata(), heights.index)
        np.testing.assert_array_equal(drawn.get_ydata(), heights)
    assert set(level.get_ydata()) == {3000}
    assert legend(ax) == ["chance within 12 hours", "an extreme came", "value", "level"]
    assert (ax.get_ylabel(), ax.child_axes[0].get_ylabel()) == ("mid\nChance", "Value (m3/s)")
    assert dict(zip(ax.get_yticks(), texts(ax.get_yticklabels()), strict=True)) == {0: "0%", 0.5: "50%", 1: "100%"}
    assert ax.transLimits.transform((0, 0))[1] > 0
    assert 0.3 < ax.transLimits.transform((0, 1))[1] < 0.5
    assert ax.child_axes[0].get_position().y0 == pytest.approx(np.mean(ax.get_position().intervaly))


def test_a_part_of_the_record_keeps_all_its_lines_in_step():
    ax = figures.record(by_hand(options=Options(transform="returns")), "down", Figure().subplots(), slice(82, 90))
    above = ax.child_axes[0]
    for line in (ax.lines[0], *above.lines):
        np.testing.assert_array_equal(line.get_xdata(), TIMES[82:90])
    np.testing.assert_array_equal(ax.lines[1].get_xdata(), TIMES[82:84])
    assert above.lines[0].get_ydata().tolist() == list(range(248, 272, 3))
    assert (above.get_ylabel(), above.yaxis.get_major_formatter()(0.05)) == ("Return", "5%")
    assert texts(ax.get_yticklabels()) == ["0%", "10%", "20%"]


def test_the_record_of_event_times_has_chances_alone_and_is_by_default_of_the_highest():
    ax = plot(as_event_times(by_hand(sites=SITES)), kind="record")
    assert (ax.get_ylabel(), ax.child_axes) == ("Linz\nChance", [])
    assert legend(ax) == ["chance within 12 hours", "an event came"]
    assert ax.get_ylim() == pytest.approx((0, 0.2), abs=0.01)


@pytest.mark.parametrize(
    ("target", "whose", "groups"),
    [
        ("mid", "mid", [(0.04, 1, 50), (0.25, 6, 30), (0.6, 15, 20)]),
        (
            None,
            "all targets",
            [(0.004, 0, 80), (0.015, 4, 120), (0.04, 1, 50), (0.12, 4, 40), (0.25, 6, 30), (0.6, 15, 20)],
        ),
    ],
)
def test_reliability_is_how_often_an_extreme_came_against_the_chance(target, whose, groups):
    ax = plot(FOUND, target, "reliability")
    assert ax.lines[0].get_xydata().tolist() == [[0, 0], [1, 1]]
    np.testing.assert_allclose(ax.lines[1].get_xydata(), [(chance, came / n) for chance, came, n in groups])
    bars = [[(chance, end) for end in stats.binomtest(k, n).proportion_ci(method="wilson")] for chance, k, n in groups]
    np.testing.assert_allclose(ax.collections[0].get_segments(), bars, atol=1e-9)
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Chance given, on a calm step", "How often an extreme came")
    assert legend(ax) == [whose, "perfect calibration"]
    assert ax.transAxes.inverted().transform(ax.transData.transform([0.25, 0.04])) == pytest.approx([0.5, 0.2])
    for axis in (ax.xaxis, ax.yaxis):
        assert texts(axis.get_ticklabels()) == [f"{tick:.0%}" for tick in axis.get_ticklocs()]


def test_the_warnings_are_hits_against_false_alarms():
    ax = plot(FOUND, "mid", "warnings")
    every, likely, surest = (0.78, 1), (29 / 50, 21 / 22), (5 / 20, 15 / 22)
    marks = {"1%": every, "2%": every, "5%": likely, "10%": likely, "20%": likely, "30%": surest, "50%": surest}
    np.testing.assert_allclose(ax.lines[1].get_xydata(), list(marks.values()))
    np.testing.assert_allclose(list(labelled_points(ax).values()), list(marks.values()))
    assert list(labelled_points(ax)) == list(marks)
    np.testing.assert_allclose(np.unique(ax.lines[0].get_xydata(), axis=0), [surest, likely, every])
    assert ax.get_xlabel() == "Warnings that were false"
    assert ax.get_ylabel() == "Hits: warned, of the steps with an extreme ahead"
    assert legend(ax) == ["mid", "warning from this chance"]
    assert (*ax.get_xlim(), *ax.get_ylim()) == pytest.approx([0, 1, 0, 1], abs=0.05)
    assert ax.xaxis.get_major_formatter()(0.2) == ax.yaxis.get_major_formatter()(0.2) == "20%"


def test_the_curve_of_warnings_runs_through_all_its_marks():
    curve, marks = (line.get_xydata().tolist() for line in plot(FOUND, kind="warnings").lines)
    assert [mark in curve for mark in marks] == [True] * 7


def test_a_level_with_under_ten_warnings_is_not_drawn():
    past = past_of({"mid": [(9, 0.95, 1, True), (1, 0.06, 0, True), (110, 0.0001, 0, True)]})
    ax = plot(replace(only(by_hand(sites=SITES), "mid"), past=past), kind="warnings")
    assert list(labelled_points(ax)) == ["1%", "2%", "5%"]
    assert legend(ax)[0] == r"\$P\$"


def test_a_backtest_without_extremes_has_no_curve():
    ax = plot(unfitted(FOUND, "up"), "up", "warnings")
    assert (texts(ax.texts), len(ax.lines)) == (["No extreme in the backtest"], 0)


@pytest.mark.parametrize(("target", "kind", "message"), [("rain", None, "rain"), (None, "skill", "kind.*reliability")])
def test_an_unknown_target_or_kind_is_refused(target, kind, message):
    with pytest.raises(tw.InputError, match=message):
        plot(FOUND, target, kind)


@pytest.mark.parametrize("kind", ["now", "record", "reliability", "warnings"])
def test_without_axes_a_plot_makes_its_own_and_shows_a_name_as_text(kind):
    ax = forecast_of(only(by_hand(sites=SITES), "mid")).plot(kind=kind)
    plt.close(ax.figure)
    assert ax.figure.axes == [ax]
    assert r"\$P\$" in " ".join([ax.get_ylabel(), *texts(ax.get_yticklabels()), *legend(ax)])
