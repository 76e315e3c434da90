"""A result in plain words. Everything returned is plain text, for terminals and pages alike."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING

import pandas as pd

from tailwait._result.tables import strongest
from tailwait._text import counted, printable

if TYPE_CHECKING:
    from tailwait._result.result import Result

WELCH_CAUTION = (
    "Welch's test can be far off when extremes cluster in time, as they do in markets and weather:"
    " it may call independent series linked, and miss real links."
)


def text(result: Result, top: int) -> str:
    parts = [setting(result), verdict(result)]
    parts += [f"- {line}" for line in findings(result, top)]
    parts += [f"Caution: {line}" for line in cautions(result)]
    parts += [f"Note: {line}" for line in result.notes]
    return "\n".join(textwrap.fill(part, 100, subsequent_indent="  ", break_on_hyphens=False) for part in parts)


def setting(result: Result) -> str:
    """What was analysed, and what counts as an extreme."""
    options, events = result._options, result.series["n_events"]
    data = f"{len(events):,} series, {result._axis.describe()}."
    per_series = f"{events.min():,} to {events.max():,} per series"
    if result.quantile is None and options.high is None:
        return f"{data} The input is event times: {per_series}."
    values = {None: "values", "diff": "changes"}.get(options.transform, options.transform)
    upper = options.tail == "upper"
    if result.quantile is None:
        level = f"{values} at or {'above' if upper else 'below'} the given level"
    else:
        chosen = ", chosen automatically" if options.quantile == "auto" else ""
        share = f"{(1 - result.quantile) * 100:.6g}%"
        level = f"the {'highest' if upper else 'lowest'} {share} of {values} (quantile {result.quantile:g}{chosen})"
    return f"{data} Extremes are {level}, counted once per episode: {per_series}."


def verdict(result: Result) -> str:
    """How many links there are, and by which test."""
    pairs = result.pairs
    found, tested = int(pairs["significant"].sum()), int(pairs["p"].notna().sum())
    untested = f" {counted(len(pairs) - tested, 'pair')} had too few waits to test." if tested < len(pairs) else ""
    return (
        f"{found:,} of {counted(tested, 'ordered pair')} {'is' if found == 1 else 'are'} significant by Welch's test,"
        f" at a false discovery rate of {result._options.fdr:g}.{untested}"
    )


def findings(result: Result, top: int) -> list[str]:
    links = result.pairs[result.pairs["significant"]]
    return [sentence(result, row) for _, row in strongest(links, top).iterrows()]


def sentence(result: Result, row: pd.Series) -> str:
    """One pair's row in words."""
    source, target = printable(row["source"]), printable(row["target"])
    if pd.isna(row["p"]):
        return f"There are too few waits from {source} to {target} for a test."
    wait, usual = (result._axis.duration(float(f"{row[name]:.3g}")) for name in ("mean_wait", "mean_baseline"))
    evidence = f"{'' if row['significant'] else 'not significant, '}q = {row['q']:.2g}"
    return f"After an extreme at {source}, the next at {target} takes {wait} on average, against {usual} ({evidence})."


def cautions(result: Result) -> list[str]:
    """What a reader must know before quoting the result."""
    lines = [WELCH_CAUTION] if result._options.test == "welch" else []
    least = result._options.min_waits
    if thin := int((result.pairs["n_waits"].lt(least) & result.pairs["p"].notna()).sum()):
        lines.append(f"Too few events: {counted(thin, 'pair')} had under {least} waits, so weak links there go unseen.")
    return lines
