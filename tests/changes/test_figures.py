"""The figures of `changes` show the findings, in the right units."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot as plt
from matplotlib.dates import date2num
from matplotlib.figure import Figure

import tailwait as tw
from change_samples import AFTER, BEFORE, DATES, HALF_HOURS, SEARCHED, STATES, findings, in_set, named, pair, train
from tailwait._api.changes.result import changes_of
from tailwait._events.record import Record
from tailwait._result.changes.findings import DEPENDS
from tailwait._result.changes.one_pair import lag_profiles, strength_by_block
from tailwait._viz.changes import figures

# c has an event every 20 steps. In the first half, b follows each of them 2 steps later. In the second half it follows
# every other one 3 steps later, and each one 8 steps later, which is within the lags of 2 of the 8 steps beside it.
SOURCE = np.arange(10, 1600, 20)
TARGET = np.r_[SOURCE[:40] + 2, SOURCE[40::2] + 3, SOURCE[40:] + 8]
RECORD = Record.of(1600, [train([]), train(TARGET), train(SOURCE), train([])])
C_TO_B = pair("cb", "weaker", sets=[in_set(40, 1, 0), in_set(40, 0.5, 0.25)])


def drawn(result, *names):
    axes = tuple(Figure().subplots(1, 2))
    assert changes_of(result).plot(*names, ax=axes) == axes
    return axes


def legend_of(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def shaded(ax):
    (patch,) = ax.patches
    places = patch.get_patch_transform().transform(patch.get_path().vertices)[:, 0]
    return places.min(), places.max()


def test_one_pair_lag_by_lag_and_over_time():
    fields = {"record": RECORD, "axis": HALF_HOURS, "sites": named(c="$Ulm"), **STATES}
    left, right = drawn(findings(pair("ab"), pair("cd"), C_TO_B, **fields), "c", "b")
    rest, task = (dict(line.get_xydata().tolist()) for line in left.lines)
    nothing = dict.fromkeys(range(-60, 211, 30), 0)
    assert (rest, task) == (nothing | {60: 1}, nothing | {90: 0.5})
    assert shaded(left) == pytest.approx((45, 105))
    assert (left.get_xlabel(), left.get_ylim()[0]) == ("Lag from \\$Ulm\nto b (minutes)", 0)
    assert (left.get_ylabel(), right.get_ylabel()) == ("Extremes followed at this lag", "Strength")
    assert (legend_of(left), legend_of(right)) == (["rest", "task", "lags compared"], ["rest", "task"])
    assert [list(line.get_ydata()) for line in right.lines] == [[1, 1], [1, 1], [0.25, 0.25], [0.25, 0.25], [0, 0]]
    assert [ax.yaxis.get_major_formatter()(0.25) for ax in (left, right)] == ["25%", "25%"]


def test_a_profile_counts_only_events_at_whose_lag_the_target_is_observed():
    record = Record.of(1600, [train([]), train(TARGET[20:40], [0, 400, 800, 1600]), train(SOURCE), train([])])
    profiles = lag_profiles(findings(C_TO_B, record=record), 1)
    assert profiles.loc[2, BEFORE] == 1
    assert profiles[AFTER].isna().all()


def test_a_profile_of_many_lags_joins_them_and_gives_the_share_for_each():
    record = Record.of(1600, [train([]), train([501, 1500]), train([400, 1200]), train([])])
    profiles = lag_profiles(findings(pair("cb", lags=(100, 199)), record=record), 1)
    assert profiles.index[[0, 1, -1]].tolist() == [0.5, 2.5, 298.5]
    assert profiles[profiles > 0].stack().dropna().to_dict() == {(100.5, BEFORE): 0.5}


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        (SOURCE, [[300, 20, 20], [700, 20, 20], [1100, 20, 5], [1500, 20, 5]]),
        (SOURCE[29:69], [[500, 11, 11], [1300, 29, 15 - 29 / 4]]),
    ],
)
def test_blocks_are_joined_within_a_set_to_hold_15_events(source, expected):
    record = Record.of(1600, [train([]), train(TARGET), train(source), train([])])
    points = strength_by_block(findings(C_TO_B, record=record), 1).sort_values("step")
    assert points[["step", "events", "excess"]].to_numpy().tolist() == expected


def test_blocks_with_many_events_stay_apart():
    record = Record.of(1600, [train([]), train([]), train(np.arange(2, 1600, 5)), train([])])
    assert strength_by_block(findings(C_TO_B, record=record), 1)["step"].nunique() == 8


def test_all_pairs_side_by_side_by_their_kind_of_change(monkeypatch):
    monkeypatch.setattr(figures, "_MOST_LINES", 2)
    changes = ["stronger and later", "", "sooner", DEPENDS, "weaker", "later", "", ""]
    ends = ["ab", "ac", "ad", "ba", "bc", "bd", "ca", "cb"]
    rows = [pair(ends[k], changes[k], sets=[in_set(50, k / 10, 0), in_set(50, 0.9, 0.1)]) for k in range(8)]
    left, _ = drawn(findings(*rows, labels=["$1", "task"], division="labels", window=0))
    assert [[line.tolist() for line in kind.get_segments()] for kind in left.collections] == [
        [[[0, k / 10], [1, 0.8]] for k in kind] for kind in ([1, 7], [3], [2, 5], [4], [0])
    ]
    assert legend_of(left) == [
        *("stronger (1)", "weaker (1)", "sooner or later (2)", "depends on the measure (1)", "no clear change (3)"),
        "all pairs",
    ]
    np.testing.assert_allclose(left.lines[-1].get_xydata(), [[0, 0.35], [1, 0.8]])
    assert [label.get_text() for label in left.get_xticklabels()] == ["\\$1", "task"]
    assert left.get_xlim()[0] < 0 < 1 < left.get_xlim()[1]
    assert left.get_ylabel() == "Strength: events followed, beyond chance"
    assert left.yaxis.get_major_formatter()(0.25) == "25%"


def test_all_pairs_over_time_with_the_date_and_its_interval():
    result = findings(pair("ab"), **SEARCHED)
    # The strength is 0.5 for 80 events and 0.2 for 40, so 0.4 in all.
    blocks = result.blocks.assign(events=[20] * 4 + [10, 0, 20, 10], departure=[2, 4, 0, 2, -1, 0, -4, -3])
    left, right = drawn(replace(result, blocks=blocks))
    before, level_before, after, level_after, date, _ = right.lines
    np.testing.assert_allclose([before.get_ydata(), after.get_ydata()], [[0.5, 0.6, 0.4, 0.5], [0.3, np.nan, 0.2, 0.1]])
    times = date2num(blocks["time"])
    assert after.get_xydata()[:, 0].tolist() == times[4:].tolist()
    np.testing.assert_allclose(level_before.get_xydata(), [[times[0], 0.5], [times[3], 0.5]])
    np.testing.assert_allclose(level_after.get_xydata(), [[times[4], 0.2], [times[7], 0.2]])
    assert (date.get_xydata()[0, 0], *shaded(right)) == pytest.approx(date2num(DATES["time"]))
    assert legend_of(right) == [BEFORE, AFTER, "likeliest date"]
    assert before.get_color() == level_before.get_color() != after.get_color() == level_after.get_color()
    assert (legend_of(left), right.get_ylabel()) == (
        ["no clear change (1)", "all pairs"],
        "Strength of all compared pairs",
    )


def test_no_date_is_drawn_without_a_change_and_a_model_s_dates_are_drawn_as_steps():
    result = findings(pair("ab"), **SEARCHED, p=0.3)
    _, right = drawn(replace(result, blocks=result.blocks.assign(time=pd.Series(["2000-02-30"] * 8, dtype=object))))
    assert (legend_of(right), len(right.patches)) == ([BEFORE, AFTER], 0)
    assert list(right.lines[0].get_xdata()) == [100, 300, 500, 700]


def test_empty_panels_of_a_new_figure_say_why():
    axes = changes_of(findings()).plot()
    plt.close(axes[0].figure)
    assert [ax.texts[0].get_text() for ax in axes] == ["No link to compare"] * 2


def test_each_of_24_sets_has_its_own_look():
    assert len({tuple(figures._style(number).values()) for number in range(24)}) == 24


@pytest.mark.parametrize(
    ("names", "message"),
    [
        (("a", None), "Give both"),
        ((None, "b"), "Give both"),
        (("b", "a"), "'b' to 'a' was not compared"),
        (("d", "a"), "'d' to 'a' was not compared"),
        (("a", "e"), "no series"),
    ],
)
def test_only_a_compared_pair_can_be_drawn(names, message):
    with pytest.raises(tw.InputError, match=message):
        changes_of(findings(pair("ab"))).plot(*names)
