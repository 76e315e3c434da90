"""The periodogram's evidence against SciPy's tests, and the cycles that it finds against those planted."""

import numpy as np
import pytest
from scipy import stats

from event_trains import at_rate, train
from tailwait._inference.nulls import combs, spectrum
from tailwait._inference.nulls.combs import Comb, sharp_cycle
from tailwait._inference.nulls.spectrum import Spectrum, spectra

NO_CALENDAR = np.empty(0)


def by_hand(n_steps=200, seed=0):
    """It has two places for each cycle per record, and a background that differs at every frequency."""
    rng = np.random.default_rng(seed)
    fine = rng.exponential(size=n_steps + 1)
    power = fine[2:-1:2]
    return Spectrum(n_steps, fine, 2.0, power, rng.uniform(0.5, 2, len(power)), rng.uniform(5, 50, len(power)), 0.0)


def p_at(found, cycles):
    """Of a line at these whole numbers of cycles per record."""
    entries = np.asarray(cycles) - 1
    return stats.f.sf(found.power[entries] / found.background[entries], 2, 2 * found.weight[entries])


def together(found, cycles):
    return -np.log(stats.combine_pvalues(p_at(found, cycles))[1])


def test_evidence_in_a_set_of_frequencies_is_fishers_combination_of_f_tests():
    found = by_hand()
    frequencies = np.array([1, 10.1, 29.9, 99, 100.5]) / 200
    sets = np.array([[1, 0, 0, 0, 0], [1, 1, 1, 0, 0], [0, 1, 0, 1, 1], [0, 0, 0, 0, 1.0]])
    expected = [together(found, [1]), together(found, [1, 10, 30]), together(found, [10, 99]), 0]
    np.testing.assert_allclose(found.evidence_in(frequencies, sets), expected)


def test_a_frequency_takes_the_background_of_the_nearest_fourier_frequency():
    found = by_hand()
    assert (
        found.background_at(np.array([0.1, 4.4, 4.6, 100]) / 200).tolist() == found.background[[0, 3, 4, 98]].tolist()
    )
    cycles = np.arange(4 * 20) / 4
    nearest = np.maximum(np.floor(cycles + 0.5), 1).astype(int)
    expected = found.fine[np.floor(2 * cycles + 0.5).astype(int)] / found.background[nearest - 1]
    np.testing.assert_allclose(found.whitened(4, 0.1), expected, rtol=1e-6)
    assert len(found.whitened(2, 0.5)) == 2 * 98


@pytest.mark.parametrize(("block", "n_slow"), [(30, 25), (100, 7), (300, 2)])
@pytest.mark.parametrize(
    ("trend", "n_raised", "factor"), [(30, 0, 1), (0.1, 4, 9), (0.1, 16, 5), (0.1, 25, 3), (0, 25, 0)]
)
def test_drift_is_the_best_of_four_f_tests_and_trend_the_best_of_two(block, n_slow, trend, n_raised, factor):
    power = np.random.default_rng(0).uniform(0.5, 1.5, 1499)
    power[:n_raised] *= factor
    reference = power[n_slow : 4 * n_slow]
    level, freedom = max(np.median(reference) / np.log(2), 0.05), 0.96 * len(reference)
    p = [stats.f.sf(trend / level, 1, freedom)]
    for n in (min(4, n_slow), min(16, n_slow), n_slow):
        p.append(stats.f.sf(power[:n].mean() / level, 2 * n, freedom))
    expected = -np.log(np.minimum([3 * min(p), 1.5 * min(p[:2])], 1))
    np.testing.assert_allclose(Spectrum(3000, power, 1.0, power, power, power, trend).drift(block), expected)


@pytest.mark.parametrize(("n_stretches", "each"), [(32, 9), (20, 1)])
def test_coherence_is_the_f_test_that_the_stretches_share_a_phase(n_stretches, each):
    steps, frequencies = at_rate(0.2, 2000).steps[: n_stretches * each], np.array([0.13, 0.31])
    coefficients = np.exp(2j * np.pi * np.outer(frequencies, steps)).reshape(2, n_stretches, each).sum(axis=2)
    f = n_stretches * abs(coefficients.mean(axis=1)) ** 2 / coefficients.var(axis=1, ddof=1)
    assert spectrum._coherence(steps, frequencies) == pytest.approx(-stats.f.logsf(f, 2, 2 * n_stretches - 2))


@pytest.mark.parametrize(
    ("n", "widths"),
    [(30, [30]), (70, [24, 24, 22]), (1500, [24, 24, 24, 36, 54, 81, 121, 182, 256, 256, 442])],
)
def test_the_background_is_the_median_in_a_band_unless_the_neighbours_are_higher(n, widths):
    power = np.random.default_rng(0).exponential(size=(2, n))
    power[0, 12:24] *= 50
    power[1, :30] = 0
    background, weight = spectrum._background(power)
    for row, found in zip(power, background, strict=True):
        bands = np.split(row, np.cumsum(widths)[:-1])
        medians = [np.sort(band)[128] if len(band) == 256 else np.median(band) for band in bands]
        broad = np.repeat(np.maximum(np.array(medians) / np.log(2), 0.05), widths)
        n_whole = n // 12 * 12
        near = np.median(row[:n_whole].reshape(-1, 12), axis=1).repeat(12) / np.log(2)
        np.testing.assert_allclose(found[:n_whole], np.maximum(broad[:n_whole], near / spectrum._NEAR_SLACK))
    np.testing.assert_allclose(weight, np.log(2) ** 2 * np.repeat(widths, widths), rtol=0.01)


def test_a_spectrum_does_not_depend_on_the_others_in_its_batch():
    trains = [at_rate(0.3, 500), at_rate(np.linspace(0, 0.2, 500), seed=1)]
    for one, found in zip(trains, spectra(trains, 500), strict=True):
        np.testing.assert_equal(vars(found), vars(spectra([one], 500)[0]))


def waves(n_steps, *periods_and_heights):
    time = np.arange(n_steps)
    return at_rate(0.3 + sum(height * np.sin(2 * np.pi * time / period) for period, height in periods_and_heights))


@pytest.mark.parametrize("most_cells", [2**21, 2000])
def test_lines_come_strongest_first_without_their_side_lobes(most_cells, monkeypatch):
    monkeypatch.setattr(spectrum, "_MOST_CELLS", most_cells)
    events = waves(5999, (410, 0.11), (23.3, 0.18))
    lines = spectra([events], 5999)[0].lines(events.steps)
    np.testing.assert_allclose(lines.frequency, [1 / 23.3, 1 / 410], atol=0.5 / 5999)
    np.testing.assert_allclose(lines.power, 5999 * np.array([0.18, 0.11]) ** 2 / 4 / 0.3, rtol=0.3)
    assert lines.certain.all()


@pytest.mark.parametrize(("p", "certain"), [(0.06, []), (0.04, [False]), (1e-5, [False]), (4e-6, [True])])
def test_a_line_is_likely_or_certain_after_allowing_for_the_search(p, certain):
    found = by_hand()
    found.fine[:] = 0.1
    found.fine[60] = found.background[29] * stats.f.isf(p / 99, 2, 2 * found.weight[29])
    lines = found.lines(np.arange(50))
    assert (lines.frequency.tolist(), lines.certain.tolist()) == ([30 / 200] * len(certain), certain)


@pytest.mark.parametrize(("cycles", "certain"), [(127, True), (128, False)])
def test_a_fast_line_is_certain_only_if_the_events_keep_its_phase(cycles, certain):
    found = by_hand(1000)
    found.fine[:] = 0.1
    found.fine[2 * cycles] = 1000
    assert found.lines(at_rate(0.2, 1000).steps).certain.tolist() == [certain]


@pytest.mark.parametrize(
    ("harmonics", "slow", "first", "lasts"),
    [(16, 1000, 1, [16]), (16, 999, 4, [16]), (64, 100, 4, [64, 128, 256, 512])],
)
@pytest.mark.parametrize("n_raised", [60, 250])
def test_a_known_comb_is_judged_by_its_harmonics(harmonics, slow, first, lasts, n_raised):
    found = by_hand(4000)
    found.fine[: 8 * n_raised] *= 2
    # A period of 1,000 steps has 4 cycles in the record, and 499 harmonics under the highest frequency.
    expected = max(together(found, 4 * np.arange(first, min(last, 499) + 1)) for last in lasts)
    assert Comb(1000.0, harmonics, 0.0).evidence_in(found, slow) == pytest.approx(expected, rel=0.01)


def peaked(period, width=8, height=0.6, n_steps=10_000):
    events = at_rate(0.02 + height * (np.arange(n_steps) % period < width))
    return spectra([events], n_steps)[0], events.steps


@pytest.mark.parametrize("period", [431, 210, 333.4])
def test_a_brief_peak_gives_its_exact_period(period):
    found = sharp_cycle(*peaked(period), NO_CALENDAR).period
    assert found == (period if period % 1 == 0 else pytest.approx(period, abs=0.1))


def test_noise_and_smooth_waves_have_no_sharp_cycle():
    for events in (at_rate(0.05, 6000), waves(6000, (410, 0.2))):
        assert sharp_cycle(spectra([events], 6000)[0], events.steps, NO_CALENDAR) is None


@pytest.mark.parametrize(("start", "harmonics"), [(210, 16), (140, 11), (105, 8), (840, 64), (1260, 96), (420.3, 32)])
def test_a_part_or_a_multiple_of_the_period_is_put_right(start, harmonics):
    found = combs._made_exact(Comb(start, harmonics, 20.0), *peaked(420), NO_CALENDAR)
    assert found == (420, round(harmonics * 420 / start), 20)


def test_a_period_must_recur_four_times():
    assert combs._made_exact(Comb(1500, 64, 20.0), *peaked(3000, width=20), NO_CALENDAR).period == 1500


@pytest.mark.parametrize("calendar", [[7, 365.25], [7, 365.25, 730.5]])
def test_a_period_of_the_calendar_is_preferred_where_it_fits(calendar):
    assert sharp_cycle(*peaked(365.25), np.array(calendar)).period == 365.25
    assert sharp_cycle(*peaked(431), np.array(calendar)).period == 431


def test_a_week_of_working_days_is_not_taken_for_the_day():
    hours = np.arange(168 * 30)
    events = train(np.flatnonzero((hours % 24 == 8) & (hours % 168 < 120)))
    found = combs._made_exact(Comb(168, 32, 20.0), spectra([events], len(hours))[0], events.steps, np.array([24, 168]))
    assert found.period == 168
