"""Pairs in plain words. Everything returned is plain text, for terminals and pages alike."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from tailwait._inference.links.delay import DELAY_COLUMNS
from tailwait._inference.significance.wait_table import longest_lag
from tailwait._result.findings import Findings
from tailwait._result.tables import strongest
from tailwait._text import printable, shown_q

Row: TypeAlias = pd.Series | Mapping[Any, Any]

_OVERSTATED = 1.5
"""If `follows` is this much further from `usually` than from the null, the sentence gives the null's figure too."""
_FEWEST_LONG_WAITS = 10
"""With fewer at a lag, even an exact copy can go unseen there."""


class Sentences:
    """For the rows of one table: `pairs` or `groups`. `labels` gives some series another name."""

    def __init__(self, result: Findings, pairs: pd.DataFrame, labels: Mapping[Any, str] | None = None) -> None:
        self._result, self._pairs, self._labels = result, pairs, labels or {}

    def strongest(self, top: int) -> list[str]:
        """A link that holds in both orders from lag 0 on would be told twice, so it is told from its leader."""
        lines: dict[object, str] = {}
        for _, row in strongest(self._pairs[self._pairs["significant"]], 2 * top).iterrows():
            ends = row["source"], row["target"]
            link = frozenset(ends) if row.get("lag_low") == 0 else ends
            if link not in lines or row["leads"]:
                lines[link] = self.of(row)
        return list(lines.values())[:top]

    def of(self, row: Row) -> str:
        source, target = self._names(row)
        opening = f"After an {'event' if self._result.is_event_times else 'extreme'} at {source},"
        if pd.isna(row["p"]):
            return f"There are too few waits from {source} to {target} for a test."
        value, is_bound = shown_q(row["q"], row.get("p_bound", False))
        q = f"q {'<' if is_bound else '='} {value:.2g}"
        if "ratio" not in row:
            duration = self._result.axis.duration
            wait, usual = (duration(float(f"{row[name]:.3g}")) for name in ("mean_wait", "mean_baseline"))
            evidence = q if row["significant"] else f"not significant, {q}"
            return f"{opening} the next at {target} takes {wait} on average, against {usual} ({evidence})."
        if not row["significant"] or pd.isna(row["ratio"]):
            outcome = "differs from chance" if row["significant"] else "cannot be told from chance"
            return f"{opening} the wait for one at {target} {outcome} ({q})."
        when = lag_words(self._result, row["lag_low"], row["lag_high"])
        if pd.isna(row.get("follows")):
            link = f"one at {target} is {_against_chance(row['ratio'])} {when} ({q})."
        else:
            link = f"{target} has one {when} {self.how_often(row)}; {q}.{self._likeliest(row)}"
        return f"{opening} {link} {self.direction(row)}".strip()

    def explained(self, row: Row) -> str:
        via = row.get("via")
        return "" if pd.isna(via) else f"The link is not direct: {printable(self._labels.get(via, via))} explains it."

    def _names(self, row: Row) -> list[str]:
        return [printable(self._labels.get(row[role], row[role])) for role in ("source", "target")]

    def how_often(self, row: Row) -> str:
        follows, usually, ratio = row["follows"], row["usually"], row["ratio"]
        digits = 2 if percent(follows) != percent(usually) else 3
        words = f"{percent(follows, digits)} of the time (usually {percent(usually, digits)})"
        if ratio >= 1:
            misleads = follows <= usually or (row["null"] != "blocks" and follows > _OVERSTATED * ratio * usually)
        else:
            misleads = follows >= usually or (row["null"] != "blocks" and _OVERSTATED * follows < ratio * usually)
            words = f"only {words}" if 0 < follows < usually else words
        if not misleads:
            return words if ratio >= 1 else f"{words}, so it is less likely than chance"
        if row["null"] == "blocks":
            return f"{words}, but its next one is {_against_chance(ratio)} to come then"
        cycles = "shared cycles" if pd.notna(row["null_period"]) else "slower shared swings"
        kept = "the trials" if len(self._result.axis.trials) else cycles
        return f"{words}; once {kept} are allowed for, that is {_against_chance(ratio)}"

    def _likeliest(self, row: Row) -> str:
        if tells_delay(self._result) and "delay" in row:
            delay = delay_words(self._result, row)
            return f" The typical delay is {delay}." if delay else ""
        if row["ratio"] < 1 or row["lag_high"] - row["lag_low"] < 2:
            return ""
        return f" The likeliest lag is {self._result.axis.duration(row['lag'])}."

    def direction(self, row: Row) -> str:
        if row["ratio"] < 1:  # who comes first says nothing about who holds the other back
            return ""
        (source, target), back = self._names(row), self._reverse(row)
        leads, is_led = row["leads"], back is not None and back["leads"]
        if back is not None and leads == is_led:
            lags = ("lead_lag_low", "lead_lag_high") if leads else ("lag_low", "lag_high")
            if row[lags[0]] > 0 and back[lags[0]] > 0:
                forth, again = (self._result.axis.duration(*(one[end] for end in lags)) for one in (row, back))
                return f"It goes both ways: {target} follows by {forth}, and {source} by {again}."
        if leads and row["lag_low"] > 0:
            return f"{source} leads."
        if not (leads or is_led):
            return ""
        leader, name = (row, source) if leads or back is None else (back, target)
        apart = self._result.axis.duration(leader["lead_lag_low"], leader["lead_lag_high"])
        first = percent((1 + leader["lead"]) / 2)
        return f"When the two are {apart} apart, {name} is first {first} of the time, so {name} leads."

    def _reverse(self, row: Row) -> pd.Series | None:
        """The same two series in the other order, if that is a link with an excess."""
        ends = row["target"], row["source"]
        return self._excesses.loc[ends] if ends in self._excesses.index else None

    @cached_property
    def _excesses(self) -> pd.DataFrame:
        columns = ["source", "target", "lag_low", "lag_high", "lead", "leads", "lead_lag_low", "lead_lag_high"]
        pairs = self._pairs
        return pairs.loc[pairs["significant"] & (pairs["ratio"] >= 1), columns].set_index(columns[:2])


def percent(share: float, digits: int = 2) -> str:
    """'84%', '0.35%'. Only certainty is 100%."""
    text = np.format_float_positional(100 * share, digits, unique=False, fractional=False, trim="-")
    return "over 99%" if text == "100" and share < 1 else f"{text}%"


def _against_chance(ratio: float) -> str:
    if ratio < 1:
        return f"{1 - ratio:.0%} less likely than chance"
    return f"{ratio:,.{0 if ratio >= 9.95 else 1 if ratio >= 1.5 else 2}f} times likelier than chance"


def tells_delay(result: Findings) -> bool:
    """Whether `delay` is shown unasked. For rain or returns, the likeliest whole lag says as much."""
    return result.has_peaks or result.axis.natural_step > 1


def delay_words(result: Findings, row: Row) -> str:
    """'10.5 hours (95% interval 10.1 to 10.9)'; empty unless the target clearly comes later."""
    if not row["delay_low"] > 0:
        return ""
    unit = result.axis.unit_for(row["delay"])
    delay, low, high = (row[name] * unit.per_step for name in DELAY_COLUMNS)
    decimals = max(0, -int(np.floor(np.log10(min((high - low) / 3, low)))))  # enough to tell them apart, and from 0
    return f"{delay:,.{decimals}f} {unit.name}s (95% interval {low:,.{decimals}f} to {high:,.{decimals}f})"


def lag_words(result: Findings, low: float, high: float) -> str:
    axis = result.axis
    if low == high == 0:
        return f"in the same {axis.unit if axis.step == 1 else axis.duration(1)}"
    if low == 0:
        return f"within {axis.duration(low, high)}"
    if high <= 0:
        return f"{axis.duration(abs(high), -low)} earlier"
    if low < 0:
        return f"from {axis.duration(-low)} earlier to {axis.duration(high)} later"
    return f"{axis.duration(low, high)} later"


def leaders(result: Findings) -> str:
    if not result.totals.leading:
        return "None has a clear leader."
    leading = result.pairs.loc[result.pairs["leads"], ["source", "target"]]
    mutual = len(leading.merge(leading, left_on=["source", "target"], right_on=["target", "source"]))
    if mutual == result.totals.leading:
        return "None has a single leader: where one series leads, it goes both ways."
    both_ways = f", of which {mutual:,} go both ways" if mutual else ""
    return f"The source clearly leads in {result.totals.leading:,}{both_ways}."


def lags_searched(result: Findings) -> str:
    """Empty where it is not known: Welch's test searches none, and a result in format 1 searched by another rule."""
    options, axis = result.options, result.axis
    if "lag" not in result.pairs:
        return ""
    targets = [
        train
        for name, train in zip(result.names, result.record.trains(), strict=True)
        if len(train.steps) and (options.targets is None or name in options.targets)
    ]
    reaches = [longest_lag([train], axis.n_steps, options, axis.natural_step) for train in targets]
    if not reaches:
        return ""
    further = f", and up to {axis.duration(max(reaches))} for some targets" if max(reaches) > min(reaches) else ""
    searched = f"Lags of {axis.duration(options.first_lag, min(reaches))} were searched{further}."
    # A wait ends at the target's next event, so a lag is seen only across the gaps that are longer.
    gaps = [np.sort(np.diff(train.steps))[-_FEWEST_LONG_WAITS:] for train in targets]
    seen = [one[0] for one in gaps if len(one) == _FEWEST_LONG_WAITS]
    if not seen or np.median(seen) >= np.median(reaches):
        return searched
    remedy = "pair.peaks()" if result.quantile is None else "a higher quantile, or pair.peaks()"
    return f"{searched} Few waits last beyond {axis.duration(int(np.median(seen)))}, so a later link may need {remedy}."
