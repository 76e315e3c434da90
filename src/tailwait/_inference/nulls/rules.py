"""The rules that give a pair its null, from what its two series show. All lengths are in slots.

The aim is the null that keeps all that the two series may share by themselves, and otherwise moves the most:

- `blocks` if they show nothing slow or cyclic;
- `local` for a drift, by whole periods for a short cycle;
- `years` for a long, steady cycle;
- `phased` for a long cycle that seldom recurs, or that comes with a drift.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tailwait._inference.nulls.lengths import Lengths
from tailwait._inference.nulls.periods import whole_multiple
from tailwait._inference.nulls.plans import BLOCKS, LOCAL, NULL_NAMES, PHASED, YEARS
from tailwait._inference.nulls.rhythm import FEWEST_PERIODS, is_whole

# How often a long cycle must recur ...
FEWEST_TO_SWAP = 10
"""... for its periods to have enough orders."""
FEWEST_TO_SHIFT = 12
"""... for local shifts by whole periods to give enough surrogates."""
FEWEST_BESIDE_TREND = 36
"""... for those shifts to be short beside a strong trend."""
MOST_TO_SWAP = 96
"""... before local shifts, which keep a drift too and give small p-values sooner, lose little against swapping."""

MOST_PERIODS_IN_BLOCK = 8
FEWEST_BLOCKS = 12
"""A local block is at most this part of the record."""
BLOCKS_IN_A_SEASON = 12
"""A smooth cycle hardly moves within this part of its period."""
BLOCKS_IN_A_SHARP_CYCLE = 24
"""Short blocks cover for what the weights of a phased null miss."""
DAYS_TO_CUT_WHOLE = 60
"""A period of this many days or more is cut at whole days: a year of 365.25 days would put noon on dawn."""
_DAILY = Lengths()


class Null(NamedTuple):
    """0 where there is none. The "years" null cuts at multiples of its `block`."""

    kind: int
    period: float = 0.0
    block: int = 0


class CycleEvidence(NamedTuple):
    """What a pair shows of one period that the calendar suggests."""

    smooth: bool = False
    """A sign of the cycle itself, if only a slight one."""
    likely: bool = False
    """Good evidence of a cycle that short blocks could not keep."""


class PairRhythm(NamedTuple):
    """What the two series of a pair show, each by itself: never how they line up."""

    drift: bool = False
    """Any slow change: a trend, regimes, a slow cycle."""
    trend: bool = False
    period: float = 0.0
    """Of a cycle found in the periodogram that no local block can keep."""
    usual_block: int = _DAILY.block
    longest_block: int = 2**31
    calendar: tuple[CycleEvidence, ...] = ()
    """One for each of the known periods."""


@dataclass(frozen=True)
class Rules:
    """The record and the user's wishes, which are the same for every pair."""

    n_slots: int
    known_periods: tuple[float, ...] = ()
    day: float | None = None
    """None if the record has no dates."""
    null: str = "auto"
    period: float = 0.0
    """The user's, or 0."""
    block: int = 0
    """The user's, or 0."""
    trials: bool = False
    lengths: Lengths = _DAILY
    assumes_drift: bool = False
    """For peaks, of which a series has too few to rule a slow change out."""

    def null_for(self, pair: PairRhythm) -> Null:
        pair = self._with_calendar(pair)
        if self.trials:  # any cycle that the series show is taken to be the trials'
            return Null(PHASED, 0.0, self._local_block(pair._replace(drift=True), 0))
        period, inner = self._nested(pair.period)
        if self.null == "auto" and self._needs_weights(pair, period, inner):
            short = max(self.lengths.shortest_block, int(period // BLOCKS_IN_A_SHARP_CYCLE))
            pair = pair._replace(drift=True, longest_block=min(pair.longest_block, short))
            if inner == max(1, self.day_within(period)):
                return Null(PHASED, period, self._local_block(pair, self.day_within(period)))
            period = inner  # shifts must keep the inner cycle, which leaves the outer one to the short blocks
        kind = self._kind(pair, period)
        if kind == YEARS:
            return Null(YEARS, period, inner if inner > 1 else 0)
        unit = round(whole_multiple(period, self.n_slots) / inner) * inner
        return Null(kind, unit, self._local_block(pair, unit) if kind == LOCAL else 0)

    def day_within(self, period: float) -> int:
        """The day, if whatever keeps `period` must move by whole days; else 0."""
        day = self.day or 0.0
        is_of_days = day >= 2 and (period >= DAYS_TO_CUT_WHOLE * day or (period > day and period % day == 0))
        return int(day) if is_of_days and day.is_integer() else 0

    def _kind(self, pair: PairRhythm, period: float) -> int:
        if self.null != "auto":
            return NULL_NAMES.index(self.null)
        if self.block:
            return LOCAL
        if not period:
            return LOCAL if pair.drift else BLOCKS
        if pair.trend:
            return LOCAL
        most = MOST_TO_SWAP if self._is_steady(pair, period) else FEWEST_TO_SHIFT
        return YEARS if self.n_slots < most * period else LOCAL

    def _needs_weights(self, pair: PairRhythm, period: float, inner: int) -> bool:
        """Whether moving whole periods would outgrow the user's block, give too few surrogates, or let a drift in."""
        if self.block:
            return self.block < 2 * whole_multiple(period, self.n_slots)
        if period < self.lengths.fast:
            return False
        cycles = self.n_slots / period
        if inner > 1:  # weights are coarse for a cycle within a cycle, so they are the last resort
            if not pair.trend:
                return cycles < FEWEST_TO_SWAP
            is_long = period != pair.period or self._is_year(period)
            return cycles < (FEWEST_BESIDE_TREND if is_long else FEWEST_TO_SHIFT)
        return cycles < FEWEST_TO_SWAP or not self._is_steady(pair, period)

    def _is_steady(self, pair: PairRhythm, period: float) -> bool:
        """A sharp year looks like a drift by itself; only a trend tells against swapping its years."""
        return not pair.trend and (not pair.drift or self._is_year(period))

    def _is_year(self, period: float) -> bool:
        return period >= self.lengths.season and period in self.known_periods

    def _local_block(self, pair: PairRhythm, unit: int) -> int:
        if self.block:
            return max(self.block, 2 * unit)
        room = pair.longest_block if pair.drift else self.n_slots // FEWEST_BLOCKS
        periods = min(max(room // max(unit, 1), FEWEST_PERIODS), MOST_PERIODS_IN_BLOCK)
        return max(min(pair.usual_block, pair.longest_block), periods * unit)

    def _with_calendar(self, pair: PairRhythm) -> PairRhythm:
        """Take in the day, the week and the year."""
        drift = pair.drift or self.assumes_drift
        period = pair.period
        known = list(zip(self.known_periods, pair.calendar, strict=True))
        for steps, signs in known:
            if steps >= self.lengths.season and signs.smooth:
                drift = True
            keeps_the_rest = not period or is_whole(np.array(steps / max(period, 1)))
            if keeps_the_rest and signs.likely:
                period = steps

        longest_in_record = max(self.lengths.block, self.n_slots // FEWEST_BLOCKS)
        longest = min(pair.longest_block, longest_in_record)
        for steps, signs in known:
            is_unkept_season = steps >= self.lengths.season and period < steps
            is_possible = signs.smooth or self.day is not None  # with dates, it is assumed even where none shows
            if is_unkept_season and is_possible:
                longest_in_season = max(self.lengths.shortest_block, int(steps / BLOCKS_IN_A_SEASON))
                longest = min(longest, longest_in_season)
        return pair._replace(drift=drift, period=period, longest_block=longest)

    def _nested(self, found: float) -> tuple[float, int]:
        """The longer of the found period and the user's, and the whole cycle within it that shifts must keep too."""
        if abs(found - self.period) <= 0.01 * self.period:
            period, inner = self.period, 0
        else:
            period, inner = max(found, self.period), whole_multiple(min(found, self.period), self.n_slots)
        inner = inner or self.day_within(period)
        return period, inner if 1 < inner <= period / 2 else 1
