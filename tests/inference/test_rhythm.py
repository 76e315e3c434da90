"""What the choice of null reads from the calendar and from each series."""

import numpy as np
import pytest
from hypothesis import assume, given

import naive.events
import samples
from tailwait._axis import TimeAxis
from tailwait._inference.nulls.choice import Chooser
from tailwait._inference.nulls.periods import users_period
from tailwait._inference.nulls.rhythm import Rhythm
from tailwait._inference.nulls.spectrum import spectra
from tailwait._options import Options


@pytest.mark.parametrize(("period", "steps"), [("2 hours", 8), ("day", 26), ("2 days", 52), ("3 weeks", 390)])
def test_a_period_in_words_follows_a_trading_timetable(period, steps):
    axis = TimeAxis(26_000, 15, "trading minute", step_seconds=7 * 86_400 / 130, timetable=(26, 5))
    assert users_period(Options(period=period), axis) == steps


@given(samples.trains(128))
def test_the_periodogram_sees_no_lull_in_a_gap(train):
    assume(len(train.steps))
    observed = np.array(sorted(set(range(128)) - naive.events.missing_steps(train)))
    excess = np.isin(observed, train.steps) - len(train.steps) / len(observed)
    waves = np.exp(2j * np.pi * np.outer(np.arange(1, 64), observed) / 128)
    spectrum = spectra([train], 128)[0]
    np.testing.assert_allclose(spectrum.power, np.abs(waves @ excess) ** 2 / len(train.steps), atol=1e-4)
    line = excess @ (observed - observed.mean())
    assert spectrum.trend == pytest.approx(line**2 / max(observed.var(), 1) / len(train.steps), abs=1e-6)


@pytest.mark.parametrize("need", ["block", "limit"])
def test_a_pair_gets_the_shorter_block_of_its_two_series(need):
    chooser = Chooser.of(Options(), TimeAxis(6000))
    drifting = Rhythm.unread(len(chooser.rules.known_periods), block=30)
    nulls = chooser.choose([drifting, drifting._replace(**{need: 15})], np.array([0, 1]), np.array([1, 0]))
    assert list(nulls.block) == [15, 15]
