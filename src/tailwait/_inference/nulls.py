"""Which null each pair gets."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from tailwait._axis import TimeAxis
from tailwait._errors import InputError
from tailwait._events.record import Train
from tailwait._inference.rhythm import BLOCK, FEWEST_PERIODS, SEASON, SHORTEST_BLOCK, Rhythm, is_whole, rhythm_of
from tailwait._inference.surrogates import BLOCKS, LOCAL, NULL_NAMES, YEARS
from tailwait._options import Options, option

_SECONDS = {"second": 1, "minute": 60, "hour": 3600, "day": 86400, "week": 604800, "month": 2629800, "year": 31557600}
_USUAL_PERIODS = (7.0, 12.0, 24.0, 365.25)

# Summed evidence from which a pair gets the safer null. It errs on the side of safety: each of these sends one
# to six in a hundred stationary pairs there too, which costs them a little power for diffuse links.
_DRIFT, _KNOWN_SEASON, _KNOWN_CYCLE, _PLAIN_CYCLE = 5.0, 4.5, 7.0, 14.0


class Nulls(NamedTuple):
    """One entry per pair; 0 where a null has no period or no block."""

    kind: np.ndarray
    period: np.ndarray
    block: np.ndarray

    def take(self, pairs: slice | np.ndarray) -> Nulls:
        return Nulls(self.kind[pairs], self.period[pairs], self.block[pairs])


@dataclass(frozen=True)
class Chooser:
    """Picks nulls from the options and, for "auto", from the two series' own rhythms: never from their alignment."""

    null: str
    n_steps: int
    period: float
    """The user's, in steps, or 0."""
    block: int
    """The user's, or 0."""
    known_periods: np.ndarray
    dated: bool

    @classmethod
    def of(cls, options: Options, axis: TimeAxis) -> Chooser:
        period = _period_in_steps(options, axis)
        if options.block is not None and options.block < 2 * period:
            raise InputError(f"{option('block')} must hold at least two periods of {period:g} steps.")
        if axis.step_seconds is None:
            known = list(_USUAL_PERIODS)
        else:
            known = [_snapped(_SECONDS[unit] / axis.step_seconds) for unit in ("day", "week", "year")]
        usable = np.array([steps for steps in known if 2 <= steps <= axis.n_steps / 2])
        return cls(options.null, axis.n_steps, period, options.block or 0, usable, axis.step_seconds is not None)

    def rhythm(self, train: Train) -> Rhythm:
        if self.null != "auto":
            return Rhythm.unread(len(self.known_periods))
        return rhythm_of(train, self.n_steps, self.known_periods)

    def choose(self, rhythms: Sequence[Rhythm], sources: np.ndarray, targets: np.ndarray) -> Nulls:
        size = len(sources)
        if self.null in ("blocks", "years"):
            return Nulls(np.full(size, NULL_NAMES.index(self.null)), np.full(size, self.period), np.zeros(size, int))
        drifts, trending, period, limit, block = self._shared_by(rhythms, sources, targets)
        if self.period:
            period[:] = self.period
        # Local shifts by whole periods keep a drift too, but a record with few periods has too few of them.
        # A sharp year looks like a drift by itself; only a trend tells against swapping its years.
        steady = ~drifts | (~trending & (period >= max([SEASON, *self.known_periods])))
        years = (self.n_steps < np.where(steady, 96, 12) * period) & (self.null == "auto") & (not self.block)
        kind = np.where(years, YEARS, np.where((period > 0) | drifts, LOCAL, BLOCKS))
        values, which = np.unique(period, return_inverse=True)
        unit = np.array([_whole_multiple(value, self.n_steps) for value in values], int)[which]
        if self.block:
            block = np.maximum(self.block, 2 * unit)
        else:
            per_block = np.clip(np.where(drifts, limit, self.n_steps // 12) // np.maximum(unit, 1), FEWEST_PERIODS, 8)
            block = np.maximum(np.minimum(block, limit), per_block * unit)
        return Nulls(kind, np.where(years, period, unit), np.where(kind == LOCAL, block, 0))

    def _shared_by(self, rhythms: Sequence[Rhythm], sources: np.ndarray, targets: np.ndarray) -> tuple[Any, ...]:
        """Per pair: whether it drifts, whether it has a trend, the period to keep, the longest block, the usual one."""
        fields: list[Any] = [np.array(field) for field in zip(*rhythms, strict=True)]
        a, b = (Rhythm(*(field[series] for field in fields)) for series in (sources, targets))
        drifts, trending = a.drift + b.drift > _DRIFT, a.trend + b.trend > _DRIFT
        limit = np.minimum(np.minimum(a.limit, b.limit), max(BLOCK, self.n_steps // 12))
        period = np.maximum(a.period, b.period)
        agreed = (period == 0) & (np.abs(a.hunch - b.hunch) < 1 / self.n_steps)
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
            seasonal = (steps >= SEASON) & (period < steps) & ((cycle > _KNOWN_SEASON) | self.dated)
            limit = np.where(seasonal, np.minimum(limit, max(SHORTEST_BLOCK, int(steps / 12))), limit)
        return drifts, trending, period, limit, np.minimum(a.block, b.block)


@lru_cache(maxsize=4096)
def _whole_multiple(period: float, n_steps: int) -> int:
    """The first multiple of `period` that is all but a whole number of steps."""
    if not period:
        return 0
    multiples = period * np.arange(1, max(1, min(200, int(n_steps / 48 / period))) + 1)
    off = np.abs(multiples - multiples.round())
    return round(multiples[np.argmin(np.maximum(off, 0.004 * period))])


def _snapped(steps: float) -> float:
    return float(round(steps)) if abs(steps - round(steps)) < 0.02 else steps


def _period_in_steps(options: Options, axis: TimeAxis) -> float:
    period = "year" if options.period is None and options.null == "years" else options.period
    if period is None:
        return 0.0
    if isinstance(period, str):
        words = re.fullmatch(rf"(\d+\.?\d*)? *({'|'.join(_SECONDS)})s?", period.strip().lower())
        if words is None:
            raise InputError(f"{option('period')} must be a number of steps or like 'day', '12 hours', not {period!r}.")
        if axis.step_seconds is None:
            raise InputError(f"The data have no dates, so give {option('period')} as a number of steps.")
        period = _snapped(float(words[1] or 1) * _SECONDS[words[2]] / axis.step_seconds)
    if not 2 <= period <= axis.n_steps / 4:
        raise InputError(
            f"{option('period')} is {period:,.6g} steps. It must be at least 2, and fit four times into the record's"
            f" {axis.n_steps:,}. The 'local' null keeps a slow season in a short record."
        )
    return period
