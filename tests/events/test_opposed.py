"""Which series are said to move against the others."""

import numpy as np
import pytest
from scipy import stats

from event_samples import detected, noise, series_with
from tailwait._events import opposed


def samples(correlations):
    """A row of 2,000 values for each series, with the given correlation to one common movement."""
    common, *own = noise((len(correlations) + 1, 2000))
    return np.array([r * common + np.sqrt(1 - r**2) * one for r, one in zip(correlations, own, strict=True)])


def against(rows):
    return opposed.against_the_rest(detected(*(series_with(sample=row) for row in rows)))


@pytest.mark.parametrize(
    ("correlations", "named"),
    [
        ([0.95, 0.95, -0.48, 0.95], [2]),
        ([0.95, 0.95, -0.36, 0.95], []),
        ([-0.99, 0.7, 0.7], [0]),
        ([0.9, -0.9], [1]),
        ([0.5, -0.5], []),  # they correlate by only -0.25 with each other
        ([0.9], []),
        ([0.9, -0.6, 0.9, 0.9, -0.9, 0.9, 0.9, 0.9], [4, 1]),
        ([0.9, -0.6, 0.9, 0.9, -0.9, 0.9, 0.9], []),  # over a quarter
        ([0.9, 0.9, 0.9, 0.5, -0.9, 0, 0, 0], [4]),
        ([0.9, 0.9, 0.9, 0.35, -0.9, 0.1, 0.1, 0.1], []),  # under half move together
    ],
)
def test_a_few_that_clearly_oppose_a_clear_majority_are_named_the_most_opposed_first(correlations, named):
    assert against(samples(correlations)) == named


@pytest.mark.parametrize(("n_observed", "named"), [(100, [4]), (99, [])])
def test_series_without_enough_of_a_sample_are_passed_over(n_observed, named):
    a, b, c = samples([0.9, 0.9, -0.9])[:, :120]
    c[n_observed:] = np.nan
    assert against([None, a, np.full(120, np.nan), b, c]) == named


def test_the_scores_give_rank_correlations_and_their_first_principal_component():
    rows = np.exp(3 * samples([-0.99, -0.95, 0.6, 0.5, 0.5]))
    scores = opposed._rank_scores(rows)
    correlations = stats.spearmanr(rows, axis=1).statistic
    np.testing.assert_allclose(scores @ scores.T, correlations)
    component = np.linalg.eigh(correlations)[1][:, -1]
    np.testing.assert_allclose(opposed._first_component(scores), component * np.sign(component[2]), atol=1e-6)


def test_a_missing_value_and_a_constant_series_score_zero():
    scores = opposed._rank_scores(np.array([[7, np.nan, 1, 2], [3, 3, 3, 3]]))
    np.testing.assert_allclose(scores, [[0.5**0.5, 0, -(0.5**0.5), 0], [0, 0, 0, 0]])
