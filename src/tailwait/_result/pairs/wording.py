"""Shares, counts, lags and peaks in words. The terminal, the notebook and the report all take them from here."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from tailwait._inference.links.delay import DELAY_COLUMNS
from tailwait._options import Rule
from tailwait._result.findings import Findings
from tailwait._result.outcome import Outcome
from tailwait._text import printable, shown_q

Row: TypeAlias = pd.Series | Mapping[Any, Any]
_VALUES = {None: "values", "diff": "changes", "scaled-returns": "scaled returns"}


def event_noun(result: Outcome) -> str:
    return "event" if result.is_event_times else "extreme"


def values_noun(rule: Rule) -> str:
    """What a series holds after its transform."""
    return _VALUES.get(rule.transform, str(rule.transform))


def beyond_word(rule: Rule) -> str:
    return "above" if rule.is_upper else "below"


def low_level_words(rule: Rule) -> str:
    return "the given low level" if rule.has_low else "the median"


def tied_words(rule: Rule, quantile: float) -> str:
    """What an extreme is where ties leave the quantile at the low level."""
    no_level = f"so many {values_noun(rule)} are equal that quantile {quantile:g} sets no level"
    return f"{no_level}: extremes are all those {beyond_word(rule)} {low_level_words(rule)}"


def percent(share: float) -> str:
    """'84%', '0.35%'. Only certainty is 100%."""
    text = np.format_float_positional(100 * share, 2, unique=False, fractional=False, trim="-")
    return "over 99%" if text == "100" and share < 1 else f"{text}%"


def percent_range(low: float, high: float) -> str:
    """'29-50%'. The ends of an interval are no claims of certainty, so they may round to 100."""
    ends = (np.format_float_positional(100 * end, 2, unique=False, fractional=False, trim="-") for end in (low, high))
    return f"{'-'.join(ends)}%"


def chance_words(row: Row) -> str:
    """'39%, 29-50%; usually 4%'. A result in format 2 has no interval."""
    interval = f", {percent_range(row['follows_low'], row['follows_high'])}" if "follows_low" in row else ""
    return f"{percent(row['follows'])}{interval}; usually {percent(row['usually'])}"


def against_chance(ratio: float) -> str:
    if ratio < 1:
        return f"{1 - ratio:.0%} less likely than by chance"
    decimals = 0 if ratio >= 9.95 else 1 if ratio >= 1.5 else 2
    return f"{ratio:,.{decimals}f} times as likely as by chance"


def tells_delay(result: Findings) -> bool:
    """Whether `delay` is shown unasked. For rain or returns, the likeliest whole lag says as much."""
    return result.has_peaks or result.axis.natural_step > 1


def delay_words(result: Findings, row: Row) -> str:
    """'10.5 hours (95% interval 10.1 to 10.9)'; empty unless the target clearly comes later."""
    if not row["delay_low"] > 0:
        return ""
    unit = result.axis.unit_for(row["delay"])
    delay, low, high = delay_figures(*(row[name] * unit.per_step for name in DELAY_COLUMNS))
    return f"{delay} {unit.name}s (95% interval {low} to {high})"


def delay_figures(delay: float, low: float, high: float) -> list[str]:
    """With enough decimals to tell the ends of the interval apart, and a positive end from 0."""
    finest = min((high - low) / 3, low if low > 0 else np.inf)
    decimals = max(0, -int(np.floor(np.log10(finest)))) if 0 < finest < np.inf else 1
    return [f"{value:z,.{decimals}f}" for value in (delay, low, high)]


def q_words(q: float, is_bound: bool) -> str:
    """'0.012', '< 1e-10'."""
    q, is_bound = shown_q(q, is_bound)
    return f"{'< ' if is_bound else ''}{q:.2g}"


def lag_words(result: Outcome, low: float, high: float) -> str:
    axis = result.axis
    if low == high == 0:
        step = axis.unit if axis.step == 1 else axis.duration(1)
        return f"{'on' if step.endswith('day') else 'in'} the same {step}"
    if low == 0:
        return f"within {axis.duration(high)}"
    if high <= 0:
        return f"{axis.duration(abs(high), -low)} earlier"
    if low < 0:
        return f"from {axis.duration(-low)} earlier to {axis.duration(high)} later"
    return f"{axis.duration(low, high)} later"


def lags_searched_words(result: Outcome, shortest: int, longest: int) -> str:
    """`shortest` and `longest` are the extremes, over the targets, of the last lag that was searched."""
    further = f", and up to {result.axis.duration(longest)} for some targets" if longest > shortest else ""
    return f"Lags of {result.axis.duration(result.options.first_lag, shortest)} were searched{further}."


def time_words(time: Any) -> str:
    if isinstance(time, pd.Timestamp):
        return str(time.tz_localize(None)).removesuffix(" 00:00:00")
    return f"time {time:.12g}" if isinstance(time, float | int | np.number) else printable(time)


def is_in_percent(result: Outcome, series: str) -> bool:
    return result.options.transform_of(series) in ("log-returns", "returns")


def peak_words(result: Outcome, series: str, *values: float) -> str:
    """Values of one series, or a range of them: '45', '-2.1%', '31 to 48'."""
    is_return = is_in_percent(result, series)
    texts = (f"{_rounded(100 * value)}%" if is_return else _rounded(value) for value in values)
    return " to ".join(dict.fromkeys(texts))


def _rounded(number: float) -> str:
    """To three figures, or to a whole number from 100 up."""
    return f"{number:,.0f}" if 99.95 <= abs(number) < 1e9 else f"{number:.3g}"
