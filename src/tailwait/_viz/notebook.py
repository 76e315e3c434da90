"""A result as a notebook shows it: plain HTML with no script, so it survives export and untrusted viewers."""

from __future__ import annotations

from tailwait._result.findings import Findings
from tailwait._viz import page


def result_html(result: Findings) -> str:
    rows = page.pair_rows(result, page.labelled(result, result.top(16)), 8)
    return page.render("notebook.html", parts=page.parts(result, 3), rows=rows, n_pairs=len(result.pairs))
