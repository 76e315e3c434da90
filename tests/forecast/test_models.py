"""One target's models: their weights, their choice of other series, and their chances."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy import special, stats

from naive import forecast as naive
from tailwait._inference.forecast import logistic, selection
from tailwait._inference.forecast.logistic import Sample
from tailwait._inference.forecast.model import Model, Target, _subsample

EVERY_SERIES = np.ones(3, bool)


def terms_for(n_rows):
    """Three series with two terms each, which are far from standard. The target is series 1."""
    rng = np.random.default_rng(0)
    season = np.column_stack([np.ones(n_rows), np.cos(np.arange(n_rows) / 9)]).astype(np.float32)
    others = (rng.normal(size=(n_rows, 6)) * [1, 2, 3, 4, 5, 6] + [9, -3, 5, 0, 2, 7]).astype(np.float32)
    own, is_seen = np.hstack([season, others[:, [2]]]), np.ones((3, n_rows), bool)
    return SimpleNamespace(
        season=season, others=others, own=lambda _: own, other_names=["x", "y"], is_seen=is_seen, ridge=20.0
    )


def outcomes_for(terms, columns):
    """Driven by the season, by the target's own term, and by these columns, each less than the one before."""
    standard = stats.zscore(terms.others)
    log_odds = -3 + terms.season[:, 1] + standard[:, 2] + standard[:, columns] @ [1.5, -0.8][: len(columns)]
    return 1.0 * (np.random.default_rng(1).random(len(log_odds)) < special.expit(log_odds))


def test_the_three_models_are_ridge_fits_on_standardised_terms():
    terms, rows = terms_for(5000), np.arange(500, 5000)
    outcomes, target = outcomes_for(terms, [5, 0])[rows], Target(terms, 1)
    model = target.fit(rows, outcomes, EVERY_SERIES)
    assert model.columns.tolist() == [5, 0]
    standard = np.column_stack([terms.season[:, 1], terms.others[:, [2, 5, 0]]])[rows].astype(float)
    standard = np.column_stack([np.ones(len(rows)), stats.zscore(standard)])
    for chances, n_terms in zip(target.chances(model, slice(500, None)), (5, 3, 2), strict=True):
        weights = naive.logistic_fit(standard[:, :n_terms], outcomes, np.ones(len(rows)), 20)[0]
        np.testing.assert_allclose(chances, special.expit(standard[:, :n_terms] @ weights), atol=0.004)


@pytest.mark.parametrize(
    ("drivers", "is_source", "chosen"),
    [([4, 1], [True, True, False], [1]), ([4, 1], [False, True, True], [4]), ([3], [True, True, True], [])],
)
def test_a_model_takes_terms_of_sources_only_and_none_of_its_own_twice(drivers, is_source, chosen):
    terms = terms_for(2000)
    model = Target(terms, 1).fit(np.arange(2000), outcomes_for(terms, drivers), np.array(is_source))
    assert model.columns.tolist() == chosen


@pytest.mark.parametrize(("n_spells", "is_fitted"), [(4, False), (5, True)])
def test_a_fit_needs_five_separate_spells(n_spells, is_fitted):
    outcomes = np.append(np.zeros(200 - 10 * n_spells), np.tile(np.repeat([0, 1], 5), n_spells))
    assert (Target(terms_for(200), 1).fit(np.arange(200), outcomes, EVERY_SERIES) is not None) == is_fitted


def test_a_term_that_never_varied_gets_no_weight():
    terms = terms_for(500)
    outcomes = outcomes_for(terms, [])
    terms.own(1)[:, 2] = 3
    assert Target(terms, 1).fit(np.arange(500), outcomes, EVERY_SERIES).alone[2] == 0


def test_a_series_is_needed_if_it_was_seen_at_over_95_in_100_fitted_rows():
    terms, rows = terms_for(2500), np.arange(500, 2500)
    terms.is_seen[0, :599], terms.is_seen[2, -101:] = False, False
    model = Target(terms, 1).fit(rows, outcomes_for(terms, [5, 0])[rows], EVERY_SERIES)
    assert dict(zip(model.columns.tolist(), model.is_needed.tolist(), strict=True)) == {5: False, 0: True}


@pytest.mark.parametrize(
    ("is_needed", "full"),
    [
        ([True, False], [0.3, 0.3, np.nan, 0.2]),
        ([True, True], [0.3, 0.2, np.nan, 0.2]),
        ([False, False], [0.3, 0.3, np.nan, 0.3]),
    ],
)
def test_the_own_past_stands_in_only_for_a_series_that_is_needed(is_needed, full):
    terms = terms_for(6)
    terms.is_seen[[0, 1, 2], [3, 4, 5]] = False
    log_odds = [np.append(special.logit(chance), np.zeros(n)) for chance, n in ((0.1, 1), (0.2, 2), (0.3, 4))]
    model = Model(log_odds[0], log_odds[1], np.array([4, 1]), log_odds[2], np.array(is_needed))
    expected = [full, [0.2, 0.2, np.nan, 0.2], [0.1] * 4]
    np.testing.assert_allclose(Target(terms, 1).chances(model, slice(2, None)), expected)


@pytest.mark.parametrize(("n_rows", "least"), [(1000, 1), (8000, 0.25), (40_000, 0.1)])
def test_the_subsample_keeps_every_extreme_and_weighs_the_rest(n_rows, least):
    chance, outcomes = np.resize([0.001, 0.001, 0.001, 0.05, 0.3], n_rows), np.arange(n_rows) % 97 == 0
    sample = Sample(special.logit(chance)[:, None], 1.0 * outcomes, np.ones(n_rows))
    kept, counts = _subsample(sample, np.ones(1))
    shares = np.where(outcomes, 1, np.clip(10 * chance, least, 1))
    assert set(np.flatnonzero(shares == 1)) <= set(kept)
    assert len(kept) == pytest.approx(shares.sum(), abs=0.51)
    np.testing.assert_allclose(counts, 1 / shares[kept], rtol=1e-6)


def chosen_with(monkeypatch, chi_squares, n_barred=0):
    """The choice among candidates that have these scores in every round. The first `n_barred` are not allowed."""

    def scores(sample, candidates, squares, is_open, *_):
        np.testing.assert_array_equal(squares, candidates**2)
        return (np.where(is_open, candidates[0], 0),) * 2

    monkeypatch.setattr(selection, "_scores", scores)
    monkeypatch.setattr(logistic, "fit", lambda sample, *_: sample.terms[0])
    candidates, sample = np.array([chi_squares], float), Sample(np.ones((1, 1)), np.ones(1), np.ones(1))
    chosen, weights = selection.select(sample, candidates, np.arange(len(chi_squares)) >= n_barred, 1, np.ones(1))
    assert weights[1:].tolist() == candidates[0, chosen].tolist()
    return chosen


@pytest.mark.parametrize("n_allowed", [1, 10, 300])
@pytest.mark.parametrize(("excess", "chosen"), [(0.01, [5]), (-0.01, [])])
def test_the_first_term_must_pass_bonferronis_limit_over_the_allowed_ones(monkeypatch, n_allowed, excess, chosen):
    chi_squares = [99] * 5 + [stats.chi2.isf(0.01 / n_allowed, 1) + excess] + [0] * (n_allowed - 1)
    assert chosen_with(monkeypatch, chi_squares, n_barred=5) == chosen


@pytest.mark.parametrize(("n_candidates", "limit"), [(10, 6.635), (1000, 0.4 * 19.511)])
def test_later_terms_need_less_but_must_pass_as_single_tests(monkeypatch, n_candidates, limit):
    chi_squares = [0] * (n_candidates - 4) + [limit + 0.01, 50, limit - 0.01, 30]
    assert chosen_with(monkeypatch, chi_squares) == [n_candidates - back for back in (3, 1, 4)]


def test_at_most_fifteen_terms_are_taken(monkeypatch):
    assert chosen_with(monkeypatch, list(range(20, 40))) == list(range(19, 4, -1))


def test_the_scores_are_raos_with_the_larger_of_two_variances():
    rng, n_rows, ridge = np.random.default_rng(0), 1000, 20
    slow = np.repeat(rng.normal(size=(50, 2)), 20, axis=0)
    terms = np.column_stack([np.ones(n_rows), rng.normal(size=n_rows)]).astype(np.float32)
    candidates = np.column_stack([slow[:, 0], terms[:, 1] + rng.normal(size=n_rows), slow[:, 1]]).astype(np.float32)
    outcomes = rng.random(n_rows) < special.expit(terms[:, 1] + 0.3 * candidates[:, 1] + slow @ [0.5, 2])
    counts = np.resize([1, 3], n_rows).astype(np.float32)
    sample = Sample(terms, outcomes.astype(np.float32), counts)
    weights = naive.logistic_fit(*sample, ridge)[0]
    chance, expected = special.expit(terms @ weights), []
    for candidate in candidates.T[:2]:
        wider = np.column_stack([terms, candidate])
        inverse = np.linalg.inv((wider.T * counts * chance * (1 - chance)) @ wider + np.diag([0, ridge, ridge]))
        residuals, variance = counts * (outcomes - chance), 1 / inverse[2, 2]
        by_block = (wider @ inverse[2] * variance * residuals).reshape(100, -1).sum(axis=1)
        expected.append((residuals @ candidate) ** 2 / np.array([variance, max(variance, 100 * by_block.var())]))
    for start, tolerance in ((weights, 1e-3), (weights + 0.03, 0.03)):  # the second stops short of the maximum
        found = selection._scores(sample, candidates, candidates**2, np.array([True, True, False]), ridge, start)
        np.testing.assert_allclose(found[0], [expected[0][0], expected[1][0], 0], rtol=tolerance)
        np.testing.assert_allclose(found[1], [expected[0][1], expected[1][1], 0], rtol=0.1)


def test_the_terms_that_help_are_found_among_hundreds():
    rng = np.random.default_rng(0)
    candidates = rng.standard_normal((800, 250), np.float32)
    outcomes = rng.random(800) < special.expit(candidates[:, [240, 3]] @ [2, -1])
    sample = Sample(np.ones((800, 1), np.float32), outcomes.astype(np.float32), np.ones(800, np.float32))
    assert selection.select(sample, candidates, np.ones(250, bool), 1, logistic.fit(sample, 1))[0][:2] == [240, 3]


def test_a_fit_that_starts_close_still_takes_its_last_step():
    sample = Sample(np.ones((40, 1), np.float32), np.resize(np.float32([1, 0, 0, 0]), 40), np.ones(40, np.float32))
    assert logistic.fit(sample, 1, np.array([-1.05])) == pytest.approx([-np.log(3)], abs=0.002)


def test_a_fit_recovers_from_a_start_at_which_a_whole_step_overshoots():
    terms = np.column_stack([np.ones(400), np.random.default_rng(0).normal(size=400)]).astype(np.float32)
    outcomes = (np.arange(400) % 4 == 0) | (terms[:, 1] > 1)
    sample = Sample(terms, outcomes.astype(np.float32), np.resize([1, 2, 5], 400).astype(np.float32))
    expected = naive.logistic_fit(*sample, 3)[0]
    for start in ([-8], [0, 9]):
        assert logistic.fit(sample, 3, np.array(start, float)) == pytest.approx(expected, abs=0.01)


def test_the_likelihood_is_the_binomial_one_less_the_penalty():
    log_odds, outcomes, counts = np.array([-2, 0.5, 900]), np.array([1, 0, 0]), np.array([2, 3, 1])
    found = logistic._penalised_likelihood(Sample(None, outcomes, counts), log_odds, np.array([3, 2]), np.array([0, 5]))
    assert found == pytest.approx(2 * np.log(special.expit(-2)) + 3 * np.log(special.expit(-0.5)) - 900 - 10)
