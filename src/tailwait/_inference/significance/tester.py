"""The calibrated test of a list of pairs: the one door from the engine into the surrogate kernels."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tailwait._events.record import Record
from tailwait._inference.lead.outline import outline
from tailwait._inference.nulls.choice import Chooser, Nulls
from tailwait._inference.nulls.periods import slots_of
from tailwait._inference.nulls.plans import EVEN, PHASED
from tailwait._inference.nulls.rhythm import Rhythm
from tailwait._inference.paper.distances import kernel_width
from tailwait._inference.significance import metrics
from tailwait._inference.significance.opposite_sign import are_side_effects, stands_out
from tailwait._inference.significance.scan import SIDES, BestWindows, scan
from tailwait._inference.significance.sequential import ENOUGH_HITS, Quota, could_pass
from tailwait._inference.significance.wait_table import WaitTable, longest_lag, wait_table_for
from tailwait._options import Options


def stream_keys(seed: int, names: Sequence[str]) -> np.ndarray:
    """Two random keys per series, as a source and as a target, that do not depend on the column order."""
    digests = (hashlib.sha256(f"{seed}:{name}".encode(errors="backslashreplace")).digest()[:16] for name in names)
    return np.frombuffer(b"".join(digests), "<u8").astype(np.uint64).reshape(-1, 2)


class _Batch(NamedTuple):
    pairs: slice
    target: int
    table: WaitTable
    nulls: Nulls
    rate: np.ndarray
    keys: np.ndarray


@dataclass(frozen=True)
class Tester:
    """Everything that is needed to test pairs among some series, or among groups of series."""

    record: Record
    options: Options
    chooser: Chooser
    rhythms: Sequence[Rhythm]
    keys: np.ndarray
    longest_lags: np.ndarray
    members: Sequence[Record] | None
    """For groups, each one's series; `record` then holds each group's events merged."""

    @classmethod
    def of(
        cls,
        record: Record,
        options: Options,
        chooser: Chooser,
        rhythms: Sequence[Rhythm],
        keys: np.ndarray,
        members: Sequence[Record] | None = None,
    ) -> Tester:
        watched = [[train] for train in record.trains()] if members is None else [group.trains() for group in members]
        lags = np.array([max(1, longest_lag(trains, record.n_steps, options)) for trains in watched])
        return cls(record, options, chooser, rhythms, keys, lags, members)

    def take(self, series: np.ndarray) -> Tester:
        members = None if self.members is None else [self.members[one] for one in series]
        rhythms = [self.rhythms[one] for one in series]
        record, keys, lags = self.record.take(series), self.keys[series], self.longest_lags[series]
        return Tester(record, self.options, self.chooser, rhythms, keys, lags, members)

    def costs(self, sources: np.ndarray) -> np.ndarray:
        """At most the work in one surrogate of each source, in table look-ups."""
        per_event = 1 if self.options.test == "scan" else metrics.COST
        if self.members is not None:
            per_event *= max(len(group.n_events) for group in self.members)
        return self.record.n_events[sources] * per_event + 200.0

    def wait_table(self, target: int) -> WaitTable:
        train = self.record.train(target)
        members = [train] if self.members is None else self.members[target].trains()
        return wait_table_for(members, train.gaps, self.record.n_steps, self.options)

    def start(self, sources: np.ndarray, targets: np.ndarray, quota: Quota) -> dict[str, np.ndarray]:
        """Every column of the test, after the first round of surrogates."""
        hits, drawn = np.zeros((2, len(sources)), np.int64)
        nulls = self.chooser.choose(self.rhythms, sources, targets)
        if self.options.test == "scan":
            found = self._scan(sources, targets, nulls, quota, hits, drawn)
            contending = np.where(could_pass(hits, drawn, self.options.fdr), found.score, np.nan)
            spurious = are_side_effects(self.record, sources, targets, nulls, contending, found.ratio)
            for k in np.flatnonzero(spurious):
                lags = (int(lag[k]) + self.options.first_lag for lag in (found.first_lag, found.last_lag))
                if not stands_out(self.record.train(sources[k]).steps, self.record.train(targets[k]).steps, *lags):
                    hits[k] = drawn[k] = ENOUGH_HITS
        else:
            found = self._scan(sources, targets, nulls, Quota(0), hits.copy(), drawn.copy())
            found.score[:] = self._calibrate(sources, targets, nulls, quota, hits, drawn)
        low, high = found.first_lag + self.options.first_lag, found.last_lag + self.options.first_lag
        return {
            "hits": hits,
            "n_surrogates": drawn,
            "null": nulls.kind.astype(np.int8),
            "null_period": nulls.period,
            "null_block": nulls.block,
            "score": np.where(np.isinf(found.score), np.nan, found.score),
            "ratio": found.ratio,
            "lag_low": low,
            "lag_high": high,
            **outline(self.record, sources, targets, low, high, found.ratio),
        }

    def resume(
        self, sources: np.ndarray, targets: np.ndarray, quota: Quota, hits: np.ndarray, drawn: np.ndarray
    ) -> None:
        """Draw further surrogates, updating `hits` and `drawn`."""
        nulls = self.chooser.choose(self.rhythms, sources, targets)
        (self._scan if self.options.test == "scan" else self._calibrate)(sources, targets, nulls, quota, hits, drawn)

    def _batches(self, sources: np.ndarray, targets: np.ndarray, nulls: Nulls) -> Iterator[_Batch]:
        """Stretches of pairs with one target that has events. A pair with a phased null is a stretch by itself."""
        alone = nulls.kind == PHASED
        edges = [0, *np.flatnonzero((np.diff(targets) != 0) | alone[1:] | alone[:-1]) + 1, len(targets)]
        n_events, keys = self.record.n_events, self.keys[sources, 0] ^ self.keys[targets, 1]
        table_of = lru_cache(1)(self.wait_table)
        for start, stop in pairwise(edges):
            k, target, planned, rate = slice(start, stop), int(targets[start]), nulls.take(slice(start, stop)), EVEN
            if not n_events[target]:
                continue
            if alone[start]:
                source = self.record.train(sources[start])
                null, rate = self.chooser.realignment(nulls.one(start), source, int(self.keys[sources[start], 0]))
                planned = Nulls(*(np.array([part]) for part in null))
            yield _Batch(k, target, table_of(target), planned, rate, keys[k])

    def _scan(
        self, sources: np.ndarray, targets: np.ndarray, nulls: Nulls, quota: Quota, hits: np.ndarray, drawn: np.ndarray
    ) -> BestWindows:
        out, side = BestWindows(*np.full((len(BestWindows._fields), len(sources)), np.nan)), SIDES[self.options.side]
        slots = slots_of(self.chooser.axis)
        for k, _, table, planned, rate, keys in self._batches(sources, targets, nulls):
            scan(
                self.record, sources[k], table, planned, rate, slots, keys, side, quota, hits[k], drawn[k], out.take(k)
            )
        return out

    def _calibrate(
        self, sources: np.ndarray, targets: np.ndarray, nulls: Nulls, quota: Quota, hits: np.ndarray, drawn: np.ndarray
    ) -> np.ndarray:
        scores, options = np.full(len(sources), np.nan), self.options
        how = metrics.METRICS.index(options.test), kernel_width(options.bandwidth), options.first_lag
        slots = slots_of(self.chooser.axis)
        for k, target, table, planned, rate, keys in self._batches(sources, targets, nulls):
            pairs = self.record, sources[k], target, table.codes[0], planned, rate, slots, keys
            metrics.calibrate(*pairs, *how, quota, hits[k], drawn[k], scores[k])
        return scores
