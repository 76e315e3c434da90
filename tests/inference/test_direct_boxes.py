"""Narrow peaks and dips on a smooth correlogram, against a fit with dense matrices."""

import numpy as np
import pytest
from scipy import stats

import naive.direct
from tailwait._inference.direct.boxes import Box, BoxFinder

FINDER = BoxFinder(5)
BINS = np.arange(-35, 36)
EVEN = np.ones(len(BINS))
PENALTY = 200.0


def between(first, last):
    return (first <= BINS) & (last >= BINS)


def correlogram(exposure=EVEN, gains=1, width=12, clumps=1):
    """A noisy hump. With `clumps`, the counts come so many at a time."""
    rate = (60 + 60 * np.exp(-(((BINS - 3) / width) ** 2))) * exposure / exposure.max() * gains
    return clumps * np.random.default_rng(0).poisson(rate / clumps).astype(float)


def naive_box(counts, exposure, ends=None):
    """The clearest box, or the one with these ends."""
    exposure, weight = exposure / exposure.max(), PENALTY * counts.mean()
    log_rate, information = naive.direct.smooth_curve(counts, exposure, weight)
    fitted = exposure * np.exp(log_rate)
    chi_squares = naive.direct.box_chi_squares(counts, fitted, information, 5)
    ends = ends or max(chi_squares, key=chi_squares.get)
    far = ~between(-5, 5)
    dispersion = max(1, np.sum((counts - fitted)[far] ** 2) / fitted[far].sum())
    p = min(1, len(chi_squares) * stats.chi2.sf(chi_squares[ends] / dispersion, 1))
    inside = between(*ends)
    around = naive.direct.smooth_curve(counts * ~inside, exposure * ~inside, weight)[0]
    return Box(*ends, counts[inside].sum(), np.sum((exposure * np.exp(around))[inside]), p)


def assert_same(box, expected):
    assert box[:4] == pytest.approx(expected[:4], rel=1e-3)
    assert np.log(box.p) == pytest.approx(np.log(expected.p), rel=0.005, abs=0.01)


@pytest.mark.parametrize(
    ("ends", "gain", "clumps"), [((5, 5), 1.7, 1), ((-5, -2), 0.6, 1), ((1, 2), 2.2, 3), ((2, 5), 1.6, 1)]
)
def test_the_clearest_box_matches_the_naive_twin(ends, gain, clumps):
    exposure = 500.0 - 4 * np.abs(BINS - 10)
    exposure[:3] = 0
    counts = correlogram(exposure, np.where(between(*ends), gain, 1), clumps=clumps)
    [box] = FINDER.boxes(counts, exposure, PENALTY, 0.05)
    assert box[:2] == ends
    assert_same(box, naive_box(counts, exposure))
    assert_same(FINDER.tested(box, counts, exposure, PENALTY), box)
    assert not list(FINDER.boxes(counts, exposure, PENALTY, 0.9 * box.p))


def test_each_further_box_is_found_without_the_lags_of_the_clearer_ones_and_three_is_the_most():
    gains = np.select([BINS == -4, BINS == -1, BINS == 2, BINS == 5], [4, 6, 3, 2], 1)
    counts = correlogram(gains=gains)
    boxes = list(FINDER.boxes(counts, EVEN, PENALTY, 0.05))
    assert [box[:2] for box in boxes] == [(-1, -1), (-4, -4), (2, 2)]
    assert_same(boxes[1], naive_box(counts * (BINS != -1), EVEN * (BINS != -1)))


def test_a_box_is_tested_again_at_its_own_lags():
    counts, box = correlogram(gains=np.select([BINS == -3, BINS == 2], [2, 1.5], 1)), Box(2, 3, 0, 0, 0)
    assert_same(FINDER.tested(box, counts, 7 * EVEN, PENALTY), naive_box(counts, EVEN, (2, 3)))
    assert FINDER.tested(box, correlogram(), EVEN, PENALTY).p == 1


def test_no_box_rests_on_one_count_or_on_a_lag_that_was_not_observed():
    box, nothing, single = Box(2, 3, 9, 1, 0), Box(2, 3, 0, 0, 1), 1.0 * (BINS == 2)
    assert not list(FINDER.boxes(single, EVEN, PENALTY, 1))
    assert FINDER.tested(box, single, EVEN, PENALTY) == nothing
    lone = FINDER.tested(box, 2 * single, EVEN, PENALTY)
    assert (lone.observed, lone.expected) == pytest.approx((2, 2 * 0.5 / len(BINS)))  # half a count over all lags
    assert FINDER.tested(box, correlogram() * (BINS != 3), EVEN * (BINS != 3), PENALTY) == nothing


def naive_likelihood(counts, exposure, penalty):
    weight = penalty * counts.mean()
    log_rate, information = naive.direct.smooth_curve(counts, exposure, weight)
    fitted = exposure * np.exp(log_rate)
    fit = stats.poisson.logpmf(counts, fitted).sum() - weight * np.sum(np.diff(log_rate, 2) ** 2) / 2
    volume = ((len(counts) - 2) * np.log(weight) - np.linalg.slogdet(information)[1]) / 2
    return fit + volume + max(naive.direct.box_chi_squares(counts, fitted, information, 5).values()) / 2


@pytest.mark.parametrize("width", [7, 12, 25])
def test_the_penalty_is_somewhat_under_the_one_with_the_highest_marginal_likelihood(width):
    exposure = 1 - np.abs(BINS) / 70
    counts = correlogram(exposure, np.where(BINS == 2, 2, 1), width)
    best = max(30 * 2.0 ** np.arange(13), key=lambda penalty: naive_likelihood(counts, exposure, penalty))
    assert FINDER.best_penalty([0 * EVEN, counts], [EVEN, 300 * exposure]) == pytest.approx(0.7 * best)
