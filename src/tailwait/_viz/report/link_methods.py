"""The part of the methods that says what was done with the significant pairs."""

from __future__ import annotations

from collections.abc import Collection

from tailwait._result.findings import Findings
from tailwait._result.links import steps_averaged
from tailwait._text import listed

_TOLD = {
    "earliness": "Earliness is the set of times whose differences best fit the links' delays, and carries no test.",
    "travel": "Heading and speed come from a weighted least-squares fit of one plane front to the links' delays; their"
    " intervals from a jackknife over patches of sites and stretches of the record.",
    "communities": "Communities were found by Louvain's method on the squared strengths, and carry no test.",
}
_ALIGNED_LEADS = (
    " For a smooth source the refined lags were counted instead, and the rises had to begin at least a third of the"
    " delay apart, by the cross-correlation of their autoregressive residuals."
)


def description(result: Findings) -> str:
    if "follows" not in result.pairs or not result.totals.significant:
        return ""
    return (
        "A significant pair's window was then trimmed to the lags that depart most clearly from the null. We report the"
        " share of source events that a target event followed within it, beside the same share from any step. Pairs"
        " are ranked by strength: how far that share lies from chance."
    ) + _delay(result)


def _delay(result: Findings) -> str:
    if "delay" not in result.pairs:
        return ""
    text = " The delay is the mode of the lags between events, smoothed by a Gaussian kernel, with a sandwich interval."
    if result.axis.natural_step > 1:
        text += (
            " For a sharp link from a smooth series, each lag was refined by cross-correlating the two rises; the"
            " delay is then their median, with the sign test's interval."
        )
    return text


def direction(result: Findings) -> str:
    if result.options.test == "welch":
        return ""
    checks = ["at both the starts and the ends of episodes"]
    if "follows" in result.pairs:  # format 1 predates the other checks
        checks.append("among events that were not part of a burst")
        if not result.is_event_times:
            checks.append(
                "for persistent series that rise in the same step, in the values' covariance and in their"
                " autoregressive residuals"
            )
    shown = checks[0] if len(checks) == 1 else f"{'; '.join(checks[:-1])}; and {checks[-1]}"
    return (
        "Direction was tested separately, for significant pairs: target events shortly after source events were"
        " counted against those as shortly before them, stretch by stretch of the record, and these p-values were"
        f" adjusted in the same way. The imbalance had to show {shown}."
    ) + _ALIGNED_LEADS * (result.axis.natural_step > 1)


def direct_links(result: Findings) -> str:
    if result.links is None or not result.totals.significant:
        return ""
    scores = "counts of events per step" if result.is_event_times else "rank scores of the extreme half of its values"
    given = "" if result.options.given is None else f", on the drivers ({listed(result.options.given, 10)})"
    if (span := steps_averaged(result.axis)) > 1:
        scores += f", averaged over {result.axis.duration(span)}"
    return (
        f"To find the direct links, each series (as {scores}) was regressed on its own"
        f" past{given} and on windows of lags of the other series, added stepwise. A significant pair was a direct link"
        " if its two series' residuals still went together, by a t test on sums over blocks of time, adjusted for the"
        " choice of lag and for all pairs; or if the other series left most of its excess. Faint shortcuts past"
        " stronger links were dropped, and near copies that only explained each other were joined by their closest"
        " pairs. Direct means not explained by the other series here, and need not mean causal."
    )


def summaries(told: Collection[str]) -> str:
    """For those parts of the story that are `told`."""
    return " ".join(words for kind, words in _TOLD.items() if kind in told)
