"""One target's regression on the shocks of the other series: its terms, its fit and its tests."""

from dataclasses import replace

import numpy as np
import pytest

import naive.direct
from tailwait._inference.direct.evidence import Pairwise
from tailwait._inference.direct.regression import OWN, Design, Regression, fitted
from tailwait._inference.direct.shocks import AlignedMean, shocks_of
from tailwait._inference.direct.values import ValueModels

NO_CYCLE = np.empty(0, int)
N = 1000
EVERY_STEP = np.ones(N, bool)


def design_of(rows, signs=(0, 1, 1, 1)):
    """Term 3 s + k is series s at lag k. Series 0 is the target."""
    row, lag = np.repeat(np.arange(len(rows)), 3), np.tile(np.arange(3), len(rows))
    padded = np.pad(rows, ((0, 0), (2, 0))).astype(np.float32)
    return Design(padded, row, 2 - lag, np.where(row, row, OWN), lag, np.array(signs)[row], 3)


def noise(n_series=4, n_steps=N):
    return np.random.default_rng(0).standard_normal((n_series, n_steps))


def later(values, lag):
    return np.append(np.zeros(lag), np.nan_to_num(values))[: len(values)]


def exactly_correlated(chi_square):
    """A target and a source whose squared correlation, beyond the target's own past, is `chi_square` / N."""
    target, source = noise(2)
    past = np.array([later(target, 1), later(target, 2)])
    own = naive.direct.residual(target, past)
    other = naive.direct.residual(source, np.array([*past, own]))
    source = np.sqrt(chi_square) * own / np.linalg.norm(own) + np.sqrt(N - chi_square) * other / np.linalg.norm(other)
    return design_of(np.array([target, source]))


@pytest.mark.parametrize(
    ("chi_square", "is_clear", "is_chosen"), [(11.9, 0, 0), (12.1, 1, 0), (19.9, 1, 0), (20.1, 1, 1)]
)
def test_a_correlation_is_clear_from_a_chi_square_of_12_and_is_chosen_from_20(chi_square, is_clear, is_chosen):
    fit = Regression(exactly_correlated(chi_square), EVERY_STEP)
    assert fit.plain_correlation(1) == (pytest.approx(np.sqrt(chi_square / N), rel=1e-4) if is_clear else None)
    assert fit.chosen == [1, 2, 3][: 2 + is_chosen]
    assert fit.gain(1) == pytest.approx(chi_square * is_chosen, abs=0.01)


@pytest.mark.parametrize("n_steps", [450, 2000])
@pytest.mark.parametrize("is_volatile", [False, True])
def test_the_test_of_a_source_matches_the_naive_twin(n_steps, is_volatile):
    rows = noise(n_steps=n_steps)
    rows[2] += 0.5 * rows[1]
    rows[1] *= 10  # its largest term is the one that contributes most, whatever the units
    rows[0] += 0.04 * rows[1] + 0.08 * later(rows[1], 2) + 0.6 * later(rows[2], 2) - 0.5 * later(rows[3], 1)
    rows *= 1 + is_volatile * np.sin(np.arange(n_steps) / 40) ** 2
    design, used = design_of(rows, signs=(0, 1, 1, -1)), np.arange(n_steps) % 7 > 0
    fit, columns = Regression(design, used), naive.direct.terms(design, n_steps)[:, used]
    assert sorted(fit.chosen) == [1, 2, 3, 5, 8, 10]
    for series, sign, first_lag, tested, lag in [(1, 1, 0, [3, 5], 2), (1, 1, 2, [5], 2), (3, -1, 1, [10], 1)]:
        correlation, p = naive.direct.block_test(columns, fit.chosen, tested)
        expected = sign, correlation, 3 * p, lag, True  # three lags were tried
        assert fit.evidence(series, sign, first_lag) == pytest.approx(expected, rel=1e-3, abs=0)
    assert fit.evidence(3, -1, first_lag=2) is None
    assert fit.evidence(3, 1, first_lag=0) is None

    past = columns[1:3]
    assert fit.plain_correlation(3) == pytest.approx(-naive.direct.partial_correlation(*columns[[0, 10]], past), 1e-4)
    before, after = (np.sum(naive.direct.residual(columns[0], columns[terms]) ** 2) for terms in ([1, 2], [1, 2, 3, 5]))
    assert fit.gain(1) == pytest.approx(used.sum() * (1 - after / before), rel=1e-4)


@pytest.mark.parametrize(("sign", "chosen"), [(1, []), (-1, [4]), (0, [4])])
def test_a_term_is_chosen_only_with_the_sign_of_its_pair(sign, chosen):
    rows = noise(2)
    rows[0] -= later(rows[1], 1)
    assert Regression(design_of(rows, signs=(0, sign)), EVERY_STEP).chosen == [1, 2, *chosen]


def test_a_source_that_later_terms_explain_has_no_evidence():
    rows = noise()
    rows[1] = rows[2] + rows[3] + 0.5 * rows[1]
    rows[0] += rows[2] + rows[3] + 0.1 * rows[1]
    fit = Regression(design_of(rows), EVERY_STEP)
    assert (fit.chosen[2], sorted(fit.chosen[3:])) == (3, [6, 9])
    assert [fit.evidence(series, 1, 0) is None for series in (1, 2, 3)] == [True, False, False]


@pytest.mark.filterwarnings("error")
def test_copies_add_nothing():
    rows = noise()
    rows[0] = rows[2] = rows[1]
    fit = Regression(design_of(rows), EVERY_STEP)
    assert (fit.chosen, fit.evidence(1, 1, 0).partial_correlation) == ([1, 2, 3], pytest.approx(1))
    rows[0] = 0
    fit = Regression(design_of(rows), EVERY_STEP)
    assert (fit.chosen, fit.gain(1), fit.plain_correlation(1)) == ([], 0, None)


@pytest.mark.parametrize(("difference", "n_chosen"), [(0.005, 1), (0.02, 2)])
def test_a_near_copy_of_a_chosen_series_is_not_added(difference, n_chosen):
    rows = noise(3)
    rows[0] += rows[1] + rows[2]
    rows[2] = rows[1] + difference * rows[2]
    assert len(Regression(design_of(rows, signs=(0, 0, 0)), EVERY_STEP).chosen) == 2 + n_chosen


def test_a_peak_term_is_the_excess_of_its_term_over_2():
    design, terms = design_of(noise(), signs=(0, 1, 1, -1)), np.array([11, 4, 5])
    more = design.with_peaks_of(terms)
    columns = naive.direct.terms(design, N)
    np.testing.assert_allclose(naive.direct.terms(more, N), [*columns, *np.maximum(columns[terms] - 2, 0)], atol=1e-6)
    assert np.transpose([more.series, more.lag, more.sign])[12:].tolist() == [[3, 2, -1], [1, 1, 1], [1, 2, 1]]


@pytest.mark.parametrize(("second_source", "are_offered"), [(0, False), (1, True)])
def test_peaks_are_offered_if_two_series_were_chosen(second_source, are_offered):
    rows = noise(3)
    rows[0] += 20 * np.maximum(later(rows[1], 1) - 2, 0) + second_source * 0.5 * rows[2]
    design = design_of(rows)
    assert (max(fitted(design, EVERY_STEP).chosen) >= len(design.row)) == are_offered


def test_the_lag_is_that_of_the_term_that_explains_most_and_not_of_the_largest_coefficient():
    rows = noise(2)
    rows[0] += 0.8 * later(rows[1], 1) + 5 * np.maximum(later(rows[1], 2) - 2, 0)
    fit = Regression(design_of(rows).with_peaks_of(np.array([5])), EVERY_STEP)
    assert (fit.chosen, fit.evidence(1, 1, 0).lag) == ([1, 2, 4, 6], 1)


def models_of(shocks, significant, **changes):
    return replace(ValueModels(shocks, {}, 1, significant, [], None, NO_CYCLE, 0), **changes)


def pair(lag, window=None, sign=1):
    return Pairwise(sign, 0.5, lag, window or (lag, lag))


def assert_terms(design, always, candidates):
    """Each term is given as its series, its values before they are lagged, its lag and its sign."""
    terms = always + candidates
    assert design.n_always == len(always)
    assert list(zip(design.series, design.lag, design.sign, strict=True)) == [(s, k, sign) for s, _, k, sign in terms]
    expected = [np.roll(np.pad(np.nan_to_num(values), 40), lag)[40:-40] for _, values, lag, _ in terms]
    np.testing.assert_allclose(naive.direct.terms(design, len(expected[0])), expected, atol=1e-5)


def at_lags(series, values, lags, sign=0):
    return [(series, values, lag, sign) for lag in lags]


def own_terms(values):
    return at_lags(OWN, values, range(4)) + at_lags(OWN, np.ones(len(values)), [0])


@pytest.mark.parametrize(
    ("found", "span", "lags", "summed"),
    [
        (pair(0), 1, range(5), None),
        (pair(9, (8, 10), sign=-1), 1, [*range(5), 8, 9, 10], None),
        (pair(9, (8, 11), sign=-1), 1, [*range(5), 8, 9, 10], range(8, 12)),
        (pair(2, (0, 4)), 1, range(5), None),
        (pair(4, (0, 5)), 1, range(6), range(1, 6)),
        (pair(35, (23, 50)), 4, [*range(5), 8, 9, 10], range(6, 13)),
        (Pairwise(-1, 0.5), 1, range(31), None),
    ],
)
def test_a_source_is_tried_at_short_lags_around_its_own_and_summed_over_a_wide_window(found, span, lags, summed):
    shocks = noise(2, 60)
    shocks[:, 20] = np.nan
    candidates = at_lags(0, shocks[0], lags, found.sign)
    if summed:
        total = sum(later(shocks[0], lag - summed[0]) for lag in summed)
        candidates += at_lags(0, total / np.sqrt(len(summed)), summed[:1], found.sign)
    assert_terms(models_of(shocks, {(0, 1): found}, span=span)._design(1), own_terms(shocks[1]), candidates)


def test_the_target_of_a_pair_is_tried_as_its_source_at_short_lags_only():
    shocks = noise(4, 60)
    models = models_of(shocks, {(3, 1): pair(9, (5, 20), sign=-1)})
    assert models.targets() == [1, 3]
    assert_terms(models._design(3), own_terms(shocks[3]), at_lags(1, shocks[1], range(5), -1))


@pytest.mark.parametrize("delay", [-3, 2])
def test_drivers_are_always_in_at_short_lags_and_the_mean_at_the_targets_delay(delay):
    shocks, opposite, cycles = noise(4, 60), np.arange(60.0), np.arange(0, 60, 6)
    mean = AlignedMean(shocks[:3])
    mean.delays = [0, delay, 1]
    how = {"drivers": [1, 2, 3], "opposites": {3: opposite}, "mean": mean, "cycle_starts": cycles}
    design = models_of(shocks, {(0, 1): pair(1)}, **how)._design(1)
    always, candidates = own_terms(shocks[1]), []
    for driver, values in ((2, shocks[2]), (3, shocks[3]), (3, opposite)):
        always += at_lags(driver, values, range(4))
        candidates += at_lags(driver, values, range(4, 31))
    for total in (mean.total, -mean.total):
        always += at_lags(4, shocks_of(total, cycles), range(delay, delay + 4))
    assert_terms(design, always, candidates + at_lags(0, shocks[0], range(5), 1))


@pytest.mark.parametrize(("span", "first_lag", "lags"), [(1, 0, [2, 0]), (1, 1, [2, None]), (3, 1, [6, 0])])
def test_lags_come_back_in_steps_and_the_same_step_can_be_skipped(span, first_lag, lags):
    shocks = noise()
    shocks[0] += later(shocks[1], 2) - shocks[2]
    significant = {(1, 0): pair(2 * span), (2, 0): pair(0, sign=-1), (3, 0): pair(1)}
    model = models_of(shocks, significant, span=span, first_lag=first_lag).of(0)
    assert [one and one.lag for one in model.evidence.values()] == [*lags, None]
    assert model.plain_correlations == pytest.approx({1: 3**-0.5, 2: 3**-0.5}, abs=0.05)
    assert (model.explained, model.drivers) == ({1, 2}, [])


def test_the_drivers_that_matter_are_listed_with_the_largest_first():
    shocks = noise(6)
    mean = AlignedMean([shocks[5]])
    shocks[0] += 0.5 * shocks[2] + 2 * later(shocks[3], 9) + shocks[5]
    assert models_of(shocks[:5], {(1, 0): pair(1)}, drivers=[0, 2, 3, 4], mean=mean).of(0).drivers == [3, 5, 2]


@pytest.mark.parametrize(("n_observed", "is_checked"), [(500, None), (200, False)])
def test_a_source_is_tested_again_where_a_partly_missing_series_could_explain_it(n_observed, is_checked):
    shocks = noise(3)
    shocks[1] += later(shocks[0], 1)
    shocks[2] += later(shocks[1], 1)
    shocks[1, n_observed:] = np.nan
    evidence = models_of(shocks, {(0, 1): pair(1), (1, 2): pair(1), (0, 2): pair(2)}).of(2).evidence
    assert (evidence[0] and evidence[0].is_checked) is is_checked
    assert evidence[1].is_checked
    assert evidence[1].partial_correlation == pytest.approx(np.sqrt(2 / 3), abs=0.05)  # as where it is observed


def test_the_steps_at_which_the_target_is_missing_do_not_dilute_a_link():
    shocks = noise(2)
    shocks[1] += later(shocks[0], 1)
    shocks[1, 500:] = np.nan
    assert models_of(shocks, {(0, 1): pair(1)}).of(1).evidence[0].partial_correlation == pytest.approx(0.707, abs=0.05)
    shocks[0, :200] = np.nan
    assert models_of(shocks, {(0, 1): pair(1)}).of(1).evidence[0].partial_correlation == pytest.approx(0.707, abs=0.05)
