"""A result as a notebook shows it: plain HTML with no script, so it survives export and untrusted viewers."""

from __future__ import annotations

from typing import TYPE_CHECKING

from tailwait._viz import page

if TYPE_CHECKING:
    from tailwait._result import Result


def result_html(result: Result) -> str:
    rows = page.pair_rows(result, page.labelled(result, result.top(8)), 8)
    return page.render("notebook.html", words=page.words(result, 3), rows=rows, n_pairs=len(result.pairs))
