"""Which null each pair gets."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tailwait._axis import TimeAxis
from tailwait._errors import InputError
from tailwait._events.record import Train
from tailwait._inference.rhythm import BLOCK, SHORTEST_BLOCK, SLOW, Rhythm, rhythm_of
from tailwait._inference.surrogates import BLOCKS, LOCAL, NULL_NAMES, YEARS
from tailwait._options import Options, option

_SECONDS = {"second": 1, "minute": 60, "hour": 3600, "day": 86400, "week": 604800, "month": 2629800, "year": 31557600}
_USUAL_PERIODS = (7.0, 12.0, 24.0, 365.25)
_SEASON = 3 * SLOW

# Summed evidence from which a pair gets the safer null. It errs on the side of safety: each of these sends one
# to six in a hundred stationary pairs there too, which costs them a little power for diffuse links.
_DRIFT, _KNOWN_SEASON, _KNOWN_CYCLE = 5.0, 4.5, 7.0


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
            return Rhythm(np.inf, BLOCK, 0.0, np.zeros(len(self.known_periods)))
        return rhythm_of(train, self.n_steps, self.known_periods)

    def choose(self, rhythms: Sequence[Rhythm], sources: np.ndarray, targets: np.ndarray) -> Nulls:
        size = len(sources)
        if self.null in ("blocks", "years"):
            return Nulls(np.full(size, NULL_NAMES.index(self.null)), np.full(size, self.period), np.zeros(size, int))
        drift, blocks, periods, known = (np.array(field) for field in zip(*rhythms, strict=True))
        drifts = drift[sources] + drift[targets] > _DRIFT
        block = np.minimum(blocks[sources], blocks[targets])
        period = np.maximum(periods[sources], periods[targets])
        for steps, evidence in zip(self.known_periods, (known[sources] + known[targets]).T, strict=True):
            if steps >= _SEASON:
                drifts |= evidence > _KNOWN_SEASON
                longest = max(SHORTEST_BLOCK, int(steps / 12))
                block = np.where(self.dated | (evidence > _KNOWN_SEASON), np.minimum(block, longest), block)
            else:
                period = np.where(evidence > _KNOWN_CYCLE, np.maximum(period, steps), period)
        if self.period:
            period[:] = self.period
        return self._keeping(drifts, period, np.full(size, self.block) if self.block else block)

    def _keeping(self, drifts: np.ndarray, period: np.ndarray, block: np.ndarray) -> Nulls:
        cyclic = period > 0
        # Local shifts by whole periods keep a drift too, but a short record has too few of them.
        years = cyclic & (self.n_steps < 96 * period) & (self.null == "auto") & (not self.block)
        years &= ~drifts | (period >= SLOW) | (self.n_steps < 16 * period)
        kind = np.where(years, YEARS, np.where(cyclic | drifts, LOCAL, BLOCKS))
        values, which = np.unique(period, return_inverse=True)
        unit = np.array([_whole_multiple(value, self.n_steps) for value in values], float)[which]
        per_block = 2 if self.block else np.clip(self.n_steps // (12 * np.maximum(unit, 1)), 4, 8)
        block = np.maximum(block, per_block * unit)
        return Nulls(kind, np.where(years, period, unit), np.where(kind == LOCAL, block, 0).astype(int))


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
