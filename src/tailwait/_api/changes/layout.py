"""The sets of times, cut into blocks, and the events that are found in them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tailwait._api.changes.sets import Sets
from tailwait._api.study import Study
from tailwait._engine.workers import Workers
from tailwait._errors import InputError
from tailwait._events.detect import EVENTS_PER_WAIT, Detected, Detector
from tailwait._events.event_times import from_event_times
from tailwait._events.local import LocalRanks
from tailwait._events.partition import NO_PART, Partition
from tailwait._events.quantile import RUNGS
from tailwait._events.record import Record, Train
from tailwait._events.smoothness import sample_by_name
from tailwait._events.values import Preparation
from tailwait._io import Binned, Panel
from tailwait._io.time import stretches
from tailwait._options import REST, option
from tailwait._result.changes.findings import Division
from tailwait._text import listed, printable

_BLOCK = 250
"""Natural steps: about a year of trading days. Blocks are this long, as far as their number allows."""
_FEWEST_BLOCKS, _MOST_BLOCKS = 8, 20
"""Of the shortest set."""
_FEWEST_FOR_DATE, _MOST_FOR_DATE = 24, 50
_MOST_IN_ALL = 400
_SHORTEST_BLOCK = 20
"""Natural steps."""
_WHOLE_FROM = 6
"""A set of so many stretches, such as years or trials, is cut only between them: each may have a state of its own."""
_FEWEST_OF_FEW_STRETCHES = 5
"""Blocks, where sets alternate in fewer stretches than that. Short blocks of one stretch would share its state."""
_EXTREMES_IN_WINDOW = 10
_ERAS_FOR_DATE, _YEARS_IN_ERA = 6, 3
_USUAL_QUANTILE, _FEWEST_AT_USUAL = 0.9, 30
"""The automatic quantile goes under this only if a set would have fewer events."""
_MOST_ASKED = 32


class Layout(NamedTuple):
    labels: list[str]
    """Of the sets. If a date is sought, the whole record is one set."""
    sets: Partition
    blocks: Partition
    set_of_block: np.ndarray
    gaps: np.ndarray
    """The steps at which no series is observed, as start, stop, start, stop, ..."""
    notes: list[str]

    @classmethod
    def of(cls, sets: Sets | None, study: Study, division: Division) -> Layout:
        """`sets` is None before a search for the date."""
        axis, gaps = study.axis, _shared_gaps(study)
        given = {"": np.array([[0, axis.n_steps]])} if sets is None else sets
        lengths = {label: Partition.of([own], axis.n_steps).lengths(gaps).sum() for label, own in given.items()}
        empty = [label for label, length in lengths.items() if division == "seasons" and not length]
        labels = [label for label in given if label not in empty]
        if sets is not None and len(labels) < 2:
            raise InputError(f"{option('by')} gives only one set of times, {listed(labels)}. It takes two to compare.")
        shortest = min(labels, key=lengths.__getitem__)
        fewest, most = (_FEWEST_FOR_DATE, _MOST_FOR_DATE) if sets is None else (_FEWEST_BLOCKS, _MOST_BLOCKS)
        has_few_stretches = (
            division == "labels" and max(map(len, given.values())) > 1 and len(given[shortest]) < _WHOLE_FROM
        )
        least = _FEWEST_OF_FEW_STRETCHES if has_few_stretches else fewest
        n_blocks = np.clip(lengths[shortest] // (_BLOCK * axis.natural_step), least, most)
        length = max(lengths[shortest] / n_blocks, sum(lengths.values()) / _MOST_IN_ALL)
        if sets is None or division != "search":  # the user has not chosen the sets that a search leaves
            _check_length(shortest, lengths[shortest], fewest * _SHORTEST_BLOCK * axis.natural_step, length)
        partition = Partition.of([given[label] for label in labels], axis.n_steps)
        notes = [f"There are no data in {listed(empty)}, so the other seasons are compared."] if empty else []
        return cls(labels, partition, *partition.cut(length, gaps, _WHOLE_FROM), gaps, notes)

    @property
    def shortest(self) -> float:
        """The observed steps of the shortest set; or, before there is a date, of half the record."""
        return float(self.sets.lengths(self.gaps).min()) / (2 if len(self.labels) == 1 else 1)


def _check_length(label: str, length: float, needed: int, block: float) -> None:
    what = f"The set '{printable(label)}'" if label else "To search for a date, the record"
    if length < needed:
        raise InputError(f"{what} is too short: it has {length:,.0f} observed steps, and needs {needed:,} or more.")
    if length < _FEWEST_BLOCKS / 2 * block:
        raise InputError(
            f"{what} is too short beside the others: it has under 1% of the steps. Compare it with a part of the"
            f" record, by {option('during')}."
        )


def _shared_gaps(study: Study) -> np.ndarray:
    source = study.source
    if isinstance(source, Binned):
        no_steps = np.empty(0, np.int32)
        trains = [Train(no_steps, no_steps, no_steps, gaps) for gaps in source.gaps]
        return Record.of(source.axis.n_steps, trains).merged().gaps.astype(np.int64)
    is_missing = np.ones(source.axis.n_steps, bool)
    for block in source.blocks():
        is_missing &= np.isnan(block).all(axis=0)
    if (left_out := Preparation(source, replace(study.options, seasonal=False)).left_out) is not None:
        is_missing |= left_out
    return np.flatnonzero(np.diff(is_missing, prepend=False, append=False))


class Found(NamedTuple):
    detected: Detected
    extremes: Record | None
    """Every extreme step; None for event times."""
    without_season: set[int]
    window: float
    """The steps among which each value was ranked; 0 for event times."""


def events_in(layout: Layout, study: Study, detects_seasons: bool, workers: Workers) -> Found:
    if isinstance(study.source, Binned):
        return Found(from_event_times(study.source, study.options), None, set(), 0)
    options, natural_step = replace(study.options, seasonal=False), study.axis.natural_step
    panel = study.panel
    given = [options.rule_of(name).quantile for name in study.names]
    ample = EVENTS_PER_WAIT * options.min_waits
    rungs = [rung for rung in RUNGS if rung <= _USUAL_QUANTILE or (1 - rung) * layout.shortest >= ample]
    highest = max(rungs[-1] if isinstance(quantile, str) else quantile for quantile in given)
    windows = layout.blocks.cut(max(_BLOCK * natural_step, _EXTREMES_IN_WINDOW / (1 - highest)), layout.gaps)[0]
    ranks = LocalRanks(panel, options, _eras(layout, panel), windows, _seasonal(study, detects_seasons))
    detector = Detector(panel, options, workers.map_here, ranks)

    quantiles = [None if isinstance(quantile, str) else quantile for quantile in given]
    for kind in _kinds(study):
        rung = _automatic(detector, layout, kind, rungs)
        for number in kind.tolist():
            quantiles[number] = rung
    found = detector.detect(quantiles, with_extreme_steps=True)
    if study.surveyed.smoothness.is_smooth:
        found = _away_from_edges(found, windows, natural_step)
    if natural_step == 1:
        found = _without_holes(found)
    extremes = [_as_events(one.extreme_steps, one.train) for one in found.series]
    window = float(np.median(windows.lengths(layout.gaps)))
    return Found(found, Record.of(panel.axis.n_steps, extremes), ranks.without_season, window)


def _seasonal(study: Study, detects_seasons: bool) -> list[bool | None]:
    asked = study.options.seasonal
    if isinstance(asked, Mapping):
        return [asked.get(name, asked.get(REST)) for name in study.names]
    return [None if detects_seasons else asked] * len(study.names)


def _eras(layout: Layout, panel: Panel) -> Partition:
    """All are about as long, so that the season is taken out equally well in every set."""
    if len(layout.labels) > 1:
        return layout.sets.cut(layout.shortest, layout.gaps)[0]
    year = 0 if panel.axis.step_seconds is None else panel.axis.slots_in("year")
    return layout.sets.cut(max(2 * layout.shortest / _ERAS_FOR_DATE, _YEARS_IN_ERA * year), layout.gaps)[0]


def _kinds(study: Study) -> list[np.ndarray]:
    """Peaks get a quantile too, since the most prominent ones could all lie in one set."""
    as_crossings = replace(study, options=replace(study.options, events="crossings"))
    return as_crossings.kinds()


def _automatic(detector: Detector, layout: Layout, kind: np.ndarray, rungs: list[float]) -> float:
    """The highest quantile at which a typical series has ample events in every set."""
    asked = np.sort(sample_by_name(kind, detector.panel.names, _MOST_ASKED))
    for rung in reversed(rungs):
        sets = (layout.sets.at(one.train.steps) for _, one in detector.trial(asked, rung))
        counts = [np.bincount(own[own != NO_PART], minlength=len(layout.labels)) for own in sets]
        fewest = np.median(counts, axis=0).min() / (2 if len(layout.labels) == 1 else 1)
        if fewest >= (EVENTS_PER_WAIT * detector.options.min_waits if rung > _USUAL_QUANTILE else _FEWEST_AT_USUAL):
            return rung
    return rungs[0]


def _away_from_edges(found: Detected, windows: Partition, reach: int) -> Detected:
    """From one window to the next the threshold jumps, and smooth series would all cross it at that step."""
    series = []
    for one in found.series:
        steps, baseline, ends, *missing = one.train
        kept = windows.at(np.maximum(steps - reach, 0)) == windows.at(np.minimum(steps + reach, windows.edges[-1] - 1))
        series.append(one._replace(train=Train(steps[kept], baseline[kept], ends[kept], *missing), peaks=None))
    return Detected.of(series, found.record.n_steps)


def _without_holes(found: Detected) -> Detected:
    """Short gaps become gaps too. A target that is missing at the lag says nothing, and one set may miss more often.

    A smooth series needs none of this: its event is seen a step later.
    """
    series = []
    for one in found.series:
        holes = np.column_stack([one.train.holes, one.train.holes + 1])
        gaps = stretches.merged(np.vstack([one.train.gaps.reshape(-1, 2), holes])).ravel()
        series.append(one._replace(train=one.train._replace(gaps=gaps, holes=holes[:0, 0])))
    return Detected.of(series, found.record.n_steps)


def _as_events(steps: np.ndarray | None, train: Train) -> Train:
    assert steps is not None
    return Train(steps, np.full(len(steps), -1), steps, train.gaps)
