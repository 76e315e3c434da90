"""The parts of `forecast` against their slow twins, and against known figures."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special

from naive import forecast as naive
from samples import trains, values
from tailwait._inference.forecast import logistic, selection
from tailwait._inference.forecast.counts import EventHistory
from tailwait._inference.forecast.logistic import Sample
from tailwait._inference.forecast.scores import Scale, carried, fading_mean
from tailwait._inference.forecast.skill import Backtest, skill_of
from tailwait._inference.forecast.terms import Plan

SEEDS = st.integers(0, 2**32)


@given(SEEDS, st.integers(2, 9), st.integers(1, 30))
def test_fading_means_match_the_naive_twin(seed, span, reach):
    scores = np.random.default_rng(seed).normal(size=50).astype(np.float32)
    np.testing.assert_allclose(
        fading_mean(scores, span, reach, 1.0), naive.fading_mean(scores, span, reach, 1), atol=1e-5
    )


@given(values(200), SEEDS)
def test_scores_match_the_naive_twin(tied, seed):
    rng = np.random.default_rng(seed)
    scale, asked = Scale.of(tied * rng.choice([1, 1.5], 200)), np.append(tied, rng.uniform(-3, 15, 50))
    np.testing.assert_allclose(scale.scores(asked), naive.scores(scale, asked), atol=1e-5)


def test_scores_are_those_of_the_ranks():
    sample = np.random.default_rng(0).exponential(size=100_000)
    scale = Scale.of(sample)
    normal, tail, lower = scale.scores(np.array([np.log(2), 5.0]))
    assert (*normal, *tail, lower[0]) == pytest.approx([0, 2.47, np.log(2), 5, np.log(2)], abs=0.05)
    assert scale.spread == pytest.approx(np.log(0.8413 / 0.1587), rel=0.02)


def test_a_value_is_carried_so_far_and_no_further():
    gappy = np.array([np.nan, 1, np.nan, np.nan, np.nan, 2])
    np.testing.assert_array_equal(carried(gappy, 2), [np.nan, 1, 1, 1, np.nan, 2])


def sample_of(seed, weights, n=600):
    rng = np.random.default_rng(seed)
    terms = np.column_stack([np.ones(n), rng.normal(size=(n, len(weights) - 1))]).astype(np.float32)
    outcomes = (rng.random(n) < special.expit(terms @ weights)).astype(np.float32)
    return Sample(terms, outcomes, rng.choice([1, 3], n).astype(np.float32))


@settings(max_examples=15)
@given(SEEDS, st.sampled_from([0.5, 20]), st.sampled_from([0.3, 6]))
def test_the_logistic_fit_matches_the_naive_twin(seed, ridge, steepness):
    sample = sample_of(seed, np.array([-3, steepness, 0, -1]))
    assert logistic.fit(sample, ridge) == pytest.approx(naive.logistic_fit(*sample, ridge)[0], rel=0.02, abs=0.02)


def test_the_score_test_is_near_the_likelihood_ratio():
    whole = sample_of(0, np.array([-1, 1, 0.15]), n=5000)._replace(counts=np.ones(5000, np.float32))
    without, candidate = whole._replace(terms=whole.terms[:, :2]), whole.terms[:, [2]] + whole.terms[:, [1]]
    gain = naive.logistic_fit(*without.with_terms(candidate), 1)[1] - naive.logistic_fit(*without, 1)[1]
    plain, guarded = selection._scores(without, candidate, candidate**2, np.array([True]), 1, logistic.fit(without, 1))
    assert plain[0] == pytest.approx(2 * gain, rel=0.03)
    assert 0.7 * plain[0] < guarded[0] <= plain[0]


def test_repeated_rows_are_no_more_evidence():
    """Fifty copies of each row make any term look clear to the model, and the blocks see through that."""
    once = sample_of(1, np.zeros(30), n=100)._replace(counts=np.ones(100, np.float32))
    terms, outcomes, counts = (np.repeat(part, 50, axis=0) for part in once)
    base = Sample(terms[:, :1], outcomes, counts)
    assert selection.select(base, terms[:, 1:], np.ones(29, bool), 1, logistic.fit(base, 1))[0] == []


@given(trains(120), st.integers(1, 6), st.integers(1, 3))
def test_the_terms_of_event_times_are_plain_counts(train, within, stride):
    plan, rows, fired = (
        Plan(within, 1, 1, 0, 8, (), (1, 1)),
        np.arange(0, 120, stride),
        np.isin(range(130), train.steps),
    )
    terms = EventHistory([train], rows, np.zeros((2, len(rows))), [3], plan).terms([], len(rows))
    counts = [[fired[max(row + 1 - window, 0) : row + 1].sum() for window in (1, 2, 4, 8)] for row in rows]
    np.testing.assert_allclose(np.expm1(terms.others), counts, rtol=1e-5)
    assert terms.is_calm(0).tolist() == [not fired[max(row - 2, 0) : row + 1].any() for row in rows]
    seen = train.gaps.searchsorted(np.arange(130), "right") % 2 == 0
    ahead = [slice(row + 1, row + 1 + within) for row in rows]
    known = [steps.stop - 1 <= rows[-1] and seen[steps].mean() >= 0.75 for steps in ahead]
    np.testing.assert_array_equal(terms.outcomes(0), np.where(known, [fired[steps].any() for steps in ahead], np.nan))


def test_skill_slope_and_help():
    rng = np.random.default_rng(0)
    log_odds = rng.normal(-3, 1.5, 40_000)
    true, bold = special.expit(log_odds), special.expit(-3 + 2 * (log_odds + 3))
    outcome, usual, calm = (rng.random(40_000) < true) * 1.0, np.full(40_000, true.mean()), np.arange(40_000) % 2
    good = skill_of(Backtest(true, usual, usual, outcome, calm), rng)
    assert good.skill == pytest.approx(1 - np.mean((true - outcome)[1::2] ** 2) / np.mean((usual - outcome)[1::2] ** 2))
    assert good.skill_low < true.var() / (true.mean() * (1 - true.mean())) < good.skill_high
    assert (good.skill_alone, good.helped, good.n_happened) == (0, True, outcome[1::2].sum())
    assert good.slope == pytest.approx(1, abs=3 * good.slope_error)
    poor = skill_of(Backtest(bold, true, usual, outcome, calm), rng)
    assert (round(poor.slope, 1), poor.helped) == (0.5, False)
