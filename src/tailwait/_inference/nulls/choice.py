"""From each series' rhythm to the null of each pair.

1. `rhythm` measures the evidence of drift and of cycles in each series' own events.
2. Here the two series' evidence is added, which is Fisher's method of combining p-values, and set against limits.
3. `rules` turns what the pair then shows into its null.

How the two series line up is never looked at, so the choice cannot favour a link.
"""

from __future__ import annotations

import math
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
"""The cache of fitted rates is emptied when it holds more."""
_MOST_WEIGHTED = 256
"""Every shift of every event is weighed, so a longer block moves by several steps at a time."""
_STEPS_IN_BATCH = 2**17
"""Series are read in batches of about this many steps in all."""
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
        is_years = self.kind == YEARS
        own_number = np.where(self.kind == PHASED, 1 + np.arange(len(self.kind)), 0)  # a phased pair stands alone
        return np.array([self.period * is_years, self.block * is_years, own_number])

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
        rules = Rules(
            n_slots=n_slots(axis),
            known_periods=tuple(known_periods(axis)),
            day=day,
            null=options.null,
            period=period,
            block=options.local_block or 0,
            trials=len(axis.trials) > 0,
            lengths=Lengths.of(axis),
            assumes_drift=options.has_peaks,
        )
        return cls(axis, rules)

    def knowing(self, record: Record) -> Chooser:
        """With the cycles that the series show together."""
        known = np.array(self.rules.known_periods)
        merged = self._in_slots(record.merged())
        table = table_rhythm(merged, self.rules.n_slots, known, self.rules.lengths)
        return replace(self, table=table)

    def rhythms(self, trains: Sequence[Train], each: Callable[..., Iterable[Any]] = map) -> list[Rhythm]:
        """The rhythm of each train. `each` is a `map`, which may use threads."""
        known = np.array(self.rules.known_periods)
        if self.rules.null != "auto":
            return [Rhythm.unread(len(known), self.rules.lengths.block)] * len(trains)

        batch_size = max(1, _STEPS_IN_BATCH // self.rules.n_slots)

        def read_batch(first: int) -> list[Rhythm]:
            batch = [self._in_slots(train) for train in trains[first : first + batch_size]]
            return rhythms_of(batch, self.rules.n_slots, known, self.table, self.rules.lengths)

        batches = each(read_batch, range(0, len(trains), batch_size))
        return [rhythm for batch in batches for rhythm in batch]

    def _in_slots(self, train: Train) -> Train:
        slots = self._slots
        return train._replace(steps=slots.of(train.steps), ends=slots.of(train.ends), gaps=slots.of(train.gaps))

    @cached_property
    def _slots(self) -> Slots:
        return slots_of(self.axis)

    def realignment(self, nulls: Nulls, source: Train, key: int) -> Realignment:
        """For pairs that share a `Nulls.family`. A phased pair needs its `source`, and a `key` that is its alone."""
        null = nulls.one(0)
        if null.kind == PHASED:
            unit = self._unit_of_shifts(null)
            as_local = Nulls.of(Null(LOCAL, float(unit), null.block))
            return Realignment(as_local, self._rate(null, unit, source, key), self._slots)
        if null.kind == YEARS and self._fits_in_a_day(null.block):
            slots, period = slots_for(null.period, self.axis)
            periods = np.full(len(nulls.kind), period)
            return Realignment(nulls._replace(period=periods), EVEN, slots)
        return Realignment(nulls, EVEN, self._slots)

    def _fits_in_a_day(self, inner: int) -> bool:
        """Whether slots for leap days leave this inner cycle in phase. They would upset a week. 0 stands for none."""
        return inner == 0 or (self.rules.day is not None and self.rules.day % inner == 0)

    def _unit_of_shifts(self, null: Null) -> int:
        """The shifts of a phased null are multiples of this. 0 stands for single steps."""
        day = self.rules.day_within(null.period)
        shortest = max(day, 1)
        if null.block <= _MOST_WEIGHTED * shortest:
            return day
        return shortest * math.ceil(null.block / (_MOST_WEIGHTED * shortest))

    def _rate(self, null: Null, unit: int, source: Train, key: int) -> Rate:
        """The source's rate at each phase, from the cache if it is there."""
        if len(self._fitted) > _MOST_FITTED:
            self._fitted.clear()
        # Another thread may empty the cache at any moment, so each entry is read only once.
        rate = self._fitted.get((null, key))
        if rate is not None:
            return rate
        even = self._fitted.get(null.period)
        if even is None:
            even = even_rate(self.axis, null.period)
            self._fitted[null.period] = even
        rate = fitted_rate(source, self.axis, even, unit, null.block)
        self._fitted[null, key] = rate
        return rate

    def choose(self, rhythms: Sequence[Rhythm], sources: np.ndarray, targets: np.ndarray) -> Nulls:
        """The null of each pair. A million pairs make a few dozen cases, so the rules are asked once for each case."""
        shown = self._pair_rhythms(rhythms, sources, targets)
        order = np.lexsort(shown)
        is_new_case = np.append(True, np.diff(shown[:, order]).any(axis=0))
        case_of_pair = np.empty(len(order), int)
        case_of_pair[order] = np.cumsum(is_new_case) - 1
        cases = shown[:, order[is_new_case]].T.tolist()
        nulls = [_null_for(self.rules, *case) for case in cases]
        kind, period, block = np.array(nulls, float).T
        return Nulls(kind.astype(int), period, block.astype(int)).take(case_of_pair)

    def _pair_rhythms(self, rhythms: Sequence[Rhythm], sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
        """A column per pair, with the arguments of `_null_for`."""
        by_field: list[Any] = [np.array(values) for values in zip(*rhythms, strict=True)]
        a = Rhythm(*(values[sources] for values in by_field))
        b = Rhythm(*(values[targets] for values in by_field))
        drift = a.drift + b.drift > _DRIFT
        trend = a.trend + b.trend > _DRIFT
        usual_block = np.minimum(a.block, b.block)
        longest_block = np.minimum(a.limit, b.limit)
        return np.array([drift, trend, self._period(a, b), usual_block, longest_block, *self._calendar(a, b)], float)

    def _period(self, a: Rhythm, b: Rhythm) -> np.ndarray:
        """For each pair, the period of the cycle that it shows, or 0. Each field of `a` and `b` has a row per pair."""
        period: np.ndarray = np.maximum(a.period, b.period)
        common = self.table.comb
        if common is None:
            return period
        # Lines of a sharp cycle, seen one by one, suggest only some part or multiple of its period.
        is_part = is_whole(common.period / np.maximum(period, 1))
        are_both_slow = np.minimum(period, common.period) >= self.rules.lengths.fast
        is_explained = (period == 0) | is_part | are_both_slow
        shows_common = a.common + b.common > _COMMON_CYCLE
        return np.where(is_explained & shows_common, common.period, period)

    def _calendar(self, a: Rhythm, b: Rhythm) -> list[np.ndarray]:
        """The two fields of a `CycleEvidence` for each known period in turn, each with an entry per pair."""
        fields = []
        for number, period in enumerate(self.rules.known_periods):
            cycle = a.cycle[:, number] + b.cycle[:, number]
            sharp = a.sharp[:, number] + b.sharp[:, number]
            is_unkept = sharp > _KNOWN_SHAPE
            if period < self.rules.lengths.season:  # short blocks keep a smooth season, but no shorter cycle
                is_unkept |= cycle > _KNOWN_CYCLE
            fields += [cycle > _KNOWN_SEASON, is_unkept]
        return fields


@lru_cache(maxsize=2**14)
def _null_for(
    rules: Rules, drift: float, trend: float, period: float, usual_block: float, longest_block: float, *calendar: float
) -> Null:
    """`calendar` has the two fields of a `CycleEvidence` for each known period in turn."""
    signs = zip(calendar[::2], calendar[1::2], strict=True)
    known = tuple(CycleEvidence(bool(smooth), bool(likely)) for smooth, likely in signs)
    return rules.null_for(PairRhythm(bool(drift), bool(trend), period, int(usual_block), int(longest_block), known))
