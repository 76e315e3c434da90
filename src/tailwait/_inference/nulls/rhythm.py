"""What one series' own events say about drift and cycles, and so about the nulls that would keep them.

1. From the periodogram (`spectrum`), take the lines that stand out, and from their harmonics any sharp cycle (`combs`).
2. A short or a strong cycle must be kept by moving whole periods. Find one period that holds all such cycles.
3. A slow, smooth cycle is kept by short blocks. Find the longest block within which it adds few coincidences.
4. Weigh the evidence of drift, and of the calendar's own periods.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tailwait._events.record import Train
from tailwait._inference.nulls.combs import Comb, sharp_cycle
from tailwait._inference.nulls.lengths import Lengths
from tailwait._inference.nulls.spectrum import Lines, Spectrum, spectra

FEWEST_PERIODS = 3
"""In a local block that moves by whole periods."""

_FEWEST_EVENTS, _ENOUGH_TO_TELL = 8, 60
_DOUBT = 3.0
"""Evidence of drift that is granted to a series with too few events to tell. Two such get the safer null."""
_HARMLESS, _HARMFUL = 0.08, 0.2  # bias of a count, in standard errors; 0.08 adds a tenth to the false alarms


class Rhythm(NamedTuple):
    drift: float
    """Evidence of any slow change: a trend, regimes, a slow cycle."""
    trend: float
    """Evidence of change over the whole record."""
    block: int
    """The local block that suits the series' rate of events."""
    limit: int
    """The longest local block within which its slow cycles hardly move."""
    period: float
    """Of a certain cycle that no local block can keep; 0 if there is none."""
    cycle: np.ndarray
    """For each period that the calendar suggests, evidence of that cycle."""
    sharp: np.ndarray
    """For each, evidence of a sharp shape in it."""
    common: float = 0.0
    """Evidence of the sharp cycle that all series together show, if they do."""

    @classmethod
    def unread(cls, n_known: int, block: int) -> "Rhythm":
        """Where a drift cannot be ruled out."""
        return cls(np.inf, np.inf, block, 2**31, 0.0, np.zeros(n_known), np.zeros(n_known))


class TableRhythm(NamedTuple):
    """What the events of all series show together. A peak that is too brief or too faint for any one adds up there."""

    comb: Comb | None = None
    """Their sharp cycle."""
    period: float = 0.0
    """Of that cycle, or else of their clearest smooth one; 0 if they have none."""
    cycle: np.ndarray | float = 0.0
    sharp: np.ndarray | float = 0.0
    """These two as in `Rhythm`."""


def table_rhythm(merged: Train, n_steps: int, known_periods: np.ndarray, lengths: Lengths) -> TableRhythm:
    if not _is_readable(merged, n_steps, lengths):
        return TableRhythm()
    spectrum = spectra([merged], n_steps)[0]
    comb, lines = sharp_cycle(spectrum, merged.steps, known_periods), spectrum.lines(merged.steps)
    exact = 0.0 if comb is None else comb.period
    period = _common_period(exact, lines.frequency[lines.certain], n_steps)
    return TableRhythm(comb, period, *_calendar_evidence(spectrum, known_periods, lengths))


def rhythms_of(
    trains: Sequence[Train], n_steps: int, known_periods: np.ndarray, table: TableRhythm, lengths: Lengths
) -> list[Rhythm]:
    found = [Rhythm.unread(len(known_periods), lengths.block)] * len(trains)
    if readable := {i: train for i, train in enumerate(trains) if _is_readable(train, n_steps, lengths)}:
        for i, spectrum in zip(readable, spectra(list(readable.values()), n_steps), strict=True):
            found[i] = _rhythm(trains[i], spectrum, known_periods, table.comb, lengths)
    is_sparse = [len(train.steps) < _ENOUGH_TO_TELL for train in trains]
    return [_sharing(one, table) if sparse else one for one, sparse in zip(found, is_sparse, strict=True)]


def _sharing(rhythm: Rhythm, table: TableRhythm) -> Rhythm:
    """A series with too few events to show a cycle is taken to have those of the table.

    It gets half of the table's evidence, since a pair adds up that of its two series.
    """
    cycle, sharp = np.maximum(rhythm.cycle, table.cycle / 2), np.maximum(rhythm.sharp, table.sharp / 2)
    return rhythm._replace(cycle=cycle, sharp=sharp, common=np.inf)


def _calendar_evidence(spectrum: Spectrum, periods: np.ndarray, lengths: Lengths) -> tuple[np.ndarray, np.ndarray]:
    """For each of the `periods`, evidence of that cycle, and of a sharp shape in it."""
    cycle, *sharp = spectrum.evidence_in(*_harmonics(tuple(periods), lengths.season)).reshape(-1, 3).T
    return cycle, np.maximum(*sharp)


def _is_readable(train: Train, n_steps: int, lengths: Lengths) -> bool:
    return len(train.steps) >= _FEWEST_EVENTS and n_steps >= 4 * lengths.block


def _rhythm(
    train: Train, spectrum: Spectrum, known_periods: np.ndarray, common: Comb | None, lengths: Lengths
) -> Rhythm:
    n_steps = spectrum.n_steps
    n_events, gap = len(train.steps), train.mean_gap(n_steps)
    # Where events are rare, so are coincidences, and a block can be longer without hiding a drift.
    block = lengths.block * 2 ** int(np.log2(max(1, min(gap, n_steps / 50) / lengths.block)))
    lines = spectrum.lines(train.steps)
    fast = lines.frequency > 1 / lengths.fast

    def bias(sizes: np.ndarray, among: np.ndarray) -> np.ndarray:
        """The coincidences that these lines add within blocks of each size, with a partner that has them too."""
        leak = 1 - np.sinc(np.outer(sizes, lines.frequency[among])) ** 2
        return (2 * lines.power[among] * leak).sum(axis=1) * np.sqrt(np.minimum(0.6, sizes / 4 / gap) / n_events)

    comb = sharp_cycle(spectrum, train.steps, known_periods)
    exact = 0.0 if comb is None else comb.period
    unkept = lines.frequency[fast & lines.certain]
    period = _common_period(exact, unkept, n_steps)
    slow = ~fast & lines.certain & ~_kept_by(period, lines)
    shortest = int(max(lengths.shortest_block, FEWEST_PERIODS * period))
    if slow.any() and bias(np.array([shortest]), slow)[0] > _HARMFUL:
        period = _common_period(exact, np.append(unkept, lines.frequency[slow]), n_steps)
    slow = ~fast & ~_kept_by(period, lines)
    sizes = _block_sizes(n_steps, lengths.shortest_block)
    limit = int(sizes[np.argmax((bias(sizes, slow) <= _HARMLESS) | (sizes == sizes[-1]))]) if slow.any() else n_steps

    drift, trend = spectrum.drift(block) if n_steps >= 8 * lengths.block else (np.inf, np.inf)
    if n_events < _ENOUGH_TO_TELL:
        drift += _DOUBT
    if slow.any():
        drift = np.inf
    cycle, sharpest = _calendar_evidence(spectrum, known_periods, lengths)
    shared = 0.0 if common is None else common.evidence_in(spectrum, lengths.slow)
    return Rhythm(drift, trend, block, limit, period, cycle, sharpest, shared)


@lru_cache(maxsize=4)
def _block_sizes(n_steps: int, shortest: int) -> np.ndarray:
    """From the whole record down to the shortest block."""
    sizes = [n_steps]
    while sizes[-1] > shortest:
        sizes.append(max(shortest, int(sizes[-1] * 0.8)))
    return np.array(sizes)


def _kept_by(period: float, lines: Lines) -> np.ndarray:
    return is_whole(period * lines.frequency)


def is_whole(cycles: np.ndarray) -> np.ndarray:
    """The slack lets in the side bands of a cycle whose strength changes slowly."""
    return (np.abs(cycles - cycles.round()) < 0.045) & (cycles > 0.5)


@lru_cache(maxsize=16)
def _harmonics(periods: tuple[float, ...], season: int) -> tuple[np.ndarray, np.ndarray]:
    """Frequencies, and three sets of them per period: the cycle itself, a few of its harmonics, and many.

    A brief peak spreads over many harmonics, none of which need stand out alone.
    """
    sets = []
    for period in periods:
        numbers = np.arange(24) + (4 if period >= season else 1)
        for shorter in periods:
            if shorter < period:  # a week's seventh harmonic is only the day
                numbers = numbers[~is_whole(numbers * shorter / period)]
        sets += [np.ones(1) / period, numbers[:6] / period, numbers / period]
    return np.concatenate([[], *sets]), np.repeat(np.eye(len(sets)), [len(one) for one in sets], axis=1)


def _common_period(exact: float, frequencies: np.ndarray, n_steps: int) -> float:
    """The shortest period that holds a whole number of cycles of each frequency, the first above all.

    `exact` is the period of a sharp cycle, which comes before them all; or 0.
    """
    frequencies = frequencies[frequencies >= 4 / n_steps]
    if not len(frequencies):
        return exact
    period = exact or 1 / frequencies[0]
    for frequency in frequencies:
        fits = np.flatnonzero(is_whole(np.arange(1, 25) * period * frequency))
        if len(fits) and (fits[0] + 1) * period <= n_steps / 8:
            period *= fits[0] + 1
    return float(period)
