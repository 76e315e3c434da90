"""Comparing many pairs: which are linked, what is tallied for them, and where the date falls."""

from dataclasses import replace

import numpy as np
import pytest

from change_samples import NO_GAPS, equal_blocks, train
from tailwait._engine import changes as engine
from tailwait._engine.tiles import PairSet
from tailwait._engine.workers import Workers
from tailwait._events.partition import NO_PART, Partition
from tailwait._events.record import Record
from tailwait._inference.change import network
from tailwait._inference.change.tallies import Flanks

N, HERE = 24_000, Workers.of(1, None)
SOURCE = np.arange(50, N, 100)
"""Ten events in each of 24 blocks."""
LATE = (np.arange(24) >= 16).astype(int)


def blocked(*steps, first_lag=0):
    record = Record.of(N, [train(own) for own in steps])
    return engine.Blocked(record, None, equal_blocks(24, 1000), first_lag, np.full(len(steps), 10), Flanks(5))


def linked_in(data, fdr=0.05):
    everyone = np.arange(len(data.reaches))
    return engine.linked_pairs(data, PairSet(everyone, everyone), fdr, HERE)


def rows(linked):
    return np.column_stack([linked.sources, linked.targets, linked.windows.low, linked.windows.high]).tolist()


# Series 2 leads series 1, but late in the record only every other time. Series 0 leads series 3, and both end early.
EARLY, FOLLOWER = SOURCE[:165], np.r_[SOURCE[:160] + 2, SOURCE[160::2] + 2, SOURCE[161::2] + 30]
TRAINS = train(EARLY + 40, [16_500, N]), train(FOLLOWER), train(SOURCE), train(EARLY + 45, [16_500, N])
FOUR = replace(blocked([], [], [], []), events=Record.of(N, TRAINS))


def test_linked_pairs_come_source_by_source_whatever_the_tiles(monkeypatch):
    data = blocked(SOURCE + 3, SOURCE + 7, SOURCE, SOURCE + 2)
    expected = [[0, 1, 4, 4], [2, 0, 3, 3], [2, 1, 7, 7], [2, 3, 2, 2], [3, 0, 1, 1], [3, 1, 5, 5]]
    assert rows(linked_in(data)) == expected
    monkeypatch.setattr(engine, "_TILE", 4)
    assert rows(linked_in(data)) == expected
    assert rows(linked_in(replace(data, reaches=np.array([2, 6, 9, 9]), first_lag=2))) == [
        expected[k] for k in (0, 3, 5)
    ]


def test_a_link_must_be_significant_among_all_pairs():
    data = blocked(SOURCE, SOURCE[:7] + 2, [])
    (p,) = linked_in(data).windows.p
    assert [len(linked_in(data, times * p).sources) for times in (5.9, 6.1)] == [0, 1]


def test_rates_count_each_series_in_its_observed_steps():
    events = Record.of(30, [train([1, 2, 12], [5, 8]), train([25], [0, 20])])
    extremes = Record.of(30, [train([1, 2, 3, 12, 13]), train([25, 26])])
    blocks = Partition(np.array([0, 10, 20, 30]), np.array([0, NO_PART, 1]))
    of_events, of_extremes = engine.Blocked(events, extremes, blocks, 0, None, None).rates
    assert (of_events.counts.tolist(), of_extremes.counts.tolist()) == ([[2, 0], [0, 1]], [[3, 0], [0, 2]])
    assert of_events.observed.tolist() == of_extremes.observed.tolist() == [[7, 10], [0, 10]]


@pytest.mark.parametrize(("sets", "inside"), [([0, 1, 1, 0], [[1, 2]]), ([0, 2, 1, 0], [[0, 3], [2], [1]])])
def test_of_two_sets_the_second_is_set_against_the_first_and_of_more_each_against_the_rest(sets, inside):
    contrasts = engine.contrasts_of(np.array(sets))
    assert [np.flatnonzero(own).tolist() for own, _ in contrasts] == inside
    assert all((own != rest).all() for own, rest in contrasts)


@pytest.mark.parametrize("tile", [1, 2048])
def test_only_tested_pairs_count_for_the_network_and_the_plot(monkeypatch, tile):
    monkeypatch.setattr(engine, "_TILE", tile)
    found = engine.compare_sets(FOUR, linked_in(FOUR), LATE, HERE)
    np.testing.assert_allclose(found.pairs["strength_change"], [np.nan, -0.5])
    assert [found.pairs[end].tolist() for end in ("lag_low", "lag_high")] == [[5, 2], [5, 2]]
    assert [(own["n_events"].tolist(), own["follows"].tolist()) for own in found.sets] == [
        ([160, 160], [1, 1]),
        ([5, 80], [1, 0.5]),
    ]
    departures = np.where(LATE, 5, 10) - 200 / 24
    np.testing.assert_allclose(found.by_block, [np.full(24, 10), departures])
    np.testing.assert_allclose(found.gram, np.outer(departures, departures) / (departures @ departures))


def test_a_change_of_timing_counts_for_the_network_and_a_short_set_can_widen_the_window():
    data, is_last = blocked(SOURCE, np.r_[SOURCE[:220] + 2, SOURCE[220:] + 9]), np.arange(24) >= 22
    linked = linked_in(data)
    found = engine.compare_sets(data, linked, is_last.astype(int), HERE)
    assert (rows(linked), found.pairs["lag_low"].item(), found.pairs["lag_high"].item()) == ([[0, 1, 2, 2]], 2, 9)
    assert [own["lag"].item() for own in found.sets] == [2, 9]
    data = blocked(SOURCE, np.r_[SOURCE[:160] + 2, SOURCE[160:] + 3])
    shift = LATE - LATE.mean()
    gram = engine.compare_sets(data, linked_in(data), LATE, HERE).gram
    np.testing.assert_allclose(gram, np.outer(shift, shift) / (shift @ shift), atol=1e-9)


def test_longer_spells_bring_in_the_share_of_all_extreme_steps_matched_at_the_peak():
    """The late spells of the source are twice as long and half as many. Only their events moved, not their steps."""
    starts = np.r_[SOURCE[:160], SOURCE[160::2]]
    steps = np.r_[starts, SOURCE[160::2] + 1]
    data = replace(
        blocked(starts, starts + 2),
        extremes=Record.of(N, [train(steps), train(np.r_[starts + 2, SOURCE[160::4] + 1, SOURCE[162::4] + 4])]),
    )
    linked = linked_in(data)
    wide = linked._replace(windows=linked.windows._replace(low=np.array([0]), high=np.array([4]), centre=np.array([1])))
    *by_rates, matched = engine._measured(data, wide, LATE, engine.contrasts_of(LATE))[2]
    assert (matched.numerator / matched.denominator).tolist() == [[1] * 16 + [0.5] * 8]
    assert all(one.denominator.tolist() == [[10] * 16 + [5] * 8] for one in by_rates)


def test_the_date_is_placed_within_a_block_by_the_pairs_that_changed_most(monkeypatch):
    for name, value in (("_MOST_FOR_DATE", 1), ("_TILE", 1)):
        monkeypatch.setattr(engine, name, value)
    source = np.arange(12, N, 25)
    data = blocked(source, source + np.resize([2, 3], len(source)), source + np.where(source < 15_375, 2, 3))
    linked = engine.linked_pairs(data, PairSet(np.array([0]), np.array([1, 2])), 0.05, HERE)
    date = engine.find_date(data, linked, NO_GAPS, np.random.default_rng(0), HERE)
    assert date.steps[0] == 15_375
    assert date.p <= 0.001


@pytest.mark.parametrize(
    ("split", "refined", "eighths"),
    [((10, 8, 13), 83, (83, 60, 108)), ((10, 10, 10), 70, (70, 70, 84)), ((10, 10, 10), 90, (90, 76, 90))],
)
def test_the_date_s_interval_reaches_half_a_block_further_and_holds_the_date(monkeypatch, split, refined, eighths):
    nears = []
    monkeypatch.setattr(network, "best_split", lambda *_: network.Split(0.02, *split))
    monkeypatch.setattr(network, "refined_split", lambda _, near: nears.append(near) or refined)
    date = engine.find_date(FOUR, linked_in(FOUR), NO_GAPS, None, HERE)
    assert date == (0.02, tuple(125 * eighth for eighth in eighths), (eighths[1] / 192, eighths[2] / 192))
    assert nears == [80]


def test_a_search_allows_for_a_source_that_gains_events_without_effect():
    data = blocked(np.r_[SOURCE, SOURCE[120:] + 30], SOURCE + 2)
    residuals, departures = engine._residuals_in_time(data, linked_in(data))
    assert (residuals.shape, np.abs(residuals).max(), departures.tolist()) == ((2, 24), 0, [0])
