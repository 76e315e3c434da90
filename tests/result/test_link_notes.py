"""The direct links in words."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tailwait._axis import TimeAxis
from tailwait._engine.census import Totals
from tailwait._options import Options
from tailwait._result import link_notes
from tailwait._result.findings import Findings


def findings(links=None, pairs=None, observed=(1, 1), n_events=9, **options):
    """Of event times, with just what the words need."""
    series = pd.DataFrame(
        {"n_events": n_events, "missing_share": 1 - np.array(observed)}, list("abcdef")[: len(observed)]
    )
    unused = dict.fromkeys(["sites", "account", "notes", "seed", "groups", "quantile", "record", "event_times"])
    return Findings(
        links=links,
        pairs=pd.DataFrame() if pairs is None else pairs,
        series=series,
        options=Options(**options),
        axis=TimeAxis(1000, 0.5, "millisecond"),
        totals=Totals(significant=1),
        **unused,
    )


def links_with(directed, bases="tested"):
    return pd.DataFrame({"directed": np.array(directed, bool), "basis": bases})


@pytest.mark.parametrize(
    ("directed", "words"),
    [
        ([], "no direct link remains."),
        ([1], "1 direct link remains; it has a clear direction."),
        ([0], "1 direct link remains; its direction is not clear."),
        ([1, 1], "2 direct links remain; each has a clear direction."),
        ([0, 0], "2 direct links remain; none has a clear direction."),
        ([0, 1, 0], "3 direct links remain; 1 has a clear direction."),
        ([0] + [1] * 1200, "1,201 direct links remain; 1,200 have a clear direction."),
    ],
)
def test_the_headline_counts_the_links_and_their_arrows(directed, words):
    links = links_with(directed)
    assert link_notes.headline(findings(links)) == f"Allowing for the other series, {words}"
    without_bases = findings(links.drop(columns="basis"), given=["rain", "mean"])
    assert link_notes.headline(without_bases) == f"Allowing for the other series and the drivers (rain, mean), {words}"


def test_the_headline_says_why_there_are_no_links_only_if_the_user_may_wonder():
    not_sought = "Direct links were not sought, as the data are large. Use --direct (in Python: direct=True)."
    assert [link_notes.headline(findings(direct=direct)) for direct in ("auto", False)] == [not_sought, ""]
    assert link_notes.headline(replace(findings(links_with([])), totals=Totals(tested=2))) == ""


NO_TEST = "Of the direct links, {} passed no test: {} the closest series of two parts of the network."
NO_CHECK = "{} could not be checked: a series that could explain {} was not observed at the time."


def after_the_count(bases, **how):
    return link_notes.headline(findings(links_with([1] * len(bases), bases), **how)).partition("direction. ")[2]


def test_links_that_passed_no_test_or_no_check_are_counted():
    one_and_two = f"{NO_TEST.format(1, 'it only joins')} {NO_CHECK.format(2, 'them')}"
    two_and_one = f"{NO_TEST.format(2, 'they only join')} {NO_CHECK.format(1, 'it')}"
    assert after_the_count(["tested", "unchecked", "nearest", "unchecked"]) == one_and_two
    assert after_the_count(["tested", "nearest", "nearest", "unchecked"]) == two_and_one


@pytest.mark.parametrize(
    ("observed", "n_events", "named"),
    [
        ([0.5, 0.125, 0.12], 9, "c"),
        ([1, 0.5, 0.2, 0.1, 0], [0, 9, 9, 1, 0], "d"),
        ([0.1, 0.1, 1, 0.1, 0.1, 0.1], 9, "a, b, d and 2 more"),
    ],
)
def test_series_with_under_a_quarter_of_the_longest_record_are_named_beside_an_unchecked_link(
    observed, n_events, named
):
    advice = f"Try leaving out what has a very short record: {named}."
    assert (
        after_the_count(["unchecked"], observed=observed, n_events=n_events) == f"{NO_CHECK.format(1, 'it')} {advice}"
    )
    assert after_the_count(["tested"], observed=observed, n_events=n_events) == ""


@pytest.mark.parametrize(("names", "subject"), [(["rain"], "rain is"), (["rain", "snow"], "rain, snow are")])
def test_short_drivers_are_named(names, subject):
    assert link_notes.on_short_drivers(names) == [
        f"Of the drivers given, {subject} observed for too little of the record to explain any link. Keep to the shared"
        " span, with start and end (--start, --end)."
    ]
    assert link_notes.on_short_drivers([]) == []


def dense(n_links, **how):
    """Among 6 series, of which one is only a source and one only a target."""
    ends = [(source, target) for source in "abcdef" for target in "abcdef" if source < target]
    return findings(pd.DataFrame(ends[:n_links], columns=["source", "target"]), **how)


def test_over_two_links_for_each_linked_series_suggest_a_missing_driver():
    assert link_notes.on_density(dense(12)) == []
    assert link_notes.on_density(dense(13, given="rain")) == [
        "A driver seems to be missing: 6 series keep 13 direct links, as they would if something that is not in the"
        ' data reached them all. Name it with --given, or use --given mean (in Python: given="mean").'
    ]


@pytest.mark.parametrize(
    "how", [{"given": ["a", "mean"]}, {"timescale": 10}, {"pairs": pd.DataFrame({"distance": []})}]
)
def test_many_links_are_no_surprise_given_the_mean_between_neurons_or_on_a_map(how):
    assert link_notes.on_density(dense(15, **how)) == []


def synchronous(n_at_0, n_others, **options):
    """Beside them are a pair at lag 0 that is not significant, and among the others one with a shortfall there."""
    rows = [(True, 0, 1.5)] * n_at_0 + [(False, 0, 3.0), (True, 0, 0.5)] + [(True, 1, 3.0)] * (n_others - 1)
    return findings(pairs=pd.DataFrame(rows, columns=["significant", "lag_high", "ratio"]), **options)


@pytest.mark.parametrize(("n_at_0", "n_others", "n_notes"), [(6, 1, 1), (5, 1, 0), (8, 8, 1), (8, 9, 0)])
def test_synchrony_gets_a_note_from_six_pairs_and_half_of_all(n_at_0, n_others, n_notes):
    assert link_notes.on_synchrony(synchronous(n_at_0, n_others, timescale=10)) == n_notes * [
        "Most links have no delay at all: their events fall in the same step of 0.5 milliseconds. That shows shared"
        " input, and no connection. In spikes it is often an artefact, such as noise that reaches several channels at"
        " once. Check those events in the recording. To leave that step out, use --same-step skip (in Python:"
        ' same_step="skip").'
    ]


def test_synchrony_gets_no_note_without_a_timescale_or_without_lags():
    assert link_notes.on_synchrony(synchronous(9, 1)) == link_notes.on_synchrony(findings(timescale=10)) == []


def test_the_notes_on_links_are_told_from_the_others():
    notes = link_notes.on_short_drivers(["a"]) + link_notes.on_density(dense(15))
    notes += link_notes.on_synchrony(synchronous(9, 1, timescale=10))
    assert (len(notes), link_notes.among(["Few events.", *notes, "Most links are faint."])) == (3, notes)
