"""The methods paragraph, and how to repeat the run."""

from __future__ import annotations

import shlex
from collections.abc import Collection
from dataclasses import asdict, fields
from itertools import pairwise
from typing import Any

import pandas as pd

from tailwait._inference.nulls.plans import N_BLOCKS
from tailwait._inference.significance.sequential import ENOUGH_HITS
from tailwait._options import USUAL_MAX_GAP
from tailwait._result import placebo
from tailwait._result.findings import Findings
from tailwait._result.story import command_line, without_folders
from tailwait._text import counted, printable, prose
from tailwait._viz.report import event_methods, link_methods

_LISTS = {"trials": "times", "during": "intervals", "pairs": "pairs"}
_MOST_LISTED = 20
# These name a folder of the user's own, and any other name will do.
_FOLDER_FLAGS = {"--out": "out", "--checkpoint": "checkpoint"}
_DEPARTURES = {"sooner": "an excess", "later": "a shortfall", "two-sided": "an excess or a shortfall"}
_DISTANCES = {
    "ad": "Anderson-Darling distance",
    "ks": "Kolmogorov-Smirnov distance",
    "mmd": "maximum mean discrepancy",
    "mean": "difference in means",
}


def paragraph(result: Findings, told: Collection[str] = ()) -> str:
    """The methods, with a line for each stage. `told` holds the kinds of the story's parts."""
    options = result.options
    data = [
        f"We analysed {len(result.series):,} series ({result.axis.describe()}) with tailwait {result.version},"
        " which builds on the waiting-time method of Johndrow and Wolpert (arXiv:1512.07848).",
        event_methods.events(result),
    ]
    testing = [
        f"For each of {counted(result.totals.pairs, 'ordered pair')}, a wait ran from an event of the source"
        " to the target's next event"
        + (", at the same step or later." if options.same_step == "count" else " at a later step."),
        *([_welch()] if options.test == "welch" else [_test(result), _nulls(result), _p_values(result)]),
        f"The Benjamini-Hochberg procedure was applied to the {counted(result.totals.tested, 'tested pair')},"
        f" at a false discovery rate of {options.fdr:g}.",
        placebo.sentence(result.placebo),
    ]
    if result.groups is not None:
        testing.append(
            "Tests between groups pooled the waits of their pairs and realigned each group's series together;"
            " they were adjusted as a family of their own."
        )
    describing = [link_methods.description(result), link_methods.direction(result)]
    network = [link_methods.direct_links(result), link_methods.summaries(result, told)]
    return "\n".join(prose(*stage) for stage in (data, testing, describing, network) if any(stage))


def _welch() -> str:
    return (
        "Waits that did not overlap were compared with the target's baseline waits by Welch's two-sided t test."
        " That test is not calibrated for series whose extremes cluster."
    )


def _test(result: Findings) -> str:
    options = result.options
    longest = options.timescale if options.max_lag is None else options.max_lag
    reach = "the target's mean gap between events" if longest is None else result.axis.duration(longest)
    if longest is None and "lag" in result.pairs:
        steps = "natural steps" if result.axis.natural_step > 1 else "steps"
        reach += f" (but at least 30 {steps}, or a tenth of the record)"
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
    if result.options.timescale is not None:
        text += f" The timescale was {result.axis.duration(result.options.timescale)}: slower links count as chance."
    if len(result.axis.trials):
        text += f" Whatever is locked to the starts of the {len(result.axis.trials):,} trials counts as chance."
    elif result.placebo is not None and result.placebo.fallback is not None:
        text += " This null was taken for all pairs because those chosen pair by pair failed the placebo below."
    elif result.options.null == "auto" and result.options.timescale is None and result.options.block is None:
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
    "bound": " The p-values of clear links are approximate Chernoff bounds on the chance of so high a score.",
    "weighted": " The p-values of close calls were estimated by importance sampling of the surrogates.",
}


def _p_values(result: Findings) -> str:
    drawn = result.pairs["n_surrogates"]
    used = set(result.pairs["p_method"].unique()) if "p_method" in result.pairs else set()
    most = f" (at most {drawn.max():,} for a reported pair)" if len(drawn) else ""
    return (
        f"Surrogates were drawn until {ENOUGH_HITS} had matched the observed statistic (Besag and Clifford's sequential"
        f" p-value) or the pair's verdict was settled{most}, with seed {result.seed}."
    ) + "".join(words for method, words in _SHORTCUTS.items() if method in used)


def settings(result: Findings) -> dict[str, str]:
    every = {**asdict(result.options), "rng": result.seed}
    return {name: printable(without_folders(result, _written(name, value))) for name, value in every.items()}


def command(result: Findings) -> str:
    """The command line of the run, or else the Python call."""
    if (line := command_line(result)) is not None:
        words = [part for word in shlex.split(line) for part in _unjoined(word)]
        plain = [_FOLDER_FLAGS.get(before, word) for before, word in pairwise(["", *words])]
        return printable(shlex.join(plain))
    options = result.options
    defaults = {one.name: one.default for one in fields(options)}
    defaults["max_gap"] = USUAL_MAX_GAP * result.axis.natural_step
    changed = [name for name, default in defaults.items() if getattr(options, name) != default]
    arguments = ["data", *(f"{name}={_argument(result, name)}" for name in changed)]
    arguments += [*([] if result.sites is None else ["sites=sites"]), f"rng={result.seed}"]
    return printable(without_folders(result, f"tailwait.analyze({', '.join(arguments)})"))


def _unjoined(word: str) -> list[str]:
    return word.split("=", 1) if word.partition("=")[0] in _FOLDER_FLAGS else [word]


def _argument(result: Findings, name: str) -> str:
    """What a result does not hold, or a reader would not read, stands as a variable."""
    value = result.keywords[name]
    is_outside = name == "given" and not set(value) <= {*result.names, "mean"}
    return name if is_outside or _is_long(name, value) else repr(value)


def _written(name: str, value: Any) -> str:
    return f"{len(value):,} {_LISTS[name]}" if _is_long(name, value) else repr(value)


def _is_long(name: str, value: object) -> bool:
    return name in _LISTS and isinstance(value, tuple) and len(value) > _MOST_LISTED
