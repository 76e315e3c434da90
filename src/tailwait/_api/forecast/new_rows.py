"""New data for a fitted model, joined to the last rows that the model has kept."""

from __future__ import annotations

import os
import warnings
from dataclasses import replace
from datetime import timedelta
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tailwait._axis import SECONDS, TimeAxis
from tailwait._errors import InputError, TailwaitWarning
from tailwait._inference.forecast.counts import windows_of
from tailwait._inference.forecast.terms import Plan
from tailwait._inference.forecast.values import memory_of
from tailwait._io import Binned, Panel
from tailwait._io.entry import on_axis
from tailwait._io.options import ReadOptions
from tailwait._io.series.frame_attrs import to_frame
from tailwait._io.units import Length
from tailwait._result.forecast.findings import ForecastFindings
from tailwait._text import counted, listed, printable
from tailwait._times import kind_of

_FOR_TRANSFORMS = 500
"""Rows after which a running volatility has forgotten how it began."""
_LONGEST_CLOSURE = pd.Timedelta(days=16)


class Joined(NamedTuple):
    source: Panel | Binned
    """With the model's series in its order; those that it does not use may be empty."""
    first: int
    """The first step that is new."""
    notes: list[str]


def recent_of(source: Panel | Binned, plan: Plan, span: range) -> pd.DataFrame:
    """The last rows of values; or the last events, with their `series` and their `age` in steps."""
    if isinstance(source, Binned):
        ages = [
            span[-1] - steps[(steps > span[-1] - windows_of(plan)[-1]) & (steps <= span[-1])] for steps in source.steps
        ]
        return pd.DataFrame(
            {"series": np.repeat(np.arange(len(ages)), list(map(len, ages))), "age": np.concatenate(ages)}
        )
    steps = np.array(span[-(memory_of(plan) + _FOR_TRANSFORMS) :])
    values = np.vstack([block[:, steps] for block in source.blocks()])
    return pd.DataFrame(values.T, source.times(steps), pd.Index(source.names))


def joined(findings: ForecastFindings, data: Any) -> Joined:
    is_file = isinstance(data, str | os.PathLike)
    new = on_axis(data, **(findings.reading if is_file else {}))
    if isinstance(new, Binned) != findings.is_event_times:
        kinds = ("event times", "values") if findings.is_event_times else ("values", "event times")
        raise InputError("The model was fitted on {}, but these are {}.".format(*kinds))
    if isinstance(new, Binned):
        return _of_events(findings, new)
    for name in findings.used:
        ours, theirs = findings.units.get(name), new.units.get(name)
        if ours and theirs and ours != theirs:
            raise InputError(
                f"The model has '{printable(name)}' in {printable(ours)}, but the new data have it in"
                f" {printable(theirs)}. Convert it."
            )
    return _of_values(findings, to_frame(new, ReadOptions()))


def _check_names(findings: ForecastFindings, given: list[str], may_lack: bool) -> list[str]:
    """Returns the series that the model uses and the new data lack, if `may_lack`."""
    lacking = [name for name in findings.used if name not in given]
    unknown = [name for name in given if name not in findings.series.index]
    if lacking and (unknown or not may_lack):
        others = f" They have {listed(unknown)}, which it does not know. Were they renamed?" if unknown else ""
        raise InputError(f"The model needs {listed(lacking)}, which the new data lack.{others or ' Add them.'}")
    return lacking


def _of_values(findings: ForecastFindings, new: pd.DataFrame) -> Joined:
    _check_names(findings, list(new.columns), may_lack=False)
    recent, axis = findings.recent, findings.axis
    has_value = new.notna().any(axis=1)
    # Absent times were filled in by the new rows' own step, which a few rows can get wrong.
    new = new[has_value | (new.index == new.index[-1])].reindex(columns=pd.Index(findings.names))
    new = new.set_axis(_like(recent.index, new.index))
    calendar = _calendar_of(findings)
    earlier = recent[recent.index <= new.index[-1]] if _follows(recent.index, new.index, calendar) else recent[:0]
    table = new.combine_first(earlier)[findings.names] if len(earlier) else new
    table.attrs = {}
    with warnings.catch_warnings(action="ignore", category=TailwaitWarning):  # they were given when it was read
        panel = on_axis(table, calendar=calendar, missing="none", layout="wide")
    assert isinstance(panel, Panel)
    steps = np.arange(len(new)) if new.index.dtype == object else panel.index.get_indexer(new.index, method="nearest")
    spacing = int(np.diff(steps).min()) if len(steps) > 2 else 1
    if len(table) > 1:
        _check_step(axis, replace(panel.axis, step=panel.axis.step * spacing))
    n_before = int(
        np.count_nonzero(panel.index[max(steps[0] - memory_of(findings.plan), 0) : steps[0]].isin(earlier.index))
    )
    notes = _on_history(findings, n_before, memory_of(findings.plan), len(new))
    return Joined(
        panel, int(steps[0]), notes + (_on_closure(earlier.index, new.index) if calendar == "trading" else [])
    )


def _on_closure(old: pd.Index, new: pd.Index) -> list[str]:
    """Where absent days are no steps, rows that were skipped cannot be told from a holiday."""
    if not len(old) or not isinstance(new, pd.DatetimeIndex):
        return []
    n_between = int(np.busday_count(old[-1].date() + timedelta(days=1), new[0].date()))
    if n_between < 1:
        return []
    return [
        f"There is no row for the {counted(n_between, 'working day')} between the model's last row and the new ones."
        " That counts as a holiday. If there was trading, give those rows too."
    ]


def _like(ours: pd.Index, theirs: pd.Index) -> pd.Index:
    if kind_of(ours) != kind_of(theirs):
        raise InputError(f"The model's times are {kind_of(ours)}, but those of the new data are {kind_of(theirs)}.")
    zone = getattr(ours, "tz", None)
    return (pd.DatetimeIndex(theirs).tz_convert(zone) if zone else theirs).rename(ours.name)


def _calendar_of(findings: ForecastFindings) -> str:
    """As the first data were read."""
    axis = findings.axis
    if axis.unit == "step" and isinstance(findings.recent.index, pd.DatetimeIndex):
        return "rows"
    nominal = axis.step * SECONDS.get(axis.unit, np.inf)
    skips_time = axis.unit.startswith("trading") or (axis.step_seconds or 0) > 1.05 * nominal
    return "trading" if skips_time else "continuous"


def _follows(old: pd.Index, new: pd.Index, calendar: str) -> bool:
    """Whether the new rows can be put after the old. Where absent times are no steps, a long absence would vanish."""
    if new.dtype == object:
        return False
    return calendar == "continuous" or bool(new[0] - old[-1] <= _LONGEST_CLOSURE)


def _check_step(ours: TimeAxis, theirs: TimeAxis) -> None:
    if ours.unit.removeprefix("trading ") != theirs.unit.removeprefix("trading ") or not np.isclose(
        ours.step, theirs.step
    ):
        raise InputError(
            f"The model has steps of {ours.duration(1)}, but the new data have steps of {theirs.duration(1)}."
            " Bring them to the model's step (tw.read: resample=, or step= for event times), or fit a new model."
        )


def _on_history(findings: ForecastFindings, n_before: int, memory: int, n_new: int) -> list[str]:
    """Only if even the last forecast lacks much of its past. The first ones of any record do."""
    if 2 * (n_before + n_new) >= min(memory, findings.axis.n_steps):
        return []
    return [
        f"The model looks back {findings.axis.duration(memory)}, but the new data and the rows that it kept cover only"
        f" {findings.axis.duration(n_before + n_new)} of that. The rest counts as"
        f" {'without events' if findings.is_event_times else 'usual'}. For the best chances, give the rows since"
        " the model was fitted."
    ]


def _of_events(findings: ForecastFindings, binned: Binned) -> Joined:
    axis = findings.axis
    if binned.at_step is not None and (binned.axis.step, binned.axis.unit) != (axis.step, axis.unit):
        unit = axis.unit.removeprefix("trading ")
        binned = binned.at_step(Length(axis.step, None if unit == "step" else unit))
    _check_step(axis, binned.axis)
    lacking = _check_names(findings, binned.names, may_lack=True)
    notes = [f"The new data have no events of {listed(lacking)}, which counts as silence."] if lacking else []

    start, second = _like(findings.time, binned.times(np.array([0, 1])))
    distance = round((start - findings.time[0]) / (second - start))  # from the model's last step to the first new one
    memory, own, nothing = (
        windows_of(findings.plan)[-1],
        {name: n for n, name in enumerate(binned.names)},
        np.empty(0, int),
    )
    steps, gaps = [], []
    for number, name in enumerate(findings.names):
        earlier = np.sort(-distance - findings.recent.loc[findings.recent["series"] == number, "age"].to_numpy())
        steps.append(np.append(earlier[earlier < 0], binned.steps[own[name]] if name in own else nothing))
        gaps.append(binned.gaps[own[name]] if name in own else nothing)
    n_before = memory - abs(distance) if abs(distance) < memory else 0
    notes += _on_history(findings, n_before, memory, binned.axis.n_steps)
    return Joined(replace(binned, names=findings.names, steps=steps, gaps=gaps), 0, notes)
