"""What was analysed, and what counts as an extreme, in plain words."""

from __future__ import annotations

import calendar
from collections import defaultdict
from typing import NamedTuple

import numpy as np
import pandas as pd

from tailwait._axis import SECONDS
from tailwait._events.thresholds import BINARY, TIED
from tailwait._result.findings import Findings
from tailwait._result.pairs.wording import peak_words
from tailwait._text import listed

_VALUES = {None: "values", "diff": "changes", "scaled-returns": "scaled returns"}
_MOST_NAMED = 3
_TIED = TIED.partition(":")[0]
"""Older results have other words after the colon."""
_MOST_EXAMPLES = 2


class Kind(NamedTuple):
    """Series whose extremes are defined alike."""

    transform: str | None
    is_upper: bool
    is_binary: bool


def setting(result: Findings, labels: pd.Series, named: list[str]) -> str:
    """`named` are series that the reader has met, whose thresholds serve as examples."""
    data = f"The data are {len(result.series):,} series: {result.axis.describe()}."
    if result.is_event_times:
        return f"{data} The input is event times. {_events_per_series(result)}"
    parts, groups = [data], kinds(result)
    if result.options.months:
        parts.append(f"The analysis covers only {month_names(result.options.months)}.")
    for number, (kind, series) in enumerate(groups.items()):
        words = _binary(result, kind, series) if kind.is_binary else _extremes(result, kind, series, number == 0)
        words += "" if kind.is_binary else _thresholds(result, kind, series, labels, named)
        names = listed(labels.iloc[series].tolist(), _MOST_NAMED)
        parts.append(f"For {names}, {words}." if number else f"{words[0].upper()}{words[1:]}.")
    is_binary = all(kind.is_binary for kind in groups) and not result.options.quiet
    parts.append(_runs(result) if is_binary else _episodes(result))
    return " ".join(filter(None, [*parts, _events_per_series(result)]))


def _runs(result: Findings) -> str:
    return "A run of them counts once." if (result.record.ends > result.record.steps).any() else ""


def _episodes(result: Findings) -> str:
    quiet = result.options.quiet
    if result.has_peaks:
        return "" if result.quantile is None else "Each independent peak among them counts once."
    if quiet == 0:
        return "Every one of them counts."
    if quiet is not None:
        return f"A spell of them counts once, and ends after {result.axis.duration(quiet)} without one."
    return f"A spell of them counts once, and ends when the series returns to {_low_level(result)}."


def _low_level(result: Findings) -> str:
    return "the median" if result.options.low is None else "the given low level"


def _events_per_series(result: Findings) -> str:
    counts = result.series["n_events"]
    ends = " to ".join(dict.fromkeys(f"{n:,}" for n in (counts.min(), counts.max())))
    having = np.flatnonzero(counts > 0).tolist()
    return f"There are {ends} per series" + (f", typically {_how_often(result, having)}." if having else ".")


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
    for_the_season = " for their season" * options.seasonal
    if result.has_peaks and result.quantile is None:
        return (
            f"extremes are the most prominent {'peaks' if kind.is_upper else 'troughs'} of the {values}{for_the_season}"
        )
    beyond = "above" if kind.is_upper else "below"
    if result.quantile is None:
        return f"extremes are {values} at or {beyond} the given level"
    if 2 * result.series["note"].iloc[series].str.startswith(_TIED).sum() > len(series):
        no_level = f"so many {values} are equal that quantile {result.quantile:g} sets no level"
        return f"{no_level}: extremes are all those {beyond} {_low_level(result)}"
    share = f"{(1 - result.quantile) * 100:.6g}%"
    words = (
        f"extremes are the {'highest' if kind.is_upper else 'lowest'} {share} of each series' {values}{for_the_season}"
    )
    if is_first:
        words += f" (quantile {result.quantile:g}{', chosen automatically' * (options.quantile == 'auto')})"
    return words


def _thresholds(result: Findings, kind: Kind, series: list[int], labels: pd.Series, named: list[str]) -> str:
    """Series may be in different units, so thresholds are never pooled: each is given with its series."""
    table = result.series.iloc[series]
    levels = table.loc[table["n_events"] > 0, "high"]
    if levels.empty or (result.has_peaks and result.quantile is None):
        return ""
    if result.quantile is None and levels.nunique() == 1:
        return f" of {levels.iloc[0]:,.10g}"
    examples = [name for name in dict.fromkeys([*named, *levels.index]) if name in levels.index][:_MOST_EXAMPLES]
    unit = " times the recent volatility" if kind.transform == "scaled-returns" else ""
    each = " and ".join(f"{peak_words(result, name, levels[name])}{unit} at {labels[name]}" for name in examples)
    return f"; the threshold is {'on average ' * result.options.seasonal}{each}"


def _how_often(result: Findings, series: list[int]) -> str:
    """For the median series."""
    axis = result.axis
    per_step = float(np.median([_events_per_step(result, number) for number in series]))
    for unit in ("second", "minute", "hour", "day", "year") if axis.step_seconds else ():
        steps = SECONDS[unit] / (axis.step_seconds or 1)
        if per_step * steps >= 1 and steps <= axis.n_steps:
            times = _rounded(per_step * steps) if per_step * steps < 1.95 else f"{per_step * steps:,.0f}"
            return f"{times} {'an' if unit == 'hour' else 'a'} {unit}"
    if axis.step_seconds and (years := axis.step_seconds / per_step / SECONDS["year"]) > 1:
        return "1 a year" if _rounded(years) == "1" else f"1 in {_rounded(years)} years"
    return f"1 in {axis.duration(float(f'{1 / per_step:.2g}'))}"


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
