"""Which pairs are tested, how they are cut into tiles, and which of a tile's pairs are stored."""

import numpy as np
import pytest
from scipy import stats

from event_trains import at_rate, make_tester, train
from tailwait._axis import TimeAxis
from tailwait._engine import first_pass as passes
from tailwait._engine import tasks
from tailwait._engine.runner import FEWEST_TASKS, Runner
from tailwait._engine.store import FolderStore, MemoryStore
from tailwait._engine.tasks import Job, Measure
from tailwait._engine.tiles import PairSet
from tailwait._engine.workers import Workers
from tailwait._errors import InputError
from tailwait._events.record import Record
from tailwait._inference.lead.outline import outline
from tailwait._inference.significance.sequential import A_SECOND, StoppingRule
from tailwait._options import Options

NAMES = ["d", "a", "c", "b"]
ALL = PairSet(np.arange(11), np.array([2, 3, 10, 14]))
SOME = PairSet.of_rows(np.array([[9, 2], [1, 7], [4, 2], [9, 0], [2, 7], [9, 7], [7, 1]]))


def listed(pairs):
    return list(zip(*pairs.listed(), strict=True))


@pytest.mark.parametrize(
    ("options", "expected", "sources", "targets"),
    [
        ({"sources": ["b", "d"]}, "bd da ba dc bc db", "db", "dacb"),
        ({"sources": ["b", "a"], "targets": ["c", "a"]}, "ba ac bc", "ab", "ac"),
        ({"targets": ["a"]}, "da ca ba", "dacb", "a"),
        ({"pairs": [("b", "c"), ("a", "b"), ("d", "c")]}, "dc bc ab", "dab", "cb"),
    ],
)
def test_the_chosen_pairs_come_target_by_target(options, expected, sources, targets):
    pairs = PairSet.chosen(NAMES, Options(**options))
    assert [NAMES[source] + NAMES[target] for source, target in listed(pairs)] == expected.split()
    assert len(pairs) == len(expected.split())
    assert ["".join(np.take(NAMES, role)) for role in (pairs.sources, pairs.targets)] == [sources, targets]


def test_one_series_makes_no_pair():
    with pytest.raises(InputError, match="one and the same series"):
        PairSet.chosen(NAMES, Options(sources=["c"], targets=["c"]))


@pytest.mark.parametrize("size", [1, 5, 30, 1000])
@pytest.mark.parametrize("pairs", [ALL, SOME], ids=["all", "some"])
def test_tiles_hold_each_pair_once(pairs, size):
    tiles = list(pairs.tiles(size))
    tiled = [pair for tile in tiles for pair in listed(tile)]
    every = [(a, b) for a in range(11) for b in (2, 3, 10, 14) if a != b] if pairs is ALL else map(tuple, SOME.only)
    assert sorted(tiled) == sorted(every)
    assert len(pairs) == len(tiled)
    assert all(0 < len(tile) <= size for tile in tiles)


def test_a_total_counts_each_source_once_for_each_of_its_pairs():
    assert SOME.total_of(np.array([1, 10, 100, 1000, 10_000])) == 31_111
    assert ALL.total_of(np.arange(11)) == 55 * 4


@pytest.mark.parametrize(
    ("n_series", "n_events", "rule"),
    [(3, 100, (9999, 10)), (12, 100, (9999, 10)), (40, 1800, (99, 10)), (900, 100, (39, 2)), (900, 1999, (39, 2))],
)
def test_tiles_take_under_a_second_and_are_enough_for_all_workers_if_they_are_worth_a_task(n_series, n_events, rule):
    one = make_tester([train(range(n_events)), train([1])], TimeAxis(2000), null="blocks")
    tester = one.take(np.array([1] + [0] * (n_series - 1)))
    pairs = PairSet(np.arange(n_series), np.arange(n_series))
    stopping, size = passes._first_round(Job(tester.record, tester.options, tester), pairs)
    work = passes._PAPER_COST * (n_events + 1) + rule[0] * (n_events + 200)
    wanted = max(len(pairs) / FEWEST_TASKS, passes._LEAST_WORK / work)
    assert (stopping, size) == (StoppingRule(*rule), int(min(wanted, A_SECOND / work, passes._LARGEST_TILE)))


def test_a_tile_is_outlined_on_the_series_own_time_scale():
    trains = [at_rate(0.03, 3000, seed) for seed in range(4)]
    tester = make_tester(trains, TimeAxis(3000, natural_step=5), null="blocks", alternative="two-sided")
    tile = PairSet(np.array([1, 3]), np.array([2, 3]))
    found, _ = Measure(Job(tester.record, tester.options, tester), tile, StoppingRule(5), None)()
    expected = tester.start(*tile.listed(), StoppingRule(5))
    expected |= outline(tester.record, *tile.listed(), expected["lag_low"], expected["lag_high"], expected["ratio"], 5)
    np.testing.assert_equal({name: found[name] for name in expected}, expected)


PAIRS = PairSet(np.arange(20), np.arange(20))
P = np.random.default_rng(0).uniform(size=(20, 20)) ** np.where(np.arange(20) < 2, 12, 1)
"""By source and target. The links are in few tiles, so the first tiles foretell too low a cutoff."""


@pytest.fixture
def first_pass(monkeypatch):
    """A first pass over pairs with the p-values `P`. It returns the pass, and how many pairs it measured."""
    job = Job(Record.of(20, [train([number]) for number in range(20)]), Options(test="welch"), None)
    measured = []

    def statistics(record, sources, targets, *_):
        measured.append(len(sources))
        return {"welch_p": P[record.steps[sources], record.steps[targets]]}

    def run(runner, sifting):
        measured.clear()
        return passes.first_pass(runner, job, PAIRS, "Pairs", sifting), sum(measured)

    monkeypatch.setattr(tasks, "paper_statistics", statistics)
    monkeypatch.setattr(passes, "_LARGEST_TILE", 40)
    monkeypatch.setattr(passes, "_ALWAYS_KEPT", 0)
    return run


def stored(runner, tiles):
    return np.sort(np.concatenate([runner.store.get(key, ["welch_p"])["welch_p"] for key in tiles.keys]))


def test_sifted_tiles_keep_every_pair_up_to_twice_the_cutoff_and_count_each_pair_once(first_pass):
    runner, p = Runner(Workers(1), MemoryStore(), False), np.sort(P[PAIRS.listed()])
    tiles, n_measured = first_pass(runner, True)
    cutoff = 0.05 * np.mean(stats.false_discovery_control(p) <= 0.05)
    assert tiles.needed == pytest.approx(2 * cutoff, rel=0.1)
    assert tiles.needed >= 2 * cutoff - 1e-12
    kept = stored(runner, tiles)
    assert kept[kept <= tiles.needed].tolist() == p[p <= tiles.needed].tolist()
    assert kept.max() <= 0.05
    assert tiles.sieve == (3 * tiles.needed, False)
    assert tiles.census.totals.pairs == 380 < n_measured
    assert not any(f"{key}-counts" in runner.store for key in tiles.keys)


@pytest.mark.parametrize(("always_kept", "cut"), [(15, 15 / 380), (2000, 0.05)])
def test_a_sieve_that_lets_some_pairs_through_in_any_case_need_not_go_back(first_pass, monkeypatch, always_kept, cut):
    monkeypatch.setattr(passes, "_ALWAYS_KEPT", always_kept)
    monkeypatch.setattr(passes, "_MOST_EXACT", 379)
    tiles, n_measured = first_pass(Runner(Workers(1), MemoryStore(), False), True)
    assert (tiles.sieve, n_measured) == ((cut, True), 380)


def test_a_checkpoint_never_takes_sifted_tiles_for_whole_ones(first_pass, tmp_path):
    runner = Runner(Workers(1), FolderStore(tmp_path), False, resumable=True)
    sifted, _ = first_pass(runner, True)
    whole, n_measured = first_pass(runner, False)
    assert (n_measured, len(stored(runner, whole)), whole.sieve) == (380, 380, None)
    for sifting, before in [(True, sifted), (False, whole)]:
        resumed, n_measured = first_pass(runner, sifting)
        assert (n_measured, resumed.needed, resumed.census.totals) == (0, before.needed, before.census.totals)
    (tmp_path / f"{sifted.keys[3]}-counts.parquet").unlink()
    resumed, n_measured = first_pass(runner, True)
    assert (n_measured, resumed.census.totals) == (38, sifted.census.totals)
