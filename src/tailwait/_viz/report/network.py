"""What the report's network needs: the direct links, and the layout along the flow."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from tailwait._result.findings import Findings
from tailwait._viz import links
from tailwait._viz.flow import Flow


def facts(result: Findings, pairs: pd.DataFrame) -> dict[str, Any]:
    """`pairs` is those that the page holds."""
    return {
        "links": _direct(result, pairs) if links.has_direct(result) else [],
        "kinds": links.KINDS,
        "slightBow": links.SLIGHT_BOW,
        "flow": _flow(result),
    }


def _direct(result: Findings, pairs: pd.DataFrame) -> list[dict[str, Any]]:
    direct = links.direct(result)
    ends = np.column_stack([result.series.index.get_indexer(direct[role]) for role in ("source", "target")])
    rows, looks = links.rows_of(direct, pairs).tolist(), direct[["kind", "directed", "bow"]].to_dict("records")
    return [
        {"ends": both, "pair": row if row >= 0 else None, **look}
        for both, row, look in zip(ends.tolist(), rows, looks, strict=True)
    ]


def _flow(result: Findings) -> dict[str, Any] | None:
    flow, series = Flow.of(result), result.series.index
    if flow is None:
        return None
    return {
        "series": series.get_indexer(flow.xy.index).tolist(),
        "xy": flow.xy.to_numpy().round(3).tolist(),
        "bows": [[series.get_loc(source), series.get_loc(target), bow] for (source, target), bow in flow.bows.items()],
        "words": flow.words,
    }
