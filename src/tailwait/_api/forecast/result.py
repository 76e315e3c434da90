"""`Forecast`: what `forecast` returns and `load` reopens."""

from __future__ import annotations

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from tailwait._api.forecast.history import history_of
from tailwait._api.forecast.latest import latest
from tailwait._api.forecast.new_rows import joined, recent_of
from tailwait._engine.forecast import History, chances_by
from tailwait._errors import warn
from tailwait._io import Binned, Panel
from tailwait._keywords import methods_check_keywords
from tailwait._options import check_choice, position
from tailwait._result.forecast import notes, storage, words
from tailwait._result.forecast.findings import ForecastFindings
from tailwait._result.story.parts import as_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_KINDS = ("now", "record", "reliability", "warnings")


@methods_check_keywords
@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Forecast:
    """The outcome of `forecast`: the latest chances, their backtest, and the fitted models."""

    now: pd.DataFrame
    """By target: its `level`, the `chance` of reaching it after the last step, and the chance that is `usually` had."""
    backtest: pd.DataFrame
    """Time by target: the chance for the steps after each time, from earlier data alone."""
    skill: pd.DataFrame
    """By target: its `skill` on calm steps, that of its own past alone, its calibration `slope`, and more."""
    account: str
    """How the input was understood."""
    notes: tuple[str, ...]
    """Every warning about the data and the forecasts."""
    seed: int
    """Pass it as `rng` to repeat the intervals of the skill."""
    _findings: ForecastFindings

    def predict(self, data: Any) -> pd.DataFrame:
        """Time by target: the chance for the steps after each time of new data, by the models as they were fitted.

        `data` needs the series that the models use, in any order, and the same step. If it goes on from the first
        record, the last rows of that serve as its past, so a single new row will do.
        """
        findings, source, history, first = _applied(self._findings, data)
        chances = chances_by(history, findings.fitted, findings.target_numbers, slice(first, None))[0]
        times = source.times(history.rows[first:]).rename("time")
        return pd.DataFrame(np.transpose([one.full for one in chances]), times, self.skill.index)

    def summary(self, top: int = 5) -> str:
        """The `top` highest chances, and how good such chances have been, in plain words."""
        return as_text(words.story(self._findings, top))

    def plot(self, target: str | None = None, *, kind: str | None = None, ax: Axes | None = None) -> Axes:
        """The latest chances; or, for a target, its record with the chances of the backtest.

        Parameters
        ----------
        kind
            "now" (on a map, if the sites have coordinates), "record", "reliability", or "warnings" for hits against
            false alarms. The last two are of all targets, unless one is given.
        """
        from tailwait._viz.forecast import figures

        kind = kind or ("now" if target is None else "record")
        check_choice("kind", kind, _KINDS)
        targets = list(self.skill.index)
        chosen = None if target is None else targets[position(target, targets, "target")]
        if kind == "now":
            return figures.now(self._findings, ax)
        if kind == "record":
            return figures.record(self._findings, chosen or self._findings.ranked[0], ax)
        return (figures.reliability if kind == "reliability" else figures.warnings)(self._findings, chosen, ax)

    def report(self, path: str | os.PathLike[str]) -> Path:
        """Write a report: one HTML file that works offline."""
        from tailwait._viz.forecast.report import write_report

        return write_report(self._findings, Path(path).expanduser())

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write the models, the backtest and the last rows of the data to `folder`, for `load`."""
        storage.save(self._findings, folder)

    def __repr__(self) -> str:
        return self.summary()


class _Applied(NamedTuple):
    findings: ForecastFindings
    """With `now` and its notes for the end of the new data."""
    source: Panel | Binned
    history: History
    first: int
    """The first of its rows that is new."""


def _applied(findings: ForecastFindings, data: Any) -> _Applied:
    source, first, of_data = joined(findings, data)
    options, span = replace(findings.options, during=None), range(source.axis.n_steps)
    history = history_of(source, options, findings.quantiles, findings.plan, span)
    times = source.times(history.rows[first:])
    current = latest(findings, history, times[-1:])
    issued = (*of_data, *notes.on_overlap(findings, times), *current.warnings_now)
    for note in issued:
        warn(note)
    return _Applied(replace(current, warnings_now=issued), source, history, first)


def up_to_date(findings: ForecastFindings, data: Any) -> ForecastFindings:
    """The same models, with the chances after new data, and with those as their last rows."""
    current, source, *_ = _applied(findings, data)
    return replace(current, recent=recent_of(source, findings.plan, range(source.axis.n_steps)))


def forecast_of(findings: ForecastFindings) -> Forecast:
    return Forecast(
        now=findings.now,
        backtest=findings.past.chances,
        skill=findings.skill.assign(uses=[", ".join(findings.uses(target)) for target in findings.skill.index]),
        account=findings.account,
        notes=(*findings.notes, *findings.warnings_now),
        seed=findings.seed,
        _findings=findings,
    )


def findings_of(forecast: Forecast) -> ForecastFindings:
    return forecast._findings  # noqa: SLF001
