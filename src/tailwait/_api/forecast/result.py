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
    """What `forecast` made: the latest chances, their backtest, and the fitted models.

    Get one from `forecast`, which explains the terms, or from `load`. Printing it tells the highest chances in words.
    """

    now: pd.DataFrame
    """A table of the forecast after the last step, with one row for each target.

    - `level`: the value that counts as extreme; NaN for event times.
    - `chance`: the chance of reaching it within the horizon.
    - `usually`: the usual chance in this season.
    - `calm`: whether no extreme is under way.
    """
    backtest: pd.DataFrame
    """A table of past chances, each from earlier data alone, with times in rows and targets in columns.

    It covers the second half of the record. A row holds the chances for the horizon that follows its time.
    """
    skill: pd.DataFrame
    """A table of how good the backtest's chances were, with one row for each target.

    - `skill`: the Brier skill score on calm steps, where 0 is no better than the usual rate for the season and 1 is
      perfect. Its 95% interval is `skill_low` to `skill_high`.
    - `skill_alone`: the same for a model without the other series.
    - `helped`: whether the other series clearly helped.
    - `slope`, `slope_error`: the calibration slope and its standard error. It should be 1; under 1, high chances were
      too high.
    - `n_expected`, `n_happened`: the calm steps with an extreme ahead, as forecast and as observed.
    - `uses`: the series that the target's model uses.
    """
    account: str
    """How the input was understood, in words: its layout, series, step, span and gaps."""
    notes: tuple[str, ...]
    """Every warning about the data and the forecasts, as text."""
    seed: int
    """The seed for the intervals of the skill. Pass it as `rng` to repeat them."""
    _findings: ForecastFindings

    def predict(self, data: Any) -> pd.DataFrame:
        """Apply the fitted models to new data.

        The forecast keeps the last rows of the record that it was fitted on. If the new times go on from that record,
        those rows serve as their past, so a single new row will do.

        Parameters
        ----------
        data : DataFrame, array, DataArray, Events or path
            New data, with the same step and units as the first, and before any transform. They need every series that
            the models use, in any order.

        Returns
        -------
        DataFrame
            The chances, with the new times in rows and targets in columns. A row holds the chances for the horizon that
            follows its time. A chance is NaN if the target's own latest values are missing.

        Raises
        ------
        InputError
            If a series is absent or renamed, or if the step, a stated unit or the kind of times differs.

        Notes
        -----
        The models do not learn from new rows, so fit again from time to time. Steps between the kept rows and the new
        ones count as missing.

        A bare array has no times, so its rows count from step 0 and do not go on from the record. A note says so if it
        is shorter than the record. To go on from a record of n steps, give
        ``pd.DataFrame(rows, index=range(n, n + len(rows)))``.

        Event times end at their last event, unless `Events` is given a `stop`. For a spell without any event,
        give `Events` an empty list for each series, with `step`, `start` and `stop`.
        """
        findings, source, history, first = _applied(self._findings, data)
        chances = chances_by(history, findings.fitted, findings.target_numbers, slice(first, None))[0]
        times = source.times(history.rows[first:]).rename("time")
        return pd.DataFrame(np.transpose([one.full for one in chances]), times, self.skill.index)

    def summary(self, top: int = 5) -> str:
        """Tell the highest chances, and how good such chances have been, in plain words.

        Parameters
        ----------
        top : int, default 5
            How many targets to describe.

        Returns
        -------
        str
            The text. Printing the forecast shows the same.
        """
        return as_text(words.story(self._findings, top))

    def plot(self, target: str | None = None, *, kind: str | None = None, ax: Axes | None = None) -> Axes:
        """Draw the latest chances, or how the backtest went.

        Parameters
        ----------
        target : str, optional
            The name of one target. By default "reliability" and "warnings" are of all targets, and "record" is of the
            first in the summary.
        kind : {"now", "record", "reliability", "warnings"}, optional
            By default "record" if a target is given, and otherwise "now".

            - "now": every target's latest chance, on a map if the sites have coordinates.
            - "record": one target's record, with the chances of the backtest.
            - "reliability": how often the chances came true.
            - "warnings": hits against false alarms.
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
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
        if kind == "reliability":
            return figures.reliability(self._findings, chosen, ax)
        return figures.warnings(self._findings, chosen, ax)

    def report(self, path: str | os.PathLike[str]) -> Path:
        """Write a report with all four kinds of plot: one HTML file that works offline.

        Parameters
        ----------
        path : str or path
            The file to write, such as "report.html".

        Returns
        -------
        pathlib.Path
            The path of that file.
        """
        from tailwait._viz.forecast.report import write_report

        return write_report(self._findings, Path(path).expanduser())

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write the models, the backtest and the last rows of the data to a folder, for `load`.

        Parameters
        ----------
        folder : str or path
            It is made if it does not exist. A result that was saved there earlier is replaced; other files are left
            alone.
        """
        storage.save(self._findings, folder)

    def __repr__(self) -> str:
        return self.summary()


class _Applied(NamedTuple):
    """A forecast that has been applied to new data."""

    findings: ForecastFindings
    """With `now` and its notes for the end of the new data."""
    source: Panel | Binned
    history: History
    first: int
    """The first of its rows that is new."""


def _applied(findings: ForecastFindings, data: Any) -> _Applied:
    source, first, data_notes = joined(findings, data)
    options = replace(findings.options, during=None)  # it chose the times to fit on, and must not hide the new ones
    span = range(source.axis.n_steps)
    history = history_of(source, options, findings.quantiles, findings.plan, span)
    times = source.times(history.rows[first:])
    current = latest(findings, history, times[-1:])
    issued = (*data_notes, *notes.on_overlap(findings, times), *current.warnings_now)
    for note in issued:
        warn(note)
    return _Applied(replace(current, warnings_now=issued), source, history, first)


def up_to_date(findings: ForecastFindings, data: Any) -> ForecastFindings:
    """Move a forecast on to the end of new data, and keep their last rows. The models stay as they were fitted."""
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
