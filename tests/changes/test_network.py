"""The test of the whole network, and the search for a date."""

from itertools import combinations
from types import SimpleNamespace

import numpy as np
import pytest

from naive import changes as naive
from tailwait._inference.change import network
from tailwait._inference.change.ratios import Ratio


def points(n_blocks, shift=0.0, first_late=0, n_rows=3):
    """(blocks, rows): noise with mean 0, which is shifted from one block on."""
    noise = np.random.default_rng(0).normal(size=(n_blocks, n_rows))
    noise[first_late:] += shift
    return noise - noise.mean(axis=0)


def test_the_network_statistics_match_the_naive_twin():
    rng, blocks = np.random.default_rng(0), points(20)
    labels, order, splits = rng.permutation(np.arange(20) % 3), rng.permutation(20), np.array([4, 9, 16])
    gram = blocks @ blocks.T
    assert network._between_sets(gram, labels[None])[0] == pytest.approx(naive.distance_between(blocks, labels))
    expected = [naive.distance_between(blocks[order], np.arange(20) >= split) for split in splits]
    assert network._at_splits(gram, order[None], splits)[0] == pytest.approx(expected)


def test_residuals_are_from_the_ratio_of_all_blocks_and_have_length_one():
    events, followed = np.array([[10.0, 20, 30, 40], [0, 0, 0, 0]]), np.array([[8.0, 11, 15, 16], [1, 1, 1, 1]])
    chosen = np.array([[False, False, False, True], [False, True, False, False]])
    residuals, departures = network.residuals_of([Ratio(followed, events, events)], chosen)
    np.testing.assert_allclose(residuals, np.array([[3, 1, 0, -4], [0, 0, 0, 0]]) / np.sqrt(26), atol=1e-12)
    assert departures == pytest.approx([4 / np.sqrt(26) / np.sqrt(1 / 4 * 3 / 4), 0])


def test_each_pair_uses_the_measure_that_departs_least():
    ones, step, zigzag = np.ones((2, 4)), [1.0, 1, -1, -1], [3.0, -1, 1, -3]
    measures = [Ratio(np.array(rows), ones, ones) for rows in ([step, zigzag], [zigzag, step])]
    residuals, departures = network.residuals_of(measures, np.array([[False, False, True, True]]))
    np.testing.assert_allclose(residuals, np.array([zigzag, zigzag]) / np.sqrt(20))
    assert departures == pytest.approx([4 / np.sqrt(20)] * 2)


def test_the_p_value_is_the_share_of_all_labellings_that_differ_as_much():
    blocks, labels = points(7, 0.7, 4), (np.arange(7) >= 4).astype(int)
    every = [naive.distance_between(blocks, np.isin(np.arange(7), late)) for late in combinations(range(7), 3)]
    exact = np.mean(np.array(every) >= every[-1])
    found = network.p_between_sets(blocks @ blocks.T, labels, np.random.default_rng(0))
    assert found == pytest.approx(exact, abs=4 * np.sqrt(exact * (1 - exact) / 2000))


@pytest.mark.parametrize(("size", "p"), [(1, 0.0005), (0, 1)])
def test_the_p_value_lies_between_1_in_2000_and_1(size, p):
    blocks = size * points(40, 9, 20)
    assert network.p_between_sets(blocks @ blocks.T, np.arange(40) // 20, np.random.default_rng(0)) == p


@pytest.mark.parametrize(("n_blocks", "first", "last"), [(24, 4, 20), (44, 4, 40), (46, 5, 41), (200, 20, 180)])
def test_a_split_leaves_a_tenth_or_four_blocks_on_each_side(n_blocks, first, last):
    assert network.splits_of(n_blocks).tolist() == list(range(first, last + 1))
    assert network.later_blocks(n_blocks).argmax(axis=1).tolist() == list(range(first, last + 1))


def test_a_clear_change_is_split_at_its_block():
    blocks = points(20, 9, 13)
    split = network.best_split(blocks @ blocks.T, np.random.default_rng(0))
    assert (split.p <= 0.001, *split[1:]) == (True, 13, 13, 13)


def test_the_search_is_repeated_in_every_permutation_and_every_resample(monkeypatch):
    monkeypatch.setattr(network, "PERMUTATIONS", 39)
    monkeypatch.setattr(network, "_RESAMPLES", 101)
    blocks, rng, draws = points(16, 0.25, 7, n_rows=40), np.random.default_rng(0), []

    def noted(draw):
        return lambda *arguments, **keywords: draws.append(draw(*arguments, **keywords)) or draws[-1]

    gram, splits = blocks @ blocks.T, np.arange(4, 13)
    split = network.best_split(gram, SimpleNamespace(permuted=noted(rng.permuted), integers=noted(rng.integers)))
    orders, earlier, later = draws
    assert (np.sort(orders) == np.arange(16)).all()
    assert len(np.unique(orders, axis=0)) == 39
    real = [naive.distance_between(blocks, np.arange(16) >= one) for one in splits]
    n_hits = np.sum(network._at_splits(gram, orders, splits).max(axis=1) >= max(real))
    assert (split.block, split.p) == (splits[np.argmax(real)], (1 + n_hits) / 40)
    for drawn, side in ((earlier, range(split.block)), (later, range(split.block, 16))):
        assert (np.unique(drawn).tolist(), drawn.shape) == (list(side), (101, len(side)))
    gram = network._as_if_distinct(gram, split.block)
    found = np.sort(splits[network._at_splits(gram, np.hstack([earlier, later]), splits).argmax(axis=1)])
    assert (split.earliest, split.latest) == (found[5], found[95])
    assert split.earliest < split.latest


@pytest.mark.parametrize("seed", range(8))
def test_the_date_is_the_posterior_median_for_the_rows_that_changed_most(seed):
    rows = np.random.default_rng(seed).normal(size=(6, 60)) + np.outer([0.5, -0.5, 0.2, 0, 0, 0], np.arange(60) >= 25)
    rows -= rows.mean(axis=1, keepdims=True)
    changes = rows[:, 30:].sum(axis=1)
    series = sum(
        change * row for change, row in zip(changes, rows, strict=True) if abs(change) >= 0.6 * max(abs(changes))
    )
    assert network.refined_split(rows, 30) == naive.likeliest_split(series, range(6, 55))


@pytest.mark.parametrize(("size", "expected"), [(1, 150), (0, 200)])
def test_a_perfect_step_is_dated_exactly_and_no_step_in_the_middle(size, expected):
    step = size * (np.arange(400) >= 150)[None]
    assert network.refined_split(step - step.mean(), 160) == expected


def test_a_block_that_is_drawn_twice_counts_as_two_of_its_side():
    blocks = np.array([1.0, 2, 3, 10, 20])
    expected = np.outer(blocks, blocks)
    np.fill_diagonal(expected, [2.5, 4, 4.5, 200, 200])
    np.testing.assert_allclose(network._as_if_distinct(np.outer(blocks, blocks), 3), expected)
