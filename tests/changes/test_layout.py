"""Cutting the sets into blocks, and finding events that can be compared between them."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy import signal

import tailwait as tw
from change_samples import equal_blocks, event_times, study_of, train
from samples import linked
from tailwait._api.changes import layout as module
from tailwait._api.changes.layout import Layout, events_in
from tailwait._engine.workers import Workers
from tailwait._events.detect import Detected, Series
from tailwait._options import Options

HERE = Workers.of(1, None)


def in_turn(*lengths, labels="xy"):
    """Stretches of these lengths, which go to the sets in turn."""
    edges = np.cumsum([0, *lengths])
    stretches = np.column_stack([edges[:-1], edges[1:]])
    return {label: stretches[number :: len(labels)] for number, label in enumerate(labels)}


def layout_of(lengths, division="dates", natural_step=1):
    """One length is a record in which a date is sought."""
    study = study_of(event_times(sum(lengths)), natural_step)
    return Layout.of(in_turn(*lengths) if len(lengths) > 1 else None, study, division)


@pytest.mark.parametrize(
    ("lengths", "division", "natural_step", "n_blocks"),
    [
        ([320, 160], "dates", 1, [16, 8]),
        ([2749, 5498], "dates", 1, [10, 20]),
        ([9000, 27_000], "dates", 1, [20, 60]),
        ([9000, 27_000], "dates", 3, [12, 36]),
        ([1000, 99_000], "dates", 1, [4, 396]),
        ([100, 1000], "search", 1, [8, 80]),
        ([1000, 1000], "labels", 1, [8, 8]),
        ([1000, 1000, 1000], "labels", 1, [10, 5]),
        ([1000, 1000, 1000], "seasons", 1, [16, 8]),
        ([100] * 10, "labels", 1, [5, 5]),
        ([50, 400] * 6, "labels", 1, [6, 6]),
        ([20, 100] * 5 + [100, 100], "labels", 1, [5, 6]),
        ([100, 400] * 5, "labels", 1, [5, 20]),
        ([480], "search", 1, [24]),
        ([8000], "search", 1, [32]),
        ([90_000], "search", 1, [50]),
    ],
)
def test_the_number_of_blocks_in_each_set(lengths, division, natural_step, n_blocks):
    layout = layout_of(lengths, division, natural_step)
    assert (np.bincount(layout.set_of_block).tolist(), layout.notes) == (n_blocks, [])


@pytest.mark.parametrize(
    ("lengths", "natural_step", "message"),
    [
        ([320, 159], 1, "The set 'y' is too short: it has 159 observed steps, and needs 160 or more."),
        ([1599, 2000], 10, "The set 'x' is too short: it has 1,599 observed steps, and needs 1,600 or more."),
        ([479], 1, "To search for a date, the record is too short: it has 479 observed steps, and needs 480 or more."),
        ([999, 99_001], 1, "The set 'x' is too short beside the others: it has under 1% of the steps."),
    ],
)
def test_a_short_set_is_refused(lengths, natural_step, message):
    with pytest.raises(tw.InputError, match=message):
        layout_of(lengths, "dates" if len(lengths) > 1 else "search", natural_step)


def test_only_a_season_may_be_empty_and_two_sets_must_be_left():
    study, sets = study_of(event_times(900), during=[(0, 300), (600, 900)]), in_turn(300, 300, 300, labels="xyz")
    layout = Layout.of(sets, study, "seasons")
    assert (layout.labels, layout.gaps.tolist(), layout.shortest) == (["x", "z"], [300, 600], 300)
    assert layout.notes == ["There are no data in y, so the other seasons are compared."]
    assert layout.sets.at(np.array([0, 300, 600])).tolist() == [0, -1, 1]
    with pytest.raises(tw.InputError, match="'y' is too short: it has 0 observed steps"):
        Layout.of(sets, study, "dates")
    with pytest.raises(tw.InputError, match=r"gives only one set of times, x\. It takes two"):
        Layout.of(in_turn(300, 300), study, "seasons")


def test_a_step_is_a_gap_if_every_series_lacks_it_or_the_options_leave_it_out():
    data = linked(400)
    data.iloc[:10], data.iloc[100:120, :2], data.iloc[110:130, 2], data.iloc[395:] = [np.nan] * 4
    study = study_of(data, months=range(1, 12), seasonal=False)
    assert module._shared_gaps(study).tolist() == [0, 10, 110, 120, 335, 366, 395, 400]


@pytest.mark.parametrize(
    ("lengths", "step_seconds", "n_eras"),
    [([3000, 500], 86_400, 7), ([4400], 86_400, 4), ([20_000], 86_400, 6), ([600], None, 6)],
)
def test_an_era_is_as_long_as_the_shortest_set_or_in_a_search_three_years_or_more(lengths, step_seconds, n_eras):
    axis = replace(study_of(event_times(10)).axis, step_seconds=step_seconds)
    assert module._eras(layout_of(lengths), SimpleNamespace(axis=axis)).n_parts == n_eras


@pytest.mark.parametrize(
    ("asked", "detects", "expected"),
    [
        (False, True, [None] * 3),
        (False, False, [False] * 3),
        (True, False, [True] * 3),
        ({"b": True}, False, [None, True, None]),
        ({"b": False, "*": True}, False, [True, False, True]),
    ],
)
def test_seasons_are_detected_only_where_the_user_did_not_say(asked, detects, expected):
    study = SimpleNamespace(names=list("abc"), options=Options(seasonal=asked))
    assert module._seasonal(study, detects) == expected


@pytest.mark.parametrize(
    ("lengths", "fewest", "expected"),
    [
        ([1000, 1000], {0.95: 40}, 0.95),
        ([1000, 1000], {0.95: 39, 0.9: 30}, 0.9),
        ([1000, 1000], {0.95: 39, 0.9: 29, 0.85: 30}, 0.85),
        ([1000, 1000], {}, 0.8),
        ([2000], {0.95: 79, 0.9: 60}, 0.9),
    ],
)
def test_the_automatic_quantile_leaves_the_median_series_enough_events_in_every_set(lengths, fewest, expected):
    """That is twice `min_waits` above 0.9, and otherwise 30. Before a search, each set is taken to get half."""

    def trial(sample, quantile):
        n_late = {0: 0, 1: fewest.get(quantile, 0), 2: 900}
        early = np.arange(500 if len(lengths) > 1 else 0)
        return [(None, Series(train(np.r_[early, 1000 + np.arange(n_late[number])]))) for number in sample]

    detector = SimpleNamespace(trial=trial, options=Options(min_waits=20), panel=SimpleNamespace(names=list("abc")))
    assert module._automatic_quantile(detector, layout_of(lengths), np.arange(3), [0.8, 0.85, 0.9, 0.95]) == expected


def events(data, lengths, **options):
    study = study_of(data, **{"seasonal": False} | options)
    return events_in(Layout.of(in_turn(*lengths), study, "dates"), study, False, HERE)


@pytest.mark.parametrize(
    ("options", "quantiles", "window"),
    [
        ({"quantile": 0.9}, [0.9, 0.9], 250),
        ({"quantile": {"a": 0.9, "b": 0.98}}, [0.9, 0.98], 500),
        ({"quantile": {"a": 0.8}, "min_waits": 200}, [0.8, 0.95], 250),
        ({"min_waits": 40}, [0.99, 0.99], 500),
        ({"min_waits": 2000, "events": "peaks"}, [0.9, 0.9], 250),
    ],
)
def test_a_window_is_long_enough_for_ten_extremes_but_stays_in_its_block(options, quantiles, window):
    found = events(linked(20_000, "ab", share=0), [10_000, 10_000], **options)
    assert ([one.quantile for one in found.detected.series], found.window) == (quantiles, window)
    assert found.extremes.n_events == pytest.approx(20_000 * (1 - np.array(quantiles)), rel=0.02)


def test_a_single_missing_day_is_a_gap_for_events_and_extremes_alike():
    data = linked(800)
    data.iloc[[100, 101, 500], 1] = np.nan
    found = events(data, [400, 400], quantile=0.9)
    for record in (found.detected.record, found.extremes):
        assert (record.train(1).gaps.tolist(), len(record.holes)) == ([100, 102, 500, 501], 0)


def test_smooth_series_are_ranked_in_longer_windows_and_keep_their_short_gaps():
    noise = np.random.default_rng(0).exponential(size=(20_000, 2)) ** 2
    data = pd.DataFrame(
        signal.fftconvolve(noise, signal.windows.gaussian(121, 15)[:, None], "same"), columns=["a", "b"]
    )
    data.iloc[5000, 0] = np.nan
    found = events(data, [10_000] * 2, natural_step=4, events="crossings", quantile=0.8)
    assert found.window == 1000
    assert 5000 in found.detected.record.train(0).holes
    near_edges = np.arange(1000, 20_000, 1000)[:, None] + np.arange(-4, 4)
    assert not np.isin(found.detected.record.steps, near_edges).any()


def test_events_near_an_edge_between_windows_are_dropped():
    steps = np.array([0, 96, 97, 102, 103, 199])
    own = train(steps)._replace(baseline=steps + 1, ends=steps + 2)
    (kept,) = module._away_from_edges(Detected.of([Series(own, peaks=steps)], 200), equal_blocks(2, 100), 3).series
    assert [column.tolist() for column in kept.train[:3]] == [[0, 96, 103, 199], [1, 97, 104, 200], [2, 98, 105, 201]]
    assert kept.peaks is None


def test_event_times_are_not_ranked():
    study = study_of(event_times(400))
    found = events_in(layout_of([200, 200]), study, True, HERE)
    assert (found.detected.record.steps.tolist(), *found[1:]) == ([0, 5, 7, 399], None, set(), 0)


def test_a_season_is_taken_out_once_whether_it_was_asked_for_or_found():
    data = linked(2200, "ab")
    data["a"] += 3 * np.cos(2 * np.pi * np.arange(2200) / 365.25)
    asked, found = (tw.changes(data, "2003", quantile=0.9, seasonal=one)._findings for one in ({"a": True}, None))
    assert asked.series["season_removed"].tolist() == found.series["season_removed"].tolist() == [True, False]
    assert asked.record.steps.tolist() == found.record.steps.tolist()
