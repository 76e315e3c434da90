"""Findings that are only the side effect of a clearer one of the opposite sign."""

import numpy as np
import pytest

from event_trains import at_rate, make_tester, train
from tailwait._axis import TimeAxis
from tailwait._events.record import Record
from tailwait._inference.nulls.choice import Nulls
from tailwait._inference.nulls.plans import LOCAL, PHASED, YEARS
from tailwait._inference.nulls.rules import Null
from tailwait._inference.significance.opposite_sign import are_side_effects, stands_out
from tailwait._inference.significance.scan import BestWindows
from tailwait._inference.significance.sequential import PValues, StoppingRule

N = 3000
TARGET = at_rate(0.05, N)
EVERY_100 = np.arange(100, N, 100)


@pytest.mark.parametrize(
    ("counts", "expected"),
    [
        ({5: 7}, True),
        ({5: 6}, False),
        ({4: 4, 6: 3}, True),
        ({5: 7, 1: 1}, False),
        ({5: 7, 3: 1}, False),
        ({5: 7, 7: 1}, False),
        ({5: 7, 9: 1}, False),
        ({5: 7, 0: 20, 10: 20}, True),
        ({5: 25, 2: 9, 8: 9}, True),
        ({}, False),
    ],
)
def test_a_window_stands_out_by_two_and_a_half_standard_errors_on_both_sides(counts, expected):
    target = np.sort([step + lag for lag, n in counts.items() for step in EVERY_100[:n]])
    assert stands_out(EVERY_100, target, 4, 6) == expected


def with_a_dip_and_a_peak():
    """The target has an event at every third lag, but none at lags 0 to 15, and one more at lag 22."""
    lags = [lag for lag in range(-48, 50, 3) if not 0 <= lag <= 15]
    return [train(EVERY_100), train(np.add.outer(EVERY_100, [*lags, 22]))]


@pytest.mark.parametrize(
    ("null", "ratio", "expected"),
    [
        (Null(LOCAL, 0, 30), 2, True),
        (Null(LOCAL, 0, 30), 0.5, True),
        (Null(PHASED, 500, 30), 0.5, True),
        (Null(PHASED, 500, 30), 2, False),
        (Null(LOCAL, 3, 30), 2, False),
        (Null(LOCAL, 0, N), 0.5, False),
        (Null(YEARS, 100, 30), 0.5, False),
    ],
)
def test_only_short_plain_blocks_and_phased_dips_have_side_effects(null, ratio, expected):
    record = Record.of(N, with_a_dip_and_a_peak())
    found = are_side_effects(record, np.array([0]), np.array([1]), Nulls.of(null), np.array([3.0]), np.array([ratio]))
    assert found.tolist() == [expected]


@pytest.mark.parametrize("same_step", ["count", "skip"])
def test_a_side_effect_gets_a_p_value_of_one_unless_it_stands_out_or_is_no_contender(same_step):
    source, target = with_a_dip_and_a_peak()
    target = train(np.setdiff1d(target.steps, EVERY_100 + 21))
    tester = make_tester([source, target], TimeAxis(N), null="local", same_step=same_step, fdr=0.03)
    lags = np.array([22, 23, 23]) - tester.options.first_lag
    p_values = PValues.untested(3)._replace(hits=np.array([0, 1, 7]), n_surrogates=np.full(3, 99))
    pairs = tester._pairs(np.zeros(3, int), np.ones(3, int))
    tester._drop_side_effects(pairs, BestWindows(np.full(3, 3.0), np.full(3, 2.0), lags, lags), p_values)
    assert p_values.p.tolist() == [0.01, 1, 0.08]


def test_the_first_round_drops_the_shortfall_beside_a_real_excess():
    tester = make_tester([train(TARGET.steps[2:] - 12), TARGET], TimeAxis(N), null="local", alternative="later")
    found = tester.start(np.array([0]), np.array([1]), StoppingRule(19))
    assert (found["score"][0] > 7, found["ratio"][0] < 1, PValues.within(found).p[0]) == (True, True, 1)
