"""Finding a sharp cycle of unknown period, by harmonic summing, as pulsars are found (Taylor and Huguenin, 1969).

A brief peak spreads its power over dozens of harmonics, none of which need stand out alone. Their sum does.

1. For every period, sum the periodogram over its first 8, 16, 32 and 64 harmonics, and take the least likely sum.
2. Refine that period on the events themselves, and try its multiples, its parts and the calendar's periods.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from tailwait._inference.nulls.spectrum import Spectrum
from tailwait._jit import leaf

_HARMONICS = np.array([8, 16, 32, 64])
_BEYOND_THE_SEARCH = np.array([1, 2, 4, 8])
"""A cycle that took the most harmonics to find may have many more, so these multiples of them are tried too."""
_SMOOTH = 3
"""The first harmonics are passed over: a smooth cycle has them too, and short blocks keep that."""
_MOST_POWER = 5.0
"""No harmonic counts for more, so that a few strong lines make no comb."""
_CERTAIN = 8.0
_FEWEST_CYCLES = 4
_HIGHEST_FREQUENCY = 1 / 6
_TRIES_PER_CYCLE = 2
_MOST_EVENTS = 20_000
_FACTORS = (2, 3, 5, 7)
"""The search can land on a part or a multiple of the period."""
_CLEARLY, _FAINTEST = 4.0, 0.1
"""Harmonics count if their power is so many standard errors, and on average this share of all harmonics'."""
_AS_GOOD = 0.85
"""A whole number of steps, or a period of the calendar, is preferred if it has this share of the best one's power."""


class Comb(NamedTuple):
    period: float
    harmonics: int
    evidence: float
    """After allowing for the number of periods tried."""

    def evidence_in(self, spectrum: Spectrum, slow: int) -> float:
        """Of this very cycle in another series. A period over `slow` is judged without its first harmonics."""
        counts = np.array([self.harmonics])
        if self.harmonics >= _HARMONICS[-1]:
            counts = self.harmonics * _BEYOND_THE_SEARCH
        first = 1 + _SMOOTH if self.period > slow else 1
        numbers = np.arange(first, counts[-1] + 1)
        sets = (numbers <= counts[:, None]).astype(float)  # for each count, the harmonics up to it
        return float(spectrum.evidence_in(numbers / self.period, sets).max())


def sharp_cycle(spectrum: Spectrum, steps: np.ndarray, known_periods: np.ndarray) -> Comb | None:
    """The clearest one in the events at `steps`, if there is one beyond doubt."""
    comb = _strongest(spectrum)
    return _made_exact(comb, spectrum, steps, known_periods) if comb.evidence > _CERTAIN else None


def _strongest(spectrum: Spectrum) -> Comb:
    power = np.minimum(spectrum.whitened(_TRIES_PER_CYCLE, _HIGHEST_FREQUENCY), np.float32(_MOST_POWER))
    sums, tops = np.zeros(len(_HARMONICS)), np.ones(len(_HARMONICS), np.int64)
    _sum_harmonics(power, np.zeros_like(power), sums, tops)
    p = special.gammaincc(_HARMONICS - _SMOOTH, sums) * len(power) * len(_HARMONICS)
    best = int(np.argmin(p))
    cycles = tops[best] / _TRIES_PER_CYCLE / _HARMONICS[best]
    return Comb(spectrum.n_steps / cycles, int(_HARMONICS[best]), -float(np.log(max(p[best], 1e-300))))


@leaf
def _sum_harmonics(power: np.ndarray, totals: np.ndarray, sums: np.ndarray, tops: np.ndarray) -> None:
    """For each number of harmonics, the largest sum, and where its top harmonic lies.

    Halving the fundamental keeps every harmonic as an even one, so each round adds only the odd ones.
    """
    for size in range(len(_HARMONICS)):
        n, bits = _HARMONICS[size], np.uint64(3 + size)
        first = np.uint64(min(n * _FEWEST_CYCLES * _TRIES_PER_CYCLE, len(power)))
        for harmonic in range(_SMOOTH + 1, n + 1):
            if size == 0 or harmonic % 2 or harmonic <= 2 * _SMOOTH:
                for top in range(first, np.uint64(len(power))):
                    totals[top] += power[(top * np.uint64(harmonic) + np.uint64(n // 2)) >> bits]
        for top in range(first, np.uint64(len(power))):
            if totals[top] > sums[size]:
                sums[size], tops[size] = totals[top], top


def _made_exact(comb: Comb, spectrum: Spectrum, steps: np.ndarray, known_periods: np.ndarray) -> Comb:
    """A sharp cycle is kept only by its exact period: the one with the most power in its harmonics."""
    steps = steps[:: len(steps) // _MOST_EVENTS + 1]
    highest = min(2 * comb.harmonics / comb.period, 0.5)

    def excess(period: float) -> np.ndarray:
        """In each harmonic, the power beyond the background's 1."""
        n = max(1, int(highest * period))
        folded = np.bincount((steps % period * (4 * n / period)).astype(int), minlength=4 * n)
        power = np.abs(np.fft.rfft(folded)[1 : n + 1]) ** 2 / len(steps)
        return power / np.maximum(spectrum.background_at(np.arange(1, n + 1) / period), 1) - 1

    def needs_all(period: float, parts: int) -> bool:
        """Whether it is more than `parts` repeats of a shorter period, which has only every so-manyth harmonic."""
        whole = excess(period)
        others = np.delete(whole, np.s_[parts - 1 :: parts])
        return bool(others.sum() > _CLEARLY * np.sqrt(len(others)) and others.mean() > _FAINTEST * whole.mean())

    def clarity(period: float) -> float:
        """The excess power of all its harmonics, in standard errors."""
        whole = excess(period)
        return float(whole.sum() / np.sqrt(len(whole)))

    def only_repeats(period: float, parts: int) -> bool:
        """A faint cycle may not show that it needs all its harmonics, so the shorter period must also be clearer."""
        return not needs_all(period, parts) and clarity(period / parts) > clarity(period)

    doubt = comb.period**2 / spectrum.n_steps / comb.harmonics  # how far the search's period can be off
    nearby = comb.period + doubt * np.linspace(-1, 1, 21)
    period = max(nearby, key=lambda tried: excess(tried).sum())
    longest = spectrum.n_steps / _FEWEST_CYCLES
    for factor in _FACTORS:
        while period * factor <= longest and needs_all(period * factor, factor):
            period *= factor
    for factor in _FACTORS:
        while highest * period >= 2 * factor and only_repeats(period, factor):
            period /= factor

    # A multiple of a period has all its harmonics, so the search can also land on or near one of those.
    slack = 3 * doubt / comb.period
    plain_periods = [known for known in reversed(known_periods) if known <= period * (1 + slack)]
    if abs(round(period) / period - 1) <= slack:
        plain_periods.append(float(round(period)))
    needed = _AS_GOOD * excess(period).sum()
    for plain in plain_periods:
        if excess(plain).sum() >= needed:
            period = plain
            break
    harmonics = max(2, round(comb.harmonics * period / comb.period))
    return comb._replace(period=float(period), harmonics=harmonics)
