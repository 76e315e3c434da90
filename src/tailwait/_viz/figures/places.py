"""The map of the sites, and the network of links."""

from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch
from matplotlib.ticker import FuncFormatter, MaxNLocator

from tailwait._errors import InputError
from tailwait._options import check_choice, check_whole
from tailwait._result.findings import Findings
from tailwait._result.tables import strongest
from tailwait._viz import arrange, names
from tailwait._viz.arrange import Places
from tailwait._viz.figures.canvas import axes, legend, literal, points
from tailwait._viz.figures.labels import PointLabels
from tailwait._viz.palette import CATEGORIES, GREY, INK, RED

_MOST_LABELS, _MOST_ON_A_RING, _MOST_GROUPS = 150, 80, 20


def sites(result: Findings, *, labels: bool = True, ax: Axes | None = None) -> Axes:
    """A map of the sites, marked by group. Up to 150 places are named, if `labels` is true."""
    places = _places(result)
    ax, entries = _map(result, places, ax)
    if labels:
        _name_places(ax, result, places.xy, np.empty((0, 2)))
    legend(ax, entries, beside=True)
    return ax


def network(
    result: Findings, *, top: int | None = None, layout: str | None = None, labels: bool = True, ax: Axes | None = None
) -> Axes:
    """The significant links: an arrow where one series clearly leads, and a plain line otherwise.

    Parameters
    ----------
    top
        How many links to draw, strongest first; two for each series by default, but from 20 to 200.
        A link that holds both ways counts once.
    layout
        "map" or "ring"; by default a map if the sites have distinct coordinates.
    labels
        Name the series.
    """
    check_choice("layout", layout, (None, "map", "ring"))
    top = int(np.clip(2 * len(result.series), 20, 200)) if top is None else check_whole("top", top, 1)
    links, places = _links(result), Places.of(result)
    if layout == "map" or (layout is None and places is not None and places.distinct):
        places = _places(result)
        xy, ring = places.xy, False
        shown = links[links["source"].isin(xy.index) & links["target"].isin(xy.index)].head(top)
        ax, entries = _map(result, places, ax)
        if labels:
            along = np.linspace(xy.loc[shown["source"]].to_numpy(), xy.loc[shown["target"]].to_numpy(), 20)
            _name_places(ax, result, xy, along.reshape(-1, 2))
    else:
        ax, ring = axes(ax, 6 if names.groups(result) is None else 7.5, 6), True
        xy, shown = _ring(ax, result, links.head(top), labels)
        entries = _nodes(ax, result, xy)
    for rank, link in reversed(list(enumerate(shown.itertuples()))):
        ends = xy.loc[[link.source, link.target]].to_numpy()
        _link(ax, ends, link.leads, 2.0 - 1.5 * (rank / len(shown)) ** 0.5, ring)
    kinds = [(True, RED, ">", "leads"), (False, GREY, "", "no clear leader")]
    lines = [(Line2D([], [], color=c, marker=m), text) for leads, c, m, text in kinds if leads in set(shown["leads"])]
    title = f"Strongest {len(shown):,} of {len(links):,} links" if len(shown) < len(links) else ""
    if shown.empty:
        ax.set_title(title or "No significant link", fontsize="small")
    legend(ax, [*lines, *entries], beside=bool(entries), title=title if len(shown) else "")
    return ax


def _links(result: Findings) -> pd.DataFrame:
    """One row for each two series with a significant pair, strongest first, turned so that a leader is the source."""
    pairs = result.pairs[result.pairs["significant"]]
    pairs = strongest(pairs, len(pairs)).reset_index(drop=True)
    pairs = pairs.assign(leads=pairs.get("leads", False))[["source", "target", "leads"]]
    ends = np.sort([result.series.index.get_indexer(pairs[role]) for role in ("source", "target")], axis=0)
    pairs["link"] = pd.factorize(ends[0] * len(result.series) + ends[1])[0]
    return pairs.sort_values(["link", "leads"], ascending=[True, False], kind="stable").drop_duplicates("link")


def _link(ax: Axes, ends: np.ndarray, leads: bool, width: float, ring: bool) -> None:
    style: dict[str, Any] = {
        "color": RED if leads else GREY,
        "lw": width,
        "alpha": 0.85 if leads else 0.55,
        "zorder": 1 + leads,
    }
    bend = 0.08
    if ring:  # bow towards the centre, neighbours most, or their links would hide in the rim
        chord = ends[1] - ends[0]
        inward = np.sign(ends[0, 0] * ends[1, 1] - ends[0, 1] * ends[1, 0])
        bend = -inward * min(1.2, 0.3 / np.hypot(*chord)) * (1 - np.hypot(*chord) / 2) ** 0.5
    arrow = "-|>" if leads else "-"
    ax.add_patch(
        FancyArrowPatch(
            *ends, arrowstyle=arrow, connectionstyle=f"arc3,rad={bend:f}", mutation_scale=9, shrinkB=3, **style
        )
    )


def _places(result: Findings) -> Places:
    places = Places.of(result)
    if places is None:
        raise InputError("This result has no coordinates. Give analyze sites with lat and lon, or x and y.")
    return places


def _nodes(ax: Axes, result: Findings, xy: pd.DataFrame) -> list[tuple[Artist, str]]:
    groups, size = names.groups(result), 24 if len(xy) <= _MOST_LABELS else 8
    style: dict[str, Any] = {"s": size, "zorder": 3, "edgecolors": "white", "linewidths": 0.4}
    if groups is None or groups.nunique() > _MOST_GROUPS:
        ax.scatter(xy["x"], xy["y"], color=INK, **style)
        return []
    return [
        (ax.scatter(members["x"], members["y"], color=colour, marker=marker, **style), group)
        for (group, members), colour, marker in zip(xy.groupby(groups[xy.index]), cycle(CATEGORIES), cycle("os^Dv"))
    ]


def _map(result: Findings, places: Places, ax: Axes | None) -> tuple[Axes, list[tuple[Artist, str]]]:
    xy = places.xy
    width, height = np.ptp(xy.to_numpy(), axis=0) * [1, places.aspect]
    ax = axes(ax, 8.5, float(np.clip(7 * height / width, 3, 6.5)) + 0.8 if width else 5)
    entries = _nodes(ax, result, xy)
    ax.set_aspect(places.aspect, adjustable="datalim")
    ax.margins(0.12)
    ax.grid(color="#eeeeee", zorder=0)
    ax.set_axisbelow(True)
    ax.tick_params(labelsize="small")
    ax.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    if places.geographic:
        ax.xaxis.set_major_formatter(FuncFormatter(lambda x, _: _degrees((x + 180) % 360 - 180, "WE")))
        ax.yaxis.set_major_formatter(FuncFormatter(lambda y, _: _degrees(y, "SN") if abs(y) <= 90 else ""))
    absent = len(result.series) - len(xy)
    lacking = f" ({absent:,} series without coordinates not shown)" if absent else ""
    across, up = ("Longitude", "Latitude") if places.geographic else ("x", "y")
    ax.set(xlabel=across + lacking, ylabel=up)
    return ax, entries


def _name_places(ax: Axes, result: Findings, xy: pd.DataFrame, busy: np.ndarray) -> None:
    spots = names.shortened(names.labels(result))[xy.index].groupby([xy["x"], xy["y"]], sort=False).agg(list)
    if len(spots) <= _MOST_LABELS:
        texts = [", ".join(here) if len(here) < 3 else f"{here[0]} and {len(here) - 1:,} more" for here in spots]
        PointLabels(ax, np.array(list(spots.index)), [literal(text) for text in texts], busy)


def _degrees(value: float, sides: str) -> str:
    return f"{abs(round(value, 6)):g}°{sides[int(value > 0)] if round(value, 6) % 180 else ''}"


def _ring(ax: Axes, result: Findings, links: pd.DataFrame, labels: bool) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Lay out and name the series. Of too many, those in the strongest links stay; returns the links among them."""
    members = result.series.index
    if len(members) > _MOST_ON_A_RING:
        members = pd.Index(pd.unique(links[["source", "target"]].to_numpy().ravel())[:_MOST_ON_A_RING])
    members, groups = arrange.by_cluster(result.pairs, members), names.groups(result)
    members = members if groups is None else arrange.by_group(members, groups)
    turns = np.pi - 2 * np.pi * np.arange(len(members)) / max(len(members), 1)
    xy = pd.DataFrame({"x": np.cos(turns), "y": np.sin(turns)}, members)
    texts = names.shortened(names.labels(result))[members] if labels else pd.Series([], dtype=object)
    radius, longest = 0.5 * min(points(ax)), max(map(len, texts), default=0)
    # The names need room both around the rim and beyond it.
    font = min(9, radius / (0.23 * len(members) + 0.65 * longest + 1), 0.55 * radius / (0.65 * longest + 1))
    reach = radius / (radius - font * (0.65 * longest + 1))
    for text, turn in zip(texts, turns, strict=False):
        out, left = np.array([np.cos(turn), np.sin(turn)]), np.cos(turn) < 0
        ax.annotate(
            literal(text),
            tuple(out),
            tuple(6 * out),
            textcoords="offset points",
            rotation=np.degrees(turn) + 180 * left,
            rotation_mode="anchor",
            ha="right" if left else "left",
            va="center",
            fontsize=font,
            in_layout=False,
        )
    ax.update_datalim([(-reach, -reach), (reach, reach)])
    ax.margins(0)
    ax.set_aspect("equal", adjustable="datalim")
    ax.set_axis_off()
    return xy, links[links["source"].isin(members) & links["target"].isin(members)]
