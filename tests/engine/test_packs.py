"""Arithmetic on packs, against NumPy's."""

import numba
import numpy as np
import pytest

from tailwait._packs import PACK, load, plus, repeated, store, table_for, times


@numba.njit
def combine(table, factor, out):
    store(out, 1, 3, plus(times(load(table, 2, 5), repeated(factor)), load(table, 0, 1)))


@pytest.mark.parametrize("kind", [np.float32, np.float64])
def test_packs_give_numpys_bits_and_touch_nothing_else(kind):
    table = np.random.default_rng(0).normal(size=(3, PACK + 7)).astype(kind)
    out, expected = np.zeros((2, *table.shape), kind)
    combine(table, kind(0.3), out)
    expected[1, 3 : 3 + PACK] = table[2, 5 : 5 + PACK] * kind(0.3) + table[0, 1 : 1 + PACK]
    np.testing.assert_array_equal(out, expected)


@pytest.mark.parametrize(("columns", "packs"), [(1, 1), (PACK, 1), (PACK + 1, 2)])
def test_a_table_holds_whole_packs_from_a_cache_line_on(columns, packs):
    table = table_for(3, columns, np.dtype(float))
    assert (table.shape, table.ctypes.data % 64) == ((3, packs * PACK), 0)
