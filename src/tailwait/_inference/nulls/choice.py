"""From each series' rhythm to what a pair shows, and so to the null that the rules give it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from tailwait._axis import TimeAxis
from tailwait._errors import InputError
from tailwait._events.record import Train
from tailwait._inference.nulls.periods import known_periods, n_slots, slots_of, users_period
from tailwait._inference.nulls.rhythm import FAST, SEASON, Rhythm, rhythm_of
from tailwait._inference.nulls.rules import FEWEST_BESIDE_TREND, FEWEST_TO_SWAP, Null, Rules, Shown, Signs
from tailwait._options import Options, option

# Summed evidence from which a pair gets the safer null. It errs on the side of safety: each of these sends one
# to six in a hundred stationary pairs there too, which costs them a little power for diffuse links.
_DRIFT, _KNOWN_SEASON, _KNOWN_CYCLE, _PLAIN_CYCLE = 5.0, 4.5, 7.0, 14.0
# A sharp shape is looked for in many harmonics, so it must show more; a season's most, as keeping it costs most.
_SHARP_CYCLE_DISCOUNT, _SHARP_SEASON_DISCOUNT = 1, 2


class Nulls(NamedTuple):
    """A `Null` for each pair."""

    kind: np.ndarray
    period: np.ndarray
    block: np.ndarray

    def take(self, pairs: slice | np.ndarray) -> Nulls:
        return Nulls(self.kind[pairs], self.period[pairs], self.block[pairs])


@dataclass(frozen=True)
class Chooser:
    """Picks nulls from the options and, for "auto", from the two series' own rhythms: never from their alignment."""

    axis: TimeAxis
    rules: Rules

    @classmethod
    def of(cls, options: Options, axis: TimeAxis) -> Chooser:
        period = users_period(options, axis)
        if options.block is not None and options.block < 2 * period:
            raise InputError(f"{option('block')} must hold at least two periods of {period:g} steps.")
        day = None if axis.step_seconds is None else axis.slots_in("day")
        return cls(
            axis, Rules(n_slots(axis), tuple(known_periods(axis)), day, options.null, period, options.local_block or 0)
        )

    def rhythms(self, trains: Sequence[Train], each: Callable[..., Iterable[Rhythm]] = map) -> list[Rhythm]:
        known = np.array(self.rules.known_periods)
        if self.rules.null != "auto":
            return [Rhythm.unread(len(known))] * len(trains)
        slot_of = slots_of(self.axis).of_step

        def read(train: Train) -> Rhythm:
            if len(slot_of):
                train = train._replace(steps=slot_of[train.steps], ends=slot_of[train.ends], gaps=slot_of[train.gaps])
            return rhythm_of(train, self.rules.n_slots, known)

        return list(each(read, trains))

    def beyond_help(self, rhythm: Rhythm) -> bool:
        """Whether a series has a sharp, long cycle that no null can keep: it recurs too seldom, given its trend."""
        known = np.array(self.rules.known_periods)
        period = max([rhythm.period, *known[(known >= SEASON) & (rhythm.sharp > _KNOWN_CYCLE)]])
        needed = FEWEST_BESIDE_TREND if rhythm.trend > _DRIFT else FEWEST_TO_SWAP
        return period >= FAST and self.rules.n_slots < needed * period

    def choose(self, rhythms: Sequence[Rhythm], sources: np.ndarray, targets: np.ndarray) -> Nulls:
        """A million pairs are of a few dozen kinds, so the rules are asked once for each kind."""
        rows = self._shown_by(rhythms, sources, targets)
        order = np.lexsort(rows)
        is_new = np.append(True, np.diff(rows[:, order]).any(axis=0))
        kind_of = np.empty(len(order), int)
        kind_of[order] = np.cumsum(is_new) - 1
        nulls = [_null_for(self.rules, *row) for row in rows[:, order[is_new]].T.tolist()]
        kind, period, block = np.array(nulls, float).T
        return Nulls(kind.astype(int), period, block.astype(int)).take(kind_of)

    def _shown_by(self, rhythms: Sequence[Rhythm], sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
        """A column per pair, with the arguments of `_null_for`."""
        fields: list[Any] = [np.array(field) for field in zip(*rhythms, strict=True)]
        a, b = (Rhythm(*(field[series] for field in fields)) for series in (sources, targets))
        period = np.maximum(a.period, b.period)
        same_hunch = (period == 0) & (np.abs(a.hunch - b.hunch) < 1 / self.rules.n_slots)
        period = np.where(same_hunch, 2 / (a.hunch + b.hunch), period)
        signs = []
        for steps, cycle, sharp in zip(
            self.rules.known_periods, (a.cycle + b.cycle).T, (a.sharp + b.sharp).T, strict=True
        ):
            # Short blocks keep a smooth season, so only a sharp one calls for more.
            unkept = (
                sharp - _SHARP_SEASON_DISCOUNT if steps >= SEASON else np.maximum(cycle, sharp - _SHARP_CYCLE_DISCOUNT)
            )
            signs += [cycle > _KNOWN_SEASON, unkept > _KNOWN_CYCLE, unkept > _PLAIN_CYCLE]
        blocks = np.minimum(a.block, b.block), np.minimum(a.limit, b.limit)
        return np.array([a.drift + b.drift > _DRIFT, a.trend + b.trend > _DRIFT, period, *blocks, *signs], float)


@lru_cache(maxsize=2**14)
def _null_for(
    rules: Rules, drift: float, trend: float, period: float, usual: float, longest: float, *signs: float
) -> Null:
    calendar = tuple(Signs(*map(bool, signs[first : first + 3])) for first in range(0, len(signs), 3))
    return rules.null_for(Shown(bool(drift), bool(trend), period, int(usual), int(longest), calendar))
