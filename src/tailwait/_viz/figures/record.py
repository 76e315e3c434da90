"""One series over time."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

from tailwait._errors import InputError
from tailwait._events.detect import Detector
from tailwait._io import Panel, prepare
from tailwait._options import position
from tailwait._result.findings import Findings
from tailwait._viz import names
from tailwait._viz.figures.canvas import axes, legend, literal, number, remark
from tailwait._viz.palette import BLUE, GREY, INK, RED

_VALUES = {None: "Value", "log-returns": "Log return", "returns": "Return", "diff": "Change"}
_VALUES |= {"scaled-returns": "Log return / volatility"}


def series(result: Findings, name: str, data: Any = None, *, ax: Axes | None = None) -> Axes:
    """One series after its transform, with its levels and its events.

    A result does not keep the values, so `data` is the analysis' input again. Without it, and for event times,
    the plot is the running count of the events.
    """
    index = position(name, result.names)
    name, steps = result.names[index], result.record.train(index).steps
    label = literal(names.shortened(names.labels(result))[name])
    panel = None if data is None else prepare(data)
    if isinstance(panel, Panel):
        values, levels = _values(result, panel, name, steps)
        ax = axes(ax, 8, 3)
        times = _time_axis(ax, panel.times(np.arange(len(values))), np.arange(len(values)))
        ax.plot(times, values, color=GREY, lw=0.4, rasterized=len(values) > 50_000)
        marks = ax.plot(times[steps], values[steps], "o", color=RED, ms=2.5)[0]
        entries: list[tuple[Artist, str]] = [(marks, f"events ({len(steps):,})")]
        for level, colour, style in (("high", INK, "--"), ("low", BLUE, ":")):
            if np.ndim(at := levels[level]):
                entries.append((ax.plot(times, at, color=colour, lw=0.7)[0], f"{level}, by season"))
            elif np.isfinite(at):
                entries.append((ax.axhline(at, color=colour, ls=style, lw=1.2), f"{level} = {number(at)}"))
        ax.set_ylabel(f"{label}\n{_VALUES[result.options.transform_of(name)]}")
        legend(ax, entries)
    else:
        ax = axes(ax, 8, 3)
        times = _time_axis(ax, pd.Index(result.event_times.loc[steps]), steps)
        ax.step(times, np.arange(1, len(steps) + 1), where="post", color=BLUE)
        ax.set(ylabel=f"{label}\nEvents so far", ylim=(0, None))
        if not len(steps):
            remark(ax, "No events")
    ax.margins(x=0.01)
    return ax


def _values(result: Findings, panel: Panel, name: str, events: np.ndarray) -> tuple[np.ndarray, dict[str, Any]]:
    """Values and levels on the user's own scale. Other data than the result's would put events on the wrong peaks."""
    number = position(name, panel.names)
    detector = Detector(panel, replace(result.options, high=None, low=None, **_for_one(result, name)))
    one = detector.sorted(number, next(panel.blocks(series=np.array([number])))[0])
    values, levels = one.values, result.series.loc[name, ["low", "high"]].to_dict()
    high = values.sign * levels["high"]
    if result.has_peaks and result.quantile is None:  # prominence picks them, so there is no level to draw
        high = high if values.climate is None else -np.inf
        levels = {"low": np.nan, "high": np.nan}
    elif result.options.seasonal:
        low, high, _ = detector.levels(one, result.quantile)
        levels = {"low": np.nan if result.has_peaks else values.in_units(low), "high": values.in_units(high)}
    if len(values.turned) != result.axis.n_steps or not (values.turned[events] >= high).all():
        raise InputError("These are not the data that the result was computed from. Pass what analyze was given.")
    return values.sign * values.plain, levels


def _for_one(result: Findings, name: str) -> dict[str, Any]:
    """So that a table of this series alone will do."""
    return {"tail": result.options.tail_of(name), "transform": result.options.transform_of(name)}


def _time_axis(ax: Axes, times: pd.Index, steps: np.ndarray) -> np.ndarray:
    if isinstance(times, pd.DatetimeIndex):
        dates = AutoDateLocator(minticks=3, maxticks=8)
        ax.xaxis.set(major_locator=dates, major_formatter=ConciseDateFormatter(dates))
        return times.tz_localize(None).to_numpy()
    numeric = pd.api.types.is_numeric_dtype(times)
    ax.set_xlabel("Time" if numeric else "Step")
    return times.to_numpy() if numeric else steps
