"""Scoring a backtest: skill, calibration, help from other series, and warnings."""

import numpy as np
import pytest
from scipy import special, stats

from forecasts import by_hand
from naive import forecast as naive
from tailwait._inference.forecast.skill import Backtest, skill_of
from tailwait._result.forecast.verification import reliability, warning_levels


def scored(chance, alone, seasonal, outcome, is_calm=1):
    columns = np.broadcast_arrays(chance, alone, seasonal, outcome, is_calm)
    return skill_of(Backtest(*np.array(columns, float)), np.random.default_rng(0))


def test_skill_counts_only_calm_steps_with_a_chance_and_an_outcome():
    steps = [  # chance, alone, seasonal, outcome, is_calm
        (0.6, 0.4, 0.25, 1, 1),
        (0.1, 0.2, 0.25, 0, 1),
        (0.2, 0.3, 0.25, 0, 1),
        (0.9, 0.9, 0.25, 1, 0),
        (np.nan, np.nan, 0.25, 1, 1),
        (0.7, 0.7, 0.25, np.nan, 1),
    ]
    found, usual = scored(*np.tile(steps, (20, 1)).T), 0.75**2 + 2 * 0.25**2
    assert (found.skill, found.skill_alone) == pytest.approx([1 - 0.21 / usual, 1 - 0.49 / usual])
    assert (found.n_expected, found.n_happened, found.helped) == (pytest.approx(18), 20, True)
    assert (found.skill_low, found.skill_high) == pytest.approx([found.skill] * 2)  # the blocks are all alike


@pytest.mark.parametrize(("n_steps", "n_happened", "is_scored"), [(20, 5, True), (19, 5, False), (60, 4, False)])
def test_skill_needs_five_extremes_and_twenty_steps(n_steps, n_happened, is_scored):
    found = scored(np.resize([0.125, 0.375], n_steps), 0.3, 0.3, np.arange(n_steps) < n_happened)
    assert np.isfinite([found.skill, found.skill_low, found.slope]).tolist() == [is_scored] * 3
    assert (found.n_expected, found.n_happened) == (pytest.approx(n_steps / 4, abs=0.13), n_happened)


def test_the_interval_holds_95_in_100_resamples_of_twenty_blocks():
    misses = np.linspace(0.1, 0.45, 20)
    by_block, outcome = 1 - misses**2 / 0.25, np.resize([0, 1], 200)
    found = scored(np.abs(outcome - np.repeat(misses, 10)), 0.5, 0.5, outcome)
    error = by_block.std() / np.sqrt(20)
    assert (found.skill_low, found.skill_high) == pytest.approx(
        by_block.mean() + np.array([-1.96, 1.96]) * error, abs=0.2 * error
    )


@pytest.mark.parametrize(("t", "helped"), [(2.56, True), (2.52, False), (-5, False)])
def test_other_series_help_if_the_log_loss_falls_with_a_t_over_the_limit(t, helped):
    gains = 0.02 * (stats.zscore(np.arange(20), ddof=1) + t / np.sqrt(20))
    of_the_truth, outcome = np.repeat(0.5 * np.exp(gains), 2), np.resize([0, 1], 40)
    assert scored(np.where(outcome, of_the_truth, 1 - of_the_truth), 0.5, 0.3, outcome).helped is helped


def test_other_series_that_lower_the_skill_have_not_helped():
    """Alone, the rare extreme is all but ruled out. That costs much log loss, and little squared error."""
    found = scored(0.4, 1e-6, 0.2, np.arange(200) % 10 == 0)
    assert found.skill < found.skill_alone
    assert not found.helped


@pytest.mark.parametrize("run", [1, 50])
def test_the_slope_is_over_all_steps_and_its_error_allows_for_runs(run):
    rng = np.random.default_rng(0)
    log_odds = np.repeat(rng.normal(-1, 2, 4000 // run), run)
    outcome = np.repeat(rng.random(4000 // run), run) < special.expit(0.6 * log_odds - 0.5)
    found = scored(special.expit(log_odds), 0.3, 0.3, outcome, is_calm=log_odds < 0)
    terms = np.column_stack([np.ones(4000), log_odds])
    weights = naive.logistic_fit(terms, outcome, np.ones(4000), 0)[0]
    chance = special.expit(terms @ weights)
    bread = np.linalg.inv((terms.T * chance * (1 - chance)) @ terms)
    scores = (terms * (outcome - chance)[:, None]).reshape(20, -1, 2).sum(axis=1)
    variance = max(bread[1, 1], (bread @ scores.T @ scores @ bread)[1, 1])
    assert (found.slope, found.slope_error) == pytest.approx([weights[1], np.sqrt(variance)], rel=0.01)


def test_the_error_of_a_slope_is_at_least_that_of_independent_steps():
    found = scored(np.resize([0.25] * 4 + [0.75] * 4, 160), 0.5, 0.5, np.resize([1, 0, 0, 0, 1, 1, 1, 0], 160))
    assert (found.slope, found.slope_error) == pytest.approx([1, (160 * 0.25 * 0.75) ** -0.5 / np.log(3)], rel=1e-4)


def test_reliability_groups_the_chances_and_leaves_out_thin_groups():
    chances = np.repeat([0, 0.05, 0.1, 0.19, 0.2, 0.8, 1], [12, 9, 10, 30, 10, 5, 5])
    outcomes = np.concatenate([np.arange(n) < k for n, k in ((12, 0), (9, 1), (40, 6), (10, 4), (10, 9))]) * 1.0
    table = reliability(chances, outcomes)
    expected = [[0, 0, 12], [0.1675, 0.15, 40], [0.2, 0.4, 10], [0.9, 0.9, 10]]
    np.testing.assert_allclose(table[["chance", "happened", "n"]], expected)
    wilson = [stats.binomtest(round(share * n), n).proportion_ci(method="wilson") for _, share, n in expected]
    np.testing.assert_allclose(table[["low", "high"]], wilson, atol=1e-9)


def test_a_warning_is_given_from_its_level_on():
    table = warning_levels(
        np.array([0.5, 0.1, 0.2, 0.2, 0.7, 0.05, 0.3]), np.array([1, 1, 1, 0, 0, 0, 0]), [0.2, 0.5, 0.9]
    )
    assert list(table) == ["chance", "warnings", "caught", "false"]
    np.testing.assert_allclose(table, [[0.2, 5, 2 / 3, 3 / 5], [0.5, 2, 1 / 3, 1 / 2], [0.9, 0, 0, np.nan]])


@pytest.mark.parametrize(("target", "expected"), [("mid", [100, 21.5, 22]), (None, [340, 28.42, 30])])
def test_only_calm_steps_with_a_chance_and_an_outcome_are_verified(target, expected):
    chances, outcomes = by_hand().past.on_calm_steps(target)
    assert [len(chances), chances.sum(), outcomes.sum()] == pytest.approx(expected)


def test_chances_of_exactly_0_and_1_can_be_scored():
    found = scored(np.resize([0, 0.25, 0.75, 1, 0.25], 200), 0.5, 0.5, np.resize([0, 0, 1, 1, 1], 200))
    assert found.skill == pytest.approx(1 - (2 * 0.25**2 + 0.75**2) / (5 * 0.25))
    assert np.isfinite([found.slope, found.slope_error]).all()


def test_ruling_out_an_extreme_that_came_costs_much_but_not_infinitely_much():
    assert scored(0.5, 0, 0.3, np.resize([0, 1], 40)).helped
