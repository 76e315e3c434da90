"""Results as words and tables, on standard output."""

from collections.abc import Sequence

import pandas as pd
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from tailwait._api.pair import Pair, detail_of
from tailwait._axis import three_figures
from tailwait._result import summary
from tailwait._result.changes import cells as change_cells
from tailwait._result.changes import words as change_words
from tailwait._result.changes.findings import ChangeFindings
from tailwait._result.findings import Findings
from tailwait._result.forecast import words as forecast_words
from tailwait._result.forecast.findings import ForecastFindings
from tailwait._result.pairs.tail import tail_verdict
from tailwait._result.pairs.wording import lag_words, peak_words, percent, percent_range, q_words, tells_delay
from tailwait._result.story import short_labels, story
from tailwait._result.story.parts import Part
from tailwait._result.tables import surest
from tailwait._text import counted, printable

_LEFT = ("source", "target", "statistic", "tail", "via", "change", "set", "uses", "meaning")
_LINKS_TOLD = 5
_SWEEP_LEGEND = (
    "At each quantile: how often the target follows within the pair's lags / how often it usually would, in per cent."
    " * is significant. A link holds into the tail if the first stays level while the second falls."
)
_STATISTICS = {
    "mean_difference": "the mean wait for the target after the source, less its mean baseline wait, in steps",
    "ks": "the Kolmogorov-Smirnov distance between those two kinds of wait",
    "ad": "the Anderson-Darling distance between them",
    "mmd": "their maximum mean discrepancy",
    "ratio": "how many times likelier than by chance the target's next event is, at the link's lags",
    "lead": "the direction, from -1 (the target is always first) to 1 (the source is)",
}
"""What each row of `Pair.intervals` means."""


class _Page:
    def __init__(self) -> None:
        self._console = Console(markup=False, emoji=False, highlight=False)
        if not self._console.is_terminal:
            self._console.width = 200  # a pipe or a file has no edge to fold names at

    def say(self, *paragraphs: str) -> None:
        for text in filter(None, paragraphs):
            self._console.print(text, soft_wrap=not self._console.is_terminal)

    def tell(self, parts: Sequence[Part]) -> None:
        """The notes are left out: they were shown as they arose."""
        for part in parts:
            if part.kind != "note":
                self.say(*part.paragraphs)

    def table(self, rows: Sequence[dict[str, str]], legend: str = "") -> None:
        if not rows:
            return
        table = Table(box=box.SIMPLE_HEAD, collapse_padding=True, pad_edge=False)
        for name in rows[0]:
            table.add_column(name, justify="left" if name in _LEFT else "right", overflow="fold", no_wrap=name == "q")
        for row in rows:
            table.add_row(*map(Text, row.values()))
        self._console.print(table)
        self.say(legend)


def print_result(result: Findings, top: int) -> None:
    page, what = _Page(), "Lags" if "ratio" in result.pairs else "Waits"
    page.tell(story(result, min(top, _LINKS_TOLD)))
    legend = f"{what} are in {result.axis.lag_unit.name}. * is significant."
    shown = _leading_rows(result, top)
    if "via" in shown:
        legend += " Direct links come first; for another pair, 'via' is the series that explains it."
    page.table([_cells(result, row) for _, row in shown.iterrows()], legend)
    if result.groups is not None:
        page.table([_cells(result, row) for _, row in surest(result.groups, top).iterrows()], "Pairs of groups.")


def print_changes(result: ChangeFindings, top: int) -> None:
    page = _Page()
    page.tell(change_words.story(result, min(top, _LINKS_TOLD)))
    page.table(change_cells.pair_cells(result, result.top(top)), change_cells.legend(result))


def print_forecast(result: ForecastFindings, top: int) -> None:
    page = _Page()
    page.tell(forecast_words.story(result, min(top, _LINKS_TOLD)))
    page.table(forecast_words.target_cells(result, result.ranked[:top]), forecast_words.LEGEND)


def _leading_rows(result: Findings, top: int) -> pd.DataFrame:
    """The surest direct links, each once, and then the surest other pairs."""
    if result.links is None or not result.totals.significant:
        return _each_coincidence_once(result.top(2 * top)).head(top).drop(columns=["direct", "via"], errors="ignore")
    direct, others = (result.pairs[result.pairs["direct"] == flag] for flag in (True, False))
    links = surest(result.links[["source", "target"]].merge(direct), top)
    return pd.concat([links, _each_coincidence_once(surest(others, 2 * top))]).head(top)


def _each_coincidence_once(pairs: pd.DataFrame) -> pd.DataFrame:
    """A link in the same step, with no leader, is the same link in both orders."""
    if "lag_high" not in pairs:
        return pairs
    ends = pd.Series(map(frozenset, zip(pairs["source"], pairs["target"], strict=True)), pairs.index, dtype=object)
    coincides = pairs["significant"] & (pairs["lag_high"] == 0) & ~pairs["leads"]
    return pairs.drop(ends.index[coincides][ends[coincides].duplicated()])


def print_pair(pair: Pair, level: float) -> None:
    page, intervals, peaks = _Page(), pair.intervals(level=level), pair.peaks(level=level)
    page.say(repr(pair))
    rows = [
        {"statistic": str(name), **{end: _number(row[end], ".3g") for end in row}, "meaning": _STATISTICS[str(name)]}
        for name, row in intervals.to_dict("index").items()
    ]
    page.table(rows, f"{level * 100:g}% block-bootstrap intervals; blank where events are too few.")
    result = detail_of(pair).findings
    rows = [
        {title: _lag(result, row[name]) for title, name in (("lag", "lag"), ("from", "lag_low"), ("to", "lag_high"))}
        | {"observed": f"{row['observed']:,.0f}", "expected": f"{row['expected']:,.1f}"}
        | {name: _share(row[name]) for name in ("follows", "usually")}
        for _, row in peaks.iterrows()
    ]
    unit = result.axis.lag_unit.name
    page.table(rows, f"The lags that stand out, in {unit}. At a negative lag the target comes first.")


def print_sizes(pair: Pair, within: int, level: float) -> None:
    page, result, table = _Page(), detail_of(pair).findings, pair.by_size(within, level=level)
    rows = [
        {
            "peak": peak_words(result, pair.source, row["peak_low"], row["peak_high"]),
            "followed": f"{row['n_followed']:,} of {row['n_events']:,}",
            "chance": _share(row["chance"]),
            f"{level * 100:g}% interval": percent_range(row["low"], row["high"]),
            "usually": _share(row["usually"]),
        }
        for row in table.to_dict("records")
    ]
    when = lag_words(result, result.options.first_lag, within)
    source = short_labels(result)[pair.source]
    page.table(rows, f"By the size of the extreme at {source}: how often the target had one {when}.")


def print_chances(result: Findings, table: pd.DataFrame, within: int, level: float, top: int) -> None:
    page, what = _Page(), "an event" if result.is_event_times else "an extreme"
    if table["chance"].isna().all():
        page.say("There are no chances to give: this result holds no pair with events to count.")
        return
    when = lag_words(result, result.options.first_lag, within)
    page.say(f"After {what} at the source, the chance that the target has one {when}:")
    surest = (table["low"] - table["usually"]).dropna().nlargest(top).index
    rows = [
        {name: printable(cell) if name in _LEFT else _share(cell) for name, cell in row.items()}
        for row in table.loc[surest].to_dict("records")
    ]
    legend = f"Low and high are a {level * 100:g}% interval; 'usually' is the same chance from any step."
    shown = f"Shown: {len(rows):,} of {counted(len(table), 'pair')}, ranked by how far low lies above usually."
    page.table(rows, f"{legend} {shown} That is no test.")


def print_sweep(table: pd.DataFrame, top: int) -> None:
    page, has_chances = _Page(), "follows" in table
    counts = table.groupby("quantile")["significant"].sum()
    found = ", ".join(f"{n:,} at {quantile:g}" for quantile, n in counts.items())
    page.say(f"Significant pairs: {found or 'none'}.")
    by_pair = table.groupby(["source", "target"], sort=False)
    statistic = "score" if "score" in table else "ad"
    ranked = by_pair.agg(n_significant=("significant", "sum"), mean_statistic=(statistic, "mean"))
    rows = []
    for source, target in ranked.nlargest(top, ["n_significant", "mean_statistic"]).index:
        cells = {"source": printable(source), "target": printable(target)} | {f"{q:g}": "" for q in counts.index}
        rungs = by_pair.get_group((source, target))
        for _, row in rungs.iterrows():
            figure = _chances(row) if has_chances else _number(row["t"], ".1f")
            cells[f"{row['quantile']:g}"] = figure + ("*" if row["significant"] else " ")
        rows.append(cells | ({"tail": tail_verdict(rungs)} if has_chances else {}))
    if has_chances:
        page.table(rows, _SWEEP_LEGEND)
    else:
        page.table(rows, "The t at each quantile. * is significant.")
        page.say(f"Caution: {summary.WELCH_CAUTION}")


def _lag(result: Findings, steps: float) -> str:
    return "" if pd.isna(steps) else three_figures(steps * result.axis.lag_unit.per_step)


def _share(value: float) -> str:
    return "" if pd.isna(value) else percent(value).replace("over ", ">")


def _chances(row: pd.Series) -> str:
    """Without per cent signs, so that seven quantiles fit across a terminal."""
    return "" if pd.isna(row["follows"]) else f"{100 * row['follows']:.0f}/{_share(row['usually'])[:-1]}"


def _number(value: float, form: str) -> str:
    return "" if pd.isna(value) else format(value, form)


def _cells(result: Findings, row: pd.Series) -> dict[str, str]:
    cells = {"source": printable(row["source"]), "target": printable(row["target"])}
    if "ratio" in row:
        lags = dict.fromkeys(_lag(result, row[end]) for end in ("lag_low", "lag_high"))
        cells["lag"] = "-".join(lags)
        if tells_delay(result) and "delay" in row:
            cells["delay"] = _lag(result, row["delay"])
        if "n_events" in row:
            cells["events"] = f"{row['n_followed']:,}/{row['n_events']:,}" if row["n_events"] else ""
        cells |= {name: _share(row[name]) for name in ("follows", "usually") if name in row}
        cells |= {"ratio": _number(row["ratio"], ".2f")}
        cells |= {"lead": _number(row["lead"], "+.2f") + ("*" if row["leads"] else " ")}
        forms = {} if "follows" in row else {"score": ".1f", "ad": ".1f"}
    else:
        mean, baseline = (row[name] * result.axis.lag_unit.per_step for name in ("mean_wait", "mean_baseline"))
        cells |= {"waits": f"{row['n_waits']:,}", "mean": _number(mean, ".2f"), "baseline": _number(baseline, ".2f")}
        forms = {"ad": ".2f", "ks": ".3f", "mmd": ".3f", "t": ".2f"}
    cells |= {name: _number(row[name], form) for name, form in forms.items() if name in row}
    if "chi" in row:
        cells |= {"chi": _number(row["chi"], ".2f"), "coefficient": _number(row["extremal_coefficient"], ".2f")}
    q = "" if pd.isna(row["q"]) else q_words(row["q"], row.get("p_bound", False)).replace(" ", "")
    cells["q"] = q + ("*" if row["significant"] else " ")
    if "via" in row:
        cells["via"] = "(direct)" if row["direct"] else "" if pd.isna(row["via"]) else printable(row["via"])
    return cells
