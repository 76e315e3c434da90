"""The data as the models take them, and the plan that is fixed before any fit.

Whatever the plan takes from the values, it takes from the first half of the record. So it holds nothing from the time
of the backtest.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from tailwait._axis import SECONDS, TimeAxis
from tailwait._engine.forecast import History
from tailwait._errors import InputError
from tailwait._events.calendar import Calendar
from tailwait._events.record import Train
from tailwait._events.survey import survey
from tailwait._events.thresholds import per_series
from tailwait._events.values import Preparation
from tailwait._inference.forecast.counts import EventHistory, windows_of
from tailwait._inference.forecast.terms import CALM_AFTER, Plan
from tailwait._inference.forecast.values import N_SHARED, Definition, ValueHistory
from tailwait._inference.forecast.waves import waves_in
from tailwait._io import Binned, Panel
from tailwait._options import USUAL_MAX_GAP, Options, option

_QUANTILES, _FEWEST_EXTREMES = (0.975, 0.95, 0.9, 0.8), 40
"""The automatic quantile is the first of these that half the record passes in so many natural steps."""
_FEWEST_CYCLES = {"year": 2, "day": 5}
"""In half the record."""
_RECORD_PER_SPAN = 5
"""No term looks back over more than this part of half the record."""
_NODES, _VALUES_PER_NODE = (24, 12, 6), 100
_MOST_ROWS, _MOST_CELLS = 500_000, 250_000_000
"""Of the terms, which are held in memory."""


def natural_step_of(panel: Panel, options: Options, span: range) -> int:
    def first_half(series: np.ndarray) -> np.ndarray:
        return np.where(np.arange(panel.axis.n_steps) < span[len(span) // 2], panel.fetch(series), np.nan)

    return survey(replace(panel, fetch=first_half), replace(options, seasonal=False)).smoothness.natural_step


def plan_for(source: Panel | Binned, axis: TimeAxis, options: Options, within: int, span: range) -> Plan:
    """`span` holds the steps from the first that is analysed to the last."""
    half, step = len(span) // 2, axis.natural_step
    is_dated = source.time_unit is None and axis.step_seconds is not None
    lengths = {cycle: axis.slots_in(cycle) for cycle in _FEWEST_CYCLES} if is_dated else {}
    cycles = tuple(cycle for cycle, length in lengths.items() if 1.5 < length <= half / _FEWEST_CYCLES[cycle])
    lag = max(1, within // 4) if isinstance(source, Binned) else min(step, max(within, step // 4))
    is_seasonal = any(options.rule_of(name).seasonal for name in source.names)
    if is_seasonal and not cycles:
        raise InputError(
            f"{option('seasonal')} needs dates, and four years of them or ten days of finer steps. The data are"
            f" {axis.describe()}."
        )
    nodes = _nodes(cycles, lengths, half) if is_seasonal else (1, 1)
    carry = USUAL_MAX_GAP * step if options.max_gap is None else options.max_gap
    return Plan(within, lag, step, carry, half // _RECORD_PER_SPAN, cycles, nodes)


def _nodes(cycles: tuple[str, ...], lengths: dict[str, float], n_steps: int) -> tuple[int, int]:
    """The most that leave each enough values. A step lies in the windows of two nodes of each cycle."""
    for most in _NODES:
        in_year, in_day = (min(most, round(lengths[one])) if one in cycles else 1 for one in ("year", "day"))
        if 2 ** len(cycles) * n_steps >= _VALUES_PER_NODE * in_year * in_day:
            break
    return in_year, in_day


def quantiles_of(options: Options, names: list[str], plan: Plan, span: range) -> dict[str, float | None]:
    """For each series; None where a level is given. The automatic one depends on the record's length alone."""
    half = len(span) / 2 / plan.natural_step
    automatic = next((one for one in _QUANTILES if (1 - one) * half >= _FEWEST_EXTREMES), _QUANTILES[-1])
    rules = {name: options.rule_of(name) for name in names}
    return {
        name: None if rule.has_high else automatic if isinstance(rule.quantile, str) else rule.quantile
        for name, rule in rules.items()
    }


def history_of(
    source: Panel | Binned, options: Options, quantiles: dict[str, float | None], plan: Plan, span: range
) -> History:
    """Its rows are counted from the start of `span`."""
    rules = [options.rule_of(name) for name in source.names]
    quiet = [CALM_AFTER * plan.natural_step if rule.quiet is None else rule.quiet for rule in rules]
    if isinstance(source, Binned):
        return _of_events(source, quiet, plan, span)
    _check_size(len(source.names) * N_SHARED, len(span))
    preparation = Preparation(source, replace(options, seasonal=False))
    raws = (raw for block in source.blocks() for raw in block)
    values = np.array(
        [preparation.values(number, raw).plain[span.start : span.stop] for number, raw in enumerate(raws)]
    )
    signs = np.array([rule.sign for rule in rules])
    highs, lows = (signs * per_series(name, options, source.names) for name in ("high", "low"))
    definitions = [
        Definition(quantiles[name] or np.nan, high, rule.seasonal, steps, low, rule.transform is not None)
        for name, rule, high, low, steps in zip(source.names, rules, highs, lows, quiet, strict=True)
    ]
    calendar, phases = Calendar(source), np.zeros((2, len(span)))
    if calendar.is_dated:
        phases = np.array([calendar.time_of_year, calendar.time_of_day])[:, span.start : span.stop]
    clock = _clock(source, calendar)[span.start : span.stop] if plan.waves else np.zeros(len(span))
    return ValueHistory(values, phases, clock, definitions, plan)


def with_waves(plan: Plan, history: ValueHistory, panel: Panel) -> Plan:
    """Only where the steps are even in real time: a cycle has no fixed phase among trading days."""
    if panel.axis.unit.startswith("trading") or not np.allclose(np.diff(_clock(panel, Calendar(panel))), 1, atol=0.15):
        return plan
    axis, half = panel.axis, len(history.rows) // 2
    periods = [axis.slots_in(unit) for unit in ("day", "week", "year")] if panel.time_unit is None else []
    return plan._replace(waves=tuple(waves_in(history.values[:, :half], history.season[:half], periods)))


def _clock(panel: Panel, calendar: Calendar) -> np.ndarray:
    """Each step's time, in steps from an origin that is the same for all data."""
    index, axis = panel.index, panel.axis
    if index.dtype.kind in "iuf":
        return np.asarray(index, float) / ((index[-1] - index[0]) / (len(index) - 1) if len(index) > 1 else 1)
    if not calendar.is_dated:
        return np.zeros(len(index))
    if isinstance(index, pd.DatetimeIndex) and axis.unit in SECONDS and axis.unit not in ("month", "year"):
        return np.asarray(index.as_unit("us").asi8 / 1e6 / (axis.step * SECONDS[axis.unit]))
    years = np.array([time.year for time in index]) + calendar.time_of_year
    return np.asarray(years * axis.slots_in("year"))


def _of_events(binned: Binned, quiet: list[int], plan: Plan, span: range) -> EventHistory:
    """With very many steps, a forecast is made only after some of them, and after the last."""
    n_terms = len(binned.names) * len(windows_of(plan))
    stride = -(-len(span) // min(_MOST_ROWS, _MOST_CELLS // n_terms))
    rows = np.union1d(np.arange(0, len(span), stride), [len(span) - 1])
    trains = []
    for steps, gaps in zip(binned.steps, binned.gaps, strict=True):
        steps = steps[steps < span.stop] - span.start
        trains.append(Train(steps, steps, steps, gaps - span.start))
    times, phases = binned.times(rows + span.start), np.zeros((2, len(rows)))
    if isinstance(times, pd.DatetimeIndex):
        of_day = np.asarray(times.hour * 3600 + times.minute * 60 + times.second) / SECONDS["day"]
        phases = np.array([(times.day_of_year - 1 + of_day) / (365 + times.is_leap_year), of_day])
    return EventHistory(trains, rows, phases, quiet, plan)


def _check_size(n_terms: int, n_rows: int) -> None:
    if n_terms * n_rows > _MOST_CELLS:
        raise InputError(
            f"A forecast holds {n_terms:,} terms for each of {n_rows:,} steps, which is too many. Keep fewer series"
            " with --columns, or take longer steps with --resample (in Python, with tw.read)."
        )
