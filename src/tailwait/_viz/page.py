"""What the report and the notebook summary share: the findings, small tables, and the templates."""

from __future__ import annotations

from functools import cache
from typing import Any

import jinja2
import pandas as pd

from tailwait._result.findings import Findings
from tailwait._result.pairs.sentences import percent
from tailwait._result.story import story
from tailwait._result.tables import strongest
from tailwait._text import printable, shown_q
from tailwait._viz import arrange, names

_LEADING = ("setting", "links", "travel", "earliness")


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
    ends = pairs.columns.intersection(["source", "target", "via"])
    return pairs.assign(**{end: pairs[end].map(lambda name: labels.get(name, name)) for end in ends})


def parts(result: Findings, top: int) -> list[dict[str, Any]]:
    """The result's own summary, part by part. The first that counts links is the verdict."""
    told = story(result, top)
    verdict = next(part for part in told if part.kind in ("links", "pairs") and (part.lines or part.kind == "pairs"))
    return [
        {**part._asdict(), "verdict": part is verdict, "leading": part is verdict or part.kind in _LEADING}
        for part in told
    ]


def pair_rows(result: Findings, pairs: pd.DataFrame, most: int) -> list[dict[str, str]]:
    """The strongest pairs as cells of text, by heading. A same-step pair comes once."""
    ranked = strongest(pairs, 2 * most)
    return [_cells(result, row) for row in ranked[~arrange.repeats(ranked)].head(most).to_dict("records")]


def _cells(result: Findings, row: dict[str, Any]) -> dict[str, str]:
    cells = {"Source": printable(row["source"]), "Target": printable(row["target"]), "Linked": _linked(row)}
    if "ratio" in row:
        cells["Lag"] = "" if pd.isna(row["lag_low"]) else result.axis.duration(row["lag_low"], row["lag_high"])
    if "follows" in row:
        shares = {"Followed": row["follows"], "Usually": row["usually"]}
        cells |= {heading: "" if pd.isna(share) else percent(share) for heading, share in shares.items()}
    if "ratio" in row:
        cells["Ratio"] = number(row["ratio"])
    else:
        cells |= {"Waits": f"{row['n_waits']:,}", "AD": number(row["ad"]), "t": number(row["t"])}
    q, is_bound = shown_q(row["q"], row.get("p_bound", False))
    return cells | {"q": ("< " if is_bound else "") + number(q)}


def _linked(row: dict[str, Any]) -> str:
    if not row["significant"]:
        return "untested" if pd.isna(row["q"]) else "no"
    kind = "direct" if row.get("direct") else "yes" if pd.isna(row.get("via")) else f"via {printable(row['via'])}"
    return kind + ", source leads" * bool(row.get("leads"))


def number(value: float) -> str:
    return "" if pd.isna(value) else f"{value:,.0f}" if 999.5 <= abs(value) < 1e9 else f"{value:.3g}"
