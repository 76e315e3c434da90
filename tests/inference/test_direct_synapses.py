"""Sharp links between event times, on correlograms that are planted count by count."""

import numpy as np
import pytest
from scipy import stats

from link_parts import event_data, passed_on, train
from tailwait._engine.direct import Search
from tailwait._engine.workers import Workers
from tailwait._inference.direct.boxes import Box, BoxFinder
from tailwait._inference.direct.evidence import Pairwise
from tailwait._inference.direct.synapses import Feature, Synapses

FLAT = 40
CLOCK = 300 * np.arange(1, 401)
N = CLOCK[-1] + 300


def with_counts(counts, clock=CLOCK, reach=45):
    """Steps that follow the `clock` so often at each lag, and `FLAT` times at any other lag within `reach`."""
    rng = np.random.default_rng(0)
    lags = range(-reach, reach + 1)
    return np.concatenate([rng.choice(clock, counts.get(lag, FLAT), replace=False) + lag for lag in lags])


def synapses_of(trains, n_steps=N, timescale=10, **how):
    """With a stiff curve. A few planted correlograms would be too small a sample to choose the penalty from."""
    synapses = Synapses(event_data(trains, n_steps, timescale=timescale, **how))
    vars(synapses)["penalty"] = 5000.0
    return synapses


def features(counts, reach=45, **options):
    return synapses_of([train(CLOCK), train(with_counts(counts, reach=reach))], **options).features_with(0)


def outlines(found):
    return {pair: (one.first, one.last, one.lag, one.sign) for pair, one in found.items()}


def test_a_peak_on_each_side_is_a_feature_in_each_direction():
    found = features({3: 110, 4: 130, -7: 100})
    assert outlines(found) == {(0, 1): (3, 4, 4, 1), (1, 0): (7, 7, 7, 1)}
    assert [found[0, 1].ratio, found[1, 0].ratio] == pytest.approx([3, 2.5], rel=0.06)
    assert [[other[:2] for other in one.others] for one in found.values()] == [[(-7, -7)], [(-4, -3)]]


@pytest.mark.parametrize(
    ("alternative", "expected"), [("sooner", (8, 8, 8, 1)), ("later", (1, 3, 2, -1)), ("two-sided", (1, 3, 2, -1))]
)
def test_the_clearest_feature_with_a_sign_that_was_asked_for_counts(alternative, expected):
    assert outlines(features({1: 4, 2: 0, 3: 5, 8: 90}, alternative=alternative)) == {(0, 1): expected}


@pytest.mark.parametrize(
    ("options", "counts", "expected"),
    [
        ({}, {10: 120}, (10, 10, 10, 1)),
        ({}, {11: 120}, None),
        ({"max_lag": 14}, {14: 120}, (14, 14, 14, 1)),
        ({"timescale": 29, "reach": 65}, {6: 120}, (6, 6, 6, 1)),
        ({"timescale": 30, "reach": 140}, {5: 80, 6: 80, 7: 90}, (5, 7, 7, 1)),
        ({"timescale": 44, "reach": 140}, {44: 80, 45: 90, 46: 80}, (44, 46, 45, 1)),
        ({"timescale": 30, "reach": 140}, {1: 200}, None),  # the bin of lag 0 reaches to lag 1
    ],
)
def test_bins_are_an_odd_number_of_steps_up_to_a_tenth_of_the_timescale(options, counts, expected):
    assert outlines(features(counts, **options)) == ({(0, 1): expected} if expected else {})


def test_a_long_range_of_lags_gets_wider_bins():
    assert [synapses_of([], max_lag=lag)._bin_width for lag in (299, 300, 600)] == [1, 3, 5]


@pytest.mark.parametrize("counts", [{0: 200}, {0: 150, 1: 150}, {-1: 150, 0: 150, 1: 150}, {0: 400, 3: 110, -3: 110}])
def test_a_peak_at_lag_0_and_its_shoulders_are_no_features(counts):
    assert features(counts) == {}


@pytest.mark.parametrize(("after", "before"), [(110, 80), (5, 15)])
def test_beside_a_clearer_peak_at_lag_0_a_feature_must_differ_from_its_mirror_image(after, before):
    counts = {0: 400, 4: after, -4: before}
    p = stats.binomtest(max(after, before), after + before, alternative="greater").pvalue
    found = features(counts, alternative="two-sided")
    assert {pair: one.box.p for pair, one in found.items()} == {(0, 1): pytest.approx(p)}
    assert features(counts, alternative="two-sided", fdr=0.9 * p) == {}


@pytest.mark.parametrize("centre", [{0: 90}, {0: 0, 1: 0, -1: 0}])
def test_a_fainter_peak_or_a_dip_at_lag_0_does_not_hide_two_equal_features(centre):
    assert outlines(features(centre | {5: 110, -5: 110})) == {(0, 1): (5, 5, 5, 1), (1, 0): (5, 5, 5, 1)}


def test_a_series_without_events_hides_no_couple():
    synapses = synapses_of([train([]), train(CLOCK), train(with_counts({3: 80}))])
    assert (list(synapses.features_with(1)), synapses.features_with(2)) == ([(1, 2)], {})


def test_short_spells_of_observation_make_no_feature():
    """The target is observed at lags 3 and 4 from every source event, and otherwise only from half of them."""
    gaps = (CLOCK[::2, None] + [-50, 3, 5, 50]).ravel()
    target = np.concatenate([with_counts({}, CLOCK[::2]), with_counts({}, CLOCK[1::2])])
    assert synapses_of([train(CLOCK), train(target, gaps)]).features_with(0) == {}


@pytest.mark.parametrize(("bin_width", "hump_width"), [(1, 6), (1, 40), (3, 18)])
def test_the_penalty_comes_from_the_couples_of_the_series_that_have_events(bin_width, hump_width):
    reach = 40 * bin_width + bin_width // 2
    counts = {lag: round(FLAT + 100 * np.exp(-((lag / hump_width) ** 2))) for lag in range(-reach, reach + 1)}
    trains = [train([]), train(CLOCK), train(with_counts(counts, reach=reach)), train(CLOCK + 1)]
    synapses = Synapses(event_data(trains, N, timescale=10 * bin_width, n_outside=1))
    planted = np.reshape(list(counts.values()), (81, bin_width)).sum(axis=1).astype(float)
    assert (synapses.series, synapses.penalty) == ([1, 2], BoxFinder(10).best_penalty([planted], [np.ones(81)]))


def model(synapses, target, linked=()):
    found = {pair: one for series in synapses.series for pair, one in synapses.features_with(series).items()}
    own = {source: one for (source, other), one in found.items() if other == target}
    return synapses.model_of(target, own, linked), own


@pytest.mark.parametrize(("counts", "sign", "lag", "excess"), [({3: 80, 4: 90}, 1, 4, 90), ({3: 2, 4: 8}, -1, 3, 70)])
def test_the_correlation_of_a_feature_is_its_excess_over_the_root_of_its_steps_and_events(counts, sign, lag, excess):
    """The peak on the other side must not bend the curve. Events while the other series is missing do not count."""
    target = with_counts(counts | {-6: 250, -7: 250}, CLOCK[10:-20])
    trains = [train(CLOCK, (0, 2000)), train([*target, *range(1000)], (CLOCK[-20] - 100, N)), train([])]
    found, _ = model(synapses_of(trains, alternative="two-sided"), 1, linked=[2])
    n_sources = np.count_nonzero(CLOCK[:-20] >= 2000)
    assert found.evidence[2] is None
    assert found.evidence[0]._replace(p=0) == pytest.approx(
        (sign, excess / np.sqrt(2 * n_sources * len(target)), 0, lag, True), rel=0.002
    )
    assert (found.explained, found.drivers) == (set(), [])


def test_the_larger_of_the_two_p_values_counts():
    synapses = synapses_of([train(CLOCK), train(with_counts({3: 75}))])
    feature = synapses.features_with(0)[0, 1]
    for first_p, expected in ((0.04, 0.04), (0, feature.box.p)):
        changed = feature._replace(box=feature.box._replace(p=first_p))
        found = synapses.model_of(1, {0: changed}, [])
        assert (found.evidence[0].p, found.explained) == (pytest.approx(expected), set())


N_CHAIN = 30_000


@pytest.fixture(scope="module")
def chain():
    """The first series passes events to the second after 2 steps, and that to the third after 1."""
    rng = np.random.default_rng(0)
    a, b, c = (np.flatnonzero(rng.random(N_CHAIN - 10) < 0.03) for _ in range(3))
    b = np.union1d(b, passed_on(rng, a, 0.5, 2))
    return a, b, np.union1d(c, passed_on(rng, b, 0.4, 1))


def passed(found):
    return {source: one.is_checked for source, one in found.evidence.items() if one and one.p < 0.05}


def test_the_middle_of_a_chain_explains_the_feature_between_its_ends(chain):
    found, own = model(synapses_of([*map(train, chain)], N_CHAIN), 2)
    assert ({source: one.lag for source, one in own.items()}, passed(found)) == ({0: 3, 1: 1}, {1: True})
    assert found.explained == {0}


@pytest.mark.parametrize(("share", "is_explained"), [(0.3, False), (0.7, True)])
@pytest.mark.parametrize("n_at_lag_3", [200, 0])
def test_a_feature_is_explained_if_a_clearer_one_takes_over_half_of_it(share, is_explained, n_at_lag_3):
    """The third series reaches the target at lags 2 and 3. It follows this `share` of the source's events."""
    third = CLOCK[: round(share * len(CLOCK))] + 1
    target = np.union1d(with_counts({3: n_at_lag_3}), third + 3)
    synapses = synapses_of([train(CLOCK), train(target), train(third)], alternative="two-sided")
    feature = features({3: n_at_lag_3}, alternative="two-sided")[0, 1]
    clearer = Feature(2, 3, 3, 9.0, Box(2, 3, 0, 0, 0.0), ())
    assert (0 in synapses.model_of(1, {0: feature, 2: clearer}, []).explained) == is_explained


def test_a_driver_keeps_its_feature_however_faint(chain):
    found, _ = model(synapses_of([*map(train, chain)], N_CHAIN, drivers=[0]), 2)
    assert (passed(found), found.drivers) == ({0: True, 1: True}, [0])


def test_an_outside_driver_explains_a_feature(chain):
    a, b, c = map(train, chain)
    found, _ = model(synapses_of([a, c, b], N_CHAIN, drivers=[2], n_outside=1), 1)
    assert (passed(found), found.explained, found.drivers) == ({}, {0}, [2])
    assert list(found.evidence) == [0]


@pytest.mark.parametrize("order", [[0, 1, 2], [1, 0, 2]])
@pytest.mark.parametrize(("first_observed", "is_checked"), [(12_000, None), (24_000, False)])
def test_a_partly_missing_series_explains_where_it_is_observed(chain, order, first_observed, is_checked):
    trains = [train(chain[0]), train(chain[1], (0, first_observed)), train(chain[2])]
    found, _ = model(synapses_of([trains[number] for number in order], N_CHAIN), 2)
    assert passed(found).get(order.index(0)) is is_checked


@pytest.mark.parametrize(("drivers", "is_checked"), [((), True), ((1,), False)])
def test_a_short_series_that_does_not_go_with_the_source_is_a_rival_only_as_a_driver(chain, drivers, is_checked):
    other = np.random.default_rng(1).integers(24_000, N_CHAIN - 10, 200)
    trains = [train(chain[1]), train(other, (0, 24_000)), train([*chain[2], *(other + 5)])]
    found, _ = model(synapses_of(trains, N_CHAIN, drivers=drivers), 2)
    assert passed(found) == {0: is_checked, 1: True}


def test_sharp_links_are_arrows_and_each_two_series_with_events_are_one_test():
    trains = [train(with_counts({3: 80})), train([]), train(CLOCK), train([7]), train([100])]
    synapses = synapses_of(trains)
    network = Search({(3, 4): Pairwise(1, 0.5)}, 20, 0.05, Workers(1), False).sharp(synapses)
    [link], evidence = network.links, network.models[0].evidence[2]
    assert link == (2, 0, True, 3, 1, evidence.partial_correlation, pytest.approx(6 * evidence.p), "tested")
    assert (outlines(network.features), network.models[4].evidence) == ({(2, 0): (3, 3, 3, 1)}, {3: None})


def test_a_rival_needs_only_a_quarter_of_the_steps_at_which_the_source_is_observed(chain):
    other = np.random.default_rng(1).integers(25_000, N_CHAIN - 10, 200)
    trains = [train(chain[1], (0, 20_000)), train(other, (0, 25_000)), train([*chain[2], *(other + 5)])]
    assert passed(model(synapses_of(trains, N_CHAIN, drivers=[1]), 2)[0]) == {0: True, 1: True}
