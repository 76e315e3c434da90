"""The strongest direct links, each once, with plain chances."""

from __future__ import annotations

from typing import Any

import pandas as pd

from tailwait._inference.lead.chances import shares
from tailwait._result.findings import Findings
from tailwait._result.link_notes import UNTESTED
from tailwait._result.pairs.sentences import Sentences, delay_words, lag_words, percent, tells_delay


def link_lines(result: Findings, top: int, labels: pd.Series) -> list[str]:
    """The first is a whole sentence where one can be had, which shows how to read the rest."""
    if result.links is None:
        return []
    sentences = Sentences(result, result.pairs, labels.to_dict())
    lines: list[str] = []
    rows = result.pairs[result.pairs["significant"]].set_index(["source", "target"], drop=False).sort_index()
    for link in result.links.head(top).to_dict("records"):
        ends = link["source"], link["target"]
        row = rows.loc[ends] if ends in rows.index else None
        row = row if row is not None and _describes(row, link) else None
        if row is not None and not lines and (row["leads"] if link["directed"] else not sentences.direction(row)):
            lines.append(" ".join([sentences.of(row), *(f"{remark.capitalize()}." for remark in _remarks(link))]))
            continue
        if row is not None:
            when, often = lag_words(result, row["lag_low"], row["lag_high"]), sentences.how_often(row)
            if tells_delay(result) and "delay" in row and (delay := delay_words(result, row)):
                often += f"; delay {delay}"
        else:
            when, often = lag_words(result, link["lag"], link["lag"]), _at_own_lag(result, link)
        if link["directed"] and link["sign"] > 0 and when == lag_words(result, 0, 0):
            often += "; when they do not coincide, the former is mostly first"
        joint = "holds back" if link["sign"] < 0 else "to" if link["directed"] else "with"
        line = f"{labels[ends[0]]} {joint} {labels[ends[1]]}: {when} {often}".strip()
        lines.append("; ".join([line, *_remarks(link)]) + ".")
    return lines


def _remarks(link: dict[Any, Any]) -> list[str]:
    remarks = [f"untested, as {UNTESTED[link['basis']]}"] if link.get("basis") in UNTESTED else []
    return [*remarks, "possibly a shared driver"] if link["lag"] == 0 and not link["directed"] else remarks


def _describes(row: pd.Series, link: dict[Any, Any]) -> bool:
    """Welch's test has no windows, and in format 2 a link could have another lag than its pair."""
    if pd.isna(row.get("follows")):
        return False
    return bool(row["lag_low"] <= link["lag"] <= row["lag_high"] and (row["ratio"] > 1) == (link["sign"] > 0))


def _at_own_lag(result: Findings, link: dict[Any, Any]) -> str:
    source, target = (result.record.train(result.names.index(link[end])) for end in ("source", "target"))
    follows, usually = shares(source, target, result.axis.n_steps, link["lag"], link["lag"])
    return "" if pd.isna(follows) else f"{percent(follows)} of the time (usually {percent(usually)})"
