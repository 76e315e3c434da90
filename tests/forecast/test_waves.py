"""Finding the cycles that series share."""

import numpy as np
import pytest
from scipy import signal

from tailwait._inference.forecast.waves import _level, _snapped, wave_terms, waves_in

STEPS = np.arange(2000)
CONSTANT = np.ones((2000, 1))


def sharing(*cycles, n_series=12, n_steps=2000):
    """Noise, with cycles that are given by period and height."""
    shared = sum(height * np.cos(2 * np.pi * STEPS[:n_steps] / period + 1) for period, height in cycles)
    return shared + np.random.default_rng(0).normal(size=(n_series, n_steps))


@pytest.mark.parametrize("period", [3.3, 12.42, 29.53])
def test_a_wave_drifts_by_under_a_twentieth_of_a_turn_over_the_record(period):
    assert waves_in(sharing((period, 1)), CONSTANT, [])[0] == pytest.approx(1 / period, abs=0.05 / 2000)


@pytest.mark.parametrize("between", [-0.4, 0.3])
def test_a_peak_is_placed_between_the_frequencies_that_are_tried(between):
    frequency = (1300 + between) / 16_000
    waves = waves_in(sharing((1 / frequency, 2), n_series=60), CONSTANT, [])
    assert pytest.approx(frequency, abs=0.1 / 16_000) in waves


def test_each_cycle_is_found_once_and_the_strongest_first():
    waves = waves_in(sharing((5.7, 0.2), (12.42, 0.35)), CONSTANT, [])
    assert 1 / np.array(waves) == pytest.approx([12.42, 5.7], rel=1e-3)


def test_gaps_and_empty_series_neither_hide_a_cycle_nor_make_one():
    values, noise = sharing((12.42, 0.35)), sharing()
    for one in (values, noise):
        one[0], one[1:4, STEPS % 10 < 3] = np.nan, np.nan
    assert 1 / np.array(waves_in(values, CONSTANT, [])) == pytest.approx([12.42], rel=1e-3)
    assert waves_in(noise, CONSTANT, []) == []


def test_a_cycle_that_only_the_high_values_follow_is_found():
    values = sharing()
    values[(values > 1) & (STEPS % 9 > 3)] = 1
    assert waves_in(values, CONSTANT, [9])[0] == 1 / 9


def test_a_cycle_that_the_model_has_already_is_not_found_again():
    known = np.hstack([CONSTANT, wave_terms(STEPS, [1 / 24])])
    assert waves_in(sharing((24, 0.3)), known, []) == []


def test_slow_noise_and_a_drift_are_no_cycles():
    slow = signal.lfilter([1], [1, -0.9], sharing(), axis=1)
    assert waves_in(slow, CONSTANT, []) == []
    assert waves_in(sharing((1000, 0.2)), CONSTANT, []) == []
    assert 1 / waves_in(sharing((200, 0.5)), CONSTANT, [])[0] == pytest.approx(200, rel=0.02)


@pytest.mark.parametrize(("n_steps", "is_found"), [(201, False), (202, True)])
def test_a_short_record_is_not_searched(n_steps, is_found):
    assert bool(waves_in(sharing((7, 2), n_steps=n_steps), CONSTANT[:n_steps], [])) == is_found


def test_the_level_of_white_noise_is_its_mean_power():
    noise = np.random.default_rng(0).normal(0, 3, 20_000)
    assert _level(noise).mean() == pytest.approx(9 * 20_000, rel=0.05)


@pytest.mark.parametrize(
    ("frequency", "taken", "snapped"),
    [
        (2 / 7 + 0.00024, [], 2 / 7),
        (2 / 7 - 0.00024, [], 2 / 7),
        (2 / 7 - 0.00026, [], None),
        (2 / 7 + 0.00026, [], None),
        (2 / 7 + 0.0001, [2 / 7], None),
        (1 / 365 + 0.0001, [2 / 7], 1 / 365),
        (40 / 365 + 0.0001, [], 40 / 365),
        (41 / 365 + 0.0001, [], None),
        (0.0001, [], None),
    ],
)
def test_a_wave_within_a_quarter_turn_of_a_free_harmonic_is_taken_for_it(frequency, taken, snapped):
    assert _snapped(frequency, [7, 365], 1000, taken) == (snapped or frequency)


def test_the_terms_are_the_cosines_and_then_the_sines():
    terms = wave_terms(4e9 + np.array([0, 1, 2]), [0.25, 0.5])
    np.testing.assert_allclose(terms, [[1, 1, 0, 0], [0, -1, 1, 0], [-1, 1, 0, 0]], atol=1e-6)
