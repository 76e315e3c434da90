"""From the pairs' p-values to the tables of `changes`, their verdicts, and their saved form."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import tailwait as tw
from change_samples import SEARCHED, findings, in_set, pair, train
from tailwait._api.changes.result import changes_of, findings_of
from tailwait._engine.changes import Comparison, Linked
from tailwait._engine.tiles import PairSet
from tailwait._events.partition import NO_PART, Partition
from tailwait._events.record import Record
from tailwait._inference.change.tallies import Flanks
from tailwait._result.changes.tables import pairs_table, sets_table

NAMES = ["z", "y", "x"]
LINKED = Linked(np.array([0, 0, 1, 2]), np.array([1, 2, 0, 1]), None)
SIZES = [f"{what}_change{end}" for what in ("strength", "lag") for end in ("", "_low", "_high")]
NAN = np.nan


def table(p_strength, p_timing=(NAN,) * 4, labels=("old", "new"), fdr=0.05, **columns):
    """The rows of `pairs` for z to y, z to x, y to z, y to x, x to z and x to y. The fourth and fifth have no link."""
    found = {name: np.arange(4.0) + 10 * (1 + number) for number, name in enumerate(["lag_low", "lag_high", *SIZES])}
    found |= {"p_strength": p_strength, "p_timing": p_timing, "p": np.fmin(p_strength, p_timing), "p_any": p_strength}
    found = {name: np.array(values) for name, values in (found | {"contrast": [0] * 4} | columns).items()}
    everyone = PairSet(np.arange(3), np.arange(3))
    return pairs_table(everyone, LINKED, Comparison(found, [], None, None), NAMES, list(labels), fdr)


def test_every_pair_has_a_row_and_only_those_compared_have_figures():
    pairs = table([0.001, NAN, 0.04, 0.02], fdr=0.035)
    assert list(pairs) == ["source", "target", "p", "q", "changed", "change", "set", "lag_low", "lag_high", *SIZES]
    assert (pairs["source"] + pairs["target"]).to_dict() == dict(enumerate(["zy", "zx", "yz", "yx", "xz", "xy"]))
    assert pairs["q"].dropna().tolist() == pytest.approx(stats.false_discovery_control([0.001, 0.04, 0.02]))
    assert pairs["changed"].tolist() == [True, False, False, False, False, True]
    assert pairs["change"].tolist() == ["stronger", "", "", "", "", "stronger"]
    assert pairs["set"].tolist() == ["new", "", "new", "", "", "new"]
    assert pairs.loc[5, ["p", "lag_low", "lag_high", *SIZES]].tolist() == [0.02, *range(13, 93, 10)]
    assert pairs.loc[[1, 3, 4]].select_dtypes("number").isna().all(axis=None)


def test_of_several_sets_the_one_that_stands_out_is_named():
    assert table([0.1] * 4, labels="uvw", contrast=[2, 0, 1, 0])["set"].tolist() == ["w", "u", "v", "", "", "u"]


def test_strength_and_timing_are_named_if_they_are_as_clear_as_the_least_clear_change():
    signs = {"strength_change": [-0.1, 0.1, 0.1, -0.1], "lag_change": [0.5, -0.5, -0.5, 0.5]}
    pairs = table([0.001, 0.021, 0.02, 0.001], [0.02, 0.002, 0.021, NAN], **signs)
    assert pairs["change"].tolist() == ["weaker and later", "sooner", "stronger", "", "", "weaker"]


def test_a_q_value_at_the_false_discovery_rate_is_a_change():
    assert table([0.0625, 1, 1, 1], fdr=0.25)["changed"].sum() == 1


@pytest.mark.parametrize(
    ("p_strength", "p_timing", "p_any", "expected"),
    [
        (0.06, NAN, 0.012, "depends on the measure"),
        (0.06, NAN, 0.013, ""),  # 4 times this is over 0.05
        (0.04, NAN, 0.001, ""),  # all measures show it, though not clearly enough
        (0.9, 0.002, 0.001, "later"),
    ],
)
def test_the_answer_depends_on_the_measure_if_one_shows_a_change_and_another_none(
    p_strength, p_timing, p_any, expected
):
    pairs = table([p_strength, 0.5, 0.6, 0.7], [p_timing, NAN, NAN, NAN], p_any=[p_any, 0.5, 0.6, 0.7])
    assert pairs["change"].tolist() == [expected, "", "", "", "", ""]


def test_pairs_whose_measures_agree_count_by_their_own_p_values_and_never_depend():
    pairs = table([0.9, 0.9, 0.03, 0.9], p_any=[0.001, 0.002, 0.9, 0.045])
    assert pairs["change"].tolist() == ["depends on the measure"] * 2 + ["", "", "", "depends on the measure"]
    assert table([0.9, 0.001, 0.9, 0.9], p_any=[0.02, 0.5, 0.9, 0.9])["change"][0] == "depends on the measure"


def test_a_pair_s_test_of_timing_counts_in_the_adjustment_for_any_measure():
    pairs = table([0.9] * 4, [NAN, 0.02, NAN, NAN], p_any=[0.021, 0.9, 0.9, 0.9])
    assert pairs["change"].tolist() == ["depends on the measure", "", "", "", "", ""]


def test_sets_has_a_row_for_each_compared_pair_and_set():
    by_set = [{"n_events": np.array([1, 2, 3, 4])}, {"n_events": np.array([5, 6, 7, 8])}]
    comparison = Comparison({"p": np.array([NAN, 0.1, NAN, 1])}, by_set, None, None)
    assert sets_table(LINKED, comparison, NAMES, ["old", "new"]).to_dict("list") == {
        "source": list("zzxx"),
        "target": list("xxyy"),
        "set": ["old", "new"] * 2,
        "n_events": [2, 6, 4, 8],
    }


def test_the_top_pairs_leave_out_the_other_order_of_a_coincidence():
    both_ways = [
        pair("ab", p=0.02, lags=(0, 1)),
        pair("ba", p=0.01, lags=(0, 2)),
        pair("cd", p=0.03),
        pair("dc", p=0.04),
    ]
    result = findings(*both_ways)
    assert [result.top(n).index.tolist() for n in (0, 2, 5)] == [[], [2, 3], [2, 3, 4]]


def test_a_pair_s_sets_are_found_by_its_row():
    result = findings(pair("ab"), pair("cd", sets=[in_set(11, 0.3, 0.1), in_set(12, 0.9, 0.2)]), labels="yx")
    assert result.in_sets(2)["n_events"].to_dict() == {"y": 11, "x": 12}
    assert result.strengths().loc[2].to_dict() == pytest.approx({"y": 0.2, "x": 0.7})
    assert result.set_of_block.tolist() == [0] * 4 + [1] * 4


def test_all_that_the_plots_and_the_summary_need_is_saved(tmp_path):
    partition = Partition(np.array([0, 50, 700, 900, 1600]), np.array([NO_PART, 7, 0, 3]))
    record = Record.of(1600, [train([60, 70], [0, 50]), train([]), train([1599]), train([])])
    own = {"partition": partition, "record": record, "flanks": Flanks(15, 24), "longest_lags": (30, 45)}
    result = findings(pair("ab", "weaker"), **SEARCHED, **own)
    result = replace(result, series=result.series.assign(n_events=record.n_events, n_gaps=[1, 0, 0, 0]))
    changes_of(result).save(tmp_path)
    again = findings_of(tw.load(tmp_path))
    for name in ("p", "labels", "division", "window", "flanks", "longest_lags", "seed"):
        assert getattr(again, name) == getattr(result, name)
    for name in ("pairs", "sets", "blocks", "dates"):
        pd.testing.assert_frame_equal(getattr(again, name), getattr(result, name))
    np.testing.assert_equal((*again.partition, *again.record), (*partition, *record))
    exported = [pd.read_csv(tmp_path / f"{name}.csv").iloc[:, 0].tolist() for name in ("pairs", "sets", "series")]
    assert exported == [list("da"), list("aa"), list("abcd")]


@pytest.mark.parametrize("block", [-2, 8])
def test_a_saved_stretch_of_no_known_block_is_refused(tmp_path, block):
    result = findings(partition=Partition(np.array([0, 800, 1600]), np.array([0, block])))
    changes_of(replace(result, series=result.series.assign(n_events=0))).save(tmp_path)
    with pytest.raises(tw.InputError, match="the stretches do not match the blocks"):
        tw.load(tmp_path)
