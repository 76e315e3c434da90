"""The direct links as tables and in words."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from tailwait._axis import TimeAxis
from tailwait._engine.direct import Network
from tailwait._inference.direct.via import NONE
from tailwait._result.findings import Findings
from tailwait._result.tables import in_order
from tailwait._text import counted, listed

_TYPES = {"source": int, "target": int, "directed": bool, "lag": int, "sign": int, "strength": float, "q": float}
_NATURAL_STEPS_AVERAGED, _FEWEST_MEANS = 2, 500
CAUTION = "Direct means not explained by the other series here. A driver that is not in the data leaves links too."


def steps_averaged(axis: TimeAxis) -> int:
    """Direct links are sought among means over so many steps. Finer values only repeat their neighbours."""
    if axis.natural_step == 1:
        return 1
    return max(1, min(_NATURAL_STEPS_AVERAGED * axis.natural_step, axis.n_steps // _FEWEST_MEANS))


def attached(result: Findings, network: Network, labels: list[str]) -> Findings:
    """With `links`, and with `direct` and `via` in `pairs`. `labels` names the series as `network` numbers them."""
    pairs, names = result.pairs, pd.Index(labels, dtype=result.pairs["source"].dtype)
    links = pd.DataFrame(network.links, columns=list(_TYPES)).astype(_TYPES)
    joined = np.zeros((len(names), len(names)), bool)
    joined[links["source"], links["target"]] = joined[links["target"], links["source"]] = True
    links = links.assign(**{end: names.take(links[end]) for end in ("source", "target")})

    significant = np.flatnonzero(pairs["significant"])
    number = {name: labels.index(name) for name in labels}
    sources, targets = (pairs[end].iloc[significant].map(number).to_numpy(int) for end in ("source", "target"))
    direct, via = np.zeros(len(pairs), bool), np.full(len(pairs), NONE)
    direct[significant] = joined[sources, targets]
    via[significant] = np.where(direct[significant], NONE, network.via)
    explained = pd.Series(names).reindex(via).set_axis(pairs.index)
    return replace(result, pairs=in_order(pairs.assign(direct=direct, via=explained)), links=links)


def notes(significant: pd.DataFrame, reach: int) -> list[str]:
    beyond = int((significant["lag_low"] > reach).sum()) if "lag_low" in significant else 0
    note = (
        f"With this many series, direct links are sought up to a lag of {reach:,} steps, which leaves out"
        f" {counted(beyond, 'significant pair')}. A longer step, or fewer series, would reach them."
    )
    return [note] if beyond else []


def notes_on_drivers(short: list[str]) -> list[str]:
    note = (
        f"Of the drivers given, {listed(short)} {'is' if len(short) == 1 else 'are'} observed for too little of the"
        " record to explain any link. Keep to the shared span, with start and end (--start, --end)."
    )
    return [note] if short else []


def headline(result: Findings) -> str:
    """How many direct links there are, or why there is no answer; empty if there is nothing to tell."""
    if not result.totals.significant:
        return ""
    if result.links is None:
        if result.options.direct != "auto":
            return ""
        return "Direct links were not sought, as the data are large. Use --direct (in Python: direct=True)."
    linked, n_links = result.pairs[result.pairs["significant"]], len(result.links)
    given = "" if result.options.given is None else f"Given {listed(result.options.given)}, "
    directed = f"{int(result.links['directed'].sum()):,} with a clear direction"
    if len(linked) != result.totals.significant or not {"direct", "via"} <= set(linked):  # the user has cut the table
        return f"{given}{counted(n_links, 'link is', 'links are')} direct; {directed}."
    ends = np.sort(linked[["source", "target"]].to_numpy(str), axis=1)
    told = (linked["direct"] | linked["via"].notna()).groupby([ends[:, 0], ends[:, 1]]).any()
    n_told = int(told.sum())
    if not n_links:
        return f"{given}{'n' if given else 'N'}o link is direct among the {counted(len(told), 'linked pair')}."
    share = "the" if n_told == len(told) else f"{n_told:,} of the"
    explain = "and what is given explain" if given else "explain" + "s" * (n_links == 1)
    line = f"{given}{counted(n_links, 'direct link')} {explain} {share} {counted(len(told), 'linked pair')}; "
    line += f"{directed}."
    return line if n_told == len(told) else f"{line} The other pairs are neither shown to be direct nor explained."


def cautions(result: Findings) -> list[str]:
    return [CAUTION] if result.links is not None and len(result.links) else []
