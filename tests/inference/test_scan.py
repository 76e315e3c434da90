"""The surrogate kernels against naive twins."""

from collections import Counter
from itertools import product

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import stats

import naive.direction
import naive.distances
import naive.events
import naive.scan
import samples
from tailwait._axis import TimeAxis
from tailwait._events.record import Record, Train
from tailwait._inference.lead.outline import outline
from tailwait._inference.nulls.choice import Chooser, Nulls
from tailwait._inference.nulls.periods import slots_of
from tailwait._inference.nulls.plans import BLOCKS, EVEN, LOCAL, YEARS, make_plan, shared_runs
from tailwait._inference.nulls.rules import Null
from tailwait._inference.one_pair.profile import PairScan
from tailwait._inference.significance import tester as testing
from tailwait._inference.significance.opposite_sign import are_side_effects
from tailwait._inference.significance.scan import SIDES
from tailwait._inference.significance.sequential import StoppingRule
from tailwait._inference.significance.wait_table import ABSENT, wait_table_for
from tailwait._inference.significance.windows import windows_up_to
from tailwait._options import LONGEST_LAG, Options

N = 96
TRAINS = samples.trains(N)
NULLS = st.sampled_from([{"null": "blocks"}, {"null": "years", "period": 12}, {"null": "local", "block": N}])


def pair_tester(source, target, **options):
    options = Options(**options)
    chooser = Chooser.of(options, TimeAxis(N))
    rhythms = chooser.rhythms([source, target])
    return testing.Tester.of(Record.of(N, [source, target]), options, chooser, rhythms, testing.stream_keys(0, "ab"))


def first_round(tester, surrogates):
    return {
        name: values[0] for name, values in tester.start(np.array([0]), np.array([1]), StoppingRule(surrogates)).items()
    }


def orbit(source, target, null, apart=0):
    """The source events that take part, and every (place, weight) that they can be moved to.

    Moves of under `apart` steps are left out, up to a quarter of a block each way.
    """
    missing = naive.events.missing_steps(source) | naive.events.missing_steps(target)
    shared = [step for step in range(N) if step not in missing]
    if null["null"] == "years":
        years = {step // 12 for step in shared}
        steps = [step for step in source.steps if step // 12 in years]
        return steps, [
            (12 * year + step % 12, 1) for step in steps for year in years if not apart or year != step // 12
        ]
    steps = [step for step in source.steps if step not in missing]
    if null["null"] == "blocks":
        return steps, [(step, 1) for step in shared]
    runs = np.split(shared, np.flatnonzero(np.diff(shared) > 1) + 1)
    places = []
    for run in runs:
        least = min(apart, len(run) // 4 + 1)
        for step, place in product(np.intersect1d(run, steps), run):
            if least <= abs(place - step) <= len(run) - least:
                places.append((place, 1 / len(run)))
    return steps, places


@given(TRAINS, TRAINS)
def test_shared_runs_are_where_both_are_observed(a, b):
    runs = shared_runs(a.gaps, b.gaps, N).reshape(-1, 2)
    covered = [step for start, stop in runs for step in range(start, stop)]
    assert covered == sorted(set(range(N)) - naive.events.missing_steps(a) - naive.events.missing_steps(b))


@given(TRAINS, st.sampled_from(["count", "skip"]), st.integers(1, 70))
def test_every_step_has_the_code_of_its_wait(target, same_step, max_lag):
    options = Options(same_step=same_step, max_lag=max_lag)
    table = wait_table_for([target], target.gaps, N, options)
    waits = [
        naive.scan.wait_from(step, target, N, options.first_lag, max_lag - options.first_lag) for step in range(N + 1)
    ]
    edges = table.windows.edges
    codes = [ABSENT if w is None else 2 * np.searchsorted(edges, w[0], "right") - 1 - w[1] for w in waits]
    assert list(table.codes[0]) == codes
    assert list(table.overall[:ABSENT]) == list(np.bincount(codes)[:ABSENT])


def test_the_longest_lag_still_fits_in_a_byte():
    assert 2 * len(windows_up_to(LONGEST_LAG).edges) < ABSENT


@given(TRAINS, TRAINS, NULLS, st.sampled_from(list(SIDES)), st.integers(1, 15))
def test_scan_matches_the_naive_twin(source, target, null, alternative, max_lag):
    assume(len(target.steps))
    tester = pair_tester(source, target, **null, alternative=alternative, max_lag=max_lag)
    got = first_round(tester, 8)
    steps, places = orbit(source, target, null)
    waits = {step: naive.scan.wait_from(step, target, N, 0, max_lag) for step in range(N + 1)}

    def score(steps):
        by_chance = [(waits[place], weight) for place, weight in places]
        return naive.scan.best_window([waits[step] for step in steps], by_chance, max_lag, SIDES[alternative])

    if (best := score(steps)) is None:
        assert np.isnan(got["score"])
        return
    assert got["score"] == pytest.approx(best[0], abs=1e-7)
    if null["null"] == "local" and got["n_surrogates"] == 10:
        assert naive.scan.clearest(source, target, N, excess=got["ratio"] < 1) > max(got["score"], 10)
        return
    drawn = surrogates_of(tester, got, 8)
    assert got["hits"] == sum((score(moved) or [-np.inf])[0] >= best[0] - 1e-9 for moved in drawn)


@given(TRAINS, TRAINS, NULLS, st.sampled_from(list(SIDES)), st.sampled_from([2, 10]))
def test_the_ratio_leaves_out_the_real_alignment_as_the_naive_twin_does(source, target, null, alternative, hits):
    tester = pair_tester(source, target, **null, alternative=alternative, max_lag=15)
    got = tester.start(np.array([0]), np.array([1]), StoppingRule(1, hits))
    assume(not np.isnan(got["score"][0]))
    low, high = int(got["lag_low"][0]), int(got["lag_high"][0])
    steps, places = orbit(source, target, null)
    waits = [naive.scan.wait_from(step, target, N, 0, 15) for step in range(N)]

    def in_window(places):
        by_lag = naive.scan.counts_by_lag([waits[step] for step in steps], [(waits[at], w) for at, w in places], 15)
        return [sum(counts[low : high + 1]) for counts in by_lag]

    observed, expected = in_window(places)
    if null["null"] != "blocks" and (hits == 10 or got["score"][0] > 2):
        elsewhere = in_window(orbit(source, target, null, apart=high - low + 1)[1])[1]
        overall = in_window([(step, 1) for step in range(N)])[1]
        expected = max(elsewhere, min(expected, overall))
    assert got["ratio"][0] == pytest.approx(observed / expected)


@given(TRAINS, TRAINS, st.sampled_from([Null(BLOCKS, 0.0, 0), Null(LOCAL, 0.0, 12)]), st.integers(0, N))
def test_the_chance_in_two_stretches_adds_up_to_that_in_the_record(source, target, null, cut):
    scan = PairScan(source, target, TimeAxis(N), Options(), null, 1)
    np.testing.assert_allclose(scan.chance(0, cut) + scan.chance(cut, N), scan.chance(0, N), atol=1e-9)


def surrogates_of(tester, row, n, key=None):
    null = Null(int(row["null"]), float(row["null_period"]), int(row["null_block"]))
    scan = PairScan(*tester.record.trains(), TimeAxis(N), tester.options, null, 1)
    return scan.surrogates(tester.keys[0, 0] ^ tester.keys[1, 1] if key is None else key, n)


@given(TRAINS, TRAINS, NULLS, st.sampled_from(["mean", "ks", "ad", "mmd"]))
def test_calibrated_metrics_match_the_naive_twin(source, target, null, test):
    tester = pair_tester(source, target, **null, test=test)
    got = first_round(tester, 8)

    def waits(steps):
        return np.array(
            naive.events.pair_waits(source._replace(steps=sorted(s for s in steps if s not in target.holes)), target, 0)
        )

    observed = waits(orbit(source, target, null)[0])
    assume(len(observed) > 1)
    pooled = np.concatenate(
        [waits(moved) for moved in surrogates_of(tester, got, 40, ~(tester.keys[0, 0] ^ tester.keys[1, 1]))]
    )

    def distance(z):
        if len(z) < 1 + (test == "mmd"):
            return np.inf
        return {
            "mean": lambda: abs(z.mean() - pooled.mean()) * np.sqrt(len(z)),
            "ks": lambda: naive.distances.ks(z, pooled) * np.sqrt(len(z)),
            "ad": lambda: naive.distances.ad(z, pooled),
            "mmd": lambda: naive.distances.mmd(z, pooled, 1) * len(z),
        }[test]()

    assert got["score"] == pytest.approx(distance(observed), abs=1e-9)
    assert got["hits"] == sum(distance(waits(moved)) >= got["score"] - 1e-9 for moved in surrogates_of(tester, got, 8))


@given(TRAINS, TRAINS)
def test_lead_matches_the_naive_twin_and_flips_with_the_order(a, b):
    unknown = np.full((3, 2), np.nan)
    forth, back = outline(Record.of(N, [a, b]), np.array([0, 1]), np.array([1, 0]), *unknown)["lead"]
    assume(not np.isnan(forth))
    assert forth == -back == naive.direction.lead(*naive.direction.while_both_observed(a, b, N)[0], 1, 4)


@given(TRAINS, TRAINS, st.sampled_from([0.5, 2.0]), st.integers(4, 60))
def test_side_effects_match_the_naive_twin(source, target, ratio, block):
    clearest, nulls = (
        naive.scan.clearest(source, target, block, excess=ratio < 1),
        Nulls(*np.array([[LOCAL], [0], [block]])),
    )
    for score in (clearest - 1e-6, clearest + 1e-6):
        got = are_side_effects(
            Record.of(N, [source, target]), *np.array([[0], [1]]), nulls, *np.array([[score], [ratio]])
        )
        assert got[0] == (clearest > max(score, 10))


def plain(steps, gaps=()):
    steps = np.array(steps, np.int32)
    return Train(steps, steps, steps, np.array(gaps, np.int32))


@pytest.mark.parametrize(
    ("null", "gaps", "places"),
    [
        (Null(BLOCKS, 0.0, 0), (), range(N)),
        (Null(BLOCKS, 0.0, 0), (0, 10, 60, 70), [*range(10, 60), *range(70, N)]),
        (Null(YEARS, 12.0, 0), (0, 24), range(28, N, 12)),
        (Null(LOCAL, 0.0, 32), (), range(32, 64)),
        (Null(LOCAL, 0.0, 32), (20, 30, 50, 60), range(30, 50)),
        (Null(LOCAL, 6.0, 48), (), range(4, 48, 6)),
    ],
)
def test_an_event_lands_evenly_on_the_places_its_null_allows(null, gaps, places):
    moved = PairScan(plain([40]), plain([80], gaps), TimeAxis(N), Options(), null, 1).surrogates(np.uint64(1), 4000)
    counts = Counter(moved.ravel().tolist())
    assert sorted(counts) == list(places)
    assert stats.chisquare(list(counts.values())).pvalue > 1e-4


@pytest.mark.parametrize(("n_steps", "block"), [(1000, 13), (10**6 + 7, 30), (2**31 - 1, 2), (2**31 - 5, 21)])
def test_local_blocks_tile_even_the_longest_record(n_steps, block):
    steps = np.unique([0, n_steps - 1, *np.random.default_rng(0).integers(n_steps, size=5000)]).astype(np.int32)
    slots = slots_of(TimeAxis(n_steps))
    events = make_plan(steps, np.array([0, n_steps]), n_steps, slots, LOCAL, 0.0, block, EVEN).events
    assert (events.base + events.offset == steps).all()
    assert (events.offset < events.size).all()
    assert np.abs(events.size.astype(int) - block).max() <= 1
    assert (events.base[0], events.base[-1] + events.size[-1]) == (0, n_steps)
    apart = np.diff(events.segment) > 0
    assert ((events.base + events.size)[:-1][apart] <= events.base[1:][apart]).all()


@given(TRAINS, TRAINS, st.sampled_from([Null(BLOCKS, 0.0, 0), Null(YEARS, 12.0, 0), Null(LOCAL, 3.0, 12)]))
def test_no_two_events_land_on_one_step(source, target, null):
    for moved in PairScan(source, target, TimeAxis(N), Options(), null, 1).surrogates(np.uint64(2), 5):
        assert len(set(moved)) == len(moved)


@given(st.lists(TRAINS, min_size=1, max_size=3))
def test_a_group_is_missing_only_where_all_its_series_are(trains):
    merged = Record.of(N, trains).merged()
    assert naive.events.missing_steps(merged) == set.intersection(*map(naive.events.missing_steps, trains))
    assert list(merged.steps) == sorted(step for train in trains for step in train.steps)
