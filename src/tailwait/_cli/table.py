"""Results as words and tables, on standard output."""

from collections.abc import Sequence

import pandas as pd
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from tailwait._api.pair import Pair
from tailwait._result import links, summary
from tailwait._result.findings import Findings
from tailwait._result.setting import setting
from tailwait._result.tables import strongest
from tailwait._text import printable

_LEFT = ("source", "target", "statistic", "null")


class _Page:
    def __init__(self) -> None:
        self._console = Console(markup=False, emoji=False, highlight=False)
        if not self._console.is_terminal:
            self._console.width = 200  # a pipe or a file has no edge to fold names at

    def say(self, *paragraphs: str) -> None:
        for text in filter(None, paragraphs):
            self._console.print(text, soft_wrap=not self._console.is_terminal)

    def table(self, rows: Sequence[dict[str, str]], legend: str = "") -> None:
        if not rows:
            return
        table = Table(box=box.SIMPLE_HEAD, collapse_padding=True, pad_edge=False)
        for name in rows[0]:
            table.add_column(name, justify="left" if name in _LEFT else "right", overflow="fold")
        for row in rows:
            table.add_row(*map(Text, row.values()))
        self._console.print(table)
        self.say(legend)


def print_result(result: Findings, top: int) -> None:
    page = _Page()
    unit = "steps" if result.axis.duration(1) == "1 step" else f"steps of {result.axis.duration(1)}"
    page.say(setting(result), links.headline(result))
    page.table(links.cells(result, top), f"Lags are in {unit}. -> is a clear direction, and -- is none.\n")
    page.say(summary.verdict(result), summary.null_used(result))
    page.say(*(f"- {line}" for line in summary.sentences(result, 3)))
    what = "Lags" if "ratio" in result.pairs else "Waits"
    page.table([_cells(row) for _, row in result.top(top).iterrows()], f"{what} are in {unit}. * is significant.")
    if result.groups is not None:
        page.say("", summary.group_verdict(result))
        page.table([_cells(row) for _, row in strongest(result.groups, top).iterrows()])
    page.say(*(f"Caution: {line}" for line in summary.cautions(result)))


def print_pair(pair: Pair, level: float) -> None:
    page, intervals = _Page(), pair.intervals(level=level)
    page.say(repr(pair))
    rows = [
        {"statistic": str(name), **{end: _number(row[end], ".3g") for end in row.index}}
        for name, row in intervals.iterrows()
    ]
    page.table(rows, f"{level * 100:g}% block-bootstrap intervals; blank where events are too few.")


def print_sweep(table: pd.DataFrame, top: int) -> None:
    page, statistic = _Page(), "ratio" if "ratio" in table else "t"
    counts = table.groupby("quantile")["significant"].sum()
    found = ", ".join(f"{n:,} at {quantile:g}" for quantile, n in counts.items())
    page.say(f"Significant pairs: {found or 'none'}.")
    by_pair = table.groupby(["source", "target"], sort=False)
    ranked = by_pair.agg(held=("significant", "sum"), strength=("score" if "score" in table else "ad", "mean"))
    rows = []
    for source, target in ranked.nlargest(top, ["held", "strength"]).index:
        cells = {"source": printable(source), "target": printable(target)} | {f"{q:g}": "" for q in counts.index}
        for _, row in by_pair.get_group((source, target)).iterrows():
            cells[f"{row['quantile']:g}"] = _number(row[statistic], ".1f") + ("*" if row["significant"] else " ")
        rows.append(cells)
    page.table(rows, f"The {statistic} at each quantile. * is significant.")
    if statistic == "t":
        page.say(f"Caution: {summary.WELCH_CAUTION}")


def _number(value: float, form: str) -> str:
    return "" if pd.isna(value) else format(value, form)


def _cells(row: pd.Series) -> dict[str, str]:
    cells = {"source": printable(row["source"]), "target": printable(row["target"])}
    if "ratio" in row:
        lags = dict.fromkeys(_number(row[end], ".0f") for end in ("lag_low", "lag_high"))
        cells |= {"lag": "-".join(lags), "ratio": _number(row["ratio"], ".2f"), "score": _number(row["score"], ".1f")}
        cells |= {"lead": _number(row["lead"], "+.2f") + ("*" if row["leads"] else " "), "null": row["null"]}
        forms = {"ad": ".1f"}
    else:
        cells |= {"waits": f"{row['n_waits']:,}", "mean": _number(row["mean_wait"], ".2f")}
        cells |= {"baseline": _number(row["mean_baseline"], ".2f")}
        forms = {"ad": ".2f", "ks": ".3f", "mmd": ".3f", "t": ".2f"}
    cells |= {name: _number(row[name], form) for name, form in forms.items() if name in row}
    if "chi" in row:
        cells |= {"chi": _number(row["chi"], ".2f"), "coefficient": _number(row["extremal_coefficient"], ".2f")}
    bound = "<" if row.get("p_bound", False) else ""
    return cells | {"q": bound + _number(row["q"], ".2g") + ("*" if row["significant"] else " ")}
