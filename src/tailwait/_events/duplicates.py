"""Series that are nearly copies of each other, found by hashing their events and not by trying every pair."""

from typing import NamedTuple

import numpy as np

from tailwait._events.detect import Detected
from tailwait._events.record import Record

_BUCKETS = 32
_FEWEST_MATCHES = 4  # chance gives one or two, and a copy of half the events about ten
_MOST_CANDIDATES = 1000
_FEWEST_EVENTS = 20
# The share of the sparser one's events that the other has too, beyond chance. No synapse passes on half of a
# neuron's spikes within the step, while gauges on one river share most floods, so their values must agree too.
_OF_EVENT_TIMES, _OF_EXTREMES = 0.5, 0.8
_CORRELATION, _EQUAL = 0.9995, 0.95


class Duplicate(NamedTuple):
    first: int
    second: int
    shared: np.ndarray
    """The steps at which both have an event."""
    share: float
    """Of the events of whichever has fewer."""


def near_duplicates(found: Detected, are_event_times: bool) -> list[Duplicate]:
    duplicates = []
    for first, second in _candidates(found.record):
        a, b = found.series[first], found.series[second]
        if not (are_event_times or _values_agree(a.checks.sample, b.checks.sample)):
            continue
        shared = np.intersect1d(a.train.steps, b.train.steps, assume_unique=True)
        fewer, more = sorted([len(a.train.steps), len(b.train.steps)])
        share, chance = len(shared) / fewer, more / found.record.n_steps
        if share - chance > (_OF_EVENT_TIMES if are_event_times else _OF_EXTREMES) * (1 - chance):
            duplicates.append(Duplicate(first, second, shared, share))
    return duplicates


def _candidates(record: Record) -> list[list[int]]:
    """Pairs that often have the same event first in a shuffled order of the steps, the likeliest first."""
    series = np.flatnonzero(record.n_events >= _FEWEST_EVENTS)
    firsts = _first_in_each_bucket(record)[series]
    pairs = []
    for bucket in range(_BUCKETS):
        order = np.lexsort([firsts[:, bucket - 2], firsts[:, bucket - 1], firsts[:, bucket]])
        same = np.flatnonzero(np.diff(firsts[order, bucket]) == 0)
        pairs.append(np.minimum(order[same], order[same + 1]) * len(series) + np.maximum(order[same], order[same + 1]))
    codes, times = np.unique(np.concatenate(pairs), return_counts=True)
    a, b = np.divmod(codes[np.argsort(-times, kind="stable")[:_MOST_CANDIDATES]], max(len(series), 1))
    likely = (firsts[a] == firsts[b]).sum(axis=1) >= _FEWEST_MATCHES
    return series[np.column_stack([a, b])[likely]].tolist()


def _first_in_each_bucket(record: Record) -> np.ndarray:
    """(series, buckets): the least hash among a series' events, or a number of its own where it has none."""
    hashes = record.steps.astype(np.uint32)
    for multiplier in (0x9E3779B1, 0x85EBCA6B):
        hashes *= np.uint32(multiplier)
        hashes ^= hashes >> 15
    n_series = len(record.n_events)
    firsts = np.repeat(2**32 + np.arange(n_series), _BUCKETS)
    cells = np.repeat(np.arange(n_series) * _BUCKETS, record.n_events) + hashes % _BUCKETS
    np.minimum.at(firsts, cells, hashes.astype(np.int64))
    return firsts.reshape(n_series, _BUCKETS)


def _values_agree(a: np.ndarray | None, b: np.ndarray | None) -> bool:
    """In any units. Series of 0 and 1 have no sample, as their events say it all."""
    if a is None or b is None:
        return a is b
    both = ~np.isnan(a + b)
    a, b = a[both].astype(float), b[both].astype(float)
    if not both.any() or np.mean(a == b) >= _EQUAL:
        return bool(both.any())
    a, b = a - a.mean(), b - b.mean()
    return bool(a @ b > _CORRELATION * np.sqrt((a @ a) * (b @ b)))
