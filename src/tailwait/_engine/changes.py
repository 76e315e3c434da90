"""Comparing all pairs between sets of times, a tile of pairs at a time on this machine's threads."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tailwait._engine.store import Columns
from tailwait._engine.tiles import PairSet
from tailwait._engine.workers import Workers
from tailwait._events.partition import NO_PART, Partition
from tailwait._events.record import Record
from tailwait._inference.change import compare, measures, network
from tailwait._inference.change.measures import Contrast, Rates
from tailwait._inference.change.ratios import Ratio
from tailwait._inference.change.tallies import Labelled, Tallies, tally
from tailwait._inference.change.windows import Windows, find_windows
from tailwait._inference.significance.fdr import Adjustment

_TILE = 2048
_DATES_FOR_RATES = 5
"""Before the date is known, the rates are compared at so many."""


@dataclass(frozen=True)
class Blocked:
    """The events, in blocks of time."""

    events: Record
    extremes: Record | None
    """Every extreme step as an event of its own. None for event times, where they are the same."""
    blocks: Partition
    flank: int

    @cached_property
    def labelled(self) -> tuple[Labelled, Labelled | None]:
        extremes = None if self.extremes is None else Labelled(self.extremes, self.blocks.at(self.extremes.steps))
        return Labelled(self.events, self.blocks.at(self.events.steps)), extremes

    @cached_property
    def rates(self) -> tuple[Rates, Rates]:
        """Of the events, and of the extreme steps."""
        observed = np.array([self.blocks.lengths(train.gaps) for train in self.events.trains()])

        def of(record: Record) -> Rates:
            places = (self.blocks.at(train.steps) for train in record.trains())
            counts = [np.bincount(own[own != NO_PART], minlength=self.blocks.n_parts) for own in places]
            return Rates(np.array(counts, float), observed)

        return of(self.events), of(self.extremes or self.events)


class Linked(NamedTuple):
    """The pairs that have a link to compare, source by source."""

    sources: np.ndarray
    targets: np.ndarray
    windows: Windows

    def take(self, pairs: np.ndarray | slice) -> Linked:
        return Linked(self.sources[pairs], self.targets[pairs], self.windows.take(pairs))

    def tiles(self) -> Iterator[Linked]:
        return (self.take(slice(first, first + _TILE)) for first in range(0, max(len(self.sources), 1), _TILE))


class Comparison(NamedTuple):
    pairs: Columns
    """Those of `compare.compare`, for each linked pair."""
    sets: list[Columns]
    """Those of `compare.describe`, for each set."""
    grams: list[np.ndarray]
    by_block: Tallies
    """Summed over the pairs, in one row."""


def linked_pairs(
    data: Blocked, pairs: PairSet, first_lag: int, reaches: np.ndarray, fdr: float, workers: Workers
) -> Linked:
    def search(tile: PairSet) -> Linked:
        sources, targets = tile.listed()
        found = Linked(sources, targets, find_windows(data.events, sources, targets, first_lag, reaches, data.flank))
        return found.take(found.windows.p <= fdr)

    parts = list(workers.map_here(search, pairs.tiles(_TILE)))
    sources, targets = (np.concatenate([part[end] for part in parts]) for end in (0, 1))
    windows = Windows(*map(np.concatenate, zip(*(part.windows for part in parts), strict=True)))
    is_linked = Adjustment([windows.p], len(pairs))(windows.p) <= fdr
    chosen = np.flatnonzero(is_linked)
    return Linked(sources, targets, windows).take(chosen[np.lexsort([targets[chosen], sources[chosen]])])


def contrasts_of(set_of_block: np.ndarray) -> list[Contrast]:
    """The second set against the first; or, of more, each against the rest."""
    n_sets = set_of_block.max() + 1
    numbers = [1] if n_sets == 2 else range(n_sets)
    return [(set_of_block == number, set_of_block != number) for number in numbers]


def compare_sets(data: Blocked, linked: Linked, set_of_block: np.ndarray, workers: Workers) -> Comparison:
    contrasts = contrasts_of(set_of_block)

    def of_tile(tile: Linked) -> Comparison:
        tallies, lags, further = _measured(data, tile, set_of_block, contrasts)
        columns = compare.compare(tallies, further, _has_timing(tile), contrasts)
        sets = [compare.describe(tallies, set_of_block == n, lags[:, n]) for n in range(lags.shape[1])]
        is_tested = ~np.isnan(columns["p"])
        totals = Tallies(*(part[is_tested].sum(axis=0, keepdims=True) for part in tallies))
        return Comparison(columns, sets, _grams(tallies, further, is_tested, _has_timing(tile)), totals)

    parts = list(workers.map_here(of_tile, linked.tiles()))
    return Comparison(
        _stacked([part.pairs for part in parts]),
        [_stacked(columns) for columns in zip(*(part.sets for part in parts), strict=True)],
        list(np.sum([part.grams for part in parts], axis=0)),
        Tallies(*np.sum([part.by_block for part in parts], axis=0)),
    )


def find_date(data: Blocked, linked: Linked, rng: np.random.Generator, workers: Workers) -> network.Split:
    """The blocks are in order of time."""
    numbers, splits = np.arange(data.blocks.n_parts), network.splits_of(data.blocks.n_parts)
    some = splits[np.linspace(0, len(splits) - 1, _DATES_FOR_RATES + 2).astype(int)[1:-1]]
    contrasts = [(numbers >= split, numbers < split) for split in some]

    def grams(tile: Linked) -> list[np.ndarray]:
        tallies, _, further = _measured(data, tile, np.zeros_like(numbers), contrasts)
        return _grams(tallies, further, np.ones(len(tile.sources), bool), _has_timing(tile))

    return network.best_split(list(np.sum(list(workers.map_here(grams, linked.tiles())), axis=0)), rng)


def _measured(
    data: Blocked, tile: Linked, set_of_block: np.ndarray, contrasts: list[Contrast]
) -> tuple[Tallies, np.ndarray, list[Ratio]]:
    """The tallies, each set's likeliest lag, and the further measures of strength."""
    (events, extremes), ends = data.labelled, (tile.sources, tile.targets)
    tallies, lags = tally(events, *ends, tile.windows, data.flank, set_of_block)
    spells_moved, rates_moved = (rates.moved(*ends, tallies.excess, contrasts) for rates in data.rates)
    of_extremes = None
    if extremes is not None:
        at_peak = tile.windows._replace(low=tile.windows.peak, high=tile.windows.peak)
        of_extremes = tally(extremes, *ends, at_peak, 1, set_of_block)[0]
    return tallies, lags, measures.further_measures(tallies, of_extremes, spells_moved, rates_moved)


def _has_timing(tile: Linked) -> np.ndarray:
    return np.asarray(tile.windows.high > tile.windows.low)


def _grams(tallies: Tallies, further: list[Ratio], rows: np.ndarray, has_timing: np.ndarray) -> list[np.ndarray]:
    """One for each measure of strength. Each holds the timing too."""

    def gram(measure: Ratio, chosen: np.ndarray) -> np.ndarray:
        return network.gram_of(Ratio(*(part[chosen] for part in measure)))

    of_timing = gram(measures.timing(tallies), rows & has_timing)
    return [gram(measure, rows) + of_timing for measure in (measures.strength(tallies), *further)]


def _stacked(parts: Sequence[Columns]) -> Columns:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
