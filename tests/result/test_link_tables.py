"""What the direct links add to the table of pairs, and how a choice of pairs selects from them."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import naive.links
import tailwait as tw
from link_parts import passed_on
from tailwait._api.result import findings_of
from tailwait._engine.direct import Network
from tailwait._inference.direct.boxes import Box
from tailwait._inference.direct.evidence import TargetModel
from tailwait._inference.direct.network import Link
from tailwait._inference.direct.synapses import Feature
from tailwait._result.links import attached, selected_from

LABELS = ["a", "b", "c", "d", "rain", "mean"]
A, B, C, D, RAIN = range(5)
DELAYS = ["delay", "delay_low", "delay_high"]


@pytest.fixture(scope="module")
def plain():
    """Without direct links. a passes events to b after 4 steps, b to c after 1, and d stands apart."""
    rng = np.random.default_rng(0)
    a, b, c, d = (rng.choice(4000, size, replace=False) for size in (150, 60, 70, 80))
    b = np.union1d(b, passed_on(rng, a, 0.7, 4))
    events = tw.Events({"d": d, "c": np.union1d(c, passed_on(rng, b, 0.7, 1)), "a": a, "b": b}, step=1, start=0)
    found = findings_of(tw.analyze(events, timescale=10, surrogates=199, fdr=0.03, direct=False, rng=0))
    assert chosen(found.pairs, "significant") == ["ab", "ac", "bc"]
    is_later = found.pairs["source"] + found.pairs["target"] != "db"  # so that a link can have the first row
    return replace(found, pairs=pd.concat([found.pairs[~is_later], found.pairs[is_later]]))


def chosen(table, column=None):
    table = table if column is None else table[table[column]]
    return sorted(table["source"] + table["target"])


def row(result, ends):
    return result.pairs.set_index(result.pairs["source"] + result.pairs["target"]).loc[ends]


def vias(result):
    return row(result, slice(None))["via"].dropna().to_dict()


def link(source, target, directed=True, lag=1):
    return Link(source, target, directed, lag, 1, 0.3, 0.002, "tested")


def model(*drivers):
    return TargetModel({}, {}, set(), list(drivers))


@pytest.fixture(scope="module")
def whole(plain):
    return attached(plain, Network([link(A, B, lag=4), link(C, B, directed=False)], {A: model()}, {}), LABELS)


def test_links_are_named_and_mark_their_significant_pairs_in_either_order(plain, whole):
    assert whole.links.to_numpy().tolist() == [
        ["a", "b", True, 4, 1, 0.3, 0.002, "tested", 0.3],
        ["c", "b", False, 1, 1, 0.3, 0.002, "tested", 0.3],
    ]
    assert (chosen(whole.pairs, "direct"), vias(whole)) == (["ab", "bc"], {"ac": "b"})
    assert list(whole.pairs)[-10:-7] == ["p_method", "direct", "via"]
    pd.testing.assert_frame_equal(whole.pairs.drop(columns=["direct", "via"]), plain.pairs)


def test_an_outside_driver_is_named_and_no_links_have_the_same_types(plain, whole):
    result = attached(plain, Network([], {A: model(RAIN), C: model(RAIN)}, {}), LABELS)
    assert (vias(result), result.links.dtypes.tolist()) == ({"ac": "rain"}, whole.links.dtypes.tolist())


def with_feature(result, source, target, first, last, ratio):
    feature = Feature(first, last, last, ratio, Box(first, last, 0, 0, 0.0004), ())
    return attached(result, Network([link(source, target)], {}, {(source, target): feature}), LABELS)


def changes(before, after, ends):
    others = before.pairs["source"] + before.pairs["target"] != ends
    pd.testing.assert_frame_equal(after.pairs[others][before.pairs.columns], before.pairs[others])
    old = row(before, ends)
    new = row(after, ends)[old.index]
    return new[(old != new) & (old.notna() | new.notna())].to_dict()


def test_a_sharp_peak_makes_its_pair_significant_and_its_source_the_leader(plain):
    before = replace(plain, pairs=plain.pairs.assign(p_bound=True))
    result = with_feature(before, D, B, 6, 8, 3.0)
    window = plain.record.train(0), plain.record.train(3), plain.axis.n_steps, 6, 8
    expected = {"lag": 8, "lag_low": 6, "lag_high": 8, "ratio": 3, "direct": True}
    expected |= {"significant": True, "p": 0.0004, "q": 0.002, "p_method": "sharp", "p_bound": False}
    expected |= {"lead": 0.5, "lead_q": 0.002, "leads": True, "lead_lag_low": 6, "lead_lag_high": 8}
    expected |= zip(["follows", "usually"], naive.links.shares(*window), strict=True)
    expected |= zip(["n_followed", "n_events"], naive.links.counts(*window), strict=True)
    expected |= zip(["follows_low", "follows_high"], naive.links.wilson(*window), strict=True)
    assert row(result, "db")[list(expected)].to_dict() == pytest.approx(expected)
    assert set(changes(before, result, "db")) <= set(expected)
    assert result.totals == replace(plain.totals, significant=4, leading=plain.totals.leading + 1)


def test_a_sharp_dip_gives_no_lead(plain):
    result = with_feature(plain, D, B, 6, 8, 0.2)
    assert not [name for name in changes(plain, result, "db") if name.startswith("lead")]
    assert result.totals == replace(plain.totals, significant=4)


@pytest.mark.parametrize(
    ("first", "last", "ratio", "keeps_delay"),
    [(5, 6, 3, True), (6, 7, 3, False), (2, 3, 3, True), (1, 2, 3, False), (3, 5, 0.5, False)],
)
def test_a_significant_pair_keeps_its_tests_and_a_delay_within_a_step_of_its_peak(
    plain, first, last, ratio, keeps_delay
):
    before = replace(plain, pairs=plain.pairs.assign(delay=plain.pairs["delay"].round()))
    result = with_feature(before, A, B, first, last, ratio)
    assert not {"p", "q", "p_method", "lead", "lead_q", "lead_lag_low"} & set(changes(before, result, "ab"))
    assert row(result, "ab")[DELAYS].notna().tolist() == [keeps_delay] * 3
    assert result.totals == plain.totals


def test_a_sharp_link_whose_pair_has_no_row_changes_no_other(plain):
    fewer = replace(plain, pairs=plain.pairs[plain.pairs["source"] != "d"])
    result = with_feature(fewer, D, B, 6, 8, 3.0)
    pd.testing.assert_frame_equal(result.pairs[fewer.pairs.columns], fewer.pairs)


def part(plain, rows, **options):
    """As an analysis of these pairs alone would leave them, before its links are added."""
    pairs = row(plain, rows).reset_index(drop=True)
    totals = replace(plain.totals, significant=int(pairs["significant"].sum()), leading=int(pairs["leads"].sum()))
    return replace(plain, pairs=pairs, totals=totals, options=replace(plain.options, **options))


@pytest.mark.parametrize(
    ("rows", "options", "links", "direct"),
    [
        (["ac", "ab"], {"sources": ["a"]}, ["ab"], ["ab"]),
        (["cb", "ab"], {"targets": ["b"]}, ["ab", "cb"], ["ab"]),
        (["cb"], {"sources": ["c"], "targets": ["b"]}, ["cb"], []),
        (["ac"], {"sources": ["a"], "targets": ["c"]}, [], []),
        (["bc", "ba"], {"pairs": [("b", "c"), ("b", "a")]}, ["cb"], ["bc"]),  # only an arrow has an order
        (["ab", "ac"], {"pairs": [("a", "b"), ("a", "c")]}, ["ab"], ["ab"]),
    ],
)
def test_chosen_pairs_get_their_links_from_the_whole_analysis(plain, whole, rows, options, links, direct):
    result = selected_from(whole, part(plain, rows, **options))
    assert (chosen(result.links), chosen(result.pairs, "direct")) == (links, direct)
    assert vias(result) == ({"ac": "b"} if "ac" in rows else {})
    assert (list(result.pairs), list(result.links.index)) == (list(whole.pairs), list(range(len(links))))


def test_a_chosen_pair_that_is_not_significant_is_not_explained(plain, whole):
    chosen_pairs = part(plain, ["ac", "ab"], sources=["a"])
    result = selected_from(whole, replace(chosen_pairs, pairs=chosen_pairs.pairs.assign(significant=[False, True])))
    assert vias(result) == {}


@pytest.mark.parametrize(("timescale", "is_taken"), [(10, True), (None, False)])
def test_a_chosen_pair_takes_the_row_of_its_sharp_link_but_keeps_its_own_welch_q(plain, timescale, is_taken):
    whole = with_feature(plain, D, B, 6, 8, 3.0)
    whole = replace(whole, options=replace(whole.options, timescale=timescale))
    before = part(plain, ["db", "da", "dc"], sources=["d"])
    before = replace(before, pairs=before.pairs.assign(welch_q=0.123, q=0.9))
    result = selected_from(whole, before)
    changed = changes(before, result, "db")
    assert result.pairs["q"].tolist() == [0.002 if is_taken else 0.9, 0.9, 0.9]
    assert (result.pairs["welch_q"] == 0.123).all()
    assert (changed.get("ratio"), result.totals.significant) == ((3, 1) if is_taken else (None, 0))


def test_a_sharp_link_that_is_not_among_the_chosen_rows_changes_none(plain):
    before = part(plain, ["da", "dc"], sources=["d"])
    result = selected_from(with_feature(plain, D, B, 6, 8, 3.0), before)
    pd.testing.assert_frame_equal(result.pairs[before.pairs.columns], before.pairs)
