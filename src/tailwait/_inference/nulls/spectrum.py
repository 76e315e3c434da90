"""The periodogram of one series' events (Bartlett, 1963), and the evidence in it.

Without a cycle, its ordinates are nearly independent exponentials about a smooth background, which is estimated by
medians. A cycle shows as a line above that background, and a drift as power at the lowest frequencies.

Evidence is minus the log of a p-value, so that two series' evidence adds up.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import fft, special

from tailwait._events.record import Train
from tailwait._jit import leaf

_MOST_CELLS = 2**21
_NEIGHBOURS, _NEAR_SLACK = 12, 1.3
"""The median of so few values is noisy, so it counts only by what it has beyond this factor."""
_STRETCHES, _CYCLES_IN_STRETCH, _MOST_EVENTS = 32, 4, 20_000
_MEDIAN_EFFICIENCY = 0.48  # of a median of exponentials, against their mean
_LIKELY, _CERTAIN = 3.0, 12.0  # evidence for a line, after allowing for the number of frequencies searched


class Lines(NamedTuple):
    """Spikes in the periodogram, strongest first."""

    frequency: np.ndarray
    power: np.ndarray
    certain: np.ndarray


@dataclass(frozen=True)
class Spectrum:
    """The periodogram of the events, about 1 everywhere for independent steps, and its smooth background."""

    n_steps: int
    fine: np.ndarray
    fine_per_cycle: float
    power: np.ndarray
    """Entry k - 1 is k cycles per record; these are independent of each other."""
    background: np.ndarray
    weight: np.ndarray
    """What the background is worth, as a number of values."""
    trend: float
    """The power in a straight line."""

    def _evidence_at(self, places: np.ndarray) -> np.ndarray:
        """The tail of an F distribution, as the background is itself an estimate."""
        entries = np.minimum(np.maximum((places / self.fine_per_cycle + 0.5).astype(int), 1), len(self.power)) - 1
        weight = self.weight[entries]
        return np.asarray(weight * np.log1p(self.fine[places] / self.background[entries] / weight))

    def background_at(self, frequencies: np.ndarray) -> np.ndarray:
        return self.background[np.clip((frequencies * self.n_steps - 0.5).astype(int), 0, len(self.power) - 1)]

    def whitened(self, per_cycle: int, highest: float) -> np.ndarray:
        """The periodogram over its background, `per_cycle` times for each cycle per record, up to a frequency."""
        cycles = min(int(highest * self.n_steps), len(self.power) - 1)
        places, entries = _evenly(cycles, per_cycle, self.fine_per_cycle)
        return (self.fine.take(places) / self.background.take(entries)).astype(np.float32)

    def evidence_in(self, frequencies: np.ndarray, sets: np.ndarray) -> np.ndarray:
        """Evidence of power in each set of the `frequencies` together; `sets` is (sets, frequencies) of 0 and 1."""
        places = (frequencies * (self.n_steps * self.fine_per_cycle)).round().astype(int)
        seen = places < len(self.fine)
        sizes = sets @ seen
        p = special.gammaincc(np.maximum(sizes, 1), sets @ (seen * self._evidence_at(places * seen)))
        return -np.log(np.maximum(p, 1e-300))

    def lines(self, steps: np.ndarray) -> Lines:
        """`steps` are the events."""
        needed = np.log(len(self.power)) + _LIKELY
        places = np.flatnonzero(self.fine > needed * self.background.min())
        places = places[self._evidence_at(places) > needed]
        if not len(places):
            return Lines(np.empty(0), np.empty(0), np.empty(0, bool))
        found: list[int] = []
        while len(places) and len(found) < 32:
            found.append(places[np.argmax(self.fine[places])])
            side_lobes = self.fine_per_cycle * (2 + np.sqrt(self.fine[found[-1]]) / 4)
            places = places[np.abs(places - found[-1]) > side_lobes]
        peaks = np.array(found, int)
        frequencies = peaks / self.fine_per_cycle / self.n_steps
        certain = self._evidence_at(peaks) > np.log(len(self.power)) + _CERTAIN
        is_fast = certain & (frequencies * self.n_steps >= _STRETCHES * _CYCLES_IN_STRETCH)
        certain[is_fast] = _coherence(steps, frequencies[is_fast]) > needed
        return Lines(frequencies, self.fine[peaks], certain)

    def drift(self, block: int) -> tuple[float, float]:
        """Evidence of more variation than over one to four blocks: over any longer span, and over the longest."""
        slowest = max(1, self.n_steps // (4 * block))
        reference = self.power[slowest : 4 * slowest]
        level, df = max(float(_median(reference)) / np.log(2), 0.05), 2 * _MEDIAN_EFFICIENCY * len(reference)
        bands = [(2 * k, float(self.power[:k].sum()) / k) for k in (min(4, slowest), min(16, slowest), slowest)]
        p = [special.fdtrc(n, df, power / level) for n, power in [(1, self.trend), *bands]]
        # The tests overlap, so they count as fewer than they are.
        return _evidence_of(3 * min(p)), _evidence_of(1.5 * min(p[:2]))


def _coherence(steps: np.ndarray, frequencies: np.ndarray) -> np.ndarray:
    """Evidence that the events keep one phase throughout the record, and not only within each burst.

    It is the F test that the Fourier coefficients of the record's stretches have a mean (Victor and Mast, 1991).
    """
    steps = steps[:: len(steps) // _MOST_EVENTS + 1]
    n = min(_STRETCHES, len(steps))
    waves = np.exp(2j * np.pi * np.outer(frequencies, steps))
    coefficients = np.add.reduceat(waves, np.arange(n) * len(steps) // n, axis=1)
    scatter = np.maximum(coefficients.var(axis=1), 1e-9)
    return np.asarray((n - 1) * np.log1p(np.abs(coefficients.mean(axis=1)) ** 2 / scatter))


def spectra(trains: Sequence[Train], n_steps: int) -> list[Spectrum]:
    """Several at once take a fraction of the time of each alone. Every train must have events."""
    cell = -(-n_steps // _MOST_CELLS)
    n_cells = -(-n_steps // cell)
    # Padding shows a line that falls between two frequencies at nearly its full height.
    size = 2 ** int(np.ceil(np.log2(n_cells * (2 if n_cells < 2**18 else 1))))
    excess, trends = np.zeros((len(trains), size), np.float32), []
    for train, row in zip(trains, excess, strict=True):
        trends.append(_fill_excess(train.steps, train.gaps, cell, row[:n_cells]))
    transform = fft.rfft(excess, overwrite_x=True)
    fine = transform.real**2 + transform.imag**2
    fine /= np.array([len(train.steps) for train in trains], np.float32)[:, None]
    per_cycle = size * cell / n_steps
    power = fine.take(_independent(n_cells, per_cycle), axis=1)
    background, weight = _background(power)
    return [
        Spectrum(n_steps, fine[i], per_cycle, power[i], background[i], weight, trends[i]) for i in range(len(trains))
    ]


@leaf
def _fill_excess(steps: np.ndarray, gaps: np.ndarray, cell: int, out: np.ndarray) -> float:
    """The events in each cell, less their mean where the series is observed. Returns the power in a straight line."""
    out[:] = 1
    for edge in range(0, len(gaps), 2):
        out[gaps[edge] // cell : gaps[edge + 1] // cell] = 0
    span = total = squares = lean = 0.0
    for place in range(len(out)):
        time = (place - len(out) / 2) * out[place]
        span, total, squares = span + out[place], total + time, squares + time * time
    span = max(span, 1.0)
    mean = np.float32(len(steps) / span)
    for place in range(len(out)):
        out[place] *= -mean
    for step in steps:
        out[step // cell] += 1
        lean += step // cell - len(out) / 2 - total / span
    return lean**2 / max(squares / span - (total / span) ** 2, 1.0) / len(steps)


@lru_cache(maxsize=4)
def _independent(n_cells: int, fine_per_cycle: float) -> np.ndarray:
    return (np.arange(1, n_cells // 2) * fine_per_cycle + 0.5).astype(int)


@lru_cache(maxsize=4)
def _evenly(n_cycles: int, per_cycle: int, fine_per_cycle: float) -> tuple[np.ndarray, np.ndarray]:
    cycles = np.arange(n_cycles * per_cycle) / per_cycle
    return (cycles * fine_per_cycle + 0.5).astype(int), np.maximum(cycles - 0.5, 0).astype(int)


def _median(values: np.ndarray) -> np.ndarray:
    """Along the last axis. On a few dozen values this is ten times as quick as NumPy's."""
    ordered, n = np.sort(values), values.shape[-1]
    return (ordered[..., (n - 1) // 2] + ordered[..., n // 2]) / 2


def _evidence_of(p: float) -> float:
    return -math.log(min(max(p, 1e-300), 1))


def _background(power: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Medians in bands, row by row, and what each is worth as a number of values. Clustering bends the lowest most."""
    n, edges = power.shape[1], [0]
    while edges[-1] < min(512, n - 36):
        edges.append(min(edges[-1] + max(24, edges[-1] // 2), n - 12))
    n_even = max(0, (n - edges[-1]) // 256 - 1)
    last = edges[-1] + 256 * n_even
    even = np.sort(power[:, edges[-1] : last].reshape(len(power), n_even, 256))[..., 128]
    uneven = [_median(power[:, start:stop]) for start, stop in pairwise(edges)]
    levels = np.column_stack([*uneven, even, _median(power[:, last:])]).astype(float) / np.log(2)
    widths = np.concatenate([np.diff(edges), np.full(n_even, 256), [n - last]]).astype(int)
    broad, near = np.repeat(np.maximum(levels, 0.05), widths, axis=1), _near_level(power)
    return np.maximum(broad, near / _NEAR_SLACK), np.repeat(_MEDIAN_EFFICIENCY * widths, widths)


def _near_level(power: np.ndarray) -> np.ndarray:
    """The level among each frequency's nearest neighbours.

    A cycle keeps its phase over the whole record, so its lines are one frequency wide. An even spacing within bursts
    keeps it for one burst only, and raises a hump. A broad band is too coarse to tell the two apart.
    """
    n_bands = -(-power.shape[1] // _NEIGHBOURS)
    padded = np.pad(power, [(0, 0), (0, n_bands * _NEIGHBOURS - power.shape[1])], mode="reflect")
    levels = _median(padded.reshape(len(power), n_bands, _NEIGHBOURS)) / np.log(2)
    return np.repeat(levels, _NEIGHBOURS, axis=1)[:, : power.shape[1]]
