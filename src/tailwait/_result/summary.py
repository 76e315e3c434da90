"""The pairwise test's verdict and the cautions, which `story` sets among the rest.

Everything returned is plain text, for terminals and pages alike.
"""

from __future__ import annotations

from tailwait._result import link_notes
from tailwait._result.findings import Findings
from tailwait._result.pairs.sentences import Sentences, lags_searched, leaders
from tailwait._text import counted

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
_COMMON_NULL = 0.2
"""A null used for a smaller share of the pairs is only named."""
_NOT_KEPT = {"blocks": "season or trend", "years": "trend"}


def verdict(result: Findings) -> str:
    """How many links there are, and by which test."""
    totals, options = result.totals, result.options
    verb = "is" if totals.significant == 1 else "are"
    line = (
        f"{totals.significant:,} of {counted(totals.tested, 'ordered pair')} {verb}"
        f" significant by {TEST_NAMES[options.test]}, at a false discovery rate of {options.fdr:g}."
    )
    if totals.significant and options.test != "welch":
        line += f" {leaders(result)}"
    if totals.tested < totals.pairs:
        line += f" {counted(totals.pairs - totals.tested, 'pair')} had too few waits to test."
    line = f"{line} {lags_searched(result)}".strip()
    return line + (" Only the significant pairs are kept." if options.keep == "significant" else "")


def null_used(result: Findings) -> str:
    """What "chance" means in this result; empty for Welch's test."""
    used = {name: n for name, n in result.totals.nulls.items() if n}
    parts = [
        f"'{name}'"
        + f" ({NULL_WORDS[name]})" * (n >= _COMMON_NULL * sum(used.values()))
        + f" for {counted(n, 'pair')}" * (len(used) > 1)
        for name, n in sorted(used.items(), key=lambda item: -item[1])
    ]
    return f"Chance is the same events, realigned in time by the null {'; '.join(parts)}." if parts else ""


def group_verdict(result: Findings) -> str:
    if result.groups is None:
        return ""
    found, tested = int(result.groups["significant"].sum()), int(result.groups["p"].notna().sum())
    return f"Between groups, pooling their pairs: {found:,} of {tested:,} significant."


def group_sentences(result: Findings, top: int) -> list[str]:
    return [] if result.groups is None else Sentences(result, result.groups).strongest(top)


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
    return lines + link_notes.cautions(result)
