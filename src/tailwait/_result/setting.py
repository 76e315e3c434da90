"""What was analysed, and what counts as an extreme, in plain words."""

from __future__ import annotations

import calendar

import numpy as np
import pandas as pd

from tailwait._axis import SECONDS
from tailwait._events.thresholds import TIED
from tailwait._result.findings import Findings
from tailwait._result.kinds import Kind, are_unlike, kinds
from tailwait._result.outcome import Outcome
from tailwait._result.pairs.wording import beyond_word, low_level_words, peak_words, tied_words, values_noun
from tailwait._text import counted, listed, printable, prose

_MOST_NAMED = 3
_TIED = TIED.partition(":")[0]
"""Older results have other words after the colon."""
_MOST_EXAMPLES = 2
_MOST_KINDS = 5
_MOST_INTERVALS = 3


def setting(result: Findings, labels: pd.Series, named: list[str]) -> str:
    """`named` are series that the reader has met, whose thresholds serve as examples."""
    parts = [f"The data are {len(result.series):,} series: {result.axis.describe()}."]
    if covered := times_covered(result):
        parts.append(f"The analysis covers only {covered}.")
    everyone = list(range(len(result.series)))
    if result.is_event_times:
        return " ".join([*parts, "The input is event times.", _events_per_series(result, everyone)])
    found = kinds(result)
    unlike, told = are_unlike(found), list(found.items())[:_MOST_KINDS]
    for number, (kind, series) in enumerate(told):
        is_named = unlike or number > 0
        if kind.is_binary:
            words = _binary(result, kind, series)
        else:
            words = _extremes(result, kind, series, tells_quantile=unlike or number == 0)
            words += _thresholds(result, kind, series, labels, named)
        names = listed(labels.iloc[series].tolist(), _MOST_NAMED)
        parts.append(f"For {names}, {words}." if is_named else f"{words[0].upper()}{words[1:]}.")
        if unlike:
            parts += [_spells(result, [kind]), _events_per_series(result, series)]
    if n_untold := len(everyone) - sum(len(series) for _, series in told):
        parts.append(f"The series table has the thresholds of the other {n_untold:,}.")
    if not unlike:
        parts += [_spells(result, list(found)), _events_per_series(result, everyone)]
    return prose(*parts)


def times_covered(result: Outcome) -> str:
    """'June and July', '2001 to 2005'; empty if all times are analysed."""
    months, during = result.options.months, result.options.during
    parts = [month_names(months)] if months else []
    if during is not None and len(during) > _MOST_INTERVALS:
        parts.append(counted(len(during), "chosen interval"))
    elif during is not None:
        parts.append(" and ".join(_interval(start, stop) for start, stop in during))
    return " within ".join(parts)


def _interval(start: object, stop: object) -> str:
    first, last = (f"{end:,.12g}" if isinstance(end, float) else printable(end) for end in (start, stop))
    return f"{'the start' if start is None else first} to {'the end' if stop is None else last}"


def _spells(result: Findings, alike: list[Kind]) -> str:
    """How a spell of extremes is counted."""
    rule = alike[0].rule
    if all(kind.is_binary for kind in alike) and not rule.quiet:
        return "A run of them counts once." if (result.record.ends > result.record.steps).any() else ""
    if rule.has_peaks:
        return "" if alike[0].quantile is None else "Each independent peak among them counts once."
    if rule.quiet == 0:
        return "Every one of them counts."
    if rule.quiet is not None:
        return f"A spell of them counts once, and ends after {result.axis.duration(rule.quiet)} without one."
    return f"A spell of them counts once, and ends when the series returns to {low_level_words(rule)}."


def _events_per_series(result: Findings, series: list[int]) -> str:
    counts = result.record.n_events[series]
    ends = " to ".join(dict.fromkeys(f"{n:,}" for n in (counts.min(), counts.max())))
    having = [number for number, count in zip(series, counts, strict=True) if count]
    each = " per series" if len(series) > 1 else ""
    return f"There are {ends}{each}" + (f", typically {_how_often(result, having)}." if having else ".")


def month_names(months: tuple[int, ...]) -> str:
    *first, last = (calendar.month_name[month] for month in months)
    return f"{', '.join(first)} and {last}" if first else last


def _binary(result: Findings, kind: Kind, series: list[int]) -> str:
    trains = [result.record.train(number) for number in series]
    words = f"the values are 0 or 1, and each {int(kind.rule.is_upper)} is an event"
    if kind.rule.quiet:  # an episode then holds other values too
        return words
    steps = sum(int((train.ends - train.steps + 1).sum()) for train in trains)
    observed = sum(train.mean_gap(result.axis.n_steps) * max(len(train.steps), 1) for train in trains)
    return f"{words} ({_rounded(100 * steps / observed)}% of values)"


def _extremes(result: Findings, kind: Kind, series: list[int], tells_quantile: bool) -> str:
    rule, quantile = kind.rule, kind.quantile
    values = values_noun(rule)
    for_the_season = " for their season" if rule.seasonal else ""
    if rule.has_peaks and quantile is None:
        peaks = "peaks" if rule.is_upper else "troughs"
        return f"extremes are the most prominent {peaks} of the {values}{for_the_season}"
    if quantile is None:
        return f"extremes are {values} at or {beyond_word(rule)} the given level"
    if 2 * result.series["note"].iloc[series].str.startswith(_TIED).sum() > len(series):
        return tied_words(rule, quantile)
    share = f"{'highest' if rule.is_upper else 'lowest'} {(1 - quantile) * 100:.6g}%"
    words = f"extremes are the {share} of each series' {values}{for_the_season}"
    if tells_quantile:
        how = ", chosen automatically" if rule.quantile == "auto" else ""
        words += f" (quantile {quantile:g}{how})"
    return words


def _thresholds(result: Findings, kind: Kind, series: list[int], labels: pd.Series, named: list[str]) -> str:
    """Series may be in different units, so thresholds are never pooled: each is given with its series."""
    table, rule = result.series.iloc[series], kind.rule
    levels = table.loc[table["n_events"] > 0, "high"]
    if levels.empty or (rule.has_peaks and kind.quantile is None):
        return ""
    stated = result.unit_after_transform(levels.index[0])
    unit = f" {printable(stated)}" if stated else ""
    if kind.quantile is None and levels.nunique() == 1:
        return f" of {levels.iloc[0]:,.10g}{unit}"
    examples = [name for name in dict.fromkeys([*named, *levels.index]) if name in levels.index][:_MOST_EXAMPLES]
    unit = " times the recent volatility" if rule.transform == "scaled-returns" else unit
    each = " and ".join(f"{peak_words(result, name, levels[name])}{unit} at {labels[name]}" for name in examples)
    return f"; the threshold is {'on average ' if rule.seasonal else ''}{each}"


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
    in_unit = axis.unit_for(1 / per_step).per_step
    rounded = float(f"{in_unit / per_step:.2g}")
    return f"1 in {axis.duration(rounded / in_unit)}"


def _events_per_step(result: Findings, series: int) -> float:
    """A gap that comes round every year or night is part of the year or the day, and an outage is not."""
    train, axis = result.record.train(series), result.axis
    starts, stops = train.gaps[::2], train.gaps[1::2]
    lengths = stops - starts
    outage = ((starts == 0) | (stops == axis.n_steps)) & (result.options.months is None)
    outage |= lengths * axis.step_seconds >= SECONDS["year"] if axis.step_seconds else True
    outage |= result.options.during is not None and result.options.months is None
    return len(train.steps) / (axis.n_steps - int(lengths[outage].sum()))


def _rounded(number: float) -> str:
    """To two figures, or to a whole number from 100 up."""
    return f"{number:,.0f}" if 99.5 <= abs(number) < 1e9 else f"{number:.2g}"
