"""What the links come to as a whole, in plain text: where extremes travel, who runs early, who goes together."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse import csgraph

from tailwait._axis import three_figures
from tailwait._result.findings import Findings
from tailwait._result.pairs.timing import is_clear
from tailwait._result.story.community import LEAST_TO_DIVIDE, communities
from tailwait._result.story.couples import couples
from tailwait._result.story.heading import LEVEL, Travel
from tailwait._text import listed

_COMPASS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")
_MOST_COMMUNITIES, _MOST_MEMBERS, _MOST_EARLY = 6, 4, 2
_LEAST_SPREAD = 0.5
"""In natural steps. Noise and slow recessions move earliness by less."""


def travel_words(result: Findings, found: Travel | None) -> str:
    if found is None:
        return ""
    unit = result.axis.unit_for(result.axis.natural_step / 2)
    per = f"{'an' if unit.name == 'hour' else 'a'} {unit.name}"
    speed, low, high = (speed / unit.per_step for speed in (found.speed, found.speed_low, found.speed_high))
    digits = 1 - int(np.floor(np.log10(speed)))
    digits += round(low, digits) == round(high, digits)
    speeds = [f"{round(value, digits):,.{max(digits, 0)}f}" for value in (speed, low, high)]
    heading = f"{round(found.heading) % 360}"
    if found.unit in ("km", "miles"):
        way, bearing = _COMPASS[round(found.heading / 45) % 8], f"; heading {heading}"
    else:  # x and y need not be a map
        way, bearing = f"towards {_axis_way(found.heading)}", f"; clockwise from the y axis, {heading}"
    bearing += f" +/- {np.ceil(found.heading_margin):.0f} degrees"
    line = (
        f"{'Events' if result.is_event_times else 'Extremes'} travel {way} at about {speeds[0]}"
        f" {found.unit or 'coordinate units'} {per} ({LEVEL:.0%} interval {speeds[1]} to {speeds[2]}"
        f"{'' if found.in_line else bearing})."
    )
    if found.in_line:
        line += " The sites lie on a line, so only movement along it shows."
    return f"{line} That is an apparent speed, which can differ from that of their cause."


def _axis_way(heading: float) -> str:
    east, north = np.sin(np.radians(heading)), np.cos(np.radians(heading))
    parts = [(name, part) for name, part in (("x", east), ("y", north)) if abs(part) > np.sin(np.pi / 8)]
    return " and ".join(f"{'larger' if part > 0 else 'smaller'} {name}" for name, part in parts)


def earliness_words(result: Findings, labels: pd.Series) -> str:
    """Earliness carries no test, so a series is named only if one of its links has a lag that bears it out.

    If that fails for the very earliest, the next is not called earliest in its place. Likewise for the latest.
    """
    if "earliness" not in result.series or not result.totals.leading:
        return ""
    leads = result.pairs.loc[result.pairs["leads"], ["source", "target"]]
    times = result.series["earliness"].where(_largest_set(result, leads)).dropna()
    least = _LEAST_SPREAD * result.axis.natural_step
    if len(times) < 3 or np.ptp(times) < least:
        return ""
    pairs = result.pairs
    lagged = pairs[pairs["leads"] | (pairs["significant"] & (pairs["ratio"] > 1) & (pairs["lag_low"] > 0))]
    most = min(_MOST_EARLY, len(times) // 3)
    early = _while_among(times[times > least / 4].nlargest(most), lagged["source"])
    late = _while_among(times[times < -least / 4].nsmallest(most), lagged["target"])
    parts = [
        _timed(result, labels, chosen, *words)
        for chosen, words in ((early, ("earliest", "ahead of")), (late, ("latest", "behind")))
        if len(chosen)
    ]
    among = f"Among {len(times):,} linked series"
    if len(times) < result.series["earliness"].count():
        among = f"In the largest set of linked series ({len(times):,})"
    return f"{among}, {'; '.join(parts)}." if parts else ""


def _while_among(times: pd.Series, names: pd.Series) -> pd.Series:
    """Up to the first whose series is not among `names`."""
    return times[np.logical_and.accumulate(times.index.isin(names.unique()))]


def _timed(result: Findings, labels: pd.Series, times: pd.Series, rank: str, way: str) -> str:
    """'a and b run earliest, 2 and 1.5 days ahead of the average'."""
    unit = result.axis.unit_for(times.abs().max())
    sizes = list(dict.fromkeys(three_figures(float(f"{abs(time) * unit.per_step:.2g}")) for time in times))
    units = unit.name if sizes == ["1"] else f"{unit.name}s"
    spans = f"{' and '.join(sizes)} {units}"
    verb = "runs" if len(times) == 1 else "run"
    return f"{' and '.join(labels[times.index])} {verb} {rank}, {spans} {way} the average"


def _largest_set(result: Findings, leads: pd.DataFrame) -> np.ndarray:
    """Earliness compares only series that clear links other than feedback join."""
    linked, n = couples(result, excess_only=True), len(result.series)
    first, second = (result.series.index.get_indexer(leads[end]) for end in ("source", "target"))
    feedback = np.intersect1d(first * n + second, second * n + first)
    linked = linked[~np.isin(linked["a"] * n + linked["b"], feedback)]
    linked = linked[is_clear(linked, n, result.options)]
    graph = sparse.csr_matrix((np.ones(len(linked)), (linked["a"], linked["b"])), shape=(n, n))
    part = csgraph.connected_components(graph, directed=False)[1]
    return part == np.argmax(np.bincount(part))


def community_words(result: Findings, labels: pd.Series) -> tuple[str, list[str]]:
    """A sentence, and a line for each of the largest communities with its most strongly linked series first."""
    member, linked = communities(result), couples(result, excess_only=True)
    n_found, alone = int(member.max()), member.index[member == 0]
    if len(member) - len(alone) < LEAST_TO_DIVIDE and n_found < 2:
        return "", []
    if n_found < 2:
        return "The linked series do not divide into clear communities.", []
    linked = linked[member.to_numpy()[linked["a"]] == member.to_numpy()[linked["b"]]]
    ties = np.bincount(np.concatenate([linked["a"], linked["b"]]), np.tile(linked["strength"], 2), len(member))
    member = member.iloc[np.argsort(-ties, kind="stable")]
    lines = []
    for number in range(1, min(n_found, _MOST_COMMUNITIES) + 1):
        names = labels[member.index[member == number]].tolist()
        most = _MOST_MEMBERS if max(map(len, names)) > 5 else 3 * _MOST_MEMBERS
        lines.append(listed(names, most))
    text = f"The series form {n_found:,} communities, with stronger links inside them than between them"
    if len(alone):
        text += f"; {len(alone):,} {'is' if len(alone) == 1 else 'are'} in none"
    return text + (f". The largest {len(lines)}:" if n_found > len(lines) else ":"), lines
