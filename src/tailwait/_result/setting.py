"""What was analysed, and what counts as an extreme, in plain words."""

from __future__ import annotations

import calendar
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from tailwait._axis import SECONDS
from tailwait._events.thresholds import BINARY, TIED
from tailwait._result.findings import Findings
from tailwait._text import listed

_VALUES = {None: "values", "diff": "changes", "scaled-returns": "scaled returns"}
_MOST_NAMED = 3
_ALIKE = 0.5
"""Thresholds that differ by more than this share are given with their range."""


class Kind(NamedTuple):
    """Series whose extremes are defined alike."""

    transform: str | None
    is_upper: bool
    is_binary: bool


def setting(result: Findings) -> str:
    events, options = result.series["n_events"], result.options
    data = f"{len(events):,} series, {result.axis.describe()}."
    per_series = " to ".join(dict.fromkeys(f"{n:,}" for n in (events.min(), events.max()))) + " per series"
    if result.is_event_times:
        return f"{data} The input is event times: {per_series}."
    parts, groups = [data], kinds(result)
    if options.months:
        parts.append(f"The analysis covers only {month_names(options.months)}.")
    for number, (kind, series) in enumerate(groups.items()):
        words = _binary(result, kind, series) if kind.is_binary else _extremes(result, kind, series, number == 0)
        names = listed(result.series.index[series].tolist(), _MOST_NAMED)
        parts.append(f"For {names}, {words}." if number else f"{words[0].upper()}{words[1:]}.")
    if not all(kind.is_binary for kind in groups) or options.quiet:
        return " ".join([*parts, f"{_counting(result)}: {per_series}."])
    has_runs = (result.record.ends > result.record.steps).any()
    return " ".join([*parts, f"A run of them counts once: {per_series}." if has_runs else f"There are {per_series}."])


def _counting(result: Findings) -> str:
    quiet = result.options.quiet
    if result.has_peaks:
        return "Each is an event" if result.quantile is None else "Each independent peak among them is an event"
    if quiet == 0:
        return "Each is an event"
    ending = "" if quiet is None else f", which ends after {result.axis.duration(quiet)} without one"
    return f"They are counted once per episode{ending}"


def kinds(result: Findings) -> dict[Kind, list[int]]:
    """The numbers of the series of each kind, the commonest kind first. Series without events follow the rest."""
    options, found = result.options, defaultdict(list)
    is_binary, is_empty = result.series["note"] == BINARY, result.series["n_events"] == 0
    is_binary |= is_empty & is_binary.any() & (is_binary | is_empty).all()
    for number, (name, binary) in enumerate(is_binary.items()):
        found[Kind(options.transform_of(str(name)), options.tail_of(str(name)) == "upper", binary)].append(number)
    return dict(sorted(found.items(), key=lambda item: -len(item[1])))


def month_names(months: tuple[int, ...]) -> str:
    *first, last = (calendar.month_name[month] for month in months)
    return f"{', '.join(first)} and {last}" if first else last


def _binary(result: Findings, kind: Kind, series: list[int]) -> str:
    trains = [result.record.train(number) for number in series]
    words = f"the values are 0 or 1, and each {int(kind.is_upper)} is an event"
    if result.options.quiet:  # an episode then holds other values too
        return words
    steps = sum(int((train.ends - train.steps + 1).sum()) for train in trains)
    observed = sum(train.mean_gap(result.axis.n_steps) * max(len(train.steps), 1) for train in trains)
    return f"{words} ({_rounded(100 * steps / observed)}% of values)"


def _extremes(result: Findings, kind: Kind, series: list[int], is_first: bool) -> str:
    options, values = result.options, _VALUES.get(kind.transform, kind.transform)
    peaks = "peaks" if kind.is_upper else "troughs"
    if result.has_peaks and result.quantile is None:
        words = f"extremes are the most prominent {peaks} of the {values}" + " for their season" * options.seasonal
        having = [number for number in series if result.record.n_events[number]]
        return f"{words}, {_how_often(result, having)}" if having else words
    if result.quantile is None:
        words = f"extremes are {values} at or {'above' if kind.is_upper else 'below'} the given level"
    elif 2 * (result.series["note"].iloc[series] == TIED).sum() > len(series):
        words = f"most {values} are equal, so quantile {result.quantile:g} sets no level, and extremes are all those"
        words += " above them" if kind.is_upper else " below them"
    else:
        words = f"extremes are the {'highest' if kind.is_upper else 'lowest'} {(1 - result.quantile) * 100:.6g}%"
        words += f" of {values}" + " for their season" * options.seasonal
        if is_first:
            words += f" (quantile {result.quantile:g}{', chosen automatically' * (options.quantile == 'auto')})"
    having = [number for number in series if result.record.offsets[number + 1] > result.record.offsets[number]]
    if not having:
        return words
    levels, often = result.series["high"].to_numpy()[having], _how_often(result, having)
    if kind.transform in ("log-returns", "returns"):
        levels, unit = 100 * levels, "%"
    else:
        unit = " times the recent volatility" if kind.transform == "scaled-returns" else ""
    if result.quantile is None:
        given = " to ".join(dict.fromkeys(f"{level:,.10g}" for level in (levels.min(), levels.max())))
        return f"{words} ({given}{unit}), which is crossed {often}"
    typical = f"about {_rounded(float(np.median(levels)))}{unit}{' on average' * options.seasonal}"
    return f"{words}: a threshold of {typical}{_spread(levels, '%' * (unit == '%'))}, crossed {often}"


def _spread(levels: np.ndarray, unit: str) -> str:
    least, most = levels.min(), levels.max()
    if most - least <= _ALIKE * min(abs(least), abs(most)):
        return ""
    return f" (from {_rounded(least)}{unit} to {_rounded(most)}{unit} by series)"


def _how_often(result: Findings, series: list[int]) -> str:
    """For the median series."""
    axis = result.axis
    per_step = float(np.median([_events_per_step(result, number) for number in series]))
    for unit in ("second", "minute", "hour", "day", "year") if axis.step_seconds else ():
        steps = SECONDS[unit] / (axis.step_seconds or 1)
        if per_step * steps >= 1 and steps <= axis.n_steps:
            times = _rounded(per_step * steps) if per_step * steps < 1.95 else f"{per_step * steps:,.0f}"
            return f"about {'once' if times == '1' else f'{times} times'} {'an' if unit == 'hour' else 'a'} {unit}"
    if axis.step_seconds and (years := axis.step_seconds / per_step / SECONDS["year"]) > 1:
        return f"about once {'a year' if _rounded(years) == '1' else f'in {_rounded(years)} years'}"
    return f"about once in {axis.duration(float(f'{1 / per_step:.2g}'))}"


def _events_per_step(result: Findings, series: int) -> float:
    """A gap that comes round every year or night is part of the year or the day, and an outage is not."""
    train, axis = result.record.train(series), result.axis
    starts, stops = train.gaps[::2], train.gaps[1::2]
    lengths = stops - starts
    outage = ((starts == 0) | (stops == axis.n_steps)) & (result.options.months is None)
    outage |= lengths * axis.step_seconds >= SECONDS["year"] if axis.step_seconds else True
    return len(train.steps) / (axis.n_steps - int(lengths[outage].sum()))


def _rounded(number: float) -> str:
    """To two figures, or to a whole number from 100 up."""
    return f"{number:,.0f}" if 99.5 <= abs(number) < 1e9 else f"{number:.2g}"
