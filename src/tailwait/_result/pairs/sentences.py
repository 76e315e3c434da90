"""Pairs in plain words. Everything returned is plain text, for terminals and pages alike."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from tailwait._inference.direct.network import NEAREST, UNCHECKED
from tailwait._result.findings import Findings
from tailwait._result.pairs.wording import (
    Row,
    against_chance,
    chance_words,
    delay_words,
    event_noun,
    lag_words,
    percent,
    q_words,
    tells_delay,
)
from tailwait._text import counted, printable, prose

_OVERSTATED = 1.5
"""If `follows` is this much further from `usually` than from the null, the sentence gives the null's figure too."""
_NEAR_THE_LIMIT = 0.2
"""Of the false discovery rate. A link with a larger q was probably helped by luck, and so was its choice of lags."""
_UNTESTED = {
    NEAREST: "It passed no test as a direct link: it only joins two parts of the network.",
    UNCHECKED: "It may not be direct: a series that could explain it was not observed at the time.",
}


def only_just_passed(result: Findings, rows: Row | pd.DataFrame) -> Any:
    """Whether a significant pair, or each in a table, is near the limit. An upper bound on q does not show that."""
    is_near = rows["q"] > _NEAR_THE_LIMIT * result.options.fdr
    return np.logical_and(is_near, np.logical_not(rows.get("p_bound", False)))


class Sentences:
    """For the rows of one table: `pairs` or `groups`. `labels` gives some series another name."""

    def __init__(self, result: Findings, pairs: pd.DataFrame, labels: Mapping[Any, str] | None = None) -> None:
        self._result, self._pairs, self._labels = result, pairs, labels or {}

    def of(self, row: Row) -> str:
        """All that is known of a pair, significant or not."""
        source, target = self._names(row)
        if pd.isna(row["p"]):
            return f"There are too few waits from {source} to {target} for a test."
        value = q_words(row["q"], row.get("p_bound", False))
        q = f"q {value}" if value.startswith("<") else f"q = {value}"
        if row["significant"]:
            return f"{self.finding(row)} The link is significant ({q})."
        if "ratio" not in row:
            return f"{self._mean_waits(row)} That is not significant ({q})."
        return f"{self._after_one(row)} the wait for one at {target} cannot be told from chance ({q})."

    def finding(self, row: Row) -> str:
        """What a significant pair shows: how often, how soon, and which comes first."""
        if "ratio" not in row:
            return self._mean_waits(row)
        if pd.isna(row["ratio"]):
            return f"{self._after_one(row)} the wait for one at {self._names(row)[1]} differs from chance."
        sentences = [self._how_often(row), self._beside_the_null(row), self._how_soon(row), self._direction(row)]
        if only_just_passed(self._result, row):
            sentences.append("It only just passed the test, so it is probably weaker than this.")
        return prose(*sentences)

    def explained(self, row: Row) -> str:
        """Whether the link is direct; empty if that is not known."""
        if row.get("direct"):
            doubt = self.doubt(row)
            return doubt if self._link_of(row).get("basis") in _UNTESTED else f"It is a direct link. {doubt}".strip()
        via = row.get("via")
        return "" if pd.isna(via) else f"It is not a direct link: {self._name(via)} explains it."

    def doubt(self, row: Row) -> str:
        """For a direct link that passed no test as one, or that has neither a lag nor a direction."""
        link = self._link_of(row)
        if link.get("basis") in _UNTESTED:
            return _UNTESTED[link["basis"]]
        return "Possibly a shared driver." if link and link["lag"] == 0 and not link["directed"] else ""

    def _link_of(self, row: Row) -> Mapping[Any, Any]:
        """The direct link in the row's order, or else in the other; empty if there is none."""
        ends = row["source"], row["target"]
        return self._links.get(ends) or self._links.get(ends[::-1]) or {}

    @cached_property
    def _links(self) -> dict[tuple[str, str], dict[Any, Any]]:
        """By source and target. A table of groups has none."""
        if self._result.links is None or "direct" not in self._pairs:
            return {}
        return {(link["source"], link["target"]): link for link in self._result.links.to_dict("records")}

    def _name(self, series: object) -> str:
        return printable(self._labels.get(series, series))

    def _names(self, row: Row) -> list[str]:
        return [self._name(row[role]) for role in ("source", "target")]

    def _after_one(self, row: Row) -> str:
        return f"After an {event_noun(self._result)} at {self._name(row['source'])},"

    def _mean_waits(self, row: Row) -> str:
        duration = self._result.axis.duration
        wait, usual = (duration(float(f"{row[name]:.3g}")) for name in ("mean_wait", "mean_baseline"))
        return (
            f"{self._after_one(row)} the next at {self._name(row['target'])} took {wait} on average"
            f" ({counted(int(row['n_waits']), 'wait')}; usually {usual})."
        )

    def _how_often(self, row: Row) -> str:
        source, target = self._names(row)
        when = lag_words(self._result, row["lag_low"], row["lag_high"])
        if pd.isna(row.get("follows")):
            return f"{self._after_one(row)} one at {target} {when} was {against_chance(row['ratio'])}."
        if "n_events" not in row:  # format 2 has no counts
            return f"{self._after_one(row)} there was one at {target} {when} ({chance_words(row)})."
        events = f"{int(row['n_followed']):,} of {counted(int(row['n_events']), event_noun(self._result))}"
        return f"After {events} at {source}, there was one at {target} {when} ({chance_words(row)})."

    def _beside_the_null(self, row: Row) -> str:
        """`usually` knows no season or rhythm. Where the null tells another story, that is told too."""
        if pd.isna(row.get("follows")):
            return ""
        follows, usually, ratio = row["follows"], row["usually"], row["ratio"]
        if ratio >= 1:
            has_wrong_side, is_overstated = follows <= usually, follows > _OVERSTATED * ratio * usually
        else:
            has_wrong_side, is_overstated = follows >= usually, _OVERSTATED * follows < ratio * usually
        if row["null"] != "blocks" and (has_wrong_side or is_overstated):
            return f"Allowing for {self._kept_by_the_null(row)}, that is {against_chance(ratio)}."
        if has_wrong_side or percent(follows) == percent(usually):
            return f"Counting only its next one, that is {against_chance(ratio)}."
        return "" if ratio >= 1 else "That is less often than by chance."

    def _kept_by_the_null(self, row: Row) -> str:
        if len(self._result.axis.trials):
            return "the trials"
        return "shared cycles" if pd.notna(row["null_period"]) else "slow shared swings"

    def _how_soon(self, row: Row) -> str:
        if tells_delay(self._result) and "delay" in row:
            delay = delay_words(self._result, row)
            return f"The typical delay is {delay}." if delay else ""
        if row["ratio"] < 1 or row["lag_high"] - row["lag_low"] < 2 or "lag" not in row:
            return ""
        return f"The commonest lag is {self._result.axis.duration(row['lag'])}." if row["lag"] > 0 else ""

    def _direction(self, row: Row) -> str:
        if row["ratio"] < 1:  # who comes first says nothing about who holds the other back
            return ""
        (source, target), back = self._names(row), self._reverse(row)
        leads, is_led = row["leads"], back is not None and back["leads"]
        if back is not None and leads == is_led:
            lags = ("lead_lag_low", "lead_lag_high") if leads else ("lag_low", "lag_high")
            if row[lags[0]] > 0 and back[lags[0]] > 0:
                again = self._result.axis.duration(*(back[end] for end in lags))
                return f"It goes both ways: {source} also follows {target}, by {again}."
        if leads and row["lag_high"] > 0:
            return f"{source} leads."
        if not (leads or is_led):
            link = self._link_of(row)
            has_arrow = row["lag_low"] == 0 and link.get("directed") and link["source"] == row["source"]
            return f"Allowing for the other series, {source} comes first." if has_arrow else ""
        leader, name = (row, source) if leads or back is None else (back, target)
        apart = self._result.axis.duration(leader["lead_lag_low"], leader["lead_lag_high"])
        first = percent((1 + leader["lead"]) / 2)
        return f"When the two are {apart} apart, {name} leads: it is first {first} of the time."

    def _reverse(self, row: Row) -> pd.Series | None:
        """The same two series in the other order, if that is a link with an excess."""
        ends = row["target"], row["source"]
        return self._excesses.loc[ends] if ends in self._excesses.index else None

    @cached_property
    def _excesses(self) -> pd.DataFrame:
        columns = ["source", "target", "lag_low", "lag_high", "lead", "leads", "lead_lag_low", "lead_lag_high"]
        pairs = self._pairs
        return pairs.loc[pairs["significant"] & (pairs["ratio"] >= 1), columns].set_index(columns[:2])
