"""The direct links in words: how many there are, what they rest on, and when they are likely to mislead."""

from __future__ import annotations

from collections.abc import Iterable

import pandas as pd

from tailwait._inference.direct.coverage import FEWEST_KEPT
from tailwait._inference.direct.network import NEAREST, TESTED, UNCHECKED
from tailwait._result.findings import Findings
from tailwait._text import counted, listed, prose

_DENSE = 2
"""Links for each linked series. A river has under one, and few real networks of causes have more than two."""
_FEWEST_SYNCHRONOUS = 6
"""Ordered pairs. Fewer could all be false discoveries."""
_SHORT_DRIVERS, _MISSING_DRIVER = "Of the drivers given,", "A driver seems to be missing:"
_SYNCHRONY = "Most links have no delay at all:"


def bases_of(links: pd.DataFrame) -> pd.Series:
    """The `basis` of each link. Format 2 did not record it, and its links all count as tested."""
    return links["basis"] if "basis" in links else pd.Series(TESTED, links.index)


def among(notes: Iterable[str]) -> list[str]:
    """Those of an analysis' notes that are on its direct links."""
    return [note for note in notes if note.startswith((_SHORT_DRIVERS, _MISSING_DRIVER, _SYNCHRONY))]


def on_short_drivers(short: list[str]) -> list[str]:
    note = (
        f"{_SHORT_DRIVERS} {listed(short)} {'is' if len(short) == 1 else 'are'} observed for too little of the"
        " record to explain any link. Keep to the shared span, with start and end (--start, --end)."
    )
    return [note] if short else []


def on_density(result: Findings) -> list[str]:
    """A note if there are so many direct links that a shared driver is probably missing from the data."""
    assert result.links is not None
    n_links = len(result.links)
    n_linked = len(pd.unique(result.links[["source", "target"]].to_numpy().ravel()))
    # Neurons have many synapses, and a place on a map has many neighbours, with no driver missing.
    is_dense_by_nature = result.seeks_sharp_links or "distance" in result.pairs
    allows_for_mean = "mean" in (result.options.given or ())
    if n_links <= _DENSE * n_linked or is_dense_by_nature or allows_for_mean:
        return []
    return [
        f"{_MISSING_DRIVER} {n_linked:,} series keep {n_links:,} direct links, as they would if something that is not"
        ' in the data reached them all. Name it with --given, or use --given mean (in Python: given="mean").'
    ]


def on_synchrony(result: Findings) -> list[str]:
    """A note if sharp links were sought, as between neurons, and most links lie at lag 0 alone."""
    if not result.seeks_sharp_links or "lag_high" not in result.pairs:
        return []
    pairs = result.pairs[result.pairs["significant"]]
    n_synchronous = int(((pairs["lag_high"] == 0) & (pairs["ratio"] > 1)).sum())
    if n_synchronous < max(_FEWEST_SYNCHRONOUS, len(pairs) / 2):
        return []
    return [
        f"{_SYNCHRONY} their events fall in the same step of {result.axis.duration(1)}. That shows shared input, and no"
        " connection. In spikes it is often an artefact, such as noise that reaches several channels at once. Check"
        ' those events in the recording. To leave that step out, use --same-step skip (in Python: same_step="skip").'
    ]


def headline(result: Findings) -> str:
    """How many direct links there are, or why there is no answer; empty if there is nothing to tell."""
    if not result.totals.significant:
        return ""
    if result.links is None:
        if result.options.direct != "auto":
            return ""
        return "Direct links were not sought, as the data are large. Use --direct (in Python: direct=True)."
    return prose(_count(result, result.links), *_untested(result, result.links))


def _count(result: Findings, links: pd.DataFrame) -> str:
    given = "" if result.options.given is None else f" and the drivers ({listed(result.options.given)})"
    allowing = f"Allowing for the other series{given},"
    if links.empty:
        return f"{allowing} no direct link remains."
    return f"{allowing} {counted(len(links), 'direct link remains', 'direct links remain')}; {_directed(links)}."


def _directed(links: pd.DataFrame) -> str:
    n_directed = int(links["directed"].sum())
    if len(links) == 1:
        return "it has a clear direction" if n_directed else "its direction is not clear"
    if n_directed in (0, len(links)):
        return f"{'each' if n_directed else 'none'} has a clear direction"
    return f"{n_directed:,} {'has' if n_directed == 1 else 'have'} a clear direction"


def _untested(result: Findings, links: pd.DataFrame) -> list[str]:
    counts = bases_of(links).value_counts()
    sentences = []
    if n := int(counts.get(NEAREST, 0)):
        does = "it only joins" if n == 1 else "they only join"
        sentences.append(
            f"Of the direct links, {n:,} passed no test: {does} the closest series of two parts of the network."
        )
    if n := int(counts.get(UNCHECKED, 0)):
        them = "it" if n == 1 else "them"
        sentences.append(
            f"{n:,} could not be checked: a series that could explain {them} was not observed at the time."
        )
        observed = 1 - result.series.query("n_events > 0")["missing_share"]
        if short := list(observed.index[observed < FEWEST_KEPT * observed.max()]):
            sentences.append(f"Try leaving out what has a very short record: {listed(short, 3)}.")
    return sentences
