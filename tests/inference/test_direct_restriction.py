"""One target's model for event times: each source is tested on the steps that nothing clearer can reach."""

import numpy as np
import pytest
from scipy import special, stats

import naive.direct
from link_parts import event_data, passed_on, train
from tailwait._inference.direct.evidence import Pairwise
from tailwait._inference.direct.restriction import EventModels
from tailwait._inference.nulls.plans import BLOCKS, LOCAL
from tailwait._inference.nulls.rules import Null
from tailwait._inference.nulls.surrogates import plan_for, surrogates_of
from tailwait._inference.significance.tester import stream_keys

N = 10_000
STEPS = np.arange(N)
CLOCK = np.arange(50, N, 100)
KEYS = stream_keys(0, "abcde")
N_WINDOWS = 19
"""Up to lag 7 the scan has 8 windows of width 1, 7 of width 2, 3 of width 4 and 1 of width 8."""


@pytest.mark.parametrize(("lags", "gaps"), [([0], ()), ([5], ()), ([7], (0, 4000)), ([4, 5, 6, 7], (6000, N))])
def test_the_clearest_window_is_scored_against_the_rate_of_the_target_where_it_is_observed(lags, gaps):
    target = train(CLOCK[:, None] + lags, gaps)
    window = event_data([train(CLOCK), target], N, max_lag=20).clearest_window(0, 1)
    observed = len(target.steps)
    score = special.kl_div(observed, observed * len(lags) / 100) - np.log(1 + lags[0] / len(lags))
    assert window == (lags[0], lags[-1], pytest.approx(2 * score))


def test_the_clearest_window_is_sought_as_far_as_the_scan_looks_for_that_target():
    frequent, rare = STEPS[STEPS % 500 < 4], np.arange(160, N, 500)
    assert event_data([train(frequent), train(rare)], N).clearest_window(0, 1).last >= 157


def test_the_clearest_window_may_be_a_shortfall():
    target = np.setdiff1d(STEPS, CLOCK[:, None] + [2, 3])
    assert event_data([train(CLOCK), train(target)], N, max_lag=7).clearest_window(0, 1)[:2] == (2, 3)


def test_clear_drivers_act_at_their_own_lags_and_the_clearest_comes_first():
    target = np.concatenate([CLOCK[:30] + 2, CLOCK[:30] + 3, CLOCK + 35])
    trains = [train(steps) for steps in (target, CLOCK, CLOCK + 30, CLOCK[:30] - 30)]
    driven = event_data(trains, N, drivers=[0, 1, 2, 3], max_lag=7).driven_steps(0, width=1)
    assert [(driver, naive.direct.steps_in(steps)) for driver, steps in driven.items()] == [
        (2, set(CLOCK + 35)),
        (1, {*(CLOCK + 2), *(CLOCK + 3)}),
    ]


@pytest.mark.parametrize(("gaps", "busy"), [((), {*range(9, 13), *range(48, 53)}), ((60, 110), {49, 50, 51})])
def test_the_mean_acts_where_the_other_series_are_busiest_for_up_to_a_tenth_of_the_steps(gaps, busy):
    target, outside = train([20, 21, 30], gaps), train([30, 31])
    others = [train([11, 30, 50]), train([10, 49]), train([51])]
    data = event_data([others[0], target, *others[1:], outside], 110, n_outside=1, with_mean=True)
    assert {driver: naive.direct.steps_in(steps) for driver, steps in data.driven_steps(1, 2).items()} == {5: busy}


def test_the_busiest_steps_within_the_gaps_of_the_target_do_not_count():
    trains = [train([], (60, 110)), train([10, 70, 80]), train([11, 70, 80])]
    [steps] = event_data(trains, 110, with_mean=True).driven_steps(0, 2).values()
    assert naive.direct.steps_in(steps) == {9, 10, 11, 12}


def with_gaps(*gaps):
    return event_data([train([], own) for own in gaps], 1000)


def test_a_series_is_partly_observed_if_it_misses_over_a_twentieth_of_the_pairs_steps():
    data = with_gaps((0, 100), (900, 1000), (), (0, 140), (0, 141), (859, 1000), (0, 100))
    assert data.partly_observed(0, 1, {7, 6, 5, 4, 3, 2, 0}) == [4, 5]  # 7 stands for the mean


@pytest.mark.parametrize(
    ("rivals", "watched", "all_count"),
    [([], (0, 900), True), ([2], (700, 900), True), ([3], (0, 900), False), ([4, 2], (0, 899), False)],
)
def test_the_gaps_of_rivals_are_left_out_while_a_quarter_of_the_steps_remain(rivals, watched, all_count):
    left_out, counted = with_gaps((0, 100), (900, 1000), (0, 700), (0, 701), (899, 1000)).unwatched(0, 1, rivals)
    assert (left_out.outside(np.arange(-70_000, 70_000)).tolist(), counted) == (list(range(*watched)), all_count)


def after(steps, first, last):
    return np.isin(STEPS, steps[:, None] + np.arange(first, last + 1))


def observed(train):
    return train.gaps.searchsorted(STEPS, "right") % 2 == 0


def pair(first, last=None, sign=1, null=None):
    last = last or first
    return Pairwise(sign, 0.5, last, (first, last), null=null)


def excess(models, source, target, is_kept, window=None):
    """By the naive twin, from the pair's own first 40 surrogates."""
    found, a, b = models.significant[source, target], models.data.trains[source], models.data.trains[target]
    plan = plan_for(models.data.chooser, found.null or Null(BLOCKS), a, b)
    rows = np.vstack([plan.events.step, surrogates_of(plan, KEYS[source, 0] ^ KEYS[target, 1], 40)]).astype(int)
    is_kept = is_kept & observed(b)
    n_events = np.count_nonzero((is_kept & observed(a))[b.steps])
    return found.sign * np.array(naive.direct.excess(rows, b.steps, window or found.window, is_kept, n_events))


def evidence(models, source, target, is_kept, lag, is_checked=True, window=None):
    correlation, z = excess(models, source, target, is_kept, window)
    expected = models.significant[source, target].sign, correlation, N_WINDOWS * stats.norm.sf(z), lag, is_checked
    return pytest.approx(expected, rel=1e-6, abs=0)


def models_of(trains, significant, **how):
    return EventModels(event_data(trains, N, max_lag=7, **how), significant, KEYS)


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def sparse(rng, n_series, rate=0.03):
    return [np.flatnonzero(rng.random(N - 20) < rate) for _ in range(n_series)]


@pytest.fixture
def chain(rng):
    """The steps of three series: the first passes events to the second after 2 steps, and that to the third after 1."""
    a, b, c = sparse(rng, 3)
    b = np.union1d(b, passed_on(rng, a, 0.6, 2))
    return a, b, np.union1d(c, passed_on(rng, b, 0.5, 1))


IN_CHAIN = {(0, 1): pair(2), (1, 2): pair(1), (0, 2): pair(3)}


@pytest.mark.parametrize("null", [None, Null(LOCAL, 0.0, 30)])
def test_a_later_source_is_tested_outside_the_windows_of_a_clearer_one(rng, null):
    a, b, c = sparse(rng, 3)
    c = np.concatenate([c, c + 1, passed_on(rng, a, 0.3, 5), passed_on(rng, b, 0.4, 1), passed_on(rng, b, 0.4, 2)])
    trains = [train(a, (0, 300)), train(b), train(c, (5000, 6000))]
    models = models_of(trains, {(0, 2): pair(5, null=null), (1, 2): pair(1, 2, null=null)})
    model = models.of(2)
    assert model.evidence == {0: evidence(models, 0, 2, ~after(b, 1, 2), 5), 1: evidence(models, 1, 2, True, 2)}
    assert model.plain_correlations == pytest.approx({source: excess(models, source, 2, True)[0] for source in (0, 1)})
    assert (model.explained, model.drivers) == (set(), [])


def test_the_middle_of_a_chain_explains_its_ends(chain):
    models = models_of([*map(train, chain), train([5])], IN_CHAIN)
    model = models.of(2)
    assert (model.evidence[0], model.explained, list(model.plain_correlations)) == (None, {0}, [0, 1])
    assert (models.targets(), models.of(0)) == ([0, 1, 2], ({}, {}, set(), []))


def test_a_shortfall_has_a_positive_correlation_and_the_wrong_sign_has_none(rng):
    a, b = sparse(rng, 2, rate=0.1)
    trains = [train(a), train(np.setdiff1d(b, a + 3))]
    models = models_of(trains, {(0, 1): pair(3, sign=-1)})
    assert models.of(1).evidence == {0: evidence(models, 0, 1, True, 3)}
    assert models_of(trains, {(0, 1): pair(3)}).of(1) == ({0: None}, {}, set(), [])


def test_a_pair_without_lags_takes_the_first_of_its_clearest_window(rng):
    a, b = sparse(rng, 2)
    b = np.concatenate([b, passed_on(rng, a, 0.2, 2), passed_on(rng, a, 0.2, 3)])
    models = models_of([train(a), train(b)], {(0, 1): Pairwise(1, 0.5)})
    assert models.of(1).evidence == {0: evidence(models, 0, 1, True, 2, window=(2, 3))}


def test_a_driver_is_tested_first_however_faint_and_its_steps_count_for_no_other_source(chain):
    models = models_of([*map(train, chain)], IN_CHAIN, drivers=[0])
    model, undriven = models.of(2), ~after(chain[0], 3, 3)
    assert model.evidence == {0: evidence(models, 0, 2, True, 3), 1: evidence(models, 1, 2, undriven, 1)}
    assert (model.plain_correlations[1], model.drivers) == (pytest.approx(excess(models, 1, 2, undriven)[0]), [0])


def test_the_mean_acts_within_the_usual_lag_of_the_targets_sources(chain):
    significant = {(0, 3): pair(1), (1, 3): pair(1, 2), (2, 3): pair(7)}
    models = models_of([*map(train, chain), train(chain[0][::3] + 1)], significant, with_mean=True)
    is_quiet = ~models.data.driven_steps(3, width=3)[4].holds(STEPS)
    assert models.of(3).plain_correlations[0] == pytest.approx(excess(models, 0, 3, is_quiet)[0])


@pytest.mark.parametrize("with_first", [(0, 1), (1, 0)])
@pytest.mark.parametrize(("first_observed", "is_checked"), [(5000, None), (8000, False)])
def test_a_partly_missing_series_explains_where_it_is_observed(chain, with_first, first_observed, is_checked):
    trains = [train(chain[0]), train(chain[1], (0, first_observed)), train(chain[2])]
    found = models_of(trains, {with_first: pair(2), (1, 2): pair(1), (0, 2): pair(3)}).of(2).evidence
    assert (found[0] and found[0].is_checked) is is_checked


@pytest.mark.parametrize(("drivers", "is_checked"), [((), True), ((1,), False)])
def test_a_short_series_that_does_not_go_with_the_source_is_a_rival_only_as_a_driver(chain, drivers, is_checked):
    trains = [train(chain[0]), train(chain[1], (0, 8000)), train(chain[2])]
    models = models_of(trains, {(1, 2): pair(1), (0, 2): pair(3)}, drivers=drivers)
    assert models.of(2).evidence[0].is_checked is is_checked


@pytest.mark.filterwarnings("error")
def test_a_source_whose_every_window_is_taken_adds_nothing(chain):
    models = models_of([train(chain[1]), train(chain[1]), train(chain[2])], {(0, 2): pair(1), (1, 2): pair(1)})
    model = models.of(2)
    assert [source for source in (0, 1) if model.evidence[source] is None] == list(model.explained)
    assert len(model.explained) == 1


def test_a_rival_needs_only_a_quarter_of_the_steps_at_which_the_source_is_observed(chain):
    other = np.arange(8500, N - 10, 20)
    trains = [train(chain[1], (0, 7000)), train(other, (0, 8500)), train([*chain[2], *(other + 5)])]
    models = models_of(trains, {(0, 2): pair(1), (1, 2): pair(5), (0, 1): pair(4)})
    assert models.of(2).evidence[0].is_checked


def test_a_rare_source_is_tested_although_some_surrogates_fall_wholly_on_steps_that_are_left_out():
    rare, other = 9020 + np.cumsum(np.arange(1, 31)), np.arange(7010, N - 10, 200)
    trains = [train(rare), train(other, (0, 7000)), train([*(rare + 1), *(other + 5)])]
    models = models_of(trains, {(0, 2): pair(1), (1, 2): pair(5), (0, 1): pair(4)})
    assert models.of(2).evidence[0] == evidence(models, 0, 2, STEPS >= 7000, 1)
