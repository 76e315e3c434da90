"""Whose rate of events moved, and which further measures of strength that brings in."""

import numpy as np
import pytest

from tailwait._inference.change.measures import Moved, Rates, further_measures
from tailwait._inference.change.tallies import Tallies

IS_LATE, ZIGZAG = np.arange(16) >= 8, np.resize([1, -1], 16)
NOISY = 10_000 + 5000 * ZIGZAG
"""A series beside which no move shows in the total."""


def counts(move, t):
    """About 100 in each early block. The late blocks differ by this share, with this value of Welch's t."""
    return 100 * (1 + move * IS_LATE) + ZIGZAG * 100 * abs(move) / (t * np.sqrt(2 / 7))


def moved(*series, excess=0, n_contrasts=1, observed=250):
    """Whether the source and the target of the pair from the second series to the first have moved."""
    rates = Rates(np.array(series), np.zeros((len(series), 16)) + observed)
    no_contrast = (np.arange(16) % 4 < 2, np.arange(16) % 4 >= 2)
    contrasts = [(IS_LATE, ~IS_LATE)] + [no_contrast] * (n_contrasts - 1)
    return tuple(end.item() for end in rates.moved(np.array([1]), np.array([0]), np.zeros((1, 16)) + excess, contrasts))


STEADY = 100 + ZIGZAG


@pytest.mark.parametrize(
    ("move", "t", "has_moved"),
    [(0.2, 1.91, True), (0.2, 1.89, False), (-0.2, 1.91, True), (0.051, 9, True), (0.049, 9, False), (-0.051, 9, True)],
)
def test_a_rate_has_moved_if_it_differs_by_5_percent_with_a_t_of_1_9(move, t, has_moved):
    assert moved(STEADY, counts(move, t), NOISY) == (has_moved, False)
    assert moved(counts(move, t), STEADY, NOISY) == (False, has_moved)


@pytest.mark.parametrize(("t", "has_moved"), [(2.26, True), (2.23, False)])
def test_more_contrasts_need_a_larger_t(t, has_moved):
    """Four of them need 1.9 + log(4) / 4."""
    assert moved(STEADY, counts(0.2, t), NOISY, n_contrasts=4) == (has_moved, False)


@pytest.mark.parametrize(("t", "has_moved"), [(2.51, True), (2.49, False)])
def test_a_move_that_is_clear_in_the_total_counts_for_all(t, has_moved):
    assert moved(np.full(16, 10), np.full(16, 10), counts(0.2, t)) == (has_moved, has_moved)


def test_a_target_that_gains_only_the_events_of_the_link_has_not_moved():
    assert moved(STEADY + 30 * IS_LATE, STEADY, NOISY, excess=30 * IS_LATE) == (False, False)
    assert moved(STEADY, STEADY, NOISY, excess=30 * IS_LATE) == (False, False)


def test_fewer_events_in_fewer_observed_steps_are_no_move():
    share = np.array([np.where(IS_LATE, 0.5, 1), np.ones(16)])
    assert moved(STEADY * share[0], STEADY, observed=250 * share) == (False, False)
    # What is left of the target's events beyond the link is steady only in its own observed steps.
    gained = (STEADY + 30 * IS_LATE) * share[0]
    assert moved(gained, STEADY, NOISY, excess=15 * IS_LATE, observed=250 * share[[0, 1, 1]]) == (False, False)


def test_each_move_brings_in_the_measures_that_it_leaves_alone():
    def tallies(*totals):
        return Tallies(*(np.full((5, 1), float(total)) for total in totals))

    plain, extremes, pair = tallies(100, 50, 20, 60, 0, 0), tallies(300, 30, 9, 9, 0, 0), np.arange(5)
    spells, rates = Moved(pair == 3, pair == 4), Moved(pair == 1, pair == 2)
    measures = further_measures(plain, extremes, spells, rates)
    assert np.hstack([one.numerator / one.denominator for one in measures]).tolist() == [
        [0.3, 0.3, 0.3, 0.3],
        [30 / 60, 0.3, 0.3, 0.3],
        [0.3, 30 / 80, 30 / 20, 0.3],
        [0.3, 0.3, 0.3, 30 / 300],
        [0.3, 0.3, 0.3, 30 / 300],
    ]
    assert all((one.size == 100).all() for one in measures)
    assert len(further_measures(plain, None, spells, rates)) == 3
