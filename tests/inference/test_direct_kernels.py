"""The parts of the search for direct links, against their naive twins."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import naive.direct
from tailwait._inference.direct import regression
from tailwait._inference.direct.boxes import BoxFinder
from tailwait._inference.direct.intervals import Intervals, lag_counts
from tailwait._inference.direct.regression import OWN, Design, Regression

SEEDS = st.integers(0, 2**32)
STEPS = st.lists(st.integers(0, 60), max_size=15, unique=True).map(lambda steps: np.array(sorted(steps), np.int64))


def design_of(rng, n_steps):
    """The target follows series 1 after two steps and series 2 at once; series 3 is a noisy copy of series 1."""
    rows = rng.standard_normal((4, n_steps + 2))
    rows[0] += 0.5 * np.roll(rows[1], 2) + 0.3 * rows[2]
    rows[3] += rows[1]
    row, lag = np.repeat(np.arange(4), 3), np.tile(np.arange(3), 4)
    return Design(rows.astype(np.float32), row, 2 - lag, np.where(row, row, OWN), lag, np.ones(12, int), 3)


@given(SEEDS, st.integers(1, 2500))
def test_products_and_sums_of_terms_match_the_naive_twin(seed, n_steps):
    rng = np.random.default_rng(seed)
    design, values, weights = design_of(rng, n_steps), rng.random(n_steps, np.float32), rng.normal(size=12)
    columns, where = naive.direct.terms(design, n_steps), (design.rows, design.row, design.start)
    np.testing.assert_allclose(regression.products(*where, values), columns @ values, atol=1e-3)
    np.testing.assert_allclose(regression.combined(*where, weights, n_steps), weights @ columns, atol=1e-4)


@given(SEEDS)
def test_the_stepwise_fit_matches_the_naive_twin(seed):
    rng = np.random.default_rng(seed)
    design, used = design_of(rng, 1000), rng.random(1000) < 0.8
    fit, columns = Regression(design, used), naive.direct.terms(design, 1000)[:, used]
    chosen = naive.direct.stepwise(columns, design.n_always, regression.LEAST_GAIN)
    assert fit.chosen == chosen
    if [term for term in chosen if design.series[term] == 1] == [5]:
        others = columns[[term for term in chosen if term != 5]]
        found = fit.evidence(1, sign=1, first_lag=0)
        assert found.partial_correlation == pytest.approx(
            naive.direct.partial_correlation(columns[0], columns[5], others), abs=1e-4
        )
        assert (found.lag, fit.evidence(1, sign=-1, first_lag=0)) == (2, None)


@given(STEPS, STEPS, STEPS, st.integers(-3, 4), st.integers(0, 5))
def test_intervals_match_sets_of_steps(a, b, probes, first, width):
    intervals = Intervals.after(a, first, first + width).union(Intervals.after(b, 0, 0))
    steps = {step + lag for step in a for lag in range(first, first + width + 1)} | set(b)
    assert naive.direct.steps_in(intervals) == steps
    assert intervals.outside(probes).tolist() == [step for step in probes if step not in steps]
    assert intervals.covered(probes - 9, probes + 2).tolist() == [len(steps & set(range(p - 9, p + 2))) for p in probes]
    assert intervals.exposure(probes, -4, 6).tolist() == [
        sum(p + lag not in steps for p in probes) for lag in range(-4, 7)
    ]
    assert lag_counts(a, b, -4, 6).tolist() == [np.isin(a + lag, b).sum() for lag in range(-4, 7)]


@given(STEPS, st.integers(0, 4), st.integers(0, 40))
def test_the_busiest_steps_match_the_naive_count(events, reach, most):
    near = {step: np.count_nonzero(np.abs(events - step) <= reach) for step in range(-10, 75)}
    crowds = ({step for step in near if near[step] >= n} for n in range(2, 20))
    assert naive.direct.steps_in(Intervals.busiest(events, reach, most)) == next(
        one for one in crowds if len(one) <= most
    )


@pytest.mark.parametrize("gain", [2, 0.3])
def test_a_box_is_found_on_a_hump_and_the_hump_is_none(gain):
    finder, rng = BoxFinder(10), np.random.default_rng(0)
    lags = np.arange(-finder.reach, finder.reach + 1)
    hump = 100 + 200 * np.exp(-(((lags - 5) / 10) ** 2))
    even = np.ones(len(lags))
    penalty = finder.best_penalty(rng.poisson(hump, (20, len(lags))).astype(float), [even] * 20)
    boxed = hump * np.where((lags == 3) | (lags == 4), gain, 1)
    [box] = finder.boxes(rng.poisson(boxed).astype(float), even, penalty, 0.01)
    assert (box.first, box.last, box.observed / box.expected) == (3, 4, pytest.approx(gain, rel=0.2))
    assert sum(any(finder.boxes(rng.poisson(hump).astype(float), even, penalty, 0.05)) for _ in range(200)) < 20
