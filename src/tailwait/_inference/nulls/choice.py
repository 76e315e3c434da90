"""From each series' rhythm to the null of each pair.

1. `rhythm` measures the evidence of drift and of cycles in each series' own events.
2. Here the two series' evidence is added, which is Fisher's method of combining p-values, and set against limits.
3. `rules` turns what the pair then shows into its null.

How the two series line up is never looked at, so the choice cannot favour a link.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from tailwait._axis import TimeAxis
from tailwait._errors import InputError
from tailwait._events.record import Record, Train
from tailwait._inference.nulls.lengths import Lengths
from tailwait._inference.nulls.periods import Slots, known_periods, n_slots, slots_for, slots_of, users_period
from tailwait._inference.nulls.phases import even_rate, fitted_rate
from tailwait._inference.nulls.plans import EVEN, LOCAL, PHASED, YEARS, Rate
from tailwait._inference.nulls.rhythm import Rhythm, TableRhythm, is_whole, rhythms_of, table_rhythm
from tailwait._inference.nulls.rules import CycleEvidence, Null, PairRhythm, Rules
from tailwait._options import Options, option

# Summed evidence from which a pair gets the safer null. It errs on the side of safety: each of these sends one
# to six in a hundred stationary pairs there too, which costs them a little power for diffuse links.
_DRIFT, _KNOWN_SEASON, _KNOWN_CYCLE = 5.0, 4.5, 7.0
_KNOWN_SHAPE = 10.0
"""A sharp shape is looked for in several sets of harmonics, so it must show more."""
_COMMON_CYCLE = 3.5
"""A cycle that the whole panel shows needs little more evidence from the pair."""
_MOST_FITTED = 1000
_MOST_WEIGHTED = 256
"""Every shift of every event is weighed, so a longer block moves by several steps at a time."""
_STEPS_IN_BATCH = 2**17
_NO_RHYTHM = TableRhythm()


class Nulls(NamedTuple):
    """A `Null` for each pair."""

    kind: np.ndarray
    period: np.ndarray
    block: np.ndarray

    @classmethod
    def of(cls, null: Null) -> Nulls:
        return cls(*(np.array([part]) for part in null))

    @property
    def family(self) -> np.ndarray:
        """A column for each pair. Pairs have the same one if one `Realignment` serves them all."""
        is_years, alone = self.kind == YEARS, np.where(self.kind == PHASED, 1 + np.arange(len(self.kind)), 0)
        return np.array([self.period * is_years, self.block * is_years, alone])

    def take(self, pairs: slice | np.ndarray) -> Nulls:
        return Nulls(self.kind[pairs], self.period[pairs], self.block[pairs])

    def one(self, pair: int) -> Null:
        return Null(int(self.kind[pair]), float(self.period[pair]), int(self.block[pair]))


class Realignment(NamedTuple):
    """Some pairs' nulls, as `make_plan` takes them."""

    nulls: Nulls
    rate: Rate
    slots: Slots


@dataclass(frozen=True)
class Chooser:
    """Picks nulls from the options and, for "auto", from the two series' own rhythms: never from their alignment."""

    axis: TimeAxis
    rules: Rules
    table: TableRhythm = _NO_RHYTHM
    _fitted: dict[Any, Rate] = field(default_factory=dict, compare=False)

    @classmethod
    def of(cls, options: Options, axis: TimeAxis) -> Chooser:
        period = users_period(options, axis)
        if options.block is not None and options.block < 2 * period:
            raise InputError(f"{option('block')} must hold at least two periods of {period:g} steps.")
        day = None if axis.step_seconds is None else axis.slots_in("day")
        return cls(
            axis,
            Rules(
                n_slots(axis),
                tuple(known_periods(axis)),
                day,
                options.null,
                period,
                options.local_block or 0,
                len(axis.trials) > 0,
                Lengths.of(axis),
                assumes_drift=options.has_peaks,
            ),
        )

    def knowing(self, record: Record) -> Chooser:
        """With the cycles that the series show together."""
        known = np.array(self.rules.known_periods)
        table = table_rhythm(self._in_slots(record.merged()), self.rules.n_slots, known, self.rules.lengths)
        return replace(self, table=table)

    def rhythms(self, trains: Sequence[Train], each: Callable[..., Iterable[Any]] = map) -> list[Rhythm]:
        known = np.array(self.rules.known_periods)
        if self.rules.null != "auto":
            return [Rhythm.unread(len(known), self.rules.lengths.block)] * len(trains)

        def read(first: int) -> list[Rhythm]:
            batch = [self._in_slots(train) for train in trains[first : first + size]]
            return rhythms_of(batch, self.rules.n_slots, known, self.table, self.rules.lengths)

        size = max(1, _STEPS_IN_BATCH // self.rules.n_slots)
        return [rhythm for batch in each(read, range(0, len(trains), size)) for rhythm in batch]

    def _in_slots(self, train: Train) -> Train:
        slots = self._slots
        return train._replace(steps=slots.of(train.steps), ends=slots.of(train.ends), gaps=slots.of(train.gaps))

    @cached_property
    def _slots(self) -> Slots:
        return slots_of(self.axis)

    def realignment(self, nulls: Nulls, source: Train, key: int) -> Realignment:
        """For pairs that share a `Nulls.family`. A phased pair needs its `source`, and a `key` that is its alone."""
        null = nulls.one(0)
        if null.kind == YEARS and null.block <= (self.rules.day or 0):  # leap days would upset an inner week
            slots, period = slots_for(null.period, self.axis)
            return Realignment(nulls._replace(period=np.full(len(nulls.kind), period)), EVEN, slots)
        if null.kind != PHASED:
            return Realignment(nulls, EVEN, self._slots)
        unit = self.rules.day_within(null.period)
        if null.block > _MOST_WEIGHTED * max(unit, 1):
            unit = max(unit, 1) * -(-null.block // (_MOST_WEIGHTED * max(unit, 1)))
        if len(self._fitted) > _MOST_FITTED:
            self._fitted.clear()
        if (rate := self._fitted.get((null, key))) is None:
            if (even := self._fitted.get(null.period)) is None:
                even = self._fitted[null.period] = even_rate(self.axis, null.period)
            rate = self._fitted[null, key] = fitted_rate(source, self.axis, even, unit, null.block)
        return Realignment(Nulls.of(Null(LOCAL, float(unit), null.block)), rate, self._slots)

    def choose(self, rhythms: Sequence[Rhythm], sources: np.ndarray, targets: np.ndarray) -> Nulls:
        """A million pairs are of a few dozen kinds, so the rules are asked once for each kind."""
        rows = self._pair_rhythms(rhythms, sources, targets)
        order = np.lexsort(rows)
        is_new = np.append(True, np.diff(rows[:, order]).any(axis=0))
        kind_of = np.empty(len(order), int)
        kind_of[order] = np.cumsum(is_new) - 1
        nulls = [_null_for(self.rules, *row) for row in rows[:, order[is_new]].T.tolist()]
        kind, period, block = np.array(nulls, float).T
        return Nulls(kind.astype(int), period, block.astype(int)).take(kind_of)

    def _pair_rhythms(self, rhythms: Sequence[Rhythm], sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
        """A column per pair, with the arguments of `_null_for`."""
        fields: list[Any] = [np.array(one) for one in zip(*rhythms, strict=True)]
        a, b = (Rhythm(*(one[series] for one in fields)) for series in (sources, targets))
        period = np.maximum(a.period, b.period)
        if (common := self.table.comb) is not None:
            # Lines of a sharp cycle, seen one by one, suggest only some part or multiple of its period.
            explained = (period == 0) | is_whole(common.period / np.maximum(period, 1))
            explained |= np.minimum(period, common.period) >= self.rules.lengths.fast
            period = np.where(explained & (a.common + b.common > _COMMON_CYCLE), common.period, period)
        calendar = []
        for steps, cycle, sharp in zip(
            self.rules.known_periods, (a.cycle + b.cycle).T, (a.sharp + b.sharp).T, strict=True
        ):
            is_unkept = sharp > _KNOWN_SHAPE
            if steps < self.rules.lengths.season:  # short blocks keep a smooth season, but no shorter cycle
                is_unkept |= cycle > _KNOWN_CYCLE
            calendar += [cycle > _KNOWN_SEASON, is_unkept]
        blocks = np.minimum(a.block, b.block), np.minimum(a.limit, b.limit)
        return np.array([a.drift + b.drift > _DRIFT, a.trend + b.trend > _DRIFT, period, *blocks, *calendar], float)


@lru_cache(maxsize=2**14)
def _null_for(
    rules: Rules, drift: float, trend: float, period: float, usual: float, longest: float, *calendar: float
) -> Null:
    """`calendar` has the two fields of a `CycleEvidence` for each known period in turn."""
    known = tuple(
        CycleEvidence(bool(one), bool(other)) for one, other in zip(calendar[::2], calendar[1::2], strict=True)
    )
    return rules.null_for(PairRhythm(bool(drift), bool(trend), period, int(usual), int(longest), known))
