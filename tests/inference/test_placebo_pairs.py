"""The placebo's moves, its pairs and its alarm, on inputs small enough to work out by hand."""

from itertools import product

import numpy as np
import pytest
from scipy import stats

from event_trains import at_rate, dated, trading_days, train
from tailwait._axis import TimeAxis
from tailwait._events.record import Record
from tailwait._inference.significance.placebo import Shifts, outcome, placebo_pairs


@pytest.mark.parametrize(
    ("axis", "cycle", "inner", "sizes", "circle"),
    [
        (TimeAxis(450), 100, 1, [100, 200, 300], 400),
        (TimeAxis(399), 100, 1, [100, 200, 300], 399),
        (TimeAxis(398), 100, 1, [100, 200], 300),
        (TimeAxis(10_000), 100, 1, range(400, 10_000, 400), 10_000),
        (TimeAxis(999), 1, 1, range(40, 1000, 40), 999),
        (dated(1095), 365.25, 1, [366, 732], 1098),
        (dated(1463), 365.25, 7, [364, 728, 1099], 1463),
        (dated(1462), 365.25, 7, [364, 728, 1099], 1456),
        (trading_days(18, ((7, 2),)), 5, 1, [5, 10, 15], 20),
    ],
)
def test_moves_are_whole_cycles_spread_over_the_record(axis, cycle, inner, sizes, circle):
    shifts = Shifts.keeping(axis, cycle, inner)
    assert (shifts.sizes.tolist(), shifts.circle) == (list(sizes), circle)


def test_a_move_counts_holidays_and_an_event_that_lands_on_one_takes_the_next_step():
    shifts = Shifts.keeping(trading_days(20, ((7, 1),)), 5, 1)
    # In slots, the events are at 2, 3, 8, 17 and 20, and the gap runs from 10 to 13. Slot 7 is the holiday.
    moved = shifts.rolled(train([2, 3, 7, 16, 19], (9, 12)), 5, 20)
    assert (moved.steps.tolist(), moved.gaps.tolist()) == ([2, 7, 12], [14, 17, 19, 20])
    assert (moved.ends.tolist(), len(moved.baseline_waits)) == ([2, 7, 12], 0)


def test_a_gap_is_cut_at_the_end_of_the_circle_and_joins_the_part_that_wraps_round():
    moved = Shifts.keeping(TimeAxis(45), 10, 1).rolled(train([7, 20], (0, 3, 28, 33, 37, 44)), 10, 45)
    assert (moved.steps.tolist(), moved.gaps.tolist()) == ([17, 30], [0, 3, 7, 13, 38, 45])


def test_an_event_that_a_holiday_pushes_into_a_gap_is_dropped():
    shifts = Shifts.keeping(trading_days(19, ((7, 1),)), 5, 1)
    moved = shifts.rolled(train([1, 2], (3, 5)), 5, 19)
    assert (moved.steps.tolist(), moved.gaps.tolist()) == ([6], [7, 9])


SHIFTS = Shifts.keeping(TimeAxis(1000), 100, 1)


def pairs_among(trains, sources, targets, lags, n_pairs):
    record, rng = Record.of(1000, trains), np.random.default_rng(0)
    found = placebo_pairs(record, np.array(sources), np.array(targets), SHIFTS, np.array(lags), n_pairs, rng)
    rows = zip(found.originals[found.sources], found.originals[found.targets], found.shifts[found.sources], strict=True)
    return found, list(rows)


def test_each_moved_source_meets_each_other_target_whose_lags_it_clears():
    trains = [at_rate(0.03, 1000, seed) for seed in range(4)] + [train([])]
    found, rows = pairs_among(trains, [3, 4, 0], [2, 4, 0, 1], [239, 240, 10, 900, 10], 400)
    clear = {0: range(300, 701, 100), 1: range(400, 601, 100), 2: range(100, 901, 100)}
    expected = [(a, b, shift) for a, b in product([0, 3], clear) if a != b for shift in clear[b]]
    assert sorted(rows) == expected
    assert found.targets.tolist() == sorted(found.targets)
    assert not found.shifts[found.targets].any()
    for original, shift, moved in zip(found.originals, found.shifts, found.record.trains(), strict=True):
        assert moved.steps.tolist() == sorted((trains[original].steps + shift) % 1000)


@pytest.mark.parametrize(("n_pairs", "n_moves", "n_found"), [(400, 96, 384), (100, 96, 96), (40, 40, 40)])
def test_the_pairs_are_spread_over_the_first_24_series_and_over_many_moves(n_pairs, n_moves, n_found):
    _, rows = pairs_among([train([5])] * 40, range(40), range(39, -1, -1), [10] * 40, n_pairs)
    sources, targets, shifts = map(set, zip(*rows, strict=True))
    assert (len(set(rows)), len({(source, shift) for source, _, shift in rows})) == (n_found, n_moves)
    assert sources <= set(range(24))
    assert targets <= set(range(16, 40))
    assert min(len(sources), len(targets)) > 14
    assert len(shifts) > 6


def test_lags_that_no_move_clears_leave_no_pair():
    assert pairs_among([train([5])] * 2, [0, 1], [0, 1], [400, 400], 400)[1] == []


@pytest.mark.parametrize(
    ("n_pairs", "n_small", "small", "is_tolerable", "is_alarming"),
    [
        (400, 32, 0.05, True, False),
        (400, 33, 0.05, False, False),
        (400, 35, 0.05, False, False),
        (400, 36, 0.05, False, True),
        (4000, 320, 0.05, True, False),
        (400, 8, 0.005, True, False),
        (400, 9, 0.005, False, True),
        (400, 9, 0.0075, True, False),
        (20, 2, 0.05, False, False),
    ],
)
def test_an_alarm_needs_over_8_or_2_percent_and_three_standard_errors(
    n_pairs, n_small, small, is_tolerable, is_alarming
):
    # Of 400 pairs, 20 are expected at 0.05. Three standard errors above the root of 20 is the root of 35.7.
    p = np.where(np.arange(n_pairs) < n_small, small, 0.0525)
    assert outcome(p, np.arange(n_pairs) % 10) == (n_pairs, n_small / n_pairs, is_tolerable, is_alarming)


def test_pairs_without_a_p_value_do_not_count():
    p = np.array([np.nan] * 30 + [0.01] * 10 + [0.5] * 10)
    assert outcome(p, [7] * 30 + [100, 200] * 10) == (20, 0.5, False, True)
    assert outcome(p[:-1], [7] * 49) is None


def test_the_standard_error_grows_with_pearsons_statistic_between_the_shifts():
    sizes, alarms, expected = np.array([150, 100, 100, 50]), [], []
    for in_last in range(31):
        counts = np.array([30 - in_last, 15, 15, in_last])
        p = np.concatenate([np.where(np.arange(size) < n, 0.04, 0.5) for size, n in zip(sizes, counts, strict=True)])
        alarms.append(outcome(p, np.repeat([900, 30, 500, 70], sizes)).is_alarming)
        dispersion = stats.chi2_contingency([counts, sizes - counts])[0] / 3
        expected.append(2 * (np.sqrt(60) - np.sqrt(20)) > 3 * np.sqrt(dispersion))
    assert alarms == expected
    assert set(alarms) == {True, False}
