"""The sums and fits behind the direct links, against dense twins."""

import numpy as np
import pytest

from naive import direct as naive
from tailwait._inference.direct import scores, selection
from tailwait._inference.direct.algebra import between, swept
from tailwait._inference.direct.scores import Scores, tail_scores
from tailwait._inference.direct.terms import Products, Term, as_rows, cross
from tailwait._inference.direct.trains import Trains

N, REACH, NO_CYCLE = 600, 9, np.empty(0, np.int64)


@pytest.fixture(params=range(4))
def rng(request):
    return np.random.default_rng(request.param)


def chain(rng):
    rows = rng.integers(-300, 300, (3, N)).astype(float)
    rows[1] += np.roll(rows[0], 2)
    rows[2] += np.roll(rows[1], 1) + np.roll(rows[1], 5)
    return rows


def some_terms(rng, n_series, earliest=0):
    lags = np.sort(rng.integers(earliest, REACH + 1, (12, 2)))
    return [Term(0, 0, 0), *(Term(int(rng.integers(n_series)), *ends) for ends in lags.tolist())]


def products_of(rows, mean=-1):
    return Products.of(np.pad(naive.lagged(rows, REACH), ((0, 0), (0, 0), (1, 0))), mean)


def test_lagged_products_of_scores_are_exact_however_the_record_is_cut(rng, monkeypatch):
    monkeypatch.setattr(scores, "_CELLS_AT_ONCE", 1)
    rows, out = chain(rng), np.zeros((3, 3, REACH + 1))
    Scores.of(list(rows), 3).fill_lagged(out)
    np.testing.assert_array_equal(out, naive.lagged(rows, REACH))


def test_windows_cross_as_their_columns_do_and_the_mean_leaves_out_the_target(rng):
    rows, terms = chain(rng), some_terms(rng, 4)
    found = cross(products_of(np.vstack([rows, rows.sum(axis=0)]), 3), 0, as_rows(terms), as_rows(terms))
    dense = naive.columns(np.vstack([rows, rows[1:].sum(axis=0)]), terms)
    np.testing.assert_array_equal(found, dense @ dense.T)


def test_block_products_of_scores(rng):
    rows, terms = chain(rng), some_terms(rng, 4, -REACH)
    dense = naive.columns(np.vstack([rows, rows[1:].sum(axis=0)]), terms)[:, naive.PAD : -naive.PAD]
    expected = [block @ block.T for block in np.split(np.vstack([dense, np.ones(N)]), 5, axis=1)]
    np.testing.assert_array_equal(Scores.of(list(rows), 3).by_block(terms, 5, terms), expected)


def test_event_products_need_no_dense_table(rng):
    steps = [np.flatnonzero(rng.random(N) < rate) for rate in (0.3, 0.05, 0.01)]
    trains, rows, out = Trains(steps, N, 3, NO_CYCLE), naive.dense(steps, N), np.zeros((3, 3, REACH + 1))
    trains.fill_lagged(out)
    by_chance = np.outer(rows.sum(axis=1), rows.mean(axis=1))
    np.testing.assert_allclose(out + by_chance[:, :, None], naive.lagged(rows, REACH), atol=1e-9)
    terms = some_terms(rng, 4, -REACH)
    dense = naive.columns(np.vstack([rows, rows[1:].sum(axis=0)]), terms)
    dense = np.vstack([dense, np.pad(np.ones(N), naive.PAD)])
    total = trains.by_block(terms, 7, terms).sum(axis=0)
    np.testing.assert_array_equal(total[:-1, :-1], dense[:-1] @ dense[:-1].T)
    np.testing.assert_array_equal(total[-1], dense.sum(axis=1))


def test_sweeping_is_least_squares_and_skips_a_copy(rng):
    rows = rng.standard_normal((5, 40))
    rows[4] = rows[2] - rows[3]
    fit, left = swept(rows @ rows.T, np.array([2, 3, 4])), [naive.residual(row, rows[2:4]) for row in rows[:2]]
    assert fit[0, 1] == pytest.approx(left[0] @ left[1])
    np.testing.assert_allclose(fit[0, 2:], [*np.linalg.lstsq(rows[2:4].T, rows[0])[0], 0])
    blocks, (u, v) = rng.standard_normal((3, 5, 5)), rng.standard_normal((2, 5))
    np.testing.assert_allclose(between(blocks, u, v), u @ blocks @ v)


def test_forward_selection(rng):
    rows = chain(rng)
    terms = [(2, 0, 0), (2, 1, 1), *((s, lag, lag + more) for s in (0, 1) for lag in range(7) for more in (0, 2))]
    chosen, _ = selection.add_terms(products_of(rows), 2, as_rows(terms), 0, 1, N, False)
    assert list(chosen) == naive.forward(naive.columns(rows, terms), 1, N, selection._LEAST_GAIN)
    assert {(1, 1, 1), (1, 5, 5)} <= {terms[k] for k in chosen}


def test_scores_see_only_ranks_in_the_upper_half_and_drop_a_cycle():
    values = np.array([5, 1, np.nan, 2, 900, 3, 7.0])
    found = tail_scores(values, NO_CYCLE)
    np.testing.assert_array_equal(found, tail_scores(np.log(values), NO_CYCLE))
    assert found[1] == found[3] == found[5] < found[0] < found[6] < found[4]
    assert np.isnan(found[2])
    assert not tail_scores(np.tile([0, 0, 9, 1.0], 10), np.arange(0, 40, 4)).any()
