"""The calibrated test of a list of pairs: the one door from the engine into the surrogate kernels."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from threading import get_ident
from typing import NamedTuple

import numpy as np

from tailwait._events.record import Record
from tailwait._inference.nulls.choice import Chooser, Nulls
from tailwait._inference.nulls.periods import slots_of
from tailwait._inference.nulls.plans import EVEN, PHASED, Rate
from tailwait._inference.nulls.rhythm import Rhythm
from tailwait._inference.paper.distances import kernel_width
from tailwait._inference.significance import metrics
from tailwait._inference.significance.far_tail import CLEAR_SCORE, GUESS_SLACK, Shifts, Tails, far_tails, hopes
from tailwait._inference.significance.opposite_sign import are_side_effects, stands_out
from tailwait._inference.significance.scan import SIDES, BestWindows, scan
from tailwait._inference.significance.sequential import ENOUGH_HITS, Quota, Standing
from tailwait._inference.significance.wait_table import WaitTable, longest_lag, wait_table_for
from tailwait._options import Options

_MOST_TABLE_BYTES = 2**26


def stream_keys(seed: int, names: Sequence[str]) -> np.ndarray:
    """Two random keys per series, as a source and as a target, that do not depend on the column order."""
    digests = (hashlib.sha256(f"{seed}:{name}".encode(errors="backslashreplace")).digest()[:16] for name in names)
    return np.frombuffer(b"".join(digests), "<u8").astype(np.uint64).reshape(-1, 2)


class _Pairs(NamedTuple):
    sources: np.ndarray
    targets: np.ndarray
    nulls: Nulls

    def take(self, which: np.ndarray) -> _Pairs:
        return _Pairs(self.sources[which], self.targets[which], self.nulls.take(which))


class _Batch(NamedTuple):
    pairs: slice
    target: int
    table: WaitTable
    nulls: Nulls
    rate: Rate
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
    _tables: dict[tuple[int, int], WaitTable] = field(default_factory=dict, compare=False)
    """By thread and target: a table fills in its tallies as it is used, so threads cannot share one."""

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
        natural_step = chooser.axis.natural_step
        lags = np.array([max(1, longest_lag(trains, record.n_steps, options, natural_step)) for trains in watched])
        return cls(record, options, chooser, rhythms, keys, lags, members)

    def take(self, series: np.ndarray) -> Tester:
        members = None if self.members is None else [self.members[one] for one in series]
        rhythms = [self.rhythms[one] for one in series]
        record, keys, lags = self.record.take(series), self.keys[series], self.longest_lags[series]
        return Tester(record, self.options, self.chooser, rhythms, keys, lags, members)

    @property
    def natural_step(self) -> int:
        return self.chooser.axis.natural_step

    def costs(self, sources: np.ndarray) -> np.ndarray:
        """At most the work in one surrogate of each source, in table look-ups."""
        per_event = 1 if self.options.test == "scan" else metrics.COST
        if self.members is not None:
            per_event *= max(len(group.n_events) for group in self.members)
        return self.record.n_events[sources] * per_event + 200.0

    def wait_table(self, target: int) -> WaitTable:
        if (table := self._tables.get(key := (get_ident(), target))) is None:
            train = self.record.train(target)
            members = [train] if self.members is None else self.members[target].trains()
            table = wait_table_for(members, train.gaps, self.record.n_steps, self.options, self.natural_step)
            if len(self._tables) * (table.codes.nbytes + table.tallies.nbytes) > _MOST_TABLE_BYTES:
                self._tables.clear()
            self._tables[key] = table
        return table

    @property
    def has_shortcuts(self) -> bool:
        """Whether a p-value may come from anything but plain surrogates."""
        return self.options.test == "scan" and self.options.surrogates is None and self.members is None

    def start(self, sources: np.ndarray, targets: np.ndarray, quota: Quota) -> dict[str, np.ndarray]:
        """Every column of the test, after the first round of surrogates."""
        pairs = _Pairs(sources, targets, self.chooser.choose(self.rhythms, sources, targets))
        standing, can_weight = Standing.untested(len(sources)), np.zeros(len(sources), bool)
        hits, drawn = standing.hits, standing.n_surrogates
        if self.options.test != "scan":
            found = self._scan(pairs, Quota(0), hits.copy(), drawn.copy())
            found.score[:] = self._calibrate(pairs, quota, hits, drawn)
        elif self.has_shortcuts:
            found = self._scan(pairs, quota._replace(below_score=CLEAR_SCORE), hits, drawn)
            can_weight = self._take_shortcuts(pairs, found, quota, standing)
        else:
            found = self._scan(pairs, quota, hits, drawn)
        if self.options.test == "scan":
            self._drop_side_effects(pairs, found, standing)
        return standing._asdict() | {
            "can_weight": can_weight,
            "null": pairs.nulls.kind.astype(np.int8),
            "null_period": pairs.nulls.period,
            "null_block": pairs.nulls.block,
            "score": np.where(np.isinf(found.score), np.nan, found.score),
            "ratio": found.ratio,
            "lag_low": found.first_lag + self.options.first_lag,
            "lag_high": found.last_lag + self.options.first_lag,
        }

    def resume(
        self, sources: np.ndarray, targets: np.ndarray, quota: Quota, hits: np.ndarray, drawn: np.ndarray
    ) -> None:
        """Draw further surrogates, updating `hits` and `drawn`."""
        pairs = _Pairs(sources, targets, self.chooser.choose(self.rhythms, sources, targets))
        (self._scan if self.options.test == "scan" else self._calibrate)(pairs, quota, hits, drawn)

    def weigh(self, sources: np.ndarray, targets: np.ndarray, n_weighted: np.ndarray) -> Tails:
        """For pairs that `can_weight`: their bounds, and their estimates from so many weighted surrogates."""
        pairs = _Pairs(sources, targets, self.chooser.choose(self.rhythms, sources, targets))
        return self._tails(pairs, np.zeros(len(sources), np.int64), n_weighted)

    def _take_shortcuts(self, pairs: _Pairs, found: BestWindows, quota: Quota, standing: Standing) -> np.ndarray:
        """Bound the pairs that scored too high to draw, and draw where that does not help. Gives `can_weight`."""
        shifts = Shifts.of(pairs.nulls, found.last_lag - found.first_lag + 1)
        if quota.hits < ENOUGH_HITS:
            hope = hopes(found.score, pairs.nulls, self.chooser.rules.n_slots)
            # A run of surrogates that all fall short of a low score shows that this pair's counts are unusually steady.
            standing.hope[:] = np.where((standing.hits == 0) & (hope * quota.surrogates > 1), 0, hope)
        clear = found.score >= CLEAR_SCORE
        k = np.flatnonzero(clear & shifts.usable)
        tails = self._tails(pairs.take(k), shifts.block[k], np.zeros(len(k), np.int64))
        standing.bound[k] = tails.bound * shifts.slack[k]
        standing.hope[k] = np.where(shifts.can_weight[k], tails.guess / GUESS_SLACK, standing.hope[k])
        k = np.flatnonzero(clear & (standing.bound * quota.surrogates > 1))
        hits, drawn = standing.hits[k], standing.n_surrogates[k]
        self._scan(pairs.take(k), quota, hits, drawn)
        standing.hits[k], standing.n_surrogates[k] = hits, drawn
        return shifts.can_weight

    def _drop_side_effects(self, pairs: _Pairs, found: BestWindows, standing: Standing) -> None:
        contending = np.where(standing.best <= self.options.fdr, found.score, np.nan)
        for k in np.flatnonzero(are_side_effects(self.record, *pairs, contending, found.ratio)):
            source, target = (self.record.train(series[k]).steps for series in (pairs.sources, pairs.targets))
            lags = (int(lag[k]) + self.options.first_lag for lag in (found.first_lag, found.last_lag))
            if not stands_out(source, target, *lags):
                standing.hits[k] = standing.n_surrogates[k] = ENOUGH_HITS

    def _tails(self, pairs: _Pairs, stand_ins: np.ndarray, n_weighted: np.ndarray) -> Tails:
        out = Tails(*np.full((len(Tails._fields), len(stand_ins)), np.nan))
        side, slots = SIDES[self.options.side], slots_of(self.chooser.axis)
        for k, _, table, planned, rate, keys in self._batches(*pairs):
            how = planned, stand_ins[k], rate, slots, keys, side, n_weighted[k]
            far_tails(self.record, pairs.sources[k], table, *how, out.take(k))
        return out

    def _batches(self, sources: np.ndarray, targets: np.ndarray, nulls: Nulls) -> Iterator[_Batch]:
        """Stretches of pairs with one target that has events. A pair with a phased null is a stretch by itself."""
        alone = nulls.kind == PHASED
        edges = [0, *np.flatnonzero((np.diff(targets) != 0) | alone[1:] | alone[:-1]) + 1, len(targets)]
        n_events, keys = self.record.n_events, self.keys[sources, 0] ^ self.keys[targets, 1]
        for start, stop in pairwise(edges if len(targets) else ()):
            k, target, planned, rate = slice(start, stop), int(targets[start]), nulls.take(slice(start, stop)), EVEN
            if not n_events[target]:
                continue
            if alone[start]:
                source = self.record.train(sources[start])
                null, rate = self.chooser.realignment(nulls.one(start), source, int(self.keys[sources[start], 0]))
                planned = Nulls(*(np.array([part]) for part in null))
            yield _Batch(k, target, self.wait_table(target), planned, rate, keys[k])

    def _scan(self, pairs: _Pairs, quota: Quota, hits: np.ndarray, drawn: np.ndarray) -> BestWindows:
        out, side = BestWindows(*np.full((len(BestWindows._fields), len(hits)), np.nan)), SIDES[self.options.side]
        slots = slots_of(self.chooser.axis)
        for k, _, table, planned, rate, keys in self._batches(*pairs):
            scan(
                self.record,
                pairs.sources[k],
                table,
                planned,
                rate,
                slots,
                keys,
                side,
                quota,
                hits[k],
                drawn[k],
                out.take(k),
            )
        return out

    def _calibrate(self, pairs: _Pairs, quota: Quota, hits: np.ndarray, drawn: np.ndarray) -> np.ndarray:
        scores, options = np.full(len(hits), np.nan), self.options
        how = metrics.METRICS.index(options.test), kernel_width(options.bandwidth), options.first_lag
        slots = slots_of(self.chooser.axis)
        for k, target, table, planned, rate, keys in self._batches(*pairs):
            batch = self.record, pairs.sources[k], target, table.codes[0], planned, rate, slots, keys
            metrics.calibrate(*batch, *how, quota, hits[k], drawn[k], scores[k])
        return scores
