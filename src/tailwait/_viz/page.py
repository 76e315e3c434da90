"""What the report and the notebook summary share: the findings, small tables, and the templates."""

from __future__ import annotations

from functools import cache
from typing import Any

import jinja2
import pandas as pd

from tailwait._result import summary
from tailwait._result.findings import Findings
from tailwait._result.setting import setting
from tailwait._result.tables import strongest
from tailwait._text import printable
from tailwait._viz import names


def render(template: str, **context: Any) -> str:
    """Every value is escaped, unless it is `Markup`."""
    return _templates().get_template(template).render(**context)


@cache
def _templates() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.PackageLoader("tailwait._viz"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def labelled(result: Findings, pairs: pd.DataFrame) -> pd.DataFrame:
    """`pairs` with the series called as the pictures call them."""
    labels = names.labels(result)
    return pairs.assign(source=pairs["source"].map(labels), target=pairs["target"].map(labels))


def words(result: Findings, top: int) -> dict[str, Any]:
    """The result's own summary, part by part."""
    return {
        "setting": setting(result),
        "verdict": summary.verdict(result),
        "null": summary.null_used(result),
        "findings": summary.sentences(result, top, names.labels(result).to_dict()),
        "group_verdict": summary.group_verdict(result),
        "group_findings": summary.group_sentences(result, min(top, 3)),
        "cautions": summary.cautions(result),
        "notes": [printable(note) for note in result.notes],
    }


def pair_rows(result: Findings, pairs: pd.DataFrame, most: int) -> list[dict[str, str]]:
    """The strongest pairs as cells of text, by heading."""
    return [_cells(result, row) for row in strongest(pairs, most).to_dict("records")]


def _cells(result: Findings, row: dict[str, Any]) -> dict[str, str]:
    cells = {"Source": printable(row["source"]), "Target": printable(row["target"])}
    if "ratio" in row:
        lag = "" if pd.isna(row["lag_low"]) else result.axis.duration(row["lag_low"], row["lag_high"])
        cells |= {"Lag": lag, "Ratio": number(row["ratio"]), "Score": number(row["score"])}
    else:
        cells |= {"Waits": f"{row['n_waits']:,}", "AD": number(row["ad"]), "t": number(row["t"])}
    verdict = "untested" if pd.isna(row["q"]) else "yes" if row["significant"] else "no"
    return cells | {
        "q": ("< " if row.get("p_bound") else "") + number(row["q"]),
        "Significant": verdict + (", source leads" if row.get("leads") else ""),
    }


def number(value: float) -> str:
    return "" if pd.isna(value) else f"{value:,.0f}" if 999.5 <= abs(value) < 1e9 else f"{value:.3g}"
