"""Values as ranks among their neighbours in time, so that extremes are equally common at all times.

A change of level, spread or season moves the extremes of all series to the same times, which looks like a stronger
link. To compare links between times, all that is taken out first:

1. If a series has a season, each value becomes its rank for the time of year and of day, within its own *era*.
2. Each value becomes its rank u within its own *window*, of some hundreds of steps, and then the score -log(1 - u).

No era or window holds steps of two sets of times. A series with an absolute level, or of 0s and 1s, is left as it is.
"""

from __future__ import annotations

import numpy as np

from tailwait._events.partition import NO_PART, Partition
from tailwait._events.season_check import cycles_of, has_season
from tailwait._events.seasons import Seasons
from tailwait._events.upcrossings import LEFT_OUT, MISSING
from tailwait._events.values import Preparation, Values
from tailwait._io import Panel
from tailwait._jit import kernel
from tailwait._options import Options

_GOLDEN = (5**0.5 - 1) / 2
"""Its multiples spread evenly between 0 and 1."""


class LocalRanks(Preparation):
    """`seasonal` has, for each series, whether to take its season out; None to do so if it shows one."""

    def __init__(
        self, panel: Panel, options: Options, eras: Partition, windows: Partition, seasonal: list[bool | None]
    ) -> None:
        super().__init__(panel, options)
        every_step = np.arange(panel.axis.n_steps)
        self._seasonal, self._cycles = seasonal, cycles_of(self.calendar)
        era_of, window_of = eras.at(every_step), windows.at(every_step)
        self._eras = [np.flatnonzero(era_of == era) for era in range(eras.n_parts)]
        self._seasons_by_era: list[Seasons] = []
        self._outside = window_of == NO_PART
        self._by_window = np.argsort(window_of, kind="stable")
        self._starts = window_of[self._by_window].searchsorted(np.arange(windows.n_parts + 1))
        self.without_season: set[int] = set()
        """The series whose season was taken out, of those asked for so far."""

    def values(self, series: int, raw: np.ndarray) -> Values:
        given, rule = super().values(series, raw), self._options.rule_of(self._panel.names[series])
        scores = np.where(self._outside, np.nan, given.plain)
        absences = np.where(self._outside, LEFT_OUT, MISSING if given.absences is None else given.absences)
        if not (rule.has_high or rule.has_low or np.isin(np.abs(scores[~np.isnan(scores)]), (0, 1)).all()):
            if self._has_season(series, scores):
                self.without_season.add(series)
                scores = self._for_the_season(scores)
            _rank_in_windows(scores, self._by_window, self._starts)
        return given._replace(plain=scores, turned=scores, absences=absences, is_local=True)

    def _has_season(self, series: int, values: np.ndarray) -> bool:
        if (asked := self._seasonal[series]) is not None:
            return asked
        everywhere = [np.flatnonzero(~self._outside)] if len(self._eras) > 1 else []
        return any(has_season(values, steps, self._cycles) for steps in everywhere + self._eras)

    def _for_the_season(self, values: np.ndarray) -> np.ndarray:
        if not self._seasons_by_era:
            self._seasons_by_era = [Seasons(self.calendar, steps) for steps in self._eras]
        ranks = np.full(len(values), np.nan)
        for steps, seasons in zip(self._eras, self._seasons_by_era, strict=True):
            ranks[steps] = seasons.climate(values[steps]).ranks(values[steps])
        return ranks


@kernel
def _rank_in_windows(values: np.ndarray, by_window: np.ndarray, starts: np.ndarray) -> None:
    """In place. Window w has the steps `by_window[starts[w] : starts[w + 1]]`.

    Tied values get the lowest of their ranks, and a window's smallest value gets 0, so that a dry day always ends a wet
    spell. Each window's ranks are moved by its own part of a rank. So on average a window has exactly its share of
    extremes, although each has a whole number of them.
    """
    for window in range(len(starts) - 1):
        steps = by_window[starts[window] : starts[window + 1]]
        steps = steps[~np.isnan(values[steps])]
        steps = steps[np.argsort(values[steps])]
        shift = (window + 1) * _GOLDEN % 1
        previous, score = np.nan, 0.0
        for rank, step in enumerate(steps):
            if rank > 0 and values[step] != previous:
                score = -np.log(1 - (rank + shift) / len(steps))
            previous, values[step] = values[step], score
