"""The classical measures on values few enough to count."""

import numpy as np

from tailwait._inference.paper.classical import block_maxima, chi_matrix


def test_a_block_may_miss_a_fifth_of_its_values_and_no_more():
    values = np.arange(33.0)
    values[[8, 9, 10, 11, 12]] = np.nan
    np.testing.assert_array_equal(block_maxima(values, 10), [7, np.nan, 29])


def test_chi_counts_values_above_the_quantile_and_not_those_at_it():
    values = np.array([[1, 2, 3, 4, 5], [1, 2, 5, 3, 4]], float)
    np.testing.assert_array_equal(chi_matrix(values, 0.5, 0), [[1, 0.5], [0.5, 1]])


def test_each_series_can_have_its_own_quantile():
    values = np.array([[1, 2, 3, 4, 5], [1, 2, 3, 4, 5]], float)
    np.testing.assert_array_equal(chi_matrix(values, np.array([0.25, 0.75]), 0), [[1, 1 / 3], [1, 1]])
