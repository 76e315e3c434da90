"""What the report and the notebook summary share: the findings, small tables, and the templates."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from typing import Any

import jinja2
import pandas as pd

from tailwait._result.findings import Findings
from tailwait._result.story import story
from tailwait._text import printable
from tailwait._viz import cells

_LEADING = ("links", "travel", "earliness")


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


def parts(result: Findings, top: int) -> list[dict[str, Any]]:
    """The result's own summary, part by part. The first is the verdict, and the leading ones go beside the picture."""
    return [
        {**part._asdict(), "verdict": part.kind == "links", "leading": part.kind in _LEADING}
        for part in story(result, top)
    ]


def pair_rows(result: Findings, ranked: pd.DataFrame, labels: Mapping[Any, str]) -> list[dict[str, str]]:
    """Rows of `pairs` or of `groups` as cells of text, by heading. `labels` gives some series another name."""
    if "ratio" in ranked:
        headings = {"lag_low": "Lag", "n_followed": "Events followed", "follows": "Share followed"}
        headings |= {"usually": "Usually", "ratio": "Ratio"}
    else:
        headings = {"n_waits": "Waits", "ad": "AD", "t": "t"}
    columns = {
        role.title(): [printable(labels.get(name, name)) for name in ranked[role]] for role in ("source", "target")
    }
    for name, heading in {"significant": "Linked", **headings, "q": "q"}.items():
        if name in ranked and any(texts := cells.texts(result, ranked, name)):
            columns[heading] = list(texts)
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
