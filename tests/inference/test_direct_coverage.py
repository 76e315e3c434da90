"""The steps on which a link from series 0 to series 1 is tested, where series are partly missing."""

import numpy as np
import pytest

from tailwait._inference.direct.coverage import Coverage
from tailwait._inference.direct.evidence import Pairwise

N = 400
WHOLE, HALF = (0, N), (0, 200)
UNRESTRICTED, NEEDS_2 = ((), True), ((0, 2), True)


def found(strength=0.5, window=(2, 3)):
    return Pairwise(1, strength, window=window)


def restriction(spans, others=None, drivers=()):
    """Each series is observed for its one span. `others` has the significant pairs beside the link."""
    seen = np.array([(start <= np.arange(N)) & (np.arange(N) < stop) for start, stop in spans])
    return Coverage(seen, {(0, 1): found()} | (others or {}), drivers).restriction(0, 1)


@pytest.mark.parametrize(
    ("source", "target", "series"),
    [((0, 380), WHOLE, ()), ((0, 379), WHOLE, (0,)), (WHOLE, HALF, ()), (HALF, HALF, ()), ((20, N), HALF, (0,))],
)
def test_the_source_must_be_observed_if_it_misses_over_a_twentieth_of_the_target(source, target, series):
    assert restriction([source, target]) == (series, True)


@pytest.mark.parametrize(
    ("driver", "expected"),
    [((0, 190), UNRESTRICTED), ((0, 189), NEEDS_2), ((11, N), NEEDS_2), ((150, N), NEEDS_2), ((151, N), ((), False))],
)
def test_a_driver_restricts_the_steps_unless_it_has_nearly_all_or_under_a_quarter(driver, expected):
    assert restriction([WHOLE, HALF, driver], drivers=[2]) == expected


def test_a_link_from_a_driver_is_not_restricted_by_its_own_ends():
    assert restriction([HALF, HALF], drivers=[0, 1]) == UNRESTRICTED


@pytest.mark.parametrize(
    ("second", "expected"),
    [((0, 195), NEEDS_2), ((100, N), ((0, 2, 3), True)), ((101, N), ((0, 2), False))],
)
def test_a_second_driver_is_judged_on_the_steps_that_the_first_leaves(second, expected):
    assert restriction([WHOLE, WHOLE, HALF, second], drivers=[2, 3]) == expected


@pytest.mark.parametrize(
    ("others", "could_explain"),
    [
        ({}, False),
        ({(0, 2): found(0.35), (2, 1): found(0.35)}, True),
        ({(2, 0): found(0.9), (1, 2): found(0.9)}, True),
        ({(0, 2): found(0.34), (2, 1): found(0.9)}, False),
        ({(0, 2): found(0.9), (2, 1): found(0.34)}, False),
        ({(0, 2): found(0.1), (2, 0): found(0.4), (2, 1): found(0.9)}, True),
        ({(0, 2): found(0.9)}, False),
        ({(0, 2): found(0.4), (2, 1): found(0.4), (1, 0): found(0.6)}, False),
    ],
)
def test_another_series_could_explain_if_it_goes_with_both_ends_about_as_strongly(others, could_explain):
    assert restriction([WHOLE, WHOLE, HALF], others) == (NEEDS_2 if could_explain else UNRESTRICTED)


@pytest.mark.parametrize(
    ("others", "could_explain"),
    [
        ({(0, 2): found(0.35)}, True),
        ({(2, 1): found(0.35)}, True),
        ({(0, 2): found(0.34)}, False),
        ({(0, 2): found(0.9), (2, 1): found(0.1)}, False),
        ({}, False),
    ],
)
def test_a_series_that_was_seldom_seen_beside_one_end_gets_the_benefit_of_the_doubt(others, could_explain):
    assert restriction([WHOLE, WHOLE, (0, 199)], others) == (NEEDS_2 if could_explain else UNRESTRICTED)


@pytest.mark.parametrize(
    ("others", "could_explain"),
    [
        ({(0, 2): found(window=(4, 9))}, False),
        ({(0, 2): found(window=(3, 9))}, True),
        ({(0, 2): found(window=None)}, True),
        ({(0, 2): found(window=(4, 9)), (0, 1): found(window=None)}, True),
        ({(0, 2): found(window=(4, 9)), (2, 0): found()}, True),
        ({(1, 2): found(window=(4, 9))}, True),
        ({(1, 2): found(window=(4, 9)), (1, 0): found()}, False),
    ],
)
def test_a_series_that_only_comes_after_both_ends_explains_nothing(others, could_explain):
    with_both = {(0, 2): found(), (1, 2): found()}
    assert restriction([WHOLE, WHOLE, HALF], with_both | others) == (NEEDS_2 if could_explain else UNRESTRICTED)
