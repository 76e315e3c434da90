"""The report: one HTML file that holds its data, its scripts and Plotly, and so works offline."""

from __future__ import annotations

from importlib.resources import files
from pathlib import Path

from markupsafe import Markup

from tailwait._files import check_file, replacing
from tailwait._result.findings import Findings
from tailwait._text import printable
from tailwait._viz import names, page
from tailwait._viz.report import methods, payload
from tailwait._viz.report.selection import MOST_ROWS, Selection

# They run as one module, in this order.
_SCRIPTS = ("page", "data", "pair", "matrix", "table", "labels", "layouts", "network", "main")


def write_report(result: Findings, path: Path) -> Path:
    check_file(path)
    html = report_html(result)
    with replacing(path) as draft:
        draft.write_text(html, encoding="utf-8", errors="backslashreplace")
    return path


def report_html(result: Findings) -> str:
    selection, assets = Selection.of(result), files("tailwait._viz") / "assets"
    facts, codes = payload.packed(result, selection)
    return page.render(
        "report.html",
        title=f"Whose {'events' if result.is_event_times else 'extremes'} follow whose",
        version=result.version,
        words=page.words(result, 5),
        omissions=selection.omissions(result),
        n_pairs=len(selection.pairs),
        group_rows=[] if result.groups is None else page.pair_rows(result, result.groups, MOST_ROWS),
        account=printable(result.account),
        series_rows=_series_rows(result),
        methods=methods.paragraph(result),
        command=methods.command(result),
        settings=methods.settings(result),
        facts=Markup(facts),
        codes=Markup(codes),
        style=Markup((assets / "report.css").read_text("utf-8")),
        script=Markup("\n".join((assets / f"{name}.js").read_text("utf-8") for name in _SCRIPTS)),
        plotly=Markup((files("plotly") / "package_data" / "plotly.min.js").read_text("utf-8")),
    )


def _series_rows(result: Findings) -> list[dict[str, str]]:
    series, groups = result.series.head(MOST_ROWS), names.groups(result)
    own, labels = series.index.to_series().map(printable), names.labels(result)[series.index]
    columns = {
        "Series": own,
        "Name": labels.where(labels != own, ""),
        **({} if groups is None else {"Group": groups[series.index]}),
        "Arming level": series["low"].map(page.number),
        "Event level": series["high"].map(page.number),
        "Events": series["n_events"].map("{:,}".format),
        "Missing": series["missing_share"].map("{:.1%}".format),
        "Long gaps": series["n_gaps"].map("{:,}".format),
        "Note": series["note"].map(printable),
    }
    filled = {heading: cells for heading, cells in columns.items() if any(cells)}
    return [dict(zip(filled, row, strict=True)) for row in zip(*filled.values(), strict=True)]
