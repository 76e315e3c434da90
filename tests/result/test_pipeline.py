"""Each step of `analyze` reaches the result, its files and its pairs in detail."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import samples
import tailwait as tw
from made_findings import findings, pair, train
from tailwait._api import analysis
from tailwait._api.result import findings_of, result_of
from tailwait._cli.table import print_pair, print_sizes
from tailwait._result import collect, network
from tailwait._result.pairs import sizes

SITES = pd.DataFrame({"name": ["Ulm", "Linz", "Wien"], "group": list("xyy")}, list("abc"))


@pytest.fixture(scope="module")
def data():
    return samples.linked(1500)


@pytest.fixture(scope="module")
def result(data):
    return tw.analyze(data, sites=SITES, quantile={"*": 0.9, "b": 0.95}, rng=0, jobs=1)


def test_every_note_is_both_issued_and_kept(data, monkeypatch):
    for step in ("notes_on_errors", "notes_on_nulls", "placebo_notes", "dating_notes"):
        monkeypatch.setattr(analysis, step, lambda *given, step=step: [step])
    timing = analysis.timing
    monkeypatch.setattr(analysis, "timing", lambda *given: timing(*given)._replace(notes=["timing"]))
    with pytest.warns(tw.TailwaitWarning) as issued:
        found = tw.analyze(data.assign(c=1.0), sites=SITES[:2], test="welch", direct=False)
    assert found.notes == tuple(str(one.message) for one in issued)
    assert found.notes[2:] == ("notes_on_errors", "notes_on_nulls", "placebo_notes", "timing", "dating_notes")


def test_the_series_table_has_each_one_s_quantile_and_its_newest_columns_last(result, data):
    assert list(result.series)[-4:] == ["earliness", "community", "quantile", "unit"]
    assert result.series["quantile"].tolist() == [0.9, 0.95, 0.9]
    assert result.series["high"].tolist() == pytest.approx(
        [data[name].quantile(q) for name, q in zip("abc", [0.9, 0.95, 0.9], strict=True)]
    )
    assert result.series["community"].tolist() == [1, 1, 0]
    assert result.quantile == 0.9


def test_compare_uses_each_series_own_quantile(result, data):
    beyond = data > result.series["high"]
    chi = result.compare(data, lag=2).set_index(["source", "target"])["chi"]
    assert chi["a", "b"] == pytest.approx(beyond["b"].shift(-2)[beyond["a"]].mean(), abs=0.01)


def test_compare_takes_the_top_twentieth_of_a_series_without_a_quantile(data):
    levels = tw.analyze(data, high=1.0, test="welch", direct=False)
    chi = levels.compare(data, lag=2).set_index(["source", "target"])["chi"]
    assert chi["a", "b"] == tw.chi(data, lag=2, quantile=0.95).loc["a", "b"] > 0


def test_listed_pairs_have_no_groups_and_a_matrix_of_their_own_series(data):
    listed = tw.analyze(data, sites=SITES, pairs=[("c", "b"), ("a", "b")], direct=False, rng=0, jobs=1)
    assert listed.groups is None
    assert listed.matrix("significant").to_dict() == {"b": {"a": True, "c": False}}


def test_a_stream_has_the_final_rows_of_the_links_and_keeps_the_others(tmp_path):
    early = pd.DataFrame([pair("ab"), pair("ba", significant=False), pair("ac"), pair("ca", significant=False)])
    early.to_parquet(tmp_path / "pairs.parquet")
    final = early.iloc[[2, 0]].assign(delay=[7.0, 8.0], direct=[False, True], via=["b", None])
    collect.add_direct_columns(tmp_path / "pairs.parquet", final)
    streamed = pd.read_parquet(tmp_path / "pairs.parquet").fillna({"via": ""})
    assert list(streamed) == list(final)
    assert streamed[["target", "delay", "direct", "via"]].to_numpy().tolist() == [
        ["b", 8, True, ""],
        ["a", 2.25, False, ""],
        ["c", 7, False, "b"],
        ["a", 2.25, False, ""],
    ]


def test_a_saved_result_keeps_its_placebo_its_peaks_and_both_names_of_the_partial_correlation(result, tmp_path):
    assert result.placebo == findings_of(result).placebo.share
    result.save(tmp_path)
    again = tw.load(tmp_path / "result.json")
    assert findings_of(again).placebo == findings_of(result).placebo
    pd.testing.assert_frame_equal(again.events, result.events)
    pd.testing.assert_frame_equal(again.links, result.links)
    assert "partial_correlation" not in pd.read_parquet(next(tmp_path.rglob("links.parquet")))


def test_graphml_spells_out_what_xml_cannot_hold():
    assert [network._xml_safe(value) for value in ("é\x01\uffff", "\ud800", 3)] == ["é\\x01\\uffff", "\\ud800", 3]


def test_a_pair_is_told_by_the_names_of_its_sites_and_its_statistics_are_explained(result, capsys):
    assert re.fullmatch(
        r"After .* at Ulm, there was one at Linz .* Ulm leads\..* direct link\.", repr(result.pair(*"ab"))
    )
    print_pair(result.pair("a", "b"), 0.9)
    print_sizes(result.pair("a", "b"), 2, 0.8)
    printed = " ".join(capsys.readouterr().out.split())
    assert "the direction, from -1 (the target is always first) to 1 (the source is) 90% block-bootstrap" in printed
    peak = result.pair("a", "b").peaks(level=0.9).iloc[0]
    assert f"2 2 2 {peak['observed']:.0f} {peak['expected']:.1f} {peak['follows']:.0%} " in printed
    last = result.pair("a", "b").by_size(2, level=0.8).iloc[-1]
    assert f"{last['peak_low']:.3g} to {last['peak_high']:.3g} " in printed
    assert f"{last['n_followed']:.0f} of 20 {last['chance']:.0%} {100 * last['low']:.0f}-{last['high']:.0%} " in printed
    assert "80% interval" in printed
    assert printed.endswith("By the size of the extreme at Ulm: how often the target had one within 2 days.")


def test_the_peaks_of_a_pair_come_clearest_first_with_their_own_shares():
    steps = np.sort(np.random.default_rng(0).choice(np.arange(50, 3600, 25), 100, replace=False))
    target = np.sort(np.r_[steps[:30] - 7, steps[:20] + 3, steps[20:90] + 4])
    row = pair(lag_low=3, lag_high=4, null_block=np.nan)
    peaks = (
        result_of(findings([row], names="ab", trains=[train(steps), train(target)], max_lag=10)).pair("a", "b").peaks()
    )
    assert peaks[["lag", "lag_low", "lag_high", "observed", "follows"]].to_numpy().tolist() == [
        [4, 3, 4, 90, 0.9],
        [-7, -7, -7, 30, 0.3],
    ]
    assert peaks["usually"].tolist() == pytest.approx([240 / 3653, 120 / 3653], rel=0.01)


@pytest.mark.parametrize(
    ("n_events", "in_classes"),
    [(1, [1]), (2, [1, 1]), (30, [20, 10]), (99, [79, 20]), (100, [40, 40, 20]), (5000, [4380, 320, 160, 80, 40, 20])],
)
def test_classes_of_size_double_from_the_biggest_down(n_events, in_classes):
    assert (
        sizes._size_classes(np.arange(n_events)[::-1]).tolist()
        == np.repeat(range(len(in_classes)), in_classes)[::-1].tolist()
    )


@pytest.mark.parametrize(("same_step", "followed"), [("count", [1, 1]), ("skip", [0, 1])])
def test_sizes_follow_the_source_s_own_tail_and_the_rule_for_the_same_step(same_step, followed):
    trains = [train([10, 21]), train([10, 20, 30])]
    made = findings(names="ab", trains=trains, tail={"b": "lower"}, same_step=same_step)
    table = result_of(replace(made, peaks=np.array([0, 0, -1.0, -9, -2]))).pair("b", "a").by_size(1, level=0.5)
    assert table[["peak_low", "peak_high", "n_events"]].to_numpy().tolist() == [[-2, -1, 2], [-9, -9, 1]]
    assert table["n_followed"].tolist() == followed
    assert table["chance"].tolist() == [followed[0] / 2, 1]
    assert table["low"].iloc[-1] == pytest.approx(1 / (1 + 0.6745**2), abs=1e-4)  # Wilson's, for 1 of 1


def test_a_chance_needs_a_span_within_the_record(result):
    with pytest.raises(tw.InputError, match="must be a number of steps"):
        result.chance(None)
    with pytest.raises(tw.InputError, match="within"):
        result.chance(1500)


def test_only_a_source_that_is_a_group_and_no_series_is_called_a_group():
    made = result_of(findings([pair()], groups=pd.DataFrame([pair("ax"), pair("xa")])))
    assert made.pair("a", "b").source == "a"
    with pytest.raises(tw.InputError, match="no series named 'z'"):
        made.pair("z", "b")
    with pytest.raises(tw.InputError, match="not a DataFrame"):
        tw.Pair(made.pairs, 0, 1)
