"""The terms of event times: log(1 + the count of events) in ever longer windows of the past."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from tailwait._events.partition import observed_before
from tailwait._events.record import Train
from tailwait._inference.forecast.terms import RIDGE, Plan, outcomes_from, season_terms

_WINDOWS = (1, 2, 4, 8, 32, 128, 512, 2048)
"""In units of the plan's lag."""


def windows_of(plan: Plan) -> list[int]:
    return [plan.lag * count for count in _WINDOWS if count == 1 or plan.lag * count <= plan.longest]


class EventHistory:
    """Forecasts are made after the steps `rows`, which may be fewer than all. `phases` is for those."""

    def __init__(self, trains: list[Train], rows: np.ndarray, phases: np.ndarray, quiet: list[int], plan: Plan) -> None:
        self.trains, self.rows, self.quiet, self.plan = trains, rows, quiet, plan
        self.season = season_terms(phases[[cycle in plan.cycles for cycle in ("year", "day")]])
        windows = windows_of(plan)
        self.counts = np.empty((len(rows), len(trains) * len(windows)), np.float32)
        for series, train in enumerate(trains):
            so_far = _up_to(train.steps, rows)
            own = [np.log1p(so_far - _up_to(train.steps, rows - window), dtype=np.float32) for window in windows]
            self.counts[:, series * len(windows) : (series + 1) * len(windows)] = np.transpose(own)
        self.is_seen = np.array([train.gaps.searchsorted(rows, "right") % 2 == 0 for train in trains])

    def learn(self, n_rows: int, each: Callable[..., Iterable[Any]] = map) -> list[Any]:
        """Counts need no scale."""
        return []

    def terms(self, bases: list[Any], n_rows: int, each: Callable[..., Iterable[Any]] = map) -> EventTerms:
        return EventTerms(self, n_rows)


class EventTerms:
    """See `Terms`."""

    ridge = RIDGE

    def __init__(self, history: EventHistory, n_rows: int) -> None:
        self._history, self._rows = history, history.rows[:n_rows]
        self.own_names = self.other_names = [f"count in {window} steps" for window in windows_of(history.plan)]
        self.others, self.season = history.counts[:n_rows], history.season[:n_rows]
        self.is_seen = history.is_seen[:, :n_rows]

    def own(self, target: int) -> np.ndarray:
        n_terms = len(self.own_names)
        return np.hstack([self.season, self.others[:, target * n_terms : (target + 1) * n_terms]])

    def outcomes(self, target: int) -> np.ndarray:
        """Known only up to the last row, so that nothing later enters a fit."""
        train, rows, within = self._history.trains[target], self._rows, self._history.plan.within
        n_watched = observed_before(rows + within + 1, train.gaps) - observed_before(rows + 1, train.gaps)
        outcomes = outcomes_from(_up_to(train.steps, rows + within) - _up_to(train.steps, rows), n_watched, within)
        return np.where(rows + within <= rows[-1], outcomes, np.nan)

    def is_calm(self, target: int) -> np.ndarray:
        steps, quiet = self._history.trains[target].steps, self._history.quiet[target]
        return np.asarray(_up_to(steps, self._rows) == _up_to(steps, self._rows - quiet))


def _up_to(steps: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """The events at or before each row. Rows far outnumber events, so the events are placed among the rows."""
    return np.cumsum(np.bincount(rows.searchsorted(steps), minlength=len(rows) + 1)[:-1])
