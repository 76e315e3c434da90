"""The calendar as the nulls count it: slots, periods, phases and default lengths."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from event_trains import dated, trading_days
from tailwait._axis import TimeAxis
from tailwait._errors import InputError
from tailwait._inference.nulls import phases
from tailwait._inference.nulls.lengths import Lengths
from tailwait._inference.nulls.periods import known_periods, n_slots, slots_for, slots_of, users_period
from tailwait._options import Options

HOLIDAYS = trading_days(8, ((2, 1), (5, 2)))


def day_in_a_leap_year(times):
    return pd.to_datetime("2000-" + times.strftime("%m-%d")).day_of_year.to_numpy()


def test_holidays_have_slots_but_no_steps():
    slots = slots_of(HOLIDAYS)
    assert n_slots(HOLIDAYS) == 11
    assert slots.of(np.arange(9)).tolist() == [0, 1, 3, 4, 5, 8, 9, 10, 11]
    assert slots.step_in.tolist() == [0, 1, 8, 2, 3, 4, 8, 8, 5, 6, 7, 8]
    assert slots.next_steps(np.arange(12)).tolist() == [0, 1, 2, 2, 3, 4, 5, 5, 5, 6, 7, 8]


def test_without_holidays_a_slot_is_a_step():
    slots = slots_of(TimeAxis(8))
    assert slots.of(np.array([0, 5])).tolist() == slots.next_steps(np.array([0, 5])).tolist() == [0, 5]


@pytest.mark.parametrize(
    ("start", "end", "hours"),
    [
        ("1997-05-17", "2002-03-01", 24),
        ("1999-12-31", "2001-03-02", 6),
        ("2001-03-01", "2003-02-28", 24),
        ("2001-02-28", "2002-06-01", 24),
    ],
)
def test_every_year_has_366_days_of_slots(start, end, hours):
    times = pd.date_range(start, end, freq=pd.Timedelta(hours=hours))
    per_day = 24 // hours
    slots, period = slots_for(365.25 * per_day, dated(len(times), hours, start))
    days = 366 * times.year.to_numpy() + day_in_a_leap_year(times)
    expected = (days - days[0]) * per_day + times.hour.to_numpy() // hours
    assert period == 366 * per_day
    assert slots.of_step.tolist() == [*expected, expected[-1] + 1]


@pytest.mark.parametrize(
    "axis",
    [
        dated(2000, days_per_year=365),
        dated(2000, start=None),
        dated(2000, hours=5),
        dated(2000, hours=168),
        trading_days(2000, ((2, 1),)),
    ],
    ids=["a model's calendar", "no first date", "steps that split a day", "weeks", "trading days"],
)
def test_other_calendars_get_no_leap_days(axis):
    slots, period = slots_for(axis.slots_in("year"), axis)
    assert (period, slots.of_step.tolist()) == (axis.slots_in("year"), slots_of(axis).of_step.tolist())


@pytest.mark.parametrize(("period", "axis"), [(7, dated(2000)), (730.5, dated(3000)), (365.25, TimeAxis(2000))])
def test_other_periods_get_no_leap_days(period, axis):
    slots, in_slots = slots_for(period, axis)
    assert (in_slots, len(slots.of_step)) == (period, 0)


@pytest.mark.parametrize(
    ("axis", "periods"),
    [
        (dated(731), [7, 365.25]),
        (dated(730), [7]),
        (dated(20_000, hours=12), [2, 14, 730.5]),
        (TimeAxis(48), [7, 12, 24]),
    ],
)
def test_a_known_period_has_two_steps_and_fits_twice(axis, periods):
    assert known_periods(axis).tolist() == periods


def test_the_users_period_must_fit_four_times():
    assert users_period(Options(period=25), TimeAxis(100)) == 25
    with pytest.raises(
        InputError, match=r"is 26 steps\. It must be at least 2, and fit four times into the record's 100"
    ):
        users_period(Options(period=26), TimeAxis(100))


def test_252_trading_days_mean_the_year_with_its_holidays():
    assert users_period(Options(period=252), trading_days(2000, ())) == pytest.approx(365.25 * 5 / 7)


@pytest.mark.parametrize(
    ("axis", "natural_step", "scale"),
    [
        (TimeAxis(100), 1, 1),
        (TimeAxis(100), 3, 3),
        (dated(100), 4, 1),
        (dated(100), 5, 5),
        (dated(100, hours=1), 6, 6),
        (dated(100, hours=1), 25, 24),
        (dated(100, hours=1), 96, 24),
        (dated(100, hours=1), 97, 97),
        (dated(100, hours=48), 2, 1),
    ],
)
def test_lengths_grow_with_the_natural_step_but_stay_daily_up_to_four_days(axis, natural_step, scale):
    lengths = Lengths.of(replace(axis, natural_step=natural_step))
    assert (lengths.block, lengths.shortest_block) == (30 * scale, 13 * scale)
    assert lengths == tuple(length * scale for length in Lengths())


def test_a_date_has_the_same_phase_in_every_year():
    days = pd.date_range("2001-01-01", periods=1500)
    rate = phases.even_rate(dated(len(days)), 365.25)
    assert rate.phases.tolist() == [*(day_in_a_leap_year(days) - 1), 366]
    assert rate.by_phase.tolist() == [1] * 367


def test_a_period_is_cut_into_equal_phases_of_about_a_step():
    # A period of 3.4 steps has three phases, which begin at 0, 1.13 and 2.27.
    assert phases.even_rate(TimeAxis(8), 3.4).phases.tolist() == [0, 0, 1, 2, 0, 1, 2, 0, 3]


def test_a_very_long_record_lists_its_phases_only_for_holidays_or_trials(monkeypatch):
    monkeypatch.setattr(phases, "_MOST_LISTED", 7)
    unlisted = phases.even_rate(TimeAxis(8), 4.0)
    assert (len(unlisted.phases), len(unlisted.by_phase), unlisted.period) == (0, 5, 4)
    assert phases.even_rate(HOLIDAYS, 5.0).phases.tolist() == [0, 1, 3, 4, 0, 3, 4, 0, 5]
    # Trials of 4 steps are timed from one step before their start.
    assert phases.even_rate(TimeAxis(10, trials=(2, 6)), 0.0).phases.tolist() == [4, 0, 1, 2, 3, 0, 1, 2, 3, 4, 5]
