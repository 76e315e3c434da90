"""The first round of a list of pairs: which get a bound, and which draw surrogates."""

import numpy as np
import pytest

from event_trains import at_rate, make_tester, train
from tailwait._axis import TimeAxis
from tailwait._events.record import Record
from tailwait._inference.nulls.choice import Chooser, Nulls
from tailwait._inference.nulls.plans import BLOCKS, LOCAL, PHASED, YEARS
from tailwait._inference.nulls.rules import Null
from tailwait._inference.significance import far_tail
from tailwait._inference.significance.scan import BestWindows
from tailwait._inference.significance.sequential import PValues, StoppingRule
from tailwait._inference.significance.tester import stream_keys
from tailwait._inference.significance.wait_table import longest_lag
from tailwait._options import Options

N = 3000
TARGET = at_rate(0.05, N)
SHOWN = {BLOCKS: {}, YEARS: {"period": 100}, LOCAL: {"drift": 9}, PHASED: {"period": 500}}
KINDS = [LOCAL, BLOCKS, YEARS, LOCAL, PHASED, BLOCKS, LOCAL]
N_FOLLOWED = [0, 60, 60, 60, 100, 0, 14]
SOURCES, TARGETS = np.arange(1, 8), np.zeros(7, int)


def panel(**options):
    """Series 0 is the target. It follows so many events of each other series after 2 steps."""
    trains = [TARGET]
    for seed, n in enumerate(N_FOLLOWED, 1):
        followed = np.random.default_rng(seed).choice(TARGET.steps[2:], n, replace=False)
        trains.append(train([*at_rate(0.015, N, seed).steps, *(followed - 2)]))
    return make_tester(trains, TimeAxis(N), [{}] + [SHOWN[kind] for kind in KINDS], **options)


def test_clear_links_get_a_bound_unless_their_null_is_blocks():
    tester = panel()
    found = tester.start(SOURCES, TARGETS, StoppingRule(19))
    assert found["null"].tolist() == KINDS
    assert found["null_period"].tolist() == [0, 0, 100, 0, 500, 0, 0]
    assert found["null_block"].tolist() == [30, 0, 0, 30, 20, 0, 30]
    assert found["can_weight"].tolist() == [kind in (LOCAL, PHASED) for kind in KINDS]
    assert (found["score"] >= 7).tolist() == [n > 0 for n in N_FOLLOWED]
    bounded = [2, 3, 4, 6]
    tails = tester.weigh(SOURCES[bounded], TARGETS[bounded], None)
    assert found["bound"][bounded].tolist() == tails.bound.tolist()
    assert np.isinf(found["bound"][[0, 1, 5]]).all()
    assert (found["n_surrogates"] == 0).tolist() == [pair in bounded for pair in range(7)]
    assert (found["hits"][1], found["n_surrogates"][1]) == (0, 19)
    assert (
        found["lowest_plausible"][[3, 4, 6]].tolist() == (tails.saddlepoint[1:] / far_tail.SADDLEPOINT_SLACK).tolist()
    )
    assert not found["lowest_plausible"][[0, 1, 2, 5]].any()


def test_a_clear_link_still_draws_if_surrogates_could_beat_its_bound():
    tester, pair = panel(), (SOURCES[6:], TARGETS[6:])
    bound = tester.weigh(*pair, None).bound[0]
    assert 1e-5 < bound < 0.01
    assert tester.start(*pair, StoppingRule(int(0.9 / bound)))["n_surrogates"][0] == 0
    assert tester.start(*pair, StoppingRule(int(1.1 / bound)))["n_surrogates"][0] == int(1.1 / bound)


def test_asking_for_surrogates_turns_off_every_shortcut():
    found = panel(surrogates=19).start(SOURCES, TARGETS, StoppingRule(19))
    assert np.isinf(found["bound"]).all()
    assert not found["can_weight"].any()
    p = PValues.within(found).p
    assert p[np.array(N_FOLLOWED) > 0].tolist() == [1 / 20] * 5
    assert panel().plain_p_values(SOURCES, TARGETS, StoppingRule(19)).tolist() == p.tolist()


@pytest.mark.parametrize("test", ["scan", "ks"])
def test_drawing_in_two_rounds_is_drawing_in_one(test):
    tester = panel(surrogates=30, test=test)
    at_once, found = (tester.start(SOURCES, TARGETS, StoppingRule(n)) for n in (30, 7))
    tester.resume(SOURCES, TARGETS, StoppingRule(30), found["hits"], found["n_surrogates"])
    np.testing.assert_equal(found, at_once)
    assert found["hits"][0] > 0


@pytest.mark.parametrize("options", [{}, {"same_step": "skip"}, {"test": "ks", "same_step": "skip"}])
def test_every_test_gives_the_lags_of_the_link(options):
    found = panel(**options).start(SOURCES[1:5], TARGETS[1:5], StoppingRule(3))
    assert found["lag_low"].tolist() == found["lag_high"].tolist() == [2] * 4
    assert (found["ratio"] > 4).all()
    assert found["can_weight"].any() == ("test" not in options)


def test_a_pair_gets_the_same_answer_alone_and_among_other_series():
    tester = panel()
    together = tester.start(SOURCES, TARGETS, StoppingRule(19))
    for pair, source in enumerate(SOURCES):
        alone = tester.take(np.array([source, 0])).start(np.array([0]), np.array([1]), StoppingRule(19))
        np.testing.assert_equal(alone, {name: values[[pair]] for name, values in together.items()})


def test_each_pair_draws_its_own_number_of_weighted_surrogates():
    tester, pairs, n = panel(), [3, 4, 6], np.array([5, 20, 40])
    together = tester.weigh(SOURCES[pairs], TARGETS[pairs], n).weighted
    assert together.tolist() == [
        tester.weigh(SOURCES[[pair]], TARGETS[[pair]], n[[k]]).weighted[0] for k, pair in enumerate(pairs)
    ]


def test_a_batch_has_one_target_and_one_family_and_a_target_without_events_has_none():
    tester = make_tester([TARGET, train([]), TARGET, TARGET], TimeAxis(N), [{}] * 4)
    sources, targets = np.array([2, 3, 0, 0, 3, 0, 2]), np.array([0, 0, 1, 2, 2, 3, 3])
    nulls = Nulls(
        np.array([BLOCKS, LOCAL, LOCAL, LOCAL, YEARS, YEARS, YEARS]),
        np.array([0, 0, 0, 0, 50, 50, 50.0]),
        np.full(7, 10),
    )
    batches = list(tester.batches(sources, targets, nulls))
    assert [(one.pairs.start, one.pairs.stop, one.target) for one in batches] == [
        (0, 2, 0),
        (3, 4, 2),
        (4, 5, 2),
        (5, 7, 3),
    ]
    assert batches[0].keys.tolist() == (tester.keys[[2, 3], 0] ^ tester.keys[0, 1]).tolist()


def test_each_phased_pair_is_weighted_by_the_rate_of_its_own_source():
    trains = [at_rate(0.03, N, seed) for seed in range(3)]
    tester = make_tester(trains, TimeAxis(N), [SHOWN[PHASED]] * 3)
    pairs = tester._pairs(np.array([1, 2]), np.array([0, 0]))
    for source, batch in zip(trains[1:], tester.batches(*pairs), strict=True):
        expected = Chooser.of(Options(), TimeAxis(N)).realignment(pairs.nulls, source, 0)
        np.testing.assert_equal(batch.realignment.rate, expected.rate)


def test_the_mmd_takes_the_users_bandwidth():
    pair = SOURCES[1:2], TARGETS[1:2]
    scores = {
        panel(test="mmd", bandwidth=width).start(*pair, StoppingRule(1))["score"][0] for width in (1, 5, "median")
    }
    assert len(scores) == 3


def test_keys_depend_on_the_seed_the_name_and_the_role_alone():
    assert stream_keys(1, ["a", "b"]).tolist() == stream_keys(1, ["b", "a"])[::-1].tolist()
    assert len(np.unique([stream_keys(seed, ["a", "b", "\ud800"]) for seed in (1, 2)])) == 12


@pytest.mark.parametrize(
    ("n_events", "n_steps", "natural_step", "options", "lag"),
    [
        ([20], 3000, 1, {}, 150),
        ([20, 0, 60], 3000, 1, {}, 100),
        ([300], 3000, 1, {}, 30),
        ([300], 3000, 4, {}, 120),
        ([300], 3000, 20, {}, 300),
        ([20], 20, 1, {}, 4),
        ([2], 10**6, 1, {}, 65_535),
        ([20], 3000, 4, {"max_lag": 9, "timescale": 5}, 9),
        ([20], 3000, 4, {"timescale": 5}, 5),
    ],
)
def test_the_search_reaches_the_targets_mean_gap_or_30_natural_steps(n_events, n_steps, natural_step, options, lag):
    assert longest_lag([train(range(n)) for n in n_events], n_steps, Options(**options), natural_step) == lag


def test_a_tester_searches_each_target_on_its_own_time_scale():
    tester = make_tester([train(range(0, N, 10)), train(range(0, N, 200))], TimeAxis(N, natural_step=4), null="local")
    assert tester.longest_lags.tolist() == [120, 200]
    assert [tester.wait_table(target).windows.edges[-1] for target in (0, 1)] == [121, 201]
    assert tester.take(np.array([1])).longest_lags.tolist() == [200]


def test_a_group_is_searched_by_its_members_and_never_takes_a_shortcut():
    members = [Record.of(N, [train(range(first, N, 200)) for first in range(size)]) for size in (1, 4)]
    series = make_tester([group.merged() for group in members], TimeAxis(N), null="local")
    groups = series.of(series.record, series.options, series.chooser, series.rhythms, series.keys, members)
    assert (series.longest_lags.tolist(), groups.longest_lags.tolist()) == ([200, 50], [200, 200])
    assert (series.has_shortcuts, groups.has_shortcuts) == (True, False)
    assert len(groups.take(np.array([1])).wait_table(0).codes) == 4


@pytest.mark.parametrize(
    ("null", "can_weight", "can_bound"),
    [
        (Null(BLOCKS), False, False),
        (Null(YEARS, 365.25, 200), False, True),
        (Null(LOCAL, 0, 128), True, True),
        (Null(LOCAL, 0, 129), False, False),
        (Null(LOCAL, 24, 192), True, True),
        (Null(PHASED, 500, 128), True, True),
        (Null(PHASED, 500, 129), False, False),
    ],
)
def test_a_local_block_has_shortcuts_up_to_128_shifts(null, can_weight, can_bound):
    assert (far_tail.can_weight(Nulls.of(null))[0], far_tail.can_bound(Nulls.of(null))[0]) == (can_weight, can_bound)


@pytest.mark.parametrize(
    ("null", "n_shifts"),
    [
        (Null(BLOCKS), 1000),
        (Null(YEARS, 200), 5),
        (Null(LOCAL, 0, 30), 30),
        (Null(LOCAL, 7, 21), 3),
        (Null(PHASED, 500, 20), 20),
    ],
)
def test_with_fewer_shifts_a_score_can_give_a_smaller_p_value(null, n_shifts):
    factor = far_tail._PLAUSIBLE_BY_BLOCKS if null.kind == BLOCKS else far_tail._PLAUSIBLE_BY_OTHERS
    variance = far_tail._LEAST_DISPERSION * (n_shifts - 1) / n_shifts
    lowest = far_tail.lowest_plausible_p(np.array([5, -2, np.nan]), Nulls.of(null), 1000)
    assert lowest == pytest.approx([factor * np.exp(-5 / variance), factor, factor])


@pytest.mark.parametrize("is_brief", [True, False])
def test_a_large_job_trusts_a_low_score_unless_no_surrogate_reached_it(is_brief):
    tester, scores = panel(), np.array([0.5, 0.5, 5])
    pairs = tester._pairs(np.array([1, 1, 1]), np.zeros(3, int))
    p_values = PValues.untested(3)._replace(hits=np.array([0, 2, 0]), n_surrogates=np.full(3, 39))
    tester._take_shortcuts(pairs, BestWindows(*[scores] * 4), StoppingRule(39, 2 if is_brief else 10), p_values)
    lowest = far_tail.lowest_plausible_p(scores, pairs.nulls, N)
    assert p_values.lowest_plausible.tolist() == ([0, *lowest[1:]] if is_brief else [0, 0, 0])
