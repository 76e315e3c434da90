"""The summary's words on the test: its verdict, what it searched, and the cautions. All is plain text."""

from __future__ import annotations

import numpy as np

from tailwait._events.record import Train
from tailwait._inference.significance.wait_table import longest_lag
from tailwait._result.findings import Findings
from tailwait._result.pairs.wording import lags_searched_words
from tailwait._text import counted, prose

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
_NOT_A_CAUSE = "A link is not a cause. A shared driver that is not in the data can link two series, and make one lead."
_NOT_KEPT = {"blocks": "season or trend", "years": "trend"}
_FEWEST_LONG_SPELLS = 10
"""With fewer spells as long as a lag, even an exact copy can go unseen at that lag."""


def verdict(result: Findings) -> str:
    """How many pairs are significant. The test is named only if the user chose it."""
    totals, options = result.totals, result.options
    verb = "is" if totals.significant == 1 else "are"
    test = "" if options.test == "scan" else f" by {TEST_NAMES[options.test]}"
    return (
        f"{totals.significant:,} of {counted(totals.tested, 'ordered pair')} {verb} significant{test},"
        f" at a false discovery rate of {options.fdr:g}."
    )


def leaders(result: Findings) -> str:
    """Among the significant pairs. Welch's test has no direction."""
    if not result.totals.significant or result.options.test == "welch":
        return ""
    if not result.totals.leading:
        return "None has a clear leader."
    leading = result.pairs.loc[result.pairs["leads"], ["source", "target"]]
    mutual = len(leading.merge(leading, left_on=["source", "target"], right_on=["target", "source"]))
    if mutual == result.totals.leading:
        return "None has a single leader: where one series leads, it goes both ways."
    both_ways = f", of which {mutual:,} go both ways" if mutual else ""
    return f"The source clearly leads in {result.totals.leading:,}{both_ways}."


def scope(result: Findings) -> str:
    """What the test covered, and what it left out."""
    totals = result.totals
    sentences = [_lags_searched(result), _cycle_kept(result)]
    if totals.tested < totals.pairs:
        sentences.append(f"{counted(totals.pairs - totals.tested, 'pair')} had too few events to test.")
    if result.options.keep == "significant":
        sentences.append("Only the significant pairs are kept.")
    return prose(*sentences)


def _lags_searched(result: Findings) -> str:
    """Empty where it is not known: Welch's test searches none, and a result in format 1 searched by another rule."""
    options, axis = result.options, result.axis
    if "lag" not in result.pairs:
        return ""
    chosen = set(result.roles[1])
    targets = [
        train
        for name, train in zip(result.names, result.record.trains(), strict=True)
        if len(train.steps) and name in chosen
    ]
    reaches = [longest_lag([train], axis.n_steps, options, axis.natural_step) for train in targets]
    if not reaches:
        return ""
    searched = lags_searched_words(result, min(reaches), max(reaches))
    # A wait ends at the target's next event, so a lag is seen only in the spells without one that are longer.
    longest = [_spells(train)[-_FEWEST_LONG_SPELLS:] for train in targets]
    seen = [spells[0] for spells in longest if len(spells) == _FEWEST_LONG_SPELLS]
    if not seen or np.median(seen) >= np.median(reaches):
        return searched
    return (
        f"{searched} A link at over {axis.duration(int(np.median(seen)))} can be missed, because the test looks only"
        " at the target's next event; pair.peaks() looks at all of them."
    )


def _cycle_kept(result: Findings) -> str:
    """Empty unless the nulls of most pairs keep one cycle. A trading record's holidays count in its length."""
    if "null_period" not in result.pairs:
        return ""
    shares = result.pairs["null_period"].value_counts() / len(result.pairs)
    if shares.empty or shares.iloc[0] <= 0.5 or len(result.axis.trials):
        return ""
    return f"A shared pattern that repeats every {result.axis.duration(shares.index[0])} counts as chance."


def _spells(train: Train) -> np.ndarray:
    """The steps from each event to the next, ascending."""
    return np.sort(np.diff(train.steps))


def group_verdict(result: Findings) -> str:
    if result.groups is None:
        return ""
    found, tested = int(result.groups["significant"].sum()), int(result.groups["p"].notna().sum())
    verb = "is" if found == 1 else "are"
    return (
        f"With each group's events pooled, {found:,} of {counted(tested, 'ordered pair')} of groups {verb} significant."
    )


def cautions(result: Findings) -> list[str]:
    """What a reader must know before quoting the result."""
    totals, options = result.totals, result.options
    lines = [WELCH_CAUTION] if options.test == "welch" else []
    if n_thin := _thin_without_a_link(result):
        lines.append(
            f"Weak links can be missed in {counted(n_thin, 'pair')} with too few events"
            f" (under {options.min_waits} waits from source to target)."
        )
    if totals.significant and (lost := _NOT_KEPT.get(options.null)):
        lines.append(f"The '{options.null}' null takes a shared {lost} for a link. The default, 'auto', looks for one.")
    if totals.leading or (result.links is not None and len(result.links)):
        lines.append(_NOT_A_CAUSE)
    return lines


def _thin_without_a_link(result: Findings) -> int:
    """Counted from the totals, since a result may keep only its significant pairs."""
    pairs = result.pairs
    return result.totals.thin - int((pairs["significant"] & (pairs["n_waits"] < result.options.min_waits)).sum())
