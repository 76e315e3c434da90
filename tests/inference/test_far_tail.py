"""Bounds and weighted surrogates, against every surrogate that a small null can give."""

from itertools import permutations, product

import awkward_worlds
import bounds
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import samples
import tailwait as tw
from event_trains import at_rate, make_tester, train
from tailwait._api.result import findings_of
from tailwait._axis import TimeAxis
from tailwait._engine.jobs import series_job
from tailwait._engine.workers import Workers
from tailwait._inference.nulls.choice import Chooser
from tailwait._inference.nulls.periods import slots_of
from tailwait._inference.nulls.plans import EVEN, LOCAL, YEARS, Rate, make_plan, shared_runs
from tailwait._inference.nulls.rules import Null
from tailwait._inference.nulls.surrogates import plan_for
from tailwait._inference.significance.hazard import hazards, null_counts
from tailwait._inference.significance.scan import SIDES
from tailwait._inference.significance.sequential import StoppingRule
from tailwait._inference.significance.tilting import best_tilts, landings
from tailwait._inference.significance.wait_table import ABSENT, wait_table_for
from tailwait._options import Options

N = 96


def exponents(codes, table, hazard, tilts):
    """(waits, tilts): what a wait with each of `codes` adds to each tilt's exponent."""
    first, stop = table.windows.first[tilts.window], table.windows.stop[tilts.window]
    bins, ends = codes[:, None] // 2, (codes[:, None] % 2 == 0)
    so_far = np.append(0, np.cumsum(hazard))
    expected = so_far[np.minimum(stop, bins + 1)] - so_far[np.minimum(first, bins + 1)]
    added = tilts.per_ended * (ends & (first <= bins) & (bins < stop)) - tilts.per_expected * expected
    return np.where(codes[:, None] == ABSENT, 0, added)


def tilts_of(source, target, null, side, rate=EVEN):
    table = wait_table_for([target], target.gaps, N, Options(max_lag=6))
    plan = make_plan(source.steps, shared_runs(source.gaps, target.gaps, N), N, slots_of(TimeAxis(N)), *null, rate)
    assume(len(plan.events.step) and len(target.steps))
    n_bins, chance = len(table.windows.edges) - 1, null_counts(plan, table, True)
    hazard, usual = hazards(chance, n_bins), np.append(0, np.cumsum(chance[: 2 * n_bins : 2]))
    tilts = best_tilts(plan, landings(plan, table.codes[0], n_bins), table.windows, hazard, usual, side, 2.0)
    return plan, tilts, lambda steps: exponents(table.codes[0, steps].astype(int), table, hazard, tilts).sum(axis=0)


@given(samples.trains(N), samples.trains(N), st.sampled_from([1, -1, 0]), st.sampled_from([0, 2]), st.booleans())
def test_a_local_bound_matches_the_naive_twin(source, target, side, unit, phased):
    rate = np.random.default_rng(0).uniform(0.2, 1, N + 1).astype(np.float32)
    plan, tilts, exponent = tilts_of(
        source,
        target,
        (LOCAL, float(unit), 16),
        side,
        Rate(rate, np.arange(N + 1, dtype=np.int32), 0.0) if phased else EVEN,
    )
    events, log_mean = plan.events, 0
    for segment, length in enumerate(plan.segments.length):
        base, offset, size = (row[events.segment == segment] for row in (events.base, events.offset, events.size))
        moved = [base + (offset + shift * plan.unit) % size for shift in range(length)]
        odds = [rate[steps].prod(dtype=float) if phased else 1 for steps in moved]
        log_mean += np.log(np.average([np.exp(exponent(steps)) for steps in moved], axis=0, weights=odds))
    np.testing.assert_allclose(tilts.log_bound, log_mean - tilts.needed, atol=1e-3)


@settings(max_examples=30)
@given(samples.trains(N), samples.trains(N))
def test_a_bound_on_swapped_years_is_from_root_mean_squares_and_above_the_mean_over_all_orders(source, target):
    plan, tilts, exponent = tilts_of(source, target, (YEARS, 24.0, 0), 1)
    orders = map(np.array, permutations(plan.segments.start))
    mean = np.mean([np.exp(exponent(order[plan.events.segment] + plan.events.offset)) for order in orders], axis=0)
    assert (tilts.log_bound >= np.log(mean) - tilts.needed - 1e-3).all()
    log_roots = 0
    for year in range(len(plan.segments.start)):
        offsets = plan.events.offset[plan.events.segment == year]
        squares = [np.exp(2 * exponent(start + offsets)) for start in plan.segments.start]
        log_roots += np.log(np.mean(squares, axis=0)) / 2
    np.testing.assert_allclose(tilts.log_bound, log_roots - tilts.needed, atol=1e-3)


@pytest.mark.parametrize("alternative", SIDES)
@pytest.mark.parametrize("gaps", [(), (400, 520)])
def test_a_pairs_tails_follow_from_its_tilts(alternative, gaps):
    target = at_rate(0.15, 1000)
    steps = np.union1d(np.setdiff1d(at_rate(0.06, 1000, seed=1).steps, target.steps), target.steps[5::6] - 2)
    source = train(steps[np.searchsorted(gaps, steps, "right") != 1], gaps)
    tester = make_tester([source, target], TimeAxis(1000), null="local", alternative=alternative, max_lag=6)
    pair, table = (np.array([0]), np.array([1])), tester.wait_table(1)
    score = tester.start(*pair, StoppingRule(1))["score"][0]
    plan, n_bins = plan_for(tester.chooser, Null(LOCAL, 0.0, 30), source, target), len(table.windows.edges) - 1
    chance = null_counts(plan, table, True)
    hazard, usual = hazards(chance, n_bins), np.append(0, np.cumsum(chance[: 2 * n_bins : 2]))
    landed = landings(plan, table.codes[0], n_bins)
    tilts = best_tilts(plan, landed, table.windows, hazard, usual, SIDES[alternative], score)

    # Each tilt has the t at which its window would just reach the score, on the side that is tested.
    needed = score + table.windows.penalty[tilts.window]
    expected = usual[table.windows.stop[tilts.window]] - usual[table.windows.first[tilts.window]]
    scale = tilts.needed / needed
    t = tilts.per_ended / scale
    assert np.mean(np.sign(t)) == SIDES[alternative]
    np.testing.assert_allclose(tilts.per_expected, scale * np.expm1(t))
    np.testing.assert_allclose(
        expected * (t * np.exp(t) - np.expm1(t)), np.minimum(needed, np.where(t < 0, expected, np.inf)), rtol=0.01
    )

    # Without any weighted surrogate, the estimate is the weight of the real alignment.
    tails, bounds_of_tilts = tester.weigh(*pair, np.array([0])), np.exp(tilts.log_bound)
    z_squared = -2 * tilts.log_bound
    real = exponents(table.codes[0, source.steps].astype(int), table, hazard, tilts).sum(axis=0)
    assert tails.bound[0] == pytest.approx(bounds_of_tilts.sum(), rel=1e-4)
    assert tails.saddlepoint[0] == pytest.approx((bounds_of_tilts / np.sqrt(1 + 2 * np.pi * z_squared)).sum(), rel=1e-4)
    assert tails.weighted[0] == pytest.approx(bounds_of_tilts.sum() / np.exp(real - tilts.needed).sum(), rel=1e-4)


@pytest.mark.parametrize(("alternative", "clustered"), list(product(["sooner", "two-sided"], [False, True])))
def test_weighted_surrogates_agree_with_plain_ones_and_the_bound_is_above_both(alternative, clustered):
    rng = np.random.default_rng(0)
    data = rng.standard_normal((2000, 14)) * (
        np.exp(rng.standard_normal((50, 14))).repeat(40, axis=0) if clustered else 1
    )
    options = {"quantile": 0.92, "null": "local", "alternative": alternative, "direct": False, "rng": 0}
    plain = tw.analyze(data, surrogates=1999, **options).pairs.query("0.005 < p < 0.1 and score > 1")
    found = findings_of(tw.analyze(data, surrogates=1, **options))
    tester = series_job(
        found.record, found.names, found.options, Chooser.of(found.options, found.axis), 0, Workers(1)
    ).tester
    sources, targets = (plain[role].astype(int).to_numpy() for role in ("source", "target"))
    hits, drawn = np.zeros((2, len(plain)), np.int64)
    tester.resume(sources, targets, StoppingRule(10**5, 100), hits, drawn)
    tails = tester.weigh(sources, targets, np.full(len(plain), 400))
    assert len(plain) > 5
    assert (tails.bound > hits / drawn).all()
    assert 0.9 < np.mean(tails.weighted / (hits / drawn)) < 1.2
    np.testing.assert_allclose(tails.weighted, hits / drawn, rtol=0.5)


def test_a_large_run_weighs_its_close_calls_and_keeps_the_links_that_surrogates_find():
    rng = np.random.default_rng(0)
    data = rng.standard_normal((3000, 150))
    data[:, 1:100:2] += np.linspace(0.1, 0.6, 50) * data[:, :100:2]
    options = {"quantile": 0.92, "null": "local", "direct": False, "rng": 0}
    quick, drawn = (tw.analyze(data, surrogates=n, **options).pairs for n in (None, 99))
    assert set(quick["p_method"][quick["significant"]]) >= {"bound", "weighted"}
    assert set(drawn["p_method"]) == {"surrogates"}
    assert quick["significant"][drawn["significant"]].mean() > 0.9
    assert quick["n_surrogates"].sum() < drawn["n_surrogates"].sum() / 5
    assert 0.03 < (quick["p"] <= 0.05).mean() < 0.06


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("the same, with a jitter of 2 steps", {"null": "local"}),
        ("aftershocks", {"null": "local", "alternative": "two-sided"}),
        ("ringing", {"null": "years", "period": 450}),
        ("rush hours, 10 weeks", {"null": "local", "period": "day"}),
        ("evenly spaced bursts", {"trials": 500}),
    ],
)
def test_no_bound_lies_under_the_p_value_of_plain_surrogates(kind, options):
    data = awkward_worlds.KINDS[kind](np.random.default_rng(0), 12)
    ratios = bounds.bounds_over_p(data, 20_000, **options)
    assert len(ratios) >= 3
    assert ratios.min() > 1
