"""A result in plain words. Everything returned is plain text, for terminals and pages alike."""

from __future__ import annotations

import textwrap

import pandas as pd

from tailwait._result import links
from tailwait._result.findings import Findings
from tailwait._result.setting import setting
from tailwait._result.tables import strongest
from tailwait._text import counted, printable

WELCH_CAUTION = (
    "Welch's test can be far off when extremes cluster in time, as they do in markets and weather:"
    " it may call independent series linked, and miss real links. The default test is calibrated."
)
TEST_NAMES = {
    "scan": "the scan test",
    "ad": "the calibrated Anderson-Darling test",
    "ks": "the calibrated Kolmogorov-Smirnov test",
    "mmd": "the calibrated MMD test",
    "mean": "the calibrated test of mean waits",
    "welch": "Welch's test",
}
NULL_WORDS = {
    "blocks": "long blocks shuffled",
    "years": "whole periods swapped, which keeps a cycle",
    "local": "shifts within short blocks, which keep season and trend",
    "phased": "shifts within short blocks, weighted to keep whatever is locked to a cycle or to the trials",
}
_NOT_KEPT = {"blocks": "season or trend", "years": "trend"}


def text(result: Findings, top: int) -> str:
    parts = [setting(result), links.headline(result), links.strongest(result, top), verdict(result), null_used(result)]
    parts += [f"- {line}" for line in sentences(result, top)]
    parts += [group_verdict(result), *(f"- {line}" for line in group_sentences(result, top))]
    parts += [f"Caution: {line}" for line in cautions(result)]
    parts += [f"Note: {line}" for line in result.notes]
    return "\n".join(textwrap.fill(part, 100, subsequent_indent="  ", break_on_hyphens=False) for part in parts if part)


def verdict(result: Findings) -> str:
    """How many links there are, and by which test."""
    totals, options = result.totals, result.options
    verb = "is" if totals.significant == 1 else "are"
    line = (
        f"{totals.significant:,} of {counted(totals.tested, 'ordered pair')} {verb}"
        f" significant by {TEST_NAMES[options.test]}, at a false discovery rate of {options.fdr:g}."
    )
    if totals.significant and options.test != "welch":
        line += f" The source clearly leads in {totals.leading:,}." if totals.leading else " None has a clear leader."
    if totals.tested < totals.pairs:
        line += f" {counted(totals.pairs - totals.tested, 'pair')} had too few waits to test."
    return line + (" Only the significant pairs are kept." if options.keep == "significant" else "")


def null_used(result: Findings) -> str:
    """What "chance" means in this result; empty for Welch's test."""
    used = {name: n for name, n in result.totals.nulls.items() if n}
    parts = [
        f"'{name}' ({NULL_WORDS[name]})" + (f" for {counted(n, 'pair')}" if len(used) > 1 else "")
        for name, n in sorted(used.items(), key=lambda item: -item[1])
    ]
    return f"Chance is the same events, realigned in time by the null {'; '.join(parts)}." if parts else ""


def sentences(result: Findings, top: int) -> list[str]:
    return _sentences(result, result.pairs, top)


def group_verdict(result: Findings) -> str:
    if result.groups is None:
        return ""
    found, tested = int(result.groups["significant"].sum()), int(result.groups["p"].notna().sum())
    return f"Between groups, pooling their pairs: {found:,} of {tested:,} significant."


def group_sentences(result: Findings, top: int) -> list[str]:
    return [] if result.groups is None else _sentences(result, result.groups, top)


def _sentences(result: Findings, pairs: pd.DataFrame, top: int) -> list[str]:
    """A link that holds both ways at lag 0 would say the same thing twice, so it is told once, from its leader."""
    lines: dict[object, str] = {}
    for _, row in strongest(pairs[pairs["significant"]], 2 * top).iterrows():
        ends = row["source"], row["target"]
        link = frozenset(ends) if row.get("lag_high") == 0 else ends
        if link not in lines or row["leads"]:
            lines[link] = sentence(result, row)
    return list(lines.values())[:top]


def sentence(result: Findings, row: pd.Series) -> str:
    """One pair's row in words."""
    source, target = printable(row["source"]), printable(row["target"])
    opening = f"After an {'event' if result.is_event_times else 'extreme'} at {source},"
    if pd.isna(row["p"]):
        return f"There are too few waits from {source} to {target} for a test."
    q = f"q {'<' if row.get('p_bound', False) else '='} {row['q']:.2g}"
    if "ratio" not in row:
        wait, usual = (result.axis.duration(float(f"{row[name]:.3g}")) for name in ("mean_wait", "mean_baseline"))
        evidence = q if row["significant"] else f"not significant, {q}"
        return f"{opening} the next at {target} takes {wait} on average, against {usual} ({evidence})."
    if not row["significant"] or pd.isna(row["ratio"]):
        outcome = "differs from chance" if row["significant"] else "cannot be told from chance"
        return f"{opening} the wait for one at {target} {outcome} ({q})."
    ratio = row["ratio"]
    if ratio >= 1:
        change = f"{ratio:,.{0 if ratio >= 9.95 else 1 if ratio >= 1.5 else 2}f} times likelier than chance"
    else:
        change = f"{1 - ratio:.0%} less likely than chance"
    leader = f"; {source} leads" if row["leads"] else ""
    return f"{opening} one at {target} is {change} {lag_words(result, row)} ({q}){leader}."


def lag_words(result: Findings, row: pd.Series) -> str:
    axis, low, high = result.axis, row["lag_low"], row["lag_high"]
    if high == 0:
        return f"in the same {axis.unit if axis.step == 1 else axis.duration(1)}"
    return f"{axis.duration(low, high)} later"


def cautions(result: Findings) -> list[str]:
    """What a reader must know before quoting the result."""
    totals, options = result.totals, result.options
    lines = [WELCH_CAUTION] if options.test == "welch" else []
    if totals.thin:
        lines.append(
            f"Too few events: {counted(totals.thin, 'pair')} had under {options.min_waits} waits,"
            " so weak links there go unseen."
        )
    if totals.significant and (lost := _NOT_KEPT.get(options.null)):
        lines.append(f"The '{options.null}' null takes a shared {lost} for a link. The default, 'auto', looks for one.")
    if totals.leading:
        lines.append("Leading is not causing: a common driver that reaches one series first looks the same.")
    return lines + links.cautions(result)
