"""Which cycle the placebo keeps, which pairs it tests, and which other nulls it tries."""

from dataclasses import replace
from unittest.mock import Mock

import numpy as np
import pytest

from event_trains import at_rate, dated, make_tester, train
from tailwait._axis import TimeAxis
from tailwait._engine import placebo as running
from tailwait._engine.placebo import Placebo
from tailwait._engine.tasks import Job
from tailwait._engine.tiles import PairSet
from tailwait._engine.workers import Workers
from tailwait._events.record import Record
from tailwait._inference.nulls.choice import Chooser
from tailwait._inference.nulls.rhythm import TableRhythm
from tailwait._inference.paper.statistics import paper_statistics
from tailwait._inference.significance import placebo
from tailwait._inference.significance.placebo import Outcome, Shifts
from tailwait._inference.significance.sequential import StoppingRule
from tailwait._options import Options


@pytest.mark.parametrize(
    ("axis", "named", "found", "kept"),
    [
        (TimeAxis(3000), None, 0, (1, 1)),
        (TimeAxis(3000), None, 431, (431, 1)),
        (TimeAxis(3000), 50, 431, (50, 1)),
        (TimeAxis(3000), None, 1001, (1, 1)),
        (dated(1095), None, 0, (365.25, 1)),
        (dated(1094), None, 0, (7, 1)),
        (dated(1094), None, 30, (30, 1)),
        (dated(4000), None, 7, (365.25, 7)),
        (dated(4000), 7, 0, (365.25, 7)),
        (dated(4000), None, 91, (365.25, 1)),
        (dated(4000), None, 88, (365.25, 88)),
        (dated(4000), None, 100, (365.25, 1)),
        (dated(4000), None, 900, (365.25, 1)),
        (dated(4000), 900, 0, (900, 1)),
        (dated(4000, hours=1), None, 24, (168, 1)),
        (dated(4000, hours=1), None, 12.42, (168, 12.42)),
        (TimeAxis(3000, trials=(5, 205, 405, 605)), None, 431, (200, 1)),
        (TimeAxis(3000, trials=(5, 205, 405, 705)), None, 0, (1, 1)),
    ],
)
def test_the_moves_keep_the_year_or_else_the_longest_cycle_that_recurs_three_times(axis, named, found, kept):
    chooser = replace(Chooser.of(Options(period=named), axis), table=TableRhythm(period=found))
    assert running._cycles_to_keep(chooser) == kept


YEARS, LONG, BLOCKS, WHOLE = ("years", 100, 0), ("local", 0, 66), ("blocks", 0, 0), ("local", 0, 799)


@pytest.mark.parametrize(
    ("cycle", "period", "expected"),
    [
        (100, None, [YEARS, LONG, BLOCKS, WHOLE]),
        (102, None, [LONG, BLOCKS, ("years", 102, 0), WHOLE]),
        (199.75, None, [LONG, BLOCKS, ("years", 199.75, 0), WHOLE]),
        (200, None, [LONG, BLOCKS, WHOLE]),
        (1, None, [LONG, BLOCKS, WHOLE]),
        (100, 5, [YEARS, ("local", 5, 66), ("local", 5, 799)]),
    ],
)
def test_other_nulls_are_tried_in_the_manuals_order(cycle, period, expected):
    others = running._other_nulls(Chooser.of(Options(period=period), TimeAxis(799)), cycle)
    assert [(other.rules.null, other.rules.period, other.rules.block) for other in others] == expected


def job_of(axis, n_series=4, rate=0.03, shown=None, **options):
    trains = [at_rate(rate, axis.n_steps, seed) for seed in range(n_series)]
    tester = make_tester(trains, axis, shown or [{}] * n_series, **options)
    job = Job(tester.record, tester.options, None if options.get("test") == "welch" else tester)
    return job, tester.chooser, PairSet(np.arange(n_series), np.arange(n_series))


def checked(job, chooser, pairs):
    return running.checked_by_placebo(job, chooser, pairs, list("abcd"), 0, Workers(1))


GOOD, FAILED = Outcome(90, 0.07, True, False), Outcome(80, 0.3, False, True)


def doubtful(share):
    return Outcome(70, share, False, False)


@pytest.mark.parametrize(
    ("outcomes", "expected", "null"),
    [
        ([None], None, "auto"),
        ([GOOD], Placebo(0.07, 90, False, "years"), "auto"),
        ([doubtful(0.1)], Placebo(0.1, 70, False, "years"), "auto"),
        ([FAILED, GOOD], Placebo(0.07, 90, False, "years", "years", 0.3), "years"),
        ([FAILED, doubtful(0.04), None, GOOD], Placebo(0.07, 90, False, "years", "blocks", 0.3), "blocks"),
        (
            [FAILED, doubtful(0.11), doubtful(0.09), FAILED._replace(share=0.05), doubtful(0.1)],
            Placebo(0.09, 70, False, "years", "local", 0.3),
            "local",
        ),
        ([FAILED, *[FAILED._replace(share=0.2)] * 4], Placebo(0.3, 80, True, "years"), "auto"),
    ],
)
def test_the_first_null_that_does_well_is_taken_or_else_the_best_that_does_not_fail(
    outcomes, expected, null, monkeypatch
):
    script = Mock(side_effect=outcomes)
    monkeypatch.setattr(running, "_outcome", script)
    job, found = checked(*job_of(dated(3000)))
    assert (found, job.tester.chooser.rules.null, script.call_count) == (expected, null, len(outcomes))
    assert any(job is call.args[0] for call in script.call_args_list)
    assert np.isinf(job.tester.rhythms[0].drift) == (null != "auto")


@pytest.mark.parametrize("options", [{"null": "local"}, {"block": 20}, {"timescale": 5}, {"test": "welch"}])
def test_a_null_that_the_user_chose_is_never_replaced(options, monkeypatch):
    monkeypatch.setattr(running, "_outcome", Mock(side_effect=[FAILED]))
    job, chooser, pairs = job_of(dated(3000), **options)
    kept, found = checked(job, chooser, pairs)
    assert (kept is job, found) == (True, Placebo(0.3, 80, True, "years"))


@pytest.mark.parametrize(
    ("axis", "n_series", "period", "moved_by", "unit"),
    [
        (dated(1461), 4, None, "years", 366),
        (dated(4100), 2, None, "years", 366),
        (dated(3700), 2, None, "offsets", 1),
        (dated(3000), 4, 7, "years", 7),
        (dated(1000), 4, None, "periods", 7),
        (TimeAxis(3000), 4, 365.25, "periods", 1),
        (TimeAxis(3000), 4, None, "offsets", 1),
    ],
)
def test_moves_of_any_length_are_used_if_whole_cycles_give_under_20_pairs(
    axis, n_series, period, moved_by, unit, monkeypatch
):
    script = Mock(return_value=GOOD)
    monkeypatch.setattr(running, "_outcome", script)
    assert checked(*job_of(axis, n_series, period=period))[1].moved_by == moved_by
    assert np.gcd.reduce(script.call_args.args[1].shifts) == unit


@pytest.mark.parametrize(
    ("n_steps", "n_series", "test", "n_pairs"),
    [
        (3000, 3, "scan", 400),
        (989_900, 3, "scan", 120),
        (10**8, 3, "scan", 40),
        (10**8, 41, "scan", 205),
        (10**8, 3, "welch", 400),
    ],
)
def test_a_long_record_gets_fewer_pairs(n_steps, n_series, test, n_pairs, monkeypatch):
    # A pair costs 50 surrogates of 202 look-ups, and one look-up for each step. The free work is 120 million.
    monkeypatch.setattr(placebo, "placebo_pairs", lambda *arguments: arguments)
    axis, keys = TimeAxis(n_steps), np.arange(n_series)[::-1]
    tester = make_tester([train([1, 2])] * n_series, axis, [{}] * n_series, test=test)
    job = Job(tester.record, tester.options, tester if test == "scan" else None)
    pairs = PairSet(np.arange(n_series), np.arange(n_series))
    _, sources, targets, _, lags, found, _ = running._controls(job, pairs, None, axis, keys, 0)
    assert found == n_pairs
    assert sources.tolist() == targets.tolist() == keys.tolist()
    assert lags.tolist() == tester.longest_lags.tolist()


def controls_of(job, axis, seed=0):
    pairs = PairSet(np.array([0, 2]), np.array([1, 2]))
    return running._controls(job, pairs, Shifts.keeping(axis, 100, 1), axis, np.arange(3), seed)


@pytest.mark.parametrize("test", ["scan", "welch"])
def test_the_pairs_keep_their_roles_and_clear_the_lags_of_slow_series(test):
    axis = TimeAxis(3000, natural_step=8)
    job, _, _ = job_of(axis, test=test)
    controls = controls_of(job, axis)
    assert set(zip(controls.originals[controls.sources], controls.originals[controls.targets], strict=True)) == {
        (0, 1),
        (0, 2),
        (2, 1),
    }
    assert 1.25 * 240 < controls.shifts[controls.sources].min() <= 500
    assert controls.shifts.tolist() != controls_of(job, axis, seed=1).shifts.tolist()


def test_a_moved_series_has_the_null_of_its_original_and_surrogates_of_its_own(monkeypatch):
    axis = TimeAxis(1000)
    job, _, _ = job_of(axis, 3, shown=[{"drift": 9}, {}, {}])
    controls = controls_of(job, axis)
    tester, pairs = running._tester_of(controls, job.tester), (controls.sources, controls.targets)
    assert tester.record is controls.record
    assert (tester.start(*pairs, StoppingRule(1))["null"] > 0).tolist() == (controls.originals[pairs[0]] == 0).tolist()
    assert len(np.unique(tester.keys[pairs[0], 0])) == len(np.unique(pairs[0]))

    monkeypatch.setattr(placebo, "outcome", lambda *arguments: arguments)
    expected = tester.plain_p_values(*pairs, StoppingRule(399)), controls.shifts[pairs[0]]
    np.testing.assert_equal(running._outcome(job, controls, Workers(3)), expected)


def test_moved_series_that_still_coincide_raise_the_alarm_from_20_pairs_on():
    axis = TimeAxis(1000)
    tester = make_tester([train(np.add.outer(range(0, 1000, 100), [3, 20, 61]))] * 3, axis, null="local")
    job = Job(tester.record, tester.options, tester)
    controls = controls_of(job, axis)
    assert running._outcome(job, controls, Workers(1)) == (27, 1.0, False, True)
    first_20, first_19 = (
        controls._replace(sources=controls.sources[:n], targets=controls.targets[:n]) for n in (20, 19)
    )
    assert running._outcome(job, first_20, Workers(1)).n_pairs == 20
    assert running._outcome(job, first_19, Workers(1)) is None


def test_welchs_placebo_is_welchs_test_with_the_users_shortest_wait(monkeypatch):
    axis = TimeAxis(1000)
    job = Job(
        Record.of(1000, [at_rate(0.2, 1000, seed) for seed in range(3)]), Options(test="welch", same_step="skip"), None
    )
    controls = controls_of(job, axis)
    monkeypatch.setattr(placebo, "outcome", lambda p, _: p)
    expected = paper_statistics(controls.record, controls.sources, controls.targets, 1, 1.0)["welch_p"]
    assert running._outcome(job, controls, Workers(1)).tolist() == expected.tolist()
