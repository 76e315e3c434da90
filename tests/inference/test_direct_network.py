"""From what each source adds to each target's model, to the direct links."""

import numpy as np
import pytest

from tailwait._inference.direct.evidence import Evidence, Pairwise, TargetModel
from tailwait._inference.direct.network import Link, links_of


def adds(correlation=0.4, p=1e-4, lag=1, sign=1, is_checked=True):
    return Evidence(sign, correlation, p, lag, is_checked)


def found(lag=1, leads=True, lead=0.0, sign=1):
    return Pairwise(sign, 0.5, lag, (lag, lag), leads, lead)


def network(evidence, significant=None, plain=None, n_tests=1, with_mean=False, of_values=True):
    """Unless `significant` says otherwise, every pair that helps is significant, and leads at the same lag."""
    if significant is None:
        significant = {pair: found(one.lag) for pair, one in evidence.items() if one}
    models = {series: TargetModel({}, {}, set(), []) for series in range(6)}
    for (source, target), one in evidence.items():
        models[target].evidence[source] = one
    for (source, target), correlation in (plain or {}).items():
        models[target].plain_correlations[source] = correlation
    return links_of(models, significant, n_tests, 0.05, with_mean, of_values)


def ends(links):
    return [link[:2] for link in links]


def arrows(links):
    return [link[:3] for link in links]


def test_a_link_has_the_lag_of_its_pair_and_the_correlation_of_its_model():
    links = network({(2, 0): adds(0.4, 0.001, lag=2), (0, 2): None}, {(2, 0): found(lag=3)}, n_tests=6)
    assert links == [Link(2, 0, True, 3, 1, 0.4, pytest.approx(0.006), "tested")]


@pytest.mark.parametrize(("n_tests", "q"), [(10, [0.02, 0.01]), (6, [0.05, 0.012, 0.006]), (1, [0.025, 0.006, 0.003])])
def test_p_values_are_adjusted_for_all_pairs_and_the_largest_correlation_comes_first(n_tests, q):
    evidence = {(0, 1): adds(0.1, 0.001), (2, 3): adds(0.2, 0.004), (4, 5): adds(0.3, 0.025)}
    assert [link.q for link in network(evidence, n_tests=n_tests)] == pytest.approx(q)


def test_an_unchecked_link_must_pass_its_test_but_has_no_q():
    [link] = network({(0, 1): adds(is_checked=False), (2, 3): adds(p=0.04, is_checked=False)}, n_tests=4)
    assert (link[:2], link.basis, np.isnan(link.q)) == ((0, 1), "unchecked", True)


@pytest.mark.parametrize(("forth", "back"), [(0.001, 0.01), (0.01, 0.001)])
def test_in_the_same_step_the_larger_p_value_and_the_mean_correlation_count(forth, back):
    evidence = {(0, 1): adds(0.5, forth, lag=0), (1, 0): adds(0.25, back, lag=0)}
    assert network(evidence, {(0, 1): found(0, leads=False)}) == [Link(0, 1, False, 0, 1, 0.375, 0.01, "tested")]


@pytest.mark.parametrize(
    ("reverse", "bases"),
    [
        ({}, ["tested"]),  # it was not tried
        ({(1, 0): None}, []),
        ({(1, 0): adds(lag=0, p=0.06)}, []),
        ({(1, 0): adds(lag=2, p=0.06)}, []),
        ({(1, 0): adds(lag=0, sign=-1)}, []),
        ({(1, 0): adds(lag=0, p=1e-9, is_checked=False)}, ["unchecked"]),
    ],
)
def test_in_the_same_step_each_series_must_help_to_predict_the_other(reverse, bases):
    links = network({(0, 1): adds(lag=0)} | reverse, {(0, 1): found(0)})
    assert [link.basis for link in links] == bases


def test_a_delay_that_is_not_significant_does_not_count_as_feedback():
    evidence = {(0, 1): adds(lag=2, p=0.06), (1, 0): adds(lag=3, p=0.05)}
    assert arrows(network(evidence)) == [(1, 0, True)]


def test_a_link_needs_a_pair_of_the_same_sign():
    assert network({(0, 1): adds(sign=-1)}, {(0, 1): found()}) == []


@pytest.mark.parametrize(
    ("forth", "back", "expected"),
    [
        (found(2), found(7), [(0, 1, True, 2, 1, 0.4), (1, 0, True, 7, 1, 0.3)]),
        (found(2), found(7, leads=False), [(0, 1, True, 2, 1, 0.3)]),
        (found(2), None, [(0, 1, True, 2, 1, 0.3)]),
        (found(2, leads=False, lead=0.9), found(7, leads=False), [(1, 0, False, 7, 1, 0.3)]),
    ],
)
def test_feedback_needs_a_lead_each_way_and_otherwise_the_smaller_p_value_decides(forth, back, expected):
    evidence = {(0, 1): adds(0.4, 1e-3, lag=2), (1, 0): adds(0.3, 1e-4, lag=7)}
    significant = {pair: one for pair, one in {(0, 1): forth, (1, 0): back}.items() if one}
    assert [link[:6] for link in network(evidence, significant)] == expected


@pytest.mark.parametrize(("own_plain", "expected"), [(0.2, [(0, 1), (1, 0)]), (0.21, [(0, 1)])])
def test_the_weaker_link_of_feedback_is_judged_by_its_own_plain_correlation(own_plain, expected):
    assert ends(network({(0, 1): adds(0.6), (1, 0): adds(0.1)}, plain={(0, 1): 0.6, (1, 0): own_plain})) == expected


def test_any_other_link_is_judged_by_the_larger_plain_correlation_of_the_two_directions():
    evidence = {(0, 1): adds(0.5), (1, 2): adds(0.15), (0, 2): adds(0.1)}
    assert ends(network(evidence, plain={(0, 2): 0.1, (2, 0): 0.21})) == [(0, 1), (1, 2)]


@pytest.mark.parametrize(
    ("forth", "back", "expected"),
    [
        (found(0, leads=False, lead=-0.2), found(0, leads=False, lead=0.2), (1, 0, False)),
        (found(0, leads=False, lead=0.2), found(0, leads=False, lead=-0.2), (0, 1, False)),
        (found(0, leads=False, lead=0.3), found(0, leads=True, lead=0.2), (1, 0, True)),
    ],
)
def test_a_link_in_the_same_step_starts_at_the_series_that_seems_first(forth, back, expected):
    evidence = {(0, 1): adds(lag=0, p=0.01), (1, 0): adds(lag=0)}
    assert arrows(network(evidence, {(0, 1): forth, (1, 0): back})) == [expected]


def test_there_is_no_arrow_if_the_model_and_the_lead_disagree():
    significant = {(0, 1): found(leads=False), (1, 0): found(leads=True)}
    assert arrows(network({(0, 1): adds(), (1, 0): None}, significant)) == [(1, 0, False)]


@pytest.mark.parametrize("lag", [0, 1, 4])
@pytest.mark.parametrize("sign", [1, -1])
def test_without_lags_and_leads_from_the_pair_the_model_gives_both(lag, sign):
    [link] = network({(1, 0): adds(lag=lag, sign=sign)}, {(1, 0): Pairwise(sign, 0.5)})
    assert link[:5] == (1, 0, lag > 0, lag, sign)


def test_a_shortfall_takes_its_arrow_from_the_model():
    significant = {(0, 1): found(3, leads=False, sign=-1), (1, 0): found(5, leads=True, sign=-1)}
    [link] = network({(0, 1): adds(lag=3, sign=-1)}, significant)
    assert link[:5] == (0, 1, True, 3, -1)


def keeps_shortcut(first, second, plain=0.0, plain_of_legs=(0.9, 0.9), lags=(1, 1, 1), leads=True, **how):
    """In the chain 1, 3, 0 whose legs have these partial correlations, whether a link from 1 to 0 of 0.125 stays."""
    pairs = (1, 3), (3, 0), (1, 0)
    evidence = {pair: adds(size, lag=lag) for pair, size, lag in zip(pairs, (first, second, 0.125), lags, strict=True)}
    significant = {pair: found(one.lag, leads) for pair, one in evidence.items()}
    kept = ends(network(evidence, significant, dict(zip(pairs, (*plain_of_legs, plain), strict=True)), **how))
    assert set(kept[:2]) == set(pairs[:2])
    return kept[2:] == [(1, 0)]


@pytest.mark.parametrize(
    ("first", "second", "plain", "is_kept"),
    [(0.25, 0.13, 0.26, False), (0.13, 0.25, 0.26, False), (0.25, 0.13, 0.25, True), (0.24, 0.24, 0.26, True)],
)
def test_a_link_under_half_its_plain_correlation_is_dropped_beside_one_twice_as_large(first, second, plain, is_kept):
    assert keeps_shortcut(first, second, plain) == is_kept


def test_given_the_mean_every_link_counts_as_faint():
    assert not keeps_shortcut(0.25, 0.13, plain=0.125, with_mean=True)


def test_a_faint_link_stays_if_no_other_path_joins_its_ends():
    links = network({(0, 1): adds(0.8), (1, 2): adds(0.05)}, plain={(1, 2): 0.2})
    assert [(*link[:2], link.basis) for link in links] == [(0, 1, "tested"), (1, 2, "tested")]


@pytest.mark.parametrize(
    ("second", "of_values", "is_kept"), [(0.25, True, False), (0.24, True, True), (0.3, False, True)]
)
def test_for_values_two_legs_twice_as_large_explain_any_link(second, of_values, is_kept):
    assert keeps_shortcut(0.3, second, of_values=of_values) == is_kept


@pytest.mark.parametrize(
    ("first", "second", "lags", "leads", "is_kept"),
    [
        (0.1875, 0.2, (1, 3, 4), True, False),
        (0.18, 0.2, (1, 3, 4), True, True),
        (0.2, 0.18, (1, 3, 4), True, True),
        (0.2, 0.2, (1, 3, 5), True, True),
        (0.2, 0.2, (0, 3, 3), True, True),
        (0.2, 0.2, (1, 3, 4), False, True),
    ],
)
def test_two_arrows_half_as_large_again_explain_a_link_if_their_lags_add_up(first, second, lags, leads, is_kept):
    assert keeps_shortcut(first, second, lags=lags, leads=leads) == is_kept


@pytest.mark.parametrize(
    ("plain", "plain_of_legs", "is_kept"),
    [(0.5, (0.9, 0.34), True), (0.5, (0.9, 0.36), False), (0.25, (0.1, 0.9), True), (0.24, (0.1, 0.9), False)],
)
def test_a_close_link_comes_back_if_a_leg_is_too_loose_to_explain_it(plain, plain_of_legs, is_kept):
    assert keeps_shortcut(0.3, 0.3, plain, plain_of_legs) == is_kept


def test_series_that_go_together_are_joined_by_their_closest_couples():
    plain = {(0, 1): 0.5, (1, 2): 0.3, (2, 1): 0.7, (0, 2): 0.6, (2, 3): 0.25, (3, 4): 0.24, (0, 5): 0.9}
    significant = dict.fromkeys(plain, found(2, leads=False)) | {(2, 1): found(3), (2, 3): Pairwise(-1, 0.5)}
    evidence = dict.fromkeys(plain) | {(0, 5): adds(0.1), (0, 2): adds(0.2, p=0.5)}
    links = network(evidence, significant, plain)
    assert [(*link[:6], link.basis) for link in links] == [
        (0, 2, False, 2, 1, 0.2, "nearest"),
        (0, 5, False, 2, 1, 0.1, "tested"),
        (2, 1, True, 3, 1, 0.0, "nearest"),
        (2, 3, False, 0, -1, 0.0, "nearest"),
    ]
    assert [np.isnan(link.q) for link in links] == [True, False, True, True]


def test_series_that_a_path_joins_need_no_further_link():
    evidence = {(0, 1): adds(0.5), (0, 2): adds(0.4), (0, 3): adds(0.3)}
    assert ends(network(evidence, plain={(1, 2): 0.9, (1, 3): 0.9})) == list(evidence)


def test_a_shortfall_that_only_joins_the_network_has_no_arrow():
    assert arrows(network({(0, 1): None}, {(0, 1): found(sign=-1)}, {(0, 1): 0.5})) == [(0, 1, False)]
