"""The summary and the ranked table, on standard output."""

import pandas as pd
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from tailwait._result import Result, summary
from tailwait._text import printable


def print_result(result: Result, top: int) -> None:
    console = Console(markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        console.width = 160  # a pipe or a file has no edge to fold names at

    def paragraph(text: str) -> None:
        console.print(text, soft_wrap=not console.is_terminal)

    for line in (
        summary.setting(result),
        summary.verdict(result),
        *(f"- {one}" for one in summary.findings(result, 3)),
    ):
        paragraph(line)
    rows = [_cells(row) for _, row in result.top(top).iterrows()]
    if rows:
        table = Table(box=box.SIMPLE_HEAD, collapse_padding=True, pad_edge=False)
        for name in rows[0]:
            table.add_column(name, justify="left" if name in ("source", "target") else "right", overflow="fold")
        for row in rows:
            table.add_row(*map(Text, row.values()))
        console.print(table)
        paragraph(f"Waits are in steps of {result._axis.duration(1)}. * marks a significant pair.")
    for line in summary.cautions(result):
        paragraph(f"Caution: {line}")


def _cells(row: pd.Series) -> dict[str, str]:
    def number(name: str, form: str) -> str:
        return "" if pd.isna(row[name]) else format(row[name], form)

    return {
        "source": printable(row["source"]),
        "target": printable(row["target"]),
        "waits": number("n_waits", ","),
        "mean": number("mean_wait", ".2f"),
        "baseline": number("mean_baseline", ".2f"),
        "ad": number("ad", ".2f"),
        "ks": number("ks", ".3f"),
        "mmd": number("mmd", ".3f"),
        "t": number("t", ".2f"),
        "q": number("q", ".2g"),
        "": "*" if row["significant"] else "",
    }
