"""What one series' own events say about drift and cycles, read from their periodogram.

Evidence is minus the log of a p-value, so that two series' evidence adds up.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import special

from tailwait._events.record import Train
from tailwait._inference.lookout import mean_gap

BLOCK = 30
"""Steps in a local block: a month of daily data, over which a season hardly moves."""
SHORTEST_BLOCK = 15
SLOW = 60
"""A cycle at least this long can be kept by short blocks; a faster one needs shifts of whole periods."""

_MOST_CELLS = 2**21
_MEDIAN_EFFICIENCY = 0.48  # of a median of exponentials, against their mean
_LINE_EVIDENCE = 5.5


class Rhythm(NamedTuple):
    drift: float
    """Evidence of any slow change: a trend, regimes, a slow cycle."""
    block: int
    """The longest local block within which the series' slow cycles hardly move."""
    period: float
    """Of a cycle that no local block can keep; 0 if there is none."""
    known: np.ndarray
    """Evidence of a cycle at each period that the calendar suggests."""


def rhythm_of(train: Train, n_steps: int, known_periods: np.ndarray) -> Rhythm:
    gap = mean_gap(train, n_steps)
    # Where events are rare, so are coincidences, and a block can be longer without hiding a drift.
    block = BLOCK * 2 ** int(np.log2(max(1, min(gap, n_steps / 50) / BLOCK)))
    if len(train.steps) < 8 or n_steps < 8 * BLOCK:
        return Rhythm(np.inf, BLOCK, 0.0, np.zeros(len(known_periods)))  # too little to rule a drift out
    spectrum = _Spectrum(train, n_steps)
    frequencies, powers = spectrum.lines()
    slow = frequencies <= 1 / SLOW
    drift = np.inf if slow.any() else spectrum.drift(block)

    def bias(size: int) -> float:
        """In standard errors: the coincidences that slow cycles add within blocks, with a like partner."""
        share = np.sum(2 * powers[slow] / len(train.steps) * (1 - np.sinc(size * frequencies[slow]) ** 2))
        return float(share * np.sqrt(len(train.steps) * min(0.6, size / 4 / gap)))

    while block > SHORTEST_BLOCK and bias(block) > 0.2:
        block //= 2
    unkept = frequencies if bias(block) > 0.35 else frequencies[~slow]
    period = _common_period(unkept, train.steps, n_steps, known_periods)
    return Rhythm(drift, block, period, np.array([spectrum.evidence_at(1 / known) for known in known_periods]))


class _Spectrum:
    """The periodogram of the events, about 1 everywhere for independent steps, and its smooth background."""

    def __init__(self, train: Train, n_steps: int) -> None:
        self.n_steps = n_steps
        cell = -(-n_steps // _MOST_CELLS)
        n_cells = -(-n_steps // cell)
        observed = np.ones(n_cells)
        for start, stop in train.gaps.reshape(-1, 2) // cell:
            observed[start:stop] = 0
        self.excess = np.bincount(train.steps // cell, minlength=n_cells).astype(float)
        self.excess -= observed * (len(train.steps) / max(observed.sum(), 1))
        self.n_events, self.observed = len(train.steps), observed
        # Padding shows a line that falls between two frequencies at nearly its full height.
        size = 2 ** int(np.ceil(np.log2(n_cells * (2 if n_cells < 2**18 else 1))))
        transform = np.fft.rfft(self.excess, size)
        self.fine = (transform.real**2 + transform.imag**2) / len(train.steps)
        self.fine_per_cycle = size * cell / n_steps
        # Entry k - 1 is k cycles per record; these are independent of each other.
        self.power = self.fine[(np.arange(1, n_cells // 2) * self.fine_per_cycle + 0.5).astype(int)]
        self.background, self.weight = _background(self.power)

    def _evidence(self, power: np.ndarray | float, entry: np.ndarray | int) -> np.ndarray:
        weight = self.weight[entry]
        return np.asarray(weight * np.log1p(power / self.background[entry] / weight))

    def evidence_at(self, frequency: float) -> float:
        cycles = frequency * self.n_steps
        place = round(cycles * self.fine_per_cycle)
        if place >= len(self.fine):
            return 0.0
        return float(self._evidence(self.fine[place], min(max(round(cycles), 1), len(self.power)) - 1))

    def lines(self) -> tuple[np.ndarray, np.ndarray]:
        """Frequency and power of each clear spike, strongest first."""
        needed = np.log(len(self.power)) + _LINE_EVIDENCE
        places = np.flatnonzero(self.fine > needed * self.background.min())
        entries = np.clip((places / self.fine_per_cycle + 0.5).astype(int), 1, len(self.power)) - 1
        places = places[self._evidence(self.fine[places], entries) > needed]
        found: list[int] = []
        while len(places) and len(found) < 32:
            found.append(places[np.argmax(self.fine[places])])
            side_lobes = self.fine_per_cycle * (2 + np.sqrt(self.fine[found[-1]]) / 4)
            places = places[np.abs(places - found[-1]) > side_lobes]
        peaks = np.array(found, int)
        return peaks / self.fine_per_cycle / self.n_steps, self.fine[peaks]

    def drift(self, block: int) -> float:
        """Evidence of more variation over long spans than over one to four blocks."""
        slowest = max(1, self.n_steps // (4 * block))
        reference = self.power[slowest : 4 * slowest]
        level, df = max(np.median(reference) / np.log(2), 0.05), 2 * _MEDIAN_EFFICIENCY * len(reference)
        time = np.arange(len(self.excess), dtype=float)
        time -= np.average(time, weights=self.observed + 1e-12)
        trend = np.sum(self.excess * time) ** 2 / np.average(time**2, weights=self.observed + 1e-12) / self.n_events
        tests = [(1, trend), *((2 * k, self.power[:k].mean()) for k in {min(4, slowest), min(16, slowest), slowest})]
        p = min(special.fdtrc(n, df, power / level) for n, power in tests)
        return float(-np.log(np.clip(3 * p, 1e-300, 1)))  # the four tests overlap, and count as about three


def _background(power: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Medians in bands, and what each is worth as a number of values. Clustering bends the lowest ones most."""
    edges = [0]
    while edges[-1] < min(512, len(power) - 36):
        edges.append(min(edges[-1] + max(24, edges[-1] // 2), len(power) - 12))
    n_even = max(0, (len(power) - edges[-1]) // 256 - 1)
    even = power[edges[-1] : edges[-1] + 256 * n_even].reshape(n_even, 256)
    uneven = [np.median(power[start:stop]) for start, stop in pairwise(edges)]
    last = power[edges[-1] + even.size :]
    levels = np.concatenate([uneven, np.partition(even, 128, axis=1)[:, 128], [np.median(last)]]) / np.log(2)
    widths = np.concatenate([np.diff(edges), np.full(n_even, 256), [len(last)]]).astype(int)
    return np.repeat(np.maximum(levels, 0.05), widths), np.repeat(_MEDIAN_EFFICIENCY * widths, widths)


def _common_period(frequencies: np.ndarray, steps: np.ndarray, n_steps: int, known_periods: np.ndarray) -> float:
    """The shortest period that holds a whole number of cycles of each frequency, the first above all."""
    frequencies = frequencies[frequencies >= 4 / n_steps]
    if not len(frequencies):
        return 0.0
    period = 1 / frequencies[0]
    for frequency in frequencies[1:]:
        cycles = np.arange(1, 25) * period * frequency
        # The slack lets in the side bands of a cycle whose strength changes slowly.
        fits = np.flatnonzero((np.abs(cycles - cycles.round()) < 0.045) & (cycles > 0.5))
        if len(fits) and (fits[0] + 1) * period <= n_steps / 8:
            period *= fits[0] + 1
    doubt = period * 0.5 / (frequencies[0] * n_steps)
    nearby = [known for known in known_periods if abs(known - period) <= doubt]
    whole = [float(n) for n in range(int(np.ceil(period - doubt)), int(period + doubt) + 1)][:64]
    candidates = np.array([*nearby, *whole] or [period])
    # A sharp cycle is kept only by its exact period, which is the one with the most power in its harmonics.
    phases = np.exp(2j * np.pi * steps[:: len(steps) // 5000 + 1, None] / candidates)
    power = sum(np.abs((phases**harmonic).sum(axis=0)) ** 2 for harmonic in range(1, 9))
    return float(candidates[np.argmax(power * np.where(np.arange(len(candidates)) < len(nearby), 1.05, 1))])
