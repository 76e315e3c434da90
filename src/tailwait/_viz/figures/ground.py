"""The ground of a map: its axes, its coasts, borders and rivers, and the arrow of travel."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.patches import Rectangle
from matplotlib.text import OffsetFrom
from matplotlib.ticker import FuncFormatter, MaxNLocator

from tailwait._viz.arrange import Places
from tailwait._viz.basemap import SEA, SHORT_CREDIT, STYLES, Basemap
from tailwait._viz.figures.canvas import axes, wrapped
from tailwait._viz.palette import GREY, INK
from tailwait._viz.spots import Arrow

_MARGIN = 0.12
_ARROW_LENGTH = 36
"""In points."""


def map_axes(places: Places, n_series: int, ax: Axes | None, *, basemap: bool, covered: bool = False) -> Axes:
    """Axes that hold every place. Where cells will have `covered` the ground, its outlines go on top."""
    xy = places.xy.to_numpy()
    width, height = np.ptp(xy, axis=0) * [1, places.aspect]
    ax = axes(ax, 8.5, float(np.clip(7 * height / width, 3, 6.5)) + 0.8 if width else 5)
    ax.update_datalim(xy)
    ax.set_aspect(places.aspect, adjustable="datalim")
    ax.margins(_MARGIN / 4 if covered else _MARGIN)
    ax.grid(color="black", alpha=0.06)
    ax.set_axisbelow(True)
    ax.tick_params(labelsize="small")
    ax.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    ax.yaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10]))
    if places.geographic:
        ax.xaxis.set_major_formatter(FuncFormatter(lambda x, _: _degrees((x + 180) % 360 - 180, "WE")))
        ax.yaxis.set_major_formatter(FuncFormatter(lambda y, _: _degrees(y, "SN") if abs(y) <= 90 else ""))
    absent = n_series - len(xy)
    lacking = f" ({absent:,} series without coordinates not shown)" if absent else ""
    across, up = ("Longitude", "Latitude") if places.geographic else ("x", "y")
    ax.set(xlabel=across + lacking, ylabel=up)
    if basemap and (ground := Basemap.around(places)) is not None:
        _draw(ax, ground, covered)
    return ax


def _draw(ax: Axes, ground: Basemap, covered: bool) -> None:
    """Nothing here widens the view, and nothing shows beyond the box in which the shapes are true."""
    west, south, east, north = ground.box
    corners = [(west, south), (east, south), (east, north), (west, north)]
    layers = [PolyCollection([corners], fc=SEA, lw=0, zorder=0, gid="sea")]
    for name, shapes in ground.layers.items():
        fill, colour, width = STYLES[name]
        layers.append(PolyCollection(shapes, closed=False, fc=fill or "none", ec=colour, lw=width, zorder=0, gid=name))
    outlines = [*ground.layers["land"], *ground.layers["borders"]] if covered else []
    box = Rectangle((west, south), east - west, north - south, transform=ax.transData)
    for layer in (*layers, LineCollection(outlines, color="#555555", lw=0.5, zorder=2)):
        ax.add_collection(layer, autolim=False)
        layer.set_clip_path(box.get_path(), box.get_transform())
        layer.set_in_layout(False)
    ax.text(0.995, 0.005, SHORT_CREDIT, transform=ax.transAxes, ha="right", va="bottom", fontsize=5, color=GREY)


def draw_travel(ax: Axes, arrow: Arrow) -> None:
    """A broad arrow in a corner, and its sentence under the map."""
    turn, corner = np.radians(arrow.heading), np.array(arrow.corner)
    half = _ARROW_LENGTH / 2 * np.array([np.sin(turn), np.cos(turn)])
    centre = (1 - 2 * corner) * (np.abs(half) + 12)
    look = {"arrowstyle": "simple,head_length=11,head_width=13,tail_width=5", "fc": "white", "ec": INK, "lw": 1.2}
    # Both ends are offsets in points from the corner, so the arrow keeps its heading at any size of the axes.
    tip, tail, origin = tuple(centre + half), tuple(centre - half), OffsetFrom(ax, (corner[0], corner[1]))
    drawn = ax.annotate("", tip, tail, origin, arrowprops=look | {"mutation_scale": 1}, zorder=6, gid="travel")
    drawn.set_in_layout(False)
    words = wrapped(ax, f"Broad arrow: {arrow.words}")
    ax.annotate(words, (0.5, 0), (0, -4), ax.xaxis.label, "offset points", ha="center", va="top", size="small")


def _degrees(value: float, sides: str) -> str:
    return f"{abs(round(value, 6)):g}°{sides[int(value > 0)] if round(value, 6) % 180 else ''}"
