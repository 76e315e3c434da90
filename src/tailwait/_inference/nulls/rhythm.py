"""What one series' own events say about drift and cycles, and so about the nulls that would keep them.

Two series that share a season or a trend coincide more often than chance, without any link. A null *keeps* such a
pattern if its surrogates have it too, so that it is not counted as a link. This module finds each series' patterns,
and `choice` then picks a null for each pair.

1. From the periodogram (`spectrum`), take the lines that stand out, and from their harmonics any sharp cycle (`combs`).
2. A short or a strong cycle must be kept by moving whole periods. Find one period that holds all such cycles.
3. A slow, smooth cycle is kept by short blocks. Find the longest block within which it adds few coincidences.
4. Weigh the evidence of drift, and of the calendar's own periods (`known_periods`, such as the day and the year).

*Evidence* is minus the log of a p-value. The *table* is the events of all series, merged. A *line* is a peak of the
periodogram at one frequency. It is *likely*, or with more evidence *certain*. A *sharp* cycle has a brief peak, so its
power is spread over many harmonics, which form a *comb*. A cycle is *fast* if its period is under `Lengths.fast`, and
otherwise *slow*.

`choice` gives the trains in slots, so every step and length here is a slot. Frequencies are in cycles per slot.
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
"""A local block that moves by whole periods holds at least this many."""

_FEWEST_EVENTS = 8
"""With fewer, the periodogram is not read at all."""
_ENOUGH_TO_TELL = 60
"""With fewer events, a periodogram that shows nothing does not rule out a drift or a cycle."""
_DOUBT = 3.0
"""Evidence of drift that is granted to a series with too few events to tell. Two such series together pass the
limit in `choice`, so their pair counts as drifting."""
_HARMLESS = 0.08
"""The bias of a count of coincidences, in standard errors, that a block may leave. It adds a tenth to false alarms."""
_HARMFUL = 0.2
"""If even the shortest block leaves this bias, the slow cycles are kept by moving whole periods."""


class Rhythm(NamedTuple):
    """One series' drift and cycles."""

    drift: float
    """Evidence of any slow change: a trend, regimes, a slow cycle."""
    trend: float
    """Evidence of change over the whole record."""
    block: int
    """The local block that suits the series' rate of events."""
    limit: int
    """The longest local block within which its slow cycles hardly move."""
    period: float
    """Of a cycle that is beyond doubt and that no local block can keep; 0 if there is none."""
    cycle: np.ndarray
    """For each period that the calendar suggests, evidence of that cycle."""
    sharp: np.ndarray
    """For each, evidence of a sharp shape in it."""
    common: float = 0.0
    """This series' evidence of the table's sharp cycle, if the table has one. It is infinite for a series with too few
    events to tell."""

    @classmethod
    def unread(cls, n_known: int, block: int) -> "Rhythm":
        """For a series with too few events or steps to read. A drift cannot be ruled out, so it is assumed."""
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
    """The cycles in `merged`, which holds the events of all series."""
    if not _is_readable(merged, n_steps, lengths):
        return TableRhythm()
    spectrum = spectra([merged], n_steps)[0]
    comb = sharp_cycle(spectrum, merged.steps, known_periods)
    lines = spectrum.lines(merged.steps)
    comb_period = 0.0 if comb is None else comb.period
    period = _common_period(comb_period, lines.frequency[lines.certain], n_steps)
    return TableRhythm(comb, period, *_calendar_evidence(spectrum, known_periods, lengths))


def rhythms_of(
    trains: Sequence[Train], n_steps: int, known_periods: np.ndarray, table: TableRhythm, lengths: Lengths
) -> list[Rhythm]:
    """The rhythm of each train. `table` is from `table_rhythm`."""
    found = [Rhythm.unread(len(known_periods), lengths.block)] * len(trains)
    readable = [number for number, train in enumerate(trains) if _is_readable(train, n_steps, lengths)]
    if readable:
        their_spectra = spectra([trains[number] for number in readable], n_steps)
        for number, spectrum in zip(readable, their_spectra, strict=True):
            found[number] = _rhythm(trains[number], spectrum, known_periods, table.comb, lengths)
    for number, train in enumerate(trains):
        if len(train.steps) < _ENOUGH_TO_TELL:
            found[number] = _sharing(found[number], table)
    return found


def _sharing(rhythm: Rhythm, table: TableRhythm) -> Rhythm:
    """A series with too few events to show a cycle is taken to have those of the table.

    It gets half of the table's evidence, since a pair adds up that of its two series.
    """
    cycle = np.maximum(rhythm.cycle, table.cycle / 2)
    sharp = np.maximum(rhythm.sharp, table.sharp / 2)
    return rhythm._replace(cycle=cycle, sharp=sharp, common=np.inf)


def _calendar_evidence(spectrum: Spectrum, periods: np.ndarray, lengths: Lengths) -> tuple[np.ndarray, np.ndarray]:
    """For each of the `periods`, evidence of that cycle, and of a sharp shape in it."""
    frequencies, sets = _harmonics(tuple(periods), lengths.season)
    cycle, few_harmonics, many_harmonics = spectrum.evidence_in(frequencies, sets).reshape(-1, 3).T
    return cycle, np.maximum(few_harmonics, many_harmonics)


def _is_readable(train: Train, n_steps: int, lengths: Lengths) -> bool:
    return len(train.steps) >= _FEWEST_EVENTS and n_steps >= 4 * lengths.block


def _rhythm(
    train: Train, spectrum: Spectrum, known_periods: np.ndarray, table_comb: Comb | None, lengths: Lengths
) -> Rhythm:
    """Steps 1 to 4 for one series. `table_comb` is the table's sharp cycle, if it has one."""
    n_steps = spectrum.n_steps
    n_events = len(train.steps)
    spacing = train.mean_gap(n_steps)
    # Where events are rare, so are coincidences, and a block can be longer without hiding a drift. The default
    # block is doubled as long as it stays within the events' mean spacing, and within a fiftieth of the record.
    room = min(spacing, n_steps / 50)
    doublings = int(np.log2(max(1, room / lengths.block)))
    block = lengths.block * 2**doublings
    lines = spectrum.lines(train.steps)
    fast = lines.frequency > 1 / lengths.fast

    def bias(sizes: np.ndarray, among: np.ndarray) -> np.ndarray:
        """For each block size, the bias that the lines flagged in `among` cause, if the partner has them too.

        It is in standard errors of a count of coincidences. The power that the surrogates lose is scaled by the square
        root of two things: the events in a quarter of a block, counted up to 0.6, and one over the number of events.
        """
        # Rotating within a block keeps only a wave's mean over the block, which has sinc^2 of its power.
        leak = 1 - np.sinc(np.outer(sizes, lines.frequency[among])) ** 2
        lost_power = (2 * lines.power[among] * leak).sum(axis=1)
        in_a_quarter = np.minimum(0.6, sizes / 4 / spacing)
        return lost_power * np.sqrt(in_a_quarter / n_events)

    # Step 2. `unkept` has the frequencies that no block is short enough to keep.
    comb = sharp_cycle(spectrum, train.steps, known_periods)
    comb_period = 0.0 if comb is None else comb.period
    unkept = lines.frequency[fast & lines.certain]
    period = _common_period(comb_period, unkept, n_steps)
    slow = ~fast & lines.certain & ~_kept_by(period, lines)
    shortest = int(max(lengths.shortest_block, FEWEST_PERIODS * period))
    if slow.any() and bias(np.array([shortest]), slow)[0] > _HARMFUL:
        period = _common_period(comb_period, np.append(unkept, lines.frequency[slow]), n_steps)

    # Step 3. Lines that are only likely count here too.
    slow = ~fast & ~_kept_by(period, lines)
    longest_block = n_steps
    if slow.any():
        sizes = _block_sizes(n_steps, lengths.shortest_block)
        is_allowed = (bias(sizes, slow) <= _HARMLESS) | (sizes == sizes[-1])
        longest_block = int(sizes[np.argmax(is_allowed)])

    # Step 4.
    drift, trend = spectrum.drift(block) if n_steps >= 8 * lengths.block else (np.inf, np.inf)
    if n_events < _ENOUGH_TO_TELL:
        drift += _DOUBT
    if slow.any():
        drift = np.inf
    cycle, sharpest = _calendar_evidence(spectrum, known_periods, lengths)
    shared = 0.0 if table_comb is None else table_comb.evidence_in(spectrum, lengths.slow)
    return Rhythm(drift, trend, block, longest_block, period, cycle, sharpest, shared)


@lru_cache(maxsize=4)
def _block_sizes(n_steps: int, shortest: int) -> np.ndarray:
    """From the whole record down to the shortest block."""
    sizes = [n_steps]
    while sizes[-1] > shortest:
        sizes.append(max(shortest, int(sizes[-1] * 0.8)))
    return np.array(sizes)


def _kept_by(period: float, lines: Lines) -> np.ndarray:
    """For each line, whether a shift by `period` leaves its phase as it was."""
    return is_whole(period * lines.frequency)


def is_whole(cycles: np.ndarray) -> np.ndarray:
    """Whether each is nearly 1, 2, 3, ... The slack lets in the side bands of a cycle whose amplitude drifts."""
    return (np.abs(cycles - cycles.round()) < 0.045) & (cycles > 0.5)


@lru_cache(maxsize=16)
def _harmonics(periods: tuple[float, ...], season: int) -> tuple[np.ndarray, np.ndarray]:
    """Frequencies, and three sets of them per period: the cycle itself, a few of its harmonics, and many.

    A brief peak spreads over many harmonics, none of which need stand out alone. For a period of `season` steps or
    more, they start at the fourth, since short blocks keep the first three. The result is for `Spectrum.evidence_in`:
    all the frequencies end to end, and a matrix, (sets, frequencies), with 1 for each member of a set.
    """
    sets = []
    for period in periods:
        numbers = np.arange(24) + (4 if period >= season else 1)
        for shorter in periods:
            if shorter < period:  # a week's seventh harmonic is only the day
                numbers = numbers[~is_whole(numbers * shorter / period)]
        sets += [np.ones(1) / period, numbers[:6] / period, numbers / period]
    sizes = [len(frequencies) for frequencies in sets]
    members = np.repeat(np.eye(len(sets)), sizes, axis=1)
    return np.concatenate([[], *sets]), members


def _common_period(comb_period: float, frequencies: np.ndarray, n_steps: int) -> float:
    """A period that holds a whole number of cycles of as many of the `frequencies` as it can.

    It starts as `comb_period`, that of a sharp cycle; or, if that is 0, as the period of the first frequency. For each
    frequency in turn it is multiplied by the least number, up to 24, that fits, provided that it still recurs 8 times
    in the record. Frequencies with under 4 cycles in the record are ignored.
    """
    frequencies = frequencies[frequencies >= 4 / n_steps]
    if not len(frequencies):
        return comb_period
    period = comb_period or 1 / frequencies[0]
    for frequency in frequencies:
        fits = np.flatnonzero(is_whole(np.arange(1, 25) * period * frequency))
        if len(fits) and (fits[0] + 1) * period <= n_steps / 8:
            period *= fits[0] + 1
    return float(period)
