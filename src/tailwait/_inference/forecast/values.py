"""The terms of series of values: how high each is, how fast it rises, and how high and how restless it has been.

Values are *turned*: a series whose lower tail matters is negated, so that extremes are always large. Its *level* is
the threshold from which a value is extreme.

1. `ValueHistory.learn` takes each series' `Basis` from the rows that a fit may see: its level, and the distributions
   of its values and of their changes. A backtest thus learns nothing from the future.
2. `ValueTerms` turns values and changes into normal scores and tail scores by those distributions (see `scores`).
3. Six terms of each series are offered to other targets. A target's own model has more (`ValueTerms.own`).
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from tailwait._events.seasons import Windows, quantile_by_window
from tailwait._events.thresholds import thresholds
from tailwait._inference.forecast.scores import Scale, carried, fading_mean, steps_since
from tailwait._inference.forecast.terms import CALM_AFTER, RIDGE, Plan, outcomes_from, season_terms
from tailwait._inference.forecast.waves import wave_terms

_SPANS_OF_LEVEL, _SPANS_OF_SPREAD = (5, 30, 365), (20, 100)
"""The time constants of the fading (exponentially weighted) means, in natural steps."""
_REACH = 2
"""A fading mean ignores what is older than so many spans."""
_SHARED_TERMS = (
    "normal score",
    "tail score",
    "normal score of the change",
    "tail score of the change",
    "recent mean",
    "tail score if the change goes on",
)
"""Those of a series that other targets may use."""
N_SHARED = len(_SHARED_TERMS)
_MOST_RELIEF = 5
"""Smooth series are nearly certain over a short time, which a full penalty would hide. So it is cut by up to this."""
_NORMAL, _TAIL, _LOWER = range(3)
"""The rows of `Scale.scores`."""
_MEAN_OF_EITHER_TAIL = 1 + np.log(2)
"""The mean of the larger of the upper and the lower tail score, for a uniform rank."""


class Definition(NamedTuple):
    """What counts as an extreme of one series, and as calm. Levels are turned, so that extremes are large."""

    quantile: float
    high: float
    """NaN if the quantile sets the level."""
    is_seasonal: bool
    quiet: int
    """It is calm after so many steps without an extreme..."""
    low: float
    """...or, unless this is NaN, once it has been back down to this."""
    is_change: bool
    """Whether it was transformed. A stale change says nothing of the next."""


class Basis(NamedTuple):
    """What a fit learnt of one series, before any regression."""

    levels: np.ndarray
    """At each of the plan's nodes. NaN if it can have no extreme."""
    of_values: Scale
    of_changes: Scale


def memory_of(plan: Plan) -> int:
    """The steps that the terms look back."""
    longest_span = max(_spans(_SPANS_OF_LEVEL, plan) + _spans(_SPANS_OF_SPREAD, plan))
    return 2 * plan.lag + plan.carry + _REACH * longest_span


def _spans(natural: Sequence[int], plan: Plan) -> list[int]:
    """In steps. The first is always kept."""
    spans = [count * plan.natural_step for count in natural]
    return spans[:1] + [span for span in spans[1:] if span <= plan.longest]


class ValueHistory:
    """A record of values, from which terms can be made.

    `values`, (series, steps), is turned, with NaN where missing. `phases`, (2, steps), has the time of year and of day,
    from 0 to 1. `clock` has each step's time in steps; it is used only if the plan has waves. The methods' `each` is
    `map`, or a version of it that uses threads.
    """

    def __init__(
        self, values: np.ndarray, phases: np.ndarray, clock: np.ndarray, definitions: list[Definition], plan: Plan
    ) -> None:
        self.values, self.definitions, self.plan = values, definitions, plan
        self.rows = np.arange(values.shape[1])
        harmonics = season_terms(phases[[cycle in plan.cycles for cycle in ("year", "day")]])
        self.season = np.hstack([harmonics, wave_terms(clock, plan.waves)])
        self._windows = None
        if max(plan.nodes) > 1:
            in_year, in_day = map(Windows.around, phases, plan.nodes)
            self._windows = in_year.crossed(in_day, plan.nodes[1])

    def learn(self, n_rows: int, each: Callable[..., Iterable[Any]] = map) -> list[Basis]:
        """From the first `n_rows` alone."""

        def basis_of(series: int) -> Basis:
            levels = self._levels(series, n_rows)
            values = self.filled(series, levels, n_rows)
            return Basis(levels, Scale.of(values), Scale.of(self.changes(values)))

        return list(each(basis_of, range(len(self.values))))

    def terms(self, bases: list[Basis], n_rows: int, each: Callable[..., Iterable[Any]] = map) -> ValueTerms:
        return ValueTerms(self, bases, n_rows, each)

    def level_at(self, series: int, levels: np.ndarray, n_rows: int) -> np.ndarray:
        if self._windows is None or not self.definitions[series].is_seasonal:
            return np.full(n_rows, levels[0])
        return self._windows.blend(levels)[:n_rows]

    def filled(self, series: int, levels: np.ndarray, n_rows: int) -> np.ndarray:
        """Carried over short gaps; and, if the level follows the season, counted from it."""
        definition, values = self.definitions[series], self.values[series, :n_rows]
        values = values - self.level_at(series, levels, n_rows) if definition.is_seasonal else values
        return values if definition.is_change else carried(values, self.plan.carry)

    def changes(self, values: np.ndarray) -> np.ndarray:
        return values - _earlier(values, self.plan.lag, np.nan)

    def _levels(self, series: int, n_rows: int) -> np.ndarray:
        definition, values, n_nodes = self.definitions[series], self.values[series, :n_rows], np.prod(self.plan.nodes)
        if not np.isnan(definition.high):
            return np.full(n_nodes, definition.high)
        level = thresholds(np.sort(values[~np.isnan(values)]), definition.quantile, np.nan, np.nan).high
        if self._windows is None or not definition.is_seasonal or np.isnan(level):
            return np.full(n_nodes, level)
        windows = Windows(self._windows.numbers[:n_rows], self._windows.weights[:n_rows])
        levels = np.full(n_nodes, np.nan)
        levels[: windows.n_windows] = quantile_by_window(values, windows, definition.quantile)
        # In a dry season the quantile is 0, and the dry days must not count as extremes.
        return np.maximum(levels, np.min(values, where=values > np.nanmin(values), initial=np.inf))


class ValueTerms:
    """See `Terms`."""

    def __init__(
        self, history: ValueHistory, bases: list[Basis], n_rows: int, each: Callable[..., Iterable[Any]]
    ) -> None:
        self._history, self._bases, self._n_rows, self._plan = history, bases, n_rows, history.plan
        self.ridge = RIDGE / min(self._plan.natural_step, _MOST_RELIEF)
        self.other_names = list(_SHARED_TERMS)
        self.own_names = self._own_names()
        self.season = history.season[:n_rows]
        self.is_seen = np.empty((len(bases), n_rows), bool)
        self._shared = np.empty((len(bases), len(self.other_names), n_rows), np.float32)
        self._lower = np.empty((len(bases), n_rows), np.float32)
        list(each(self._score, range(len(bases))))
        self.others = np.ascontiguousarray(self._shared.reshape(-1, n_rows).T)

    def _score(self, series: int) -> None:
        basis = self._bases[series]
        values = self._history.filled(series, basis.levels, self._n_rows)
        moves = self._history.changes(values)
        scores, changes = basis.of_values.scores(values), basis.of_changes.scores(moves)
        onward = basis.of_values.scores(values + np.nan_to_num(moves))
        recent = self._faded(scores[_NORMAL], _spans(_SPANS_OF_LEVEL, self._plan)[0], 0)
        self._shared[series] = scores[_NORMAL], scores[_TAIL], changes[_NORMAL], changes[_TAIL], recent, onward[_TAIL]
        self._lower[series] = scores[_LOWER]
        is_change = self._history.definitions[series].is_change
        self.is_seen[series] = ~np.isnan(carried(values, self._plan.carry) if is_change else values)

    def _own_names(self) -> list[str]:
        return [
            *self.other_names,
            "earlier normal score",
            "earlier tail score",
            "earlier normal score of the change",
            "lower tail score",
            "is extreme",
            "distance from the level",
            "distance from the level if the change goes on",
            "was just extreme",
            *(f"{name}, if just extreme" for name in _SHARED_TERMS[1:4]),
            "recent mean tail score",
            *(f"mean over {span} steps" for span in _spans(_SPANS_OF_LEVEL, self._plan)[1:]),
            *(f"spread over {span} steps" for span in _spans(_SPANS_OF_SPREAD, self._plan)),
        ]

    def own(self, target: int) -> np.ndarray:
        """(rows, terms): the season, and then one column for each of `_own_names`, in that order."""
        plan, shared, lower = self._plan, self._shared[target], self._lower[target]
        normal, tail, normal_of_change = shared[:3]
        level_spans = _spans(_SPANS_OF_LEVEL, plan)
        either = np.maximum(tail, lower)
        is_extreme = self._is_extreme(target, is_carried=True)
        was_extreme = steps_since(is_extreme) < CALM_AFTER * plan.natural_step
        columns = [
            *self.season.T,
            *shared,
            _earlier(normal, plan.lag, 0),
            _earlier(tail, plan.lag, 1),
            _earlier(normal_of_change, plan.lag, 0),
            lower,
            is_extreme,
            *self._distances(target),
            was_extreme,
            *(was_extreme * shared[1:4]),  # a flood that goes on follows other rules than one that begins
            self._faded(tail, level_spans[0], 1),
            *(self._faded(normal, span, 0) for span in level_spans[1:]),
            *(np.log(self._faded(either, span, _MEAN_OF_EITHER_TAIL)) for span in _spans(_SPANS_OF_SPREAD, plan)),
        ]
        return np.array(columns, np.float32).T

    def outcomes(self, target: int) -> np.ndarray:
        is_watched = ~np.isnan(self._history.values[target, : self._n_rows] + self.level(target))
        ahead = [_sum_ahead(flags, self._plan.within) for flags in (self._is_extreme(target), is_watched)]
        outcomes = outcomes_from(ahead[0], ahead[1], self._plan.within)
        outcomes[-self._plan.within :] = np.nan
        return outcomes

    def is_calm(self, target: int) -> np.ndarray:
        definition, since_extreme = self._history.definitions[target], steps_since(self._is_extreme(target))
        if np.isnan(definition.low):
            return since_extreme >= definition.quiet
        since_low = steps_since(self._history.values[target, : self._n_rows] <= definition.low)
        return since_low <= since_extreme

    def level(self, target: int) -> np.ndarray:
        return self._history.level_at(target, self._bases[target].levels, self._n_rows)

    def _distances(self, target: int) -> np.ndarray:
        """(2, rows): how far the target is above its level, now and if its change goes on.

        Ranks cannot tell a river just under its level from one well under it. So this is measured in usual changes, and
        then squeezed into -1 to 1.
        """
        basis, history = self._bases[target], self._history
        values = history.filled(target, basis.levels, self._n_rows)
        above = values if history.definitions[target].is_seasonal else values - basis.levels[0]
        part = min(1, self._plan.within / self._plan.lag)
        onward = above + part * np.nan_to_num(history.changes(values))
        usual_change = part * basis.of_changes.spread or 1
        return np.tanh(np.nan_to_num(np.array([above, onward]) / usual_change, nan=-1))

    def _is_extreme(self, target: int, is_carried: bool = False) -> np.ndarray:
        values = self._history.values[target, : self._n_rows]
        if is_carried and not self._history.definitions[target].is_change:
            values = carried(values, self._plan.carry)
        return np.asarray(values >= self.level(target))

    @staticmethod
    def _faded(scores: np.ndarray, span: int, mean: float) -> np.ndarray:
        return fading_mean(scores, span, _REACH * span, float(mean))


def _earlier(values: np.ndarray, lag: int, before: float) -> np.ndarray:
    """The values `lag` steps earlier, with `before` in place of those before the record."""
    shifted = np.full_like(values, before)
    shifted[lag:] = values[: max(len(values) - lag, 0)]
    return shifted


def _sum_ahead(flags: np.ndarray, within: int) -> np.ndarray:
    """At each step, how many of the next `within` steps are flagged."""
    totals = np.cumsum(flags)
    return np.asarray(totals[np.minimum(np.arange(len(flags)) + within, len(flags) - 1)] - totals)
