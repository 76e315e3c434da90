"""From the rhythms of two series to the null of their pair, and from that null to its surrogates."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from event_trains import at_rate, dated, steady, trading_days, train
from tailwait._axis import TimeAxis
from tailwait._events.record import Record
from tailwait._inference.nulls import choice
from tailwait._inference.nulls.choice import Chooser, Nulls
from tailwait._inference.nulls.combs import Comb
from tailwait._inference.nulls.plans import BLOCKS, LOCAL, PHASED, YEARS
from tailwait._inference.nulls.rhythm import TableRhythm
from tailwait._inference.nulls.rules import Null
from tailwait._inference.nulls.surrogates import plan_for, surrogates_of
from tailwait._options import Options

THIRTY_YEARS = dated(10_957)
DRIFTING, WEEKLY, YEARLY = Null(LOCAL, 0, 30), Null(LOCAL, 7, 56), Null(YEARS, 365.25)


def null_of(a, b, axis=THIRTY_YEARS, comb=None, **options):
    """The null of two series that show `a` and `b`. It must be the same both ways round."""
    chooser = replace(Chooser.of(Options(**options), axis), table=TableRhythm(comb))
    nulls = chooser.choose([steady(chooser, **a), steady(chooser, **b)], np.array([0, 1]), np.array([1, 0]))
    assert nulls.one(0) == nulls.one(1)
    return nulls.one(0)


@pytest.mark.parametrize(
    ("field", "limit", "place", "null"),
    [
        ("drift", choice._DRIFT, 1, DRIFTING),
        ("cycle", choice._KNOWN_SEASON, [0, 1], DRIFTING),
        ("cycle", choice._KNOWN_CYCLE, [1, 0], WEEKLY),
        ("sharp", choice._KNOWN_SHAPE, [1, 0], WEEKLY),
        ("sharp", choice._KNOWN_SHAPE, [0, 1], YEARLY),
    ],
    ids=["drift", "smooth year", "smooth week", "sharp week", "sharp year"],
)
def test_the_evidence_of_two_series_adds_up(field, limit, place, null):
    def showing(share):
        return {field: share * limit * np.array(place)}

    assert null_of(showing(0.7), showing(0.35)) == null
    assert null_of(showing(0.7), showing(0.25)) == Null(BLOCKS)


def test_a_trend_of_the_two_together_tells_against_swapping_years():
    def sharp_year(trend):
        return {"sharp": np.array([0, 50]), "drift": 50, "trend": trend * choice._DRIFT}

    assert null_of(sharp_year(0.7), sharp_year(0.25)) == YEARLY
    assert null_of(sharp_year(0.7), sharp_year(0.35)) == Null(PHASED, 365.25, 15)


def test_a_smooth_season_however_clear_is_left_to_short_blocks():
    assert null_of({"cycle": np.array([0, 500])}, {}) == DRIFTING


def test_a_long_usual_block_is_no_limit_and_a_long_limit_is_no_block():
    axis = TimeAxis(100_000)
    assert null_of({"drift": 9, "block": 240}, {"block": 120, "limit": 5000}, axis) == Null(LOCAL, 0, 120)
    assert null_of({"drift": 9, "period": 10, "limit": 65}, {}, axis) == Null(LOCAL, 10, 60)


@pytest.mark.parametrize(
    ("own_period", "common_period", "evidence", "period"),
    [
        (0, 430, 1.05, 430),
        (0, 430, 0.95, 0),
        (43, 430, 1.05, 430),
        (43, 430, 0.95, 43),
        (17, 430, 1.05, 17),
        (60, 430, 1.05, 430),
        (59, 430, 1.05, 59),
        (700, 430, 1.05, 430),
        (700, 43, 1.05, 700),
    ],
)
def test_the_tables_sharp_cycle_replaces_a_period_that_it_explains(own_period, common_period, evidence, period):
    total = evidence * choice._COMMON_CYCLE
    a, b = {"period": own_period, "common": 0.7 * total}, {"common": 0.3 * total}
    assert null_of(a, b, comb=Comb(common_period, 16, 20.0)).period == period


def test_the_longer_of_two_periods_is_kept():
    assert null_of({"period": 10}, {"period": 20}).period == 20


def test_each_of_many_pairs_gets_its_own_null():
    chooser = Chooser.of(Options(), THIRTY_YEARS)
    shown = [{"period": 7}, {}, {"drift": 9}, {}, {"sharp": np.array([0, 50])}]
    sources, targets = np.array([2, 0, 1, 4, 3, 1]), np.array([1, 3, 3, 1, 2, 0])
    nulls = chooser.choose([steady(chooser, **one) for one in shown], sources, targets)
    assert [nulls.one(pair) for pair in range(6)] == [DRIFTING, WEEKLY, Null(BLOCKS), YEARLY, DRIFTING, WEEKLY]


@pytest.mark.parametrize("events", ["peaks", {"a": "peaks", "b": "crossings"}])
def test_peaks_are_assumed_to_drift(events):
    assert null_of({}, {}, events=events) == DRIFTING


@pytest.mark.parametrize(
    ("options", "null"), [({"block": 44}, Null(LOCAL, 0, 44)), ({"timescale": 9}, Null(LOCAL, 0, 18))]
)
def test_the_user_sets_the_block(options, null):
    assert null_of({}, {}, **options) == null


def test_trials_give_every_pair_the_phased_null():
    assert null_of({}, {}, dated(10_957, trials=(5, 900, 2000, 7000))) == Null(PHASED, 0, 30)


def test_the_local_nulls_block_counts_in_natural_steps():
    chooser = Chooser.of(Options(null="local"), TimeAxis(100_000, natural_step=7))
    nulls = chooser.choose(chooser.rhythms([train([5]), train([9])]), np.array([0]), np.array([1]))
    assert nulls.one(0) == Null(LOCAL, 0, 210)


def test_series_are_read_in_batches_and_keep_their_order(monkeypatch):
    monkeypatch.setattr(choice, "_STEPS_IN_BATCH", 6000)
    time = np.arange(3000)
    periods = [10, 17, 0, 20, 15]
    trains = [at_rate(0.1 + 0.1 * np.sin(2 * np.pi * time / period)) if period else train([4]) for period in periods]
    rhythms = Chooser.of(Options(), TimeAxis(3000)).rhythms(trains)
    assert [rhythm.period for rhythm in rhythms] == pytest.approx(periods, abs=0.02)


def test_cycles_are_read_in_slots_so_holidays_do_not_hide_the_week():
    is_open = np.random.default_rng(0).random(2000) > 0.1
    is_open[0] = True
    slots = np.flatnonzero(is_open)
    skipped = np.diff(slots) - 1
    axis = trading_days(len(slots), tuple((step + 1, skipped[step]) for step in np.flatnonzero(skipped)))
    fridays = at_rate(np.where(slots % 5 == 4, 0.5, 0.02))
    chooser = Chooser.of(Options(), axis).knowing(Record.of(len(slots), [fridays]))
    assert chooser.table.period == pytest.approx(5, abs=0.01)
    assert chooser.rhythms([fridays])[0].period == pytest.approx(5, abs=0.01)


def test_the_table_shows_a_cycle_that_each_series_has_too_few_events_for():
    rate = np.where(np.arange(3000) % 150 < 5, 0.02, 0.0001)
    trains = [at_rate(rate, seed=seed) for seed in range(100)]
    chooser = Chooser.of(Options(), TimeAxis(3000))
    assert not any(rhythm.period for rhythm in chooser.rhythms(trains[:2]))
    chooser = chooser.knowing(Record.of(3000, trains))
    period = chooser.choose(chooser.rhythms(trains[:2]), np.array([0]), np.array([1])).period[0]
    assert period in range(150, 751, 150)  # any multiple that recurs four times keeps the cycle


def test_gaps_are_read_in_slots_too():
    """A gap that was out of place would look like a drift."""
    axis = trading_days(2000, tuple((step, 1) for step in range(3, 2000, 3)))
    steps = at_rate(0.3, 2000).steps
    with_gap = train(steps[(steps < 1000) | (steps >= 1400)], (1000, 1400))
    assert Chooser.of(Options(), axis).rhythms([with_gap])[0].drift < choice._DRIFT


def test_only_pairs_whose_surrogates_are_made_alike_are_one_family():
    rows = [Null(BLOCKS), DRIFTING, WEEKLY, YEARLY, YEARLY, Null(YEARS, 365.25, 7), Null(YEARS, 200)]
    for nulls, families in [(rows, [0, 0, 0, 1, 1, 2, 3]), ([Null(PHASED, 200, 13)] * 2 + rows[:1], [0, 1, 2])]:
        columns = Nulls(*map(np.array, zip(*nulls, strict=True))).family.T
        assert pd.factorize(pd.Series(map(tuple, columns)))[0].tolist() == families


def moved(null, source, axis, target=None, n=60):
    plan = plan_for(Chooser.of(Options(), axis), null, source, target or train([1]))
    return surrogates_of(plan, np.uint64(1), n).astype(int)


@pytest.mark.parametrize(("hours", "inner"), [(24, 0), (1, 24), (1, 12)])
def test_swapped_years_keep_the_date_and_the_hour(hours, inner):
    times = pd.date_range("2001", "2007", freq=pd.Timedelta(hours=hours), inclusive="left")
    step = times.get_loc(pd.Timestamp(2002, 7, 14))
    steps = moved(Null(YEARS, 8766 / hours, inner), train([step]), dated(len(times), hours))
    assert set(times[steps.ravel()]) == {pd.Timestamp(year, 7, 14) for year in range(2001, 2007)}


@pytest.mark.parametrize(("hours", "inner"), [(24, 7), (1, 168), (1, 17)])
def test_swapped_years_keep_an_inner_cycle_that_does_not_fit_in_a_day(hours, inner):
    steps = moved(Null(YEARS, 8766 / hours, inner), train([200]), dated(6 * 8766 // hours, hours))
    assert len(np.unique(steps)) == 6
    assert set(steps.ravel() % inner) == {200 % inner}


def test_shifts_by_whole_weeks_count_the_holidays():
    # The third day is a holiday, so the Fridays are steps 3, 8, 13 and 18.
    assert set(moved(Null(LOCAL, 5.0, 20), train([8]), trading_days(19, ((2, 1),))).ravel()) == {3, 8, 13, 18}


def test_no_surrogate_lands_in_a_gap_of_either_series():
    steps = moved(Null(BLOCKS), train([12], (0, 10)), TimeAxis(30), train([11], (15, 27)), n=200)
    assert set(steps.ravel()) == {10, 11, 12, 13, 14, 27, 28, 29}


def test_a_source_without_events_has_empty_surrogates():
    assert moved(Null(BLOCKS), train([]), TimeAxis(30), n=3).shape == (3, 0)


@pytest.mark.parametrize(
    ("axis", "period", "block", "unit"),
    [
        (TimeAxis(40_000), 9000, 256, 0),
        (TimeAxis(40_000), 9000, 257, 2),
        (TimeAxis(40_000), 9000, 1000, 4),
        (dated(40_000, hours=1), 8766, 360, 24),
        (dated(40_000, hours=1), 8766, 257 * 24, 48),
    ],
)
def test_a_phased_null_moves_by_whole_days_and_has_at_most_256_shifts(axis, period, block, unit):
    nulls = Nulls.of(Null(PHASED, period, block))
    assert Chooser.of(Options(), axis).realignment(nulls, train([5]), 0).nulls.one(0) == Null(LOCAL, unit, block)


def test_each_source_has_a_rate_of_its_own_for_each_period():
    chooser, time = Chooser.of(Options(), TimeAxis(1000)), np.arange(1000)
    for period, peak in [(100, 20), (100, 70), (200, 150)]:
        source = train(np.flatnonzero(abs(time % period - peak) <= 2))
        plan = plan_for(chooser, Null(PHASED, period, 25), source, train([1]))
        landed = surrogates_of(plan, np.uint64(1), 20).astype(int)
        assert np.mean(abs(landed % period - peak) <= 3) > 0.9


def test_a_rate_is_fitted_once_for_each_source():
    chooser, nulls, source = Chooser.of(Options(), TimeAxis(1000)), Nulls.of(Null(PHASED, 100, 25)), at_rate(0.05, 1000)
    first, again, other = (chooser.realignment(nulls, source, key).rate for key in (1, 1, 2))
    assert first is again
    assert first is not other
    assert first.phases is other.phases
