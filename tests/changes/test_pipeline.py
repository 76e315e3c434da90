"""The steps that join the parts of `changes`: its options, its defaults and its p-value for the network."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import tailwait as tw
from change_samples import NO_GAPS, equal_blocks, event_times, study_of, train
from samples import linked
from tailwait._api.changes import pipeline
from tailwait._api.changes.layout import Layout
from tailwait._engine.changes import Comparison, Date, Linked
from tailwait._events.partition import NO_PART, Partition
from tailwait._events.record import Record
from tailwait._inference.change.compare import after_search

SETS = Partition(np.array([0, 100, 200, 300]), np.array([0, NO_PART, 1]))
TWO_SETS = Layout(["x", "y\n"], SETS, SETS, np.arange(2), NO_GAPS, [])


def comparison(**columns):
    return Comparison({name: np.array(values) for name, values in columns.items()}, [], None, None)


@pytest.mark.parametrize(
    ("seasonal", "kept", "detects"), [(None, False, True), (False, False, False), (True, True, False)]
)
def test_the_keywords_reach_the_work(monkeypatch, seasonal, kept, detects):
    monkeypatch.setattr(pipeline, "_findings", lambda *arguments: arguments)
    monkeypatch.setattr(pipeline, "changes_of", lambda arguments: arguments)
    keywords = {
        "transform": "diff",
        "tail": "lower",
        "quantile": 0.8,
        "quiet": 2,
        "events": "crossings",
        "months": (1, 2),
    }
    keywords |= {"min_waits": 20, "max_gap": 4, "same_step": "skip", "max_lag": 9, "fdr": 0.1, "group": "river"}
    keywords |= {"sources": ("a",), "targets": ("b", "c"), "during": (("2000", "2001"),)}
    sites = pd.DataFrame({"river": list("xxy")}, list("abc"))
    study, *others, workers = tw.changes(linked(800), "2001", seasonal=seasonal, sites=sites, rng=5, jobs=3, **keywords)
    assert {name: getattr(study.options, name) for name in keywords} == keywords
    assert (study.options.seasonal, study.sites["group"].tolist()) == (kept, list("xxy"))
    assert (others, workers) == (["2001", detects, 5], pipeline.Workers.of(3, None))


def test_events_in_no_set_give_way_to_gaps():
    steps = np.array([99, 100, 199, 200])
    own = train(steps, [10, 20, 190, 195])._replace(baseline=steps + 1, ends=steps + 2, holes=np.array([50]))
    kept = pipeline._within_sets(Record.of(300, [own]), TWO_SETS).train(0)
    assert [column.tolist() for column in kept] == [[99, 200], [100, 201], [101, 202], [10, 20, 100, 200], [50]]


def test_in_each_set_some_series_must_have_ten_events():
    early, late = train(range(10)), np.arange(200, 210)
    pipeline._check_events(Record.of(300, [early, train(late)]), TWO_SETS)
    with pytest.raises(tw.InputError, match=r"^The set 'y\\n' is too short: no series has 10 events in it"):
        pipeline._check_events(Record.of(300, [early, train(late[1:]), train(late[1:])]), TWO_SETS)


@pytest.mark.parametrize(("by", "what"), [(None, "The record"), (300, "The set 'from time 300'")])
def test_too_few_events_are_refused(by, what):
    with pytest.raises(tw.InputError, match=f"^{what} is too short: no series has 10 events"):
        tw.changes(event_times(600), by)


def dated_events(step):
    return tw.Events({"a": pd.to_datetime(["2020-01-01"]), "b": pd.to_datetime(["2020-03-01"])}, step=step)


@pytest.mark.parametrize(
    ("data", "options", "expected"),
    [
        (dated_events("1h"), {}, (15, 24)),
        (dated_events("5min"), {}, (15, 288)),
        (dated_events("288s"), {}, (15, 0)),
        (dated_events("7min"), {}, (15, 0)),
        (dated_events("1 day"), {}, (15, 0)),
        (dated_events("1min"), {"timescale": "2h"}, (120, 1440)),
        (tw.Events({"a": [0], "b": [1e6]}, step="1h"), {}, (15, 0)),
        (event_times(100), {"natural_step": 4}, (60, 0)),
        (linked(100).set_axis(pd.date_range("2020", periods=100, freq="h")), {}, (15, 0)),
    ],
)
def test_chance_keeps_the_time_of_day_only_for_dated_event_times_in_coarse_steps(data, options, expected):
    assert pipeline._flanks(study_of(data, **options)) == expected


@pytest.mark.parametrize(
    ("block", "options", "expected"),
    [
        (10_000, {}, [30, 100, 2000]),
        (1000, {}, [30, 100, 250]),
        (100, {}, [30, 30, 30]),
        (1000, {"natural_step": 4}, [120, 120, 250]),
        (1000, {"max_lag": 7}, [7, 7]),
        (1000, {"timescale": 12}, [12, 12]),
    ],
)
def test_lags_are_searched_up_to_the_target_s_mean_time_between_events(block, options, expected):
    record = Record.of(10_000, [train(range(0, 10_000, 10)), train(range(50), [5000, 10_000]), train([3])])
    blocks = Partition(block * np.array([0, 1, 2, 9]), np.arange(3))
    layout = SimpleNamespace(blocks=blocks, gaps=NO_GAPS)
    assert pipeline._max_lags(study_of(event_times(10_000), **options), record, layout).tolist() == expected


def test_the_note_on_pairs_that_were_not_compared_names_the_commonest_series():
    pairs = Linked(np.array([0, 1, 1, 2, 2, 3, 3]), np.array([1, 2, 3, 0, 3, 0, 1]), None)
    found = comparison(p=[0.5, np.nan, np.nan, 0.5, np.nan, np.nan, np.nan])
    assert pipeline._notes_on_uncompared(list("abcd"), pairs, found) == [
        "5 linked pairs could not be compared, chiefly of d, b: one of the sets of times has under 10 of their events,"
        " or has them in too short a stretch."
    ]
    assert pipeline._notes_on_uncompared(list("abcd"), pairs, comparison(p=[0.5] * 7)) == []


@pytest.mark.parametrize(("p", "shares"), [(0.05, (0.4, 0.6)), (0.051, (0.1, 0.9))])
def test_the_pairs_pay_for_the_whole_search_unless_the_network_clearly_changed(p, shares):
    p_values = {"p": [0.001], "p_strength": [0.002], "p_timing": [0.003], "p_any": [0.004]}
    raised = pipeline._after_search(comparison(**p_values, lag_change=[2]), Date(p, (), (0.4, 0.6)), 0.1)
    assert raised.pairs == {name: after_search(np.array(own), *shares) for name, own in p_values.items()} | {
        "lag_change": 2
    }


@pytest.mark.parametrize(
    ("together", "q", "expected"),
    [(0.01, [0.3, np.nan], 0.02), (0.3, [0.5, 0.02], 0.04), (0.6, [0.7], 1), (0.01, [np.nan], np.nan)],
)
def test_the_network_s_p_value_is_twice_the_smaller_of_two(together, q, expected):
    np.testing.assert_equal(pipeline._p_of_network(together, pd.Series(q)), expected)


def test_a_block_s_time_is_the_mean_of_its_steps():
    blocks = Partition(np.array([0, 30, 40, 60, 70]), np.array([0, 1, NO_PART, 0]))
    totals = Comparison({}, [], None, np.array([[5, 6], [-1, 1]]))
    table = pipeline._blocks_table(study_of(linked(70)), blocks, pd.Index(["x", "y"]), totals)
    assert table.to_dict("list") == {
        "set": ["x", "y"],
        "step": [(30 * 15 + 10 * 65) // 40, 35],
        "time": [pd.Timestamp("2000-01-28"), pd.Timestamp("2000-02-05")],
        "events": [5, 6],
        "departure": [-1, 1],
    }


def planted():
    """In seconds: b follows each event of a until second 16, and every other one from then. c has only ten events."""
    source = np.arange(50, 24_000, 100)
    steps = {"a": source, "b": np.r_[source[:160], source[160::2]] + 2, "c": source[::24] + 70}
    return tw.Events({name: own / 1000 for name, own in steps.items()}, step="1ms", start=0, stop=24)


@pytest.mark.parametrize(
    ("options", "pairs", "longest_lags"),
    [
        ({"sources": "a"}, ["ab", "ac"], (22_000 // 180, 500 // 4)),
        ({"pairs": [("c", "a"), ("a", "b")], "max_lag": 9}, ["ab", "ca"], (9, 9)),
    ],
)
def test_only_the_chosen_pairs_are_compared_and_only_their_lags_are_told(options, pairs, longest_lags):
    found = tw.changes(planted(), {"y": (12, 24), "x": [(0, 10)]}, rng=4, **options)
    findings = found._findings
    assert ((found.pairs["source"] + found.pairs["target"]).tolist(), findings.longest_lags) == (pairs, longest_lags)
    assert (findings.labels, findings.division, findings.dates, found.seed) == (["x", "y"], "labels", None, 4)
    assert findings.series["n_events"].tolist() == [220, 180, 10]
    assert findings.blocks["set"].tolist() == ["x"] * 20 + ["y"] * 24
    assert (findings.partition.edges.tolist(), findings.flanks) == (
        np.delete(equal_blocks(48, 500).edges, [21, 22, 23]).tolist(),
        (15, 0),
    )


def test_the_same_step_can_be_skipped_and_the_false_discovery_rate_picks_the_links():
    source = np.arange(50, 24_000, 100)
    data = tw.Events({"a": source, "b": source, "c": source[::40] + 5})
    n_compared = [
        tw.changes(data, 12_000, sources="a", max_lag=9, **options).pairs["p"].count()
        for options in ({}, {"same_step": "skip"}, {"same_step": "skip", "fdr": 1e-4})
    ]
    assert n_compared == [2, 1, 0]


def test_after_a_search_the_p_values_are_those_of_the_search(monkeypatch):
    monkeypatch.setattr(pipeline, "find_date", lambda *_: Date(1e-9, (16_000, 15_000, 18_000), (0.5, 0.75)))
    source = np.arange(50, 24_000, 100)
    is_later = np.random.default_rng(0).random(240) < np.where(source < 16_000, 0.4, 0.7)
    data = tw.Events({"a": source / 1000, "b": (source + 2 + is_later) / 1000}, step="1ms", start=0, stop=24)
    searched, given = (tw.changes(data, by, sources="a", max_lag=9) for by in (None, 16))
    assert (searched.p, searched.when, searched._findings.division) == (2e-9, 16, "search")
    assert searched._findings.dates.to_dict("list") == {"step": [16_000, 15_000, 18_000], "time": [16, 15, 18]}
    assert searched.pairs["p"].to_numpy() == pytest.approx(after_search(given.pairs["p"].to_numpy(), 0.5, 0.75))
    assert searched.pairs.loc[0, "p"] > given.pairs.loc[0, "p"]
    pd.testing.assert_frame_equal(searched.sets, given.sets)


def test_notes_from_every_step_are_issued_once_and_kept():
    data = 100 * np.exp(linked(1200).cumsum() / 100)
    data = data.assign(flat=1.5, twin=2 * data["c"])
    data.iloc[400:440, 0] = -9999
    sites = pd.DataFrame({"lat": [48.0, 49], "lon": [10.0, 11]}, ["a", "b"])
    with pytest.warns(tw.TailwaitWarning) as issued:
        found = tw.changes(data, "season", months=[1, 2, 3, 4, 5, 12], transform="diff", sites=sites, rng=0)
    assert found.notes == tuple(str(warning.message) for warning in issued)
    for words in (
        "There are no data in Jun-Aug, Sep-Nov",
        "No events in flat",
        "No site is given",
        "Near-duplicates",
        "-9999",
    ):
        assert words in " ".join(found.notes)
    assert found.account.endswith("1 change across a long gap stays missing.")


def test_the_network_s_p_value_comes_from_the_q_values_and_from_permutations_with_the_kept_seed(monkeypatch):
    draws = []
    monkeypatch.setattr(pipeline.network, "p_between_sets", lambda gram, sets, rng: draws.append(rng.random()) or 1)
    source = np.arange(50, 24_000, 100)
    data = tw.Events({"a": source, "b": np.r_[source[:160], source[160::2], source[161::2] + 20] + 2, "c": source + 5})
    found = tw.changes(data, 16_000, sources="a", max_lag=9)
    assert found.p == 2 * found.pairs["q"].min() == 4 * found.pairs["p"].min() > 0
    assert draws == [np.random.default_rng(found.seed).random()]


def test_the_room_for_the_pairs_is_checked_first(monkeypatch):
    def check_room(n_pairs, options):
        raise tw.InputError(f"No room for {n_pairs} pairs.")

    monkeypatch.setattr(pipeline, "check_room", check_room)
    with pytest.raises(tw.InputError, match="No room for 6 pairs"):
        tw.changes(linked(100))


def test_a_linked_pair_that_one_set_lacks_gets_a_note_and_no_p_value():
    source = np.arange(50, 24_000, 100)
    found = tw.changes(tw.Events({"a": source[:165], "b": source + 2}), 16_000, sources="a", max_lag=9)
    assert found.notes[-1].startswith("1 linked pair could not be compared, chiefly of a, b: ")
    assert np.isnan([found.p, *found.pairs["p"]]).all()
