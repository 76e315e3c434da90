"""Which null each pair gets."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from tailwait._axis import TimeAxis
from tailwait._errors import InputError
from tailwait._events.record import Train
from tailwait._inference.periods import known_periods, n_slots, slots_in, slots_of, users_period, whole_multiple
from tailwait._inference.rhythm import BLOCK, FAST, FEWEST_PERIODS, SEASON, SHORTEST_BLOCK, Rhythm, is_whole, rhythm_of
from tailwait._inference.surrogates import BLOCKS, LOCAL, NULL_NAMES, YEARS
from tailwait._options import Options, option

# How often a long cycle must recur: for swapping its periods, for local shifts by whole periods, and for those
# shifts to be short beside a strong trend.
_FEWEST_YEARS, _FEWEST_LOCAL, _AMPLE = 7, 12, 36

# Summed evidence from which a pair gets the safer null. It errs on the side of safety: each of these sends one
# to six in a hundred stationary pairs there too, which costs them a little power for diffuse links.
_DRIFT, _KNOWN_SEASON, _KNOWN_CYCLE, _PLAIN_CYCLE = 5.0, 4.5, 7.0, 14.0


class Nulls(NamedTuple):
    """One entry per pair, in slots; 0 where there is none. The "years" null cuts at multiples of its `block`."""

    kind: np.ndarray
    period: np.ndarray
    block: np.ndarray

    def take(self, pairs: slice | np.ndarray) -> Nulls:
        return Nulls(self.kind[pairs], self.period[pairs], self.block[pairs])


@dataclass(frozen=True)
class Chooser:
    """Picks nulls from the options and, for "auto", from the two series' own rhythms: never from their alignment."""

    null: str
    axis: TimeAxis
    n_slots: int
    period: float
    """The user's, or 0."""
    block: int
    """The user's, or 0."""
    known_periods: np.ndarray

    @classmethod
    def of(cls, options: Options, axis: TimeAxis) -> Chooser:
        period = users_period(options, axis)
        if options.block is not None and options.block < 2 * period:
            raise InputError(f"{option('block')} must hold at least two periods of {period:g} steps.")
        return cls(options.null, axis, n_slots(axis), period, options.block or 0, known_periods(axis))

    def rhythms(self, trains: Sequence[Train], each: Callable[..., Iterable[Rhythm]] = map) -> list[Rhythm]:
        if self.null != "auto":
            return [Rhythm.unread(len(self.known_periods))] * len(trains)
        slot_of = slots_of(self.axis).of_step

        def read(train: Train) -> Rhythm:
            if len(slot_of):
                train = train._replace(steps=slot_of[train.steps], ends=slot_of[train.ends], gaps=slot_of[train.gaps])
            return rhythm_of(train, self.n_slots, self.known_periods)

        return list(each(read, trains))

    def beyond_help(self, rhythm: Rhythm) -> bool:
        """Whether a series has a sharp, long cycle that no null can keep: it recurs too seldom, given its trend."""
        sharp = self.known_periods[(self.known_periods >= SEASON) & (rhythm.known[:, 1] > _KNOWN_CYCLE)]
        period = max([rhythm.period, *sharp])
        return period >= FAST and self.n_slots < (_AMPLE if rhythm.trend > _DRIFT else _FEWEST_YEARS) * period

    def choose(self, rhythms: Sequence[Rhythm], sources: np.ndarray, targets: np.ndarray) -> Nulls:
        drifts, trending, found, limit, block = self._shared_by(rhythms, sources, targets)
        period, inner = self._nested(found)
        free = self.null == "auto" and not self.block
        if free:
            # A long cycle that seldom recurs is better left to short blocks: whole periods would give too few
            # surrogates, and would let a trend in.
            needed = np.where(trending, np.where(found == period, _FEWEST_LOCAL, _AMPLE), _FEWEST_YEARS)
            seldom = (period >= FAST) & (self.n_slots < needed * period)
            short = np.maximum(SHORTEST_BLOCK, period // np.where(found == period, 30, 12)).astype(int)
            limit, drifts = np.where(seldom, np.minimum(limit, short), limit), drifts | seldom
            period = np.where(seldom, np.where(inner > 1, inner, 0), period)
        # Local shifts by whole periods keep a drift too, but a record with few periods has too few of them.
        # A sharp year looks like a drift by itself; only a trend tells against swapping its years.
        steady = ~drifts | (~trending & (period >= max([SEASON, *self.known_periods])))
        years = free & (self.n_slots < np.where(steady, 96, _FEWEST_LOCAL) * period) & ~trending
        kind = np.where(years, YEARS, np.where((period > 0) | drifts | bool(self.block), LOCAL, BLOCKS))
        if self.null != "auto":
            kind[:] = NULL_NAMES.index(self.null)
        unit = (self._whole(period) / inner).round().astype(int) * inner
        if self.block:
            block = np.maximum(self.block, 2 * unit)
        else:
            per_block = np.clip(np.where(drifts, limit, self.n_slots // 12) // np.maximum(unit, 1), FEWEST_PERIODS, 8)
            block = np.maximum(np.minimum(block, limit), per_block * unit)
        block = np.select([kind == LOCAL, (kind == YEARS) & (inner > 1)], [block, inner], 0)
        return Nulls(kind, np.where(kind == YEARS, period, unit), block)

    def _nested(self, found: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The longer of the found period and the user's, and the whole cycle within it that shifts must keep too."""
        same = np.isclose(found, self.period, rtol=0.01)
        period = np.where(same, self.period, np.maximum(found, self.period))
        inner = np.where(same, 0, self._whole(np.minimum(found, self.period)))
        day = 0.0 if self.axis.step_seconds is None else slots_in("day", self.axis)
        if day >= 2 and day.is_integer():  # a year of 365.25 days would put noon on dawn
            inner = np.where((inner == 0) & (period >= 60 * day), int(day), inner)
            inner = np.where((inner == 0) & (period > day) & (period % day == 0), int(day), inner)
        return period, np.where(2 * inner <= period, np.maximum(inner, 1), 1)

    def _whole(self, periods: np.ndarray) -> np.ndarray:
        values, which = np.unique(periods, return_inverse=True)
        return np.array([whole_multiple(value, self.n_slots) for value in values], int)[which]

    def _shared_by(self, rhythms: Sequence[Rhythm], sources: np.ndarray, targets: np.ndarray) -> tuple[Any, ...]:
        """Per pair: whether it drifts, whether it has a trend, the period to keep, the longest block, the usual one."""
        fields: list[Any] = [np.array(field) for field in zip(*rhythms, strict=True)]
        a, b = (Rhythm(*(field[series] for field in fields)) for series in (sources, targets))
        drifts, trending = a.drift + b.drift > _DRIFT, a.trend + b.trend > _DRIFT
        limit = np.minimum(np.minimum(a.limit, b.limit), max(BLOCK, self.n_slots // 12))
        period = np.maximum(a.period, b.period)
        agreed = (period == 0) & (np.abs(a.hunch - b.hunch) < 1 / self.n_slots)
        period = np.where(agreed, 2 / (a.hunch + b.hunch), period)
        known = list(zip(self.known_periods, *(a.known + b.known).transpose(2, 1, 0), strict=True))
        for steps, cycle, sharp in known:
            if steps >= SEASON:
                drifts |= cycle > _KNOWN_SEASON
                evidence, affordable = sharp - 2, ~trending
            else:
                evidence, affordable = (
                    np.maximum(cycle, sharp - 1),
                    ~drifts | (FEWEST_PERIODS * steps <= np.minimum(limit, BLOCK)),
                )
            # Keeping a period takes long blocks, which let a drift in. That is worth it only for a plain cycle.
            adopted = evidence > np.where(affordable, _KNOWN_CYCLE, _PLAIN_CYCLE)
            adopted &= (period == 0) | is_whole(steps / np.maximum(period, 1))
            period = np.where(adopted, steps, period)
        for steps, cycle, _ in known:
            seasonal = (
                (steps >= SEASON) & (period < steps) & ((cycle > _KNOWN_SEASON) | (self.axis.step_seconds is not None))
            )
            limit = np.where(seasonal, np.minimum(limit, max(SHORTEST_BLOCK, int(steps / 12))), limit)
        return drifts, trending, period, limit, np.minimum(a.block, b.block)
