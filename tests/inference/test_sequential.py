"""How many surrogates a pair draws, and what is known of its p-value on the way."""

import numpy as np
import pytest
from scipy import stats

from tailwait._inference.significance.sequential import (
    A_SECOND,
    METHODS,
    PValues,
    StoppingRule,
    first_round,
    next_round,
    undecided_pairs,
)
from tailwait._options import Options


def p_values(hits, drawn, **more):
    known = {name: np.array(values) for name, values in {"hits": hits, "n_surrogates": drawn, **more}.items()}
    return PValues.untested(len(hits))._replace(**known)


def at_best(hits, drawn):
    return stats.gamma.ppf(0.15, hits) / drawn


@pytest.mark.parametrize(
    ("hits", "drawn", "more", "p", "best", "worst", "method", "is_open"),
    [
        (0, 99, {}, 0.01, 0, 0.03, "surrogates", True),
        (3, 99, {}, 0.04, at_best(3, 99), 0.1, "surrogates", True),
        (9, 99, {}, 0.1, at_best(9, 99), 0.1, "surrogates", True),
        (10, 40, {}, 0.25, 0.25, 0.25, "surrogates", False),
        (0, 0, {"bound": 1e-9}, 1e-9, 0, 1e-9, "bound", True),
        (0, 99, {"bound": 0.02}, 0.01, 0, 0.02, "surrogates", True),
        (1, 99, {"bound": 1e-3}, 0.02, at_best(1, 99), 0.1, "surrogates", True),
        (0, 119, {"bound": 1e-3, "weighted": 1e-4}, 1e-4, 1e-4, 1e-4, "weighted", False),
        (1, 119, {"bound": 0.5, "weighted": 0.1}, 0.1, 0.1, 0.1, "weighted", False),
        (0, 119, {"bound": 1e-3, "weighted": 2e-3}, 1e-3, 1e-3, 1e-3, "bound", False),
        (0, 39, {"lowest_plausible": 0.002}, 0.025, 0.002, 0.075, "surrogates", True),
        (1, 39, {"lowest_plausible": 0.2}, 0.05, 0.05, 0.25, "surrogates", True),
    ],
)
def test_what_is_known_of_a_p_value(hits, drawn, more, p, best, worst, method, is_open):
    found = p_values([hits], [drawn], **{name: [value] for name, value in more.items()})
    assert (found.p[0], found.best[0], found.worst[0]) == pytest.approx((p, best, worst))
    assert (METHODS[found.method[0]], found.is_open[0]) == (method, is_open)


def test_a_pair_that_drew_nothing_is_not_tested():
    assert np.isnan([PValues.untested(1).p, PValues.untested(1).best]).all()


@pytest.mark.parametrize(
    ("affordable", "asked", "rule"),
    [
        (10_000, None, (9999, 10)),
        (9998, None, (1999, 10)),
        (1998, None, (199, 10)),
        (100, None, (99, 10)),
        (98, None, (39, 2)),
        (98, 5000, (99, 10)),
        (2000, 5000, (1999, 10)),
        (2000, 19, (19, 10)),
    ],
)
def test_a_smaller_job_gets_a_longer_first_round(affordable, asked, rule):
    found = first_round(A_SECOND / affordable, Options(surrogates=asked))
    assert (found, found.is_brief) == (StoppingRule(*rule), rule[1] == 2)


def test_a_pair_is_undecided_between_the_cutoffs_of_the_best_and_the_worst_case():
    # Best: 0, 0, 0.0016, 0.01, 0.06, 1. Worst: 0.0003, 0.03, 0.1, 0.01, 0.1, 1. Each rank adds 0.005 to the cutoff.
    found = p_values([0, 0, 1, 10, 9, 10], [9999, 99, 99, 1000, 99, 10])
    undecided, highest = undecided_pairs(found, 10, 0.05)
    assert (np.flatnonzero(undecided).tolist(), highest) == ([1, 2], pytest.approx(0.02))
    assert undecided_pairs(p_values([9], [99]), 10, 0.05)[1] == 0


def test_the_order_of_the_pairs_does_not_move_the_cutoff():
    assert undecided_pairs(p_values([10] * 3, [400, 20, 1000]), 3, 0.05)[1] == pytest.approx(0.1 / 3)


def test_pairs_that_pass_together_are_decided_though_none_would_pass_alone():
    assert not undecided_pairs(p_values([0] * 3, [99] * 3), 4, 0.05)[0].any()
    assert undecided_pairs(p_values([0], [99]), 4, 0.05)[0].all()


@pytest.mark.parametrize(
    ("drawn", "cost", "n_tests", "until"),
    [
        (199, 1, 256, 599),
        (9, 1, 256, 59),
        (9999, 1, 4096, 29_999),
        (10_000, 1, 4096, 20_001),
        (199, A_SECOND / 120, 256, 319),
        (199, A_SECOND, 256, 249),
        (9999, 1, 256, 15_360),
        (39, 1, 1, 119),
    ],
    ids=[
        "triples",
        "adds 50",
        "triples to 10,000",
        "doubles",
        "a second's work",
        "50 however dear",
        "enough",
        "no less than 50",
    ],
)
def test_how_far_a_round_goes(drawn, cost, n_tests, until):
    # With 256 tests the cutoff is 1 / 4,096, which a pair without a hit passes by a quarter at 15,360 surrogates.
    chosen, rule = next_round(p_values([0], [drawn]), np.array([cost]), n_tests, Options(fdr=1 / 16))
    hopeless = [hits for hits in range(1, 10) if at_best(hits, until) > 1 / 16 / n_tests]
    assert (chosen.tolist(), rule) == ([0], StoppingRule(until, min(hopeless, default=10)))


def test_a_round_goes_by_the_fewest_surrogates_and_the_dearest_pair_that_is_undecided():
    found = p_values([0, 10, 0, 0], [250, 20, 199, 299])
    costs = A_SECOND / np.array([100, 1, 1000, 1000])
    chosen, rule = next_round(found, costs, 10_000, Options())
    assert (chosen.tolist(), rule.surrogates) == ([0, 2], 299)


@pytest.mark.parametrize(("asked", "chosen", "until"), [(500, [0, 1], 500), (5000, [0, 1], 599), (199, [], 0)])
def test_open_pairs_draw_the_surrogates_that_were_asked_for(asked, chosen, until):
    found = next_round(p_values([0, 9, 10], [199, 199, 50]), np.ones(3), 3, Options(surrogates=asked, fdr=0.2))
    assert (found[0].tolist(), found[1]) == (chosen, StoppingRule(until))


def test_a_round_does_not_end_early_for_a_pair_that_was_asked_to_draw_more():
    options = Options(fdr=1 / 16, surrogates=20_000)
    assert next_round(p_values([0], [9999]), np.ones(1), 256, options)[1] == StoppingRule(20_000)


def test_a_pair_that_its_bound_or_its_score_decides_draws_no_more():
    found = p_values([0, 0, 0], [199] * 3, lowest_plausible=[1e-4, 1e-3, 0], bound=[1, 1, 1e-5])
    assert next_round(found, np.ones(3), 300, Options())[0].tolist() == [0]
    chosen, stopping = next_round(p_values([0, 1, 9], [199] * 3), np.ones(3), 300, Options())
    assert (chosen.tolist(), stopping) == ([0], StoppingRule(599, 1))
