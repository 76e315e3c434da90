"""The rules of the automatic quantile, on series whose events at each candidate are given by hand."""

from types import SimpleNamespace

import numpy as np
import pytest

from event_samples import detected, series_with, train_of
from tailwait._axis import TimeAxis
from tailwait._events.quantile import detect_by_kind
from tailwait._options import Options

MIN_WAITS = 10


def lasting_to(top, plenty=40, few=3, first_step=0, **fields):
    """A series with `plenty` events at the quantiles up to `top`, and `few` above.

    Two such series with one `first_step` have as many waits as the poorer has events.
    """

    def at(quantile):
        one = series_with(plenty if quantile is None or quantile <= top else few, quantile=quantile, **fields)
        return one._replace(train=train_of(one.train.steps + first_step))

    return at


class Scripted:
    """Stands in for a `Detector`. Its series are named by their numbers."""

    def __init__(self, series, n_steps, options):
        self.series, self.options, self.tried = series, options, set()
        self.panel = SimpleNamespace(names=[str(number) for number in range(len(series))], axis=TimeAxis(n_steps))
        self.rules = [options.rule_of(name) for name in self.panel.names]

    def trial(self, numbers, quantile):
        self.tried.update(numbers.tolist())
        return ((number, self.series[number](quantile)) for number in numbers.tolist()[::-1])

    def detect(self, quantiles):
        return detected(*(one(quantile) for one, quantile in zip(self.series, quantiles, strict=True)))


def choose(series, kinds=None, sources=None, targets=None, n_steps=1_000_000, **options):
    """The quantile of each series, and for each kind (quantile, enough, overruled, holding)."""
    series = [one if callable(one) else lasting_to(one) for one in series]
    everyone = range(len(series))
    detector = Scripted(series, n_steps, Options(min_waits=MIN_WAITS, **options))
    roles = (np.array(role or everyone) for role in (sources, targets))
    found, choices = detect_by_kind(detector, [np.array(kind) for kind in kinds or [everyone]], *roles)
    return [one.quantile for one in found.series], [choice[1:] for choice in choices]


def choice(series, **more):
    (only,) = choose(series, **more)[1]
    return only


@pytest.mark.parametrize("test", ["scan", "welch"])
@pytest.mark.parametrize("top", [0.8, 0.85, 0.9, 0.95, 0.975, 0.99, 0.995, 0.999])
def test_the_highest_candidate_with_just_enough_waits_is_taken(top, test):
    assert choice([lasting_to(top, MIN_WAITS, MIN_WAITS - 1)] * 2, test=test) == (top, True, [], [])


@pytest.mark.parametrize(
    ("series", "expected"),
    [
        ([0.99, 0.95, 0.99], (0.99, True, [1], [])),
        ([0.99, 0.975, 0.99], (0.975, True, [], [])),
        ([0.99, lasting_to(0.975, 19), 0.99], (0.975, True, [], [1])),
        ([0.99, lasting_to(0.975, 20), 0.99], (0.975, True, [], [])),  # not under half the usual events
        ([0.95, lasting_to(0.9, 19), 0.95], (0.9, True, [], [1])),
        ([0.9, 0.85, 0.9], (0.9, True, [1], [])),  # a minority cannot take it under 0.9
        ([0.99, 0.8, 0.99, 0.8], (0.8, True, [], [])),  # half is no minority
        ([0.99, 0.99, 0.99, lasting_to(0.975, 15), 0.8], (0.975, True, [4], [3])),
        ([lasting_to(0.8, few=7), 0.99, 0.99, 0.8, 0.99], (0.99, True, [3, 0], [])),
        ([0.9, 0.9, lasting_to(0.9, 12)], (0.9, True, [], [])),
        ([lasting_to(0.85, 15), 0.85, 0.85, lasting_to(0.85, 12), 0.85], (0.85, True, [], [3, 0])),
        ([0.85, 0.85, 0], (0.85, True, [2], [])),
        ([0, 0], (0.8, False, [], [])),
        ([lasting_to(0, few=9), 0, lasting_to(0, few=9)], (0.8, False, [], [1])),
        ([0.99, lasting_to(0, few=0)], (0.8, False, [], [])),  # one series has no pair
        ([0.99, 0.99, lasting_to(0.99, first_step=5000)], (0.99, True, [2], [])),  # many events, but at other times
    ],
)
def test_a_minority_lowers_the_quantile_by_one_candidate_at_most(series, expected):
    assert choice(series) == expected


def test_of_two_series_with_too_few_waits_between_them_the_one_with_fewer_events_is_set_aside():
    long = [lasting_to(0.99, 400)] * 2
    early, late = lasting_to(0.99, 50), lasting_to(0.99, 40, first_step=2000)
    assert choice([*long, early, late]) == (0.99, True, [3], [])
    assert choice([late, early, *long]) == (0.99, True, [0], [])


@pytest.mark.parametrize(
    ("series", "expected"),
    [
        ([0.99, 0.95, 0.99], (0.95, True, [], [])),
        ([0.99, lasting_to(0.9, 12), 0.99], (0.9, True, [], [])),
        ([0.99, lasting_to(0.85, 12), 0.99], (0.85, True, [], [1])),
        ([0.99, 0, 0.99], (0.8, False, [], [1])),
        ([0.99, lasting_to(0.9, missing_share=0.5), 0.99], (0.9, True, [], [])),
        ([0.99, lasting_to(0.9, missing_share=0.51), 0.99], (0.99, True, [], [])),
        ([*[lasting_to(0.99, missing_share=0.4)] * 2, lasting_to(0, missing_share=0.6)], (0.99, True, [], [])),
        ([0.85, lasting_to(0, missing_share=0.51), lasting_to(0, few=0), 0.85], (0.85, True, [], [])),
        ([0.99, lasting_to(0, few=0)], (0.8, False, [], [])),
        ([0.99, lasting_to(0.99, first_step=5000)], (0.8, False, [], [])),
    ],
)
def test_with_welchs_test_every_pair_must_have_its_waits(series, expected):
    assert choice(series, test="welch") == expected


@pytest.mark.parametrize(("missing", "quantile"), [(0.75, 0.8), (0.76, 0.99)])
def test_a_series_needs_half_the_usual_observations_to_have_a_say(missing, quantile):
    usual, short = lasting_to(0.99, missing_share=0.5), lasting_to(0.8, missing_share=missing)
    silent = lasting_to(0, few=0)
    assert choice([usual, usual, usual, short, short, lasting_to(0.8, missing_share=0.5), silent])[0] == quantile


@pytest.mark.parametrize("test", ["scan", "welch"])
def test_skipping_the_same_step_leaves_fewer_waits(test):
    series = [lasting_to(0.9, few=MIN_WAITS)] * 2
    assert [choice(series, same_step=rule, test=test)[0] for rule in ("count", "skip")] == [0.999, 0.9]


@pytest.mark.parametrize("test", ["scan", "welch"])
def test_only_the_pairs_that_are_tested_count(test):
    assert choose([0.8, 0.99, 0.8, 0.99], sources=[1], targets=[3], test=test) == ([0.99] * 4, [(0.99, True, [], [])])
    # Two targets never overlap, but they are no pair.
    series = [lasting_to(0.99, 400), lasting_to(0.99), lasting_to(0.99, first_step=2000)]
    assert choice(series, sources=[0], targets=[1, 2], test=test) == (0.99, True, [], [])
    assert choice([lasting_to(0, few=0), 0.99, 0.99], sources=[0], targets=[1, 2], test=test)[:2] == (0.8, False)
    assert choice([lasting_to(0, few=0), 0.99, 0.99], sources=[1, 2], targets=[0], test=test)[:2] == (0.8, False)


def test_a_wait_runs_from_the_source_to_the_target():
    first, second = lasting_to(0.99, MIN_WAITS), lasting_to(0.99, MIN_WAITS, first_step=1)
    for test in ("scan", "welch"):
        assert choice([first, second], sources=[0], targets=[1], test=test)[:2] == (0.99, True)
        assert choice([first, second], sources=[1], targets=[0], test=test)[:2] == (0.8, False)


def test_the_only_source_cannot_be_set_aside():
    assert choice([0.85, 0.99, 0.99, 0.99], sources=[0], targets=[1, 2, 3])[0] == 0.85
    assert choice([0.85, 0.99, 0.99, 0.99], sources=[1, 2, 3], targets=[0])[0] == 0.85


def test_a_quantile_that_leaves_hardly_any_values_is_not_tried():
    assert [choice([0.999] * 2, n_steps=n_steps)[0] for n_steps in (490, 510)] == [0.975, 0.99]


def test_each_kind_has_its_own_quantile_and_other_series_keep_theirs():
    options = {"quantile": {"4": 0.93}, "high": {"5": 1}}
    quantiles, choices = choose([0.99, 0.9, 0.99, 0.9, 0.8, 0.8], [[0, 2], [1, 3]], **options)
    assert quantiles == [0.99, 0.9, 0.99, 0.9, 0.93, None]
    assert choices == [(0.99, True, [], []), (0.9, True, [], [])]


def test_a_kind_is_judged_by_its_series_that_are_in_pairs_and_gets_no_note_if_it_has_none():
    quantiles, choices = choose([0.99, 0.8, 0.9, 0.95, 0.95], [[0, 1], [2], [3, 4]], sources=[0], targets=[2])
    assert quantiles == [0.99, 0.99, 0.9, 0.95, 0.95]
    assert choices == [(0.99, True, [], []), (0.9, True, [], [])]


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        ([lasting_to(0.95, 2 * MIN_WAITS, 2 * MIN_WAITS - 1)], (0.95, True)),
        ([lasting_to(0, few=2 * MIN_WAITS - 1)], (0.8, False)),
        ([lasting_to(0, few=0)], (0.8, False)),
        ([lasting_to(0.95, MIN_WAITS)] * 2, (0.95, True)),  # its own pairs will do
        ([lasting_to(top, first_step=round(1e5 * top)) for top in (0.99, 0.85, 0.95)], (0.95, True)),
    ],
)
def test_a_kind_without_pairs_of_its_own_needs_twice_as_many_events_in_its_median_series(kind, expected):
    _, (_, own) = choose([0.99, *kind], [[0], range(1, len(kind) + 1)])
    assert own[:2] == expected


def test_a_large_table_is_tried_on_a_sample_but_every_poor_series_is_named():
    series = [lasting_to(0.8 if number % 10 == 0 else 0.999) for number in range(100)]
    series[1] = series[2] = series[3] = series[4] = lasting_to(0.999, MIN_WAITS)
    detector, everyone = Scripted(series, 1_000_000, Options(min_waits=MIN_WAITS)), np.arange(100)
    _, (chosen,) = detect_by_kind(detector, [everyone], everyone, everyone)
    assert len(detector.tried) == 64
    assert (chosen.quantile, sorted(chosen.overruled)) == (0.999, list(range(0, 100, 10)))
