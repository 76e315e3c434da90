"""Join new data to the last rows that a fitted model has kept.

A model looks back hundreds of steps, but a user may bring only today's row. So a forecast keeps the end of its record
(`recent_of`). `joined` checks that new data are like the old in their series, units and step, and puts the kept rows in
front of them. It gives a note if much of the past is still missing.
"""

from __future__ import annotations

import os
import warnings
from dataclasses import replace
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
from tailwait._io.time import working_days
from tailwait._io.units import Length
from tailwait._result.forecast.findings import ForecastFindings
from tailwait._text import counted, listed, printable
from tailwait._times import kind_of

_FOR_TRANSFORMS = 500
"""Further rows to keep for "scaled-returns". After this many, its running volatility no longer depends on its start."""
_LONGEST_CLOSURE = pd.Timedelta(days=16)
"""In a trading record, a break up to this long may be a holiday. After a longer one, the kept rows are not used."""
_SKIPS_TIME = 1.05
"""If the mean time between steps is over this many times the step, the record leaves out nights or weekends."""


class Joined(NamedTuple):
    """New data, with the kept rows as their past."""

    source: Panel | Binned
    """With the model's series in its order; those that it does not use may be empty."""
    first: int
    """The first step that is new."""
    notes: list[str]


def recent_of(source: Panel | Binned, plan: Plan, span: range) -> pd.DataFrame:
    """What a forecast keeps: the last rows of values; or the last events, with their `series` and `age` in steps."""
    if isinstance(source, Binned):
        last_step, memory = span[-1], windows_of(plan)[-1]
        ages = [last_step - steps[(steps > last_step - memory) & (steps <= last_step)] for steps in source.steps]
        series = np.repeat(np.arange(len(ages)), list(map(len, ages)))
        return pd.DataFrame({"series": series, "age": np.concatenate(ages)})
    n_kept = memory_of(plan) + _FOR_TRANSFORMS
    steps = np.array(span[-n_kept:])
    values = np.vstack([block[:, steps] for block in source.blocks()])
    return pd.DataFrame(values.T, source.times(steps), pd.Index(source.names))


def joined(findings: ForecastFindings, data: Any) -> Joined:
    """Read the new data, check them against the model, and give them their past."""
    new = on_axis(data, **_reading_options(findings, data))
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


def _reading_options(findings: ForecastFindings, data: Any) -> dict[str, Any]:
    """The keywords of `read` for the new data. A file is read as the first one was.

    An unnamed table with fewer rows than columns is otherwise refused as transposed. Here a few rows are usual, and the
    model's number of series tells which way round they are.
    """
    if isinstance(data, str | os.PathLike):
        return dict(findings.reading)
    is_array = isinstance(data, np.ndarray) and data.ndim == 2
    is_unnamed_frame = isinstance(data, pd.DataFrame) and isinstance(data.columns, pd.RangeIndex)
    if is_array or is_unnamed_frame:
        n_rows, n_columns = data.shape
        if n_rows < n_columns == len(findings.names):
            return {"layout": "wide"}
    return {}


def _check_names(findings: ForecastFindings, given: list[str], may_lack: bool) -> list[str]:
    """Return the series that the model uses and the new data lack. Unless `may_lack`, any such series is an error.

    It is an error too if the new data also have unknown series, since one was then probably renamed.
    """
    lacking = [name for name in findings.used if name not in given]
    unknown = [name for name in given if name not in findings.series.index]
    if lacking and (unknown or not may_lack):
        others = f" They have {listed(unknown)}, which it does not know. Were they renamed?" if unknown else ""
        raise InputError(f"The model needs {listed(lacking)}, which the new data lack.{others or ' Add them.'}")
    return lacking


def _of_values(findings: ForecastFindings, new: pd.DataFrame) -> Joined:
    _check_names(findings, list(new.columns), may_lack=False)
    recent = findings.recent
    # Reading filled absent times with empty rows, at a step that it may have guessed wrongly from so few rows. So drop
    # the empty rows, but keep the last time, for which the forecast is wanted.
    has_value = new.notna().any(axis=1)
    is_last = new.index == new.index[-1]
    starts_again = _starts_again(recent.index, new.index)
    new = new[has_value | is_last].reindex(columns=pd.Index(findings.names))
    new = new.set_axis(_times_like(recent.index, new.index))

    calendar = _calendar_of(findings)
    can_join = not starts_again and _can_join(recent.index, new.index, calendar)
    earlier = recent[recent.index <= new.index[-1]] if can_join else recent[:0]
    table = new.combine_first(earlier)[findings.names] if len(earlier) else new
    table.attrs = {}
    reading = "continuous" if len(table) == 1 else calendar  # else a lone row would have no step, and so no season
    with warnings.catch_warnings(action="ignore", category=TailwaitWarning):  # the first reading has issued them
        panel = on_axis(table, calendar=reading, missing="none", layout="wide")
    assert isinstance(panel, Panel)

    if new.index.dtype == object:  # a climate model's dates, which are never joined
        new_steps = np.arange(len(new))
    else:
        new_steps = panel.index.get_indexer(new.index, method="nearest")
    # Weekly rows after daily ones fit on the daily axis, so the spacing of the new rows must be checked too.
    spacing = int(np.diff(new_steps).min()) if len(new_steps) > 2 else 1
    if len(table) > 1:
        _check_step(findings.axis, replace(panel.axis, step=panel.axis.step * spacing))
    if starts_again and new.index[-1] < recent.index[-1]:
        return Joined(panel, 0, [_note_on_starting_again(recent.index)])

    first, memory = int(new_steps[0]), memory_of(findings.plan)
    times_before = panel.index[max(first - memory, 0) : first]
    n_before = int(np.count_nonzero(times_before.isin(earlier.index)))
    notes = _notes_on_history(findings, n_before, memory, len(new))
    if calendar == "trading":
        notes += _notes_on_closure(findings, earlier.index, new.index)
    return Joined(panel, first, notes)


def _starts_again(old: pd.Index, new: pd.Index) -> bool:
    """Whether the new rows count from 0, as those without times do. The kept rows are then not their past."""
    return bool(old.dtype.kind in "iuf" and new.dtype.kind in "iuf" and new[0] == 0 <= old[0])


def _note_on_starting_again(old: pd.Index) -> str:
    return (
        "The new rows count from 0, as rows without times do. So they do not go on from the record, and the first"
        " chances lack their past. To go on from it, give the rows their times: the next is"
        f" {old[-1] + (old[-1] - old[0]) / max(len(old) - 1, 1):.12g}."
    )


def _days(times: pd.Index) -> np.ndarray:
    """The dates, by the local clock."""
    return np.asarray(pd.DatetimeIndex(times).tz_localize(None).to_numpy().astype("M8[D]"))


def _working_week(findings: ForecastFindings) -> list[bool]:
    """From Monday on, whether the model's record has steps on that day."""
    weekend = working_days.weekend(_days(findings.past.chances.index).astype(np.int64))
    return [day not in weekend for day in range(7)]


def _notes_on_closure(findings: ForecastFindings, old: pd.Index, new: pd.Index) -> list[str]:
    """Warn of working days between the old rows and the new, since a forgotten row would pass for a holiday."""
    if not len(old) or not isinstance(new, pd.DatetimeIndex):
        return []
    n_between = int(np.busday_count(_days(old)[-1] + 1, _days(new)[0], _working_week(findings)))
    if n_between < 1:
        return []
    return [
        f"There is no row for the {counted(n_between, 'working day')} between the model's last row and the new ones."
        " That counts as a holiday. If there was trading, give those rows too."
    ]


def _times_like(ours: pd.Index, theirs: pd.Index) -> pd.Index:
    """The new times (`theirs`), with the time zone and the name of the model's (`ours`)."""
    if kind_of(ours) != kind_of(theirs):
        raise InputError(f"The model's times are {kind_of(ours)}, but those of the new data are {kind_of(theirs)}.")
    zone = getattr(ours, "tz", None)
    return (pd.DatetimeIndex(theirs).tz_convert(zone) if zone else theirs).rename(ours.name)


def _calendar_of(findings: ForecastFindings) -> str:
    """The `calendar` of `read` that puts new rows on the same kind of axis as the model's own data."""
    axis = findings.axis
    if axis.unit == "step" and isinstance(findings.recent.index, pd.DatetimeIndex):
        return "rows"
    nominal = axis.step * SECONDS.get(axis.unit, np.inf)
    skips_time = axis.unit.startswith("trading") or (axis.step_seconds or 0) > _SKIPS_TIME * nominal
    return "trading" if skips_time else "continuous"


def _can_join(old: pd.Index, new: pd.Index, calendar: str) -> bool:
    """Whether the new rows can be put after the old.

    Unless the calendar is continuous, absent times are no steps, so rows of long ago would seem to be yesterday's.
    """
    if new.dtype == object:  # a climate model's dates
        return False
    return calendar == "continuous" or bool(new[0] - old[-1] <= _LONGEST_CLOSURE)


def _check_step(ours: TimeAxis, theirs: TimeAxis) -> None:
    has_same_unit = ours.unit.removeprefix("trading ") == theirs.unit.removeprefix("trading ")
    if not (has_same_unit and np.isclose(ours.step, theirs.step)):
        raise InputError(
            f"The model has steps of {ours.duration(1)}, but the new data have steps of {theirs.duration(1)}."
            " Bring them to the model's step (tw.read: resample=, or step= for event times), or fit a new model."
        )


def _notes_on_history(findings: ForecastFindings, n_before: int, memory: int, n_new: int) -> list[str]:
    """Warn if the last forecast has under half the past that the model looks back on.

    Earlier forecasts do not count, since the first ones of any record lack their past.
    """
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

    if axis.unit.startswith("trading") and binned.days is None:
        binned = _without_weekends(binned, _working_week(findings))
    distance = _steps_after(findings, binned)
    new_steps = dict(zip(binned.names, binned.steps, strict=True))
    new_gaps = dict(zip(binned.names, binned.gaps, strict=True))
    nothing = np.empty(0, int)
    steps, gaps = [], []
    for number, name in enumerate(findings.names):
        ages = findings.recent.loc[findings.recent["series"] == number, "age"].to_numpy()
        earlier = -distance - ages  # the new data start at step 0, so their past has negative steps
        steps.append(np.append(earlier[earlier < 0], new_steps.get(name, nothing)))
        gaps.append(new_gaps.get(name, nothing))
    memory = windows_of(findings.plan)[-1]
    n_before = memory - abs(distance) if abs(distance) < memory else 0
    notes += _notes_on_history(findings, n_before, memory, binned.axis.n_steps)
    return Joined(replace(binned, names=findings.names, steps=steps, gaps=gaps), 0, notes)


def _without_weekends(binned: Binned, week: list[bool]) -> Binned:
    """Take out the days that the model's record skips, unless they have an event. A few events show no weekend."""
    is_working = np.is_busday(_days(binned.times(np.arange(binned.axis.n_steps))), week)
    days = np.union1d(np.flatnonzero(is_working), np.concatenate(binned.steps))
    steps = [days.searchsorted(own) for own in binned.steps]
    return replace(binned, axis=replace(binned.axis, n_steps=len(days)), steps=steps, days=days)


def _steps_after(findings: ForecastFindings, binned: Binned) -> int:
    """The steps from the model's last step to the first new one: 1 if the new events go straight on."""
    first = np.array([0])
    start, end = (_times_like(findings.time, times) for times in (binned.times(first), binned.end_times(first)))
    if not findings.axis.unit.startswith("trading"):
        return round(float((start[0] - findings.time[0]) / (end[0] - start[0])))
    last_day, first_day, week = _days(findings.time)[0], _days(start)[0], _working_week(findings)
    if first_day > last_day:
        return 1 + int(np.busday_count(last_day + 1, first_day, week))
    return -int(np.busday_count(first_day, last_day, week))
