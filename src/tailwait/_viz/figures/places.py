"""The map of the sites, and the network of links."""

from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import Collection, PolyCollection
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch

from tailwait._errors import InputError
from tailwait._inference.direct.network import TESTED
from tailwait._options import check_choice, check_whole, position
from tailwait._result.findings import Findings
from tailwait._result.link_notes import bases_of
from tailwait._result.tables import strongest
from tailwait._text import counted
from tailwait._viz import arrange, fields, names
from tailwait._viz.arrange import Places
from tailwait._viz.figures.canvas import axes, legend, literal, plain_ticks, points
from tailwait._viz.figures.ground import map_axes
from tailwait._viz.figures.labels import PointLabels
from tailwait._viz.palette import BLUE, CATEGORIES, INK, PALE, RED, SLATE
from tailwait._viz.scales import Scale, Statistic

_MOST_LABELS, _MOST_ON_A_RING, _MOST_GROUPS, _MOST_DIRECT = 150, 80, 20, 1000
_UNTESTED = "not tested"
# Each kind of link: its colour, its marker in the legend, and its head if it is directed.
_KINDS = {
    "leads": (RED, ">", "-|>"),
    "no clear leader": (SLATE, "", "-"),
    "suppression": (BLUE, "|", "|-|,widthA=0,widthB=0.4"),
    _UNTESTED: (SLATE, "", "-|>"),
}


def sites(
    result: Findings,
    statistic: str | None = None,
    *,
    labels: bool = True,
    basemap: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """A map of the sites, marked by group or shaded by a statistic. A grid's cells are shaded as tiles.

    Parameters
    ----------
    statistic
        "n_links" (the series that each has a significant pair with), "mean_link_length", "earliness", or another
        numeric column of `result.series`.
    labels
        Name the places, if there are up to 150 and they are not shaded tiles.
    basemap
        Draw coasts, borders and rivers, if the `maps` extra is installed.
    """
    places = _places(result)
    tiled = statistic is not None and places.cell is not None
    values = None if statistic is None else _values(result, statistic)[places.xy.index].to_numpy(float)
    ax = map_axes(places, len(result.series), ax, basemap=basemap, covered=tiled)
    if statistic is None or values is None:
        legend(ax, _nodes(ax, result, places.xy), beside=True)
    else:
        _shade(ax, places, values, fields.describe(result, statistic))
    if labels and not tiled:
        _name_places(ax, result, places.xy, np.empty((0, 2)))
    return ax


def _values(result: Findings, statistic: str) -> pd.Series:
    table = fields.table(result)
    position(statistic, list(table), "statistic of a series")
    return table[statistic]


def _shade(ax: Axes, places: Places, values: np.ndarray, about: Statistic) -> None:
    scale, xy = Scale.of(about, values), places.xy.to_numpy()
    colours = LinearSegmentedColormap.from_list("tailwait", scale.colours).with_extremes(bad=PALE)
    style: dict[str, Any] = {"cmap": colours, "norm": Normalize(scale.low, scale.high)}
    shaded: Collection
    if places.cell is None:
        size = 45 if len(xy) <= _MOST_LABELS else 14
        shaded = ax.scatter(xy[:, 0], xy[:, 1], size, values, ec=INK, lw=0.4, plotnonfinite=True, zorder=3, **style)
    else:
        corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * places.cell / 2
        tiles = list(xy[:, None] + corners)
        shaded = PolyCollection(tiles, array=values, lw=0, antialiased=False, rasterized=len(xy) > 5000, **style)
        ax.add_collection(shaded)
        ax.autoscale_view()
    bar = ax.figure.colorbar(shaded, ax=ax, label=literal(about.title), fraction=0.05, pad=0.03, aspect=30)
    plain_ticks(bar.ax.yaxis, scale.ticks)


def network(
    result: Findings,
    *,
    direct: bool | None = None,
    top: int | None = None,
    layout: str | None = None,
    labels: bool = True,
    basemap: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """The links: an arrow where one series clearly leads, and a plain line otherwise.

    Parameters
    ----------
    direct
        Draw the direct links, or else all significant pairs; by default the direct links, if there are any.
    top
        How many links to draw, strongest first. By default up to 1,000 direct links; or of all pairs two for each
        series, but from 20 to 200. A pair that holds both ways counts once.
    layout
        "map" or "ring"; by default a map if the sites have distinct coordinates.
    labels
        Name the series.
    basemap
        Draw coasts, borders and rivers, if the `maps` extra is installed.
    """
    check_choice("layout", layout, (None, "map", "ring"))
    direct = result.links is not None and len(result.links) > 0 if direct is None else direct
    usual = _MOST_DIRECT if direct else int(np.clip(2 * len(result.series), 20, 200))
    top = usual if top is None else check_whole("top", top, 1)
    links, places = _direct_links(result) if direct else _linked_pairs(result), Places.of(result)
    if layout == "map" or (layout is None and places is not None and places.distinct):
        places = _places(result)
        xy, ring = places.xy, False
        shown = links[links["source"].isin(xy.index) & links["target"].isin(xy.index)].head(top)
        ax = map_axes(places, len(result.series), ax, basemap=basemap)
        entries = _nodes(ax, result, xy)
        if labels:
            along = np.linspace(xy.loc[shown["source"]].to_numpy(), xy.loc[shown["target"]].to_numpy(), 20)
            _name_places(ax, result, xy, along.reshape(-1, 2))
    else:
        ax, ring = axes(ax, 6 if names.groups(result) is None else 7.5, 6), True
        xy, shown = _ring(ax, result, links.head(top), labels)
        entries = _nodes(ax, result, xy)
    for rank, link in reversed(list(enumerate(shown.itertuples()))):
        ends = xy.loc[[link.source, link.target]].to_numpy()
        for part in _short_way(ends) if not ring and places is not None and places.geographic else [ends]:
            _link(ax, part, link, 2.0 - 1.3 * (rank / len(shown)) ** 0.5, ring)
    lines = [
        (Line2D([], [], color=colour, marker=marker, ls=_dashes(kind)), kind)
        for kind, (colour, marker, _) in _KINDS.items()
        if kind in set(shown["kind"])
    ]
    noun = "direct link" if direct else "link"
    title = f"Strongest {len(shown):,} of {counted(len(links), noun)}" if len(shown) < len(links) else ""
    if shown.empty:
        ax.set_title(title or f"No {'direct' if direct else 'significant'} link", fontsize="small")
    title = title or counted(len(links), noun) * direct
    legend(ax, [*lines, *entries], beside=bool(entries), title=title if len(shown) else "")
    return ax


def _direct_links(result: Findings) -> pd.DataFrame:
    """Straight, unless the same two series have a link each way."""
    links = result.links
    if links is None:
        raise InputError("This result has no direct links. Analyse again with --direct (in Python: direct=True).")
    both_ways = pd.Series(map(frozenset, zip(links["source"], links["target"], strict=True))).duplicated(keep=False)
    kinds = np.where(bases_of(links) == TESTED, _kinds(links["directed"], links["sign"] < 0), _UNTESTED)
    return links.assign(kind=kinds, bend=np.where(both_ways, 0.12, 0))


def _kinds(directed: pd.Series, suppresses: pd.Series) -> np.ndarray:
    return np.where(suppresses, "suppression", np.where(directed, "leads", "no clear leader"))


def _linked_pairs(result: Findings) -> pd.DataFrame:
    """One row for each two series with a significant pair, strongest first, turned so that a leader is the source."""
    pairs = result.pairs[result.pairs["significant"]]
    pairs = strongest(pairs, len(pairs)).reset_index(drop=True)
    pairs = pairs.assign(leads=pairs.get("leads", False), ratio=pairs.get("ratio", 1))
    # Who comes first says nothing about who holds the other back.
    directed = pairs["leads"] & ~(pairs["ratio"] < 1)
    pairs = pairs[["source", "target"]].assign(directed=directed, kind=_kinds(directed, pairs["ratio"] < 1), bend=0.08)
    ends = np.sort([result.series.index.get_indexer(pairs[role]) for role in ("source", "target")], axis=0)
    pairs["link"] = pd.factorize(ends[0] * len(result.series) + ends[1])[0]
    return pairs.sort_values(["link", "directed"], ascending=[True, False], kind="stable").drop_duplicates("link")


def _short_way(ends: np.ndarray) -> list[np.ndarray]:
    """A link round the back of the globe leaves by one edge, and comes in at the other."""
    turn = 360 * np.round((ends[1, 0] - ends[0, 0]) / 360)
    return [ends - np.array([[0, 0], [turn, 0]]), ends + np.array([[turn, 0], [0, 0]])] if turn else [ends]


def _dashes(kind: str) -> Any:
    return ":" if kind == _UNTESTED else "-"


def _link(ax: Axes, ends: np.ndarray, link: Any, width: float, ring: bool) -> None:
    colour, _, head = _KINDS[link.kind]
    style: dict[str, Any] = {"color": colour, "lw": width, "ls": _dashes(link.kind), "alpha": 0.8}
    style["zorder"] = 1 + link.directed
    bend = link.bend
    if ring:  # bow towards the centre, neighbours most, or their links would hide in the rim
        chord = ends[1] - ends[0]
        inward = np.sign(ends[0, 0] * ends[1, 1] - ends[0, 1] * ends[1, 0])
        bend = -inward * min(1.2, 0.3 / np.hypot(*chord)) * (1 - np.hypot(*chord) / 2) ** 0.5
    arrow = head if link.directed else "-"
    ax.add_artist(  # not as a patch, which would widen the view
        FancyArrowPatch(
            *ends,
            arrowstyle=arrow,
            connectionstyle=f"arc3,rad={bend:f}",
            mutation_scale=9,
            shrinkA=0,
            shrinkB=2,
            **style,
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


def _name_places(ax: Axes, result: Findings, xy: pd.DataFrame, busy: np.ndarray) -> None:
    spots = names.shortened(names.labels(result))[xy.index].groupby([xy["x"], xy["y"]], sort=False).agg(list)
    if len(spots) <= _MOST_LABELS:
        texts = [", ".join(here) if len(here) < 3 else f"{here[0]} and {len(here) - 1:,} more" for here in spots]
        PointLabels(ax, np.array(list(spots.index)), [literal(text) for text in texts], busy)


def _ring(ax: Axes, result: Findings, links: pd.DataFrame, labels: bool) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Lay out and name the series. Of too many, those in the strongest links stay; returns the links among them."""
    members = result.series.index
    if len(members) > _MOST_ON_A_RING:
        members = pd.Index(pd.unique(links[["source", "target"]].to_numpy().ravel())[:_MOST_ON_A_RING])
    members, groups = arrange.by_cluster(result.pairs, members, direct_first=True), names.groups(result)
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
