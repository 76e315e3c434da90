"""A result as a notebook shows it: plain HTML with no script, so it survives export and untrusted viewers."""

from __future__ import annotations

from tailwait._result.findings import Findings
from tailwait._viz import links, names, page

_MOST_ROWS = 8


def result_html(result: Findings) -> str:
    ranked = result.top(2 * _MOST_ROWS)
    once_each = ranked[~links.repeats(ranked)].head(_MOST_ROWS)
    rows = page.pair_rows(result, once_each, names.short_labels(result).to_dict())
    return page.render("notebook.html", parts=page.parts(result, 3), rows=rows)
