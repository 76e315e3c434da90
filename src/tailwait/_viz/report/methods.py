"""The methods paragraph, and how to repeat the run."""

from __future__ import annotations

from dataclasses import asdict, fields

import pandas as pd

from tailwait._inference.nulls.plans import N_BLOCKS
from tailwait._inference.significance.sequential import ENOUGH_HITS
from tailwait._result.findings import Findings
from tailwait._text import counted, printable
from tailwait._viz.report import event_methods

_DEPARTURES = {"sooner": "an excess", "later": "a shortfall", "two-sided": "an excess or a shortfall"}
_DISTANCES = {
    "ad": "Anderson-Darling distance",
    "ks": "Kolmogorov-Smirnov distance",
    "mmd": "maximum mean discrepancy",
    "mean": "difference in means",
}


def paragraph(result: Findings) -> str:
    options = result.options
    parts = [
        f"We analysed {len(result.series):,} series ({result.axis.describe()}) with tailwait {result.version},"
        " which builds on the waiting-time method of Johndrow and Wolpert (arXiv:1512.07848).",
        event_methods.events(result),
        f"For each of {counted(result.totals.pairs, 'ordered pair')}, a wait ran from an event of the source"
        " to the target's next event"
        + (", at the same step or later." if options.same_step == "count" else " at a later step."),
        *([_welch()] if options.test == "welch" else [_test(result), _nulls(result), _p_values(result)]),
        f"The Benjamini-Hochberg procedure was applied to the {counted(result.totals.tested, 'tested pair')},"
        f" at a false discovery rate of {options.fdr:g}.",
    ]
    if options.test != "welch":
        parts.append(
            "Direction was tested separately, for significant pairs: target events shortly after source events were"
            " counted against those as shortly before them, stretch by stretch of the record. Both the starts and"
            " the ends of episodes had to show the imbalance, and these p-values were adjusted in the same way."
        )
    if result.groups is not None:
        parts.append(
            "Tests between groups pooled the waits of their pairs and realigned each group's series together;"
            " they were adjusted as a family of their own."
        )
    return " ".join(filter(None, parts))


def _welch() -> str:
    return (
        "Waits that did not overlap were compared with the target's baseline waits by Welch's two-sided t test."
        " That test is not calibrated for series whose extremes cluster."
    )


def _test(result: Findings) -> str:
    options = result.options
    reach = "the target's mean gap between events" if options.max_lag is None else result.axis.duration(options.max_lag)
    scan = (
        f"scanned windows of lags up to {reach} for {_DEPARTURES[options.side]} of waits ending there, over the number"
        " expected under the null. A window's score was its Poisson log-likelihood ratio, less a penalty for lying far"
        " out for its width; the best window gave the lag, and observed over expected the ratio."
    )
    if options.test == "scan":
        return f"Using the waits from every source event, we {scan} Its score was the test statistic."
    return (
        f"The test statistic was the {_DISTANCES[options.test]} between the waits that did not overlap and those pooled"
        f" over surrogates. To describe each link, we also {scan}"
    )


def _nulls(result: Findings) -> str:
    ways = [
        f"for {counted(n, 'pair')} by {_null(result, name)}"
        for name, n in sorted(result.totals.nulls.items(), key=lambda item: -item[1])
        if n
    ]
    if not ways:
        return ""
    text = f"Surrogates realigned the source's events against the target's: {'; '.join(ways)}."
    if result.options.keep == "significant" and " steps" in text:
        text += " These lengths are those of the significant pairs."
    if result.options.null == "auto":
        text += " The null was chosen for each pair from the cycles and drift in each series' own events."
    return text


def _null(result: Findings, name: str) -> str:
    pairs = result.pairs[(result.pairs["null"] == name) & result.pairs["p"].notna()]
    if name == "blocks":
        return f"shuffling {N_BLOCKS} long blocks and rotating the record"
    periods = _range(pairs["null_period"])
    if name == "years":
        return f"permuting whole periods{periods}"
    if name == "phased":
        phase = "time since the trial began" if result.axis.trials else f"phase of a cycle{periods}"
        return f"rotating each short block{_range(pairs['null_block'])}, weighted by the source's rate at each {phase}"
    cyclic = f" (in whole periods{periods} where a pair had a cycle)" if periods else ""
    return f"rotating each short block{_range(pairs['null_block'])} within itself{cyclic}"


def _range(steps: pd.Series) -> str:
    ends = dict.fromkeys(f"{end:,.6g}" for end in (steps.min(), steps.max()))
    return f" of {' to '.join(ends)} steps" if steps.notna().any() else ""


_SHORTCUTS = {
    "bound": " The p-values of clear links are Chernoff bounds on that probability.",
    "weighted": " Those of close calls were estimated by importance sampling of the surrogates.",
}


def _p_values(result: Findings) -> str:
    drawn = result.pairs["n_surrogates"]
    most = f" (at most {drawn.max():,} for a reported pair)" if len(drawn) else ""
    return (
        f"Surrogates were drawn until {ENOUGH_HITS} had matched the observed statistic (Besag and Clifford's sequential"
        f" p-value) or the pair's verdict was settled{most}, with seed {result.seed}."
    ) + "".join(words for method, words in _SHORTCUTS.items() if method in set(result.pairs.get("p_method", ())))


def settings(result: Findings) -> dict[str, str]:
    return {name: printable(repr(value)) for name, value in {**asdict(result.options), "rng": result.seed}.items()}


def command(result: Findings) -> str:
    """The command line of the run, or else the Python call."""
    if result.command is not None:
        return printable(result.command)
    options = result.options
    changed = [one.name for one in fields(options) if getattr(options, one.name) != one.default]
    arguments = ["data", *(f"{name}={getattr(options, name)!r}" for name in changed)]
    arguments += [*([] if result.sites is None else ["sites=sites"]), f"rng={result.seed}"]
    return printable(f"tailwait.analyze({', '.join(arguments)})")
