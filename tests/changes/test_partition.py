"""Sharing a record's steps out among sets, and cutting those into blocks."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from change_samples import NO_GAPS
from tailwait._events.partition import NO_PART, Partition


def test_each_step_is_in_the_part_whose_intervals_hold_it():
    parts = Partition.of([np.array([[5, 7], [7, 8]]), np.array([[1, 3], [8, 9]])], 10)
    assert parts.at(np.arange(10)).tolist() == [-1, 1, 1, -1, -1, 0, 0, 0, 1, -1]
    assert parts.intervals(NO_PART).tolist() == [[0, 1], [3, 5], [9, 10]]
    assert (parts.lengths(NO_GAPS).tolist(), parts.lengths(np.array([0, 2, 4, 7])).tolist()) == ([3, 3], [1, 2])


@settings(max_examples=40)
@given(st.lists(st.integers(-1, 2), min_size=20, max_size=20), st.integers(3, 40), st.booleans())
def test_cutting_keeps_every_step_in_its_part_and_evens_the_pieces(runs, length, whole):
    part_of, gaps = np.repeat([0, 1, 2, *runs], 7), np.array([30, 41, 100, 103])
    edges = [np.flatnonzero(np.diff(part_of == part, prepend=False, append=False)).reshape(-1, 2) for part in range(3)]
    pieces, parents = Partition.of(edges, len(part_of)).cut(length, gaps, 2 if whole else np.inf)
    piece_of = pieces.at(np.arange(len(part_of)))
    assert np.array_equal(np.append(parents, NO_PART)[piece_of], part_of)
    seen = np.delete(piece_of, np.r_[30:41, 100:103])
    assert np.array_equal(pieces.lengths(gaps), np.bincount(seen[seen >= 0], minlength=len(parents)))
    for part, own in enumerate(edges):
        if whole and len(own) >= 2:
            assert all(len(set(piece_of[start:stop])) == 1 for start, stop in own)
        else:
            assert np.ptp(pieces.lengths(gaps)[parents == part]) <= 1


def test_a_cut_between_stretches_goes_to_the_nearest_edge():
    """Thirds of the 90 steps would end 2 steps into the third stretch, and 2 steps before the end of the fourth."""
    starts = 100 * np.arange(6)
    stretches = np.column_stack([starts, starts + np.array([14, 14, 17, 17, 14, 14])])
    pieces, _ = Partition.of([stretches], 600).cut(30, np.empty(0, int), 6)
    assert pieces.at(starts).tolist() == [0, 0, 1, 1, 2, 2]


@pytest.mark.parametrize(
    ("length", "gaps", "edges"),
    [
        (41, [], [0, 50, 100]),
        (39, [], [0, 33, 67, 100]),
        (300, [], [0, 100]),
        (20, [10, 40, 50, 60], [0, 60, 80, 100]),
    ],
)
def test_the_number_of_pieces_is_the_nearest_and_each_begins_at_an_observed_step(length, gaps, edges):
    pieces, _ = Partition.of([np.array([[0, 100]])], 100).cut(length, np.array(gaps, int))
    assert pieces.edges.tolist() == edges


@pytest.mark.parametrize(
    ("gaps", "length", "expected"),
    [
        ([], 4, [0, 1, 2, 3]),
        ([0, 10], 4, [0, 0, 1, 2]),
        ([60, 70], 4, [0, 1, 2, 2]),
        ([20, 30], 4, [0, 1, 1, 2]),
        ([0, 10], 15, [0, 0, 1, 1]),
    ],
)
def test_a_stretch_without_observed_steps_is_no_piece_by_itself(gaps, length, expected):
    starts = np.array([0, 20, 40, 60])
    pieces, _ = Partition.of([np.column_stack([starts, starts + 10])], 80).cut(length, np.array(gaps, int), 4)
    assert pieces.at(starts).tolist() == expected
